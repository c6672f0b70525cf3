// The channels, the time base and the trigger. They act at the next start.
import { useMemo } from "preact/hooks";
import type { Entry } from "../../model/dictionary";
import { duration } from "../../model/format";
import { useAxis } from "../../state/selection";
import { NumberEditor } from "../../ui/Editor";
import { Button, Card, Field, Select } from "../../ui/parts";
import { Key } from "../../ui/Plot";
import { channelOf, MAX_CHANNELS, recordable } from "./channels";
import { RECORD_WORDS, type Recorder, type Setup, TICK_S } from "./recorder";

const TICKS = [1, 2, 4, 8, 16, 32, 80, 160, 320, 800, 1600];
const EDGES: [Setup["edge"], string][] = [
  ["rising", "Rising"],
  ["falling", "Falling"],
  ["either", "Either"],
  ["none", "At once"],
];

export function ChannelList({ recorder }: { recorder: Recorder }) {
  const axis = useAxis();
  const { entries, triggerChannel } = recorder.setup.value;
  const options = useMemo(
    () =>
      recordable(axis).map((entry): [Entry, string] => {
        const { label, unit } = channelOf(axis, entry);
        return [entry, `${label}${unit && `, ${unit}`} (${entry.address})`];
      }),
    [axis],
  );
  const unused = options.find(([entry]) => !entries.includes(entry))?.[0];
  const remove = (n: number) =>
    recorder.change({
      entries: entries.toSpliced(n, 1),
      triggerChannel: triggerChannel === n ? 0 : triggerChannel - Number(triggerChannel > n),
    });
  const add = (
    <Button
      label="Add a channel"
      unless={entries.length >= MAX_CHANNELS && `The recorder has ${MAX_CHANNELS} channels`}
      run={() => unused && recorder.change({ entries: [...entries, unused] })}
    >
      Add
    </Button>
  );
  return (
    <Card title="Channels" tools={add}>
      {entries.map((entry, n) => (
        <div class="row channel">
          <Key label={String(n + 1)} colour={`trace-${n + 1}`} />
          <Select
            label={`Channel ${n + 1}`}
            options={options}
            value={entry}
            set={(next) => recorder.change({ entries: entries.with(n, next) })}
          />
          <Button
            kind="quiet"
            label={`Remove channel ${n + 1}`}
            unless={entries.length === 1 && "One channel is needed"}
            run={() => remove(n)}
          >
            ×
          </Button>
        </div>
      ))}
    </Card>
  );
}

export function Trigger({ recorder }: { recorder: Recorder }) {
  const axis = useAxis();
  const { entries, ticks, triggerChannel, edge, level, preTriggerPercent } = recorder.setup.value;
  const source = entries[triggerChannel];
  const lengthS = Math.floor(RECORD_WORDS / entries.length) * ticks * TICK_S;
  return (
    <Card title="Time and trigger">
      <Field label="Sample" note={`= ${duration(lengthS)}`}>
        <Select
          label="Sample interval"
          options={TICKS.map((n) => [n, duration(n * TICK_S)])}
          value={ticks}
          set={(next) => recorder.change({ ticks: next })}
        />
      </Field>
      <Field label="Source">
        <Select
          label="Trigger source"
          options={entries.map((_, n) => [n, `Channel ${n + 1}`])}
          value={triggerChannel}
          set={(next) => recorder.change({ triggerChannel: next })}
        />
      </Field>
      <Field label="Edge">
        <Select label="Trigger edge" options={EDGES} value={edge} set={(next) => recorder.change({ edge: next })} />
      </Field>
      <Field label="Level" unit={source && channelOf(axis, source).unit}>
        <NumberEditor label="Trigger level" value={level} set={(next) => recorder.change({ level: next })} />
      </Field>
      <Field label="Before it" unit="%">
        <NumberEditor
          label="Share before the trigger"
          value={preTriggerPercent}
          min={0}
          max={100}
          whole
          set={(next) => recorder.change({ preTriggerPercent: next })}
        />
      </Field>
    </Card>
  );
}
