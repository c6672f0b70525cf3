#include "drive/dictionary/object.h"

#include "drive/dictionary/units.h"

uint32_t object_size(const Object *object) {
    switch ((ObjectType)object->type) {
    case TYPE_BOOL:
    case TYPE_I8:
    case TYPE_U8: return 1;
    case TYPE_I16:
    case TYPE_U16: return 2;
    case TYPE_I32:
    case TYPE_U32:
    case TYPE_F32: return 4;
    case TYPE_I64:
    case TYPE_U64: return 8;
    case TYPE_STRING: break;
    }
    /* Volatile, or the compiler would call a strlen that a freestanding build does not have. */
    const volatile char *text = object->text;
    uint32_t length = 0;
    while (text[length] != '\0')
        length++;
    return length;
}

bool object_is_signed(const Object *object) {
    return object->type == TYPE_I8 || object->type == TYPE_I16 || object->type == TYPE_I32 || object->type == TYPE_I64;
}

bool object_has_range(const Object *object) {
    return object->min.u != 0 || object->max.u != 0;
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
    return value > object->max.f ? ABORT_TOO_HIGH : value < object->min.f ? ABORT_TOO_LOW : ABORT_NONE;
}

static Abort check_integer(const Object *object, ObjectValue value) {
    const bool is_signed = object_is_signed(object);
    const uint32_t bits = object->type == TYPE_BOOL ? 1 : object_size(object) < 4 ? 8 * object_size(object) : 32;
    int64_t lowest = is_signed ? -((int64_t)1 << (bits - 1)) : 0;
    int64_t highest = lowest + ((int64_t)1 << bits) - 1;
    if (object_has_range(object)) {
        lowest = is_signed ? object->min.i : (int64_t)object->min.u;
        highest = is_signed ? object->max.i : (int64_t)object->max.u;
    }
    const int64_t number = is_signed ? value.i : (int64_t)value.u;
    return number > highest ? ABORT_TOO_HIGH : number < lowest ? ABORT_TOO_LOW : ABORT_NONE;
}

Abort object_check_value(const Object *object, ObjectValue value) {
    if (object->type == TYPE_STRING) return ABORT_NONE;
    const Abort abort = object->type == TYPE_F32 ? check_real(object, value.f) : check_integer(object, value);
    if (abort != ABORT_NONE) return abort;
    const bool listed_only = object->unit && object->unit->base == BASE_CHOICE;
    return listed_only && !unit_find_choice(object->unit, value.i) ? ABORT_VALUE : ABORT_NONE;
}
