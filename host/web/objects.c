#include "host/web/objects.h"

#include "drive/dictionary/dictionary.h"
#include "drive/dictionary/pdo_map.h"
#include "host/base/parse.h"
#include "host/import/wide_text.h"
#include "host/report/words.h"
#include "host/run/names.h"

#include <stdlib.h>

enum { PDO_SETTINGS_BELOW_MAPPING = 0x200 };
#define COB_ID_UNUSED 0x80000000U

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

/* The rows that set the PDOs up, as they were just read. */
typedef struct {
    const Model *model;
    Access *rows;
    size_t count;
} PdoRows;

static bool is_cob_id(const Model *model, const Object *object) {
    const uint16_t mapping = (uint16_t)(object->index + PDO_SETTINGS_BELOW_MAPPING);
    return model->canopen && object->sub == 1 &&
           (pdo_is_mapping(mapping, PDO_RECEIVE) || pdo_is_mapping(mapping, PDO_TRANSMIT));
}

static uint32_t setting(const PdoRows *setup, unsigned index, unsigned sub) {
    for (const Access *row = setup->rows; row < setup->rows + setup->count; row++)
        if (row->object->index == index && row->object->sub == sub) return access_value(row).u;
    return 0;
}

static bool is_assigned(const PdoRows *setup, uint16_t index, PdoDirection direction) {
    if (setup->model->canopen)
        return setting(setup, index, 0) && !(setting(setup, index - PDO_SETTINGS_BELOW_MAPPING, 1) & COB_ID_UNUSED);
    const unsigned assignment = PDO_ASSIGNMENTS + direction;
    for (unsigned sub = setting(setup, assignment, 0) & UINT8_MAX; sub > 0; sub--)
        if (setting(setup, assignment, sub) == index) return true;
    return false;
}

/* Each entry that has a value is added to `shown`, and its object to `values`. */
static json_t *view_pdo(const PdoRows *setup, uint16_t index, json_t *shown, Access *values) {
    const PdoDirection direction = pdo_is_mapping(index, PDO_RECEIVE) ? PDO_RECEIVE : PDO_TRANSMIT;
    json_t *entries = json_array();
    for (unsigned sub = 1, count = setting(setup, index, 0) & UINT8_MAX; sub <= count; sub++) {
        const PdoEntry entry = pdo_entry(setting(setup, index, sub));
        const Object *object = dictionary_find(setup->model, entry.index, entry.sub);
        json_t *view =
            json_pack("{s:i, s:i, s:i, s:n}", "index", entry.index, "sub", entry.sub, "bits", entry.bits, "value");
        json_array_append_new(entries, view);
        if (!object || !(object->flags & OBJECT_READ)) continue;
        values[json_array_size(shown)].object = object;
        json_array_append(shown, view);
    }
    return json_pack("{s:i, s:s, s:b, s:o}", "index", index, "direction", direction == PDO_RECEIVE ? "rx" : "tx",
                     "assigned", is_assigned(setup, index, direction), "entries", entries);
}

static bool view_pdos(WebCall *call, const PdoRows *setup, Access *values) {
    json_t *pdos = json_array(), *shown = json_array();
    call->reply = json_pack("{s:o}", "pdos", pdos);
    for (const Access *row = setup->rows; row < setup->rows + setup->count; row++)
        if (row->object->sub == 0 && !pdo_is_assignment(row->object->index) && json_array_size(shown) < setup->count)
            json_array_append_new(pdos, view_pdo(setup, row->object->index, shown, values));
    const bool read = web_access(call->web, call->drive, values, json_array_size(shown), NULL, call->failure);
    for (size_t i = 0; read && i < json_array_size(shown); i++)
        json_object_set_new(json_array_get(shown, i), "value", access_json(&values[i]));
    json_decref(shown);
    return read;
}

bool serve_pdos(WebCall *call) {
    const Model *model = call->model;
    PdoRows setup = {model, calloc(model->object_count + 1U, sizeof(Access))};
    for (const Object *object = model->objects; setup.rows && object < model->objects + model->object_count; object++)
        if (pdo_is_set_up(object->index) || is_cob_id(model, object)) setup.rows[setup.count++].object = object;
    Access *values = calloc(setup.count + UINT8_MAX, sizeof *values);
    const bool served = ((setup.rows && values) || FAIL(call->failure, "out of memory")) &&
                        web_access(call->web, call->drive, setup.rows, setup.count, NULL, call->failure) &&
                        view_pdos(call, &setup, values);
    free(setup.rows);
    free(values);
    return served;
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
