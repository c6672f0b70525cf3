/* One SocketCAN socket of the program that we are loaded into. Its descriptor is a connection to drive402. */
#pragma once

#include "host/can/wire.h"

#include <errno.h>
#include <pthread.h>
#include <stdbool.h>
#include <sys/socket.h>

enum { INTERFACE_INDEX = 402402 }; /* far from those that the kernel gives out */

typedef struct {
    canid_t id;
    uint32_t frame_count;
} CyclicEntry;

typedef struct {
    int protocol;         /* CAN_RAW or CAN_BCM */
    pthread_mutex_t lock; /* held while options and cyclic sends change */
    bool bound;
    int interface; /* 0 for any */

    int loopback, receive_own, join_filters, fd_frames, error_mask;
    struct can_filter filters[WIRE_MAX_FILTERS];
    size_t filter_count;
    int stamp_us, stamp_ns, stamping, count_drops;
    _Atomic uint64_t last_stamp_ns;

    CyclicEntry cyclic[WIRE_MAX_CYCLIC_SENDS];
    size_t cyclic_count;
} CanSocket;

static inline int fail_with(int cause) {
    errno = cause;
    return -1;
}

/* can_socket.c. Those that return a number fail as the system calls do. */
int can_socket_open(const char *path, int type, int protocol);
/* NULL for any other descriptor. It takes no lock, and keeps errno. */
CanSocket *can_socket_find(int descriptor);
int can_socket_tell(int descriptor, WireKind kind, unsigned flags, const void *body, size_t size);
/* Serves bind for CAN_RAW, and connect for CAN_BCM. */
int can_socket_attach(CanSocket *self, int descriptor, const void *address, socklen_t size);
void can_socket_give_address(int interface, void *address, socklen_t *size);

/* options.c */
int options_announce(const CanSocket *self, int descriptor);
/* False if the connection itself should serve the option. */
bool options_are_ours(int level, int name);
int options_set(CanSocket *self, int descriptor, int level, int name, const void *value, socklen_t size);
int options_get(CanSocket *self, int level, int name, void *value, socklen_t *size);

/* transfer.c */
ssize_t transfer_send(CanSocket *self, int descriptor, const struct msghdr *message);
ssize_t transfer_receive(CanSocket *self, int descriptor, struct msghdr *message, int flags);
