/* Jogging, and shuttling between two points, with no master. See docs/local-control.md. */
#pragma once

#include "drive/profile/modes.h"

/* The numbers are those of the objects. */
typedef enum { JOG_OFF, JOG_HOLD, JOG_FORWARD, JOG_BACKWARD, JOG_SHUTTLE } JogState;

/* For Jog.request, where 0 is no request. */
#define JOG_REQUEST(state) ((state) + 1)

typedef struct {
    /* Objects are bound to these. */
    uint8_t request;
    float speed_rps;
    int32_t points[2];
    uint16_t pause_ms, dead_man_ms;

    uint8_t state; /* JogState */
    bool enabled_axis, has_run, leaving, replan;
    uint8_t point; /* the one that the shuttle is going to */
    uint16_t paused_ms;
    uint16_t lease_ms; /* until the motion stops by itself; 0 for never */
    float planned_rps;
} Jog;

extern const ModeOfOperation jog_mode;

/* Under the lock. Motion stops after `lease_ms`, unless that is 0. */
void jog_ask(Axis *axis, JogState state, uint16_t lease_ms);
void jog_command(Axis *axis);
void jog_supervise(Axis *axis);
