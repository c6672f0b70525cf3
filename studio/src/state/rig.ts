// The state of all the drives, and their events.
import { computed, signal } from "@preact/signals";
import { ApiError, get } from "../api/http";
import type { RigEvent, Status } from "../api/types";
import { poll } from "./poll";

const KEPT_EVENTS = 500;
const STATUS_INTERVAL_MS = 120;
const EVENTS_INTERVAL_MS = 400;

export const status = signal<Status | null>(null);
/** Why the status is stale, if it is. */
export const linkFailure = signal<ApiError | null>(null);
/** The newest first. */
export const events = signal<(RigEvent & { id: number })[]>([]);
export const isVirtual = computed(() => status.value?.link === "virtual");
export const isLockstep = computed(() => isVirtual.value && status.value?.clock === "lockstep");

let asked = 0;
let shown = 0;

export async function refreshStatus(): Promise<Status> {
  const turn = ++asked;
  try {
    const reply = await get<Status>("status");
    if (turn > shown) status.value = reply;
    shown = Math.max(shown, turn);
    linkFailure.value = null;
    return reply;
  } catch (error) {
    if (error instanceof ApiError && error.code !== linkFailure.peek()?.code) linkFailure.value = error;
    throw error;
  }
}

function followEvents(): () => void {
  let since = 0;
  let id = 0;
  return poll(EVENTS_INTERVAL_MS, async () => {
    if (!status.peek() || linkFailure.peek()) return;
    const reply = await get<{ events: RigEvent[]; next: number }>(`events?since=${since}`);
    since = reply.next;
    const fresh = reply.events.map((event) => ({ ...event, id: id++ })).reverse();
    if (fresh.length) events.value = [...fresh, ...events.peek()].slice(0, KEPT_EVENTS);
  });
}

export function followRig(): void {
  const stopEvents = followEvents();
  const stopStatus = poll(STATUS_INTERVAL_MS, async () => {
    if (linkFailure.peek()?.code !== "bad-token") return refreshStatus();
    // A token is good for one run, so asking again cannot help.
    stopEvents();
    stopStatus();
  });
}
