import { signal } from "@preact/signals";
import { useState } from "preact/hooks";
import { post } from "../../api/http";
import { hex, parseNumber, significant } from "../../model/format";
import { type KeyStore, useKeys } from "../../state/keys";
import { attempt } from "../../state/notice";
import { isVirtual } from "../../state/rig";
import { perAxis, useAxis } from "../../state/selection";
import { AxisDrawing } from "../../ui/AxisDrawing";
import { Editor } from "../../ui/Editor";
import { Button, Card, Check, Empty, Field, Select } from "../../ui/parts";
import { describeKey, grouped } from "./keys";

/** A sag to this share of the supply trips every model's undervoltage. */
const SAG = 0.25;

/** The voltage to go back to, while the supply is dropped. */
const fullSupplyOf = perAxis(() => signal<number | null>(null));

function KeyField({ name, store }: { name: string; store: KeyStore }) {
  const { label, unit } = describeKey(name);
  const value = store.keys[name];
  const text = typeof value === "number" ? significant(value, 6) : String(value ?? "");
  const commit = (typed: string) => {
    const isNumber = typeof value !== "string" && !name.startsWith("sdo_abort") && Number.isFinite(parseNumber(typed));
    return store.set(name, isNumber ? parseNumber(typed) : typed.trim() || null);
  };
  return (
    <Field label={label} unit={unit}>
      {typeof value === "boolean" ? (
        <Check label={label} on={value} set={(on) => attempt(() => store.set(name, on))} />
      ) : (
        <Editor label={label} title={name} placeholder="none" text={text} commit={commit} />
      )}
    </Field>
  );
}

function KeyCard({ title, names, store }: { title: string; names: string[]; store: KeyStore }) {
  return names.length === 0 ? null : (
    <Card title={title}>
      {names.map((name) => (
        <KeyField key={name} name={name} store={store} />
      ))}
    </Card>
  );
}

function Mishap({
  active,
  cause,
  mend,
  toggle,
}: {
  active: boolean;
  cause: string;
  mend: string;
  toggle: () => Promise<unknown>;
}) {
  return (
    <Button kind={active ? "danger" : undefined} run={toggle}>
      {active ? mend : cause}
    </Button>
  );
}

function Mishaps({ plant, bus }: { plant: KeyStore; bus: KeyStore }) {
  const axis = useAxis();
  const { drive } = axis;
  const supply = Number(plant.keys.supply_v);
  const fullSupply = fullSupplyOf(axis);
  const toggleSupply = async () => {
    const full = fullSupply.peek();
    await plant.set("supply_v", full ?? Math.round(SAG * supply));
    fullSupply.value = full === null ? supply : null;
  };
  const jammed = plant.keys.jammed === true;
  const cut = typeof bus.keys.break_after === "number" && bus.keys.break_after < drive.number;
  const powered = axis.powered.value;
  return (
    <div class="row wrap">
      {axis.exists && (
        <Mishap
          active={jammed}
          cause="Jam the shaft"
          mend="Free the shaft"
          toggle={() => plant.set("jammed", !jammed)}
        />
      )}
      <Mishap
        active={cut}
        cause="Pull the cable"
        mend="Plug the cable in"
        toggle={() => bus.set("break_after", cut ? null : drive.number - 1)}
      />
      {axis.exists && (
        <Mishap
          active={fullSupply.value !== null}
          cause="Drop the supply"
          mend="Restore the supply"
          toggle={toggleSupply}
        />
      )}
      <Mishap
        active={!powered}
        cause="Switch off"
        mend="Switch on"
        toggle={() => drive.interrupt("power", { power: powered ? "off" : "on" })}
      />
    </div>
  );
}

function RaiseFault() {
  const axis = useAxis();
  const { faults } = axis.drive.description;
  const [code, setCode] = useState(faults[0]?.code);
  return (
    <div class="row">
      <Select
        label="Fault to raise"
        options={faults.map((fault) => [fault.code, `${hex(fault.code, 4)}h ${fault.name}`])}
        value={code}
        set={setCode}
      />
      <Button unless={!axis.powered.value && "The drive is off"} run={() => post(`axes/${axis.id}/fault`, { code })}>
        Raise it
      </Button>
    </div>
  );
}

function VirtualBench() {
  const axis = useAxis();
  const plant = useKeys(axis.exists && `axes/${axis.id}/plant`);
  const bus = useKeys("bus", 1000);
  return (
    <div class="stack bench">
      <section class="card" aria-label="Mishaps">
        <header>
          <Mishaps plant={plant} bus={bus} />
          {axis.exists && <RaiseFault />}
        </header>
        {axis.exists && (
          <div class="body">
            <AxisDrawing />
          </div>
        )}
      </section>
      <div class="columns">
        {grouped(Object.keys(plant.keys)).map(([title, names]) => (
          <KeyCard key={title} title={title} names={names} store={plant} />
        ))}
        <KeyCard title="Bus" names={Object.keys(bus.keys)} store={bus} />
      </div>
    </div>
  );
}

export function Bench() {
  return isVirtual.value ? (
    <VirtualBench />
  ) : (
    <Empty title="The bench is for virtual drives">
      This one is on a serial line, and its machine is out of the page's reach.
    </Empty>
  );
}
