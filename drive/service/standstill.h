/* Holds a servo motor as a stepper is held, by a current that stands still, so that no loop can hunt. Homing may move
 * it that way too. See docs/servo-options.md. */
#pragma once

#include "drive/control/phasor.h"
#include "drive/hardware.h"

typedef struct Axis Axis;

typedef struct {
    /* Objects are bound to these. */
    bool at_rest, while_homing;
    float start_current_a, hold_current_a;

    bool locked;
    bool homing, slipped; /* in this run of homing */
    uint8_t rested_ms;
    Angle angle;       /* of the rotor, when the lock began... */
    Position position; /* ...and the demand then */
    float current_a;   /* along the field */
    float load_a;      /* across it: what the loops were giving */
    float integrator_a;
} Standstill;

void standstill_supervise(Axis *axis);
/* While `locked`, in place of control_actuate. */
void standstill_actuate(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs);
