#include "drive/profile/gear.h"

/* numerator * 2^shift / denominator by long division, as a 32-bit chip has no wider divide. */
static Ratio divide(uint64_t numerator, unsigned shift, uint64_t denominator) {
    Ratio quotient = {0, numerator / denominator};
    uint64_t remainder = numerator % denominator;
    for (unsigned bit = 0; bit < shift; bit++) {
        const bool fits = remainder >= denominator - remainder;
        remainder = fits ? remainder - (denominator - remainder) : 2 * remainder;
        quotient.whole = quotient.whole << 1 | quotient.fraction >> 63;
        quotient.fraction = quotient.fraction << 1 | fits;
    }
    return quotient;
}

static int64_t multiply(int64_t value, Ratio ratio) {
    const uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    const uint64_t size_low = (uint32_t)size, size_high = size >> 32;
    const uint64_t fraction_low = (uint32_t)ratio.fraction, fraction_high = ratio.fraction >> 32;
    const uint64_t first = size_high * fraction_low + (size_low * fraction_low >> 32);
    const uint64_t half = 1U << 31;
    const uint64_t second = size_low * fraction_high + (uint32_t)first + half;
    const uint64_t product = size * ratio.whole + size_high * fraction_high + (first >> 32) + (second >> 32);
    return (int64_t)(value < 0 ? 0 - product : product);
}

void gear_configure(Gear *gear) {
    const uint64_t units = (uint64_t)gear->feed_units * gear->shaft_revs;
    const uint64_t revs = (uint64_t)gear->feed_revs * gear->motor_revs;
    gear->valid = units != 0 && revs != 0;
    if (!gear->valid) {
        /* The last good ratio keeps the readings steady while a master writes the four one by one. */
        if (gear->units_per_rev == 0) gear->units_per_rev = 1;
        return;
    }
    gear->to_position = divide(revs, 64 + 32, units);
    gear->to_units = divide(units, 64 - 32, revs);
    gear->units_per_rev =
        (float)gear->feed_units / (float)gear->feed_revs * ((float)gear->shaft_revs / (float)gear->motor_revs);
}

int64_t gear_to_units(const Gear *gear, Position position) {
    const Position distance =
        gear->reversed ? position_sub(gear->origin, position) : position_sub(position, gear->origin);
    return position_add(gear->origin_units, multiply(distance, gear->to_units));
}

Position gear_distance(const Gear *gear, int64_t units) {
    return multiply(gear->reversed ? position_sub(0, units) : units, gear->to_position);
}

Position gear_to_position(const Gear *gear, int64_t units) {
    return position_add(gear->origin, gear_distance(gear, position_sub(units, gear->origin_units)));
}

void gear_set_origin(Gear *gear, Position position, int64_t units) {
    gear->origin = position_sub(position, gear_distance(gear, units));
    gear->origin_units = 0;
}

void gear_follow(Gear *gear, Position position) {
    const Position reach = POSITION_TURN << 29;
    const Position distance = position_sub(position, gear->origin);
    if (distance > -reach && distance < reach) return;
    const int64_t units = gear_to_units(gear, position);
    gear->origin = gear_to_position(gear, units);
    gear->origin_units = units;
}

int64_t gear_unwrap(const Gear *gear, Position position, int32_t value) {
    const int64_t units = gear_to_units(gear, position);
    return position_add(units, (int64_t)value - (int32_t)units);
}

int64_t position_to_counts(Position distance, uint32_t counts_per_rev) {
    return multiply(distance, (Ratio){0, (uint64_t)counts_per_rev << 32});
}
