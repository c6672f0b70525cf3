// The server's long jobs: tuning, measuring, and files.
import { signal } from "@preact/signals";
import { get, post } from "../api/http";
import type { Job } from "../api/types";
import { sleep } from "./poll";

const INTERVAL_MS = 120;

/** The job that this page has started, while it runs. */
export const job = signal<Job | null>(null);

export const jobMovesAxis = () => job.peek()?.kind === "tune" || job.peek()?.kind === "measure";

export async function runJob<Result>(route: string, body: object): Promise<Result> {
  let latest = await post<Job<Result>>(route, body);
  const { id } = latest;
  try {
    while (latest.state === "running" && latest.id === id) {
      job.value = latest;
      await sleep(INTERVAL_MS);
      latest = await get<Job<Result>>("job");
    }
  } finally {
    job.value = null;
  }
  if (latest.id !== id) throw new Error("another page started a job before this one's result was read");
  if (latest.state !== "done") throw new Error(latest.error ?? "the job failed");
  return latest.result;
}

export async function cancelJob(): Promise<void> {
  await post("job/cancel");
}
