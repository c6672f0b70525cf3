/* The ZMTC-EF1200's object table, for zmtc_ef1200.c alone. ASSUMED marks what the manual does not give. */
#pragma once

#include "drive/profile/axis.h"
#include "models/rows.h"

/* clang-format off */
static const Unit modes = CHOICES(BASE_CHOICE, SAME(0), SAME(1), SAME(3), SAME(6), SAME(8));
/* Its manual gives each number the other limit switch than CiA 402 does. */
static const Unit homing_methods = CHOICES(BASE_CHOICE_OR_FIRST, SAME(0), {17, 18}, {18, 17});
/* The manual gives both 1 and 2 for the actual position. */
static const Unit relative_bases = CHOICES(BASE_CHOICE, {0, RELATIVE_TO_TARGET}, {1, RELATIVE_TO_ACTUAL}, {2, RELATIVE_TO_ACTUAL});

static const Unit degree = {"deg", BASE_CORE, 1};
static const Unit tenth_s = {"0.1 s", BASE_CORE, 0.1F};
static const Unit tenth_rpm = {"0.1 rpm", BASE_CORE, 0.1F / 60};
static const Unit rpm_per_s = {"rpm/s", BASE_CORE, 1 / 60.0F};
static const Unit rpm_per_s2 = {"rpm/s^2", BASE_CORE, 1 / 60.0F};
static const Unit step_256th = {"1/256 full step", BASE_CORE, 90 / 256.0F};
static const Unit share_of_65536 = {"1/65536", BASE_CORE, 1 / 65536.0F};

/* The bus can only read most of the 2000h group. A configuration file changes it. */
#define FIXED (RO | OBJECT_SAVED)
#define LARGEST 2147483647.0F
#define PARAMETER(index, flags, name, value, signal, unit, lowest, highest) \
    {index, 0, TYPE_F32, flags, name, {.f = (value)}, signal, unit, REAL_RANGE(lowest, highest)}
#define POSITION RANGE(-INT32_MAX, INT32_MAX)
#define AMOUNT RANGE(0, INT32_MAX)

static const Object objects[] = {
    {0x1000, 0, TYPE_U32, RO, "Device type", {0x00000192}, SIGNAL_CONSTANT},
    {0x1001, 0, TYPE_U8, RO | ASSUMED, "Error register", {0}, SIGNAL_ERROR_REGISTER},
    TEXT(0x1008, RO, "Device name", "ZMTC-EF1200"),
    TEXT(0x1009, RO, "Hardware version", "1.00"),
    TEXT(0x100A, RO, "Software version", "1.0.8"),
    IDENTITY(RO | ASSUMED, 0x00201811, 0x00EF1200, 1, 1),

    PDO_OF_12(0x1600, "RxPDO 1", 2, 0x60400010, 0x607A0020),
    PDO_OF_12(0x1601, "RxPDO 2", 5, 0x60400010, 0x607A0020, 0x60810020, 0x60830020, 0x60840020),
    PDO_OF_12(0x1602, "RxPDO 3", 4, 0x60400010, 0x60FF0020, 0x60830020, 0x60840020),
    PDO_OF_12(0x1603, "RxPDO 4", 6, 0x60400010, 0x60980008, 0x60990120, 0x60990220, 0x609A0020, 0x607C0020),
    PDO_OF_12(0x1A00, "TxPDO 1", 4, 0x60410010, 0x603F0010, 0x60640020, 0x60FD0020),
    PDO_OF_12(0x1A01, "TxPDO 2", 4, 0x60410010, 0x603F0010, 0x60640020, 0x606C0020),
    SYNC_MANAGER_TYPES,
    PDO_ASSIGNMENT_OF_4(0x1C12, "RxPDO assignment", 0x1600),
    PDO_ASSIGNMENT_OF_4(0x1C13, "TxPDO assignment", 0x1A00),
    SYNC_PARAMETERS(0x1C32, "Output synchronisation", ASSUMED, 1000000),
    SYNC_PARAMETERS(0x1C33, "Input synchronisation", ASSUMED, 1000000),

    {0x2000, 0, TYPE_U32, RO, "Parameter checksum", {0}, SIGNAL_MODEL},
    {0x2001, 0, TYPE_U32, RO | ASSUMED, "Parameter set version", {1}, SIGNAL_CONSTANT},
    PARAMETER(0x2002, RO, "Parameter count", 34, SIGNAL_CONSTANT, NULL, 0, LARGEST),
    PARAMETER(0x2003, RO, "Bus voltage full scale", 113.6F, SIGNAL_CONSTANT, &unit_volt, 0, 0),
    PARAMETER(0x2004, FIXED, "Rated voltage", 48, SIGNAL_NONE, &unit_volt, 1, 48),
    PARAMETER(0x2005, FIXED, "Overvoltage level", 75, SIGNAL_OVERVOLTAGE_LEVEL, &unit_volt, 48, 75),
    PARAMETER(0x2006, FIXED, "Undervoltage level", 15, SIGNAL_UNDERVOLTAGE_LEVEL, &unit_volt, 1, 15),
    PARAMETER(0x2007, FIXED, "Drive maximum current", 5, SIGNAL_CURRENT_LIMIT, &unit_amp, 5, 5),
    PARAMETER(0x2008, FIXED, "Full-step angle", 1.8F, SIGNAL_MODEL_SETTING, &degree, 0.1F, 90),
    PARAMETER(0x2009, FIXED, "Microsteps to a full step", 256, SIGNAL_MODEL_SETTING, NULL, 1, 256),
    PARAMETER(0x200A, FIXED, "Motor maximum current", 3.5F, SIGNAL_RUN_CURRENT, &unit_amp, 0, 5),
    PARAMETER(0x200B, RWS, "Holding current", 0.25F, SIGNAL_STANDSTILL_CURRENT, &unit_amp, 0, 1.5F),
    PARAMETER(0x200C, RWS | ASSUMED, "Standstill current delay", 3, SIGNAL_STANDSTILL_DELAY, &tenth_s, 0, 15),
    PARAMETER(0x200D, FIXED, "Stall detection threshold", 63, SIGNAL_MODEL_SETTING, NULL, -64, 63),
    PARAMETER(0x200E, FIXED, "Stall detection speed limit", 100, SIGNAL_STALL_MIN_SPEED, &unit_rpm, 0, LARGEST),
    PARAMETER(0x200F, FIXED, "Rated speed", 800, SIGNAL_MODEL_SETTING, &unit_rpm, 1, LARGEST),
    PARAMETER(0x2010, FIXED, "PWM frequency", 47000, SIGNAL_NONE, &unit_hz, 1, 47000),
    PARAMETER(0x2011, FIXED, "Encoder disabled", 0, SIGNAL_MODEL_SETTING, NULL, 0, 1),
    PARAMETER(0x2012, FIXED, "Encoder resolution", 1000, SIGNAL_ENCODER_COUNTS, &unit_counts, 0, LARGEST),
    PARAMETER(0x2013, FIXED, "Encoder reversed", 0, SIGNAL_ENCODER_REVERSED, NULL, 0, 1),
    PARAMETER(0x2014, FIXED | ASSUMED, "Maximum commutation angle", 255, SIGNAL_MAX_LEAD, &step_256th, 0, 511),
    PARAMETER(0x2015, FIXED | ASSUMED, "Commutation angle gain", 65536, SIGNAL_LEAD_GAIN, &share_of_65536, 0, 16711680),
    PARAMETER(0x2016, FIXED | ASSUMED, "Position deviation tolerance", 50, SIGNAL_LEAD_TOLERANCE, &step_256th, 0, 90),
    PARAMETER(0x2017, FIXED, "Ramp: 1 trapezoid, 2 S-curve", 1, SIGNAL_MODEL_SETTING, NULL, 1, 2),
    PARAMETER(0x2018, FIXED, "Default acceleration", 4915, SIGNAL_MODEL_SETTING, &rpm_per_s, 1, LARGEST),
    PARAMETER(0x2019, FIXED, "Default deceleration", 4915, SIGNAL_MODEL_SETTING, &rpm_per_s, 1, LARGEST),
    PARAMETER(0x201A, FIXED, "Default jerk", 600, SIGNAL_MODEL_SETTING, &rpm_per_s2, 1, LARGEST),
    PARAMETER(0x201B, FIXED, "Limit switches enabled", 1, SIGNAL_MODEL_SETTING, NULL, 0, 1),
    PARAMETER(0x201C, RO, "Default run mode", 3, SIGNAL_CONSTANT, NULL, 3, 3),
    PARAMETER(0x201D, FIXED, "Default gear numerator", 1, SIGNAL_MODEL_SETTING, NULL, 1, LARGEST),
    PARAMETER(0x201E, FIXED, "Default gear denominator", 1, SIGNAL_MODEL_SETTING, NULL, 1, LARGEST),
    PARAMETER(0x201F, FIXED, "Default following error window", 20000, SIGNAL_MODEL_SETTING, &unit_position, 1, LARGEST),
    PARAMETER(0x2020, FIXED, "Default following error time", 2000, SIGNAL_MODEL_SETTING, &unit_ms, 1, 65535),
    PARAMETER(0x2021, FIXED, "Default position window", 200, SIGNAL_MODEL_SETTING, &unit_position, 1, LARGEST),
    PARAMETER(0x2022, FIXED, "Default position window time", 10, SIGNAL_MODEL_SETTING, &unit_ms, 1, 65535),
    PARAMETER(0x2023, FIXED, "Default velocity window", 100, SIGNAL_MODEL_SETTING, &tenth_rpm, 1, LARGEST),
    PARAMETER(0x2024, FIXED, "Default velocity window time", 10, SIGNAL_MODEL_SETTING, &unit_ms, 1, 65535),
    {0x2FFE, 0, TYPE_U16, RW, "Store the user parameters", {0}, SIGNAL_MODEL},
    {0x2FFF, 0, TYPE_U16, RW, "Restore the factory parameters", {0}, SIGNAL_MODEL},
    {0x3000, 0, TYPE_U8, RW, "Latch pin: 0 brake output, 1 input", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 1)},
    {0x3001, 0, TYPE_U8, RW, "Encoder supply: 0 for 5 V, 1 for 24 V", {0}, RANGE(0, 1)},

    {0x603F, 0, TYPE_U16, RO | TX, "Error code", {0}, SIGNAL_ERROR_CODE},
    {0x6040, 0, TYPE_U16, RW | RX, "Controlword", {0}, SIGNAL_CONTROLWORD},
    {0x6041, 0, TYPE_U16, RO | TX, "Statusword", {0}, SIGNAL_STATUSWORD},
    {0x6060, 0, TYPE_I8, RW | RX, "Mode of operation", {8}, SIGNAL_MODE, &modes},
    {0x6061, 0, TYPE_I8, RO | TX, "Mode of operation display", {0}, SIGNAL_MODE_DISPLAY},
    {0x6064, 0, TYPE_I32, RO | TX, "Actual position", {0}, SIGNAL_ACTUAL_POSITION, &unit_position},
    {0x6065, 0, TYPE_U32, RW, "Following error window", {20000}, SIGNAL_FOLLOWING_WINDOW, &unit_distance, AMOUNT},
    {0x6066, 0, TYPE_U16, RW, "Following error time", {2000}, SIGNAL_FOLLOWING_TIME, &unit_ms},
    {0x6067, 0, TYPE_U32, RW, "Position window", {200}, SIGNAL_POSITION_WINDOW, &unit_distance, AMOUNT},
    {0x6068, 0, TYPE_U16, RW, "Position window time", {10}, SIGNAL_POSITION_TIME, &unit_ms},
    {0x606C, 0, TYPE_I32, RO | TX, "Actual velocity", {0}, SIGNAL_ACTUAL_VELOCITY, &tenth_rpm},
    {0x606D, 0, TYPE_U16, RW | ASSUMED, "Velocity window", {100}, SIGNAL_VELOCITY_WINDOW, &tenth_rpm},
    {0x606E, 0, TYPE_U16, RW | ASSUMED, "Velocity window time", {10}, SIGNAL_VELOCITY_TIME, &unit_ms},
    {0x607A, 0, TYPE_I32, RW | RX, "Target position", {0}, SIGNAL_TARGET_POSITION, &unit_position, POSITION},
    {0x607C, 0, TYPE_I32, RW | RX | ASSUMED, "Home offset", {0}, SIGNAL_HOME_OFFSET, &unit_position},
    GROUP(0x607D, 2, "Position limits"),
    {0x607D, 1, TYPE_I32, RW, "Minimum", {.i = -INT32_MAX}, SIGNAL_SOFT_LIMIT, &unit_position, .element = SIDE_NEGATIVE},
    {0x607D, 2, TYPE_I32, RW, "Maximum", {INT32_MAX}, SIGNAL_SOFT_LIMIT, &unit_position, .element = SIDE_POSITIVE},
    {0x607F, 0, TYPE_U32, RW | ASSUMED, "Maximum profile velocity", {8000}, SIGNAL_MAX_PROFILE_VELOCITY, &tenth_rpm},
    {0x6081, 0, TYPE_I32, RW | RX, "Profile velocity", {800}, SIGNAL_PROFILE_VELOCITY, &tenth_rpm, AMOUNT},
    {0x6083, 0, TYPE_U32, RW | RX, "Profile acceleration", {4915}, SIGNAL_ACCELERATION, &rpm_per_s, AMOUNT},
    {0x6084, 0, TYPE_U32, RW | RX, "Profile deceleration", {4915}, SIGNAL_DECELERATION, &rpm_per_s, AMOUNT},
    GROUP(0x6093, 2, "Position factor"),
    {0x6093, 1, TYPE_I32, RW | DISABLED, "Numerator", {1}, SIGNAL_GEAR_MOTOR_REVS, AMOUNT},
    {0x6093, 2, TYPE_I32, RW | DISABLED, "Denominator", {1}, SIGNAL_GEAR_SHAFT_REVS, AMOUNT},
    {0x6098, 0, TYPE_I8, RW | RX | ASSUMED, "Homing method", {17}, SIGNAL_HOMING_METHOD, &homing_methods},
    GROUP(0x6099, 2, "Homing speeds"),
    {0x6099, 1, TYPE_U32, RW | RX | ASSUMED, "Towards the switch", {1200}, SIGNAL_HOMING_FAST_SPEED, &tenth_rpm},
    {0x6099, 2, TYPE_U32, RW | RX | ASSUMED, "Leaving the switch", {300}, SIGNAL_HOMING_SLOW_SPEED, &tenth_rpm},
    {0x609A, 0, TYPE_U32, RW | RX | ASSUMED, "Homing acceleration", {4915}, SIGNAL_HOMING_ACCELERATION, &rpm_per_s},
    {0x60A4, 0, TYPE_U32, RW, "Profile jerk", {600}, SIGNAL_JERK, &rpm_per_s2, AMOUNT},
    {0x60F2, 0, TYPE_U16, RW, "Positioning option", {0}, SIGNAL_RELATIVE_BASE, &relative_bases},
    {0x60FD, 0, TYPE_U32, RO | TX, "Digital inputs", {0}, SIGNAL_MODEL},
    {0x60FF, 0, TYPE_I32, RW | RX, "Target velocity", {0}, SIGNAL_TARGET_VELOCITY, &tenth_rpm, POSITION},
};
/* clang-format on */
