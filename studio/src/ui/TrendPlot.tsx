import { TREND_S, trend } from "../state/trend";
import { Plot } from "./Plot";

/** Position, speed and torque as the page has seen them. */
export function TrendPlot() {
  const points = trend.value;
  const nowS = points.at(-1)?.timeS ?? 0;
  const shared = { x: points.map((point) => point.timeS - nowS), xSpan: [-TREND_S, 0] as [number, number] };
  const trace = (colour: string, values: (number | null)[]) => [{ label: "", colour, values }];
  return (
    <div class="lanes">
      <Plot
        {...shared}
        title="Position, rev"
        leastRange={0.1}
        traces={trace(
          "trace-1",
          points.map((p) => p.positionRev),
        )}
      />
      <Plot
        {...shared}
        title="Speed, rpm"
        leastRange={50}
        traces={trace(
          "trace-2",
          points.map((p) => p.speedRpm),
        )}
      />
      <Plot
        {...shared}
        title="Torque, Nm"
        xUnit="s"
        leastRange={0.2}
        traces={trace(
          "trace-3",
          points.map((p) => p.torqueNm),
        )}
      />
    </div>
  );
}
