/* The drives' end of the EtherCAT cable. */
#pragma once

#include "host/base/failure.h"

#include <stddef.h>
#include <stdint.h>

#define DEFAULT_INTERFACE "ecat0"

typedef struct {
    int socket;          /* -1 when closed */
    const char *name;    /* of the interface that the master opens, or that its cable is plugged into */
    unsigned made_index; /* of that interface, if we made it and it would outlive us; else 0 */
    bool is_private;
} Port;

/* After private_network_enter: makes DEFAULT_INTERFACE there. */
bool port_open_private(Port *port, Failure *failure);
/* On this machine's network: attaches to the interface if it exists, and else makes it. Failure sets errno. */
bool port_open_named(Port *port, const char *name, Failure *failure);
/* Removes the interface, if it was made for this port. Any process that shares our network may call it. */
void port_remove_interface(const Port *port);
void port_close(Port *port);

/* Takes one frame if any waits, with the kernel's CLOCK_REALTIME stamp of its arrival. Returns its size, or 0. */
size_t port_receive(const Port *port, void *frame, size_t capacity, uint64_t *stamp_ns);
/* A frame that cannot be sent is lost, as on a cable. */
void port_send(const Port *port, const uint8_t *frame, size_t size);
