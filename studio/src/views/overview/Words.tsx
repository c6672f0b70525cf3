// The controlword and the statusword, bit by bit, as the present mode reads them.
import { controlBitNames, statusBitNames } from "../../model/cia402";
import { bit, hex, sequence } from "../../model/format";
import { useAxis, useNumber } from "../../state/selection";
import { Card } from "../../ui/parts";

function Word({ title, word, names }: { title: string; word: number; names: Record<number, string | undefined> }) {
  return (
    <div class="word">
      <h3>
        {title} <code>{hex(word & 0xffff, 4)}h</code>
      </h3>
      <ol aria-label={title}>
        {sequence(16).map((n) => (
          <li class={`${bit(word, n) ? "set" : ""} ${names[n] ? "" : "unnamed"}`}>
            <span>{n}</span> <b>{Number(bit(word, n))}</b> {names[n] ?? "–"}
          </li>
        ))}
      </ol>
    </div>
  );
}

export function Words() {
  const axis = useAxis();
  const now = axis.status.value;
  // A model may add bits of its own to the core's statusword, or pack two axes into one.
  const entry = axis.drive.dictionary.profile(0x6041, axis.number);
  const onTheBus = useNumber(entry);
  if (!now) return null;
  const shift = entry?.bytes === 4 ? 16 * (axis.number - 1) : 0;
  return (
    <Card title="Bits" class="bits">
      <Word title="Controlword" word={now.controlword} names={controlBitNames(now.mode)} />
      <Word
        title="Statusword"
        word={onTheBus === undefined ? now.statusword : onTheBus >>> shift}
        names={statusBitNames(now.mode)}
      />
    </Card>
  );
}
