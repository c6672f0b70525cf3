#include "host/web/pdos.h"

#include "drive/bus/canopen/protocol.h"
#include "drive/dictionary/pdo_map.h"

#include <stdlib.h>

/* The rows that set the PDOs up, as they were just read. */
typedef struct {
    const Model *model;
    Access *rows;
    size_t count;
} PdoRows;

static uint32_t setting(const PdoRows *setup, unsigned index, unsigned sub) {
    for (const Access *row = setup->rows; row < setup->rows + setup->count; row++)
        if (row->object->index == index && row->object->sub == sub) return access_value(row).u;
    return 0;
}

static bool is_assigned(const PdoRows *setup, uint16_t index, PdoDirection direction) {
    if (setup->model->canopen)
        return setting(setup, index, 0) && !(setting(setup, index - INDEX_PDO_TO_MAPPING, PDO_SUB_ID) & COB_INVALID);
    const unsigned assignment = PDO_ASSIGNMENTS + direction;
    for (unsigned sub = setting(setup, assignment, 0) & UINT8_MAX; sub > 0; sub--)
        if (setting(setup, assignment, sub) == index) return true;
    return false;
}

/* Each entry that has a value is added to `shown`, and its object to `values`. */
static json_t *view_pdo(const PdoRows *setup, uint16_t index, json_t *shown, Access *values) {
    const PdoDirection direction = pdo_direction_of(index);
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
        if (pdo_is_set_up(object->index) ||
            (model->canopen && pdo_is_parameter(object->index) && object->sub == PDO_SUB_ID))
            setup.rows[setup.count++].object = object;
    Access *values = calloc(setup.count + UINT8_MAX, sizeof *values);
    const bool served = ((setup.rows && values) || FAIL(call->failure, "out of memory")) &&
                        web_access(call->web, call->drive, setup.rows, setup.count, NULL, call->failure) &&
                        view_pdos(call, &setup, values);
    free(setup.rows);
    free(values);
    return served;
}
