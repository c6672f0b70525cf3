// A homing method as the standard draws it: the paths above, and the signals that they meet below.
import { sequence } from "../../model/format";
import { FIRST_INDEX, INDEX_PITCH, type Method } from "./methods";

const LEFT = 54;
const SCALE = 2.8;
const PATHS_HEIGHT = 96;
const LEG_GAP = 9;
const SIGNAL_GAP = 19;

const x = (position: number) => LEFT + position * SCALE;

function Path({ points, top }: { points: number[]; top: number }) {
  const [start = 0, ...legs] = points;
  const drawn = legs.map((point, n) => {
    const rightwards = point > (points[n] ?? 0);
    const turn = n < legs.length - 1 ? `a${LEG_GAP / 2} ${LEG_GAP / 2} 0 0 ${Number(rightwards)} 0 ${LEG_GAP}` : "";
    return `H${x(point)}${turn}`;
  });
  const endY = top + Math.max(0, legs.length - 1) * LEG_GAP;
  return (
    <g class="path">
      <path d={`M${x(start)} ${top - 4}v8m0 -4${drawn.join("")}`} />
      <circle cx={x(points.at(-1) ?? 0)} cy={endY} r={3.5} />
    </g>
  );
}

export function MethodPicture({ method }: { method: Method }) {
  const pulses = sequence(8).map((n) => `H${x(FIRST_INDEX + n * INDEX_PITCH)}v-10v10`);
  const signals = [
    ...(method.usesIndex ? [{ name: "Index", path: pulses.join("") }] : []),
    ...method.switches.map(({ name, from, to }) => ({ name, path: `H${x(from)}v-10H${x(to)}v10` })),
  ];
  const homeX = x(method.paths[0]?.at(-1) ?? 0);
  const bottom = PATHS_HEIGHT + 3 * SIGNAL_GAP;
  return (
    <svg class="method" viewBox={`0 0 340 ${bottom + 4}`} role="img" aria-label={method.summary}>
      <line class="home" x1={homeX} x2={homeX} y1={2} y2={bottom} />
      {method.hardStop !== undefined && (
        <rect class="stop" x={x(method.hardStop) - 3} y={20} width={6} height={PATHS_HEIGHT - 30} />
      )}
      {method.paths.map((points, n) => (
        <Path points={points} top={(PATHS_HEIGHT * (n + 0.4)) / method.paths.length - 4} />
      ))}
      {signals.map(({ name, path }, n) => (
        <g class="signal" transform={`translate(0 ${PATHS_HEIGHT + (n + 1) * SIGNAL_GAP})`}>
          <text y={-1}>{name}</text>
          <path d={`M${x(0)} 0${path}H${x(100)}`} />
        </g>
      ))}
    </svg>
  );
}
