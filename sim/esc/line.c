/* A line's chips, their power and their ports. */
#include "sim/esc/routing.h"

#include <stdlib.h>

/* A port's two bits in ESC_LOOP_CONTROL. */
typedef enum {
    LOOP_AUTO,
    LOOP_AUTO_CLOSE, /* closes when the link is lost, and opens only when the master writes this again */
    LOOP_OPEN,
    LOOP_CLOSED,
} LoopSetting;

enum {
    DL_PORT1_LINK = DL_PORT0_LINK << 1,
    DL_PORT1_CLOSED = DL_PORT0_CLOSED << 2,
    DL_PORT1_COMMUNICATING = DL_PORT0_COMMUNICATING << 2,
    DL_UNUSED_PORTS_CLOSED = DL_PORT0_CLOSED << 4 | DL_PORT0_CLOSED << 6,
    DL_NOT_OF_PORTS = DL_PORT0_LINK - 1,
};

static LogicalRange around_fmmus(const Esc *esc, unsigned direction) {
    LogicalRange range = {UINT32_MAX, 0};
    for (const Fmmu *fmmu = esc->fmmus; fmmu < esc->fmmus + esc->fmmu_count; fmmu++) {
        if (!(fmmu->type & direction)) continue;
        const uint64_t last = (fmmu->end_bit - 1) / 8;
        if (fmmu->first_bit / 8 < range.first) range.first = (uint32_t)(fmmu->first_bit / 8);
        if (last > range.last) range.last = last > UINT32_MAX ? UINT32_MAX : (uint32_t)last;
    }
    return range;
}

static void count_station(Station *station, size_t position, int change) {
    station->count = (uint16_t)(station->count + change);
    station->positions_xor ^= (uint16_t)position;
}

static void count_stations(EscLine *line, size_t position, int change) {
    const Route *route = &line->routes[position];
    count_station(&line->stations[route->station], position, change);
    if (route->alias != route->station) count_station(&line->stations[route->alias], position, change);
}

void line_update_route(EscLine *line, size_t position) {
    const Esc *esc = line->chips[position];
    const bool alias_on = get_u32(&esc->memory[ESC_DL_CONTROL]) & DL_CONTROL_ALIAS;
    count_stations(line, position, -1);
    line->routes[position] = (Route){
        .reads = around_fmmus(esc, FMMU_READS),
        .writes = around_fmmus(esc, FMMU_WRITES),
        .station = get_u16(&esc->memory[ESC_STATION_ADDRESS]),
        .alias = get_u16(&esc->memory[alias_on ? ESC_STATION_ALIAS : ESC_STATION_ADDRESS]),
    };
    count_stations(line, position, +1);
    line->segment.routing_changed = false;
}

/* Returns whether port 1 is open. */
static bool update_chip_ports(Esc *esc, bool link0, bool link1) {
    const unsigned before = get_u16(&esc->memory[ESC_DL_STATUS]);
    const LoopSetting setting = esc->memory[ESC_LOOP_CONTROL] >> 2 & 3;
    if (!link1) esc->port1_latched_shut = setting == LOOP_AUTO_CLOSE;
    const bool open = setting == LOOP_OPEN || (setting != LOOP_CLOSED && link1 && !esc->port1_latched_shut);

    unsigned status = (before & DL_NOT_OF_PORTS) | DL_UNUSED_PORTS_CLOSED;
    status |= link0 ? DL_PORT0_LINK | DL_PORT0_COMMUNICATING : DL_PORT0_CLOSED;
    status |= link1 ? DL_PORT1_LINK | DL_PORT1_COMMUNICATING : 0;
    status |= open ? 0 : DL_PORT1_CLOSED;
    put_u16(&esc->memory[ESC_DL_STATUS], (uint16_t)status);
    if (before & ~status & DL_PORT0_LINK) count_up(&esc->memory[ESC_LOST_LINKS]);
    if (before & ~status & DL_PORT1_LINK) count_up(&esc->memory[ESC_LOST_LINKS + 1]);
    chip_set_bus_events(esc, esc->bus_events | (status != before ? BUS_EVENT_DL_STATUS : 0));
    return open;
}

void line_update_ports(EscLine *line) {
    bool frames_arrive = line->broken_before != 0;
    line->segment.reach = 0;
    line->segment.ports_changed = false;
    line->open_ended = false;
    for (size_t i = 0; i < line->count; i++) {
        Esc *esc = line->chips[i];
        esc->reached = frames_arrive && esc->powered;
        frames_arrive = false;
        if (!esc->powered) continue;
        const bool link0 = i != line->broken_before && (i == 0 || line->chips[i - 1]->powered);
        const bool link1 = i + 1 != line->broken_before && i + 1 < line->count && line->chips[i + 1]->powered;
        const bool open = update_chip_ports(esc, link0, link1);
        if (!esc->reached) continue;
        line->segment.reach = i + 1;
        line->open_ended = open && !link1;
        frames_arrive = open;
    }
}

static bool add_chips(EscLine *line, const EscSetup *setups, size_t count) {
    line->chips = (Esc **)calloc(count, sizeof(Esc *));
    line->routes = calloc(count, sizeof *line->routes);
    line->stations = calloc(UINT16_MAX + 1, sizeof *line->stations);
    line->segment.woken = calloc(count, sizeof *line->segment.woken);
    if (!line->stations || (count && !(line->chips && line->routes && line->segment.woken))) return false;
    for (size_t i = 0; i < count; i++) {
        line->chips[i] = chip_create(&setups[i], &line->segment, (uint16_t)i);
        if (!line->chips[i]) return false;
        line->count++;
        chip_power(line->chips[i], true, 0);
        count_stations(line, i, +1);
        line_update_route(line, i);
    }
    return true;
}

EscLine *esc_line_create(const EscSetup *setups, size_t count) {
    EscLine *line = count <= ESC_LINE_MAX_CHIPS ? calloc(1, sizeof *line) : NULL;
    if (!line) return NULL;
    register_map_fill(&line->segment.map);
    line->segment.cycle = 1;
    line->broken_before = count;
    if (!add_chips(line, setups, count)) {
        esc_line_destroy(line);
        return NULL;
    }
    line_update_ports(line);
    return line;
}

void esc_line_destroy(EscLine *line) {
    if (!line) return;
    for (size_t i = 0; i < line->count; i++)
        free(line->chips[i]);
    free((void *)line->chips);
    free(line->routes);
    free(line->stations);
    free(line->segment.woken);
    free(line);
}

Esc *esc_line_chip(EscLine *line, size_t position) {
    return line->chips[position];
}

void esc_line_power(EscLine *line, size_t position, bool on, uint64_t time_ns) {
    if (line->chips[position]->powered == on) return;
    chip_power(line->chips[position], on, time_ns);
    line_update_route(line, position);
    line_update_ports(line);
}

void esc_line_break(EscLine *line, size_t position) {
    line->broken_before = position;
    line_update_ports(line);
}

void esc_line_on_repeated_outputs(EscLine *line, EscStep *step, void *context) {
    line->step = step;
    line->step_context = context;
}

void esc_line_new_cycle(EscLine *line) {
    line->segment.cycle++;
}

bool esc_line_take_woken(EscLine *line, size_t *position) {
    if (line->segment.woken_count == 0) return false;
    *position = line->segment.woken[--line->segment.woken_count];
    line->chips[*position]->woken = false;
    return true;
}
