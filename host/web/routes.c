#include "host/web/routes.h"

#include "drive/base/bytes.h"
#include "host/base/clock.h"
#include "host/web/dictionary.h"
#include "host/web/jobs.h"
#include "host/web/leases.h"
#include "host/web/objects.h"
#include "host/web/parameters.h"
#include "host/web/pdos.h"
#include "host/web/scope.h"

#include <string.h>

enum { MAX_STEP_S = 60, STATUS_LIFE_NS_A_DRIVE = 500 * NS_PER_US, NUMBER_BYTES = 32 };

/* The rig's work grows with its drives, so the more it has, the longer one answer serves everyone. */
static bool serve_status(WebCall *call) {
    Web *web = call->web;
    Backend *backend = web_take_turn(web);
    if (!web->status ||
        clock_ns(CLOCK_MONOTONIC) - web->status_ns >= (backend->drive_count - 1) * STATUS_LIFE_NS_A_DRIVE) {
        json_decref(web->status);
        web->status = backend->status(backend, call->failure);
        web->status_ns = clock_ns(CLOCK_MONOTONIC);
        json_object_set_new(web->status, "link", json_string(backend->name));
    }
    call->reply = json_deep_copy(web->status);
    web_end_turn(web);
    return call->reply != NULL;
}

static bool serve_events(WebCall *call) {
    int64_t since = 0;
    if (!call_query_number(call, "since", &since)) return false;
    Backend *backend = web_take_turn(call->web);
    call->reply = backend->events(backend, (uint64_t)since, call->failure);
    web_end_turn(call->web);
    return call->reply != NULL;
}

static bool run_command(WebCall *call, const char *name, json_t *words) {
    Backend *backend = call->web->backend;
    call->reply = backend->command(backend, name, words, call->failure);
    if (!call->reply) return false;
    if (json_is_null(call->reply)) call->reply = NULL;
    return true;
}

static json_t *axis_word(const WebCall *call) {
    return json_sprintf("%u.%u", call->drive + 1, call->axis + 1);
}

static bool run_with_keys(WebCall *call, const char *name, json_t *words) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(call->body, key, value) {
        json_t *word = word_from_json(value);
        if (!word) {
            json_decref(words);
            return FAIL_USAGE(call->failure, "%.100s takes one value, and not a list or an object", key);
        }
        json_array_append_new(words, json_sprintf("%s=%s", key, json_string_value(word)));
        json_decref(word);
    }
    return run_command(call, name, words);
}

static bool serve_plant(WebCall *call) {
    return run_with_keys(call, "plant", json_pack("[o]", axis_word(call)));
}

static bool serve_bus(WebCall *call) {
    return run_with_keys(call, "bus", json_array());
}

static bool serve_power(WebCall *call) {
    const char *action = call_text(call, "power");
    if (!action) return FAIL_USAGE(call->failure, "power takes off, on or cycle");
    return run_command(call, "power", json_pack("[o, s]", json_sprintf("%u", call->drive + 1), action));
}

static bool serve_fault(WebCall *call) {
    const json_t *code = json_object_get(call->body, "code");
    if (!json_is_integer(code)) return FAIL_USAGE(call->failure, "code takes a fault's code, as a number");
    json_t *word = json_sprintf("%04llX", (unsigned long long)json_integer_value(code));
    return run_command(call, "fault", json_pack("[o, o]", axis_word(call), word));
}

static bool serve_step(WebCall *call) {
    const json_t *seconds = json_object_get(call->body, "seconds");
    if (!json_is_number(seconds) || json_number_value(seconds) < 0 || json_number_value(seconds) > MAX_STEP_S)
        return FAIL_USAGE(call->failure, "seconds takes a number from 0 to %d", MAX_STEP_S);
    if (!run_command(call, "step", json_pack("[o]", word_from_json(seconds)))) return false;
    call->reply = json_pack("{s:o}", "time_s", call->reply);
    return true;
}

static const Route routes[] = {
    {"GET", "status", serve_status},
    {"GET", "events", serve_events},
    {"GET", "drives/dictionary", serve_dictionary},
    {"GET", "drives/pdos", serve_pdos},
    {"POST", "drives/read", serve_read},
    {"POST", "drives/write", serve_write},
    {"POST", "drives/save", serve_save},
    {"POST", "drives/factory-reset", serve_factory_reset},
    {"POST", "drives/restart", serve_restart},
    {"GET", "drives/parameters", serve_export},
    {"POST", "drives/parameters", serve_import},
    {"POST", "drives/download", serve_download, ROUTE_TAKES_FILE},
    {"POST", "drives/upload", serve_upload},
    {"GET", "axes/", serve_axis_facts},
    {"POST", "axes/take", serve_take},
    {"POST", "axes/renew", serve_renew, ROUTE_UNCOUNTED},
    {"POST", "axes/release", serve_release, ROUTE_UNCOUNTED},
    {"GET", "axes/scope", serve_scope_record},
    {"POST", "axes/scope", serve_scope_command},
    {"POST", "axes/tune", serve_tune},
    {"POST", "axes/measure", serve_measure},
    {"GET", "job", serve_job},
    {"GET", "job/file", serve_job_file},
    {"POST", "job/cancel", serve_cancel},
    {"GET", "axes/plant", serve_plant, ROUTE_VIRTUAL},
    {"POST", "axes/plant", serve_plant, ROUTE_VIRTUAL},
    {"GET", "bus", serve_bus, ROUTE_VIRTUAL},
    {"POST", "bus", serve_bus, ROUTE_VIRTUAL},
    {"POST", "drives/power", serve_power, ROUTE_VIRTUAL},
    {"POST", "axes/fault", serve_fault, ROUTE_VIRTUAL},
    {"POST", "step", serve_step, ROUTE_VIRTUAL},
};

static bool find_subject(WebCall *call, const char *text, bool is_axis) {
    const Backend *backend = call->web->backend;
    char drive_text[NUMBER_BYTES];
    const char *axis_text = is_axis ? parse_pair(text, '.', drive_text, sizeof drive_text) : NULL;
    int64_t drive = 0, axis = 1;
    if (!parse_integer(axis_text ? drive_text : text, &drive) || drive < 1 || (size_t)drive > backend->drive_count)
        return FAIL_WITH(call->failure, WEB_NOT_FOUND, "there is no drive '%s'; the drives are 1 to %zu", text,
                         backend->drive_count);
    call->drive = (unsigned)drive - 1;
    call->model = backend->models[call->drive];
    if (is_axis && ((axis_text && !parse_integer(axis_text, &axis)) || axis < 1 || axis > call->model->axis_count))
        return FAIL_WITH(call->failure, WEB_NOT_FOUND, "there is no axis '%s'; that drive has %u", text,
                         call->model->axis_count);
    call->axis = (unsigned)axis - 1;
    return true;
}

/* Takes the number out of a path such as drives/3/save. */
static bool strip_subject(WebCall *call, const char *path, char *stripped, size_t room) {
    const bool is_axis = strncmp(path, "axes/", strlen("axes/")) == 0;
    if (!is_axis && strncmp(path, "drives/", strlen("drives/")) != 0) {
        (void)snprintf(stripped, room, "%s", path);
        return true;
    }
    const char *number = strchr(path, '/') + 1, *end = strchrnul(number, '/');
    char text[NUMBER_BYTES];
    (void)snprintf(text, sizeof text, "%.*s", (int)(end - number), number);
    (void)snprintf(stripped, room, "%.*s%s", (int)(number - path), path, *end ? end + 1 : end);
    return find_subject(call, text, is_axis);
}

const Route *route_find(WebCall *call, const char *method, const char *path) {
    char stripped[64];
    if (!strip_subject(call, path, stripped, sizeof stripped)) return NULL;
    failure_set(call->failure, WEB_NOT_FOUND, "there is no route /api/%.100s", path);
    for (const Route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (strcmp(route->path, stripped) != 0) continue;
        if ((route->traits & ROUTE_VIRTUAL) && !call->web->backend->command)
            failure_set(call->failure, WEB_NOT_FOUND, "/api/%.100s is only for virtual drives", path);
        else if (strcmp(route->method, method) != 0)
            failure_set(call->failure, WEB_BAD_METHOD, "/api/%.100s does not take %.20s", path, method);
        else
            return route;
    }
    return NULL;
}

bool route_serve(const Route *route, WebCall *call) {
    const bool served = route->serve(call);
    const bool changes =
        strcmp(route->method, "POST") == 0 && route->serve != serve_read && route->serve != serve_renew;
    if (changes) {
        web_take_turn(call->web);
        call->web->status_ns = 0;
        web_end_turn(call->web);
    }
    return served;
}
