#include "host/preload/can_socket.h"

#include "host/base/clock.h"
#include "host/preload/next.h"

#include <linux/net_tstamp.h>
#include <string.h>

enum { MAX_MESSAGE_BYTES = sizeof(struct bcm_msg_head) + WIRE_MAX_CYCLIC_FRAMES * sizeof(struct can_frame) };

static bool frames_are_classic(const uint8_t *frames, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (frames[i * sizeof(struct can_frame) + offsetof(struct can_frame, can_dlc)] > CAN_MAX_DLEN) return false;
    return true;
}

static int send_frame(int descriptor, const uint8_t *frame, size_t size) {
    if (size != sizeof(struct can_frame) || !frames_are_classic(frame, 1)) return fail_with(EINVAL);
    return can_socket_tell(descriptor, WIRE_FRAME, 0, frame, size);
}

static int set_up_cyclic(CanSocket *self, CyclicEntry *entry, const struct bcm_msg_head *head, const uint8_t *frames,
                         size_t size) {
    if (head->nframes < 1 || head->nframes > size / sizeof(struct can_frame) ||
        !frames_are_classic(frames, head->nframes) ||
        ((head->flags & SETTIMER) && !(wire_is_interval(head->ival1) && wire_is_interval(head->ival2))))
        return fail_with(EINVAL);
    if (entry && head->nframes > entry->frame_count) return fail_with(E2BIG);
    if (!entry && self->cyclic_count == WIRE_MAX_CYCLIC_SENDS) return fail_with(ENOMEM);
    *(entry ? entry : &self->cyclic[self->cyclic_count++]) = (CyclicEntry){head->can_id, head->nframes};
    return 0;
}

static int command_cyclic(CanSocket *self, int descriptor, const uint8_t *bytes, size_t size) {
    struct bcm_msg_head head;
    if (size < sizeof head || (size - sizeof head) % sizeof(struct can_frame)) return fail_with(EINVAL);
    memcpy(&head, bytes, sizeof head);
    if (head.flags & CAN_FD_FRAME) return fail_with(EINVAL);
    CyclicEntry *entry = NULL;
    for (size_t i = 0; i < self->cyclic_count; i++)
        if (self->cyclic[i].id == head.can_id) entry = &self->cyclic[i];
    switch (head.opcode) {
    case TX_SEND: return send_frame(descriptor, bytes + sizeof head, size - sizeof head);
    case TX_READ: return entry ? 0 : fail_with(EINVAL);
    case TX_DELETE:
        if (!entry) return fail_with(EINVAL);
        *entry = self->cyclic[--self->cyclic_count];
        return can_socket_tell(descriptor, WIRE_CYCLIC, 0, bytes, size);
    case TX_SETUP:
        if (set_up_cyclic(self, entry, &head, bytes + sizeof head, size - sizeof head) != 0) return -1;
        return can_socket_tell(descriptor, WIRE_CYCLIC, 0, bytes, size);
    default: return fail_with(head.opcode >= RX_SETUP && head.opcode <= RX_READ ? EOPNOTSUPP : EINVAL);
    }
}

static bool has_interface(const CanSocket *self, const struct msghdr *message) {
    struct sockaddr_can address = {.can_ifindex = self->interface};
    const size_t needed = offsetof(struct sockaddr_can, can_addr);
    if (message->msg_name && message->msg_namelen >= needed) memcpy(&address, message->msg_name, needed);
    return address.can_ifindex == INTERFACE_INDEX;
}

ssize_t transfer_send(CanSocket *self, int descriptor, const struct msghdr *message) {
    uint8_t bytes[MAX_MESSAGE_BYTES];
    size_t size = 0;
    for (size_t i = 0; i < message->msg_iovlen; i++) {
        const struct iovec part = message->msg_iov[i];
        if (part.iov_len > sizeof bytes - size) return fail_with(EINVAL);
        if (part.iov_len) memcpy(bytes + size, part.iov_base, part.iov_len);
        size += part.iov_len;
    }
    if (self->protocol == CAN_RAW) {
        if (!has_interface(self, message)) return fail_with(ENXIO);
        return send_frame(descriptor, bytes, size) == 0 ? (ssize_t)size : -1;
    }
    if (!self->bound) return fail_with(ENOTCONN);
    if (!has_interface(self, message)) return fail_with(ENODEV);
    pthread_mutex_lock(&self->lock);
    const int result = command_cyclic(self, descriptor, bytes, size);
    pthread_mutex_unlock(&self->lock);
    return result == 0 ? (ssize_t)size : -1;
}

/* `msg_controllen` counts what has been added, and `room` is what the caller gave. */
static void add_control(struct msghdr *message, size_t room, int type, const void *data, size_t size) {
    if (message->msg_controllen + CMSG_LEN(size) > room) {
        message->msg_flags |= MSG_CTRUNC;
        return;
    }
    char *place = (char *)message->msg_control + message->msg_controllen;
    const struct cmsghdr header = {.cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = type};
    memcpy(place, &header, sizeof header);
    memcpy(place + CMSG_LEN(0), data, size);
    const size_t end = message->msg_controllen + CMSG_SPACE(size);
    message->msg_controllen = end < room ? end : room;
}

static void add_controls(const CanSocket *self, struct msghdr *message, const WireHead *head) {
    const size_t room = message->msg_control ? message->msg_controllen : 0;
    const struct timespec stamps[3] = {timespec_from_ns(head->time_ns)}; /* the other two are an adapter's own */
    const struct timeval coarse = {stamps[0].tv_sec, stamps[0].tv_nsec / NS_PER_US};
    message->msg_controllen = 0;
    if (self->stamp_us) add_control(message, room, SCM_TIMESTAMP, &coarse, sizeof coarse);
    if (self->stamp_ns) add_control(message, room, SCM_TIMESTAMPNS, stamps, sizeof *stamps);
    if (self->stamping & SOF_TIMESTAMPING_SOFTWARE) add_control(message, room, SCM_TIMESTAMPING, stamps, sizeof stamps);
    if (self->count_drops && head->dropped)
        add_control(message, room, SO_RXQ_OVFL, &head->dropped, sizeof head->dropped);
}

/* A cancellation point, as the call that it stands for is: threads that block here get cancelled. */
static ssize_t receive_packet(int descriptor, WireFrame *packet, int flags) {
    static AnyFunction *_Atomic next;
    return ((__typeof__(&recv))find_next(&next, "recv"))(descriptor, packet, sizeof *packet, flags);
}

ssize_t transfer_receive(CanSocket *self, int descriptor, struct msghdr *message, int flags) {
    if (flags & MSG_ERRQUEUE) return fail_with(EAGAIN);
    WireFrame packet;
    const ssize_t received = receive_packet(descriptor, &packet, flags & (MSG_DONTWAIT | MSG_PEEK));
    if (received != sizeof packet) return received < 0 && errno != ECONNRESET ? -1 : fail_with(ENETDOWN);
    self->last_stamp_ns = packet.head.time_ns;
    size_t size = 0;
    for (size_t i = 0; i < message->msg_iovlen; i++) {
        const size_t left = sizeof packet.frame - size, room = message->msg_iov[i].iov_len;
        const size_t part = room < left ? room : left;
        if (part) memcpy(message->msg_iov[i].iov_base, (const char *)&packet.frame + size, part);
        size += part;
    }
    message->msg_flags = MSG_DONTROUTE | (packet.head.flags & WIRE_ECHO ? MSG_CONFIRM : 0) |
                         (size < sizeof packet.frame ? MSG_TRUNC : 0);
    if (message->msg_name) can_socket_give_address(INTERFACE_INDEX, message->msg_name, &message->msg_namelen);
    add_controls(self, message, &packet.head);
    return (ssize_t)size;
}
