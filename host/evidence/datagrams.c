#include "host/evidence/datagrams.h"

#include "drive/base/bytes.h"

enum { ETHER_TYPE = 12, VLAN_TAG_BYTES = 4, TYPE_AND_HEADER_BYTES = 4, TYPE_ETHERCAT = 0x88A4, TYPE_VLAN = 0x8100 };
enum { HEAD_BYTES = 10, COUNTER_BYTES = 2, LENGTH_MASK = 0x7FF, MORE_FOLLOW = 0x8000 };

static bool has_type(const uint8_t *frame, size_t size, size_t at, unsigned type) {
    return at + 2 <= size && (unsigned)(frame[at] << 8 | frame[at + 1]) == type;
}

static size_t type_at(const uint8_t *frame, size_t size) {
    return has_type(frame, size, ETHER_TYPE, TYPE_VLAN) ? ETHER_TYPE + VLAN_TAG_BYTES : ETHER_TYPE;
}

bool frame_is_ethercat(const uint8_t *frame, size_t size) {
    return has_type(frame, size, type_at(frame, size), TYPE_ETHERCAT);
}

bool datagram_next(const uint8_t *frame, size_t size, Datagram *datagram) {
    const size_t at = datagram->data_at ? datagram->data_at + datagram->size + COUNTER_BYTES
                                        : type_at(frame, size) + TYPE_AND_HEADER_BYTES;
    if (datagram->is_last || at + HEAD_BYTES > size) return false;
    const uint8_t *head = frame + at;
    const size_t data_bytes = get_u16(head + 6) & LENGTH_MASK;
    if (at + HEAD_BYTES + data_bytes + COUNTER_BYTES > size) return false;
    *datagram = (Datagram){.command = head[0],
                           .index = head[1],
                           .slave = get_u16(head + 2),
                           .offset = get_u16(head + 4),
                           .data_at = at + HEAD_BYTES,
                           .size = data_bytes,
                           .working_counter = get_u16(head + HEAD_BYTES + data_bytes),
                           .is_last = !(get_u16(head + 6) & MORE_FOLLOW)};
    return true;
}

size_t datagram_find(const Datagram *datagram, unsigned address, unsigned size) {
    const bool holds = datagram->offset <= address && address + size <= datagram->offset + datagram->size;
    return holds ? datagram->data_at + address - datagram->offset : 0;
}
