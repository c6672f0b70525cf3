/* The UM244E open-loop stepper drive. */
#include "drive/bus/ethercat/registers.h"
#include "drive/control/presets.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"
#include "models/models.h"
#include "models/um244e/objects.h"

/* clang-format off */
static const FaultType faults[] = {
    {0x01, "overcurrent",        CAUSE_OVERCURRENT,   FAULT_COAST, ERROR_CURRENT, .needs_restart = true},
    {0x01, "short circuit",      CAUSE_SHORT_CIRCUIT, FAULT_COAST, ERROR_CURRENT, .needs_restart = true},
    {0x02, "overvoltage",        CAUSE_OVERVOLTAGE,   FAULT_COAST, ERROR_VOLTAGE, .clears_itself = true},
    {0x03, "undervoltage",       CAUSE_UNDERVOLTAGE,  FAULT_COAST, ERROR_VOLTAGE, .clears_itself = true},
    {0x04, "wrong phase",        CAUSE_OPEN_PHASE,    FAULT_COAST, ERROR_CURRENT, .needs_restart = true},
    {0x05, "position deviation", CAUSE_NONE,          FAULT_COAST, ERROR_PROFILE},
    {0x11, "other bus error",    CAUSE_NONE,          FAULT_STOP,  ERROR_BUS},
    {0x12, "synchronisation",    CAUSE_SYNC_LOST,     FAULT_STOP,  ERROR_BUS},
    {0x13, "bus watchdog",       CAUSE_BUS_LOST,      FAULT_STOP,  ERROR_BUS},
};
/* clang-format on */

enum {
    EEPROM_COMMAND = 0x2102,
    IN_POSITION_WITH_COMMAND = 0x2200,
    SCALES_BY_GEAR = 0x2201,
    FILTER_ENABLED = 0x2208,
    FILTER_COEFFICIENT = 0x2209,
    PULSES_PER_TURN = 0x2400,
    MAX_CURRENT = 0x2401,
    BASE_CURRENT = 0x2402,
    HIGHEST_CURRENT = 0x2404,
    HOLDING_CURRENT = 0x2405,
    GEAR_DENOMINATOR = 0x2408,
    GEAR_NUMERATOR = 0x2409,
    GAIN_MULTIPLIER = 0x2500,
    CURRENT_GAIN = 0x2501,
    PROBE_FUNCTION = 0x60B8,
};

enum { LAST_COMMAND, DUE_COMMAND }; /* in Drive.model_state */

static uint32_t setting(const Drive *drive, uint16_t index) {
    return dictionary_stored_at(drive, (uint32_t)index << 8).u;
}

static void configure_scaling(Drive *drive, Axis *axis) {
    enum { GEAR_COUNTS_PER_TURN = 4000, FULL_STEPS = 200, FINEST_MICROSTEPS = 256 };
    const bool geared = setting(drive, SCALES_BY_GEAR);
    axis->gear.feed_units =
        geared ? GEAR_COUNTS_PER_TURN * setting(drive, GEAR_DENOMINATOR) : setting(drive, PULSES_PER_TURN);
    axis->gear.feed_revs = geared ? setting(drive, GEAR_NUMERATOR) : 1;
    axis->control.settings.stepper.microsteps = geared ? FINEST_MICROSTEPS : (float)axis->gear.feed_units / FULL_STEPS;
    dictionary_rescale(drive, 0);
}

static void configure_motor(const Drive *drive, Control *control) {
    const float filter_s_at_1 = 1024 * TICK_S;
    const float percent_a = 1e-5F * SQRT_2 * (float)setting(drive, MAX_CURRENT); /* that is an r.m.s. value */
    ControlSettings *settings = &control->settings;
    settings->stepper.base_current_a = percent_a * (float)setting(drive, BASE_CURRENT);
    settings->stepper.run_current_a = percent_a * (float)setting(drive, HIGHEST_CURRENT);
    settings->stepper.standstill_current_a = percent_a * (float)setting(drive, HOLDING_CURRENT);
    settings->command_filter_s =
        setting(drive, FILTER_ENABLED) ? filter_s_at_1 / larger(1, (float)setting(drive, FILTER_COEFFICIENT)) : 0;
    settings->current_gain_v_per_a =
        0.01F * (float)setting(drive, GAIN_MULTIPLIER) * (float)setting(drive, CURRENT_GAIN);
    control_configure(control);
}

static void apply(Drive *drive, const Object *object) {
    enum { INPUT_PROBE_BITS = 0x3333 }; /* there is no index to choose */
    Axis *axis = drive->setup.axes;
    const uint32_t value = dictionary_stored(drive, object).u;
    switch (object->index) {
    case EEPROM_COMMAND:
        if (drive->model_state[LAST_COMMAND] == 0 && value != 0) drive->model_state[DUE_COMMAND] = value;
        drive->model_state[LAST_COMMAND] = value;
        break;
    case PROBE_FUNCTION: axis->probes.function = value & INPUT_PROBE_BITS; break;
    case SCALES_BY_GEAR:
    case PULSES_PER_TURN:
    case GEAR_DENOMINATOR:
    case GEAR_NUMERATOR: configure_scaling(drive, axis); break;
    default: configure_motor(drive, &axis->control); break;
    }
}

static void run_eeprom_command(Drive *drive) {
    enum { RESTORE = 1, SAVE = 2, FIRST = 0x2000, LAST = 0x2FFF };
    const uint32_t command = drive->model_state[DUE_COMMAND];
    /* New scaling under a running motor would be a jump. */
    if (command == RESTORE && power_drives_motor(&drive->setup.axes->power)) return;
    drive->model_state[DUE_COMMAND] = 0;
    if (command == SAVE) storage_save(drive, FIRST, LAST);
    if (command == RESTORE) {
        dictionary_restore_defaults(drive, FIRST, LAST);
        storage_forget(drive, FIRST, LAST);
    }
}

static void start(Drive *drive) {
    ProfileSettings *settings = &drive->setup.axes->settings;
    settings->disable_action = settings->fault_action = STOP_ON_PROFILE_RAMP;
    settings->quick_stop_action = STOP_AT_TORQUE_LIMIT;

    const Hardware *hardware = &drive->setup.hardware;
    enum { SIX_SWITCHES = 0x3F };
    const uint8_t alias[2] = {drive->address_switches & SIX_SWITCHES};
    if (alias[0] != 0) hardware->esc_write(hardware->context, ESC_STATION_ALIAS, alias, sizeof alias);
}

/* 60FDh has functions, not pins, from bit 16. */
static ObjectValue read_inputs(Drive *drive, const Object *object) {
    enum { SWITCH_BITS = 0x07, FIRST_FUNCTION_BIT = 16 };
    static const InputFunction functions[] = {INPUT_PROBE_1, INPUT_PROBE_2, INPUT_USER_0,
                                              INPUT_USER_1,  INPUT_USER_2,  INPUT_USER_3};
    const Inputs *inputs = &drive->setup.axes[object->axis].inputs;
    ObjectValue word = {inputs_word(inputs) & SWITCH_BITS};
    for (unsigned n = 0; n < COUNT_OF(functions); n++)
        if (input_is_active(inputs, functions[n])) word.u |= 1U << (FIRST_FUNCTION_BIT + n);
    return word;
}

static bool cyclic_target_reached(const Drive *drive, const Axis *axis) {
    if (modes_halted(axis)) return planner_done(&axis->planner) && axis_at_standstill(axis);
    if (!setting(drive, IN_POSITION_WITH_COMMAND)) return windows_position_reached(axis);
    return !axis->cyclic.held_back && axis->cyclic.remaining_ticks == 0 && axis->cyclic.motion.velocity_rps == 0;
}

static uint16_t statusword(const Drive *drive, unsigned axis_number, uint16_t standard) {
    const Axis *axis = &drive->setup.axes[axis_number];
    const bool cyclic = axis->mode == MODE_CYCLIC_POSITION && power_runs_mode(&axis->power);
    return cyclic && cyclic_target_reached(drive, axis) ? standard | STATUS_TARGET_REACHED : standard;
}

static unsigned leds(const Drive *drive, Led *out) {
    enum { LAST_BLINK_CODE = 4 };
    const FaultType *fault = drive->setup.axes->faults.first;
    const bool blinks = fault && fault->code <= LAST_BLINK_CODE;
    out[0] = (Led){"PWR", LED_ON};
    out[1] = blinks ? (Led){"ALM", LED_FLASHES, (uint8_t)fault->code} : (Led){"ALM", LED_OFF};
    return 2;
}

static const ControlSettings control = {NEMA23_CONTROL, .manual_current_gains = true, .stepper.full_current_rps = 10};

const Model model_um244e = {
    .name = "um244e",
    .summary = "UMOT UM244E open-loop stepper drive (EtherCAT)",
    .vendor = "UMOT",
    .objects = objects,
    .object_count = COUNT_OF(objects),
    .axis_count = 1,
    .faults = faults,
    .fault_count = COUNT_OF(faults),
    .ratings =
        {
            .rated_current_arms = 5,
            .overcurrent_a = 14, /* twice the peak */
            .overvoltage_v = 58,
            .undervoltage_v = 18,
            .too_hot_c = 300,
            .too_cold_c = -100,
        },
    .profile =
        {
            .halt_modes = MODE_BIT(MODE_PROFILE_POSITION) | MODE_BIT(MODE_PROFILE_VELOCITY) | MODE_BIT(MODE_HOMING) |
                          MODE_BIT(MODE_CYCLIC_POSITION),
            .home_where_stopped = true,
            .homes_onto_limit_switch = true,
            .forcing_needs_user_function = true,
        },
    .control = &control,
    .ethercat =
        {
            .mailbox_out_address = 0x1000,
            .mailbox_in_address = 0x1100,
            .mailbox_bytes = 128,
            .outputs_address = 0x1200,
            .inputs_address = 0x1300,
            .max_process_bytes = 68,
            .fmmu_count = 3,
            .min_cycle_ns = 250000,
            .max_cycle_ns = 4000000,
        },
    .kit =
        {
            .motor = NEMA23_MOTOR,
            .supply_v = 36,
            .link_capacitance_f = 2200e-6F,
            .current_range_a = 16,
            .input_count = 4,
            .output_count = 2,
            .input_wiring = {INPUT_HOME, INPUT_LIMIT_POSITIVE, INPUT_LIMIT_NEGATIVE},
        },
    .hooks =
        {
            .read = read_inputs,
            .apply = apply,
            .start = start,
            .poll = run_eeprom_command,
            .leds = leds,
            .statusword = statusword,
        },
};
