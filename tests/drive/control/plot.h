/* Points for bench/tuning_plots.py, which sets the variable and draws them. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

static inline void plot(const char *figure, const char *curve, double x, double y) {
    if (getenv("DRIVE402_PLOT")) printf("plot|%s|%s|%g|%g\n", figure, curve, x, y);
}
