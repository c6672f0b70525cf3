#include "sim/serial_line.h"

#include "sim/rig/processor.h"

#include <string.h>

void serial_line_drive_send(void *station, const uint8_t *data, uint16_t size) {
    SerialLine *line = ((Station *)station)->serial;
    memcpy(line->reply, data, size);
    line->reply_bytes = size;
    line->reply_count++;
}

uint16_t serial_line_drive_receive(void *station, uint8_t *data, uint16_t capacity) {
    SerialLine *line = ((Station *)station)->serial;
    if (!line) return 0;
    const uint16_t size = line->unread.size < capacity ? line->unread.size : capacity;
    memcpy(data, line->receiver.bytes + line->unread.start, size);
    line->unread.start += size;
    line->unread.size -= size;
    return size;
}

static void deliver(SerialLine *line, Station *station, RtuSpan request) {
    line->unread = request;
    station->serial = line;
    station_poll_modbus(station);
    station->serial = NULL;
    if (station->drive.restart_requested) rig_settle(line->rig, station);
}

static void pass_request(SerialLine *line, RtuSpan request) {
    const unsigned unit = line->receiver.bytes[request.start + RTU_UNIT];
    const Fate fate = rig_begin_exchange(line->rig, TAP_MODBUS, line->receiver.bytes + request.start, request.size);
    const Station *heard = NULL;
    line->reply_count = 0;
    for (Station *station = line->rig->stations; station < line->rig->stations + line->rig->setup.count; station++) {
        const unsigned own_unit = station->modbus.unit;
        if (!own_unit || (unit != own_unit && unit != UNIT_BROADCAST) || !station->powered) continue;
        heard = station;
        const bool arrives = fate != FATE_REQUEST_LOST && !injection_cuts_off(&line->rig->injection, station);
        if (arrives && station_is_awake(station)) deliver(line, station, request);
    }
    if (line->reply_count > 1) {
        line->reply[line->reply_bytes - 1] ^= UINT8_MAX; /* two transmitters at once leave no frame whole */
        line->report(line->context, SERIAL_COLLISION, unit);
    }
    if (line->reply_count && fate == FATE_DELIVERED) {
        rig_begin_reply(line->rig, (Tapped){TAP_MODBUS, line->reply, line->reply_bytes}, heard);
        line->send(line->context, line->reply, line->reply_bytes);
    }
    if (heard)
        rig_note_request(line->rig);
    else if (unit != UNIT_BROADCAST)
        line->report(line->context, SERIAL_NO_SUCH_UNIT, unit);
}

static void pass_requests(SerialLine *line, bool quiet) {
    for (RtuSpan span = rtu_find(&line->receiver, quiet); span.size; span = rtu_find(&line->receiver, quiet)) {
        if (span.start) line->report(line->context, SERIAL_NOISE, span.start);
        pass_request(line, span);
        rtu_drop(&line->receiver, span);
    }
}

bool serial_line_receive(SerialLine *line, const uint8_t *data, size_t size) {
    RtuReceiver *receiver = &line->receiver;
    for (size_t done = 0; done < size;) {
        const size_t room = RTU_MAX_BYTES - (size_t)receiver->size, piece = size - done < room ? size - done : room;
        memcpy(receiver->bytes + receiver->size, data + done, piece);
        receiver->size = (uint16_t)(receiver->size + piece);
        done += piece;
        pass_requests(line, false);
    }
    return receiver->size > 0;
}

void serial_line_quiet(SerialLine *line) {
    pass_requests(line, true);
    if (line->receiver.size) line->report(line->context, SERIAL_NOISE, line->receiver.size);
}
