/* Frequency responses, and the margins that they give. */
#pragma once

#include "drive/control/control.h"
#include "drive/tuning/sweep.h"

#include <complex.h>

/* Under clang, glibc has no CMPLX. */
#define IMAGINARY(x) ((double)(x) * (double complex)I)

/* A sweep's points, in equal ratios. */
typedef struct {
    double first_hz, last_hz;
    double complex values[SWEEP_MAX_POINTS];
} Curve;

/* The grid is finer than the sweep, since a margin can hide between two points, and goes on below it. */
enum { GRID_PER_POINT = 6, GRID_BELOW = 48, GRID_POINTS = GRID_BELOW + (SWEEP_MAX_POINTS - 1) * GRID_PER_POINT + 1 };

typedef struct {
    double hz[GRID_POINTS];
    double complex delay[GRID_POINTS]; /* of one tick */
    double complex sum[GRID_POINTS];   /* the running sum of a signal, times the tick */
    double complex plant[GRID_POINTS]; /* from the current command to the raw speed */
} Grid;

/* What the gains do not change. */
typedef struct {
    double complex forward[GRID_POINTS], feedback[GRID_POINTS];
} FilterResponses;

/* Each is the least over all crossings, on either side of the critical point. */
typedef struct {
    bool stable;
    double gain_db, phase_deg;
    double crossover_hz; /* the first */
} Margins;

double curve_hz(const Curve *curve, double point);

void grid_from_plant(Grid *grid, const Curve *plant, const Curve *current_loop);
/* The plant that gives this measured open loop with these settings. */
void grid_from_loop(Grid *grid, const Curve *loop, const ControlSettings *settings);
/* The open velocity loop at the sweep's points. */
void grid_to_loop(const Grid *grid, const ControlSettings *settings, Curve *loop);

/* The gains in force while no input or rule switches them. */
GainSet response_gains(const ControlSettings *settings);
void response_of_filters(const Grid *grid, const ControlSettings *settings, FilterResponses *filters);
/* `shift` moves the machine's resonances down by this many points of the grid. */
Margins response_velocity_margins(const Grid *grid, const FilterResponses *filters, const GainSet *gains, int shift);
/* They mean something only if the velocity loop is stable. */
Margins response_position_margins(const Grid *grid, const FilterResponses *filters, const GainSet *gains);
/* The velocity loop's, but stable only if the position loop is too. */
Margins response_margins(const Grid *grid, const ControlSettings *settings);
