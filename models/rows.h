/* Shorthand for object tables. A row is
 *     {index, sub, type, flags, name, {default}, signal, unit, RANGE(min, max), .element = n}
 * and may stop after any of these; one without a signal is stored-only. Rows are sorted by address. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/dictionary/units.h"
#include "drive/model.h"

enum {
    RO = OBJECT_READ,
    WO = OBJECT_WRITE,
    RW = OBJECT_READ | OBJECT_WRITE,
    RWS = RW | OBJECT_SAVED,
    RX = OBJECT_RX,
    TX = OBJECT_TX,
    RESTART = OBJECT_AT_RESTART,
    DISABLED = OBJECT_WHEN_DISABLED,
    ASSUMED = OBJECT_ASSUMED,
};

/* Not a registered id. It stands in where a manual gives no vendor id; a product needs its own from the ETG. */
#define PLACEHOLDER_VENDOR_ID 0x0D402000

/* clang-format off */
#define RANGE(lowest, highest) .range = &(const ObjectRange){{.i = (lowest)}, {.i = (highest)}}
#define REAL_RANGE(lowest, highest) .range = &(const ObjectRange){{.f = (lowest)}, {.f = (highest)}}
#define GROUP(index, last_sub, name) {index, 0, TYPE_U8, RO | OBJECT_GROUP, name, {last_sub}, SIGNAL_CONSTANT}
#define TEXT(index, flags, name, value) {index, 0, TYPE_STRING, flags, name, {0}, SIGNAL_CONSTANT, .text = (value)}

#define CHOICES(base, ...) \
    {"", base, 1, (const Choice[]){__VA_ARGS__}, COUNT_OF(((const Choice[]){__VA_ARGS__}))}
#define SAME(value) {value, value}

/* The mapping objects take their entries as a list, which is padded with empty ones. */
#define PDO_COUNT(index, name, count) {index, 0, TYPE_U8, RW | OBJECT_GROUP, name, {count}, SIGNAL_PDO_MAPPING}
#define PDO_ENTRY(index, sub, value) {index, sub, TYPE_U32, RW, "Mapped object " #sub, {value}, SIGNAL_PDO_MAPPING}
#define PDO_ENTRIES_8(index, a, b, c, d, e, f, g, h, ...) \
    PDO_ENTRY(index, 1, a), PDO_ENTRY(index, 2, b), PDO_ENTRY(index, 3, c), PDO_ENTRY(index, 4, d), \
    PDO_ENTRY(index, 5, e), PDO_ENTRY(index, 6, f), PDO_ENTRY(index, 7, g), PDO_ENTRY(index, 8, h)
#define PDO_ENTRIES_12(index, a, b, c, d, e, f, g, h, i, j, k, l, ...) \
    PDO_ENTRIES_8(index, a, b, c, d, e, f, g, h, 0), \
    PDO_ENTRY(index, 9, i), PDO_ENTRY(index, 10, j), PDO_ENTRY(index, 11, k), PDO_ENTRY(index, 12, l)
#define PDO_OF_8(index, name, count, ...) \
    PDO_COUNT(index, name, count), PDO_ENTRIES_8(index, __VA_ARGS__, 0, 0, 0, 0, 0, 0, 0, 0)
#define PDO_OF_12(index, name, count, ...) \
    PDO_COUNT(index, name, count), PDO_ENTRIES_12(index, __VA_ARGS__, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)

#define PDO_ASSIGNED(index, sub, value) {index, sub, TYPE_U16, RW, "Assigned PDO " #sub, {value}, SIGNAL_PDO_ASSIGNMENT}
#define PDO_ASSIGNMENT_OF_4(index, name, first) \
    {index, 0, TYPE_U8, RW | OBJECT_GROUP, name, {1}, SIGNAL_PDO_ASSIGNMENT}, \
    PDO_ASSIGNED(index, 1, first), PDO_ASSIGNED(index, 2, 0), PDO_ASSIGNED(index, 3, 0), PDO_ASSIGNED(index, 4, 0)

#define IDENTITY(flags, vendor, product, revision, serial) \
    GROUP(0x1018, 4, "Identity"), \
    {0x1018, 1, TYPE_U32, flags, "Vendor id", {vendor}, SIGNAL_CONSTANT}, \
    {0x1018, 2, TYPE_U32, flags, "Product code", {product}, SIGNAL_CONSTANT}, \
    {0x1018, 3, TYPE_U32, flags, "Revision", {revision}, SIGNAL_CONSTANT}, \
    {0x1018, 4, TYPE_U32, flags, "Serial number", {serial}, SIGNAL_CONSTANT}

#define SYNC_MANAGER_TYPES \
    GROUP(0x1C00, 4, "Sync manager types"), \
    {0x1C00, 1, TYPE_U8, RO, "Mailbox out", {1}, SIGNAL_CONSTANT}, \
    {0x1C00, 2, TYPE_U8, RO, "Mailbox in", {2}, SIGNAL_CONSTANT}, \
    {0x1C00, 3, TYPE_U8, RO, "Outputs", {3}, SIGNAL_CONSTANT}, \
    {0x1C00, 4, TYPE_U8, RO, "Inputs", {4}, SIGNAL_CONSTANT}

/* 1C32h or 1C33h. Types 0x0007 are free run, the sync manager's event and SYNC0. */
#define SYNC_PARAMETERS(index, name, extras, min_cycle_ns) \
    GROUP(index, 0x20, name), \
    {index, 0x01, TYPE_U16, RW, "Synchronisation type", {0}, SIGNAL_SYNC_TYPE, .element = (index) - 0x1C32}, \
    {index, 0x02, TYPE_U32, RW, "Cycle time", {0}, SIGNAL_SYNC_CYCLE, &unit_ns, .element = (index) - 0x1C32}, \
    {index, 0x04, TYPE_U16, RO | (extras), "Supported types", {0x0007}, SIGNAL_CONSTANT}, \
    {index, 0x05, TYPE_U32, RO, "Minimum cycle time", {min_cycle_ns}, SIGNAL_CONSTANT, &unit_ns}, \
    {index, 0x0A, TYPE_U32, RO | (extras), "SYNC0 cycle time", {0}, SIGNAL_SYNC0_CYCLE, &unit_ns, .element = (index) - 0x1C32}, \
    {index, 0x0B, TYPE_U16, RO | (extras), "Missed events", {0}, SIGNAL_SYNC_MISSED, .element = (index) - 0x1C32}, \
    {index, 0x0C, TYPE_U16, RO | (extras), "Cycle overruns", {0}, SIGNAL_SYNC_OVERRUNS, .element = (index) - 0x1C32}, \
    {index, 0x20, TYPE_BOOL, RO | (extras), "Sync error", {0}, SIGNAL_SYNC_ERROR, .element = (index) - 0x1C32}

/* An array with one row for each of eight pins or records. ROW(index, sub, value) makes the rows. */
#define ARRAY_OF_8(ROW, index, name, a, b, c, d, e, f, g, h) \
    GROUP(index, 8, name), ROW(index, 1, a), ROW(index, 2, b), ROW(index, 3, c), ROW(index, 4, d), \
    ROW(index, 5, e), ROW(index, 6, f), ROW(index, 7, g), ROW(index, 8, h)
#define ARRAY_OF_8_ALIKE(ROW, index, name, x) ARRAY_OF_8(ROW, index, name, x, x, x, x, x, x, x, x)

/* The four objects in a row that show one fact of each probe edge. */
#define PROBE_ROWS(first_index, type, what, signal, unit) \
    {(first_index) + 0, 0, type, RO | TX, "Probe 1 rising edge " what, {0}, signal, unit, .element = PROBE_1_RISING}, \
    {(first_index) + 1, 0, type, RO | TX, "Probe 1 falling edge " what, {0}, signal, unit, .element = PROBE_1_FALLING}, \
    {(first_index) + 2, 0, type, RO | TX, "Probe 2 rising edge " what, {0}, signal, unit, .element = PROBE_2_RISING}, \
    {(first_index) + 3, 0, type, RO | TX, "Probe 2 falling edge " what, {0}, signal, unit, .element = PROBE_2_FALLING}

#define SWITCH_HOMING_METHODS \
    SAME(1), SAME(2), SAME(3), SAME(4), SAME(5), SAME(6), SAME(7), SAME(8), SAME(9), SAME(10), SAME(11), SAME(12), \
    SAME(13), SAME(14), SAME(17), SAME(18), SAME(19), SAME(20), SAME(21), SAME(22), SAME(23), SAME(24), SAME(25), \
    SAME(26), SAME(27), SAME(28), SAME(29), SAME(30)
/* clang-format on */

/* The bits of 1001h. */
enum {
    ERROR_CURRENT = 0x02,
    ERROR_VOLTAGE = 0x04,
    ERROR_HEAT = 0x08,
    ERROR_BUS = 0x10,
    ERROR_PROFILE = 0x20,
    ERROR_VENDOR = 0x80
};
