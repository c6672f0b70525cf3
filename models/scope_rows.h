/* The scope's objects, 5F00h to 5F04h, which are the same on every model that has them. See docs/scope.md. */
#pragma once

#include "drive/service/scope.h"
#include "models/rows.h"

/* clang-format off */
#define SCOPE_SOURCE(index, sub, value) \
    {index, sub, TYPE_U32, RW, "Channel " #sub, {value}, SIGNAL_SCOPE_SOURCE, .element = (sub) - 1}
#define SCOPE_WORD(sub) {0x5F03, sub, TYPE_U32, RO, "Word " #sub, {0}, SIGNAL_SCOPE_WORD, .element = (sub) - 1}
#define SCOPE_WORDS_8(a, b, c, d, e, f, g, h) \
    SCOPE_WORD(a), SCOPE_WORD(b), SCOPE_WORD(c), SCOPE_WORD(d), SCOPE_WORD(e), SCOPE_WORD(f), SCOPE_WORD(g), SCOPE_WORD(h)
#define SCOPE_SIGNAL(sub, name, signal, unit) {0x5F04, sub, TYPE_F32, RO, name, {0}, signal, unit}

#define SCOPE_ROWS \
    GROUP(0x5F00, 7, "Scope"), \
    {0x5F00, 1, TYPE_U8, RW, "Arm (1), roll (2), force the trigger (3) or stop (4)", {0}, SIGNAL_SCOPE_COMMAND, RANGE(0, SCOPE_STOP)}, \
    {0x5F00, 2, TYPE_U16, RW, "Ticks a sample", {1}, SIGNAL_SCOPE_TICKS, RANGE(1, UINT16_MAX)}, \
    {0x5F00, 3, TYPE_U8, RW, "Trigger channel", {1}, SIGNAL_SCOPE_TRIGGER_CHANNEL, RANGE(1, SCOPE_CHANNELS)}, \
    {0x5F00, 4, TYPE_U8, RW, "Trigger at once (0), rising (1), falling (2) or both", {0}, SIGNAL_SCOPE_EDGE, RANGE(0, SCOPE_EITHER_EDGE)}, \
    {0x5F00, 5, TYPE_F32, RW, "Trigger level", {0}, SIGNAL_SCOPE_LEVEL}, \
    {0x5F00, 6, TYPE_U8, RW, "Share before the trigger, in percent", {25}, SIGNAL_SCOPE_PRE_TRIGGER, RANGE(0, 100)}, \
    {0x5F00, 7, TYPE_U32, RW, "Read from sample", {0}, SIGNAL_SCOPE_READ_FROM}, \
    ARRAY_OF_8(SCOPE_SOURCE, 0x5F01, "Scope channels", 0x5F0403, 0x5F0402, 0x5F0401, 0x5F0407, 0, 0, 0, 0), \
    GROUP(0x5F02, 6, "Scope status"), \
    {0x5F02, 1, TYPE_U8, RO | TX, "State", {0}, SIGNAL_SCOPE_STATE}, \
    {0x5F02, 2, TYPE_U8, RO, "Channels", {0}, SIGNAL_SCOPE_CHANNELS}, \
    {0x5F02, 3, TYPE_U16, RO, "Depth in samples", {0}, SIGNAL_SCOPE_DEPTH}, \
    {0x5F02, 4, TYPE_U32, RO, "Samples taken", {0}, SIGNAL_SCOPE_TAKEN}, \
    {0x5F02, 5, TYPE_U32, RO, "Oldest sample kept", {0}, SIGNAL_SCOPE_OLDEST}, \
    {0x5F02, 6, TYPE_U32, RO, "Sample of the trigger", {0}, SIGNAL_SCOPE_TRIGGER_SAMPLE}, \
    GROUP(0x5F03, 32, "Scope data"), \
    SCOPE_WORDS_8(1, 2, 3, 4, 5, 6, 7, 8), SCOPE_WORDS_8(9, 10, 11, 12, 13, 14, 15, 16), \
    SCOPE_WORDS_8(17, 18, 19, 20, 21, 22, 23, 24), SCOPE_WORDS_8(25, 26, 27, 28, 29, 30, 31, 32), \
    GROUP(0x5F04, 13, "Scope signals"), \
    SCOPE_SIGNAL(1, "Following error", SIGNAL_FOLLOWING_ERROR, &unit_rev), \
    SCOPE_SIGNAL(2, "Velocity", SIGNAL_ACTUAL_VELOCITY, &unit_rpm), \
    SCOPE_SIGNAL(3, "Velocity demand", SIGNAL_DEMAND_VELOCITY, &unit_rpm), \
    SCOPE_SIGNAL(4, "Velocity loop command", SIGNAL_VELOCITY_COMMAND, &unit_rpm), \
    SCOPE_SIGNAL(5, "Torque", SIGNAL_ACTUAL_TORQUE, &unit_nm), \
    SCOPE_SIGNAL(6, "Torque demand", SIGNAL_DEMAND_TORQUE, &unit_nm), \
    SCOPE_SIGNAL(7, "Current q", SIGNAL_ACTUAL_CURRENT, &unit_amp), \
    SCOPE_SIGNAL(8, "Current q demand", SIGNAL_DEMAND_CURRENT, &unit_amp), \
    SCOPE_SIGNAL(9, "Current d", SIGNAL_CURRENT_D, &unit_amp), \
    SCOPE_SIGNAL(10, "Velocity integrator", SIGNAL_INTEGRATOR_CURRENT, &unit_amp), \
    SCOPE_SIGNAL(11, "Voltage d", SIGNAL_VOLTAGE_D, &unit_volt), \
    SCOPE_SIGNAL(12, "Voltage q", SIGNAL_VOLTAGE_Q, &unit_volt), \
    SCOPE_SIGNAL(13, "Link voltage", SIGNAL_LINK_VOLTAGE, &unit_volt)
/* clang-format on */
