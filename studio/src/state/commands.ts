// CiA 402 sequences: what a master would write, in the order that the profile asks for.
import { Command, Mode, State, StatusBit } from "../model/cia402";
import { type Entry, fromCore } from "../model/dictionary";
import { bit } from "../model/format";
import { rpmToCounts } from "../model/units";
import { type Activity, activity, perform, stateFailure } from "./activity";
import type { Axis } from "./axis";
import { releaseControl } from "./control";
import type { Write } from "./drive";
import { cancelJob, jobMovesAxis } from "./job";
import { complain, Superseded } from "./notice";

const ANSWER_S = 3;
const AT_REST_RPM = 5;

const OBJECTS = { controlword: 0x6040, mode: 0x6060, target_position: 0x607a, target_velocity: 0x60ff };

function required(axis: Axis, name: keyof typeof OBJECTS): Entry {
  const entry = axis.findProfile(name, OBJECTS[name]);
  if (!entry) throw new Error(`this drive has no ${name.replace("_", " ")}`);
  return entry;
}

const word = (axis: Axis, value: number): Write => [required(axis, "controlword"), value];

export function hasMode(axis: Axis, mode: number): boolean {
  const entry = axis.findProfile("mode", OBJECTS.mode);
  const target = mode === Mode.position ? "target_position" : "target_velocity";
  const needed = mode === Mode.homing ? axis.find("homing_method") : axis.findProfile(target, OBJECTS[target]);
  return entry !== undefined && needed !== undefined && fromCore(entry, mode) !== undefined;
}

/** Every target speed that this axis's controlword would set going. */
function zeroSpeeds({ drive, number }: Axis): Write[] {
  const { dictionary } = drive;
  const own = dictionary.profile(OBJECTS.controlword, number);
  const axes = [1, 2].filter((n) => n <= drive.description.axis_count);
  return axes
    .filter((n) => dictionary.profile(OBJECTS.controlword, n) === own)
    .flatMap((n) => dictionary.profile(OBJECTS.target_velocity, n) ?? [])
    .map((entry) => [entry, 0]);
}

/** With a ramp of 0 a move never starts, or never slows down: a jog would outlast its button. */
async function refuseZeros({ axis }: Activity, ...signals: string[]): Promise<void> {
  const entries = signals.flatMap((name) => axis.find(name) ?? []);
  const values = await axis.drive.read(entries);
  const zeros = entries.filter((_, n) => values[n] === 0).map(({ address, name }) => `${address} ${name}`);
  if (zeros.length) throw new Error(`first set ${zeros.join(" and ")} above 0`);
}

async function enterMode(run: Activity, mode: number): Promise<void> {
  const entry = required(run.axis, "mode");
  if ((await run.look()).mode === mode) return;
  await run.write(...zeroSpeeds(run.axis), [entry, fromCore(entry, mode) ?? mode]);
  if (!(await run.until((seen) => seen.mode === mode, ANSWER_S))) throw new Error("the drive did not change its mode");
}

/** Puts an enabled axis into a mode, with no halt and no start pending. */
export async function readyForMode(run: Activity, mode: number): Promise<void> {
  await enterMode(run, mode);
  await run.write(word(run.axis, Command.enable));
  await run.whileEnabled(() => true);
}

async function transition(run: Activity, command: number, state: string): Promise<void> {
  await run.write(word(run.axis, command));
  const seen = await run.until((now) => now.state === state || now.fault !== null, ANSWER_S);
  if (seen?.state !== state) throw stateFailure(await run.look());
}

/** Enables in a mode that stands still, whatever targets an earlier master has left. */
export async function enableSteps(run: Activity): Promise<void> {
  const { axis } = run;
  const seen = await run.look();
  if (seen.state === State.enabled) return;
  if (seen.fault) throw stateFailure(seen);
  if (seen.state === State.quickStop) await transition(run, Command.disableVoltage, State.disabled);
  const mode = [Mode.position, Mode.velocity].find((candidate) => hasMode(axis, candidate));
  const entry = mode && required(axis, "mode");
  if (entry) await run.write(...zeroSpeeds(axis), [entry, fromCore(entry, mode) ?? mode]);
  await transition(run, Command.shutdown, State.ready);
  await transition(run, Command.switchOn, State.switchedOn);
  await transition(run, Command.enable, State.enabled);
}

export async function disableSteps(run: Activity): Promise<void> {
  if ((await run.look()).state === State.enabled) {
    await run.write(...zeroSpeeds(run.axis), word(run.axis, Command.enable | Command.halt));
    await run.until((seen) => Math.abs(seen.speed_rpm) < AT_REST_RPM, ANSWER_S);
    await run.write(word(run.axis, Command.switchOn));
    await run.until((seen) => seen.state !== State.enabled, ANSWER_S);
  }
  await run.write(word(run.axis, Command.disableVoltage));
  await run.until((seen) => seen.state === State.disabled || seen.fault !== null, ANSWER_S);
}

export async function moveSteps(run: Activity, target: number, relative: boolean): Promise<void> {
  const { axis } = run;
  const idle = Command.enable | Command.atOnce | (relative ? Command.relative : 0);
  const isTaken = (statusword: number) => bit(statusword, StatusBit.acknowledged);
  await refuseZeros(run, "profile_velocity", "acceleration", "deceleration");
  await enterMode(run, Mode.position);
  // A halted move stays halted until its replacement is in place.
  const halt = (await run.look()).controlword & Command.halt;
  await run.write(word(axis, idle | halt));
  await run.whileEnabled(({ statusword }) => !isTaken(statusword), ANSWER_S);
  await run.write([required(axis, "target_position"), target], word(axis, idle | Command.start));
  const taken = await run.whileEnabled(({ statusword }) => isTaken(statusword), ANSWER_S);
  await run.write(word(axis, idle));
  if (!taken) throw new Error("the drive did not take the set-point");
  const isBlocked = (statusword: number, rpm: number) =>
    bit(statusword, StatusBit.limitActive) && Math.abs(rpm) < AT_REST_RPM;
  const end = await run.whileEnabled(
    ({ statusword, speed_rpm }) => bit(statusword, StatusBit.targetReached) || isBlocked(statusword, speed_rpm),
  );
  if (end && !bit(end.statusword, StatusBit.targetReached)) throw new Error("the move ended at a limit");
}

export const enable = (axis: Axis) => perform(axis, "Enabling", enableSteps);
export const disable = (axis: Axis) => perform(axis, "Disabling", disableSteps);

export function move(axis: Axis, target: number, relative: boolean): Promise<void> {
  return perform(axis, "Moving", (run) => moveSteps(run, target, relative));
}

export function shuttle(axis: Axis, ends: [number, number], dwellS: number): Promise<void> {
  return perform(axis, "Shuttling", async (run) => {
    for (;;)
      for (const end of ends) {
        await moveSteps(run, end, false);
        await run.whileEnabled(() => false, dwellS);
      }
  });
}

export function home(axis: Axis): Promise<void> {
  return perform(axis, "Homing", async (run) => {
    await readyForMode(run, Mode.homing);
    await run.write(word(axis, Command.enable | Command.start));
    const failed = (statusword: number) => bit(statusword, StatusBit.modeError);
    const end = await run.whileEnabled(
      ({ statusword }) =>
        failed(statusword) || (bit(statusword, StatusBit.acknowledged) && bit(statusword, StatusBit.targetReached)),
    );
    await run.write(word(axis, Command.enable));
    if (!end || failed(end.statusword)) throw new Error("homing failed; check the method's switch and its speeds");
  });
}

/** Runs until endJog or any other command. */
export function jog(axis: Axis, rpm: number): Promise<void> {
  return perform(axis, "Jogging", async (run) => {
    const target = required(axis, "target_velocity");
    await refuseZeros(run, "acceleration", "deceleration");
    await enterMode(run, Mode.velocity);
    await run.write([target, rpmToCounts(target, rpm, axis.unitsPerRev.peek())], word(axis, Command.enable));
    await run.whileEnabled(() => false);
  });
}

/** A stop that cannot be delivered ends the lease, and then the server stops the axis. */
async function stopWith(axis: Axis, ...writes: Write[]): Promise<void> {
  try {
    await perform(axis, "Stopping", (run) => run.write(...writes));
  } catch (error) {
    if (!(error instanceof Superseded)) await releaseControl();
    throw error;
  }
}

export async function endJog(axis: Axis): Promise<void> {
  const jogging = activity.peek()?.label === "Jogging";
  if (jogging || axis.state.peek() === State.enabled) await stopWith(axis, ...zeroSpeeds(axis));
}

export function halt(axis: Axis): Promise<void> {
  return stopWith(axis, ...zeroSpeeds(axis), word(axis, Command.enable | Command.halt));
}

export async function quickStop(axis: Axis): Promise<void> {
  // The stop is sent even if the job cannot be ended.
  if (jobMovesAxis()) await cancelJob().catch(complain);
  const experiment = axis.find("experiment");
  await stopWith(axis, word(axis, Command.quickStop), ...(experiment ? [[experiment, 0] as Write] : []));
}

export function resetFault(axis: Axis): Promise<void> {
  return perform(axis, "Resetting", async (run) => {
    await run.write(word(axis, Command.disableVoltage));
    await run.until((seen) => seen.state !== State.faultReaction, ANSWER_S);
    await run.write(word(axis, Command.resetFault));
    const cleared = await run.until((seen) => seen.fault === null, 0.5);
    await run.write(word(axis, Command.disableVoltage));
    if (!cleared) throw new Error(`the fault stands: ${(await run.look()).fault?.name ?? "its cause has not gone"}`);
  });
}
