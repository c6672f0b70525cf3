import { duration, fixed } from "../../model/format";
import { leaseOn, write } from "../../state/control";
import type { Write } from "../../state/drive";
import { canMeasure } from "../../state/experiments";
import { job, runJob } from "../../state/job";
import { tell } from "../../state/notice";
import { useAxis } from "../../state/selection";
import { saveToFlash } from "../../state/storage";
import { ChangeTable } from "../../ui/ChangeTable";
import { JobProgress } from "../../ui/JobProgress";
import { whyNotMeasure } from "../../ui/JogButtons";
import { Button, Card, Empty, Scroller, Table } from "../../ui/parts";
import { Bode, StepResponse } from "./Responses";
import { type Loop, loopsOf, resultOf, type TuneResult } from "./result";
import { Gains, Inertia, Stiffness } from "./Settings";

const FIGURES: [string, (loop: Loop) => string][] = [
  ["Gain margin", (loop) => `${fixed(loop.gain_margin_db, 1)} dB`],
  ["Phase margin", (loop) => `${fixed(loop.phase_margin_deg, 1)}°`],
  ["Crossover", (loop) => `${fixed(loop.crossover_hz, 1)} Hz`],
  ["Settling to 1 %", (loop) => (loop.settling_s === null ? "never" : duration(loop.settling_s))],
];

function Comparison({ result }: { result: TuneResult }) {
  const loops = loopsOf(result);
  const resonance = result.resonance_hz === null ? "no resonance" : `resonance at ${fixed(result.resonance_hz, 0)} Hz`;
  return (
    <>
      <Table label="Margins" columns={["", ...loops.map(({ label }) => `>${label}`)]}>
        {FIGURES.map(([name, show]) => (
          <tr>
            <td>{name}</td>
            {loops.map(({ loop }) => (
              <td class="number">{loop.stable ? show(loop) : <span class="bad">unstable</span>}</td>
            ))}
          </tr>
        ))}
      </Table>
      <p class="muted">
        Inertia ratio {fixed(result.inertia_ratio, 2)}, friction {fixed(result.friction_nm, 3)} Nm, {resonance}.
      </p>
    </>
  );
}

function Automatic() {
  const axis = useAxis();
  const result = resultOf(axis);
  const unless = whyNotMeasure(axis) || (job.value !== null && "A job is running");
  const start = async (kind: string, outcome: string) => {
    result.value = await runJob<TuneResult>(`axes/${axis.id}/${kind}`, { lease: leaseOn(axis) });
    axis.drive.forget();
    tell(outcome);
  };
  return (
    <Card title="Automatic">
      <div class="row even">
        <Button unless={unless} run={() => start("measure", "The response is measured. No setting has changed.")}>
          Measure
        </Button>
        <Button
          kind="primary"
          unless={unless}
          run={() => start("tune", "The axis is tuned. The new gains are not yet saved.")}
        >
          Tune
        </Button>
      </div>
      <JobProgress kinds={["tune", "measure"]} />
      {result.value ? (
        <Comparison result={result.value} />
      ) : (
        <p class="muted">
          Take control, and leave the axis disabled. The shaft moves up to half a turn each way, for about 30 s.
        </p>
      )}
    </Card>
  );
}

function Changes({ result }: { result: TuneResult }) {
  const axis = useAxis();
  const changes = result.changes ?? [];
  const undo = async () => {
    const writes = changes.flatMap(({ object, before }): Write[] => {
      const entry = axis.drive.dictionary.named(object);
      return entry ? [[entry, before]] : [];
    });
    await write(axis, writes);
    resultOf(axis).value = { ...result, after: null, changes: null };
    tell("The gains are as they were before the tune.");
  };
  const tools = (
    <>
      <Button run={undo}>Undo</Button>
      <Button run={() => saveToFlash(axis.drive)}>Save to flash</Button>
    </>
  );
  return changes.length === 0 ? null : (
    <Card title="What the tune changed" class="changed" tools={tools}>
      <Scroller label="Changed objects">
        <ChangeTable changes={changes} />
      </Scroller>
    </Card>
  );
}

export function Tuning() {
  const axis = useAxis();
  const result = resultOf(axis).value;
  if (!axis.drive.description.can_tune)
    return <Empty title="This drive cannot measure or tune itself">Whatever gains it has are under Parameters.</Empty>;
  return (
    <div class="tuning">
      <div class="stack">
        <Automatic />
        {canMeasure(axis) && <Inertia />}
        <Stiffness />
        <Gains />
      </div>
      <div class="stack responses">
        <Bode result={result} />
        <StepResponse result={result} />
        {result && <Changes result={result} />}
      </div>
    </div>
  );
}
