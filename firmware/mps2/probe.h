/* Lets the host look into the drive, for `drive402 status`, `get` and their kin. A real board needs none of it. */
#pragma once

#include "firmware/mps2/protocol.h"

/* Sends the answer to an order from LINK_READ on. */
void probe_answer(const LinkFrame *order);
/* Ends any order but a tick. */
void probe_send_done(void);
