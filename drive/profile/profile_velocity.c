#include "drive/profile/profile_velocity.h"

#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

static bool same_ramps(const PlannerLimits *a, const PlannerLimits *b) {
    return a->acceleration_rps2 == b->acceleration_rps2 && a->deceleration_rps2 == b->deceleration_rps2 &&
           a->jerk_rps3 == b->jerk_rps3;
}

static void enter(Axis *axis) {
    axis->profile_velocity.planned = false;
}

static void command(Axis *axis, bool start) {
    (void)start;
    ProfileVelocity *mode = &axis->profile_velocity;
    const bool halted = modes_halted(axis);
    const float top_rps = ramps_top_speed_rps(axis);
    float wanted_rps = axis->settings.target_velocity_rps;
    PlannerLimits limits = ramps_for_profile(axis);
    if (axis->traits->machine_functions) machine_choose_velocity(axis, &wanted_rps, &limits);
    if (halted) limits = ramps_for_stop(axis, (StopAction)axis->settings.halt_action);
    const float velocity_rps = halted ? 0 : clamp(axis_velocity_sign(axis) * wanted_rps, -top_rps, top_rps);
    /* A ramp of 0 leaves the speed as it is. */
    const float next_to_nothing_rps2 = 1e-9F;
    limits.acceleration_rps2 = larger(limits.acceleration_rps2, next_to_nothing_rps2);
    limits.deceleration_rps2 = larger(limits.deceleration_rps2, next_to_nothing_rps2);

    if (mode->planned && velocity_rps == mode->velocity_rps && same_ramps(&limits, &mode->limits)) return;
    *mode = (ProfileVelocity){true, velocity_rps, limits};
    planner_run_at(&axis->planner, velocity_rps, &limits);
}

/* Below the start speed there is no ramp. */
static bool skip_slow_speeds(const Axis *axis, Motion *motion) {
    const float start_rps = axis->settings.start_speed_rps;
    const float velocity_rps = clamp(axis->profile_velocity.velocity_rps, -start_rps, start_rps);
    if (magnitude(motion->velocity_rps) >= start_rps || motion->velocity_rps == velocity_rps) return false;
    *motion = (Motion){motion->position, velocity_rps, 0};
    return true;
}

static void tick(Axis *axis) {
    modes_follow_planner(axis);
    Motion *motion = &axis->demand.motion;
    const bool skipped = skip_slow_speeds(axis, motion);
    if (!limits_bound_velocity(axis, motion) && !skipped) return;
    planner_reset(&axis->planner, motion);
    axis->profile_velocity.planned = false;
}

static uint16_t status(const Axis *axis) {
    const bool reached =
        modes_halted(axis) ? planner_done(&axis->planner) && axis_at_standstill(axis) : windows_velocity_reached(axis);
    return (uint16_t)((reached ? STATUS_TARGET_REACHED : 0) | (windows_zero_speed(axis) ? STATUS_MODE_BIT_12 : 0));
}

const ModeOfOperation profile_velocity_mode = {MODE_PROFILE_VELOCITY, CONTROL_VELOCITY, enter, command, tick, status};
