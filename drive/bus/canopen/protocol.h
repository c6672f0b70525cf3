/* The numbers of CiA 301. */
#pragma once

#include <stdint.h>

enum { CANOPEN_MAX_NODE_ID = 127, CAN_DATA_BYTES = 8 };

/* As a heartbeat shows them. */
typedef enum { NMT_INITIALISING = 0, NMT_STOPPED = 4, NMT_OPERATIONAL = 5, NMT_PRE_OPERATIONAL = 127 } NmtState;

typedef enum {
    NMT_START = 0x01,
    NMT_STOP = 0x02,
    NMT_ENTER_PRE_OPERATIONAL = 0x80,
    NMT_RESET_NODE = 0x81,
    NMT_RESET_COMMUNICATION = 0x82,
} NmtCommand;

/* The predefined connection set. All but the first two add the node id. */
enum {
    CAN_ID_NMT = 0x000,
    CAN_ID_SYNC = 0x080,
    CAN_ID_EMERGENCY = 0x080,
    CAN_ID_TPDO = 0x180,
    CAN_ID_RPDO = 0x200,
    CAN_ID_PDO_STEP = 0x100,
    CAN_ID_SDO_REPLY = 0x580,
    CAN_ID_SDO_REQUEST = 0x600,
    CAN_ID_HEARTBEAT = 0x700,
};

#define COB_INVALID 0x80000000U
#define COB_NO_REMOTE 0x40000000U     /* of a TPDO */
#define COB_SYNC_PRODUCER 0x40000000U /* of 1005h */
#define COB_EXTENDED 0x20000000U
#define COB_EXTENDED_ID 0x1FFFFFFFU
#define COB_BASE_ID 0x7FFU

enum {
    INDEX_SYNC_ID = 0x1005,
    INDEX_SYNC_PERIOD = 0x1006,
    INDEX_GUARD_TIME = 0x100C,
    INDEX_LIFE_TIME_FACTOR = 0x100D,
    INDEX_EMERGENCY_ID = 0x1014,
    INDEX_EMERGENCY_INHIBIT = 0x1015,
    INDEX_HEARTBEAT_CONSUMERS = 0x1016,
    INDEX_HEARTBEAT_TIME = 0x1017,
    INDEX_SYNC_OVERFLOW = 0x1019,
    INDEX_ERROR_BEHAVIOUR = 0x1029,
    INDEX_RPDO = 0x1400,
    INDEX_TPDO = 0x1800,
    INDEX_PDO_TO_MAPPING = 0x200,
    INDEX_FIRST_COMMUNICATION = 0x1000,
    INDEX_LAST_COMMUNICATION = 0x1FFF,
};

/* The predefined id of one of the first four PDOs each way, by its communication parameter. Add the node id. */
static inline uint32_t predefined_pdo_id(unsigned index) {
    return index < INDEX_TPDO ? CAN_ID_RPDO + CAN_ID_PDO_STEP * (index - INDEX_RPDO)
                              : CAN_ID_TPDO + CAN_ID_PDO_STEP * (index - INDEX_TPDO);
}

enum { PDO_SUB_ID = 1, PDO_SUB_TYPE = 2, PDO_SUB_INHIBIT = 3, PDO_SUB_TIMER = 5, PDO_SUB_SYNC_START = 6 };

/* Transmission types. Those from 1 to the last cyclic one count SYNCs. */
enum {
    PDO_TYPE_ACYCLIC = 0,
    PDO_TYPE_LAST_CYCLIC = 240,
    PDO_TYPE_REMOTE_SAMPLED = 252,
    PDO_TYPE_REMOTE = 253,
    PDO_TYPE_VENDOR_EVENT = 254,
    PDO_TYPE_PROFILE_EVENT = 255,
};

typedef enum {
    EMERGENCY_GONE = 0,
    EMERGENCY_ERROR_CONTROL = 0x8130,
    EMERGENCY_PDO_TOO_SHORT = 0x8210,
    EMERGENCY_PDO_TOO_LONG = 0x8220,
    EMERGENCY_SYNC_LENGTH = 0x8240,
    EMERGENCY_RPDO_TIMEOUT = 0x8250,
} EmergencyCode;

/* What a frame is to one node. */
typedef enum {
    TRAFFIC_NONE, /* it would be ignored */
    TRAFFIC_NMT,  /* a command, to this node or to all */
    TRAFFIC_SYNC,
    TRAFFIC_SDO,
    TRAFFIC_RPDO,
    TRAFFIC_TPDO_REQUEST,
    TRAFFIC_GUARDING,
    TRAFFIC_HEARTBEAT, /* of a node that this one watches */
} Traffic;
