/* One row: its type, unit and default, once a built-in model's row has been found for it. */
#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/dictionary/units.h"
#include "host/import/binder.h"
#include "host/import/values.h"
#include "sim/sii.h"

#include <float.h>
#include <math.h>

enum { SERVO_FEED_INDEX = 0x6092, SUPPORTED_MODES_INDEX = 0x6502 };

/* A zero in one of these would stop every move, or keep it from ending. */
static bool needs_value(const Object *pattern) {
    static const uint16_t signals[] = {
        SIGNAL_MAX_TORQUE,           SIGNAL_POSITIVE_TORQUE,   SIGNAL_NEGATIVE_TORQUE,   SIGNAL_CURRENT_LIMIT,
        SIGNAL_RATED_CURRENT,        SIGNAL_MAX_MOTOR_SPEED,   SIGNAL_MAX_ACCELERATION,  SIGNAL_MAX_DECELERATION,
        SIGNAL_MAX_PROFILE_VELOCITY, SIGNAL_ACCELERATION,      SIGNAL_DECELERATION,      SIGNAL_QUICK_STOP_DECELERATION,
        SIGNAL_PROFILE_VELOCITY,     SIGNAL_FOLLOWING_WINDOW,  SIGNAL_POSITION_WINDOW,   SIGNAL_VELOCITY_WINDOW,
        SIGNAL_TORQUE_SLOPE,         SIGNAL_HOMING_FAST_SPEED, SIGNAL_HOMING_SLOW_SPEED, SIGNAL_GEAR_MOTOR_REVS,
        SIGNAL_HOMING_ACCELERATION,  SIGNAL_GEAR_SHAFT_REVS,   SIGNAL_FEED_UNITS,        SIGNAL_FEED_REVS,
        SIGNAL_ENCODER_COUNTS,       SIGNAL_PERIOD_VALUE,      SIGNAL_PERIOD_EXPONENT,
    };
    static const uint16_t indexes[] = {DEVICE_TYPE_INDEX, INDEX_SYNC_ID, SUPPORTED_MODES_INDEX};
    return pattern->initial.u != 0 && (is_among(pattern->signal, signals, COUNT_OF(signals)) ||
                                       is_among(pattern->index, indexes, COUNT_OF(indexes)));
}

static bool is_command(const Object *pattern) {
    const unsigned flags = pattern->flags & (OBJECT_WRITE | OBJECT_RX | OBJECT_SAVED);
    return pattern->index >= FIRST_PROFILE_INDEX &&
           (flags == (OBJECT_WRITE | OBJECT_RX) || pattern->signal == SIGNAL_MODE);
}

static double number_in(const Object *object, ObjectValue value) {
    return object->type == TYPE_F32 ? (double)value.f : object_is_signed(object) ? (double)value.i : (double)value.u;
}

static bool follows_gearing(const Binder *binder, const Object *pattern) {
    return binder->by_the_book && pattern->unit && pattern->unit->base == BASE_USER;
}

static double default_in_revs(const Binder *binder, const Object *pattern) {
    return number_in(pattern, pattern->initial) / model_initial(binder->base, SERVO_FEED_INDEX, 1);
}

/* The nearest that the object's type holds. */
static ObjectValue value_near(const Object *object, double number) {
    if (object->type == TYPE_F32) return (ObjectValue){.f = (float)fmax(fmin(number, FLT_MAX), -FLT_MAX)};
    const int bits = type_bits(object->type) < 32 ? (int)type_bits(object->type) : 32;
    const double end = ldexp(1, bits - object_is_signed(object));
    return (ObjectValue){(uint32_t)(int64_t)fmax(fmin(number, end - 1), object_is_signed(object) ? -end : 0)};
}

/* The pattern's default, in the row's unit and within its limits. */
static uint32_t default_for(const Binder *binder, const Object *object, const Object *pattern) {
    double number = number_in(pattern, pattern->initial);
    if (follows_gearing(binder, pattern) && number < INT32_MAX)
        number = ceil(default_in_revs(binder, pattern) * (double)(object->unit->base == BASE_USER
                                                                      ? binder->scales[object->axis].units_per_rev
                                                                      : 1 / object->unit->scale));
    if (object_has_range(object) && number != 0 && pattern->signal != SIGNAL_COB_ID)
        number = fmin(fmax(number, number_in(object, object_range(object).min)),
                      number_in(object, object_range(object).max));
    return value_near(object, number).u;
}

/* A model's own code takes these rows' values as its table has checked them, whatever a file allows. */
static bool is_models_own(const Binder *binder, const Object *pattern) {
    const bool is_vendors = pattern->index >= FIRST_VENDOR_INDEX && pattern->index < FIRST_PROFILE_INDEX;
    return !binder->by_the_book && (is_vendors || is_hooked(pattern)) && !signal_is_reading((Signal)pattern->signal);
}

void bind_range(Arena *arena, Object *object, const Object *pattern, double scale) {
    const double one = number_in(pattern, object_range(pattern).min) / scale,
                 other = number_in(pattern, object_range(pattern).max) / scale;
    double low = fmin(one, other), high = fmax(one, other);
    if (object_has_range(object)) {
        const double own_low = number_in(object, object_range(object).min),
                     own_high = number_in(object, object_range(object).max);
        const bool overlaps = own_low <= high && own_high >= low;
        low = overlaps ? fmax(low, own_low) : low;
        high = overlaps ? fmin(high, own_high) : high;
    }
    const bool whole = object->type != TYPE_F32;
    const ObjectRange range = {value_near(object, whole ? ceil(low) : low),
                               value_near(object, whole ? floor(high) : high)};
    object->range = arena_copy(arena, &range, sizeof range);
}

static bool is_within(const Object *pattern, double number) {
    return !object_has_range(pattern) || number == number_in(pattern, pattern->initial) ||
           (number >= number_in(pattern, object_range(pattern).min) &&
            number <= number_in(pattern, object_range(pattern).max));
}

void bind_replace_default(Binder *binder, Row *row, uint64_t bits) {
    Arena *arena = binder->description->arena;
    const Object *object = &row->object;
    if (row->initial.given && binder->replaced++ < LISTED_REPLACEMENTS)
        binder->replaced_list =
            arena_print(arena, "%s%s%04X%s", binder->replaced_list, *binder->replaced_list ? ", " : "", object->index,
                        object->sub ? arena_print(arena, ":%02X", object->sub) : "");
    row_set(row, bits);
}

static void choose_default(Binder *binder, Row *row, const Object *pattern) {
    const Object *object = &row->object;
    const unsigned bits = type_bits(object->type) < 32 ? type_bits(object->type) : 32;
    const ObjectValue value = object_from_bits(object, (uint32_t)row->initial.bits & UINT32_MAX >> (32 - bits));
    const bool is_resolution = pattern->signal == SIGNAL_FEED_UNITS || pattern->signal == SIGNAL_ENCODER_COUNTS;
    bool usable = row->initial.given && !(needs_value(pattern) && value.u == 0);
    const bool may_be_negative = object_is_signed(pattern) || pattern->signal == SIGNAL_NEGATIVE_TORQUE;
    if (needs_value(pattern) && object_is_signed(object) && !may_be_negative) usable &= value.i > 0;
    if (is_resolution && !binder->by_the_book) usable &= value.u >= LEAST_RESOLUTION || value.u == pattern->initial.u;
    if (pattern->signal == SIGNAL_PERIOD_EXPONENT) usable &= object_check_value(pattern, value) == ABORT_NONE;
    if (is_models_own(binder, pattern)) usable &= is_within(pattern, number_in(object, value));
    const bool files_own = row_is_group(row) || object->index == IDENTITY_INDEX || pdo_is_set_up(object->index);
    if (!usable && !files_own) bind_replace_default(binder, row, default_for(binder, object, pattern));
}

/* A vendor has option codes of its own, which its masters write. They are taken, and act as the usual default does. */
static const Unit *lenient_choices(const Binder *binder, const Object *pattern) {
    Arena *arena = binder->description->arena;
    Unit *unit = arena_copy(arena, pattern->unit, sizeof *unit);
    Choice *choices = arena_copy(arena, unit->choices, unit->choice_count * sizeof *choices);
    for (Choice *choice = choices; choice < choices + unit->choice_count; choice++) {
        if (choice->value != pattern->initial.i) continue;
        const Choice first = *choices;
        *choices = *choice;
        *choice = first;
    }
    unit->base = BASE_CHOICE_OR_FIRST;
    unit->choices = choices;
    return unit;
}

static const Unit *choose_unit(const Binder *binder, const Row *row, const Object *pattern, unsigned axis) {
    const Unit *unit = pattern->unit;
    const AxisScale *scale = &binder->scales[axis];
    if (unit == &unit_velocity && scale->velocity) return scale->velocity;
    if (unit == &unit_acceleration && scale->acceleration) return scale->acceleration;
    /* Some drives give the limit for reverse torque as a negative number. */
    const bool negative =
        object_is_signed(&row->object) && object_from_bits(&row->object, (uint32_t)row->initial.bits).i < 0;
    if (unit && negative && pattern->signal == SIGNAL_NEGATIVE_TORQUE)
        return arena_copy(binder->description->arena, &(Unit){unit->symbol, unit->base, -unit->scale}, sizeof *unit);
    if (!unit || unit->base != BASE_CHOICE) return unit;
    const bool known =
        !row->initial.given || unit_find_choice(unit, object_from_bits(pattern, (uint32_t)row->initial.bits).i);
    const bool open = binder->by_the_book && pattern->signal != SIGNAL_MODE && row->listed;
    return known && !open ? unit : lenient_choices(binder, pattern);
}

/* The file's width, and a sign wherever the standard has one. */
static bool choose_type(Row *row, const Object *pattern) {
    Object *object = &row->object;
    const unsigned bits = type_bits(object->type) ? type_bits(object->type) : 8U * row->bytes;
    if (object->type == TYPE_F32 || (bits > 0 && bits < 8)) return true;
    const unsigned type = integer_type(bits, object_is_signed(object) || object_is_signed(pattern));
    if (!type || (bits & (bits - 1)) || object->type == TYPE_F64 || object->type == TYPE_STRING) return false;
    if (type != object->type) object->range = NULL;
    object->type = (uint8_t)type;
    return true;
}

static bool can_stand_for(Row *row, const Object *pattern) {
    if (pattern->type == TYPE_STRING) return row->object.type == TYPE_STRING;
    const bool same_kind = (row->object.type == TYPE_F32) == (pattern->type == TYPE_F32);
    return (same_kind || !is_hooked(pattern)) && choose_type(row, pattern);
}

bool bind_row(Binder *binder, Row *row, const Object *pattern, unsigned axis) {
    enum { BEHAVIOUR = MAPPABLE | OBJECT_SAVED | OBJECT_AT_RESTART | OBJECT_WHEN_DISABLED };
    Object *object = &row->object;
    if (row->bound || !can_stand_for(row, pattern)) return false;
    row->bound = true;
    object->signal = pattern->signal;
    object->unit = choose_unit(binder, row, pattern, axis);
    object->element = pattern->element;
    object->axis = (uint8_t)axis;
    if (binder->describes_base) object->flags &= (uint16_t)~BEHAVIOUR;
    object->flags |= pattern->flags & (BEHAVIOUR | (binder->describes_base ? OBJECT_ASSUMED : 0));
    if (is_command(pattern)) object->flags |= OBJECT_WRITE;
    if (!row->listed) {
        object->name = pattern->name;
        object->flags |= (pattern->flags & (READ_WRITE | OBJECT_GROUP)) | OBJECT_ASSUMED;
    }
    const bool lacks_range = !object_has_range(object) && !(row->listed && binder->by_the_book);
    if (lacks_range && object->type == pattern->type && object_has_range(pattern)) object->range = pattern->range;
    if (is_models_own(binder, pattern) && object_has_range(pattern))
        bind_range(binder->description->arena, object, pattern, 1);
    if (pattern->type != TYPE_STRING && !signal_is_reading((Signal)pattern->signal))
        choose_default(binder, row, pattern);
    return true;
}

Object *bind_hidden(Binder *binder, const Object *pattern, unsigned axis) {
    binder->hidden = arena_grow(binder->description->arena, binder->hidden, binder->hidden_count, sizeof *pattern);
    Object *object = &binder->hidden[binder->hidden_count++];
    *object = *pattern;
    object->axis = (uint8_t)axis;
    if (axis != pattern->axis) object->index = 0; /* hooks find rows by address */
    if (follows_gearing(binder, pattern)) {
        object->initial.f = (float)default_in_revs(binder, pattern);
        object->type = TYPE_F32;
        object->unit = NULL;
    }
    return object;
}
