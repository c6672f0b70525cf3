/* The objects of jogging, simulated terminals, the panel, the task table and the servo's options, 5F40h to 5F54h, which
 * are the same on every model that has them. */
#pragma once

#include "drive/service/machine.h"
#include "drive/service/panel.h"
#include "models/rows.h"

/* clang-format off */
#define JOG_CHOICE(state) {state, JOG_REQUEST(state)}
static const Unit jog_requests = CHOICES(BASE_CHOICE, JOG_CHOICE(JOG_OFF), JOG_CHOICE(JOG_HOLD), JOG_CHOICE(JOG_FORWARD),
                                         JOG_CHOICE(JOG_BACKWARD), JOG_CHOICE(JOG_SHUTTLE));
static const Unit machine_millivolt = {"mV", BASE_CORE, 0.001F};

#define TASK_ROW(index, sub, type, signal, unit) {index, sub, type, RWS, "Entry " #sub, {0}, signal, unit, .element = (sub) - 1}
#define TASK_ROWS_8(index, a, b, c, d, e, f, g, h, ...) \
    TASK_ROW(index, a, __VA_ARGS__), TASK_ROW(index, b, __VA_ARGS__), TASK_ROW(index, c, __VA_ARGS__), \
    TASK_ROW(index, d, __VA_ARGS__), TASK_ROW(index, e, __VA_ARGS__), TASK_ROW(index, f, __VA_ARGS__), \
    TASK_ROW(index, g, __VA_ARGS__), TASK_ROW(index, h, __VA_ARGS__)
#define TASK_ARRAY(index, name, ...) \
    GROUP(index, TASKS, name), TASK_ROWS_8(index, 1, 2, 3, 4, 5, 6, 7, 8, __VA_ARGS__), \
    TASK_ROWS_8(index, 9, 10, 11, 12, 13, 14, 15, 16, __VA_ARGS__), \
    TASK_ROWS_8(index, 17, 18, 19, 20, 21, 22, 23, 24, __VA_ARGS__), \
    TASK_ROWS_8(index, 25, 26, 27, 28, 29, 30, 31, 32, __VA_ARGS__)

/* The commands are RX and not saved, so Modbus may not give them while a fieldbus master is present. */
#define MACHINE_ROWS \
    GROUP(0x5F40, 6, "Jog"), \
    {0x5F40, 1, TYPE_U8, RW | RX, "Leave (0), hold (1), forward (2), backward (3) or shuttle (4)", {0}, SIGNAL_JOG_REQUEST, &jog_requests}, \
    {0x5F40, 2, TYPE_I32, RW, "Point 1", {0}, SIGNAL_JOG_POINT, &unit_position}, \
    {0x5F40, 3, TYPE_I32, RW, "Point 2", {0}, SIGNAL_JOG_POINT, &unit_position, .element = 1}, \
    {0x5F40, 4, TYPE_U16, RW, "Pause at each point", {200}, SIGNAL_JOG_PAUSE, &unit_ms}, \
    {0x5F40, 5, TYPE_U16, RW, "Dead-man time, or 0 for none", {1000}, SIGNAL_JOG_DEAD_MAN, &unit_ms}, \
    {0x5F40, 6, TYPE_U8, RO | TX, "State", {0}, SIGNAL_JOG_STATE}, \
    GROUP(0x5F41, 7, "Simulated terminals"), \
    {0x5F41, 1, TYPE_U8, RW | RX, "Simulated inputs", {0}, SIGNAL_SIMULATED_INPUT_MASK}, \
    {0x5F41, 2, TYPE_U8, RW | RX, "Levels of simulated inputs", {0}, SIGNAL_SIMULATED_INPUTS}, \
    {0x5F41, 3, TYPE_U8, RW | RX, "Simulated outputs", {0}, SIGNAL_SIMULATED_OUTPUT_MASK}, \
    {0x5F41, 4, TYPE_U8, RW | RX, "Levels of simulated outputs", {0}, SIGNAL_SIMULATED_OUTPUTS}, \
    {0x5F41, 5, TYPE_U8, RO | TX, "Active inputs", {0}, SIGNAL_ACTIVE_INPUT_PINS}, \
    {0x5F41, 6, TYPE_U8, RO | TX, "Conducting outputs", {0}, SIGNAL_OUTPUT_PINS}, \
    {0x5F41, 7, TYPE_U8, RO | TX, "Real levels of the inputs", {0}, SIGNAL_REAL_INPUT_PINS}, \
    GROUP(PANEL_INDEX, 6, "Panel"), \
    {PANEL_INDEX, 1, TYPE_U8, RW, "Press Mode (1), Up (2), Down (4), Shift (8), Set (16), long (32)", {0}, SIGNAL_MODEL, RANGE(0, 63)}, \
    {PANEL_INDEX, 2, TYPE_U32, RO, "Text of digits 1 to 4", {0}, SIGNAL_MODEL, .element = PANEL_TEXT}, \
    {PANEL_INDEX, 3, TYPE_U32, RO, "Text of digits 5 and 6", {0}, SIGNAL_MODEL, .element = PANEL_TEXT_END}, \
    {PANEL_INDEX, 4, TYPE_U32, RO, "Segments of digits 1 to 4", {0}, SIGNAL_MODEL, .element = PANEL_SEGMENTS}, \
    {PANEL_INDEX, 5, TYPE_U32, RO, "Segments of digits 5 and 6", {0}, SIGNAL_MODEL, .element = PANEL_SEGMENTS_END}, \
    {PANEL_INDEX, 6, TYPE_U8, RO, "Blinking digits", {0}, SIGNAL_MODEL, .element = PANEL_BLINKING}, \
    GROUP(0x5F43, 5, "Task table"), \
    {0x5F43, 1, TYPE_U8, RW | RX, "Start (1), finish (2), stop (3), pause (4) or resume (5)", {0}, SIGNAL_TASK_COMMAND, RANGE(0, TASKS_RESUME)}, \
    {0x5F43, 2, TYPE_U8, RW | RX, "Chosen task", {0}, SIGNAL_CHOSEN_TASK, RANGE(0, TASKS - 1)}, \
    {0x5F43, 3, TYPE_U8, RO | TX, "State", {0}, SIGNAL_TASKS_STATE}, \
    {0x5F43, 4, TYPE_U8, RO | TX, "Current task", {0}, SIGNAL_CURRENT_TASK}, \
    {0x5F43, 5, TYPE_U16, RO | TX, "Runs left of the chosen task", {0}, SIGNAL_TASK_RUNS_LEFT}, \
    GROUP(0x5F44, 10, "Pulse and analogue commands"), \
    {0x5F44, 1, TYPE_U8, RWS | DISABLED, "Mode 1 follows the pulses", {0}, SIGNAL_FOLLOWS_PULSES, RANGE(0, 1)}, \
    {0x5F44, 2, TYPE_U8, RWS | DISABLED, "Mode 4 follows the voltage", {0}, SIGNAL_ANALOGUE_TORQUE, RANGE(0, 1)}, \
    {0x5F44, 3, TYPE_I16, RWS, "Speed at 10 V", {3000}, SIGNAL_FULL_SCALE_SPEED, &unit_rpm}, \
    {0x5F44, 4, TYPE_I16, RWS, "Torque at 10 V", {1000}, SIGNAL_FULL_SCALE_TORQUE, &unit_rated_torque_permille}, \
    {0x5F44, 5, TYPE_I16, RWS, "Offset", {0}, SIGNAL_ANALOGUE_OFFSET, &machine_millivolt, RANGE(-10000, 10000)}, \
    {0x5F44, 6, TYPE_U16, RWS, "Dead band", {10}, SIGNAL_ANALOGUE_DEAD_BAND, &machine_millivolt, RANGE(0, 5000)}, \
    {0x5F44, 7, TYPE_U16, RWS, "Filter", {5}, SIGNAL_COMMAND_INPUT_FILTER, &unit_ms, RANGE(0, 1000)}, \
    {0x5F44, 8, TYPE_U32, RWS, "Highest pulse rate", {1000000}, SIGNAL_MAX_PULSE_RATE, &unit_hz}, \
    {0x5F44, 9, TYPE_I16, RO | TX, "Voltage", {0}, SIGNAL_ANALOGUE_INPUT, &machine_millivolt}, \
    {0x5F44, 10, TYPE_I32, RO | TX, "Pulse rate", {0}, SIGNAL_PULSE_RATE, &unit_hz}, \
    GROUP(0x5F45, 7, "Option port"), \
    {0x5F45, 1, TYPE_U8, RWS | RESTART, "Unused (0), encoder output (1) or second encoder (2)", {0}, SIGNAL_PORT_USE, RANGE(0, PORT_LOAD_ENCODER)}, \
    {0x5F45, 2, TYPE_I32, RWS | RESTART, "Second encoder's counts a motor turn", {0}, SIGNAL_LOAD_ENCODER_COUNTS, &unit_counts, RANGE(-(1 << 30), 1 << 30)}, \
    {0x5F45, 3, TYPE_U32, RWS, "Counts between its index marks, or 0", {0}, SIGNAL_LOAD_INDEX_SPACING, &unit_counts, RANGE(0, 1 << 30)}, \
    {0x5F45, 4, TYPE_U16, RWS, "Bandwidth of its correction", {10}, SIGNAL_LOAD_BLEND, &unit_hz, RANGE(1, 2500)}, \
    {0x5F45, 5, TYPE_I32, RO | TX, "Deviation of the load", {0}, SIGNAL_LOAD_DEVIATION, &unit_distance}, \
    {0x5F45, 6, TYPE_I32, RO | TX, "Edges put out", {0}, SIGNAL_DIVIDER_COUNT}, \
    {0x5F45, 7, TYPE_U8, RO | TX, "Lines A (1), B (2) and Z (4)", {0}, SIGNAL_DIVIDER_LINES}, \
    GROUP(0x5F46, 2, "Homing extras"), \
    {0x5F46, 1, TYPE_U8, RWS, "Zone after the switch with no index", {0}, SIGNAL_HOMING_MASK_ZONE, &unit_percent, RANGE(0, 99)}, \
    {0x5F46, 2, TYPE_U8, RWS, "Home as a stepper", {0}, SIGNAL_LOCK_WHILE_HOMING, RANGE(0, 1)}

#define TASK_TABLE_ROWS(position_unit) \
    TASK_ARRAY(0x5F50, "Task positions", TYPE_I32, SIGNAL_TASK_POSITION, position_unit), \
    TASK_ARRAY(0x5F51, "Task speeds and ramp numbers", TYPE_U32, SIGNAL_TASK_MOTION, NULL), \
    TASK_ARRAY(0x5F52, "Task delays", TYPE_U32, SIGNAL_TASK_DELAY, &unit_ms), \
    TASK_ARRAY(0x5F53, "Task control registers and loops", TYPE_U32, SIGNAL_TASK_FLOW, NULL), \
    GROUP(0x5F54, TASK_RAMPS, "Task ramps"), \
    TASK_ROWS_8(0x5F54, 1, 2, 3, 4, 5, 6, 7, 8, TYPE_U32, SIGNAL_TASK_RAMP, NULL)

/* For a panel's menu. */
#define TASK_TABLE_ITEMS \
    ITEM_TASK_POSITION | 0x5F5001, ITEM_TASK_SPEED | 0x5F5101, ITEM_TASK_DELAY | 0x5F5201, ITEM_TASK_RAMPS | 0x5F5101, \
    ITEM_TASK_CONTROL | 0x5F5301, ITEM_TASK_LOOPS | 0x5F5301, ITEM_ACCELERATION | 0x5F5401, ITEM_DECELERATION | 0x5F5401, \
    ITEM_RUNS_LEFT | 0x5F5301
#define MENU_GROUP(...) {(const uint32_t[]){__VA_ARGS__}, COUNT_OF(((const uint32_t[]){__VA_ARGS__}))}
/* clang-format on */
