#include "host/evidence/differences.h"

#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/dictionary/sdo.h"
#include "drive/hardware.h"
#include "host/evidence/datagrams.h"

#include <stdarg.h>
#include <string.h>

enum { SHOWN_BYTES = 16, CHIP_RAM = 0x1000 };

static void append(char text[DIFFERENCE_TEXT_BYTES], const char *format, ...) __attribute__((format(printf, 2, 3)));
static void append(char text[DIFFERENCE_TEXT_BYTES], const char *format, ...) {
    const size_t used = strlen(text);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text + used, DIFFERENCE_TEXT_BYTES - used, format, arguments);
    va_end(arguments);
}

static void append_bytes(char text[DIFFERENCE_TEXT_BYTES], const uint8_t *data, size_t from, size_t size) {
    if (from) append(text, " from byte %zu:", from);
    for (size_t i = from; i < size && i < from + SHOWN_BYTES; i++)
        append(text, " %02X", data[i]);
    if (size > from + SHOWN_BYTES) append(text, " ...");
    if (size == 0) append(text, " no data");
}

static void count(Differences *differences, const Difference *difference) {
    Difference *kind = differences->kinds, *end = kind + differences->kind_count;
    while (kind < end && strcmp(kind->what, difference->what) != 0)
        kind++;
    if (kind == differences->kinds + MAX_DIFFERENCES) {
        differences->unlisted++;
        return;
    }
    if (kind == end) differences->kinds[differences->kind_count++] = *difference;
    kind->count++;
}

/* `sdo` is its command byte, which the address follows. */
static void name_sdo(char what[DIFFERENCE_TEXT_BYTES], const uint8_t *sdo) {
    const unsigned specifier = sdo[0] & SDO_SPECIFIER;
    if (specifier == SDO_UPLOAD_REPLY || specifier == SDO_DOWNLOAD_REPLY || specifier == SDO_ABORT)
        append(what, ", SDO %04X:%02X", get_u16(sdo + 1), sdo[3]);
}

static const char *register_name(unsigned address) {
    static const struct {
        unsigned end;
        const char *name;
    } ranges[] = {{0x0010, "chip type"},   {0x0020, "station address"}, {0x0110, "link control"},
                  {0x0120, "link status"}, {0x0130, "AL control"},      {0x0140, "AL status"},
                  {0x0200, "PDI set-up"},  {0x0300, "events"},          {0x0400, "error counters"},
                  {0x0500, "watchdogs"},   {0x0510, "EEPROM"},          {0x0600, "PHY"},
                  {0x0800, "FMMUs"},       {0x0900, "sync managers"},   {0x0A00, "distributed clock"},
                  {CHIP_RAM, "chip's own"}};
    if (address == 0x0805 || address == 0x080D) return "mailbox status";
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (address < ranges[i].end) return ranges[i].name;
    return "RAM";
}

static void name_datagram(char what[DIFFERENCE_TEXT_BYTES], const Datagram *datagram, const uint8_t *data) {
    enum { MAILBOX_TYPE = 5, TYPE_COE = 3, COE_SERVICE = 7, EMERGENCY = 1, SDO_REPLY = 3, SDO = 8, SDO_END = 16 };
    static const char *const commands[] = {"NOP", "APRD", "APWR", "APRW", "FPRD", "FPWR", "FPRW", "BRD",
                                           "BWR", "BRW",  "LRD",  "LWR",  "LRW",  "ARMW", "FRMW"};
    append(what, "%s", datagram->command < COUNT_OF(commands) ? commands[datagram->command] : "unknown command");
    if (datagram->command >= LRD && datagram->command <= LRW) {
        append(what, " 0x%04X%04X (process data)", datagram->offset, datagram->slave);
        return;
    }
    append(what, " 0x%04X (%s)", datagram->offset, register_name(datagram->offset));
    if (datagram->command == FPRD || datagram->command == FPWR) append(what, " of station 0x%04X", datagram->slave);
    if (datagram->command != FPRD || datagram->offset < CHIP_RAM || datagram->size < SDO_END ||
        (data[MAILBOX_TYPE] & 0x0F) != TYPE_COE)
        return;
    const unsigned service = data[COE_SERVICE] >> 4;
    if (service == EMERGENCY)
        append(what, ", emergency");
    else if (service <= SDO_REPLY)
        name_sdo(what, data + SDO);
}

/* True if they are the same. What a write returns is only the master's own data. */
static bool compare_datagram(Differences *differences, const Datagram pair[2], const uint8_t *const data[2],
                             unsigned long long number) {
    const unsigned command = pair[0].command;
    const bool only_writes = command == APWR || command == FPWR || command == BWR || command == LWR;
    const size_t size = pair[0].size < pair[1].size ? pair[0].size : pair[1].size;
    size_t from = only_writes ? size : 0;
    while (from < size && data[0][from] == data[1][from])
        from++;
    const bool counters_differ = pair[0].working_counter != pair[1].working_counter;
    if (!counters_differ && from == size) return true;

    Difference difference = {.first_number = number};
    name_datagram(difference.what, &pair[0], data[0]);
    append(difference.what, counters_differ ? ": the working counter differs" : ": the data differs");
    char *const sides[2] = {difference.captured, difference.replayed};
    for (unsigned side = 0; side < 2; side++) {
        if (counters_differ)
            append(sides[side], " %u", pair[side].working_counter);
        else
            append_bytes(sides[side], data[side], from - from % SHOWN_BYTES, size);
    }
    count(differences, &difference);
    return false;
}

static bool compare_frames(Differences *differences, const Tapped *captured, const Tapped *replayed,
                           unsigned long long number) {
    const uint8_t *frames[2] = {captured->data, replayed->data};
    Datagram pair[2] = {{0}};
    bool same = true;
    while (datagram_next(frames[0], captured->size, &pair[0]) && datagram_next(frames[1], replayed->size, &pair[1])) {
        const uint8_t *const data[2] = {frames[0] + pair[0].data_at, frames[1] + pair[1].data_at};
        same &= compare_datagram(differences, pair, data, number);
    }
    return same;
}

static size_t payload(const Tapped *reply, const uint8_t **data) {
    const CanFrame *frame = reply->kind == TAP_CAN ? reply->data : NULL;
    *data = frame ? frame->data : reply->data;
    return frame ? frame->size : reply->size;
}

static bool have_same_payload(const Tapped *captured, const Tapped *replayed) {
    const uint8_t *data[2];
    const size_t size = payload(captured, &data[0]);
    return size == payload(replayed, &data[1]) && memcmp(data[0], data[1], size) == 0;
}

static void name_reply(char what[DIFFERENCE_TEXT_BYTES], const Tapped *reply) {
    if (reply->kind != TAP_CAN) {
        append(what, reply->kind == TAP_MODBUS ? "a Modbus reply" : "an EtherCAT frame");
        return;
    }
    const CanFrame *frame = reply->data;
    append(what, "CAN 0x%03X", frame->id);
    if ((frame->id & ~(uint32_t)CANOPEN_MAX_NODE_ID) == CAN_ID_SDO_REPLY) name_sdo(what, frame->data);
}

static void show_reply(char text[DIFFERENCE_TEXT_BYTES], const Tapped *reply) {
    const uint8_t *data = NULL;
    if (!reply || reply->kind == TAP_ETHERCAT) {
        append(text, reply ? " it came back" : " none");
        return;
    }
    const size_t size = payload(reply, &data);
    append_bytes(text, data, 0, size);
}

static bool compare(Differences *differences, const Tapped *captured, const Tapped *replayed,
                    unsigned long long number) {
    const bool both = captured && replayed;
    if (both && captured->kind == TAP_ETHERCAT) return compare_frames(differences, captured, replayed, number);
    if (both && have_same_payload(captured, replayed)) return true;
    Difference difference = {.first_number = number};
    name_reply(difference.what, captured ? captured : replayed);
    append(difference.what, both ? ": the data differs" : captured ? ": only in the capture" : ": only in the replay");
    show_reply(difference.captured, captured);
    show_reply(difference.replayed, replayed);
    count(differences, &difference);
    return false;
}

void differences_compare(Differences *differences, const Tapped *captured, const Tapped *replayed,
                         unsigned long long number) {
    if (!captured && !replayed) return;
    if (compare(differences, captured, replayed, number))
        differences->same++;
    else
        differences->different++;
}

void differences_print(const Differences *differences, const char *unit, FILE *out) {
    for (const Difference *kind = differences->kinds; kind < differences->kinds + differences->kind_count; kind++) {
        (void)fprintf(out, "%s %llu: %s", unit, kind->first_number, kind->what);
        if (kind->count > 1) (void)fprintf(out, " (%llu times)", kind->count);
        (void)fprintf(out, "\n    captured:%s\n    replayed:%s\n", kind->captured, kind->replayed);
    }
    if (differences->unlisted) (void)fprintf(out, "%llu differences of other kinds\n", differences->unlisted);
}
