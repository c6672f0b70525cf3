#include "host/evidence/replay.h"

#include "host/base/parse.h"
#include "host/control/requests.h"
#include "host/evidence/capture.h"
#include "host/evidence/differences.h"
#include "host/evidence/real_line.h"
#include "host/evidence/recording.h"
#include "host/evidence/reply_pool.h"
#include "host/run/bench.h"
#include "sim/serial_line.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_PAUSE_S = 60,
    /* By the capture's own times, a reply of ours waits this long for the captured one. */
    PATIENCE_NS = 500 * NS_PER_MS,
    MAX_POOLED = 1 << 18,
};

typedef struct {
    Recording recording;
    const char **words; /* the options that the capture kept, and then the user's arguments */
    RunOptions options;
    Bench bench;
    Rig *rig;
    SerialLine serial;
    bool is_exact; /* every reply must be the same, and come at the same place */
    ReplyPool pool;
    Differences differences;
    RealLine real_line;
    bool has_begun, ran_out_of_memory;
    uint64_t captured_ns, time_ns; /* the latest time in the capture, and what that is to the rig */
    unsigned long long sent[TAP_STEP];
} Replay;

static void count_unmatched(Replay *replay, PooledReply *ours) {
    if (ours) differences_compare(&replay->differences, NULL, &ours->reply, ours->number);
    free(ours);
}

static void stop_waiting(Replay *replay, uint64_t older_than_ns) {
    ReplyPool *pool = &replay->pool;
    while (pool->first && (pool->first->reply.time_ns < older_than_ns || pool->count > MAX_POOLED))
        count_unmatched(replay, reply_pool_take(pool, NULL));
}

static void on_tap(void *context, const Tapped *tapped) {
    Replay *replay = context;
    capture_write(&replay->bench.evidence.capture, tapped);
    if (!tapped->from_drives) return;
    /* A master uses an index again only when it has given the last such frame up. */
    if (tapped->kind == TAP_ETHERCAT) count_unmatched(replay, reply_pool_take(&replay->pool, tapped));
    const uint64_t now_ns = replay->rig->time_ns;
    stop_waiting(replay, !replay->is_exact && now_ns > PATIENCE_NS ? now_ns - PATIENCE_NS : 0);
    replay->ran_out_of_memory |= !reply_pool_add(&replay->pool, tapped, replay->recording.file.number);
}

static void ignore_modbus_reply(void *context, const uint8_t *data, size_t size) {
    (void)context, (void)data, (void)size; /* the tap has it */
}

static void tell_mishap(void *context, SerialMishap mishap, unsigned number) {
    const Replay *replay = context;
    log_serial_mishap(replay->bench.log, replay->rig, mishap, number);
}

/* The rig's time for a packet. It never goes back, and long pauses are shortened. */
static uint64_t follow_clock(Replay *replay, uint64_t captured_ns) {
    if (!replay->has_begun) replay->captured_ns = replay->recording.header ? replay->time_ns : captured_ns;
    replay->has_begun = true;
    uint64_t pause_ns = captured_ns > replay->captured_ns ? captured_ns - replay->captured_ns : 0;
    replay->captured_ns += pause_ns;
    if (pause_ns > (uint64_t)MAX_PAUSE_S * NS_PER_S) {
        say("the pause of %.0f s before %s %llu is shortened to %d s", (double)pause_ns / NS_PER_S,
            packet_file_unit(&replay->recording.file), replay->recording.file.number, MAX_PAUSE_S);
        pause_ns = (uint64_t)MAX_PAUSE_S * NS_PER_S;
    }
    return replay->time_ns += pause_ns;
}

static void catch_up(Replay *replay, uint64_t captured_ns) {
    if (!replay->rig->setup.lockstep) rig_advance(replay->rig, follow_clock(replay, captured_ns));
}

static void compare_reply(Replay *replay, const Tapped *captured) {
    PooledReply *ours = reply_pool_take(&replay->pool, captured);
    if (!ours && captured->kind == TAP_CAN) { /* it may be one that a timer sends */
        const uint64_t delay_ns = replay->rig->injection.delay_ns;
        catch_up(replay, captured->time_ns > delay_ns ? captured->time_ns - delay_ns : 0);
        ours = reply_pool_take(&replay->pool, captured);
    }
    if (ours && captured->kind == TAP_ETHERCAT) real_line_learn(&replay->real_line, captured, &ours->reply);
    differences_compare(&replay->differences, captured, ours ? &ours->reply : NULL, replay->recording.file.number);
    free(ours);
}

static void send_frame(Replay *replay, const Tapped *sent) {
    uint8_t frame[MAX_RECORDED_BYTES];
    memcpy(frame, sent->data, sent->size);
    if (!replay->recording.header) real_line_adapt(&replay->real_line, frame, sent->size);
    rig_finish_frame(replay->rig, rig_pass_frame(replay->rig, frame, sent->size, replay->time_ns));
}

static void send_request(Replay *replay, const Tapped *sent) {
    uint64_t step_ns = 0;
    json_decref(request_serve(replay->rig, sent->data, sent->size, &step_ns));
    if (step_ns) rig_step(replay->rig, step_ns);
}

static void send_input(Replay *replay, const Tapped *sent) {
    if (replay->is_exact) stop_waiting(replay, RIG_NEVER);
    catch_up(replay, sent->time_ns);
    replay->sent[sent->kind]++;
    if (sent->kind == TAP_ETHERCAT) send_frame(replay, sent);
    if (sent->kind == TAP_CAN) rig_pass_can_frame(replay->rig, sent->data, replay->time_ns);
    if (sent->kind == TAP_REQUEST) send_request(replay, sent);
    if (sent->kind == TAP_MODBUS && serial_line_receive(&replay->serial, sent->data, sent->size))
        serial_line_quiet(&replay->serial);
}

static bool has_bus_for(const Replay *replay, const Tapped *tapped) {
    return (tapped->kind != TAP_ETHERCAT || replay->rig->line_count) &&
           (tapped->kind != TAP_CAN || replay->rig->can.bus.count);
}

/* False if the file is bad, though all before that place has been played. */
static bool play(Replay *replay, Failure *failure) {
    Tapped tapped;
    ReadResult result = READ_ONE;
    const char *missing_bus = NULL;
    while ((result = recording_read(&replay->recording, replay->rig, &tapped, failure)) == READ_ONE) {
        if (!has_bus_for(replay, &tapped))
            missing_bus = tapped.kind == TAP_CAN ? "canopen" : "ethercat";
        else
            (tapped.from_drives ? compare_reply : send_input)(replay, &tapped);
    }
    /* A capture that was cut short lacks its last replies. */
    if (result == READ_END) stop_waiting(replay, RIG_NEVER);
    if (replay->ran_out_of_memory) return FAIL(failure, "out of memory");
    if (result == READ_FAILED) return false;
    const char *path = replay->recording.file.path;
    const bool played = replay->sent[TAP_ETHERCAT] || replay->sent[TAP_CAN] || replay->sent[TAP_MODBUS];
    if (missing_bus) {
        failure_set(failure, EXIT_USAGE, "'%.300s' has frames for a bus that no DRIVE is on; try --bus %s", path,
                    missing_bus);
        if (!played) return false;
        say("%s", failure->message);
    }
    return played || replay->recording.header ||
           FAIL_USAGE(failure, "'%.300s' has no EtherCAT or CAN frame from a master, among %llu %ss", path,
                      replay->recording.file.number, packet_file_unit(&replay->recording.file));
}

static unsigned long long hint_count(const Replay *replay) {
    return log_recent(replay->bench.log)->counts[LEVEL_HINT];
}

static void print_result(const Replay *replay) {
    const Differences *differences = &replay->differences;
    const unsigned long long frames = replay->sent[TAP_ETHERCAT] + replay->sent[TAP_CAN] + replay->sent[TAP_MODBUS];
    if (!frames && !replay->recording.header) return;
    real_line_advise(&replay->real_line, replay->rig->line_count);
    differences_print(differences, packet_file_unit(&replay->recording.file), stdout);
    printf("frames: %llu; replies the same: %llu; different: %llu; hints: %llu\n", frames, differences->same,
           differences->different, hint_count(replay));
    (void)fflush(stdout); /* before any error */
}

static bool read_options(Replay *replay, char *const *arguments, Failure *failure) {
    const json_t *kept = json_object_get(replay->recording.header, "options");
    size_t count = 0, argument_count = 0;
    while (arguments[argument_count])
        argument_count++;
    replay->words = (const char **)calloc(json_array_size(kept) + argument_count + 1, sizeof(char *));
    if (!replay->words) return FAIL(failure, "out of memory");
    for (size_t i = 0; i < json_array_size(kept); i++) {
        const char *word = json_string_value(json_array_get(kept, i));
        if (!word || !capture_keeps_option(word))
            return FAIL_USAGE(failure, "'%.300s' holds an option that no capture may", replay->recording.file.path);
        replay->is_exact |= strcmp(word, "--clock=lockstep") == 0;
        replay->words[count++] = word;
    }
    memcpy((void *)(replay->words + count), (const void *)arguments, argument_count * sizeof(char *));
    const RunOptions *options = &replay->options;
    if (!run_options_parse(&replay->options, (char *const *)replay->words, failure)) return false;
    replay->is_exact &= options->lockstep;
    if (options->command || options->interface || options->can_interface || options->serial_port || options->baud ||
        options->web)
        return FAIL_USAGE(failure,
                          "replay uses no network, so it takes no command, --iface, --can, --serial, --baud or --web");
    return evidence_spares(options, replay->recording.file.path, failure);
}

static void check_lineup(const Replay *replay) {
    const json_t *captured = json_object_get(replay->recording.header, "drives");
    const Rig *rig = replay->rig;
    if (captured && json_array_size(captured) != rig->setup.count) {
        say("the capture was made with %zu drives, and the replay has %zu", json_array_size(captured),
            rig->setup.count);
        return;
    }
    for (size_t i = 0; i < json_array_size(captured); i++) {
        const char *name = json_string_value(json_array_get(captured, i));
        if (!name || strcmp(name, rig->stations[i].setup.model->name) == 0) continue;
        char *quoted = json_dumps(json_array_get(captured, i), JSON_ENCODE_ANY | JSON_ENSURE_ASCII);
        say("drive %zu was %.100s in the capture", i + 1, quoted ? quoted : "another");
        free(quoted);
        return;
    }
}

static bool start_drives(Replay *replay, Failure *failure) {
    if (!bench_start(&replay->bench, &replay->options, failure)) return false;
    /* A replay must be able to start from the same state again. */
    state_folder_close(replay->bench.state);
    replay->bench.state = NULL;
    Rig *rig = replay->rig = replay->bench.rig;
    rig->tap = on_tap;
    rig->tap_context = replay;
    replay->serial = (SerialLine){rig, ignore_modbus_reply, tell_mishap, replay};
    replay->time_ns = rig->time_ns;
    check_lineup(replay);
    return true;
}

static bool run(Replay *replay, char *const *arguments, int *status, Failure *failure) {
    if (**arguments == '-') return FAIL_USAGE(failure, "the capture comes first: drive402 replay " REPLAY_USAGE);
    if (!recording_open(&replay->recording, *arguments, failure) || !read_options(replay, arguments + 1, failure) ||
        !start_drives(replay, failure))
        return false;
    const bool played = play(replay, failure);
    if (played) log_finish(replay->bench.log);
    print_result(replay);
    if ((replay->is_exact && replay->differences.different) || (replay->options.fail_on_hint && hint_count(replay)))
        *status = EXIT_FAILURE;
    return played && log_output_check(&replay->bench.output, failure) &&
           evidence_check(&replay->bench.evidence, failure);
}

bool replay_run(char *const *arguments, int *status, Failure *failure) {
    Replay *replay = calloc(1, sizeof *replay);
    if (!replay) return FAIL(failure, "out of memory");
    const bool succeeded = run(replay, arguments, status, failure);
    while (replay->pool.first)
        free(reply_pool_take(&replay->pool, NULL));
    bench_free(&replay->bench);
    run_options_free(&replay->options);
    free((void *)replay->words);
    recording_close(&replay->recording);
    free(replay);
    return succeeded;
}
