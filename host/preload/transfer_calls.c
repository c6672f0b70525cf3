/* The calls that send and receive. */
#include "host/preload/can_socket.h"
#include "host/preload/next.h"

static ssize_t send_bytes(CanSocket *self, int descriptor, const void *data, size_t size, const void *address,
                          socklen_t address_size) {
    struct iovec part = {(void *)data, size};
    return transfer_send(self, descriptor, &(struct msghdr){(void *)address, address_size, &part, 1});
}

static ssize_t receive_bytes(CanSocket *self, int descriptor, void *data, size_t size, int flags, void *address,
                             socklen_t *address_size) {
    struct iovec part = {data, size};
    struct msghdr message = {address_size ? address : NULL, address && address_size ? *address_size : 0, &part, 1};
    const ssize_t received = transfer_receive(self, descriptor, &message, flags);
    if (received >= 0 && address && address_size) *address_size = message.msg_namelen;
    return received;
}

REPLACE(ssize_t, write, int descriptor, const void *data, size_t size) {
    CanSocket *self = can_socket_find(descriptor);
    return self ? send_bytes(self, descriptor, data, size, NULL, 0) : NEXT(write)(descriptor, data, size);
}

REPLACE(ssize_t, send, int descriptor, const void *data, size_t size, int flags) {
    CanSocket *self = can_socket_find(descriptor);
    return self ? send_bytes(self, descriptor, data, size, NULL, 0) : NEXT(send)(descriptor, data, size, flags);
}

REPLACE(ssize_t, sendto, int descriptor, const void *data, size_t size, int flags, const void *address,
        socklen_t address_size) {
    CanSocket *self = can_socket_find(descriptor);
    return self ? send_bytes(self, descriptor, data, size, address, address_size)
                : NEXT(sendto)(descriptor, data, size, flags, address, address_size);
}

REPLACE(ssize_t, writev, int descriptor, struct iovec *parts, int count) {
    CanSocket *self = count > 0 ? can_socket_find(descriptor) : NULL;
    return self ? transfer_send(self, descriptor, &(struct msghdr){.msg_iov = parts, .msg_iovlen = (size_t)count})
                : NEXT(writev)(descriptor, parts, count);
}

REPLACE(ssize_t, sendmsg, int descriptor, const struct msghdr *message, int flags) {
    CanSocket *self = can_socket_find(descriptor);
    return self ? transfer_send(self, descriptor, message) : NEXT(sendmsg)(descriptor, message, flags);
}

REPLACE(int, sendmmsg, int descriptor, struct mmsghdr *messages, unsigned count, int flags) {
    CanSocket *self = can_socket_find(descriptor);
    if (!self) return NEXT(sendmmsg)(descriptor, messages, count, flags);
    for (unsigned done = 0; done < count; done++) {
        const ssize_t size = transfer_send(self, descriptor, &messages[done].msg_hdr);
        if (size < 0) return done ? (int)done : -1;
        messages[done].msg_len = (unsigned)size;
    }
    return (int)count;
}

REPLACE(ssize_t, read, int descriptor, void *data, size_t size) {
    CanSocket *self = size ? can_socket_find(descriptor) : NULL;
    return self ? receive_bytes(self, descriptor, data, size, 0, NULL, NULL) : NEXT(read)(descriptor, data, size);
}

REPLACE(ssize_t, recv, int descriptor, void *data, size_t size, int flags) {
    CanSocket *self = can_socket_find(descriptor);
    return self ? receive_bytes(self, descriptor, data, size, flags, NULL, NULL)
                : NEXT(recv)(descriptor, data, size, flags);
}

REPLACE(ssize_t, recvfrom, int descriptor, void *data, size_t size, int flags, void *address, socklen_t *address_size) {
    CanSocket *self = can_socket_find(descriptor);
    return self ? receive_bytes(self, descriptor, data, size, flags, address, address_size)
                : NEXT(recvfrom)(descriptor, data, size, flags, address, address_size);
}

REPLACE(ssize_t, readv, int descriptor, struct iovec *parts, int count) {
    CanSocket *self = count > 0 ? can_socket_find(descriptor) : NULL;
    return self ? transfer_receive(self, descriptor, &(struct msghdr){.msg_iov = parts, .msg_iovlen = (size_t)count}, 0)
                : NEXT(readv)(descriptor, parts, count);
}

REPLACE(ssize_t, recvmsg, int descriptor, struct msghdr *message, int flags) {
    CanSocket *self = can_socket_find(descriptor);
    return self ? transfer_receive(self, descriptor, message, flags) : NEXT(recvmsg)(descriptor, message, flags);
}

/* With a time-out it waits only for the first frame. */
REPLACE(int, recvmmsg, int descriptor, struct mmsghdr *messages, unsigned count, int flags, struct timespec *timeout) {
    CanSocket *self = can_socket_find(descriptor);
    if (!self) return NEXT(recvmmsg)(descriptor, messages, count, flags, timeout);
    for (unsigned done = 0; done < count; done++) {
        const ssize_t size = transfer_receive(self, descriptor, &messages[done].msg_hdr, flags);
        if (size < 0) return done ? (int)done : -1;
        messages[done].msg_len = (unsigned)size;
        if (timeout || (flags & MSG_WAITFORONE)) flags |= MSG_DONTWAIT;
    }
    return (int)count;
}

/* Programs that are built with _FORTIFY_SOURCE call these. An overflow is left to the C library, which aborts. */

REPLACE(ssize_t, __read_chk, int descriptor, void *data, size_t size, size_t room) {
    return size <= room ? our_read(descriptor, data, size) : NEXT(__read_chk)(descriptor, data, size, room);
}

REPLACE(ssize_t, __recv_chk, int descriptor, void *data, size_t size, size_t room, int flags) {
    return size <= room ? our_recv(descriptor, data, size, flags)
                        : NEXT(__recv_chk)(descriptor, data, size, room, flags);
}

REPLACE(ssize_t, __recvfrom_chk, int descriptor, void *data, size_t size, size_t room, int flags, void *address,
        socklen_t *address_size) {
    return size <= room ? our_recvfrom(descriptor, data, size, flags, address, address_size)
                        : NEXT(__recvfrom_chk)(descriptor, data, size, room, flags, address, address_size);
}
