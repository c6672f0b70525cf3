#include "host/control/page.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/indexes.h"
#include "host/control/requests.h"
#include "sim/rig/processor.h"

#include <string.h>

typedef struct {
    Rig *rig;
    PageSession *session;
    const json_t *message;
    Station *station;
    unsigned drive, axis;
    json_t *result;
    Failure *failure;
} PageRequest;

/* Two different quick stops, since only a controlword that changes takes an axis from a jog or an input. */
const PageWrite page_release_writes[] = {
    {SIGNAL_EXPERIMENT, 0},
    {SIGNAL_SIMULATED_INPUT_MASK, 0},
    {SIGNAL_SIMULATED_OUTPUT_MASK, 0},
    {SIGNAL_CONTROLWORD, CONTROL_ENABLE_VOLTAGE | CONTROL_ENABLE_OPERATION},
    {SIGNAL_CONTROLWORD, CONTROL_ENABLE_VOLTAGE},
    {SIGNAL_NONE},
};

const Object *page_row(const Model *model, Signal signal, unsigned axis, unsigned element) {
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++) {
        const bool by_hook = signal == SIGNAL_CONTROLWORD && object->index == CONTROLWORD_INDEX;
        if ((object->signal == signal || by_hook) && object->axis == axis && object->element == element) return object;
    }
    return NULL;
}

unsigned page_commanding_axis(const Model *model, unsigned axis) {
    return page_row(model, SIGNAL_CONTROLWORD, axis, 0) ? axis : 0;
}

static uint32_t number_at(const json_t *message, const char *key) {
    return (uint32_t)json_integer_value(json_object_get(message, key));
}

static bool malformed(const PageRequest *request) {
    return FAIL_USAGE(request->failure, "the page's request makes no sense");
}

static Abort write_object(PageRequest *request, const Object *object, const uint8_t *data, size_t size) {
    Station *station = request->station;
    if (!station->processor) {
        if (!command_is_allowed(&station->drive, object)) return ABORT_LOCAL_CONTROL;
        command_claim(&station->drive, object);
    }
    const Abort abort = station_write_object(station, object, data, (uint32_t)size);
    if (object->signal == SIGNAL_SCOPE_COMMAND && request->session) truth_follow(request->session->truth, station);
    rig_settle(request->rig, station);
    return abort;
}

static bool serve_access(PageRequest *request) {
    const Model *model = request->station->setup.model;
    const json_t *accesses = json_object_get(request->message, "accesses");
    if (json_array_size(accesses) > PAGE_MAX_ACCESSES) return malformed(request);
    request->result = json_array();
    for (size_t i = 0; i < json_array_size(accesses); i++) {
        const json_t *access = json_array_get(accesses, i), *written = json_array_get(access, 1);
        const json_int_t address = json_integer_value(json_array_get(access, 0));
        const Object *object = dictionary_find_address(model, (uint32_t)address);
        uint8_t data[PAGE_OBJECT_BYTES + sizeof(uint64_t)] = {0};
        size_t size = 0;
        if (!object || (written && !protocol_take_bytes(written, data, PAGE_OBJECT_BYTES, &size)))
            return malformed(request);
        const uint32_t room = written ? 0 : station_object_room(request->station, object);
        const Abort abort = written                    ? write_object(request, object, data, size)
                            : room > PAGE_OBJECT_BYTES ? ABORT_OUT_OF_MEMORY
                                                       : station_read_object(request->station, object, data);
        const size_t shown = room && type_bits(object->type) ? object_size(object) : room;
        json_array_append_new(request->result, abort ? json_integer(abort) : protocol_bytes(data, shown));
        if (abort && written) break;
    }
    return true;
}

static bool serve_axis(PageRequest *request) {
    const Drive *drive = &request->station->drive;
    const Axis *axis = &drive->setup.axes[request->axis];
    const bool enabled = axis->power.state == STATE_OPERATION_ENABLED && !axis->power.local;
    request->result = json_pack("{s:f, s:b, s:b}", "units_per_rev", (double)axis->gear.units_per_rev, "master",
                                command_master_is_present(drive), "enabled", enabled);
    return true;
}

static size_t find_hold(const PageRequest *request) {
    const PageSession *session = request->session;
    size_t i = 0;
    while (i < session->hold_count &&
           (session->holds[i].drive != request->drive || session->holds[i].axis != request->axis))
        i++;
    return i;
}

static bool serve_hold(PageRequest *request) {
    PageSession *session = request->session;
    if (!session || find_hold(request) < session->hold_count) return true;
    if (session->hold_count == PAGE_MAX_HOLDS)
        return FAIL_USAGE(request->failure, "at most %d axes can be under control at once", PAGE_MAX_HOLDS);
    session->holds[session->hold_count].drive = request->drive;
    session->holds[session->hold_count++].axis = request->axis;
    return true;
}

static bool serve_release(PageRequest *request) {
    PageSession *session = request->session;
    Station *station = request->station;
    const Model *model = station->setup.model;
    const size_t hold = session ? find_hold(request) : 0;
    if (session && hold < session->hold_count) session->holds[hold] = session->holds[--session->hold_count];
    if (!station->powered) return true;

    Axis *axis = &station->drive.setup.axes[request->axis];
    /* When a master comes the firmware stops the axis by itself, and the master may have enabled it since. */
    const bool is_ours = axis->power.over_serial || !command_master_is_present(&station->drive);
    for (const PageWrite *write = page_release_writes; write->signal != SIGNAL_NONE; write++) {
        const Object *object = page_row(model, write->signal, request->axis, 0);
        if (!object || (write->signal == SIGNAL_CONTROLWORD && !is_ours)) continue;
        uint8_t data[sizeof(uint64_t)] = {0};
        put_u32(data, write->value);
        command_claim(&station->drive, object);
        (void)station_write_object(station, object, data, object_size(object));
    }
    axis->power.over_serial = false;
    rig_settle(request->rig, station);
    return true;
}

static bool serve_act(PageRequest *request) {
    Drive *drive = &request->station->drive;
    const uint32_t action = number_at(request->message, "action");
    const Abort abort = command_act(drive, action);
    rig_settle(request->rig, request->station);
    request->result = json_integer(abort);
    return true;
}

static bool serve_file(PageRequest *request) {
    Drive *drive = &request->station->drive;
    FileHandle handle = number_at(request->message, "handle");
    uint8_t data[PAGE_PIECE_BYTES];
    size_t given = 0;
    uint32_t size = 0, read = 0;
    if (!protocol_take_bytes(json_object_get(request->message, "data"), data, sizeof data, &given))
        return malformed(request);
    FileRefusal refusal = FILE_FINE;
    switch (number_at(request->message, "step")) {
    case PAGE_OPEN_READ: refusal = files_open_read(drive, data, (uint32_t)given, &handle, &size); break;
    case PAGE_OPEN_WRITE: refusal = files_open_write(drive, true, &handle); break;
    case PAGE_READ: refusal = files_read(drive, handle, data, sizeof data, &read); break;
    case PAGE_WRITE: refusal = files_write(drive, handle, data, (uint32_t)given); break;
    case PAGE_FINISH: refusal = files_finish(drive, handle); break;
    default: files_abort(drive, handle); break;
    }
    rig_settle(request->rig, request->station);
    if (refusal) return FAIL_USAGE(request->failure, "the drive refused the file: %s", file_refusal_text(refusal));
    request->result = json_pack("{s:I, s:I, s:o}", "handle", (json_int_t)handle, "size", (json_int_t)size, "data",
                                protocol_bytes(data, read));
    return true;
}

static bool serve_follow(PageRequest *request) {
    return !request->session || truth_choose(&request->session->truth, request->rig, request->station, request->axis,
                                             json_object_get(request->message, "keys"), request->failure);
}

static bool serve_truth(PageRequest *request) {
    request->result = truth_view(request->session ? request->session->truth : NULL, request->station, request->axis,
                                 number_at(request->message, "from"), number_at(request->message, "count"));
    return true;
}

enum { LOOKS = 1 << 0, OF_AXIS = 1 << 1, WHILE_OFF = 1 << 2, IN_QEMU = 1 << 3 };

typedef struct {
    const char *name;
    unsigned traits;
    bool (*serve)(PageRequest *request);
} PageCommand;

static const PageCommand commands[] = {
    {"read", LOOKS | IN_QEMU, serve_access},
    {"access", IN_QEMU, serve_access},
    {"axis", LOOKS | OF_AXIS, serve_axis},
    {"hold", LOOKS | OF_AXIS, serve_hold},
    {"release", OF_AXIS | WHILE_OFF, serve_release},
    {"act", 0, serve_act},
    {"file", 0, serve_file},
    {"follow", LOOKS | OF_AXIS, serve_follow},
    {"truth", LOOKS | OF_AXIS | IN_QEMU, serve_truth},
};

static const PageCommand *find_command(const json_t *message) {
    const char *name = json_string_value(json_object_get(message, "page"));
    for (const PageCommand *command = commands; name && command < commands + COUNT_OF(commands); command++)
        if (strcmp(command->name, name) == 0) return command;
    return NULL;
}

bool page_only_looks(const json_t *request) {
    const PageCommand *command = find_command(request);
    return command && (command->traits & LOOKS);
}

static bool perform(PageRequest *request) {
    const PageCommand *command = find_command(request->message);
    if (!command || request->drive >= request->rig->setup.count) return malformed(request);
    const Station *station = request->station = &request->rig->stations[request->drive];
    if ((command->traits & OF_AXIS) && request->axis >= station->setup.model->axis_count) return malformed(request);
    if (!station->powered && !(command->traits & WHILE_OFF))
        return FAIL(request->failure, "drive %u is off", station->setup.number);
    if (station->processor && !(command->traits & IN_QEMU))
        return FAIL_USAGE(request->failure, "with --firmware, --web reaches only the objects; for the rest, run "
                                            "`drive402 studio --serial` on the drive's Modbus port");
    return command->serve(request);
}

json_t *page_serve(Rig *rig, PageSession *session, const json_t *message, Failure *failure) {
    PageRequest request = {rig,
                           session,
                           message,
                           .drive = number_at(message, "drive"),
                           .axis = number_at(message, "axis"),
                           .failure = failure};
    if (perform(&request)) return request.result ? request.result : json_null();
    json_decref(request.result);
    return NULL;
}

void page_session_end(Rig *rig, PageSession *session) {
    for (size_t i = 0; i < session->hold_count; i++) {
        /* As a request, so that a replay stops the axis too. */
        char line[MAX_REQUEST_BYTES];
        const int length = snprintf(line, sizeof line, "{\"page\":\"release\",\"drive\":%u,\"axis\":%u}\n",
                                    session->holds[i].drive, session->holds[i].axis);
        uint64_t step_ns = 0;
        json_decref(request_serve(rig, line, (size_t)length, &step_ns));
    }
    truth_free(session->truth);
    *session = (PageSession){0};
}
