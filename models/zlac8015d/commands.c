/* Gives both wheels the one controlword, mode and emergency stop, and watches the link. */
#include "drive/bus/canopen/canopen.h"
#include "models/zlac8015d/wheels.h"

enum { HALT_FUNCTION = 1 << INPUT_HALT, STOP_FUNCTIONS = 1 << INPUT_QUICK_STOP | 1 << INPUT_MOTOR_FREE };

static void mark_ramps_stale(State *state) {
    state->wheels[LEFT].ramps_stale = state->wheels[RIGHT].ramps_stale = true;
}

static bool has_work(const Axis *axis) {
    const ProfileSettings *settings = &axis->settings;
    return power_runs_mode(&axis->power) &&
           (settings->target_velocity_rps != 0 || settings->target_torque_nm != 0 || axis->profile_position.moving);
}

static bool either_has_work(const Drive *drive) {
    return has_work(&drive->setup.axes[LEFT]) || has_work(&drive->setup.axes[RIGHT]);
}

static void hear(Drive *drive, bool on_modbus) {
    State *state = state_of(drive);
    drive_lock(drive);
    state->heard = true;
    state->heard_on_modbus = on_modbus;
    state->heard_ticks = drive->ticks;
    if (state->link_lost) mark_ramps_stale(state);
    if (state->link_lost && either_has_work(drive)) drive_report(drive, (Event){EVENT_LINK_RESUMED});
    state->link_lost = false;
    drive_unlock(drive);
}

void zlac_heard_on_can(Drive *drive) {
    hear(drive, false);
}

void zlac_heard_on_modbus(Drive *drive) {
    hear(drive, true);
}

static void drop_targets(Drive *drive) {
    for (Axis *axis = drive->setup.axes; axis < drive->setup.axes + WHEELS; axis++) {
        assign(drive, TARGET_SPEED + axis->number, 0);
        assign(drive, TARGET_CURRENT + axis->number, 0);
        ProfilePosition *move = &axis->profile_position;
        move->abandoned |= move->moving;
        move->moving = move->waiting = move->has_last_target = false;
    }
}

/* A lost link halts the wheels. The V4 keeps its targets, and so starts again when any request comes. */
static void watch_link(Drive *drive) {
    State *state = state_of(drive);
    if (!state->heard || state->link_lost) return;
    const uint32_t ticks_per_count = state->is_v4 && !state->heard_on_modbus ? TICKS_PER_MS / 2 : TICKS_PER_MS;
    const uint32_t limit_ticks = setting(drive, LINK_LOSS_TIME) * ticks_per_count;
    if (limit_ticks == 0 || drive->ticks - state->heard_ticks <= limit_ticks) return;
    state->link_lost = true;
    mark_ramps_stale(state);
    if (either_has_work(drive))
        drive_report(drive,
                     state->heard_on_modbus
                         ? (Event){EVENT_MODBUS_STOPPED, .values = {limit_ticks / TICKS_PER_MS}}
                         : (Event){EVENT_CAN_TIMEOUT, .values = {TRAFFIC_SDO, CAN_ID_SDO_REQUEST + drive->bus.node_id,
                                                                 limit_ticks / TICKS_PER_MS}});
    if (!state->is_v4) drop_targets(drive);
}

static uint16_t controlword_for(Drive *drive, unsigned wheel) {
    unsigned word = setting(drive, CONTROLWORD);
    if (state_of(drive)->starting_wheels & 1U << wheel)
        word |= CONTROL_START | CONTROL_IMMEDIATE | (setting(drive, MOVES_ARE_RELATIVE) ? CONTROL_RELATIVE : 0);
    return (uint16_t)word;
}

static void take_commands(Axis *axis) {
    Drive *drive = axis->drive;
    State *state = state_of(drive);
    const Axis *left = &drive->setup.axes[LEFT];
    axis->settings.controlword = controlword_for(drive, axis->number);
    axis->settings.mode = left->settings.mode;
    axis->inputs.active_functions =
        (left->inputs.active_functions & STOP_FUNCTIONS) | (state->link_lost ? HALT_FUNCTION : 0U);

    bool *stale = &state->wheels[axis->number].ramps_stale;
    const bool input_stops = emergency_stop_is_active(drive) && axis->power.state == STATE_OPERATION_ENABLED;
    const bool resumes = axis->power.state == STATE_QUICK_STOP_ACTIVE || !power_drives_motor(&axis->power);
    const bool may_start = resumes && power_decode(axis->settings.controlword) == COMMAND_ENABLE;
    if (*stale || input_stops || may_start || axis->settings.controlword != axis->power.bus_controlword ||
        axis->settings.mode != axis->mode)
        zlac_plan_ramps(axis);
    *stale = false;
}

/* The simulation gives each axis a supply and a power stage of its own, and the drive has one of each. */
static void share_faults(Axis *axis, const Axis *other) {
    const Model *model = axis->drive->setup.model;
    axis->faults.model_causes = 0;
    for (unsigned n = 0; other->faults.latched != 0 && n < model->fault_count; n++) {
        const FaultType *type = &model->faults[n];
        const FaultCause cause = (FaultCause)type->cause;
        if (!(type->code & SHARED_FAULTS) || !(other->faults.latched >> n & 1U)) continue;
        if (other->protect.causes & cause_bit(cause)) {
            faults_raise_cause(axis, cause, protect_evidence(&other->protect, &model->ratings, &other->control, cause));
            axis->faults.model_causes |= cause_bit(cause);
        } else if (!(axis->faults.latched >> n & 1U)) {
            faults_inject(axis, type->code);
        }
    }
}

static void check_target_speed(Axis *axis) {
    const float wanted_rps = magnitude(axis->settings.target_velocity_rps), rated_rps = RATED_RPM * RPM_RPS;
    if (wanted_rps > rated_rps && axis->mode == MODE_PROFILE_VELOCITY && power_runs_mode(&axis->power))
        faults_raise_cause(axis, CAUSE_OVERSPEED, (Evidence){wanted_rps, rated_rps});
}

/* A wheel that still rolls is held only once it has come to rest. */
static void hold_or_short(Axis *axis, const WheelState *wheel) {
    const Drive *drive = axis->drive;
    unsigned states = 1 << STATE_SWITCHED_ON;
    if (!wheel->was_enabled && setting(drive, POWER_ON_LOCK))
        states |= 1 << STATE_SWITCH_ON_DISABLED | 1 << STATE_READY_TO_SWITCH_ON;
    const bool held = axis->demand.mode == CONTROL_POSITION && !power_drives_motor(&axis->power);
    const bool may_hold = (held || axis_at_standstill(axis)) && !input_is_active(&axis->inputs, INPUT_MOTOR_FREE);
    axis->power.holding_states = may_hold ? (uint8_t)states : 0;
    axis->demand.short_windings = axis->power.state == STATE_FAULT && setting(drive, SHORT_ON_ALARM);
}

/* The manual's own start-up enables the drive with no mode, so the hint for that waits until there is a target. */
static void excuse_missing_mode(Axis *axis, WheelState *wheel) {
    const bool idle = !has_work(axis) && !(axis->settings.controlword & CONTROL_START);
    const bool lacks_mode =
        (axis->mistakes.lacks_mode || wheel->mode_excused) && axis->mode == MODE_NONE && power_runs_mode(&axis->power);
    wheel->mode_excused = lacks_mode && idle;
    if (idle || lacks_mode) axis->mistakes.lacks_mode = !idle;
}

static void note_state(WheelState *wheel, PowerState state) {
    if (state == STATE_OPERATION_ENABLED) wheel->was_enabled = true;
    if (state >= STATE_READY_TO_SWITCH_ON && state <= STATE_QUICK_STOP_ACTIVE)
        wheel->no_quick_stop = state != STATE_QUICK_STOP_ACTIVE;
}

/* The shared rows are the left axis's, so the core calls on that one alone when they are written. */
static void pass_on_to_right(Drive *drive) {
    const Axis *left = &drive->setup.axes[LEFT];
    Axis *right = &drive->setup.axes[RIGHT];
    const bool started = right->power.state != STATE_NOT_READY;
    if (started && (state_of(drive)->wheels[RIGHT].ramps_stale || right->settings.mode != left->settings.mode ||
                    right->settings.controlword != controlword_for(drive, RIGHT)))
        axis_command(right);
}

void zlac_command(Drive *drive, unsigned wheel) {
    Axis *axis = &drive->setup.axes[wheel];
    WheelState *own = &state_of(drive)->wheels[wheel];
    share_faults(axis, &drive->setup.axes[WHEELS - 1 - wheel]);
    if (wheel == LEFT) {
        watch_link(drive);
        pass_on_to_right(drive);
    }
    note_state(own, (PowerState)axis->power.state);
    take_commands(axis);
    check_target_speed(axis);
    excuse_missing_mode(axis, own);
    hold_or_short(axis, own);
}
