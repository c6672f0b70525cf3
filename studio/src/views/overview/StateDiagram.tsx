// CiA 402's state machine. The labels are controlwords.
import { State, type Tone } from "../../model/cia402";

const WIDTH = 132;
const HEIGHT = 26;
const NODES: [state: string, x: number, y: number][] = [
  [State.notReady, 28, 2],
  [State.disabled, 28, 54],
  [State.ready, 28, 106],
  [State.switchedOn, 28, 158],
  [State.enabled, 28, 210],
  [State.faultReaction, 206, 2],
  [State.fault, 206, 54],
  [State.quickStop, 206, 210],
];

const ARROWS: [path: string, label?: string, x?: number, y?: number][] = [
  ["M94 28V53"],
  ["M76 80V105", "06h", 61, 97],
  ["M76 132V157", "07h", 61, 149],
  ["M76 184V209", "0Fh", 61, 201],
  ["M112 106V81", "00h", 127, 97],
  ["M112 158V133", "06h", 127, 149],
  ["M112 210V185", "07h", 127, 201],
  ["M28 223H17V119H27"],
  ["M28 229H6V67H27"],
  ["M160 217H205", "02h", 183, 212],
  ["M206 229H161", "0Fh", 183, 241],
  ["M272 210V130H183V74H161", "00h, or at rest", 228, 143],
  ["M272 28V53"],
  ["M206 62H161", "80h", 183, 57],
  ["M178 15H205", "fault", 186, 10],
];

export function StateDiagram({ state, tone }: { state: string; tone: Tone }) {
  return (
    <svg class="state-diagram" viewBox="0 0 340 244" role="img" aria-label={`The state is ${state}`}>
      <marker id="arrow" viewBox="0 0 8 8" refX={8} refY={4} markerWidth={6} markerHeight={6} orient="auto">
        <path d="M0 0L8 4L0 8z" />
      </marker>
      {ARROWS.map(([path, label, x, y]) => (
        <g class="arrow">
          <path d={path} marker-end="url(#arrow)" />
          {label && (
            <text x={x} y={y}>
              {label}
            </text>
          )}
        </g>
      ))}
      {NODES.map(([name, x, y]) => (
        <g class={`node ${name === state ? `lit ${tone}` : ""}`} transform={`translate(${x} ${y})`}>
          <rect width={WIDTH} height={HEIGHT} rx={5} />
          <text x={WIDTH / 2} y={HEIGHT / 2 + 3.5}>
            {name}
          </text>
        </g>
      ))}
    </svg>
  );
}
