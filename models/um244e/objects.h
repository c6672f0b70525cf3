/* The UM244E's object table, for um244e.c alone. ASSUMED marks what the manual does not give. */
#pragma once

#include "drive/profile/axis.h"
#include "models/rows.h"

enum { HOLDS_WHEN_SWITCHED_ON = 1 << STATE_SWITCHED_ON };
enum { HOLDS_ALWAYS = HOLDS_WHEN_SWITCHED_ON | 1 << STATE_READY_TO_SWITCH_ON | 1 << STATE_SWITCH_ON_DISABLED };

/* clang-format off */
static const Unit modes = CHOICES(BASE_CHOICE_OR_FIRST, SAME(0), SAME(1), SAME(3), SAME(6), SAME(8));
static const Unit homing_methods = CHOICES(BASE_CHOICE_OR_FIRST, SAME(0), SAME(17), SAME(18), SAME(24), SAME(29));
static const Unit halt_options = CHOICES(BASE_CHOICE_OR_FIRST, {0, STOP_ON_PROFILE_RAMP}, {1, STOP_AT_TORQUE_LIMIT});
static const Unit limit_options = CHOICES(BASE_CHOICE, {0, STOP_ON_PROFILE_RAMP}, {1, STOP_AT_TORQUE_LIMIT}, {2, STOP_COAST});
static const Unit shaft_locks = CHOICES(BASE_CHOICE, {0, HOLDS_ALWAYS}, {1, HOLDS_WHEN_SWITCHED_ON});
static const Unit zero_is_yes = CHOICES(BASE_CHOICE, {0, true}, {1, false});

#define INPUT_FUNCTIONS {0, INPUT_NONE}, {1, INPUT_HOME}, {2, INPUT_LIMIT_POSITIVE}, {3, INPUT_LIMIT_NEGATIVE}, \
    {4, INPUT_HALT}, {5, INPUT_QUICK_STOP}, {6, INPUT_MOTOR_FREE}, {9, INPUT_USER_0}, {10, INPUT_USER_1}, \
    {11, INPUT_USER_2}, {12, INPUT_USER_3}
static const Unit slow_input_functions = CHOICES(BASE_CHOICE_OR_FIRST, INPUT_FUNCTIONS);
static const Unit fast_input_functions = CHOICES(BASE_CHOICE, INPUT_FUNCTIONS, {7, INPUT_PROBE_1}, {8, INPUT_PROBE_2});
static const Unit output_functions = CHOICES(BASE_CHOICE_OR_FIRST, {0, OUTPUT_NONE}, {1, OUTPUT_FAULT},
    {2, OUTPUT_TARGET_REACHED}, {3, OUTPUT_HOMED}, {9, OUTPUT_USER}, {10, OUTPUT_USER});

static const Unit millisecond = {"ms", BASE_CORE, 0.001F};
static const Unit per_s = {"1/s", BASE_CORE, 1};
static const Unit hundredth_volt_per_amp = {"0.01 V/A", BASE_CORE, 0.01F};

#define ASSIGNMENT(index, name, first) \
    {index, 0, TYPE_U8, RW | OBJECT_GROUP | ASSUMED, name, {1}, SIGNAL_PDO_ASSIGNMENT}, \
    PDO_ASSIGNED(index, 1, first), PDO_ASSIGNED(index, 2, 0)
#define SYNC(index, sub, type, name, value, signal, unit) {index, sub, type, RO, name, {value}, signal, unit, .element = (index) - 0x1C32}
#define SYNC_ROWS(index, name) \
    GROUP(index, 0x20, name), \
    SYNC(index, 0x01, TYPE_U16, "Synchronisation type", 0, SIGNAL_SYNC_TYPE, NULL), \
    SYNC(index, 0x02, TYPE_U32, "Cycle time", 0, SIGNAL_SYNC_CYCLE, &unit_ns), \
    {index, 0x04, TYPE_U16, RO | ASSUMED, "Supported types", {0x0007}, SIGNAL_CONSTANT}, \
    {index, 0x05, TYPE_U32, RO, "Minimum cycle time", {250000}, SIGNAL_CONSTANT, &unit_ns}, \
    {index, 0x06, TYPE_U32, RO | ASSUMED, "Calculate and copy time", {0}, SIGNAL_CONSTANT, &unit_ns}, \
    {index, 0x08, TYPE_U16, RO | ASSUMED, "Get cycle time", {0}, SIGNAL_CONSTANT}, \
    {index, 0x09, TYPE_U32, RO | ASSUMED, "Delay time", {0}, SIGNAL_CONSTANT, &unit_ns}, \
    SYNC(index, 0x0A, TYPE_U32, "SYNC0 cycle time", 0, SIGNAL_SYNC0_CYCLE, &unit_ns), \
    SYNC(index, 0x0B, TYPE_U16, "Missed events", 0, SIGNAL_SYNC_MISSED, NULL), \
    SYNC(index, 0x0C, TYPE_U16, "Cycle overruns", 0, SIGNAL_SYNC_OVERRUNS, NULL), \
    SYNC(index, 0x20, TYPE_BOOL, "Sync error", 0, SIGNAL_SYNC_ERROR, NULL)

static const Object objects[] = {
    {0x1000, 0, TYPE_U32, RO, "Device type", {0x00040192}, SIGNAL_CONSTANT},
    {0x1001, 0, TYPE_U8, RO, "Error register", {0}, SIGNAL_ERROR_REGISTER},
    TEXT(0x1008, RO, "Device name", "YKD2405PE"),
    TEXT(0x1009, RO | ASSUMED, "Hardware version", "1.0"),
    TEXT(0x100A, RO | ASSUMED, "Software version", "1.0"),
    IDENTITY(RO, 0x0994, 0x2000, 1, 1),

    /* The manual's default PDOs cannot run any mode. These are from the ESI file of a drive with the same identity. */
    PDO_OF_12(0x1600, "RxPDO 1", 5, 0x60400010, 0x607A0020, 0x60FF0020, 0x60B80010, 0x60FE0120),
    PDO_OF_12(0x1601, "RxPDO 2", 1, 0x60600008),
    PDO_OF_12(0x1A00, "TxPDO 1", 12, 0x603F0010, 0x60410010, 0x60640020, 0x60FD0020, 0x606C0020, 0x60F40020, 0x60B90010,
              0x60BA0020, 0x60BB0020, 0x60BC0020, 0x60BD0020, 0x60610008),
    PDO_OF_12(0x1A01, "TxPDO 2", 0, 0),
    SYNC_MANAGER_TYPES,
    ASSIGNMENT(0x1C12, "RxPDO assignment", 0x1600),
    ASSIGNMENT(0x1C13, "TxPDO assignment", 0x1A00),
    SYNC_ROWS(0x1C32, "Output synchronisation"),
    SYNC_ROWS(0x1C33, "Input synchronisation"),

    {0x2000, 0, TYPE_U16, RO, "Drive version", {0x0410}, SIGNAL_CONSTANT},
    {0x2001, 0, TYPE_U16, RO, "Software version", {0}, SIGNAL_CONSTANT},
    {0x2004, 0, TYPE_U16, RO | TX, "Active inputs", {0}, SIGNAL_ACTIVE_INPUT_PINS},
    {0x2005, 0, TYPE_U16, RO | TX, "Active outputs", {0}, SIGNAL_ACTIVE_OUTPUT_PINS},
    {0x2102, 0, TYPE_U16, RW | RX, "EEPROM command: 1 restores, 2 saves", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 2)},
    {0x2200, 0, TYPE_U16, RWS, "CSP is in position: 0 with the motor, 1 with the command", {1}, SIGNAL_MODEL_SETTING, RANGE(0, 1)},
    {0x2201, 0, TYPE_U16, RWS | DISABLED, "Scaling: 0 by 2400h, 1 by the gear", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 1)},
    {0x2202, 0, TYPE_U16, RWS, "Shaft when disabled: 0 locked, 1 free", {1}, SIGNAL_HOLDING_STATES, &shaft_locks, RANGE(0, 1)},
    {0x2203, 0, TYPE_U16, RWS, "Enabling clears a fault: 0 yes, 1 no", {0}, SIGNAL_ENABLING_RESETS, &zero_is_yes, RANGE(0, 1)},
    {0x2204, 0, TYPE_U16, RWS, "At a limit: 0 stop, 1 stop at once, 2 run on", {0}, SIGNAL_LIMIT_SWITCH_ACTION, &limit_options, RANGE(0, 2)},
    {0x2205, 0, TYPE_U16, RWS, "Motor direction", {0}, SIGNAL_REVERSED, RANGE(0, 1)},
    {0x2208, 0, TYPE_U16, RWS, "Command filter enabled", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 1)},
    {0x2209, 0, TYPE_U16, RWS | ASSUMED, "Command filter coefficient", {5}, SIGNAL_MODEL_SETTING, RANGE(0, 1024)},
    {0x220A, 0, TYPE_U16, RWS, "Fine microstepping", {0}, SIGNAL_FINE_MICROSTEPS, RANGE(0, 1)},
    {0x2300, 0, TYPE_U16, RWS, "Inputs inverted", {0}, SIGNAL_INPUTS_INVERTED},
    {0x2301, 0, TYPE_U16, RWS, "Outputs inverted", {0}, SIGNAL_OUTPUTS_INVERTED},
    {0x2310, 0, TYPE_U16, RWS, "X0 function", {1}, SIGNAL_INPUT_FUNCTION, &fast_input_functions, RANGE(0, 12), .element = 0},
    {0x2311, 0, TYPE_U16, RWS, "X1 function", {2}, SIGNAL_INPUT_FUNCTION, &fast_input_functions, RANGE(0, 12), .element = 1},
    {0x2312, 0, TYPE_U16, RWS, "X2 function", {3}, SIGNAL_INPUT_FUNCTION, &slow_input_functions, RANGE(0, 12), .element = 2},
    {0x2313, 0, TYPE_U16, RWS, "X3 function", {0}, SIGNAL_INPUT_FUNCTION, &slow_input_functions, RANGE(0, 12), .element = 3},
    {0x2320, 0, TYPE_U16, RWS, "Y0 function", {0}, SIGNAL_OUTPUT_FUNCTION, &output_functions, RANGE(0, 10), .element = 0},
    {0x2321, 0, TYPE_U16, RWS, "Y1 function", {0}, SIGNAL_OUTPUT_FUNCTION, &output_functions, RANGE(0, 10), .element = 1},
    {0x2330, 0, TYPE_U16, RWS | ASSUMED, "X0 filter", {2}, SIGNAL_INPUT_FILTER, &unit_ms, .element = 0},
    {0x2331, 0, TYPE_U16, RWS | ASSUMED, "X1 filter", {2}, SIGNAL_INPUT_FILTER, &unit_ms, .element = 1},
    {0x2332, 0, TYPE_U16, RWS | ASSUMED, "X2 filter", {2}, SIGNAL_INPUT_FILTER, &unit_ms, .element = 2},
    {0x2333, 0, TYPE_U16, RWS | ASSUMED, "X3 filter", {2}, SIGNAL_INPUT_FILTER, &unit_ms, .element = 3},
    {0x2400, 0, TYPE_U16, RWS | DISABLED, "Pulses a turn", {50000}, SIGNAL_MODEL_SETTING, &unit_position, RANGE(400, 51200)},
    {0x2401, 0, TYPE_U16, RWS, "Maximum r.m.s. current", {5000}, SIGNAL_MODEL_SETTING, &unit_milliamp, RANGE(0, 5000)},
    {0x2402, 0, TYPE_U16, RWS, "Base running current", {40}, SIGNAL_MODEL_SETTING, &unit_percent, RANGE(0, 100)},
    {0x2404, 0, TYPE_U16, RWS, "Highest running current", {100}, SIGNAL_MODEL_SETTING, &unit_percent, RANGE(0, 100)},
    {0x2405, 0, TYPE_U16, RWS, "Holding current", {40}, SIGNAL_MODEL_SETTING, &unit_percent, RANGE(0, 100)},
    {0x2406, 0, TYPE_U16, RWS, "Holding current delay", {200}, SIGNAL_STANDSTILL_DELAY, &millisecond, RANGE(0, 5000)},
    {0x2408, 0, TYPE_U16, RWS | DISABLED, "Gear denominator", {1000}, SIGNAL_MODEL_SETTING, RANGE(1, 51200)},
    {0x2409, 0, TYPE_U16, RWS | DISABLED, "Gear numerator", {4000}, SIGNAL_MODEL_SETTING, RANGE(1, 51200)},
    {0x2500, 0, TYPE_U16, RWS | ASSUMED, "Current loop gain multiplier", {1}, SIGNAL_MODEL_SETTING},
    {0x2501, 0, TYPE_U16, RWS | ASSUMED, "Current loop proportional gain", {900}, SIGNAL_MODEL_SETTING, &hundredth_volt_per_amp},
    {0x2502, 0, TYPE_U16, RWS | ASSUMED, "Current loop integral gain", {350}, SIGNAL_CURRENT_INTEGRAL, &per_s},
    {0x2503, 0, TYPE_U16, RWS | ASSUMED, "Current loop Kc", {0}},

    {0x603F, 0, TYPE_U16, RO | TX, "Error code", {0}, SIGNAL_ERROR_CODE},
    {0x6040, 0, TYPE_U16, RW | RX, "Controlword", {0}, SIGNAL_CONTROLWORD},
    {0x6041, 0, TYPE_U16, RO | TX, "Statusword", {0}, SIGNAL_STATUSWORD},
    {0x605D, 0, TYPE_I16, RW, "Halt option", {0}, SIGNAL_HALT_ACTION, &halt_options},
    {0x6060, 0, TYPE_I8, RW | RX, "Mode of operation", {0}, SIGNAL_MODE, &modes},
    {0x6061, 0, TYPE_I8, RO | TX, "Mode of operation display", {0}, SIGNAL_MODE_DISPLAY},
    {0x6064, 0, TYPE_I32, RO | TX, "Actual position", {0}, SIGNAL_ACTUAL_POSITION, &unit_position},
    {0x606C, 0, TYPE_I32, RO | TX, "Actual velocity", {0}, SIGNAL_ACTUAL_VELOCITY, &unit_velocity},
    {0x607A, 0, TYPE_U32, RW | RX, "Target position, whose bits are signed", {0}, SIGNAL_TARGET_POSITION, &unit_position},
    {0x607C, 0, TYPE_I32, RW | RX, "Home offset", {0}, SIGNAL_HOME_OFFSET, &unit_position},
    {0x6081, 0, TYPE_U32, RW | RX, "Profile velocity", {0}, SIGNAL_PROFILE_VELOCITY, &unit_velocity},
    {0x6083, 0, TYPE_U32, RW | RX, "Acceleration", {0}, SIGNAL_ACCELERATION, &unit_acceleration},
    {0x6084, 0, TYPE_U32, RW | RX, "Deceleration", {0}, SIGNAL_DECELERATION, &unit_acceleration},
    {0x6098, 0, TYPE_I8, RW | RX, "Homing method", {0}, SIGNAL_HOMING_METHOD, &homing_methods},
    GROUP(0x6099, 2, "Homing speeds"),
    {0x6099, 1, TYPE_U32, RW | RX, "Fast", {0}, SIGNAL_HOMING_FAST_SPEED, &unit_velocity},
    {0x6099, 2, TYPE_U32, RW | RX, "Slow", {0}, SIGNAL_HOMING_SLOW_SPEED, &unit_velocity},
    {0x609A, 0, TYPE_U32, RW | RX, "Homing acceleration", {0}, SIGNAL_HOMING_ACCELERATION, &unit_acceleration},
    {0x60B8, 0, TYPE_U16, RW | RX, "Touch probe function", {0}, SIGNAL_MODEL_SETTING},
    {0x60B9, 0, TYPE_U16, RO | TX, "Touch probe status", {0}, SIGNAL_PROBE_STATUS},
    PROBE_ROWS(0x60BA, TYPE_I32, "position", SIGNAL_PROBE_POSITION, &unit_position),
    PROBE_ROWS(0x60D5, TYPE_U32, "count", SIGNAL_PROBE_COUNT, NULL),
    {0x60F4, 0, TYPE_I32, RO | TX | ASSUMED, "Following error", {0}, SIGNAL_FOLLOWING_ERROR, &unit_distance},
    {0x60FD, 0, TYPE_U32, RO | TX, "Digital inputs", {0}, SIGNAL_MODEL},
    GROUP(0x60FE, 2, "Digital outputs"),
    {0x60FE, 1, TYPE_U32, RW | RX, "Outputs", {0}, SIGNAL_FORCED_OUTPUTS},
    {0x60FE, 2, TYPE_U32, RW | RX, "Mask", {0}, SIGNAL_FORCED_OUTPUT_MASK},
    {0x60FF, 0, TYPE_I32, RW | RX, "Target velocity", {0}, SIGNAL_TARGET_VELOCITY, &unit_velocity},
    {0x6502, 0, TYPE_U32, RO, "Supported drive modes", {0xA5}, SIGNAL_CONSTANT},
};
/* clang-format on */
