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
    {0x7306, "second encoder lost",      CAUSE_LOAD_ENCODER_LOST,  FAULT_COAST, ERROR_PROFILE},
    {0x7307, "second encoder's index",   CAUSE_LOAD_INDEX,         FAULT_STOP,  ERROR_PROFILE},
    {0x7320, "encoder link noise",       CAUSE_ENCODER_NOISE,      FAULT_COAST, ERROR_PROFILE},
    {0x8100, "bus lost",                 CAUSE_BUS_LOST,           FAULT_STOP,  ERROR_BUS},
    {0x8400, "overspeed",                CAUSE_OVERSPEED,          FAULT_COAST, ERROR_PROFILE},
    {0x8611, "following error",          CAUSE_FOLLOWING_ERROR,    FAULT_STOP,  ERROR_PROFILE},
    {0xFF01, "encoder battery low",      CAUSE_ENCODER_BATTERY,    FAULT_WARNING},
    {0xFF02, "drive overload warning",   CAUSE_DRIVE_LOAD_WARNING, FAULT_WARNING},
    {0xFF03, "motor overload warning",   CAUSE_MOTOR_LOAD_WARNING, FAULT_WARNING},
    {0xFF04, "pulse input too fast",     CAUSE_PULSE_INPUT,        FAULT_STOP,  ERROR_VENDOR},
    {0xFF05, "second encoder's counts",  CAUSE_LOAD_ENCODER_SETTING, FAULT_COAST, ERROR_VENDOR, .needs_restart = true},
    {0xFF06, "deviation of the load",    CAUSE_LOAD_DEVIATION,     FAULT_STOP,  ERROR_VENDOR},
};

static const PanelGroup menu_groups[] = {
    MENU_GROUP(0x606000, 0x609101, 0x609102, 0x609201, 0x609202, 0x200008, 0x608100, 0x608300, 0x608400, 0x607200),
    MENU_GROUP(ITEM_STIFFNESS | 0x200302, 0x200301, 0x5F1001, 0x5F1002),
    MENU_GROUP(0x201001, 0x201002, 0x201003, 0x201004, 0x201005, 0x201006, 0x201007, 0x201008),
    MENU_GROUP(0x202001, 0x202002, 0x202003, 0x202004, 0x202005, 0x202006, 0x202007, 0x202008),
    MENU_GROUP(0x609800, 0x607C00, 0x609901, 0x609902, 0x609A00, 0x205003),
    MENU_GROUP(0x5F4802, 0x5F4801, ITEM_JOG),
    MENU_GROUP(0x5F4803, 0x5F4804, 0x5F4805, 0x5F4806, TASK_TABLE_ITEMS),
    {NULL, 0},
};
static const PanelMenu menu = {ITEM_SAVE | 0x101001, menu_groups, COUNT_OF(menu_groups), .shortcuts = {{5, 3}, {1, 3}}};
/* clang-format on */

enum { ERROR_HISTORY = 0x1003, STORE = 0x1010, RESTORE = 0x1011, RESTART_COMMAND = 0x207001 };

static ObjectValue read_object(Drive *drive, const Object *object) {
    enum { DONE_ON_COMMAND = 1 };
    if (object->index == PANEL_INDEX) return panel_read(drive, &menu, (PanelWord)object->element);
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
    return drive_finish_saving(drive) ? ABORT_NONE : ABORT_HARDWARE;
}

static Abort write_object(Drive *drive, const Object *object, ObjectValue value) {
    if (object->index == STORE || object->index == RESTORE) return store_or_restore(drive, object, value.u);
    if (object->index == ERROR_HISTORY) {
        if (value.u != 0) return ABORT_VALUE;
        drive_clear_history(drive);
    } else if (object->index == PANEL_INDEX) {
        panel_press(drive, &menu, value.u);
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
    .profile = {.min_counts_per_unit = 0x1p-7F, .max_counts_per_unit = 0x1p23F, .machine_functions = true}, \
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
    .hooks = {.read = read_object, .write = write_object, .poll = panel_poll}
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
