/* The ways onto the drives' CAN bus, joined so that each hears the others: slcan, and SocketCAN by the kernel or else
 * by the preloaded library. */
#pragma once

#include "drive/hardware.h"
#include "host/can/hub.h"
#include "host/can/kernel_port.h"
#include "host/can/library.h"
#include "host/can/slcan.h"

#include <poll.h>

#define DEFAULT_CAN_INTERFACE "can0"

enum { CAN_WATCHES = 3 };

/* All zero is closed, and may be given to every function. It must not move while it is open. */
typedef struct {
    const char *name; /* of the SocketCAN interface; NULL while closed */
    Slcan slcan;
    KernelPort kernel;
    Hub hub; /* this and the library stand in where `kernel` is not open */
    Library library;
    bool slcan_first;
} CanLinks;

/* With no `name`, it makes DEFAULT_CAN_INTERFACE, and never attaches to one that exists. The library's socket goes
 * beside the control socket. Close and remove the links whatever this returns. */
bool can_links_open(CanLinks *links, const char *name, const char *control_socket, Failure *failure);
/* For the command. Failure sets errno. */
bool can_links_set_variables(const CanLinks *links);
void can_links_close(CanLinks *links);
/* Removes the files and the interface that were made. Any process that shares our network may call it. */
void can_links_remove(const CanLinks *links);

/* Fills the entries for poll, and returns its time-out. Call can_links_receive after the poll. */
int can_links_watch(const CanLinks *links, struct pollfd watch[CAN_WATCHES]);
/* Takes a frame from any link, with its CLOCK_REALTIME stamp, and repeats it on the others. False if there is none. */
bool can_links_receive(CanLinks *links, CanFrame *frame, uint64_t *stamp_ns);
/* A CanListener. */
void can_links_send(void *context, const CanFrame *frame);
/* False if no program could hear what is sent. */
bool can_links_may_be_heard(const CanLinks *links);
