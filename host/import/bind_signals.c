/* The user's own bindings of a vendor's objects to the core. */
#include "drive/base/bytes.h"
#include "drive/profile/axis.h"
#include "host/base/suggest.h"
#include "host/import/binder.h"
#include "models/models.h"

#include <ctype.h>
#include <strings.h>

static const struct {
    const char *name;
    uint8_t elements;
} signals[SIGNALS] = {
#define SETTING(name, field, effect) [SIGNAL_##name] = {#name, 1},
#define SETTINGS(name, array, member, effect) [SIGNAL_##name] = {#name, COUNT_OF(((Axis *)0)->array)},
#define READING(name, expression) [SIGNAL_##name] = {#name, 1},
#include "drive/dictionary/signal_list.h"
#undef SETTING
#undef SETTINGS
#undef READING
};

static Signal find_signal(Arena *arena, const char *name, Failure *failure) {
    Suggestion suggestion = {.typed = name};
    for (unsigned signal = 0; signal < SIGNALS; signal++) {
        if (!signals[signal].name) continue;
        if (strcasecmp(signals[signal].name, name) == 0) return (Signal)signal;
        char *lower = arena_print(arena, "%s", signals[signal].name);
        for (char *letter = lower; *letter; letter++)
            *letter = (char)tolower((unsigned char)*letter);
        suggestion_offer(&suggestion, lower);
    }
    suggestion_fail(&suggestion, "signal", failure);
    return SIGNAL_NONE;
}

/* `servo`'s row shows which elements a reading has, and which values a setting can take. NULL if it has none. */
static const Object *servos_row(Signal signal, unsigned element) {
    const Model *servo = &model_servo;
    for (const Object *row = servo->objects; row < servo->objects + servo->object_count; row++)
        if (row->signal == signal && row->element == element) return row;
    return NULL;
}

/* The core trusts a model's table to limit its counts and codes, and to hold back what it checks only at start-up. */
static bool guard_setting(Description *description, Row *row, const Object *known, float scale, Failure *failure) {
    Object *object = &row->object;
    object->flags |= known->flags & OBJECT_AT_RESTART;
    if (!object_has_range(known) || (known->unit && known->unit->base != BASE_CORE)) return true;
    bind_range(description->arena, object, known, known->unit ? scale / known->unit->scale : scale);
    const ObjectValue initial = object_from_bits(object, (uint32_t)row->initial.bits);
    return !row->initial.bits || object_check_value(object, initial) == ABORT_NONE ||
           FAIL_AT(failure, description->path, 0, "%04X:%02X cannot be bound: its default is beyond what %s takes",
                   object->index, object->sub, signals[known->signal].name);
}

static bool bind_signal(Binder *binder, const ImportBinding *binding, Failure *failure) {
    Description *description = binder->description;
    const char *path = description->path;
    const Signal signal = find_signal(description->arena, binding->signal, failure);
    Row *row = description_find(description, binding->index, binding->sub);
    if (!signal) return false;
    const Object *known = servos_row(signal, binding->element);
    if (!row) return FAIL_AT(failure, path, 0, "it has no object %04X:%02X to bind", binding->index, binding->sub);
    Object *object = &row->object;
    const unsigned bits = type_bits(object->type);
    if (bits == 0 || bits > 32 || row_is_group(row) || object->index < FIRST_VENDOR_INDEX)
        return FAIL_AT(failure, path, 0, "%04X:%02X cannot be bound: only a number of up to 32 bits can, from 2000h on",
                       binding->index, binding->sub);
    if (binding->axis >= binder->axis_count) return FAIL_AT(failure, path, 0, "it has no axis %d", binding->axis + 1);
    if (binding->element >= signals[signal].elements && !known)
        return FAIL_AT(failure, path, 0, "the signal %.60s has no such element", binding->signal);

    const Unit unit = {"", BASE_CORE, binding->scale != 0 ? binding->scale : 1};
    const bool has_choices = known && known->unit && known->unit->choices;
    object->unit = has_choices ? known->unit : arena_copy(description->arena, &unit, sizeof unit);
    object->signal = (uint16_t)signal;
    object->axis = binding->axis;
    object->element = binding->element;
    /* Hidden rows act last at power-up. They give way to the file's default, if there is one. */
    for (Object *twin = binder->hidden; row->initial.bits && twin < binder->hidden + binder->hidden_count; twin++)
        if (twin->signal == signal && twin->axis == object->axis && twin->element == object->element)
            twin->signal = SIGNAL_NONE;
    return !known || !signal_is_setting(signal) || guard_setting(description, row, known, unit.scale, failure);
}

bool bind_user_signals(Binder *binder, Failure *failure) {
    for (size_t i = 0; i < binder->options->binding_count; i++)
        if (!bind_signal(binder, &binder->options->bindings[i], failure)) return false;
    return true;
}
