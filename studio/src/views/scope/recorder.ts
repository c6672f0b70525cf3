// Runs the drive's recorder and collects its samples. It goes on while another view is shown.
import { signal } from "@preact/signals";
import { get, post } from "../../api/http";
import type { Entry } from "../../model/dictionary";
import type { Axis } from "../../state/axis";
import { complain } from "../../state/notice";
import { poll } from "../../state/poll";
import { isVirtual } from "../../state/rig";
import { perAxis } from "../../state/selection";
import { type Channel, channelOf, usualChannels } from "./channels";

export const TICK_S = 62.5e-6;
export const RECORD_WORDS = 2048;
const INTERVAL_MS = 60;

export interface Setup {
  entries: Entry[];
  ticks: number;
  triggerChannel: number;
  edge: "none" | "rising" | "falling" | "either";
  level: number;
  preTriggerPercent: number;
}

export interface Series {
  label: string;
  unit: string;
  colour: string;
  isTruth: boolean;
  /** Null where a rolling record was overwritten before it could be read. */
  values: (number | null)[];
}

export interface Capture {
  timesS: number[];
  intervalS: number;
  triggered: boolean;
  series: Series[];
}

type Samples = (number | null)[][];

interface Reply {
  state: "idle" | "filling" | "armed" | "triggered" | "rolling" | "done" | "bad-channel";
  interval_s: number;
  depth: number;
  taken: number;
  trigger: number | null;
  first: number;
  samples: Samples;
  truth: Record<string, Samples[number] | undefined>;
}

function seriesOf(channels: Channel[], columns: Samples): Series[] {
  const scaled = (values: Samples[number] = [], factor: number, offset = 0) =>
    values.map((value) => (typeof value === "number" ? value * factor + offset : null));
  let nextTruth = channels.length;
  return channels.flatMap(({ label, unit, factor, truth }, n) => {
    const believed = { label, unit, colour: `trace-${n + 1}`, isTruth: false, values: scaled(columns[n], factor) };
    const plant = truth && columns[nextTruth++];
    if (!plant) return [believed];
    const at = plant.findIndex((value) => value !== null);
    const offset = truth.aligned ? (believed.values[at] ?? 0) - (plant[at] ?? 0) : 0;
    return [
      believed,
      {
        ...believed,
        label: truth.label,
        colour: "truth",
        isTruth: true,
        values: scaled(plant, truth.factor ?? 1, offset),
      },
    ];
  });
}

/** The newest `depth` samples of each column. */
class Window {
  columns: Samples = [];
  next = 0;

  constructor(private readonly truthKeys: string[]) {}

  add({ first, depth, samples, truth }: Reply): boolean {
    const count = samples[0]?.length ?? 0;
    if (!count) return false;
    const lost = Array<null>(this.columns.length ? Math.min(first - this.next, depth) : 0).fill(null);
    this.columns = [...samples, ...this.truthKeys.map((key) => truth[key] ?? [])].map((fresh, n) =>
      [...(this.columns[n] ?? []), ...lost, ...fresh].slice(-depth),
    );
    this.next = first + count;
    return true;
  }
}

export class Recorder {
  readonly setup;
  readonly state = signal<Reply["state"]>("idle");
  readonly capture = signal<Capture | null>(null);
  private stopReading?: () => void;

  constructor(private readonly axis: Axis) {
    const entries = usualChannels(axis);
    this.setup = signal<Setup>({
      entries,
      ticks: 32,
      triggerChannel: 0,
      edge: "rising",
      level: 30,
      preTriggerPercent: 20,
    });
  }

  change(part: Partial<Setup>): void {
    this.setup.value = { ...this.setup.peek(), ...part };
  }

  async start(command: "arm" | "roll", repeat = false): Promise<void> {
    const { entries, ticks, triggerChannel, edge, level, preTriggerPercent } = this.setup.peek();
    const channels = entries.map((entry) => channelOf(this.axis, entry));
    const truthKeys = isVirtual.peek() ? channels.flatMap(({ truth }) => truth?.key ?? []) : [];
    this.stopReading?.();
    await this.send({
      command,
      channels: entries.map((entry) => entry.address),
      ticks_per_sample: ticks,
      trigger_channel: triggerChannel + 1,
      edge,
      level: level / (channels[triggerChannel]?.factor ?? 1),
      pre_trigger_percent: edge === "none" ? 0 : preTriggerPercent,
      truth: [...new Set(truthKeys)],
    });
    this.state.value = command === "roll" ? "rolling" : "filling";
    const window = new Window(truthKeys);
    this.stopReading?.();
    this.stopReading = poll(INTERVAL_MS, async (wanted) => {
      const reply = this.axis.drive.answers ? await get<Reply>(`axes/${this.axis.id}/scope?from=${window.next}`) : null;
      if (!reply || !wanted()) return;
      const fresh = window.add(reply);
      if (fresh) this.show(channels, window, reply, command === "arm");
      if (reply.state === "done" && fresh && window.next < reply.taken) return;
      this.state.value = reply.state;
      if (reply.state === "bad-channel") complain(new Error("the drive cannot record one of these channels"));
      if (["done", "idle", "bad-channel"].includes(reply.state)) this.stopReading?.();
      if (reply.state === "done" && repeat) await this.start(command, repeat).catch(complain);
    });
  }

  async force(): Promise<void> {
    await this.send({ command: "force" });
  }

  async stop(): Promise<void> {
    this.stopReading?.();
    this.state.value = "idle";
    await this.send({ command: "stop" });
  }

  private send(body: object): Promise<unknown> {
    return post(`axes/${this.axis.id}/scope`, body);
  }

  private show(channels: Channel[], { columns, next }: Window, reply: Reply, triggered: boolean): void {
    const first = next - (columns[0]?.length ?? 0);
    const zero = triggered ? (reply.trigger ?? first) : next - 1;
    const timesS = (columns[0] ?? []).map((_, n) => (first + n - zero) * reply.interval_s);
    this.capture.value = { timesS, intervalS: reply.interval_s, triggered, series: seriesOf(channels, columns) };
  }
}

export const recorderOf = perAxis((axis) => new Recorder(axis));
