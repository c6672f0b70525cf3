import { computed } from "@preact/signals";
import { useMemo, useState } from "preact/hooks";
import type { FaultType } from "../../api/types";
import { capitalised, hex } from "../../model/format";
import { resetFault } from "../../state/commands";
import { tell } from "../../state/notice";
import { useAxis } from "../../state/selection";
import { EventList } from "../../ui/EventList";
import { withoutControl } from "../../ui/JogButtons";
import { Button, Card, Empty, Pill, Scroller, Table } from "../../ui/parts";
import { History } from "./History";

const REACTIONS: Record<string, string | undefined> = {
  coast: "The motor is let go at once.",
  stop: "The motor is stopped first.",
  warning: "The axis runs on.",
};

function Explanation({ fault }: { fault: FaultType }) {
  return (
    <dl>
      <dt>Cause</dt>
      <dd>{capitalised(fault.cause ?? "not described")}</dd>
      <dt>Remedy</dt>
      <dd>
        {capitalised(fault.remedy ?? "not described")} {fault.needs_restart && "Only a restart clears it."}
      </dd>
      <dt>Reaction</dt>
      <dd>{REACTIONS[fault.reaction] ?? fault.reaction}</dd>
    </dl>
  );
}

function Present() {
  const axis = useAxis();
  const code = useMemo(
    () => computed(() => (axis.status.value?.fault ?? axis.status.value?.warning)?.code),
    [axis],
  ).value;
  const fault = code === undefined ? undefined : axis.drive.dictionary.fault(code);
  const reset = async () => {
    await resetFault(axis);
    tell("The fault is cleared.");
  };
  const tools = (
    <Button kind="primary" unless={(code === undefined && "There is no fault") || withoutControl(axis)} run={reset}>
      Reset the fault
    </Button>
  );
  return (
    <Card title="Now" tools={tools}>
      {code === undefined ? (
        <Empty title="No fault and no warning" />
      ) : (
        <h3>
          <Pill tone={fault?.reaction === "warning" ? "warn" : "bad"}>{hex(code, 4)}h</Pill>{" "}
          {capitalised(fault?.name ?? "unknown")}
        </h3>
      )}
      {fault && <Explanation fault={fault} />}
    </Card>
  );
}

function Catalogue() {
  const { faults } = useAxis().drive.description;
  const [search, setSearch] = useState("");
  const found = faults.filter(({ code, name }) =>
    `${hex(code, 4)}h ${name}`.toLowerCase().includes(search.toLowerCase()),
  );
  const tools = (
    <input
      type="search"
      aria-label="Look a fault up"
      placeholder="Code or name"
      onInput={(event) => setSearch(event.currentTarget.value)}
    />
  );
  return (
    <Card title="This model's faults" class="catalogue" tools={tools}>
      <Scroller label="Faults">
        <Table label="Faults" class="prose" columns={["Code", "Fault"]}>
          {found.map(({ code, name, cause, remedy }) => (
            <tr>
              <td>
                <code>{hex(code, 4)}h</code>
              </td>
              <td>
                {capitalised(name)}
                <p class="muted">
                  {cause} {remedy}
                </p>
              </td>
            </tr>
          ))}
        </Table>
      </Scroller>
    </Card>
  );
}

export function Faults() {
  return (
    <div class="faults">
      <div class="stack">
        <Present />
        <History />
        <EventList class="log" />
      </div>
      <Catalogue />
    </div>
  );
}
