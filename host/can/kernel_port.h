/* The drives' socket on one of the kernel's CAN interfaces: a vcan, or a real adapter. */
#pragma once

#include "host/base/failure.h"
#include "host/can/backlog.h"

/* All zero is closed. It must not move while it is open. */
typedef struct {
    bool is_open;
    int socket;
    unsigned made_index; /* of the interface, if we made it; else 0 */
    Backlog backlog;
} KernelPort;

/* Attaches to the interface if it exists, and else makes a vcan. Failure sets errno, to EAFNOSUPPORT if the kernel has
 * no CAN or no vcan. */
bool kernel_port_open(KernelPort *port, const char *name, Failure *failure);
/* Leaves the interface, which kernel_port_remove removes if we made it. */
void kernel_port_close(KernelPort *port);
void kernel_port_remove(const KernelPort *port);

bool kernel_port_receive(KernelPort *port, WireFrame *frame);
/* An adapter does not say when it has room again, so call kernel_port_receive soon while there is a backlog. */
void kernel_port_send(KernelPort *port, const WireFrame *frame);
