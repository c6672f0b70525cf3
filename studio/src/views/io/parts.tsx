// What the tables of inputs and outputs share.
import type { Entry } from "../../model/dictionary";
import { bit, withBit } from "../../model/format";
import { holds, write } from "../../state/control";
import { attempt } from "../../state/notice";
import { useAxis, useNumber, useNumbers } from "../../state/selection";
import { ObjectCheck, ObjectSelect, setObject } from "../../ui/objects";
import { Check, Segments } from "../../ui/parts";

/** The firmware's simulated terminals; see docs/local-control.md. */
export const SIMULATION = 0x5f41;
export const Simulation = {
  inputMask: 1,
  inputLevels: 2,
  outputMask: 3,
  outputLevels: 4,
  activeInputs: 5,
  outputs: 6,
  pins: 7,
};
/** Where 60FDh and 60FEh have the pins. */
export const FIRST_PIN_BIT = 16;

export const FORCES: [boolean | null, string][] = [
  [null, "Auto"],
  [false, "Off"],
  [true, "On"],
];

export function FunctionCell({ entry, label }: { entry: Entry | undefined; label: string }) {
  return <td>{entry ? <ObjectSelect entry={entry} label={label} /> : <span class="muted">Fixed</span>}</td>;
}

/** A model has an object for each pin, or one with a bit for each. */
export function InvertedCell({ side, pin }: { side: "input" | "output"; pin: number }) {
  const axis = useAxis();
  const own = axis.find(`${side}_inverted`, pin);
  const shared = own ? undefined : axis.find(`${side}s_inverted`);
  const bits = useNumber(shared) ?? 0;
  const label = `Invert ${side} ${pin + 1}`;
  return (
    <td>
      {own && <ObjectCheck entry={own} label={label} />}
      {shared && (
        <Check
          label={label}
          on={bit(bits, pin)}
          set={(on) => attempt(() => setObject(axis, shared, withBit(bits, pin, on)))}
        />
      )}
    </td>
  );
}

/** Forces one bit, through an object of levels and one that says which of them count. */
export function Force({ label, mask, levels, at }: { label: string; mask: Entry; levels: Entry; at: number }) {
  const axis = useAxis();
  const read = useNumbers([mask, levels]);
  const force = async (level: boolean | null) => {
    const [oldMask, oldLevels] = await axis.drive.read([mask, levels]);
    await write(axis, [
      [levels, withBit(Number(oldLevels), at, level === true)],
      [mask, withBit(Number(oldMask), at, level !== null)],
    ]);
  };
  return (
    <Segments
      label={label}
      options={FORCES}
      value={bit(read(mask) ?? 0, at) ? bit(read(levels) ?? 0, at) : null}
      disabled={(mask.needs_control || levels.needs_control) && !holds(axis)}
      set={(level) => attempt(() => force(level))}
    />
  );
}
