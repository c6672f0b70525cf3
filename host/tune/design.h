/* Chooses filters, notches and gains for a measured machine. */
#pragma once

#include "host/tune/measure.h"

/* What tune promises, and checks by measuring the loop. */
#define LEAST_GAIN_MARGIN_DB 6.0
#define LEAST_PHASE_MARGIN_DEG 40.0

/* Among the settings that the drive's objects can hold and that keep the margins, those that settle the load soonest,
 * with a velocity gain of at most `most_a_per_rps`. False if none is safe. */
bool design_settings(const TuneSession *session, const Machine *machine, const Grid *grid, double most_a_per_rps,
                     ControlSettings *settings);
