import { signal } from "@preact/signals";
import { useState } from "preact/hooks";
import { fixed } from "../../model/format";
import { perform } from "../../state/activity";
import type { Axis } from "../../state/axis";
import { disableSteps, enableSteps, moveSteps } from "../../state/commands";
import { adoptFindings, canMeasure, Experiment, runExperiment } from "../../state/experiments";
import { tell } from "../../state/notice";
import { perAxis, useAxis } from "../../state/selection";
import { saveToFlash } from "../../state/storage";
import { AxisDrawing } from "../../ui/AxisDrawing";
import { whyNotMeasure, withoutControl } from "../../ui/JogButtons";
import { SignalFields } from "../../ui/objects";
import { Button, Card } from "../../ui/parts";
import { STEPS } from "./steps";

const stepOf = perAxis(() => signal(0));

/** Returns the turns that the drive saw on the way out, and what was left of them at the end. */
function trialRun(axis: Axis): Promise<number[]> {
  return perform(axis, "Trial run", async (run) => {
    await axis.refresh();
    const turn = axis.unitsPerRev.peek();
    await enableSteps(run);
    const start = (await run.look()).position;
    const seen = [];
    for (const target of [start + Math.round(turn), start]) {
      await moveSteps(run, target, false);
      seen.push(((await run.look()).position - start) / turn);
    }
    await disableSteps(run);
    return seen;
  });
}

function TrialRun() {
  const axis = useAxis();
  const [seen, setSeen] = useState<number[] | null>(null);
  const run = async () => {
    setSeen(null);
    setSeen(await trialRun(axis));
  };
  return (
    <>
      <AxisDrawing />
      <div class="row">
        <Button unless={withoutControl(axis)} run={run}>
          Run the trial
        </Button>
        {seen && (
          <span class="good">
            It went {fixed(seen[0], 3)} rev, and came back to {fixed(seen[1], 3)} rev from its start.
          </span>
        )}
      </div>
    </>
  );
}

function MeasureWinding() {
  const axis = useAxis();
  const measure = async () => {
    await runExperiment(axis, Experiment.winding);
    await adoptFindings(axis, Experiment.winding);
    tell("The resistance and the inductance are measured, and set.");
  };
  return (
    <div class="row">
      <Button unless={whyNotMeasure(axis)} run={measure}>
        Measure the winding
      </Button>
      <span class="muted">The shaft turns into line with the field.</span>
    </div>
  );
}

export function Setup() {
  const axis = useAxis();
  const at = stepOf(axis);
  const step = STEPS[at.value];
  if (!step) return null;
  const isLast = at.value === STEPS.length - 1;
  const hasFields = step.fields.some(([name, , element]) => axis.find(name, element));
  return (
    <div class="setup">
      <ol aria-label="Steps">
        {STEPS.map(({ title }, n) => (
          <li>
            <button type="button" aria-current={n === at.value ? "step" : undefined} onClick={() => (at.value = n)}>
              <b>{n + 1}</b> {title}
            </button>
          </li>
        ))}
      </ol>
      <Card title={step.title}>
        <p>{hasFields || isLast ? step.advice : "This drive has nothing to set here."}</p>
        <SignalFields fields={step.fields} />
        {at.value === 0 && canMeasure(axis) && <MeasureWinding />}
        {isLast && <TrialRun />}
        <footer class="row">
          <span class="grow muted">Each value is written as you enter it, and kept once you save.</span>
          <Button unless={at.value === 0 && "This is the first step"} run={() => at.value--}>
            Back
          </Button>
          <Button kind="primary" run={() => (isLast ? saveToFlash(axis.drive) : at.value++)}>
            {isLast ? "Save to flash" : "Next"}
          </Button>
        </footer>
      </Card>
    </div>
  );
}
