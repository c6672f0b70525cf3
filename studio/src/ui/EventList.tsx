import { useState } from "preact/hooks";
import { capitalised, fixed } from "../model/format";
import { axisId } from "../state/axis";
import { events } from "../state/rig";
import { useAxis } from "../state/selection";
import { Card, Empty, Pill, Scroller, Segments } from "./parts";

const SHOWN = 100;
const TONES = { info: "idle", hint: "warn", fault: "bad" } as const;

export function EventList({ class: look }: { class?: string }) {
  const { drive } = useAxis();
  const [filter, setFilter] = useState("drive");
  const shown = events.value
    .filter((event) => filter !== "drive" || !event.drive || event.drive === drive.number)
    .filter((event) => filter !== "trouble" || event.level !== "info")
    .slice(0, SHOWN);
  const options: [string, string][] = [
    ["drive", "This drive"],
    ["all", "All"],
    ["trouble", "Hints and faults"],
  ];
  return (
    <Card
      title="Events"
      class={look}
      tools={<Segments label="Show" options={options} value={filter} set={setFilter} />}
    >
      <Scroller label="Events, newest first">
        {shown.length === 0 && <Empty title="Nothing has happened yet" />}
        <table class="events">
          <tbody>
            {shown.map((event) => (
              <tr key={event.id}>
                <td class="number muted">{fixed(event.time_s, 3)} s</td>
                {filter !== "drive" && (
                  <td class="number">{event.drive ? axisId(event.drive, event.axis ?? 1) : ""}</td>
                )}
                <td>
                  {event.level !== "info" && <Pill tone={TONES[event.level]}>{event.code}</Pill>}{" "}
                  {capitalised(event.message)}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
    </Card>
  );
}
