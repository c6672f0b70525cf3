#include "host/network/port.h"

#include "host/network/interface.h"
#include "host/network/private.h"
#include "host/network/stamped.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sched.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    ETHERTYPE_ETHERCAT = 0x88A4,
    /* The kernel takes up to a second to notice a veth's carrier if both ends have the same index. */
    HIDDEN_END_INDEX = 402000,
};

static bool listen_on(Port *port, unsigned index) {
    /* With no protocol until it is bound, the socket cannot catch another interface's frames. */
    port->socket = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (port->socket < 0) return false;
    const struct packet_mreq every_destination = {.mr_ifindex = (int)index, .mr_type = PACKET_MR_PROMISC};
    const struct sockaddr_ll address = {
        .sll_family = AF_PACKET, .sll_protocol = htons(ETHERTYPE_ETHERCAT), .sll_ifindex = (int)index};
    return stamped_prepare(port->socket) &&
           setsockopt(port->socket, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &every_destination, sizeof every_destination) ==
               0 &&
           bind(port->socket, (const struct sockaddr *)&address, sizeof address) == 0;
}

static bool bring_up(unsigned index) {
    interface_silence(index);
    return interface_set_up(index);
}

/* Our end of the cable, in a namespace that only its socket holds: masters that list interfaces do not see it, and the
 * kernel removes the cable however we die. */
static bool make_hidden_cable(Port *port, int home, int hideout) {
    const bool made = interface_add_pair("drives", HIDDEN_END_INDEX, port->name, home) && bring_up(HIDDEN_END_INDEX) &&
                      listen_on(port, HIDDEN_END_INDEX);
    if (setns(home, CLONE_NEWNET) != 0 || !made) return false;
    port->made_index = if_nametoindex(port->name);
    if (!bring_up(port->made_index) || setns(hideout, CLONE_NEWNET) != 0) return false;
    const bool ready = interface_await_carrier(HIDDEN_END_INDEX);
    return setns(home, CLONE_NEWNET) == 0 && ready;
}

static bool make_visible_cable(Port *port) {
    char our_end[IF_NAMESIZE];
    (void)snprintf(our_end, sizeof our_end, "d402-%d", (int)getpid());
    if (!interface_add_pair(our_end, 0, port->name, -1)) return false;
    port->made_index = if_nametoindex(port->name);
    const unsigned index = if_nametoindex(our_end);
    return bring_up(index) && bring_up(port->made_index) && listen_on(port, index) && interface_await_carrier(index);
}

static int open_own_namespace(void) {
    return open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC);
}

static bool make_cable(Port *port) {
    const int home = open_own_namespace();
    /* Joining the namespace that we are in shows that we could come back to it. */
    const bool can_hide = home >= 0 && setns(home, CLONE_NEWNET) == 0 && unshare(CLONE_NEWNET) == 0;
    const int hideout = can_hide ? open_own_namespace() : -1;
    const bool made = (can_hide ? make_hidden_cable(port, home, hideout) : make_visible_cable(port)) &&
                      interface_mark(port->made_index) && interface_await_carrier(port->made_index);
    const int cause = errno;
    if (home >= 0) close(home);
    if (hideout >= 0) close(hideout);
    if (!made) port_close(port);
    errno = cause;
    return made;
}

static bool fail_to_make(const Port *port, Failure *failure) {
    const int cause = errno;
    failure_set_errno(failure, "cannot make the interface '%s'", port->name);
    if (cause == EOPNOTSUPP) failure_append(failure, "\n  The kernel has no veth driver. Load it: sudo modprobe veth");
    if (cause == EPERM && !port->is_private)
        failure_append(failure, "\n  That needs root (in Docker, --cap-add NET_ADMIN). Use sudo, or leave out --iface "
                                "and put your master after --");
    if (cause == EPERM && port->is_private) private_network_advise("", failure);
    errno = cause;
    return false;
}

bool port_open_private(Port *port, Failure *failure) {
    *port = (Port){.socket = -1, .name = DEFAULT_INTERFACE, .is_private = true};
    if (!make_cable(port)) return fail_to_make(port, failure);
    port->made_index = 0;
    return true;
}

bool port_open_named(Port *port, const char *name, Failure *failure) {
    *port = (Port){.socket = -1, .name = name};
    const unsigned index = if_nametoindex(name);
    if (!index) return make_cable(port) || fail_to_make(port, failure);

    InterfaceState state;
    if (!interface_inspect(index, &state)) return FAIL_ERRNO(failure, "cannot look at the interface '%s'", name);
    /* Two lines of drives on one cable would answer each other's replies without end. */
    if (state.marked) return FAIL(failure, "'%s' belongs to another drive402; stop that, or choose another name", name);
    if (state.flags & IFF_LOOPBACK)
        return FAIL_USAGE(failure, "'%s' is a loopback, where a master would take its own frames for replies", name);
    if (!(state.flags & IFF_UP))
        return FAIL(failure, "the interface '%s' is down; bring it up with: sudo ip link set %s up", name, name);
    if (listen_on(port, index)) return true;
    failure_set_errno(failure, "cannot attach to the interface '%s'", name);
    if (errno == EPERM) failure_append(failure, "\n  That needs root, or the capability CAP_NET_RAW. Use sudo");
    port_close(port);
    return false;
}

void port_remove_interface(const Port *port) {
    if (port->made_index) (void)interface_remove(port->made_index);
}

void port_close(Port *port) {
    port_remove_interface(port);
    if (port->socket >= 0) close(port->socket);
    port->socket = -1;
    port->made_index = 0;
}

size_t port_receive(const Port *port, void *frame, size_t capacity, uint64_t *stamp_ns) {
    return port->socket < 0 ? 0 : stamped_receive(port->socket, frame, capacity, stamp_ns);
}

void port_send(const Port *port, const uint8_t *frame, size_t size) {
    (void)send(port->socket, frame, size, 0);
}
