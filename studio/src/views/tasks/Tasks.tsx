import { useState } from "preact/hooks";
import { Mode } from "../../model/cia402";
import type { Entry } from "../../model/dictionary";
import { sequence } from "../../model/format";
import { perform } from "../../state/activity";
import { readyForMode } from "../../state/commands";
import { write } from "../../state/control";
import { useAxis, useNumber, useNumbers } from "../../state/selection";
import { saveToFlash } from "../../state/storage";
import { ConfirmButton } from "../../ui/Dialog";
import { EnableButton, whyNotMove } from "../../ui/JogButtons";
import { ObjectField } from "../../ui/objects";
import { Button, Card, Empty, Pill, Table } from "../../ui/parts";
import { PackedCell } from "./PackedCell";
import { ARRAYS, Index, RAMP_FIELDS, RAMPS, TASK_FIELDS, TASKS } from "./table";

const Sub = { command: 1, first: 2, state: 3, current: 4 };
const Command = { start: 1, finish: 2, stop: 3, pause: 4, resume: 5 };
const STATES = ["Idle", "Moving", "Waiting", "Paused", "Stopping"];
const PAUSED = 3;
const ROWS_AT_FIRST = 8;

function Runner({ command }: { command: Entry }) {
  const axis = useAxis();
  const { dictionary } = axis.drive;
  const state = useNumber(dictionary.at(Index.control, Sub.state)) ?? 0;
  const unless = whyNotMove(axis) || (state === 0 && "No task is running");
  const send = (value: number) => write(axis, [[command, value]]);
  const start = () =>
    perform(axis, "Starting", async (run) => {
      await readyForMode(run, Mode.position);
      await run.write([command, Command.start]);
    });
  const tools = (
    <>
      <Pill tone={state ? "good" : "idle"}>{STATES[state]}</Pill>
      <EnableButton />
    </>
  );
  return (
    <Card title="Run" tools={tools}>
      <ObjectField label="First task" entry={dictionary.at(Index.control, Sub.first)} />
      <div class="row even">
        <Button label="Start the tasks" unless={whyNotMove(axis)} run={start}>
          Start
        </Button>
        <Button unless={unless} run={() => send(state === PAUSED ? Command.resume : Command.pause)}>
          {state === PAUSED ? "Resume" : "Pause"}
        </Button>
        <Button unless={unless} run={() => send(Command.finish)}>
          Finish
        </Button>
        <Button label="Stop the tasks" unless={unless} run={() => send(Command.stop)}>
          Stop
        </Button>
      </div>
      <p class="muted">
        Pause and Finish wait for the end of the task. C0 and C1 are the condition inputs. A loop count of 0 has no end,
        and a ramp of 0 is the profile's own. The table is part of the parameter set, so Parameters exports it.
      </p>
    </Card>
  );
}

function Ramps() {
  return (
    <Card title="Ramps">
      <Table label="Ramps" class="packed" columns={["Ramp", ...sequence(RAMPS).map((n) => `>${n}`)]}>
        {RAMP_FIELDS.map((field) => (
          <tr>
            <td>{field.heading}</td>
            {sequence(RAMPS).map((row) => (
              <PackedCell field={field} row={row} label={`Ramp ${row}: ${field.heading}`} />
            ))}
          </tr>
        ))}
      </Table>
    </Card>
  );
}

function TaskTable() {
  const { drive } = useAxis();
  const { dictionary } = drive;
  const [asked, setAsked] = useState(ROWS_AT_FIRST);
  const entries = dictionary.entries.filter((entry) => ARRAYS.includes(entry.index) && entry.sub > 0);
  const [state, current] = [Sub.state, Sub.current].map((sub) => dictionary.at(Index.control, sub));
  const read = useNumbers([...entries, state, current]);
  const used = entries.filter(
    (entry) => entry.index !== Index.ramp && (read(entry) ?? entry.default) !== entry.default,
  );
  const rows = Math.max(asked, ...used.map((entry) => entry.sub));
  const unit = dictionary.at(Index.position, 1)?.unit ?? "units";
  const headings = TASK_FIELDS.map(({ heading, names, index }) =>
    names ? heading : `>${heading}${index === Index.position ? `, ${unit}` : ""}`,
  );
  const tools = (
    <>
      <Button
        unless={rows === TASKS && `The table has ${TASKS} tasks`}
        run={() => setAsked(Math.min(TASKS, rows + ROWS_AT_FIRST))}
      >
        More rows
      </Button>
      <ConfirmButton
        name="Clear"
        warning="Every task and ramp goes back to its default."
        run={() => drive.write(entries.map((entry) => [entry, entry.default ?? 0]))}
      />
      <Button run={() => saveToFlash(drive)}>Save to flash</Button>
    </>
  );
  return (
    <Card title="Task table" class="whole" tools={tools}>
      <Table label="Tasks" class="packed" columns={["Task", ...headings]}>
        {sequence(rows).map((row) => (
          <tr aria-current={Boolean(read(state)) && read(current) === row}>
            <td>{row}</td>
            {TASK_FIELDS.map((field) => (
              <PackedCell field={field} row={row} label={`Task ${row}: ${field.heading}`} />
            ))}
          </tr>
        ))}
      </Table>
    </Card>
  );
}

export function Tasks() {
  const { dictionary, description } = useAxis().drive;
  const command = dictionary.at(Index.control, Sub.command);
  if (!command || command.stored_only)
    return (
      <Empty title={`The ${description.model} has no task table`}>Single moves and the shuttle are under Motion.</Empty>
    );
  return (
    <div class="tasks">
      <Runner command={command} />
      <Ramps />
      <TaskTable />
    </div>
  );
}
