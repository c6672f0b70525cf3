#include "drive/service/outputs.h"

#include "drive/drive.h"

enum { BRAKE_BIT = 1 << 0, FIRST_PIN_BIT = 16 };

static uint32_t forced_bits(const Axis *axis) {
    const BusLink *bus = &axis->drive->bus;
    const bool allowed = axis->traits->forcing_needs_bus ? bus->state == BUS_OPERATIONAL : !bus->lost;
    return allowed ? axis->outputs.forced_mask : 0;
}

static bool brake_released(const Axis *axis) {
    if (axis->outputs.brake_rule != BRAKE_FOLLOWS_POWER) return axis->outputs.brake_rule == BRAKE_KEPT_RELEASED;
    if (forced_bits(axis) & axis->outputs.forced & BRAKE_BIT) return axis->traits->brake_bit_releases;
    return power_wants_brake_released(&axis->power);
}

static bool target_reached(const Axis *axis) {
    if (!power_runs_mode(&axis->power)) return false;
    if (axis->mode == MODE_CYCLIC_POSITION) return windows_position_reached(axis);
    if (axis->mode == MODE_CYCLIC_VELOCITY) return windows_velocity_reached(axis);
    return modes_status(axis) & STATUS_TARGET_REACHED;
}

static int32_t whole_turns(const Axis *axis) {
    return (int32_t)(axis_feedback(axis)->position >> 32);
}

static bool function_is_on(const Axis *axis, unsigned pin) {
    const Feedback *feedback = axis_feedback(axis);
    const bool torque_mode = axis->demand.mode == CONTROL_TORQUE;
    switch ((OutputFunction)axis->outputs.settings[pin].function) {
    case OUTPUT_NONE: return false;
    case OUTPUT_READY: return !axis->faults.first;
    case OUTPUT_FAULT: return axis->faults.first;
    case OUTPUT_TARGET_REACHED: return target_reached(axis);
    case OUTPUT_SPEED_LIMITED: return feedback->speed_limited && !torque_mode;
    case OUTPUT_CURRENT_LIMITED: return feedback->torque_limited;
    case OUTPUT_STANDSTILL: return windows_zero_speed(axis);
    case OUTPUT_BRAKE_RELEASED: return brake_released(axis);
    case OUTPUT_CHOPPER: return axis->outputs.chopper_was_on;
    case OUTPUT_INDEX: return whole_turns(axis) != axis->outputs.turn;
    case OUTPUT_TORQUE_MODE_SPEED_LIMITED: return feedback->speed_limited && torque_mode;
    case OUTPUT_ENABLED: return axis->power.state == STATE_OPERATION_ENABLED;
    case OUTPUT_AT_LIMIT: return limits_any_switch(&axis->limits) || limits_soft_active(axis);
    case OUTPUT_USER: return (forced_bits(axis) & axis->outputs.forced) >> (FIRST_PIN_BIT + pin) & 1U;
    case OUTPUT_TASK_BIT_0:
    case OUTPUT_TASK_BIT_1:
    case OUTPUT_TASK_BIT_2:
        return axis->machine.tasks.current >> (axis->outputs.settings[pin].function - OUTPUT_TASK_BIT_0) & 1U;
    case OUTPUT_HOMED: return axis->homing.homed;
    case OUTPUT_HOMING: return axis->homing.step != HOMING_IDLE;
    case OUTPUT_CURRENT_REACHED: return axis->outputs.above_current_ms > axis->outputs.compare_time_ms;
    }
    return false;
}

static void compare_current(Outputs *outputs, float current_a) {
    const float level_a = outputs->compare_current_a;
    const bool above = outputs->compare_magnitude ? magnitude(current_a) > magnitude(level_a) : current_a > level_a;
    if (level_a == 0 || !above)
        outputs->above_current_ms = 0;
    else if (outputs->above_current_ms <= outputs->compare_time_ms)
        outputs->above_current_ms++;
}

void outputs_supervise(Axis *axis) {
    Outputs *outputs = &axis->outputs;
    compare_current(outputs, axis_feedback(axis)->current_q_a);
    unsigned active = 0, inverted = outputs->inverted_pins;
    for (unsigned pin = 0; pin < MAX_OUTPUTS; pin++) {
        if (function_is_on(axis, pin)) active |= 1U << pin;
        if (outputs->settings[pin].inverted) inverted |= 1U << pin;
    }
    outputs->active_pins = (uint8_t)active;
    const unsigned forced = axis->traits->forcing_needs_user_function ? 0 : forced_bits(axis) >> FIRST_PIN_BIT;
    outputs->pins = (uint8_t)(((active ^ inverted) & ~forced) | (outputs->forced >> FIRST_PIN_BIT & forced));
    outputs->pins ^= (outputs->pins ^ outputs->simulated) & outputs->simulated_mask;

    if (outputs->chopper_was_on && !outputs->chopper_reported) {
        outputs->chopper_reported = true;
        axis_report(axis, (Event){EVENT_CHOPPER_USED, .values = {(uint32_t)round_to_i32(axis->protect.link_v)}});
    }
    outputs->chopper_was_on = false;
    outputs->turn = whole_turns(axis);
}

void outputs_tick(Axis *axis, AxisOutputs *outputs) {
    axis->outputs.chopper_was_on |= outputs->chopper_on;
    outputs->outputs = axis->outputs.pins;
    outputs->brake_released = (axis->power.has_brake || axis->outputs.drives_brake) && brake_released(axis);
}
