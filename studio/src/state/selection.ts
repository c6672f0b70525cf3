// Which axis and view are shown. The address keeps both, as in #/1.2/scope.
import { computed, effect, signal } from "@preact/signals";
import { createContext } from "preact";
import { useContext, useEffect } from "preact/hooks";
import type { Entry } from "../model/dictionary";
import { Axis, axisId } from "./axis";
import { Drive } from "./drive";
import { complain } from "./notice";
import { poll } from "./poll";
import { status } from "./rig";

const VALUES_INTERVAL_MS = 120;
const AXIS_INTERVAL_MS = 500;

const hash = signal(location.hash);
const route = computed(() => /^#\/(\d+)(?:\.(\d+))?\/([\w-]+)$/.exec(hash.value));
const driveCount = computed(() => status.value?.drives.length ?? 0);
const driveNumber = computed(() => {
  const number = Number(route.value?.[1]);
  return number >= 1 && number <= driveCount.value ? number : 1;
});
const axisNumber = computed(() => Math.max(1, Number(route.value?.[2] ?? 1)));

export const selectedId = computed(() => axisId(driveNumber.value, axisNumber.value));
export const viewName = computed(() => route.value?.[3] ?? "overview");
/** Null while its dictionary is on its way. */
export const selected = signal<Axis | null>(null);

export function linkTo(id: string, view: string): string {
  return `#/${id}/${view}`;
}

const drives = new Map<number, Drive>();
const axes = new Map<string, Axis>();

async function openAxis(number: number, index: number): Promise<Axis> {
  const drive = drives.get(number) ?? (await Drive.open(number));
  drives.set(number, drive);
  const axis = axes.get(axisId(number, index)) ?? new Axis(drive, index);
  axes.set(axis.id, axis);
  await axis.refresh();
  return axis;
}

export function followSelection(): void {
  addEventListener("hashchange", () => (hash.value = location.hash));
  effect(() => {
    if (!driveCount.value) return;
    const [number, index] = [driveNumber.value, axisNumber.value];
    selected.value = null;
    const stop = poll(AXIS_INTERVAL_MS, async (wanted) => {
      const axis = await openAxis(number, index).catch((error: unknown) => {
        if (!selected.peek()) complain(error);
      });
      if (axis && wanted()) selected.value = axis;
    });
    return stop;
  });
  poll(VALUES_INTERVAL_MS, async () => selected.peek()?.drive.refresh());
}

export const AxisContext = createContext<Axis | null>(null);

export function useAxis(): Axis {
  const axis = useContext(AxisContext);
  if (!axis) throw new Error("a view is shown only with an axis");
  return axis;
}

/** Keeps these objects fresh while the component is shown, and gives a function that reads one as a number. */
export function useNumbers(entries: (Entry | undefined)[]): (entry: Entry | undefined) => number | undefined {
  const { drive } = useAxis();
  const present = entries.filter((entry) => entry !== undefined);
  useEffect(() => drive.watch(present), [drive, present.map((entry) => entry.address).join()]);
  return (entry) => {
    const value = entry && drive.value(entry).value;
    return typeof value === "number" ? value : undefined;
  };
}

export function useNumber(entry: Entry | undefined): number | undefined {
  return useNumbers([entry])(entry);
}

/** State that a view keeps for each axis, also while another view is shown. */
export function perAxis<T>(create: (axis: Axis) => T): (axis: Axis) => T {
  const kept = new Map<Axis, T>();
  return (axis) => {
    const state = kept.get(axis) ?? create(axis);
    kept.set(axis, state);
    return state;
  };
}
