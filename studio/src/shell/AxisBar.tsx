// The selected axis's state, and who commands it. It is in sight in every view.
import { toneOf } from "../model/cia402";
import { capitalised, fixed } from "../model/format";
import { activity } from "../state/activity";
import type { Axis } from "../state/axis";
import { quickStop } from "../state/commands";
import { holds, releaseControl, takeControl } from "../state/control";
import { job } from "../state/job";
import { attempt } from "../state/notice";
import { linkTo } from "../state/selection";
import { Button, Figure, Pill } from "../ui/parts";

function Readings({ axis }: { axis: Axis }) {
  const now = axis.status.value;
  if (!now) return <div class="grow" />;
  const alarm = now.fault ?? now.warning;
  return (
    <>
      <div class="row grow state">
        <Pill tone={toneOf(now.state)}>{now.state}</Pill>
        {alarm ? (
          <a class={now.fault ? "bad" : "warn"} href={linkTo(axis.id, "faults")}>
            {alarm.name}
          </a>
        ) : (
          <span class="muted">{activity.value?.label ?? capitalised(job.value?.step ?? "")}</span>
        )}
      </div>
      <Figure label="Mode" value={now.mode_name} />
      <Figure label="Position" value={fixed(now.position / axis.unitsPerRev.value, 4)} unit="rev" />
      <Figure label="Speed" value={fixed(now.speed_rpm, 1)} unit="rpm" />
      <Figure label="Torque" value={fixed(now.torque_nm, 3)} unit="Nm" />
    </>
  );
}

function Control({ axis }: { axis: Axis }) {
  const held = holds(axis);
  const master = axis.hasMaster.value && "A fieldbus master commands this drive";
  const unless = !held && (master || (!axis.powered.value && "The drive is off"));
  return (
    <div class="row">
      <Button
        kind={held ? undefined : "primary"}
        unless={unless}
        run={() => (held ? releaseControl() : takeControl(axis))}
      >
        {held ? "Release control" : master ? "Master has control" : "Take control"}
      </Button>
      <button
        type="button"
        class="danger"
        aria-label="Quick stop"
        disabled={!held}
        onClick={() => attempt(() => quickStop(axis))}
      >
        Stop <kbd>Esc</kbd>
      </button>
    </div>
  );
}

export function AxisBar({ axis }: { axis: Axis }) {
  const { model, axis_count } = axis.drive.description;
  return (
    <>
      <div class="figure title">
        <span class="label">
          Drive {axis.drive.number}
          {axis_count > 1 && `, axis ${axis.number}`}
        </span>
        <b title={model}>{model}</b>
      </div>
      <Readings axis={axis} />
      {axis.exists && <Control axis={axis} />}
    </>
  );
}
