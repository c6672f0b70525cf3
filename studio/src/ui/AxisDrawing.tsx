// The axis among its switches and stops. A virtual one is drawn where the plant says it is; a real one where it believes.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Keys } from "../api/types";
import { toneOf } from "../model/cia402";
import { clamp, fixed, sequence, significant } from "../model/format";
import { useKeys } from "../state/keys";
import { isVirtual } from "../state/rig";
import { useAxis, useNumbers } from "../state/selection";

const HEIGHT = 118;
const RAIL_Y = 68;
const LEFT = 116;
const RIGHT_MARGIN = 16;
const PLANT_INTERVAL_MS = 100;

interface Zone {
  name: string;
  kind: "limit" | "switch" | "stop" | "soft";
  from: number;
  to: number;
}

function plantZones(plant: Keys): Zone[] {
  const at = (key: string) => (typeof plant[`${key}_rev`] === "number" ? Number(plant[`${key}_rev`]) : NaN);
  const between = (key: string, name: string): Zone => {
    const ends = [at(`${key}_from`), at(`${key}_to`)];
    return { name, kind: "switch", from: Math.min(...ends), to: Math.max(...ends) };
  };
  const zones: Zone[] = [
    { name: "Limit −", kind: "limit", from: -Infinity, to: at("limit_negative") },
    { name: "Limit +", kind: "limit", from: at("limit_positive"), to: Infinity },
    between("home", "Home"),
    between("probe1", "Probe 1"),
    between("probe2", "Probe 2"),
    { name: "Stop", kind: "stop", from: -Infinity, to: at("stop_negative") },
    { name: "Stop", kind: "stop", from: at("stop_positive"), to: Infinity },
  ];
  return zones.filter(({ from, to }) => from <= to);
}

/** The travel that is drawn: all the zones, and the axis. It grows in jumps, so the scale is steady while the axis moves. */
function travel(zones: Zone[], position: number): [number, number] {
  const edges = zones.flatMap(({ from, to }) => [from, to]).filter(Number.isFinite);
  let [low, high] =
    edges.length > 1 ? [Math.min(...edges), Math.max(...edges)] : [Math.min(-2, ...edges), Math.max(2, ...edges)];
  const margin = Math.max(0.12 * (high - low), 0.25);
  [low, high] = [low - margin, high + margin];
  while (position > high) high += high - low;
  while (position < low) low -= high - low;
  return [low, high];
}

function ticksBetween(low: number, high: number, most: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = ([1, 2, 5].find((factor) => (high - low) / (factor * power) <= most) ?? 10) * power;
  const first = Math.ceil(low / step);
  return sequence(Math.floor(high / step) - first + 1).map((n) => (first + n) * step);
}

function Dial({ turns }: { turns: number }) {
  return (
    <g transform="translate(50 52)">
      <rect class="housing" x={-40} y={-40} width={80} height={80} rx={12} />
      <circle class="face" r={31} />
      {sequence(12).map((n) => (
        <line class="tick" y1={-31} y2={n % 3 ? -28 : -25} transform={`rotate(${n * 30})`} />
      ))}
      <g transform={`rotate(${(turns % 1) * 360})`}>
        <line class="needle" y2={-22} />
        <circle class="hub" r={5} />
      </g>
      <text y={58}>{fixed((turns - Math.floor(turns)) * 360, 1)}°</text>
    </g>
  );
}

function useWidth() {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(600);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(Math.max(300, entry?.contentRect.width ?? 0)));
    if (box.current) observer.observe(box.current);
    return () => observer.disconnect();
  }, []);
  return [box, width] as const;
}

export function AxisDrawing() {
  const axis = useAxis();
  const [box, width] = useWidth();
  const plant = useKeys(isVirtual.value && `axes/${axis.id}/plant`, PLANT_INTERVAL_MS).keys;
  const softLimits = [axis.find("soft_limit", 0), axis.find("soft_limit", 1)];
  const [softLow = 0, softHigh = 0] = softLimits.map(useNumbers(softLimits));
  const unitsPerRev = axis.unitsPerRev.value;
  const believed = (axis.status.value?.position ?? 0) / unitsPerRev;
  const position = Number(plant.load_position_rev ?? believed);

  const zones = plantZones(plant);
  const fullRange = softHigh - softLow > 2 ** 30;
  if (!isVirtual.value && softLow < softHigh && !fullRange)
    zones.push(
      { name: "Software limit", kind: "soft", from: -Infinity, to: softLow / unitsPerRev },
      { name: "Software limit", kind: "soft", from: softHigh / unitsPerRev, to: Infinity },
    );
  const [low, high] = travel(zones, position);
  const right = width - RIGHT_MARGIN;
  const x = (rev: number) => LEFT + ((clamp(rev, low, high) - low) / (high - low)) * (right - LEFT);

  return (
    <div ref={box} class="axis-drawing">
      <svg width={width} height={HEIGHT} role="img" aria-label={`The axis is at ${fixed(position, 3)} rev`}>
        <line class="rail" x1={90} x2={right} y1={RAIL_Y - 16} y2={RAIL_Y - 16} />
        <Dial turns={Number(plant.position_rev ?? believed)} />
        {zones.map(({ name, kind, from, to }) => {
          const isStop = kind === "stop";
          const active = !isStop && position >= from && position <= to;
          return (
            <g class={`zone ${kind} ${active ? "active" : ""}`}>
              <rect
                x={x(from)}
                width={Math.max(2, x(to) - x(from))}
                y={isStop ? 34 : RAIL_Y}
                height={isStop ? 32 : 7}
                rx={1.5}
              />
              <text x={(x(from) + x(to)) / 2} y={isStop ? 29 : RAIL_Y + 19}>
                {name}
              </text>
            </g>
          );
        })}
        <line class="tick" x1={LEFT} x2={right} y1={95} y2={95} />
        {ticksBetween(low, high, (right - LEFT) / 64).map((rev) => (
          <g transform={`translate(${x(rev)} 95)`}>
            <line class="tick" y2={4} />
            <text y={16}>{significant(rev, 6)}</text>
          </g>
        ))}
        <g class={`carriage ${toneOf(axis.state.value ?? "")}`} transform={`translate(${x(position)} ${RAIL_Y - 16})`}>
          <path d="M-17 -11h34v20h-12l-5 7l-5 -7h-12z" />
          <text x={clamp(x(position), LEFT + 24, right - 24) - x(position)} y={-36}>
            {fixed(position, 3)} rev
          </text>
          <line class="tick" y1={-31} y2={-13} />
        </g>
      </svg>
    </div>
  );
}
