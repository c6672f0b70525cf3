// The page's lease on an axis. The server stops the axis when the lease ends, for whatever reason.
import { effect, signal } from "@preact/signals";
import { ApiError, post, postAtExit } from "../api/http";
import type { Axis } from "./axis";
import type { Write } from "./drive";
import { attempt, complain, tell } from "./notice";
import { selectedId } from "./selection";

const RENEWALS_A_LEASE = 5;

export const control = signal<{ axis: Axis; lease: string } | null>(null);

export function holds(axis: Axis): boolean {
  return control.value?.axis === axis;
}

export function leaseOn(axis: Axis): string {
  const held = control.peek();
  if (held?.axis !== axis) throw new Error("take control of the axis first");
  return held.lease;
}

export async function takeControl(axis: Axis): Promise<void> {
  const { lease, lease_ms } = await post<{ lease: string; lease_ms: number }>(`axes/${axis.id}/take`);
  const held = { axis, lease };
  control.value = held;
  tell(`This page commands axis ${axis.id}. Esc stops it.`);
  // Renewals do not wait for each other, so one slow reply cannot cost the lease.
  const timer = setInterval(() => {
    if (control.peek() !== held) {
      clearInterval(timer);
      return;
    }
    post(`axes/${axis.id}/renew`, { lease }).catch((error: unknown) => {
      if (control.peek() !== held || !(error instanceof ApiError)) return;
      control.value = null;
      complain(new Error(`control of axis ${axis.id} has ended: ${error.message}`));
    });
  }, lease_ms / RENEWALS_A_LEASE);
}

export async function releaseControl(): Promise<void> {
  const held = control.peek();
  if (!held) return;
  control.value = null;
  await post(`axes/${held.axis.id}/release`, { lease: held.lease });
  tell(`Axis ${held.axis.id} is released.`);
}

/** Writes objects, with the lease if they need it. */
export async function write(axis: Axis, writes: Write[]): Promise<void> {
  const needsLease = writes.some(([entry]) => entry.needs_control);
  await axis.drive.write(writes, needsLease ? leaseOn(axis) : undefined);
}

/** No axis stays under control out of sight. */
export function guardControl(): void {
  addEventListener("pagehide", () => {
    const held = control.peek();
    if (held) postAtExit(`axes/${held.axis.id}/release`, { lease: held.lease });
    control.value = null;
  });
  effect(() => {
    if (control.value && control.value.axis.id !== selectedId.value) attempt(releaseControl);
  });
}
