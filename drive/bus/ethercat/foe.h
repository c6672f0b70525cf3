/* File access over EtherCAT: the drive's files, as mailbox messages. */
#pragma once

#include "drive/bus/ethercat/message.h"
#include "drive/model.h"
#include "drive/storage/files.h"

typedef enum { FOE_IDLE, FOE_RECEIVING, FOE_SENDING, FOE_SENT_LAST } FoePhase;

/* All zero to start. */
typedef struct {
    FileHandle file;
    uint32_t packet; /* the number of the last one that was sent or received */
    uint8_t phase;   /* FoePhase */
} Foe;

/* Whether a model has FoE and the Bootstrap state. A packet must fill the mailbox, since a shorter one ends a file. */
static inline bool foe_is_offered(const Model *model) {
    return model->files && model->ethercat.mailbox_bytes <= MAILBOX_MAX_BYTES;
}

MailboxError foe_serve(Foe *foe, Drive *drive, bool in_bootstrap, Request request, Reply *reply);
/* Drops the transfer, if there is one. */
void foe_stop(Foe *foe, Drive *drive);
