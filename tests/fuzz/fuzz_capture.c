/* A pcap, pcapng or candump file, after a line that chooses the drives: read, and replayed if that is quick. */
#include "host/base/parse.h"
#include "host/evidence/pcap_format.h"
#include "host/evidence/recording.h"
#include "host/evidence/replay.h"
#include "tests/fuzz/host_bench.h"
#include "tests/fuzz/scratch.h"

#include <string.h>

enum { MOST_NS = 30 * NS_PER_MS, MAX_ARGUMENTS = 8 };

static bool is_long(const char *duration, uint64_t most_ns) {
    uint64_t duration_ns = 0;
    return duration && parse_duration(duration, &duration_ns) && duration_ns > most_ns;
}

/* By a step, or by the cycle in a header. */
static bool asks_for_long(const Packet *packet) {
    static const char cycle[] = "--cycle=";
    if (packet->link != LINK_EXPORTED || packet->size < EXPORTED_HEAD_BYTES) return false;
    json_t *json =
        json_loadb((const char *)packet->data + EXPORTED_HEAD_BYTES, packet->size - EXPORTED_HEAD_BYTES, 0, NULL);
    const char *command = json_string_value(json_object_get(json, "command"));
    bool asks = command && strcmp(command, "step") == 0 &&
                is_long(json_string_value(json_array_get(json_object_get(json, "arguments"), 0)), MOST_NS);
    const json_t *options = json_object_get(json, "options");
    for (size_t i = 0; i < json_array_size(options); i++) {
        const char *option = json_string_value(json_array_get(options, i));
        asks |= option && strncmp(option, cycle, strlen(cycle)) == 0 && is_long(option + strlen(cycle), NS_PER_MS);
    }
    json_decref(json);
    return asks;
}

/* Reads all of the file. Time counts from 0 in our own captures, and in others from the earliest packet at most. */
static bool is_quick(const char *path) {
    Recording recording = {0};
    Failure failure = {0};
    ReadResult result = recording_open(&recording, path, &failure) ? READ_ONE : READ_FAILED;
    uint64_t earliest_ns = recording.header ? 0 : UINT64_MAX, latest_ns = 0;
    bool quick = true;
    for (Packet packet = recording.first; result == READ_ONE;
         result = packet_file_read(&recording.file, &packet, &failure)) {
        REQUIRE(packet.size <= MAX_BLOCK_BYTES);
        if (packet.time_ns < earliest_ns) earliest_ns = packet.time_ns;
        if (packet.time_ns > latest_ns) latest_ns = packet.time_ns;
        quick &= latest_ns - earliest_ns <= MOST_NS && !asks_for_long(&packet);
    }
    if (result == READ_FAILED) require_cause(&failure);
    recording_close(&recording);
    return quick;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *const *drives = take_bench_arguments(&data, &size);
    ScratchPath path = scratch_write("capture", data, size);
    if (!is_quick(path.text)) return 0;

    char *arguments[MAX_ARGUMENTS] = {path.text};
    for (size_t i = 0; drives[i]; i++)
        arguments[i + 1] = drives[i];
    int status = 0;
    Failure failure = {0};
    if (replay_run(arguments, &status, &failure)) return 0;
    require_cause(&failure);
    REQUIRE(failure.status == EXIT_USAGE);
    return 0;
}
