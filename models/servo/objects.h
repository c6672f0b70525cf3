/* The servo's object table, for servo.c alone. */
#pragma once

#include "drive/profile/axis.h"
#include "models/rows.h"

/* clang-format off */
static const Unit modes = CHOICES(BASE_CHOICE, SAME(0), SAME(1), SAME(3), SAME(4), SAME(6), SAME(8), SAME(9), SAME(10));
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
    {10, INPUT_START_HOMING}, {11, INPUT_CLEAR_POSITION});
static const Unit output_functions = CHOICES(BASE_CHOICE,
    {0, OUTPUT_NONE}, {1, OUTPUT_READY}, {2, OUTPUT_FAULT}, {3, OUTPUT_ENABLED}, {4, OUTPUT_TARGET_REACHED},
    {5, OUTPUT_STANDSTILL}, {6, OUTPUT_HOMED}, {7, OUTPUT_AT_LIMIT}, {8, OUTPUT_BRAKE_RELEASED});

static const Unit permille_per_s = {"0.1 % of rated torque a second", BASE_RATED_TORQUE, 0.001F};
static const Unit rated_current_permille = {"0.1 % of rated current", BASE_RATED_CURRENT, 0.001F};
static const Unit milliamp_rms = {"mA rms", BASE_CORE, 0.001F};
static const Unit millinewton_metre = {"mNm", BASE_CORE, 0.001F};
static const Unit millivolt = {"mV", BASE_CORE, 0.001F};
static const Unit amp = {"A", BASE_CORE, 1};
static const Unit volt = {"V", BASE_CORE, 1};
static const Unit henry = {"H", BASE_CORE, 1};
static const Unit celsius = {"deg C", BASE_CORE, 1};
static const Unit kg_m2 = {"kg m^2", BASE_CORE, 1};
static const Unit nm_per_amp = {"Nm/A rms", BASE_CORE, 1};
static const Unit per_s = {"1/s", BASE_CORE, 1};
static const Unit amp_per_rps = {"A per rev/s", BASE_CORE, 1};

#define REAL(index, sub, flags, name, value, signal, unit, lowest, highest) \
    {index, sub, TYPE_F32, flags, name, {.f = (value)}, signal, unit, {.f = (lowest)}, {.f = (highest)}}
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

static const Object objects[] = {
    {0x1000, 0, TYPE_U32, RO, "Device type", {0x00020192}, SIGNAL_CONSTANT},
    {0x1001, 0, TYPE_U8, RO | TX, "Error register", {0}, SIGNAL_ERROR_REGISTER},
    {0x1003, 0, TYPE_U8, RW | OBJECT_GROUP, "Error history", {0}, SIGNAL_MODEL},
    PAST_ERROR(1), PAST_ERROR(2), PAST_ERROR(3), PAST_ERROR(4), PAST_ERROR(5), PAST_ERROR(6), PAST_ERROR(7), PAST_ERROR(8),
    TEXT(0x1008, RO, "Device name", "drive402 servo"),
    TEXT(0x1009, RO, "Hardware version", "virtual"),
    TEXT(0x100A, RO, "Software version", "0.1.0"),
    STORE_COMMANDS(0x1010, "Store parameters"),
    STORE_COMMANDS(0x1011, "Restore default parameters"),
    IDENTITY(RO | ASSUMED, PLACEHOLDER_VENDOR_ID, 0x00000402, 1, 1),

    PDO_OF_12(0x1600, "RxPDO 1", 6, 0x60400010, 0x60600008, 0x607A0020, 0x60FF0020, 0x60710010, 0x60B80010),
    PDO_OF_12(0x1601, "RxPDO 2", 2, 0x60400010, 0x607A0020),
    PDO_OF_12(0x1602, "RxPDO 3", 2, 0x60400010, 0x60FF0020),
    PDO_OF_12(0x1603, "RxPDO 4", 2, 0x60400010, 0x60710010),
    PDO_OF_12(0x1A00, "TxPDO 1", 10, 0x60410010, 0x60610008, 0x60640020, 0x606C0020, 0x60770010, 0x603F0010, 0x60F40020,
              0x60FD0020, 0x60B90010, 0x60BA0020),
    PDO_OF_12(0x1A01, "TxPDO 2", 2, 0x60410010, 0x60640020),
    PDO_OF_12(0x1A02, "TxPDO 3", 3, 0x60410010, 0x60640020, 0x606C0020),
    PDO_OF_12(0x1A03, "TxPDO 4", 3, 0x60410010, 0x60640020, 0x60770010),
    SYNC_MANAGER_TYPES,
    PDO_ASSIGNMENT_OF_4(0x1C12, "RxPDO assignment", 0x1600),
    PDO_ASSIGNMENT_OF_4(0x1C13, "TxPDO assignment", 0x1A00),
    SYNC_PARAMETERS(0x1C32, "Output synchronisation", 0, 125000),
    SYNC_PARAMETERS(0x1C33, "Input synchronisation", 0, 125000),

    GROUP(0x2000, 9, "Motor"),
    {0x2000, 1, TYPE_U16, RWS | DISABLED, "Pole pairs", {5}, SIGNAL_POLE_PAIRS, RANGE(1, 100)},
    REAL(0x2000, 2, RWS | DISABLED, "Phase resistance", 2.15F, SIGNAL_PHASE_RESISTANCE, &unit_ohm, 1e-3F, 1e3F),
    REAL(0x2000, 3, RWS | DISABLED, "Phase inductance", 3.35e-3F, SIGNAL_PHASE_INDUCTANCE, &henry, 1e-6F, 1),
    REAL(0x2000, 4, RWS | DISABLED, "Torque constant", 0.49F, SIGNAL_TORQUE_CONSTANT, &nm_per_amp, 1e-3F, 100),
    REAL(0x2000, 5, RWS | DISABLED, "Rotor inertia", 0.52e-4F, SIGNAL_ROTOR_INERTIA, &kg_m2, 1e-8F, 10),
    {0x2000, 6, TYPE_U16, RWS | DISABLED, "Maximum speed", {6000}, SIGNAL_MOTOR_MAX_SPEED, &unit_rpm, RANGE(1, 30000)},
    {0x2000, 7, TYPE_U16, RWS, "Thermal time constant", {60}, SIGNAL_MOTOR_OVERLOAD_TIME, &unit_s, RANGE(1, 3600)},
    {0x2000, 8, TYPE_U8, RWS | RESTART, "Reverse the direction", {0}, SIGNAL_REVERSED, RANGE(0, 1)},
    {0x2000, 9, TYPE_U8, RWS | RESTART, "Ignore the encoder's turn count", {0}, SIGNAL_SINGLE_TURN, RANGE(0, 1)},
    GROUP(0x2001, 10, "Loops"),
    REAL(0x2001, 1, RWS | RX, "Position gain", 90, SIGNAL_POSITION_GAIN, &per_s, 0, 2000),
    REAL(0x2001, 2, RWS | RX, "Velocity gain", 0.9F, SIGNAL_VELOCITY_GAIN, &amp_per_rps, 0, 1000),
    REAL(0x2001, 3, RWS | RX, "Velocity integral gain", 80, SIGNAL_VELOCITY_INTEGRAL, &per_s, 0, 2000),
    REAL(0x2001, 4, RWS, "Integral limit", 11.1F, SIGNAL_INTEGRAL_LIMIT, &amp, 0, 100),
    REAL(0x2001, 5, RWS, "Current loop bandwidth", 2000, SIGNAL_CURRENT_BANDWIDTH, &unit_hz, 100, 3000),
    REAL(0x2001, 6, RWS, "Inertia ratio", 3, SIGNAL_INERTIA_RATIO, NULL, 1, 100),
    REAL(0x2001, 7, RWS | RX, "Velocity feed-forward", 1, SIGNAL_VELOCITY_FEEDFORWARD, NULL, 0, 2),
    REAL(0x2001, 8, RWS, "Velocity feed-forward filter", 1000, SIGNAL_VELOCITY_FEEDFORWARD_FILTER, &unit_hz, 1, 4000),
    REAL(0x2001, 9, RWS | RX, "Torque feed-forward", 0, SIGNAL_TORQUE_FEEDFORWARD, NULL, 0, 2),
    REAL(0x2001, 10, RWS, "Torque feed-forward filter", 500, SIGNAL_TORQUE_FEEDFORWARD_FILTER, &unit_hz, 1, 4000),
    GROUP(0x2002, 4, "Filters"),
    {0x2002, 1, TYPE_U8, RWS, "Velocity filter order", {1}, SIGNAL_VELOCITY_FILTER_ORDER, RANGE(0, 2)},
    REAL(0x2002, 2, RWS, "Velocity filter", 1000, SIGNAL_VELOCITY_FILTER, &unit_hz, 10, 4000),
    {0x2002, 3, TYPE_U8, RWS, "Torque filter order", {1}, SIGNAL_TORQUE_FILTER_ORDER, RANGE(0, 2)},
    REAL(0x2002, 4, RWS, "Torque filter", 1000, SIGNAL_TORQUE_FILTER, &unit_hz, 10, 4000),
    ARRAY_OF_8(IN_FUNCTION, 0x2010, "Input functions", 1, 2, 3, 4, 5, 0, 0, 0),
    ARRAY_OF_8_ALIKE(IN_INVERTED, 0x2011, "Inputs inverted", 0),
    ARRAY_OF_8_ALIKE(IN_FILTER, 0x2012, "Input filters", 1),
    ARRAY_OF_8(OUT_FUNCTION, 0x2020, "Output functions", 1, 2, 4, 0, 0, 0, 0, 0),
    ARRAY_OF_8_ALIKE(OUT_INVERTED, 0x2021, "Outputs inverted", 0),
    GROUP(0x2030, 3, "Holding brake"),
    {0x2030, 1, TYPE_U8, RWS | DISABLED, "Fitted", {0}, SIGNAL_HAS_BRAKE, RANGE(0, 1)},
    {0x2030, 2, TYPE_U16, RWS, "Release delay", {60}, SIGNAL_BRAKE_RELEASE_TIME, &unit_ms},
    {0x2030, 3, TYPE_U16, RWS, "Engage delay", {40}, SIGNAL_BRAKE_ENGAGE_TIME, &unit_ms},
    GROUP(0x2040, 6, "Protection"),
    REAL(0x2040, 1, RWS, "Brake chopper on voltage", 385, SIGNAL_CHOPPER_ON, &volt, 0, 400),
    REAL(0x2040, 2, RWS, "Brake chopper off voltage", 375, SIGNAL_CHOPPER_OFF, &volt, 0, 400),
    REAL(0x2040, 3, RWS, "Brake resistor resistance", 50, SIGNAL_RESISTOR_RESISTANCE, &unit_ohm, 1, 1000),
    REAL(0x2040, 4, RWS, "Brake resistor rated power", 100, SIGNAL_RESISTOR_POWER, &unit_watt, 1, 1e5F),
    REAL(0x2040, 5, RWS, "Brake resistor time constant", 15, SIGNAL_RESISTOR_OVERLOAD_TIME, &unit_s, 1, 3600),
    REAL(0x2040, 6, RWS, "Stall current", 10, SIGNAL_STALL_CURRENT, &amp, 0, 100),
    GROUP(0x2050, 3, "Homing options"),
    REAL(0x2050, 1, RWS, "Hard-stop current", 2, SIGNAL_HARD_STOP_CURRENT, &amp, 0.1F, 100),
    {0x2050, 2, TYPE_U8, RWS, "Home offset mode", {0}, SIGNAL_HOME_OFFSET_MODE, &home_offset_modes},
    {0x2050, 3, TYPE_U8, RWS, "Automatic homing", {0}, SIGNAL_AUTO_HOMING, &auto_homing_rules},
    GROUP(0x2060, 3, "Monitor"),
    {0x2060, 1, TYPE_F32, RO | TX, "Power stage temperature", {0}, SIGNAL_TEMPERATURE, &celsius},
    {0x2060, 2, TYPE_U16, RO | TX, "Motor load", {0}, SIGNAL_MOTOR_LOAD, &unit_tenth_percent},
    {0x2060, 3, TYPE_U16, RO | TX, "Drive load", {0}, SIGNAL_DRIVE_LOAD, &unit_tenth_percent},
    GROUP(0x2070, 2, "Commands"),
    {0x2070, 1, TYPE_U8, RW, "Restart", {0}, SIGNAL_MODEL, RANGE(0, 1)},
    {0x2070, 2, TYPE_U8, RW, "Clear the encoder's alarm (1), turn count (2) or both", {0}, SIGNAL_MODEL, RANGE(0, 3)},

    {0x6007, 0, TYPE_I16, RWS, "Abort connection option", {1}, SIGNAL_BUS_LOSS_ACTION, &bus_loss_options},
    {0x603F, 0, TYPE_U16, RO | TX, "Error code", {0}, SIGNAL_ERROR_CODE},
    {0x6040, 0, TYPE_U16, RW | RX, "Controlword", {0}, SIGNAL_CONTROLWORD},
    {0x6041, 0, TYPE_U16, RO | TX, "Statusword", {0}, SIGNAL_STATUSWORD},
    {0x605A, 0, TYPE_I16, RWS, "Quick stop option", {2}, SIGNAL_QUICK_STOP_ACTION, &quick_stop_options},
    {0x605B, 0, TYPE_I16, RWS, "Shutdown option", {0}, SIGNAL_SHUTDOWN_ACTION, &disable_options},
    {0x605C, 0, TYPE_I16, RWS, "Disable operation option", {1}, SIGNAL_DISABLE_ACTION, &disable_options},
    {0x605D, 0, TYPE_I16, RWS, "Halt option", {1}, SIGNAL_HALT_ACTION, &halt_options},
    {0x605E, 0, TYPE_I16, RWS, "Fault reaction option", {2}, SIGNAL_FAULT_ACTION, &fault_options},
    {0x6060, 0, TYPE_I8, RWS | RX, "Mode of operation", {0}, SIGNAL_MODE, &modes},
    {0x6061, 0, TYPE_I8, RO | TX, "Mode of operation display", {0}, SIGNAL_MODE_DISPLAY},
    {0x6062, 0, TYPE_I32, RO | TX, "Position demand", {0}, SIGNAL_DEMAND_POSITION, &unit_position},
    {0x6063, 0, TYPE_I32, RO | TX, "Actual position in counts", {0}, SIGNAL_ACTUAL_COUNTS, &unit_counts},
    {0x6064, 0, TYPE_I32, RO | TX, "Actual position", {0}, SIGNAL_ACTUAL_POSITION, &unit_position},
    {0x6065, 0, TYPE_U32, RWS | RX, "Following error window", {10000}, SIGNAL_FOLLOWING_WINDOW, &unit_distance},
    {0x6066, 0, TYPE_U16, RWS | RX, "Following error time", {10}, SIGNAL_FOLLOWING_TIME, &unit_ms},
    {0x6067, 0, TYPE_U32, RWS | RX, "Position window", {10}, SIGNAL_POSITION_WINDOW, &unit_distance},
    {0x6068, 0, TYPE_U16, RWS | RX, "Position window time", {10}, SIGNAL_POSITION_TIME, &unit_ms},
    {0x606B, 0, TYPE_I32, RO | TX, "Velocity demand", {0}, SIGNAL_DEMAND_VELOCITY, &unit_velocity},
    {0x606C, 0, TYPE_I32, RO | TX, "Actual velocity", {0}, SIGNAL_ACTUAL_VELOCITY, &unit_velocity},
    {0x606D, 0, TYPE_U16, RWS | RX, "Velocity window", {2000}, SIGNAL_VELOCITY_WINDOW, &unit_velocity},
    {0x606E, 0, TYPE_U16, RWS | RX, "Velocity window time", {10}, SIGNAL_VELOCITY_TIME, &unit_ms},
    {0x606F, 0, TYPE_U16, RWS | RX, "Velocity threshold", {1000}, SIGNAL_ZERO_SPEED, &unit_velocity},
    {0x6070, 0, TYPE_U16, RWS | RX, "Velocity threshold time", {0}, SIGNAL_ZERO_SPEED_TIME, &unit_ms},
    {0x6071, 0, TYPE_I16, RW | RX, "Target torque", {0}, SIGNAL_TARGET_TORQUE, &unit_rated_torque_permille},
    {0x6072, 0, TYPE_U16, RWS | RX, "Maximum torque", {3000}, SIGNAL_MAX_TORQUE, &unit_rated_torque_permille},
    {0x6073, 0, TYPE_U16, RWS | RX, "Maximum current", {3000}, SIGNAL_CURRENT_LIMIT, &rated_current_permille, RANGE(0, 3400)},
    {0x6074, 0, TYPE_I16, RO | TX, "Torque demand", {0}, SIGNAL_DEMAND_TORQUE, &unit_rated_torque_permille},
    {0x6075, 0, TYPE_U32, RWS | DISABLED, "Motor rated current", {2600}, SIGNAL_RATED_CURRENT, &milliamp_rms, RANGE(100, 3000)},
    {0x6076, 0, TYPE_U32, RO, "Motor rated torque", {0}, SIGNAL_RATED_TORQUE, &millinewton_metre},
    {0x6077, 0, TYPE_I16, RO | TX, "Actual torque", {0}, SIGNAL_ACTUAL_TORQUE, &unit_rated_torque_permille},
    {0x6078, 0, TYPE_I16, RO | TX, "Actual current", {0}, SIGNAL_ACTUAL_CURRENT, &rated_current_permille},
    {0x6079, 0, TYPE_U32, RO | TX, "DC link voltage", {0}, SIGNAL_LINK_VOLTAGE, &millivolt},
    {0x607A, 0, TYPE_I32, RW | RX, "Target position", {0}, SIGNAL_TARGET_POSITION, &unit_position},
    {0x607C, 0, TYPE_I32, RWS | RX, "Home offset", {0}, SIGNAL_HOME_OFFSET, &unit_position},
    GROUP(0x607D, 2, "Software position limits"),
    {0x607D, 1, TYPE_I32, RWS | RX, "Minimum", {0}, SIGNAL_SOFT_LIMIT, &unit_position, .element = SIDE_NEGATIVE},
    {0x607D, 2, TYPE_I32, RWS | RX, "Maximum", {0}, SIGNAL_SOFT_LIMIT, &unit_position, .element = SIDE_POSITIVE},
    {0x607E, 0, TYPE_U8, RWS | DISABLED, "Polarity", {0}, SIGNAL_POLARITY, &polarities},
    {0x607F, 0, TYPE_U32, RWS | RX, "Maximum profile velocity", {INT32_MAX}, SIGNAL_MAX_PROFILE_VELOCITY, &unit_velocity},
    {0x6080, 0, TYPE_U32, RWS | RX, "Maximum motor speed", {6000}, SIGNAL_MAX_MOTOR_SPEED, &unit_rpm},
    {0x6081, 0, TYPE_U32, RWS | RX, "Profile velocity", {100000}, SIGNAL_PROFILE_VELOCITY, &unit_velocity},
    {0x6083, 0, TYPE_U32, RWS | RX, "Profile acceleration", {1000000}, SIGNAL_ACCELERATION, &unit_acceleration},
    {0x6084, 0, TYPE_U32, RWS | RX, "Profile deceleration", {1000000}, SIGNAL_DECELERATION, &unit_acceleration},
    {0x6085, 0, TYPE_U32, RWS | RX, "Quick stop deceleration", {10000000}, SIGNAL_QUICK_STOP_DECELERATION, &unit_acceleration},
    {0x6086, 0, TYPE_I16, RWS | RX, "Motion profile type", {3}, SIGNAL_JERK_LIMITED, &profile_types},
    {0x6087, 0, TYPE_U32, RWS | RX, "Torque slope", {100000}, SIGNAL_TORQUE_SLOPE, &permille_per_s},
    {0x6088, 0, TYPE_I16, RW, "Torque profile type", {0}, SIGNAL_CONSTANT, &linear_only},
    GROUP(0x608F, 2, "Encoder resolution"),
    {0x608F, 1, TYPE_U32, RO, "Encoder counts", {1 << 23}, SIGNAL_ENCODER_COUNTS, &unit_counts},
    {0x608F, 2, TYPE_U32, RO, "Motor turns", {1}, SIGNAL_CONSTANT, &unit_rev},
    GROUP(0x6091, 2, "Gear ratio"),
    {0x6091, 1, TYPE_U32, RWS | DISABLED, "Motor turns", {1}, SIGNAL_GEAR_MOTOR_REVS, &unit_rev, RANGE(1, INT32_MAX)},
    {0x6091, 2, TYPE_U32, RWS | DISABLED, "Shaft turns", {1}, SIGNAL_GEAR_SHAFT_REVS, &unit_rev, RANGE(1, INT32_MAX)},
    GROUP(0x6092, 2, "Feed constant"),
    {0x6092, 1, TYPE_U32, RWS | DISABLED, "Feed", {10000}, SIGNAL_FEED_UNITS, &unit_position, RANGE(1, INT32_MAX)},
    {0x6092, 2, TYPE_U32, RWS | DISABLED, "Shaft turns", {1}, SIGNAL_FEED_REVS, &unit_rev, RANGE(1, INT32_MAX)},
    {0x6098, 0, TYPE_I8, RWS | RX, "Homing method", {37}, SIGNAL_HOMING_METHOD, &homing_methods},
    GROUP(0x6099, 2, "Homing speeds"),
    {0x6099, 1, TYPE_U32, RWS | RX, "Searching for the switch", {35000}, SIGNAL_HOMING_FAST_SPEED, &unit_velocity},
    {0x6099, 2, TYPE_U32, RWS | RX, "Searching for zero", {15000}, SIGNAL_HOMING_SLOW_SPEED, &unit_velocity},
    {0x609A, 0, TYPE_U32, RWS | RX, "Homing acceleration", {1000000}, SIGNAL_HOMING_ACCELERATION, &unit_acceleration},
    GROUP(0x60A4, 1, "Profile jerk"),
    {0x60A4, 1, TYPE_U32, RWS | RX, "Jerk, or 0 for no limit", {0}, SIGNAL_JERK, &unit_jerk},
    {0x60B0, 0, TYPE_I32, RW | RX, "Position offset", {0}, SIGNAL_POSITION_OFFSET, &unit_position},
    {0x60B1, 0, TYPE_I32, RW | RX, "Velocity offset", {0}, SIGNAL_VELOCITY_OFFSET, &unit_velocity},
    {0x60B2, 0, TYPE_I16, RW | RX, "Torque offset", {0}, SIGNAL_TORQUE_OFFSET, &unit_rated_torque_permille},
    {0x60B8, 0, TYPE_U16, RW | RX, "Touch probe function", {0}, SIGNAL_PROBE_FUNCTION},
    {0x60B9, 0, TYPE_U16, RO | TX, "Touch probe status", {0}, SIGNAL_PROBE_STATUS},
    PROBE_ROWS(0x60BA, TYPE_I32, "position", SIGNAL_PROBE_POSITION, &unit_position),
    GROUP(0x60C2, 2, "Interpolation period"),
    {0x60C2, 1, TYPE_U8, RW, "Value", {1}, SIGNAL_PERIOD_VALUE},
    {0x60C2, 2, TYPE_I8, RW, "Power of ten", {.i = -3}, SIGNAL_PERIOD_EXPONENT, RANGE(-6, -1)},
    {0x60C5, 0, TYPE_U32, RWS | RX, "Maximum acceleration", {UINT32_MAX}, SIGNAL_MAX_ACCELERATION, &unit_acceleration},
    {0x60C6, 0, TYPE_U32, RWS | RX, "Maximum deceleration", {UINT32_MAX}, SIGNAL_MAX_DECELERATION, &unit_acceleration},
    GROUP(0x60D0, 2, "Touch probe sources"),
    {0x60D0, 1, TYPE_I16, RWS, "Probe 1", {1}, SIGNAL_PROBE_SOURCE, &probe_sources, .element = 0},
    {0x60D0, 2, TYPE_I16, RWS, "Probe 2", {2}, SIGNAL_PROBE_SOURCE, &probe_sources, .element = 1},
    PROBE_ROWS(0x60D1, TYPE_U32, "time", SIGNAL_PROBE_TIME, &unit_ns),
    PROBE_ROWS(0x60D5, TYPE_U16, "count", SIGNAL_PROBE_COUNT, NULL),
    {0x60E0, 0, TYPE_U16, RWS | RX, "Positive torque limit", {3000}, SIGNAL_POSITIVE_TORQUE, &unit_rated_torque_permille},
    {0x60E1, 0, TYPE_U16, RWS | RX, "Negative torque limit", {3000}, SIGNAL_NEGATIVE_TORQUE, &unit_rated_torque_permille},
    GROUP(0x60E3, 34, "Supported homing methods"),
    METHOD(1, 1), METHOD(2, 2), METHOD(3, 3), METHOD(4, 4), METHOD(5, 5), METHOD(6, 6), METHOD(7, 7), METHOD(8, 8),
    METHOD(9, 9), METHOD(10, 10), METHOD(11, 11), METHOD(12, 12), METHOD(13, 13), METHOD(14, 14), METHOD(15, 17),
    METHOD(16, 18), METHOD(17, 19), METHOD(18, 20), METHOD(19, 21), METHOD(20, 22), METHOD(21, 23), METHOD(22, 24),
    METHOD(23, 25), METHOD(24, 26), METHOD(25, 27), METHOD(26, 28), METHOD(27, 29), METHOD(28, 30), METHOD(29, 33),
    METHOD(30, 34), METHOD(31, 35), METHOD(32, 37), METHOD(33, -17), METHOD(34, -18),
    {0x60F2, 0, TYPE_U16, RWS | RX, "Positioning option", {0}, SIGNAL_RELATIVE_BASE, &relative_bases},
    {0x60F4, 0, TYPE_I32, RO | TX, "Following error", {0}, SIGNAL_FOLLOWING_ERROR, &unit_distance},
    {0x60FA, 0, TYPE_I32, RO | TX, "Control effort", {0}, SIGNAL_VELOCITY_COMMAND, &unit_velocity},
    {0x60FC, 0, TYPE_I32, RO | TX, "Position demand in counts", {0}, SIGNAL_DEMAND_COUNTS, &unit_counts},
    {0x60FD, 0, TYPE_U32, RO | TX, "Digital inputs", {0}, SIGNAL_DIGITAL_INPUTS},
    GROUP(0x60FE, 2, "Digital outputs"),
    {0x60FE, 1, TYPE_U32, RW | RX, "Physical outputs", {0}, SIGNAL_FORCED_OUTPUTS},
    {0x60FE, 2, TYPE_U32, RWS | RX, "Mask", {0}, SIGNAL_FORCED_OUTPUT_MASK},
    {0x60FF, 0, TYPE_I32, RW | RX, "Target velocity", {0}, SIGNAL_TARGET_VELOCITY, &unit_velocity},
    {0x6402, 0, TYPE_U16, RO, "Motor type", {3}, SIGNAL_CONSTANT}, /* permanent-magnet synchronous */
    {0x6502, 0, TYPE_U32, RO | TX, "Supported drive modes", {0x3AD}, SIGNAL_CONSTANT},
};
/* clang-format on */
