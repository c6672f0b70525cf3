// In lockstep, time moves only when someone moves it. The page does so on request, and while it commands an axis.
import { signal } from "@preact/signals";
import { post } from "../api/http";
import { control } from "./control";
import { jobMovesAxis } from "./job";
import { sleep } from "./poll";
import { isLockstep, linkFailure } from "./rig";

const TICK_MS = 50;
const MAX_STEP_MS = 250;

export const freeRunning = signal(false);

export async function step(seconds: number): Promise<void> {
  await post("step", { seconds });
}

function shouldRun(): boolean {
  return isLockstep.peek() && !linkFailure.peek() && !jobMovesAxis() && (freeRunning.peek() || control.peek() !== null);
}

export function runClock(): void {
  void (async () => {
    for (let lastMs = performance.now(); ;) {
      await sleep(TICK_MS);
      const elapsedMs = Math.min(Math.round(performance.now() - lastMs), MAX_STEP_MS);
      lastMs = performance.now();
      if (shouldRun()) await step(elapsedMs / 1000).catch(() => undefined);
    }
  })();
}
