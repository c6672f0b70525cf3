/* `drive402 run`. */
#pragma once

#include "host/base/failure.h"

/* `arguments` ends with NULL. On success `status` is what the program should exit with. */
bool run_drives(char *const *arguments, int *status, Failure *failure);
