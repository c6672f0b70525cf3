#include "drive/bus/canopen/sdo_server.h"

#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/sdo_block.h"

void sdo_server_reset(SdoServer *server) {
    server->transfer.phase = SDO_IDLE;
    server->block.phase = BLOCK_NONE;
    server->reply_waits = server->timeout.running = false;
}

uint8_t *sdo_server_reply(SdoServer *server, unsigned command) {
    fill_bytes(server->reply, 0, sizeof server->reply);
    server->reply[0] = (uint8_t)command;
    server->reply_waits = true;
    return server->reply;
}

uint8_t *sdo_server_reply_with_address(SdoServer *server, unsigned command) {
    uint8_t *reply = sdo_server_reply(server, command);
    put_u16(reply + 1, server->transfer.address.index);
    reply[3] = server->transfer.address.sub;
    return reply;
}

static void refuse(Canopen *canopen, Abort reason, bool writing) {
    SdoServer *server = &canopen->sdo;
    const CanopenTraits *traits = canopen->traits;
    uint32_t code = (uint32_t)reason;
    for (unsigned n = 0; n < traits->abort_alias_count; n++)
        if (traits->abort_aliases[n].standard == (uint32_t)reason) code = traits->abort_aliases[n].sent;
    sdo_refuse(&server->transfer, canopen->drive, (Abort)code, writing);
    sdo_server_reset(server);
    put_u32(sdo_server_reply_with_address(server, SDO_ABORT) + SDO_PAYLOAD, code);
}

Abort sdo_server_start_download(Canopen *canopen, const uint8_t *size) {
    SdoServer *server = &canopen->sdo;
    server->size_given = size != NULL;
    return sdo_start_download(&server->transfer, canopen->drive, server->transfer.address,
                              size ? get_u32(size) : SDO_MAX_BYTES);
}

Abort sdo_server_give(Canopen *canopen, const uint8_t *data, uint32_t size, bool last) {
    SdoTransfer *transfer = &canopen->sdo.transfer;
    if (last && !canopen->sdo.size_given && transfer->done + size < transfer->size)
        transfer->size = transfer->done + size;
    return sdo_give(transfer, canopen->drive, data, size, last);
}

static Abort download_expedited(Canopen *canopen, const uint8_t *request) {
    SdoTransfer *transfer = &canopen->sdo.transfer;
    const uint32_t implied = sdo_implied_size(canopen->drive->setup.model, transfer->address);
    const uint32_t unused = (request[0] >> SDO_EXPEDITED_UNUSED_SHIFT) & SDO_EXPEDITED_UNUSED_MASK;
    const uint32_t sent = request[0] & SDO_SIZE_GIVEN ? SDO_EXPEDITED_BYTES - unused : implied;
    const uint32_t size = canopen->traits->any_download_size ? implied : sent;
    uint8_t data[SDO_EXPEDITED_BYTES] = {0};
    copy_bytes(data, request + SDO_PAYLOAD, sent);
    const Abort refusal = sdo_start_download(transfer, canopen->drive, transfer->address, size);
    return refusal ? refusal : sdo_give(transfer, canopen->drive, data, size, true);
}

static Abort download(Canopen *canopen, const uint8_t *request) {
    const Abort refusal =
        request[0] & SDO_EXPEDITED
            ? download_expedited(canopen, request)
            : sdo_server_start_download(canopen, request[0] & SDO_SIZE_GIVEN ? request + SDO_PAYLOAD : NULL);
    if (!refusal) sdo_server_reply_with_address(&canopen->sdo, SDO_DOWNLOAD_REPLY);
    return refusal;
}

static Abort download_segment(Canopen *canopen, const uint8_t *request) {
    const uint32_t size = SDO_SEGMENT_BYTES - ((request[0] >> SDO_SEGMENT_UNUSED_SHIFT) & SDO_SEGMENT_UNUSED_MASK);
    Abort refusal = sdo_next_segment(&canopen->sdo.transfer, SDO_DOWNLOADING, request[0] & SDO_TOGGLE);
    if (!refusal) refusal = sdo_server_give(canopen, request + 1, size, request[0] & SDO_LAST_SEGMENT);
    if (!refusal) sdo_server_reply(&canopen->sdo, SDO_DOWNLOAD_SEGMENT_REPLY | (request[0] & SDO_TOGGLE));
    return refusal;
}

void sdo_server_offer_upload(SdoServer *server) {
    const uint32_t size = server->transfer.size;
    uint8_t *reply = sdo_server_reply_with_address(server, SDO_UPLOAD_REPLY | SDO_SIZE_GIVEN);
    if (size == 0 || size > SDO_EXPEDITED_BYTES) {
        put_u32(reply + SDO_PAYLOAD, size);
        return;
    }
    reply[0] |= (uint8_t)(SDO_EXPEDITED | (SDO_EXPEDITED_BYTES - size) << SDO_EXPEDITED_UNUSED_SHIFT);
    sdo_take(&server->transfer, reply + SDO_PAYLOAD, size);
}

static Abort upload(Canopen *canopen) {
    SdoServer *server = &canopen->sdo;
    const Abort refusal = sdo_start_upload(&server->transfer, canopen->drive, server->transfer.address);
    if (!refusal) sdo_server_offer_upload(server);
    return refusal;
}

static Abort upload_segment(SdoServer *server, const uint8_t *request) {
    const Abort refusal = sdo_next_segment(&server->transfer, SDO_UPLOADING, request[0] & SDO_TOGGLE);
    if (refusal) return refusal;
    uint8_t *reply = sdo_server_reply(server, SDO_UPLOAD_SEGMENT_REPLY | (request[0] & SDO_TOGGLE));
    const uint32_t unused = SDO_SEGMENT_BYTES - sdo_take(&server->transfer, reply + 1, SDO_SEGMENT_BYTES);
    reply[0] |=
        (uint8_t)(unused << SDO_SEGMENT_UNUSED_SHIFT | (server->transfer.phase == SDO_IDLE ? SDO_LAST_SEGMENT : 0));
    return ABORT_NONE;
}

static Abort serve(Canopen *canopen, const uint8_t *request) {
    SdoServer *server = &canopen->sdo;
    const bool in_blocks = server->block.phase != BLOCK_NONE, has_blocks = !canopen->traits->no_block_transfer;
    switch (request[0] & SDO_SPECIFIER) {
    case SDO_DOWNLOAD: return download(canopen, request);
    case SDO_UPLOAD: return upload(canopen);
    case SDO_DOWNLOAD_SEGMENT: return in_blocks ? ABORT_COMMAND : download_segment(canopen, request);
    case SDO_UPLOAD_SEGMENT: return in_blocks ? ABORT_COMMAND : upload_segment(server, request);
    case SDO_BLOCK_DOWNLOAD: return has_blocks ? sdo_block_download(canopen, request) : ABORT_COMMAND;
    case SDO_BLOCK_UPLOAD: return has_blocks ? sdo_block_upload(canopen, request) : ABORT_COMMAND;
    default: return ABORT_COMMAND;
    }
}

static void wait_for_client(Canopen *canopen) {
    SdoServer *server = &canopen->sdo;
    timer_start(&server->timeout, canopen->drive->ticks,
                server->transfer.phase == SDO_IDLE ? 0 : SDO_TIMEOUT_MS * TICKS_PER_MS);
}

void sdo_server_receive(Canopen *canopen, const uint8_t *request) {
    SdoServer *server = &canopen->sdo;
    const uint8_t specifier = request[0] & SDO_SPECIFIER;
    const bool is_segment = server->block.phase == BLOCK_RECEIVING && request[0] != SDO_ABORT;
    if (!is_segment && specifier == SDO_ABORT) {
        sdo_server_reset(server);
        return;
    }
    /* A new transfer replaces the one under way. The refusal of a stray request repeats its bytes as the address. */
    const bool starts = specifier == SDO_DOWNLOAD || specifier == SDO_UPLOAD || sdo_block_is_start(request[0]);
    if (!is_segment && (starts || server->transfer.phase == SDO_IDLE)) {
        sdo_server_reset(server);
        server->transfer.address = (SdoAddress){get_u16(request + 1), request[3]};
        server->transfer.size = 0;
    }
    const bool writing =
        is_segment || specifier == SDO_DOWNLOAD || specifier == SDO_DOWNLOAD_SEGMENT || specifier == SDO_BLOCK_DOWNLOAD;
    const Abort refusal = is_segment ? sdo_block_receive_segment(canopen, request) : serve(canopen, request);
    if (refusal) refuse(canopen, refusal, writing);
    wait_for_client(canopen);
}

bool sdo_server_send(Canopen *canopen) {
    SdoServer *server = &canopen->sdo;
    while (server->reply_waits || server->block.phase == BLOCK_SENDING) {
        if (!server->reply_waits) sdo_block_next_segment(server);
        if (!cob_send(canopen->drive, CAN_ID_SDO_REPLY + canopen->node_id, server->reply, sizeof server->reply))
            return false;
        server->reply_waits = false;
        wait_for_client(canopen);
    }
    return true;
}

void sdo_server_check_time(Canopen *canopen) {
    SdoServer *server = &canopen->sdo;
    if (timer_ends(&server->timeout, canopen->drive->ticks))
        refuse(canopen, ABORT_TIMEOUT, server->transfer.phase == SDO_DOWNLOADING);
}
