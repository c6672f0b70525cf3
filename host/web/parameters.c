#include "host/web/parameters.h"

#include "drive/dictionary/pdo_map.h"
#include "host/web/objects.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SET_FORMAT "drive402-parameters"
enum { SET_VERSION = 1 };

/* Mappings and COB-IDs are the master's, and can be written only in a sequence of their own. */
static bool is_parameter(const Model *model, const Object *object) {
    const unsigned wanted = OBJECT_READ | OBJECT_WRITE | OBJECT_SAVED;
    return (object->flags & wanted) == wanted && !pdo_is_set_up(object->index) && object->signal != SIGNAL_COB_ID &&
           !web_needs_control(model, object);
}

bool serve_export(WebCall *call) {
    const Model *model = call->model;
    Access *accesses = calloc(model->object_count + 1U, sizeof *accesses);
    if (!accesses) return FAIL(call->failure, "out of memory");
    size_t count = 0;
    for (const Object *object = model->objects; object < model->objects + model->object_count; object++)
        if (is_parameter(model, object)) accesses[count++].object = object;
    const bool read = web_access(call->web, call->drive, accesses, count, NULL, call->failure);
    json_t *values = json_object();
    for (const Access *access = accesses; read && access < accesses + count; access++) {
        json_t *address = address_json(access->object);
        if (!access->abort) json_object_set_new(values, json_string_value(address), access_json(access));
        json_decref(address);
    }
    free(accesses);
    call->reply = json_pack("{s:s, s:i, s:s, s:o}", "format", SET_FORMAT, "version", SET_VERSION, "model", model->name,
                            "values", values);
    return read;
}

static bool check_heading(const WebCall *call) {
    const char *format = call_text(call, "format"), *model = call_text(call, "model");
    const double version = json_number_value(json_object_get(call->body, "version"));
    if (!format || strcmp(format, SET_FORMAT) != 0 || version < 1 || !model)
        return FAIL_USAGE(call->failure,
                          "this is no parameter set: it lacks the format " SET_FORMAT ", a version or a model");
    if (version > SET_VERSION)
        return FAIL_USAGE(call->failure, "this parameter set has version %g, and this drive402 knows up to %d", version,
                          SET_VERSION);
    if (strcasecmp(model, call->model->name) != 0)
        return FAIL_USAGE(call->failure, "this parameter set is for %.100s, and drive %u is %s", model, call->drive + 1,
                          call->model->name);
    return json_is_object(json_object_get(call->body, "values")) ||
           FAIL_USAGE(call->failure, "this parameter set has no values");
}

typedef struct {
    WebCall *call;
    Access *before, *after;
    size_t count;
    json_t *refused;
} Import;

static void take_values(Import *import, json_t *values) {
    const Model *model = import->call->model;
    const char *address = NULL;
    json_t *value = NULL;
    json_object_foreach(values, address, value) {
        const Object *object = NULL;
        if (!find_object(model, address, &object, import->refused)) continue;
        if (!is_parameter(model, object))
            add_refusal(import->refused, model, object, ABORT_UNSUPPORTED_ACCESS);
        else if (prepare_write(model, object, value, &import->after[import->count], import->refused))
            import->before[import->count++].object = object;
    }
}

/* Keeps only the values that differ, and lists them. */
static json_t *find_changes(Import *import) {
    json_t *changes = json_array();
    size_t kept = 0;
    for (size_t i = 0; i < import->count; i++) {
        const Access *before = &import->before[i], *after = &import->after[i];
        const Object *object = before->object;
        if (!before->abort && memcmp(before->data, after->data, sizeof before->data) == 0) continue;
        const Abort abort = before->abort || (object->flags & OBJECT_WIDE)
                                ? before->abort
                                : object_check_value(object, access_value(after));
        if (abort) {
            add_refusal(import->refused, import->call->model, object, abort);
            continue;
        }
        json_array_append_new(changes, json_pack("{s:o, s:o, s:o, s:o}", "object", address_json(object), "name",
                                                 protocol_text(object->name), "before", access_json(before), "after",
                                                 access_json(after)));
        import->before[kept] = *before;
        import->after[kept++] = *after;
    }
    import->count = kept;
    return changes;
}

/* One value may be taken only after another, so those that were refused are tried again while that helps. */
static bool write_each(const Import *import, Access *accesses, bool *all_taken) {
    const WebCall *call = import->call;
    size_t left = import->count;
    for (size_t round = 0, before = left + 1; left && left < before; round++) {
        before = left;
        for (Access *access = accesses; access < accesses + import->count; access++) {
            if (round && !access->abort) continue;
            access->writing = true;
            if (!web_access(call->web, call->drive, access, 1, NULL, call->failure)) return false;
            left -= !access->abort;
        }
    }
    *all_taken = left == 0;
    return true;
}

static bool apply(Import *import, bool *applied) {
    bool restored = false;
    if (!write_each(import, import->after, applied)) {
        failure_append(import->call->failure, ". Part of the set may have been written, but nothing was saved");
        return false;
    }
    if (*applied) return true;
    size_t written = 0;
    for (size_t i = 0; i < import->count; i++)
        if (import->after[i].abort)
            add_refusal(import->refused, import->call->model, import->after[i].object, import->after[i].abort);
        else
            import->before[written++] = import->before[i];
    import->count = written;
    return write_each(import, import->before, &restored) &&
           (restored || FAIL_WITH(import->call->failure, WEB_REFUSED,
                                  "the drive refused part of the set, and then its old values; nothing was saved"));
}

static bool import_set(Import *import, bool preview) {
    WebCall *call = import->call;
    bool applied = false;
    call->reply = json_pack("{s:o}", "refused", import->refused = json_array());
    take_values(import, json_object_get(call->body, "values"));
    if (!web_access(call->web, call->drive, import->before, import->count, NULL, call->failure)) return false;
    json_object_set_new(call->reply, "changes", find_changes(import));
    if (!preview && !json_array_size(import->refused) && !apply(import, &applied)) return false;
    json_object_set_new(call->reply, "applied", json_boolean(applied));
    return true;
}

bool serve_import(WebCall *call) {
    int64_t preview = 0;
    if (!call_query_number(call, "preview", &preview) || !check_heading(call)) return false;
    const size_t count = json_object_size(json_object_get(call->body, "values"));
    Import import = {call, make_accesses(count, call->failure), make_accesses(count, call->failure)};
    const bool served = import.before && import.after && import_set(&import, preview != 0);
    free(import.before);
    free(import.after);
    return served;
}
