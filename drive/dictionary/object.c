#include "drive/dictionary/object.h"

#include "drive/dictionary/units.h"

#include <stddef.h>

unsigned type_bits(unsigned type) {
    static const uint8_t bits[] = {
        [TYPE_BOOL] = 1, [TYPE_I8] = 8,   [TYPE_U8] = 8,   [TYPE_I16] = 16, [TYPE_U16] = 16,
        [TYPE_I24] = 24, [TYPE_U24] = 24, [TYPE_I32] = 32, [TYPE_U32] = 32, [TYPE_F32] = 32,
        [TYPE_I40] = 40, [TYPE_U40] = 40, [TYPE_I48] = 48, [TYPE_U48] = 48, [TYPE_I56] = 56,
        [TYPE_U56] = 56, [TYPE_I64] = 64, [TYPE_U64] = 64, [TYPE_F64] = 64,
    };
    if (type >= TYPE_BIT1 && type <= TYPE_BIT8) return type - TYPE_BIT1 + 1;
    return type < sizeof bits ? bits[type] : 0;
}

uint32_t object_size(const Object *object) {
    const unsigned bits = type_bits(object->type);
    if (bits != 0) return (bits + 7) / 8;
    if (object->flags & OBJECT_WIDE) return object->wide->bytes;
    /* Volatile, or the compiler would call a strlen that a freestanding build does not have. */
    const volatile char *text = object->text;
    uint32_t length = 0;
    while (text[length] != '\0')
        length++;
    return length;
}

uint32_t object_bits(const Object *object) {
    return type_bits(object->type) ? type_bits(object->type) : 8 * object_size(object);
}

ObjectValue object_from_bits(const Object *object, uint32_t bits) {
    if (object->type == TYPE_I8) return (ObjectValue){.i = (int8_t)bits};
    if (object->type == TYPE_I16) return (ObjectValue){.i = (int16_t)bits};
    if (object->type == TYPE_I24) return (ObjectValue){.i = (int32_t)(bits << 8) / (1 << 8)};
    return (ObjectValue){.u = bits};
}

bool object_is_signed(const Object *object) {
    const unsigned type = object->type;
    return (type >= TYPE_I8 && type <= TYPE_I32) || (type >= TYPE_I24 && type <= TYPE_I64 && type != TYPE_F64);
}

const char *object_text(const Object *object) {
    return object->flags & OBJECT_WIDE ? object->wide->initial : object->type == TYPE_STRING ? object->text : NULL;
}

ObjectRange object_range(const Object *object) {
    return !object_text(object) && object->range ? *object->range : (ObjectRange){{0}, {0}};
}

bool object_has_range(const Object *object) {
    const ObjectRange range = object_range(object);
    return range.min.u != 0 || range.max.u != 0;
}

unsigned object_choice_count(const Object *object) {
    return object->unit && object->unit->base == BASE_CHOICE ? object->unit->choice_count : 0;
}

bool object_is_stored_only(const Object *object) {
    return object->signal == SIGNAL_NONE;
}

bool object_is_measured(const Object *object) {
    return object->signal == SIGNAL_MODEL || signal_is_reading((Signal)object->signal);
}

static Abort check_real(const Object *object, float value) {
    if (value - value != 0) return ABORT_VALUE; /* NaN or infinite */
    if (!object_has_range(object)) return ABORT_NONE;
    return value > object->range->max.f ? ABORT_TOO_HIGH : value < object->range->min.f ? ABORT_TOO_LOW : ABORT_NONE;
}

static Abort check_integer(const Object *object, ObjectValue value) {
    const bool is_signed = object_is_signed(object);
    const uint32_t bits = type_bits(object->type) < 32 ? type_bits(object->type) : 32;
    int64_t lowest = is_signed ? -((int64_t)1 << (bits - 1)) : 0;
    int64_t highest = lowest + ((int64_t)1 << bits) - 1;
    if (object_has_range(object)) {
        lowest = is_signed ? object->range->min.i : (int64_t)object->range->min.u;
        highest = is_signed ? object->range->max.i : (int64_t)object->range->max.u;
    }
    const int64_t number = is_signed ? value.i : (int64_t)value.u;
    return number > highest ? ABORT_TOO_HIGH : number < lowest ? ABORT_TOO_LOW : ABORT_NONE;
}

Abort object_check_value(const Object *object, ObjectValue value) {
    if (object->type == TYPE_STRING || (object->flags & OBJECT_WIDE)) return ABORT_NONE;
    const Abort abort = object->type == TYPE_F32 ? check_real(object, value.f) : check_integer(object, value);
    if (abort != ABORT_NONE) return abort;
    const bool listed_only = object->unit && object->unit->base == BASE_CHOICE;
    return listed_only && !unit_find_choice(object->unit, value.i) ? ABORT_VALUE : ABORT_NONE;
}
