/* Closes the loops of one axis: sensors in, a demand to follow, duties out. */
#pragma once

#include "drive/control/command_filter.h"
#include "drive/control/counter.h"
#include "drive/control/encoder.h"
#include "drive/control/foc.h"
#include "drive/control/halls.h"
#include "drive/control/loops.h"
#include "drive/control/settings.h"
#include "drive/control/shaper.h"
#include "drive/control/signals.h"
#include "drive/control/stepper.h"
#include "drive/hardware.h"

typedef struct {
    Feedback feedback;
    ControlSettings settings;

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
    Shaper shaper;
    bool gains_switched;
} Control;

/* Background, under the lock: call after any change of `settings`, which may come while the motor runs. */
void control_configure(Control *control);
/* Takes the position from the encoder afresh: at power-up, and after its turn count has been cleared. */
void control_start(Control *control, const AxisSamples *samples);
/* Interrupt: first updates `feedback`, then sets `duty` and `bridge`. */
void control_sense(Control *control, const AxisSamples *samples);
void control_actuate(Control *control, const Demand *demand, const AxisSamples *samples, AxisOutputs *outputs);

/* For Demand.gain_set, about once a millisecond. `by_inputs` is the set that inputs select, or -1 if none is a gain
 * input. */
uint8_t control_choose_gain_set(Control *control, const Demand *demand, int by_inputs);

/* For measuring a three-phase motor and its load; all belong to the interrupt. What there is to read:
 *
 *     feedback                     the loops' signals
 *     encoder.tick_speed_rps       the unfiltered speed, in the shaft's direction
 *     loops.unfiltered_command_a   the velocity loop's output and TestSignal.loop_a, within the limits
 *     foc.current_a, foc.voltage_v in the shaft's direction; the voltage acts from the next tick to the one after */

/* Stays until the next call; NULL ends it. */
void control_inject(Control *control, const TestSignal *signal);
/* What friction compensation uses while ONLINE_FRICTION_ESTIMATED is set. Both are positive. */
void control_estimate_friction(Control *control, float forward_a, float backward_a);
/* In place of control_actuate: a current or a voltage in a frame that stands at this electrical angle, wherever the
 * rotor is. `foc.current_a` is then in that frame. The loops are off, and end it with a tick of CONTROL_OFF. */
void control_force_current(Control *control, Angle angle, Dq current_a, const AxisSamples *samples,
                           AxisOutputs *outputs);
void control_force_voltage(Control *control, Angle angle, Dq voltage_v, const AxisSamples *samples,
                           AxisOutputs *outputs);

/* `set` is a Demand's. */
static inline const GainSet *control_gains(const Control *control, unsigned set) {
    return &control->loops.gains[set];
}

static inline bool control_uses_encoder(const Control *control) {
    return control->settings.motor.kind != MOTOR_STEPPER || stepper_uses_encoder(&control->stepper);
}
