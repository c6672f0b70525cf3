// An object's value as text, and typed text as a value that the object takes.
import type { Value } from "../api/types";
import type { Entry } from "./dictionary";
import { BLANK, hex, parseNumber, significant } from "./format";

const HEX_SIGNALS =
  /^(controlword|statusword|error_code|error_register|digital_inputs|history_code|pdo_(mapping|assignment)|cob_id|forced_output.*|probe_(function|status)|scope_source)$/;
const HEX_INDICES = [0x1000, 0x1018, 0x603f, 0x6040, 0x6041, 0x6502];

function integerRange(entry: Entry): [number, number] | undefined {
  if (entry.type === "BOOL") return [0, 1];
  const [, kind, bits] = /^(U|I|BIT)(\d+)$/.exec(entry.type) ?? [];
  if (!kind || Number(bits) > 48) return undefined;
  const count = 2 ** Number(bits);
  return kind === "I" ? [-count / 2, count / 2 - 1] : [0, count - 1];
}

const isReal = (entry: Entry) => /^F\d+$/.test(entry.type);

function isHex(entry: Entry): boolean {
  const isBits = HEX_SIGNALS.test(entry.signal ?? "") || HEX_INDICES.includes(entry.index);
  return isBits && !entry.group && entry.type.startsWith("U");
}

export function showValue(entry: Entry, value: Value | null | undefined): string {
  if (value === null || value === undefined) return BLANK;
  if (typeof value === "string") return value;
  if (isReal(entry)) return significant(value, entry.writable ? 7 : 5);
  return isHex(entry) ? `0x${hex(value, entry.bytes * 2)}` : String(value);
}

/** What the row itself allows, beyond its type. */
export function showRange(entry: Entry): string {
  if (entry.choices) return entry.choices.join(", ");
  return entry.min === null ? "" : `${showValue(entry, entry.min)} to ${showValue(entry, entry.max)}`;
}

/** Throws an error that says what the object would take. Text and 64-bit values are left to the server. */
export function parseValue(entry: Entry, text: string): Value {
  const range = integerRange(entry);
  if (!range && !isReal(entry)) return text;
  const value = parseNumber(text);
  if (!Number.isFinite(value)) throw new Error("Enter a number");
  if (range && !Number.isInteger(value)) throw new Error("Enter a whole number");
  if (entry.choices && !entry.choices.includes(value)) throw new Error(`Enter one of ${showRange(entry)}`);
  const low = entry.min ?? range?.[0] ?? -Infinity;
  const high = entry.max ?? range?.[1] ?? Infinity;
  if (value < low || value > high) throw new Error(`Enter ${low} to ${high}`);
  return value;
}

export function differsFromDefault(entry: Entry, value: Value | null | undefined): boolean {
  if (!entry.writable || entry.default === null || entry.plus_node_id || value === null || value === undefined)
    return false;
  if (isReal(entry)) return Math.fround(Number(value)) !== Math.fround(Number(entry.default));
  return value !== entry.default;
}
