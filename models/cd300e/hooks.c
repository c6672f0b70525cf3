#include "models/cd300e/hooks.h"

#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"
#include "models/cd300e/burn_in.h"
#include "models/machine_rows.h"

enum {
    STORE_COMMAND = 0x101001,
    RESTART_COMMAND = 0x101004,
    ENCODER_FAULT_WORD = 0x200017,
    ENCODER_OPERATION = 0x20001F,
    ENCODER_RESET = 0x20002B,
    PASSWORD = 0x242105,
    VIRTUAL_BRAKING = 0x242106,
    SERIAL_PROTOCOL = 0x250008,
    COMMUNICATION_ID = 0x25000C,
    BRAKE_DELAY = 0x300102,
    GEAR_NUMERATOR = 0x30031D,
    GEAR_DENOMINATOR = 0x30031E,
    POWER_ON_MODE = 0x401031,
    ENCODER_TURNS = 0x47FE10,
    ENCODER_TYPE = 0x47FE12,
    BEGIN_IMPORT = 0x5F4702,
    MODE_OF_OPERATION = 0x606000,
};

enum { UNLOCKED = 1 << 0 }; /* in Drive.model_state */
enum { READS_WHILE_SAVING = 2, READS_WHILE_LOCKED = 9527, STATUS_HOMED = 1 << 15 };

static uint32_t stored(const Drive *drive, uint32_t address) {
    return dictionary_stored_at(drive, address).u;
}

static bool is_locked(const Drive *drive) {
    return !(drive->model_state[0] & UNLOCKED) && stored(drive, PASSWORD) != 0;
}

/* Encoder counts over position units, in lowest terms, and cut down to 32 bits if need be. */
static uint32_t gear_term(const Axis *axis, bool numerator_wanted) {
    const Gear *gear = &axis->gear;
    uint64_t numerator = (uint64_t)gear->motor_revs * gear->feed_revs;
    uint64_t denominator = (uint64_t)gear->shaft_revs * gear->feed_units;
    for (; numerator > UINT32_MAX; denominator /= 2)
        numerator /= 2;
    numerator *= axis->control.settings.encoder_counts;

    uint64_t common = numerator;
    for (uint64_t rest = denominator; rest != 0;) {
        const uint64_t next = common % rest;
        common = rest;
        rest = next;
    }
    if (common == 0) return 0;
    for (numerator /= common, denominator /= common; (numerator | denominator) > UINT32_MAX; denominator /= 2)
        numerator /= 2;
    return (uint32_t)(numerator_wanted ? numerator : denominator);
}

ObjectValue cd300e_read(Drive *drive, const Object *object) {
    const Axis *axis = drive->setup.axes;
    const unsigned encoder_alarms = ALARM_ENCODER_BATTERY_LOW | ALARM_ENCODER_INTERNAL;
    if (object->index == PANEL_INDEX) return panel_read(drive, &cd300e_menu, (PanelWord)object->element);
    switch (object_address(object)) {
    case BURN_IN_STATUS: return (ObjectValue){burn_in_status(drive)};
    case BEGIN_IMPORT: return (ObjectValue){faults_has_cause(axis, CAUSE_IMPORT)};
    case STORE_COMMAND: return (ObjectValue){storage_busy(drive) ? READS_WHILE_SAVING : 0};
    case ENCODER_FAULT_WORD: return (ObjectValue){axis->protect.alarms & encoder_alarms};
    case PASSWORD: return (ObjectValue){is_locked(drive) ? READS_WHILE_LOCKED : 0};
    case GEAR_NUMERATOR: return (ObjectValue){gear_term(axis, true)};
    case GEAR_DENOMINATOR: return (ObjectValue){gear_term(axis, false)};
    default: return (ObjectValue){0};
    }
}

static Abort reset_to_factory(Drive *drive, uint16_t first_index, uint16_t last_index) {
    /* The way out of a forgotten password must erase everything that it guards. */
    if (is_locked(drive) && (first_index != 0 || last_index != UINT16_MAX)) return ABORT_LOCAL_CONTROL;
    if (power_drives_motor(&drive->setup.axes->power)) return ABORT_DEVICE_STATE;
    dictionary_restore_defaults(drive, first_index, last_index);
    storage_forget(drive, first_index, last_index);
    return ABORT_NONE;
}

static Abort run_store_command(Drive *drive, uint32_t command) {
    enum {
        NOTHING,
        SAVE,
        RESET_ALL,
        RESET_IO,
        RESET_AXIS,
        RESET_MOTOR = 8,
        CLEAR_HISTORY = 12,
        SAVE_CHECK_DATA = 0x786D68,
        INITIALISE = 0x786D6872,
    };
    switch (command) {
    case NOTHING: return ABORT_NONE;
    case SAVE:
    case SAVE_CHECK_DATA: storage_save(drive, 0, UINT16_MAX); return ABORT_NONE;
    case RESET_ALL:
    case INITIALISE: return reset_to_factory(drive, 0, UINT16_MAX);
    case RESET_IO: return reset_to_factory(drive, 0x2000, 0x2FFF);
    case RESET_AXIS: return reset_to_factory(drive, 0x3000, 0x6FFF);
    case RESET_MOTOR: return reset_to_factory(drive, 0x47FE, 0x47FE);
    case CLEAR_HISTORY: drive_clear_history(drive); return ABORT_NONE;
    default: return ABORT_VALUE;
    }
}

static Abort operate_encoder(Drive *drive, uint32_t operation) {
    enum { CLEAR_ALARM = 3, CLEAR_TURNS = 4, CLEAR_BOTH = 7 };
    if (operation != CLEAR_ALARM && operation != CLEAR_TURNS && operation != CLEAR_BOTH) return ABORT_VALUE;
    const unsigned command =
        (operation != CLEAR_TURNS ? ENCODER_CLEAR_ALARM : 0U) | (operation != CLEAR_ALARM ? ENCODER_CLEAR_TURNS : 0U);
    return drive_command_encoder(drive, 0, command) ? ABORT_NONE : ABORT_DEVICE_STATE;
}

static Abort write_password(Drive *drive, const Object *object, ObjectValue value) {
    if (is_locked(drive)) {
        if (value.u != stored(drive, PASSWORD)) return ABORT_VALUE;
        drive->model_state[0] |= UNLOCKED;
        return ABORT_NONE;
    }
    drive_lock(drive);
    dictionary_assign(drive, object, value);
    drive_unlock(drive);
    drive->model_state[0] &= ~(uint32_t)UNLOCKED;
    return ABORT_NONE;
}

/* A half-written set of parameters must not drive the motor, so only a restart ends this fault. */
static Abort begin_import(Drive *drive) {
    Axis *axis = drive->setup.axes;
    drive_lock(drive);
    const bool allowed = !power_drives_motor(&axis->power);
    if (allowed) faults_raise_cause(axis, CAUSE_IMPORT, (Evidence){0, 0});
    drive_unlock(drive);
    return allowed ? ABORT_NONE : ABORT_DEVICE_STATE;
}

Abort cd300e_write(Drive *drive, const Object *object, ObjectValue value) {
    if (object->index == PANEL_INDEX) panel_press(drive, &cd300e_menu, value.u);
    switch (object_address(object)) {
    case BEGIN_IMPORT: return value.u ? begin_import(drive) : ABORT_NONE;
    case STORE_COMMAND: return run_store_command(drive, value.u);
    case RESTART_COMMAND: drive->restart_requested |= value.u == 1; return value.u <= 1 ? ABORT_NONE : ABORT_VALUE;
    case ENCODER_OPERATION: return operate_encoder(drive, value.u);
    case ENCODER_RESET:
        return value.u == 0 || drive_command_encoder(drive, 0, ENCODER_CLEAR_ALARM | ENCODER_CLEAR_TURNS)
                   ? ABORT_NONE
                   : ABORT_DEVICE_STATE;
    case PASSWORD: return write_password(drive, object, value);
    default: return ABORT_NONE;
    }
}

/* The lock covers the vendor's saved parameters, so a master can still run a locked drive. */
Abort cd300e_guard(const Drive *drive, const Object *object, bool writing) {
    (void)writing;
    const bool application_data = object->index >= 0x2000 && object->index < 0x6000 && (object->flags & OBJECT_SAVED) &&
                                  object_address(object) != PASSWORD;
    return application_data && is_locked(drive) ? ABORT_LOCAL_CONTROL : ABORT_NONE;
}

void cd300e_apply(Drive *drive, const Object *object) {
    enum { SERIAL_ENCODER = 1 }; /* the only kind that the hardware takes */
    Axis *axis = drive->setup.axes;
    const ObjectValue value = dictionary_stored(drive, object);
    const Object *mode = dictionary_row(drive, MODE_OF_OPERATION);
    if (object_address(object) == BRAKE_DELAY) /* the manual has one, which serves both ways */
        axis->power.brake_release_ms = axis->power.brake_engage_ms = value.u;
    else if (object_address(object) == POWER_ON_MODE && !(mode->flags & OBJECT_PINNED))
        dictionary_assign(drive, mode, value);
    else if (object_address(object) == ENCODER_TYPE && value.u != SERIAL_ENCODER)
        axis->faults.model_causes |= cause_bit(CAUSE_MOTOR_DATA);
    else if (object_address(object) == ENCODER_TURNS && value.u == 0)
        axis->control.settings.single_turn = true;
    else if (object_address(object) == SERIAL_PROTOCOL)
        drive->serial_silent = value.u == 0;
    else if (object_address(object) == COMMUNICATION_ID) /* at the factory's 1, drives on one line would collide */
        drive->serial_unit = (uint8_t)(value.u > 1 ? value.u : 0);
    else if (object_address(object) == VIRTUAL_BRAKING)
        axis->machine.braking.virtual_off = value.u == 0;
    else if (object_address(object) == BURN_IN_COMMAND && value.u == 1)
        burn_in_start(drive);
}

void cd300e_poll(Drive *drive) {
    panel_poll(drive);
    burn_in_poll(drive);
}

/* Bits 10 to 15, as each mode's section of the manual lists them. */
static unsigned bits_of_mode(int mode) {
    const unsigned position_bits = STATUS_TARGET_REACHED | STATUS_MODE_BIT_12 | STATUS_MODE_BIT_13 | STATUS_HOMED;
    switch (mode) {
    case MODE_PROFILE_POSITION:
    case MODE_CYCLIC_POSITION: return position_bits | STATUS_LIMIT_ACTIVE;
    case MODE_HOMING: return position_bits;
    case MODE_IMMEDIATE_VELOCITY:
    case MODE_PROFILE_VELOCITY: return STATUS_TARGET_REACHED | STATUS_LIMIT_ACTIVE | STATUS_MODE_BIT_12;
    case MODE_CYCLIC_VELOCITY: return STATUS_LIMIT_ACTIVE | STATUS_MODE_BIT_12;
    case MODE_CYCLIC_TORQUE: return STATUS_MODE_BIT_12;
    default: return 0;
    }
}

uint16_t cd300e_statusword(const Drive *drive, unsigned axis_number, uint16_t standard) {
    const Axis *axis = &drive->setup.axes[axis_number];
    unsigned word = standard & ~(unsigned)(STATUS_LIMIT_ACTIVE | STATUS_REMOTE);
    /* The main circuit counts as off until Switched on. */
    if (!(word & STATUS_SWITCHED_ON)) word &= ~(unsigned)STATUS_VOLTAGE_ENABLED;
    if (drive->bus.state == BUS_OPERATIONAL) word |= standard & STATUS_REMOTE;
    if (limits_soft_active(axis)) word |= STATUS_LIMIT_ACTIVE;
    if (axis->homing.homed) word |= STATUS_HOMED;
    if (axis->mode == MODE_CYCLIC_POSITION && power_runs_mode(&axis->power) && windows_position_reached(axis))
        word |= STATUS_TARGET_REACHED;
    return (uint16_t)(word & ((STATUS_TARGET_REACHED - 1U) | bits_of_mode(axis->mode)));
}
