#include "host/tune/outcome.h"

#include "drive/tuning/tuning.h"

const char *experiment_name(unsigned experiment) {
    switch (experiment) {
    case EXPERIMENT_INERTIA: return "inertia measurement";
    case EXPERIMENT_PLANT: return "sweep of the plant";
    case EXPERIMENT_LOOP: return "sweep of the velocity loop";
    case EXPERIMENT_STEP: return "step test";
    case EXPERIMENT_WINDING: return "winding measurement";
    case EXPERIMENT_COMMUTATION: return "commutation search";
    default: return "measurement";
    }
}

const char *outcome_reason(int outcome) {
    switch (outcome) {
    case VERDICT_NONE: return "the drive restarted";
    case VERDICT_TOO_SLOW: return "the shaft hardly moved; check that it is free, or allow more travel";
    case VERDICT_TOO_LITTLE_CURRENT:
        return "too little current flowed; check the torque and current limits, and the motor's cable";
    case VERDICT_RATIO_ABOVE_25: return "the inertia ratio is above 25, so it has to be set by hand";
    case VERDICT_RATIO_ABOVE_40: return "the inertia ratio is above 40, so it has to be set by hand";
    case VERDICT_FAULT: return "the axis has a fault";
    case VERDICT_ENABLED: return "the axis is enabled; disable it first";
    case VERDICT_MOVING: return "the axis is moving, and has to be at rest";
    case VERDICT_AT_LIMIT: return "the axis is at a limit switch or a software limit; move it clear";
    case VERDICT_INTERRUPTED: return "a new controlword, an input or a stop command took the axis over";
    case VERDICT_OUT_OF_TRAVEL:
        return "the shaft left the allowed travel; check the commutation, and that the motor can hold the load";
    case VERDICT_SATURATED: return "the torque reached its limit; the loop is unstable, or the excitation too strong";
    case VERDICT_NOT_FOLLOWING:
        return "the rotor did not follow the field; check the pole pairs and the cable, and that the shaft is free";
    case VERDICT_BAD_SETUP: return "the last frequency is below the first, or the step's size is 0";
    default: return "the drive gave an outcome that this version does not know";
    }
}
