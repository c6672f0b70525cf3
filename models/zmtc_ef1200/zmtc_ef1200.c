/* The ZLG ZMTC-EF1200 stepper drive. */
#include "drive/control/presets.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"
#include "models/models.h"
#include "models/zmtc_ef1200/objects.h"

/* Level 2 stops and can be reset. Levels 3 and 5 free the motor, and want a restart. */
/* clang-format off */
static const FaultType faults[] = {
    {0x2320, "short circuit",         CAUSE_SHORT_CIRCUIT,   FAULT_COAST, ERROR_CURRENT, .needs_restart = true},
    {0x2320, "overcurrent",           CAUSE_OVERCURRENT,     FAULT_COAST, ERROR_CURRENT, .needs_restart = true},
    {0x3210, "overvoltage",           CAUSE_OVERVOLTAGE,     FAULT_STOP,  ERROR_VOLTAGE},
    {0x3220, "undervoltage",          CAUSE_UNDERVOLTAGE,    FAULT_STOP,  ERROR_VOLTAGE},
    {0x4310, "drive too hot",         CAUSE_TOO_HOT,         FAULT_STOP,  ERROR_HEAT},
    {0x5442, "positive limit switch", CAUSE_LIMIT_POSITIVE,  FAULT_STOP,  ERROR_PROFILE},
    {0x5443, "negative limit switch", CAUSE_LIMIT_NEGATIVE,  FAULT_STOP,  ERROR_PROFILE},
    {0x5530, "bad parameters",        CAUSE_STORAGE,         FAULT_COAST, 0,             .needs_restart = true},
    {0x5530, "bad scaling",           CAUSE_GEARING,         FAULT_COAST, 0,             .needs_restart = true},
    {0x7121, "motor stalled",         CAUSE_STEP_LOSS,       FAULT_COAST, ERROR_PROFILE, .needs_restart = true},
    {0x7121, "missing phase",         CAUSE_OPEN_PHASE,      FAULT_COAST, ERROR_PROFILE, .needs_restart = true},
    {0x8611, "following error",       CAUSE_FOLLOWING_ERROR, FAULT_STOP,  ERROR_PROFILE},
    {0xFF00, "driver chip",           CAUSE_NONE,            FAULT_COAST, ERROR_VENDOR,  .needs_restart = true},
};
/* clang-format on */

enum {
    CHECKSUM = 0x2000,
    STEP_ANGLE = 0x2008,
    MICROSTEPS = 0x2009,
    STALL_THRESHOLD = 0x200D,
    ENCODER_DISABLED = 0x2011,
    RAMP_SHAPE = 0x2017,
    LIMITS_ENABLED = 0x201B,
    LAST_PARAMETER = 0x2024,
    STORE = 0x2FFE,
    RESTORE = 0x2FFF,
    LATCH_IS_INPUT = 0x3000,
};

enum { PIN_DI_1, PIN_DI_2, PIN_LATCH };

/* The parameters that are the power-up values of the profile's objects. */
static const struct {
    uint16_t parameter;
    uint8_t factor;
    uint32_t address;
} twins[] = {
    {0x200F, 10, 0x607F00}, {0x2018, 1, 0x608300}, {0x2019, 1, 0x608400}, {0x201A, 1, 0x60A400},
    {0x201D, 1, 0x609301},  {0x201E, 1, 0x609302}, {0x201F, 1, 0x606500}, {0x2020, 1, 0x606600},
    {0x2021, 1, 0x606700},  {0x2022, 1, 0x606800}, {0x2023, 1, 0x606D00}, {0x2024, 1, 0x606E00},
};

static ObjectValue parameter(const Drive *drive, uint16_t index) {
    return dictionary_stored_at(drive, (uint32_t)index << 8);
}

static void set_twin(Drive *drive, uint16_t index, float value) {
    for (size_t n = 0; n < COUNT_OF(twins); n++) {
        const Object *twin = dictionary_row(drive, twins[n].address);
        if (twins[n].parameter != index || (twin->flags & OBJECT_PINNED)) continue;
        const float most = twin->type == TYPE_U16 ? UINT16_MAX : LARGEST;
        dictionary_assign(drive, twin, (ObjectValue){.i = round_to_i32(smaller(value * (float)twins[n].factor, most))});
    }
}

static void set_step_size(Drive *drive, Axis *axis) {
    enum { STEPS_PER_POLE_PAIR = 4 };
    const int32_t full_steps = round_to_i32(360 / parameter(drive, STEP_ANGLE).f);
    const int32_t microsteps = round_to_i32(parameter(drive, MICROSTEPS).f);
    axis->control.settings.motor.pole_pairs = (uint16_t)(full_steps / STEPS_PER_POLE_PAIR);
    axis->control.settings.stepper.microsteps = (float)microsteps;
    const bool power_of_two = (microsteps & (microsteps - 1)) == 0;
    axis->gear.feed_units = power_of_two ? (uint32_t)(full_steps * microsteps) : 0;
    dictionary_rescale(drive, 0);
}

static void apply(Drive *drive, const Object *object) {
    Axis *axis = drive->setup.axes;
    StepperSettings *stepper = &axis->control.settings.stepper;
    const ObjectValue value = dictionary_stored(drive, object);
    switch (object->index) {
    case STEP_ANGLE:
    case MICROSTEPS: set_step_size(drive, axis); break;
    case STALL_THRESHOLD:
        stepper->stall_sensitivity =
            (object_range(object).max.f - value.f) / (object_range(object).max.f - object_range(object).min.f);
        break;
    case ENCODER_DISABLED: stepper->loop = value.f != 0 ? STEPPER_OPEN_LOOP : STEPPER_CLOSED_LOOP; break;
    case RAMP_SHAPE: axis->settings.jerk_limited = value.f > 1; break;
    case LIMITS_ENABLED:
        axis->inputs.settings[PIN_DI_1].function = value.f != 0 ? INPUT_LIMIT_NEGATIVE : INPUT_NONE;
        axis->inputs.settings[PIN_DI_2].function = value.f != 0 ? INPUT_LIMIT_POSITIVE : INPUT_NONE;
        inputs_configure(axis);
        break;
    case LATCH_IS_INPUT:
        axis->outputs.drives_brake = value.u == 0;
        axis->outputs.settings[0].function = value.u == 0 ? OUTPUT_BRAKE_RELEASED : OUTPUT_NONE;
        break;
    default: set_twin(drive, object->index, value.f); break;
    }
    control_configure(&axis->control);
}

static void start(Drive *drive) {
    Axis *axis = drive->setup.axes;
    axis->settings.quick_stop_action = STOP_ON_PROFILE_RAMP | STOP_AND_STAY;
    axis->settings.fault_action = axis->limits.switch_action = STOP_ON_PROFILE_RAMP;
    axis->settings.bus_loss_action = BUS_LOSS_DISABLES;
}

/* Drive.model_state holds what 2FFEh and 2FFFh read. */
static ObjectValue read_object(Drive *drive, const Object *object) {
    if (object->index == STORE || object->index == RESTORE)
        return (ObjectValue){drive->model_state[object->index - STORE]};
    if (object->index != CHECKSUM) {
        const unsigned hidden = parameter(drive, LATCH_IS_INPUT).u ? 0 : 1U << PIN_LATCH;
        return (ObjectValue){inputs_active_pins(&drive->setup.axes->inputs) & ~hidden};
    }
    ObjectValue checksum = {0};
    for (uint16_t index = CHECKSUM + 1; index <= LAST_PARAMETER; index++)
        checksum.u ^= parameter(drive, index).u;
    return checksum;
}

static Abort write_object(Drive *drive, const Object *object, ObjectValue value) {
    enum { FAILED = 0xFFFF };
    const bool store = object->index == STORE;
    const uint32_t first_word = store ? 0x1234 : 0x5678, second_word = store ? 0x4321 : 0x8765;
    uint32_t *word = &drive->model_state[object->index - STORE];
    if (*word != first_word || value.u != second_word) {
        *word = value.u == first_word || value.u == second_word || value.u == FAILED ? value.u : 0;
        return ABORT_NONE;
    }
    if (!store) dictionary_restore_defaults(drive, CHECKSUM, LAST_PARAMETER);
    (store ? storage_save : storage_forget)(drive, CHECKSUM, LAST_PARAMETER);
    *word = drive_finish_saving(drive) ? 0 : FAILED;
    return ABORT_NONE;
}

/* A drive in Fault may be restored, since that is the remedy for bad parameters. */
static Abort guard(const Drive *drive, const Object *object, bool writing) {
    const unsigned state = drive->setup.axes->power.state;
    if (!writing || object->index < CHECKSUM || object->index > RESTORE) return ABORT_NONE;
    const bool allowed = state == STATE_SWITCH_ON_DISABLED || (state == STATE_FAULT && object->index == RESTORE);
    return allowed ? ABORT_NONE : ABORT_DEVICE_STATE;
}

static uint16_t statusword(const Drive *drive, unsigned axis, uint16_t standard) {
    unsigned unused = STATUS_LIMIT_ACTIVE | STATUS_MODE_BIT_13;
    if (!power_runs_mode(&drive->setup.axes[axis].power)) unused |= STATUS_TARGET_REACHED | STATUS_MODE_BIT_12;
    return (uint16_t)(standard & ~unused);
}

static unsigned leds(const Drive *drive, Led *out) {
    const Axis *axis = drive->setup.axes;
    const StepperSettings *stepper = &axis->control.settings.stepper;
    const unsigned pins = inputs_active_pins(&axis->inputs);
    const bool counts = stepper->loop != STEPPER_OPEN_LOOP && !axis_at_standstill(axis);
    const LedPattern linked = axis->power.state == STATE_OPERATION_ENABLED ? LED_ON : LED_SLOW;
    out[0] = (Led){"EN", (uint8_t)(axis->faults.first ? LED_FAST : drive->bus.state == BUS_DOWN ? LED_OFF : linked)};
    out[1] = (Led){"ST", (uint8_t)(!counts ? LED_OFF : axis_feedback(axis)->velocity_rps > 0 ? LED_FAST : LED_SLOW)};
    out[2] = (Led){"DI1", (pins >> PIN_DI_1 & 1U) ? LED_ON : LED_OFF};
    out[3] = (Led){"DI2", (pins >> PIN_DI_2 & 1U) ? LED_ON : LED_OFF};
    const bool latch_low = parameter(drive, LATCH_IS_INPUT).u ? pins >> PIN_LATCH & 1U : axis->outputs.pins & 1U;
    out[4] = (Led){"LAT", latch_low ? LED_ON : LED_OFF};
    return 5;
}

enum { ENCODER_COUNTS = 1000 };

static const ControlSettings control = {NEMA23_CONTROL, .incremental_encoder = true,
                                        .fitted_encoder_counts = ENCODER_COUNTS};

const Model model_zmtc_ef1200 = {
    .name = "zmtc-ef1200",
    .summary = "ZLG ZMTC-EF1200 closed-loop stepper drive (EtherCAT)",
    .vendor = "ZLG",
    .objects = objects,
    .object_count = COUNT_OF(objects),
    .axis_count = 1,
    .faults = faults,
    .fault_count = COUNT_OF(faults),
    .ratings =
        {
            .rated_current_arms = 5,
            .overcurrent_a = 10,
            .overvoltage_v = 75,
            .undervoltage_v = 15,
            .too_hot_c = 85,
            .too_cold_c = -100,
            .cooled_c = 50,
        },
    .profile =
        {
            /* With no EtherCAT master at all, the serial port commands it. */
            .deaf_bus_states = 1 << BUS_CONFIGURING | 1 << BUS_MONITORING,
            .soft_limits_spare_velocity_modes = true,
            .zero_speed_by_velocity_window = true,
            .home_where_stopped = true,
        },
    .control = &control,
    .ethercat =
        {
            .mailbox_out_address = 0x1000,
            .mailbox_in_address = 0x1080,
            .mailbox_bytes = 128,
            .outputs_address = 0x1100,
            .inputs_address = 0x1400,
            .max_process_bytes = 128,
            .fmmu_count = 3,
            .min_cycle_ns = 1000000,
            .max_cycle_ns = 20000000,
        },
    .files = &standard_files,
    .kit =
        {
            .motor = NEMA23_MOTOR,
            .encoder_counts = ENCODER_COUNTS,
            .supply_v = 48,
            .link_capacitance_f = 2200e-6F,
            .current_range_a = 12,
            .input_count = 3,
            .output_count = 1,
            .input_wiring = {INPUT_LIMIT_NEGATIVE, INPUT_LIMIT_POSITIVE},
        },
    .hooks =
        {
            .read = read_object,
            .write = write_object,
            .apply = apply,
            .guard = guard,
            .start = start,
            .leds = leds,
            .statusword = statusword,
        },
};
