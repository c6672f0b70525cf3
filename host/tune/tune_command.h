/* `drive402 tune`: tunes a running virtual drive over the control socket. */
#pragma once

#include "host/base/failure.h"

#define TUNE_USAGE "AXIS [--measure] [--json]"

/* `arguments` ends with NULL. */
bool tune_command_run(char *const *arguments, Failure *failure);
