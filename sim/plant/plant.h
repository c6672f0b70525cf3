/* One axis's hardware as physics: inverter, motor, mechanics, DC link, sensors and switches. It is deterministic, and
 * all its state is in the caller's struct, which may be copied. keys.h sets it up and reads it by name.
 * What runs every tick is inline in each part's header, so that plant_tick compiles to one function. */
#pragma once

#include "drive/hardware.h"
#include "drive/model.h"
#include "drive/service/functions.h"
#include "sim/plant/coupling.h"
#include "sim/plant/dc_link.h"
#include "sim/plant/pmsm.h"
#include "sim/plant/sensors.h"
#include "sim/plant/shaft.h"
#include "sim/plant/stepper.h"
#include "sim/plant/switches.h"
#include "sim/plant/terminals.h"

#define PLANT_MAX_TORQUE_NM 1e4F
#define PLANT_MAX_INERTIA_KGM2 1e3F

typedef enum { BRAKE_AUTO, BRAKE_FITTED, BRAKE_ABSENT } BrakeChoice;

/* The keys load_torque_nm and load_inertia_kgm2. */
typedef struct {
    float torque_nm, inertia_kgm2;
} PlantLoad;

/* The load's, which on a rigid link are the shaft's. */
typedef struct {
    uint64_t ticks; /* the periods that have run */
    Position position;
    float speed_rps;
    float motor_torque_nm;
} PlantMotion;

/* A user's own mechanics, called once at the start of each period. `load` comes with the keys' present values; what it
 * leaves there is brought into the keys' ranges, and acts for the period. NaN counts as 0. */
typedef void PlantMechanics(void *context, const PlantMotion *motion, PlantLoad *load);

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

    bool plain_servo; /* none of this group is in use, so one test a tick skips them all */
    Coupling coupling;
    Terminals terminals;
    float cogging_nm;
    PlantMechanics *mechanics;
    void *mechanics_context;

    MotorSheet sheet;
    float commutation_offset_deg;
    bool encoder_blank;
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

/* Right after a plant_tick: how many more with these outputs would change nothing but the current sensors' noise.
 * For each of them plant_rest may stand in, given the last samples. */
unsigned plant_resting_ticks(const Plant *plant, const AxisOutputs *outputs);
void plant_rest(Plant *plant, AxisSamples *samples);

/* What the sensors would read after a period with everything off. Takes no simulated time, and calls no mechanics. */
void plant_peek(const Plant *plant, AxisSamples *samples);

/* NULL removes them. */
void plant_set_mechanics(Plant *plant, PlantMechanics *mechanics, void *context);

/* What the encoder's memory says of the motor. False if it is blank, or the motor is no servo. */
bool plant_nameplate(const Plant *plant, Nameplate *plate);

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
Position plant_load_position(const Plant *plant);
float plant_load_speed_rps(const Plant *plant);
float plant_speed_rps(const Plant *plant);
float plant_torque_nm(const Plant *plant);
float plant_current_d_a(const Plant *plant); /* peak, as is q */
float plant_current_q_a(const Plant *plant);
float plant_link_v(const Plant *plant);
