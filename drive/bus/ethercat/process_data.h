/* The cyclic exchange in SAFE-OP and OP, and its watchdog. */
#pragma once

#include "drive/bus/ethercat/sync.h"

typedef struct {
    PdoList lists[PDO_DIRECTIONS];
    uint8_t outputs[PDO_MAX_BYTES]; /* the latest from the master */
    bool outputs_wait;              /* they have not been used yet */
    bool outputs_came;              /* in OP: since it began; in SAFE-OP: within the watchdog's time */
    bool came_since_pulse;
    uint32_t latched_ticks, op_ticks;
} ProcessData;

/* In PRE-OP: compiles the mapping, and checks the sync managers against it. */
AlVerdict process_data_prepare(ProcessData *data, const Drive *drive);
AlVerdict process_data_check(const ProcessData *data, const Drive *drive);

/* On entering SAFE-OP from PRE-OP, on falling below SAFE-OP, and on entering OP. */
void process_data_start(ProcessData *data, Drive *drive);
void process_data_stop(const Drive *drive);
void process_data_enter_op(ProcessData *data, const Drive *drive);
/* In SAFE-OP and OP. Outputs that are not accepted leave the master's working counter short. */
void process_data_accept_outputs(ProcessData *data, const Drive *drive, bool accepted);

/* In SAFE-OP and OP. `pulsed` comes from sync_poll. */
void process_data_poll(ProcessData *data, Sync *sync, Drive *drive, uint32_t al_events, bool pulsed);
/* In OP, before process_data_poll. */
AlVerdict process_data_watchdog(const ProcessData *data, const Drive *drive, bool expired);

static inline bool process_data_lacks_outputs(const ProcessData *data) {
    return data->lists[PDO_RECEIVE].bytes > 0 && !data->outputs_came;
}
