/* Settings, samples and demands may hold any float. Bounding them on the way in keeps every product finite. */
#pragma once

#include "drive/base/inlining.h"
#include "drive/base/maths.h"

/* Far beyond any real current, voltage, speed or gain, yet four of them multiplied still fit a float. */
#define HUGE_VALUE 1e7F

/* Within +-limit; NaN comes out as 0. The usual case costs one comparison. */
static inline float bounded(float x, float limit) {
    if (__builtin_expect(magnitude(x) <= limit, 1)) return x;
    if (x > 0) return limit;
    return x < 0 ? -limit : 0;
}

static inline float finite_value(float x) {
    return bounded(x, HUGE_VALUE);
}

/* For a setting that has no meaning below zero. */
static inline float non_negative(float x) {
    return x > 0 ? smaller(x, HUGE_VALUE) : 0;
}

/* A setting divided by another, or 0 if the divisor is missing. */
static inline float quotient(float dividend, float divisor) {
    return divisor > 0 ? non_negative(dividend / divisor) : 0;
}
