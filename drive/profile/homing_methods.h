/* Each homing method as a few facts, for the one procedure in homing.c. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    MARK_HERE,
    MARK_INDEX,
    MARK_SWITCH_EDGE,
    MARK_INDEX_AFTER_EDGE,
    MARK_HARD_STOP,
} HomeMark;

/* Directions are 1 or -1. */
typedef struct {
    uint8_t mark;        /* HomeMark */
    uint8_t input;       /* the switch's InputFunction */
    int8_t search;       /* the way to go while the switch is off */
    int8_t active_side;  /* the side of the edge on which the switch is on */
    int8_t final;        /* the way in which the edge, and then the index, is crossed */
    bool turns_at_limit; /* the switch may lie behind: turn round at the first limit switch */
} HomingMethod;

/* False if there is no such method. */
bool homing_method(int number, HomingMethod *method);
