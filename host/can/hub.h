/* Does for the preloaded library's sockets what the kernel does for real ones. wire.h has the protocol. */
#pragma once

#include "host/base/failure.h"
#include "host/can/cyclic.h"

#include <sys/un.h>

typedef struct HubSocket HubSocket;

/* All zero is closed. */
typedef struct {
    int watch; /* poll this for POLLIN, and then call hub_receive until it is false */
    struct sockaddr_un address;

    int listener, timer;
    uint64_t timer_ns;
    HubSocket *sockets[WIRE_MAX_SOCKETS];
    size_t count;
    CyclicSends cyclic;
} Hub;

/* Only this user can open the socket. */
bool hub_open(Hub *hub, const char *path, Failure *failure);
/* Leaves the socket's file, which hub_remove removes. */
void hub_close(Hub *hub);
void hub_remove(const Hub *hub);

/* Takes the next frame that a socket has sent, and gives it to the other sockets. False if there is none. */
bool hub_receive(Hub *hub, WireFrame *frame);
/* Acts on the binds and filters that wait, as the kernel would have at once. Call hub_receive before the next poll. */
void hub_take_options(Hub *hub);
void hub_send(Hub *hub, const WireFrame *frame);
