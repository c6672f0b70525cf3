// The last seconds of the selected axis, from the status that the page reads anyway.
import { effect, signal } from "@preact/signals";
import { status } from "./rig";
import { selected } from "./selection";

export const TREND_S = 12;
const INTERVAL_S = 0.15;

interface TrendPoint {
  timeS: number;
  positionRev: number;
  speedRpm: number;
  torqueNm: number | null;
}

export const trend = signal<TrendPoint[]>([]);

effect(() => {
  if (!selected.value) trend.value = [];
});

effect(() => {
  const axis = selected.value;
  const now = axis?.status.value;
  const timeS = status.value?.time_s ?? 0;
  if (!axis || !now || Math.abs(timeS - (trend.peek().at(-1)?.timeS ?? -Infinity)) < INTERVAL_S) return;
  const kept = trend.peek().filter((point) => point.timeS > timeS - TREND_S - 1 && point.timeS < timeS);
  const positionRev = now.position / axis.unitsPerRev.peek();
  trend.value = [...kept, { timeS, positionRev, speedRpm: now.speed_rpm, torqueNm: now.torque_nm }];
});
