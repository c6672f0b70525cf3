/* One axis's hardware as physics: inverter, motor, mechanics, DC link, sensors and switches. It is deterministic, and
 * all its state is in the caller's struct, which may be copied. keys.h sets it up and reads it by name.
 * What runs every tick is inline in each part's header, so that plant_tick compiles to one function. */
#pragma once

#include "drive/hardware.h"
#include "drive/model.h"
#include "drive/service/functions.h"
#include "sim/plant/dc_link.h"
#include "sim/plant/pmsm.h"
#include "sim/plant/sensors.h"
#include "sim/plant/shaft.h"
#include "sim/plant/stepper.h"
#include "sim/plant/switches.h"

typedef enum { BRAKE_AUTO, BRAKE_FITTED, BRAKE_ABSENT } BrakeChoice;

/* The fields are private to sim/plant. */
typedef struct {
    uint64_t ticks;
    bool powered, phase_short, mains_phase_lost, halls_unplugged;
    uint8_t family; /* MotorFamily */
    uint8_t outputs, output_count;
    bool loaded_switching;         /* the PWM unit has duties for the coming period */
    SpaceVector loaded_modulation; /* and these are they */
    Pmsm motor;
    float detent_nm;
    Slip slip;
    Shaft shaft;
    DcLink link;
    CurrentSensors current_sensors;
    ShaftEncoder encoder;
    FineSum temperature_c, motor_temperature_c;
    float ambient_c;
    SwitchBank switches;
    uint8_t address_switches;

    const MotorSheet *sheet;
    uint8_t brake_choice; /* BrakeChoice */
    bool brake_expected;
    /* Until their keys are set, these values follow the motor or the air. */
    bool load_inertia_chosen, brake_torque_chosen, temperature_chosen, motor_temperature_chosen;
} Plant;

/* What outlasts a run. */
typedef struct {
    Position position;           /* of the shaft */
    int32_t encoder_turn_offset; /* the shaft's turn at which the encoder counts 0 */
    bool encoder_alarm;          /* ALARM_ENCODER_INTERNAL is latched */
} PlantMemory;

/* Starts powered, at rest and with every key at its default. False if the kit names an unknown motor, or lacks a
 * link capacitor, a current range, or an encoder for any motor but a stepper. */
bool plant_init(Plant *plant, const Kit *kit, uint64_t seed);

/* Runs one period, and samples at its end: call plant_tick and drive_tick by turns. `outputs` are the last drive_tick's
 * (all zero before the first). Their duties are loaded at the end of this period, and the bridge starts to switch with
 * them; everything else acts at once. */
void plant_tick(Plant *plant, const AxisOutputs *outputs, AxisSamples *samples);

/* Keep calling plant_tick while the power is off: the mechanics move on, and `outputs` are ignored. */
void plant_power(Plant *plant, bool on);

/* What the drive is configured for, which the keys `brake` and `inputN` follow while they are `auto`. Both are cheap
 * when nothing changes. `input` counts from 0. */
void plant_expect_brake(Plant *plant, bool expected);
void plant_expect_input(Plant *plant, unsigned input, InputFunction function);

PlantMemory plant_memory(const Plant *plant);
/* Before the first tick. */
void plant_restore(Plant *plant, const PlantMemory *memory);

/* For keys.c: works out again all that follows from the settings. */
void plant_configure(Plant *plant);

/* The truth, for tests and traces that want it every tick. */
Position plant_position(const Plant *plant);
float plant_speed_rps(const Plant *plant);
float plant_torque_nm(const Plant *plant);
float plant_current_d_a(const Plant *plant); /* peak, as is q */
float plant_current_q_a(const Plant *plant);
float plant_link_v(const Plant *plant);
