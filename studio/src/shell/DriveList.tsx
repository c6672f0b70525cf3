// Every axis of the run. The list is one stop for the Tab key, and the arrows move within it.
import { Component } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { DriveStatus, LedStatus } from "../api/types";
import { type Tone, toneOf } from "../model/cia402";
import { clamp } from "../model/format";
import { axisId } from "../state/axis";
import { isVirtual, status } from "../state/rig";
import { linkTo, selectedId, viewName } from "../state/selection";
import { Led } from "../ui/Leds";

const FILTER_FROM = 9;
const KEY_STEPS: Record<string, number | undefined> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};

interface Line {
  id: string;
  model: string;
  bus: string;
  words: string;
  tone: Tone;
  leds: LedStatus[];
}

function linesOf(drive: DriveStatus): Line[] {
  const shared = { model: drive.model, bus: drive.bus_state ?? "", leds: drive.leds.slice(0, 2) };
  const absence = drive.powered ? "No axis" : isVirtual.peek() ? "Off" : "No answer";
  if (!drive.axes.length) return [{ ...shared, id: String(drive.drive), words: absence, tone: "idle" }];
  return drive.axes.map(({ axis, state, fault }) => ({
    ...shared,
    id: axisId(drive.drive, axis),
    words: fault ? `Fault: ${fault.name}` : state,
    tone: toneOf(state),
  }));
}

interface RowProps {
  line: Line;
  view: string;
  current: boolean;
  tabStop: boolean;
}

class Row extends Component<RowProps> {
  // The status comes many times a second, and seldom changes a line.
  override shouldComponentUpdate(next: RowProps) {
    return JSON.stringify(next) !== JSON.stringify(this.props);
  }

  override render({ line, view, current, tabStop }: RowProps) {
    return (
      <a href={linkTo(line.id, view)} aria-current={current} tabIndex={tabStop ? 0 : -1}>
        <b>{line.id}</b>
        <span class="model">{line.model}</span>
        <span class="leds">
          {line.leds.map((led) => (
            <Led led={led} />
          ))}
        </span>
        <span class={`words ${line.tone}`}>{line.words}</span>
        <span class="bus">{line.bus}</span>
      </a>
    );
  }
}

export function DriveList() {
  const [filter, setFilter] = useState("");
  const list = useRef<HTMLElement>(null);
  const all = status.value?.drives.flatMap(linesOf) ?? [];
  const lines = all.filter(({ id, model, words, bus }) =>
    `${id} ${model} ${words} ${bus}`.toLowerCase().includes(filter.toLowerCase()),
  );
  const at = lines.findIndex((line) => line.id === selectedId.value);
  const count = (tone: Tone) => all.filter((line) => line.tone === tone).length;
  useEffect(() => list.current?.children[at]?.scrollIntoView({ block: "nearest" }), [at]);

  const onKeyDown = (event: KeyboardEvent) => {
    const step = KEY_STEPS[event.key];
    const links = [...(list.current?.querySelectorAll("a") ?? [])];
    const next = step && links[clamp(links.indexOf(event.target as HTMLAnchorElement) + step, 0, links.length - 1)];
    if (!next) return;
    event.preventDefault();
    next.focus();
    next.click();
  };
  return (
    <>
      {all.length >= FILTER_FROM && (
        <div class="drive-filter">
          <input
            type="search"
            aria-label="Filter the drives"
            placeholder="Number, model or state"
            onInput={(event) => setFilter(event.currentTarget.value)}
          />
          <span class="muted">
            {count("good")} of {all.length} enabled,{" "}
            <span class={count("bad") ? "bad" : undefined}>{count("bad")} in fault</span>
          </span>
        </div>
      )}
      <nav ref={list} class="drives" aria-label="Drives" onKeyDown={onKeyDown}>
        {lines.map((line, n) => (
          <Row key={line.id} line={line} view={viewName.value} current={n === at} tabStop={n === Math.max(at, 0)} />
        ))}
      </nav>
    </>
  );
}
