/* The causes of faults and warnings that the core can detect. A model gives each one that it has a code. */
#pragma once

#include <stdint.h>

/* The comment is the unit of the value and the limit that an event carries. */
typedef enum {
    CAUSE_NONE, /* for a fault that only injection raises */
    CAUSE_SHORT_CIRCUIT,
    CAUSE_OVERCURRENT,   /* A */
    CAUSE_CURRENT_SENSE, /* A, with the bridge off */
    CAUSE_MAINS_PHASE,
    CAUSE_OVERVOLTAGE,        /* V */
    CAUSE_UNDERVOLTAGE,       /* V */
    CAUSE_TOO_HOT,            /* deg C */
    CAUSE_TOO_COLD,           /* deg C */
    CAUSE_DRIVE_OVERLOAD,     /* load, where 1 is the most allowed */
    CAUSE_DRIVE_LOAD_WARNING, /* load */
    CAUSE_MOTOR_OVERLOAD,     /* load */
    CAUSE_MOTOR_LOAD_WARNING, /* load */
    CAUSE_RESISTOR_OVERLOAD,  /* W */
    CAUSE_STALL,              /* A */
    CAUSE_OPEN_PHASE,         /* A */
    CAUSE_OVERSPEED,          /* rev/s */
    CAUSE_ENCODER_LOST,
    CAUSE_ENCODER_NOISE,
    CAUSE_ENCODER_INTERNAL,
    CAUSE_ENCODER_BATTERY,
    CAUSE_FOLLOWING_ERROR, /* position units */
    CAUSE_BUS_LOST,
    CAUSE_SYNC_LOST, /* a model with no code for it takes it for a lost bus */
    CAUSE_LIMIT_NEGATIVE,
    CAUSE_LIMIT_POSITIVE,
    CAUSE_EMERGENCY_STOP,
    CAUSE_GEARING, /* encoder counts for one position unit */
    CAUSE_MOTOR_DATA,
    CAUSE_STORAGE,
    CAUSE_SUSTAINED_CURRENT, /* A */
    CAUSE_STEP_LOSS,         /* load, where 1 is the pull-out torque: a stepper's stall */
    CAUSE_MOTOR_TOO_HOT,     /* deg C */
    CAUSE_HALL_SENSORS,
    CAUSE_NAMEPLATE,   /* the encoder holds no motor data */
    CAUSE_COMMUTATION, /* pole pairs, as the search counted them; 0 if it could not */
    CAUSE_PULSE_INPUT, /* Hz; 0 if the pulses come by a bus that is lost */
    CAUSE_LOAD_ENCODER_SETTING,
    CAUSE_LOAD_ENCODER_LOST,
    CAUSE_LOAD_INDEX,
    CAUSE_LOAD_DEVIATION, /* position units */
    CAUSE_IMPORT,         /* parameters are being written in bulk */
    CAUSES,
} FaultCause;

typedef uint64_t CauseSet;

static inline CauseSet cause_bit(FaultCause cause) {
    return (CauseSet)1 << cause;
}

typedef struct {
    float value, limit;
} Evidence;
