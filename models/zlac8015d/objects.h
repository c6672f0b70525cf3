/* The dictionary of both variants. Whoever includes this defines VARIANT(manual, v4), which picks one of its two
 * arguments, and IDENTITY_ROWS. */
#pragma once

#include "models/canopen_rows.h"
#include "models/zlac8015d/wheels.h"

/* clang-format off */
static const Unit unit_500_us = {"500 us", BASE_CORE, 1};
static const Unit unit_10_ms = {"10 ms", BASE_CORE, 0.01F};
static const Unit unit_10_counts = {"10 counts", BASE_USER, 10};
static const Unit unit_degree = {"deg", BASE_CORE, 1};
static const Unit unit_tenth_rpm = {"0.1 rpm", BASE_CORE, TENTH_RPM_RPS};
static const Unit unit_tenth_ohm = {"0.1 ohm", BASE_CORE, 0.1F};
static const Unit unit_hundredth_volt = {"0.01 V", BASE_CORE, 0.01F};
static const Unit unit_current_slope = {"mA/s", BASE_CORE, MILLIAMP_NM};

/* The manual gives gains and filters no unit. Each is in proportion to its number, and the default suits the plant. */
static const Unit unit_3_hz = {"3 Hz", BASE_CORE, 3};
static const Unit unit_current_gain = {"2.5 mV/A", BASE_CORE, 0.0025F};
static const Unit unit_current_integral = {"5/3 /s", BASE_CORE, 5 / 3.0F};
static const Unit unit_speed_gain = {"0.07 A/(rev/s)", BASE_CORE, 0.07F};
static const Unit unit_speed_integral = {"0.1 /s", BASE_CORE, 0.1F};
static const Unit unit_position_gain = {"0.2 /s", BASE_CORE, 0.2F};
static const Unit unit_half_percent = {"0.5 %", BASE_CORE, 0.005F};

static const Unit modes = CHOICES(BASE_CHOICE, SAME(MODE_NONE), SAME(MODE_PROFILE_POSITION), SAME(MODE_PROFILE_VELOCITY),
                                  SAME(MODE_PROFILE_TORQUE));

enum { PDO = RX | TX, SETTING = RWS | PDO };

/* Sub-index 0 has two bytes, from 2000h on. */
#define COUNT(index, last_sub, name) {index, 0, TYPE_U16, RO | OBJECT_GROUP, name, {last_sub}, SIGNAL_CONSTANT}
#define BOTH(index, type, flags, ...) \
    {index, 1, type, flags, "Left", __VA_ARGS__, .axis = LEFT}, {index, 2, type, flags, "Right", __VA_ARGS__, .axis = RIGHT}
#define PAIR(index, type, flags, name, ...) COUNT(index, 2, name), BOTH(index, type, flags, __VA_ARGS__)
#define PAIR_AND_PACKED(index, type, flags, name, packed_signal, ...) \
    COUNT(index, 3, name), BOTH(index, type, flags, __VA_ARGS__), {index, 3, TYPE_U32, flags, "Both, left in the low half", {0}, packed_signal}
#define GAIN(index, name, initial, signal, unit) PAIR(index, TYPE_U16, SETTING | ASSUMED, name, {initial}, signal, unit, RANGE(0, 30000))
#define OBSERVER(index, name, initial) PAIR(index, TYPE_U16, SETTING, name, {initial}, RANGE(0, 30000))
#define RAMP(index, name, initial) PAIR(index, TYPE_U32, SETTING, name, {initial}, SIGNAL_MODEL_SETTING, &unit_ms, RANGE(0, 32767))
#define OPTION(index, sub, name, initial, highest) {index, sub, TYPE_U16, SETTING, name, {initial}, SIGNAL_MODEL_SETTING, RANGE(0, highest)}
#define STOP_CODE(index, name, initial, lowest, highest) {index, 0, TYPE_I16, RWS, name, {initial}, SIGNAL_MODEL_SETTING, RANGE(lowest, highest)}

#define RPDO(index, name, cob_id) \
    GROUP(index, 5, name), PDO_COB_ID(index, RWS, cob_id), PDO_TYPE(index, RWS, 255), {index, 3, TYPE_U16, RWS, "Inhibit time"}, \
    {index, 4, TYPE_U8, RW, "Reserved"}, {index, 5, TYPE_U16, RWS, "Event timer", {VARIANT(0, 1000)}}
#define TPDO(index, name, cob_id, timer) \
    GROUP(index, 5, name), PDO_COB_ID(index, RWS, cob_id), PDO_TYPE(index, RWS, 255), PDO_INHIBIT(index, RWS, 0), \
    {index, 4, TYPE_U8, RW, "Reserved"}, PDO_TIMER(index, RWS, timer, &unit_500_us)

static const Object objects[] = {
    {0x1000, 0, TYPE_U32, RO, "Device type", {VARIANT(0x00040192, 0x00020192)}, SIGNAL_CONSTANT},
    {0x1001, 0, TYPE_U8, RO, "Error register", {0}, SIGNAL_ERROR_REGISTER},
    SYNC_COB_ID(RWS),
    {0x1009, 0, TYPE_U16, RO, "Hardware version", {1}, SIGNAL_CONSTANT},
    {0x100A, 0, TYPE_U16, RO, "Software version", {1}, SIGNAL_CONSTANT},
    EMERGENCY_COB_ID(RWS),
    HEARTBEAT_PRODUCER(RWS, VARIANT(&unit_ms, &unit_500_us)),
    IDENTITY_ROWS,
    SDO_SERVER,
    RPDO(0x1400, "RPDO 0", 0x200),
    RPDO(0x1401, "RPDO 1", 0x300),
    RPDO(0x1402, "RPDO 2", 0x400),
    RPDO(0x1403, "RPDO 3", 0x500),
    MAPPING_OF_4(0x1600, RWS, "RPDO 0 mapping", VARIANT(1, 2), 0x60400010, VARIANT(0, 0x60600008)),
    MAPPING_OF_4(0x1601, RWS, "RPDO 1 mapping", VARIANT(0, 1), VARIANT(0, 0x60FF0320)),
    MAPPING_OF_4(0x1602, RWS, "RPDO 2 mapping", 0, 0),
    MAPPING_OF_4(0x1603, RWS, "RPDO 3 mapping", 0, 0),
    TPDO(0x1800, "TPDO 0", 0x180, VARIANT(0, 100)),
    TPDO(0x1801, "TPDO 1", 0x280, 0),
    TPDO(0x1802, "TPDO 2", 0x380, 0),
    TPDO(0x1803, "TPDO 3", 0x480, 0),
    MAPPING_OF_4(0x1A00, RWS, "TPDO 0 mapping", VARIANT(0, 2), VARIANT(0, 0x60410020), VARIANT(0, 0x606C0320)),
    MAPPING_OF_4(0x1A01, RWS, "TPDO 1 mapping", 0, 0),
    MAPPING_OF_4(0x1A02, RWS, "TPDO 2 mapping", 0, 0),
    MAPPING_OF_4(0x1A03, RWS, "TPDO 3 mapping", 0, 0),

    {0x2000, 0, TYPE_U16, SETTING, "Link-loss time", {0}, SIGNAL_MODEL_SETTING, VARIANT(&unit_ms, &unit_500_us), RANGE(0, 32767)},
    {0x2001, 0, TYPE_U16, SETTING | RESTART, "Modbus unit", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 127)},
    {0x2002, 0, TYPE_U16, SETTING, "Modbus baud rate code", {2}, RANGE(1, 6)},
    {0x2003, 0, TYPE_U16, RO | TX, "Input levels", {0}, SIGNAL_MODEL},
    {0x2004, 0, TYPE_U16, RO | TX, "Output levels", {0}, SIGNAL_MODEL},
    {0x2005, 0, TYPE_U16, RW | PDO, "Clear the position", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 3)},
    {0x2006, 0, TYPE_U16, RW | PDO, "Set the absolute origin", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 3)},
    OPTION(0x2007, 0, "Lock the shafts at power-on", 0, 1),
    {0x2008, 0, TYPE_U16, SETTING, "Maximum speed", {VARIANT(1000, 200)}, SIGNAL_MODEL_SETTING, &unit_rpm, RANGE(1, RATED_RPM)},
    {0x2009, 0, TYPE_U16, RW | PDO, "Restore factory settings", {0}, SIGNAL_MODEL, RANGE(0, 1)},
    {0x200A, 0, TYPE_U16, SETTING, "CAN node id", {0}, SIGNAL_BUS_SETTING, RANGE(1, 127)},
    {0x200B, 0, TYPE_U16, SETTING, "CAN bit rate code", {1}, RANGE(0, 4)},
    PAIR(0x200C, TYPE_U16, SETTING, "Pole pairs", {15}, SIGNAL_POLE_PAIRS, RANGE(4, 64)),
    PAIR(0x200D, TYPE_U16, SETTING, "Start speed", {1}, SIGNAL_MODEL_SETTING, &unit_rpm, RANGE(1, 256)),
    PAIR(0x200E, TYPE_U16, SETTING, "Encoder lines", {1024}, SIGNAL_MODEL_SETTING, RANGE(0, 4096)),
    OPTION(0x200F, 0, "Joint control", VARIANT(0, 1), 1),
    {0x2010, 0, TYPE_U16, RW | PDO, "Save", {0}, SIGNAL_MODEL, RANGE(0, 1)},
    PAIR(0x2011, TYPE_I16, SETTING, "Hall offset", {0}, SIGNAL_MODEL_SETTING, &unit_degree, RANGE(-360, 360)),
    PAIR(0x2012, TYPE_U16, SETTING, "Overload factor", {200}, SIGNAL_MODEL_SETTING, &unit_percent, RANGE(0, 300)),
    COUNT(0x2013, 3, "Temperature limit"),
    BOTH(0x2013, TYPE_U16, SETTING, {800}, SIGNAL_MODEL_SETTING, &unit_tenth_celsius, RANGE(0, 1200)),
    {0x2013, 3, TYPE_U16, SETTING, "Drive", {800}, SIGNAL_MODEL_SETTING, &unit_tenth_celsius, RANGE(0, 1200)},
    PAIR(0x2014, TYPE_U16, SETTING, "Rated current", {150}, SIGNAL_MODEL_SETTING, &unit_tenth_amp, RANGE(0, 150)),
    PAIR(0x2015, TYPE_U16, SETTING, "Maximum current", {300}, SIGNAL_CURRENT_LIMIT, &unit_tenth_amp, RANGE(0, 300)),
    PAIR(0x2016, TYPE_U16, SETTING, "Overload time", {300}, SIGNAL_MODEL_SETTING, &unit_10_ms, RANGE(0, 6553)),
    PAIR(0x2017, TYPE_U16, SETTING, "Following error limit", {409}, SIGNAL_FOLLOWING_WINDOW, &unit_10_counts, RANGE(1, 6553)),
    GAIN(0x2018, "Speed smoothing", 50, SIGNAL_VELOCITY_FILTER, &unit_3_hz),
    GAIN(0x2019, "Current Kp", 600, SIGNAL_CURRENT_GAIN, &unit_current_gain),
    GAIN(0x201A, "Current Ki", 300, SIGNAL_CURRENT_INTEGRAL, &unit_current_integral),
    GAIN(0x201B, "Feed-forward smoothing", 100, SIGNAL_VELOCITY_FEEDFORWARD_FILTER, &unit_hz),
    GAIN(0x201C, "Torque smoothing", 100, SIGNAL_TORQUE_FILTER, &unit_3_hz),
    GAIN(0x201D, "Speed Kp", 500, SIGNAL_VELOCITY_GAIN, &unit_speed_gain),
    GAIN(0x201E, "Speed Ki", 100, SIGNAL_VELOCITY_INTEGRAL, &unit_speed_integral),
    GAIN(0x201F, "Speed Kf", 1000, SIGNAL_MODEL_SETTING, &unit_tenth_percent),
    GAIN(0x2020, "Position Kp", 50, SIGNAL_POSITION_GAIN, &unit_position_gain),
    GAIN(0x2021, "Position Kf", 200, SIGNAL_MODEL_SETTING, &unit_half_percent),
    OBSERVER(0x2022, "Speed observer 1", 1000),
    OBSERVER(0x2023, "Speed observer 2", 750),
    OBSERVER(0x2024, "Speed observer 3", 350),
    OBSERVER(0x2025, "Speed observer 4", 1000),
    COUNT(0x2026, 6, "Options"),
    OPTION(0x2026, 1, "Short the phases on an alarm", 1, 1),
    OPTION(0x2026, 2, "Overload by I2t", 0, 1),
    OPTION(0x2026, 3, "Emergency stop input frees the motors", 0, 1),
    OPTION(0x2026, 4, "Parking", 0, 1),
    {0x2026, 5, TYPE_U16, SETTING | RESTART, "Target speed counts for 1 rpm", {1}, SIGNAL_MODEL_SETTING, RANGE(1, 10)},
    {0x2026, 6, TYPE_U16, SETTING, "Speed deviation check", {1}, RANGE(0, 1)},
    COUNT(0x2030, 8, "Terminals"),
    OPTION(0x2030, 1, "Inverted inputs", 0, 0xFFFF),
    OPTION(0x2030, 2, "X0 function", 9, 9),
    OPTION(0x2030, 3, "X1 function", VARIANT(0, 9), 9),
    OPTION(0x2030, 4, "Inverted outputs", 0, 0xFFFF),
    OPTION(0x2030, 5, "Y0 function", 0, 3),
    OPTION(0x2030, 6, "Y1 function", 0, 3),
    OPTION(0x2030, 7, "Apply the left brake, B0", 0, 1),
    OPTION(0x2030, 8, "Apply the right brake, B1", 0, 1),
    {0x2031, 0, TYPE_U16, RO | VARIANT(ASSUMED, 0), "Firmware version", {VARIANT(1, 0x6381)}, SIGNAL_CONSTANT},
    COUNT(0x2032, 3, "Temperature"),
    BOTH(0x2032, TYPE_I16, RO | TX, {0}, SIGNAL_MODEL, &unit_tenth_celsius),
    {0x2032, 3, TYPE_I16, RO | TX, "Drive", {0}, SIGNAL_MODEL, &unit_tenth_celsius},
    PAIR(0x2033, TYPE_U16, RO | TX, "Motor is running", {0}, SIGNAL_MODEL),
    PAIR(0x2034, TYPE_U16, RO | TX, "Hall state", {0}, SIGNAL_MODEL),
    {0x2035, 0, TYPE_U16, RO | TX, "Bus voltage", {0}, SIGNAL_LINK_VOLTAGE, &unit_hundredth_volt},

    /* The real drive has no such object. It holds the registers that only the Modbus map has. */
    COUNT(0x5F00, 7, "Modbus-only settings"),
    {0x5F00, 1, TYPE_U16, RWS | ASSUMED, "Brake resistor", {50}, SIGNAL_MODEL_SETTING, &unit_tenth_ohm},
    {0x5F00, 2, TYPE_U16, RWS | ASSUMED, "Brake resistor power", {100}, SIGNAL_MODEL_SETTING, &unit_watt},
    {0x5F00, 3, TYPE_U16, RWS | ASSUMED, "Brake resistor on at", {650}, SIGNAL_MODEL_SETTING, &unit_tenth_volt, RANGE(360, 750)},
    {0x5F00, 4, TYPE_U16, RWS | ASSUMED, "Brake resistor off at", {600}, SIGNAL_MODEL_SETTING, &unit_tenth_volt, RANGE(310, 700)},
    {0x5F00, 5, TYPE_U16, RWS | ASSUMED, "Brake resistor in use", {1}, SIGNAL_MODEL_SETTING, RANGE(0, 1)},
    {0x5F00, 6, TYPE_U16, RWS | ASSUMED, "Reverse both motors", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 1)},
    {0x5F00, 7, TYPE_U16, RWS | ASSUMED, "Moves are relative", {0}, SIGNAL_MODEL_SETTING, RANGE(0, 1)},

    {0x603F, 0, TYPE_U32, RO | TX, "Fault flags, left in the low half", {0}, SIGNAL_MODEL},
    {0x6040, 0, TYPE_U16, RW | PDO, "Controlword", {0}, SIGNAL_CONTROLWORD},
    {0x6041, 0, TYPE_U32, RO | TX, "Statusword, left in the low half", {0}, SIGNAL_MODEL},
    STOP_CODE(0x605A, "Quick stop option", 5, 5, 7),
    STOP_CODE(0x605B, "Shutdown option", 1, 0, 1),
    STOP_CODE(0x605C, "Disable operation option", 1, 0, 1),
    STOP_CODE(0x605D, "Halt option", 1, 1, 3),
    {0x6060, 0, TYPE_I8, SETTING, "Mode of operation", {VARIANT(0, 3)}, SIGNAL_MODE, &modes},
    {0x6061, 0, TYPE_I8, RO | TX, "Mode display", {0}, SIGNAL_MODE_DISPLAY},
    PAIR(0x6064, TYPE_I32, RO | TX, "Actual position", {0}, SIGNAL_ACTUAL_POSITION, &unit_counts),
    PAIR_AND_PACKED(0x606C, TYPE_I32, RO | TX, "Actual speed", SIGNAL_MODEL, {0}, SIGNAL_ACTUAL_VELOCITY, &unit_tenth_rpm),
    PAIR_AND_PACKED(0x6071, TYPE_I16, RW | PDO, "Target current", SIGNAL_MODEL_SETTING, {0}, SIGNAL_MODEL_SETTING, &unit_milliamp, RANGE(-30000, 30000)),
    PAIR_AND_PACKED(0x6077, TYPE_I16, RO | TX, "Actual current", SIGNAL_MODEL, {0}, SIGNAL_ACTUAL_CURRENT, &unit_tenth_amp),
    PAIR(0x607A, TYPE_I32, RW | PDO, "Target position", {0}, SIGNAL_TARGET_POSITION, &unit_counts),
    PAIR(0x6081, TYPE_U32, SETTING, "Speed in position mode", {120}, SIGNAL_PROFILE_VELOCITY, &unit_rpm, RANGE(1, RATED_RPM)),
    PAIR(0x6082, TYPE_U32, SETTING, "Start speed in position mode", {1}, SIGNAL_MODEL_SETTING, &unit_rpm, RANGE(1, 250)),
    RAMP(0x6083, "Acceleration time", 500),
    RAMP(0x6084, "Deceleration time", 500),
    RAMP(0x6085, "Quick stop time", 10),
    PAIR(0x6087, TYPE_U32, SETTING, "Current slope", {300}, SIGNAL_TORQUE_SLOPE, &unit_current_slope),
    PAIR_AND_PACKED(0x60FF, TYPE_I32, RW | PDO, "Target speed", SIGNAL_MODEL_SETTING, {0}, SIGNAL_MODEL_SETTING, &unit_rpm, RANGE(-RATED_RPM, RATED_RPM)),
};
/* clang-format on */
