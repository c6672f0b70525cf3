#include "drive/dictionary/units.h"

#include "drive/base/bytes.h"
#include "drive/profile/axis.h"

const Unit unit_position = {"units", BASE_CORE, 1};
const Unit unit_counts = {"counts", BASE_CORE, 1};
const Unit unit_ms = {"ms", BASE_CORE, 1};
const Unit unit_ns = {"ns", BASE_CORE, 1};
const Unit unit_rev = {"rev", BASE_CORE, 1};

const Unit unit_distance = {"units", BASE_USER, 1};
const Unit unit_velocity = {"units/s", BASE_USER, 1};
const Unit unit_acceleration = {"units/s^2", BASE_USER, 1};
const Unit unit_jerk = {"units/s^3", BASE_USER, 1};
const Unit unit_count_distance = {"counts", BASE_ENCODER, 1};
const Unit unit_count_velocity = {"counts/s", BASE_ENCODER, 1};
const Unit unit_rated_torque_permille = {"0.1 % of rated torque", BASE_RATED_TORQUE, 0.001F};
const Unit unit_rpm = {"rpm", BASE_CORE, 1 / 60.0F};
const Unit unit_hz = {"Hz", BASE_CORE, 1};
const Unit unit_s = {"s", BASE_CORE, 1};
const Unit unit_ohm = {"ohm", BASE_CORE, 1};
const Unit unit_watt = {"W", BASE_CORE, 1};
const Unit unit_nm = {"Nm", BASE_CORE, 1};
const Unit unit_amp = {"A", BASE_CORE, 1};
const Unit unit_volt = {"V", BASE_CORE, 1};
const Unit unit_milliamp = {"mA", BASE_CORE, 0.001F};
const Unit unit_tenth_amp = {"0.1 A", BASE_CORE, 0.1F};
const Unit unit_tenth_volt = {"0.1 V", BASE_CORE, 0.1F};
const Unit unit_tenth_celsius = {"0.1 deg C", BASE_CORE, 0.1F};
const Unit unit_tenth = {"0.1", BASE_CORE, 0.1F};
const Unit unit_percent = {"%", BASE_CORE, 0.01F};
const Unit unit_tenth_percent = {"0.1 %", BASE_CORE, 0.001F};

const Choice *unit_find_choice(const Unit *unit, int32_t value) {
    for (unsigned n = 0; n < unit->choice_count; n++)
        if (unit->choices[n].value == value) return &unit->choices[n];
    return NULL;
}

/* Of the signal's unit. */
static float one_count(const Axis *axis, const Unit *unit) {
    const ControlSettings *settings = &axis->control.settings;
    if (!unit) return 1;
    switch (unit->base) {
    case BASE_USER: return unit->scale / axis->gear.units_per_rev;
    case BASE_ENCODER: return unit->scale / larger(1, (float)settings->encoder_counts);
    case BASE_RATED_TORQUE: return unit->scale * motor_rated_torque_nm(&settings->motor);
    case BASE_RATED_CURRENT: return unit->scale * settings->motor.rated_current_arms * SQRT_2;
    default: return unit->scale;
    }
}

Number unit_to_core(const Axis *axis, const Object *object, ObjectValue value) {
    const Unit *unit = object->unit;
    if (unit && unit->choices) {
        const Choice *choice = unit_find_choice(unit, value.i);
        return whole_number((choice ? choice : unit->choices)->core);
    }
    const float count = one_count(axis, unit);
    if (object->type == TYPE_F32) return real_number(value.f * count);
    if (object_is_signed(object)) return count == 1 ? whole_number(value.i) : real_number((float)value.i * count);
    return count == 1 ? whole_number(value.u) : real_number((float)value.u * count);
}

uint64_t unit_from_core(const Axis *axis, const Object *object, Number number) {
    if (!number.is_real) {
        const ObjectValue real = {.f = (float)(int32_t)number.whole};
        return object->type == TYPE_F32 ? real.u : (uint64_t)number.whole;
    }
    const float count = one_count(axis, object->unit);
    const ObjectValue counts = {.f = count != 0 ? number.real / count : 0};
    if (object->type == TYPE_F32) return counts.u;

    const float span = object_size(object) == 1 ? 0x1p8F : object_size(object) == 2 ? 0x1p16F : 0x1p32F;
    const float lowest = object_is_signed(object) ? -span / 2 : 0;
    return (uint64_t)(int64_t)round_to_i32(clamp(counts.f, lowest, lowest + span - 1));
}
