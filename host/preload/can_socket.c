/* Sockets are known by their inodes, so that dup, fork and close need no help. The library's own calls go straight to
 * the kernel, or they would come back to it. */
#include "host/preload/can_socket.h"

#include "host/base/clock.h"

#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

/* An address need not be longer than this, and the kernel gives no more. */
enum { ADDRESS_BYTES = offsetof(struct sockaddr_can, can_addr) };

static struct {
    _Atomic ino_t inode; /* 0 while the place is free */
    CanSocket *socket;
} places[WIRE_MAX_SOCKETS];
static _Atomic size_t places_used;
static pthread_mutex_t places_lock = PTHREAD_MUTEX_INITIALIZER;

static ino_t socket_inode(int descriptor) {
    const int cause = errno;
    struct stat file;
    const bool is_socket = fstat(descriptor, &file) == 0 && S_ISSOCK(file.st_mode);
    errno = cause;
    return is_socket ? file.st_ino : 0;
}

/* WIRE_MAX_SOCKETS if there is none. */
static size_t place_of(ino_t inode) {
    for (size_t place = 0; place < places_used; place++)
        if (places[place].inode == inode) return place;
    return WIRE_MAX_SOCKETS;
}

CanSocket *can_socket_find(int descriptor) {
    const ino_t inode = places_used ? socket_inode(descriptor) : 0;
    const size_t place = inode ? place_of(inode) : WIRE_MAX_SOCKETS;
    return place < WIRE_MAX_SOCKETS ? places[place].socket : NULL;
}

static void forget_closed_sockets(void) {
    enum { MOST_DESCRIPTORS = 1 << 16 };
    bool is_open[WIRE_MAX_SOCKETS + 1] = {false};
    const long limit = sysconf(_SC_OPEN_MAX);
    for (int descriptor = 0; descriptor < limit && descriptor < MOST_DESCRIPTORS; descriptor++)
        is_open[place_of(socket_inode(descriptor))] = true;
    for (size_t place = 0; place < WIRE_MAX_SOCKETS; place++)
        if (!is_open[place]) places[place].inode = 0;
}

static bool remember(int descriptor, int protocol) {
    if (places_used < WIRE_MAX_SOCKETS && place_of(0) == WIRE_MAX_SOCKETS) places_used++;
    if (place_of(0) == WIRE_MAX_SOCKETS) forget_closed_sockets();
    const size_t place = place_of(0);
    if (place == WIRE_MAX_SOCKETS) return false;
    if (!places[place].socket) places[place].socket = malloc(sizeof(CanSocket));
    if (!places[place].socket) return false;
    *places[place].socket = (CanSocket){protocol, PTHREAD_MUTEX_INITIALIZER, .loopback = 1, .filter_count = 1};
    places[place].inode = socket_inode(descriptor);
    return true;
}

int can_socket_open(const char *path, int type, int protocol) {
    const int flags = type & (SOCK_CLOEXEC | SOCK_NONBLOCK), most_bytes = 1 << 20;
    struct sockaddr_un address = {AF_UNIX};
    if (protocol != CAN_RAW && protocol != CAN_BCM) return fail_with(EPROTONOSUPPORT);
    if ((type & ~flags) != (protocol == CAN_RAW ? SOCK_RAW : SOCK_DGRAM)) return fail_with(EPROTOTYPE);
    if (strlen(path) >= sizeof address.sun_path) return fail_with(ENETDOWN);
    memcpy(address.sun_path, path, strlen(path));
    const int descriptor = (int)syscall(SYS_socket, AF_UNIX, SOCK_SEQPACKET | flags, 0);
    if (descriptor < 0) return -1;
    syscall(SYS_setsockopt, descriptor, SOL_SOCKET, SO_SNDBUF, &most_bytes, sizeof most_bytes);
    const bool connected = syscall(SYS_connect, descriptor, &address, sizeof address) == 0;
    pthread_mutex_lock(&places_lock);
    const bool known = connected && remember(descriptor, protocol);
    pthread_mutex_unlock(&places_lock);
    if (known) return descriptor;
    close(descriptor);
    return fail_with(connected ? ENOBUFS : ENETDOWN);
}

int can_socket_tell(int descriptor, WireKind kind, unsigned flags, const void *body, size_t size) {
    enum { PATIENCE_MS = 1000 };
    WireHead head = {WIRE_VERSION, (uint8_t)kind, (uint16_t)flags, .time_ns = clock_ns(CLOCK_REALTIME)};
    struct iovec parts[] = {{&head, sizeof head}, {(void *)body, size}};
    const struct msghdr message = {.msg_iov = parts, .msg_iovlen = 2};
    if (syscall(SYS_sendmsg, descriptor, &message, MSG_NOSIGNAL | MSG_DONTWAIT) < 0)
        return fail_with(errno == EAGAIN ? ENOBUFS : ENETDOWN);
    /* A vcan always has room, and python-can fails if it finds none. So a sender that gets ahead waits here. */
    (void)poll(&(struct pollfd){descriptor, POLLOUT}, 1, PATIENCE_MS);
    return 0;
}

int can_socket_attach(CanSocket *self, int descriptor, const void *address, socklen_t size) {
    struct sockaddr_can wanted = {0};
    if (!address || size < ADDRESS_BYTES) return fail_with(EINVAL);
    memcpy(&wanted, address, ADDRESS_BYTES);
    if (self->protocol == CAN_RAW && wanted.can_family != AF_CAN) return fail_with(EINVAL);
    if (self->protocol == CAN_BCM && self->bound) return fail_with(EISCONN);
    if (wanted.can_ifindex && wanted.can_ifindex != INTERFACE_INDEX) return fail_with(ENODEV);
    pthread_mutex_lock(&self->lock);
    self->bound = true;
    self->interface = wanted.can_ifindex;
    const int result = options_announce(self, descriptor);
    pthread_mutex_unlock(&self->lock);
    return result;
}

void can_socket_give_address(int interface, void *address, socklen_t *size) {
    struct sockaddr_can ours;
    memset(&ours, 0, sizeof ours);
    ours.can_family = AF_CAN;
    ours.can_ifindex = interface;
    memcpy(address, &ours, *size < ADDRESS_BYTES ? *size : ADDRESS_BYTES);
    *size = ADDRESS_BYTES;
}
