// uPlot, fitted to its box and to the theme.
import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { sequence, significant } from "../model/format";
import { isDark, themeColour } from "../state/theme";

interface Trace {
  label: string;
  /** A variable of the theme. */
  colour: string;
  dashed?: boolean;
  values: (number | null)[];
}

/** A line across the plot, at x or at y. */
export interface Marker {
  x?: number;
  y?: number;
  label?: string;
  colour?: string;
}

export type Span = [number, number];

interface Props {
  /** What the y axis shows, with its unit. */
  title: string;
  x: number[];
  /** The x axis has numbers only if this is given. */
  xUnit?: string;
  xSpan?: Span | undefined;
  logarithmic?: boolean;
  /** The y axis spans at least this much, so that noise does not look like a signal. */
  leastRange?: number;
  traces: Trace[];
  markers?: Marker[];
  onZoom?: (span: Span | undefined) => void;
  onPick?: (x: number, shift: boolean) => void;
}

const FONT_PX = 11;
const Y_AXIS_PX = 58;

function drawMarkers(plot: uPlot, markers: Marker[]): void {
  const { ctx, bbox } = plot;
  const px = devicePixelRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.font = `${FONT_PX * px}px ${themeColour("font")}`;
  ctx.lineWidth = px;
  ctx.textBaseline = "bottom";
  ctx.setLineDash([4 * px, 3 * px]);
  let labels = 0;
  for (const { x, y, label, colour = "muted" } of markers) {
    ctx.strokeStyle = ctx.fillStyle = themeColour(colour);
    const left = x === undefined ? bbox.left : Math.round(plot.valToPos(x, "x", true)) + 0.5;
    const top = y === undefined ? bbox.top : Math.round(plot.valToPos(y, "y", true)) + 0.5;
    ctx.beginPath();
    ctx.moveTo(left, top);
    ctx.lineTo(x === undefined ? left + bbox.width : left, y === undefined ? top + bbox.height : top);
    ctx.stroke();
    if (!label) continue;
    const fits = left + ctx.measureText(label).width + 8 * px < bbox.left + bbox.width;
    ctx.textAlign = fits ? "left" : "right";
    ctx.fillText(label, left + (fits ? 4 : -4) * px, bbox.top + bbox.height - (3 + 13 * (labels++ % 3)) * px);
  }
  ctx.restore();
}

function yRange(low: number | null, high: number | null, least: number): Span {
  const middle = ((low ?? 0) + (high ?? 0)) / 2;
  const half = 0.56 * Math.max((high ?? 0) - (low ?? 0), least) || Math.abs(middle) * 0.05 || 1;
  return [middle - half, middle + half];
}

function options(latest: { current: Props }): uPlot.Options {
  const { traces, xUnit, logarithmic = false, onZoom, onPick } = latest.current;
  const axis = {
    stroke: themeColour("muted"),
    font: `${FONT_PX}px ${themeColour("font")}`,
    grid: { stroke: themeColour("grid"), width: 1 },
    ticks: { show: false },
    gap: 4,
  };
  const labels = (unit: string) => (_: uPlot, ticks: (number | null)[]) =>
    ticks.map((tick) => (tick === null || !unit ? "" : `${significant(tick, 7)} ${unit}`.trim()));
  const oneTwoFive = (_: uPlot, __: number, low: number, high: number) =>
    sequence(8)
      .flatMap((decade) => [1, 2, 5].map((digit) => digit * 10 ** (decade - 3)))
      .filter((tick) => tick >= low && tick <= high);
  return {
    width: 100,
    height: 100,
    padding: [4, 24, xUnit ? 0 : 4, 0],
    legend: { show: false },
    cursor: {
      show: Boolean(onZoom ?? onPick),
      y: false,
      points: { show: false },
      drag: { x: Boolean(onZoom), setScale: false, dist: 5 },
    },
    scales: {
      // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- uPlot's enum exists only as a type
      x: { time: false, distr: logarithmic ? 3 : 1, range: (_, low, high) => [low, high] },
      y: { range: (_, low, high) => yRange(low, high, latest.current.leastRange ?? 0) },
    },
    axes: [
      {
        ...axis,
        size: xUnit ? 22 : 0,
        space: logarithmic ? 4 : 90,
        values: labels(xUnit ?? ""),
        ...(logarithmic && { splits: oneTwoFive, filter: (_: uPlot, ticks: number[]) => ticks }),
      },
      { ...axis, size: Y_AXIS_PX, space: 20, values: labels(" ") },
    ],
    series: [
      {},
      ...traces.map(({ colour, dashed }) => ({
        stroke: themeColour(colour),
        width: dashed ? 1.25 : 1.5,
        dash: dashed ? [5, 4] : [],
        points: { show: false },
      })),
    ],
    hooks: {
      draw: [(plot) => drawMarkers(plot, latest.current.markers ?? [])],
      setSelect: [
        (plot) => {
          const { left, width } = plot.select;
          if (width > 0) latest.current.onZoom?.([plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
          plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
        },
      ],
    },
  };
}

function show(plot: uPlot, { x, traces, xSpan }: Props): void {
  plot.batch(() => {
    plot.setData([x, ...traces.map((trace) => trace.values)], false);
    const [min, max] = xSpan ?? [x[0] ?? 1, x.at(-1) ?? 10];
    plot.setScale("x", { min, max: max > min ? max : min + 1 });
  });
}

export function Plot(props: Props) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const latest = useRef(props);
  latest.current = props;
  const shape = JSON.stringify([props.traces.map(({ colour, dashed }) => [colour, dashed]), props.xUnit]);

  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return;
    const made = new uPlot(options(latest), undefined, element);
    plot.current = made;
    made.over.addEventListener("click", (event) => {
      latest.current.onPick?.(made.posToVal(event.offsetX, "x"), event.shiftKey);
    });
    made.over.addEventListener("dblclick", () => latest.current.onZoom?.(undefined));
    const observer = new ResizeObserver(() =>
      made.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    observer.observe(element);
    return () => {
      observer.disconnect();
      made.destroy();
    };
  }, [shape, isDark.value, props.logarithmic]);
  useLayoutEffect(() => {
    if (plot.current) show(plot.current, props);
  });

  return (
    <figure class="plot" aria-label={props.title}>
      <figcaption>
        <b>{props.title}</b>
        {props.traces.map(({ label, colour, dashed }) => label && <Key {...{ label, colour, dashed }} />)}
      </figcaption>
      <div ref={box} class="canvas" />
    </figure>
  );
}

export function Key({ label, colour, dashed }: Omit<Trace, "values">) {
  return (
    <span class="key">
      <i class={dashed ? "dashed" : undefined} style={{ borderColor: `var(--${colour})` }} />
      {label}
    </span>
  );
}
