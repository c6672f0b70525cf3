#include "drive/profile/ramps.h"

#include "drive/profile/axis.h"

float ramps_top_speed_rps(const Axis *axis) {
    const ProfileSettings *settings = &axis->settings;
    return smaller(settings->max_profile_velocity_rps,
                   smaller(settings->max_motor_speed_rps, axis->control.settings.motor.max_speed_rps));
}

PlannerLimits ramps_for_profile(const Axis *axis) {
    const ProfileSettings *settings = &axis->settings;
    return (PlannerLimits){
        .speed_rps = smaller(settings->profile_velocity_rps, ramps_top_speed_rps(axis)),
        .acceleration_rps2 = smaller(settings->acceleration_rps2, settings->max_acceleration_rps2),
        .deceleration_rps2 = smaller(settings->deceleration_rps2, settings->max_deceleration_rps2),
        .jerk_rps3 = settings->jerk_limited ? settings->jerk_rps3 : 0,
    };
}

PlannerLimits ramps_for_stop(const Axis *axis, StopAction action) {
    const float beyond_any_motor_rps2 = 1e7F;
    PlannerLimits limits = {0};
    if (action == STOP_ON_QUICK_RAMP)
        limits.deceleration_rps2 = axis->settings.quick_stop_rps2;
    else if (action == STOP_ON_PROFILE_RAMP && axis->mode == MODE_HOMING)
        limits.deceleration_rps2 = axis->homing.acceleration_rps2;
    else if (action == STOP_ON_PROFILE_RAMP)
        limits = ramps_for_profile(axis);
    if (!(limits.deceleration_rps2 > 0)) limits = (PlannerLimits){.deceleration_rps2 = beyond_any_motor_rps2};
    limits.acceleration_rps2 = limits.deceleration_rps2;
    return limits;
}

void ramps_plan_stop(Axis *axis, StopAction action) {
    const PlannerLimits limits = ramps_for_stop(axis, action);
    planner_run_at(&axis->planner, 0, &limits);
}
