import { signal } from "@preact/signals";
import { Mode, State } from "../model/cia402";
import type { Axis } from "../state/axis";
import { disable, enable, endJog, hasMode, jog } from "../state/commands";
import { holds } from "../state/control";
import { attempt, complain } from "../state/notice";
import { perAxis, useAxis } from "../state/selection";
import { NumberEditor } from "./Editor";
import { HoldButton } from "./HoldButton";
import { Button, Field } from "./parts";

const MAX_JOG_RPM = 6000;
const jogRpmOf = perAxis(() => signal(60));

// Each gives the reason why a command cannot be given now, or false.
export const withoutControl = (axis: Axis) => !holds(axis) && "Take control of the axis first";
export const whyNotMove = (axis: Axis) =>
  withoutControl(axis) || (axis.state.value !== State.enabled && "Enable the axis first");
export const whyNotMeasure = (axis: Axis) =>
  withoutControl(axis) || (axis.state.value === State.enabled && "Disable the axis first");

export function EnableButton() {
  const axis = useAxis();
  const driven = axis.state.value === State.enabled;
  return (
    <Button
      kind={driven ? undefined : "primary"}
      unless={withoutControl(axis)}
      run={() => (driven ? disable : enable)(axis)}
    >
      {driven ? "Disable" : "Enable"}
    </Button>
  );
}

export function JogButtons() {
  const axis = useAxis();
  const rpm = jogRpmOf(axis);
  if (!hasMode(axis, Mode.velocity)) return <p class="muted">This drive has no profile velocity mode to jog in.</p>;
  const button = (sign: number, label: string, text: string) => (
    <HoldButton
      label={label}
      unless={whyNotMove(axis)}
      press={() => attempt(() => jog(axis, sign * rpm.peek()))}
      release={() => void endJog(axis).catch(complain)}
    >
      {text}
    </HoldButton>
  );
  return (
    <>
      <Field label="Jog speed" unit="rpm">
        <NumberEditor
          label="Jog speed"
          value={rpm.value}
          set={(value) => (rpm.value = value)}
          min={1}
          max={MAX_JOG_RPM}
        />
      </Field>
      <div class="row even">
        {button(-1, "Jog backward", "◂ Jog backward")}
        {button(1, "Jog forward", "Jog forward ▸")}
      </div>
    </>
  );
}
