/* docs/export.md lists the keys. They are promised: add to them, and never rename one. */
#include "host/export/describe.h"
#include "host/export/formats.h"

#include <errno.h>
#include <float.h>
#include <jansson.h>
#include <stdlib.h>

enum { FORMAT_VERSION = 1 };

/* Takes both references. NULL, for a lack of memory, passes through here and json_pack up to the root. */
static json_t *append(json_t *array, json_t *element) {
    if (json_array_append_new(array, element) == 0) return array;
    json_decref(array);
    return NULL;
}

static json_t *value_json(const Object *object, ObjectValue value) {
    if (object->type == TYPE_STRING) return json_string(object_text(object) ? object_text(object) : "");
    if (object->flags & OBJECT_WIDE) return describe_wide_default(object);
    if (object->type == TYPE_F32) return json_real(strtod(describe_number(object, value).text, NULL));
    return json_integer(describe_integer(object, value));
}

static json_t *choices_json(const Object *object) {
    json_t *choices = object_choice_count(object) ? json_array() : json_null();
    for (unsigned i = 0; i < object_choice_count(object); i++)
        choices = append(choices, json_integer(object->unit->choices[i].value));
    return choices;
}

static json_t *object_json(const Model *model, const Object *object) {
    const bool ranged = object_has_range(object);
    const unsigned flags = object->flags;
    /* clang-format off */
    return json_pack("{si si ss ss si ss so so so so ss? sb sb sb sb sb sb sb sb sb}",
        "index", object->index,
        "sub", object->sub,
        "name", object->name,
        "type", describe_type(object),
        "bytes", (int)object_size(object),
        "access", describe_access(object),
        "default", describe_has_default(object) ? value_json(object, describe_default(model, object)) : json_null(),
        "min", ranged ? value_json(object, object_range(object).min) : json_null(),
        "max", ranged ? value_json(object, object_range(object).max) : json_null(),
        "choices", choices_json(object),
        "unit", describe_unit(object),
        "plus_node_id", describe_follows_node_id(object),
        "group", flags & OBJECT_GROUP,
        "rx_mappable", flags & OBJECT_RX,
        "tx_mappable", flags & OBJECT_TX,
        "saved", flags & OBJECT_SAVED,
        "at_restart", flags & OBJECT_AT_RESTART,
        "when_disabled", flags & OBJECT_WHEN_DISABLED,
        "stored_only", object_is_stored_only(object),
        "assumed", flags & OBJECT_ASSUMED);
    /* clang-format on */
}

static json_t *pdo_json(const Model *model, const DefaultPdo *pdo) {
    json_t *entries = json_array();
    for (unsigned i = 0; i < pdo->entry_count; i++) {
        const PdoEntry entry = describe_pdo_entry(model, pdo, i);
        entries = append(entries, json_pack("{si si si}", "index", entry.index, "sub", entry.sub, "bits", entry.bits));
    }
    return json_pack("{si ss sb so}", "index", pdo->group->index, "direction",
                     pdo->direction == PDO_RECEIVE ? "rx" : "tx", "assigned", pdo->assigned, "entries", entries);
}

static json_t *fault_json(const FaultType *fault) {
    return json_pack("{sI ss ss sb sb}", "code", (json_int_t)fault->code, "name", fault->name, "reaction",
                     describe_severity(fault), "needs_restart", fault->needs_restart, "injection_only",
                     fault->cause == CAUSE_NONE);
}

static json_t *identity_json(const Model *model) {
    const Identity identity = describe_identity(model);
    return json_pack("{ss ss? sI sI sI sI}", "name", identity.device_name, "vendor", model->vendor, "vendor_id",
                     (json_int_t)identity.vendor_id, "product_code", (json_int_t)identity.product_code, "revision",
                     (json_int_t)identity.revision, "serial", (json_int_t)identity.serial);
}

json_t *export_json_tree(const Model *model) {
    json_t *objects = json_array(), *pdos = json_array(), *faults = json_array();
    for (unsigned i = 0; i < model->object_count; i++)
        objects = append(objects, object_json(model, &model->objects[i]));
    for (DefaultPdo pdo = {0}; describe_next_pdo(model, &pdo);)
        pdos = append(pdos, pdo_json(model, &pdo));
    for (unsigned i = 0; i < model->fault_count; i++)
        faults = append(faults, fault_json(&model->faults[i]));

    return json_pack("{si ss ss? si so so so so}", "format_version", FORMAT_VERSION, "model", model->name, "summary",
                     model->summary, "axis_count", model->axis_count, "identity", identity_json(model), "objects",
                     objects, "pdos", pdos, "faults", faults);
}

bool export_json(const Model *model, FILE *out) {
    json_t *root = export_json_tree(model);
    if (!root) errno = ENOMEM;
    const bool written = root && json_dumpf(root, out, JSON_INDENT(2) | JSON_REAL_PRECISION(FLT_DECIMAL_DIG)) == 0 &&
                         fputc('\n', out) != EOF;
    json_decref(root);
    return written;
}
