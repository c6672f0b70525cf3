#include "drive/profile/limits.h"

#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

static float direction_of(unsigned side) {
    return side == SIDE_POSITIVE ? 1.0F : -1.0F;
}

static unsigned side_of(float direction) {
    return direction > 0 ? SIDE_POSITIVE : SIDE_NEGATIVE;
}

static void report(const Axis *axis, unsigned side, bool soft) {
    const int32_t direction = side == SIDE_POSITIVE ? 1 : -1;
    axis_report(axis, (Event){EVENT_LIMIT_REACHED, .values = {(uint32_t)direction, soft}});
}

static bool soft_limits_act(const Axis *axis) {
    if (!axis->limits.soft_set) return false;
    return !axis->traits->switches_replace_soft_limits || !(input_is_wired(&axis->inputs, INPUT_LIMIT_NEGATIVE) ||
                                                            input_is_wired(&axis->inputs, INPUT_LIMIT_POSITIVE));
}

/* Negative beyond the limit. */
static float room_rev(const Limits *limits, unsigned side, Position position) {
    return direction_of(side) * position_to_rev(position_sub(limits->soft_ends[side], position));
}

static void set_soft_holding(Axis *axis, unsigned side, bool holding) {
    if (holding && !axis->limits.soft_holding) report(axis, side, true);
    axis->limits.soft_holding = holding;
}

void limits_configure(Axis *axis) {
    Limits *limits = &axis->limits;
    const Gear *gear = &axis->gear;
    const int32_t lowest = limits->soft_units[SIDE_NEGATIVE], highest = limits->soft_units[SIDE_POSITIVE];
    const bool whole_range = lowest <= -INT32_MAX && highest == INT32_MAX;
    limits->soft_set = limits->soft_enabled && lowest < highest && !whole_range;
    limits->soft_holding = false;
    for (unsigned side = 0; side < SIDES; side++) {
        const int64_t units = gear_unwrap(gear, axis_feedback(axis)->position, limits->soft_units[side]);
        limits->soft_ends[gear->reversed ? SIDES - 1 - side : side] = gear_to_position(gear, units);
    }
}

void limits_follow_switches(Axis *axis) {
    Limits *limits = &axis->limits;
    for (unsigned side = 0; side < SIDES; side++) {
        const bool on =
            limits->switch_action != STOP_COAST &&
            input_is_active(&axis->inputs, side == SIDE_POSITIVE ? INPUT_LIMIT_POSITIVE : INPUT_LIMIT_NEGATIVE);
        if (on && !limits->on_switch[side]) {
            limits->allowed_rps[side] = larger(0, direction_of(side) * axis_feedback(axis)->velocity_rps);
            limits->braking = true;
            if (power_runs_mode(&axis->power) && axis->mode != MODE_HOMING) report(axis, side, false);
        }
        limits->on_switch[side] = on;
    }
}

OUT_OF_LINE void limits_tick(Axis *axis) {
    Limits *limits = &axis->limits;
    const float step_rps = ramps_for_stop(axis, (StopAction)limits->switch_action).deceleration_rps2 * TICK_S;
    limits->braking = false;
    for (unsigned side = 0; side < SIDES; side++) {
        limits->allowed_rps[side] = larger(0, limits->allowed_rps[side] - step_rps);
        limits->braking |= limits->allowed_rps[side] > 0;
    }
}

float limits_bound_by_switches(const Limits *limits, float velocity_rps) {
    const unsigned side = side_of(velocity_rps);
    if (!limits->on_switch[side]) return velocity_rps;
    return clamp(velocity_rps, -limits->allowed_rps[side], limits->allowed_rps[side]);
}

bool limits_brake_planner(Axis *axis) {
    if (!limits_any_switch(&axis->limits)) return false;
    const float velocity_rps = axis->planner.now.velocity_rps;
    if (limits_bound_by_switches(&axis->limits, velocity_rps) == velocity_rps) return false;
    ramps_plan_stop(axis, (StopAction)axis->limits.switch_action);
    return true;
}

Position limits_bound_target(const Axis *axis, Position target) {
    for (unsigned side = 0; side < SIDES && soft_limits_act(axis); side++) {
        if (room_rev(&axis->limits, side, target) >= 0) continue;
        report(axis, side, true);
        return axis->limits.soft_ends[side];
    }
    return target;
}

bool limits_bound_step(Axis *axis, Position from, Motion *motion) {
    Limits *limits = &axis->limits;
    const bool soft = soft_limits_act(axis);
    if (!soft && !limits_any_switch(limits)) return false;

    Position to = motion->position;
    const float wanted_rps = position_to_rev(position_sub(to, from)) * TICK_HZ;
    const float allowed_rps = limits_bound_by_switches(limits, wanted_rps);
    if (allowed_rps != wanted_rps) to = position_add(from, position_from_rev(allowed_rps * TICK_S));

    const unsigned side = side_of(wanted_rps);
    const bool beyond = soft && wanted_rps != 0 && room_rev(limits, side, to) < 0;
    /* An axis that starts beyond the limit stays where it is, rather than jump back. */
    if (beyond) to = room_rev(limits, side, from) > 0 ? limits->soft_ends[side] : from;
    set_soft_holding(axis, side, beyond);

    if (to == motion->position) return false;
    *motion = (Motion){to, position_to_rev(position_sub(to, from)) * TICK_HZ, 0};
    return true;
}

bool limits_bound_velocity(Axis *axis, Motion *motion) {
    Limits *limits = &axis->limits;
    float velocity_rps = limits_bound_by_switches(limits, motion->velocity_rps);
    if (soft_limits_act(axis) && !axis->traits->soft_limits_spare_velocity_modes && velocity_rps != 0) {
        /* Brake on the quick stop ramp, and land as the position loop would. */
        const unsigned side = side_of(velocity_rps);
        const float room = larger(0, room_rev(limits, side, axis_feedback(axis)->position));
        const float braking_rps = square_root(2 * ramps_for_stop(axis, STOP_ON_QUICK_RAMP).deceleration_rps2 * room);
        const float landing_rps = control_gains(&axis->control, axis->demand.gain_set)->position_per_s * room;
        const float allowed_rps = smaller(braking_rps, landing_rps);
        set_soft_holding(axis, side, magnitude(velocity_rps) > allowed_rps || (limits->soft_holding && room < 0.01F));
        velocity_rps = clamp(velocity_rps, -allowed_rps, allowed_rps);
    }
    if (velocity_rps == motion->velocity_rps) return false;
    motion->velocity_rps = velocity_rps;
    motion->acceleration_rps2 = 0;
    return true;
}

bool limits_soft_active(const Axis *axis) {
    if (!soft_limits_act(axis)) return false;
    const Position position = axis_feedback(axis)->position;
    const float beyond_rev = -axis->settings.position_window_rev;
    return (axis->limits.soft_holding && power_runs_mode(&axis->power)) ||
           room_rev(&axis->limits, SIDE_NEGATIVE, position) < beyond_rev ||
           room_rev(&axis->limits, SIDE_POSITIVE, position) < beyond_rev;
}
