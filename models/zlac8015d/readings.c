/* The statusword, and the other readings that join the two wheels or that the core has no signal for. */
#include "drive/profile/statusword.h"
#include "models/zlac8015d/wheels.h"

enum {
    STATE_BITS = 0x006F,
    STATUS_ALARM = 1 << 7,
    STATUS_RUNNING = 1 << 14,
    STATUS_EXTERNAL_STOP = 1 << 15,
};

static bool turns(const Axis *axis) {
    return magnitude(axis_feedback(axis)->velocity_rps) > 0.5F * RPM_RPS;
}

bool zlac_is_running(const Axis *axis) {
    const bool commanded = power_runs_mode(&axis->power) && axis->demand.mode != CONTROL_TORQUE;
    return turns(axis) || (commanded && axis->demand.motion.velocity_rps != 0);
}

static unsigned state_bits(const Axis *axis, uint16_t standard) {
    const State *state = state_of(axis->drive);
    const Power *power = &axis->power;
    const PowerCommand command = power_decode(power->controlword);
    unsigned bits = standard & STATE_BITS;
    /* The new state shows at once, while the wheel still slows down. */
    if (power->state == STATE_OPERATION_ENABLED && power->phase == PHASE_SLOWING)
        bits &= ~(unsigned)(STATUS_OPERATION_ENABLED | (command == COMMAND_SWITCH_ON ? 0 : STATUS_SWITCHED_ON));
    /* Bit 5 tells of the command alone, and not of the input. */
    if (power->state == STATE_QUICK_STOP_ACTIVE && command == COMMAND_ENABLE) bits |= STATUS_NO_QUICK_STOP;
    if (!state->is_v4 || power->state != STATE_SWITCH_ON_DISABLED) return bits;
    const bool awaits_controlword = axis->drive->setup.axes[LEFT].power.bus_overruled;
    return awaits_controlword ? 0 : bits | (state->wheels[axis->number].no_quick_stop ? STATUS_NO_QUICK_STOP : 0U);
}

static bool is_near_target(const Axis *axis) {
    const ProfilePosition *move = &axis->profile_position;
    const Position target = move->moving ? move->current.target : axis->demand.motion.position;
    return magnitude(position_to_rev(position_sub(target, axis_feedback(axis)->position))) <=
           axis->settings.following_window_rev;
}

static unsigned mode_bits(const Axis *axis, uint16_t standard) {
    const bool follows = power_runs_mode(&axis->power) && axis->mode != MODE_NONE;
    const unsigned reached = follows ? standard & STATUS_TARGET_REACHED : STATUS_TARGET_REACHED;
    if (axis->mode == MODE_PROFILE_TORQUE) return reached;
    if (axis->mode == MODE_PROFILE_POSITION)
        return reached | (standard & STATUS_MODE_BIT_12) | (follows && is_near_target(axis) ? STATUS_MODE_BIT_13 : 0U);
    const bool zero_speed = state_of(axis->drive)->is_v4 ? !follows || !zlac_is_running(axis) : !turns(axis);
    return reached | (zero_speed ? STATUS_MODE_BIT_12 : 0U);
}

uint16_t zlac_statusword(const Drive *drive, unsigned wheel, uint16_t standard) {
    const Axis *axis = &drive->setup.axes[wheel];
    unsigned word = state_bits(axis, standard) | mode_bits(axis, standard);
    if (axis->faults.first) word |= STATUS_ALARM;
    if (zlac_is_running(axis)) word |= STATUS_RUNNING;
    if (emergency_stop_is_active(drive) && (wheel == LEFT || !state_of(axis->drive)->is_v4))
        word |= STATUS_EXTERNAL_STOP;
    return (uint16_t)word;
}

uint16_t zlac_fault_flags(const Axis *axis) {
    const Model *model = axis->drive->setup.model;
    uint32_t flags = 0;
    for (unsigned n = 0; n < model->fault_count; n++)
        if (axis->faults.latched >> n & 1U) flags |= model->faults[n].code;
    return (uint16_t)flags;
}

unsigned zlac_output_levels(const Drive *drive) {
    enum { FUNCTION_ALARM = 1, FUNCTION_ENABLED, Y_OUTPUTS = 2, ALL_OUTPUTS = 0x0F };
    const Axis *left = &drive->setup.axes[LEFT], *right = &drive->setup.axes[RIGHT];
    const bool alarm = left->faults.first || right->faults.first;
    const bool enabled = power_drives_motor(&left->power) && power_drives_motor(&right->power);
    unsigned levels = (setting(drive, APPLY_BRAKE) | setting(drive, APPLY_BRAKE + RIGHT) << 1) << Y_OUTPUTS;
    for (unsigned pin = 0; pin < Y_OUTPUTS; pin++) {
        const uint32_t function = setting(drive, Y0_FUNCTION + pin);
        if (function == FUNCTION_ALARM ? alarm : function == FUNCTION_ENABLED && enabled) levels |= 1U << pin;
    }
    return (levels ^ setting(drive, INVERTED_OUTPUTS)) & ALL_OUTPUTS;
}

static uint32_t packed_readings(Drive *drive, uint32_t left) {
    return pack_halves((uint32_t)dictionary_get(drive, dictionary_row(drive, left)),
                       (uint32_t)dictionary_get(drive, dictionary_row(drive, left + RIGHT)));
}

static uint32_t packed_speeds(Drive *drive) {
    const bool enabled = drive->setup.axes[LEFT].power.state == STATE_OPERATION_ENABLED;
    return state_of(drive)->is_v4 && enabled && !setting(drive, JOINT_CONTROL) ? 0
                                                                               : packed_readings(drive, ACTUAL_SPEED);
}

static uint32_t packed_faults(const Axis *left, const Axis *right) {
    const uint32_t of_right = zlac_fault_flags(right);
    return pack_halves(zlac_fault_flags(left) | (of_right & SHARED_FAULTS), of_right & ~(uint32_t)SHARED_FAULTS);
}

static ObjectValue tenths(float value) {
    return (ObjectValue){.i = round_to_i32(10 * value)};
}

ObjectValue zlac_read(Drive *drive, const Object *object) {
    const Axis *left = &drive->setup.axes[LEFT], *right = &drive->setup.axes[RIGHT];
    const Axis *axis = &drive->setup.axes[object->axis];
    switch (object_address(object) - object->axis) {
    case INPUT_LEVELS: return (ObjectValue){left->inputs.filtered};
    case OUTPUT_LEVELS: return (ObjectValue){zlac_output_levels(drive)};
    case MOTOR_HEAT: return tenths(axis->protect.motor_temperature_c);
    case DRIVE_HEAT: return tenths(larger(left->protect.temperature_c, right->protect.temperature_c));
    case RUNNING: return (ObjectValue){zlac_is_running(axis)};
    case HALL_STATE: return (ObjectValue){axis->protect.halls};
    case FAULT_FLAGS: return (ObjectValue){packed_faults(left, right)};
    case STATUSWORD: return (ObjectValue){pack_halves(statusword_of(left), statusword_of(right))};
    case ACTUAL_SPEED + PACKED: return (ObjectValue){packed_speeds(drive)};
    case ACTUAL_CURRENT + PACKED: return (ObjectValue){packed_readings(drive, ACTUAL_CURRENT)};
    default: return (ObjectValue){0}; /* the commands to save and restore */
    }
}
