/* Samples plant keys in the very ticks in which an axis's scope samples its objects. */
#pragma once

#include "host/base/failure.h"
#include "sim/rig/rig.h"

#include <jansson.h>

enum { TRUTH_MAX_KEYS = 8, TRUTH_SAMPLES_A_VIEW = 128 };

typedef struct Truth Truth;

/* Replaces `*truth`, for the scope's next recording. `keys` is an array of names; none leaves NULL. */
bool truth_choose(Truth **truth, Rig *rig, Station *station, unsigned axis, const json_t *keys, Failure *failure);
/* These take NULL too. Call the first after each command to a scope. */
void truth_follow(Truth *truth, const Station *station);
void truth_free(Truth *truth);
/* For each key, up to TRUTH_SAMPLES_A_VIEW doubles as protocol_bytes; NaN where there is none. */
json_t *truth_view(const Truth *truth, const Station *station, unsigned axis, uint32_t from, uint32_t count);
