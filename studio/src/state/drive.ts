// One drive's objects. Those that are on the screen are read together, in one request a round.
import { signal, type Signal } from "@preact/signals";
import { get, post } from "../api/http";
import type { Description, Refusal, Value } from "../api/types";
import { Dictionary, type Entry } from "../model/dictionary";
import { linkFailure, refreshStatus, status } from "./rig";

const MAX_OBJECTS_A_REQUEST = 1024;
const SETTINGS_INTERVAL_MS = 1000;

export type Write = [Entry, Value];

export class Drive {
  private readonly values = new Map<Entry, Signal<Value | null>>();
  private readonly watchers = new Map<Entry, number>();
  private readonly readAtMs = new Map<Entry, number>();
  private readonly looks = new Set<Promise<unknown>>();
  private writeCount = 0;
  private leftAlone = false;

  private constructor(
    readonly number: number,
    readonly dictionary: Dictionary,
  ) {}

  static async open(number: number): Promise<Drive> {
    return new Drive(number, new Dictionary(await get<Description>(`drives/${number}/dictionary`)));
  }

  get description(): Description {
    return this.dictionary.description;
  }

  get answers(): boolean {
    return !this.leftAlone && !linkFailure.peek() && status.peek()?.drives[this.number - 1]?.powered === true;
  }

  /** A request of the page's own, which is left out while the drive cannot answer. */
  async look<T>(ask: () => Promise<T>): Promise<T | undefined> {
    if (!this.answers) return undefined;
    const answer = ask();
    this.looks.add(answer);
    return answer.finally(() => this.looks.delete(answer));
  }

  /** For an action that silences the drive: no look is under way meanwhile, so none fails. */
  async interrupt(route: string, body?: object): Promise<void> {
    this.leftAlone = true;
    try {
      await Promise.allSettled(this.looks);
      await this.post(route, body);
      await refreshStatus();
    } finally {
      this.leftAlone = false;
      this.forget();
    }
  }

  /** The last value that was read; null before that. */
  value(entry: Entry): Signal<Value | null> {
    const known = this.values.get(entry) ?? signal(null);
    this.values.set(entry, known);
    return known;
  }

  /** Keeps the values fresh, until the returned function is called. */
  watch(entries: Entry[]): () => void {
    const count = (entry: Entry, change: number) => {
      const watchers = (this.watchers.get(entry) ?? 0) + change;
      if (watchers) this.watchers.set(entry, watchers);
      else this.watchers.delete(entry);
      // A reading that is no longer followed must not come back later as if it were fresh.
      if (!watchers && entry.default === null) this.value(entry).value = null;
    };
    for (const entry of entries) count(entry, 1);
    return () => entries.forEach((entry) => count(entry, -1));
  }

  /** Readings come every round, and settings less often. */
  async refresh(): Promise<void> {
    const staleMs = performance.now() - SETTINGS_INTERVAL_MS;
    const isDue = (entry: Entry) => entry.default === null || (this.readAtMs.get(entry) ?? -Infinity) < staleMs;
    await this.look(() => this.read([...this.watchers.keys()].filter((entry) => entry.readable && isDue(entry))));
  }

  /** For when any setting may have changed. */
  forget(): void {
    this.readAtMs.clear();
  }

  async read(entries: Entry[]): Promise<(Value | null)[]> {
    const all: (Value | null)[] = [];
    for (let first = 0; first < entries.length; first += MAX_OBJECTS_A_REQUEST) {
      const part = entries.slice(first, first + MAX_OBJECTS_A_REQUEST);
      const writesBefore = this.writeCount;
      const { values } = await this.post<{ values: (Value | null)[] }>("read", {
        objects: part.map((entry) => entry.address),
      });
      all.push(...values);
      if (writesBefore !== this.writeCount) continue; // it may be older than what was written
      part.forEach((entry, n) => {
        this.value(entry).value = values[n] ?? null;
        this.readAtMs.set(entry, performance.now());
      });
    }
    return all;
  }

  async readNumber(entry: Entry): Promise<number> {
    const [value] = await this.read([entry]);
    if (typeof value !== "number") throw new Error(`${entry.address} could not be read`);
    return value;
  }

  /** Writes in order, and throws at the first that the drive refuses. */
  async write(writes: Write[], lease?: string): Promise<void> {
    const { written, refused } = await this.post<{ written: number; refused: Refusal[] }>("write", {
      writes: writes.map(([entry, value]) => [entry.address, value]),
      lease,
    });
    this.writeCount++;
    for (const [entry, value] of writes.slice(0, written)) if (entry.readable) this.value(entry).value = value;
    this.forget();
    if (refused[0]) throw new Error(refused[0].error);
  }

  post<Reply = unknown>(route: string, body?: object): Promise<Reply> {
    return post<Reply>(`drives/${this.number}/${route}`, body);
  }
}
