// One axis of a drive. A device with no axis has one of these too, so that every view has its drive.
import { computed, signal } from "@preact/signals";
import { get } from "../api/http";
import type { AxisFacts } from "../api/types";
import type { Entry } from "../model/dictionary";
import type { Drive } from "./drive";
import { status } from "./rig";

export function axisId(drive: number, axis: number): string {
  return axis > 1 ? `${drive}.${axis}` : String(drive);
}

export class Axis {
  readonly id: string;
  readonly exists: boolean;
  readonly driveStatus = computed(() => status.value?.drives[this.drive.number - 1]);
  readonly status = computed(() => this.driveStatus.value?.axes[this.number - 1]);
  readonly powered = computed(() => this.driveStatus.value?.powered === true);
  readonly state = computed(() => this.status.value?.state);
  readonly unitsPerRev = signal(1);
  readonly hasMaster = signal(false);

  constructor(
    readonly drive: Drive,
    readonly number: number,
  ) {
    this.id = axisId(drive.number, number);
    this.exists = number <= drive.description.axis_count;
  }

  find(signalName: string, element = 0): Entry | undefined {
    return this.drive.dictionary.find(signalName, this.number, element);
  }

  /** A model may serve a profile object by a hook, with no signal. */
  findProfile(signalName: string, index: number): Entry | undefined {
    const entry = this.find(signalName) ?? this.drive.dictionary.profile(index, this.number);
    return entry?.stored_only ? undefined : entry;
  }

  async refresh(): Promise<void> {
    const facts = this.exists && (await this.drive.look(() => get<AxisFacts>(`axes/${this.id}`)));
    if (!facts) return;
    this.unitsPerRev.value = facts.units_per_rev || 1;
    this.hasMaster.value = facts.master;
  }
}
