// The line at the foot of the page, which says how the last action went.
import { signal } from "@preact/signals";
import { capitalised } from "../model/format";

export const notice = signal<{ text: string; failed: boolean } | null>(null);

/** An action that a newer one has replaced. It is no failure. */
export class Superseded extends Error {}

export function tell(text: string): void {
  notice.value = { text, failed: false };
}

export function messageOf(error: unknown): string {
  return capitalised(error instanceof Error ? error.message : String(error));
}

export function complain(error: unknown): void {
  if (!(error instanceof Superseded)) notice.value = { text: messageOf(error), failed: true };
}

/** Runs an action for an event handler, and shows its failure. */
export function attempt(action: () => Promise<unknown>): void {
  if (notice.peek()?.failed) notice.value = null;
  action().catch(complain);
}
