#include "drive/service/scope.h"

#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/signal.h"
#include "drive/drive.h"

#include <stddef.h>

/* Other objects never change by themselves, and some of them are guarded. */
static bool can_record(const Object *object) {
    return object && (object->flags & OBJECT_READ) && object->type != TYPE_STRING &&
           object_size(object) <= sizeof(uint32_t) &&
           ((object->flags & (OBJECT_RX | OBJECT_TX)) || signal_is_reading((Signal)object->signal));
}

static bool find_channels(Scope *scope, const Drive *drive) {
    for (; scope->channels < SCOPE_CHANNELS && scope->armed.sources[scope->channels]; scope->channels++) {
        const uint32_t address = scope->armed.sources[scope->channels];
        scope->objects[scope->channels] = address >> 24 ? NULL : dictionary_row(drive, address);
        if (!can_record(scope->objects[scope->channels])) return false;
    }
    return scope->channels > 0;
}

static void begin(Axis *axis, ScopeState state) {
    Scope *scope = &axis->scope;
    *scope = (Scope){.setup = scope->setup, .armed = scope->setup, .read_from = scope->read_from};
    if (state == SCOPE_ROLLING) scope->armed.edge = SCOPE_AT_ONCE;
    if (scope->armed.edge == SCOPE_AT_ONCE) {
        scope->armed.trigger_channel = 1;
        scope->armed.pre_trigger_percent = 0;
    }
    scope->running = find_channels(scope, axis->drive) && scope->armed.trigger_channel <= scope->channels;
    scope->state = (uint8_t)(scope->running ? state : SCOPE_BAD_CHANNEL);
    if (scope->running) scope->depth = (uint16_t)(SCOPE_WORDS / scope->channels);
}

static void finish(Scope *scope) {
    scope->running = false;
    scope->state = SCOPE_DONE;
}

void scope_command(Axis *axis) {
    Scope *scope = &axis->scope;
    const ScopeCommand command = (ScopeCommand)scope->command;
    scope->command = SCOPE_NO_COMMAND;
    if (command == SCOPE_ARM) begin(axis, SCOPE_FILLING);
    if (command == SCOPE_ROLL) begin(axis, SCOPE_ROLLING);
    if (command == SCOPE_FORCE) scope->forced = true;
    if (command == SCOPE_STOP && scope->running) finish(scope);
}

static bool crosses_level(Scope *scope, const uint32_t *sample) {
    const unsigned channel = scope->armed.trigger_channel - 1U;
    const Object *object = scope->objects[channel];
    const ObjectValue value = {.u = sample[channel]};
    const float number = object->type == TYPE_F32   ? value.f
                         : object_is_signed(object) ? (float)value.i
                                                    : (float)value.u;
    const bool above = number > scope->armed.level, crossed = scope->taken > 0 && above != scope->was_above;
    scope->was_above = above;
    return crossed && (scope->armed.edge & (above ? SCOPE_RISING : SCOPE_FALLING));
}

static void follow_trigger(Scope *scope, const uint32_t *sample) {
    enum { PERCENT = 100 };
    const uint32_t before = (scope->depth - 1U) * scope->armed.pre_trigger_percent / PERCENT;
    const bool fires = crosses_level(scope, sample) || scope->forced || scope->armed.edge == SCOPE_AT_ONCE;
    if (scope->state == SCOPE_FILLING && scope->taken >= before) scope->state = SCOPE_ARMED;
    if (scope->state == SCOPE_ARMED && fires) {
        scope->state = SCOPE_TRIGGERED;
        scope->trigger_sample = scope->taken;
    }
    if (scope->state == SCOPE_TRIGGERED && scope->taken - scope->trigger_sample == scope->depth - 1U - before)
        finish(scope);
}

OUT_OF_LINE void scope_tick(Axis *axis) {
    Scope *scope = &axis->scope;
    if (scope->ticks_to_wait-- > 0) return;
    scope->ticks_to_wait = (uint16_t)(scope->armed.ticks_per_sample - 1);
    uint32_t *sample = axis->drive->scope_words + (size_t)scope->next_slot * scope->channels;
    for (unsigned channel = 0; channel < scope->channels; channel++)
        sample[channel] = (uint32_t)dictionary_get(axis->drive, scope->objects[channel]);
    if (++scope->next_slot == scope->depth) scope->next_slot = 0;
    if (scope->kept < scope->depth) scope->kept++;
    if (scope->state != SCOPE_ROLLING) follow_trigger(scope, sample);
    scope->taken++;
}

uint32_t scope_word(const Axis *axis, unsigned word) {
    const Scope *scope = &axis->scope;
    if (!scope->kept) return 0;
    const uint32_t age = scope->taken - (scope->read_from + word / scope->channels);
    if (age == 0 || age > scope->kept) return 0;
    const uint32_t slot = ((uint32_t)scope->next_slot + scope->depth - age) % scope->depth;
    return axis->drive->scope_words[slot * scope->channels + word % scope->channels];
}
