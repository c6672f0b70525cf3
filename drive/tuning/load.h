/* Inertia, friction and load from any motion. In one direction of travel friction and gravity are the same whether the
 * axis speeds up or slows down, so the difference between the two currents is all inertia. */
#pragma once

#include "drive/base/position.h"

#include <stdbool.h>

enum { FORWARD, BACKWARD, DIRECTIONS };

typedef struct {
    float a_per_rps2;             /* the inertia, as the current that accelerates it */
    float running_a[DIRECTIONS];  /* what steady travel takes: friction and load, signed */
    float confidence[DIRECTIONS]; /* from 0 to 1 */
    float friction_a, holding_a;  /* half their difference, and their mean */
} LoadEstimate;

typedef struct {
    float count, acceleration_rps2, current_a; /* sums */
} RampSums;

typedef struct {
    Position block_start;
    float last_speed_rps, sum_a, rising_a, last_rising_a;
    uint8_t block_ms, blocks, last_ramp;
    RampSums ramps[DIRECTIONS][2]; /* with a positive acceleration, and a negative one */
} LoadFit;

typedef struct {
    float speed_rps, acceleration_rps2; /* below these, motion does not count */
    float memory;                       /* the weight that older ramps keep when another of their kind begins */
} LoadRules;

/* Every millisecond. True if the sums have grown. */
bool load_fit_add(LoadFit *fit, const LoadRules *rules, Position position, float current_a);
/* False, with `estimate` untouched, until the axis has both sped up and slowed down in one direction. */
bool load_fit_solve(const LoadFit *fit, LoadEstimate *estimate);

/* After a gap in the samples. */
static inline void load_fit_pause(LoadFit *fit) {
    fit->blocks = 0;
}
