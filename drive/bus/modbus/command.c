#include "drive/bus/modbus/command.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/signal.h"
#include "drive/drive.h"

/* An EtherCAT drive leaves INIT only when told to, but a CANopen node becomes pre-operational by itself. */
bool command_master_is_present(const Drive *drive) {
    const unsigned unattended = drive->setup.model->canopen ? BUS_CONFIGURING : BUS_DOWN;
    return drive->bus.state > unattended && !drive->bus.lost;
}

bool command_moves_axis(const Object *object) {
    switch (object->signal) {
    case SIGNAL_CONTROLWORD:
    case SIGNAL_LOCAL_CONTROLWORD:
    case SIGNAL_MODE:
    case SIGNAL_TARGET_POSITION:
    case SIGNAL_TARGET_VELOCITY:
    case SIGNAL_TARGET_TORQUE: return true;
    default: return (object->flags & (OBJECT_RX | OBJECT_SAVED)) == OBJECT_RX;
    }
}

bool command_is_allowed(const Drive *drive, const Object *object) {
    return drive->setup.model->modbus || !command_master_is_present(drive) || !command_moves_axis(object);
}

/* These are in no PDO, but a measurement shakes the motor, and the panel's keys reach the jog and the mode. */
static bool starts_motion(const Object *object, uint32_t bits) {
    return bits != 0 &&
           (object->signal == SIGNAL_EXPERIMENT || (object->signal == SIGNAL_MODEL && object->index == PANEL_INDEX));
}

bool command_may_write(const Drive *drive, const Object *object, uint32_t bits) {
    return starts_motion(object, bits) ? !command_master_is_present(drive) : command_is_allowed(drive, object);
}

/* A jog, a task and a simulated input can each run the motor with no controlword. */
static bool can_enable(const Object *object) {
    return object->signal == SIGNAL_CONTROLWORD || object->signal == SIGNAL_JOG_REQUEST ||
           object->signal == SIGNAL_TASK_COMMAND || object->signal == SIGNAL_SIMULATED_INPUT_MASK ||
           object->signal == SIGNAL_SIMULATED_INPUTS;
}

static void claim(Drive *drive, const Object *object) {
    Axis *axis = &drive->setup.axes[object->axis];
    Power *power = &axis->power;
    drive_lock(drive);
    /* Until the write lands, the interrupt must not obey an older controlword, to which the axis was deaf. */
    if (power_is_deaf(axis) && !power->bus_overruled) {
        power->bus_overruled = true;
        power->overruling_controlword = power->controlword;
    }
    power->over_serial = true;
    drive_unlock(drive);
}

void command_claim(Drive *drive, const Object *object) {
    if (can_enable(object)) claim(drive, object);
}

static bool master_is_cycling(const Drive *drive) {
    return command_master_is_present(drive) && drive->bus.state > BUS_CONFIGURING;
}

Abort command_write(Drive *drive, const Object *object, uint32_t bits) {
    uint8_t data[sizeof(uint64_t)];
    put_u64(data, object_is_signed(object) ? (uint64_t)(int32_t)bits : bits);
    if (can_enable(object) || starts_motion(object, bits)) claim(drive, object);
    const bool was_restarting = drive->restart_requested;
    const Abort abort = dictionary_write(drive, object, data, object_size(object));
    if (drive->restart_requested == was_restarting || !master_is_cycling(drive)) return abort;
    drive->restart_requested = false; /* only the model knows which of its objects restarts it */
    return ABORT_LOCAL_CONTROL;
}

static Abort restart(Drive *drive) {
    if (master_is_cycling(drive)) return ABORT_LOCAL_CONTROL;
    if (power_drives_any_motor(drive)) return ABORT_DEVICE_STATE;
    drive->restart_requested = true;
    return ABORT_NONE;
}

Abort command_act(Drive *drive, unsigned action) {
    switch (action) {
    case MODBUS_SAVE: storage_save(drive, 0, UINT16_MAX); break;
    case MODBUS_FORGET: storage_forget(drive, 0, UINT16_MAX); break;
    case MODBUS_RESTART: return restart(drive);
    default: return ABORT_VALUE;
    }
    return drive_finish_saving(drive) ? ABORT_NONE : ABORT_HARDWARE;
}

/* The quick stop stands until either master sends a controlword again. */
static void release(Drive *drive, Axis *axis, uint32_t timeout_ms) {
    Power *power = &axis->power;
    drive_lock(drive);
    power->over_serial = false;
    if (power_drives_motor(power)) {
        axis_report(axis, (Event){EVENT_MODBUS_STOPPED, .values = {timeout_ms}});
        if (power_is_measuring(power)) power_end_measuring(axis);
        power->local = false;
        power->bus_overruled = true;
        power->overruling_controlword = CONTROL_ENABLE_VOLTAGE;
        axis_command(axis);
    }
    drive_unlock(drive);
}

void command_supervise(const ModbusCommand *command, Drive *drive) {
    const Model *model = drive->setup.model;
    for (Axis *axis = drive->setup.axes; !model->modbus && axis < drive->setup.axes + model->axis_count; axis++) {
        if (!axis->power.over_serial) continue;
        const uint32_t silent_ms = (drive->ticks - command->heard_ticks) / TICKS_PER_MS;
        if (command_master_is_present(drive))
            release(drive, axis, 0);
        else if (command->timeout_ms && silent_ms >= command->timeout_ms)
            release(drive, axis, command->timeout_ms);
    }
}
