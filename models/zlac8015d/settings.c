/* Passes the vendor's parameters on to the core, and saves and restores them. */
#include "drive/control/presets.h"
#include "models/zlac8015d/wheels.h"

enum { FUNCTION_EMERGENCY_STOP = 9, INPUTS = 2, FIRST_BRAKE_OUTPUT = 2 };

static float number(const Drive *drive, uint32_t address) {
    const Object *object = dictionary_row(drive, address);
    return (float)dictionary_stored(drive, object).i * object->unit->scale;
}

/* The core takes 0 for no check, and this drive for a limit of 0. */
static float limit(float value) {
    const float next_to_nothing = 1e-3F;
    return larger(value, next_to_nothing);
}

static void configure_motor(Axis *axis) {
    enum { COUNTS_PER_LINE = 4 };
    const Drive *drive = axis->drive;
    const unsigned wheel = axis->number;
    ControlSettings *control = &axis->control.settings;
    control->encoder_counts = axis->gear.feed_units = COUNTS_PER_LINE * wheel_setting(axis, ENCODER_LINES).u;
    control->hall_offset_deg = number(drive, HALL_OFFSET + wheel);
    control->torque_feedforward = smaller(number(drive, SPEED_KF + wheel), 1);
    control->velocity_feedforward = smaller(number(drive, POSITION_KF + wheel), 1);
    control->reversed = setting(drive, REVERSE);
    dictionary_rescale(axis->drive, wheel);
}

static void configure_limits(Axis *axis) {
    const float parking_ma = 3000, unlimited_nm = 1e9F;
    const Drive *drive = axis->drive;
    const unsigned wheel = axis->number;
    ProtectSettings *protect = &axis->protect.settings;
    axis->settings.max_motor_speed_rps = number(drive, MAXIMUM_SPEED);
    axis->settings.max_torque_nm = setting(drive, PARKING) ? parking_ma * MILLIAMP_NM : unlimited_nm;
    const float overload_a = number(drive, OVERLOAD_FACTOR + wheel) * number(drive, RATED_CURRENT + wheel);
    protect->sustained_current_a = setting(drive, OVERLOAD_BY_I2T) ? 0 : limit(overload_a);
    protect->sustained_current_s = number(drive, OVERLOAD_TIME + wheel);
    protect->motor_too_hot_c = limit(number(drive, MOTOR_HEAT_LIMIT + wheel));
    protect->too_hot_c = limit(number(drive, DRIVE_HEAT_LIMIT));
    protect->resistor_ohm = number(drive, RESISTOR_OHM);
    protect->resistor_power_w = number(drive, RESISTOR_POWER);
    protect->chopper_on_v = setting(drive, RESISTOR_IN_USE) ? number(drive, RESISTOR_ON) : 0;
    protect->chopper_off_v = number(drive, RESISTOR_OFF);
}

static void configure_terminals(Drive *drive) {
    Axis *first = &drive->setup.axes[LEFT];
    const uint8_t stop = setting(drive, INPUT_FREES) ? INPUT_MOTOR_FREE : INPUT_QUICK_STOP;
    for (unsigned pin = 0; pin < INPUTS; pin++)
        first->inputs.settings[pin].function =
            setting(drive, X0_FUNCTION + pin) == FUNCTION_EMERGENCY_STOP ? stop : INPUT_NONE;
    first->inputs.inverted_pins = (uint8_t)setting(drive, INVERTED_INPUTS);
    inputs_configure(first);
    for (unsigned wheel = 0; wheel < WHEELS; wheel++) {
        const bool applied = zlac_output_levels(drive) >> (FIRST_BRAKE_OUTPUT + wheel) & 1U;
        drive->setup.axes[wheel].outputs.brake_rule = applied ? BRAKE_KEPT_APPLIED : BRAKE_KEPT_RELEASED;
    }
}

/* The separate and the packed rows are two views of one pair of targets. */
static void follow_targets(Drive *drive, const Object *object, uint32_t left) {
    const uint32_t packed = setting(drive, left + PACKED);
    if (object_address(object) == left + PACKED) {
        /* Past the rows' range, since too high a speed is a fault and not a refusal. */
        ObjectValue *wheel_values = &drive->setup.values[object - drive->setup.model->objects - PACKED];
        const bool ignored = drive->setup.strict && !setting(drive, JOINT_CONTROL);
        for (unsigned wheel = 0; wheel < WHEELS && !ignored; wheel++)
            wheel_values[wheel].i = (int16_t)(packed >> 16 * wheel);
        if (ignored && packed != 0)
            drive_report(drive, (Event){EVENT_VALUE_IGNORED, .values = {left + PACKED, ABORT_INCOMPATIBLE, packed}});
    }
    dictionary_preset(drive, dictionary_row(drive, left + PACKED),
                      (ObjectValue){pack_halves(setting(drive, left), setting(drive, left + RIGHT))});

    const float count_rps = RPM_RPS / larger(state_of(drive)->counts_per_rpm, 1);
    for (Axis *axis = drive->setup.axes; axis < drive->setup.axes + WHEELS; axis++) {
        const float target_rps = (float)wheel_setting(axis, TARGET_SPEED).i * count_rps;
        if (target_rps != axis->settings.target_velocity_rps) state_of(drive)->wheels[axis->number].ramps_stale = true;
        axis->settings.target_velocity_rps = target_rps;
        axis->settings.target_torque_nm = (float)wheel_setting(axis, TARGET_CURRENT).i * MILLIAMP_NM;
    }
}

static void clear_positions(Drive *drive, const Object *object) {
    const uint32_t wheels = dictionary_stored(drive, object).u;
    for (Axis *axis = drive->setup.axes; axis < drive->setup.axes + WHEELS; axis++)
        if (wheels >> axis->number & 1U) axis_set_origin(axis, axis_feedback(axis)->position, 0);
    dictionary_preset(drive, object, (ObjectValue){0});
}

void zlac_apply(Drive *drive, const Object *object) {
    switch (object->index) {
    case TARGET_SPEED >> 8: follow_targets(drive, object, TARGET_SPEED); return;
    case TARGET_CURRENT >> 8: follow_targets(drive, object, TARGET_CURRENT); return;
    case CLEAR_POSITION >> 8:
    case SET_ORIGIN >> 8: clear_positions(drive, object); return;
    case ENCODER_LINES >> 8:
    case HALL_OFFSET >> 8:
    case SPEED_KF >> 8:
    case POSITION_KF >> 8: configure_motor(&drive->setup.axes[object->axis]); return;
    default: break;
    }
    configure_terminals(drive);
    for (Axis *axis = drive->setup.axes; axis < drive->setup.axes + WHEELS; axis++) {
        if (object_address(object) == REVERSE) configure_motor(axis);
        configure_limits(axis);
        state_of(drive)->wheels[axis->number].ramps_stale |=
            object->index >= QUICK_STOP_OPTION >> 8 || object->index == START_SPEED >> 8;
    }
}

void zlac_start(Drive *drive) {
    const float in_position_counts = 10;
    state_of(drive)->counts_per_rpm = (uint8_t)setting(drive, SPEED_RESOLUTION);
    for (Axis *axis = drive->setup.axes; axis < drive->setup.axes + WHEELS; axis++) {
        axis->settings.bus_loss_action = BUS_LOSS_IGNORED;
        axis->settings.jerk_limited = true;
        axis->settings.position_window_rev = in_position_counts / ENCODER_COUNTS;
        axis->settings.position_time_ms = 10;
        axis->settings.velocity_window_rps = 2 * RPM_RPS;
        axis->control.settings.manual_current_gains = true;
        axis->protect.settings.resistor_overload_s = 10;
        axis->outputs.drives_brake = true;
        control_configure(&axis->control);
    }
}

Abort zlac_write(Drive *drive, const Object *object, ObjectValue value) {
    if (value.u == 0) return ABORT_NONE;
    if (object_address(object) == SAVE) {
        storage_save(drive, 0, UINT16_MAX);
    } else {
        dictionary_restore_defaults(drive, 0, UINT16_MAX);
        storage_forget(drive, 0, UINT16_MAX);
        state_of(drive)->restoring = true;
    }
    return ABORT_NONE;
}

/* A PDO only leaves its value in the row. */
static void obey_mapped_command(Drive *drive, uint32_t address) {
    const Object *object = dictionary_row(drive, address);
    const ObjectValue value = dictionary_stored(drive, object);
    dictionary_preset(drive, object, (ObjectValue){0});
    zlac_write(drive, object, value);
}

/* The manual's example: of an I2t time of 20 s, twice the rated current lasts 6 s and three times 4 s. */
static void watch_i2t(Axis *axis, float elapsed_s) {
    const float share_at_rated = 0.6F, ripple = 1.02F;
    const Drive *drive = axis->drive;
    float *used_s = &state_of(axis->drive)->overload_s[axis->number];
    const float rated_a = limit(number(drive, RATED_CURRENT + axis->number)), current_a = axis->protect.current_a;
    if (axis->demand.mode == CONTROL_OFF || current_a <= ripple * rated_a) {
        *used_s = larger(0, *used_s - elapsed_s);
        return;
    }
    *used_s += elapsed_s * current_a / rated_a / share_at_rated;
    if (*used_s > axis->protect.settings.sustained_current_s)
        faults_raise_cause(axis, CAUSE_SUSTAINED_CURRENT, (Evidence){current_a, rated_a});
}

void zlac_poll(Drive *drive) {
    State *state = state_of(drive);
    obey_mapped_command(drive, RESTORE);
    obey_mapped_command(drive, SAVE);
    drive_lock(drive);
    /* The factory's unit is the board's number, which the CANopen stack puts back as the node id. */
    if (state->restoring && setting(drive, NODE_ID) != 0) {
        assign(drive, MODBUS_UNIT, (int32_t)setting(drive, NODE_ID));
        state->restoring = false;
    }
    for (unsigned wheel = 0; wheel < WHEELS && setting(drive, OVERLOAD_BY_I2T); wheel++)
        watch_i2t(&drive->setup.axes[wheel], (float)(drive->ticks - state->polled_ticks) * TICK_S);
    state->polled_ticks = drive->ticks;
    /* No output has a function of the core's, which sees one axis at a time. So inverting one turns it on. */
    drive->setup.axes[LEFT].outputs.inverted_pins = (uint8_t)zlac_output_levels(drive);
    drive_unlock(drive);
}
