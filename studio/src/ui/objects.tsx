// Controls that show and write one of the drive's objects.
import { type Entry, fullName, toCore } from "../model/dictionary";
import { CHOICE_NAMES } from "../model/functions";
import { inPlainUnits, prettyUnit } from "../model/units";
import { parseValue, showRange, showValue } from "../model/values";
import type { Axis } from "../state/axis";
import { holds, write } from "../state/control";
import { attempt, tell } from "../state/notice";
import { useAxis, useNumber } from "../state/selection";
import { Editor } from "./Editor";
import { Check, Field, Select } from "./parts";

interface Props {
  entry: Entry;
  label?: string;
}

const isLocked = (axis: Axis, entry: Entry) => !entry.writable || (entry.needs_control && !holds(axis));

export async function setObject(axis: Axis, entry: Entry, value: number | string): Promise<void> {
  await write(axis, [[entry, value]]);
  const restart = entry.at_restart ? " It acts after a save and a restart." : "";
  const unit = entry.unit ? ` (${prettyUnit(entry.unit)})` : "";
  const effect = entry.stored_only ? " It is stored-only: nothing acts on it." : restart;
  tell(`${entry.address} ${fullName(entry)} is now ${showValue(entry, value)}${unit}.${effect}`);
}

export function ObjectEditor({ entry, label = fullName(entry) }: Props) {
  const axis = useAxis();
  useNumber(entry);
  const value = axis.drive.value(entry).value;
  if (!entry.writable)
    return (
      <output aria-label={label} aria-live="off">
        {showValue(entry, value)}
      </output>
    );
  return (
    <Editor
      label={label}
      text={value === null ? "" : showValue(entry, value)}
      disabled={isLocked(axis, entry)}
      title={isLocked(axis, entry) ? "Take control of the axis to write this" : showRange(entry)}
      commit={(text) => setObject(axis, entry, parseValue(entry, text))}
    />
  );
}

/** `name` gives the words for each of the core's values; by default those that the firmware has. */
export function ObjectSelect({ entry, label = fullName(entry), name }: Props & { name?: (core: number) => string }) {
  const axis = useAxis();
  const value = useNumber(entry);
  const words = name ?? ((core: number) => CHOICE_NAMES[entry.signal ?? ""]?.[core] ?? "");
  const values = entry.choices ?? entry.meanings?.map(([own]) => own);
  if (!values) return <ObjectEditor entry={entry} label={label} />;
  return (
    <Select
      label={label}
      options={values.map((own) => [own, `${own}  ${words(toCore(entry, own))}`.trim()])}
      value={value}
      disabled={isLocked(axis, entry)}
      set={(next) => attempt(() => setObject(axis, entry, next))}
    />
  );
}

export function ObjectCheck({ entry, label = fullName(entry) }: Props) {
  const axis = useAxis();
  const value = useNumber(entry);
  return (
    <Check
      label={label}
      on={Boolean(value)}
      disabled={isLocked(axis, entry)}
      set={(on) => attempt(() => setObject(axis, entry, Number(on)))}
    />
  );
}

export function usePlainValue(entry: Entry): string {
  const axis = useAxis();
  const value = useNumber(entry);
  return value === undefined ? "" : inPlainUnits(entry, value, axis.unitsPerRev.value);
}

function PresentField({ entry, label = entry.name }: Props) {
  const plain = usePlainValue(entry);
  const isFlag =
    ["0 to 1", "0, 1"].includes(showRange(entry)) && !entry.type.startsWith("F") && !entry.name.includes(":");
  return (
    <Field label={label} address={entry.address} unit={prettyUnit(entry.unit)} note={plain && `= ${plain}`}>
      {isFlag ? <ObjectCheck entry={entry} label={label} /> : <ObjectEditor entry={entry} label={label} />}
    </Field>
  );
}

/** A line of a form; nothing if the drive lacks the object. */
export function ObjectField({ entry, label }: { entry: Entry | undefined; label?: string }) {
  return entry ? <PresentField entry={entry} label={label} /> : null;
}

/** A signal, the words for it, and its element. */
export type SignalField = [signal: string, label: string, element?: number];

export function SignalFields({ fields }: { fields: SignalField[] }) {
  const axis = useAxis();
  return (
    <>
      {fields.map(([signal, label, element]) => (
        <ObjectField key={label} entry={axis.find(signal, element)} label={label} />
      ))}
    </>
  );
}
