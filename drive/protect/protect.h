/* Watches the power stage, the motor and the encoder, and runs the brake chopper. It says which causes stand now;
 * latching them and reacting is the profile's job. */
#pragma once

#include "drive/control/control.h"
#include "drive/protect/cause.h"

/* A model's fixed ratings and trip levels. */
typedef struct {
    float rated_current_arms;
    float overcurrent_a;
    float overvoltage_v, undervoltage_v;
    float too_hot_c, too_cold_c;
} StageRatings;

/* Objects are bound to these fields. */
typedef struct {
    float chopper_on_v, chopper_off_v; /* 0 for no chopper */
    float resistor_ohm, resistor_power_w, resistor_overload_s;
    float motor_overload_s; /* the motor's thermal time constant */
    float stall_current_a;  /* 0 for no stall detection */
} ProtectSettings;

typedef struct {
    ProtectSettings settings;
    CauseSet causes;              /* those that stand now */
    float drive_load, motor_load; /* thermal means of the current, where 1 is the rating */
    float link_v, temperature_c;  /* the last samples */
    uint8_t alarms;
} Protect;

/* Interrupt, every tick, after control_sense: the checks that cannot wait, and `chopper_on`. On entry `outputs` still
 * holds the last tick's. */
void protect_tick(Protect *protect, const StageRatings *ratings, const Control *control, const AxisSamples *samples,
                  AxisOutputs *outputs);
/* Interrupt, every millisecond: the slow checks. */
void protect_supervise(Protect *protect, const StageRatings *ratings, const Control *control, bool bridge_switching);
/* The measurement behind one of `causes`. */
Evidence protect_evidence(const Protect *protect, const StageRatings *ratings, const Control *control,
                          FaultCause cause);
