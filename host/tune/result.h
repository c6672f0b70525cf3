/* The JSON that tune.h describes, and the same for people. */
#pragma once

#include "host/tune/measure.h"

#include <stdio.h>

typedef struct {
    ControlSettings settings;
    Margins margins;
    Curve loop;
    StepRecord step;
} TuneState;

/* `after` is NULL if nothing was tuned. */
json_t *result_json(const TuneSession *session, const Machine *machine, const TuneState *before,
                    const TuneState *after);
void result_print(FILE *out, const json_t *result);
