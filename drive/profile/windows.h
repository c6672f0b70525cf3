/* The windows: a value has to stay inside one, or outside, for its time before that counts. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct Axis Axis;

/* Each counts the milliseconds in a row for which its condition has held. */
typedef struct {
    uint32_t in_position_ms, at_velocity_ms, turning_ms, still_ms, lagging_ms;
} Windows;

/* Every millisecond. Raises the following error. */
void windows_supervise(Axis *axis);
/* On entering a mode: an axis that is already at rest need not prove it. */
void windows_restart(Axis *axis);

static inline void windows_new_target(Windows *windows) {
    windows->in_position_ms = 0;
}

bool windows_position_reached(const Axis *axis);
bool windows_velocity_reached(const Axis *axis);
bool windows_zero_speed(const Axis *axis);
bool windows_following_error(const Axis *axis);
/* Demand less actual position. */
float windows_lag_rev(const Axis *axis);
