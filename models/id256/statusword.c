/* The iD256's statusword, which follows the table of worked examples in its manual. */
#include "models/id256/statusword.h"

#include "drive/drive.h"

enum {
    STATE_BITS = 0x6F,
    STATUS_ABNORMAL_STOP = 1 << 8,
    STATUS_ZERO_PARAMETER = 1 << 14,
    STATUS_CAN_TRIGGER = 1 << 15,
    MODE_BITS = STATUS_TARGET_REACHED | STATUS_MODE_BIT_12,
};

static unsigned bits_in_fault(int mode) {
    return mode == MODE_PROFILE_POSITION ? STATUS_MODE_BIT_12 : mode == MODE_PROFILE_VELOCITY ? MODE_BITS : 0;
}

/* Bit 12 stays set from the first set-point on, so it cannot serve for a handshake. */
static unsigned bits_in_profile_position(const Axis *axis, unsigned standard) {
    if (!axis->profile_position.started)
        return STATUS_CAN_TRIGGER | (modes_halted(axis) ? standard & STATUS_TARGET_REACHED : 0);
    return STATUS_MODE_BIT_12 | (standard & STATUS_TARGET_REACHED);
}

static unsigned bits_in_homing(const Axis *axis, unsigned standard) {
    if (!axis->homing.started && !modes_halted(axis)) return STATUS_CAN_TRIGGER | STATUS_ABNORMAL_STOP;
    return standard & (MODE_BITS | STATUS_MODE_BIT_13);
}

/* The ranges exclude 0, so only a PDO can bring one, and its value is ignored. */
static bool has_zero_parameter(const Axis *axis) {
    const Object *ignored = axis->last_ignored;
    if (axis->mode == MODE_HOMING && axis->homing.method_number == 0) return true;
    return axis->mode != MODE_CYCLIC_POSITION && ignored && object_range(ignored).min.i > 0;
}

/* Methods 17 and 18 end on a limit switch's edge, which is no abnormal stop on either side of it. */
static bool stopped_by_switch(const Axis *axis) {
    const bool at_home = axis->mode == MODE_HOMING && axis->homing.attained;
    return limits_any_switch(&axis->limits) && axis->homing.step == HOMING_IDLE && !at_home;
}

static unsigned bits_while_running(const Axis *axis, unsigned standard) {
    unsigned bits = standard & MODE_BITS;
    if (axis->mode == MODE_PROFILE_POSITION) bits = bits_in_profile_position(axis, standard);
    if (axis->mode == MODE_HOMING) bits = bits_in_homing(axis, standard);
    if (modes_halted(axis) || stopped_by_switch(axis)) bits |= STATUS_ABNORMAL_STOP;
    return has_zero_parameter(axis) ? bits | STATUS_ZERO_PARAMETER : bits;
}

uint16_t id256_statusword(const Drive *drive, unsigned axis_number, uint16_t standard) {
    const Axis *axis = &drive->setup.axes[axis_number];
    unsigned word = (standard & STATE_BITS) | STATUS_VOLTAGE_ENABLED;
    if (drive->bus.state != BUS_DOWN) word |= STATUS_REMOTE;
    if (limits_any_switch(&axis->limits)) word |= STATUS_LIMIT_ACTIVE;
    if (word & STATUS_FAULT)
        word |= STATUS_NO_QUICK_STOP | bits_in_fault(axis->mode);
    else if (axis->power.state == STATE_QUICK_STOP_ACTIVE)
        word |= STATUS_ABNORMAL_STOP;
    else if (power_runs_mode(&axis->power))
        word |= bits_while_running(axis, standard);
    return (uint16_t)word;
}
