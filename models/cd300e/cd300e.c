/* The Simphoenix CD300E-T3R0 with the 400 W motor of its manual. */
#include "models/cd300e/hooks.h"
#include "models/cd300e/objects.h"
#include "models/models.h"

/* clang-format off */
static const FaultType faults[] = {
    /* The manual blames the first on bad gains, and the second on a short in the motor or its cable. */
    {0x2250, "DC link overcurrent",           CAUSE_OVERCURRENT,        FAULT_COAST, ERROR_CURRENT},
    {0x2320, "phase overcurrent",             CAUSE_SHORT_CIRCUIT,      FAULT_COAST, ERROR_CURRENT},
    {0x2350, "drive overload",                CAUSE_DRIVE_OVERLOAD,     FAULT_COAST, ERROR_CURRENT},
    {0x3130, "input phase loss",              CAUSE_MAINS_PHASE,        FAULT_STOP,  ERROR_VOLTAGE},
    {0x3210, "overvoltage",                   CAUSE_OVERVOLTAGE,        FAULT_COAST, ERROR_VOLTAGE},
    {0x3220, "undervoltage",                  CAUSE_UNDERVOLTAGE,       FAULT_COAST, ERROR_VOLTAGE},
    {0x4310, "drive too hot",                 CAUSE_TOO_HOT,            FAULT_STOP,  ERROR_HEAT},
    {0x4320, "drive too cold",                CAUSE_TOO_COLD,           FAULT_STOP,  ERROR_HEAT},
    {0x5210, "current sensing",               CAUSE_CURRENT_SENSE,      FAULT_COAST, ERROR_CURRENT},
    {0x6301, "storage",                       CAUSE_STORAGE,            FAULT_STOP,  0},
    {0x7110, "brake resistor overload",       CAUSE_RESISTOR_OVERLOAD,  FAULT_COAST, ERROR_HEAT},
    {0x7121, "motor stalled",                 CAUSE_STALL,              FAULT_COAST, ERROR_PROFILE},
    {0x7122, "commutation search",            CAUSE_COMMUTATION,        FAULT_COAST, ERROR_PROFILE},
    {0x7305, "pulse encoder",                 CAUSE_NONE,               FAULT_COAST, ERROR_PROFILE},
    {0x7306, "pulse input frequency",         CAUSE_PULSE_INPUT,        FAULT_STOP,  ERROR_PROFILE},
    {0x7307, "second encoder's index",        CAUSE_LOAD_INDEX,         FAULT_STOP,  ERROR_PROFILE},
    {0x7510, "encoder link lost",             CAUSE_ENCODER_LOST,       FAULT_COAST, ERROR_PROFILE},
    {0x7511, "encoder link noise",            CAUSE_ENCODER_NOISE,      FAULT_COAST, ERROR_PROFILE},
    {0x8611, "following error",               CAUSE_FOLLOWING_ERROR,    FAULT_STOP,  ERROR_PROFILE},
    {0x8700, "bus lost",                      CAUSE_BUS_LOST,           FAULT_STOP,  ERROR_BUS},
    {0xFF00, "drive configuration",           CAUSE_NONE,               FAULT_COAST, ERROR_VENDOR},
    {0xFF01, "motor overload",                CAUSE_MOTOR_OVERLOAD,     FAULT_COAST, ERROR_VENDOR},
    {0xFF02, "encoder internal fault",        CAUSE_ENCODER_INTERNAL,   FAULT_COAST, ERROR_VENDOR},
    {0xFF03, "encoder not identified",        CAUSE_NONE,               FAULT_COAST, ERROR_VENDOR},
    {0xFF04, "encoder data unreadable",       CAUSE_NAMEPLATE,          FAULT_COAST, ERROR_VENDOR, .needs_restart = true},
    {0xFF05, "encoder data checksum",         CAUSE_NONE,               FAULT_COAST, ERROR_VENDOR},
    {0xFF06, "encoder data version",          CAUSE_NONE,               FAULT_COAST, ERROR_VENDOR},
    {0xFF08, "data import guard",             CAUSE_IMPORT,             FAULT_COAST, ERROR_VENDOR, .needs_restart = true},
    {0xFF09, "gearing out of range",          CAUSE_GEARING,            FAULT_COAST, ERROR_VENDOR},
    {0xFF0A, "output phase loss",             CAUSE_OPEN_PHASE,         FAULT_COAST, ERROR_VENDOR},
    {0xFF0B, "motor setting",                 CAUSE_MOTOR_DATA,         FAULT_COAST, ERROR_VENDOR, .needs_restart = true},
    {0xFF0C, "full closed loop setting",      CAUSE_LOAD_ENCODER_SETTING, FAULT_COAST, ERROR_VENDOR, .needs_restart = true},
    {0xFF0D, "hybrid deviation",              CAUSE_LOAD_DEVIATION,     FAULT_STOP,  ERROR_VENDOR},
    {0xFF0E, "second encoder lost",           CAUSE_LOAD_ENCODER_LOST,  FAULT_COAST, ERROR_VENDOR},
    {0x0001, "encoder battery low",           CAUSE_ENCODER_BATTERY,    FAULT_WARNING},
    {0x0002, "drive overload warning",        CAUSE_DRIVE_LOAD_WARNING, FAULT_WARNING},
    {0x0003, "motor overload warning",        CAUSE_MOTOR_LOAD_WARNING, FAULT_WARNING},
};
/* clang-format on */

static const uint32_t sync0_cycles_ns[] = {125000, 250000, 500000, 1000000, 2000000, 4000000, 8000000};

const Model model_cd300e = {
    .name = "cd300e",
    .summary = "Simphoenix CD300E servo drive with a 400 W motor (EtherCAT)",
    .vendor = "Simphoenix",
    .objects = objects,
    .object_count = COUNT_OF(objects),
    .axis_count = 1,
    .faults = faults,
    .fault_count = COUNT_OF(faults),
    .ratings =
        {
            .rated_current_arms = 3.0F,
            .overcurrent_a = 18,
            .overvoltage_v = 405,
            .undervoltage_v = 180,
            .too_hot_c = 88,
            .too_cold_c = -10,
            .resistor_ohm = 50,
            .resistor_power_w = 40,
        },
    .profile =
        {
            .min_counts_per_unit = 0.001F,
            .max_counts_per_unit = 8000,
            .halt_modes = MODE_BIT(MODE_PROFILE_POSITION) | MODE_BIT(MODE_PROFILE_VELOCITY),
            .input_modes = {MODE_PROFILE_POSITION, MODE_PROFILE_VELOCITY, MODE_PROFILE_TORQUE, MODE_HOMING},
            .starts_on_mode_change = true,
            .faults_stop_as_quick_stop = true,
            .torque_modes_ignore_limits = true,
            .switches_replace_soft_limits = true,
            .home_where_stopped = true,
            .homes_only_when_enabled = true,
            .probe_setup_latched = true,
            .forcing_needs_bus = true,
            .brake_bit_releases = true,
            .machine_functions = true,
            .tasks_in_counts = true,
        },
    .control = &(const ControlSettings){.max_torque_filter_hz = 994},
    .ethercat =
        {
            .mailbox_out_address = 0x1000,
            .mailbox_in_address = 0x1080,
            .mailbox_bytes = 128,
            .outputs_address = 0x1100,
            .inputs_address = 0x1400,
            .max_process_bytes = 128,
            .fmmu_count = 3,
            .sync0_cycles_ns = sync0_cycles_ns,
            .sync0_cycle_count = COUNT_OF(sync0_cycles_ns),
            .min_cycle_ns = 125000,
            .max_cycle_ns = 8000000,
        },
    .kit =
        {
            .motor = "CM10-B60T01330B",
            .encoder_counts = 1 << 23,
            .encoder_absolute = true,
            .supply_v = 310,
            .link_capacitance_f = 560e-6F,
            .brake_resistor_ohm = 20,
            .current_range_a = 22,
            .input_count = 6,
            .output_count = 3,
            .input_wiring = {INPUT_ENABLE, INPUT_FAULT_RESET, INPUT_LIMIT_POSITIVE, INPUT_LIMIT_NEGATIVE, INPUT_HOME,
                             INPUT_START_HOMING},
        },
    .hooks =
        {
            .read = cd300e_read,
            .write = cd300e_write,
            .apply = cd300e_apply,
            .poll = cd300e_poll,
            .guard = cd300e_guard,
            .statusword = cd300e_statusword,
        },
};
