// One thing at a time commands the axis. Starting another, or losing control, ends it at its next step.
import { signal } from "@preact/signals";
import type { AxisStatus } from "../api/types";
import { State } from "../model/cia402";
import type { Axis } from "./axis";
import { holds, leaseOn } from "./control";
import type { Write } from "./drive";
import { Superseded } from "./notice";
import { queue, sleep } from "./poll";
import { refreshStatus } from "./rig";

const LOOK_INTERVAL_MS = 30;
const LONGEST_INTERVAL_MS = 200;
/** A command has acted once the drive has run for this long. */
const REACTION_S = 0.01;

export const activity = signal<Activity | null>(null);

/** Commands reach the drive in the order given, so that a stop cannot overtake the start that it is meant to end. */
const inTurn = queue();

export class Activity {
  constructor(
    readonly axis: Axis,
    readonly label: string,
  ) {}

  private check(): void {
    if (activity.peek() !== this || !holds(this.axis)) throw new Superseded();
  }

  async write(...writes: Write[]): Promise<void> {
    this.check();
    const lease = leaseOn(this.axis);
    await inTurn(() => this.axis.drive.write(writes, lease));
  }

  async look(): Promise<AxisStatus & { time_s: number }> {
    const { drives, time_s } = await refreshStatus();
    this.check();
    const seen = drives[this.axis.drive.number - 1]?.axes[this.axis.number - 1];
    if (!seen) throw new Error("the drive does not answer");
    return { ...seen, time_s };
  }

  /** Waits on the drive's clock. Returns null if the time runs out. */
  async until(done: (seen: AxisStatus) => boolean | Promise<boolean>, timeoutS = Infinity): Promise<AxisStatus | null> {
    const startS = (await this.look()).time_s;
    for (let looks = 0; ;) {
      await sleep(Math.min(++looks * LOOK_INTERVAL_MS, LONGEST_INTERVAL_MS));
      const seen = await this.look();
      if (seen.time_s - startS >= REACTION_S && (await done(seen))) return seen;
      if (seen.time_s - startS > timeoutS) return null;
    }
  }

  /** The same, but it fails if the axis stops being enabled. */
  whileEnabled(done: (seen: AxisStatus) => boolean, timeoutS?: number): Promise<AxisStatus | null> {
    return this.until((seen) => {
      if (seen.state !== State.enabled) throw stateFailure(seen);
      return done(seen);
    }, timeoutS);
  }
}

export function stateFailure({ fault, state }: AxisStatus): Error {
  return new Error(fault ? `the axis has a fault: ${fault.name}` : `the axis is in ${state}`);
}

export async function perform<T>(axis: Axis, label: string, steps: (run: Activity) => Promise<T>): Promise<T> {
  leaseOn(axis);
  const run = new Activity(axis, label);
  activity.value = run;
  try {
    return await steps(run);
  } finally {
    if (activity.peek() === run) activity.value = null;
  }
}
