#include "host/web/objects.h"

#include "drive/dictionary/dictionary.h"
#include "host/base/parse.h"
#include "host/import/wide_text.h"
#include "host/report/words.h"
#include "host/run/names.h"

#include <stdlib.h>

static bool refuse(json_t *refused, json_t *address, Abort abort, const Failure *failure) {
    json_array_append_new(refused, json_pack("{s:o, s:I, s:o}", "object", address, "abort", (json_int_t)abort, "error",
                                             protocol_text(failure->message)));
    return false;
}

void add_refusal(json_t *refused, const Model *model, const Object *object, Abort abort) {
    Failure failure;
    name_refusal(model, object, abort, &failure);
    refuse(refused, address_json(object), abort, &failure);
}

bool find_object(const Model *model, const char *address, const Object **object, json_t *refused) {
    uint16_t index = 0;
    uint8_t sub = 0;
    const Abort abort =
        parse_object_address(address, &index, &sub) ? dictionary_lookup(model, index, sub, object) : ABORT_NO_OBJECT;
    if (abort == ABORT_NONE) return true;
    Failure failure;
    failure_set(&failure, EXIT_USAGE, "%s has no object '%.100s'", model->name, address);
    return refuse(refused, protocol_text(address), abort, &failure);
}

static bool parse_value(const Model *model, const char *text, Access *access, Failure *failure) {
    const Object *object = access->object;
    ObjectValue value = {0};
    uint32_t size = object_size(object);
    if (size > PAGE_OBJECT_BYTES) return name_refusal(model, object, ABORT_OUT_OF_MEMORY, failure);
    if (object->flags & OBJECT_WIDE) {
        if (!wide_parse(object, text, access->data, &size, failure)) return false;
        access->size = size;
        return true;
    }
    if (!name_value(model, object, text, &value, failure)) return false;
    *access = access_to_write(object, value);
    return true;
}

bool prepare_write(const Model *model, const Object *object, const json_t *value, Access *access, json_t *refused) {
    if (!(object->flags & OBJECT_WRITE)) {
        add_refusal(refused, model, object, ABORT_READ_ONLY);
        return false;
    }
    Failure failure;
    json_t *word = json_is_boolean(value) ? json_string(json_is_true(value) ? "1" : "0") : word_from_json(value);
    *access = (Access){object, true};
    const bool parsed = word && !json_is_null(value) ? parse_value(model, json_string_value(word), access, &failure)
                                                     : FAIL_USAGE(&failure, "a value is a number or a string");
    json_decref(word);
    return parsed || refuse(refused, address_json(object), ABORT_VALUE, &failure);
}

Access *make_accesses(size_t count, Failure *failure) {
    Access *accesses = count <= MAX_WEB_OBJECTS ? calloc(count + 1, sizeof *accesses) : NULL;
    if (!accesses) failure_set(failure, WEB_TOO_LARGE, "a request may name at most %d objects", MAX_WEB_OBJECTS);
    return accesses;
}

static bool read_list(WebCall *call, const json_t *list, Access *accesses) {
    json_t *values = json_array(), *refused = json_array();
    call->reply = json_pack("{s:o, s:o}", "values", values, "refused", refused);
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const char *address = json_string_value(json_array_get(list, i));
        if (!address) return FAIL_USAGE(call->failure, "an object is named by a string, such as \"6099:01\"");
        const bool found = find_object(call->model, address, &accesses[count].object, refused);
        json_array_append_new(values, found ? json_true() : json_null());
        count += found;
    }
    if (!web_access(call->web, call->drive, accesses, count, NULL, call->failure)) return false;
    for (size_t i = 0; i < json_array_size(values); i++) {
        if (json_is_null(json_array_get(values, i))) continue;
        if (accesses->abort) add_refusal(refused, call->model, accesses->object, accesses->abort);
        json_array_set_new(values, i, access_json(accesses++));
    }
    return true;
}

static bool write_list(WebCall *call, const json_t *list, Access *accesses) {
    for (size_t i = 0; i < json_array_size(list); i++)
        if (json_array_size(json_array_get(list, i)) != 2 ||
            !json_is_string(json_array_get(json_array_get(list, i), 0)))
            return FAIL_USAGE(call->failure, "a write is an object and a value, such as [\"6099:01\", 5000]");
    json_t *refused = json_array();
    call->reply = json_pack("{s:o}", "refused", refused);
    size_t count = 0, written = 0;
    for (const Object *object = NULL; count < json_array_size(list); count++) {
        const json_t *pair = json_array_get(list, count);
        if (!find_object(call->model, json_string_value(json_array_get(pair, 0)), &object, refused) ||
            !prepare_write(call->model, object, json_array_get(pair, 1), &accesses[count], refused))
            break;
    }
    if (!web_access(call->web, call->drive, accesses, count, call_text(call, "lease"), call->failure)) return false;
    while (written < count && !accesses[written].abort)
        written++;
    if (written < count) {
        json_array_clear(refused);
        add_refusal(refused, call->model, accesses[written].object, accesses[written].abort);
    }
    json_object_set_new(call->reply, "written", json_integer((json_int_t)written));
    return true;
}

static bool serve_list(WebCall *call, const char *key, bool (*serve)(WebCall *, const json_t *, Access *)) {
    const json_t *list = json_object_get(call->body, key);
    if (!json_is_array(list)) return FAIL_USAGE(call->failure, "the body needs a list named \"%s\"", key);
    Access *accesses = make_accesses(json_array_size(list), call->failure);
    const bool served = accesses && serve(call, list, accesses);
    free(accesses);
    return served;
}

bool serve_read(WebCall *call) {
    return serve_list(call, "objects", read_list);
}

bool serve_write(WebCall *call) {
    return serve_list(call, "writes", write_list);
}

static bool act(WebCall *call, ModbusAction action) {
    Abort abort = ABORT_NONE;
    Backend *backend = web_take_turn(call->web);
    const bool answered = backend->act(backend, call->drive, action, &abort, call->failure);
    web_end_turn(call->web);
    if (!answered || !abort) return web_outcome(answered, call->failure);
    const char *reason = abort == ABORT_DEVICE_STATE    ? "its motor is driven; disable it first"
                         : abort == ABORT_LOCAL_CONTROL ? "a master is exchanging process data with it"
                                                        : words_for_abort(abort);
    return FAIL_WITH(call->failure, WEB_REFUSED, "drive %u refused with abort 0x%08X: %s", call->drive + 1, abort,
                     reason);
}

bool serve_save(WebCall *call) {
    return act(call, MODBUS_SAVE);
}

bool serve_factory_reset(WebCall *call) {
    return act(call, MODBUS_FORGET);
}

bool serve_restart(WebCall *call) {
    return act(call, MODBUS_RESTART);
}
