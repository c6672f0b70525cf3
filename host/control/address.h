/* Where control sockets live: one file for each instance, which only its owner can open, in $TMPDIR or /tmp.
 * They are told apart by their owner and not by a uid in the name, which would differ inside a user namespace. */
#pragma once

#include "host/base/failure.h"

#include <sys/un.h>

#define SOCKET_VARIABLE "DRIVE402_SOCKET"

/* Returns a listening socket that does not block, or -1. */
int control_listen(struct sockaddr_un *address, Failure *failure);
/* Connects to SOCKET_VARIABLE, or else to this user's only instance. Returns the socket, or -1. */
int control_connect(Failure *failure);
int control_connect_to(const char *path, Failure *failure);
