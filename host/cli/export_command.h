/* `drive402 export`. */
#pragma once

#include "host/base/failure.h"

#define EXPORT_USAGE "[--bus ethercat|canopen] [--device TYPE] [--like MODEL] [--units-per-rev N] FORMAT DRIVE"

/* `arguments` ends with NULL. */
bool export_command_run(char *const *arguments, Failure *failure);
