/* The power state machine, with the stops and the brake's delays that its transitions wait for. */
#pragma once

#include "drive/profile/states.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct Axis Axis;
typedef struct Drive Drive;

/* In rising order of what they allow the motor. */
typedef enum {
    COMMAND_NONE,
    COMMAND_DISABLE_VOLTAGE,
    COMMAND_QUICK_STOP,
    COMMAND_SHUTDOWN,
    COMMAND_SWITCH_ON, /* also Disable operation */
    COMMAND_ENABLE,
} PowerCommand;

/* What the motor is doing, which is finer than the state that the master sees. */
typedef enum {
    PHASE_FREE,
    PHASE_RELEASING_BRAKE,
    PHASE_RUNNING, /* the mode of operation commands it */
    PHASE_SLOWING,
    PHASE_HOLDING, /* at rest in Quick stop active */
    PHASE_ENGAGING_BRAKE,
    PHASE_MEASURING, /* drive/tuning commands it, whatever the state */
    PHASE_MEASURING_BRAKED,
} PowerPhase;

typedef struct {
    /* Objects are bound to these. */
    bool has_brake;
    uint32_t brake_release_ms, brake_engage_ms;

    uint8_t holding_states; /* bit n: the motor keeps its place, though not enabled, in PowerState n */

    uint8_t state;        /* PowerState */
    uint8_t phase;        /* PowerPhase */
    uint8_t command;      /* the last PowerCommand */
    uint8_t after_stop;   /* the PowerState that a stop leads to */
    uint32_t waited_ms;   /* in this phase */
    uint16_t controlword; /* the one in force */
    uint16_t bus_controlword;
    bool local;         /* an input or a rule has enabled the axis, and the master has not spoken since */
    bool bus_overruled; /* `overruling_controlword` stands in until the master sends one again */
    uint16_t overruling_controlword;
    bool over_serial; /* the controlword came over the serial port, so the state of the fieldbus does not matter */
} Power;

PowerCommand power_decode(uint16_t controlword);
/* True while the model ignores the controlword, for the state of its bus. */
bool power_is_deaf(const Axis *axis);

void power_start(Axis *axis);
/* Makes the transitions that the controlword asks for, and returns its bits that rose. */
uint16_t power_command(Axis *axis);
/* Every millisecond. */
void power_supervise(Axis *axis);
/* Sets the demand while no mode of operation does. */
void power_tick(Axis *axis);
/* Starts the fault reaction. `at_once` frees the motor, whatever the option says. */
void power_trip(Axis *axis, bool at_once);
/* A fault reset from any source. */
void power_reset_fault(Axis *axis);
void power_set_local(Axis *axis, bool enabled);
/* The bus has left its operational state; `lost` if the master did not ask for that. */
void power_bus_stopped(Axis *axis, bool lost);
/* Lends the motor to drive/tuning, until it gives it back, a fault comes, or the command changes. */
void power_begin_measuring(Axis *axis, bool releases_brake);
void power_end_measuring(Axis *axis);

static inline bool power_is_measuring(const Power *power) {
    return power->phase >= PHASE_MEASURING;
}

static inline bool power_drives_motor(const Power *power) {
    return power->phase != PHASE_FREE;
}

bool power_drives_any_motor(const Drive *drive);

static inline bool power_runs_mode(const Power *power) {
    return power->phase == PHASE_RUNNING;
}

static inline bool power_wants_brake_released(const Power *power) {
    return power->phase != PHASE_FREE && power->phase != PHASE_ENGAGING_BRAKE && power->phase != PHASE_MEASURING_BRAKED;
}
