/* The iD256-ECFB-N2: two stepper axes with absolute encoders in one EtherCAT slave. */
#include "drive/control/presets.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"
#include "models/id256/objects.h"
#include "models/id256/statusword.h"
#include "models/models.h"

/* clang-format off */
static const FaultType faults[] = {
    {0x2211, "overcurrent",            CAUSE_OVERCURRENT,       FAULT_COAST, ERROR_CURRENT},
    {0x2211, "short circuit",          CAUSE_SHORT_CIRCUIT,     FAULT_COAST, ERROR_CURRENT},
    {0x3210, "overvoltage",            CAUSE_OVERVOLTAGE,       FAULT_COAST, ERROR_VOLTAGE},
    {0x3220, "undervoltage",           CAUSE_UNDERVOLTAGE,      FAULT_COAST, ERROR_VOLTAGE},
    {0x7120, "motor not connected",    CAUSE_OPEN_PHASE,        FAULT_COAST, ERROR_PROFILE},
    {0x8611, "position error",         CAUSE_FOLLOWING_ERROR,   FAULT_COAST, ERROR_PROFILE},
    {0xFF18, "overspeed",              CAUSE_OVERSPEED,         FAULT_COAST, ERROR_VENDOR},
    {0xFF19, "motor overload",         CAUSE_SUSTAINED_CURRENT, FAULT_COAST, ERROR_VENDOR},
    {0xFF23, "emergency stop",         CAUSE_EMERGENCY_STOP,    FAULT_STOP,  ERROR_VENDOR},
    {0xFF32, "communication unstable", CAUSE_BUS_LOST,          FAULT_STOP,  ERROR_BUS},
};
/* clang-format on */

/* The drive's own alarm numbers, and how often the red LED flashes for each. */
typedef struct {
    uint16_t code;
    uint8_t number, flashes;
} OwnAlarm;

static const OwnAlarm own_alarms[] = {{0x2211, 10, 1}, {0x7120, 11, 2}, {0x3210, 14, 3},
                                      {0x3220, 13, 4}, {0x8611, 25, 5}, {0xFF19, 26, 5}};

/* The first axis's indexes. */
enum {
    RATED_CURRENT = 0x2064,
    ALARM_CODE = 0x206C,
    RUN_STATE = 0x206D,
    DIRECTION = 0x20C9,
    IDLE_CURRENT = 0x20D5,
    LOOP = 0x20D9,
    FILTER = 0x20E0,
    PEAK_CURRENT = 0x20F1,
    ENCODER_RESOLUTION = 0x20F6,
    IN_POSITION = 0x20F7,
    DEVIATION = 0x2102,
    POSITIVE_LIMIT = 0x213D,
    NEGATIVE_LIMIT = 0x213F,
    LIMIT_BITS = 0x2144,
    HOME_FRACTION = 0x21FE,
    HOME_TURNS = 0x21FF,
    PROBE_FUNCTION = 0x60B8,
    PROBE_STATUS = 0x60B9,
};

enum { AXES = 2, PIN_PROBE = 3, ENCODER_COUNTS = 4000 };
enum { RUN_DISABLED = 1, RUN_STOPPED, RUN_MOVING };

static uint16_t first_axis_index(const Object *object) {
    return (uint16_t)(object->index - object->axis * (object->index < 0x6000 ? VENDOR_STRIDE : PROFILE_STRIDE));
}

static const Object *vendor_row(const Axis *axis, unsigned index) {
    return dictionary_row(axis->drive, (index + axis->number * (unsigned)VENDOR_STRIDE) << 8);
}

static ObjectValue setting(const Axis *axis, unsigned index) {
    return dictionary_stored(axis->drive, vendor_row(axis, index));
}

static OwnAlarm own_alarm(const Axis *axis) {
    enum { OTHER_NUMBER = 99, OTHER_FLASHES = 6 };
    if (!axis->faults.first) return (OwnAlarm){0};
    for (size_t n = 0; n < COUNT_OF(own_alarms); n++)
        if (own_alarms[n].code == axis->faults.first->code) return own_alarms[n];
    return (OwnAlarm){0, OTHER_NUMBER, OTHER_FLASHES};
}

static unsigned run_state(const Axis *axis) {
    if (!power_drives_motor(&axis->power)) return RUN_DISABLED;
    return axis->demand.motion.velocity_rps == 0 ? RUN_STOPPED : RUN_MOVING;
}

static ObjectValue read_object(Drive *drive, const Object *object) {
    enum {
        PROBE_LEVEL = 1 << 6,
        BOTH_EDGES_STORED = 0x06,
        BOTH_EDGES_INPUT = 1 << 26,
        PROBE_PIN_INPUT = 1 << (16 + PIN_PROBE)
    };
    const Axis *axis = &drive->setup.axes[object->axis];
    const uint32_t probe = probes_status(&axis->probes);
    switch (first_axis_index(object)) {
    case RATED_CURRENT: return setting(axis, PEAK_CURRENT);
    case ALARM_CODE: return (ObjectValue){own_alarm(axis).number};
    case RUN_STATE: return (ObjectValue){run_state(axis)};
    case PROBE_STATUS: return (ObjectValue){probe | (input_is_active(&axis->inputs, INPUT_PROBE_1) ? PROBE_LEVEL : 0U)};
    default:
        return (ObjectValue){(inputs_word(&axis->inputs) & ~(uint32_t)PROBE_PIN_INPUT) |
                             ((probe & BOTH_EDGES_STORED) == BOTH_EDGES_STORED ? BOTH_EDGES_INPUT : 0U)};
    }
}

static void configure_motor(Axis *axis) {
    const float overload_factor = 1.5F, filter_s_at_1 = 0.05F;
    ControlSettings *control = &axis->control.settings;
    const float current_a = 0.001F * (float)setting(axis, PEAK_CURRENT).u;
    const uint32_t filter = setting(axis, FILTER).u;
    control->encoder_counts = setting(axis, ENCODER_RESOLUTION).u;
    control->reversed = setting(axis, DIRECTION).u & 1U;
    control->encoder_reversed = setting(axis, DIRECTION).u & 2U;
    control->command_filter_s = filter ? filter_s_at_1 / (float)filter : 0;
    control->stepper.loop = setting(axis, LOOP).u ? STEPPER_CLOSED_LOOP : STEPPER_WATCHED;
    control->stepper.run_current_a = current_a;
    control->stepper.standstill_current_a = current_a * 0.01F * (float)setting(axis, IDLE_CURRENT).u;
    control->stepper.boost_current_a = axis->protect.settings.sustained_current_a = overload_factor * current_a;
    control_configure(&axis->control);
}

/* In open loop the encoder only reports, so nothing waits for it or trips on it. */
static void configure_windows(Axis *axis) {
    const float unlimited_rev = 1e9F;
    const float counts = (float)setting(axis, ENCODER_RESOLUTION).u;
    const bool closed = setting(axis, LOOP).u != 0;
    axis->settings.position_window_rev = closed ? (float)setting(axis, IN_POSITION).u / counts : unlimited_rev;
    axis->settings.following_window_rev = closed ? (float)setting(axis, DEVIATION).u / counts : unlimited_rev;
}

static void configure_soft_limits(Axis *axis) {
    const uint32_t bits = setting(axis, LIMIT_BITS).u;
    axis->limits.soft_units[SIDE_POSITIVE] = (bits & 1U) ? setting(axis, POSITIVE_LIMIT).i : INT32_MAX;
    axis->limits.soft_units[SIDE_NEGATIVE] = (bits & 2U) ? setting(axis, NEGATIVE_LIMIT).i : INT32_MIN;
    limits_configure(axis);
}

static void apply(Drive *drive, const Object *object) {
    enum { ONE_PROBE_BITS = 0x33 }; /* enable, continuous and the two edges */
    Axis *axis = &drive->setup.axes[object->axis];
    if (first_axis_index(object) == PROBE_FUNCTION) {
        axis->probes.function = dictionary_stored(drive, object).u & ONE_PROBE_BITS;
        return;
    }
    configure_motor(axis);
    configure_windows(axis);
    configure_soft_limits(axis);
}

static Position stored_home(const Axis *axis) {
    return setting(axis, HOME_TURNS).i * POSITION_TURN + setting(axis, HOME_FRACTION).u;
}

static void start(Drive *drive) {
    for (Axis *axis = drive->setup.axes; axis < drive->setup.axes + AXES; axis++) {
        axis->gear.origin = stored_home(axis);
        axis->settings.quick_stop_action = axis->settings.fault_action = STOP_ON_QUICK_RAMP;
        axis->settings.position_time_ms = axis->settings.velocity_time_ms = 10;
        axis->inputs.settings[PIN_PROBE].function = INPUT_PROBE_1;
        axis->outputs.drives_brake = true;
        axis->protect.settings.sustained_current_s = 2;
    }
}

/* The drive needs no homing after a power cycle, so a home that was found goes into the flash. */
static void keep_home(Drive *drive) {
    for (const Axis *axis = drive->setup.axes; axis < drive->setup.axes + AXES; axis++) {
        drive_lock(drive);
        const Position origin = axis->gear.origin;
        const bool homed = axis->homing.attained;
        drive_unlock(drive);
        if (!homed || origin == stored_home(axis)) continue;
        const Object *fraction = vendor_row(axis, HOME_FRACTION), *turns = vendor_row(axis, HOME_TURNS);
        dictionary_preset(drive, fraction, (ObjectValue){(uint32_t)origin});
        dictionary_preset(drive, turns, (ObjectValue){.i = (int32_t)(origin >> 32)});
        storage_save(drive, fraction->index, turns->index);
    }
}

static unsigned leds(const Drive *drive, Led *out) {
    static const char *const names[AXES][2] = {{"GREEN1", "RED1"}, {"GREEN2", "RED2"}};
    for (size_t n = 0; n < AXES; n++) {
        const Axis *axis = &drive->setup.axes[n];
        const uint8_t state = (uint8_t)run_state(axis), flashes = own_alarm(axis).flashes;
        out[2 * n] = state == RUN_MOVING ? (Led){names[n][0], LED_ON} : (Led){names[n][0], LED_FLASHES, state};
        out[2 * n + 1] = (Led){names[n][1], flashes ? LED_FLASHES : LED_OFF, flashes};
    }
    return 2 * AXES;
}

static const ControlSettings control = {NEMA23_CONTROL, .fitted_encoder_counts = ENCODER_COUNTS,
                                        .stepper.fine_microsteps = true};
static const uint32_t sync0_cycles_ns[] = {1000000, 2000000, 4000000};

const Model model_id256 = {
    .name = "id256",
    .summary = "iD256-ECFB-N2 two-axis absolute stepper drive (EtherCAT)",
    .vendor = "iD256's maker",
    .objects = objects,
    .object_count = COUNT_OF(objects),
    .axis_count = AXES,
    .faults = faults,
    .fault_count = COUNT_OF(faults),
    .ratings =
        {
            .rated_current_arms = 5,
            .overcurrent_a = 10,
            .overvoltage_v = 60,
            .undervoltage_v = 18,
            .too_hot_c = 300,
            .too_cold_c = -100,
        },
    .profile = {.deaf_bus_states = 1 << BUS_DOWN, .homes_only_when_enabled = true, .searches_slowly_ahead = true},
    .control = &control,
    .ethercat =
        {
            .mailbox_out_address = 0x1000,
            .mailbox_in_address = 0x1080,
            .mailbox_bytes = 128,
            .outputs_address = 0x1100,
            .inputs_address = 0x1400,
            .max_process_bytes = 192,
            .fmmu_count = 3,
            .sync0_cycles_ns = sync0_cycles_ns,
            .sync0_cycle_count = COUNT_OF(sync0_cycles_ns),
            .min_cycle_ns = 1000000,
            .max_cycle_ns = 4000000,
        },
    .kit =
        {
            .motor = NEMA23_MOTOR,
            .encoder_counts = ENCODER_COUNTS,
            .encoder_absolute = true,
            .supply_v = 36,
            .link_capacitance_f = 2200e-6F,
            .current_range_a = 12,
            .input_count = 4,
            .output_count = 2,
            .input_wiring = {INPUT_LIMIT_NEGATIVE, INPUT_LIMIT_POSITIVE, INPUT_HOME, INPUT_PROBE_1},
        },
    .hooks =
        {
            .read = read_object,
            .apply = apply,
            .start = start,
            .poll = keep_home,
            .leds = leds,
            .statusword = id256_statusword,
        },
};
