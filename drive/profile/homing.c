#include "drive/profile/homing.h"

#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

enum { HARD_STOP_TICKS = 50 * TICKS_PER_MS };

static PlannerLimits limits_at(const Axis *axis, float speed_rps) {
    const float acceleration_rps2 = axis->homing.acceleration_rps2;
    return (PlannerLimits){smaller(speed_rps, axis->demand.speed_limit_rps), acceleration_rps2, acceleration_rps2, 0};
}

static void stop(Axis *axis) {
    ramps_plan_stop(axis, STOP_ON_PROFILE_RAMP);
}

static void hold_position_again(Axis *axis) {
    if (axis->demand.mode != CONTROL_VELOCITY || !power_runs_mode(&axis->power)) return;
    axis->demand.mode = CONTROL_POSITION;
    axis->demand.motion = (Motion){axis_feedback(axis)->position, axis_feedback(axis)->velocity_rps, 0};
    planner_reset(&axis->planner, &axis->demand.motion);
}

static void close_run(Axis *axis, HomingResult result) {
    Homing *homing = &axis->homing;
    homing->step = HOMING_IDLE;
    homing->by_itself = false;
    homing->attained = homing->homed = result == HOMING_SUCCEEDED;
    homing->failed = result != HOMING_SUCCEEDED && result != HOMING_INTERRUPTED;
    axis_report(axis, (Event){EVENT_HOMING_ENDED, .values = {(uint32_t)homing->started_number, result}});
}

static void end(Axis *axis, HomingResult result) {
    hold_position_again(axis);
    close_run(axis, result);
    stop(axis);
}

/* The settings may have been zeroed since the start, and the planner does not take that. */
static bool can_move(Axis *axis, const PlannerLimits *limits) {
    if (limits->speed_rps > 0 && limits->acceleration_rps2 > 0) return true;
    end(axis, HOMING_NO_SPEED);
    return false;
}

static void run(Axis *axis, HomingStep step, int direction) {
    Homing *homing = &axis->homing;
    const bool fast =
        axis->traits->searches_slowly_ahead ? direction != homing->method.final : step == HOMING_SEARCHING;
    const PlannerLimits limits = limits_at(axis, fast ? homing->fast_rps : homing->slow_rps);
    if (!can_move(axis, &limits)) return;
    homing->step = (uint8_t)step;
    homing->direction = (int8_t)direction;
    planner_run_at(&axis->planner, (float)direction * limits.speed_rps, &limits);
}

static void move(Axis *axis, HomingStep step, Position target, float speed_rps) {
    const PlannerLimits limits = limits_at(axis, speed_rps);
    const Position distance = position_sub(target, axis->planner.now.position);
    if (distance != 0 && !can_move(axis, &limits)) return;
    axis->homing.step = (uint8_t)step;
    axis->homing.direction = (int8_t)((distance > 0) - (distance < 0));
    windows_new_target(&axis->windows);
    if (limits.speed_rps > 0 && limits.acceleration_rps2 > 0) planner_move_to(&axis->planner, target, &limits);
}

/* Sets the origin, and returns where the axis should come to rest. */
static Position set_origin(Axis *axis, Position home) {
    const Homing *homing = &axis->homing;
    int64_t offset_units = homing->offset_units;
    if (homing->offset_mode != HOME_MOVES_BY_OFFSET) {
        axis_set_origin(axis, home, homing->offset_mode == HOME_READS_OFFSET ? offset_units : -offset_units);
        return home;
    }
    /* From a hard stop there is only one way to go. */
    if (homing->method.mark == MARK_HARD_STOP && gear_distance(&axis->gear, offset_units) * homing->method.final > 0)
        offset_units = -offset_units;
    axis_set_origin(axis, home, -offset_units);
    return gear_to_position(&axis->gear, 0);
}

static void attain(Axis *axis, Position home) {
    Homing *homing = &axis->homing;
    const Position rest = set_origin(axis, home);
    homing->attained = true;
    move(axis, HOMING_FINISHING, rest,
         rest != home && homing->offset_speed_rps > 0 ? homing->offset_speed_rps : homing->slow_rps);
    /* Coming back to the edge of a limit switch is no running into it. */
    if (rest == home) homing->direction = 0;
}

static void go_to_index_after(Axis *axis, Position position) {
    const Position index_below = position & -POSITION_TURN;
    const Position index = axis->homing.method.final > 0 ? position_add(index_below, POSITION_TURN) : index_below;
    move(axis, HOMING_GOING_TO_INDEX, index, axis->homing.slow_rps);
    axis->homing.direction = axis->homing.method.final;
}

static void found_edge(Axis *axis, Position edge) {
    if (axis->homing.method.mark == MARK_INDEX_AFTER_EDGE) {
        go_to_index_after(
            axis, position_add(edge, position_from_rev((float)axis->homing.method.final * axis->homing.mask_zone_rev)));
    } else if (axis->traits->home_where_stopped) {
        axis->homing.step = HOMING_STOPPING;
        stop(axis);
    } else {
        attain(axis, edge);
    }
}

/* A narrow switch can be overrun while braking, so an edge counts only if it was crossed the right way. */
void homing_switch_changed(Axis *axis, InputFunction input, const InputEdge *edge) {
    const HomingMethod *method = &axis->homing.method;
    if (input != method->input || !power_runs_mode(&axis->power)) return;
    const int direction = edge->direction != 0 ? edge->direction : axis->homing.direction;
    const bool inwards = edge->active && direction == method->active_side;
    const bool outwards = !edge->active && direction == -method->active_side;
    const bool ends_inwards = method->final == method->active_side;

    if (axis->homing.step == HOMING_SEARCHING && edge->active) {
        if (inwards && ends_inwards && method->mark == MARK_INDEX_AFTER_EDGE)
            found_edge(axis, edge->position);
        else
            run(axis, HOMING_LEAVING, -method->active_side);
    } else if (axis->homing.step == HOMING_LEAVING && outwards && ends_inwards) {
        run(axis, HOMING_ENTERING, method->active_side);
    } else if ((axis->homing.step == HOMING_LEAVING && outwards) || (axis->homing.step == HOMING_ENTERING && inwards)) {
        found_edge(axis, edge->position);
    }
}

static bool open_run(Axis *axis) {
    Homing *homing = &axis->homing;
    homing->started_number = homing->method_number;
    homing->attained = homing->failed = homing->homed = homing->turned_round = false;
    homing->pushed_ticks = 0;
    homing->started = true;
    axis_report(axis, (Event){EVENT_HOMING_STARTED, .values = {(uint32_t)homing->method_number}});
    HomingMethod *method = &homing->method;
    if (!homing_method(homing->method_number, method)) return false;
    if (axis->traits->homes_onto_limit_switch && method->mark == MARK_SWITCH_EDGE && method->input != INPUT_HOME)
        method->final = method->active_side;
    return true;
}

static void start(Axis *axis) {
    const HomingMethod *method = &axis->homing.method;
    const Position here = axis->planner.now.position;
    const bool known = open_run(axis);
    if (known && method->mark != MARK_HERE) mistakes_check_profile(axis);
    if (!known) {
        end(axis, HOMING_NO_METHOD);
    } else if (method->mark == MARK_HERE) {
        attain(axis, here);
    } else if (method->mark == MARK_INDEX) {
        /* An axis that rests on an index, give or take its jitter, goes on to the next. */
        go_to_index_after(axis, position_add(here, method->final * (POSITION_TURN >> 16)));
    } else if (method->mark == MARK_HARD_STOP) {
        axis->demand.mode = CONTROL_VELOCITY;
        run(axis, HOMING_PUSHING, method->final);
    } else if (!input_is_assigned(&axis->inputs, (InputFunction)method->input)) {
        end(axis, HOMING_NO_SWITCH);
    } else if (input_is_active(&axis->inputs, (InputFunction)method->input)) {
        run(axis, HOMING_LEAVING, -method->active_side);
    } else {
        run(axis, HOMING_SEARCHING, method->search);
    }
}

static void enter(Axis *axis) {
    axis->homing.started = false;
    stop(axis);
    if (homing_runs_by_itself(axis)) start(axis);
}

static void command(Axis *axis, bool start_edge) {
    Homing *homing = &axis->homing;
    const bool allowed = (homing->by_itself || (axis->power.controlword & CONTROL_START)) && !modes_halted(axis);
    if (homing->step == HOMING_IDLE) {
        if (allowed && (start_edge || homing->by_itself)) start(axis);
    } else if (homing->step == HOMING_FINISHING && windows_position_reached(axis)) {
        close_run(axis, HOMING_SUCCEEDED);
    } else if (!allowed) {
        /* A master may drop bit 4 as soon as it sees bit 12: what is left to do is only to settle. */
        if (homing->step != HOMING_FINISHING || homing->direction != 0) end(axis, HOMING_INTERRUPTED);
    }
}

static void feel_for_hard_stop(Axis *axis) {
    const float falling_back_rps = 1;
    Homing *homing = &axis->homing;
    /* The torque is cut down for the stop's sake, so a hanging load can be too heavy for it. */
    if ((float)homing->direction * axis->planner.now.velocity_rps > 0 &&
        (float)homing->direction * axis_feedback(axis)->velocity_rps < -falling_back_rps) {
        end(axis, HOMING_PUSHED_BACK);
        return;
    }
    const float push_a = (float)homing->direction * axis_feedback(axis)->current_q_a;
    const bool blocked = axis_at_standstill(axis) && push_a > homing->hard_stop_current_a;
    homing->pushed_ticks = blocked ? (uint16_t)(homing->pushed_ticks + 1) : 0;
    if (homing->pushed_ticks < HARD_STOP_TICKS) return;
    hold_position_again(axis);
    attain(axis, axis_feedback(axis)->position);
}

static InputFunction limit_ahead(const Homing *homing) {
    return homing->direction > 0 ? INPUT_LIMIT_POSITIVE : INPUT_LIMIT_NEGATIVE;
}

static void meet_limit_switch(Axis *axis) {
    Homing *homing = &axis->homing;
    if (limit_ahead(homing) == homing->method.input && homing->step != HOMING_FINISHING) return;
    if (homing->step == HOMING_SEARCHING && homing->method.turns_at_limit && !homing->turned_round) {
        homing->turned_round = true;
        run(axis, HOMING_SEARCHING, -homing->direction);
    } else {
        end(axis, HOMING_WRONG_LIMIT);
    }
}

static void tick(Axis *axis) {
    const Homing *homing = &axis->homing;
    const bool arrives = homing->step == HOMING_STOPPING || homing->step == HOMING_GOING_TO_INDEX;
    if (homing->step == HOMING_IDLE)
        limits_brake_planner(axis);
    else if (homing->step == HOMING_PUSHING)
        feel_for_hard_stop(axis);
    else if (arrives && planner_done(&axis->planner))
        attain(axis, axis->planner.now.position);
    else if (homing->direction != 0 && input_is_active(&axis->inputs, limit_ahead(homing)))
        meet_limit_switch(axis);
    modes_follow_planner(axis);
}

static uint16_t status(const Axis *axis) {
    const Homing *homing = &axis->homing;
    const bool at_rest =
        homing->step == HOMING_IDLE && (homing->attained || (planner_done(&axis->planner) && axis_at_standstill(axis)));
    return (uint16_t)((at_rest ? STATUS_TARGET_REACHED : 0) | (homing->attained ? STATUS_MODE_BIT_12 : 0) |
                      (homing->failed ? STATUS_MODE_BIT_13 : 0));
}

const ModeOfOperation homing_mode = {MODE_HOMING, CONTROL_POSITION, enter, command, tick, status};

void homing_limit_torque(Axis *axis) {
    const Homing *homing = &axis->homing;
    if (homing->step != HOMING_PUSHING) return;
    /* Far enough above the threshold for noise not to hide it, and gentle on the stop. */
    const float push_nm =
        (1.2F * homing->hard_stop_current_a + 0.1F) * motor_torque_nm_per_a(&axis->control.settings.motor);
    if (homing->direction > 0)
        axis->demand.torque_max_nm = smaller(axis->demand.torque_max_nm, push_nm);
    else
        axis->demand.torque_min_nm = larger(axis->demand.torque_min_nm, -push_nm);
}

void homing_interrupt(Axis *axis) {
    const Homing *homing = &axis->homing;
    if (homing->step == HOMING_IDLE) return;
    close_run(axis, homing->step == HOMING_FINISHING && homing->direction == 0 ? HOMING_SUCCEEDED : HOMING_INTERRUPTED);
}

void homing_start_disabled(Axis *axis) {
    HomingMethod method;
    if (axis->traits->homes_only_when_enabled || power_drives_motor(&axis->power)) return;
    if (!homing_method(axis->homing.method_number, &method) || method.mark != MARK_HERE) return;
    open_run(axis);
    set_origin(axis, axis_feedback(axis)->position);
    close_run(axis, HOMING_SUCCEEDED);
}

void homing_power_up(Axis *axis) {
    axis->homing.by_itself = axis->homing.auto_rule != AUTO_NEVER;
}

void homing_fault_was_reset(Axis *axis) {
    Homing *homing = &axis->homing;
    if (homing->auto_rule == AUTO_AFTER_RESET) homing->by_itself = true;
}

void homing_axis_was_enabled(Axis *axis) {
    Homing *homing = &axis->homing;
    if (homing->auto_rule >= AUTO_WHEN_LOST && !homing->homed) homing->by_itself = true;
}

void homing_start_by_input(Axis *axis) {
    if (power_runs_mode(&axis->power) && axis->homing.step == HOMING_IDLE) axis->homing.by_itself = true;
}

bool homing_runs_by_itself(const Axis *axis) {
    return axis->homing.by_itself && power_runs_mode(&axis->power);
}
