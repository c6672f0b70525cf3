/* One CiA 402 axis. The parts below share this struct; each function runs in the interrupt or under the lock. */
#pragma once

#include "drive/control/control.h"
#include "drive/motion/planner.h"
#include "drive/profile/cyclic_modes.h"
#include "drive/profile/faults.h"
#include "drive/profile/gear.h"
#include "drive/profile/homing.h"
#include "drive/profile/interpolated_position.h"
#include "drive/profile/limits.h"
#include "drive/profile/mistakes.h"
#include "drive/profile/modes.h"
#include "drive/profile/power.h"
#include "drive/profile/probes.h"
#include "drive/profile/profile_position.h"
#include "drive/profile/profile_velocity.h"
#include "drive/profile/settings.h"
#include "drive/profile/states.h"
#include "drive/profile/traits.h"
#include "drive/profile/windows.h"
#include "drive/protect/protect.h"
#include "drive/service/inputs.h"
#include "drive/service/machine.h"
#include "drive/service/outputs.h"
#include "drive/service/scope.h"
#include "drive/tuning/tuning.h"

typedef struct Drive Drive;

typedef struct Axis {
    Drive *drive;
    const ProfileTraits *traits;
    uint8_t number; /* counts from 0 */

    ProfileSettings settings;
    Gear gear;
    Power power;
    Faults faults;

    int8_t mode;                         /* the one in force */
    const ModeOfOperation *running_mode; /* NULL unless the axis is following it */
    ProfilePosition profile_position;
    ProfileVelocity profile_velocity;
    float profile_torque_nm; /* on its way to the target */
    bool profile_torque_braking;
    Cyclic cyclic;
    InterpolatedPosition interpolated;
    Homing homing;
    Limits limits;
    Windows windows;
    Mistakes mistakes;
    const Object *last_ignored; /* so that a value refused in every cycle is reported once */
    Demand demand;

    Position encoder;           /* the last sample */
    uint8_t encoder_command;    /* EncoderCommand bits, to be sent at the next tick */
    uint8_t encoder_restart_in; /* ticks until the cleared turn count arrives */

    Control control;

    Protect protect;
    Inputs inputs;
    Outputs outputs;
    Probes probes;
    Planner planner;
    Scope scope;

    Tuning tuning;
    MachineFunctions machine;
} Axis;

/* Gives the settings that a model may leave unbound their neutral values. */
void axis_init(Axis *axis, Drive *drive, unsigned number);
/* Once the objects have their power-up values. */
void axis_start(Axis *axis, const AxisSamples *samples);
void axis_tick(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs);
/* Acts on the commands as they stand. It runs as soon as they change, so that no edge is missed between two ticks. */
void axis_command(Axis *axis);
/* Makes `position` read as `units`. */
void axis_set_origin(Axis *axis, Position position, int64_t units);
void axis_report(const Axis *axis, Event event);

/* Each millisecond's slow work is shared among its last ticks, so that any of them has time for a replan too. */
typedef enum {
    SUPERVISE_READINGS,
    SUPERVISE_CURRENTS,
    SUPERVISE_MOTION,
    SUPERVISE_COMMANDS,
    SUPERVISE_OUTPUTS,
    SUPERVISING_TICKS
} Supervision;

/* The Supervision of the tick that brought the drive's count to `ticks`, or SUPERVISING_TICKS and more for none. */
static inline unsigned axis_supervision_part(uint32_t ticks) {
    return (ticks + SUPERVISE_OUTPUTS) % TICKS_PER_MS;
}

static inline const Feedback *axis_feedback(const Axis *axis) {
    return &axis->control.feedback;
}

/* 1, or -1 where the user's velocities or torques run against the axis's. */
static inline float axis_torque_sign(const Axis *axis) {
    return input_is_active(&axis->inputs, INPUT_INVERT_COMMAND) ? -1.0F : 1.0F;
}

static inline float axis_velocity_sign(const Axis *axis) {
    return (axis->settings.polarity & POLARITY_VELOCITY) ? -axis_torque_sign(axis) : axis_torque_sign(axis);
}

static inline bool axis_at_standstill(const Axis *axis) {
    const float standstill_rps = 0.05F;
    return magnitude(axis_feedback(axis)->velocity_rps) < standstill_rps;
}
