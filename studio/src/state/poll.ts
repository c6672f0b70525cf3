// Polling that never overlaps itself, and leaves a slow line or a busy machine time for everything else.
import { useEffect, useState } from "preact/hooks";
import { ApiError } from "../api/http";

const HIDDEN_INTERVAL_MS = 1000;
const MAX_REST_MS = 2000;

export function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Returns the function that stops it. A failed request is left to the next round: the status shows what is wrong. */
export function poll(intervalMs: number, ask: (wanted: () => boolean) => Promise<unknown>): () => void {
  let running = true;
  const wanted = () => running;
  void (async () => {
    while (wanted()) {
      const start = performance.now();
      await ask(wanted).catch((error: unknown) => {
        if (!(error instanceof ApiError)) reportError(error);
      });
      const rest = Math.min(2 * (performance.now() - start), MAX_REST_MS);
      await sleep(Math.max(document.hidden ? HIDDEN_INTERVAL_MS : intervalMs, rest));
    }
  })();
  return () => {
    running = false;
  };
}

/** The latest answer, and a way to put a newer one in its place. */
export function usePolled<T>(intervalMs: number, ask: () => Promise<T>, inputs: unknown[] = []) {
  const [answer, setAnswer] = useState<T>();
  useEffect(
    () =>
      poll(intervalMs, async (wanted) => {
        const next = await ask();
        if (wanted()) setAnswer(next);
      }),
    inputs,
  );
  return [answer, setAnswer] as const;
}

/** Gives a function that runs each action once the one before it has ended. */
export function queue(): <T>(action: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (action) => {
    const next = last.then(action);
    last = next.catch(() => undefined);
    return next;
  };
}
