/* The mailbox: requests in, one message out at a time, and its repetition when the master's read was lost. */
#pragma once

#include "drive/bus/ethercat/coe.h"
#include "drive/bus/ethercat/foe.h"

typedef enum {
    POSTED_NOTHING,
    POSTED_REPLY,
    POSTED_FRAGMENT, /* a later part of a reply */
    POSTED_EMERGENCY,
    POSTED_REPEAT,
} Posted;

typedef struct {
    Coe coe;
    Foe foe;
    bool in_bootstrap;                    /* where only FoE is spoken */
    uint8_t outgoing[MAILBOX_MAX_BYTES];  /* the message that the master is to read next, with its header */
    uint8_t delivered[MAILBOX_MAX_BYTES]; /* the one that it read last */
    Emergency emergency;                  /* kept until it has been read, since it gives way to replies */
    uint8_t outgoing_kind;                /* Posted */
    uint8_t in_chip;                      /* Posted */
    uint8_t request_counter, reply_counter;
    bool has_emergency, can_repeat, repeat_toggle, request_waits;
} Mailbox;

/* On entering PRE-OP or BOOT from INIT, and on entering INIT. */
void mailbox_open(Mailbox *mailbox, Drive *drive, bool in_bootstrap);
void mailbox_close(Mailbox *mailbox, Drive *drive);
/* While it is open. */
void mailbox_poll(Mailbox *mailbox, Drive *drive, uint32_t al_events);
