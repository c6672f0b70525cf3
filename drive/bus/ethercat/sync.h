/* Synchronisation: what the master has set up and asked for, whether SYNC0 really pulses, and 1C32h and 1C33h. */
#pragma once

#include "drive/bus/ethercat/al_code.h"
#include "drive/dictionary/pdo_map.h"
#include "drive/drive.h"

typedef struct {
    uint16_t type;
    uint32_t cycle_ns;
} SyncMode;

typedef struct {
    SyncMode initial[PDO_DIRECTIONS], requested[PDO_DIRECTIONS];
    SyncMode shown[PDO_DIRECTIONS]; /* last put into the BusLink; anything else found there is a request */
    uint8_t activation;             /* the chip's register */
    uint32_t period_ns;             /* of SYNC0; 0 unless it is activated */
    uint32_t checked_period_ns;     /* the same on entering SAFE-OP */
    bool pulsing;
    uint32_t pulse_ticks, refresh_ticks;
    uint32_t frame_cycle_ns, batch_ticks; /* the master's cycle, measured over a batch of frames */
    uint8_t batch_frames;
    uint8_t miss_score;
} Sync;

void sync_init(Sync *sync, const Drive *drive);
/* Forgets what the last master asked for. */
void sync_forget_requests(Sync *sync, Drive *drive);
/* Reads the chip's registers, which raise no event when they change, and fills in the BusLink. */
void sync_refresh(Sync *sync, Drive *drive);
/* Returns true if SYNC0 has pulsed since the last call. */
bool sync_poll(Sync *sync, Drive *drive, uint32_t al_events);

/* The master has asked for distributed clocks, in the chip or in 1C32h or 1C33h. */
bool sync_is_wanted(const Sync *sync);
/* Whether the model takes this SYNC0 period. */
AlVerdict sync_check_period(const EthercatLayout *layout, uint32_t period_ns);

/* On entering SAFE-OP. Only a strict drive refuses. */
AlVerdict sync_start(Sync *sync, Drive *drive);
/* On a request for OP. Only a strict drive refuses. */
AlVerdict sync_check_unchanged(Sync *sync, Drive *drive);
/* On entering OP. */
void sync_clear_error(Sync *sync, Drive *drive);

/* In OP: outputs have come. `overran` says that the ones before them were never used. */
void sync_count_frame(Sync *sync, Drive *drive, bool overran);
/* In OP: SYNC0 has pulsed, with or without new outputs. */
void sync_count_pulse(Sync *sync, Drive *drive, bool has_outputs);
/* In OP. Only a strict drive trips. */
AlVerdict sync_supervise(const Sync *sync, const Drive *drive);
