/* The datagram commands: which chips each one reaches, what they do, and what they add to the working counter. */
#include "sim/esc/routing.h"

typedef enum { NOBODY, BY_POSITION, BY_STATION, BROADCAST, LOGICAL } Addressing;
enum { READS = FMMU_READS, WRITES = FMMU_WRITES };

typedef struct {
    Addressing addressing;
    uint8_t directions; /* for the chips addressed */
    bool others_write;
} Command;

static const Command COMMANDS[] = {
    {NOBODY},                      /* NOP */
    {BY_POSITION, READS},          /* APRD */
    {BY_POSITION, WRITES},         /* APWR */
    {BY_POSITION, READS | WRITES}, /* APRW */
    {BY_STATION, READS},           /* FPRD */
    {BY_STATION, WRITES},          /* FPWR */
    {BY_STATION, READS | WRITES},  /* FPRW */
    {BROADCAST, READS},            /* BRD */
    {BROADCAST, WRITES},           /* BWR */
    {BROADCAST, READS | WRITES},   /* BRW */
    {LOGICAL, READS},              /* LRD */
    {LOGICAL, WRITES},             /* LWR */
    {LOGICAL, READS | WRITES},     /* LRW */
    {BY_POSITION, READS, true},    /* ARMW */
    {BY_STATION, READS, true},     /* FRMW */
};

typedef struct {
    Command command;
    uint16_t slave, offset;
    uint8_t *data;
    uint32_t size;
} PhysicalAccess;

/* A write counts twice in a command that also reads. */
static unsigned working_count(unsigned asked, unsigned served) {
    const unsigned for_write = asked == (READS | WRITES) ? 2 : 1;
    return (served & READS ? 1 : 0) + (served & WRITES ? for_write : 0);
}

static void step_to_next_cycle(EscLine *line) {
    const uint64_t time_ns = line->step(line->step_context);
    if (time_ns > line->segment.time_ns) line->segment.time_ns = time_ns;
    esc_line_new_cycle(line);
}

static bool meets(LogicalRange range, const LogicalAccess *access) {
    return range.last >= access->address && range.first < (uint64_t)access->address + access->size;
}

static bool logical_repeats_outputs(const EscLine *line, const LogicalAccess *access) {
    for (size_t i = 0; i < line->segment.reach; i++)
        if (meets(line->routes[i].writes, access) && fmmus_repeat_outputs(line->chips[i], access)) return true;
    return false;
}

static void pace(EscLine *line, const LogicalAccess *access) {
    if (!line->step || !(access->directions & WRITES)) return;
    const bool comes_again = access->address == line->pace_address && line->pace_cycle == line->segment.cycle;
    if (comes_again || logical_repeats_outputs(line, access)) {
        step_to_next_cycle(line);
        line->pace_address = access->address;
    } else if (line->pace_cycle == 0 || access->address != line->pace_address) {
        return;
    }
    line->pace_cycle = line->segment.cycle;
}

void line_miss_datagram(EscLine *line, const uint8_t *datagram) {
    const uint8_t code = datagram[DATAGRAM_COMMAND];
    if (code >= COUNT_OF(COMMANDS) || COMMANDS[code].addressing != LOGICAL) return;
    pace(line, &(LogicalAccess){get_u32(&datagram[DATAGRAM_SLAVE]), datagram_data_bytes(datagram), NULL,
                                COMMANDS[code].directions});
}

static unsigned serve_logical(EscLine *line, const LogicalAccess *access) {
    pace(line, access);
    unsigned count = 0;
    for (size_t i = 0; i < line->segment.reach; i++) {
        if (!meets(line->routes[i].writes, access) && !meets(line->routes[i].reads, access)) continue;
        count += working_count(access->directions, fmmus_serve(line->chips[i], access));
        if (line->segment.routing_changed) line_update_route(line, i);
    }
    return count;
}

/* The positions that need a look: one or none, unless the command is for all or a station address is shared. */
static Span candidates(const EscLine *line, const PhysicalAccess *access) {
    const uint32_t reach = (uint32_t)line->segment.reach;
    const Station *station = &line->stations[access->slave];
    const Addressing addressing = access->command.addressing;
    if (addressing == BROADCAST || access->command.others_write || (addressing == BY_STATION && station->count > 1))
        return (Span){0, reach};
    if (addressing == BY_STATION && station->count == 0) return (Span){0, 0};
    const uint32_t position = addressing == BY_STATION ? station->positions_xor : (uint16_t)-access->slave;
    return (Span){position, position < reach ? position + 1 : position};
}

static unsigned directions_at(const EscLine *line, const PhysicalAccess *access, uint32_t position) {
    const Route *route = &line->routes[position];
    bool addressed = true;
    if (access->command.addressing == BY_POSITION) addressed = (uint16_t)(access->slave + position) == 0;
    if (access->command.addressing == BY_STATION)
        addressed = access->slave == route->station || access->slave == route->alias;
    if (addressed) return access->command.directions;
    return access->command.others_write ? WRITES : 0;
}

static bool physical_repeats_outputs(const EscLine *line, const PhysicalAccess *access) {
    const Span bytes = {access->offset, access->offset + access->size};
    if (bytes.end <= ESC_RAM) return false;
    const Span positions = candidates(line, access);
    for (uint32_t i = positions.start; i < positions.end; i++)
        if ((directions_at(line, access, i) & WRITES) && outputs_written_this_cycle(line->chips[i], bytes)) return true;
    return false;
}

static unsigned read_chip(Esc *esc, const PhysicalAccess *access) {
    if (access->command.addressing != BROADCAST)
        return address_space_read(esc, FROM_BUS, access->offset, access->data, access->size) ? READS : 0;
    uint8_t own[MAX_DATAGRAM_BYTES];
    fill_bytes(own, 0, access->size);
    if (!address_space_read(esc, FROM_BUS, access->offset, own, access->size)) return 0;
    for (uint32_t i = 0; i < access->size; i++)
        access->data[i] |= own[i];
    return READS;
}

static unsigned write_chip(Esc *esc, uint16_t address, const uint8_t *data, uint32_t size) {
    return address_space_write(esc, FROM_BUS, address, data, size) ? WRITES : 0;
}

static unsigned exchange_with_chip(Esc *esc, const PhysicalAccess *access) {
    uint8_t incoming[MAX_DATAGRAM_BYTES];
    copy_bytes(incoming, access->data, access->size);
    const unsigned read = read_chip(esc, access);
    const uint16_t address = (uint16_t)(access->offset + get_u16(&esc->memory[ESC_READ_WRITE_OFFSET]));
    return read | write_chip(esc, address, incoming, access->size);
}

static unsigned serve_chip(Esc *esc, const PhysicalAccess *access, unsigned directions) {
    switch (directions) {
    case READS: return read_chip(esc, access);
    case WRITES: return write_chip(esc, access->offset, access->data, access->size);
    case READS | WRITES: return exchange_with_chip(esc, access);
    default: return 0;
    }
}

static unsigned serve_physical(EscLine *line, const PhysicalAccess *access) {
    if (line->step && physical_repeats_outputs(line, access)) step_to_next_cycle(line);
    const Span positions = candidates(line, access);
    unsigned count = 0;
    for (uint32_t i = positions.start; i < positions.end; i++) {
        const unsigned directions = directions_at(line, access, i);
        count += working_count(directions, serve_chip(line->chips[i], access, directions));
        if (line->segment.routing_changed) line_update_route(line, i);
    }
    return count;
}

static uint8_t bus_events(const Segment *segment) {
    unsigned events = 0;
    for (unsigned bit = 0; bit < BUS_EVENT_BITS; bit++)
        events |= segment->chips_with_bus_event[bit] ? 1U << bit : 0;
    return (uint8_t)events;
}

void line_serve_datagram(EscLine *line, uint8_t *datagram) {
    const uint8_t code = datagram[DATAGRAM_COMMAND];
    if (code >= COUNT_OF(COMMANDS) || COMMANDS[code].addressing == NOBODY) return;
    const Command command = COMMANDS[code];
    const uint32_t size = datagram_data_bytes(datagram);
    uint8_t *data = &datagram[DATAGRAM_DATA];
    datagram[DATAGRAM_INTERRUPT] |= bus_events(&line->segment);

    unsigned count = get_u16(&data[size]);
    if (command.addressing == LOGICAL) {
        count +=
            serve_logical(line, &(LogicalAccess){get_u32(&datagram[DATAGRAM_SLAVE]), size, data, command.directions});
    } else {
        const uint16_t slave = get_u16(&datagram[DATAGRAM_SLAVE]);
        count +=
            serve_physical(line, &(PhysicalAccess){command, slave, get_u16(&datagram[DATAGRAM_OFFSET]), data, size});
        if (command.addressing != BY_STATION)
            put_u16(&datagram[DATAGRAM_SLAVE], (uint16_t)(slave + line->segment.reach));
    }
    put_u16(&data[size], (uint16_t)count);
}
