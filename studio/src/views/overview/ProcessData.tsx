// The PDO mappings in force, with their live values.
import { get } from "../../api/http";
import type { Pdo } from "../../api/types";
import { fullName } from "../../model/dictionary";
import { addressOf, hex } from "../../model/format";
import { prettyUnit } from "../../model/units";
import { showValue } from "../../model/values";
import { usePolled } from "../../state/poll";
import { useAxis } from "../../state/selection";
import { Card, Empty, Scroller } from "../../ui/parts";

const INTERVAL_MS = 200;
/** Lower indices are data types, which a mapping uses as gaps. */
const FIRST_OBJECT = 0x1000;

function Mapping({ pdo }: { pdo: Pdo }) {
  const { dictionary } = useAxis().drive;
  const bits = pdo.entries.reduce((sum, entry) => sum + entry.bits, 0);
  return (
    <tbody>
      <tr>
        <th colSpan={4}>
          {hex(pdo.index, 4)}h, {pdo.direction === "rx" ? "to" : "from"} the drive, {Math.ceil(bits / 8)} bytes
        </th>
      </tr>
      {pdo.entries.map((mapped) => {
        const entry = dictionary.at(mapped.index, mapped.sub);
        const name = entry ? fullName(entry) : mapped.index < FIRST_OBJECT ? "Gap" : "Unknown";
        const unit = prettyUnit(entry?.unit ?? null);
        return (
          <tr>
            <td class="address">
              <code>{addressOf(mapped)}</code>
            </td>
            <td class="clip" title={`${name}, ${mapped.bits} bits`}>
              {name}
            </td>
            <td class="number value">{entry && showValue(entry, mapped.value)}</td>
            <td class="unit clip" title={unit}>
              {unit.replace(/ of rated.*/, "")}
            </td>
          </tr>
        );
      })}
    </tbody>
  );
}

export function ProcessData() {
  const { drive } = useAxis();
  const [reply] = usePolled(INTERVAL_MS, () => drive.look(() => get<{ pdos: Pdo[] }>(`drives/${drive.number}/pdos`)));
  const pdos = reply?.pdos.filter((pdo) => pdo.assigned && pdo.entries.length > 0);
  return (
    <Card title="Process data" class="pdos">
      <Scroller label="PDO mappings">
        {pdos?.length === 0 && <Empty title="No PDO is mapped" />}
        <table>
          {pdos?.map((pdo) => (
            <Mapping pdo={pdo} />
          ))}
        </table>
      </Scroller>
    </Card>
  );
}
