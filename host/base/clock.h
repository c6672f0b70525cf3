/* This machine's clocks, in nanoseconds. */
#pragma once

#include "host/base/parse.h"

#include <time.h>

static inline uint64_t ns_from_timespec(struct timespec time) {
    return (uint64_t)time.tv_sec * NS_PER_S + (uint64_t)time.tv_nsec;
}

static inline struct timespec timespec_from_ns(uint64_t time_ns) {
    return (struct timespec){(time_t)(time_ns / NS_PER_S), (long)(time_ns % NS_PER_S)};
}

static inline uint64_t clock_ns(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return ns_from_timespec(now);
}
