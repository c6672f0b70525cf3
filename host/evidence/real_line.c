#include "host/evidence/real_line.h"

#include "drive/base/bytes.h"
#include "host/base/failure.h"
#include "host/evidence/datagrams.h"

enum { STATION_ADDRESS = 0x0010, RECEIVE_TIME = 0x0918, TIME_OFFSET = 0x0920 };

void real_line_learn(RealLine *line, const Tapped *captured, const Tapped *replayed) {
    const uint8_t *real = captured->data, *ours = replayed->data;
    for (Datagram datagram = {0}; datagram_next(real, captured->size, &datagram);) {
        if (datagram.command == BRD && datagram.working_counter > line->device_count)
            line->device_count = datagram.working_counter;
        const size_t at = datagram_find(&datagram, RECEIVE_TIME, sizeof(uint64_t));
        if (at && datagram.command == FPRD && datagram.working_counter == 1 && at + sizeof(uint64_t) <= replayed->size)
            line->clock_lead_ns[datagram.slave] = get_u64(real + at) - get_u64(ours + at);
    }
}

void real_line_adapt(RealLine *line, uint8_t *frame, size_t size) {
    line->was_used = true;
    for (Datagram datagram = {0}; datagram_next(frame, size, &datagram);) {
        line->was_addressed |= datagram.command == APWR && datagram_find(&datagram, STATION_ADDRESS, sizeof(uint16_t));
        const size_t at = datagram_find(&datagram, TIME_OFFSET, sizeof(uint64_t));
        if (at && datagram.command == FPWR)
            put_u64(frame + at, get_u64(frame + at) + line->clock_lead_ns[datagram.slave]);
    }
}

void real_line_advise(const RealLine *line, size_t drive_count) {
    if (line->device_count && line->device_count != drive_count)
        say("the captured line has %u device%s, and the replay has %zu on EtherCAT; name one DRIVE for each",
            line->device_count, line->device_count == 1 ? "" : "s", drive_count);
    if (line->was_used && !line->was_addressed)
        say("the master gives no drive an address in this capture; begin capturing before the master starts");
}
