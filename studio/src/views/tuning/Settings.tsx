// Tuning by hand: the inertia, then the stiffness level or the gains themselves.
import { useState } from "preact/hooks";
import { fixed } from "../../model/format";
import { adoptFindings, Experiment, runExperiment } from "../../state/experiments";
import { attempt, tell } from "../../state/notice";
import { useAxis, useNumber } from "../../state/selection";
import { whyNotMeasure } from "../../ui/JogButtons";
import { setObject, type SignalField, SignalFields } from "../../ui/objects";
import { Button, Card } from "../../ui/parts";

const STIFFEST = 31;

const GAINS: SignalField[] = [
  ["position_gain", "Position"],
  ["velocity_gain", "Velocity"],
  ["velocity_integral", "Integral"],
  ["velocity_feedforward", "Feed-forward"],
  ["velocity_filter", "Speed filter"],
  ["torque_filter", "Torque filter"],
  ...["A", "B"].flatMap((notch, n): SignalField[] => [
    ["notch_frequency", `Notch ${notch}`, n],
    ["notch_width", `Width ${notch}`, n],
    ["notch_depth", `Depth ${notch}`, n],
  ]),
];

export function Inertia() {
  const axis = useAxis();
  const [found, setFound] = useState<number | null>(null);
  const measure = async () => {
    const ratio = axis.find("found_ratio");
    await runExperiment(axis, Experiment.inertia);
    if (ratio) setFound((await axis.drive.readNumber(ratio)) * (ratio.scale ?? 1));
  };
  const adopt = async () => {
    await adoptFindings(axis, Experiment.inertia);
    setFound(null);
    tell("The inertia ratio is set, with a stiffness level that suits it.");
  };
  const tools = (
    <Button unless={whyNotMeasure(axis)} run={measure}>
      Measure inertia
    </Button>
  );
  return (
    <Card title="Inertia" tools={tools}>
      <SignalFields fields={[["inertia_ratio", "Ratio"]]} />
      {found !== null && (
        <div class="row spread">
          <span>The total is {fixed(found, 2)} times the rotor's.</span>
          <Button run={adopt}>Adopt</Button>
        </div>
      )}
    </Card>
  );
}

export function Stiffness() {
  const axis = useAxis();
  const entry = axis.find("stiffness_level");
  const level = useNumber(entry);
  const [dragged, setDragged] = useState<number | null>(null);
  if (!entry) return null;
  return (
    <Card title="Stiffness">
      <SignalFields fields={[["use_stiffness", "Use a level"]]} />
      <label class="row">
        <span class="muted">Soft</span>
        <input
          type="range"
          class="grow"
          aria-label="Stiffness level"
          min={entry.min ?? 0}
          max={entry.max ?? STIFFEST}
          value={dragged ?? level}
          onInput={(event) => setDragged(event.currentTarget.valueAsNumber)}
          onChange={({ currentTarget }) =>
            attempt(() => setObject(axis, entry, currentTarget.valueAsNumber).finally(() => setDragged(null)))
          }
        />
        <span class="muted">Stiff</span> <b class="level">{dragged ?? level}</b>
      </label>
    </Card>
  );
}

export function Gains() {
  const usesLevel = useNumber(useAxis().find("use_stiffness"));
  return (
    <Card title="Gains and filters">
      {Boolean(usesLevel) && (
        <p class="muted">The stiffness level stands in for the three gains and the torque filter.</p>
      )}
      <SignalFields fields={GAINS} />
    </Card>
  );
}
