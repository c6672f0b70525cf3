#include "drive/service/own_move.h"

#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

static float way_rev(const Axis *axis, Position target) {
    return position_to_rev(position_sub(target, axis->planner.now.position));
}

static void plan(Axis *axis) {
    OwnMove *move = &axis->machine.move;
    const float way = way_rev(axis, move->target);
    if (move->going && way != 0 && limits_switch_blocks(&axis->limits, way)) {
        move->going = false;
        move->blocked = true;
    }
    windows_new_target(&axis->windows);
    if (move->halted)
        ramps_plan_stop(axis, (StopAction)axis->settings.halt_action);
    else if (move->going)
        planner_move_to(&axis->planner, move->target, &move->limits);
    else
        planner_run_at(&axis->planner, 0, &move->limits);
}

void own_move_enter(Axis *axis) {
    axis->machine.move = (OwnMove){.limits = ramps_for_stop(axis, STOP_ON_PROFILE_RAMP)};
    plan(axis);
}

void own_move_tick(Axis *axis) {
    if (limits_brake_planner(axis)) {
        axis->machine.move.going = false;
        axis->machine.move.blocked = true;
    }
    modes_follow_planner(axis);
}

void own_move_follow_halt(Axis *axis) {
    const bool halted = (axis->power.controlword & CONTROL_HALT) != 0;
    if (halted == axis->machine.move.halted) return;
    axis->machine.move.halted = halted;
    plan(axis);
}

void own_move_to(Axis *axis, Position target, const PlannerLimits *limits) {
    OwnMove *move = &axis->machine.move;
    move->target = limits_bound_target(axis, target);
    axis->limits.soft_holding = false;
    /* From beyond a software limit, the limit lies the wrong way. */
    move->going = limits->speed_rps > 0 && limits->acceleration_rps2 > 0 && limits->deceleration_rps2 > 0 &&
                  way_rev(axis, target) * way_rev(axis, move->target) >= 0;
    move->blocked = !move->going || move->target != target;
    if (move->going) move->limits = *limits;
    plan(axis);
}

void own_move_stop(Axis *axis) {
    if (!axis->machine.move.going) return;
    axis->machine.move.going = false;
    plan(axis);
}

bool own_move_arrived(const Axis *axis) {
    const OwnMove *move = &axis->machine.move;
    return move->going && !move->halted && windows_position_reached(axis);
}

bool own_move_at_rest(const Axis *axis) {
    return planner_done(&axis->planner) && axis->planner.now.velocity_rps == 0 && axis_at_standstill(axis);
}
