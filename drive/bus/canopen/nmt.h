/* The node's state, and what its changes mean to the drive. */
#pragma once

#include "drive/bus/canopen/canopen.h"

/* Starts communication afresh from the objects as they are. */
void nmt_initialise(Canopen *canopen);
/* Sends the boot-up message once it is time. */
void nmt_finish_booting(Canopen *canopen);
/* Until then, the drive counts as having no master, so that Modbus may command it. */
void nmt_note_master(Canopen *canopen);
void nmt_command(Canopen *canopen, uint8_t command);
/* Acts on the communication objects, if any has changed. */
void nmt_follow_settings(Canopen *canopen);
/* A watched message is overdue. */
void nmt_connection_lost(Canopen *canopen, Traffic traffic, uint32_t can_id, uint32_t limit_ms);
/* Withdraws the errors whose causes have gone. */
void nmt_review_errors(Canopen *canopen);
