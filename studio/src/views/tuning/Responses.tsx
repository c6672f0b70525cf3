// The Bode plot with its margins and notches, and the step response.
import { useState } from "preact/hooks";
import { fixed, significant } from "../../model/format";
import { Card, Empty, Segments } from "../../ui/parts";
import { type Marker, Plot, type Span } from "../../ui/Plot";
import { type Curve, type Loop, loopsOf, type TuneResult } from "./result";

const CURVES: [boolean, string][] = [
  [false, "Open velocity loop"],
  [true, "Machine"],
];
const SETTLED = 0.01;

/** Where the phase passes -180 degrees with the gain nearest to the reported margin. */
function gainMarginHz({ loop: { hz, gain_db, phase_deg }, gain_margin_db }: Loop): number | undefined {
  const crossings = hz.slice(1).flatMap((_, n) => {
    const [from = 0, to = 0] = phase_deg.slice(n, n + 2).map((phase) => phase + 180);
    if (from * to > 0 || Math.abs(to - from) > 180) return [];
    const between = ([a = 0, b = 0]: number[]) => a + ((b - a) * from) / (from - to);
    return [{ hz: between(hz.slice(n)), miss: Math.abs(Math.abs(between(gain_db.slice(n))) - (gain_margin_db ?? 0)) }];
  });
  return crossings.sort((a, b) => a.miss - b.miss)[0]?.hz;
}

function marker(x: number | null | undefined, label: string, colour: string): Marker[] {
  return typeof x === "number" ? [{ x, label, colour }] : [];
}

/** The phase wraps, and a line across the wrap would look like a feature. */
function brokenAtWraps(phases: number[]): (number | null)[] {
  return phases.map((phase, n) => (Math.abs(phase - (phases[n - 1] ?? phase)) > 270 ? null : phase));
}

function BodePlots({ result, ofMachine }: { result: TuneResult; ofMachine: boolean }) {
  const now = result.after ?? result.before;
  const curves: { label: string; colour: string; curve: Curve }[] = ofMachine
    ? [{ label: "From current to speed", colour: "trace-3", curve: result.plant }]
    : loopsOf(result).map((one) => ({ ...one, curve: one.loop.loop }));
  const notches = now.notches.flatMap(({ hz, depth_db }) =>
    marker(hz, `Notch ${fixed(hz, 0)} Hz, ${fixed(depth_db, 0)} dB`, "trace-4"),
  );
  const gainMarkers = ofMachine
    ? [
        ...marker(result.antiresonance_hz, `Anti-resonance ${fixed(result.antiresonance_hz, 0)} Hz`, "warn"),
        ...marker(result.resonance_hz, `Resonance ${fixed(result.resonance_hz, 0)} Hz`, "warn"),
      ]
    : [
        { y: 0 },
        ...marker(now.stable ? gainMarginHz(now) : null, `Gain margin ${fixed(now.gain_margin_db, 1)} dB`, "good"),
      ];
  const phaseMarkers = ofMachine
    ? []
    : [{ y: -180 }, ...marker(now.crossover_hz, `Phase margin ${fixed(now.phase_margin_deg, 1)}°`, "good")];
  const x = curves[0]?.curve.hz ?? [];
  return (
    <div class="lanes">
      <Plot
        title={ofMachine ? "Gain, dB of 1 rev/s per A" : "Gain, dB"}
        x={x}
        logarithmic
        traces={curves.map((one) => ({ ...one, values: one.curve.gain_db }))}
        markers={[...gainMarkers, ...notches]}
      />
      <Plot
        title="Phase, degrees"
        x={x}
        xUnit="Hz"
        logarithmic
        traces={curves.map((one) => ({ ...one, label: "", values: brokenAtWraps(one.curve.phase_deg) }))}
        markers={phaseMarkers}
      />
    </div>
  );
}

export function Bode({ result }: { result: TuneResult | null }) {
  const [ofMachine, setOfMachine] = useState(false);
  return (
    <Card
      title="Frequency response"
      class="bode"
      tools={<Segments label="Curve" options={CURVES} value={ofMachine} set={setOfMachine} />}
    >
      {result ? (
        <BodePlots {...{ result, ofMachine }} />
      ) : (
        <Empty title="Not measured yet">Measure draws the loop as it is. Tune also improves it.</Empty>
      )}
    </Card>
  );
}

function StepPlot({ result }: { result: TuneResult }) {
  const [xSpan, setSpan] = useState<Span | undefined>();
  const steps = loopsOf(result).flatMap(({ loop, ...rest }) => (loop.step ? [{ ...rest, ...loop.step }] : []));
  const [first] = steps;
  if (!first) return <Empty title="No step was made, since the loop is unstable" />;
  // The records have different intervals, so each is interpolated at the times of both.
  const timesMs = steps.flatMap(({ position, interval_s }) => position.map((_, n) => n * interval_s * 1000));
  const x = [...new Set(timesMs)].sort((a, b) => a - b);
  const traces = steps.map(({ label, colour, position, interval_s }) => {
    const values = x.map((ms) => {
      const at = ms / 1000 / interval_s;
      const [a, b] = [position[Math.floor(at)], position[Math.ceil(at)]];
      return a === undefined || b === undefined ? null : 100 * (a + (b - a) * (at % 1));
    });
    return { label, colour, values };
  });
  const slowestMs = Math.max(
    ...loopsOf(result).map(({ loop }) => (loop.step ? (loop.settling_s ?? Infinity) * 1000 : 0)),
  );
  const markers = [{ y: 100 * (1 - SETTLED) }, { y: 100 * (1 + SETTLED) }];
  return (
    <div class="lanes">
      <Plot
        title={`Position, % of ${significant(first.size_rev)} rev`}
        xUnit="ms"
        xSpan={xSpan ?? [0, Math.min(x.at(-1) ?? 0, 1.5 * slowestMs)]}
        onZoom={setSpan}
        {...{ x, traces, markers }}
      />
    </div>
  );
}

export function StepResponse({ result }: { result: TuneResult | null }) {
  return (
    <Card title="Step response" class="step">
      {result ? <StepPlot result={result} /> : <Empty title="Not measured yet" />}
    </Card>
  );
}
