// What can be recorded, in which unit it is drawn, and which plant key tells the truth about it.
import { type Entry, fullName } from "../../model/dictionary";
import { isPosition, prettyUnit } from "../../model/units";
import type { Axis } from "../../state/axis";

export const MAX_CHANNELS = 8;
const PLAIN_SIGNALS = 0x5f04;

export interface Channel {
  entry: Entry;
  label: string;
  unit: string;
  /** From the object's counts to the unit. */
  factor: number;
  truth?: Truth;
}

interface Truth {
  key: string;
  label: string;
  factor?: number;
  /** The drive counts from a zero of its own, so the plant is shifted to agree in the first sample. */
  aligned?: boolean;
}

const TRUTHS: Record<string, Truth | undefined> = {
  "actual_position rev": { key: "load_position_rev", label: "True load position", aligned: true },
  "actual_velocity rpm": { key: "speed_rpm", label: "True speed" },
  "actual_torque Nm": { key: "torque_nm", label: "True torque" },
  "actual_current A": { key: "current_a", label: "True peak current", factor: Math.SQRT2 },
  "link_voltage V": { key: "link_v", label: "True link voltage" },
};

export function channelOf(axis: Axis, entry: Entry): Channel {
  const inTurns = isPosition(entry);
  const unit = inTurns ? "rev" : prettyUnit(entry.unit);
  return {
    entry,
    label: entry.index === PLAIN_SIGNALS ? entry.name : fullName(entry),
    unit,
    factor: inTurns ? 1 / axis.unitsPerRev.peek() : 1,
    truth: TRUTHS[`${entry.signal ?? ""} ${unit}`],
  };
}

/** The plain signals first, then the profile's objects, then the model's. */
export function recordable(axis: Axis): Entry[] {
  const rank = (entry: Entry) => (entry.index === PLAIN_SIGNALS ? 0 : entry.index >= 0x6000 ? 1 : 2);
  const canRecord = (entry: Entry) => entry.index === PLAIN_SIGNALS || entry.tx_mappable || entry.rx_mappable;
  return axis.drive.dictionary.entries
    .filter(
      (entry) =>
        canRecord(entry) && entry.axis === axis.number && !entry.group && !entry.stored_only && entry.bytes <= 4,
    )
    .sort((a, b) => rank(a) - rank(b));
}

export function usualChannels(axis: Axis): Entry[] {
  const plain = (name: string) =>
    axis.drive.dictionary.all(name, axis.number).find((entry) => entry.index === PLAIN_SIGNALS) ?? [];
  const usual = ["actual_velocity", "demand_velocity", "following_error", "actual_torque"].flatMap(plain);
  return usual.length ? usual : recordable(axis).slice(0, 1);
}
