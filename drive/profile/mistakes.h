/* Watches the master's commands for well-known mistakes, and reports each as it begins. It changes nothing. */
#pragma once

#include "drive/base/position.h"

#include <stdbool.h>

typedef struct Axis Axis;

/* The first value of EVENT_MISTAKE. Each comment lists the other three; reals are float bits. */
typedef enum {
    MISTAKE_ENABLE_SEQUENCE, /* controlword, PowerState */
    MISTAKE_ENABLE_BLOCKED,  /* controlword, Blocker, its number */
    MISTAKE_NO_MODE,
    MISTAKE_RESET_NO_EDGE,  /* controlword, PowerState */
    MISTAKE_TARGET_NO_EDGE, /* target, controlword, actual position */
    MISTAKE_SET_POINT_LOST, /* target */
    MISTAKE_ZERO_PROFILE,   /* the Signal that is 0, mode */
    MISTAKE_STALE_TARGET,   /* target, actual position, their distance in turns */
    MISTAKE_TARGET_JUMP,    /* target, the one before it, the speed that this asks for in rev/s */
    MISTAKE_CYCLE,          /* configured period in us, measured period in us, 1 if it is SYNC0's */
    MISTAKE_INTO_LIMIT,     /* direction, 1 for a software limit, mode */
} Mistake;

typedef enum {
    BLOCKER_LOW_VOLTAGE,    /* link volts */
    BLOCKER_EMERGENCY_STOP, /* also a quick stop input */
    BLOCKER_MOTOR_FREE_INPUT,
    BLOCKER_BUS_STATE, /* BusState */
} Blocker;

typedef struct {
    uint16_t standing; /* a bit for each Mistake that has been reported and goes on */
    uint16_t controlword;
    int32_t target_position;
    bool target_unused; /* it has changed since a move last took it */
    uint32_t set_point; /* tells whether the cyclic one has changed */
    bool was_in_fault;
    bool was_running;
    bool lacks_mode; /* since the master enabled the axis */
    uint16_t unused_ms, reset_held_ms, modeless_ms;
    uint8_t odd_cycles, stuck_cycles;
} Mistakes;

/* After the axis has acted on its commands. */
void mistakes_check_commands(Axis *axis, bool start_edge);
/* No more commands will come: reports what was only waiting for one. */
void mistakes_finish(Axis *axis);
/* Every millisecond. */
void mistakes_supervise(Axis *axis);
/* For each cycle's outputs. */
void mistakes_check_cycle(Axis *axis);
/* A cyclic set-point has just been taken: the first since the mode began to follow, or one after `previous_units`. */
void mistakes_check_first_target(const Axis *axis);
void mistakes_check_next_target(Axis *axis, int32_t previous_units);
void mistakes_report(const Axis *axis, Mistake mistake, uint32_t first, uint32_t second, uint32_t third);
/* For a move that is starting. Reports the first of its settings that is 0. */
void mistakes_check_profile(const Axis *axis);
