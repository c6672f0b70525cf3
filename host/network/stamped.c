#include "host/network/stamped.h"

#include "host/base/clock.h"

#include <string.h>
#include <sys/socket.h>

/* Room for the frames that arrive while we are stalled; the kernel may grant less. */
enum { RECEIVE_BUFFER_BYTES = 8 << 20 };

bool stamped_prepare(int socket) {
    const int on = 1, buffer_bytes = RECEIVE_BUFFER_BYTES;
    if (setsockopt(socket, SOL_SOCKET, SO_RCVBUFFORCE, &buffer_bytes, sizeof buffer_bytes) != 0)
        (void)setsockopt(socket, SOL_SOCKET, SO_RCVBUF, &buffer_bytes, sizeof buffer_bytes);
    return setsockopt(socket, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on) == 0;
}

size_t stamped_receive(int socket, void *frame, size_t capacity, uint64_t *stamp_ns) {
    union {
        struct cmsghdr header;
        char bytes[CMSG_SPACE(sizeof(struct timespec))];
    } control;
    struct iovec data = {frame, capacity};
    struct msghdr message;
    ssize_t size = 0;
    do {
        message = (struct msghdr){
            .msg_iov = &data, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
        size = recvmsg(socket, &message, 0);
    } while (size > 0 && (message.msg_flags & MSG_TRUNC));
    if (size <= 0) return 0;

    struct timespec stamp;
    const struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    if (header && header->cmsg_type == SCM_TIMESTAMPNS)
        memcpy(&stamp, CMSG_DATA(header), sizeof stamp);
    else
        clock_gettime(CLOCK_REALTIME, &stamp);
    *stamp_ns = ns_from_timespec(stamp);
    return (size_t)size;
}
