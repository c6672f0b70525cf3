/* Every signal that an object can be bound to. Those who include this file define the macros.
 *
 * SETTING(name, field of Axis, effect)          a write converts the value and puts it there
 * SETTINGS(name, array in Axis, .member, effect)  the same; the row's `element` picks one
 * READING(name, expression)                     a read works it out from `drive`, `axis`, `feedback` and `element`
 *
 * The field's name or the comment gives the unit. Floats are scaled by the row's Unit; integers pass as they are. */

/* clang-format off */

/* Commands. */
SETTING(CONTROLWORD,             settings.controlword,              NONE)
SETTING(MODE,                    settings.mode,                     NONE)
SETTING(TARGET_POSITION,         settings.target_position,          NONE)
SETTING(POSITION_OFFSET,         settings.position_offset,          NONE)
SETTING(TARGET_VELOCITY,         settings.target_velocity_rps,      NONE)
SETTING(VELOCITY_OFFSET,         settings.velocity_offset_rps,      NONE)
SETTING(TARGET_TORQUE,           settings.target_torque_nm,         NONE)
SETTING(TORQUE_OFFSET,           settings.torque_offset_nm,         NONE)
SETTING(LOCAL_CONTROLWORD,       settings.local_controlword,        NONE)
SETTING(AUTO_ENABLE,             settings.auto_enable,              NONE)
SETTING(AUTO_RESET,              settings.auto_reset,               NONE)
SETTING(ENABLING_RESETS,         settings.enabling_resets,          NONE)
SETTING(AUTO_RESET_TIME,         settings.auto_reset_ms,            NONE)

/* Profiles and their limits. */
SETTING(PROFILE_VELOCITY,        settings.profile_velocity_rps,     NONE)
SETTING(ACCELERATION,            settings.acceleration_rps2,        NONE)
SETTING(DECELERATION,            settings.deceleration_rps2,        NONE)
SETTING(QUICK_STOP_DECELERATION, settings.quick_stop_rps2,          NONE)
SETTING(START_SPEED,             settings.start_speed_rps,          NONE)
SETTING(JERK,                    settings.jerk_rps3,                NONE)
SETTING(JERK_LIMITED,            settings.jerk_limited,             NONE)
SETTING(TORQUE_SLOPE,            settings.torque_slope_nm_per_s,    NONE)
SETTING(RELATIVE_BASE,           settings.relative_base,            NONE)
SETTING(MAX_PROFILE_VELOCITY,    settings.max_profile_velocity_rps, NONE)
SETTING(MAX_MOTOR_SPEED,         settings.max_motor_speed_rps,      NONE)
SETTING(TORQUE_MODE_SPEED,       settings.torque_mode_speed_rps,    NONE)
SETTING(MAX_ACCELERATION,        settings.max_acceleration_rps2,    NONE)
SETTING(MAX_DECELERATION,        settings.max_deceleration_rps2,    NONE)
SETTING(MAX_TORQUE,              settings.max_torque_nm,            NONE)
SETTING(POSITIVE_TORQUE,         settings.positive_torque_nm,       NONE)
SETTING(NEGATIVE_TORQUE,         settings.negative_torque_nm,       NONE)
SETTING(SOFT_LIMITS_ENABLED,     limits.soft_enabled,               LIMITS)
SETTING(LIMIT_SWITCH_ACTION,     limits.switch_action,              INPUTS)
SETTINGS(SOFT_LIMIT,             limits.soft_units, ,               LIMITS)
SETTING(PERIOD_VALUE,            cyclic.period_value,               PERIOD)
SETTING(PERIOD_EXPONENT,         cyclic.period_exponent,            PERIOD)

/* Stops. */
SETTING(QUICK_STOP_ACTION,       settings.quick_stop_action,        NONE)
SETTING(SHUTDOWN_ACTION,         settings.shutdown_action,          NONE)
SETTING(DISABLE_ACTION,          settings.disable_action,           NONE)
SETTING(HALT_ACTION,             settings.halt_action,              NONE)
SETTING(FAULT_ACTION,            settings.fault_action,             NONE)
SETTING(BUS_LOSS_ACTION,         settings.bus_loss_action,          NONE)
SETTING(HOLDING_STATES,          power.holding_states,              NONE)
SETTING(HAS_BRAKE,               power.has_brake,                   NONE)
SETTING(BRAKE_RELEASE_TIME,      power.brake_release_ms,            NONE)
SETTING(BRAKE_ENGAGE_TIME,       power.brake_engage_ms,             NONE)

/* Windows. */
SETTING(FOLLOWING_WINDOW,        settings.following_window_rev,     NONE)
SETTING(FOLLOWING_TIME,          settings.following_time_ms,        NONE)
SETTING(POSITION_WINDOW,         settings.position_window_rev,      NONE)
SETTING(POSITION_TIME,           settings.position_time_ms,         NONE)
SETTING(VELOCITY_WINDOW,         settings.velocity_window_rps,      NONE)
SETTING(VELOCITY_TIME,           settings.velocity_time_ms,         NONE)
SETTING(ZERO_SPEED,              settings.zero_speed_rps,           NONE)
SETTING(ZERO_SPEED_TIME,         settings.zero_speed_time_ms,       NONE)

/* Gearing. */
SETTING(GEAR_MOTOR_REVS,         gear.motor_revs,                   SCALING)
SETTING(GEAR_SHAFT_REVS,         gear.shaft_revs,                   SCALING)
SETTING(FEED_UNITS,              gear.feed_units,                   SCALING)
SETTING(FEED_REVS,               gear.feed_revs,                    SCALING)
SETTING(POLARITY,                settings.polarity,                 NONE)

/* Homing and probes. */
SETTING(HOMING_METHOD,           homing.method_number,              NONE)
SETTING(HOME_OFFSET,             homing.offset_units,               NONE)
SETTING(HOME_OFFSET_MODE,        homing.offset_mode,                NONE)
SETTING(HOMING_FAST_SPEED,       homing.fast_rps,                   NONE)
SETTING(HOMING_SLOW_SPEED,       homing.slow_rps,                   NONE)
SETTING(HOMING_ACCELERATION,     homing.acceleration_rps2,          NONE)
SETTING(HOME_OFFSET_SPEED,       homing.offset_speed_rps,           NONE)
SETTING(HARD_STOP_CURRENT,       homing.hard_stop_current_a,        NONE)
SETTING(AUTO_HOMING,             homing.auto_rule,                  NONE)
SETTING(PROBE_FUNCTION,          probes.function,                   NONE)
SETTINGS(PROBE_SOURCE,           probes.sources, ,                  NONE)

/* Inputs and outputs. */
SETTINGS(INPUT_FUNCTION,         inputs.settings, .function,        INPUTS)
SETTINGS(INPUT_TRIGGER,          inputs.settings, .trigger,         INPUTS)
SETTINGS(INPUT_INVERTED,         inputs.settings, .inverted,        INPUTS)
SETTING(INPUTS_INVERTED,         inputs.inverted_pins,              INPUTS)
SETTINGS(INPUT_FILTER,           inputs.settings, .filter_ms,       NONE)
SETTINGS(OUTPUT_FUNCTION,        outputs.settings, .function,       NONE)
SETTINGS(OUTPUT_INVERTED,        outputs.settings, .inverted,       NONE)
SETTING(OUTPUTS_INVERTED,        outputs.inverted_pins,             NONE)
SETTING(FORCED_OUTPUTS,          outputs.forced,                    NONE)
SETTING(FORCED_OUTPUT_MASK,      outputs.forced_mask,               NONE)
SETTING(COMPARE_CURRENT,         outputs.compare_current_a,         NONE)
SETTING(COMPARE_MAGNITUDE,       outputs.compare_magnitude,         NONE)
SETTING(COMPARE_TIME,            outputs.compare_time_ms,           NONE)

/* The motor and its encoder. */
SETTING(POLE_PAIRS,              control.settings.motor.pole_pairs,         CONTROL)
SETTING(PHASE_RESISTANCE,        control.settings.motor.resistance_ohm,     CONTROL)
SETTING(PHASE_INDUCTANCE,        control.settings.motor.inductance_h,       CONTROL)
SETTING(TORQUE_CONSTANT,         control.settings.motor.torque_nm_per_arms, SCALING)
SETTING(ROTOR_INERTIA,           control.settings.motor.rotor_inertia_kgm2, CONTROL)
SETTING(RATED_CURRENT,           control.settings.motor.rated_current_arms, SCALING)
SETTING(MOTOR_MAX_SPEED,         control.settings.motor.max_speed_rps,      CONTROL)
SETTING(ENCODER_COUNTS,          control.settings.encoder_counts,           SCALING)
SETTING(SINGLE_TURN,             control.settings.single_turn,              CONTROL)
SETTING(REVERSED,                control.settings.reversed,                 CONTROL)

/* The loops. */
SETTING(CURRENT_LIMIT,           control.settings.current_limit_a,          CONTROL)
SETTING(CURRENT_BANDWIDTH,       control.settings.current_bandwidth_hz,     CONTROL)
SETTING(MANUAL_CURRENT_GAINS,    control.settings.manual_current_gains,     CONTROL)
SETTING(CURRENT_GAIN,            control.settings.current_gain_v_per_a,     CONTROL)
SETTING(CURRENT_INTEGRAL,        control.settings.current_integral_per_s,   CONTROL)
SETTINGS(POSITION_GAIN,          control.settings.gains, .position_per_s,          CONTROL)
SETTINGS(VELOCITY_GAIN,          control.settings.gains, .velocity_a_per_rps,      CONTROL)
SETTINGS(VELOCITY_INTEGRAL,      control.settings.gains, .velocity_integral_per_s, CONTROL)
SETTINGS(INTEGRAL_LIMIT,         control.settings.gains, .integral_limit_a,        CONTROL)
SETTING(INERTIA_RATIO,           control.settings.inertia_ratio,            CONTROL)
SETTING(VELOCITY_FILTER_ORDER,   control.settings.velocity_filter_order,    CONTROL)
SETTING(VELOCITY_FILTER,         control.settings.velocity_filter_hz,       CONTROL)
SETTING(TORQUE_FILTER_ORDER,     control.settings.torque_filter_order,      CONTROL)
SETTING(TORQUE_FILTER,           control.settings.torque_filter_hz,         CONTROL)
SETTING(VELOCITY_FEEDFORWARD,    control.settings.velocity_feedforward,     CONTROL)
SETTING(VELOCITY_FEEDFORWARD_FILTER, control.settings.velocity_feedforward_hz, CONTROL)
SETTING(TORQUE_FEEDFORWARD,      control.settings.torque_feedforward,       CONTROL)
SETTING(TORQUE_FEEDFORWARD_FILTER, control.settings.torque_feedforward_hz,  CONTROL)

/* Steppers. */
SETTING(STEPPER_LOOP,            control.settings.stepper.loop,                 CONTROL)
SETTING(FINE_MICROSTEPS,         control.settings.stepper.fine_microsteps,      CONTROL)
SETTING(RUN_CURRENT,             control.settings.stepper.run_current_a,        CONTROL)
SETTING(STANDSTILL_CURRENT,      control.settings.stepper.standstill_current_a, CONTROL)
SETTING(STANDSTILL_DELAY,        control.settings.stepper.standstill_delay_s,   CONTROL)
SETTING(MAX_LEAD,                control.settings.stepper.max_lead_deg,         CONTROL)
SETTING(LEAD_GAIN,               control.settings.stepper.lead_gain,            CONTROL)
SETTING(LEAD_TOLERANCE,          control.settings.stepper.lead_tolerance_deg,   CONTROL)
SETTING(STALL_MIN_SPEED,         control.settings.stepper.stall_min_rps,        CONTROL)
SETTING(ENCODER_REVERSED,        control.settings.encoder_reversed,             CONTROL)

/* Protection. */
SETTING(OVERVOLTAGE_LEVEL,       protect.settings.overvoltage_v,       NONE)
SETTING(UNDERVOLTAGE_LEVEL,      protect.settings.undervoltage_v,      NONE)
SETTING(CHOPPER_ON,              protect.settings.chopper_on_v,        NONE)
SETTING(CHOPPER_OFF,             protect.settings.chopper_off_v,       NONE)
SETTING(RESISTOR_RESISTANCE,     protect.settings.resistor_ohm,        NONE)
SETTING(RESISTOR_POWER,          protect.settings.resistor_power_w,    NONE)
SETTING(RESISTOR_OVERLOAD_TIME,  protect.settings.resistor_overload_s, NONE)
SETTING(MOTOR_OVERLOAD_TIME,     protect.settings.motor_overload_s,    NONE)
SETTING(STALL_CURRENT,           protect.settings.stall_current_a,     NONE)

/* State. */
READING(STATUSWORD,              statusword_of(axis))
READING(MODE_DISPLAY,            axis->mode)
READING(ERROR_CODE,              axis->faults.first ? axis->faults.first->code : 0)
READING(ERROR_REGISTER,          faults_error_register(drive))
READING(DIGITAL_INPUTS,          inputs_word(&axis->inputs))
READING(ACTIVE_INPUT_PINS,       inputs_active_pins(&axis->inputs))
READING(ACTIVE_OUTPUT_PINS,      axis->outputs.active_pins)
READING(GAIN_SET,                axis->demand.gain_set)
READING(LINK_VOLTAGE,            axis->protect.link_v)
READING(TEMPERATURE,             axis->protect.temperature_c)
READING(DRIVE_LOAD,              axis->protect.drive_load)
READING(MOTOR_LOAD,              axis->protect.motor_load)
READING(RATED_TORQUE,            motor_rated_torque_nm(&axis->control.settings.motor))
READING(ENCODER_RESOLUTION,      axis->control.settings.encoder_counts)
READING(TOTAL_INERTIA,           axis->control.settings.motor.rotor_inertia_kgm2 * axis->control.settings.inertia_ratio)

/* Positions in position units, then in encoder counts. */
READING(ACTUAL_POSITION,         gear_to_units(&axis->gear, feedback->position))
READING(DEMAND_POSITION,         gear_to_units(&axis->gear, axis->demand.motion.position))
READING(ACTUAL_COUNTS,           counts_at(axis, feedback->position))
READING(ACTUAL_COUNTS_HIGH,      counts_at(axis, feedback->position) >> 32)
READING(DEMAND_COUNTS,           counts_at(axis, axis->demand.motion.position))
READING(TARGET_COUNTS,           counts_at(axis, gear_to_position(&axis->gear, axis->settings.target_position)))
READING(ENCODER_ANGLE,           position_to_counts((uint32_t)axis->encoder, axis->control.settings.encoder_counts))
READING(ENCODER_TURNS,           (uint16_t)(axis->encoder >> 32))

/* In turns, seconds, newton metres and peak amperes. */
READING(FOLLOWING_ERROR,         axis->gear.reversed ? -windows_lag_rev(axis) : windows_lag_rev(axis))
READING(ACTUAL_VELOCITY,         axis_velocity_sign(axis) * feedback->velocity_rps)
READING(DEMAND_VELOCITY,         axis_velocity_sign(axis) * axis->demand.motion.velocity_rps)
READING(VELOCITY_COMMAND,        axis_velocity_sign(axis) * feedback->velocity_command_rps)
READING(VELOCITY_ERROR,          axis_velocity_sign(axis) * feedback->velocity_error_rps)
READING(FEEDFORWARD_VELOCITY,    axis_velocity_sign(axis) * feedback->velocity_feedforward_rps)
READING(ACTUAL_TORQUE,           axis_torque_sign(axis) * feedback->torque_nm)
READING(DEMAND_TORQUE,           axis_torque_sign(axis) * feedback->torque_command_nm)
READING(ACTUAL_CURRENT,          axis_torque_sign(axis) * feedback->current_q_a)
READING(DEMAND_CURRENT,          axis_torque_sign(axis) * feedback->current_command_a)
READING(INTEGRATOR_CURRENT,      axis_torque_sign(axis) * feedback->integrator_a)
READING(CURRENT_LIMIT_IN_FORCE,  axis->control.settings.current_limit_a)

/* The element is one of PROBE_1_RISING and its siblings. */
READING(PROBE_STATUS,            probes_status(&axis->probes))
READING(PROBE_POSITION,          axis->probes.latches[element].position)
READING(PROBE_TIME,              axis->probes.latches[element].time_ns)
READING(PROBE_COUNT,             axis->probes.latches[element].count)

/* The element is 0 for the newest record, or a HISTORY_SLOT. */
READING(HISTORY_CODE,            record_at(drive, element)->code)
READING(HISTORY_NUMBER,          record_at(drive, element)->number)
READING(HISTORY_AXIS,            record_at(drive, element)->axis)
READING(HISTORY_MODE,            record_at(drive, element)->mode)
READING(HISTORY_LINK_VOLTAGE,    record_at(drive, element)->link_v)
READING(HISTORY_CURRENT,         record_at(drive, element)->current_a)
READING(HISTORY_TEMPERATURE,     record_at(drive, element)->temperature_c)
READING(HISTORY_MOTOR_LOAD,      record_at(drive, element)->motor_load)
READING(HISTORY_DRIVE_LOAD,      record_at(drive, element)->drive_load)
READING(HISTORY_VELOCITY,        record_at(drive, element)->velocity_rps)

/* The element is 0 for outputs and 1 for inputs. The first two may be written, as a request to the bus stack. */
READING(SYNC_TYPE,               drive->bus.sync[element].type)
READING(SYNC_CYCLE,              drive->bus.sync[element].cycle_ns)
READING(SYNC0_CYCLE,             drive->bus.sync[element].sync0_cycle_ns)
READING(SYNC_MISSED,             drive->bus.sync[element].missed_events)
READING(SYNC_OVERRUNS,           drive->bus.sync[element].overruns)
READING(SYNC_ERROR,              drive->bus.sync[element].error)

/* clang-format on */
