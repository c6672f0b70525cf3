/* Carries frames between the links and the rig, and on the real clock moves the rig's time. */
#pragma once

#include "host/can/links.h"
#include "host/inject/delay_line.h"
#include "host/link/serial_link.h"
#include "host/network/port.h"
#include "host/run/metronome.h"
#include "host/run/pace.h"
#include "sim/rig/rig.h"

enum { MAX_FRAME_BYTES = 2 * 1024 + 32 }; /* all that EtherCAT's 11-bit length can describe, with the headers */

typedef struct {
    Rig *rig;
    const Port *port;
    CanLinks *can;
    SerialLink *serial;
    DelayLine delays;  /* every reply passes it; call pump_run when its timer is readable */
    uint64_t start_ns; /* CLOCK_MONOTONIC at the rig's time 0, plus the time that was given up */
    Metronome metronome;
    Pace pace;
    bool told_too_slow;
    /* A frame of each bus waits here while the drives catch up with it. */
    uint8_t frame[MAX_FRAME_BYTES];
    size_t frame_bytes;
    uint64_t frame_ns;
    CanFrame can_frame;
    bool can_frame_waits;
    uint64_t can_frame_ns;
} Pump;

/* The pump must not move afterwards. Close it whatever this returns; one that is all zero may be closed too. */
bool pump_open(Pump *pump, Rig *rig, const Port *port, CanLinks *can, SerialLink *serial, Failure *failure);
void pump_close(Pump *pump);

/* Why the caller is awake. */
typedef struct {
    bool beat;   /* the metronome's timer is readable */
    bool called; /* something else is */
    bool busy;   /* work was left from the last turn */
} Waking;

/* Does a bounded piece of the work, so that the caller stays awake to signals. True if more is waiting. */
bool pump_run(Pump *pump, Waking waking);
/* The longest stretch of simulated time to run between two looks at signals and sockets. */
uint64_t pump_slice_ns(const Rig *rig);
