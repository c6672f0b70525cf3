#include "drive/service/tasks.h"

#include "drive/profile/axis.h"
#include "drive/profile/ramps.h"

/* The fields of Task.flow and Task.motion. */
enum {
    NEXT_MASK = TASKS - 1,
    CONTINUES = 1 << 8,
    CONDITIONS_SHIFT = 9,
    NEEDS_BOTH = 1 << 11,
    BASE_SHIFT = 12,
    WHEN_BUSY_SHIFT = 14,
    LOOPS_SHIFT = 16,
    ACCELERATION_SHIFT = 16,
    DECELERATION_SHIFT = 20,
};
enum { ABSOLUTE, FROM_TARGET, FROM_ACTUAL };
enum { IGNORED_WHEN_BUSY, QUEUED_WHEN_BUSY, AT_ONCE_WHEN_BUSY };

static const Task *current(const Tasks *tasks) {
    return &tasks->table[tasks->current];
}

static int8_t mode_for(unsigned table_mode) {
    return table_mode == TABLE_IO_SPEED ? MODE_PROFILE_VELOCITY : MODE_PROFILE_POSITION;
}

static bool axis_is_ready(const Axis *axis, unsigned table_mode) {
    return power_runs_mode(&axis->power) && axis->mode == mode_for(table_mode) && !homing_runs_by_itself(axis);
}

static bool has_run_out(const Tasks *tasks, unsigned number) {
    return tasks->table[number].flow >> LOOPS_SHIFT != 0 && tasks->runs_left[number] == 0;
}

static void begin_task(Tasks *tasks, unsigned number) {
    tasks->current = (uint8_t)number;
    tasks->state = TASKS_MOVING;
    tasks->fresh = true;
    tasks->elapsed_ms = 0;
    if (tasks->runs_left[number] > 0) tasks->runs_left[number]--;
}

static void begin_run(Tasks *tasks, unsigned number) {
    for (unsigned n = 0; n < TASKS; n++)
        tasks->runs_left[n] = (uint16_t)(tasks->table[n].flow >> LOOPS_SHIFT);
    tasks->running_table_mode = tasks->table_mode;
    tasks->has_queued = tasks->finishing = false;
    begin_task(tasks, number);
}

static void activate(Axis *axis, unsigned number) {
    Tasks *tasks = &axis->machine.tasks;
    if (!axis_is_ready(axis, tasks->table_mode)) return;
    const bool busy = tasks->state != TASKS_IDLE && tasks->state != TASKS_STOPPING;
    const unsigned rule = tasks->table[number].flow >> WHEN_BUSY_SHIFT & 3U;
    if (!busy || tasks->table_mode != TABLE_SEQUENCE || rule == AT_ONCE_WHEN_BUSY) {
        begin_run(tasks, number);
    } else if (rule == QUEUED_WHEN_BUSY) {
        tasks->queued = (uint8_t)number;
        tasks->has_queued = true;
    }
}

void tasks_power_up(Tasks *tasks) {
    tasks->run_due = tasks->auto_run != RUN_NEVER;
    tasks->start_was_active = true; /* an input that is on at power-up has had no edge */
}

void tasks_command(Axis *axis) {
    Tasks *tasks = &axis->machine.tasks;
    if (tasks->state != TASKS_IDLE && !axis_is_ready(axis, tasks->running_table_mode)) {
        tasks->state = TASKS_IDLE;
        tasks->paused = false;
    }
    switch ((TasksCommand)tasks->command) {
    case TASKS_NO_COMMAND: return;
    case TASKS_START:
        activate(axis, tasks->chosen & NEXT_MASK);
        tasks->paused = false;
        break;
    case TASKS_FINISH: tasks->finishing = true; break;
    case TASKS_STOP: tasks->state = tasks->state == TASKS_IDLE ? TASKS_IDLE : TASKS_STOPPING; break;
    case TASKS_PAUSE: tasks->paused = tasks->state != TASKS_IDLE; break;
    case TASKS_RESUME: tasks->paused = false; break;
    }
    tasks->command = TASKS_NO_COMMAND;
}

static bool conditions_hold(const Axis *axis, uint32_t flow) {
    const unsigned used = flow >> CONDITIONS_SHIFT & 3U, met = used & inputs_number(&axis->inputs, INPUT_CONDITION_0);
    return met == used || (met != 0 && !(flow & NEEDS_BOTH));
}

/* Once a task of a sequence is in position. */
static void go_on(Axis *axis) {
    Tasks *tasks = &axis->machine.tasks;
    const uint32_t flow = current(tasks)->flow;
    const unsigned next = flow & NEXT_MASK;
    const bool chained = (flow & CONTINUES) && !has_run_out(tasks, tasks->current) && !has_run_out(tasks, next);
    if (tasks->finishing || !(chained || tasks->has_queued))
        tasks->state = TASKS_STOPPING;
    else if (!tasks->has_queued && tasks->elapsed_ms < current(tasks)->delay_ms)
        tasks->state = TASKS_DELAYING;
    else if (tasks->paused || input_is_active(&axis->inputs, INPUT_PAUSE_TASKS))
        tasks->state = TASKS_PAUSED;
    else if (tasks->has_queued)
        begin_run(tasks, tasks->queued);
    else if (conditions_hold(axis, flow))
        begin_task(tasks, next);
    else
        tasks->state = TASKS_STOPPING;
}

static void advance(Axis *axis) {
    Tasks *tasks = &axis->machine.tasks;
    const bool positions = tasks->running_table_mode != TABLE_IO_SPEED;
    if (tasks->state == TASKS_STOPPING) {
        if (own_move_at_rest(axis)) tasks->state = TASKS_IDLE;
        return;
    }
    if (input_is_active(&axis->inputs, INPUT_FINISH_TASKS)) tasks->finishing = true;
    if (modes_halted(axis) || (positions && tasks->fresh)) return;
    if (tasks->elapsed_ms < UINT32_MAX) tasks->elapsed_ms++;

    const Task *task = current(tasks);
    const bool moving = tasks->state == TASKS_MOVING;
    const bool arrived = positions && ((int16_t)task->motion == 0 ? own_move_at_rest(axis) : own_move_arrived(axis));
    if (positions && axis->machine.move.blocked) {
        if (arrived || !axis->machine.move.going) tasks->state = TASKS_STOPPING;
    } else if (tasks->running_table_mode != TABLE_SEQUENCE) {
        const bool over = task->delay_ms > 0 ? tasks->elapsed_ms >= task->delay_ms : !positions && tasks->finishing;
        if (arrived || over) tasks->state = TASKS_STOPPING;
    } else if (!moving || arrived) {
        if (moving) tasks->elapsed_ms = 0;
        go_on(axis);
    }
}

static void follow_triggers(Axis *axis) {
    Tasks *tasks = &axis->machine.tasks;
    const Inputs *inputs = &axis->inputs;
    const bool ready = axis_is_ready(axis, tasks->table_mode);
    const bool has_number = inputs->assigned_functions >> INPUT_TASK_BIT_0 & NEXT_MASK;
    const uint8_t selected = inputs->active_functions >> INPUT_TASK_BIT_0 & NEXT_MASK;
    const bool start_active = input_is_active(inputs, INPUT_START_TASKS);
    if (selected != tasks->selected || !ready) tasks->selected_ms = 0;
    if (ready && tasks->selected_ms < UINT32_MAX) tasks->selected_ms++;
    const bool triggered = tasks->timed && tasks->table_mode != TABLE_SEQUENCE
                               ? tasks->selected_ms == tasks->trigger_delay_ms + 1U
                               : start_active && !tasks->start_was_active;
    tasks->selected = selected;
    tasks->start_was_active = start_active;

    if (tasks->auto_run == RUN_AFTER_FAULT && axis->faults.first) tasks->run_due = true;
    if (tasks->auto_run == RUN_AFTER_HOMING && homing_runs_by_itself(axis)) tasks->run_due = true;
    if (axis->homing.failed) tasks->run_due = false;
    if ((triggered && has_number) || (tasks->run_due && ready)) activate(axis, selected);
    if (ready) tasks->run_due = false;
}

void tasks_supervise(Axis *axis) {
    const Tasks *tasks = &axis->machine.tasks;
    if (tasks->state != TASKS_IDLE && axis_is_ready(axis, tasks->running_table_mode)) advance(axis);
    follow_triggers(axis);
}

bool tasks_run_in(const Tasks *tasks, int8_t mode) {
    return tasks->state != TASKS_IDLE && mode == mode_for(tasks->running_table_mode);
}

/* Returns the task's signed speed. */
static float take_ramps(const Axis *axis, PlannerLimits *limits) {
    const Tasks *tasks = &axis->machine.tasks;
    const uint32_t motion = current(tasks)->motion;
    const uint16_t up_rps2 = (uint16_t)tasks->ramps[(motion >> ACCELERATION_SHIFT) % TASK_RAMPS];
    const uint16_t down_rps2 = (uint16_t)(tasks->ramps[(motion >> DECELERATION_SHIFT) % TASK_RAMPS] >> 16);
    const float velocity_rps = (float)(int16_t)motion / 60;
    *limits = ramps_for_profile(axis);
    limits->speed_rps = smaller(magnitude(velocity_rps), ramps_top_speed_rps(axis));
    if (up_rps2) limits->acceleration_rps2 = smaller(up_rps2, axis->settings.max_acceleration_rps2);
    if (down_rps2) limits->deceleration_rps2 = smaller(down_rps2, axis->settings.max_deceleration_rps2);
    return velocity_rps;
}

float tasks_velocity_rps(const Axis *axis, PlannerLimits *limits) {
    const float velocity_rps = take_ramps(axis, limits);
    return axis->machine.tasks.state == TASKS_MOVING ? velocity_rps : 0;
}

static Position target_of(const Axis *axis, const Task *task) {
    const Gear *gear = &axis->gear;
    const OwnMove *move = &axis->machine.move;
    const bool chains = axis->machine.tasks.running_table_mode == TABLE_SEQUENCE;
    const unsigned base = chains ? task->flow >> BASE_SHIFT & 3U : ABSOLUTE;
    const Position from = base == ABSOLUTE ? gear_to_position(gear, gear_unwrap(gear, axis->planner.now.position, 0))
                          : base == FROM_ACTUAL ? axis_feedback(axis)->position
                          : move->going         ? move->target
                                                : axis->planner.now.position;
    if (!axis->traits->tasks_in_counts)
        return gear_to_position(gear, position_add(gear_to_units(gear, from), task->position));
    const uint32_t counts = axis->control.settings.encoder_counts;
    const Position distance = task->position * POSITION_TURN / (counts ? counts : 1);
    return gear->reversed ? position_sub(from, distance) : position_add(from, distance);
}

static void command(Axis *axis, bool start) {
    (void)start;
    Tasks *tasks = &axis->machine.tasks;
    own_move_follow_halt(axis);
    if (tasks->state == TASKS_STOPPING) {
        if (!planner_done(&axis->planner) || axis->machine.move.halted) own_move_stop(axis);
    } else if (tasks->fresh) {
        PlannerLimits limits;
        axis->machine.move.blocked = false;
        /* A task with no speed only waits, so an empty one moves nothing. */
        if (take_ramps(axis, &limits) != 0)
            own_move_to(axis, target_of(axis, current(tasks)), &limits);
        else if (!planner_done(&axis->planner))
            own_move_stop(axis);
    }
    tasks->fresh = false;
}

static uint16_t status(const Axis *axis) {
    const bool reached = modes_halted(axis) ? own_move_at_rest(axis)
                                            : axis->machine.tasks.state != TASKS_MOVING && own_move_arrived(axis);
    return reached ? STATUS_TARGET_REACHED : 0;
}

const ModeOfOperation task_mode = {
    MODE_PROFILE_POSITION, CONTROL_POSITION, own_move_enter, command, own_move_tick, status};
