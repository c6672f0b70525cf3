#include "host/evidence/recording.h"

#include "drive/base/bytes.h"
#include "drive/bus/canopen/cob.h"
#include "host/can/frame.h"
#include "host/evidence/datagrams.h"
#include "host/evidence/pcap_format.h"

#include <arpa/inet.h>
#include <linux/can.h>
#include <linux/if_ether.h>
#include <string.h>

static bool take_exported(const Packet *packet, const char *head, TapKind kind, Tapped *tapped) {
    if (packet->link != LINK_EXPORTED || packet->size < EXPORTED_HEAD_BYTES ||
        memcmp(packet->data, head, EXPORTED_HEAD_BYTES) != 0)
        return false;
    *tapped = (Tapped){kind, packet->data + EXPORTED_HEAD_BYTES, packet->size - EXPORTED_HEAD_BYTES};
    return true;
}

bool recording_open(Recording *recording, const char *path, Failure *failure) {
    if (!packet_file_open(&recording->file, path, failure)) return false;
    const ReadResult result = packet_file_read(&recording->file, &recording->first, failure);
    if (result != READ_ONE) return result == READ_END && FAIL_USAGE(failure, "'%.300s' holds no frames", path);
    Tapped first;
    if (take_exported(&recording->first, EXPORTED_JSON, TAP_REQUEST, &first))
        recording->header = json_loadb(first.data, first.size, 0, NULL);
    const json_int_t version = json_integer_value(json_object_get(recording->header, CAPTURE_VERSION_KEY));
    if (version > CAPTURE_VERSION)
        return FAIL_USAGE(failure, "'%.300s' is a capture of version %lld, which needs a later drive402", path,
                          version);
    if (version > 0) return true;
    json_decref(recording->header);
    recording->header = NULL;
    recording->first_waits = true;
    return true;
}

void recording_close(Recording *recording) {
    packet_file_close(&recording->file);
    json_decref(recording->header);
}

static bool take_can(Recording *recording, const uint8_t *data, size_t size, bool big_endian, Tapped *tapped) {
    enum { FLAGS = 5, FLAG_FD = 4 };
    struct can_frame wire = {0};
    if (size < offsetof(struct can_frame, data) || size > sizeof wire || (data[FLAGS] & FLAG_FD)) return false;
    memcpy(&wire, data, size);
    wire.can_id = big_endian ? ntohl(wire.can_id) : get_u32(data);
    if ((wire.can_id & CAN_ERR_FLAG) || wire.can_dlc > CAN_MAX_DLEN) return false;
    recording->can_frame = can_frame_from_socket(&wire);
    *tapped = (Tapped){TAP_CAN, &recording->can_frame, sizeof recording->can_frame};
    return true;
}

/* What `tcpdump -i any` writes: another header in place of the link's own. */
static bool take_cooked(Recording *recording, const Packet *packet, Tapped *tapped) {
    const bool second = packet->link == LINK_COOKED_2;
    const size_t head_bytes = second ? 20 : 16, protocol_at = second ? 0 : 14, source_at = second ? 12 : 6;
    if (packet->size < head_bytes) return false;
    const uint8_t *protocol = packet->data + protocol_at, *payload = packet->data + head_bytes;
    const size_t size = packet->size - head_bytes;
    if ((protocol[0] << 8 | protocol[1]) == ETH_P_CAN)
        return take_can(recording, payload, size, recording->file.big_endian, tapped);
    if (ETH_HLEN + size > sizeof recording->frame) return false;
    memset(recording->frame, UINT8_MAX, ETH_ALEN);
    memcpy(recording->frame + ETH_ALEN, packet->data + source_at, ETH_ALEN);
    memcpy(recording->frame + 2 * ETH_ALEN, protocol, 2);
    memcpy(recording->frame + ETH_HLEN, payload, size);
    *tapped = (Tapped){TAP_ETHERCAT, recording->frame, ETH_HLEN + size};
    return frame_is_ethercat(tapped->data, tapped->size);
}

static bool take_packet(Recording *recording, const Packet *packet, Tapped *tapped) {
    switch (packet->link) {
    case LINK_ETHERNET:
        *tapped = (Tapped){TAP_ETHERCAT, packet->data, packet->size};
        return packet->size <= MAX_RECORDED_BYTES && frame_is_ethercat(packet->data, packet->size);
    case LINK_SOCKETCAN: return take_can(recording, packet->data, packet->size, true, tapped);
    case LINK_COOKED:
    case LINK_COOKED_2: return take_cooked(recording, packet, tapped);
    default:
        return recording->header && (take_exported(packet, EXPORTED_JSON, TAP_REQUEST, tapped) ||
                                     take_exported(packet, EXPORTED_MODBUS, TAP_MODBUS, tapped));
    }
}

/* The first chip sets a bit in the source address. Where the master's own has that bit, a reply is a frame that
 * something has counted in, or that follows a request with its index. */
static bool is_ethercat_reply(Recording *recording, const uint8_t *frame, size_t size) {
    enum { LOCALLY_ADMINISTERED = 0x02 };
    const bool marked = frame[ETH_ALEN] & LOCALLY_ADMINISTERED;
    recording->master_is_plain |= !marked;
    Datagram datagram = {0};
    if (recording->master_is_plain || !datagram_next(frame, size, &datagram)) return marked;
    uint16_t *asked = &recording->asked[datagram.index];
    const uint16_t command = datagram.command + 1U;
    bool is_reply = *asked == command;
    do
        is_reply |= datagram.working_counter != 0;
    while (datagram_next(frame, size, &datagram));
    *asked = is_reply ? 0 : command;
    return is_reply;
}

static bool would_send(const Canopen *node, const CanFrame *frame) {
    static const uint32_t own_ids[] = {CAN_ID_EMERGENCY, CAN_ID_SDO_REPLY, CAN_ID_HEARTBEAT};
    for (size_t i = 0; i < COUNT_OF(own_ids); i++)
        if (cob_matches(own_ids[i] + node->node_id, frame)) return true;
    for (unsigned n = 0; n < node->pdo_count; n++)
        if (cob_matches(node->tpdos[n].setup.cob_id, frame)) return true;
    return false;
}

static bool is_can_reply(const Rig *rig, const CanFrame *frame) {
    for (size_t node = 0; node < rig->can.bus.count && !frame->remote; node++)
        if (would_send(&rig->can.stations[node]->canopen, frame)) return true;
    return false;
}

ReadResult recording_read(Recording *recording, const Rig *rig, Tapped *tapped, Failure *failure) {
    Packet packet = recording->first;
    for (;;) {
        const ReadResult result =
            recording->first_waits ? READ_ONE : packet_file_read(&recording->file, &packet, failure);
        recording->first_waits = false;
        if (result != READ_ONE) return result;
        if (take_packet(recording, &packet, tapped)) break;
    }
    if (packet.was_cut) {
        failure_set(failure, EXIT_USAGE, "'%.300s' has only the first %zu bytes of packet %llu; capture with -s 0",
                    recording->file.path, packet.size, recording->file.number);
        return READ_FAILED;
    }
    tapped->time_ns = packet.time_ns;
    if (recording->header)
        tapped->from_drives = packet.direction == FLAG_INBOUND;
    else if (tapped->kind == TAP_CAN)
        tapped->from_drives = is_can_reply(rig, tapped->data);
    else
        tapped->from_drives = is_ethercat_reply(recording, tapped->data, tapped->size);
    return READ_ONE;
}
