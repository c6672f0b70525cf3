#include "sim/rig/ticks.h"

#include "sim/rig/processor.h"
#include "sim/rig/rest.h"

/* A station on its way. */
typedef struct {
    Station *station;
    uint64_t event_ns; /* its chip has no event before this */
    AxisSamples samples[MAX_AXES];
} Runner;

static bool has_live_chip(const Station *station) {
    return station->chip && station->powered;
}

/* Serves the first event at its own time, and any others together, so that a SYNC0 period of nanoseconds costs no more
 * than one of a tick. Returns the time of the next event. */
static uint64_t serve_events(Station *station, uint64_t until_ns) {
    if (!has_live_chip(station)) return ESC_NEVER;
    uint64_t event_ns = esc_next_event_ns(station->chip);
    for (unsigned round = 0; round < 2 && event_ns <= until_ns; round++) {
        if (esc_advance(station->chip, round == 0 ? event_ns : until_ns)) station_poll_bus(station);
        event_ns = esc_next_event_ns(station->chip);
    }
    return event_ns;
}

static void begin_tick(Runner *runner) {
    Station *station = runner->station;
    const uint64_t before_tick_ns = station_time_ns(station) + TICK_NS - 1;
    if (runner->event_ns <= before_tick_ns) runner->event_ns = serve_events(station, before_tick_ns);
    if (station->processor)
        station->processor->tick(station);
    else
        station_sample(station, runner->samples);
}

static uint64_t next_seen_tick(const Runner *runner, uint64_t last_tick) {
    const Station *station = runner->station;
    const uint64_t poll_ticks = station->can ? CAN_POLL_TICKS : TICKS_PER_MS;
    const uint64_t poll_tick = (station->ticks / poll_ticks + 1) * poll_ticks;
    const uint64_t event_tick = runner->event_ns / TICK_NS;
    const uint64_t tick = event_tick < poll_tick ? event_tick : poll_tick;
    return tick < last_tick ? tick : last_tick;
}

static void finish_tick(Runner *runner, uint64_t last_tick) {
    Station *station = runner->station;
    if (!station->powered) return;
    if (!station->processor) drive_tick(&station->drive, runner->samples, station->outputs);
    if (station->ticks % TICKS_PER_MS == 0) {
        station_run_background(station);
        runner->event_ns = 0;
    } else if (station->can && station->ticks % CAN_POLL_TICKS == 0) {
        station_poll_bus(station);
    } else if (station->outputs[0].bridge == BRIDGE_OFF && !station->processor) {
        station_rest(station, runner->samples, next_seen_tick(runner, last_tick));
    }
}

static void run_group(Station *const *stations, size_t count, uint64_t time_ns) {
    const uint64_t last_tick = time_ns / TICK_NS;
    Runner runners[STATIONS_A_GROUP];
    for (size_t i = 0; i < count; i++) {
        runners[i].station = stations[i];
        runners[i].event_ns = 0;
    }
    for (size_t behind = count; behind > 0;) {
        Runner *due[STATIONS_A_GROUP];
        behind = 0;
        for (size_t i = 0; i < count; i++) {
            if (stations[i]->ticks >= last_tick) continue;
            begin_tick(&runners[i]);
            due[behind++] = &runners[i];
        }
        for (size_t i = 0; i < behind; i++)
            finish_tick(due[i], last_tick);
    }
    for (size_t i = 0; i < count; i++)
        serve_events(stations[i], time_ns);
}

static size_t group_size(size_t left) {
    return left < STATIONS_A_GROUP ? left : STATIONS_A_GROUP;
}

void stations_run(Station *const *stations, size_t count, uint64_t time_ns) {
    for (size_t first = 0; first < count; first += STATIONS_A_GROUP)
        run_group(stations + first, group_size(count - first), time_ns);
}

void stations_serve(Station *const *stations, size_t count, uint64_t time_ns) {
    for (size_t i = 0; i < count; i++) {
        if (i % STATIONS_A_GROUP == 0) run_group(stations + i, group_size(count - i), time_ns);
        if (has_live_chip(stations[i])) esc_advance(stations[i]->chip, time_ns);
        if (stations[i]->powered) station_poll_bus(stations[i]);
    }
}

static size_t first_of_part(size_t count, const Crew *crew, size_t part) {
    const size_t first = stations_group_count(count) * part / crew->size * STATIONS_A_GROUP;
    return first < count ? first : count;
}

void stations_employ(Station *const *stations, size_t count, Crew *crew) {
    for (size_t i = 0, part = 0; i < count; i++) {
        while (crew && i >= first_of_part(count, crew, part + 1))
            part++;
        stations[i]->crew = crew;
        stations[i]->crew_part = part;
    }
}

typedef struct {
    StationsWork *work;
    Station *const *stations;
    size_t count;
    uint64_t time_ns;
} SharedWork;

static void do_part(void *context, size_t part) {
    const SharedWork *shared = context;
    const Crew *crew = shared->stations[0]->crew;
    const size_t first = first_of_part(shared->count, crew, part), end = first_of_part(shared->count, crew, part + 1);
    shared->work(shared->stations + first, end - first, shared->time_ns);
}

void stations_share(StationsWork *work, Station *const *stations, size_t count, uint64_t time_ns) {
    Crew *crew = stations[0]->crew;
    crew->share(crew, do_part, &(SharedWork){work, stations, count, time_ns});
}
