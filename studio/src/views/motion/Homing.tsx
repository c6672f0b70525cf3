import { Mode } from "../../model/cia402";
import { toCore } from "../../model/dictionary";
import { hasMode, home } from "../../state/commands";
import { attempt, tell } from "../../state/notice";
import { useAxis, useNumber } from "../../state/selection";
import { whyNotMove } from "../../ui/JogButtons";
import { ObjectSelect, type SignalField, SignalFields } from "../../ui/objects";
import { Button, Card, Empty } from "../../ui/parts";
import { MethodPicture } from "./MethodPicture";
import { homingMethod } from "./methods";

const FIELDS: SignalField[] = [
  ["homing_fast_speed", "Search"],
  ["homing_slow_speed", "Approach"],
  ["homing_acceleration", "Ramp"],
  ["home_offset", "Offset"],
];

export function Homing() {
  const axis = useAxis();
  const entry = axis.find("homing_method");
  const number = useNumber(entry);
  if (!entry || !hasMode(axis, Mode.homing))
    return (
      <Card title="Homing">
        <Empty title="This drive has no homing mode" />
      </Card>
    );
  const method = number === undefined ? undefined : homingMethod(toCore(entry, number));
  const run = async () => {
    await home(axis);
    tell("Home is set.");
  };
  const start = (
    <Button unless={whyNotMove(axis)} run={() => attempt(run)}>
      Start homing
    </Button>
  );
  return (
    <Card title="Homing" class="homing" tools={start}>
      <ObjectSelect entry={entry} label="Homing method" name={(core) => homingMethod(core)?.summary ?? "None"} />
      {method ? (
        <>
          <MethodPicture method={method} />
          <p class="muted">{method.summary}. A bar marks a start, and the dot is home.</p>
        </>
      ) : (
        <Empty title="Choose a method" />
      )}
      <SignalFields fields={method?.hardStop ? [...FIELDS, ["hard_stop_current", "Current"]] : FIELDS} />
    </Card>
  );
}
