#include "host/export/describe.h"

#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/bus/canopen/traits.h"
#include "drive/bus/link.h"
#include "drive/bus/modbus/map.h"
#include "drive/dictionary/indexes.h"
#include "drive/dictionary/signal.h"
#include "host/import/wide_text.h"
#include "sim/sii.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

Identity describe_identity(const Model *model) {
    const Object *name = dictionary_find(model, DEVICE_NAME_INDEX, 0);
    return (Identity){
        .vendor_id = model_initial(model, IDENTITY_INDEX, 1),
        .product_code = model_initial(model, IDENTITY_INDEX, 2),
        .revision = model_initial(model, IDENTITY_INDEX, 3),
        .serial = model_initial(model, IDENTITY_INDEX, 4),
        .device_name = name && name->type == TYPE_STRING && object_text(name) ? object_text(name) : model->name,
    };
}

const char *describe_type(const Object *object) {
    static const char *const names[] = {
        [TYPE_BOOL] = "BOOL",
        [TYPE_I8] = "I8",
        [TYPE_I16] = "I16",
        [TYPE_I32] = "I32",
        [TYPE_I64] = "I64",
        [TYPE_U8] = "U8",
        [TYPE_U16] = "U16",
        [TYPE_U32] = "U32",
        [TYPE_U64] = "U64",
        [TYPE_F32] = "F32",
        [TYPE_STRING] = "STRING",
        [TYPE_F64] = "F64",
        [TYPE_I24] = "I24",
        [TYPE_I40] = "I40",
        [TYPE_I48] = "I48",
        [TYPE_I56] = "I56",
        [TYPE_U24] = "U24",
        [TYPE_U40] = "U40",
        [TYPE_U48] = "U48",
        [TYPE_U56] = "U56",
        [TYPE_OCTETS] = "OCTETS",
        [TYPE_UNICODE] = "UNICODE",
        [TYPE_DOMAIN] = "DOMAIN",
        [TYPE_BIT1] = "BIT1",
        "BIT2",
        "BIT3",
        "BIT4",
        "BIT5",
        "BIT6",
        "BIT7",
        "BIT8",
    };
    return names[object->type];
}

const char *describe_access(const Object *object) {
    if (!(object->flags & OBJECT_WRITE)) return "ro";
    return object->flags & OBJECT_READ ? "rw" : "wo";
}

const char *describe_mapping(const Object *object) {
    if (object->flags & OBJECT_RX) return object->flags & OBJECT_TX ? "rx/tx" : "rx";
    return object->flags & OBJECT_TX ? "tx" : NULL;
}

const char *describe_severity(const FaultType *fault) {
    static const char *const names[] = {[FAULT_COAST] = "coast", [FAULT_STOP] = "stop", [FAULT_WARNING] = "warning"};
    return names[fault->severity];
}

const char *describe_unit(const Object *object) {
    const char *symbol = object->unit ? object->unit->symbol : NULL;
    return symbol && *symbol ? symbol : NULL;
}

bool describe_has_default(const Object *object) {
    if (object->flags & OBJECT_NO_DEFAULT) return false;
    return object->type == TYPE_STRING || ((object->flags & OBJECT_READ) && !object_is_measured(object));
}

bool describe_takes_drive_number(const Model *model, const Object *object) {
    const uint32_t address = object_address(object);
    const bool node_id =
        model->canopen && address == model->canopen->node_id_address && object_range(object).min.u != 0;
    return object->initial.u == 0 && (node_id || (model->modbus && address == model->modbus->unit_object));
}

ObjectValue describe_default(const Model *model, const Object *object) {
    return describe_takes_drive_number(model, object) ? (ObjectValue){1} : object->initial;
}

bool describe_follows_node_id(const Object *object) {
    return object->signal == SIGNAL_COB_ID && cob_id_follows_node(object->initial.u);
}

int64_t describe_integer(const Object *object, ObjectValue value) {
    if (object->signal == SIGNAL_COB_ID) return cob_id_for_node(value.u, 0);
    return object_is_signed(object) ? (int64_t)value.i : (int64_t)value.u;
}

NumberText describe_number(const Object *object, ObjectValue value) {
    NumberText number;
    if (object->type != TYPE_F32) {
        snprintf(number.text, sizeof number.text, "%" PRId64, describe_integer(object, value));
        return number;
    }
    for (int digits = FLT_DIG; digits <= FLT_DECIMAL_DIG; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, (double)value.f);
        if (strtof(number.text, NULL) == value.f) break;
    }
    return number;
}

json_t *describe_wide_default(const Object *object) {
    const uint8_t *data = (const uint8_t *)object_text(object);
    return wide_json(object, data, get_u16(data + wide_length_at(object)));
}

void describe_put_wide_default(const Object *object, FILE *out) {
    json_t *value = describe_wide_default(object);
    if (json_is_string(value))
        fputs(json_string_value(value), out);
    else
        json_dumpf(value, out, JSON_ENCODE_ANY);
    json_decref(value);
}

static bool is_in_use(const Model *model, uint16_t mapping, PdoDirection direction) {
    if (!model->canopen) return pdo_assigned_at_power_up(model, mapping, direction);
    return !(model_initial(model, mapping - INDEX_PDO_TO_MAPPING, PDO_SUB_ID) & COB_INVALID);
}

bool describe_next_pdo(const Model *model, DefaultPdo *pdo) {
    const Object *end = model->objects + model->object_count;
    for (const Object *row = pdo->group ? pdo->group + 1 : model->objects; row < end; row++) {
        if (row->sub != 0 || !pdo_is_any_mapping(row->index)) continue;
        const PdoDirection direction = pdo_direction_of(row->index);
        *pdo = (DefaultPdo){row, direction, is_in_use(model, row->index, direction), (uint8_t)row->initial.u};
        return true;
    }
    return false;
}

PdoEntry describe_pdo_entry(const Model *model, const DefaultPdo *pdo, unsigned position) {
    return pdo_entry(model_initial(model, pdo->group->index, position + 1));
}
