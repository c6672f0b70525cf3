/* Process data both ways, and the SYNC that paces it. */
#pragma once

#include "drive/bus/canopen/error_control.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/dictionary/pdo_map.h"

enum { CANOPEN_PDOS = 4 }; /* each way */

typedef struct {
    uint32_t cob_id; /* has COB_INVALID if the PDO cannot be used, for whatever reason */
    uint8_t type;
    PdoList list;
} PdoSetup;

typedef struct {
    PdoSetup setup;
    Watch deadline;
    bool waiting; /* `data` acts at the next SYNC */
    bool in_this_cycle;
    bool wrong_length, reported_state;
    uint8_t data[CAN_DATA_BYTES];
} ReceivePdo;

typedef struct {
    PdoSetup setup;
    uint32_t inhibit_ticks, event_ticks;
    uint8_t sync_start, syncs_left; /* none are left until the counting has begun */
    Timer inhibit, event;
    bool triggered; /* it is to be sampled and sent, whether or not it has changed */
    bool sampled;   /* `data` holds something */
    bool due;       /* `data` is to be sent */
    uint8_t data[CAN_DATA_BYTES];
} TransmitPdo;

typedef struct {
    uint32_t cob_id;
    uint32_t period_us; /* 1006h; 0 unless the master has given it */
    bool counted;       /* the frames carry a counter */
    bool wrong_length;
} SyncConsumer;

/* `restart` forgets what has passed. Otherwise only the PDOs whose parameters have changed do. */
void rpdo_configure(Canopen *canopen, bool restart);
void rpdo_receive(Canopen *canopen, const CanFrame *frame);
void rpdo_sync(Canopen *canopen);
void rpdo_check_times(Canopen *canopen);

void tpdo_configure(Canopen *canopen, bool restart);
void tpdo_request(Canopen *canopen, const CanFrame *frame);
/* `counter` is 0 if the SYNC has none. */
void tpdo_sync(Canopen *canopen, uint8_t counter);
void tpdo_send(Canopen *canopen);
