/* The iD256's object table, for id256.c alone. ASSUMED marks what the manual does not give. */
#pragma once

#include "drive/profile/axis.h"
#include "models/rows.h"

enum { VENDOR_STRIDE = 0x200, PROFILE_STRIDE = 0x800 };

/* clang-format off */
static const Unit modes = CHOICES(BASE_CHOICE, SAME(0), SAME(1), SAME(3), SAME(6), SAME(8));
static const Unit homing_methods = CHOICES(BASE_CHOICE_OR_FIRST, SAME(0), SWITCH_HOMING_METHODS, SAME(33), SAME(34), SAME(35));

/* The manual numbers no terminal function. Here 0, the default, is each pin's switch in the order of 60FDh. */
#define INPUT_FUNCTIONS(own) CHOICES(BASE_CHOICE_OR_FIRST, {23, INPUT_NONE}, {0, own}, {1, INPUT_HOME}, \
    {2, INPUT_LIMIT_POSITIVE}, {3, INPUT_LIMIT_NEGATIVE}, {4, INPUT_EMERGENCY_STOP}, {5, INPUT_FAULT_RESET})
static const Unit input_1_functions = INPUT_FUNCTIONS(INPUT_LIMIT_NEGATIVE);
static const Unit input_2_functions = INPUT_FUNCTIONS(INPUT_LIMIT_POSITIVE);
static const Unit input_3_functions = INPUT_FUNCTIONS(INPUT_HOME);
static const Unit output_functions = CHOICES(BASE_CHOICE_OR_FIRST, {100, OUTPUT_NONE}, {101, OUTPUT_FAULT},
    {102, OUTPUT_TARGET_REACHED}, {103, OUTPUT_HOMED}, {104, OUTPUT_BRAKE_RELEASED});

static const Unit hundredth_rps = {"0.01 rev/s", BASE_CORE, 0.01F};
static const Unit rps2 = {"rev/s^2", BASE_CORE, 1};
static const Unit millisecond = {"ms", BASE_CORE, 0.001F};

/* Each axis's rows, from the first axis's addresses. */
#define AXIS_NAME_0(name) "Axis 1: " name
#define AXIS_NAME_1(name) "Axis 2: " name
#define VENDOR(n, index, type, flags, name, ...) \
    {(index) + (n) * VENDOR_STRIDE, 0, type, flags, AXIS_NAME_##n(name), __VA_ARGS__, .axis = (n)}
#define PROFILE(n, index, sub, type, flags, name, ...) \
    {(index) + (n) * PROFILE_STRIDE, sub, type, flags, AXIS_NAME_##n(name), __VA_ARGS__, .axis = (n)}
#define POSITION RANGE(-INT32_MAX, INT32_MAX)
#define SOFT_LIMIT RANGE(-2000000000, 2000000000)

#define VENDOR_ROWS(n) \
    VENDOR(n, 0x2064, TYPE_U16, RO | ASSUMED, "Rated current", {0}, SIGNAL_MODEL, &unit_milliamp), \
    VENDOR(n, 0x2065, TYPE_U16, RO | ASSUMED, "Bus voltage", {0}, SIGNAL_LINK_VOLTAGE, &unit_tenth_volt), \
    VENDOR(n, 0x206C, TYPE_U16, RO | ASSUMED, "Alarm code", {0}, SIGNAL_MODEL), \
    VENDOR(n, 0x206D, TYPE_U16, RO | ASSUMED, "Run state", {0}, SIGNAL_MODEL), \
    VENDOR(n, 0x206E, TYPE_U16, RO | ASSUMED, "Hardware version", {100}, SIGNAL_CONSTANT), \
    VENDOR(n, 0x206F, TYPE_U16, RO | ASSUMED, "Software version", {100}, SIGNAL_CONSTANT), \
    VENDOR(n, 0x20C9, TYPE_U16, RWS, "Direction: bit 0 motor, bit 1 encoder", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 3)), \
    VENDOR(n, 0x20CE, TYPE_U16, RW, "Control command", {0}, RANGE(0, 5)), \
    VENDOR(n, 0x20D5, TYPE_U16, RWS, "Idle current", {50}, SIGNAL_MODEL_SETTING, &unit_percent, RANGE(10, 120)), \
    VENDOR(n, 0x20D9, TYPE_U16, RWS, "Loop: 0 open, 1 closed", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 2)), \
    VENDOR(n, 0x20E0, TYPE_U16, RWS | ASSUMED, "Filter coefficient", {50}, SIGNAL_MODEL_SETTING, RANGE(0, 500)), \
    VENDOR(n, 0x20F1, TYPE_U16, RWS, "Peak current", {1000}, SIGNAL_MODEL_SETTING, &unit_milliamp, RANGE(0, 3000)), \
    VENDOR(n, 0x20F2, TYPE_U32, RWS | DISABLED, "Pulses a turn", {10000}, SIGNAL_FEED_UNITS, &unit_position, RANGE(200, 102400)), \
    VENDOR(n, 0x20F5, TYPE_U16, RWS, "Idle current delay", {200}, SIGNAL_STANDSTILL_DELAY, &millisecond, RANGE(1, 30000)), \
    VENDOR(n, 0x20F6, TYPE_U16, RWS | DISABLED, "Encoder resolution", {4000}, SIGNAL_MODEL_SETTING, &unit_counts, RANGE(200, 65535)), \
    VENDOR(n, 0x20F7, TYPE_U16, RWS | ASSUMED, "In-position range", {5}, SIGNAL_MODEL_SETTING, &unit_counts, RANGE(1, 1000)), \
    VENDOR(n, 0x2102, TYPE_U16, RWS, "Position deviation threshold", {1000}, SIGNAL_MODEL_SETTING, &unit_counts, RANGE(1, 30000)), \
    VENDOR(n, 0x213D, TYPE_I32, RWS, "Positive software limit", {2000000000}, SIGNAL_MODEL_SETTING, &unit_position, SOFT_LIMIT), \
    VENDOR(n, 0x213F, TYPE_I32, RWS, "Negative software limit", {.i = -2000000000}, SIGNAL_MODEL_SETTING, &unit_position, SOFT_LIMIT), \
    VENDOR(n, 0x2144, TYPE_U16, RWS, "Software limits: bit 0 positive, bit 1 negative", {0}, SIGNAL_MODEL_SETTING), \
    VENDOR(n, 0x2190, TYPE_U16, RWS | ASSUMED, "IN1 function", {0}, SIGNAL_INPUT_FUNCTION, &input_1_functions, RANGE(0, 23), .element = 0), \
    VENDOR(n, 0x2191, TYPE_U16, RWS | ASSUMED, "IN2 function", {0}, SIGNAL_INPUT_FUNCTION, &input_2_functions, RANGE(0, 23), .element = 1), \
    VENDOR(n, 0x2192, TYPE_U16, RWS | ASSUMED, "IN3 function", {0}, SIGNAL_INPUT_FUNCTION, &input_3_functions, RANGE(0, 23), .element = 2), \
    VENDOR(n, 0x21A4, TYPE_U16, RWS | ASSUMED, "OUT1 function", {101}, SIGNAL_OUTPUT_FUNCTION, &output_functions, RANGE(100, 109), .element = 0), \
    VENDOR(n, 0x21A5, TYPE_U16, RWS | ASSUMED, "OUT2 function", {101}, SIGNAL_OUTPUT_FUNCTION, &output_functions, RANGE(100, 109), .element = 1), \
    VENDOR(n, 0x21AD, TYPE_U16, RWS | ASSUMED, "Inputs inverted", {0}, SIGNAL_INPUTS_INVERTED), \
    VENDOR(n, 0x21AE, TYPE_U16, RWS | ASSUMED, "Outputs inverted", {0}, SIGNAL_OUTPUTS_INVERTED, RANGE(0, 256)), \
    VENDOR(n, 0x21FE, TYPE_U32, RO | OBJECT_SAVED | ASSUMED, "Home, part of a turn in 2^32", {0}, SIGNAL_MODEL_SETTING), \
    VENDOR(n, 0x21FF, TYPE_I32, RO | OBJECT_SAVED | ASSUMED, "Home, whole turns", {0}, SIGNAL_MODEL_SETTING)

#define PROFILE_ROWS(n) \
    PROFILE(n, 0x603F, 0, TYPE_U16, RO | TX, "Error code", {0}, SIGNAL_ERROR_CODE), \
    PROFILE(n, 0x6040, 0, TYPE_U16, RW | RX, "Controlword", {0}, SIGNAL_CONTROLWORD), \
    PROFILE(n, 0x6041, 0, TYPE_U16, RO | TX, "Statusword", {0}, SIGNAL_STATUSWORD), \
    PROFILE(n, 0x6060, 0, TYPE_I8, RW | RX, "Mode of operation", {1}, SIGNAL_MODE, &modes), \
    PROFILE(n, 0x6061, 0, TYPE_I8, RO | TX, "Mode of operation display", {0}, SIGNAL_MODE_DISPLAY), \
    PROFILE(n, 0x6064, 0, TYPE_I32, RO | TX, "Actual position", {0}, SIGNAL_ACTUAL_POSITION, &unit_position), \
    PROFILE(n, 0x606C, 0, TYPE_I32, RO | TX, "Actual velocity", {0}, SIGNAL_ACTUAL_VELOCITY, &hundredth_rps), \
    PROFILE(n, 0x607A, 0, TYPE_I32, RW | RX, "Target position", {0}, SIGNAL_TARGET_POSITION, &unit_position, POSITION), \
    PROFILE(n, 0x607C, 0, TYPE_I32, RW | RX, "Home offset", {0}, SIGNAL_HOME_OFFSET, &unit_position, POSITION), \
    PROFILE(n, 0x6081, 0, TYPE_U32, RW | RX, "Profile velocity", {100}, SIGNAL_PROFILE_VELOCITY, &hundredth_rps, RANGE(1, 5000)), \
    PROFILE(n, 0x6082, 0, TYPE_U32, RW | RX | ASSUMED, "Start velocity", {0}, SIGNAL_START_SPEED, &hundredth_rps), \
    PROFILE(n, 0x6083, 0, TYPE_I32, RW | RX, "Acceleration", {50}, SIGNAL_ACCELERATION, &rps2, RANGE(1, 5000)), \
    PROFILE(n, 0x6084, 0, TYPE_U32, RW | RX, "Deceleration", {50}, SIGNAL_DECELERATION, &rps2, RANGE(1, 5000)), \
    PROFILE(n, 0x6085, 0, TYPE_U32, RW | RX | ASSUMED, "Quick stop deceleration", {200}, SIGNAL_QUICK_STOP_DECELERATION, &rps2), \
    PROFILE(n, 0x6098, 0, TYPE_I8, RW | RX, "Homing method", {21}, SIGNAL_HOMING_METHOD, &homing_methods, RANGE(0, 100)), \
    PROFILE(n, 0x6099, 0, TYPE_U8, RO | OBJECT_GROUP, "Homing speeds", {2}, SIGNAL_CONSTANT), \
    PROFILE(n, 0x6099, 1, TYPE_U32, RW | RX, "Fast", {200}, SIGNAL_HOMING_FAST_SPEED, &hundredth_rps, RANGE(1, 5000)), \
    PROFILE(n, 0x6099, 2, TYPE_U32, RW | RX, "Slow", {100}, SIGNAL_HOMING_SLOW_SPEED, &hundredth_rps, RANGE(1, 5000)), \
    PROFILE(n, 0x609A, 0, TYPE_U32, RW | RX, "Homing acceleration", {50}, SIGNAL_HOMING_ACCELERATION, &rps2, RANGE(5, 10000)), \
    PROFILE(n, 0x60B0, 0, TYPE_I32, RW | RX | ASSUMED, "Position offset", {0}, SIGNAL_POSITION_OFFSET, &unit_position), \
    PROFILE(n, 0x60B8, 0, TYPE_U16, RW | RX, "Touch probe function", {0}, SIGNAL_MODEL_SETTING), \
    PROFILE(n, 0x60B9, 0, TYPE_U16, RO | TX, "Touch probe status", {0}, SIGNAL_MODEL), \
    PROFILE(n, 0x60BA, 0, TYPE_I32, RO | TX, "Probe rising edge position", {0}, SIGNAL_PROBE_POSITION, &unit_position, .element = PROBE_1_RISING), \
    PROFILE(n, 0x60BB, 0, TYPE_I32, RO | TX, "Probe falling edge position", {0}, SIGNAL_PROBE_POSITION, &unit_position, .element = PROBE_1_FALLING), \
    PROFILE(n, 0x60FD, 0, TYPE_U32, RO | TX, "Digital inputs", {0}, SIGNAL_MODEL), \
    PROFILE(n, 0x60FE, 0, TYPE_U8, RO | OBJECT_GROUP, "Digital outputs", {2}, SIGNAL_CONSTANT), \
    PROFILE(n, 0x60FE, 1, TYPE_U32, RW | RX, "Outputs", {0}, SIGNAL_FORCED_OUTPUTS), \
    PROFILE(n, 0x60FE, 2, TYPE_U32, RW | RX, "Mask", {0}, SIGNAL_FORCED_OUTPUT_MASK), \
    PROFILE(n, 0x60FF, 0, TYPE_I32, RW | RX, "Target velocity", {0}, SIGNAL_TARGET_VELOCITY, &hundredth_rps, RANGE(-5000, 5000))

/* The manual lists nothing below 2000h, so all of that is assumed. */
static const Object objects[] = {
    {0x1000, 0, TYPE_U32, RO | ASSUMED, "Device type", {0x00040192}, SIGNAL_CONSTANT},
    {0x1001, 0, TYPE_U8, RO | ASSUMED, "Error register", {0}, SIGNAL_ERROR_REGISTER},
    TEXT(0x1008, RO | ASSUMED, "Device name", "iD256-ECFB-N2"),
    IDENTITY(RO | ASSUMED, PLACEHOLDER_VENDOR_ID, 0x0001D256, 1, 1),
    PDO_OF_12(0x1600, "RxPDO 1", 4, 0x60400010, 0x607A0020, 0x60600008, 0x60B80010),
    PDO_OF_12(0x1601, "RxPDO 2", 0, 0),
    PDO_OF_12(0x1610, "RxPDO 3", 4, 0x68400010, 0x687A0020, 0x68600008, 0x68B80010),
    PDO_OF_12(0x1611, "RxPDO 4", 0, 0),
    PDO_OF_12(0x1A00, "TxPDO 1", 6, 0x60410010, 0x60640020, 0x60610008, 0x603F0010, 0x60B90010, 0x60FD0020),
    PDO_OF_12(0x1A01, "TxPDO 2", 0, 0),
    PDO_OF_12(0x1A10, "TxPDO 3", 6, 0x68410010, 0x68640020, 0x68610008, 0x683F0010, 0x68B90010, 0x68FD0020),
    PDO_OF_12(0x1A11, "TxPDO 4", 0, 0),
    SYNC_MANAGER_TYPES,
    {0x1C12, 0, TYPE_U8, RW | OBJECT_GROUP, "RxPDO assignment", {2}, SIGNAL_PDO_ASSIGNMENT},
    PDO_ASSIGNED(0x1C12, 1, 0x1600), PDO_ASSIGNED(0x1C12, 2, 0x1610), PDO_ASSIGNED(0x1C12, 3, 0), PDO_ASSIGNED(0x1C12, 4, 0),
    {0x1C13, 0, TYPE_U8, RW | OBJECT_GROUP, "TxPDO assignment", {2}, SIGNAL_PDO_ASSIGNMENT},
    PDO_ASSIGNED(0x1C13, 1, 0x1A00), PDO_ASSIGNED(0x1C13, 2, 0x1A10), PDO_ASSIGNED(0x1C13, 3, 0), PDO_ASSIGNED(0x1C13, 4, 0),
    SYNC_PARAMETERS(0x1C32, "Output synchronisation", ASSUMED, 1000000),
    SYNC_PARAMETERS(0x1C33, "Input synchronisation", ASSUMED, 1000000),
    VENDOR_ROWS(0),
    VENDOR_ROWS(1),
    PROFILE_ROWS(0),
    PROFILE_ROWS(1),
};
/* clang-format on */
