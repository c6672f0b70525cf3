#include "drive/control/nameplate.h"

#include "drive/control/bounds.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/units.h"
#include "drive/drive.h"

/* False if the nameplate says nothing of this signal. */
static bool value_on_plate(const Nameplate *plate, Signal signal, Number *value) {
    const MotorData *motor = &plate->motor;
    switch (signal) {
    case SIGNAL_MOTOR_NUMBER: *value = whole_number(plate->label.model_number); return true;
    case SIGNAL_RATED_POWER: *value = real_number(plate->label.rated_power_w); return true;
    case SIGNAL_LINE_EMF: *value = real_number(plate->label.line_emf_v_per_krpm); return true;
    case SIGNAL_POLE_PAIRS: *value = whole_number(motor->pole_pairs); return true;
    case SIGNAL_PHASE_RESISTANCE: *value = real_number(motor->resistance_ohm); return true;
    case SIGNAL_PHASE_INDUCTANCE: *value = real_number(motor->inductance_h); return true;
    case SIGNAL_TORQUE_CONSTANT: *value = real_number(motor->torque_nm_per_arms); return true;
    case SIGNAL_ROTOR_INERTIA: *value = real_number(motor->rotor_inertia_kgm2); return true;
    case SIGNAL_RATED_CURRENT: *value = real_number(motor->rated_current_arms); return true;
    case SIGNAL_MOTOR_MAX_SPEED: *value = real_number(motor->max_speed_rps); return true;
    default: return false;
    }
}

/* What a setting that follows the motor is multiplied by; 0 for any other. */
static float scale_for(const Drive *drive, const MotorData *old, const MotorData *motor, Signal signal) {
    const float stage_arms = drive->setup.model->ratings.rated_current_arms;
    switch (signal) {
    case SIGNAL_VELOCITY_GAIN:
        return quotient(motor->rotor_inertia_kgm2 * old->torque_nm_per_arms,
                        old->rotor_inertia_kgm2 * motor->torque_nm_per_arms);
    case SIGNAL_CURRENT_LIMIT:
    case SIGNAL_INTEGRAL_LIMIT:
    case SIGNAL_STALL_CURRENT:
        return quotient(smaller(motor->rated_current_arms, stage_arms), smaller(old->rated_current_arms, stage_arms));
    default: return 0;
    }
}

/* Returns whether the object changed. A value beyond its range becomes the nearest within it. */
static bool preset(Drive *drive, const Object *object, Number number) {
    const ObjectValue before = dictionary_stored(drive, object);
    const ObjectValue value = {(uint32_t)unit_from_core(&drive->setup.axes[object->axis], object, number)};
    const Abort abort = dictionary_preset(drive, object, value);
    if (abort != ABORT_NONE)
        dictionary_preset(drive, object, abort == ABORT_TOO_LOW ? object_range(object).min : object_range(object).max);
    return dictionary_stored(drive, object).u != before.u;
}

static bool has_default_motor(const Drive *drive, const Axis *axis) {
    const Model *model = drive->setup.model;
    for (const Object *object = model->objects; object < model->objects + model_row_count(model); object++)
        if (object->axis == axis->number && object->signal == SIGNAL_MOTOR_NUMBER)
            return object->initial.u == axis->control.settings.motor_label.model_number;
    return true;
}

static bool adopt(Drive *drive, const Axis *axis, const Nameplate *plate) {
    const ControlSettings *settings = &axis->control.settings;
    const bool new_motor = plate->label.model_number != settings->motor_label.model_number;
    const Model *model = drive->setup.model;
    /* After a reset of the motor data alone, a saved gain may suit this motor already, and must not be scaled twice. */
    const bool keep_saved = has_default_motor(drive, axis);
    bool changed = false;
    for (const Object *object = model->objects; object < model->objects + model_row_count(model); object++) {
        if (object->axis != axis->number || (object->flags & OBJECT_PINNED)) continue;
        const ObjectValue stored = dictionary_stored(drive, object);
        const float scale = scale_for(drive, &settings->motor, &plate->motor, (Signal)object->signal);
        Number value;
        if (value_on_plate(plate, (Signal)object->signal, &value)) {
            if (new_motor || settings->nameplate_rule == NAMEPLATE_REQUIRED || stored.u == object->initial.u)
                changed |= preset(drive, object, value);
        } else if (new_motor && scale > 0 && (!keep_saved || stored.u == object->initial.u)) {
            changed |= preset(drive, object, real_number(scale * unit_to_core(axis, object, stored).real));
        }
    }
    return changed;
}

void nameplate_adopt(Drive *drive) {
    const Hardware *hardware = &drive->setup.hardware;
    for (unsigned n = 0; hardware->read_nameplate && n < drive->setup.model->axis_count; n++) {
        Axis *axis = &drive->setup.axes[n];
        const NameplateRule rule = axis->control.settings.nameplate_rule;
        Nameplate plate;
        if (rule == NAMEPLATE_IGNORED) continue;
        if (!hardware->read_nameplate(hardware->context, n, &plate)) {
            if (rule == NAMEPLATE_REQUIRED) axis->faults.model_causes |= cause_bit(CAUSE_NAMEPLATE);
        } else if (adopt(drive, axis, &plate)) {
            dictionary_apply_all(drive);
        }
    }
}
