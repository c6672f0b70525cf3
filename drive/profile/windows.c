#include "drive/profile/windows.h"

#include "drive/profile/axis.h"

static void count(uint32_t *time_ms, bool holds) {
    if (!holds)
        *time_ms = 0;
    else if (*time_ms < UINT32_MAX)
        ++*time_ms;
}

float windows_lag_rev(const Axis *axis) {
    if (axis->demand.mode != CONTROL_POSITION) return 0;
    /* What the command's own filters hold back is no error of the axis. */
    return position_to_rev(position_sub(axis->demand.motion.position, axis_feedback(axis)->position)) -
           axis->control.shaper.lag_rev;
}

static bool in_position(const Axis *axis) {
    if (axis->demand.mode != CONTROL_POSITION) return false;
    const bool cyclic =
        axis->mode == MODE_CYCLIC_POSITION || (axis->mode == MODE_INTERPOLATED_POSITION && axis->interpolated.active);
    if (!cyclic && !planner_done(&axis->planner)) return false;
    const Position target = cyclic ? axis->cyclic.target : axis->planner.now.position;
    /* The master compares whole units, so half of one more is still inside. */
    const float window_rev = axis->settings.position_window_rev + 0.5F / axis->gear.units_per_rev;
    return magnitude(position_to_rev(position_sub(target, axis_feedback(axis)->position))) < window_rev;
}

static bool at_velocity(const Axis *axis) {
    const float target_rps =
        axis->mode == MODE_CYCLIC_VELOCITY ? axis->cyclic.target_value : axis->profile_velocity.velocity_rps;
    return magnitude(target_rps - axis_feedback(axis)->velocity_rps) <= axis->settings.velocity_window_rps;
}

void windows_supervise(Axis *axis) {
    Windows *windows = &axis->windows;
    const ProfileSettings *settings = &axis->settings;
    const float lag_rev = magnitude(windows_lag_rev(axis));
    count(&windows->in_position_ms, in_position(axis));
    count(&windows->at_velocity_ms, at_velocity(axis));
    count(&windows->turning_ms, magnitude(axis_feedback(axis)->velocity_rps) > settings->zero_speed_rps);
    count(&windows->still_ms, magnitude(axis_feedback(axis)->velocity_rps) <= settings->velocity_window_rps);
    count(&windows->lagging_ms, lag_rev > settings->following_window_rev);
    if (windows->lagging_ms > settings->following_time_ms) {
        const float units_per_rev = axis->gear.units_per_rev;
        faults_raise_cause(axis, CAUSE_FOLLOWING_ERROR,
                           (Evidence){lag_rev * units_per_rev, settings->following_window_rev * units_per_rev});
    }
}

void windows_restart(Axis *axis) {
    axis->windows.in_position_ms = axis->windows.at_velocity_ms = axis_at_standstill(axis) ? UINT32_MAX : 0;
}

bool windows_position_reached(const Axis *axis) {
    return axis->windows.in_position_ms > axis->settings.position_time_ms && in_position(axis);
}

bool windows_velocity_reached(const Axis *axis) {
    return axis->windows.at_velocity_ms > axis->settings.velocity_time_ms && at_velocity(axis);
}

bool windows_zero_speed(const Axis *axis) {
    if (axis->traits->zero_speed_by_velocity_window) return axis->windows.still_ms > axis->settings.velocity_time_ms;
    return axis->windows.turning_ms <= axis->settings.zero_speed_time_ms;
}

bool windows_following_error(const Axis *axis) {
    return axis->windows.lagging_ms > axis->settings.following_time_ms || faults_has_cause(axis, CAUSE_FOLLOWING_ERROR);
}
