// Figures and spectra of recorded samples.

export interface Spectrum {
  hz: number[];
  /** A sine's amplitude, in dB of the channel's unit. */
  db: number[];
}

const FLOOR_DB = -160;

export function summary(values: (number | null)[]): { min: number; max: number; mean: number; rms: number } {
  const known = values.filter((value) => value !== null);
  const meanOf = (of: (value: number) => number) => known.reduce((sum, value) => sum + of(value), 0) / known.length;
  return {
    min: Math.min(...known),
    max: Math.max(...known),
    mean: meanOf((value) => value),
    rms: Math.sqrt(meanOf((value) => value * value)),
  };
}

/** Without the mean, and under a Hann window. A record is short and of any length, so Goertzel's recurrence will do. */
export function spectrum(values: (number | null)[], intervalS: number): Spectrum {
  const count = values.length;
  const { mean } = summary(values);
  const windowed = Float64Array.from(
    values,
    (value, n) => ((value ?? mean) - mean) * (1 - Math.cos((2 * Math.PI * n) / count)),
  );
  const result: Spectrum = { hz: [], db: [] };
  for (let line = 1; line < count / 2; line++) {
    const turn = 2 * Math.cos((2 * Math.PI * line) / count);
    let last = 0;
    let before = 0;
    for (let n = 0; n < count; n++) {
      const next = (windowed[n] ?? 0) + turn * last - before;
      before = last;
      last = next;
    }
    const amplitude = (2 / count) * Math.sqrt(Math.max(0, last * last + before * before - turn * last * before));
    result.hz.push(line / (count * intervalS));
    result.db.push(Math.max(20 * Math.log10(amplitude) || FLOOR_DB, FLOOR_DB));
  }
  return result;
}

export function peakHz({ hz, db }: Spectrum): number | undefined {
  const highest = Math.max(...db);
  return highest > FLOOR_DB ? hz[db.indexOf(highest)] : undefined;
}
