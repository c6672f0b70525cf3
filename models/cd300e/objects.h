/* The CD300E's object table, for cd300e.c alone. ASSUMED marks a default, type or unit that the manual does not give.
 */
#pragma once

#include "drive/profile/axis.h"
#include "models/machine_rows.h"
#include "models/scope_rows.h"
#include "models/tuning_rows.h"

/* clang-format off */
static const Unit modes =
    CHOICES(BASE_CHOICE, SAME(-3), SAME(0), SAME(1), SAME(3), SAME(4), SAME(6), SAME(8), SAME(9), SAME(10));
static const Unit homing_methods =
    CHOICES(BASE_CHOICE, SAME(0), SWITCH_HOMING_METHODS, SAME(33), SAME(34), SAME(35), SAME(-17), SAME(-18));
static const Unit quick_stop_options =
    CHOICES(BASE_CHOICE_OR_FIRST, {0, STOP_COAST}, {1, STOP_ON_PROFILE_RAMP}, {3, STOP_AT_TORQUE_LIMIT});
static const Unit shutdown_options = CHOICES(BASE_CHOICE_OR_FIRST, {0, STOP_COAST});
static const Unit disable_options = CHOICES(BASE_CHOICE, {0, STOP_COAST}, {1, STOP_ON_PROFILE_RAMP});
static const Unit home_offset_modes = CHOICES(BASE_CHOICE, {0, HOME_MOVES_BY_OFFSET}, {1, HOME_READS_MINUS_OFFSET});
static const Unit auto_homing_rules =
    CHOICES(BASE_CHOICE, {0, AUTO_NEVER}, {1, AUTO_AT_POWER_UP}, {2, AUTO_WHEN_LOST}, {3, AUTO_AFTER_RESET});
static const Unit auto_enable_rules = CHOICES(BASE_CHOICE, {0, AUTO_NEVER}, {1, AUTO_AT_POWER_UP}, {2, AUTO_AFTER_RESET});
static const Unit polarities = CHOICES(BASE_CHOICE, {0, true}, {1, false});
static const Unit triggers =
    CHOICES(BASE_CHOICE, {0, TRIGGER_LOW}, {1, TRIGGER_HIGH}, {2, TRIGGER_RISING}, {3, TRIGGER_FALLING});
static const Unit input_functions = CHOICES(BASE_CHOICE_OR_FIRST,
    {0, INPUT_NONE}, {1, INPUT_ENABLE}, {2, INPUT_FAULT_RESET}, {8, INPUT_MODE_BIT_0}, {9, INPUT_MODE_BIT_1},
    {10, INPUT_GAIN_BIT_0}, {11, INPUT_GAIN_BIT_1}, {12, INPUT_CLEAR_INTEGRATOR}, {13, INPUT_LIMIT_POSITIVE},
    {14, INPUT_LIMIT_NEGATIVE}, {15, INPUT_HOME}, {16, INPUT_START_HOMING}, {17, INPUT_INVERT_COMMAND},
    {18, INPUT_QUICK_STOP}, {23, INPUT_HALT}, {24, INPUT_CLEAR_POSITION}, {28, INPUT_PROBE_1}, {29, INPUT_PROBE_2},
    {3, INPUT_TASK_BIT_0}, {4, INPUT_TASK_BIT_1}, {5, INPUT_TASK_BIT_2}, {6, INPUT_TASK_BIT_3}, {7, INPUT_TASK_BIT_4},
    {19, INPUT_TRIGGER_SCOPE}, {20, INPUT_TRIGGER_SCOPE}, {21, INPUT_CONDITION_0}, {22, INPUT_CONDITION_1},
    {25, INPUT_START_TASKS}, {26, INPUT_FINISH_TASKS}, {27, INPUT_PAUSE_TASKS});
static const Unit output_functions = CHOICES(BASE_CHOICE_OR_FIRST,
    {0, OUTPUT_NONE}, {1, OUTPUT_READY}, {2, OUTPUT_FAULT}, {3, OUTPUT_TARGET_REACHED}, {4, OUTPUT_SPEED_LIMITED},
    {5, OUTPUT_CURRENT_LIMITED}, {6, OUTPUT_STANDSTILL}, {7, OUTPUT_BRAKE_RELEASED}, {8, OUTPUT_CHOPPER},
    {9, OUTPUT_INDEX}, {10, OUTPUT_TORQUE_MODE_SPEED_LIMITED}, {11, OUTPUT_ENABLED}, {12, OUTPUT_AT_LIMIT},
    {13, OUTPUT_HOMED}, {14, OUTPUT_HOMING}, {15, OUTPUT_TASK_BIT_0}, {16, OUTPUT_TASK_BIT_1}, {17, OUTPUT_TASK_BIT_2},
    {18, OUTPUT_CURRENT_REACHED});
/* The manual names the states of a relay, which joins the windings while it is off. */
static const Unit dynamic_brake_modes = CHOICES(BASE_CHOICE, {0, SHORT_UNTIL_ENABLED}, {1, SHORT_WHEN_FREE}, {2, SHORT_NEVER});
static const Unit pulse_modes = CHOICES(BASE_CHOICE, {0, false}, {1, false}, {2, false}, {3, true});
/* With an encoder finer than 16 bits the second-order feedback filter acts as the first. */
static const Unit feedback_channels = CHOICES(BASE_CHOICE, {0, 0}, {1, 1}, {2, 1});
static const Unit torque_filter_orders = CHOICES(BASE_CHOICE, {0, 1}, {1, 2});

static const Unit inverted = CHOICES(BASE_CHOICE, {0, true}, {1, false});

static const Unit hundredth_rev = {"0.01 rev", BASE_CORE, 0.01F};
static const Unit microamp_per_rps2 = {"uA per rev/s^2", BASE_CORE, 1e-6F};
static const Unit hundredth_hz = {"0.01 Hz", BASE_CORE, 0.01F * TWO_PI};
static const Unit tenth_hz = {"0.1 Hz", BASE_CORE, 0.1F};
static const Unit milliamp_per_rps = {"mA per rev/s", BASE_CORE, 0.001F};
static const Unit tenth_per_s = {"0.1 /s", BASE_CORE, 0.1F};
static const Unit per_s = {"1/s", BASE_CORE, 1};
static const Unit hundredth_volt_per_amp = {"0.01 V/A", BASE_CORE, 0.01F};
static const Unit share_of_1024 = {"1/1024", BASE_CORE, 1 / 1024.0F};
static const Unit kg_mm2 = {"kg mm^2", BASE_CORE, 1e-6F};
static const Unit hundredth_nm_per_amp = {"0.01 Nm/A rms", BASE_CORE, 0.01F};
static const Unit tenth_amp_rms = {"0.1 A rms", BASE_CORE, 0.1F};
/* Two phases lie between two lines. */
static const Unit tenth_line_ohm = {"0.1 ohm, line to line", BASE_CORE, 0.1F / 2};
static const Unit tenth_line_millihenry = {"0.1 mH, line to line", BASE_CORE, 1e-4F / 2};
static const Unit ticks = {"62.5 us", BASE_CORE, 1};
enum { CURRENT_SCALE_A = 22 };
static const Unit inner_current = {"3100h:1Ch / 8192 A", BASE_CORE, CURRENT_SCALE_A / 8192.0F};

enum { PEAK_CURRENT = 111 }; /* three times the rated 2.6 A rms, in 0.1 A peak */

/* The table lists eight inputs and outputs, of which the hardware has six and three. */
#define PIN(index, sub, type, name, value, pins, signal, ...) \
    {index, sub, type, RWS, name, {value}, (sub) <= (pins) ? (signal) : SIGNAL_NONE, __VA_ARGS__, .element = (sub) - 1}
#define DIN_TRIGGER(index, sub, value) PIN(index, sub, TYPE_U8, "DIN" #sub " trigger mode", value, 6, SIGNAL_INPUT_TRIGGER, &triggers)
#define DIN_FILTER(index, sub, value) PIN(index, sub, TYPE_U16, "DIN" #sub " filter", value, 6, SIGNAL_INPUT_FILTER, &unit_ms)
#define DIN_FUNCTION(index, sub, value) \
    PIN(index, sub, TYPE_U8, "DIN" #sub " function", value, 6, SIGNAL_INPUT_FUNCTION, &input_functions, RANGE(0, 29))
#define DIN_POLARITY(index, sub, value) PIN(index, sub, TYPE_U8, "DIN" #sub " polarity", value, 6, SIGNAL_INPUT_INVERTED, &polarities)
#define DOUT_POLARITY(index, sub, value) PIN(index, sub, TYPE_U8, "DOUT" #sub " polarity", value, 3, SIGNAL_OUTPUT_INVERTED, &polarities)
#define DOUT_FUNCTION(index, sub, value) \
    PIN(index, sub, TYPE_U8, "DOUT" #sub " function", value, 3, SIGNAL_OUTPUT_FUNCTION, &output_functions, RANGE(0, 18))

#define GAIN(index, set, type, flags, name, value, signal, unit) \
    {index, (set) + 1, type, flags, name " " #set, {value}, signal, unit, .element = (set)}
#define GAINS(index, type, flags, name, ...) \
    GROUP(index, 4, name), GAIN(index, 0, type, flags, name, __VA_ARGS__), GAIN(index, 1, type, flags, name, __VA_ARGS__), \
    GAIN(index, 2, type, flags, name, __VA_ARGS__), GAIN(index, 3, type, flags, name, __VA_ARGS__)

#define RECORD(index, sub, type, flags, signal, unit) \
    {index, sub, type, flags, "Record " #sub, {0}, signal, unit, .element = HISTORY_SLOT((sub) - 1)}
#define HISTORY(index, name, ...) \
    GROUP(index, 8, name), RECORD(index, 1, __VA_ARGS__), RECORD(index, 2, __VA_ARGS__), RECORD(index, 3, __VA_ARGS__), \
    RECORD(index, 4, __VA_ARGS__), RECORD(index, 5, __VA_ARGS__), RECORD(index, 6, __VA_ARGS__), \
    RECORD(index, 7, __VA_ARGS__), RECORD(index, 8, __VA_ARGS__)

static const Object objects[] = {
    {0x1000, 0x00, TYPE_U32, RO, "Device type", {0x00020192}, SIGNAL_CONSTANT},
    {0x1001, 0x00, TYPE_U8, RO | ASSUMED, "Error register", {0}, SIGNAL_ERROR_REGISTER},
    TEXT(0x1008, RO, "Device name", "Simphonix_Servo"),
    TEXT(0x1009, RO, "Hardware version", "RX72MN V0.1"),
    TEXT(0x100A, RO, "Software version", "Simphonix_Servo_dbg20241105"),
    GROUP(0x1010, 0x04, "Store commands"),
    {0x1010, 0x01, TYPE_U32, RW, "Save or factory reset", {0}, SIGNAL_MODEL},
    {0x1010, 0x04, TYPE_U32, RW, "Warm restart", {0}, SIGNAL_MODEL},
    IDENTITY(RO | ASSUMED, PLACEHOLDER_VENDOR_ID, 0x00CD300E, 1, 1),

    PDO_OF_8(0x1600, "RxPDO 1", 4, 0x60400010, 0x60600008, 0x607A0020, 0x60B80010),
    PDO_OF_8(0x1601, "RxPDO 2", 0, 0),
    PDO_OF_8(0x1602, "RxPDO 3", 0, 0),
    PDO_OF_8(0x1603, "RxPDO 4", 0, 0),
    PDO_OF_8(0x1A00, "TxPDO 1", 7, 0x603F0010, 0x60410010, 0x60610008, 0x60640020, 0x60B90010, 0x60BA0020, 0x60F40020),
    PDO_OF_8(0x1A01, "TxPDO 2", 0, 0),
    PDO_OF_8(0x1A02, "TxPDO 3", 0, 0),
    PDO_OF_8(0x1A03, "TxPDO 4", 0, 0),
    SYNC_MANAGER_TYPES,
    PDO_ASSIGNMENT_OF_4(0x1C12, "RxPDO assignment", 0x1600),
    PDO_ASSIGNMENT_OF_4(0x1C13, "TxPDO assignment", 0x1A00),
    SYNC_PARAMETERS(0x1C32, "Output synchronisation", ASSUMED, 125000),
    SYNC_PARAMETERS(0x1C33, "Input synchronisation", ASSUMED, 125000),

    GROUP(0x2000, 0x2B, "Sensors"),
    {0x2000, 0x04, TYPE_U32, RO | TX, "Encoder single-turn data", {0}, SIGNAL_ENCODER_ANGLE, &unit_counts},
    {0x2000, 0x0C, TYPE_U16, RO | TX | ASSUMED, "DC link voltage", {0}, SIGNAL_LINK_VOLTAGE, &unit_tenth_volt},
    {0x2000, 0x0F, TYPE_U32, RO | TX, "Encoder multi-turn data", {0}, SIGNAL_ENCODER_TURNS, &unit_rev},
    {0x2000, 0x11, TYPE_I16, RO | TX | ASSUMED, "Power stage temperature", {0}, SIGNAL_TEMPERATURE, &unit_tenth_celsius},
    {0x2000, 0x17, TYPE_U16, RO | ASSUMED, "Encoder fault word", {0}, SIGNAL_MODEL},
    {0x2000, 0x1F, TYPE_U32, RW, "Encoder operation", {0}, SIGNAL_MODEL},
    {0x2000, 0x2B, TYPE_U8, WO, "Encoder reset", {0}, SIGNAL_MODEL},
    GROUP(0x2100, 0x1B, "Factory settings"),
    {0x2100, 0x07, TYPE_U16, RWS | ASSUMED, "Brake chopper on voltage", {3850}, SIGNAL_CHOPPER_ON, &unit_tenth_volt},
    {0x2100, 0x08, TYPE_U16, RWS | ASSUMED, "Brake chopper off voltage", {3750}, SIGNAL_CHOPPER_OFF, &unit_tenth_volt},
    {0x2100, 0x19, TYPE_U8, RWS, "Burn-in current", {30}, SIGNAL_MODEL_SETTING, &unit_tenth_amp},
    {0x2100, 0x1A, TYPE_U8, RWS | RESTART, "Burn-in command", {0}, SIGNAL_MODEL_SETTING},
    {0x2100, 0x1B, TYPE_U8, RO, "Burn-in status", {0}, SIGNAL_MODEL},
    ARRAY_OF_8(DIN_TRIGGER, 0x2400, "Input trigger modes", 1, 2, 1, 1, 1, 1, 1, 1),
    ARRAY_OF_8(DIN_FILTER, 0x2401, "Input filters", 100, 100, 2, 2, 2, 10, 2, 2),
    ARRAY_OF_8(DIN_FUNCTION, 0x2402, "Input functions", 1, 2, 13, 14, 15, 16, 15, 18),
    ARRAY_OF_8_ALIKE(DIN_POLARITY, 0x2403, "Input polarities", 1),
    ARRAY_OF_8_ALIKE(DOUT_POLARITY, 0x2407, "Output polarities", 1),
    ARRAY_OF_8(DOUT_FUNCTION, 0x2408, "Output functions", 1, 2, 3, 7, 11, 13, 6, 12),
    GROUP(0x2421, 0x08, "Braking"),
    {0x2421, 0x01, TYPE_U8, RWS, "Use the internal brake resistor", {0}, SIGNAL_BUILT_IN_RESISTOR, RANGE(0, 1)},
    {0x2421, 0x02, TYPE_U8, RWS, "Brake resistor resistance", {20}, SIGNAL_RESISTOR_RESISTANCE, &unit_ohm},
    {0x2421, 0x03, TYPE_U8, RWS, "Brake resistor overload time", {15}, SIGNAL_RESISTOR_OVERLOAD_TIME, &unit_s, RANGE(1, 255)},
    {0x2421, 0x04, TYPE_U16, RWS, "Brake resistor rated power", {100}, SIGNAL_RESISTOR_POWER, &unit_watt},
    {0x2421, 0x05, TYPE_U16, RWS, "User password", {0}, SIGNAL_MODEL},
    {0x2421, 0x06, TYPE_U8, RW | ASSUMED, "Virtual braking", {0}, SIGNAL_MODEL_SETTING},
    {0x2421, 0x07, TYPE_U8, RW | ASSUMED, "Virtual braking current", {10}, SIGNAL_VIRTUAL_BRAKING_CURRENT, &unit_tenth_amp, RANGE(0, 100)},
    {0x2421, 0x08, TYPE_U8, RWS, "Dynamic brake mode", {0}, SIGNAL_DYNAMIC_BRAKE, &dynamic_brake_modes},
    GROUP(0x2500, 0x10, "Communication"),
    {0x2500, 0x04, TYPE_U32, RWS | RESTART, "Serial port 1 baud rate", {256000}},
    {0x2500, 0x05, TYPE_U32, RWS | RESTART, "Serial port 2 baud rate", {57600}},
    {0x2500, 0x08, TYPE_U8, RWS | RESTART, "Serial port 2 protocol", {1}, SIGNAL_MODEL_SETTING, RANGE(0, 1)},
    {0x2500, 0x0C, TYPE_U8, RWS, "Communication id", {1}, SIGNAL_MODEL_SETTING, RANGE(1, 126)},
    {0x2500, 0x0D, TYPE_U8, RWS | RESTART | ASSUMED, "CAN bit rate", {0}},
    {0x2500, 0x0E, TYPE_U8, RW, "Temporary baud rate code", {1}},
    {0x2500, 0x10, TYPE_U32, WO, "Factory password", {0}},

    GROUP(0x3000, 0x25, "Current loop"),
    {0x3000, 0x05, TYPE_I32, RO | TX | ASSUMED, "Q-axis current command", {0}, SIGNAL_DEMAND_CURRENT, &unit_milliamp},
    {0x3000, 0x1D, TYPE_I16, RWS | ASSUMED, "Current command A", {0}, SIGNAL_NONE, &unit_tenth_amp},
    {0x3000, 0x1E, TYPE_I32, RO | TX | ASSUMED, "Current command", {0}, SIGNAL_DEMAND_CURRENT, &unit_milliamp},
    {0x3000, 0x23, TYPE_I32, RO | TX | ASSUMED, "Q-axis current", {0}, SIGNAL_ACTUAL_CURRENT, &unit_milliamp},
    {0x3000, 0x25, TYPE_U16, RO | TX | ASSUMED, "Drive mean load", {0}, SIGNAL_DRIVE_LOAD, &unit_tenth_percent},
    GROUP(0x3001, 0x03, "Delays"),
    {0x3001, 0x02, TYPE_U16, RWS, "Holding brake delay", {100}, SIGNAL_MODEL_SETTING, &unit_ms},
    {0x3001, 0x03, TYPE_U16, RWS, "Relay delay", {120}, SIGNAL_NONE, &unit_ms},
    GROUP(0x3002, 0x33, "Velocity loop"),
    {0x3002, 0x0D, TYPE_I32, RO | TX | ASSUMED, "Velocity loop command", {0}, SIGNAL_VELOCITY_COMMAND, &unit_count_velocity},
    {0x3002, 0x10, TYPE_I32, RO | TX | ASSUMED, "Velocity error", {0}, SIGNAL_VELOCITY_ERROR, &unit_count_velocity},
    {0x3002, 0x13, TYPE_I32, RO | TX | ASSUMED, "Velocity integrator output", {0}, SIGNAL_INTEGRATOR_CURRENT, &unit_milliamp},
    {0x3002, 0x15, TYPE_I32, RO | ASSUMED, "Velocity loop output limit", {0}, SIGNAL_CURRENT_LIMIT_IN_FORCE, &unit_milliamp},
    {0x3002, 0x17, TYPE_I32, RO | TX | ASSUMED, "Filtered velocity feedback", {0}, SIGNAL_ACTUAL_VELOCITY, &unit_count_velocity},
    {0x3002, 0x1F, TYPE_I16, RW | RX | ASSUMED, "Immediate velocity command", {0}, SIGNAL_IMMEDIATE_VELOCITY, &unit_rpm},
    {0x3002, 0x22, TYPE_I32, RO | TX | ASSUMED, "Velocity profile output", {0}, SIGNAL_DEMAND_VELOCITY, &unit_count_velocity},
    {0x3002, 0x25, TYPE_I32, RO | TX | ASSUMED, "Display speed", {0}, SIGNAL_ACTUAL_VELOCITY, &unit_rpm},
    {0x3002, 0x26, TYPE_U8, RWS, "Velocity feedback channel", {2}, SIGNAL_VELOCITY_FILTER_ORDER, &feedback_channels},
    {0x3002, 0x27, TYPE_U32, RO | ASSUMED, "Velocity gain of the stiffness set", {0}, SIGNAL_STIFFNESS_GAIN, &milliamp_per_rps},
    {0x3002, 0x28, TYPE_U16, RO | ASSUMED, "Velocity integral of the stiffness set", {0}, SIGNAL_STIFFNESS_INTEGRAL, &tenth_per_s},
    {0x3002, 0x29, TYPE_U16, RO, "PDFF factor of the stiffness set", {256}, SIGNAL_CONSTANT},
    {0x3002, 0x33, TYPE_I16, RW | ASSUMED, "Test speed", {0}, SIGNAL_NONE, &unit_rpm},
    GROUP(0x3003, 0x22, "Position loop"),
    {0x3003, 0x05, TYPE_I64, RO, "Position command", {0}, SIGNAL_DEMAND_COUNTS, &unit_counts},
    {0x3003, 0x06, TYPE_I32, RO | TX, "Position command, low half", {0}, SIGNAL_DEMAND_COUNTS, &unit_counts},
    {0x3003, 0x07, TYPE_I64, RO, "Actual position", {0}, SIGNAL_ACTUAL_COUNTS, &unit_counts},
    {0x3003, 0x09, TYPE_I32, RO | TX, "Position error", {0}, SIGNAL_FOLLOWING_ERROR, &unit_count_distance},
    {0x3003, 0x18, TYPE_I32, RO | TX, "Profile position", {0}, SIGNAL_DEMAND_COUNTS, &unit_counts},
    {0x3003, 0x19, TYPE_I32, RO | TX | ASSUMED, "Profile velocity", {0}, SIGNAL_DEMAND_VELOCITY, &unit_count_velocity},
    {0x3003, 0x1A, TYPE_I32, RO | TX, "Profile target", {0}, SIGNAL_TARGET_COUNTS, &unit_counts},
    {0x3003, 0x1B, TYPE_I32, RO | TX | ASSUMED, "Velocity feed-forward", {0}, SIGNAL_FEEDFORWARD_VELOCITY, &unit_count_velocity},
    {0x3003, 0x1D, TYPE_U32, RO, "Electronic gear numerator", {0}, SIGNAL_MODEL},
    {0x3003, 0x1E, TYPE_U32, RO, "Electronic gear denominator", {0}, SIGNAL_MODEL},
    {0x3003, 0x21, TYPE_I32, RO | TX, "Actual position, low half", {0}, SIGNAL_ACTUAL_COUNTS, &unit_counts},
    {0x3003, 0x22, TYPE_I32, RO | TX, "Actual position, high half", {0}, SIGNAL_ACTUAL_COUNTS_HIGH},
    GROUP(0x3100, 0x28, "Axis functions"),
    {0x3100, 0x01, TYPE_U8, RW | ASSUMED, "Run the commutation search", {0}, SIGNAL_EXPERIMENT, RANGE(0, 1), .element = EXPERIMENT_COMMUTATION},
    {0x3100, 0x02, TYPE_U8, RW | ASSUMED, "Apply the commutation search", {0}, SIGNAL_ADOPT_FINDINGS, RANGE(0, 1), .element = EXPERIMENT_COMMUTATION},
    {0x3100, 0x04, TYPE_U8, RO | ASSUMED, "Hall state marks", {0}},
    {0x3100, 0x05, TYPE_U8, RO, "Active gain set", {0}, SIGNAL_GAIN_SET},
    {0x3100, 0x08, TYPE_I32, RO | ASSUMED, "Target position, low half", {0}, SIGNAL_TARGET_COUNTS, &unit_counts},
    {0x3100, 0x0B, TYPE_U8, RWS, "Position table run mode", {0}, SIGNAL_TABLE_MODE, RANGE(0, 2)},
    {0x3100, 0x0C, TYPE_U8, RWS, "Position table trigger mode", {0}, SIGNAL_TABLE_TIMED, RANGE(0, 1)},
    {0x3100, 0x0D, TYPE_U16, RWS, "Position table trigger delay", {100}, SIGNAL_TABLE_TRIGGER_DELAY, &unit_ms},
    {0x3100, 0x10, TYPE_U16, RWS, "Controlword of the enable input", {0x103F}, SIGNAL_LOCAL_CONTROLWORD},
    {0x3100, 0x19, TYPE_U16, RO | ASSUMED, "Connected motor model", {0}, SIGNAL_CONNECTED_MOTOR},
    {0x3100, 0x1C, TYPE_U16, RO | ASSUMED, "Current scale", {CURRENT_SCALE_A}, SIGNAL_CONSTANT},
    {0x3100, 0x22, TYPE_U16, RW, "Jog speed", {100}, SIGNAL_JOG_SPEED, &unit_rpm},
    {0x3100, 0x24, TYPE_U8, RW, "Idle display", {0}, SIGNAL_IDLE_DISPLAY},
    {0x3100, 0x26, TYPE_U16, RO, "Present load inertia", {0}, SIGNAL_TOTAL_INERTIA, &kg_mm2},
    {0x3100, 0x27, TYPE_U16, RO, "Measured inertia ratio", {30}, SIGNAL_LATEST_RATIO, &unit_tenth},
    {0x3100, 0x28, TYPE_I32, RO | ASSUMED, "Present torque-inertia coefficient", {0}, SIGNAL_INERTIA_CURRENT, &microamp_per_rps2},
    GROUP(0x3200, 0x27, "Identification"),
    {0x3200, 0x0D, TYPE_I8, RO, "Inertia measurement result", {0}, SIGNAL_INERTIA_OUTCOME},
    {0x3200, 0x15, TYPE_U8, RWS, "Start the inertia measurement", {0}, SIGNAL_EXPERIMENT, RANGE(0, 1), .element = EXPERIMENT_INERTIA},
    {0x3200, 0x16, TYPE_U8, RWS, "Inertia measurement travel", {30}, SIGNAL_INERTIA_TRAVEL, &hundredth_rev, RANGE(10, 50)},
    {0x3200, 0x17, TYPE_U32, RO | ASSUMED, "Online load parameter", {0}, SIGNAL_ONLINE_INERTIA_CURRENT, &microamp_per_rps2},
    {0x3200, 0x18, TYPE_U16, RO | ASSUMED, "Online confidence, positive", {0}, SIGNAL_ONLINE_CONFIDENCE, &unit_percent},
    {0x3200, 0x19, TYPE_U16, RO | ASSUMED, "Online confidence, negative", {0}, SIGNAL_ONLINE_CONFIDENCE, &unit_percent, .element = BACKWARD},
    {0x3200, 0x1F, TYPE_I16, RO, "Online friction current, positive", {0}, SIGNAL_ONLINE_RUNNING_CURRENT, &inner_current},
    {0x3200, 0x25, TYPE_I16, RO, "Online friction current, negative", {0}, SIGNAL_ONLINE_RUNNING_CURRENT, &inner_current, .element = BACKWARD},
    {0x3200, 0x26, TYPE_U16, RO, "Online inertia", {0}, SIGNAL_ONLINE_INERTIA, &kg_mm2},
    {0x3200, 0x27, TYPE_I16, RO, "Online inertia ratio", {0}, SIGNAL_ONLINE_RATIO, &unit_tenth},

    GROUP(0x4010, 0x80, "Axis parameters"),
    {0x4010, 0x0B, TYPE_U8, RWS | ASSUMED, "Pulse input mode", {0}, SIGNAL_PULSES_BY_BUS, &pulse_modes},
    {0x4010, 0x12, TYPE_U8, RWS | RESTART, "Disable multi-turn data", {0}, SIGNAL_SINGLE_TURN, RANGE(0, 1)},
    {0x4010, 0x13, TYPE_U8, RWS | RESTART, "Automatic enable", {0}, SIGNAL_AUTO_ENABLE, &auto_enable_rules},
    {0x4010, 0x14, TYPE_U8, RWS, "Automatic fault reset", {0}, SIGNAL_AUTO_RESET, RANGE(0, 1)},
    {0x4010, 0x15, TYPE_U16, RWS, "Automatic fault reset time", {5000}, SIGNAL_AUTO_RESET_TIME, &unit_ms},
    {0x4010, 0x16, TYPE_U8, RWS, "Velocity command source", {0}, SIGNAL_VELOCITY_SOURCE, RANGE(0, 2)},
    {0x4010, 0x1C, TYPE_U16, RWS, "Torque filter bandwidth", {418}, SIGNAL_TORQUE_FILTER, &unit_hz, RANGE(0, 1000)},
    {0x4010, 0x1D, TYPE_U16, RWS, "Velocity feedback filter bandwidth", {300}, SIGNAL_VELOCITY_FILTER, &unit_hz, RANGE(10, 2000)},
    {0x4010, 0x1E, TYPE_U16, RWS | ASSUMED, "Integral limit 0", {PEAK_CURRENT}, SIGNAL_INTEGRAL_LIMIT, &unit_tenth_amp},
    {0x4010, 0x1F, TYPE_U16, RWS | RX, "Velocity feed-forward", {100}, SIGNAL_VELOCITY_FEEDFORWARD, &share_of_1024},
    {0x4010, 0x20, TYPE_U16, RWS, "Velocity feed-forward filter bandwidth", {100}, SIGNAL_VELOCITY_FEEDFORWARD_FILTER, &unit_hz, RANGE(6, 2000)},
    {0x4010, 0x21, TYPE_U16, RWS | RX, "Torque feed-forward", {0}, SIGNAL_TORQUE_FEEDFORWARD, &share_of_1024},
    {0x4010, 0x22, TYPE_U16, RWS, "Torque feed-forward filter bandwidth", {100}, SIGNAL_TORQUE_FEEDFORWARD_FILTER, &unit_hz, RANGE(6, 2000)},
    {0x4010, 0x24, TYPE_U8, RWS, "Torque filter order", {1}, SIGNAL_TORQUE_FILTER_ORDER, &torque_filter_orders},
    {0x4010, 0x25, TYPE_I16, RWS | RX | ASSUMED, "Current command limit", {PEAK_CURRENT}, SIGNAL_CURRENT_LIMIT, &unit_tenth_amp, RANGE(0, 127)},
    {0x4010, 0x26, TYPE_U8, RWS | RESTART, "Manual current loop gains", {0}, SIGNAL_MANUAL_CURRENT_GAINS, RANGE(0, 1)},
    {0x4010, 0x27, TYPE_U16, RWS | ASSUMED, "Current loop integral gain", {640}, SIGNAL_CURRENT_INTEGRAL, &per_s},
    {0x4010, 0x28, TYPE_U16, RWS | ASSUMED, "Current loop proportional gain", {1600}, SIGNAL_CURRENT_GAIN, &hundredth_volt_per_amp},
    {0x4010, 0x2A, TYPE_U8, RWS, "Identify the motor automatically", {1}, SIGNAL_NAMEPLATE_RULE, RANGE(0, 1)},
    {0x4010, 0x2B, TYPE_U8, RWS, "Position table automatic run", {0}, SIGNAL_TABLE_AUTO_RUN, RANGE(0, 3)},
    {0x4010, 0x2C, TYPE_U16, RWS, "Position command low-pass", {1}, SIGNAL_COMMAND_LOW_PASS, &ticks, RANGE(1, 20000)},
    {0x4010, 0x2D, TYPE_U16, RWS, "Position command moving average", {1}, SIGNAL_COMMAND_AVERAGE, &ticks, RANGE(1, 2048)},
    {0x4010, 0x31, TYPE_I8, RWS | RESTART, "Power-on mode", {1}, SIGNAL_MODEL_SETTING, &modes},
    {0x4010, 0x34, TYPE_U8, RWS | RESTART, "Stepper-style standstill", {0}, SIGNAL_LOCK_AT_REST, RANGE(0, 1)},
    {0x4010, 0x3A, TYPE_U16, RWS, "Standstill start current", {30}, SIGNAL_LOCK_START_CURRENT, &unit_tenth_amp},
    {0x4010, 0x45, TYPE_U16, RWS, "Standstill hold current", {10}, SIGNAL_LOCK_HOLD_CURRENT, &unit_tenth_amp},
    {0x4010, 0x4A, TYPE_U8, RWS, "Software limits enabled", {0}, SIGNAL_SOFT_LIMITS_ENABLED, RANGE(0, 1)},
    {0x4010, 0x4C, TYPE_U8, RWS, "Gain switching mode", {0}, SIGNAL_GAIN_SWITCHING, RANGE(0, 2)},
    {0x4010, 0x4D, TYPE_U8, RWS, "Gain switching target set", {0}, SIGNAL_SWITCHED_GAIN_SET, RANGE(0, 3)},
    {0x4010, 0x53, TYPE_U16, RWS, "Inertia ratio", {30}, SIGNAL_INERTIA_RATIO, &unit_tenth, RANGE(10, 300)},
    {0x4010, 0x54, TYPE_U32, RWS | ASSUMED, "Torque-inertia coefficient", {0}, SIGNAL_INERTIA_CURRENT, &microamp_per_rps2},
    {0x4010, 0x55, TYPE_U8, RWS, "Stiffness level", {17}, SIGNAL_STIFFNESS_LEVEL, RANGE(0, 31)},
    {0x4010, 0x56, TYPE_U8, RWS, "Use the stiffness level", {0}, SIGNAL_USE_STIFFNESS, RANGE(0, 1)},
    {0x4010, 0x57, TYPE_I16, RWS | RESTART, "Current compare value", {0}, SIGNAL_COMPARE_CURRENT, &unit_tenth_amp},
    {0x4010, 0x58, TYPE_U8, RWS, "Compare the current's magnitude", {0}, SIGNAL_COMPARE_MAGNITUDE, RANGE(0, 1)},
    {0x4010, 0x59, TYPE_U16, RWS, "Current compare time", {50}, SIGNAL_COMPARE_TIME, &unit_ms},
    {0x4010, 0x5A, TYPE_U16, RWS | ASSUMED, "Factory use", {0}},
    {0x4010, 0x5B, TYPE_U32, RWS | RESTART, "Encoder output edges a turn", {10000}, SIGNAL_DIVIDER_EDGES},
    {0x4010, 0x5F, TYPE_U8, RWS | RESTART, "Friction current, positive", {0}, SIGNAL_FRICTION_CURRENT, &unit_tenth_amp, RANGE(0, 100)},
    {0x4010, 0x60, TYPE_U8, RWS | RESTART, "Friction current, negative", {0}, SIGNAL_FRICTION_CURRENT, &unit_tenth_amp, RANGE(0, 100), .element = 1},
    {0x4010, 0x61, TYPE_U8, RWS, "Real-time functions", {1}, SIGNAL_ONLINE_FUNCTIONS},
    {0x4010, 0x62, TYPE_U8, RWS | RESTART, "Friction current limit, positive", {10}, SIGNAL_MAX_FRICTION_ESTIMATE, &unit_tenth_amp},
    {0x4010, 0x63, TYPE_U8, RWS | RESTART, "Friction current limit, negative", {10}, SIGNAL_MAX_FRICTION_ESTIMATE, &unit_tenth_amp, .element = 1},
    {0x4010, 0x64, TYPE_U16, RWS, "Vibration filter selection", {0}, SIGNAL_VIBRATION_FILTERS},
    {0x4010, 0x65, TYPE_U16, RWS, "Vibration filter A frequency", {100}, SIGNAL_VIBRATION_FREQUENCY, &tenth_hz, RANGE(10, 1000)},
    {0x4010, 0x66, TYPE_U16, RWS, "Vibration filter A strength", {10}, SIGNAL_VIBRATION_STRENGTH, RANGE(1, 30)},
    {0x4010, 0x67, TYPE_U16, RWS, "Vibration filter B frequency", {100}, SIGNAL_VIBRATION_FREQUENCY, &tenth_hz, RANGE(10, 1000), .element = 1},
    {0x4010, 0x68, TYPE_U16, RWS, "Vibration filter B strength", {10}, SIGNAL_VIBRATION_STRENGTH, RANGE(1, 30), .element = 1},
    {0x4010, 0x6A, TYPE_U32, RWS | RX | ASSUMED, "Speed limit in the torque modes", {6000}, SIGNAL_TORQUE_MODE_SPEED, &unit_rpm},
    {0x4010, 0x6F, TYPE_U8, RWS, "Notch A width", {45}, SIGNAL_NOTCH_WIDTH, &unit_hz, RANGE(0, 60)},
    {0x4010, 0x70, TYPE_U8, RWS, "Notch A depth, in dB", {50}, SIGNAL_NOTCH_DEPTH, RANGE(0, 100)},
    {0x4010, 0x71, TYPE_U16, RWS, "Notch A frequency", {8000}, SIGNAL_NOTCH_FREQUENCY, &unit_hz, RANGE(100, 8000)},
    {0x4010, 0x72, TYPE_U8, RWS, "Notch B width", {45}, SIGNAL_NOTCH_WIDTH, &unit_hz, RANGE(0, 60), .element = 1},
    {0x4010, 0x73, TYPE_U8, RWS, "Notch B depth, in dB", {50}, SIGNAL_NOTCH_DEPTH, RANGE(0, 100), .element = 1},
    {0x4010, 0x74, TYPE_U16, RWS, "Notch B frequency", {8000}, SIGNAL_NOTCH_FREQUENCY, &unit_hz, RANGE(100, 8000), .element = 1},
    {0x4010, 0x75, TYPE_U16, RWS, "Gain switching position error", {2000}, SIGNAL_SWITCHING_ERROR, &unit_count_distance},
    {0x4010, 0x76, TYPE_U16, RWS, "Start compensation current", {0}, SIGNAL_START_CURRENT, &inner_current, RANGE(0, 1500)},
    {0x4010, 0x77, TYPE_U8, RWS, "Start compensation time", {15}, SIGNAL_START_TIME, &unit_ms},
    {0x4010, 0x78, TYPE_U16, RWS | RESTART | ASSUMED, "Stall current", {100}, SIGNAL_STALL_CURRENT, &unit_tenth_amp},
    {0x4010, 0x79, TYPE_U16, RWS | RESTART, "Encoder output index width, in edges", {50}, SIGNAL_DIVIDER_INDEX_WIDTH},
    {0x4010, 0x80, TYPE_U32, RWS | ASSUMED, "Hybrid deviation limit", {50000}, SIGNAL_MAX_LOAD_DEVIATION, &unit_distance},
    GAINS(0x4020, TYPE_U16, RWS, "Position loop bandwidth", 764, SIGNAL_POSITION_GAIN, &hundredth_hz),
    /* Stiffness level 13, which the position bandwidth matches: 27 Hz on three rotor inertias, and 21 ms. */
    GAINS(0x4024, TYPE_U32, RWS | ASSUMED, "Velocity proportional gain", 480, SIGNAL_VELOCITY_GAIN, &milliamp_per_rps),
    GAINS(0x4025, TYPE_U16, RWS | ASSUMED, "Velocity integral gain", 476, SIGNAL_VELOCITY_INTEGRAL, &tenth_per_s),
    GROUP(0x4027, 4, "Integral limit"),
    GAIN(0x4027, 1, TYPE_U16, RWS | ASSUMED, "Integral limit", PEAK_CURRENT, SIGNAL_INTEGRAL_LIMIT, &unit_tenth_amp),
    GAIN(0x4027, 2, TYPE_U16, RWS | ASSUMED, "Integral limit", PEAK_CURRENT, SIGNAL_INTEGRAL_LIMIT, &unit_tenth_amp),
    GAIN(0x4027, 3, TYPE_U16, RWS | ASSUMED, "Integral limit", PEAK_CURRENT, SIGNAL_INTEGRAL_LIMIT, &unit_tenth_amp),
    HISTORY(0x4035, "Fault history: axis", TYPE_U32, RO, SIGNAL_HISTORY_AXIS, NULL),
    HISTORY(0x4036, "Fault history: mode", TYPE_I8, RO, SIGNAL_HISTORY_MODE, NULL),
    HISTORY(0x4037, "Fault history: count", TYPE_U32, RO, SIGNAL_HISTORY_NUMBER, NULL),
    HISTORY(0x4038, "Fault history: voltage", TYPE_I16, RO | ASSUMED, SIGNAL_HISTORY_LINK_VOLTAGE, &unit_tenth_volt),
    HISTORY(0x4039, "Fault history: code", TYPE_U32, RO, SIGNAL_HISTORY_CODE, NULL),
    HISTORY(0x403A, "Fault history: current", TYPE_I16, RO | ASSUMED, SIGNAL_HISTORY_CURRENT, &unit_tenth_amp),
    HISTORY(0x403B, "Fault history: temperature", TYPE_I16, RO | ASSUMED, SIGNAL_HISTORY_TEMPERATURE, &unit_tenth_celsius),
    HISTORY(0x403C, "Fault history: motor load", TYPE_I16, RO, SIGNAL_HISTORY_MOTOR_LOAD, &unit_percent),
    HISTORY(0x403D, "Fault history: drive load", TYPE_I16, RO, SIGNAL_HISTORY_DRIVE_LOAD, &unit_percent),
    HISTORY(0x403E, "Fault history: speed", TYPE_I16, RO | ASSUMED, SIGNAL_HISTORY_VELOCITY, &unit_rpm),
    GROUP(0x47FE, 0x15, "Motor data"),
    {0x47FE, 0x01, TYPE_U16, RWS | RESTART | ASSUMED, "Motor model", {1}, SIGNAL_MOTOR_NUMBER},
    {0x47FE, 0x02, TYPE_U16, RWS | RESTART | ASSUMED, "Motor body id", {0}},
    {0x47FE, 0x03, TYPE_U16, RWS | RESTART | ASSUMED, "Encoder id", {0}},
    {0x47FE, 0x04, TYPE_U16, RWS | RESTART, "Motor bandwidth", {2000}, SIGNAL_CURRENT_BANDWIDTH, &unit_hz},
    {0x47FE, 0x05, TYPE_U16, RWS | RESTART, "Rotor inertia", {52}, SIGNAL_ROTOR_INERTIA, &kg_mm2},
    {0x47FE, 0x06, TYPE_U16, RWS | RESTART, "Back-EMF constant, in 0.1 V per 1000 rpm", {310}, SIGNAL_LINE_EMF, &unit_tenth},
    {0x47FE, 0x07, TYPE_U16, RWS | RESTART, "Torque constant", {49}, SIGNAL_TORQUE_CONSTANT, &hundredth_nm_per_amp},
    {0x47FE, 0x08, TYPE_U16, RWS | RESTART, "Inductance", {67}, SIGNAL_PHASE_INDUCTANCE, &tenth_line_millihenry},
    {0x47FE, 0x09, TYPE_U16, RWS | RESTART | ASSUMED, "Motor overload time", {60}, SIGNAL_MOTOR_OVERLOAD_TIME, &unit_s},
    {0x47FE, 0x0A, TYPE_U16, RWS | RESTART, "Pole pairs", {5}, SIGNAL_POLE_PAIRS},
    {0x47FE, 0x0B, TYPE_U16, RWS | RESTART, "Rated current", {26}, SIGNAL_RATED_CURRENT, &tenth_amp_rms},
    {0x47FE, 0x0C, TYPE_U16, RWS | RESTART, "Rated power", {400}, SIGNAL_RATED_POWER, &unit_watt},
    {0x47FE, 0x0D, TYPE_U16, RWS | RESTART, "Resistance", {43}, SIGNAL_PHASE_RESISTANCE, &tenth_line_ohm},
    {0x47FE, 0x0E, TYPE_U8, RWS | RESTART, "Encoder baud rate index", {0}},
    {0x47FE, 0x0F, TYPE_U16, RWS | RESTART, "Maximum speed", {6000}, SIGNAL_MOTOR_MAX_SPEED, &unit_rpm},
    {0x47FE, 0x10, TYPE_U32, RWS | RESTART | ASSUMED, "Multi-turn resolution", {65536}, SIGNAL_MODEL_SETTING, &unit_rev},
    {0x47FE, 0x11, TYPE_U32, RWS | RESTART, "Single-turn resolution", {1 << 23}, SIGNAL_ENCODER_COUNTS, &unit_counts},
    {0x47FE, 0x12, TYPE_U8, RWS | RESTART, "Encoder type", {1}, SIGNAL_MODEL_SETTING},
    {0x47FE, 0x13, TYPE_U16, RWS | RESTART, "Commutation mode", {1}, SIGNAL_SEARCH_AT_ENABLE, &inverted},
    {0x47FE, 0x14, TYPE_U16, RWS | RESTART, "Holding brake id", {0}, SIGNAL_HAS_BRAKE},
    {0x47FE, 0x15, TYPE_U16, RWS | RESTART, "Temperature sensor id", {0}},

    SCOPE_ROWS,
    TUNING_ROWS,
    MACHINE_ROWS,
    GROUP(0x5F47, 3, "Options that the manual gives no object"),
    {0x5F47, 1, TYPE_U8, RWS, "Dynamic brake fitted", {0}, SIGNAL_DYNAMIC_BRAKE_MISSING, &inverted},
    {0x5F47, 2, TYPE_U8, RW, "Begin an import", {0}, SIGNAL_MODEL, RANGE(0, 1)},
    {0x5F47, 3, TYPE_I32, RW | RX, "Pulse count by bus", {0}, SIGNAL_BUS_PULSES, &unit_position},
    TASK_TABLE_ROWS(&unit_counts),

    {0x603F, 0x00, TYPE_U16, RO | TX, "Error code", {0}, SIGNAL_ERROR_CODE},
    {0x6040, 0x00, TYPE_U16, RW | RX, "Controlword", {0}, SIGNAL_CONTROLWORD},
    {0x6041, 0x00, TYPE_U16, RO | TX, "Statusword", {0}, SIGNAL_STATUSWORD},
    {0x605A, 0x00, TYPE_I16, RWS, "Quick stop option", {0}, SIGNAL_QUICK_STOP_ACTION, &quick_stop_options, RANGE(0, 15)},
    {0x605B, 0x00, TYPE_I16, RWS, "Shutdown option", {0}, SIGNAL_SHUTDOWN_ACTION, &shutdown_options, RANGE(0, 1)},
    {0x605C, 0x00, TYPE_I16, RWS, "Disable operation option", {0}, SIGNAL_DISABLE_ACTION, &disable_options, RANGE(0, 1)},
    {0x6060, 0x00, TYPE_I8, RWS | RX, "Mode of operation", {1}, SIGNAL_MODE, &modes},
    {0x6061, 0x00, TYPE_I8, RO | TX, "Mode of operation display", {0}, SIGNAL_MODE_DISPLAY},
    {0x6062, 0x00, TYPE_I32, RO | TX, "Position demand", {0}, SIGNAL_DEMAND_POSITION, &unit_position},
    {0x6063, 0x00, TYPE_I32, RO | TX, "Actual position in counts", {0}, SIGNAL_ACTUAL_COUNTS, &unit_counts},
    {0x6064, 0x00, TYPE_I32, RO | TX, "Actual position", {0}, SIGNAL_ACTUAL_POSITION, &unit_position},
    {0x6065, 0x00, TYPE_U32, RWS | RX, "Following error window", {50000}, SIGNAL_FOLLOWING_WINDOW, &unit_distance},
    {0x6066, 0x00, TYPE_U16, RWS | RX, "Following error time", {10}, SIGNAL_FOLLOWING_TIME, &unit_ms},
    {0x6067, 0x00, TYPE_U32, RWS | RX, "Position window", {10}, SIGNAL_POSITION_WINDOW, &unit_distance},
    {0x6068, 0x00, TYPE_U16, RWS | RX, "Position window time", {15}, SIGNAL_POSITION_TIME, &unit_ms},
    {0x606B, 0x00, TYPE_I32, RO | TX, "Velocity demand", {0}, SIGNAL_DEMAND_VELOCITY, &unit_velocity},
    {0x606C, 0x00, TYPE_I32, RO | TX, "Actual velocity", {0}, SIGNAL_ACTUAL_VELOCITY, &unit_velocity},
    {0x606D, 0x00, TYPE_I16, RWS | RX | ASSUMED, "Velocity window", {2000}, SIGNAL_VELOCITY_WINDOW, &unit_velocity, RANGE(0, INT16_MAX)},
    {0x606E, 0x00, TYPE_I16, RWS | RX | ASSUMED, "Velocity window time", {10}, SIGNAL_VELOCITY_TIME, &unit_ms, RANGE(0, INT16_MAX)},
    {0x6071, 0x00, TYPE_I16, RWS | RX, "Target torque", {0}, SIGNAL_TARGET_TORQUE, &unit_rated_torque_permille},
    {0x6072, 0x00, TYPE_I16, RWS | RX | ASSUMED, "Maximum torque", {3000}, SIGNAL_MAX_TORQUE, &unit_rated_torque_permille, RANGE(0, 3000)},
    {0x6074, 0x00, TYPE_I16, RO | TX, "Torque demand", {0}, SIGNAL_DEMAND_TORQUE, &unit_rated_torque_permille},
    {0x6077, 0x00, TYPE_I16, RO | TX, "Actual torque", {0}, SIGNAL_ACTUAL_TORQUE, &unit_rated_torque_permille},
    {0x607A, 0x00, TYPE_I32, RWS | RX, "Target position", {0}, SIGNAL_TARGET_POSITION, &unit_position},
    {0x607C, 0x00, TYPE_I32, RWS | RX | ASSUMED, "Home offset", {0}, SIGNAL_HOME_OFFSET, &unit_position},
    GROUP(0x607D, 2, "Software position limits"),
    {0x607D, 0x01, TYPE_I32, RWS | RX, "Minimum", {0}, SIGNAL_SOFT_LIMIT, &unit_position, .element = SIDE_NEGATIVE},
    {0x607D, 0x02, TYPE_I32, RWS | RX, "Maximum", {0}, SIGNAL_SOFT_LIMIT, &unit_position, .element = SIDE_POSITIVE},
    {0x607E, 0x00, TYPE_U8, RWS | RESTART, "Polarity", {0}, SIGNAL_REVERSED, RANGE(0, 1)},
    /* So high that 6080h decides, whatever the gearing. */
    {0x607F, 0x00, TYPE_U32, RWS | RX | ASSUMED, "Maximum profile velocity", {INT32_MAX}, SIGNAL_MAX_PROFILE_VELOCITY, &unit_velocity},
    {0x6080, 0x00, TYPE_U32, RWS | RX | ASSUMED, "Maximum motor speed", {6000}, SIGNAL_MAX_MOTOR_SPEED, &unit_rpm},
    {0x6081, 0x00, TYPE_U32, RWS | RX | ASSUMED, "Profile velocity", {100000}, SIGNAL_PROFILE_VELOCITY, &unit_velocity},
    {0x6083, 0x00, TYPE_U32, RWS | RX | ASSUMED, "Profile acceleration", {1000000}, SIGNAL_ACCELERATION, &unit_acceleration},
    {0x6084, 0x00, TYPE_U32, RWS | RX | ASSUMED, "Profile deceleration", {1000000}, SIGNAL_DECELERATION, &unit_acceleration},
    {0x6085, 0x00, TYPE_U32, RWS | RX | ASSUMED, "Quick stop deceleration", {10000000}, SIGNAL_QUICK_STOP_DECELERATION, &unit_acceleration},
    GROUP(0x608F, 2, "Encoder resolution"),
    {0x608F, 0x01, TYPE_U32, RO, "Encoder counts", {0}, SIGNAL_ENCODER_RESOLUTION, &unit_counts},
    {0x608F, 0x02, TYPE_U32, RO, "Motor turns", {1}, SIGNAL_CONSTANT, &unit_rev},
    GROUP(0x6091, 2, "Gear ratio"),
    {0x6091, 0x01, TYPE_U32, RWS | DISABLED, "Motor turns", {1}, SIGNAL_GEAR_MOTOR_REVS, &unit_rev},
    {0x6091, 0x02, TYPE_U32, RWS | DISABLED, "Shaft turns", {1}, SIGNAL_GEAR_SHAFT_REVS, &unit_rev},
    GROUP(0x6092, 2, "Feed constant"),
    {0x6092, 0x01, TYPE_U32, RWS | DISABLED, "Feed", {10000}, SIGNAL_FEED_UNITS, &unit_position},
    {0x6092, 0x02, TYPE_U32, RWS | DISABLED, "Shaft turns", {1}, SIGNAL_FEED_REVS, &unit_rev},
    {0x6098, 0x00, TYPE_I8, RWS | RX, "Homing method", {0}, SIGNAL_HOMING_METHOD, &homing_methods},
    GROUP(0x6099, 7, "Homing"),
    {0x6099, 0x01, TYPE_U32, RWS | RX, "Fast speed", {35000}, SIGNAL_HOMING_FAST_SPEED, &unit_velocity},
    {0x6099, 0x02, TYPE_U32, RWS | RX, "Slow speed", {15000}, SIGNAL_HOMING_SLOW_SPEED, &unit_velocity},
    {0x6099, 0x03, TYPE_U8, RWS, "Automatic homing", {0}, SIGNAL_AUTO_HOMING, &auto_homing_rules},
    {0x6099, 0x04, TYPE_U16, RWS, "Hard-stop current", {20}, SIGNAL_HARD_STOP_CURRENT, &unit_tenth_amp},
    {0x6099, 0x05, TYPE_U8, RWS, "Home offset mode", {0}, SIGNAL_HOME_OFFSET_MODE, &home_offset_modes},
    {0x6099, 0x06, TYPE_U16, RWS | ASSUMED, "Factory use", {0}},
    {0x6099, 0x07, TYPE_U16, RWS, "Home offset speed", {200}, SIGNAL_HOME_OFFSET_SPEED, &unit_rpm},
    {0x609A, 0x00, TYPE_U32, RWS | RX, "Homing acceleration", {1000000}, SIGNAL_HOMING_ACCELERATION, &unit_acceleration},
    {0x60B0, 0x00, TYPE_I32, RW | RX, "Position offset", {0}, SIGNAL_POSITION_OFFSET, &unit_position},
    {0x60B1, 0x00, TYPE_I32, RW | RX, "Velocity offset", {0}, SIGNAL_VELOCITY_OFFSET, &unit_velocity},
    {0x60B2, 0x00, TYPE_I16, RW | RX, "Torque offset", {0}, SIGNAL_TORQUE_OFFSET, &unit_rated_torque_permille},
    {0x60B8, 0x00, TYPE_U16, RWS | RX, "Touch probe function", {0}, SIGNAL_PROBE_FUNCTION},
    {0x60B9, 0x00, TYPE_U16, RO | TX, "Touch probe status", {0}, SIGNAL_PROBE_STATUS},
    PROBE_ROWS(0x60BA, TYPE_I32, "position", SIGNAL_PROBE_POSITION, &unit_position),
    PROBE_ROWS(0x60D1, TYPE_U32, "time", SIGNAL_PROBE_TIME, &unit_ns),
    PROBE_ROWS(0x60D5, TYPE_U16, "count", SIGNAL_PROBE_COUNT, NULL),
    {0x60E0, 0x00, TYPE_U16, RWS | RX | ASSUMED, "Positive torque limit", {3000}, SIGNAL_POSITIVE_TORQUE, &unit_rated_torque_permille},
    {0x60E1, 0x00, TYPE_U16, RWS | RX | ASSUMED, "Negative torque limit", {3000}, SIGNAL_NEGATIVE_TORQUE, &unit_rated_torque_permille},
    {0x60F4, 0x00, TYPE_I32, RO | TX, "Following error", {0}, SIGNAL_FOLLOWING_ERROR, &unit_distance},
    {0x60FD, 0x00, TYPE_U32, RO | TX, "Digital inputs", {0}, SIGNAL_DIGITAL_INPUTS},
    GROUP(0x60FE, 2, "Digital outputs"),
    {0x60FE, 0x01, TYPE_U32, RWS | RX, "Forced outputs", {0}, SIGNAL_FORCED_OUTPUTS},
    {0x60FE, 0x02, TYPE_U32, RWS | RX, "Mask", {0}, SIGNAL_FORCED_OUTPUT_MASK},
    {0x60FF, 0x00, TYPE_I32, RW | RX, "Target velocity", {0}, SIGNAL_TARGET_VELOCITY, &unit_velocity},
    {0x6502, 0x00, TYPE_U32, RO, "Supported drive modes", {0x3AD}, SIGNAL_CONSTANT},
};
/* clang-format on */
