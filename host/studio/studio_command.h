/* `drive402 studio`: the web page, for our firmware on a serial line. */
#pragma once

#include "host/base/failure.h"

#define STUDIO_USAGE "--serial PORT [--baud RATE[,8E1]] [--unit N[,N...]] [--web=PORT]"

/* `arguments` ends with NULL. Returns only if it cannot start; a signal ends the process. */
bool studio_command_run(char *const *arguments, Failure *failure);
