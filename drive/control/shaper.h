/* Shapes the demanded position: a moving average, an input shaper, a low-pass and two end-vibration filters, in that
 * order. Each works out how far it lags, from a state that dies away at rest, so none can lose any distance. */
#pragma once

#include "drive/control/filter.h"
#include "drive/control/settings.h"
#include "drive/control/signals.h"
#include "drive/control/travel_log.h"

typedef struct {
    uint16_t ticks; /* 0 for off */
    TravelTap oldest;
    Position window;    /* the travel within it */
    Position lag_ticks; /* the lag, times `ticks` */
    TravelLog past;
} MovingAverage;

/* Part of the motion is put off by half a period, and part by a whole one. */
typedef struct {
    uint16_t half_period_ticks; /* 0 for off */
    float shares[2];
    TravelTap taps[2];
    Position windows[2]; /* the travel since each tap */
    TravelLog past;
} InputShaper;

/* It lags by a low-pass of the travel, times its delay. */
typedef struct {
    float delay_ticks; /* 0 for off */
    LowPass travel_rev;
} LagFilter;

typedef struct {
    bool acts, running, settings_waiting;
    uint8_t source;
    MovingAverage average;
    InputShaper input_shaper;
    LagFilter filters[1 + VIBRATION_FILTERS];
    LowPass acceleration_rps2;
    Position last_position;
    float stages_lag_rev, velocity_rps;
    float handover_rev; /* the lag that an axis which came in at speed has not yet built up */
    float lag_rev;      /* the demand less the shaped position */
    Demand shaped;
} Shaper;

/* New settings wait until the shaped position is at rest, or the position mode is left. */
void shaper_configure(Shaper *shaper, const ShapingSettings *settings);
/* Every tick while `acts`. Other modes than the position mode pass unchanged. */
const Demand *shaper_step(Shaper *shaper, const ShapingSettings *settings, const Demand *demand);
