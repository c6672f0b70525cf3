import { attempt } from "../../state/notice";
import { queue } from "../../state/poll";
import { useAxis, useNumber } from "../../state/selection";
import { NumberEditor } from "../../ui/Editor";
import { Select } from "../../ui/parts";
import { pack, type Packed, rangeOf, unpack } from "./table";

/** Fields share words, so each change reads its word only once the change before it is written. */
const inTurn = queue();

export function PackedCell({ field, row, label }: { field: Packed; row: number; label: string }) {
  const { drive } = useAxis();
  const entry = drive.dictionary.at(field.index, row + 1);
  const value = unpack(field, useNumber(entry) ?? 0);
  if (!entry) return <td />;
  const set = (next: number) =>
    inTurn(async () => drive.write([[entry, pack(field, await drive.readNumber(entry), next)]]));
  const options = field.names?.map((name, n): [number, string] => [n, name]).filter(([, name]) => name);
  return (
    <td>
      {options ? (
        <Select label={label} options={options} value={value} set={(next) => attempt(() => set(next))} />
      ) : (
        <NumberEditor label={label} value={value} whole {...rangeOf(field)} set={set} />
      )}
    </td>
  );
}
