/* A triggered recorder of objects, at up to every tick. docs/scope.md describes its use. */
#pragma once

#include "drive/dictionary/object.h"

enum { SCOPE_CHANNELS = 8, SCOPE_WORDS = 2048 };

/* The numbers of these three are those of the objects. */
typedef enum { SCOPE_NO_COMMAND, SCOPE_ARM, SCOPE_ROLL, SCOPE_FORCE, SCOPE_STOP } ScopeCommand;
typedef enum { SCOPE_AT_ONCE, SCOPE_RISING, SCOPE_FALLING, SCOPE_EITHER_EDGE } ScopeEdge;
typedef enum {
    SCOPE_IDLE,
    SCOPE_FILLING, /* what comes before the trigger */
    SCOPE_ARMED,
    SCOPE_TRIGGERED,
    SCOPE_ROLLING,
    SCOPE_DONE,
    SCOPE_BAD_CHANNEL,
} ScopeState;

typedef struct {
    uint32_t sources[SCOPE_CHANNELS]; /* index << 8 | sub-index; the first 0 ends them */
    uint16_t ticks_per_sample;
    uint8_t trigger_channel; /* from 1 */
    uint8_t edge;            /* ScopeEdge */
    uint8_t pre_trigger_percent;
    float level; /* in the object's own counts */
} ScopeSetup;

typedef struct {
    ScopeSetup setup;
    uint8_t command; /* ScopeCommand, until it has acted */
    uint32_t read_from;

    ScopeSetup armed; /* the setup as it was at the start of the recording */
    const Object *objects[SCOPE_CHANNELS];
    bool running, forced, was_above;
    uint8_t state; /* ScopeState */
    uint8_t channels;
    uint16_t depth, kept, next_slot, ticks_to_wait;
    uint32_t taken, trigger_sample; /* samples count from 0 at the start, and wrap */
} Scope;

typedef struct Axis Axis;

void scope_command(Axis *axis);
/* While `running`, at the end of each tick. */
void scope_tick(Axis *axis);
/* One word of the samples from `read_from` on, channel after channel; 0 for a sample that is not kept. */
uint32_t scope_word(const Axis *axis, unsigned word);
