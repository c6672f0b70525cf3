#include "host/report/words.h"

#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/bus/ethercat/al_code.h"
#include "drive/bus/ethercat/registers.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/signal.h"
#include "drive/profile/states.h"

#include <stdio.h>

typedef struct {
    uint32_t number;
    const char *words;
} Phrase;

static const char *look_up(const Phrase *phrases, size_t count, uint32_t number, const char *otherwise) {
    for (size_t i = 0; i < count; i++)
        if (phrases[i].number == number) return phrases[i].words;
    return otherwise;
}

const char *words_for_bus_state(unsigned al_state) {
    static const Phrase phrases[] = {
        {AL_INIT, "INIT"}, {AL_PRE_OP, "PRE-OP"}, {AL_BOOT, "BOOT"}, {AL_SAFE_OP, "SAFE-OP"}, {AL_OP, "OP"},
    };
    return look_up(phrases, COUNT_OF(phrases), al_state, "an unknown state");
}

const char *words_for_nmt_state(unsigned nmt_state) {
    static const Phrase phrases[] = {
        {NMT_INITIALISING, "Initialising"},
        {NMT_PRE_OPERATIONAL, "Pre-operational"},
        {NMT_OPERATIONAL, "Operational"},
        {NMT_STOPPED, "Stopped"},
    };
    return look_up(phrases, COUNT_OF(phrases), nmt_state, "an unknown state");
}

const char *words_for_power_state(unsigned power_state) {
    static const Phrase phrases[] = {
        {STATE_NOT_READY, "Not ready to switch on"},
        {STATE_SWITCH_ON_DISABLED, "Switch on disabled"},
        {STATE_READY_TO_SWITCH_ON, "Ready to switch on"},
        {STATE_SWITCHED_ON, "Switched on"},
        {STATE_OPERATION_ENABLED, "Operation enabled"},
        {STATE_QUICK_STOP_ACTIVE, "Quick stop active"},
        {STATE_FAULT_REACTION_ACTIVE, "Fault reaction active"},
        {STATE_FAULT, "Fault"},
    };
    return look_up(phrases, COUNT_OF(phrases), power_state, "an unknown state");
}

const char *words_for_mode(int mode) {
    static const Phrase phrases[] = {
        {MODE_NONE, "none"},
        {MODE_PROFILE_POSITION, "PP"},
        {MODE_PROFILE_VELOCITY, "PV"},
        {MODE_PROFILE_TORQUE, "PT"},
        {MODE_HOMING, "homing"},
        {MODE_INTERPOLATED_POSITION, "IP"},
        {MODE_CYCLIC_POSITION, "CSP"},
        {MODE_CYCLIC_VELOCITY, "CSV"},
        {MODE_CYCLIC_TORQUE, "CST"},
        {(uint32_t)MODE_JOG, "jog"},
        {(uint32_t)MODE_IMMEDIATE_VELOCITY, "immediate velocity"},
    };
    return look_up(phrases, COUNT_OF(phrases), (uint32_t)mode, "the vendor's");
}

const char *words_for_abort(uint32_t abort) {
    static const Phrase phrases[] = {
        {ABORT_TOGGLE, "the toggle bit did not alternate"},
        {ABORT_TIMEOUT, "the transfer timed out"},
        {ABORT_COMMAND, "the SDO command is unknown or out of turn"},
        {ABORT_OUT_OF_MEMORY, "the transfer is too large for the drive"},
        {ABORT_UNSUPPORTED_ACCESS, "the object does not allow this access"},
        {ABORT_WRITE_ONLY, "the object is write-only"},
        {ABORT_READ_ONLY, "the object is read-only"},
        {ABORT_COUNT_NOT_ZERO, "sub-index 0 must be set to 0 before the entries are written"},
        {ABORT_NO_COMPLETE_ACCESS, "the object does not allow complete access"},
        {ABORT_NO_OBJECT, "there is no such object"},
        {ABORT_NOT_MAPPABLE, "that object cannot be mapped into this PDO"},
        {ABORT_PDO_TOO_LONG, "the mapped objects would not fit the PDO"},
        {ABORT_INCOMPATIBLE, "the value conflicts with another parameter"},
        {ABORT_HARDWARE, "the drive's hardware failed"},
        {ABORT_SIZE, "the data is not the object's size"},
        {ABORT_TOO_LONG, "the data is longer than the object"},
        {ABORT_TOO_SHORT, "the data is shorter than the object"},
        {ABORT_NO_SUB_INDEX, "there is no such sub-index"},
        {ABORT_VALUE, "the object does not take that value"},
        {ABORT_TOO_HIGH, "the value is too high"},
        {ABORT_TOO_LOW, "the value is too low"},
        {ABORT_NOT_STORED, "the drive cannot take or store the data"},
        {ABORT_LOCAL_CONTROL, "the object is locked, or under local control"},
        {ABORT_DEVICE_STATE, "the drive's present state does not allow it"},
    };
    return look_up(phrases, COUNT_OF(phrases), abort, "general error");
}

const char *words_for_al_code(unsigned code) {
    static const Phrase phrases[] = {
        {AL_CODE_BAD_TRANSITION,
         "states must be entered in the order INIT, PRE-OP, SAFE-OP, OP; BOOT borders only on INIT"},
        {AL_CODE_UNKNOWN_STATE, "there is no such state"},
        {AL_CODE_NO_BOOT, "the drive has no BOOT state"},
        {AL_CODE_BOOT_MAILBOX_SET_UP, "the mailbox's sync managers differ from the SII's Bootstrap mailbox"},
        {AL_CODE_MAILBOX_SET_UP, "the mailbox's sync managers differ from the SII"},
        {AL_CODE_NO_OUTPUTS, "no process data has arrived; send it cyclically before asking for OP"},
        {AL_CODE_SYNC_ERROR, "process data came too late for SYNC0"},
        {AL_CODE_WATCHDOG, "the watchdog expired because process data stopped"},
        {AL_CODE_OUTPUT_SET_UP, "the outputs' sync manager does not match the PDO mapping"},
        {AL_CODE_INPUT_SET_UP, "the inputs' sync manager does not match the PDO mapping"},
        {AL_CODE_INPUT_MAPPING, "the TxPDO mapping is not valid"},
        {AL_CODE_OUTPUT_MAPPING, "the RxPDO mapping is not valid"},
        {AL_CODE_SYNC_STOPPED, "the SYNC0 pulses stopped"},
        {AL_CODE_NO_SYNC, "no SYNC0 pulse came; start it about 100 ms after the system time"},
        {AL_CODE_DC_SET_UP, "SYNC0 must be set up before SAFE-OP, and then left alone"},
        {AL_CODE_CYCLE_RANGE, "the cycle time is out of the drive's range"},
        {AL_CODE_SYNC0_CYCLE, "the drive does not take this SYNC0 period"},
    };
    return look_up(phrases, COUNT_OF(phrases), code, "unspecified error");
}

const char *words_for_homing_result(unsigned result) {
    static const Phrase phrases[] = {
        {HOMING_SUCCEEDED, "found home"},
        {HOMING_INTERRUPTED, "was interrupted"},
        {HOMING_NO_METHOD, "failed: 6098h names no method"},
        {HOMING_NO_SPEED, "failed: a homing speed (6099h) or the acceleration (609Ah) is 0"},
        {HOMING_NO_SWITCH, "failed: no input has the function of the switch that it needs"},
        {HOMING_WRONG_LIMIT, "failed: it met a limit switch that it does not use"},
        {HOMING_PUSHED_BACK, "failed: the load pushed the axis back; raise the hard-stop current"},
    };
    return look_up(phrases, COUNT_OF(phrases), result, "failed");
}

const char *words_for_fault(const Model *model, uint32_t code) {
    for (unsigned i = 0; i < model->fault_count; i++)
        if (model->faults[i].code == code) return model->faults[i].name;
    return "unknown";
}

Measure words_for_cause(unsigned cause) {
    enum { PERCENT = 100, RPM = 60 };
    static const Measure measures[CAUSES] = {
        [CAUSE_OVERCURRENT] = {"current", " A", 1},
        [CAUSE_CURRENT_SENSE] = {"current with the bridge off", " A", 1},
        [CAUSE_OVERVOLTAGE] = {"link voltage", " V", 1},
        [CAUSE_UNDERVOLTAGE] = {"link voltage", " V", 1},
        [CAUSE_TOO_HOT] = {"power stage at", " deg C", 1},
        [CAUSE_TOO_COLD] = {"power stage at", " deg C", 1},
        [CAUSE_DRIVE_OVERLOAD] = {"drive load", " %", PERCENT},
        [CAUSE_DRIVE_LOAD_WARNING] = {"drive load", " %", PERCENT},
        [CAUSE_MOTOR_OVERLOAD] = {"motor load", " %", PERCENT},
        [CAUSE_MOTOR_LOAD_WARNING] = {"motor load", " %", PERCENT},
        [CAUSE_RESISTOR_OVERLOAD] = {"braking power", " W", 1},
        [CAUSE_STALL] = {"current at standstill", " A", 1},
        [CAUSE_OPEN_PHASE] = {"phase current", " A", 1},
        [CAUSE_OVERSPEED] = {"speed", " rpm", RPM},
        [CAUSE_FOLLOWING_ERROR] = {"off by", " position units", 1},
        [CAUSE_GEARING] = {"one position unit is", " encoder counts", 1},
        [CAUSE_SUSTAINED_CURRENT] = {"sustained current", " A", 1},
        [CAUSE_STEP_LOSS] = {"load", " % of the pull-out torque", PERCENT},
        [CAUSE_COMMUTATION] = {"the rotor turned as if it had", " pole pairs", 1},
        [CAUSE_MOTOR_TOO_HOT] = {"motor at", " deg C", 1},
        [CAUSE_PULSE_INPUT] = {"pulses at", " Hz", 1},
        [CAUSE_LOAD_DEVIATION] = {"the load is off the motor by", " units", 1},
    };
    return cause < CAUSES ? measures[cause] : (Measure){0};
}

ObjectLabel words_for_object(const Model *model, uint16_t index, uint8_t sub) {
    ObjectLabel label;
    const Object *object = dictionary_find(model, index, sub);
    if (object)
        (void)snprintf(label.text, sizeof label.text, "%04X:%02X (%s)", index, sub, object->name);
    else
        (void)snprintf(label.text, sizeof label.text, "%04X:%02X", index, sub);
    return label;
}

ObjectLabel words_for_address(const Model *model, uint32_t address) {
    return words_for_object(model, (uint16_t)(address >> 8), (uint8_t)address);
}

NumberText words_for_data(const Object *object, const uint8_t *data) {
    uint8_t bytes[sizeof(uint32_t)] = {0};
    const size_t size = object_size(object) < sizeof bytes ? object_size(object) : sizeof bytes;
    fill_bytes(bytes, object_is_signed(object) && data[size - 1] > INT8_MAX ? UINT8_MAX : 0, sizeof bytes);
    copy_bytes(bytes, data, size);
    const bool is_bits = object->signal == SIGNAL_CONTROLWORD || object->signal == SIGNAL_COB_ID ||
                         (pdo_is_set_up(object->index) && object->sub != 0);
    NumberText number = describe_number(object, (ObjectValue){.u = get_u32(bytes)});
    if (is_bits) (void)snprintf(number.text, sizeof number.text, "0x%0*X", 2 * (int)size, get_u32(bytes));
    return number;
}
