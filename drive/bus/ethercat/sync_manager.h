/* Checks of how the master has set up the sync managers. */
#pragma once

#include "drive/bus/ethercat/al_code.h"
#include "drive/drive.h"

AlVerdict sm_check_mailboxes(const Drive *drive);
AlVerdict sm_check_process_data(const Drive *drive, uint16_t output_bytes, uint16_t input_bytes);
