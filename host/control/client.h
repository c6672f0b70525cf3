/* Asks running drives one thing. */
#pragma once

#include "host/base/failure.h"
#include "host/control/protocol.h"

#include <stdio.h>

/* `arguments` ends with NULL. Returns the result, which the caller releases, or NULL. A note goes to standard error. */
json_t *control_ask(const char *command, char *const *arguments, Failure *failure);
/* The same for a whole request, whose reference it takes. `path` may be NULL for the usual socket. With `kept`, which
 * starts as NULL, one connection serves call after call. */
json_t *control_exchange(const char *path, FILE **kept, json_t *request, Failure *failure);
