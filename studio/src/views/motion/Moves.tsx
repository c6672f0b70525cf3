// Profile position moves: one, or to and fro between two points.
import { type Signal, signal } from "@preact/signals";
import { significant } from "../../model/format";
import { activity } from "../../state/activity";
import { halt, move, shuttle } from "../../state/commands";
import { attempt, tell } from "../../state/notice";
import { perAxis, useAxis } from "../../state/selection";
import { NumberEditor } from "../../ui/Editor";
import { whyNotMove } from "../../ui/JogButtons";
import { ObjectField } from "../../ui/objects";
import { Button, Card, Field } from "../../ui/parts";

const MAX_PAUSE_MS = 60_000;

const entriesOf = perAxis((axis) => {
  const turn = Math.round(axis.unitsPerRev.peek());
  return { target: signal(turn), pointA: signal(0), pointB: signal(turn), pauseMs: signal(300) };
});

function PositionField({ label, position }: { label: string; position: Signal<number> }) {
  const turns = position.value / useAxis().unitsPerRev.value;
  return (
    <Field label={label} unit="units" note={`= ${significant(turns, 5)} rev`}>
      <NumberEditor label={label} value={position.value} whole set={(value) => (position.value = value)} />
    </Field>
  );
}

export function ProfileMove() {
  const axis = useAxis();
  const { target } = entriesOf(axis);
  const button = (text: string, sign: number, relative: boolean) => {
    const run = async () => {
      await move(axis, sign * target.peek(), relative);
      tell("The target is reached.");
    };
    return (
      <Button unless={whyNotMove(axis)} run={() => attempt(run)}>
        {text}
      </Button>
    );
  };
  return (
    <Card title="Profile move">
      <PositionField label="Target" position={target} />
      <ObjectField label="Speed" entry={axis.findProfile("profile_velocity", 0x6081)} />
      <ObjectField label="Acceleration" entry={axis.findProfile("acceleration", 0x6083)} />
      <ObjectField label="Deceleration" entry={axis.findProfile("deceleration", 0x6084)} />
      <ObjectField label="Jerk" entry={axis.find("jerk")} />
      <div class="row even">
        {button("Back by", -1, true)}
        {button("Move to", 1, false)}
        {button("Forward by", 1, true)}
      </div>
    </Card>
  );
}

export function Shuttle() {
  const axis = useAxis();
  const { pointA, pointB, pauseMs } = entriesOf(axis);
  const running = activity.value?.label === "Shuttling";
  const teach = (point: Signal<number>) => (point.value = axis.status.peek()?.position ?? 0);
  const start = () => attempt(() => shuttle(axis, [pointA.peek(), pointB.peek()], pauseMs.peek() / 1000));
  return (
    <Card title="Shuttle">
      <PositionField label="Point A" position={pointA} />
      <PositionField label="Point B" position={pointB} />
      <Field label="Pause" unit="ms">
        <NumberEditor
          label="Pause"
          value={pauseMs.value}
          min={0}
          max={MAX_PAUSE_MS}
          set={(value) => (pauseMs.value = value)}
        />
      </Field>
      <div class="row even">
        <Button run={() => teach(pointA)}>A is here</Button>
        <Button run={() => teach(pointB)}>B is here</Button>
        <Button
          label={running ? "Stop the shuttle" : "Start the shuttle"}
          unless={whyNotMove(axis)}
          run={running ? () => halt(axis) : start}
        >
          {running ? "Stop" : "Start"}
        </Button>
      </div>
    </Card>
  );
}
