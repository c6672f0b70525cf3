#include "host/web/virtual.h"

#include "host/control/client.h"

#include <string.h>

/* Takes the reference to `request`. */
static json_t *ask_in_session(Backend *backend, json_t *request, Failure *failure) {
    VirtualBackend *self = (VirtualBackend *)backend;
    return control_exchange(self->address.sun_path, &self->session, request, failure);
}

static bool succeeded(json_t *result) {
    json_decref(result);
    return result != NULL;
}

/* On a connection of its own, since a step may take long. */
static json_t *command(Backend *backend, const char *name, json_t *words, Failure *failure) {
    const VirtualBackend *self = (VirtualBackend *)backend;
    return control_exchange(self->address.sun_path, NULL, json_pack("{s:s, s:o}", "command", name, "arguments", words),
                            failure);
}

static json_t *status(Backend *self, Failure *failure) {
    return ask_in_session(self, json_pack("{s:s, s:[]}", "command", "status", "arguments"), failure);
}

static json_t *events(Backend *self, uint64_t since, Failure *failure) {
    json_t *word = json_sprintf("%llu", (unsigned long long)since);
    return ask_in_session(self, json_pack("{s:s, s:[o]}", "command", "events", "arguments", word), failure);
}

/* Does as many as fit a request, and returns how many those were; 0 on failure. */
static size_t access_some(Backend *self, unsigned drive, Access *accesses, size_t count, Failure *failure) {
    enum { BYTES_AN_ACCESS = 16, ROOM = MAX_REQUEST_BYTES - 4 * PAGE_OBJECT_BYTES };
    json_t *list = json_array();
    bool writes = false;
    for (size_t i = 0, bytes = 0; i < count && bytes < ROOM; i++) {
        const Access *access = &accesses[i];
        json_t *data = access->writing ? protocol_bytes(access->data, access->size) : NULL;
        json_array_append_new(list, json_pack("[i, o*]", (int)object_address(access->object), data));
        bytes += BYTES_AN_ACCESS + (access->writing ? 2 * access->size : 0);
        writes |= access->writing;
    }
    json_t *request =
        json_pack("{s:s, s:i, s:o}", "page", writes ? "access" : "read", "drive", drive, "accesses", list);
    json_t *results = ask_in_session(self, request, failure);
    const size_t done = json_array_size(results);
    for (size_t i = 0; i < done; i++) {
        const json_t *result = json_array_get(results, i);
        Access *access = &accesses[i];
        access->abort = (Abort)json_integer_value(result);
        if (!access->writing) protocol_take_bytes(result, access->data, PAGE_OBJECT_BYTES, &access->size);
    }
    json_decref(results);
    return done;
}

static bool access_objects(Backend *self, unsigned drive, Access *accesses, size_t count, Failure *failure) {
    for (size_t done = 0; done < count;) {
        const size_t some = access_some(self, drive, accesses + done, count - done, failure);
        if (!some) return false;
        done += some;
        if (accesses[done - 1].writing && accesses[done - 1].abort) break;
    }
    return true;
}

static bool act(Backend *self, unsigned drive, ModbusAction action, Abort *abort, Failure *failure) {
    json_t *result =
        ask_in_session(self, json_pack("{s:s, s:i, s:i}", "page", "act", "drive", drive, "action", action), failure);
    *abort = (Abort)json_integer_value(result);
    return succeeded(result);
}

static bool file(Backend *self, PageFileStep step, Transfer *transfer, Failure *failure) {
    const size_t sent = step == PAGE_OPEN_READ || step == PAGE_WRITE ? transfer->piece_bytes : 0;
    json_t *request = json_pack("{s:s, s:i, s:i, s:I, s:o}", "page", "file", "drive", transfer->drive, "step", step,
                                "handle", (json_int_t)transfer->handle, "data", protocol_bytes(transfer->piece, sent));
    json_t *result = ask_in_session(self, request, failure);
    if (!result) return false;
    transfer->handle = (FileHandle)json_integer_value(json_object_get(result, "handle"));
    if (step == PAGE_OPEN_READ) transfer->size = (uint32_t)json_integer_value(json_object_get(result, "size"));
    if (step == PAGE_READ)
        protocol_take_bytes(json_object_get(result, "data"), transfer->piece, PAGE_PIECE_BYTES, &transfer->piece_bytes);
    return succeeded(result);
}

static json_t *about_axis(const char *name, unsigned drive, unsigned axis) {
    return json_pack("{s:s, s:i, s:i}", "page", name, "drive", drive, "axis", axis);
}

static bool facts(Backend *self, unsigned drive, unsigned axis, AxisFacts *found, Failure *failure) {
    json_t *result = ask_in_session(self, about_axis("axis", drive, axis), failure);
    *found =
        (AxisFacts){json_number_value(json_object_get(result, "units_per_rev")),
                    json_is_true(json_object_get(result, "master")), json_is_true(json_object_get(result, "enabled"))};
    return succeeded(result);
}

static bool hold(Backend *self, unsigned drive, unsigned axis, Failure *failure) {
    return succeeded(ask_in_session(self, about_axis("hold", drive, axis), failure));
}

static bool release(Backend *self, unsigned drive, unsigned axis, Failure *failure) {
    return succeeded(ask_in_session(self, about_axis("release", drive, axis), failure));
}

static bool let_time_pass(Backend *backend, double seconds, Failure *failure) {
    if (((const VirtualBackend *)backend)->lockstep)
        return succeeded(command(backend, "step", json_pack("[o]", json_sprintf("%g", seconds)), failure));
    backend_sleep(seconds);
    return true;
}

static bool follow(Backend *self, unsigned drive, unsigned axis, json_t *keys, Failure *failure) {
    json_t *request = about_axis("follow", drive, axis);
    json_object_set(request, "keys", keys);
    return succeeded(ask_in_session(self, request, failure));
}

static json_t *truth(Backend *self, unsigned drive, unsigned axis, uint32_t from, uint32_t count, Failure *failure) {
    json_t *request = about_axis("truth", drive, axis);
    json_object_set_new(request, "from", json_integer(from));
    json_object_set_new(request, "count", json_integer(count));
    return ask_in_session(self, request, failure);
}

void virtual_backend_init(VirtualBackend *self, const RigSetup *setup) {
    *self =
        (VirtualBackend){{"virtual", setup->models, setup->count, PAGE_MAX_ACCESSES, PAGE_PIECE_BYTES, status, events,
                          access_objects, act, file, facts, hold, release, let_time_pass, command, follow, truth},
                         .lockstep = setup->lockstep};
}
