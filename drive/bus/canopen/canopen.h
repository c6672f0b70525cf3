/* The CANopen slave stack of one drive. All calls belong to the background. */
#pragma once

#include "drive/bus/canopen/emergency.h"
#include "drive/bus/canopen/pdo.h"
#include "drive/bus/canopen/sdo_server.h"
#include "drive/bus/canopen/traits.h"
#include "drive/drive.h"

typedef struct Canopen {
    Drive *drive;
    const CanopenTraits *traits;
    uint8_t board_node_id;
    uint8_t node_id; /* the one in force */
    uint8_t state;   /* NmtState */
    bool attended;   /* a frame for this node has come since its boot-up */
    Timer boot;
    ErrorControl error_control;
    EmergencyProducer emergency;
    SyncConsumer sync;
    uint16_t pdo_count; /* each way */
    ReceivePdo *rpdos;  /* our own, or else more of them in the model's extra memory */
    TransmitPdo *tpdos;
    ReceivePdo own_rpdos[CANOPEN_PDOS];
    TransmitPdo own_tpdos[CANOPEN_PDOS];
    SdoServer sdo;
} Canopen;

/* Power-up, after drive_init. The node id, from 1 to 127, holds unless the model's object gives another. The state is
 * NMT_INITIALISING until a poll has sent the boot-up message: the first, unless the model takes time to boot. */
void canopen_init(Canopen *canopen, Drive *drive, uint8_t node_id);
/* Call after frames have arrived, and about every 500 us. It serves every frame that waits, in order; while the board
 * cannot take a reply, the rest stay in its queue. A node must not be given its own frames.
 *
 * NMT "reset node" sets Drive.restart_requested. No more frames are taken then, and the board should restart the
 * firmware once canopen_reply_waits is false. */
void canopen_poll(Canopen *canopen);
bool canopen_reply_waits(const Canopen *canopen);
/* What a frame would be to this node now. It changes nothing, so it serves as an acceptance filter, and tells a
 * simulator which frames pace the bus. An RPDO is one in any state, though it acts only in Operational. */
Traffic canopen_classify(const Canopen *canopen, const CanFrame *frame);
