// CiA 402's homing methods, as words and as paths along a travel that runs from 0 to 100.

export interface Method {
  summary: string;
  /** Where each switch is on. */
  switches: { name: string; from: number; to: number }[];
  usesIndex: boolean;
  hardStop?: number;
  /** From each place where it may start: the start, the turning points, and home. */
  paths: number[][];
}

export const INDEX_PITCH = 12;
export const FIRST_INDEX = 8;
const OVERSHOOT = 9;
const NEGATIVE_LIMIT = { name: "Limit −", from: 0, to: 14 };
const POSITIVE_LIMIT = { name: "Limit +", from: 86, to: 100 };
const WITHOUT_INDEX = 16;

const way = (direction: number) => (direction > 0 ? "positive" : "negative");

/** The last approach crosses the edge in the direction `final`, and then takes the next index if there is one. */
function approach(from: number[], edge: number, final: number, usesIndex: boolean): number[] {
  const behind = ((from.at(-1) ?? 0) - edge) * final > 0;
  return [...from, ...(behind ? [edge - final * OVERSHOOT] : []), edge + (usesIndex ? (final * INDEX_PITCH) / 2 : 0)];
}

function switchMethod(number: number, usesIndex: boolean): Method {
  const mark = usesIndex ? "Index after" : "Edge of";
  if (number <= 2) {
    const final = number === 1 ? 1 : -1;
    const [limit, edge] = number === 1 ? [NEGATIVE_LIMIT, NEGATIVE_LIMIT.to] : [POSITIVE_LIMIT, POSITIVE_LIMIT.from];
    return {
      summary: `${mark} the ${way(-final)} limit`,
      switches: [limit],
      usesIndex,
      paths: [approach([50], edge, final, usesIndex)],
    };
  }
  if (number <= 6) {
    const side = number <= 4 ? 1 : -1;
    const final = number === 4 || number === 5 ? 1 : -1;
    return {
      summary: `${mark} a home switch on the ${way(side)} half, going ${way(final)}`,
      switches: [{ name: "Home", from: side > 0 ? 50 : 0, to: side > 0 ? 100 : 50 }],
      usesIndex,
      paths: [20, 80].map((start) => approach([start], 50, final, usesIndex)),
    };
  }
  const search = number <= 10 ? 1 : -1;
  const variant = (number - 7) % 4;
  const edge = 50 + search * (variant < 2 ? -12 : 12);
  const final = search * (variant % 2 ? 1 : -1);
  const starts = [[50 - search * 36], [50], [50 + search * 26, 50 + search * 41]];
  return {
    summary: `${mark} a short switch's ${edge < 50 ? "lower" : "upper"} end, going ${way(final)}; search ${way(search)}`,
    switches: [{ name: "Home", from: 38, to: 62 }, search > 0 ? POSITIVE_LIMIT : NEGATIVE_LIMIT],
    usesIndex,
    paths: starts.map((start) => approach(start, edge, final, usesIndex)),
  };
}

/** By the core's number; undefined for "no method" and for those that the page does not know. */
export function homingMethod(number: number): Method | undefined {
  const plain = { switches: [], usesIndex: false };
  if (number >= 1 && number <= 14) return switchMethod(number, true);
  if (number >= 17 && number <= 30) return switchMethod(number - WITHOUT_INDEX, false);
  if (number === 33) return { ...plain, summary: "Next index, going negative", usesIndex: true, paths: [[53, 44]] };
  if (number === 34) return { ...plain, summary: "Next index, going positive", usesIndex: true, paths: [[47, 56]] };
  if (number === 35 || number === 37) return { ...plain, summary: "Here, with no move", paths: [[50]] };
  if (number === -17) return { ...plain, summary: "The negative hard stop", hardStop: 8, paths: [[60, 10]] };
  if (number === -18) return { ...plain, summary: "The positive hard stop", hardStop: 92, paths: [[40, 90]] };
  return undefined;
}
