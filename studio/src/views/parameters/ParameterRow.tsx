import { type Entry, fullName } from "../../model/dictionary";
import { CHOICE_NAMES } from "../../model/functions";
import { prettyUnit } from "../../model/units";
import { differsFromDefault, showRange, showValue } from "../../model/values";
import { useAxis } from "../../state/selection";
import { ObjectEditor, ObjectSelect, setObject, usePlainValue } from "../../ui/objects";
import { Button } from "../../ui/parts";

export const COLUMNS = ["Object", "Name", ">Value", "Unit", ">Default", "Range", "Type", "Notes"];

function notesOn(entry: Entry): string {
  const notes = [
    entry.stored_only && "stored-only",
    entry.at_restart && "at restart",
    entry.when_disabled && "when disabled",
    entry.needs_control && "needs control",
    entry.writable && !entry.saved && !entry.needs_control && "not saved",
    entry.assumed && "assumed",
  ];
  return notes.filter(Boolean).join(", ");
}

export function ParameterRow({ entry }: { entry: Entry }) {
  const axis = useAxis();
  const plain = usePlainValue(entry);
  const changed = differsFromDefault(entry, axis.drive.value(entry).value);
  const label = `${entry.address} ${fullName(entry)}`;
  const Control = entry.writable && CHOICE_NAMES[entry.signal ?? ""] ? ObjectSelect : ObjectEditor;
  const initial = entry.default === null ? "" : showValue(entry, entry.default);
  return (
    <tr class={changed ? "changed" : undefined}>
      <td>
        <code>{entry.address}</code>
      </td>
      <td class="clip" title={fullName(entry)}>
        {entry.parent && <span class="muted">{entry.parent}: </span>}
        {entry.name}
      </td>
      <td class="number">
        <Control entry={entry} label={label} />
      </td>
      <td class="unit clip" title={`${prettyUnit(entry.unit)} ${plain}`}>
        {prettyUnit(entry.unit)} {plain && <i>= {plain}</i>}
      </td>
      <td class="number clip muted">
        {changed ? (
          <Button
            kind="quiet"
            label={`Set ${entry.address} to its default`}
            run={() => setObject(axis, entry, entry.default ?? 0)}
          >
            ↺ {initial}
          </Button>
        ) : (
          initial
        )}
      </td>
      <td class="clip muted" title={showRange(entry)}>
        {showRange(entry)}
      </td>
      <td class="clip muted">{entry.type}</td>
      <td class="clip muted" title={notesOn(entry)}>
        {notesOn(entry)}
      </td>
    </tr>
  );
}
