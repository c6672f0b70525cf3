/* The drives of a run, in order: each one's model, with its power-up values, and its addresses. */
#pragma once

#include "drive/model.h"
#include "host/run/options.h"

typedef struct {
    Model model;
    Object *objects;       /* the model's table, which is ours to change */
    const Model *original; /* NULL if a rig file gives this copy values of its own */
} ModelCopy;

typedef struct {
    const DriveWish *wish;
    Addresses addresses; /* with the defaults filled in; 0 for none */
} Place;

typedef struct {
    const Model **models; /* one for each drive, as are the places */
    Place *places;
    size_t count;
    ModelCopy *copies; /* drives that are alike share one */
    size_t copy_count;
    Imports imports;
    Arena texts; /* the power-up values of wide objects */
} Lineup;

/* The options must outlive the lineup. Free it whatever this returns. */
bool lineup_build(Lineup *lineup, const RunOptions *options, Failure *failure);
void lineup_free(Lineup *lineup);
