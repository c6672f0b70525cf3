/* What passes between the core and whichever bus stack serves it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct Drive Drive;

typedef enum {
    BUS_DOWN,        /* INIT, BOOT */
    BUS_CONFIGURING, /* PRE-OP: the only state in which PDOs may be remapped */
    BUS_MONITORING,  /* SAFE-OP */
    BUS_OPERATIONAL,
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
    SyncStatus sync[2];  /* outputs, inputs */
    uint64_t time_ns;    /* the bus's shared clock... */
    uint32_t time_ticks; /* ...when Drive.ticks was this; both stay 0 if there is none */
    Emergency emergencies[EMERGENCY_QUEUE];
    uint8_t emergency_first, emergency_count;
} BusLink;

/* `lost` says that the master did not ask for the change: a watchdog or the synchronisation failed. Takes the lock. */
void drive_set_bus_state(Drive *drive, BusState state, bool lost);
/* Under the lock, after each cycle's outputs have been put. `cycle_ns` is the SYNC0 period, or 0 if there is none. */
void drive_outputs_received(Drive *drive, uint32_t cycle_ns);
/* Takes the oldest emergency message, if one waits. Takes the lock. */
bool drive_next_emergency(Drive *drive, Emergency *emergency);
/* Interrupt, or under the lock. A full queue drops its oldest. */
void drive_queue_emergency(Drive *drive, Emergency emergency);
