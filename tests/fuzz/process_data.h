/* Cyclic traffic for a drive whose PDOs the input has made, and which may well refuse them. */
#pragma once

#include "sim/rig/rig.h"

/* Asks the first drive for its bus's last state, and runs a cycle or two. */
void exchange_process_data(Rig *rig);
