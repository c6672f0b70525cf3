/* What passes between the core and whichever bus stack serves it. */
#pragma once

#include "drive/dictionary/object.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct Drive Drive;

typedef enum {
    BUS_DOWN,        /* INIT, BOOT */
    BUS_CONFIGURING, /* PRE-OP: the only state in which PDOs may be remapped */
    BUS_MONITORING,  /* SAFE-OP */
    BUS_OPERATIONAL, /* on CANopen also Pre-operational, where SDOs command the drive */
} BusState;

/* One of 1C32h and 1C33h. The stack fills it in, and objects are bound to the fields. */
typedef struct {
    uint16_t type; /* 0 free run, 1 sync manager, 2 SYNC0 */
    uint32_t cycle_ns, sync0_cycle_ns;
    uint16_t missed_events, overruns;
    bool error;
} SyncStatus;

typedef struct {
    uint16_t code; /* 0 when the last fault has been reset */
    uint8_t error_register;
    uint8_t axis; /* counts from 0 */
} Emergency;

enum { EMERGENCY_QUEUE = 8 };

typedef struct {
    uint8_t state;       /* BusState */
    bool lost;           /* the state fell without the master asking */
    bool out_of_sync;    /* with `lost`: the synchronisation failed, and not a watchdog */
    SyncStatus sync[2];  /* outputs, inputs */
    uint64_t time_ns;    /* the bus's shared clock... */
    uint32_t time_ticks; /* ...when Drive.ticks was this; both stay 0 if there is none */
    Emergency emergencies[EMERGENCY_QUEUE];
    uint8_t emergency_first, emergency_count;

    /* For a stack with settings of its own: rows bound to SIGNAL_BUS_SETTING, SIGNAL_COB_ID or SIGNAL_PDO_MAPPING. */
    Abort (*check_setting)(const Drive *drive, const Object *object,
                           ObjectValue *value); /* may change how it is held */
    bool settings_changed;                      /* the stack clears it */
    uint8_t node_id;
    uint8_t error_register; /* the stack's own bits of 1001h */
} BusLink;

/* Marks a COB-ID that is held without the node id, so that it follows a change of that, even once it is saved. No
 * 11-bit COB-ID has the bit, and a 29-bit one has bit 29 too. */
#define COB_PLUS_NODE_ID 0x10000000U

static inline bool cob_id_follows_node(uint32_t held) {
    return (held & (COB_PLUS_NODE_ID << 1 | COB_PLUS_NODE_ID)) == COB_PLUS_NODE_ID;
}

static inline uint32_t cob_id_for_node(uint32_t held, uint8_t node_id) {
    return cob_id_follows_node(held) ? held - COB_PLUS_NODE_ID + node_id : held;
}

/* `lost` says that the master did not ask for the change: a watchdog or the synchronisation failed. Takes the lock. */
void drive_set_bus_state(Drive *drive, BusState state, bool lost);
/* Under the lock, after each cycle's outputs have been put. `cycle_ns` is the SYNC0 period, or 0 if there is none. */
void drive_outputs_received(Drive *drive, uint32_t cycle_ns);
/* Takes the oldest emergency message, if one waits. Takes the lock. */
bool drive_next_emergency(Drive *drive, Emergency *emergency);
/* Interrupt, or under the lock. A full queue drops its oldest. */
void drive_queue_emergency(Drive *drive, Emergency emergency);
