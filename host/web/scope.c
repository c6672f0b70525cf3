#include "host/web/scope.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "host/base/parse.h"
#include "host/run/names.h"
#include "host/web/objects.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A block is the window's start, the window, and then the oldest sample that is still kept. */
enum { WINDOW_WORDS = 32, BLOCK_START = 0, BLOCK_WORDS, BLOCK_OLDEST = BLOCK_WORDS + WINDOW_WORDS, BLOCK_ACCESSES };

static const Object *row(const WebCall *call, Signal signal, unsigned element) {
    return page_row(call->model, signal, call->axis, element);
}

static bool has_scope(const WebCall *call) {
    return row(call, SIGNAL_SCOPE_COMMAND, 0) ||
           FAIL_WITH(call->failure, WEB_NOT_FOUND, "%s has no scope", call->model->name);
}

/* A word that is missing is the first. */
static bool choose(const WebCall *call, const char *key, const char *const words[4], uint32_t *choice) {
    const char *text = call_text(call, key);
    for (*choice = 0; *choice < 4; ++*choice)
        if (text ? strcmp(text, words[*choice]) == 0 : !json_object_get(call->body, key)) return true;
    return FAIL_USAGE(call->failure, "%s takes %s, %s, %s or %s", key, words[0], words[1], words[2], words[3]);
}

static bool take_channels(const WebCall *call, Access *writes) {
    const json_t *channels = json_object_get(call->body, "channels");
    const size_t count = json_array_size(channels);
    if (count < 1 || count > SCOPE_CHANNELS)
        return FAIL_USAGE(call->failure, "channels takes a list of 1 to %d objects", SCOPE_CHANNELS);
    for (unsigned i = 0; i < SCOPE_CHANNELS; i++) {
        const char *text = json_string_value(json_array_get(channels, i));
        const Object *object = i < count ? name_object(call->model, text ? text : "", call->failure) : NULL;
        if (i < count && !object) return false;
        writes[i] =
            access_to_write(row(call, SIGNAL_SCOPE_SOURCE, i), (ObjectValue){object ? object_address(object) : 0});
    }
    return true;
}

static bool take_setting(const WebCall *call, const char *key, Signal signal, Access *write) {
    const Object *object = row(call, signal, 0);
    const json_t *value = json_object_get(call->body, key);
    *write = access_to_write(object, object->initial);
    json_t *refused = json_array();
    const bool taken = !value || prepare_write(call->model, object, value, write, refused) ||
                       FAIL_USAGE(call->failure, "%s: %s", key,
                                  json_string_value(json_object_get(json_array_get(refused, 0), "error")));
    json_decref(refused);
    return taken;
}

static bool follow_truth(const WebCall *call) {
    json_t *keys = json_object_get(call->body, "truth");
    if (keys && !json_is_array(keys)) return FAIL_USAGE(call->failure, "truth takes a list of plant keys");
    if (!call->web->backend->follow) return true;
    Backend *backend = web_take_turn(call->web);
    const bool follows = backend->follow(backend, call->drive, call->axis, keys, call->failure);
    web_end_turn(call->web);
    return follows || !json_array_size(keys);
}

static bool set_up(const WebCall *call) {
    static const char *const edges[] = {"none", "rising", "falling", "either"};
    Access writes[SCOPE_CHANNELS + 5], *next = writes + SCOPE_CHANNELS;
    uint32_t edge = 0;
    if (!take_channels(call, writes) || !choose(call, "edge", edges, &edge) ||
        !take_setting(call, "ticks_per_sample", SIGNAL_SCOPE_TICKS, next++) ||
        !take_setting(call, "trigger_channel", SIGNAL_SCOPE_TRIGGER_CHANNEL, next++) ||
        !take_setting(call, "level", SIGNAL_SCOPE_LEVEL, next++) ||
        !take_setting(call, "pre_trigger_percent", SIGNAL_SCOPE_PRE_TRIGGER, next++))
        return false;
    *next = access_to_write(row(call, SIGNAL_SCOPE_EDGE, 0), (ObjectValue){edge});
    return follow_truth(call) && web_access_all(call->web, call->drive, writes, COUNT_OF(writes), NULL, call->failure);
}

bool serve_scope_command(WebCall *call) {
    static const char *const commands[] = {"arm", "roll", "force", "stop"};
    uint32_t choice = 0;
    if (!has_scope(call) || !choose(call, "command", commands, &choice)) return false;
    const uint32_t command = SCOPE_ARM + choice;
    Access write = access_to_write(row(call, SIGNAL_SCOPE_COMMAND, 0), (ObjectValue){command});
    pthread_mutex_lock(&call->web->scope_lock);
    const bool done = (command > SCOPE_ROLL || set_up(call)) &&
                      web_access_all(call->web, call->drive, &write, 1, NULL, call->failure);
    pthread_mutex_unlock(&call->web->scope_lock);
    return done;
}

typedef struct {
    uint32_t ticks, state, channels, depth, taken, oldest, trigger;
    const Object *objects[SCOPE_CHANNELS];
    uint32_t first, next; /* the samples that have been read */
    json_t *samples;
} ScopeRecord;

static bool read_state(const WebCall *call, ScopeRecord *record) {
    const struct {
        Signal signal;
        uint32_t *value;
    } fields[] = {{SIGNAL_SCOPE_TICKS, &record->ticks},           {SIGNAL_SCOPE_STATE, &record->state},
                  {SIGNAL_SCOPE_CHANNELS, &record->channels},     {SIGNAL_SCOPE_DEPTH, &record->depth},
                  {SIGNAL_SCOPE_TAKEN, &record->taken},           {SIGNAL_SCOPE_OLDEST, &record->oldest},
                  {SIGNAL_SCOPE_TRIGGER_SAMPLE, &record->trigger}};
    Access reads[SCOPE_CHANNELS + COUNT_OF(fields)] = {0};
    for (unsigned i = 0; i < COUNT_OF(reads); i++)
        reads[i].object =
            i < SCOPE_CHANNELS ? row(call, SIGNAL_SCOPE_SOURCE, i) : row(call, fields[i - SCOPE_CHANNELS].signal, 0);
    if (!web_access_all(call->web, call->drive, reads, COUNT_OF(reads), NULL, call->failure)) return false;
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        *fields[i].value = access_value(&reads[SCOPE_CHANNELS + i]).u;
    if (record->state > SCOPE_BAD_CHANNEL || record->channels > SCOPE_CHANNELS) record->state = SCOPE_BAD_CHANNEL;
    for (unsigned i = 0; record->state != SCOPE_BAD_CHANNEL && i < record->channels; i++) {
        const uint32_t address = access_value(&reads[i]).u;
        record->objects[i] = dictionary_find_address(call->model, address);
        if (!record->objects[i]) record->state = SCOPE_BAD_CHANNEL;
    }
    if (record->state == SCOPE_BAD_CHANNEL) record->channels = 0;
    return true;
}

static json_t *sample_json(const Object *object, uint32_t word) {
    const Access access = access_to_write(object, (ObjectValue){word});
    return object->type == TYPE_F32 && !isfinite((ObjectValue){word}.f) ? json_null() : access_json(&access);
}

/* The recorder has written over the block: begins again, far enough ahead to gain on it. */
static void skip_ahead(ScopeRecord *record, uint32_t oldest) {
    const uint64_t safe = oldest + 2 * (uint64_t)(oldest - record->next) + WINDOW_WORDS;
    record->first = record->next = safe < record->taken ? (uint32_t)safe : record->taken;
    for (unsigned channel = 0; channel < record->channels; channel++)
        json_array_clear(json_array_get(record->samples, channel));
}

/* False if the blocks that were read after it are of no use. */
static bool take_block(ScopeRecord *record, const Access *block) {
    const uint32_t left = record->taken - record->next, fit = WINDOW_WORDS / record->channels;
    const uint32_t count = left < fit ? left : fit, oldest = access_value(&block[BLOCK_OLDEST]).u;
    if (oldest > record->next) {
        skip_ahead(record, oldest);
        return false;
    }
    for (unsigned word = 0; word < count * record->channels; word++) {
        const unsigned channel = word % record->channels;
        json_array_append_new(json_array_get(record->samples, channel),
                              sample_json(record->objects[channel], access_value(&block[BLOCK_WORDS + word]).u));
    }
    record->next += count;
    return true;
}

static bool read_samples(const WebCall *call, ScopeRecord *record) {
    const size_t most_blocks = call->web->backend->accesses_a_call / BLOCK_ACCESSES;
    const uint32_t fit = WINDOW_WORDS / record->channels;
    const Object *start = row(call, SIGNAL_SCOPE_READ_FROM, 0);
    Access *accesses = make_accesses(most_blocks * BLOCK_ACCESSES, call->failure);
    for (size_t i = 0; accesses && i < most_blocks * BLOCK_ACCESSES; i++) {
        const unsigned place = (unsigned)(i % BLOCK_ACCESSES);
        accesses[i].strictly_after = place == BLOCK_OLDEST && record->state == SCOPE_ROLLING;
        accesses[i].object = place == BLOCK_OLDEST ? row(call, SIGNAL_SCOPE_OLDEST, 0)
                                                   : row(call, SIGNAL_SCOPE_WORD, place - BLOCK_WORDS);
    }
    bool read = accesses != NULL;
    while (read && record->next < record->taken) {
        size_t blocks = 0;
        for (uint64_t from = record->next; blocks < most_blocks && from < record->taken; from += fit)
            accesses[blocks++ * BLOCK_ACCESSES + BLOCK_START] = access_to_write(start, (ObjectValue){(uint32_t)from});
        read = web_access_all(call->web, call->drive, accesses, blocks * BLOCK_ACCESSES, NULL, call->failure);
        for (size_t block = 0; read && block < blocks; block++)
            if (!take_block(record, accesses + block * BLOCK_ACCESSES)) break;
    }
    free(accesses);
    return read;
}

static void add_truth(json_t *truth, json_t *piece) {
    const char *key = NULL;
    json_t *bytes = NULL;
    json_object_foreach(piece, key, bytes) {
        double values[TRUTH_SAMPLES_A_VIEW];
        size_t size = 0;
        if (!json_object_get(truth, key)) json_object_set_new(truth, key, json_array());
        protocol_take_bytes(bytes, values, sizeof values, &size);
        for (size_t i = 0; i < size / sizeof *values; i++)
            json_array_append_new(json_object_get(truth, key),
                                  isfinite(values[i]) ? json_real(values[i]) : json_null());
    }
}

static bool read_truth(const WebCall *call, const ScopeRecord *record, json_t *truth) {
    for (uint64_t from = record->first; call->web->backend->truth && from < record->next;
         from += TRUTH_SAMPLES_A_VIEW) {
        Backend *backend = web_take_turn(call->web);
        json_t *piece = backend->truth(backend, call->drive, call->axis, (uint32_t)from, record->next - (uint32_t)from,
                                       call->failure);
        web_end_turn(call->web);
        if (!piece) return false;
        add_truth(truth, piece);
        json_decref(piece);
        if (!json_object_size(truth)) break;
    }
    return true;
}

static bool read_record(WebCall *call, int64_t from) {
    static const char *const states[] = {"idle", "filling", "armed", "triggered", "rolling", "done", "bad-channel"};
    ScopeRecord record = {0};
    if (!read_state(call, &record)) return false;
    json_t *channels = json_array(), *truth = json_object();
    record.samples = json_array();
    for (unsigned i = 0; i < record.channels; i++) {
        json_array_append_new(channels, address_json(record.objects[i]));
        json_array_append_new(record.samples, json_array());
    }
    call->reply = json_pack("{s:s, s:f, s:i, s:I, s:I, s:o, s:o, s:o}", "state", states[record.state], "interval_s",
                            (double)record.ticks * TICK_NS / NS_PER_S, "depth", (int)record.depth, "taken",
                            (json_int_t)record.taken, "trigger", (json_int_t)record.trigger, "channels", channels,
                            "samples", record.samples, "truth", truth);
    if (record.taken - record.oldest > SCOPE_WORDS) record.oldest = record.taken; /* it moved on between the two */
    record.first = record.next = from < record.oldest  ? record.oldest
                                 : from > record.taken ? record.taken
                                                       : (uint32_t)from;
    const bool shows = record.channels && (record.state == SCOPE_ROLLING || record.state == SCOPE_DONE);
    if (shows && !(read_samples(call, &record) && read_truth(call, &record, truth))) return false;
    json_object_set_new(call->reply, "first", json_integer(record.first));
    return true;
}

bool serve_scope_record(WebCall *call) {
    int64_t from = 0;
    if (!has_scope(call) || !call_query_number(call, "from", &from)) return false;
    pthread_mutex_lock(&call->web->scope_lock);
    const bool read = read_record(call, from);
    pthread_mutex_unlock(&call->web->scope_lock);
    return read;
}
