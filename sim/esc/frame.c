/* Ethernet frames. A real chip commits nothing of a bad one, so each is checked whole before any of it is served. */
#include "sim/esc/routing.h"

enum { SOURCE_ADDRESS = 6, ETHER_TYPE = 12, TYPE_BYTES = 2, VLAN_TAG_BYTES = 4, HEADER_BYTES = 2 };
enum { TYPE_ETHERCAT = 0x88A4, TYPE_VLAN = 0x8100, LOCALLY_ADMINISTERED = 0x02 };
enum { HEADER_KIND_SHIFT = 12, KIND_DATAGRAMS = 1, MORE_DATAGRAMS = 1 << 15 };

static bool has_type(const uint8_t *frame, size_t size, size_t at, unsigned type) {
    return at + TYPE_BYTES <= size && (unsigned)(frame[at] << 8 | frame[at + 1]) == type;
}

/* The offset of the EtherCAT header, or 0 in another protocol's frame. */
static size_t find_header(const uint8_t *frame, size_t size) {
    const size_t at = has_type(frame, size, ETHER_TYPE, TYPE_VLAN) ? ETHER_TYPE + VLAN_TAG_BYTES : ETHER_TYPE;
    return has_type(frame, size, at, TYPE_ETHERCAT) ? at + TYPE_BYTES : 0;
}

static bool is_last(const uint8_t *datagram) {
    return !(get_u16(&datagram[DATAGRAM_LENGTH]) & MORE_DATAGRAMS);
}

/* Like the real chip, this goes by the datagrams' lengths and ignores the header's. */
static bool is_well_formed(const uint8_t *header, size_t size) {
    if (size < HEADER_BYTES || get_u16(header) >> HEADER_KIND_SHIFT != KIND_DATAGRAMS) return false;
    for (size_t at = HEADER_BYTES; at + DATAGRAM_OVERHEAD <= size;) {
        const uint8_t *datagram = &header[at];
        at += DATAGRAM_OVERHEAD + datagram_data_bytes(datagram);
        if (is_last(datagram)) return at <= size;
    }
    return false;
}

/* The first chip finds the fault, and marks the frame so that the others count it as forwarded. */
static void count_malformed(EscLine *line) {
    line->malformed_frames++;
    for (size_t i = 0; i < line->segment.reach; i++)
        count_up(&line->chips[i]->memory[i == 0 ? ESC_PROCESSING_ERRORS : ESC_FORWARDED_RX_ERRORS]);
}

void esc_line_miss(EscLine *line, const uint8_t *frame, size_t size) {
    const size_t header = find_header(frame, size);
    if (header == 0 || !is_well_formed(&frame[header], size - header)) return;
    for (const uint8_t *datagram = &frame[header + HEADER_BYTES];;
         datagram += DATAGRAM_OVERHEAD + datagram_data_bytes(datagram)) {
        line_miss_datagram(line, datagram);
        if (is_last(datagram)) break;
    }
}

EscPassage esc_line_pass(EscLine *line, uint8_t *frame, size_t size, uint64_t time_ns) {
    Segment *segment = &line->segment;
    const size_t header = find_header(frame, size);
    if (segment->reach == 0) esc_line_miss(line, frame, size);
    if (header == 0 || segment->reach == 0) return (EscPassage){0};
    if (!is_well_formed(&frame[header], size - header)) {
        count_malformed(line);
        return (EscPassage){0};
    }

    if (time_ns > segment->time_ns) segment->time_ns = time_ns;
    segment->mailbox_request = segment->mailbox_awaited = false;
    frame[SOURCE_ADDRESS] |= LOCALLY_ADMINISTERED;
    for (uint8_t *datagram = &frame[header + HEADER_BYTES];;
         datagram += DATAGRAM_OVERHEAD + datagram_data_bytes(datagram)) {
        line_serve_datagram(line, datagram);
        if (is_last(datagram)) break;
    }
    const EscPassage passage = {!line->open_ended, segment->mailbox_request, segment->mailbox_awaited};
    if (segment->ports_changed) line_update_ports(line); /* a port never switches under a frame */
    return passage;
}

uint64_t esc_line_malformed_frames(const EscLine *line) {
    return line->malformed_frames;
}
