/* Converts between the user's position units and motor positions. Every conversion starts from the origin, so
 * rounding never adds up, however many moves are made. */
#pragma once

#include "drive/base/position.h"

#include <stdbool.h>

typedef struct {
    uint64_t whole, fraction; /* 64.64 fixed point */
} Ratio;

typedef struct {
    /* Objects are bound to these: 6091h and 6092h. */
    uint32_t motor_revs, shaft_revs, feed_units, feed_revs;

    bool valid; /* none of the four is 0 */
    bool reversed;
    float units_per_rev;
    Ratio to_position, to_units;
    Position origin; /* reads as `origin_units` */
    int64_t origin_units;
} Gear;

/* Call after a change of the four numbers. The origin stays where it is. */
void gear_configure(Gear *gear);
/* Both round to the nearest. Units count on past 32 bits; an object shows the low half. */
int64_t gear_to_units(const Gear *gear, Position position);
Position gear_to_position(const Gear *gear, int64_t units);
Position gear_distance(const Gear *gear, int64_t units);
/* Moves the origin so that `position` reads as `units`. */
void gear_set_origin(Gear *gear, Position position, int64_t units);
/* Keeps the origin within reach of an axis that turns one way for months. */
void gear_follow(Gear *gear, Position position);
/* The units that a 32-bit object shows as `value`, in the same span of 2^32 as `position`. */
int64_t gear_unwrap(const Gear *gear, Position position, int32_t value);

int64_t position_to_counts(Position distance, uint32_t counts_per_rev);
