/* Carries connections from the private network's loopback to the server, which listens on this machine's. */
#pragma once

#include <stdint.h>

/* Listens on 127.0.0.1 of the caller's network. Returns the socket, or -1. */
int relay_listen(uint16_t port);
/* Joins each connection to the same port of the caller's own network. */
_Noreturn void relay_run(int listener, uint16_t port);
