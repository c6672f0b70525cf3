// The faults that the drive keeps in its flash, with what it measured at each.
import { BLANK, capitalised, fixed, hex } from "../../model/format";
import { useAxis, useNumbers } from "../../state/selection";
import { Card, Empty, Table } from "../../ui/parts";

const MEASURED = [
  { signal: "history_link_voltage", heading: ">Link, V", factor: 1, decimals: 0 },
  { signal: "history_current", heading: ">Current, A", factor: 1, decimals: 1 },
  { signal: "history_velocity", heading: ">Speed, rpm", factor: 60, decimals: 0 },
  { signal: "history_temperature", heading: ">Stage, °C", factor: 1, decimals: 0 },
];

export function History() {
  const { dictionary } = useAxis().drive;
  const at = (signal: string, element: number) => dictionary.all(signal).find((entry) => entry.element === element);
  // A model may show its history twice. The list with numbers is the one with measurements.
  const numbered = dictionary.all("history_number");
  const listed = numbered.length > 1 ? numbered : dictionary.all("history_code");
  const elements = [...new Set(listed.map((entry) => entry.element))];
  const measured = MEASURED.filter(({ signal }) => elements.some((element) => at(signal, element)));
  const signals = ["history_code", "history_number", ...measured.map(({ signal }) => signal)];
  const read = useNumbers(elements.flatMap((element) => signals.map((signal) => at(signal, element))));

  const records = elements
    .map((element) => ({
      element,
      code: read(at("history_code", element)) ?? 0,
      number: read(at("history_number", element)),
    }))
    .filter(({ code }) => code !== 0)
    .sort((a, b) => (b.number ?? 0) - (a.number ?? 0));
  return (
    <Card title="History, newest first">
      {records.length === 0 ? (
        <Empty title={elements.length ? "No fault is on record" : "This drive shows no history"} />
      ) : (
        <Table
          label="Fault history"
          class="prose"
          columns={["Code", "Fault", ...measured.map(({ heading }) => heading)]}
        >
          {records.map(({ element, code }) => {
            const fault = dictionary.fault(code) ?? dictionary.fault(code & 0xffff);
            return (
              <tr>
                <td>
                  <code>{hex(code, 4)}h</code>
                </td>
                <td>
                  <details>
                    <summary>{capitalised(fault?.name ?? "unknown")}</summary>
                    <p class="muted">
                      {fault?.cause} {fault?.remedy}
                    </p>
                  </details>
                </td>
                {measured.map(({ signal, factor, decimals }) => {
                  const entry = at(signal, element);
                  return (
                    <td class="number">
                      {entry ? fixed((read(entry) ?? NaN) * (entry.scale ?? 1) * factor, decimals) : BLANK}
                    </td>
                  );
                })}
              </tr>
            );
          })}
        </Table>
      )}
    </Card>
  );
}
