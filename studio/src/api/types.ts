// The server's replies, as docs/web-api.md describes them.

export type Value = number | string;

interface Alarm {
  code: number;
  name: string;
}

export interface AxisStatus {
  axis: number;
  state: string;
  mode: number;
  mode_name: string;
  controlword: number;
  statusword: number;
  position: number;
  speed_rpm: number;
  torque_nm: number | null;
  homed: boolean | null;
  fault: Alarm | null;
  warning: Alarm | null;
}

export interface LedStatus {
  name: string;
  pattern: "off" | "on" | "slow" | "fast" | "flashes";
  flashes: number;
}

export interface DriveStatus {
  drive: number;
  model: string;
  powered: boolean;
  bus: string | null;
  bus_state: string | null;
  al_status_code: number;
  node_id: number | null;
  leds: LedStatus[];
  axes: AxisStatus[];
}

export interface Status {
  time_s: number;
  clock: "real" | "lockstep";
  link: "virtual" | "serial";
  drives: DriveStatus[];
}

export interface RigEvent {
  time_s: number;
  drive: number | null;
  axis: number | null;
  level: "info" | "hint" | "fault";
  code: string;
  message: string;
}

export interface ObjectRow {
  index: number;
  sub: number;
  name: string;
  type: string;
  bytes: number;
  access: string;
  default: Value | null;
  min: number | null;
  max: number | null;
  choices: number[] | null;
  unit: string | null;
  plus_node_id: boolean;
  group: boolean;
  rx_mappable: boolean;
  tx_mappable: boolean;
  saved: boolean;
  at_restart: boolean;
  when_disabled: boolean;
  stored_only: boolean;
  assumed: boolean;
  axis: number;
  needs_control: boolean;
  signal: string | null;
  element: number;
  base?: "core" | "user" | "encoder" | "rated_torque" | "rated_current" | "choice" | null;
  scale?: number | null;
  meanings?: [value: number, core: number][] | null;
}

export interface FaultType extends Alarm {
  reaction: string;
  needs_restart: boolean;
  cause: string | null;
  remedy: string | null;
}

export interface Description {
  model: string;
  summary: string | null;
  axis_count: number;
  identity: { name: string; vendor: string | null; vendor_id: number; product_code: number; revision: number };
  objects: ObjectRow[];
  faults: FaultType[];
  takes_files: boolean;
  has_scope: boolean;
  can_tune: boolean;
  input_count: number;
  output_count: number;
}

export interface AxisFacts {
  units_per_rev: number;
  master: boolean;
  held: boolean;
}

export interface Refusal {
  object: string;
  error: string;
}

export interface Pdo {
  index: number;
  direction: "rx" | "tx";
  assigned: boolean;
  entries: { index: number; sub: number; bits: number; value: Value | null }[];
}

export interface Change {
  object: string;
  name: string;
  before: Value;
  after: Value;
}

export interface Job<Result = unknown> {
  id: number;
  kind: string;
  drive: number;
  state: "none" | "running" | "done" | "failed";
  step: string | null;
  done_bytes: number;
  total_bytes: number;
  result: Result;
  error: string | null;
}

export type KeyValue = number | boolean | string | null;
export type Keys = Record<string, KeyValue | undefined>;
