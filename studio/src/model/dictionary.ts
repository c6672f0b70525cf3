// A drive's objects, found by address or by what they mean.
import type { Description, FaultType, ObjectRow } from "../api/types";
import { addressOf } from "./format";

export interface Entry extends ObjectRow {
  address: string;
  /** The name of the array or record that it is part of. */
  parent: string | null;
  readable: boolean;
  writable: boolean;
}

const SECOND_AXIS_OFFSET = 0x800;

export class Dictionary {
  readonly entries: Entry[] = [];
  private readonly byAddress = new Map<string, Entry>();
  private readonly bySignal = new Map<string, Entry[]>();

  constructor(readonly description: Description) {
    let head: ObjectRow | undefined;
    for (const row of description.objects) {
      if (row.group) head = row;
      const entry: Entry = {
        ...row,
        address: addressOf(row),
        parent: !row.group && head?.index === row.index ? head.name : null,
        readable: row.access !== "wo",
        writable: row.access.includes("w"),
      };
      this.entries.push(entry);
      this.byAddress.set(entry.address, entry);
      if (!row.signal) continue;
      const bound = this.bySignal.get(row.signal) ?? [];
      bound.push(entry);
      this.bySignal.set(row.signal, bound);
    }
  }

  at(index: number, sub = 0): Entry | undefined {
    return this.byAddress.get(addressOf({ index, sub }));
  }

  named(address: string): Entry | undefined {
    return this.byAddress.get(address);
  }

  /** Every object that is bound to a signal; on one axis, if that is given. */
  all(signal: string, axis?: number): Entry[] {
    return (this.bySignal.get(signal) ?? []).filter((entry) => axis === undefined || entry.axis === axis);
  }

  /** Where several objects show one signal, the profile's own is taken, or else a writable one. */
  find(signal: string, axis: number, element = 0): Entry | undefined {
    const bound = this.all(signal, axis).filter((entry) => entry.element === element);
    return bound.find((entry) => entry.index >= 0x6000) ?? bound.find((entry) => entry.writable) ?? bound[0];
  }

  /** A CiA 402 object of an axis: 800h further on, or a sub-index for each axis, or one that the axes share. */
  profile(index: number, axis: number): Entry | undefined {
    const own = this.at(index + (axis - 1) * SECOND_AXIS_OFFSET) ?? this.at(index);
    return own?.group ? this.at(own.index, axis) : own;
  }

  fault(code: number): FaultType | undefined {
    return this.description.faults.find((fault) => fault.code === code);
  }
}

export function fullName(entry: Entry): string {
  return entry.parent ? `${entry.parent}: ${entry.name}` : entry.name;
}

/** The object's value as the core knows it, such as a homing method's number in CiA 402. */
export function toCore(entry: Entry, value: number): number {
  return entry.meanings?.find(([own]) => own === value)?.[1] ?? value;
}

export function fromCore(entry: Entry, core: number): number | undefined {
  return entry.meanings ? entry.meanings.find(([, meaning]) => meaning === core)?.[0] : core;
}
