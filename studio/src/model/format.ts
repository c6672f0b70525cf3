// Numbers as text.

export const BLANK = "–";

export function hex(value: number, digits: number): string {
  return (value >>> 0).toString(16).toUpperCase().padStart(digits, "0");
}

export function addressOf({ index, sub }: { index: number; sub: number }): string {
  return `${hex(index, 4)}:${hex(sub, 2)}`;
}

/** With a fixed number of decimals, so that a live value does not jump about; and never "-0.0". */
export function fixed(value: number | null | undefined, decimals: number): string {
  if (typeof value !== "number" || !Number.isFinite(value)) return BLANK;
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}

export function significant(value: number | null | undefined, digits = 4): string {
  if (typeof value !== "number" || !Number.isFinite(value)) return BLANK;
  if (Math.abs(value) >= 10 ** digits && Math.abs(value) < 1e12) return value.toFixed(0);
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

export function duration(seconds: number): string {
  return Math.abs(seconds) >= 1 ? `${significant(seconds)} s` : `${significant(seconds * 1e3)} ms`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Decimal, 0x1F or 1Fh; NaN for anything else. */
export function parseNumber(text: string): number {
  const trimmed = text.trim();
  const digits = /^0x([0-9a-f]+)$|^([0-9a-f]+)h$/i.exec(trimmed);
  if (digits) return parseInt(digits[1] ?? digits[2] ?? "", 16);
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(trimmed) ? Number(trimmed) : NaN;
}

export function sequence(count: number): number[] {
  return Array.from({ length: count }, (_, n) => n);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function bit(word: number, n: number): boolean {
  return ((word >>> n) & 1) === 1;
}

export function withBit(word: number, n: number, on: boolean): number {
  return (on ? word | (1 << n) : word & ~(1 << n)) >>> 0;
}
