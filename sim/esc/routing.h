/* The inside of a line: its chips, and the indexes that take a datagram to those that it concerns. */
#pragma once

#include "sim/esc/chip.h"
#include "sim/esc/line.h"

/* Logical bytes, both ends included; `first` is above `last` if there are none. */
typedef struct {
    uint32_t first, last;
} LogicalRange;

/* What a chip answers to. These lie side by side, so that passing a chip by does not touch its memory. */
typedef struct {
    LogicalRange reads, writes; /* around all of its FMMUs of that direction */
    uint16_t station, alias;    /* the same, unless an alias is enabled */
} Route;

/* The chips with one station address. Where there is just one, the exclusive or is its position. */
typedef struct {
    uint16_t count, positions_xor;
} Station;

struct EscLine {
    Segment segment;
    size_t count;
    Esc **chips;
    Route *routes;
    Station *stations; /* by address */
    bool open_ended;   /* the last port is forced open with no link, and frames fall out of it */
    size_t broken_before;
    /* The logical write that began the last cycle, and the cycle in which it was last seen. By these, time goes on
     * while no chip takes the master's outputs. */
    uint32_t pace_address;
    uint64_t pace_cycle;
    EscStep *step;
    void *step_context;
    uint64_t malformed_frames;
};

void line_update_route(EscLine *line, size_t position);
/* Works out how far frames get, and each chip's DL status. */
void line_update_ports(EscLine *line);
/* Serves a datagram whose length has been checked. */
void line_serve_datagram(EscLine *line, uint8_t *datagram);
void line_miss_datagram(EscLine *line, const uint8_t *datagram);

/* Offsets in a datagram, whose data is followed by the working counter. */
enum {
    DATAGRAM_COMMAND = 0,
    DATAGRAM_SLAVE = 2, /* with the next field, it is also the logical address */
    DATAGRAM_OFFSET = 4,
    DATAGRAM_LENGTH = 6,
    DATAGRAM_INTERRUPT = 8,
    DATAGRAM_DATA = 10,
    DATAGRAM_OVERHEAD = 12,
};

static inline uint32_t datagram_data_bytes(const uint8_t *datagram) {
    return get_u16(&datagram[DATAGRAM_LENGTH]) & MAX_DATAGRAM_BYTES;
}
