import { useEffect, useMemo, useState } from "preact/hooks";
import { toCsv } from "../../model/csv";
import { type Entry, fullName } from "../../model/dictionary";
import { counted } from "../../model/format";
import { differsFromDefault, showRange } from "../../model/values";
import type { Drive } from "../../state/drive";
import { poll } from "../../state/poll";
import { useAxis } from "../../state/selection";
import { factoryReset, restart, saveToFlash } from "../../state/storage";
import { ConfirmButton } from "../../ui/Dialog";
import { saveFile } from "../../ui/files";
import { Button, Empty, Segments, Table } from "../../ui/parts";
import { COLUMNS, ParameterRow } from "./ParameterRow";
import { ParameterSets } from "./ParameterSets";

/** Only the rows that are shown are read, so a slow line and a large dictionary stay usable. */
const PAGE_ROWS = 60;
const COMPARE_INTERVAL_MS = 3000;

type Kind = "settings" | "changed" | "readings" | "all";
const KINDS: [Kind, string][] = [
  ["settings", "Settings"],
  ["changed", "Not default"],
  ["readings", "Readings"],
  ["all", "All"],
];

/** Commands and the bus's own set-up are no settings, though they can be written. */
function isSetting(entry: Entry): boolean {
  const isBusSetup = entry.index >= 0x1400 && entry.index < 0x2000;
  const isCommand = entry.needs_control || /^(scope|sweep|step)_|^record_/.test(entry.signal ?? "");
  return entry.writable && !isBusSetup && (entry.saved || (entry.default !== null && !isCommand));
}

function isOfKind(drive: Drive, entry: Entry, kind: Kind): boolean {
  if (kind === "all") return true;
  if (kind === "readings") return !entry.writable && entry.default === null;
  return isSetting(entry) && (kind === "settings" || differsFromDefault(entry, drive.value(entry).value));
}

function matches(entry: Entry, words: string[]): boolean {
  const text = `${entry.address} ${fullName(entry)} ${entry.signal ?? ""}`.toLowerCase().replaceAll("_", " ");
  return words.every((word) => text.includes(word.replace(/^(?:0x)?([0-9a-f]{4})h?/, "$1")));
}

async function exportList(drive: Drive, entries: Entry[]): Promise<void> {
  const values = await drive.read(entries);
  const rows = entries.map((entry, n) => [
    entry.address,
    fullName(entry),
    values[n],
    entry.unit,
    entry.default,
    showRange(entry),
  ]);
  saveFile(drive, "objects.csv", toCsv([["object", "name", "value", "unit", "default", "range"], ...rows]));
}

export function Parameters() {
  const { drive } = useAxis();
  const [search, setSearch] = useState("");
  const [kind, setKind] = useState<Kind>("settings");
  const [rows, setRows] = useState(PAGE_ROWS);
  const entries = useMemo(() => drive.dictionary.entries.filter((entry) => !entry.group || entry.writable), [drive]);
  useEffect(() => setRows(PAGE_ROWS), [search, kind]);
  useEffect(() => {
    if (kind === "changed") return poll(COMPARE_INTERVAL_MS, () => drive.read(entries.filter(isSetting)));
  }, [kind]);

  const words = search.toLowerCase().split(/\s+/);
  const named = entries.filter((entry) => matches(entry, words));
  const found = named.filter((entry) => isOfKind(drive, entry, kind));
  return (
    <section class="card parameters" aria-label="Objects">
      <header>
        <div class="row">
          <input
            type="search"
            aria-label="Search the parameters"
            placeholder="Name or address"
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
          <Segments label="Show" options={KINDS} value={kind} set={setKind} />
        </div>
        <div class="row">
          <ParameterSets />
          <ConfirmButton
            name="Factory reset"
            warning="This drops every saved parameter. The defaults act after the next restart."
            run={() => factoryReset(drive)}
          />
          <ConfirmButton
            name="Restart"
            warning="The drive restarts. Changes that are not in its flash are lost."
            run={() => restart(drive)}
          />
          <Button kind="primary" run={() => saveToFlash(drive)}>
            Save to flash
          </Button>
        </div>
      </header>
      <div class="body">
        <div class="scroller">
          <Table label="Objects" columns={COLUMNS}>
            {found.slice(0, rows).map((entry) => (
              <ParameterRow key={entry.address} entry={entry} />
            ))}
          </Table>
          {found.length === 0 && (
            <Empty title={kind === "changed" && !search ? "Every setting has its default" : "Nothing here matches"} />
          )}
        </div>
        <div class="row">
          <span class="muted">
            {found.length > rows && `${rows} of `}
            {counted(found.length, "object")}
          </span>
          {found.length > rows && <Button run={() => setRows(rows + 2 * PAGE_ROWS)}>Show more</Button>}
          {search && named.length > found.length && (
            <Button run={() => setKind("all")}>Show {named.length - found.length} of other kinds</Button>
          )}
          <span class="grow" />
          <Button kind="quiet" run={() => exportList(drive, found)}>
            This list as CSV
          </Button>
        </div>
      </div>
    </section>
  );
}
