// The cursors, and the figures of what is on the screen.
import { duration, significant } from "../../model/format";
import { Table } from "../../ui/parts";
import { Key, type Span } from "../../ui/Plot";
import { peakHz, type Spectrum, summary } from "./analysis";
import type { Capture, Series } from "./recorder";

interface Samples {
  shown: Span;
  cursors: Span;
}

export function CursorSliders({
  capture,
  shown,
  cursors,
  set,
}: Samples & { capture: Capture; set: (at: Span) => void }) {
  const apartS = (cursors[1] - cursors[0]) * capture.intervalS;
  return (
    <>
      {["A", "B"].map((name, n) => {
        const sample = cursors[n] ?? 0;
        const time = duration(capture.timesS[sample] ?? 0);
        return (
          <label class="row grow cursor">
            {name}
            <input
              type="range"
              aria-label={`Cursor ${name}`}
              aria-valuetext={time}
              min={shown[0]}
              max={shown[1]}
              value={sample}
              onInput={(event) => set(cursors.with(n, event.currentTarget.valueAsNumber) as Span)}
            />
            <span>{time}</span>
          </label>
        );
      })}
      <span class="apart">
        Δ {duration(apartS)} <span class="muted">({significant(Math.abs(1 / apartS), 3)} Hz)</span>
      </span>
    </>
  );
}

export function Measurements({
  series,
  shown,
  cursors,
  spectra,
}: Samples & { series: Series[]; spectra: Map<Series, Spectrum> }) {
  const columns = [
    "Channel",
    "Unit",
    ">At A",
    ">At B",
    ">B − A",
    ">Least",
    ">Most",
    spectra.size ? ">Peak, Hz" : ">RMS",
  ];
  return (
    <Table label="Measurements" class="measurements" columns={columns}>
      {series.map((one) => {
        const [a = NaN, b = NaN] = cursors.map((sample) => one.values[sample] ?? NaN);
        const { min, max, rms } = summary(one.values.slice(shown[0], shown[1] + 1));
        const lines = spectra.get(one);
        return (
          <tr>
            <td class="clip">
              <Key label={one.label} colour={one.colour} dashed={one.isTruth} />
            </td>
            <td class="unit clip">{one.unit}</td>
            {[a, b, b - a, min, max, lines ? peakHz(lines) : rms].map((figure) => (
              <td class="number">{significant(figure)}</td>
            ))}
          </tr>
        );
      })}
    </Table>
  );
}
