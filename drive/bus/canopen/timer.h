/* Times on the drive's tick count, which wraps. A timer must be looked at within a day of its end. */
#pragma once

#include "drive/hardware.h"

typedef struct {
    bool running;
    uint32_t end_ticks;
} Timer;

/* Upwards, so that no limit is cut short. */
static inline uint32_t ticks_from_us(uint32_t us) {
    enum { TWO_TICKS_US = 2 * TICK_NS / 1000 };
    return us / TWO_TICKS_US * 2 + (us % TWO_TICKS_US * 2 + TWO_TICKS_US - 1) / TWO_TICKS_US;
}

/* A length of 0 stops it. */
static inline void timer_start(Timer *timer, uint32_t now_ticks, uint32_t length_ticks) {
    *timer = (Timer){length_ticks != 0, now_ticks + length_ticks};
}

/* True once, when the time is up. */
static inline bool timer_ends(Timer *timer, uint32_t now_ticks) {
    if (!timer->running || (int32_t)(now_ticks - timer->end_ticks) < 0) return false;
    timer->running = false;
    return true;
}

static inline bool timer_runs(Timer *timer, uint32_t now_ticks) {
    return !timer_ends(timer, now_ticks) && timer->running;
}

/* Starts the next period where the last one ended, so that late looks do not add up. Missed periods are dropped. */
static inline void timer_repeat(Timer *timer, uint32_t now_ticks, uint32_t period_ticks) {
    timer_start(timer, now_ticks - timer->end_ticks < period_ticks ? timer->end_ticks : now_ticks, period_ticks);
}
