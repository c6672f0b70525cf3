#include "drive/dictionary/signal.h"

#include "drive/base/bytes.h"
#include "drive/base/inlining.h"
#include "drive/drive.h"
#include "drive/profile/statusword.h"

typedef enum { FIELD_NONE, FIELD_BOOL, FIELD_8, FIELD_16, FIELD_32, FIELD_FLOAT } FieldType;

typedef struct {
    uint16_t offset;
    uint8_t stride;
    uint8_t type : 4, effect : 4;
} Field;

#define IN_AXIS(path) (((Axis *)0)->path)
#define TYPE_OF(path)                                                                                                  \
    _Generic(IN_AXIS(path), bool                                                                                       \
             : FIELD_BOOL, uint8_t                                                                                     \
             : FIELD_8, int8_t                                                                                         \
             : FIELD_8, uint16_t                                                                                       \
             : FIELD_16, uint32_t                                                                                      \
             : FIELD_32, int32_t                                                                                       \
             : FIELD_32, float                                                                                         \
             : FIELD_FLOAT)

static const Field fields[SIGNAL_READINGS_FOLLOW] = {
#define SETTING(name, field, effect) [SIGNAL_##name] = {offsetof(Axis, field), 0, TYPE_OF(field), EFFECT_##effect},
#define SETTINGS(name, array, member, effect)                                                                          \
    [SIGNAL_##name] = {offsetof(Axis, array[0] member), sizeof IN_AXIS(array[0]), TYPE_OF(array[0] member),            \
                       EFFECT_##effect},
#define READING(name, expression)
#include "drive/dictionary/signal_list.h"
#undef SETTING
#undef SETTINGS
#undef READING
};

static int64_t counts_at(const Axis *axis, Position position) {
    const int64_t counts =
        position_to_counts(position_sub(position, axis->gear.origin), axis->control.settings.encoder_counts);
    return axis->gear.reversed ? -counts : counts;
}

static const FaultRecord *record_at(const Drive *drive, unsigned element) {
    static const FaultRecord empty = {0};
    const FaultHistory *history = &drive->storage.history;
    const unsigned age = element < HISTORY_DEPTH ? element : (history->total - 1 - element) % HISTORY_DEPTH;
    return age < history->count ? &history->records[age] : &empty;
}

/* Inlined, these would double the size of each case below. */
OUT_OF_LINE static Number real_reading(float value) {
    return real_number(value);
}

OUT_OF_LINE static Number whole_reading(int64_t value) {
    return whole_number(value);
}

OUT_OF_LINE Number signal_read(const Drive *drive, const Object *object) {
    const Axis *axis = &drive->setup.axes[object->axis];
    const Feedback *feedback = axis_feedback(axis);
    const unsigned element = object->element;
    switch (object->signal) {
#define SETTING(name, field, effect)
#define SETTINGS(name, array, member, effect)
#define READING(name, expression)                                                                                      \
    case SIGNAL_##name:                                                                                                \
        return _Generic((expression), float : real_reading, default : whole_reading)(expression);
#include "drive/dictionary/signal_list.h"
#undef SETTING
#undef SETTINGS
#undef READING
    default: return whole_number(0);
    }
}

Effect signal_write(Drive *drive, const Object *object, Number value) {
    const uint32_t bits = value.is_real ? (uint32_t)round_to_i32(value.real) : (uint32_t)value.whole;
    if (signal_is_reading((Signal)object->signal)) {
        if (object->signal >= SIGNAL_EXPERIMENT && object->signal <= SIGNAL_INERTIA_CURRENT)
            tuning_write(&drive->setup.axes[object->axis], object, value);
        if (object->signal == SIGNAL_SYNC_TYPE) drive->bus.sync[object->element].type = (uint16_t)bits;
        if (object->signal == SIGNAL_SYNC_CYCLE) drive->bus.sync[object->element].cycle_ns = bits;
        return EFFECT_NONE;
    }
    const Field *field = &fields[object->signal];
    void *at = (uint8_t *)&drive->setup.axes[object->axis] + field->offset + (size_t)field->stride * object->element;
    switch ((FieldType)field->type) {
    case FIELD_BOOL: *(bool *)at = bits != 0; break;
    case FIELD_8: *(uint8_t *)at = (uint8_t)bits; break;
    case FIELD_16: *(uint16_t *)at = (uint16_t)bits; break;
    case FIELD_32: *(uint32_t *)at = bits; break;
    case FIELD_FLOAT:
        *(float *)at = value.is_real ? value.real : value.whole < 0 ? (float)(int32_t)bits : (float)bits;
        break;
    case FIELD_NONE: break;
    }
    return (Effect)field->effect;
}
