#include "drive/profile/profile_position.h"

#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

static float distance_rev(Position to, Position from) {
    return position_to_rev(position_sub(to, from));
}

static bool can_move(const PlannerLimits *limits) {
    return limits->speed_rps > 0 && limits->acceleration_rps2 > 0 && limits->deceleration_rps2 > 0;
}

static void stop(Axis *axis, StopAction action) {
    ramps_plan_stop(axis, action);
    if (action == STOP_AT_TORQUE_LIMIT) axis->profile_position.braking = true;
}

/* No ramp says where a stop at the torque limit ends. So the demand goes with the shaft until that is at rest, or the
 * position loop would pull it back to where the stop began. */
static void brake(Axis *axis) {
    const Feedback *feedback = axis_feedback(axis);
    ProfilePosition *mode = &axis->profile_position;
    mode->braking = !axis_at_standstill(axis) && feedback->velocity_rps * axis->planner.now.velocity_rps >= 0;
    axis->demand.mode = mode->braking ? CONTROL_VELOCITY : CONTROL_POSITION;
    axis->demand.motion = (Motion){feedback->position, 0, 0};
    planner_reset(&axis->planner, &(Motion){feedback->position, mode->braking ? feedback->velocity_rps : 0, 0});
    if (!mode->braking) stop(axis, STOP_ON_PROFILE_RAMP);
}

static void abandon(Axis *axis, StopAction action) {
    ProfilePosition *mode = &axis->profile_position;
    mode->moving = mode->waiting = mode->has_last_target = false;
    mode->abandoned = true;
    mode->blend_direction = mode->cut_direction = 0;
    stop(axis, action);
}

/* With a start speed the move leaves at that speed, and aims past the target so that it also arrives at it. */
static void head_for(Axis *axis, Position target, const PlannerLimits *limits, bool ends_there) {
    ProfilePosition *mode = &axis->profile_position;
    const float start_rps = smaller(axis->settings.start_speed_rps, limits->speed_rps);
    Motion motion = axis->planner.now;
    if (start_rps > 0 && target != motion.position) {
        const float direction = sign_of(distance_rev(target, motion.position));
        if (magnitude(motion.velocity_rps) < start_rps) {
            motion.velocity_rps = direction * start_rps;
            planner_reset(&axis->planner, &motion);
        }
        const Position run_out = position_from_rev(direction * start_rps * start_rps / (2 * limits->deceleration_rps2));
        const float braking_rev = planner_stopping_distance_rev(&motion, limits);
        const float room_rev = distance_rev(position_add(target, run_out), motion.position);
        if (ends_there && direction * braking_rev <= direction * room_rev) {
            mode->cut_direction = direction;
            target = position_add(target, run_out);
        }
    }
    planner_move_to(&axis->planner, target, limits);
}

/* This set-point's limits, but braking no harder than the next one may. */
static PlannerLimits blending_limits(const ProfilePosition *mode) {
    PlannerLimits limits = mode->current.limits;
    const PlannerLimits *next = &mode->next.limits;
    limits.deceleration_rps2 = smaller(limits.deceleration_rps2, next->deceleration_rps2);
    if (next->jerk_rps3 > 0 && (limits.jerk_rps3 == 0 || next->jerk_rps3 < limits.jerk_rps3))
        limits.jerk_rps3 = next->jerk_rps3;
    return limits;
}

/* To blend, head for the next target, and take its limits on passing this one. False if the next target lies behind,
 * or could no longer be stopped at. */
static bool blend(Axis *axis) {
    ProfilePosition *mode = &axis->profile_position;
    if (!mode->waiting || !mode->blend || !can_move(&mode->next.limits)) return false;
    const PlannerLimits limits = blending_limits(mode);
    const float first_leg_rev = distance_rev(mode->current.target, axis->planner.now.position);
    const float second_leg_rev = distance_rev(mode->next.target, mode->current.target);
    const float braking_rev = sign_of(first_leg_rev) * planner_stopping_distance_rev(&axis->planner.now, &limits);
    if (first_leg_rev * second_leg_rev <= 0 || braking_rev > magnitude(first_leg_rev + second_leg_rev)) return false;
    mode->blend_direction = sign_of(first_leg_rev);
    head_for(axis, mode->next.target, &limits, false);
    return true;
}

static void plan(Axis *axis) {
    ProfilePosition *mode = &axis->profile_position;
    mode->cut_direction = 0;
    mode->braking = false;
    axis->demand.mode = CONTROL_POSITION;
    /* A halt may slide past a target that was to be passed anyway, and must not go back for it. */
    if (!mode->halted) mode->blend_direction = 0;
    if (mode->halted) {
        stop(axis, (StopAction)axis->settings.halt_action);
    } else if (mode->moving && !can_move(&mode->current.limits)) {
        abandon(axis, STOP_ON_PROFILE_RAMP);
    } else if (mode->moving && !blend(axis)) {
        head_for(axis, mode->current.target, &mode->current.limits, true);
    }
}

static void begin(Axis *axis, const SetPoint *set_point) {
    ProfilePosition *mode = &axis->profile_position;
    mode->current = *set_point;
    mode->moving = true;
    mode->waiting = mode->abandoned = false;
    mode->blend_direction = 0;
    axis->limits.soft_holding = set_point->clamped;
    windows_new_target(&axis->windows);
    plan(axis);
}

static int64_t target_units(const Axis *axis) {
    const ProfilePosition *mode = &axis->profile_position;
    const ProfileSettings *settings = &axis->settings;
    const Position demand = axis->planner.now.position;
    if (!(axis->power.controlword & CONTROL_RELATIVE))
        return gear_unwrap(&axis->gear, demand, settings->target_position);

    int64_t base = mode->last_target_units;
    if (settings->relative_base == RELATIVE_TO_ACTUAL)
        base = gear_to_units(&axis->gear, axis_feedback(axis)->position);
    else if (settings->relative_base == RELATIVE_TO_DEMAND || !mode->has_last_target)
        base = gear_to_units(&axis->gear, demand);
    return position_add(base, settings->target_position);
}

static void report_limit(const Axis *axis, float direction, bool soft) {
    mistakes_report(axis, MISTAKE_INTO_LIMIT, (uint32_t)(int32_t)sign_of(direction), soft, MODE_PROFILE_POSITION);
}

static void take_set_point(Axis *axis) {
    ProfilePosition *mode = &axis->profile_position;
    const bool at_once = (axis->power.controlword & CONTROL_IMMEDIATE) || !mode->moving;
    if (mode->waiting && !at_once) {
        mistakes_report(axis, MISTAKE_SET_POINT_LOST, (uint32_t)axis->settings.target_position, 0, 0);
        return;
    }
    mistakes_check_profile(axis);

    const int64_t units = target_units(axis);
    const Position wanted = gear_to_position(&axis->gear, units);
    const Position target = limits_bound_target(axis, wanted);
    const SetPoint set_point = {target, ramps_for_profile(axis), axis->settings.profile_velocity_rps, target != wanted};
    if (set_point.clamped) report_limit(axis, distance_rev(wanted, target), true);
    mode->last_target_units = set_point.clamped ? gear_to_units(&axis->gear, target) : units;
    mode->has_last_target = mode->acknowledged = mode->started = true;
    if (at_once) {
        begin(axis, &set_point);
        return;
    }
    mode->next = set_point;
    mode->waiting = true;
    mode->blend = (axis->power.controlword & CONTROL_BLEND) != 0;
    if (mode->blend) plan(axis);
}

static void enter(Axis *axis) {
    axis->profile_position = (ProfilePosition){0};
    stop(axis, STOP_ON_PROFILE_RAMP);
}

static void command(Axis *axis, bool start) {
    ProfilePosition *mode = &axis->profile_position;
    if (modes_halted(axis) != mode->halted) {
        mode->halted = !mode->halted;
        windows_new_target(&axis->windows);
        plan(axis);
    }
    const float speed_rps = smaller(mode->current.speed_rps, ramps_top_speed_rps(axis));
    if (mode->moving && speed_rps != mode->current.limits.speed_rps) {
        mode->current.limits.speed_rps = speed_rps;
        plan(axis);
    }
    if (mode->moving && !mode->halted && windows_position_reached(axis)) {
        mode->moving = false;
        if (mode->waiting) begin(axis, &mode->next);
    }
    if (start) take_set_point(axis);
    if (!(axis->power.controlword & CONTROL_START) && !mode->waiting) mode->acknowledged = false;
}

static void tick(Axis *axis) {
    ProfilePosition *mode = &axis->profile_position;
    if (mode->moving && (mode->blend_direction != 0 || limits_any_switch(&axis->limits))) {
        const float remaining_rev = distance_rev(mode->current.target, axis->planner.now.position);
        if (remaining_rev != 0 && limits_switch_blocks(&axis->limits, remaining_rev)) {
            report_limit(axis, remaining_rev, false);
            abandon(axis, (StopAction)axis->limits.switch_action);
        } else if (mode->blend_direction != 0 && remaining_rev * mode->blend_direction <= 0) {
            begin(axis, &mode->next);
        }
    }
    if (mode->braking) {
        brake(axis);
        return;
    }
    if (limits_brake_planner(axis)) mode->turning_back = true;
    modes_follow_planner(axis);
    if (mode->turning_back && planner_done(&axis->planner)) {
        mode->turning_back = false;
        plan(axis);
    }
    if (mode->cut_direction != 0 &&
        mode->cut_direction * distance_rev(mode->current.target, axis->planner.now.position) <= 0) {
        mode->cut_direction = 0;
        axis->demand.motion = (Motion){mode->current.target, 0, 0};
        planner_reset(&axis->planner, &axis->demand.motion);
    }
}

static uint16_t status(const Axis *axis) {
    const ProfilePosition *mode = &axis->profile_position;
    const bool reached = mode->halted ? planner_done(&axis->planner) && axis_at_standstill(axis)
                                      : !mode->moving && !mode->abandoned && windows_position_reached(axis);
    return (uint16_t)((reached ? STATUS_TARGET_REACHED : 0) | (mode->acknowledged ? STATUS_MODE_BIT_12 : 0));
}

const ModeOfOperation profile_position_mode = {MODE_PROFILE_POSITION, CONTROL_POSITION, enter, command, tick, status};
