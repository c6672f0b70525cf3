#include "drive/bus/canopen/sdo_block.h"

#include "drive/base/bytes.h"

enum {
    BLOCK_DOWNLOAD_REPLY = 0xA0,
    BLOCK_UPLOAD_REPLY = 0xC0,
    BLOCK_STEP = 0x03, /* of an upload request; a download has only the lowest bit */
    STEP_START = 0,
    STEP_END = 1,
    STEP_ACKNOWLEDGE = 2,
    STEP_BEGIN_SENDING = 3,
    BLOCK_SIZE_GIVEN = 0x02,
    BLOCK_CHECKSUM = 0x04,
    BLOCK_UNUSED_SHIFT = 2,
    BLOCK_LAST_SEGMENT = 0x80,
    MAX_BLOCK_SIZE = 127,
};

/* CRC-16/XMODEM. */
static uint16_t checksum(const uint8_t *data, uint32_t size) {
    enum { POLYNOMIAL = 0x1021, TOP_BIT = 0x8000 };
    uint16_t crc = 0;
    for (uint32_t i = 0; i < size; i++) {
        crc ^= (uint16_t)(data[i] << 8);
        for (int bit = 0; bit < 8; bit++)
            crc = (uint16_t)((crc << 1) ^ (crc & TOP_BIT ? POLYNOMIAL : 0));
    }
    return crc;
}

bool sdo_block_is_start(uint8_t command) {
    if ((command & SDO_SPECIFIER) == SDO_BLOCK_DOWNLOAD) return !(command & STEP_END);
    return (command & SDO_SPECIFIER) == SDO_BLOCK_UPLOAD && (command & BLOCK_STEP) == STEP_START;
}

static Abort start_download(Canopen *canopen, const uint8_t *request) {
    SdoServer *server = &canopen->sdo;
    const Abort refusal =
        sdo_server_start_download(canopen, request[0] & BLOCK_SIZE_GIVEN ? request + SDO_PAYLOAD : NULL);
    if (refusal) return refusal;
    server->block = (SdoBlock){BLOCK_RECEIVING, MAX_BLOCK_SIZE, .checksummed = request[0] & BLOCK_CHECKSUM};
    sdo_server_reply_with_address(server, BLOCK_DOWNLOAD_REPLY | BLOCK_CHECKSUM)[SDO_PAYLOAD] = MAX_BLOCK_SIZE;
    return ABORT_NONE;
}

/* Segments out of order are dropped, and the acknowledgement makes the client send them again. The last one is held
 * back until the client says how much of it is data. */
Abort sdo_block_receive_segment(Canopen *canopen, const uint8_t *request) {
    SdoServer *server = &canopen->sdo;
    SdoBlock *block = &server->block;
    const uint8_t sequence = request[0] & (uint8_t)~BLOCK_LAST_SEGMENT;
    const bool last = request[0] & BLOCK_LAST_SEGMENT;
    if (sequence == 0) return ABORT_SEQUENCE;
    if (sequence == block->sequence + 1) {
        block->sequence = sequence;
        if (last) {
            copy_bytes(block->last_segment, request + 1, SDO_SEGMENT_BYTES);
            block->phase = BLOCK_RECEIVED;
        } else {
            const Abort refusal = sdo_server_give(canopen, request + 1, SDO_SEGMENT_BYTES, false);
            if (refusal) return refusal;
        }
    }
    if (!last && sequence < block->size) return ABORT_NONE;
    uint8_t *reply = sdo_server_reply(server, BLOCK_DOWNLOAD_REPLY | STEP_ACKNOWLEDGE);
    reply[1] = block->sequence;
    reply[2] = block->size;
    block->sequence = 0;
    return ABORT_NONE;
}

static Abort end_download(Canopen *canopen, const uint8_t *request) {
    SdoServer *server = &canopen->sdo;
    if (server->block.phase != BLOCK_RECEIVED) return ABORT_COMMAND;
    const uint32_t size = SDO_SEGMENT_BYTES - ((request[0] >> BLOCK_UNUSED_SHIFT) & SDO_SEGMENT_UNUSED_MASK);
    Abort refusal = sdo_server_give(canopen, server->block.last_segment, size, false);
    if (refusal) return refusal;
    if (server->block.checksummed && get_u16(request + 1) != checksum(server->transfer.data, server->transfer.done))
        return ABORT_CHECKSUM;
    refusal = sdo_server_give(canopen, server->block.last_segment, 0, true);
    if (refusal) return refusal;
    server->block.phase = BLOCK_NONE;
    sdo_server_reply(server, BLOCK_DOWNLOAD_REPLY | STEP_END);
    return ABORT_NONE;
}

Abort sdo_block_download(Canopen *canopen, const uint8_t *request) {
    return request[0] & STEP_END ? end_download(canopen, request) : start_download(canopen, request);
}

static bool is_block_size(uint8_t size) {
    return size >= 1 && size <= MAX_BLOCK_SIZE;
}

static Abort start_upload(Canopen *canopen, const uint8_t *request) {
    SdoServer *server = &canopen->sdo;
    const uint8_t block_size = request[SDO_PAYLOAD], switch_up_to_bytes = request[SDO_PAYLOAD + 1];
    if (!is_block_size(block_size)) return ABORT_BLOCK_SIZE;
    const Abort refusal = sdo_start_upload(&server->transfer, canopen->drive, server->transfer.address);
    if (refusal) return refusal;
    if (switch_up_to_bytes != 0 && server->transfer.size <= switch_up_to_bytes) {
        sdo_server_offer_upload(server);
        return ABORT_NONE;
    }
    server->block = (SdoBlock){BLOCK_OFFERED, block_size, .checksummed = request[0] & BLOCK_CHECKSUM};
    uint8_t *reply = sdo_server_reply_with_address(server, BLOCK_UPLOAD_REPLY | BLOCK_CHECKSUM | BLOCK_SIZE_GIVEN);
    put_u32(reply + SDO_PAYLOAD, server->transfer.size);
    return ABORT_NONE;
}

/* The transfer's `done` counts only what has been acknowledged. */
void sdo_block_next_segment(SdoServer *server) {
    SdoBlock *block = &server->block;
    const SdoTransfer *transfer = &server->transfer;
    const uint32_t from = transfer->done + (uint32_t)block->sequence * SDO_SEGMENT_BYTES, left = transfer->size - from;
    const bool last = left <= SDO_SEGMENT_BYTES;
    block->sequence++;
    uint8_t *reply = sdo_server_reply(server, block->sequence | (last ? BLOCK_LAST_SEGMENT : 0U));
    copy_bytes(reply + 1, transfer->data + from, last ? left : SDO_SEGMENT_BYTES);
    if (last || block->sequence == block->size) block->phase = BLOCK_SENT;
}

static Abort take_acknowledgement(SdoServer *server, uint8_t sequence, uint8_t next_size) {
    SdoBlock *block = &server->block;
    SdoTransfer *transfer = &server->transfer;
    if (sequence > block->sequence) return ABORT_SEQUENCE;
    transfer->done += (uint32_t)sequence * SDO_SEGMENT_BYTES;
    if (sequence != 0 && transfer->done >= transfer->size) {
        const uint32_t unused = transfer->done - transfer->size;
        uint8_t *reply = sdo_server_reply(server, BLOCK_UPLOAD_REPLY | unused << BLOCK_UNUSED_SHIFT | STEP_END);
        if (block->checksummed) put_u16(reply + 1, checksum(transfer->data, transfer->size));
        block->phase = BLOCK_ENDING;
        return ABORT_NONE;
    }
    if (!is_block_size(next_size)) return ABORT_BLOCK_SIZE;
    *block = (SdoBlock){BLOCK_SENDING, next_size, .checksummed = block->checksummed};
    return ABORT_NONE;
}

Abort sdo_block_upload(Canopen *canopen, const uint8_t *request) {
    SdoServer *server = &canopen->sdo;
    const uint8_t phase = server->block.phase;
    switch (request[0] & BLOCK_STEP) {
    case STEP_START: return start_upload(canopen, request);
    case STEP_ACKNOWLEDGE:
        return phase == BLOCK_SENT ? take_acknowledgement(server, request[1], request[2]) : ABORT_COMMAND;
    case STEP_BEGIN_SENDING:
        if (phase != BLOCK_OFFERED) return ABORT_COMMAND;
        server->block.phase = BLOCK_SENDING;
        return ABORT_NONE;
    default:
        if (phase != BLOCK_ENDING) return ABORT_COMMAND;
        sdo_server_reset(server);
        return ABORT_NONE;
    }
}
