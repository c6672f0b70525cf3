import { useAxis } from "../../state/selection";
import { EnableButton, JogButtons } from "../../ui/JogButtons";
import { Button, Card, Empty, Pill } from "../../ui/parts";
import { type Recorder, recorderOf } from "./recorder";
import { ChannelList, Trigger } from "./ScopeSetup";
import { Screen } from "./Screen";

const STATES = {
  idle: "Stopped",
  filling: "Filling",
  armed: "Armed",
  triggered: "Triggered",
  rolling: "Rolling",
  done: "Captured",
  "bad-channel": "Bad channel",
};

function Transport({ recorder }: { recorder: Recorder }) {
  const state = recorder.state.value;
  const waiting = state === "filling" || state === "armed";
  const running = waiting || state === "triggered" || state === "rolling";
  return (
    <>
      <Button kind="primary" run={() => recorder.start("arm")}>
        Single
      </Button>
      <Button run={() => recorder.start("arm", true)}>Repeat</Button>
      <Button run={() => recorder.start("roll")}>Roll</Button>
      <Button unless={!waiting && "The scope is not waiting for a trigger"} run={() => recorder.force()}>
        Force
      </Button>
      <Button label="Stop recording" unless={!running && "The scope is not running"} run={() => recorder.stop()}>
        Stop
      </Button>
      <Pill tone={waiting ? "warn" : running ? "good" : "idle"}>{STATES[state]}</Pill>
    </>
  );
}

export function Scope() {
  const axis = useAxis();
  if (!axis.drive.description.has_scope)
    return (
      <Empty title="This drive has no recorder">
        The Overview draws its position, speed and torque. For every tick of a virtual drive, run it with{" "}
        <code>--trace</code>.
      </Empty>
    );
  const recorder = recorderOf(axis);
  return (
    <div class="scope">
      <Screen recorder={recorder} transport={<Transport recorder={recorder} />} />
      <div class="stack">
        <ChannelList recorder={recorder} />
        <Trigger recorder={recorder} />
        <Card title="Jog" tools={<EnableButton />}>
          <JogButtons />
        </Card>
      </div>
    </div>
  );
}
