/* Closes the loops of one axis: sensors in, a demand to follow, duties out. */
#pragma once

#include "drive/control/command_filter.h"
#include "drive/control/counter.h"
#include "drive/control/encoder.h"
#include "drive/control/foc.h"
#include "drive/control/halls.h"
#include "drive/control/loops.h"
#include "drive/control/settings.h"
#include "drive/control/signals.h"
#include "drive/control/stepper.h"
#include "drive/hardware.h"

typedef struct {
    ControlSettings settings;
    Feedback feedback;

    /* Private to drive/control; drive/protect reads them. */
    Encoder encoder;
    LowPass velocity_filter; /* in the shaft's direction */
    Loops loops;
    Foc foc;
    bool reversed;         /* follows the setting only while the control is off, since the position changes sign */
    bool settings_waiting; /* for the control to be off */
    bool plain_servo;      /* none of what follows is in use, so one test a tick skips it all */
    CommandFilter command_filter;
    Counter counter;
    Halls halls;
    Stepper stepper;
} Control;

/* Background, under the lock: call after any change of `settings`, which may come while the motor runs. */
void control_configure(Control *control);
/* Takes the position from the encoder afresh: at power-up, and after its turn count has been cleared. */
void control_start(Control *control, const AxisSamples *samples);
/* Interrupt: first updates `feedback`, then sets `duty` and `bridge`. */
void control_sense(Control *control, const AxisSamples *samples);
void control_actuate(Control *control, const Demand *demand, const AxisSamples *samples, AxisOutputs *outputs);

static inline bool control_uses_encoder(const Control *control) {
    return control->settings.motor.kind != MOTOR_STEPPER || stepper_uses_encoder(&control->stepper);
}
