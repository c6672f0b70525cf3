// The wizard's pages. A drive shows those of the fields that it has.
import type { SignalField } from "../../ui/objects";

export interface Step {
  title: string;
  advice: string;
  fields: SignalField[];
}

export const STEPS: Step[] = [
  {
    title: "Motor",
    advice:
      "Take these from the motor's data sheet. Resistance and inductance are for one phase: half of what a meter reads between two terminals.",
    fields: [
      ["nameplate_rule", "Read the motor's data from its encoder"],
      ["pole_pairs", "Pole pairs"],
      ["phase_resistance", "Phase resistance"],
      ["phase_inductance", "Phase inductance"],
      ["torque_constant", "Torque constant"],
      ["rotor_inertia", "Rotor inertia"],
      ["motor_max_speed", "Top speed"],
      ["has_brake", "Holding brake"],
    ],
  },
  {
    title: "Encoder",
    advice:
      "The feed and the gear say how many position units make a turn. Turn the shaft by hand, and check the position at the top of the page.",
    fields: [
      ["encoder_counts", "Encoder counts a turn"],
      ["encoder_resolution", "Encoder resolution"],
      ["stepper_loop", "Open or closed loop"],
      ["encoder_reversed", "The encoder counts backwards"],
      ["single_turn", "Ignore the turn count"],
      ["reversed", "Reverse the direction"],
      ["feed_units", "Feed"],
      ["feed_revs", "Shaft turns for that feed"],
      ["gear_motor_revs", "Gear: motor turns"],
      ["gear_shaft_revs", "Gear: shaft turns"],
    ],
  },
  {
    title: "Current",
    advice: "The rated current guards the motor against heat. Keep the limits low until the trial run has gone well.",
    fields: [
      ["rated_current", "Rated current"],
      ["run_current", "Running current"],
      ["standstill_current", "Standstill current"],
      ["standstill_delay", "Delay before it"],
      ["current_limit", "Current limit"],
      ["max_torque", "Torque limit"],
      ["motor_overload_time", "Thermal time constant"],
    ],
  },
  {
    title: "Limits",
    advice: "Software limits act while the lower is below the upper. Limit switches are set up under I/O.",
    fields: [
      ["soft_limits_enabled", "Use software limits"],
      ["soft_limit", "Lower software limit", 0],
      ["soft_limit", "Upper software limit", 1],
      ["max_motor_speed", "Motor speed limit"],
      ["max_profile_velocity", "Profile speed limit"],
      ["following_window", "Following error window"],
      ["following_time", "Following error time"],
      ["quick_stop_deceleration", "Quick stop deceleration"],
    ],
  },
  {
    title: "Trial run",
    advice: "The axis is enabled, goes one turn forward and back, and is disabled again. Make sure that it is free to.",
    fields: [
      ["profile_velocity", "Speed"],
      ["acceleration", "Acceleration"],
      ["deceleration", "Deceleration"],
    ],
  },
];
