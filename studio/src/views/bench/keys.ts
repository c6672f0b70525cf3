// How the plant's and the bus's keys are grouped and labelled. A key that is new to this file still shows, under Other.
import { capitalised } from "../../model/format";

const UNITS: [ending: string, unit: string][] = [
  ["_nm_per_rad", "Nm/rad"],
  ["_nm_per_arms", "Nm/A rms"],
  ["_kgm2", "kg m²"],
  ["_nms", "Nm s/rad"],
  ["_nm", "Nm"],
  ["_rev", "rev"],
  ["_rpm", "rpm"],
  ["_deg", "°"],
  ["_ohm", "Ω"],
  ["_hz", "Hz"],
  ["_us", "µs"],
  ["_ms", "ms"],
  ["_v", "V"],
  ["_a", "A"],
  ["_c", "°C"],
  ["_h", "H"],
];

const READ_ONLY =
  /^(time_s|load_position_rev|speed_rpm|torque_nm|current_a|lost_steps|link_v|brake_engaged|output\d+)$/;

const GROUPS: [title: string, keys: RegExp][] = [
  ["Load", /^(position|load_(inertia|torque)|friction|damping|cogging|detent|coupling|backlash|brake$|brake_torque)/],
  ["Switches and stops", /^(limit|home|probe|stop|address)/],
  ["Supply", /^(supply|battery|brake_resistor|ambient|temperature|motor_temperature|mains)/],
  ["Motor", /^motor/],
  ["Failures", /^(jammed|phase|halls|encoder|commutation|current_offset|load_encoder_(reversed|unplugged))/],
  ["Other", /./],
];

export function grouped(keys: string[]): [title: string, keys: string[]][] {
  // The inputs are forced under I/O.
  const settable = keys.filter((key) => !READ_ONLY.test(key) && !/^input\d+$/.test(key));
  const titleOf = (key: string) => GROUPS.find(([, pattern]) => pattern.test(key))?.[0];
  return GROUPS.map(([title]) => [title, settable.filter((key) => titleOf(key) === title)]);
}

export function describeKey(key: string): { label: string; unit: string } {
  const [ending = "", unit = ""] = UNITS.find(([suffix]) => key.endsWith(suffix)) ?? [];
  const words = key.slice(0, key.length - ending.length).replaceAll("_", " ");
  return { label: capitalised(words.replace(/^sdo/, "SDO").replace(/(\d)/, " $1")), unit };
}
