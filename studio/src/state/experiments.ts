// The drive's own measurements, of docs/identification.md.
import { perform } from "./activity";
import type { Axis } from "./axis";

export const Experiment = { inertia: 1, winding: 5 } as const;

const DONE = 1;
/** By outcome, from -1 down. */
const FAILURES = [
  "the shaft hardly moved",
  "too little current flowed; a phase may be open",
  "the inertia ratio is above 25",
  "the inertia ratio is above 40",
  "the axis has a fault",
  "the axis is enabled",
  "the axis is moving",
  "the axis is at a limit",
  "a command or an input stopped it",
  "the shaft left the allowed travel",
  "the torque reached its limit",
  "the rotor did not follow the field",
];

function objectsOf(axis: Axis) {
  const [start, outcome, adopt] = ["experiment", "experiment_outcome", "adopt_findings"].map((name) => axis.find(name));
  return start && outcome && adopt ? { start, outcome, adopt } : undefined;
}

export const canMeasure = (axis: Axis) => objectsOf(axis) !== undefined;

/** Measures, and changes no setting. */
export function runExperiment(axis: Axis, experiment: number): Promise<void> {
  return perform(axis, "Measuring", async (run) => {
    const objects = objectsOf(axis);
    if (!objects) throw new Error("this drive cannot measure itself");
    await run.write([objects.start, experiment]);
    await run.until(async () => (await axis.drive.readNumber(objects.start)) === 0);
    const outcome = await axis.drive.readNumber(objects.outcome);
    if (outcome !== DONE) throw new Error(`the measurement failed: ${FAILURES[-1 - outcome] ?? `outcome ${outcome}`}`);
  });
}

export function adoptFindings(axis: Axis, experiment: number): Promise<void> {
  return perform(axis, "Adopting", async (run) => {
    const objects = objectsOf(axis);
    if (objects) await run.write([objects.adopt, experiment]);
  });
}
