/* The EtherCAT slave stack of one drive. All calls belong to the background. */
#pragma once

#include "drive/drive.h"

typedef struct {
    Drive *drive;
} Ethercat;

/* Power-up, after drive_init and once the chip has loaded its EEPROM. The stack is then in INIT. */
void ethercat_init(Ethercat *ethercat, Drive *drive);
/* Call after every AL event, SYNC0 included, and about once a millisecond. */
void ethercat_poll(Ethercat *ethercat);
