#include "host/preload/can_socket.h"

#include <string.h>

int options_announce(const CanSocket *self, int descriptor) {
    if (self->protocol != CAN_RAW || !self->bound) return 0;
    const unsigned flags = (self->loopback ? 0U : WIRE_NO_LOOPBACK) | (self->receive_own ? WIRE_RECEIVE_OWN : 0U) |
                           (self->join_filters ? WIRE_JOIN_FILTERS : 0U);
    return can_socket_tell(descriptor, WIRE_OPTIONS, flags, self->filters, self->filter_count * sizeof *self->filters);
}

bool options_are_ours(int level, int name) {
    return level != SOL_SOCKET || name == SO_TIMESTAMP || name == SO_TIMESTAMPNS || name == SO_TIMESTAMPING ||
           name == SO_RXQ_OVFL || name == SO_DOMAIN || name == SO_TYPE || name == SO_PROTOCOL;
}

/* Where an option that is one int is kept; NULL for any other. */
static int *number_of(CanSocket *self, int level, int name) {
    if (level == SOL_SOCKET) {
        switch (name) {
        case SO_TIMESTAMP: return &self->stamp_us;
        case SO_TIMESTAMPNS: return &self->stamp_ns;
        case SO_TIMESTAMPING: return &self->stamping;
        case SO_RXQ_OVFL: return &self->count_drops;
        default: return NULL;
        }
    }
    if (level != SOL_CAN_RAW || self->protocol != CAN_RAW) return NULL;
    switch (name) {
    case CAN_RAW_ERR_FILTER: return &self->error_mask;
    case CAN_RAW_LOOPBACK: return &self->loopback;
    case CAN_RAW_RECV_OWN_MSGS: return &self->receive_own;
    case CAN_RAW_FD_FRAMES: return &self->fd_frames;
    case CAN_RAW_JOIN_FILTERS: return &self->join_filters;
    default: return NULL;
    }
}

static bool names_filters(const CanSocket *self, int level, int name) {
    return self->protocol == CAN_RAW && level == SOL_CAN_RAW && name == CAN_RAW_FILTER;
}

static int store(CanSocket *self, int level, int name, const void *value, socklen_t size) {
    if (size && !value) return fail_with(EFAULT);
    if (names_filters(self, level, name)) {
        if (size > sizeof self->filters || size % sizeof *self->filters) return fail_with(EINVAL);
        if (size) memcpy(self->filters, value, size);
        self->filter_count = size / sizeof *self->filters;
        return 0;
    }
    int *number = number_of(self, level, name);
    if (!number) return fail_with(ENOPROTOOPT);
    if (size < sizeof *number || (level != SOL_SOCKET && size > sizeof *number)) return fail_with(EINVAL);
    if (number == &self->stamp_us || number == &self->stamp_ns)
        self->stamp_us = self->stamp_ns = 0; /* one or the other */
    memcpy(number, value, sizeof *number);
    return 0;
}

int options_set(CanSocket *self, int descriptor, int level, int name, const void *value, socklen_t size) {
    pthread_mutex_lock(&self->lock);
    int result = store(self, level, name, value, size);
    if (result == 0 && level != SOL_SOCKET) result = options_announce(self, descriptor);
    pthread_mutex_unlock(&self->lock);
    return result;
}

static int give(const void *ours, size_t our_size, void *value, socklen_t *size) {
    if (*size > our_size) *size = (socklen_t)our_size;
    if (*size) memcpy(value, ours, *size);
    return 0;
}

int options_get(CanSocket *self, int level, int name, void *value, socklen_t *size) {
    if (!size || (*size && !value)) return fail_with(EFAULT);
    if (names_filters(self, level, name)) {
        const size_t bytes = self->filter_count * sizeof *self->filters;
        if (*size >= bytes) return give(self->filters, bytes, value, size);
        *size = (socklen_t)bytes;
        return fail_with(ERANGE);
    }
    const int *number = number_of(self, level, name);
    if (number) return give(number, sizeof *number, value, size);
    if (level != SOL_SOCKET) return fail_with(ENOPROTOOPT);
    const int type = self->protocol == CAN_RAW ? SOCK_RAW : SOCK_DGRAM;
    const int fact = name == SO_DOMAIN ? AF_CAN : name == SO_TYPE ? type : self->protocol;
    return give(&fact, sizeof fact, value, size);
}
