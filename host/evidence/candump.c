/* What candump logs, and what it prints:
 *
 *     (1700000000.000100) can0 601#4041600000000000
 *     (1700000000.000100)  can0  601   [8]  40 41 60 00 00 00 00 00 */
#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/evidence/packet_file.h"
#include "host/evidence/pcap_format.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <linux/can.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define BLANKS " \t"
#define HEX_DIGITS "0123456789ABCDEFabcdef"

enum { MAX_LINE_BYTES = 1024, MAX_WORDS = 80, BASE_ID_DIGITS = 3, EXTENDED_ID_DIGITS = 8 };

typedef enum { LINE_FRAME, LINE_SKIPPED, LINE_BAD } LineKind;

/* A log is ASCII, so leaving out all other bytes also undoes a byte-order mark and UTF-16. False at the end. */
static bool take_line(PacketFile *file, char line[MAX_LINE_BYTES], bool *fits) {
    size_t length = 0, taken = 0;
    uint8_t byte = 0;
    while (taken < MAX_LINE_BYTES - 1 && packet_file_take(file, &byte, 1)) {
        taken++;
        if (byte == 0 || !isascii(byte)) continue;
        const bool ended_already = byte == '\n' && file->after_return;
        file->after_return = byte == '\r';
        if (ended_already) continue;
        if (byte == '\n' || byte == '\r') break;
        line[length++] = (char)byte;
    }
    line[length] = '\0';
    *fits = taken < MAX_LINE_BYTES - 1;
    return taken > 0;
}

/* Seconds, or a date and a time. Returns what follows the bracket, or NULL. */
static char *take_time(char *text, uint64_t *time_ns) {
    struct tm date = {0};
    char *end = strptime(text, "%Y-%m-%d %H:%M:%S", &date);
    if (!end && !isdigit((unsigned char)*text)) return NULL;
    *time_ns = (end ? (uint64_t)timegm(&date) : strtoull(text, &end, 10)) * NS_PER_S;
    if (*end == '.')
        for (uint64_t unit_ns = NS_PER_S / 10; isdigit((unsigned char)*++end); unit_ns /= 10)
            *time_ns += (uint64_t)(*end - '0') * unit_ns;
    return *end == ')' ? end + 1 : NULL;
}

static bool take_id(const char *text, size_t digits, struct can_frame *frame) {
    if (strspn(text, HEX_DIGITS) != digits || (digits != BASE_ID_DIGITS && digits != EXTENDED_ID_DIGITS)) return false;
    frame->can_id = (canid_t)strtoul(text, NULL, 16) | (digits == EXTENDED_ID_DIGITS ? CAN_EFF_FLAG : 0);
    return digits == EXTENDED_ID_DIGITS || frame->can_id <= CAN_SFF_MASK;
}

static bool take_byte(const char *text, struct can_frame *frame) {
    if (strspn(text, HEX_DIGITS) < 2 || frame->can_dlc == CAN_MAX_DLEN) return false;
    frame->data[frame->can_dlc++] = (uint8_t)strtoul((const char[]){text[0], text[1], '\0'}, NULL, 16);
    return true;
}

static LineKind take_logged(const char *word, struct can_frame *frame) {
    const char *data = strchr(word, '#') + 1;
    if (!take_id(word, (size_t)(data - 1 - word), frame)) return LINE_BAD;
    if (*data == '#') return LINE_SKIPPED; /* CAN FD */
    if (toupper((unsigned char)*data) == 'R') {
        frame->can_id |= CAN_RTR_FLAG;
        frame->can_dlc = data[1] >= '0' && data[1] <= '8' ? (uint8_t)(data[1] - '0') : 0;
        return LINE_FRAME;
    }
    for (; *data && *data != '_'; data += 2)
        if (!take_byte(data, frame)) return LINE_BAD;
    return LINE_FRAME;
}

/* `words` begins with the id and [n], and ends with NULL. */
static LineKind take_printed(char *const *words, struct can_frame *frame) {
    const char *size = words[1];
    if (!take_id(words[0], strlen(words[0]), frame) || !isdigit((unsigned char)size[1])) return LINE_BAD;
    if (size[2] != ']') return isdigit((unsigned char)size[2]) ? LINE_SKIPPED : LINE_BAD; /* CAN FD has two digits */
    const unsigned count = (unsigned)(size[1] - '0');
    if (count > CAN_MAX_DLEN) return LINE_BAD;
    if (words[2] && strcmp(words[2], "remote") == 0) {
        frame->can_id |= CAN_RTR_FLAG;
        frame->can_dlc = (uint8_t)count;
        return LINE_FRAME;
    }
    for (char *const *word = words + 2; frame->can_dlc < count; word++)
        if (!*word || strlen(*word) != 2 || !take_byte(*word, frame)) return LINE_BAD;
    return LINE_FRAME;
}

static bool is_first_interface(PacketFile *file, const char *name) {
    if (!*file->can_name) (void)snprintf(file->can_name, sizeof file->can_name, "%s", name);
    if (strncmp(name, file->can_name, sizeof file->can_name - 1) == 0) return true;
    if (!file->other_can_seen) say("'%.300s' has several buses; only %s is replayed", file->path, file->can_name);
    file->other_can_seen = true;
    return false;
}

static LineKind parse_line(PacketFile *file, char *line, struct can_frame *frame) {
    char *words[MAX_WORDS + 1] = {0}, *rest = NULL;
    line += strspn(line, BLANKS);
    if (*line == '\0' || *line == '#') return LINE_SKIPPED;
    if (*line == '(')
        line = take_time(line + 1, &file->time_ns);
    else
        file->time_ns += NS_PER_MS;
    if (!line) return LINE_BAD;
    words[0] = strtok_r(line, BLANKS, &rest);
    for (size_t i = 1; i < MAX_WORDS && words[i - 1]; i++)
        words[i] = strtok_r(NULL, BLANKS, &rest);
    LineKind kind = LINE_BAD;
    if (words[1] && strchr(words[1], '#')) {
        kind = take_logged(words[1], frame);
    } else {
        size_t size_at = 2;
        while (words[size_at] && *words[size_at] != '[')
            size_at++;
        if (words[size_at]) kind = take_printed(words + size_at - 1, frame);
    }
    return kind == LINE_FRAME && !is_first_interface(file, words[0]) ? LINE_SKIPPED : kind;
}

static ReadResult refuse_line(const PacketFile *file, Failure *failure) {
    if (*file->can_name)
        failure_set(failure, EXIT_USAGE, "'%.300s', line %llu: not a frame, such as (12.000345) can0 601#4041600000",
                    file->path, file->number);
    else
        failure_set(failure, EXIT_USAGE, "'%.300s' is not pcap or pcapng, and its line %llu is not of a candump log",
                    file->path, file->number);
    return READ_FAILED;
}

ReadResult candump_read(PacketFile *file, Packet *packet, Failure *failure) {
    char line[MAX_LINE_BYTES];
    for (bool fits = true; take_line(file, line, &fits);) {
        struct can_frame frame = {0};
        file->number++;
        const LineKind kind = fits ? parse_line(file, line, &frame) : LINE_BAD;
        if (kind == LINE_BAD) return refuse_line(file, failure);
        if (kind == LINE_SKIPPED) continue;
        frame.can_id = htonl(frame.can_id);
        memcpy(file->block, &frame, sizeof frame);
        *packet = (Packet){LINK_SOCKETCAN, file->time_ns, file->block, sizeof frame};
        return READ_ONE;
    }
    return READ_END;
}
