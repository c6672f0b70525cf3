#include "host/control/truth.h"

#include "host/control/protocol.h"
#include "sim/plant/keys.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct Truth {
    Rig *rig;
    Station *station;
    unsigned axis;
    RigTimer timer;
    const PlantKey *keys[TRUTH_MAX_KEYS];
    size_t key_count;
    uint32_t taken;
    struct {
        uint32_t count; /* of the scope's samples, with this one; 0 for an empty slot */
        double values[TRUTH_MAX_KEYS];
    } slots[SCOPE_WORDS];
};

static const Scope *scope_of(const Truth *truth) {
    return &truth->station->drive.setup.axes[truth->axis].scope;
}

static void await_sample(Truth *truth) {
    const Scope *scope = scope_of(truth);
    const bool runs = truth->station->powered && scope->running;
    truth->timer.due_ns = runs ? (truth->station->ticks + scope->ticks_to_wait + 1) * TICK_NS : RIG_NEVER;
}

static void forget(Truth *truth) {
    memset(truth->slots, 0, sizeof truth->slots);
    truth->taken = 0;
}

static void sample(void *context) {
    Truth *truth = context;
    const Scope *scope = scope_of(truth);
    if (scope->taken < truth->taken) forget(truth); /* a master has begun another recording */
    if (scope->taken > truth->taken && scope->ticks_to_wait == scope->armed.ticks_per_sample - 1) {
        const uint32_t slot = scope->taken % SCOPE_WORDS;
        truth->slots[slot].count = truth->taken = scope->taken;
        for (size_t key = 0; key < truth->key_count; key++) {
            const PlantValue value = plant_get(&truth->station->plants[truth->axis], truth->keys[key]);
            truth->slots[slot].values[key] = value.kind == PLANT_NUMBER ? value.number
                                             : value.kind == PLANT_FLAG ? value.flag
                                                                        : (double)NAN;
        }
    }
    await_sample(truth);
}

bool truth_choose(Truth **truth, Rig *rig, Station *station, unsigned axis, const json_t *keys, Failure *failure) {
    const size_t count = json_array_size(keys);
    const PlantKey *found[TRUTH_MAX_KEYS] = {0};
    if (count > TRUTH_MAX_KEYS) return FAIL_USAGE(failure, "truth takes at most %d plant keys", TRUTH_MAX_KEYS);
    for (size_t i = 0; i < count; i++) {
        const char *name = json_string_value(json_array_get(keys, i));
        found[i] = name ? plant_key_find(&station->plants[axis], name) : NULL;
        if (!found[i]) return FAIL_USAGE(failure, "this plant has no key '%.100s'", name ? name : "");
    }
    truth_free(*truth);
    Truth *fresh = *truth = count ? calloc(1, sizeof *fresh) : NULL;
    if (!fresh) return !count || FAIL(failure, "out of memory");
    fresh->rig = rig;
    fresh->station = station;
    fresh->axis = axis;
    fresh->timer = (RigTimer){RIG_NEVER, sample, fresh};
    fresh->key_count = count;
    memcpy((void *)fresh->keys, (const void *)found, sizeof found);
    rig_add_timer(rig, &fresh->timer);
    return true;
}

void truth_follow(Truth *truth, const Station *station) {
    if (!truth || truth->station != station) return;
    if (scope_of(truth)->taken == 0) forget(truth);
    await_sample(truth);
}

void truth_free(Truth *truth) {
    if (truth) rig_remove_timer(truth->rig, &truth->timer);
    free(truth);
}

json_t *truth_view(const Truth *truth, const Station *station, unsigned axis, uint32_t from, uint32_t count) {
    json_t *view = json_object();
    if (!truth || truth->station != station || truth->axis != axis) return view;
    if (count > TRUTH_SAMPLES_A_VIEW) count = TRUTH_SAMPLES_A_VIEW;
    for (size_t key = 0; key < truth->key_count; key++) {
        double values[TRUTH_SAMPLES_A_VIEW];
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t wanted = from + i + 1, slot = wanted % SCOPE_WORDS;
            values[i] = truth->slots[slot].count == wanted ? truth->slots[slot].values[key] : (double)NAN;
        }
        json_object_set_new(view, truth->keys[key]->name, protocol_bytes(values, count * sizeof *values));
    }
    return view;
}
