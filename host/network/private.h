/* A network of our own, which needs no root. */
#pragma once

#include "host/base/failure.h"

/* Moves this process, and the children that it starts later, into a new network namespace, with only a loopback, in
 * which they may open raw sockets. User and group ids stay as they were, unless it is `for_visitors`: those who come in
 * with nsenter keep their capabilities only as uid 0, so that is then the user's id inside. */
bool private_network_enter(bool for_visitors, Failure *failure);
/* Says what stops this machine from giving us one, and what to do about it. `root` is the folder that holds proc/. */
void private_network_advise(const char *root, Failure *failure);
