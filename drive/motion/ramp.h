/* The quickest change of velocity within the limits, in closed form, as a few legs of constant jerk. */
#pragma once

enum { RAMP_MAX_LEGS = 7, STOP_MAX_LEGS = 4 };

typedef struct {
    float acceleration_rps2;
    float deceleration_rps2;
    float inverse_jerk; /* seconds per rev/s^2 of change; 0 makes every formula a trapezoid's */
} RampLimits;

typedef struct {
    float velocity_rps;
    float acceleration_rps2;
} Rates;

/* Acceleration keeps its sign throughout a leg. In a trapezoid it has its end value from the start. */
typedef struct {
    float duration_s;
    float distance_rev;
    Rates end;
} RampLeg;

typedef struct {
    float distance_rev;
    float path_rev; /* both directions count as positive: the scale of the rounding errors */
} Reach;

typedef struct {
    Rates end;
    int count;
    RampLeg legs[RAMP_MAX_LEGS];
} Ramp;

/* Exact for constant jerk. */
static inline float distance_between_rev(Rates start, Rates end, float duration_s) {
    const float bend_rps = (start.acceleration_rps2 - end.acceleration_rps2) * duration_s * (1.0F / 6);
    return 0.5F * duration_s * (start.velocity_rps + end.velocity_rps + bend_rps);
}

/* Ends at `velocity_rps` with no acceleration. A ramp to 0 has at most STOP_MAX_LEGS. */
void ramp_to(Ramp *ramp, Rates start, float velocity_rps, const RampLimits *limits);
/* How far a ramp to 0 goes, for less work than ramp_to. */
Reach ramp_stop_reach(Rates start, const RampLimits *limits);
