// The profile's states, commands and bits.

export const State = {
  notReady: "Not ready to switch on",
  disabled: "Switch on disabled",
  ready: "Ready to switch on",
  switchedOn: "Switched on",
  enabled: "Operation enabled",
  quickStop: "Quick stop active",
  faultReaction: "Fault reaction active",
  fault: "Fault",
} as const;

export const Mode = { position: 1, velocity: 3, homing: 6 } as const;

export const Command = {
  disableVoltage: 0x00,
  quickStop: 0x02,
  shutdown: 0x06,
  switchOn: 0x07,
  enable: 0x0f,
  start: 0x10,
  atOnce: 0x20,
  relative: 0x40,
  resetFault: 0x80,
  halt: 0x100,
} as const;

export const StatusBit = { targetReached: 10, limitActive: 11, acknowledged: 12, modeError: 13 } as const;

export type Tone = "good" | "warn" | "bad" | "idle";

export function toneOf(state: string): Tone {
  if (state === State.enabled) return "good";
  if (state === State.quickStop) return "warn";
  return state === State.fault || state === State.faultReaction ? "bad" : "idle";
}

type BitNames = Record<number, string | undefined>;

const CONTROL: BitNames = {
  0: "Switch on",
  1: "Enable voltage",
  2: "No quick stop",
  3: "Enable operation",
  7: "Fault reset",
  8: "Halt",
};

const STATUS: BitNames = {
  0: "Ready to switch on",
  1: "Switched on",
  2: "Operation enabled",
  3: "Fault",
  4: "Voltage enabled",
  5: "No quick stop",
  6: "Switch on disabled",
  7: "Warning",
  9: "Remote",
  10: "Target reached",
  11: "Internal limit",
};

const FOLLOWS = "Follows the target";
const BY_MODE: Record<number, { control?: BitNames; status?: BitNames } | undefined> = {
  1: {
    control: { 4: "New set-point", 5: "Change at once", 6: "Relative", 9: "Blend" },
    status: { 12: "Set-point taken", 13: "Following error" },
  },
  3: { status: { 12: "Zero speed", 13: "Slip" } },
  6: { control: { 4: "Start homing" }, status: { 12: "Home is set", 13: "Homing error" } },
  7: { control: { 4: "Interpolate" }, status: { 12: "Interpolating", 13: "Following error" } },
  8: { status: { 12: FOLLOWS, 13: "Following error" } },
  9: { status: { 12: FOLLOWS } },
  10: { status: { 12: FOLLOWS } },
};

export const controlBitNames = (mode: number): BitNames => ({ ...CONTROL, ...BY_MODE[mode]?.control });
export const statusBitNames = (mode: number): BitNames => ({ ...STATUS, ...BY_MODE[mode]?.status });
