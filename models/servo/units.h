/* The units and shorthand of the servo's object table, for servo.c alone. */
#pragma once

#include "drive/profile/axis.h"
#include "models/canopen_rows.h"
#include "models/machine_rows.h"
#include "models/scope_rows.h"
#include "models/tuning_rows.h"

/* clang-format off */
#define COMMON_MODES SAME(-3), SAME(0), SAME(1), SAME(3), SAME(4), SAME(6), SAME(8), SAME(9), SAME(10)
static const Unit ethercat_modes = CHOICES(BASE_CHOICE, COMMON_MODES);
static const Unit canopen_modes = CHOICES(BASE_CHOICE, COMMON_MODES, SAME(7));
static const Unit homing_methods =
    CHOICES(BASE_CHOICE, SAME(0), SWITCH_HOMING_METHODS, SAME(33), SAME(34), SAME(35), SAME(37), SAME(-17), SAME(-18));

/* Stopping at the voltage limit (4 and 8) is stopping at the torque limit, since the chopper holds the voltage. */
#define RAMP_STOPS {1, STOP_ON_PROFILE_RAMP}, {2, STOP_ON_QUICK_RAMP}, {3, STOP_AT_TORQUE_LIMIT}, {4, STOP_AT_TORQUE_LIMIT}
static const Unit quick_stop_options = CHOICES(BASE_CHOICE, {0, STOP_COAST}, RAMP_STOPS,
    {5, STOP_ON_PROFILE_RAMP | STOP_AND_STAY}, {6, STOP_ON_QUICK_RAMP | STOP_AND_STAY},
    {7, STOP_AT_TORQUE_LIMIT | STOP_AND_STAY}, {8, STOP_AT_TORQUE_LIMIT | STOP_AND_STAY});
static const Unit disable_options = CHOICES(BASE_CHOICE, {0, STOP_COAST}, {1, STOP_ON_PROFILE_RAMP});
static const Unit halt_options = CHOICES(BASE_CHOICE, RAMP_STOPS);
static const Unit fault_options = CHOICES(BASE_CHOICE, {0, STOP_COAST}, RAMP_STOPS);
static const Unit bus_loss_options = CHOICES(BASE_CHOICE,
    {0, BUS_LOSS_IGNORED}, {1, BUS_LOSS_FAULTS}, {2, BUS_LOSS_DISABLES}, {3, BUS_LOSS_QUICK_STOPS});
static const Unit profile_types = CHOICES(BASE_CHOICE, {0, false}, {3, true});
static const Unit linear_only = CHOICES(BASE_CHOICE, SAME(0));
static const Unit zero_only = CHOICES(BASE_CHOICE, SAME(0));
static const Unit relative_bases = CHOICES(BASE_CHOICE, {0, RELATIVE_TO_TARGET}, {1, RELATIVE_TO_DEMAND}, {2, RELATIVE_TO_ACTUAL});
static const Unit polarities = CHOICES(BASE_CHOICE, SAME(0), SAME(0x40), SAME(0x80), SAME(0xC0));
static const Unit probe_sources = CHOICES(BASE_CHOICE, {1, PROBE_SOURCE_INPUT_1}, {2, PROBE_SOURCE_INPUT_2}, {5, PROBE_SOURCE_INDEX});
static const Unit home_offset_modes =
    CHOICES(BASE_CHOICE, {0, HOME_READS_OFFSET}, {1, HOME_READS_MINUS_OFFSET}, {2, HOME_MOVES_BY_OFFSET});
static const Unit auto_homing_rules =
    CHOICES(BASE_CHOICE, {0, AUTO_NEVER}, {1, AUTO_AT_POWER_UP}, {2, AUTO_WHEN_LOST}, {3, AUTO_AFTER_RESET});
static const Unit input_functions = CHOICES(BASE_CHOICE,
    {0, INPUT_NONE}, {1, INPUT_LIMIT_NEGATIVE}, {2, INPUT_LIMIT_POSITIVE}, {3, INPUT_HOME}, {4, INPUT_PROBE_1},
    {5, INPUT_PROBE_2}, {6, INPUT_ENABLE}, {7, INPUT_FAULT_RESET}, {8, INPUT_QUICK_STOP}, {9, INPUT_HALT},
    {10, INPUT_START_HOMING}, {11, INPUT_CLEAR_POSITION}, {12, INPUT_GAIN_BIT_0}, {13, INPUT_GAIN_BIT_1},
    {14, INPUT_TASK_BIT_0}, {15, INPUT_TASK_BIT_1}, {16, INPUT_TASK_BIT_2}, {17, INPUT_TASK_BIT_3}, {18, INPUT_TASK_BIT_4},
    {19, INPUT_CONDITION_0}, {20, INPUT_CONDITION_1}, {21, INPUT_START_TASKS}, {22, INPUT_FINISH_TASKS},
    {23, INPUT_PAUSE_TASKS}, {24, INPUT_TRIGGER_SCOPE});
static const Unit output_functions = CHOICES(BASE_CHOICE,
    {0, OUTPUT_NONE}, {1, OUTPUT_READY}, {2, OUTPUT_FAULT}, {3, OUTPUT_ENABLED}, {4, OUTPUT_TARGET_REACHED},
    {5, OUTPUT_STANDSTILL}, {6, OUTPUT_HOMED}, {7, OUTPUT_AT_LIMIT}, {8, OUTPUT_BRAKE_RELEASED},
    {9, OUTPUT_TASK_BIT_0}, {10, OUTPUT_TASK_BIT_1}, {11, OUTPUT_TASK_BIT_2});
static const Unit nameplate_rules = CHOICES(BASE_CHOICE, {0, NAMEPLATE_IGNORED}, {1, NAMEPLATE_OFFERED});

static const Unit ticks = {"62.5 us", BASE_CORE, 1};
static const Unit decibel = {"dB", BASE_CORE, 1};
static const Unit permille_per_s = {"0.1 % of rated torque a second", BASE_RATED_TORQUE, 0.001F};
static const Unit rated_current_permille = {"0.1 % of rated current", BASE_RATED_CURRENT, 0.001F};
static const Unit milliamp_rms = {"mA rms", BASE_CORE, 0.001F};
static const Unit millinewton_metre = {"mNm", BASE_CORE, 0.001F};
static const Unit millivolt = {"mV", BASE_CORE, 0.001F};
static const Unit henry = {"H", BASE_CORE, 1};
static const Unit celsius = {"deg C", BASE_CORE, 1};
static const Unit kg_m2 = {"kg m^2", BASE_CORE, 1};
static const Unit nm_per_amp = {"Nm/A rms", BASE_CORE, 1};
static const Unit per_s = {"1/s", BASE_CORE, 1};
static const Unit amp_per_rps = {"A per rev/s", BASE_CORE, 1};

#define REAL(index, sub, flags, name, value, signal, unit, lowest, highest) \
    {index, sub, TYPE_F32, flags, name, {.f = (value)}, signal, unit, REAL_RANGE(lowest, highest)}
#define REAL_OF(which, index, sub, name, value, signal, unit, lowest, highest) \
    {index, sub, TYPE_F32, RWS, name, {.f = (value)}, signal, unit, REAL_RANGE(lowest, highest), .element = (which)}
#define GAIN_SET(index, set) \
    GROUP(index, 5, "Gain set " #set), \
    REAL_OF(set, index, 1, "Position gain", 90, SIGNAL_POSITION_GAIN, &per_s, 0, 2000), \
    REAL_OF(set, index, 2, "Velocity gain", 0.9F, SIGNAL_VELOCITY_GAIN, &amp_per_rps, 0, 1000), \
    REAL_OF(set, index, 3, "Velocity integral gain", 80, SIGNAL_VELOCITY_INTEGRAL, &per_s, 0, 2000), \
    REAL_OF(set, index, 4, "Integral limit", 11.1F, SIGNAL_INTEGRAL_LIMIT, &unit_amp, 0, 100), \
    REAL_OF(set, index, 5, "PDFF share", 0, SIGNAL_PDFF, NULL, 0, 1)
#define NOTCH(index, which, letter) \
    REAL_OF(which, index, 3 * (which) + 1, "Frequency " letter ", or 0 for none", 0, SIGNAL_NOTCH_FREQUENCY, &unit_hz, 0, 8000), \
    REAL_OF(which, index, 3 * (which) + 2, "Width " letter " at half the depth", 45, SIGNAL_NOTCH_WIDTH, &unit_hz, 0, 4000), \
    REAL_OF(which, index, 3 * (which) + 3, "Depth " letter, 50, SIGNAL_NOTCH_DEPTH, &decibel, 0, 100)
#define PIN(index, sub, type, name, value, signal, ...) {index, sub, type, RWS, name " " #sub, {value}, signal, __VA_ARGS__, .element = (sub) - 1}
#define IN_FUNCTION(index, sub, value) PIN(index, sub, TYPE_U8, "Input", value, SIGNAL_INPUT_FUNCTION, &input_functions)
#define IN_INVERTED(index, sub, value) PIN(index, sub, TYPE_U8, "Input", value, SIGNAL_INPUT_INVERTED, RANGE(0, 1))
#define IN_FILTER(index, sub, value) PIN(index, sub, TYPE_U16, "Input", value, SIGNAL_INPUT_FILTER, &unit_ms)
#define OUT_FUNCTION(index, sub, value) PIN(index, sub, TYPE_U8, "Output", value, SIGNAL_OUTPUT_FUNCTION, &output_functions)
#define OUT_INVERTED(index, sub, value) PIN(index, sub, TYPE_U8, "Output", value, SIGNAL_OUTPUT_INVERTED, RANGE(0, 1))
#define PAST_ERROR(sub) {0x1003, sub, TYPE_U32, RO, "Error " #sub, {0}, SIGNAL_HISTORY_CODE, .element = (sub) - 1}
#define STORE_COMMANDS(index, name) \
    GROUP(index, 4, name), \
    {index, 1, TYPE_U32, RW, "All parameters", {0}, SIGNAL_MODEL}, \
    {index, 2, TYPE_U32, RW, "Communication parameters", {0}, SIGNAL_MODEL}, \
    {index, 3, TYPE_U32, RW, "Profile parameters", {0}, SIGNAL_MODEL}, \
    {index, 4, TYPE_U32, RW, "Manufacturer parameters", {0}, SIGNAL_MODEL}
#define METHOD(sub, number) {0x60E3, sub, TYPE_I8, RO, "Method " #sub, {.i = (number)}, SIGNAL_CONSTANT}
/* clang-format on */
