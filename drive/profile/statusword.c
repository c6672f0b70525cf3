#include "drive/profile/statusword.h"

#include "drive/drive.h"

enum { ENABLED_BITS = STATUS_READY_TO_SWITCH_ON | STATUS_SWITCHED_ON | STATUS_OPERATION_ENABLED };

static const uint16_t state_bits[] = {
    [STATE_NOT_READY] = 0,
    [STATE_SWITCH_ON_DISABLED] = STATUS_SWITCH_ON_DISABLED,
    [STATE_READY_TO_SWITCH_ON] = STATUS_NO_QUICK_STOP | STATUS_READY_TO_SWITCH_ON,
    [STATE_SWITCHED_ON] = STATUS_NO_QUICK_STOP | STATUS_READY_TO_SWITCH_ON | STATUS_SWITCHED_ON,
    [STATE_OPERATION_ENABLED] = STATUS_NO_QUICK_STOP | ENABLED_BITS,
    [STATE_QUICK_STOP_ACTIVE] = ENABLED_BITS,
    [STATE_FAULT_REACTION_ACTIVE] = ENABLED_BITS | STATUS_FAULT,
    [STATE_FAULT] = STATUS_FAULT,
};

uint16_t statusword_of(const Axis *axis) {
    const Drive *drive = axis->drive;
    const bool position_mode = axis->mode == MODE_PROFILE_POSITION || axis->mode == MODE_CYCLIC_POSITION ||
                               axis->mode == MODE_INTERPOLATED_POSITION;
    unsigned word = state_bits[axis->power.state] | modes_status(axis);
    if (!(axis->protect.causes & cause_bit(CAUSE_UNDERVOLTAGE))) word |= STATUS_VOLTAGE_ENABLED;
    if (faults_warning(axis)) word |= STATUS_WARNING;
    if (!axis->power.local) word |= STATUS_REMOTE;
    if (axis->power.phase == PHASE_HOLDING) word |= STATUS_TARGET_REACHED;
    if (limits_any_switch(&axis->limits) || limits_soft_active(axis)) word |= STATUS_LIMIT_ACTIVE;
    if (position_mode && windows_following_error(axis)) word |= STATUS_MODE_BIT_13;

    const ModelHooks *hooks = &drive->setup.model->hooks;
    return hooks->statusword ? hooks->statusword(drive, axis->number, (uint16_t)word) : (uint16_t)word;
}
