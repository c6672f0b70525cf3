/* Asks running drives one thing. */
#pragma once

#include "host/base/failure.h"
#include "host/control/protocol.h"

/* `arguments` ends with NULL. Returns the result, which the caller releases, or NULL. A note goes to standard error. */
json_t *control_ask(const char *command, char *const *arguments, Failure *failure);
