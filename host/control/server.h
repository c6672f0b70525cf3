/* The control socket of a running rig. It never waits for a client. */
#pragma once

#include "host/control/address.h"
#include "sim/rig/rig.h"

#include <poll.h>

enum { MAX_CLIENTS = 64, SERVER_WATCHES = 1 + MAX_CLIENTS };

typedef struct Client Client;

typedef struct {
    Rig *rig;
    struct sockaddr_un address;
    int listener;
    Client *clients[MAX_CLIENTS];
    size_t client_count;
    uint64_t turn; /* counts calls of server_serve, to tell which client has been idle longest */
} Server;

bool server_open(Server *server, Rig *rig, Failure *failure);
void server_close(Server *server);

/* Fills up to SERVER_WATCHES entries for poll, and returns how many. */
size_t server_watch(const Server *server, struct pollfd *watch);
/* After that poll. Takes one request from each client, and runs a `step` for up to `slice_ns`. True if more is waiting.
 */
bool server_serve(Server *server, const struct pollfd *watch, uint64_t slice_ns);
