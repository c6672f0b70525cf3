/* Takes stations through time: their ticks, their chips' events and their background work, each in its turn. */
#pragma once

#include "sim/rig/station.h"

/* A tick is one long chain of results that wait for each other. So stations go in groups, tick by tick, and the
 * processor overlaps their chains. A group is small enough to stay in the nearest cache. */
enum { STATIONS_A_GROUP = 8 };

/* Runs every tick and serves every chip event up to this time. An earlier time than before runs nothing. */
void stations_run(Station *const *stations, size_t count, uint64_t time_ns);
/* The same, and then lets each firmware look at its bus whether or not an event waits. */
void stations_serve(Station *const *stations, size_t count, uint64_t time_ns);

static inline void station_run(Station *station, uint64_t time_ns) {
    stations_run(&station, 1, time_ns);
}

static inline void station_serve(Station *station, uint64_t time_ns) {
    stations_serve(&station, 1, time_ns);
}
