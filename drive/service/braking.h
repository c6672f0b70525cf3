/* Braking without a resistor: in the windings of a driven motor, and by joining those of a free one. See
 * docs/servo-options.md. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct Axis Axis;

typedef enum { SHORT_NEVER, SHORT_WHEN_FREE, SHORT_IN_FAULT, SHORT_UNTIL_ENABLED } DynamicBrake;

typedef struct {
    /* Objects are bound to these. */
    bool virtual_off;
    float virtual_current_a;
    uint8_t dynamic_rule; /* DynamicBrake */
    bool dynamic_missing;

    float heating_a; /* a model's: flows whatever the link does */
    bool injects, shorts, was_enabled;
} Braking;

void braking_supervise(Axis *axis);
/* Each tick while `shorts`. */
void braking_tick(Axis *axis);
