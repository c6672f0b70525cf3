/* The models on the bus, in order, with the power-up values that `--set` gives them. */
#pragma once

#include "drive/model.h"
#include "host/run/options.h"

typedef struct {
    Model model;
    Object *objects; /* the model's table, which is ours to change */
} ModelCopy;

typedef struct {
    const Model **models; /* one for each drive */
    size_t count;
    ModelCopy *copies; /* one for each model, however many drives it has */
    size_t copy_count;
} Lineup;

/* Free the lineup whatever this returns. */
bool lineup_build(Lineup *lineup, const RunOptions *options, Failure *failure);
void lineup_free(Lineup *lineup);
