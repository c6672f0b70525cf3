// What measuring and tuning report; docs/identification.md lists the keys.
import { signal } from "@preact/signals";
import type { Change } from "../../api/types";
import { perAxis } from "../../state/selection";

export interface Curve {
  hz: number[];
  gain_db: number[];
  phase_deg: number[];
}

export interface Loop {
  stable: boolean;
  gain_margin_db: number | null;
  phase_margin_deg: number | null;
  crossover_hz: number | null;
  settling_s: number | null;
  notches: { hz: number; width_hz: number; depth_db: number }[];
  loop: Curve;
  step: { size_rev: number; interval_s: number; position: number[] } | null;
}

export interface TuneResult {
  inertia_ratio: number;
  friction_nm: number;
  resonance_hz: number | null;
  antiresonance_hz: number | null;
  plant: Curve;
  before: Loop;
  after?: Loop | null;
  changes?: Change[] | null;
}

export const resultOf = perAxis(() => signal<TuneResult | null>(null));

/** The loops to compare, the present one last. */
export function loopsOf({ before, after }: TuneResult): { label: string; colour: string; loop: Loop }[] {
  if (!after) return [{ label: "Measured", colour: "trace-1", loop: before }];
  return [
    { label: "Before", colour: "muted", loop: before },
    { label: "After", colour: "trace-1", loop: after },
  ];
}
