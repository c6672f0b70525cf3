/* Converts between an object's value and its signal, and names the units that several models share. */
#pragma once

#include "drive/base/inlining.h"
#include "drive/dictionary/signal.h"

typedef struct Axis Axis;

Number unit_to_core(const Axis *axis, const Object *object, ObjectValue value);
/* Reals saturate at the type's range; integers wrap, as positions must. */
uint64_t unit_from_core(const Axis *axis, const Object *object, Number number);
/* NULL if the unit does not list the value. */
const Choice *unit_find_choice(const Unit *unit, int32_t value);
/* True if the gearing or the motor's data change what a count means. */
SPECIALISED bool unit_follows_scaling(const Unit *unit) {
    return unit && unit->base != BASE_CORE && !unit->choices;
}

/* Labels for integers, which pass unchanged. */
extern const Unit unit_position, unit_counts, unit_ms, unit_ns, unit_rev;
/* Reals. */
extern const Unit unit_distance, unit_velocity, unit_acceleration, unit_jerk, unit_count_distance, unit_count_velocity;
extern const Unit unit_rated_torque_permille, unit_rpm, unit_hz, unit_s, unit_ohm, unit_watt, unit_nm, unit_amp,
    unit_volt, unit_milliamp, unit_tenth_amp, unit_tenth_volt, unit_tenth_celsius, unit_tenth, unit_percent,
    unit_tenth_percent;
