/* The rows that the CANopen stack acts on, in the shorthand of rows.h. `flags` is RWS, or RW where nothing is saved. */
#pragma once

#include "drive/bus/canopen/protocol.h"
#include "drive/bus/canopen/traits.h"
#include "models/rows.h"

static const Unit unit_100_us = {"100 us", BASE_CORE, 1};
static const Unit unit_microsecond = {"us", BASE_CORE, 1};

/* clang-format off */
#define NODE_ID_PLUS(base) (COB_PLUS_NODE_ID | (base))

#define SYNC_COB_ID(flags) {0x1005, 0, TYPE_U32, flags, "SYNC COB-ID", {CAN_ID_SYNC}, SIGNAL_BUS_SETTING}
#define SYNC_PERIOD(flags) {0x1006, 0, TYPE_U32, flags, "Communication cycle period", {0}, SIGNAL_BUS_SETTING, &unit_microsecond}
#define LIFE_GUARDING(flags) \
    {0x100C, 0, TYPE_U16, flags, "Guard time", {0}, SIGNAL_BUS_SETTING, &unit_ms}, \
    {0x100D, 0, TYPE_U8, flags, "Life time factor", {0}, SIGNAL_BUS_SETTING}
#define EMERGENCY_COB_ID(flags) {0x1014, 0, TYPE_U32, flags, "Emergency COB-ID", {NODE_ID_PLUS(CAN_ID_EMERGENCY)}, SIGNAL_COB_ID}
#define EMERGENCY_INHIBIT(flags) {0x1015, 0, TYPE_U16, flags, "Emergency inhibit time", {0}, SIGNAL_BUS_SETTING, &unit_100_us}
#define HEARTBEAT_CONSUMER(flags, sub) {0x1016, sub, TYPE_U32, flags, "Node and time " #sub, {0}, SIGNAL_BUS_SETTING}
#define HEARTBEAT_CONSUMERS_4(flags) \
    GROUP(0x1016, 4, "Consumer heartbeat time"), HEARTBEAT_CONSUMER(flags, 1), HEARTBEAT_CONSUMER(flags, 2), \
    HEARTBEAT_CONSUMER(flags, 3), HEARTBEAT_CONSUMER(flags, 4)
#define HEARTBEAT_PRODUCER(flags, unit) {0x1017, 0, TYPE_U16, flags, "Producer heartbeat time", {0}, SIGNAL_BUS_SETTING, unit}
#define SYNC_OVERFLOW(flags) \
    {0x1019, 0, TYPE_U8, flags, "SYNC counter overflow", {0}, SIGNAL_BUS_SETTING, RANGE(0, PDO_TYPE_LAST_CYCLIC)}
#define ERROR_BEHAVIOUR(flags) \
    GROUP(0x1029, 1, "Error behaviour"), {0x1029, 1, TYPE_U8, flags, "Communication error", {0}, SIGNAL_BUS_SETTING, RANGE(0, 2)}
#define SDO_SERVER \
    GROUP(0x1200, 2, "SDO server"), \
    {0x1200, 1, TYPE_U32, RO, "Request COB-ID", {NODE_ID_PLUS(CAN_ID_SDO_REQUEST)}, SIGNAL_COB_ID}, \
    {0x1200, 2, TYPE_U32, RO, "Reply COB-ID", {NODE_ID_PLUS(CAN_ID_SDO_REPLY)}, SIGNAL_COB_ID}

/* `cob_id` is added to the node id. */
#define PDO_COB_ID(index, flags, cob_id) {index, 1, TYPE_U32, flags, "COB-ID", {NODE_ID_PLUS(cob_id)}, SIGNAL_COB_ID}
#define PDO_TYPE(index, flags, type) {index, 2, TYPE_U8, flags, "Transmission type", {type}, SIGNAL_BUS_SETTING}
#define PDO_INHIBIT(index, flags, time) {index, 3, TYPE_U16, flags, "Inhibit time", {time}, SIGNAL_BUS_SETTING, &unit_100_us}
#define PDO_TIMER(index, flags, time, unit) {index, 5, TYPE_U16, flags, "Event timer", {time}, SIGNAL_BUS_SETTING, unit}
#define RPDO_PARAMETERS(index, flags, name, cob_id, type) \
    GROUP(index, 5, name), PDO_COB_ID(index, flags, cob_id), PDO_TYPE(index, flags, type), PDO_TIMER(index, flags, 0, &unit_ms)
#define TPDO_PARAMETERS(index, flags, name, cob_id, type, timer_ms) \
    GROUP(index, 6, name), PDO_COB_ID(index, flags, cob_id), PDO_TYPE(index, flags, type), PDO_INHIBIT(index, flags, 0), \
    PDO_TIMER(index, flags, timer_ms, &unit_ms), \
    {index, 6, TYPE_U8, flags, "SYNC start value", {0}, SIGNAL_BUS_SETTING, RANGE(0, PDO_TYPE_LAST_CYCLIC)}

/* The mapping objects take their entries as a list, which is padded with empty ones. */
#define MAPPING_ENTRY(index, flags, sub, value) {index, sub, TYPE_U32, flags, "Mapped object " #sub, {value}, SIGNAL_PDO_MAPPING}
#define MAPPING_ROWS_4(index, flags, name, count, a, b, c, d, ...) \
    {index, 0, TYPE_U8, (flags) | OBJECT_GROUP, name, {count}, SIGNAL_PDO_MAPPING}, MAPPING_ENTRY(index, flags, 1, a), \
    MAPPING_ENTRY(index, flags, 2, b), MAPPING_ENTRY(index, flags, 3, c), MAPPING_ENTRY(index, flags, 4, d)
#define MAPPING_ROWS_8(index, flags, name, count, a, b, c, d, e, f, g, h, ...) \
    MAPPING_ROWS_4(index, flags, name, count, a, b, c, d, 0), MAPPING_ENTRY(index, flags, 5, e), \
    MAPPING_ENTRY(index, flags, 6, f), MAPPING_ENTRY(index, flags, 7, g), MAPPING_ENTRY(index, flags, 8, h)
#define MAPPING_OF_4(index, flags, name, count, ...) MAPPING_ROWS_4(index, flags, name, count, __VA_ARGS__, 0, 0, 0, 0)
#define MAPPING_OF_8(index, flags, name, count, ...) MAPPING_ROWS_8(index, flags, name, count, __VA_ARGS__, 0, 0, 0, 0, 0, 0, 0, 0)
/* clang-format on */
