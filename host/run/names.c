#include "host/run/names.h"

#include "drive/dictionary/dictionary.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "host/export/describe.h"
#include "host/report/words.h"
#include "models/models.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const Model *name_model(const char *text, Failure *failure) {
    Suggestion suggestion = {.typed = text};
    for (const Model *const *model = built_in_models; *model; model++) {
        if (strcmp((*model)->name, text) == 0) return *model;
        suggestion_offer(&suggestion, (*model)->name);
    }
    suggestion_fail(&suggestion, "model", failure);
    failure_append(failure, " `drive402 models` lists them.");
    return NULL;
}

bool name_bus(const char *text, BusChoice *bus, Failure *failure) {
    *bus = strcmp(text, "ethercat") == 0 ? ON_ETHERCAT : strcmp(text, "canopen") == 0 ? ON_CANOPEN : ON_DEFAULT_BUS;
    return *bus != ON_DEFAULT_BUS || FAIL_USAGE(failure, "--bus takes ethercat or canopen, not '%.100s'", text);
}

const Model *model_on_bus(const Model *model, BusChoice bus) {
    return bus == ON_CANOPEN && model->on_canopen ? model->on_canopen : model;
}

bool model_is_on(const Model *model, BusChoice bus) {
    return bus == ON_DEFAULT_BUS || (bus == ON_CANOPEN) == (model->canopen != NULL);
}

static const Object *nearest_by_address(const Model *model, uint16_t index, uint8_t sub) {
    const long wanted = (long)index << CHAR_BIT | sub;
    const Object *nearest = &model->objects[0];
    for (const Object *object = nearest; object < model->objects + model->object_count; object++) {
        if (nearest->index == index && object->index != index) break;
        if (object->index == index && nearest->index != index) nearest = object;
        if (labs((long)object_address(object) - wanted) < labs((long)object_address(nearest) - wanted))
            nearest = object;
    }
    return nearest;
}

static const Object *nearest_by_name(const Model *model, const char *text) {
    Suggestion suggestion = {.typed = text, .distance = SIZE_MAX};
    const Object *nearest = &model->objects[0];
    for (const Object *object = nearest; object < model->objects + model->object_count; object++) {
        const size_t before = suggestion.distance;
        char address[sizeof "FFFF:FF"];
        (void)snprintf(address, sizeof address, object->sub ? "%04X:%02X" : "%04X", object->index, object->sub);
        suggestion_offer(&suggestion, address);
        suggestion_offer(&suggestion, object->name);
        if (suggestion.distance < before) nearest = object;
    }
    return nearest;
}

const Object *name_object(const Model *model, const char *text, Failure *failure) {
    uint16_t index = 0;
    uint8_t sub = 0;
    const Object *object = NULL;
    if (parse_object_address(text, &index, &sub)) {
        const Abort abort = dictionary_lookup(model, index, sub, &object);
        if (abort == ABORT_NONE) return object;
        failure_set(failure, EXIT_USAGE, "%s has no object %04X:%02X (abort 0x%08X)", model->name, index, sub, abort);
        object = nearest_by_address(model, index, sub);
    } else {
        failure_set(failure, EXIT_USAGE, "'%.100s' is not an object's address, such as 6041 or 6099:01", text);
        object = nearest_by_name(model, text);
    }
    failure_append(failure, "; did you mean %s?", words_for_object(model, object->index, object->sub).text);
    return NULL;
}

typedef struct {
    int64_t low, high;
} Bounds;

static Bounds type_bounds(const Object *object) {
    const uint32_t bytes = object_size(object) < sizeof(ObjectValue) ? object_size(object) : sizeof(ObjectValue);
    const int64_t values = object->type == TYPE_BOOL ? 2 : (int64_t)1 << (bytes * CHAR_BIT);
    return object_is_signed(object) ? (Bounds){-values / 2, values / 2 - 1} : (Bounds){0, values - 1};
}

bool name_refusal(const Model *model, const Object *object, Abort abort, Failure *failure) {
    failure_set(failure, EXIT_USAGE, "%s refused with abort 0x%08X: %s",
                words_for_object(model, object->index, object->sub).text, abort, words_for_abort(abort));
    const unsigned choices = object_choice_count(object);
    const bool out_of_range = abort == ABORT_TOO_HIGH || abort == ABORT_TOO_LOW;
    if (abort == ABORT_VALUE || out_of_range)
        for (unsigned i = 0; i < choices; i++)
            failure_append(failure, "%s%d", i ? ", " : "; it takes ", object->unit->choices[i].value);
    if (!out_of_range || choices) return false;
    if (object_has_range(object))
        failure_append(failure, "; it takes %s to %s", describe_number(object, object_range(object).min).text,
                       describe_number(object, object_range(object).max).text);
    else if (object->type != TYPE_F32)
        failure_append(failure, "; it takes %lld to %lld", (long long)type_bounds(object).low,
                       (long long)type_bounds(object).high);
    return false;
}

bool name_value(const Model *model, const Object *object, const char *text, ObjectValue *value, Failure *failure) {
    int64_t integer = 0;
    double number = 0;
    if (parse_integer(text, &integer))
        number = (double)integer;
    else if (!parse_real(text, &number))
        return FAIL_USAGE(failure, "'%.100s' is not a number, such as 100, -5, 0x0F or 1.5", text);

    if (object->type == TYPE_F32) {
        if (fabs(number) > FLT_MAX)
            return name_refusal(model, object, number > 0 ? ABORT_TOO_HIGH : ABORT_TOO_LOW, failure);
        value->f = (float)number;
        return true;
    }
    if (number != floor(number))
        return FAIL_USAGE(failure, "%s takes a whole number, not %.100s",
                          words_for_object(model, object->index, object->sub).text, text);
    const Bounds bounds = type_bounds(object);
    /* In hexadecimal, 0xFF is a signed byte's -1. */
    if (strpbrk(text, "xXhH") && integer > bounds.high && integer <= bounds.high - bounds.low)
        number -= (double)(bounds.high - bounds.low + 1);
    if (number > (double)bounds.high) return name_refusal(model, object, ABORT_TOO_HIGH, failure);
    if (number < (double)bounds.low) return name_refusal(model, object, ABORT_TOO_LOW, failure);
    value->u = (uint32_t)(int64_t)number;
    return true;
}

const PlantKey *name_plant_key(const Plant *plant, const char *text, Failure *failure) {
    const PlantKey *key = plant_key_find(plant, text);
    if (key) return key;
    Suggestion suggestion = {.typed = text};
    for (size_t i = 0; (key = plant_key_at(plant, i)); i++)
        suggestion_offer(&suggestion, key->name);
    suggestion_fail(&suggestion, "plant key", failure);
    return NULL;
}

static bool set_plant_key(Plant *plant, const char *setting, Failure *failure) {
    char name[128], error[PLANT_ERROR_BYTES];
    const char *text = parse_pair(setting, '=', name, sizeof name);
    if (!text) return FAIL_USAGE(failure, "'%.100s' is not KEY=VALUE, such as load_torque_nm=0.2", setting);
    if (!name_plant_key(plant, name, failure)) return false;
    return plant_set_text(plant, name, text, error) || FAIL_USAGE(failure, "%s", error);
}

bool set_plant_keys(Plant *plant, const char *const *settings, size_t count, Failure *failure) {
    Plant changed = *plant;
    for (size_t i = 0; i < count; i++)
        if (!set_plant_key(&changed, settings[i], failure)) return false;
    *plant = changed;
    return true;
}
