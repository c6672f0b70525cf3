/* A Modbus line from Studio's client to a rig's drives, on which replies can be spoilt. There is one at a time.
 * It takes the place of ppoll, so the client never waits. */
#pragma once

#include "sim/rig/rig.h"

/* Returns the client's port. */
int garbled_line_open(Rig *rig);
/* Also forgets the plan. It need not be open. */
void garbled_line_close(void);

/* Four numbers: how many replies pass first, what happens to the next, at which byte, and a 32-bit value. */
void garbled_line_plan(const char *numbers);
