/* Drives on an EtherCAT line and a CAN bus, under one simulated clock. It calls no operating system: the caller brings
 * frames and time. */
#pragma once

#include "sim/esc/line.h"
#include "sim/rig/can_segment.h"
#include "sim/rig/injection.h"
#include "sim/rig/tap.h"
#include "sim/rig/timers.h"

typedef struct {
    const Model *const *models; /* in bus order; each must outlive the rig. Those on CAN are among the first 127 */
    size_t count;
    uint64_t seed;
    bool strict;
    bool lockstep;     /* frames move time, and their own times are ignored */
    uint64_t cycle_ns; /* of lockstep, while no SYNC0 runs */
    StationReport *report;
    void *context;
} RigSetup;

/* What lockstep needs to know of the CAN master. */
typedef struct {
    bool synchronised;                               /* a SYNC has come since the last NMT command */
    uint32_t rpdo_ids[CAN_MAX_NODES * CANOPEN_PDOS]; /* of this cycle */
    size_t rpdo_count;
} CanPace;

typedef struct {
    RigSetup setup;
    Station *stations;
    EscLine *line;
    Station **on_line; /* those on EtherCAT, by their position */
    size_t line_count;
    Crew *crew; /* may be NULL */
    CanSegment can;
    CanPace can_pace;
    uint64_t time_ns;  /* every drive has reached this; those that frames concerned may be further on */
    uint64_t frame_ns; /* of the last frame */

    Injection injection; /* rig_inject changes it */
    uint64_t loss_random;
    /* How long the caller should hold back the frame or Modbus reply that it is being handed. */
    uint64_t reply_delay_ns, reply_due_ns;
    bool reply_is_slow; /* so that later frames may overtake it */

    Tap *tap; /* may be NULL */
    void *tap_context;
    RigTimer *timers, alarm;
    bool alarm_rings;
} Rig;

/* Builds the hardware without power, so that the caller can fill each station's flash and `sii`, and set its plants.
 * NULL if memory runs out or a model cannot be simulated. */
Rig *rig_create(const RigSetup *setup);
/* Powers everything up at time 0, and runs until all have booted. False if memory runs out. */
bool rig_start(Rig *rig);
/* Has the crew run the line from now on, or with NULL the caller's thread. The results are the same to the bit, and
 * `report` is still called by one thread at a time. */
void rig_employ(Rig *rig, Crew *crew);
/* Takes NULL too. */
void rig_destroy(Rig *rig);

/* Passes a frame along the line, in place, and says whether it comes back. Send the reply, and then call
 * rig_finish_frame: the firmware's work does not delay the reply. */
EscPassage rig_pass_frame(Rig *rig, uint8_t *frame, size_t size, uint64_t time_ns);
void rig_finish_frame(Rig *rig, EscPassage passage);

/* Puts a frame on the CAN bus. What the drives answer goes to `can.listener` before this returns. */
void rig_pass_can_frame(Rig *rig, const CanFrame *frame, uint64_t time_ns);
/* After answering a request on any bus. In lockstep that is a cycle, unless process data paces the drives. */
void rig_note_request(Rig *rig);

/* Brings every drive to this time. The watchdogs run, so first pass all frames that arrived earlier. */
void rig_advance(Rig *rig, uint64_t time_ns);
/* Lockstep: moves time on, and begins a new cycle whose inputs are fresh. */
void rig_step(Rig *rig, uint64_t duration_ns);

/* Lets a change that was made from outside the bus act, as far as it can without a tick. */
void rig_settle(Rig *rig, Station *station);
/* Switching to the state that it is in does nothing. */
void rig_power(Rig *rig, Station *station, bool on);
/* After rig_start. */
void rig_inject(Rig *rig, const Injection *injection);

/* There is one alarm, which is cleared before it rings. `ring` may change the rig, and set the alarm again. rig_advance
 * and rig_step stop exactly at it; if a frame's cycle passes it, it rings when that frame is finished. */
void rig_set_alarm(Rig *rig, uint64_t time_ns, void (*ring)(void *context), void *context);
/* A timer fires with every drive at its time, even in the middle of a frame, so it must leave the rig as it is. */
void rig_add_timer(Rig *rig, RigTimer *timer);
void rig_remove_timer(Rig *rig, const RigTimer *timer);

/* For the ways into a rig that this header does not have. It stamps the time. What the alarm does is left out. */
void rig_tap(const Rig *rig, Tapped tapped);
/* Shows a request to the tap, and decides what becomes of it and of its reply. */
Fate rig_begin_exchange(Rig *rig, TapKind kind, const void *data, size_t size);
/* Shows a reply to the tap, and sets `reply_delay_ns`. `slow` is the sender of an SDO or Modbus reply, or else NULL. */
void rig_begin_reply(Rig *rig, Tapped reply, const Station *slow);
