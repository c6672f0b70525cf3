/* Signals join objects to the core: a row names one, and the core never sees an index. */
#pragma once

#include "drive/dictionary/object.h"
#include "drive/storage/storage.h"

typedef enum {
    SIGNAL_NONE,          /* stored-only */
    SIGNAL_CONSTANT,      /* a fact about the drive, such as its identity */
    SIGNAL_MODEL,         /* the model's hooks read and write it */
    SIGNAL_MODEL_SETTING, /* the model's hooks act on it, and it reads as it was written */
    SIGNAL_PDO_MAPPING,
    SIGNAL_PDO_ASSIGNMENT,
    SIGNAL_BUS_SETTING, /* the bus stack checks it and acts on it */
    SIGNAL_COB_ID,      /* the same, and it may be held as COB_PLUS_NODE_ID */
#define SETTING(name, field, effect) SIGNAL_##name,
#define SETTINGS(name, array, member, effect) SIGNAL_##name,
#define READING(name, expression)
#include "drive/dictionary/signal_list.h"
#undef SETTING
#undef SETTINGS
#undef READING
    SIGNAL_READINGS_FOLLOW, /* no signal; with each kind in one range, the tables of both have no gaps */
#define SETTING(name, field, effect)
#define SETTINGS(name, array, member, effect)
#define READING(name, expression) SIGNAL_##name,
#include "drive/dictionary/signal_list.h"
#undef SETTING
#undef SETTINGS
#undef READING
    SIGNALS,
} Signal;

/* The element for a history that is shown as a ring: the first fault goes to slot 0, and the ninth replaces it. */
#define HISTORY_SLOT(slot) (HISTORY_DEPTH + (slot))

/* What has to be worked out again after a setting has changed. */
typedef enum { EFFECT_NONE, EFFECT_CONTROL, EFFECT_SCALING, EFFECT_LIMITS, EFFECT_INPUTS, EFFECT_PERIOD } Effect;

typedef struct {
    bool is_real;
    float real;
    int64_t whole;
} Number;

static inline Number real_number(float value) {
    return (Number){.is_real = true, .real = value};
}

static inline Number whole_number(int64_t value) {
    return (Number){.whole = value};
}

static inline bool signal_is_setting(Signal signal) {
    return signal > SIGNAL_COB_ID && signal < SIGNAL_READINGS_FOLLOW;
}

static inline bool signal_is_reading(Signal signal) {
    return signal > SIGNAL_READINGS_FOLLOW;
}

/* Both take the signal, axis and element from the row, and run under the lock. */
Number signal_read(const Drive *drive, const Object *object);
Effect signal_write(Drive *drive, const Object *object, Number value);
