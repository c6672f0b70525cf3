/* `drive402 replay`: a captured master against virtual drives. */
#pragma once

#include "host/base/failure.h"

#define REPLAY_USAGE "CAPTURE [OPTION...] DRIVE..."

/* `arguments` has at least the capture, and ends with NULL. */
bool replay_run(char *const *arguments, int *status, Failure *failure);
