/* CANopen's framing of SDO transfers: expedited, segmented and in blocks. */
#pragma once

#include "drive/bus/canopen/protocol.h"
#include "drive/bus/canopen/timer.h"
#include "drive/dictionary/sdo.h"

typedef struct Canopen Canopen;

/* A transfer is given up when its client has been silent for this long. */
enum { SDO_TIMEOUT_MS = 1000 };

typedef enum {
    BLOCK_NONE,
    BLOCK_RECEIVING,
    BLOCK_RECEIVED, /* all of it; the client's checksum comes next */
    BLOCK_OFFERED,
    BLOCK_SENDING,
    BLOCK_SENT, /* one block; the client's acknowledgement comes next */
    BLOCK_ENDING,
} BlockPhase;

typedef struct {
    uint8_t phase;    /* BlockPhase */
    uint8_t size;     /* segments in a block */
    uint8_t sequence; /* of the last segment that was sent, or received in order */
    bool checksummed;
    uint8_t last_segment[SDO_SEGMENT_BYTES];
} SdoBlock;

typedef struct {
    SdoTransfer transfer;
    SdoBlock block;
    bool size_given;
    Timer timeout;
    bool reply_waits;
    uint8_t reply[CAN_DATA_BYTES];
} SdoServer;

void sdo_server_reset(SdoServer *server);
void sdo_server_receive(Canopen *canopen, const uint8_t *request);
/* False if something is left to send, because the board's queue is full. */
bool sdo_server_send(Canopen *canopen);
void sdo_server_check_time(Canopen *canopen);
