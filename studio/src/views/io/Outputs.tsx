import { bit, sequence } from "../../model/format";
import { useKeys } from "../../state/keys";
import { isVirtual } from "../../state/rig";
import { useAxis, useNumber } from "../../state/selection";
import { Lamp, Table } from "../../ui/parts";
import { FIRST_PIN_BIT, Force, FunctionCell, InvertedCell, SIMULATION, Simulation } from "./parts";

export function Outputs() {
  const axis = useAxis();
  const { dictionary, description } = axis.drive;
  const simulated = dictionary.at(SIMULATION, Simulation.outputMask);
  const mask = simulated ?? axis.find("forced_output_mask");
  const levels = simulated ? dictionary.at(SIMULATION, Simulation.outputLevels) : axis.find("forced_outputs");
  const conducting = useNumber(dictionary.at(SIMULATION, Simulation.outputs));
  const plant = useKeys(!simulated && isVirtual.value && `axes/${axis.id}/plant`, 200);
  return (
    <Table label="Outputs" columns={["Output", "Function", "Inverted", "Force", "Conducts"]}>
      {sequence(description.output_count).map((pin) => {
        const name = `output ${pin + 1}`;
        const truth = plant.keys[`output${pin + 1}`];
        return (
          <tr>
            <td>{pin + 1}</td>
            <FunctionCell entry={axis.find("output_function", pin)} label={`Function of ${name}`} />
            <InvertedCell side="output" pin={pin} />
            <td>
              {mask && levels ? (
                <Force label={`Force ${name}`} mask={mask} levels={levels} at={simulated ? pin : FIRST_PIN_BIT + pin} />
              ) : (
                <span class="muted">Not on this drive</span>
              )}
            </td>
            <td>
              <Lamp
                label={`State of ${name}`}
                on={conducting === undefined ? (typeof truth === "boolean" ? truth : undefined) : bit(conducting, pin)}
              />
            </td>
          </tr>
        );
      })}
    </Table>
  );
}
