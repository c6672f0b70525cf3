#include "host/control/requests.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "host/control/views.h"
#include "host/import/wide_text.h"
#include "host/inject/bus_keys.h"
#include "host/report/words.h"
#include "host/run/bench.h"
#include "host/run/names.h"
#include "sim/rig/processor.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_STEP_S = 24 * 60 * 60 };

typedef struct {
    Rig *rig;
    const char *arguments[MAX_REQUEST_ARGUMENTS];
    size_t argument_count;
    bool rehearsal;   /* refuse only what the drive would refuse in any state */
    Station *station; /* that the first argument names, and its axis from 0 */
    unsigned axis;

    json_t *result; /* NULL for nothing to tell */
    json_t *note;
    uint64_t step_ns;
    Failure failure;
} ControlRequest;

static bool find_station(ControlRequest *request, const char *text) {
    int64_t number = 0;
    const size_t count = request->rig->setup.count;
    if (parse_integer(text, &number) && number >= 1 && (size_t)number <= count) {
        request->station = &request->rig->stations[number - 1];
        return true;
    }
    if (count == 1) return FAIL_USAGE(&request->failure, "there is no drive '%.100s'; the only drive is 1", text);
    return FAIL_USAGE(&request->failure, "there is no drive '%.100s'; the drives are 1 to %zu", text, count);
}

static bool find_drive(ControlRequest *request) {
    return find_station(request, request->arguments[0]);
}

static bool find_axis(ControlRequest *request) {
    char drive[128];
    const char *axis = parse_pair(request->arguments[0], '.', drive, sizeof drive);
    if (!axis)
        return find_drive(request) &&
               (request->station->setup.model->axis_count > 0 ||
                FAIL_USAGE(&request->failure, "device %.100s is no drive, and has no axis", request->arguments[0]));
    if (!find_station(request, drive)) return false;
    int64_t number = 0;
    const unsigned count = request->station->setup.model->axis_count;
    if (!parse_integer(axis, &number) || number < 1 || number > count)
        return FAIL_USAGE(&request->failure, "there is no axis '%.100s'; drive %s has %u", request->arguments[0], drive,
                          count);
    request->axis = (unsigned)number - 1;
    return true;
}

static bool has_power(ControlRequest *request) {
    const unsigned number = request->station->setup.number;
    return request->station->powered ||
           FAIL_USAGE(&request->failure, "drive %u is off; switch it on with: drive402 power %u on", number, number);
}

static const Object *find_object(ControlRequest *request) {
    if (!find_drive(request) || !has_power(request)) return NULL;
    const Model *model = request->station->setup.model;
    const Object *object = name_object(model, request->arguments[1], &request->failure);
    /* A constant such as the vendor id is bound to nothing either, but no one expects it to act. */
    if (object && object_is_stored_only(object) && (object->flags & OBJECT_WRITE))
        request->note = json_sprintf("%s is stored-only: it keeps its value, and nothing acts on it",
                                     words_for_object(model, object->index, object->sub).text);
    return object;
}

static bool serve_status(ControlRequest *request) {
    request->result = view_status(request->rig);
    return true;
}

static bool serve_events(ControlRequest *request) {
    int64_t since = 0;
    if (request->argument_count && (!parse_integer(request->arguments[0], &since) || since < 0))
        return FAIL_USAGE(&request->failure, "events takes 0, or the 'next' of an earlier reply, not '%.100s'",
                          request->arguments[0]);
    if (request->argument_count > 1) {
        if (strcmp(request->arguments[1], "final") != 0)
            return FAIL_USAGE(&request->failure, "after its number, events takes only 'final', not '%.100s'",
                              request->arguments[1]);
        log_finish(bench_log(request->rig));
    }
    request->result = recent_json(log_recent(bench_log(request->rig)), (uint64_t)since);
    return true;
}

static bool serve_get(ControlRequest *request) {
    const Object *object = find_object(request);
    if (!object) return false;
    const uint32_t size = station_object_room(request->station, object);
    uint8_t *data = calloc(size + sizeof(uint64_t), 1);
    if (!data) return FAIL(&request->failure, "out of memory");
    const Abort abort = station_read_object(request->station, object, data);
    const bool is_bytes = type_bits(object->type) == 0 && object->type != TYPE_STRING;
    if (abort == ABORT_NONE) request->result = is_bytes ? wide_json(object, data, size) : view_value(object, data);
    free(data);
    return abort == ABORT_NONE || name_refusal(request->station->setup.model, object, abort, &request->failure);
}

static bool serve_set(ControlRequest *request) {
    const Object *object = find_object(request);
    if (!object) return false;
    const Model *model = request->station->setup.model;
    const char *text = request->arguments[2];
    if (!(object->flags & (OBJECT_WRITE | OBJECT_SETTABLE)))
        return name_refusal(model, object, ABORT_READ_ONLY, &request->failure);
    ObjectValue value = {0};
    uint8_t data[SDO_MAX_BYTES];
    uint32_t size = object_size(object);
    if (object->flags & OBJECT_WIDE) {
        if (!wide_parse(object, text, data, &size, &request->failure)) return false;
    } else {
        if (!name_value(model, object, text, &value, &request->failure)) return false;
        put_u64(data, (uint64_t)(object_is_signed(object) ? (int64_t)value.i : (int64_t)value.u));
    }
    const Abort abort = request->rehearsal ? object_check_value(object, value)
                        : object->flags & OBJECT_SETTABLE
                            ? dictionary_write_anyway(&request->station->drive, object, data, size)
                            : station_write_object(request->station, object, data, size);
    if (abort != ABORT_NONE) return name_refusal(model, object, abort, &request->failure);
    if (!request->note && (object->flags & OBJECT_AT_RESTART))
        request->note = json_sprintf("%s acts only after a save and a restart",
                                     words_for_object(model, object->index, object->sub).text);
    rig_settle(request->rig, request->station);
    return true;
}

static bool serve_plant(ControlRequest *request) {
    if (!find_axis(request)) return false;
    Plant *plant = &request->station->plants[request->axis];
    if (!set_plant_keys(plant, request->arguments + 1, request->argument_count - 1, &request->failure)) return false;
    request->result = view_plant(plant);
    return true;
}

static bool serve_bus(ControlRequest *request) {
    if (!bus_keys_set(request->rig, request->arguments, request->argument_count, &request->failure)) return false;
    request->result = bus_keys_view(request->rig);
    return true;
}

static void switch_power(ControlRequest *request, bool on) {
    if (request->station->powered == on) return;
    log_say(bench_log(request->rig), request->station, LEVEL_INFO, "power", "power %s", on ? "on" : "off");
    rig_power(request->rig, request->station, on);
    if (on) log_power_up(bench_log(request->rig), request->station);
}

static bool serve_power(ControlRequest *request) {
    static const struct {
        const char *name;
        bool off, on;
    } actions[] = {{"off", true, false}, {"on", false, true}, {"cycle", true, true}};
    if (!find_drive(request)) return false;
    Suggestion suggestion = {.typed = request->arguments[1]};
    for (size_t i = 0; i < COUNT_OF(actions); i++) {
        suggestion_offer(&suggestion, actions[i].name);
        if (strcmp(actions[i].name, suggestion.typed) != 0) continue;
        if (actions[i].off) switch_power(request, false);
        if (actions[i].on) switch_power(request, true);
        return true;
    }
    return suggestion_fail(&suggestion, "power action", &request->failure);
}

static bool serve_fault(ControlRequest *request) {
    if (!find_axis(request) || !has_power(request)) return false;
    uint32_t code = 0;
    if (parse_hex(request->arguments[1], &code) && station_inject_fault(request->station, request->axis, code)) {
        rig_settle(request->rig, request->station);
        return true;
    }
    const Model *model = request->station->setup.model;
    failure_set(&request->failure, EXIT_USAGE, "%s has no fault '%.100s'; its codes are, in hexadecimal:", model->name,
                request->arguments[1]);
    for (unsigned i = 0; i < model->fault_count; i++)
        failure_append(&request->failure, " %04X", model->faults[i].code);
    return false;
}

static bool serve_step(ControlRequest *request) {
    if (!request->rig->setup.lockstep)
        return FAIL_USAGE(&request->failure,
                          "step needs drives that run with --clock lockstep; these follow the real clock");
    uint64_t step_ns = 0;
    if (!parse_duration(request->arguments[0], &step_ns) || step_ns > (uint64_t)MAX_STEP_S * NS_PER_S)
        return FAIL_USAGE(&request->failure, "step takes 0 to %d seconds, such as 0.5 or 20ms, not '%.100s'",
                          MAX_STEP_S, request->arguments[0]);
    request->step_ns = step_ns;
    request->result = step_ns ? NULL : view_time(request->rig);
    return true;
}

typedef struct {
    const char *name;
    size_t fewest_arguments, most_arguments;
    bool (*serve)(ControlRequest *request);
    /* With this many arguments or more, it changes the rig. 0 if it never does, or only moves time on. */
    size_t arguments_to_change;
} ControlCommand;

static const ControlCommand commands[] = {
    {"status", 0, 0, serve_status},
    {"get", 2, 2, serve_get},
    {"set", 3, 3, serve_set, 3},
    {"plant", 1, MAX_REQUEST_ARGUMENTS, serve_plant, 2},
    {"power", 2, 2, serve_power, 2},
    {"fault", 2, 2, serve_fault, 2},
    {"step", 1, 1, serve_step},
    {"events", 0, 2, serve_events},
    {"bus", 0, MAX_REQUEST_ARGUMENTS, serve_bus, 1},
};

static const ControlCommand *find_command(const char *name) {
    for (const ControlCommand *command = commands; command < commands + COUNT_OF(commands); command++)
        if (strcmp(command->name, name) == 0) return command;
    return NULL;
}

bool request_can_change_rig(const char *name) {
    const ControlCommand *command = find_command(name);
    return command && command->arguments_to_change;
}

static bool changes_rig(const json_t *message) {
    if (json_object_get(message, "page")) return !page_only_looks(message);
    const char *name = json_string_value(json_object_get(message, "command"));
    return name && request_can_change_rig(name) &&
           json_array_size(json_object_get(message, "arguments")) >= find_command(name)->arguments_to_change;
}

static bool perform(ControlRequest *request, const char *name) {
    const ControlCommand *command = find_command(name);
    if (!command) {
        Suggestion suggestion = {.typed = name};
        for (size_t i = 0; i < COUNT_OF(commands); i++)
            suggestion_offer(&suggestion, commands[i].name);
        return suggestion_fail(&suggestion, "command", &request->failure);
    }
    if (request->argument_count < command->fewest_arguments || request->argument_count > command->most_arguments)
        return FAIL_USAGE(&request->failure, "wrong number of arguments for %s", name);
    return command->serve(request);
}

static bool dispatch(ControlRequest *request, const json_t *message) {
    const char *command = json_string_value(json_object_get(message, "command"));
    const json_t *arguments = json_object_get(message, "arguments");
    request->argument_count = json_array_size(arguments);
    if (request->argument_count > MAX_REQUEST_ARGUMENTS)
        return FAIL_USAGE(&request->failure, "a request may have at most %d arguments", MAX_REQUEST_ARGUMENTS);
    bool well_formed = command && json_is_array(arguments);
    for (size_t i = 0; well_formed && i < request->argument_count; i++) {
        request->arguments[i] = json_string_value(json_array_get(arguments, i));
        well_formed = request->arguments[i] != NULL;
    }
    if (!well_formed)
        return FAIL_USAGE(&request->failure,
                          "a request is one line of JSON with a command, and a list of strings as its arguments");

    return perform(request, command);
}

json_t *request_refusal(const Failure *failure) {
    return json_pack("{s:o, s:i}", "error", protocol_text(failure->message), "status", failure->status);
}

json_t *request_step_done(const Rig *rig) {
    return json_pack("{s:o}", "result", view_time(rig));
}

json_t *request_serve(Rig *rig, const char *line, size_t length, uint64_t *step_ns) {
    return request_serve_session(rig, NULL, line, length, step_ns);
}

json_t *request_serve_session(Rig *rig, PageSession *session, const char *line, size_t length, uint64_t *step_ns) {
    ControlRequest request = {.rig = rig};
    json_t *message = json_loadb(line, length, 0, NULL);
    /* A step is tapped as the rig takes it, since it comes in slices and may be broken off. */
    if (changes_rig(message)) rig_tap(rig, (Tapped){TAP_REQUEST, line, length});
    const bool is_for_page = json_object_get(message, "page") != NULL;
    if (is_for_page) request.result = page_serve(rig, session, message, &request.failure);
    const bool served = is_for_page ? request.result != NULL : dispatch(&request, message);
    json_decref(message);
    *step_ns = request.step_ns;
    if (!served) {
        json_decref(request.note);
        return request_refusal(&request.failure);
    }
    return *step_ns ? NULL : json_pack("{s:o?, s:o*}", "result", request.result, "note", request.note);
}

bool request_perform(Rig *rig, const char *const *words, size_t count, bool rehearsal, Failure *failure) {
    ControlRequest request = {.rig = rig, .argument_count = count - 1, .rehearsal = rehearsal};
    if (request.argument_count > MAX_REQUEST_ARGUMENTS)
        return FAIL_USAGE(failure, "a command may have at most %d arguments", MAX_REQUEST_ARGUMENTS);
    for (size_t i = 1; i < count; i++)
        request.arguments[i - 1] = words[i];
    const bool performed = perform(&request, words[0]);
    json_decref(request.result);
    json_decref(request.note);
    if (!performed) *failure = request.failure;
    return performed;
}
