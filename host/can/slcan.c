#include "host/can/slcan.h"

#include "host/base/clock.h"

#include <ctype.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

enum { BASE_ID_DIGITS = 3, EXTENDED_ID_DIGITS = 8, BYTE_DIGITS = 2, STAMP_WRAP_MS = 60000 };

#define ACCEPTED "\r"
#define REFUSED "\a"

/* A pty that has any room takes a short line whole, so a client never reads part of one. */
static bool write_line(Slcan *slcan, const char *line) {
    struct pollfd room = {slcan->pty.master, POLLOUT};
    if (poll(&room, 1, 0) == 0) return false;
    (void)pty_write(&slcan->pty, (const uint8_t *)line, strlen(line));
    return true;
}

static bool write_frame(void *context, const WireFrame *wire) {
    Slcan *slcan = context;
    const struct can_frame *frame = &wire->frame;
    const bool extended = frame->can_id & CAN_EFF_FLAG, remote = frame->can_id & CAN_RTR_FLAG;
    char line[SLCAN_LINE_BYTES];
    char *end = line + sprintf(line, "%c%0*X%u", (remote ? "rR" : "tT")[extended],
                               extended ? EXTENDED_ID_DIGITS : BASE_ID_DIGITS,
                               frame->can_id & (extended ? CAN_EFF_MASK : CAN_SFF_MASK), frame->can_dlc);
    for (unsigned i = 0; !remote && i < frame->can_dlc; i++)
        end += sprintf(end, "%02X", frame->data[i]);
    if (slcan->stamps) end += sprintf(end, "%04X", (unsigned)(wire->head.time_ns / NS_PER_MS % STAMP_WRAP_MS));
    memcpy(end, ACCEPTED, sizeof ACCEPTED);
    return write_line(slcan, line);
}

void slcan_init(Slcan *slcan) {
    *slcan = (Slcan){.backlog = {write_frame, slcan}};
}

bool slcan_open(Slcan *slcan, Failure *failure) {
    slcan_init(slcan);
    return pty_open(&slcan->pty, failure);
}

void slcan_close(Slcan *slcan) {
    backlog_clear(&slcan->backlog);
    pty_close(&slcan->pty);
}

void slcan_send(Slcan *slcan, const WireFrame *frame) {
    if (slcan->channel != SLCAN_CLOSED) backlog_send(&slcan->backlog, *frame);
}

static bool take_hex(const char **text, unsigned digits, uint32_t *value) {
    static const char known[] = "0123456789ABCDEF";
    for (*value = 0; digits > 0; digits--, ++*text) {
        if (!isxdigit((unsigned char)**text)) return false;
        *value = *value << 4 | (uint32_t)(strchr(known, toupper((unsigned char)**text)) - known);
    }
    return true;
}

static bool parse_frame(const char *line, struct can_frame *frame) {
    const bool extended = *line == 'T' || *line == 'R', remote = *line == 'r' || *line == 'R';
    if (!extended && !remote && *line != 't') return false;
    line++;
    uint32_t id = 0, size = 0;
    if (!take_hex(&line, extended ? EXTENDED_ID_DIGITS : BASE_ID_DIGITS, &id) || !take_hex(&line, 1, &size) ||
        id > (extended ? CAN_EFF_MASK : CAN_SFF_MASK) || size > CAN_MAX_DLEN)
        return false;
    *frame = (struct can_frame){.can_id = id | (extended ? CAN_EFF_FLAG : 0) | (remote ? CAN_RTR_FLAG : 0)};
    frame->can_dlc = (uint8_t)size;
    for (uint32_t i = 0, byte = 0; !remote && i < size; i++) {
        if (!take_hex(&line, BYTE_DIGITS, &byte)) return false;
        frame->data[i] = (uint8_t)byte;
    }
    return !*line;
}

static const char *switch_channel(Slcan *slcan, SlcanChannel channel) {
    slcan->channel = channel;
    if (channel == SLCAN_CLOSED) backlog_clear(&slcan->backlog);
    return ACCEPTED;
}

/* Returns the answer. */
static const char *obey(Slcan *slcan, const char *line) {
    if (strcmp(line, "O") == 0) return switch_channel(slcan, SLCAN_OPEN);
    if (strcmp(line, "L") == 0) return switch_channel(slcan, SLCAN_LISTENING);
    if (strcmp(line, "C") == 0) return switch_channel(slcan, SLCAN_CLOSED);
    if (strcmp(line, "V") == 0) return "V0101" ACCEPTED;
    if (strcmp(line, "N") == 0) return "ND402" ACCEPTED;
    if (strcmp(line, "F") == 0) return "F00" ACCEPTED;
    if (strcmp(line, "Z0") == 0 || strcmp(line, "Z1") == 0) {
        slcan->stamps = line[1] == '1';
        return ACCEPTED;
    }
    /* Bit rates and acceptance masks change nothing here. */
    return !*line || strchr("SsMm", *line) ? ACCEPTED : REFUSED;
}

static bool finish_line(Slcan *slcan, WireFrame *frame) {
    const size_t size = slcan->line_bytes;
    slcan->line_bytes = 0;
    const bool sound = size < sizeof slcan->line && !memchr(slcan->line, '\0', size);
    if (sound) slcan->line[size] = '\0';
    if (sound && slcan->channel == SLCAN_OPEN && parse_frame(slcan->line, &frame->frame)) {
        frame->head = (WireHead){WIRE_VERSION, WIRE_FRAME, .time_ns = slcan->input_ns};
        return true;
    }
    (void)write_line(slcan, sound ? obey(slcan, slcan->line) : REFUSED);
    return false;
}

static bool refill(Slcan *slcan) {
    slcan->input_taken = 0;
    slcan->input_bytes = pty_read(&slcan->pty, slcan->input, sizeof slcan->input);
    /* One stamp for a burst, or a rig that is behind would have to catch up anew before each of its frames. */
    slcan->input_ns = clock_ns(CLOCK_REALTIME);
    if (slcan->pty.deserted) { /* as if the adapter had been unplugged */
        switch_channel(slcan, SLCAN_CLOSED);
        slcan->stamps = false;
        slcan->line_bytes = 0;
    }
    return slcan->input_bytes > 0;
}

static bool read_frame(Slcan *slcan, WireFrame *frame) {
    enum { READS_A_CALL = 16 }; /* so that a stream of noise cannot hold us */
    backlog_flush(&slcan->backlog);
    for (unsigned reads = 0; slcan->input_taken < slcan->input_bytes || (reads++ < READS_A_CALL && refill(slcan));) {
        const char character = (char)slcan->input[slcan->input_taken++];
        if (character == '\n' && !slcan->line_bytes) continue;
        if (character == '\r' || character == '\n') {
            if (finish_line(slcan, frame)) return true;
        } else if (slcan->line_bytes++ < sizeof slcan->line) {
            slcan->line[slcan->line_bytes - 1] = character;
        }
    }
    return false;
}

void slcan_take_commands(Slcan *slcan) {
    if (slcan->channel == SLCAN_CLOSED && !slcan->frame_waits) slcan->frame_waits = read_frame(slcan, &slcan->frame);
}

bool slcan_receive(Slcan *slcan, WireFrame *frame) {
    if (!slcan->frame_waits) return read_frame(slcan, frame);
    *frame = slcan->frame;
    slcan->frame_waits = false;
    return true;
}
