/* The EtherCAT slave stack of one drive. All calls belong to the background. */
#pragma once

#include "drive/bus/ethercat/mailbox.h"
#include "drive/bus/ethercat/process_data.h"
#include "drive/drive.h"

typedef struct {
    Drive *drive;
    uint8_t state;   /* AlState */
    uint16_t code;   /* AlCode; it stands until the master acknowledges it */
    uint16_t events; /* the AL events that the last poll found, served or not */
    bool reported_unacknowledged;
    bool op_pending;      /* a strict drive has been asked for OP, and waits for outputs or SYNC0... */
    uint32_t asked_ticks; /* ...since then */
    Sync sync;
    ProcessData process_data;
    Mailbox mailbox;
} Ethercat;

/* Power-up, after drive_init and once the chip has loaded its EEPROM. The stack is then in INIT. */
void ethercat_init(Ethercat *ethercat, Drive *drive);
/* Call after every AL event, SYNC0 included, and about once a millisecond. */
void ethercat_poll(Ethercat *ethercat);
