/* Our own servo drive, by the book, and the model to start from when building one. */
#include "drive/drive.h"
#include "models/models.h"
#include "models/servo/units.h"

#define ON_ETHERCAT(...) __VA_ARGS__
#define ON_CANOPEN(...)
static const Object ethercat_objects[] = {
#include "models/servo/objects.h"
};
#undef ON_ETHERCAT
#undef ON_CANOPEN

#define ON_ETHERCAT(...)
#define ON_CANOPEN(...) __VA_ARGS__
static const Object canopen_objects[] = {
#include "models/servo/objects.h"
};

/* clang-format off */
static const FaultType faults[] = {
    {0x2310, "overcurrent",              CAUSE_OVERCURRENT,        FAULT_COAST, ERROR_CURRENT},
    {0x2320, "short circuit",            CAUSE_SHORT_CIRCUIT,      FAULT_COAST, ERROR_CURRENT},
    {0x2350, "motor overload",           CAUSE_MOTOR_OVERLOAD,     FAULT_STOP,  ERROR_CURRENT},
    {0x3130, "input phase loss",         CAUSE_MAINS_PHASE,        FAULT_STOP,  ERROR_VOLTAGE},
    {0x3210, "overvoltage",              CAUSE_OVERVOLTAGE,        FAULT_COAST, ERROR_VOLTAGE},
    {0x3220, "undervoltage",             CAUSE_UNDERVOLTAGE,       FAULT_STOP,  ERROR_VOLTAGE},
    {0x3230, "drive overload",           CAUSE_DRIVE_OVERLOAD,     FAULT_STOP,  ERROR_CURRENT},
    {0x3331, "output phase loss",        CAUSE_OPEN_PHASE,         FAULT_COAST, ERROR_CURRENT},
    {0x4310, "drive too hot",            CAUSE_TOO_HOT,            FAULT_STOP,  ERROR_HEAT},
    {0x4320, "drive too cold",           CAUSE_TOO_COLD,           FAULT_STOP,  ERROR_HEAT},
    {0x5210, "current sensing",          CAUSE_CURRENT_SENSE,      FAULT_COAST, ERROR_CURRENT},
    {0x5530, "storage",                  CAUSE_STORAGE,            FAULT_STOP,  0},
    {0x6320, "gearing out of range",     CAUSE_GEARING,            FAULT_COAST, ERROR_PROFILE},
    {0x7112, "brake resistor overload",  CAUSE_RESISTOR_OVERLOAD,  FAULT_COAST, ERROR_HEAT},
    {0x7120, "motor data",               CAUSE_MOTOR_DATA,         FAULT_COAST, ERROR_PROFILE},
    {0x7121, "motor stalled",            CAUSE_STALL,              FAULT_COAST, ERROR_PROFILE},
    {0x7122, "commutation search",       CAUSE_COMMUTATION,        FAULT_COAST, ERROR_PROFILE},
    {0x7300, "encoder internal fault",   CAUSE_ENCODER_INTERNAL,   FAULT_COAST, ERROR_PROFILE},
    {0x7305, "encoder link lost",        CAUSE_ENCODER_LOST,       FAULT_COAST, ERROR_PROFILE},
    {0x7320, "encoder link noise",       CAUSE_ENCODER_NOISE,      FAULT_COAST, ERROR_PROFILE},
    {0x8100, "bus lost",                 CAUSE_BUS_LOST,           FAULT_STOP,  ERROR_BUS},
    {0x8400, "overspeed",                CAUSE_OVERSPEED,          FAULT_COAST, ERROR_PROFILE},
    {0x8611, "following error",          CAUSE_FOLLOWING_ERROR,    FAULT_STOP,  ERROR_PROFILE},
    {0xFF01, "encoder battery low",      CAUSE_ENCODER_BATTERY,    FAULT_WARNING},
    {0xFF02, "drive overload warning",   CAUSE_DRIVE_LOAD_WARNING, FAULT_WARNING},
    {0xFF03, "motor overload warning",   CAUSE_MOTOR_LOAD_WARNING, FAULT_WARNING},
};
/* clang-format on */

enum { ERROR_HISTORY = 0x1003, STORE = 0x1010, RESTORE = 0x1011, RESTART_COMMAND = 0x207001 };

static ObjectValue read_object(Drive *drive, const Object *object) {
    enum { DONE_ON_COMMAND = 1 };
    if (object->index == ERROR_HISTORY) return (ObjectValue){drive->storage.history.count};
    return (ObjectValue){object->index == STORE || object->index == RESTORE ? DONE_ON_COMMAND : 0};
}

/* CiA 301 answers only once the flash holds the result, so that a master may cut the power at once. */
static Abort store_or_restore(Drive *drive, const Object *object, uint32_t signature) {
    enum { SAVE = 0x65766173, LOAD = 0x64616F6C };
    static const uint16_t ranges[][2] = {{0, UINT16_MAX}, {0x1000, 0x1FFF}, {0x6000, 0x9FFF}, {0x2000, 0x5FFF}};
    const uint16_t *range = ranges[object->sub - 1];
    if (signature != (object->index == STORE ? SAVE : LOAD)) return ABORT_NOT_STORED;
    (object->index == STORE ? storage_save : storage_forget)(drive, range[0], range[1]);
    while (storage_busy(drive))
        storage_poll(drive);
    return drive->storage.damaged ? ABORT_HARDWARE : ABORT_NONE;
}

static Abort write_object(Drive *drive, const Object *object, ObjectValue value) {
    if (object->index == STORE || object->index == RESTORE) return store_or_restore(drive, object, value.u);
    if (object->index == ERROR_HISTORY) {
        if (value.u != 0) return ABORT_VALUE;
        drive_clear_history(drive);
    } else if (object_address(object) == RESTART_COMMAND) {
        drive->restart_requested |= value.u != 0;
    } else if (!drive_command_encoder(drive, 0, value.u)) {
        return ABORT_DEVICE_STATE;
    }
    return ABORT_NONE;
}

/* clang-format off */
/* What the bus does not change. The gearing goes from one unit a turn to 2^30, which positions still resolve. */
#define SERVO \
    .name = "servo", \
    .vendor = "drive402", \
    .axis_count = 1, \
    .faults = faults, \
    .fault_count = COUNT_OF(faults), \
    .ratings = { \
        .rated_current_arms = 3.0F, \
        .overcurrent_a = 18, \
        .overvoltage_v = 405, \
        .undervoltage_v = 180, \
        .too_hot_c = 88, \
        .too_cold_c = -10, \
    }, \
    .profile = {.min_counts_per_unit = 0x1p-7F, .max_counts_per_unit = 0x1p23F}, \
    .kit = { \
        .motor = "CM10-B60T01330B", \
        .encoder_counts = 1 << 23, \
        .encoder_absolute = true, \
        .supply_v = 310, \
        .link_capacitance_f = 560e-6F, \
        .brake_resistor_ohm = 50, \
        .current_range_a = 22, \
        .input_count = 8, \
        .output_count = 8, \
        .input_wiring = {INPUT_LIMIT_NEGATIVE, INPUT_LIMIT_POSITIVE, INPUT_HOME, INPUT_PROBE_1, INPUT_PROBE_2}, \
    }, \
    .files = &standard_files, \
    .hooks = {.read = read_object, .write = write_object}
/* clang-format on */

static const CanopenTraits canopen_traits = {.node_id_address = 0x208000};

static const Model servo_on_canopen = {
    SERVO,
    .summary = "drive402's own servo drive, by the book, with a 400 W motor (CANopen)",
    .objects = canopen_objects,
    .object_count = COUNT_OF(canopen_objects),
    .canopen = &canopen_traits,
};

const Model model_servo = {
    SERVO,
    .summary = "drive402's own servo drive, by the book, with a 400 W motor (EtherCAT or CANopen)",
    .objects = ethercat_objects,
    .object_count = COUNT_OF(ethercat_objects),
    .on_canopen = &servo_on_canopen,
    .ethercat =
        {
            .mailbox_out_address = 0x1000,
            .mailbox_in_address = 0x1080,
            .mailbox_bytes = 128,
            .outputs_address = 0x1100,
            .inputs_address = 0x1400,
            .max_process_bytes = 192,
            .fmmu_count = 3,
            .min_cycle_ns = 125000,
            .max_cycle_ns = 20000000,
        },
};
