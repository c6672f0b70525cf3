#include "host/evidence/capture.h"

#include "drive/base/bytes.h"
#include "host/can/frame.h"
#include "host/control/protocol.h"
#include "host/evidence/pcap_format.h"

#include <arpa/inet.h>
#include <linux/can.h>
#include <stdlib.h>
#include <string.h>

/* One for each TapKind, but that steps are requests. */
static const struct {
    const char *name;
    uint16_t link;
    const char *head;
} interfaces[] = {
    [TAP_ETHERCAT] = {"ethercat", LINK_ETHERNET},
    [TAP_CAN] = {"can", LINK_SOCKETCAN},
    [TAP_MODBUS] = {"modbus", LINK_EXPORTED, EXPORTED_MODBUS},
    [TAP_REQUEST] = {"control", LINK_EXPORTED, EXPORTED_JSON},
};

static void add_u32(RecordFile *file, uint32_t number) {
    uint8_t bytes[sizeof number];
    put_u32(bytes, number);
    record_file_add(file, bytes, sizeof bytes);
}

static void add_padded(RecordFile *file, const void *data, unsigned size) {
    record_file_add(file, data, size);
    record_file_add(file, "\0\0\0", padded(size) - size);
}

static void add_option(RecordFile *file, unsigned code, const void *data, size_t size) {
    add_u32(file, code | (uint32_t)size << 16);
    add_padded(file, data, (unsigned)size);
}

static void begin_block(RecordFile *file, uint32_t type) {
    add_u32(file, type);
    add_u32(file, 0); /* the length, which end_block knows */
}

static void end_block(RecordFile *file) {
    add_u32(file, OPTION_END);
    const uint32_t length = (uint32_t)(file->used + sizeof length - file->whole);
    add_u32(file, length);
    if (file->is_open) put_u32(file->buffer + file->whole + sizeof length, length);
    record_file_end_record(file);
}

static void write_sections(RecordFile *file) {
    enum { MAJOR_VERSION = 1, SECTION_APPLICATION = 4 };
    const uint8_t nanoseconds = 9;
    begin_block(file, BLOCK_SECTION);
    add_u32(file, BYTE_ORDER_MAGIC);
    add_u32(file, MAJOR_VERSION);
    add_u32(file, UINT32_MAX); /* the section's length is not known */
    add_u32(file, UINT32_MAX);
    add_option(file, SECTION_APPLICATION, "drive402", strlen("drive402"));
    end_block(file);
    for (size_t i = 0; i < COUNT_OF(interfaces); i++) {
        begin_block(file, BLOCK_INTERFACE);
        add_u32(file, interfaces[i].link);
        add_u32(file, 0); /* packets are never cut */
        add_option(file, INTERFACE_NAME, interfaces[i].name, strlen(interfaces[i].name));
        add_option(file, INTERFACE_RESOLUTION, &nanoseconds, 1);
        end_block(file);
    }
}

static void write_packet(RecordFile *file, const Tapped *tapped, TapKind kind, const void *data, size_t size) {
    const unsigned head_bytes = interfaces[kind].head ? EXPORTED_HEAD_BYTES : 0;
    const uint8_t flags[4] = {tapped->from_drives ? FLAG_INBOUND : FLAG_OUTBOUND};
    begin_block(file, BLOCK_PACKET);
    add_u32(file, kind);
    add_u32(file, (uint32_t)(tapped->time_ns >> 32));
    add_u32(file, (uint32_t)tapped->time_ns);
    add_u32(file, head_bytes + (uint32_t)size);
    add_u32(file, head_bytes + (uint32_t)size);
    record_file_add(file, interfaces[kind].head, head_bytes);
    add_padded(file, data, (unsigned)size);
    add_option(file, PACKET_FLAGS, flags, sizeof flags);
    if (tapped->remark) add_option(file, OPTION_COMMENT, tapped->remark, strlen(tapped->remark));
    end_block(file);
}

/* Releases the JSON. */
static void write_json(RecordFile *file, const Tapped *tapped, json_t *message) {
    char *text = json_dumps(message, JSON_COMPACT);
    if (text) write_packet(file, tapped, TAP_REQUEST, text, strlen(text));
    free(text);
    json_decref(message);
}

static void write_can_frame(RecordFile *file, const Tapped *tapped) {
    struct can_frame wire = can_frame_to_socket(tapped->data);
    wire.can_id = htonl(wire.can_id);
    write_packet(file, tapped, TAP_CAN, &wire, sizeof wire);
}

static void write_step(RecordFile *file, const Tapped *tapped) {
    const unsigned long long duration_ns = *(const uint64_t *)tapped->data;
    write_json(file, tapped,
               json_pack("{s:s, s:[o]}", "command", "step", "arguments", json_sprintf("%lluns", duration_ns)));
}

void capture_write(void *context, const Tapped *tapped) {
    RecordFile *file = context;
    if (!file->is_open) return;
    switch (tapped->kind) {
    case TAP_CAN: write_can_frame(file, tapped); break;
    case TAP_REQUEST: write_json(file, tapped, json_loadb(tapped->data, tapped->size, 0, NULL)); break;
    case TAP_STEP: write_step(file, tapped); break;
    default: write_packet(file, tapped, tapped->kind, tapped->data, tapped->size); break;
    }
}

static void add_each(json_t *words, const char *option, const TextList *list) {
    for (size_t i = 0; i < list->count; i++)
        json_array_append_new(words, json_sprintf("%s=%s", option, list->items[i]));
}

static json_t *kept_options(const RunOptions *options) {
    json_t *words = json_array();
    json_array_append_new(words, json_sprintf("--clock=%s", options->lockstep ? "lockstep" : "real"));
    json_array_append_new(words, json_sprintf("--cycle=%lluns", (unsigned long long)options->cycle_ns));
    json_array_append_new(words, json_sprintf("--seed=%llu", (unsigned long long)options->seed));
    if (options->strict) json_array_append_new(words, json_string("--strict"));
    if (options->bus != ON_DEFAULT_BUS)
        json_array_append_new(words, json_sprintf("--bus=%s", options->bus == ON_CANOPEN ? "canopen" : "ethercat"));
    const FileChoices *file = &options->file_choices;
    if (file->device) json_array_append_new(words, json_sprintf("--device=%s", file->device));
    if (file->like) json_array_append_new(words, json_sprintf("--like=%s", file->like));
    if (file->units_per_rev) json_array_append_new(words, json_sprintf("--units-per-rev=%u", file->units_per_rev));
    add_each(words, "--plant", &options->plant_settings);
    add_each(words, "--set", &options->object_settings);
    return words;
}

bool capture_keeps_option(const char *word) {
    static const char *const beginnings[] = {
        "--clock=", "--cycle=", "--seed=", "--bus=", "--plant=", "--set=", "--device=", "--like=", "--units-per-rev="};
    for (size_t i = 0; i < COUNT_OF(beginnings); i++)
        if (strncmp(word, beginnings[i], strlen(beginnings[i])) == 0) return true;
    return strcmp(word, "--strict") == 0;
}

bool capture_open(RecordFile *file, const Rig *rig, const RunOptions *options, Failure *failure) {
    if (!record_file_open(file, "--capture", options->capture_file, failure)) return false;
    json_t *drives = json_array();
    for (size_t i = 0; i < rig->setup.count; i++)
        json_array_append_new(drives, protocol_text(rig->stations[i].setup.model->name));
    write_sections(file);
    write_json(file, &(Tapped){.time_ns = rig->time_ns},
               json_pack("{s:i, s:o, s:o}", CAPTURE_VERSION_KEY, CAPTURE_VERSION, "options", kept_options(options),
                         "drives", drives));
    record_file_flush(file);
    return true;
}
