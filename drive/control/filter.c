#include "drive/control/filter.h"

#include "drive/control/phasor.h"
#include "drive/hardware.h"

#define LOWEST_CORNER_HZ 0.1F

/* The x between 0 and 1 for which x^2 / (1 - x) = q. */
static float unit_root(float q) {
    return 2 * q / (q + square_root(q * (q + 4)));
}

/* With u = 1 - cos(2 pi f T), these coefficients make the squared gain exactly 1 / (1 + (u / u_corner)^order). */
void low_pass_tune(LowPass *filter, unsigned order, float corner_hz) {
    filter->pull = 1;
    filter->inertia = 0;
    if (order == 0 || !(corner_hz > 0 && corner_hz < 0.5F * TICK_HZ)) return;

    const float half_sine = sine_of_turns(0.5F * larger(corner_hz, LOWEST_CORNER_HZ) * TICK_S);
    const float u = 2 * half_sine * half_sine;
    if (order == 1) {
        filter->pull = unit_root(2 * u);
        return;
    }
    const float drag = unit_root(2 * u * (u + square_root(u * u + 4)));
    filter->pull = drag * drag / (2 - drag);
    filter->inertia = 1 - drag;
}
