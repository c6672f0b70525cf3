/* The factory's burn-in: after a restart the drive enables itself, and holds a set current in the motor for a minute.
 */
#pragma once

#include "drive/model.h"

enum { BURN_IN_CURRENT = 0x210019, BURN_IN_COMMAND = 0x21001A, BURN_IN_STATUS = 0x21001B };

void burn_in_start(Drive *drive);
void burn_in_poll(Drive *drive);
/* 0 if it has not ended since power-up, 1 if it passed, and 2 if it failed. */
uint32_t burn_in_status(const Drive *drive);
