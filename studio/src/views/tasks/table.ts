// The task table's objects, and the fields that are packed into them; see docs/task-table.md.

export const TASKS = 32;
export const RAMPS = 8;
export const Index = { control: 0x5f43, position: 0x5f50, speed: 0x5f51, delay: 0x5f52, flow: 0x5f53, ramp: 0x5f54 };
export const ARRAYS = [Index.position, Index.speed, Index.delay, Index.flow, Index.ramp];

export interface Packed {
  heading: string;
  index: number;
  shift: number;
  bits: number;
  signed?: boolean;
  /** The names of its values, if it is a choice. */
  names?: string[];
}

export const TASK_FIELDS: Packed[] = [
  { heading: "Kind", index: Index.flow, shift: 12, bits: 2, names: ["Absolute", "From target", "From actual"] },
  { heading: "Position", index: Index.position, shift: 0, bits: 32, signed: true },
  { heading: "Speed, rpm", index: Index.speed, shift: 0, bits: 16, signed: true },
  { heading: "Ramp up", index: Index.speed, shift: 16, bits: 3 },
  { heading: "Ramp down", index: Index.speed, shift: 20, bits: 3 },
  { heading: "Delay, ms", index: Index.delay, shift: 0, bits: 32 },
  { heading: "Then", index: Index.flow, shift: 8, bits: 1, names: ["Stop", "Go on"] },
  { heading: "Next", index: Index.flow, shift: 0, bits: 5 },
  {
    heading: "If",
    index: Index.flow,
    shift: 9,
    bits: 3,
    names: ["Always", "C0", "C1", "C0 or C1", "", "", "", "C0 and C1"],
  },
  { heading: "Loops", index: Index.flow, shift: 16, bits: 16 },
  { heading: "If busy", index: Index.flow, shift: 14, bits: 2, names: ["Ignore", "Wait", "At once"] },
];

export const RAMP_FIELDS: Packed[] = [
  { heading: "Up, rev/s²", index: Index.ramp, shift: 0, bits: 16 },
  { heading: "Down, rev/s²", index: Index.ramp, shift: 16, bits: 16 },
];

export function rangeOf({ bits, signed }: Packed): { min: number; max: number } {
  return signed ? { min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 } : { min: 0, max: 2 ** bits - 1 };
}

export function unpack({ shift, bits, signed }: Packed, word: number): number {
  const atTop = word << (32 - shift - bits);
  return signed ? atTop >> (32 - bits) : atTop >>> (32 - bits);
}

export function pack({ shift, bits }: Packed, word: number, value: number): number {
  if (bits === 32) return value;
  const mask = (2 ** bits - 1) << shift;
  return ((word & ~mask) | ((value << shift) & mask)) >>> 0;
}
