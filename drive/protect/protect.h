/* Watches the power stage, the motor and the encoder, and runs the brake chopper. It says which causes stand now;
 * latching them and reacting is the profile's job. */
#pragma once

#include "drive/control/control.h"
#include "drive/protect/cause.h"
#include "drive/protect/heat.h"
#include "drive/protect/open_phase.h"
#include "drive/protect/step_loss.h"

/* A model's fixed ratings and trip levels. */
typedef struct {
    float rated_current_arms;
    float overcurrent_a;
    float overvoltage_v, undervoltage_v;
    float too_hot_c, too_cold_c;
    float cooled_c; /* too hot stands until the stage is below this; 0 for just below the trip level */
    float resistor_ohm, resistor_power_w; /* of the built-in brake resistor */
} StageRatings;

/* Objects are bound to these fields. */
typedef struct {
    float chopper_on_v, chopper_off_v; /* 0 for no chopper */
    float resistor_ohm, resistor_power_w, resistor_overload_s;
    float motor_overload_s; /* the motor's thermal time constant */
    float stall_current_a;  /* 0 for no stall detection */

    float sustained_current_a, sustained_current_s; /* a peak current that may flow only so long; 0 A for no check */
    float motor_too_hot_c;                          /* 0 for no check */
    float overvoltage_v, undervoltage_v, too_hot_c; /* in place of the ratings, unless 0 */
    bool built_in_resistor; /* its ratings take the place of the resistance and the power above */
} ProtectSettings;

/* Over the ticks since the last supervision. */
typedef struct {
    float phase_a2[3]; /* squared currents */
    float chopper_v2;  /* squared link voltage, while the chopper is on */
    uint32_t ticks;
    bool bridge_used;
} TickSums;

typedef struct {
    ProtectSettings settings;
    CauseSet causes;              /* those that stand now */
    float drive_load, motor_load; /* thermal means of the current, where 1 is the rating */
    float link_v, temperature_c;  /* the last samples */
    float motor_temperature_c;
    uint8_t alarms, halls;

    /* Private to drive/protect. */
    TickSums sums;
    uint8_t streak_ms[CAUSES]; /* how long each cause has looked other than it stands */
    uint16_t bad_reply_score;
    float overcurrent_a, overvoltage_v; /* the samples that tripped */
    float safe_v;                       /* the overvoltage level at the last supervision, which is quicker to read */
    float current_a;                    /* the amplitude over the last millisecond */
    Heat drive_heat, motor_heat, resistor_heat;
    bool resistor_resting; /* too hot for the chopper to run */
    OpenPhase open_phase;
    Position stall_position;
    uint16_t stall_ms;
    uint32_t sustained_ms;
    StepLoss step_loss;
} Protect;

/* Interrupt, every tick, after control_sense: the checks that cannot wait, and `chopper_on`. On entry `outputs` still
 * holds the last tick's. */
void protect_tick(Protect *protect, const StageRatings *ratings, const Control *control, const AxisSamples *samples,
                  AxisOutputs *outputs);
/* Interrupt, every millisecond: the slow checks, in two halves that can have a tick each. */
void protect_supervise_readings(Protect *protect, const StageRatings *fixed, const Control *control);
void protect_supervise_currents(Protect *protect, const StageRatings *fixed, const Control *control,
                                bool bridge_switching);
/* The measurement behind one of `causes`. */
Evidence protect_evidence(const Protect *protect, const StageRatings *fixed, const Control *control, FaultCause cause);
