#include "drive/profile/mistakes.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/signal.h"
#include "drive/drive.h"

/* Correct masters pass through these states too, but do not linger. */
enum {
    TARGET_PATIENCE_MS = 1000, /* scripts sleep between their writes */
    GIVEN_UP_TARGET_MS = 50,   /* for one that never gets its edge */
    HELD_EDGE_PATIENCE_MS = 250,
    MODE_PATIENCE_MS = 250, /* python-canopen and ROS 2 enable first */
    RESET_PATIENCE_MS = 50,
    HIDDEN_COMMAND_PATIENCE_MS = 250,
    ODD_CYCLE_PATIENCE = 20,
    STUCK_CYCLE_PATIENCE = 250,
};

static const float jump_rev = 0.05F;

static uint32_t bits_of(float value) {
    return (ObjectValue){.f = value}.u;
}

void mistakes_report(const Axis *axis, Mistake mistake, uint32_t first, uint32_t second, uint32_t third) {
    axis_report(axis, (Event){EVENT_MISTAKE, .values = {mistake, first, second, third}});
}

/* True once, as a mistake that lasts begins. */
static bool begins(Axis *axis, Mistake mistake, bool stands) {
    const unsigned bit = 1U << mistake, before = axis->mistakes.standing;
    axis->mistakes.standing = (uint16_t)(stands ? before | bit : before & ~bit);
    return stands && !(before & bit);
}

static bool lasts(uint16_t *time_ms, bool holds, unsigned patience_ms) {
    if (!holds) *time_ms = 0;
    if (holds && *time_ms < patience_ms) ++*time_ms;
    return *time_ms >= patience_ms;
}

static uint32_t actual_units(const Axis *axis) {
    return (uint32_t)gear_to_units(&axis->gear, axis_feedback(axis)->position);
}

static bool report_blocker(const Axis *axis, uint16_t word) {
    const Inputs *inputs = &axis->inputs;
    if (power_is_deaf(axis))
        mistakes_report(axis, MISTAKE_ENABLE_BLOCKED, word, BLOCKER_BUS_STATE, axis->drive->bus.state);
    else if (axis->protect.causes & cause_bit(CAUSE_UNDERVOLTAGE))
        mistakes_report(axis, MISTAKE_ENABLE_BLOCKED, word, BLOCKER_LOW_VOLTAGE, bits_of(axis->protect.link_v));
    else if (input_is_active(inputs, INPUT_EMERGENCY_STOP) || input_is_active(inputs, INPUT_QUICK_STOP))
        mistakes_report(axis, MISTAKE_ENABLE_BLOCKED, word, BLOCKER_EMERGENCY_STOP, 0);
    else if (input_is_active(inputs, INPUT_MOTOR_FREE))
        mistakes_report(axis, MISTAKE_ENABLE_BLOCKED, word, BLOCKER_MOTOR_FREE_INPUT, 0);
    else
        return false;
    return true;
}

static bool has_obeyed(const Power *power, PowerCommand command) {
    if (power->state == STATE_OPERATION_ENABLED) return true; /* or is slowing down to */
    return power->state == (command == COMMAND_SHUTDOWN ? STATE_READY_TO_SWITCH_ON : STATE_SWITCHED_ON) &&
           (command != COMMAND_ENABLE || power_drives_motor(power));
}

/* The state is the one that the new command has led to. A master that backs out, or only lowers bit 7, is not trying to
 * enable. */
static void check_new_command(const Axis *axis, PowerCommand before, uint16_t word) {
    const PowerCommand command = power_decode(word);
    const Power *power = &axis->power;
    const bool in_fault = power->state >= STATE_FAULT_REACTION_ACTIVE;
    if (command <= before || command < COMMAND_SHUTDOWN || has_obeyed(power, command)) return;
    if (in_fault && !axis->mistakes.was_in_fault) return; /* the enabling itself has tripped it */
    if (in_fault && command == COMMAND_SHUTDOWN && before != COMMAND_DISABLE_VOLTAGE) return;
    if (report_blocker(axis, word)) return;
    const bool stuck =
        power->state == STATE_SWITCH_ON_DISABLED || power->state == STATE_FAULT ||
        (power->state == STATE_QUICK_STOP_ACTIVE && (power->phase == PHASE_HOLDING || command == COMMAND_ENABLE));
    if (stuck) mistakes_report(axis, MISTAKE_ENABLE_SEQUENCE, word, power->state, 0);
}

/* A master whose command has not changed may not yet have seen that the state has, as after a lost bus. */
static void check_held_command(Axis *axis) {
    const uint16_t word = axis->settings.controlword;
    uint8_t *cycles = &axis->mistakes.stuck_cycles;
    const bool stuck = axis->power.state == STATE_SWITCH_ON_DISABLED && power_decode(word) >= COMMAND_SWITCH_ON;
    if (!stuck) *cycles = 0;
    if (!stuck || *cycles == STUCK_CYCLE_PATIENCE || ++*cycles < STUCK_CYCLE_PATIENCE) return;
    if (!report_blocker(axis, word)) mistakes_report(axis, MISTAKE_ENABLE_SEQUENCE, word, STATE_SWITCH_ON_DISABLED, 0);
}

static void report_unused_target(Axis *axis, bool stands) {
    if (begins(axis, MISTAKE_TARGET_NO_EDGE, stands))
        mistakes_report(axis, MISTAKE_TARGET_NO_EDGE, (uint32_t)axis->mistakes.target_position,
                        axis->mistakes.controlword, actual_units(axis));
}

static void report_no_mode(Axis *axis) {
    if (axis->mistakes.lacks_mode) mistakes_report(axis, MISTAKE_NO_MODE, 0, 0, 0);
    axis->mistakes.lacks_mode = false;
}

void mistakes_finish(Axis *axis) {
    report_no_mode(axis);
    report_unused_target(axis, axis->mistakes.unused_ms >= GIVEN_UP_TARGET_MS);
}

void mistakes_check_commands(Axis *axis, bool start_edge) {
    Mistakes *seen = &axis->mistakes;
    const ProfileSettings *settings = &axis->settings;
    const bool running = power_runs_mode(&axis->power);
    if (!running && seen->was_running) mistakes_finish(axis);
    if (settings->controlword != seen->controlword)
        check_new_command(axis, power_decode(seen->controlword), settings->controlword);
    seen->controlword = settings->controlword;
    seen->was_in_fault = axis->power.state >= STATE_FAULT_REACTION_ACTIVE;

    if (running && !seen->was_running) seen->lacks_mode = !axis->power.local;
    if (axis->mode != MODE_NONE) seen->lacks_mode = false;
    seen->was_running = running;

    if (settings->target_position != seen->target_position) seen->target_unused = true;
    if (running && (start_edge || axis->mode != MODE_PROFILE_POSITION)) seen->target_unused = false;
    seen->target_position = settings->target_position;
}

static void check_reset_bit(Axis *axis) {
    const uint16_t word = axis->power.controlword;
    const bool held = word & CONTROL_FAULT_RESET;
    const bool resettable = held && axis->power.state == STATE_FAULT && faults_could_be_reset(axis);
    const PowerCommand hidden = power_decode(word & (uint16_t)~CONTROL_FAULT_RESET);
    const bool hides_command = held && axis->power.state <= STATE_SWITCHED_ON && hidden >= COMMAND_SHUTDOWN &&
                               !has_obeyed(&axis->power, hidden);
    const unsigned patience_ms = resettable ? RESET_PATIENCE_MS : HIDDEN_COMMAND_PATIENCE_MS;
    if (begins(axis, MISTAKE_RESET_NO_EDGE,
               lasts(&axis->mistakes.reset_held_ms, resettable || hides_command, patience_ms)))
        mistakes_report(axis, MISTAKE_RESET_NO_EDGE, word, axis->power.state, 0);
}

static void check_unused_target(Axis *axis) {
    const uint16_t word = axis->power.controlword;
    const int32_t target = axis->settings.target_position;
    bool waits = axis->mistakes.target_unused && power_runs_mode(&axis->power) && !axis->profile_position.moving &&
                 !modes_halted(axis);
    if (waits) {
        /* Many masters keep the target at the actual position while they have nothing to do. */
        const float way_units =
            (float)(int32_t)((uint32_t)target - ((word & CONTROL_RELATIVE) ? 0 : actual_units(axis)));
        waits = magnitude(way_units) > 0.002F * axis->gear.units_per_rev + 1;
    }
    const unsigned patience_ms = (word & CONTROL_START) ? HELD_EDGE_PATIENCE_MS : TARGET_PATIENCE_MS;
    report_unused_target(axis, lasts(&axis->mistakes.unused_ms, waits, patience_ms));
}

/* Which way the master wants the axis to go, in the modes whose command is a level; else 0. */
static float wanted_direction(const Axis *axis) {
    const ProfileSettings *settings = &axis->settings;
    if (!power_runs_mode(&axis->power) || modes_halted(axis)) return 0;
    switch (axis->mode) {
    case MODE_PROFILE_VELOCITY:
    case MODE_CYCLIC_VELOCITY: return axis_velocity_sign(axis) * settings->target_velocity_rps;
    case MODE_PROFILE_TORQUE:
    case MODE_CYCLIC_TORQUE: return axis_torque_sign(axis) * settings->target_torque_nm;
    case MODE_CYCLIC_POSITION:
    case MODE_INTERPOLATED_POSITION: {
        const float way_rev = position_to_rev(position_sub(axis->cyclic.target, axis_feedback(axis)->position));
        return magnitude(way_rev) > jump_rev ? way_rev : 0;
    }
    default: return 0;
    }
}

static Signal first_zero(const Axis *axis, float direction) {
    const ProfileSettings *settings = &axis->settings;
    const bool position = axis->mode == MODE_PROFILE_POSITION, homing = axis->mode == MODE_HOMING;
    const bool ramps = position || axis->mode == MODE_PROFILE_VELOCITY;
    const bool torque = axis->mode == MODE_PROFILE_TORQUE || axis->mode == MODE_CYCLIC_TORQUE;
    const struct {
        bool matters;
        float value;
        Signal signal;
    } needs[] = {
        {position, settings->profile_velocity_rps, SIGNAL_PROFILE_VELOCITY},
        {ramps, settings->acceleration_rps2, SIGNAL_ACCELERATION},
        {ramps, settings->deceleration_rps2, SIGNAL_DECELERATION},
        {ramps, settings->max_profile_velocity_rps, SIGNAL_MAX_PROFILE_VELOCITY},
        {ramps, settings->max_acceleration_rps2, SIGNAL_MAX_ACCELERATION},
        {ramps, settings->max_deceleration_rps2, SIGNAL_MAX_DECELERATION},
        {homing && axis->homing.method.input != INPUT_NONE, axis->homing.fast_rps, SIGNAL_HOMING_FAST_SPEED},
        {homing, axis->homing.slow_rps, SIGNAL_HOMING_SLOW_SPEED},
        {homing, axis->homing.acceleration_rps2, SIGNAL_HOMING_ACCELERATION},
        {torque, settings->torque_mode_speed_rps, SIGNAL_TORQUE_MODE_SPEED},
        {true, settings->max_motor_speed_rps, SIGNAL_MAX_MOTOR_SPEED},
        {true, settings->max_torque_nm, SIGNAL_MAX_TORQUE},
        {direction >= 0, settings->positive_torque_nm, SIGNAL_POSITIVE_TORQUE},
        {direction <= 0, settings->negative_torque_nm, SIGNAL_NEGATIVE_TORQUE},
        {true, axis->control.settings.current_limit_a, SIGNAL_CURRENT_LIMIT},
    };
    for (size_t n = 0; n < COUNT_OF(needs); n++)
        if (needs[n].matters && needs[n].value <= 0) return needs[n].signal;
    return SIGNAL_NONE;
}

void mistakes_check_profile(const Axis *axis) {
    const Signal zero = first_zero(axis, 0);
    if (zero != SIGNAL_NONE) mistakes_report(axis, MISTAKE_ZERO_PROFILE, zero, (uint32_t)axis->mode, 0);
}

void mistakes_supervise(Axis *axis) {
    if (lasts(&axis->mistakes.modeless_ms, axis->mistakes.lacks_mode, MODE_PATIENCE_MS)) report_no_mode(axis);
    check_reset_bit(axis);
    check_unused_target(axis);

    const float direction = wanted_direction(axis);
    const Signal zero = direction != 0 ? first_zero(axis, direction) : SIGNAL_NONE;
    if (begins(axis, MISTAKE_ZERO_PROFILE, zero != SIGNAL_NONE))
        mistakes_report(axis, MISTAKE_ZERO_PROFILE, zero, (uint32_t)axis->mode, 0);

    const bool ignores_switches = axis->demand.mode == CONTROL_TORQUE && axis->traits->torque_modes_ignore_limits;
    const bool soft = direction != 0 && axis->limits.soft_holding;
    const bool hard = direction != 0 && !ignores_switches && limits_switch_blocks(&axis->limits, direction);
    if (begins(axis, MISTAKE_INTO_LIMIT, soft || hard))
        mistakes_report(axis, MISTAKE_INTO_LIMIT, (uint32_t)(int32_t)sign_of(direction), !hard, (uint32_t)axis->mode);
}

void mistakes_check_cycle(Axis *axis) {
    check_held_command(axis);
    const Cyclic *cyclic = &axis->cyclic;
    uint8_t *odd_cycles = &axis->mistakes.odd_cycles;
    const bool interpolates = axis->mode >= MODE_INTERPOLATED_POSITION && power_runs_mode(&axis->power);
    const float chosen_ticks = cyclic_chosen_period_ticks(cyclic), sync_ticks = (float)cyclic->sync_period_ns / TICK_NS;
    const float configured_ticks = chosen_ticks > 0 ? chosen_ticks : sync_ticks;
    const float measured_ticks = cyclic_measured_period_ticks(cyclic);
    /* A master that sleeps for its period runs a little slow, and may. */
    const float allowed_ratio = 1.6F;
    /* 60C2h may span several cycles, which then repeat their set-point. */
    const uint32_t set_point = (uint32_t)cyclic->commanded ^ bits_of(cyclic->target_value);
    const bool repeats = chosen_ticks > measured_ticks && set_point == axis->mistakes.set_point;
    axis->mistakes.set_point = set_point;
    const bool odd =
        interpolates && configured_ticks > 0 && !repeats &&
        larger(measured_ticks, configured_ticks) > allowed_ratio * smaller(measured_ticks, configured_ticks);
    if (!odd) *odd_cycles = 0;
    if (!odd || *odd_cycles > ODD_CYCLE_PATIENCE || ++*odd_cycles <= ODD_CYCLE_PATIENCE) return;
    const float us_per_tick = TICK_NS / 1000.0F;
    mistakes_report(axis, MISTAKE_CYCLE, (uint32_t)round_to_i32(configured_ticks * us_per_tick),
                    (uint32_t)round_to_i32(measured_ticks * us_per_tick), chosen_ticks == 0);
}

void mistakes_check_first_target(const Axis *axis) {
    /* A moving axis is rightly given a target some way ahead. */
    const float lead_s = 0.03F;
    const Feedback *feedback = axis_feedback(axis);
    const float way_rev = magnitude(position_to_rev(position_sub(axis->cyclic.target, feedback->position)));
    if (way_rev > jump_rev + lead_s * magnitude(feedback->velocity_rps))
        mistakes_report(axis, MISTAKE_STALE_TARGET, (uint32_t)axis->cyclic.commanded, actual_units(axis),
                        bits_of(way_rev));
}

void mistakes_check_next_target(Axis *axis, int32_t previous_units) {
    const Cyclic *cyclic = &axis->cyclic;
    const float step_rev =
        magnitude((float)(int32_t)((uint32_t)cyclic->commanded - (uint32_t)previous_units)) / axis->gear.units_per_rev;
    /* A master that was held up may rightly leap as far as the motor could have gone meanwhile. */
    const float speed_rps = step_rev * TICK_HZ / larger(cyclic->remaining_ticks, cyclic->intervals_ticks[0]);
    const bool jumps = step_rev > jump_rev && speed_rps > 1.5F * axis->control.settings.motor.max_speed_rps;
    if (begins(axis, MISTAKE_TARGET_JUMP, jumps))
        mistakes_report(axis, MISTAKE_TARGET_JUMP, (uint32_t)cyclic->commanded, (uint32_t)previous_units,
                        bits_of(speed_rps));
}
