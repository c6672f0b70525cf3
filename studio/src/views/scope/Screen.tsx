// The traces, in one lane for each unit, with zoom, cursors and the spectrum.
import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import { toCsv } from "../../model/csv";
import { clamp } from "../../model/format";
import { isVirtual } from "../../state/rig";
import { useAxis } from "../../state/selection";
import { saveFile } from "../../ui/files";
import { Button, Check, Empty, Segments } from "../../ui/parts";
import { type Marker, Plot, type Span } from "../../ui/Plot";
import { spectrum } from "./analysis";
import { CursorSliders, Measurements } from "./Measurements";
import type { Capture, Recorder, Series } from "./recorder";

const MS_PER_S = 1000;
const FEWEST_SAMPLES = 8;
const DOMAINS: [boolean, string][] = [
  [false, "Time"],
  [true, "Spectrum"],
];

function csvOf({ timesS }: Capture, series: Series[]): Blob {
  const heading = ["time (s)", ...series.map(({ label, unit }) => (unit ? `${label} (${unit})` : label))];
  const rounded = (value: number | null | undefined) => value && Number(value.toPrecision(12));
  return toCsv([heading, ...timesS.map((time, n) => [time, ...series.map(({ values }) => values[n])].map(rounded))]);
}

/** Objects with no unit have nothing in common, so each gets a lane. */
function lanesOf(series: Series[]): Series[][] {
  const laneOf = ({ unit, label, isTruth }: Series) => unit || `${label} ${String(isTruth)}`;
  return [...new Set(series.map(laneOf))].map((lane) => series.filter((one) => laneOf(one) === lane));
}

function Traces({ capture, series, inFrequency }: { capture: Capture; series: Series[]; inFrequency: boolean }) {
  const last = capture.timesS.length - 1;
  const [zoom, setZoom] = useState<Span | undefined>();
  const [chosen, setCursors] = useState<Span | undefined>();
  const within = ([a, b]: Span): Span => [clamp(Math.round(a), 0, last), clamp(Math.round(b), 0, last)];
  const [from, to] = within(zoom && zoom[0] < last ? zoom : [0, last]);
  const cursors = within(chosen ?? [last / 4, (3 * last) / 4]);

  const timesMs = capture.timesS.map((time) => time * MS_PER_S);
  const msAt = (sample: number) => timesMs[sample] ?? 0;
  const sampleAt = (ms: number) => (ms - msAt(0)) / (capture.intervalS * MS_PER_S);
  const show = (middle: number, width: number) => {
    const half = clamp(width, Math.min(FEWEST_SAMPLES, last), last) / 2;
    const centre = clamp(middle, half, last - half);
    setZoom(width >= last ? undefined : [centre - half, centre + half]);
  };
  const [middle, width] = [(from + to) / 2, to - from];
  const spectra = useMemo(
    () =>
      new Map(
        inFrequency ? series.map((one) => [one, spectrum(one.values.slice(from, to + 1), capture.intervalS)]) : [],
      ),
    [capture, series.length, inFrequency, from, to],
  );
  const markers: Marker[] = [
    ...(capture.triggered ? [{ x: 0, label: "T", colour: "warn" }] : []),
    { x: msAt(cursors[0]), label: "A" },
    { x: msAt(cursors[1]), label: "B" },
  ];
  const inTime = {
    x: timesMs,
    xSpan: [msAt(from), msAt(to)] as Span,
    markers,
    onZoom: (span?: Span) =>
      span ? show(sampleAt((span[0] + span[1]) / 2), sampleAt(span[1]) - sampleAt(span[0])) : setZoom(undefined),
    onPick: (ms: number, shift: boolean) => setCursors(shift ? [cursors[0], sampleAt(ms)] : [sampleAt(ms), cursors[1]]),
  };
  const lanes = lanesOf(series);
  return (
    <>
      <div class="lanes">
        {lanes.map((lane, n) => {
          const unit = lane[0]?.unit || "counts";
          const traces = lane.map((one) => ({
            ...one,
            dashed: one.isTruth,
            values: spectra.get(one)?.db ?? one.values,
          }));
          const xUnit = n === lanes.length - 1 ? (inFrequency ? "Hz" : "ms") : undefined;
          return inFrequency ? (
            <Plot
              key={`${n} Hz`}
              title={`dB of 1 ${unit}`}
              x={[...spectra.values()][0]?.hz ?? []}
              logarithmic
              {...{ traces, xUnit }}
            />
          ) : (
            <Plot key={n} title={unit} {...{ traces, xUnit }} {...inTime} />
          );
        })}
      </div>
      <div class="row">
        <Button label="Zoom in" run={() => show(middle, width / 2)}>
          +
        </Button>
        <Button label="Zoom out" run={() => show(middle, width * 2)}>
          −
        </Button>
        <Button label="Earlier" run={() => show(middle - width / 3, width)}>
          ◂
        </Button>
        <Button label="Later" run={() => show(middle + width / 3, width)}>
          ▸
        </Button>
        <Button run={() => setZoom(undefined)}>Fit</Button>
        <CursorSliders capture={capture} shown={[from, to]} cursors={cursors} set={setCursors} />
      </div>
      <Measurements series={series} shown={[from, to]} cursors={cursors} spectra={spectra} />
    </>
  );
}

export function Screen({ recorder, transport }: { recorder: Recorder; transport: ComponentChildren }) {
  const { drive } = useAxis();
  const [inFrequency, setInFrequency] = useState(false);
  const [withTruth, setWithTruth] = useState(false);
  const capture = recorder.capture.value;
  const series = capture?.series.filter(({ isTruth }) => withTruth || !isTruth) ?? [];
  return (
    <section class="card screen" aria-label="Traces">
      <header>
        <div class="row">{transport}</div>
        <div class="row">
          {isVirtual.value && (
            <Check on={withTruth} set={setWithTruth}>
              Plant truth
            </Check>
          )}
          <Segments label="Domain" options={DOMAINS} value={inFrequency} set={setInFrequency} />
          <Button
            label="Export CSV"
            unless={!capture && "Nothing is recorded yet"}
            run={() => capture && saveFile(drive, "scope.csv", csvOf(capture, series))}
          >
            CSV
          </Button>
        </div>
      </header>
      <div class="body">
        {capture ? (
          <Traces {...{ capture, series, inFrequency }} />
        ) : (
          <Empty title="Nothing is recorded yet">
            Single waits for the trigger, and Roll shows samples as they come. Then drag to zoom, click for cursor A,
            and Shift-click for B.
          </Empty>
        )}
      </div>
    </section>
  );
}
