#include "drive/profile/cyclic_modes.h"

#include "drive/base/inlining.h"
#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

/* Slower masters are followed in steps, as real drives do. */
enum { LONGEST_PERIOD_TICKS = 100 * TICKS_PER_MS };

void cyclic_note_arrival(Cyclic *cyclic, uint32_t now_ticks, uint32_t sync_period_ns) {
    const uint32_t interval_ticks = now_ticks - cyclic->last_arrival_ticks;
    cyclic->sync_period_ns = sync_period_ns;
    cyclic->last_arrival_ticks = now_ticks;
    if (interval_ticks == 0 || interval_ticks > LONGEST_PERIOD_TICKS) return;
    cyclic->intervals_ticks[2] = cyclic->intervals_ticks[1];
    cyclic->intervals_ticks[1] = cyclic->intervals_ticks[0];
    cyclic->intervals_ticks[0] = (uint16_t)interval_ticks;
}

/* A median, so that one late frame does not stretch the next cycle. */
float cyclic_measured_period_ticks(const Cyclic *cyclic) {
    const float a = cyclic->intervals_ticks[0], b = cyclic->intervals_ticks[1], c = cyclic->intervals_ticks[2];
    const float median = clamp(a, smaller(b, c), larger(b, c));
    return median > 0 ? median : TICKS_PER_MS;
}

float cyclic_chosen_period_ticks(const Cyclic *cyclic) {
    if (!cyclic->period_chosen) return 0;
    float ticks = (float)cyclic->period_value * TICK_HZ;
    for (int exponent = cyclic->period_exponent; exponent < 0; exponent++)
        ticks /= 10;
    return ticks;
}

static uint16_t period_ticks(const Cyclic *cyclic) {
    float ticks = cyclic_measured_period_ticks(cyclic);
    if (cyclic->sync_period_ns != 0)
        ticks = (float)cyclic->sync_period_ns / TICK_NS;
    else if (cyclic_chosen_period_ticks(cyclic) > 0)
        ticks = cyclic_chosen_period_ticks(cyclic);
    /* Upwards: a ramp that ended a tick early would drop its velocity to zero for that tick. */
    return (uint16_t)clamp(ticks + 0.95F, 1, LONGEST_PERIOD_TICKS);
}

static int32_t commanded_position(const Axis *axis) {
    return (int32_t)((uint32_t)axis->settings.target_position + (uint32_t)axis->settings.position_offset);
}

/* Each set-point is taken the short way from the last, so an axis runs through the 32-bit wrap. */
void cyclic_take_position(Axis *axis, int32_t units) {
    Cyclic *cyclic = &axis->cyclic;
    const int32_t previous_units = cyclic->commanded;
    cyclic->commanded = units;
    cyclic->target_units =
        position_add(cyclic->target_units, (int32_t)((uint32_t)cyclic->commanded - (uint32_t)cyclic->target_units));
    cyclic->target = gear_to_position(&axis->gear, cyclic->target_units);
    cyclic->remaining_ticks = period_ticks(cyclic);

    const float per_tick = 1 / (float)cyclic->remaining_ticks;
    const float step_rev = position_to_rev(position_sub(cyclic->target, cyclic->motion.position)) * per_tick;
    const float velocity_rps = step_rev * TICK_HZ;
    cyclic->step = position_from_rev(step_rev);
    cyclic->motion.acceleration_rps2 = (velocity_rps - cyclic->motion.velocity_rps) * per_tick * TICK_HZ;
    cyclic->motion.velocity_rps = velocity_rps;

    if (cyclic->following)
        mistakes_check_next_target(axis, previous_units);
    else
        mistakes_check_first_target(axis);
    cyclic->following = true;
}

void cyclic_hold_position(Axis *axis) {
    Cyclic *cyclic = &axis->cyclic;
    cyclic->motion = axis->demand.motion;
    cyclic->target = cyclic->motion.position;
    cyclic->target_units = gear_to_units(&axis->gear, cyclic->target);
    cyclic->remaining_ticks = 0;
    cyclic->held_back = cyclic->halted = cyclic->following = false;
}

static void enter_position(Axis *axis) {
    cyclic_hold_position(axis);
    axis->cyclic.commanded = commanded_position(axis);
    /* Enabled by an input, the axis has no master whose target it could trust until that changes. */
    if (!axis->power.local) cyclic_take_position(axis, commanded_position(axis));
}

static void command_position(Axis *axis, bool start) {
    (void)start;
    Cyclic *cyclic = &axis->cyclic;
    if (modes_halted(axis) && !cyclic->halted) {
        planner_reset(&axis->planner, &(Motion){axis->demand.motion.position, axis->demand.motion.velocity_rps, 0});
        ramps_plan_stop(axis, (StopAction)axis->settings.halt_action);
    }
    cyclic->halted = modes_halted(axis);
    if (commanded_position(axis) != cyclic->commanded) cyclic_take_position(axis, commanded_position(axis));
    axis->demand.torque_nm = axis_torque_sign(axis) * axis->settings.torque_offset_nm;
}

/* For a halt, and for limits that may act. */
OUT_OF_LINE static void follow_within_bounds(Axis *axis) {
    Cyclic *cyclic = &axis->cyclic;
    if (cyclic->halted) planner_tick(&axis->planner);
    Motion motion = cyclic->halted ? axis->planner.now : cyclic->motion;
    cyclic->held_back = limits_bound_step(axis, axis->demand.motion.position, &motion) || cyclic->halted;
    axis->demand.motion = motion;
}

void cyclic_advance_position(Axis *axis) {
    Cyclic *cyclic = &axis->cyclic;
    if (cyclic->remaining_ticks == 0)
        cyclic->motion = (Motion){cyclic->target, 0, 0};
    else if (--cyclic->remaining_ticks == 0)
        cyclic->motion.position = cyclic->target;
    else
        cyclic->motion.position = position_add(cyclic->motion.position, cyclic->step);

    if (cyclic->halted || axis->limits.soft_set || limits_any_switch(&axis->limits)) {
        follow_within_bounds(axis);
    } else {
        cyclic->held_back = false;
        axis->demand.motion = cyclic->motion;
    }
}

FLATTENED static void tick_position(Axis *axis) {
    const Cyclic *cyclic = &axis->cyclic;
    Demand *demand = &axis->demand;
    cyclic_advance_position(axis);
    /* The offset is the speed of the target, so it has the position's polarity. */
    const float offset_rps =
        axis->gear.reversed ? -axis->settings.velocity_offset_rps : axis->settings.velocity_offset_rps;
    demand->velocity_offset_rps = cyclic->held_back ? 0 : offset_rps;
    /* The master's own feed-forward takes the place of ours; both together would run ahead of the target. */
    if (demand->velocity_offset_rps != 0) demand->motion.velocity_rps = 0;
}

static void enter_value(Cyclic *cyclic, float value) {
    cyclic->value = cyclic->target_value = value;
    cyclic->remaining_ticks = 0;
    cyclic->held_back = false;
}

static void take_value(Cyclic *cyclic, float target) {
    if (target == cyclic->target_value) return;
    cyclic->target_value = target;
    cyclic->remaining_ticks = period_ticks(cyclic);
    cyclic->value_step = (target - cyclic->value) / (float)cyclic->remaining_ticks;
}

static void advance_value(Cyclic *cyclic) {
    if (cyclic->remaining_ticks == 0)
        cyclic->value_step = 0;
    else
        cyclic->value = cyclic->target_value - cyclic->value_step * (float)--cyclic->remaining_ticks;
}

static void enter_velocity(Axis *axis) {
    enter_value(&axis->cyclic, axis->demand.motion.velocity_rps);
}

static void command_velocity(Axis *axis, bool start) {
    (void)start;
    const ProfileSettings *settings = &axis->settings;
    take_value(&axis->cyclic,
               axis_velocity_sign(axis) * (settings->target_velocity_rps + settings->velocity_offset_rps));
    axis->demand.torque_nm = axis_torque_sign(axis) * settings->torque_offset_nm;
}

static void tick_velocity(Axis *axis) {
    Cyclic *cyclic = &axis->cyclic;
    Motion *motion = &axis->demand.motion;
    advance_value(cyclic);
    motion->velocity_rps = cyclic->value;
    motion->acceleration_rps2 = cyclic->value_step * TICK_HZ;
    cyclic->held_back = limits_bound_velocity(axis, motion);
}

static void enter_torque(Axis *axis) {
    enter_value(&axis->cyclic, axis->demand.torque_nm);
}

static void command_torque(Axis *axis, bool start) {
    (void)start;
    take_value(&axis->cyclic,
               axis_torque_sign(axis) * (axis->settings.target_torque_nm + axis->settings.torque_offset_nm));
}

static void tick_torque(Axis *axis) {
    advance_value(&axis->cyclic);
    modes_demand_torque(axis, axis->cyclic.value);
    axis->cyclic.held_back = axis->demand.mode != CONTROL_TORQUE;
}

static uint16_t status(const Axis *axis) {
    return axis->cyclic.held_back ? 0 : STATUS_MODE_BIT_12;
}

const ModeOfOperation cyclic_position_mode = {MODE_CYCLIC_POSITION, CONTROL_POSITION, enter_position,
                                              command_position,     tick_position,    status};
const ModeOfOperation cyclic_velocity_mode = {MODE_CYCLIC_VELOCITY, CONTROL_VELOCITY, enter_velocity,
                                              command_velocity,     tick_velocity,    status};
const ModeOfOperation cyclic_torque_mode = {MODE_CYCLIC_TORQUE, CONTROL_TORQUE, enter_torque,
                                            command_torque,     tick_torque,    status};
