/* A chip's local clock: a crystal with an error, and the loop that steers it after the reference clock. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t anchor_ns, local_ns; /* at simulated time anchor_ns the clock read local_ns... */
    double fraction_ns;           /* ...plus this */
    double crystal_error, trim;   /* of the rate, as fractions */
    bool steered;                 /* anchor_ns is the time of the last comparison */
} LocalClock;

uint64_t local_clock_read(const LocalClock *clock, uint64_t time_ns);
/* The first simulated time at which the clock has reached `local_ns`; never before 0. */
uint64_t local_clock_when(const LocalClock *clock, uint64_t local_ns);
/* One turn of the loop, for a clock that was found to be `ahead_ns` ahead. */
void local_clock_steer(LocalClock *clock, uint64_t time_ns, int32_t ahead_ns);
/* Forgets what the loop has learnt, without a jump in time. */
void local_clock_release(LocalClock *clock, uint64_t time_ns);
