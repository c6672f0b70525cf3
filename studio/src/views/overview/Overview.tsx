import { toneOf } from "../../model/cia402";
import { fixed, hex } from "../../model/format";
import { isVirtual } from "../../state/rig";
import { useAxis, useNumbers } from "../../state/selection";
import { AxisDrawing } from "../../ui/AxisDrawing";
import { EventList } from "../../ui/EventList";
import { Led } from "../../ui/Leds";
import { Card, Figure, Pill } from "../../ui/parts";
import { TrendPlot } from "../../ui/TrendPlot";
import { ProcessData } from "./ProcessData";
import { StateDiagram } from "./StateDiagram";
import { Words } from "./Words";

const BUS_NAMES: Record<string, string | undefined> = { ethercat: "EtherCAT", canopen: "CANopen" };
const READINGS = [
  { signal: "link_voltage", label: "DC link", unit: "V", factor: 1 },
  { signal: "temperature", label: "Power stage", unit: "°C", factor: 1 },
  { signal: "motor_load", label: "Motor load", unit: "%", factor: 100 },
];

function Readings() {
  const axis = useAxis();
  const read = useNumbers(READINGS.map(({ signal }) => axis.find(signal)));
  return (
    <>
      {READINGS.map(({ signal, label, unit, factor }) => {
        const entry = axis.find(signal);
        return (
          entry && (
            <Figure label={label} unit={unit} value={fixed((read(entry) ?? NaN) * (entry.scale ?? 1) * factor, 1)} />
          )
        );
      })}
    </>
  );
}

function Bus() {
  const drive = useAxis().driveStatus.value;
  if (!drive) return null;
  const running = /^op/i.test(drive.bus_state ?? "");
  return (
    <Card title="Bus" class="bus">
      <div class="row spread">
        <span>
          {BUS_NAMES[drive.bus ?? ""] ?? "Fieldbus"} {drive.node_id !== null && `node ${drive.node_id}`}{" "}
          <Pill tone={drive.al_status_code ? "bad" : running ? "good" : "idle"}>{drive.bus_state}</Pill>
        </span>
        {drive.al_status_code > 0 && <span class="bad">AL status 0x{hex(drive.al_status_code, 4)}</span>}
      </div>
      <div class="row wrap">
        {drive.leds.map((led) => (
          <Led led={led} named />
        ))}
        {!isVirtual.value && <span class="muted">LEDs cannot be read over Modbus.</span>}
      </div>
      <div class="figures">
        <Readings />
      </div>
    </Card>
  );
}

function Homed() {
  const homed = useAxis().status.value?.homed;
  return typeof homed === "boolean" ? (
    <Pill tone={homed ? "good" : "idle"}>{homed ? "Homed" : "Not homed"}</Pill>
  ) : null;
}

export function Overview() {
  const axis = useAxis();
  if (!axis.exists)
    return (
      <div class="overview no-axis">
        <Bus />
        <ProcessData />
        <EventList class="log" />
      </div>
    );
  return (
    <div class="overview">
      <Card title={isVirtual.value ? "Machine" : "Axis"} class="machine" tools={<Homed />}>
        <AxisDrawing />
      </Card>
      <Bus />
      <Card title="State" class="states">
        <StateDiagram state={axis.state.value ?? ""} tone={toneOf(axis.state.value ?? "")} />
      </Card>
      <Words />
      <Card title="Trend" class="trend">
        <TrendPlot />
      </Card>
      <ProcessData />
      <EventList class="log" />
    </div>
  );
}
