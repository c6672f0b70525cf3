/* A table of moves or speeds that inputs, or an object, start. See docs/task-table.md. */
#pragma once

#include "drive/motion/planner.h"
#include "drive/profile/modes.h"

enum { TASKS = 32, TASK_RAMPS = 8 };

/* The numbers of these four are those of the objects. */
typedef enum { TABLE_SEQUENCE, TABLE_IO_POSITION, TABLE_IO_SPEED } TableMode;
typedef enum { TASKS_NO_COMMAND, TASKS_START, TASKS_FINISH, TASKS_STOP, TASKS_PAUSE, TASKS_RESUME } TasksCommand;
typedef enum { TASKS_IDLE, TASKS_MOVING, TASKS_DELAYING, TASKS_PAUSED, TASKS_STOPPING } TasksState;
typedef enum { RUN_NEVER, RUN_AT_POWER_UP, RUN_AFTER_FAULT, RUN_AFTER_HOMING } AutoRun;

/* A task is four words, since a row for each of its fields would take too much flash. */
typedef struct {
    int32_t position;
    uint32_t motion; /* rpm in the low half, then a nibble each for the ramps of acceleration and deceleration */
    uint32_t delay_ms;
    uint32_t flow; /* the control register in the low half, and the loops in the high one */
} Task;

typedef struct {
    /* Objects are bound to these. */
    uint8_t command; /* TasksCommand, until it has acted */
    uint8_t chosen;
    uint8_t table_mode, auto_run; /* TableMode, AutoRun */
    bool timed;                   /* the I/O modes start a task once its number has stood for the delay */
    uint16_t trigger_delay_ms;

    uint8_t state; /* TasksState */
    uint8_t running_table_mode;
    uint8_t current, queued;
    bool fresh; /* the current task has yet to be planned */
    bool has_queued, finishing, paused, run_due, start_was_active;
    uint8_t selected; /* by the inputs, as last seen */
    uint32_t selected_ms, elapsed_ms;
    uint16_t runs_left[TASKS];

    /* And to these. */
    uint32_t ramps[TASK_RAMPS]; /* rev/s^2: acceleration in the low half, and deceleration in the high one */
    Task table[TASKS];
} Tasks;

extern const ModeOfOperation task_mode;

void tasks_power_up(Tasks *tasks);
void tasks_command(Axis *axis);
void tasks_supervise(Axis *axis);
/* True while a task takes the place of this mode's own commands. */
bool tasks_run_in(const Tasks *tasks, int8_t mode);
/* While a speed task runs. */
float tasks_velocity_rps(const Axis *axis, PlannerLimits *limits);
