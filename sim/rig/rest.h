/* Between its supervising ticks, a disabled axis at rest works out the same results again and again. All that is new
 * is the current sensors' noise, and only the protection keeps a record of that. So the rest of such a tick can be left
 * out, and two whole ticks later the station is bit for bit as it would have been. */
#pragma once

#include "sim/rig/station.h"

/* Call right after a whole tick, with its samples. Skips as many ticks as it can, but leaves two for the caller to run
 * before `seen_tick`, the next count at which anything may look at the station or change it. */
void station_rest(Station *station, AxisSamples *samples, uint64_t seen_tick);
