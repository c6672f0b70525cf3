import { bit, sequence } from "../../model/format";
import { useKeys } from "../../state/keys";
import { attempt } from "../../state/notice";
import { isVirtual } from "../../state/rig";
import { useAxis, useNumbers } from "../../state/selection";
import { ObjectEditor, ObjectSelect } from "../../ui/objects";
import { Lamp, Segments, Table } from "../../ui/parts";
import { FIRST_PIN_BIT, Force, FORCES, FunctionCell, InvertedCell, SIMULATION, Simulation } from "./parts";

const WIRES: Record<string, boolean | undefined> = { on: true, off: false };

export function Inputs() {
  const axis = useAxis();
  const { dictionary, description } = axis.drive;
  const [mask, levels, active, pins] = [
    Simulation.inputMask,
    Simulation.inputLevels,
    Simulation.activeInputs,
    Simulation.pins,
  ].map((sub) => dictionary.at(SIMULATION, sub));
  const word = axis.find("digital_inputs");
  const activePins = active ?? axis.find("active_input_pins");
  const read = useNumbers([activePins, pins ?? word]);
  // A drive that cannot force its inputs can still have them forced at the plant's wires.
  const plant = useKeys(!mask && isVirtual.value && `axes/${axis.id}/plant`);
  const lamp = (bits: number | undefined, at: number) => (bits === undefined ? undefined : bit(bits, at));
  const [triggers, filters] = ["input_trigger", "input_filter"].map((signal) => axis.find(signal));

  const columns = [
    "Input",
    "Function",
    "Inverted",
    triggers && "Acts on",
    filters && `>Filter, ${filters.unit ?? ""}`,
    "Pin",
    "Force",
    activePins && "Active",
  ];
  return (
    <>
      <Table label="Inputs" columns={columns.filter((column) => column !== undefined)}>
        {sequence(description.input_count).map((pin) => {
          const name = `input ${pin + 1}`;
          const [trigger, filter] = ["input_trigger", "input_filter"].map((signal) => axis.find(signal, pin));
          const wire = plant.keys[`input${pin + 1}`];
          return (
            <tr>
              <td>{pin + 1}</td>
              <FunctionCell entry={axis.find("input_function", pin)} label={`Function of ${name}`} />
              <InvertedCell side="input" pin={pin} />
              {triggers && <td>{trigger && <ObjectSelect entry={trigger} label={`Trigger of ${name}`} />}</td>}
              {filters && (
                <td class="number">{filter && <ObjectEditor entry={filter} label={`Filter of ${name}`} />}</td>
              )}
              <td>
                <Lamp label={`Pin of ${name}`} on={lamp(read(pins ?? word), pins ? pin : FIRST_PIN_BIT + pin)} />
              </td>
              <td>
                {mask && levels && <Force label={`Force ${name}`} mask={mask} levels={levels} at={pin} />}
                {wire !== undefined && (
                  <Segments
                    label={`Force ${name}`}
                    options={FORCES}
                    value={WIRES[String(wire)] ?? null}
                    set={(level) =>
                      attempt(() => plant.set(`input${pin + 1}`, level === null ? "auto" : level ? "on" : "off"))
                    }
                  />
                )}
              </td>
              {activePins && (
                <td>
                  <Lamp label={`State of ${name}`} on={lamp(read(activePins), pin)} />
                </td>
              )}
            </tr>
          );
        })}
      </Table>
      <p class="muted">
        {mask
          ? "Forcing takes the place of the pin, inside the drive. It needs control, and lasts until it is set to Auto or control ends."
          : "This drive cannot force its inputs. A virtual one has them forced at the plant's wires."}
      </p>
    </>
  );
}
