#include "drive/bus/ethercat/foe.h"

#include "drive/base/bytes.h"

/* The number is a password, a packet's number or an error code. */
enum { AT_OPCODE = 0, AT_NUMBER = 2, HEADER_BYTES = 6 };

typedef enum { READ_REQUEST = 1, WRITE_REQUEST, DATA, ACKNOWLEDGE, ERROR } Opcode;

/* From ETG.1000.6, and from 0x800C on ETG.1020. */
typedef enum {
    CODE_NOT_FOUND = 0x8001,
    CODE_ACCESS_DENIED = 0x8002,
    CODE_DISK_FULL = 0x8003,
    CODE_ILLEGAL = 0x8004,
    CODE_PACKET_NUMBER = 0x8005,
    CODE_BOOTSTRAP_ONLY = 0x8008,
    CODE_PROGRAM_ERROR = 0x800B,
    CODE_CHECKSUM = 0x800C,
    CODE_WRONG_HARDWARE = 0x800D,
} ErrorCode;

static ErrorCode code_for(FileRefusal refusal) {
    switch (refusal) {
    case FILE_NOT_FOUND: return CODE_NOT_FOUND;
    case FILE_MOTOR_DRIVEN:
    case FILE_OVERTAKEN: return CODE_ACCESS_DENIED;
    case FILE_TOO_LARGE: return CODE_DISK_FULL;
    case FILE_NEEDS_BOOTSTRAP: return CODE_BOOTSTRAP_ONLY;
    case FILE_FLASH_FAILED: return CODE_PROGRAM_ERROR;
    case FILE_CORRUPT: return CODE_CHECKSUM;
    case FILE_WRONG_MODEL: return CODE_WRONG_HARDWARE;
    default: return CODE_ILLEGAL;
    }
}

void foe_stop(Foe *foe, Drive *drive) {
    files_abort(drive, foe->file);
    *foe = (Foe){0};
}

static void start_reply(Reply *reply, Opcode opcode, uint32_t number) {
    reply->data[AT_OPCODE] = (uint8_t)opcode;
    put_u32(reply->data + AT_NUMBER, number);
    reply->size = HEADER_BYTES;
}

static void fail(Foe *foe, Drive *drive, ErrorCode code, const char *text, Reply *reply) {
    foe_stop(foe, drive);
    start_reply(reply, ERROR, code);
    while (*text && reply->size < reply->room)
        reply->data[reply->size++] = (uint8_t)*text++;
}

static void refuse(Foe *foe, Drive *drive, FileRefusal refusal, Reply *reply) {
    fail(foe, drive, code_for(refusal), file_refusal_text(refusal), reply);
}

/* The two mailboxes are equally long, so this holds both ways. */
static uint32_t full_packet_bytes(const Reply *reply) {
    return reply->room - (uint32_t)HEADER_BYTES;
}

static FileRefusal send_packet(Foe *foe, Drive *drive, Reply *reply) {
    uint32_t size = 0;
    const FileRefusal refusal =
        files_read(drive, foe->file, reply->data + HEADER_BYTES, full_packet_bytes(reply), &size);
    start_reply(reply, DATA, ++foe->packet);
    reply->size += (uint16_t)size;
    foe->phase = size < full_packet_bytes(reply) ? FOE_SENT_LAST : FOE_SENDING;
    return refusal;
}

static FileRefusal start_sending(Foe *foe, Drive *drive, Request name, Reply *reply) {
    uint32_t size = 0;
    foe_stop(foe, drive);
    const FileRefusal refusal = files_open_read(drive, name.data, name.size, &foe->file, &size);
    return refusal ? refusal : send_packet(foe, drive, reply);
}

static FileRefusal start_receiving(Foe *foe, Drive *drive, bool in_bootstrap, Reply *reply) {
    foe_stop(foe, drive);
    foe->phase = FOE_RECEIVING;
    start_reply(reply, ACKNOWLEDGE, 0);
    return files_open_write(drive, in_bootstrap, &foe->file);
}

/* The last packet is acknowledged only once the file has been checked and stored. */
static FileRefusal receive_packet(Foe *foe, Drive *drive, Request packet, Reply *reply) {
    start_reply(reply, ACKNOWLEDGE, ++foe->packet);
    const FileRefusal refusal = files_write(drive, foe->file, packet.data, packet.size);
    if (refusal || packet.size == full_packet_bytes(reply)) return refusal;
    foe->phase = FOE_IDLE;
    return files_finish(drive, foe->file);
}

static bool is_expected(const Foe *foe, Opcode opcode) {
    return opcode == DATA ? foe->phase == FOE_RECEIVING : foe->phase == FOE_SENDING || foe->phase == FOE_SENT_LAST;
}

MailboxError foe_serve(Foe *foe, Drive *drive, bool in_bootstrap, Request request, Reply *reply) {
    if (request.size < HEADER_BYTES) return MAILBOX_TOO_SHORT;
    const Opcode opcode = request.data[AT_OPCODE];
    const Request rest = {request.data + HEADER_BYTES, (uint16_t)(request.size - HEADER_BYTES)};

    FileRefusal refusal = FILE_FINE;
    if (opcode == READ_REQUEST) {
        refusal = start_sending(foe, drive, rest, reply);
    } else if (opcode == WRITE_REQUEST) {
        refusal = start_receiving(foe, drive, in_bootstrap, reply);
    } else if (opcode != DATA && opcode != ACKNOWLEDGE && opcode != ERROR) {
        fail(foe, drive, CODE_ILLEGAL, "unknown opcode", reply);
    } else if (opcode != ERROR && !is_expected(foe, opcode)) {
        refusal = FILE_NOT_OPEN;
    } else if (opcode != ERROR && get_u32(request.data + AT_NUMBER) != foe->packet + (opcode == DATA)) {
        fail(foe, drive, CODE_PACKET_NUMBER, "wrong packet number", reply);
    } else if (opcode == ERROR || foe->phase == FOE_SENT_LAST) {
        foe_stop(foe, drive); /* neither has a reply */
    } else {
        refusal = opcode == DATA ? receive_packet(foe, drive, rest, reply) : send_packet(foe, drive, reply);
    }
    if (refusal) refuse(foe, drive, refusal, reply);
    return MAILBOX_FINE;
}
