// From an object's counts to plain units, and back.
import type { Entry } from "./dictionary";
import { significant } from "./format";

const RPM_PER_RPS = 60;
const POSITION = /^(actual_position|demand_position|target_position|home_offset|soft_limit)$/;
const SPEED = /_(velocity|speed)$/;

/** Turns, or turns a second and so on, for one count of an object whose signal is in those. */
function turnsPerCount(entry: Entry, unitsPerRev: number): number | undefined {
  if (entry.base === "user") return (entry.scale ?? 1) / unitsPerRev;
  return entry.base === "core" ? (entry.scale ?? undefined) : undefined;
}

export function isPosition(entry: Entry): boolean {
  return POSITION.test(entry.signal ?? "");
}

export function rpmToCounts(entry: Entry, rpm: number, unitsPerRev: number): number {
  const scale = turnsPerCount(entry, unitsPerRev);
  if (!scale) throw new Error(`the unit of ${entry.address} is not known`);
  return Math.round(rpm / RPM_PER_RPS / scale);
}

/** The value in a unit that needs no arithmetic, or "" if the object's own is one. */
export function inPlainUnits(entry: Entry, value: number, unitsPerRev: number): string {
  if (isPosition(entry)) return `${significant(value / unitsPerRev, 5)} rev`;
  const turns = value * (turnsPerCount(entry, unitsPerRev) ?? NaN);
  if (entry.base === "user" || entry.unit?.includes("rev/s")) {
    if (entry.unit?.endsWith("/s^2")) return `${significant(turns * RPM_PER_RPS)} rpm/s`;
    if (SPEED.test(entry.signal ?? "")) return `${significant(turns * RPM_PER_RPS)} rpm`;
    if (entry.unit === "units") return `${significant(turns)} rev`;
  }
  const [, factor, unit] = /^(\d*\.\d+|\d+) (%|\S+$)/.exec(entry.unit ?? "") ?? [];
  return unit ? `${significant(value * Number(factor), 6)} ${unit}` : "";
}

export function prettyUnit(unit: string | null): string {
  return (unit ?? "")
    .replace("^2", "²")
    .replace("^3", "³")
    .replace("deg C", "°C")
    .replace(/\bus\b/, "µs")
    .replace(/\bohm\b/, "Ω");
}
