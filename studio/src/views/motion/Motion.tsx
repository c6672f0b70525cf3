import { computed } from "@preact/signals";
import { useMemo } from "preact/hooks";
import { Mode } from "../../model/cia402";
import { halt, hasMode } from "../../state/commands";
import { holds } from "../../state/control";
import { useAxis } from "../../state/selection";
import { AxisDrawing } from "../../ui/AxisDrawing";
import { EnableButton, JogButtons, whyNotMove } from "../../ui/JogButtons";
import { Button, Card } from "../../ui/parts";
import { TrendPlot } from "../../ui/TrendPlot";
import { Homing } from "./Homing";
import { ProfileMove, Shuttle } from "./Moves";

function Guidance() {
  const axis = useAxis();
  const faulted = useMemo(() => computed(() => Boolean(axis.status.value?.fault)), [axis]).value;
  if (!holds(axis))
    return (
      <span class="muted">
        {axis.hasMaster.value ? "A fieldbus master commands this drive." : "Take control, above, to move the axis."}
      </span>
    );
  return faulted ? <span class="bad">Reset the fault first, under Faults.</span> : null;
}

export function Motion() {
  const axis = useAxis();
  const tools = (
    <>
      <Guidance />
      <EnableButton />
      <Button unless={whyNotMove(axis)} run={() => halt(axis)}>
        Halt
      </Button>
    </>
  );
  return (
    <div class="motion">
      <Card title="Axis" class="machine" tools={tools}>
        <AxisDrawing />
      </Card>
      <div class="stack">
        <Card title="Jog">
          <JogButtons />
        </Card>
        {hasMode(axis, Mode.position) && <ProfileMove />}
      </div>
      <Homing />
      <div class="stack">
        {hasMode(axis, Mode.position) && <Shuttle />}
        <Card title="Trend" class="trend">
          <TrendPlot />
        </Card>
      </div>
    </div>
  );
}
