/* A frequency response, one sine at a time. The shaft creeps meanwhile, so that friction is a constant and drops out.
 */
#pragma once

#include "drive/control/phasor.h"

enum { SWEEP_MAX_POINTS = 128 };

/* A point's halves in the record. The second response is the current loop's in a sweep of the plant, and the open
 * velocity loop's in a sweep of the loop. */
enum { PLANT_GAIN, PLANT_PHASE, LOOP_GAIN, LOOP_PHASE, POINT_HALVES };
#define SWEEP_COUNTS_PER_DB 100.0F
#define SWEEP_COUNTS_PER_DEG 100.0F

typedef struct {
    float first_hz, last_hz; /* the points between are in equal ratios */
    uint8_t points;
    float speed_rps;
    float excitation; /* the sine's share of that speed */
    float travel_rev; /* to either side */
} SweepSetup;

enum { HEARD_CURRENT, HEARD_SPEED, HEARD_INPUT, HEARD_OUTPUT, HEARD_SIGNALS };

typedef struct {
    SweepSetup setup;     /* as it was at the start */
    float nepers_a_point; /* of the frequency */
    uint8_t point;
    int32_t tick, window_ticks; /* the window opens at tick 0 */
    Angle angle, angle_step;
    Phasor tone;
    float wanted_rps, speed_rps; /* the creep: signed */
    float injected_a;
    float rest[HEARD_SIGNALS]; /* what each was as the window opened */
    Phasor sums[HEARD_SIGNALS];
} Sweep;
