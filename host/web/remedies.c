#include "host/web/remedies.h"

#include "drive/model.h"

#include <stddef.h>

#define REMEDY(name, cause, remedy) [CAUSE_##name] = {#name, cause, remedy}

static const Remedy remedies[CAUSES] = {
    REMEDY(SHORT_CIRCUIT, "The power stage's comparator saw a short circuit.",
           "Switch off, and check the motor's cable and windings for shorts between phases and to earth."),
    REMEDY(OVERCURRENT, "A phase current went beyond what the power stage can carry.",
           "Check the motor's data and wiring, and lower the current loop's gain."),
    REMEDY(CURRENT_SENSE, "The sensors read a current although the bridge was off.",
           "Restart with the shaft at rest. If it comes back, the drive needs repair."),
    REMEDY(MAINS_PHASE, "A phase of the mains is missing.", "Check the supply's fuses and terminals."),
    REMEDY(OVERVOLTAGE, "The DC link rose above its limit, from the supply or from braking.",
           "Check the supply, brake more gently, or fit a stronger brake resistor."),
    REMEDY(UNDERVOLTAGE, "The DC link fell below its limit.",
           "Check that the supply is on, and that it can deliver the peak current."),
    REMEDY(TOO_HOT, "The power stage is too hot.", "Let it cool, improve the airflow, or lower the load."),
    REMEDY(TOO_COLD, "The power stage is below its working temperature.", "Warm the cabinet before enabling."),
    REMEDY(DRIVE_OVERLOAD, "The drive carried more than its rated current for too long.",
           "Let it cool, and lower the load, the acceleration or the duty cycle."),
    REMEDY(DRIVE_LOAD_WARNING, "The drive is close to its overload limit.", "Lower the load or the duty cycle."),
    REMEDY(MOTOR_OVERLOAD, "The motor carried more than its rated current for too long.",
           "Let it cool. Look for binding or a brake that stays on, and check the rated current."),
    REMEDY(MOTOR_LOAD_WARNING, "The motor is close to its overload limit.", "Lower the load or the duty cycle."),
    REMEDY(RESISTOR_OVERLOAD, "The brake resistor took more power than its rating.",
           "Brake less often or more gently, or fit a larger resistor and enter its data."),
    REMEDY(STALL, "A high current flowed and the shaft did not turn.",
           "Free the mechanism, and check the holding brake and the order of the phases."),
    REMEDY(OPEN_PHASE, "A phase of the motor carries no current.", "Check the motor's cable and connectors."),
    REMEDY(OVERSPEED, "The motor ran well beyond its top speed.",
           "Look for a load that pulls, and check the gearing, the gains and the order of the phases."),
    REMEDY(ENCODER_LOST, "The encoder stopped answering.", "Check the encoder's cable and connector."),
    REMEDY(ENCODER_NOISE, "Too many of the encoder's replies were corrupt.",
           "Check the cable's shield, and keep it away from the motor's cable."),
    REMEDY(ENCODER_INTERNAL, "The encoder reports a fault of its own.",
           "Clear the encoder's alarm and restart. If it comes back, replace the encoder."),
    REMEDY(ENCODER_BATTERY, "The encoder's battery is low or was disconnected, so its turn count may be wrong.",
           "Replace the battery, clear the encoder's alarm, and home the axis again."),
    REMEDY(FOLLOWING_ERROR, "The position fell further behind its demand than the window allows.",
           "Look for a jam or a jump in the target. Then soften the move, tune, or widen the window."),
    REMEDY(BUS_LOST, "The master's process data stopped.",
           "Check the cable and the master's cycle, or lengthen the watchdog."),
    REMEDY(LIMIT_NEGATIVE, "The axis reached its negative limit.",
           "Move it forward. If it is nowhere near, check the switch's wiring and polarity."),
    REMEDY(LIMIT_POSITIVE, "The axis reached its positive limit.",
           "Move it back. If it is nowhere near, check the switch's wiring and polarity."),
    REMEDY(EMERGENCY_STOP, "The emergency stop input is active.", "Release it once the machine is safe."),
    REMEDY(GEARING, "The gearing is zero, or makes a position unit too fine or too coarse for the encoder.",
           "Correct the gear ratio and the feed constant."),
    REMEDY(MOTOR_DATA, "The motor's data are missing or impossible.", "Enter the values of the motor's nameplate."),
    REMEDY(STORAGE, "The saved parameters are damaged, or the flash failed.",
           "Restore the factory values or load a configuration, and save."),
    REMEDY(SUSTAINED_CURRENT, "The current stayed at its set level for longer than is allowed.",
           "Lower the load, or raise the level or its time."),
    REMEDY(STEP_LOSS, "The stepper stalled, or came close to its pull-out torque.",
           "Lower the speed or the acceleration, or raise the current, and home again."),
    REMEDY(MOTOR_TOO_HOT, "The motor is too hot.", "Let it cool, and lower the load."),
    REMEDY(HALL_SENSORS, "The Hall sensors are all on or all off.", "Check their cable and their supply."),
    REMEDY(NAMEPLATE, "The encoder holds no motor data.", "Enter the motor's data by hand, or choose its number."),
    REMEDY(COMMUTATION, "The search for the rotor's angle failed, or counted other pole pairs than are set.",
           "Let the shaft turn freely, and check the pole pairs and the order of the phases."),
};

Remedy remedy_for(unsigned cause) {
    static const Remedy unknown = {NULL, "drive402 has no detector for this fault; it is raised only on request.",
                                   "Reset it. For a real drive, see its manual."};
    return cause < CAUSES && remedies[cause].name ? remedies[cause] : unknown;
}
