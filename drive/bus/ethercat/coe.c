#include "drive/bus/ethercat/coe.h"

#include "drive/base/bytes.h"
#include "drive/drive.h"

typedef enum { COE_EMERGENCY = 1, COE_SDO_REQUEST = 2, COE_SDO_REPLY = 3, COE_SDO_INFORMATION = 8 } CoeService;
enum { COE_HEADER_BYTES = 2, COE_SERVICE_SHIFT = 12 };

/* Offsets after the CoE header. The first SDO_FRAME_BYTES are laid out as on CAN, and more data may follow. */
enum { AT_COMMAND = 0, AT_SEGMENT_DATA = 1, AT_INDEX = 1, AT_SUB = 3, AT_VALUE = 4, SDO_FRAME_BYTES = 8 };
enum { AT_ERROR_CODE = 0, AT_ERROR_REGISTER = 2, AT_AXIS = 3, EMERGENCY_BYTES = 8 };
enum { SDO_COMPLETE_ACCESS = 0x10 };

static SdoAddress address_in(Request request) {
    return (SdoAddress){.index = get_u16(request.data + AT_INDEX),
                        .sub = request.data[AT_SUB],
                        .complete = request.data[AT_COMMAND] & SDO_COMPLETE_ACCESS};
}

static void put_head(Reply *reply, unsigned command, SdoAddress address) {
    reply->data[AT_COMMAND] = (uint8_t)command;
    put_u16(reply->data + AT_INDEX, address.index);
    reply->data[AT_SUB] = address.sub;
}

static Abort upload(SdoTransfer *transfer, Drive *drive, Request request, Reply *reply) {
    const SdoAddress address = address_in(request);
    const Abort refusal = sdo_start_upload(transfer, drive, address);
    if (refusal) return refusal;

    unsigned command = SDO_UPLOAD_REPLY | SDO_SIZE_GIVEN | (address.complete ? SDO_COMPLETE_ACCESS : 0);
    if (transfer->size > 0 && transfer->size <= SDO_EXPEDITED_BYTES) {
        command |= SDO_EXPEDITED | (SDO_EXPEDITED_BYTES - transfer->size) << SDO_EXPEDITED_UNUSED_SHIFT;
        sdo_take(transfer, reply->data + AT_VALUE, SDO_EXPEDITED_BYTES);
    } else {
        put_u32(reply->data + AT_VALUE, transfer->size);
        const uint32_t size = sdo_take(transfer, reply->data + SDO_FRAME_BYTES, reply->room - SDO_FRAME_BYTES);
        reply->size = (uint16_t)(SDO_FRAME_BYTES + size);
    }
    put_head(reply, command, address);
    return ABORT_NONE;
}

static Abort upload_segment(SdoTransfer *transfer, Request request, Reply *reply) {
    const unsigned toggle = request.data[AT_COMMAND] & SDO_TOGGLE;
    const Abort refusal = sdo_next_segment(transfer, SDO_UPLOADING, toggle);
    if (refusal) return refusal;

    const uint32_t size = sdo_take(transfer, reply->data + AT_SEGMENT_DATA, reply->room - AT_SEGMENT_DATA);
    const uint32_t unused = size < SDO_SEGMENT_BYTES ? SDO_SEGMENT_BYTES - size : 0;
    reply->data[AT_COMMAND] = (uint8_t)(SDO_UPLOAD_SEGMENT_REPLY | toggle | unused << SDO_SEGMENT_UNUSED_SHIFT |
                                        (transfer->phase == SDO_IDLE ? SDO_LAST_SEGMENT : 0));
    reply->size = (uint16_t)(AT_SEGMENT_DATA + size + unused);
    return ABORT_NONE;
}

static Abort download(SdoTransfer *transfer, Drive *drive, Request request, Reply *reply) {
    const SdoAddress address = address_in(request);
    const unsigned command = request.data[AT_COMMAND];
    const uint8_t *data = request.data + SDO_FRAME_BYTES;
    uint32_t size = get_u32(request.data + AT_VALUE);
    uint32_t present = request.size - SDO_FRAME_BYTES;
    if (command & SDO_EXPEDITED) {
        const uint32_t unused = command >> SDO_EXPEDITED_UNUSED_SHIFT & SDO_EXPEDITED_UNUSED_MASK;
        data = request.data + AT_VALUE;
        size = command & SDO_SIZE_GIVEN ? SDO_EXPEDITED_BYTES - unused : sdo_implied_size(drive->setup.model, address);
        present = size;
    }

    put_head(reply, SDO_DOWNLOAD_REPLY, address);
    const Abort refusal = sdo_start_download(transfer, drive, address, size);
    return refusal ? refusal : sdo_give(transfer, drive, data, present < size ? present : size, present >= size);
}

static Abort download_segment(SdoTransfer *transfer, Drive *drive, Request request, Reply *reply) {
    const unsigned command = request.data[AT_COMMAND];
    const Abort refusal = sdo_next_segment(transfer, SDO_DOWNLOADING, command & SDO_TOGGLE);
    if (refusal) return refusal;

    uint32_t size = request.size - AT_SEGMENT_DATA;
    if (size == SDO_SEGMENT_BYTES) size -= command >> SDO_SEGMENT_UNUSED_SHIFT & SDO_SEGMENT_UNUSED_MASK;
    reply->data[AT_COMMAND] = (uint8_t)(SDO_DOWNLOAD_SEGMENT_REPLY | (command & SDO_TOGGLE));
    return sdo_give(transfer, drive, request.data + AT_SEGMENT_DATA, size, command & SDO_LAST_SEGMENT);
}

/* Returns the service of the reply: an abort counts as a request. */
static CoeService serve_sdo(SdoTransfer *transfer, Drive *drive, Request request, Reply *reply) {
    const unsigned specifier = request.data[AT_COMMAND] & SDO_SPECIFIER;
    Abort refusal = ABORT_NONE;
    reply->size = SDO_FRAME_BYTES;
    switch (specifier) {
    case SDO_UPLOAD: refusal = upload(transfer, drive, request, reply); break;
    case SDO_UPLOAD_SEGMENT: refusal = upload_segment(transfer, request, reply); break;
    case SDO_DOWNLOAD: refusal = download(transfer, drive, request, reply); break;
    case SDO_DOWNLOAD_SEGMENT: refusal = download_segment(transfer, drive, request, reply); break;
    case SDO_ABORT:
        transfer->phase = SDO_IDLE;
        reply->size = 0;
        break;
    default:
        transfer->address = address_in(request);
        refusal = ABORT_COMMAND;
        break;
    }
    if (!refusal) return COE_SDO_REPLY;

    sdo_refuse(transfer, drive, refusal, specifier == SDO_DOWNLOAD || specifier == SDO_DOWNLOAD_SEGMENT);
    put_head(reply, SDO_ABORT, transfer->address);
    put_u32(reply->data + AT_VALUE, (uint32_t)refusal);
    return COE_SDO_REQUEST;
}

static Reply body_of(const Reply *reply) {
    return (Reply){.data = reply->data + COE_HEADER_BYTES, .room = (uint16_t)(reply->room - COE_HEADER_BYTES)};
}

static void wrap(Reply *reply, CoeService service, const Reply *body) {
    if (body->size == 0) return;
    put_u16(reply->data, (uint16_t)(service << COE_SERVICE_SHIFT));
    reply->size = (uint16_t)(COE_HEADER_BYTES + body->size);
}

MailboxError coe_serve(Coe *coe, Drive *drive, Request request, Reply *reply) {
    coe_drop_fragments(coe);
    if (request.size < COE_HEADER_BYTES) return MAILBOX_TOO_SHORT;

    const Request inner = {request.data + COE_HEADER_BYTES, (uint16_t)(request.size - COE_HEADER_BYTES)};
    Reply body = body_of(reply);
    switch (get_u16(request.data) >> COE_SERVICE_SHIFT) {
    case COE_SDO_REQUEST:
        if (inner.size < SDO_FRAME_BYTES) return MAILBOX_TOO_SHORT;
        wrap(reply, serve_sdo(&coe->transfer, drive, inner, &body), &body);
        return MAILBOX_FINE;
    case COE_SDO_INFORMATION: {
        const MailboxError error = sdo_info_serve(&coe->listing, drive, inner, &body);
        wrap(reply, COE_SDO_INFORMATION, &body);
        return error;
    }
    default: return MAILBOX_UNSUPPORTED_SERVICE;
    }
}

void coe_next_fragment(Coe *coe, const Drive *drive, Reply *reply) {
    Reply body = body_of(reply);
    sdo_info_next_fragment(&coe->listing, drive->setup.model, &body);
    wrap(reply, COE_SDO_INFORMATION, &body);
}

void coe_emergency(Emergency emergency, Reply *reply) {
    Reply body = body_of(reply);
    put_u16(body.data + AT_ERROR_CODE, emergency.code);
    body.data[AT_ERROR_REGISTER] = emergency.error_register;
    body.data[AT_AXIS] = emergency.axis;
    body.size = EMERGENCY_BYTES;
    wrap(reply, COE_EMERGENCY, &body);
}
