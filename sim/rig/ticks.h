/* Takes stations through time: their ticks, their chips' events and their background work, each in its turn. */
#pragma once

#include "sim/rig/station.h"

/* A tick is one long chain of results that wait for each other. So stations go in groups, tick by tick, and the
 * processor overlaps their chains. A group is small enough to stay in the nearest cache. */
enum { STATIONS_A_GROUP = 8 };

static inline size_t stations_group_count(size_t count) {
    return (count + STATIONS_A_GROUP - 1) / STATIONS_A_GROUP;
}

/* Runs every tick and serves every chip event up to this time. An earlier time than before runs nothing. */
void stations_run(Station *const *stations, size_t count, uint64_t time_ns);
/* The same, and then lets each firmware look at its bus whether or not an event waits. */
void stations_serve(Station *const *stations, size_t count, uint64_t time_ns);

typedef void StationsWork(Station *const *stations, size_t count, uint64_t time_ns);

/* Deals the stations of a line out to a crew, or with NULL takes them back. Groups stay whole, so that what the
 * stations report comes in the same order with any number of threads. */
void stations_employ(Station *const *stations, size_t count, Crew *crew);
/* One of the two calls above, by the crew that the same stations were dealt out to. */
void stations_share(StationsWork *work, Station *const *stations, size_t count, uint64_t time_ns);

static inline void station_run(Station *station, uint64_t time_ns) {
    stations_run(&station, 1, time_ns);
}

static inline void station_serve(Station *station, uint64_t time_ns) {
    stations_serve(&station, 1, time_ns);
}
