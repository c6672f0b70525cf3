/* One drive, and a seeded sequence of commands, object writes, plant changes and power cuts to give it. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/signal.h"
#include "models/models.h"
#include "sim/plant/keys.h"
#include "sim/rig/rig.h"
#include "tests/support/check.h"

#include <float.h>
#include <stdio.h>

enum { ACTIONS = 60, MOST_TICKS_BETWEEN = 600 };

static bool verbose;

typedef struct Trial {
    void (*run)(struct Trial *trial, unsigned ticks);
    const Model *model;
    Rig *rig;
    Station *station;
    uint64_t seed, random;
    PowerState states[MAX_AXES]; /* as the events have told them */
    uint64_t ticks, driven_ticks, moving_ticks;
} Trial;

#define REQUIRE(trial, condition)                                                                                      \
    do {                                                                                                               \
        if (!(condition))                                                                                              \
            fail_msg("%s%s, seed %llu, tick %llu: %s", (trial)->model->name, (trial)->model->canopen ? " on CAN" : "", \
                     (unsigned long long)(trial)->seed, (unsigned long long)(trial)->station->ticks, #condition);      \
    } while (0)

#define SAY(...) (void)(verbose ? fprintf(stderr, __VA_ARGS__) : 0)

static unsigned below(Trial *trial, size_t count) {
    return (unsigned)(random_bits(&trial->random) % count);
}

#define ONE_OF(trial, array) (array)[below(trial, COUNT_OF(array))]

static void write_object(Trial *trial, const Object *object, ObjectValue value) {
    Drive *drive = &trial->station->drive;
    if (!trial->station->powered) return;
    SAY("%llu: %04X:%02X = %d (%g)\n", (unsigned long long)trial->station->ticks, object->index, object->sub, value.i,
        (double)value.f);
    /* As a tool on the serial port, which needs no master on the fieldbus. */
    for (unsigned axis = 0; axis < trial->model->axis_count; axis++)
        drive->setup.axes[axis].power.over_serial = true;
    if ((object->flags & OBJECT_RX) && below(trial, 2)) {
        dictionary_put(drive, object, value.u);
        axis_command(&drive->setup.axes[object->axis]);
    } else {
        uint8_t data[sizeof value];
        put_u32(data, value.u);
        (void)dictionary_write(drive, object, data, object_size(object));
    }
    rig_settle(trial->rig, trial->station);
}

/* A second axis has its objects 800h further on, or in the next sub-index. */
static void write_standard(Trial *trial, uint16_t index, int32_t value) {
    for (unsigned axis = 0; axis < trial->model->axis_count; axis++) {
        const Object *object = dictionary_find(trial->model, index, (uint8_t)(axis + 1));
        if (!object) object = dictionary_find(trial->model, (uint16_t)(index + axis * 0x800), 0);
        if (object && (object->flags & OBJECT_WRITE)) write_object(trial, object, (ObjectValue){.i = value});
    }
}

static ObjectValue any_value(Trial *trial, const Object *object) {
    static const float reals[] = {0, -0.0F, 1, -1, FLT_MIN, FLT_TRUE_MIN, FLT_MAX, -FLT_MAX, INFINITY, -INFINITY, NAN};
    static const int32_t wholes[] = {0, 1, -1, 2, 3, 127, 128, 255, INT16_MAX, INT16_MIN, INT32_MAX, INT32_MIN};
    const bool real = object->type == TYPE_F32;
    const double size = pow(10, random_between(&trial->random, real ? -4 : 0, 7)) * (below(trial, 3) ? 1 : -1);
    if (object->unit && object->unit->choices && below(trial, 4))
        return (ObjectValue){.i = object->unit->choices[below(trial, object->unit->choice_count)].value};
    switch (below(trial, 4)) {
    case 0: return real ? (ObjectValue){.f = ONE_OF(trial, reals)} : (ObjectValue){.i = ONE_OF(trial, wholes)};
    case 1: return below(trial, 2) ? object_range(object).min : object_range(object).max;
    default: return real ? (ObjectValue){.f = (float)size} : (ObjectValue){.i = (int32_t)size};
    }
}

static void write_any(Trial *trial, unsigned needed_flags) {
    for (;;) {
        const Object *object = &trial->model->objects[below(trial, trial->model->object_count)];
        if ((object->flags & needed_flags) != needed_flags || object->signal == SIGNAL_PDO_MAPPING) continue;
        write_object(trial, object, any_value(trial, object));
        return;
    }
}

static void write_setting(Trial *trial) {
    for (unsigned n = 0; n < 4; n++)
        write_any(trial, OBJECT_WRITE);
}

/* Among hundreds of objects, chance seldom finds the few that share the current out. */
static void write_current_setting(Trial *trial) {
    static const unsigned signals[] = {SIGNAL_CURRENT_LIMIT,       SIGNAL_FIELD_WEAKENING,
                                       SIGNAL_VIRTUAL_BRAKING_OFF, SIGNAL_VIRTUAL_BRAKING_CURRENT,
                                       SIGNAL_LOCK_AT_REST,        SIGNAL_LOCK_START_CURRENT};
    const Model *model = trial->model;
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++)
        for (size_t i = 0; i < COUNT_OF(signals); i++)
            if (object->signal == signals[i] && (object->flags & OBJECT_WRITE) && below(trial, 3) == 0)
                write_object(trial, object, any_value(trial, object));
}

static void write_set_point(Trial *trial) {
    write_any(trial, OBJECT_WRITE | OBJECT_RX);
}

static void command(Trial *trial) {
    static const uint16_t words[] = {0, 2, 6, 7, 0x0F, 0x0F, 0x1F, 0x3F, 0x5F, 0x21F, 0x10F, 0x0B, 0x80};
    write_standard(trial, 0x6040, below(trial, 4) ? ONE_OF(trial, words) : (uint16_t)random_bits(&trial->random));
}

static void change_mode(Trial *trial) {
    static const int8_t modes[] = {1, 1, 3, 3, 4, 6, 7, 8, 9, 10, -3, 0, 2, INT8_MIN};
    write_standard(trial, 0x6060, ONE_OF(trial, modes));
}

static void start_moving(Trial *trial) {
    static const uint16_t words[] = {0, 0x80, 6, 7, 0x0F, 0x1F};
    change_mode(trial);
    for (uint16_t profile = 0x6081; profile <= 0x6084; profile++) { /* some models start with none */
        const Object *object = dictionary_find(trial->model, profile, 0);
        if (object && object->initial.u == 0) write_standard(trial, profile, 100000);
    }
    write_standard(trial, 0x607A, (int32_t)below(trial, 40000) - 20000);
    write_standard(trial, 0x60FF, ((int32_t)below(trial, 400000) - 200000) / (below(trial, 2) ? 1 : 500));
    write_standard(trial, 0x6071, (int32_t)below(trial, 600) - 300);
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        write_standard(trial, 0x6040, words[i]);
        trial->run(trial, TICKS_PER_MS);
    }
}

static PlantValue any_plant_value(Trial *trial, const PlantKey *key, PlantValue now) {
    size_t words = 0;
    while (key->kind == PLANT_WORD && plant_key_word(key, words))
        words++;
    char text[64], error[PLANT_ERROR_BYTES];
    const double near = (now.number != 0 ? now.number : 1) * pow(10, random_between(&trial->random, -2, 1));
    const double number = below(trial, 8) ? fmin(fmax(near, key->minimum), key->maximum)
                                          : (below(trial, 2) ? key->minimum : key->maximum);
    (void)snprintf(text, sizeof text, plant_key_is_whole(key) ? "%.0f" : "%.9g", number);
    const char *word = words ? plant_key_word(key, below(trial, words)) : below(trial, 2) ? "true" : "false";
    SAY("%llu: %s=%s\n", (unsigned long long)trial->station->ticks, key->name, key->kind == PLANT_NUMBER ? text : word);
    PlantValue value;
    return plant_parse(key, key->kind == PLANT_NUMBER ? text : word, &value, error) ? value : now;
}

static void change_plant(Trial *trial) {
    Plant *plant = &trial->station->plants[below(trial, trial->model->axis_count)];
    size_t count = 0;
    while (plant_key_at(plant, count))
        count++;
    const PlantKey *key = plant_key_at(plant, below(trial, count));
    if (!key->read_only) plant_set(plant, key, any_plant_value(trial, key, plant_get(plant, key)));
}

static void inject_fault(Trial *trial) {
    if (!trial->station->powered) return;
    const uint32_t code = trial->model->faults[below(trial, trial->model->fault_count)].code;
    SAY("%llu: fault %X\n", (unsigned long long)trial->station->ticks, code);
    REQUIRE(trial, drive_inject_fault(&trial->station->drive, below(trial, trial->model->axis_count), code));
}

/* Half the time a save is under way, so that the settings which act at a restart are tried too. */
static void cut_power(Trial *trial) {
    if (trial->station->powered && below(trial, 2)) storage_save(&trial->station->drive, 0, UINT16_MAX);
    trial->run(trial, below(trial, 100));
    SAY("%llu: power cut\n", (unsigned long long)trial->station->ticks);
    rig_power(trial->rig, trial->station, false);
    trial->run(trial, below(trial, MOST_TICKS_BETWEEN));
    rig_power(trial->rig, trial->station, true);
}

static void start_trial(Trial *trial, StationReport *report) {
    const RigSetup setup = {.models = &trial->model,
                            .count = 1,
                            .seed = trial->seed,
                            .strict = trial->seed % 2,
                            .report = report,
                            .context = trial};
    trial->random = trial->seed;
    trial->rig = rig_create(&setup);
    assert_non_null(trial->rig);
    trial->station = trial->rig->stations;
    assert_true(rig_start(trial->rig));
}

static void act_at_random(Trial *trial) {
    static void (*const actions[])(Trial *) = {
        start_moving, start_moving,          start_moving,          start_moving,    command,         command,
        command,      change_mode,           change_mode,           write_set_point, write_set_point, write_setting,
        change_plant, change_plant,          write_setting,         write_setting,   write_set_point, inject_fault,
        cut_power,    write_current_setting, write_current_setting,
    };
    ONE_OF(trial, actions)(trial);
    trial->run(trial, below(trial, 3) ? below(trial, MOST_TICKS_BETWEEN) : 0);
}

/* Runs the test once for each built-in model on each of its buses, with that Model as its state. */
static int test_every_model(struct CMUnitTest test) {
    int failures = 0;
    for (const Model *const *model = built_in_models; *model; model++)
        for (const Model *side = *model; side; side = side->on_canopen) {
            test.initial_state = (void *)side;
            const struct CMUnitTest tests[] = {test};
            failures += cmocka_run_group_tests_name(side->name, tests, NULL, NULL);
        }
    return failures;
}
