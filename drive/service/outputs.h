/* Digital outputs and the holding brake's coil, by function or forced by the master. */
#pragma once

#include "drive/hardware.h"
#include "drive/service/functions.h"

typedef struct Axis Axis;

typedef struct {
    uint8_t function; /* OutputFunction */
    bool inverted;
} OutputSettings;

typedef enum { BRAKE_FOLLOWS_POWER, BRAKE_KEPT_RELEASED, BRAKE_KEPT_APPLIED } BrakeRule;

typedef struct {
    /* Objects are bound to these. */
    OutputSettings settings[MAX_OUTPUTS];
    uint8_t inverted_pins;             /* where one word holds every polarity */
    uint32_t forced, forced_mask;      /* 60FEh: the brake in bit 0, and the pins from bit 16 */
    uint8_t simulated_mask, simulated; /* pins whose level is replaced, whatever the bus does, and by what */
    bool drives_brake;                 /* even though the drive has not been told of one, and waits for none */
    uint8_t brake_rule;                /* BrakeRule */
    float compare_current_a;           /* 0 turns the comparator off */
    bool compare_magnitude;
    uint32_t compare_time_ms;

    uint32_t above_current_ms;
    bool chopper_was_on; /* since the last millisecond */
    bool chopper_reported;
    int32_t turn;              /* the last millisecond's, to see the index go by */
    uint8_t active_pins, pins; /* before the polarities and forcing, and after */
} Outputs;

/* Every millisecond: works out the pins. */
void outputs_supervise(Axis *axis);
void outputs_tick(Axis *axis, AxisOutputs *outputs);
