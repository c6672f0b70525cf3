import type { Change } from "../api/types";
import { fullName } from "../model/dictionary";
import { prettyUnit } from "../model/units";
import { showValue } from "../model/values";
import { useAxis } from "../state/selection";
import { Table } from "./parts";

export function ChangeTable({ changes }: { changes: Change[] }) {
  const { dictionary } = useAxis().drive;
  return (
    <Table label="Changes" class="changes" columns={["Object", "Name", ">Before", ">After", "Unit"]}>
      {changes.map(({ object, name, before, after }) => {
        const entry = dictionary.named(object);
        return (
          <tr>
            <td>
              <code>{object}</code>
            </td>
            <td>{entry ? fullName(entry) : name}</td>
            <td class="number muted">{entry ? showValue(entry, before) : before}</td>
            <td class="number">{entry ? showValue(entry, after) : after}</td>
            <td class="unit">{prettyUnit(entry?.unit ?? null)}</td>
          </tr>
        );
      })}
    </Table>
  );
}
