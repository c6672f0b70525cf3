/* CANopen over EtherCAT: SDO transfers, SDO information and emergencies, as mailbox messages. */
#pragma once

#include "drive/bus/ethercat/sdo_info.h"
#include "drive/bus/link.h"
#include "drive/dictionary/sdo.h"

/* All zero to start. */
typedef struct {
    SdoTransfer transfer;
    ObjectListing listing;
} Coe;

MailboxError coe_serve(Coe *coe, Drive *drive, Request request, Reply *reply);

/* True while the last reply has parts that are still to be sent. A new request drops them. */
static inline bool coe_has_fragment(const Coe *coe) {
    return coe->listing.fragments_left > 0;
}
static inline void coe_drop_fragments(Coe *coe) {
    coe->listing.fragments_left = 0;
}
void coe_next_fragment(Coe *coe, const Drive *drive, Reply *reply);

void coe_emergency(Emergency emergency, Reply *reply);
