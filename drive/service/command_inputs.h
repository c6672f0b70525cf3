/* Commands that come as a voltage or a pulse train. See docs/local-control.md. */
#pragma once

#include "drive/hardware.h"
#include "drive/profile/modes.h"

/* The numbers are those of the objects. */
typedef enum { VELOCITY_FROM_OBJECT, VELOCITY_FROM_ANALOGUE, VELOCITY_FROM_PULSES } VelocitySource;

typedef struct {
    /* Objects are bound to these. A pulse is a position unit. */
    uint8_t velocity_source; /* VelocitySource */
    bool follows_pulses;     /* in the profile position mode */
    bool analogue_torque;    /* in the profile torque mode */
    bool pulses_by_bus;
    int32_t bus_pulses;
    float immediate_rps;
    float full_scale_rps, full_scale_nm, offset_v, dead_band_v;
    uint16_t filter_ms;
    float max_pulse_hz;

    float analogue_v, pulse_hz; /* filtered */
    uint32_t last_wire_count, last_bus_count;
    /* The pulses lead to `target`, which is worked out from `base` each time so that rounding never adds up. */
    Position base, target;
    int64_t pulses;
    uint8_t ticks_left;
} CommandInputs;

extern const ModeOfOperation pulse_position_mode;

void command_inputs_start(CommandInputs *inputs, const AxisSamples *samples);
void command_inputs_supervise(Axis *axis, const AxisSamples *samples);
/* The analogue command, where 1 is full scale. */
float command_inputs_share(const CommandInputs *inputs);
