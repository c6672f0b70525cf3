#include "drive/service/jog.h"

#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

#include <stddef.h>

static Position point_at(const Axis *axis, unsigned point) {
    return gear_to_position(&axis->gear,
                            gear_unwrap(&axis->gear, axis->planner.now.position, axis->machine.jog.points[point]));
}

static void set_state(Jog *jog, JogState state) {
    if (state == jog->state) return;
    jog->state = (uint8_t)state;
    jog->replan = true;
    jog->point = 0;
}

static void end(Axis *axis) {
    Jog *jog = &axis->machine.jog;
    if (jog->enabled_axis) power_set_local(axis, false);
    jog->state = JOG_OFF;
    jog->enabled_axis = jog->has_run = jog->leaving = false;
}

void jog_ask(Axis *axis, JogState state, uint16_t lease_ms) {
    Jog *jog = &axis->machine.jog;
    if (jog->state == JOG_OFF) {
        const bool free = !power_drives_motor(&axis->power) && !axis->faults.first;
        if (state == JOG_OFF || !(free || power_runs_mode(&axis->power))) return;
        jog->enabled_axis = free;
        if (free) power_set_local(axis, true);
    }
    jog->leaving = state == JOG_OFF;
    jog->lease_ms = lease_ms;
    set_state(jog, jog->leaving ? JOG_HOLD : state);
}

void jog_command(Axis *axis) {
    Jog *jog = &axis->machine.jog;
    if (jog->state != JOG_OFF) {
        const bool running = power_runs_mode(&axis->power);
        /* A fault, a stop or a new controlword ends it for good. */
        if (jog->enabled_axis ? !axis->power.local || (jog->has_run && !running) : !running) end(axis);
        jog->has_run = running && jog->state != JOG_OFF;
    }
    if (jog->request) jog_ask(axis, (JogState)(jog->request - 1), jog->dead_man_ms);
    jog->request = 0;
}

void jog_supervise(Axis *axis) {
    Jog *jog = &axis->machine.jog;
    const bool moves = axis->running_mode == &jog_mode;
    if (jog->lease_ms > 0 && --jog->lease_ms == 0) set_state(jog, JOG_HOLD);
    if (jog->leaving && (!moves || own_move_at_rest(axis))) end(axis);
    if (jog->state != JOG_SHUTTLE || !moves || jog->replan) return;
    if (axis->machine.move.blocked) {
        set_state(jog, JOG_HOLD);
    } else if (own_move_arrived(axis) && jog->paused_ms++ >= jog->pause_ms) {
        jog->point ^= 1U;
        jog->replan = true;
    }
}

static void enter(Axis *axis) {
    own_move_enter(axis);
    axis->machine.jog.replan = true;
}

static void command(Axis *axis, bool start) {
    (void)start;
    const Position far = POSITION_TURN << 24;
    Jog *jog = &axis->machine.jog;
    PlannerLimits limits = ramps_for_profile(axis);
    limits.speed_rps = smaller(jog->speed_rps, ramps_top_speed_rps(axis));
    own_move_follow_halt(axis);
    if (!jog->replan && limits.speed_rps == jog->planned_rps) return;
    jog->replan = false;
    jog->paused_ms = 0;
    jog->planned_rps = limits.speed_rps;
    const bool forward = (jog->state == JOG_FORWARD) != axis->gear.reversed;
    if (jog->state == JOG_HOLD)
        own_move_stop(axis);
    else if (jog->state == JOG_SHUTTLE)
        own_move_to(axis, point_at(axis, jog->point), &limits);
    else
        own_move_to(axis, position_add(axis->planner.now.position, forward ? far : -far), &limits);
}

const ModeOfOperation jog_mode = {MODE_JOG, CONTROL_POSITION, enter, command, own_move_tick, NULL};
