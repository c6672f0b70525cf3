/* The calls that make and set up sockets, and those that name the interface. */
#include "host/base/clock.h"
#include "host/preload/can_socket.h"
#include "host/preload/next.h"

#include <linux/sockios.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* NULL outside drive402, where the library does nothing. */
static const char *interface_name(void) {
    return getenv(WIRE_SOCKET_VARIABLE) ? getenv(WIRE_NAME_VARIABLE) : NULL;
}

static bool is_our_name(const char *name) {
    const char *ours = interface_name();
    return ours && strncmp(name, ours, IF_NAMESIZE) == 0;
}

static bool give_name(unsigned index, char *name) {
    const char *ours = index == INTERFACE_INDEX ? interface_name() : NULL;
    if (ours) (void)snprintf(name, IF_NAMESIZE, "%s", ours);
    return ours != NULL;
}

REPLACE(unsigned, if_nametoindex, const char *name) {
    return is_our_name(name) ? INTERFACE_INDEX : NEXT(if_nametoindex)(name);
}

REPLACE(char *, if_indextoname, unsigned index, char *name) {
    return give_name(index, name) ? name : NEXT(if_indextoname)(index, name);
}

REPLACE(int, socket, int domain, int type, int protocol) {
    const char *path = domain == AF_CAN ? getenv(WIRE_SOCKET_VARIABLE) : NULL;
    return path ? can_socket_open(path, type, protocol) : NEXT(socket)(domain, type, protocol);
}

REPLACE(int, bind, int descriptor, const void *address, socklen_t size) {
    CanSocket *self = can_socket_find(descriptor);
    if (!self) return NEXT(bind)(descriptor, address, size);
    return self->protocol == CAN_RAW ? can_socket_attach(self, descriptor, address, size) : fail_with(EOPNOTSUPP);
}

REPLACE(int, connect, int descriptor, const void *address, socklen_t size) {
    CanSocket *self = can_socket_find(descriptor);
    if (!self) return NEXT(connect)(descriptor, address, size);
    return self->protocol == CAN_BCM ? can_socket_attach(self, descriptor, address, size) : fail_with(EOPNOTSUPP);
}

REPLACE(int, getsockname, int descriptor, void *address, socklen_t *size) {
    const CanSocket *self = can_socket_find(descriptor);
    if (!self) return NEXT(getsockname)(descriptor, address, size);
    if (self->protocol != CAN_RAW) return fail_with(EOPNOTSUPP);
    can_socket_give_address(self->interface, address, size);
    return 0;
}

REPLACE(int, setsockopt, int descriptor, int level, int name, const void *value, socklen_t size) {
    CanSocket *self = can_socket_find(descriptor);
    if (self && level == SOL_SOCKET && name == SO_SNDBUF) return 0; /* the connection needs the room that it has */
    return self && options_are_ours(level, name) ? options_set(self, descriptor, level, name, value, size)
                                                 : NEXT(setsockopt)(descriptor, level, name, value, size);
}

REPLACE(int, getsockopt, int descriptor, int level, int name, void *value, socklen_t *size) {
    CanSocket *self = can_socket_find(descriptor);
    return self && options_are_ours(level, name) ? options_get(self, level, name, value, size)
                                                 : NEXT(getsockopt)(descriptor, level, name, value, size);
}

static bool describe_interface(unsigned long request, struct ifreq *about) {
    enum { QUEUE_FRAMES = 1000 };
    switch (request) {
    case SIOCGIFNAME: return give_name((unsigned)about->ifr_ifindex, about->ifr_name);
    case SIOCGIFINDEX:
    case SIOCGIFMTU:
    case SIOCGIFFLAGS:
    case SIOCGIFTXQLEN:
    case SIOCGIFHWADDR: break;
    default: return false;
    }
    if (!is_our_name(about->ifr_name)) return false;
    if (request == SIOCGIFINDEX) about->ifr_ifindex = INTERFACE_INDEX;
    if (request == SIOCGIFMTU) about->ifr_mtu = CAN_MTU;
    if (request == SIOCGIFFLAGS) about->ifr_flags = IFF_UP | IFF_RUNNING | IFF_NOARP;
    if (request == SIOCGIFTXQLEN) about->ifr_qlen = QUEUE_FRAMES;
    if (request == SIOCGIFHWADDR) about->ifr_hwaddr = (struct sockaddr){ARPHRD_CAN};
    return true;
}

static int give_last_stamp(const CanSocket *self, unsigned long request, void *answer) {
    if (!self->last_stamp_ns) return fail_with(ENOENT);
    const struct timespec stamp = timespec_from_ns(self->last_stamp_ns);
    if (request == SIOCGSTAMPNS)
        *(struct timespec *)answer = stamp;
    else
        *(struct timeval *)answer = (struct timeval){stamp.tv_sec, stamp.tv_nsec / NS_PER_US};
    return 0;
}

REPLACE(int, ioctl, int descriptor, unsigned long request, ...) {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    const CanSocket *self = argument ? can_socket_find(descriptor) : NULL;
    if (self && (request == SIOCGSTAMP || request == SIOCGSTAMPNS)) return give_last_stamp(self, request, argument);
    return self && describe_interface(request, argument) ? 0 : NEXT(ioctl)(descriptor, request, argument);
}
