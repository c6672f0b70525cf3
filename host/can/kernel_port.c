#include "host/can/kernel_port.h"

#include "host/network/interface.h"
#include "host/network/stamped.h"

#include <errno.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <sys/socket.h>
#include <unistd.h>

static bool write_frame(void *context, const WireFrame *frame) {
    const KernelPort *port = context;
    return send(port->socket, &frame->frame, sizeof frame->frame, 0) >= 0 || (errno != ENOBUFS && errno != EAGAIN);
}

static bool make_interface(KernelPort *port, const char *name, Failure *failure) {
    if (interface_add_vcan(name)) port->made_index = if_nametoindex(name);
    if (port->made_index && interface_mark(port->made_index) && interface_set_up(port->made_index)) return true;
    const int cause = errno;
    failure_set_errno(failure, "cannot make the CAN interface '%s'", name);
    if (cause == EPERM)
        failure_append(failure, "\n  That needs root (in Docker, --cap-add NET_ADMIN). Use sudo, or leave out --can "
                                "and put your master after --");
    errno = cause == EOPNOTSUPP ? EAFNOSUPPORT : cause;
    return false;
}

static bool is_usable(unsigned index, const char *name, Failure *failure) {
    InterfaceState state;
    if (!interface_inspect(index, &state)) return FAIL_ERRNO(failure, "cannot look at the interface '%s'", name);
    if (state.type != ARPHRD_CAN) return FAIL_USAGE(failure, "'%s' is not a CAN interface", name);
    if (state.marked) return FAIL(failure, "'%s' belongs to another drive402; stop that, or choose another name", name);
    return (state.flags & IFF_UP) ||
           FAIL(failure,
                "the interface '%s' is down; give it a bit rate if it is an adapter, and: sudo ip link set %s up", name,
                name);
}

static bool attach(KernelPort *port, const char *name, Failure *failure) {
    port->socket = socket(AF_CAN, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, CAN_RAW);
    port->is_open = port->socket >= 0;
    if (!port->is_open) {
        if (errno == EPROTONOSUPPORT) errno = EAFNOSUPPORT;
        return FAIL_ERRNO(failure, "cannot open a CAN socket");
    }
    if (!if_nametoindex(name) && !make_interface(port, name, failure)) return false;
    const struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = (int)if_nametoindex(name)};
    return (stamped_prepare(port->socket) &&
            bind(port->socket, (const struct sockaddr *)&address, sizeof address) == 0) ||
           FAIL_ERRNO(failure, "cannot attach to the interface '%s'", name);
}

bool kernel_port_open(KernelPort *port, const char *name, Failure *failure) {
    *port = (KernelPort){.backlog = {write_frame, port}};
    const unsigned index = if_nametoindex(name);
    if (index && !is_usable(index, name, failure)) {
        errno = EINVAL;
        return false;
    }
    if (attach(port, name, failure)) return true;
    const int cause = errno;
    kernel_port_remove(port);
    kernel_port_close(port);
    port->made_index = 0;
    errno = cause;
    return false;
}

void kernel_port_close(KernelPort *port) {
    if (port->is_open) close(port->socket);
    port->is_open = false;
    backlog_clear(&port->backlog);
}

void kernel_port_remove(const KernelPort *port) {
    if (port->made_index) (void)interface_remove(port->made_index);
}

bool kernel_port_receive(KernelPort *port, WireFrame *frame) {
    backlog_flush(&port->backlog);
    frame->head = (WireHead){WIRE_VERSION, WIRE_FRAME};
    return stamped_receive(port->socket, &frame->frame, sizeof frame->frame, &frame->head.time_ns) ==
           sizeof frame->frame;
}

void kernel_port_send(KernelPort *port, const WireFrame *frame) {
    backlog_flush(&port->backlog);
    backlog_send(&port->backlog, *frame);
}
