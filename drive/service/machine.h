/* What a servo drive does for a machine besides CiA 402. This joins those parts to the axis, which calls it only for a
 * model with the trait `machine_functions`. */
#pragma once

#include "drive/protect/cause.h"
#include "drive/service/braking.h"
#include "drive/service/command_inputs.h"
#include "drive/service/jog.h"
#include "drive/service/option_port.h"
#include "drive/service/own_move.h"
#include "drive/service/standstill.h"
#include "drive/service/tasks.h"

typedef struct {
    bool senses; /* machine_sense has work to do */
    Standstill standstill;
    Braking braking;
    OptionPort port;
    CommandInputs command_inputs;
    OwnMove move;
    Jog jog;
    Tasks tasks;
    uint8_t idle_display; /* an object is bound to this: what the panel shows */
} MachineFunctions;

void machine_start(Axis *axis, const AxisSamples *samples);
/* Each tick while `senses`, after control_sense. */
void machine_sense(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs);
/* Every millisecond, before the axis acts on its commands. */
void machine_supervise(Axis *axis, const AxisSamples *samples);
/* Before the power state machine acts on its commands. */
void machine_command(Axis *axis);
/* What runs in place of this mode's own code; NULL for nothing. */
const ModeOfOperation *machine_mode(const Axis *axis, int8_t mode);
/* Replaces the profile velocity mode's target and ramps, if they have another source. */
void machine_choose_velocity(const Axis *axis, float *velocity_rps, PlannerLimits *limits);

/* For the parts: raises a fault, and refuses its reset for as long as the cause stands. */
void machine_watch(Axis *axis, FaultCause cause, bool stands, Evidence evidence);
