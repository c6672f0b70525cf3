#include "drive/bus/canopen/parameters.h"

#include "drive/bus/canopen/cob.h"
#include "drive/bus/canopen/traits.h"
#include "drive/dictionary/signal.h"

enum { US_PER_MS = 1000 };

uint32_t parameter(const Drive *drive, uint16_t index, unsigned sub, uint32_t otherwise) {
    const Object *object = dictionary_find(drive->setup.model, index, (uint8_t)sub);
    return object && !object_is_stored_only(object) ? dictionary_stored(drive, object).u : otherwise;
}

/* As the dictionary holds it, so without the node id. */
static uint32_t default_cob_id(uint16_t index) {
    if (index >= INDEX_RPDO && index % PDO_MAPPINGS_EACH_WAY >= CANOPEN_PDOS) return COB_INVALID;
    if (pdo_is_parameter(index)) return COB_PLUS_NODE_ID | predefined_pdo_id(index);
    return index == INDEX_EMERGENCY_ID ? COB_PLUS_NODE_ID | CAN_ID_EMERGENCY : CAN_ID_SYNC;
}

uint32_t parameter_cob_id(const Drive *drive, uint16_t index, unsigned sub) {
    return cob_id_for_node(parameter(drive, index, sub, default_cob_id(index)), drive->bus.node_id);
}

uint32_t parameter_ticks(const Drive *drive, uint16_t index, unsigned sub, uint16_t unit_us) {
    return ticks_from_us(parameter(drive, index, sub, 0) * (unit_us ? unit_us : US_PER_MS));
}

static bool same_list(const PdoList *a, const PdoList *b) {
    if (a->bytes != b->bytes || a->field_count != b->field_count) return false;
    for (unsigned n = 0; n < a->field_count; n++)
        if (a->fields[n].row != b->fields[n].row || a->fields[n].offset != b->fields[n].offset) return false;
    return true;
}

bool parameter_update_pdo(const Drive *drive, uint16_t index, PdoSetup *setup) {
    const CanopenTraits *traits = drive->setup.model->canopen;
    const uint16_t mapping = index + INDEX_PDO_TO_MAPPING;
    PdoSetup now = {
        .cob_id = parameter_cob_id(drive, index, PDO_SUB_ID),
        .type = (uint8_t)parameter(drive, index, PDO_SUB_TYPE, PDO_TYPE_PROFILE_EVENT),
    };
    const bool mapped = dictionary_find(drive->setup.model, mapping, 0) &&
                        pdo_compile_mapping(drive, mapping, &now.list) == ABORT_NONE &&
                        (now.list.bytes > 0 || (traits->sends_empty_tpdos && index >= INDEX_TPDO));
    if (!mapped || (traits->event_types_only && now.type < PDO_TYPE_VENDOR_EVENT)) now.cob_id |= COB_INVALID;

    const bool changed = now.cob_id != setup->cob_id || now.type != setup->type || !same_list(&now.list, &setup->list);
    *setup = now;
    return changed;
}

/* The CAN ids that CiA 301 keeps for NMT, the default SDOs, error control and later use. */
static bool is_restricted(uint32_t cob_id) {
    static const uint16_t ranges[][2] = {{0x000, 0x07F}, {0x101, 0x180}, {0x581, 0x5FF},
                                         {0x601, 0x67F}, {0x6E0, 0x6FF}, {0x701, 0x7FF}};
    for (size_t n = 0; n < COUNT_OF(ranges) && !(cob_id & COB_EXTENDED); n++)
        if (cob_can_id(cob_id) >= ranges[n][0] && cob_can_id(cob_id) <= ranges[n][1]) return true;
    return false;
}

static bool is_well_formed(uint32_t cob_id) {
    return (cob_id & COB_EXTENDED_ID) == cob_can_id(cob_id);
}

/* Of a PDO or the emergency message. The predefined id is held without the node id. */
static Abort check_cob_id(const Drive *drive, const Object *object, uint32_t *value) {
    const uint32_t id_bits = COB_EXTENDED | COB_EXTENDED_ID;
    const uint32_t old = parameter_cob_id(drive, object->index, object->sub),
                   predefined = default_cob_id(object->index);
    const bool valid = !(*value & COB_INVALID);
    const bool moves_while_valid = valid && !(old & COB_INVALID) && ((old ^ *value) & id_bits);
    if (!is_well_formed(*value) || (valid && is_restricted(*value))) return ABORT_VALUE;
    if (moves_while_valid && !drive->setup.model->canopen->remaps_freely) return ABORT_VALUE;
    if ((*value & id_bits) == cob_id_for_node(predefined, drive->bus.node_id))
        *value = (*value & ~id_bits) | predefined;
    return ABORT_NONE;
}

static bool is_locked(const Drive *drive, uint16_t pdo_index) {
    return !drive->setup.model->canopen->remaps_freely &&
           !(parameter_cob_id(drive, pdo_index, PDO_SUB_ID) & COB_INVALID);
}

static Abort check_pdo_parameter(const Drive *drive, const Object *object, uint32_t value) {
    const bool transmits = object->index >= INDEX_TPDO;
    if (object->sub == PDO_SUB_TYPE) {
        const uint32_t first_other = transmits ? PDO_TYPE_REMOTE_SAMPLED : PDO_TYPE_VENDOR_EVENT;
        return value > PDO_TYPE_LAST_CYCLIC && value < first_other ? ABORT_VALUE : ABORT_NONE;
    }
    const bool set_before_use = transmits && (object->sub == PDO_SUB_INHIBIT || object->sub == PDO_SUB_SYNC_START);
    const bool changes = value != dictionary_stored(drive, object).u;
    return set_before_use && changes && is_locked(drive, object->index) ? ABORT_VALUE : ABORT_NONE;
}

/* An RPDO may skip bytes by mapping the index of a basic type. */
static bool is_bad_dummy(const Object *mapping, PdoEntry entry) {
    if (entry.index > TYPE_U32) return false;
    if (entry.index < TYPE_I8 || entry.sub != 0 || !pdo_is_mapping(mapping->index, PDO_RECEIVE)) return true;
    return entry.bits != 8 * object_size(&(Object){.type = (uint8_t)entry.index});
}

static Abort check_mapping(const Drive *drive, const Object *object, uint32_t value) {
    const bool is_entry = object->sub != 0;
    if (is_locked(drive, object->index - INDEX_PDO_TO_MAPPING)) return ABORT_UNSUPPORTED_ACCESS;
    if (is_entry && parameter(drive, object->index, 0, 0) != 0 && !drive->setup.model->canopen->remaps_freely)
        return ABORT_UNSUPPORTED_ACCESS;
    if (is_entry && value != 0 && is_bad_dummy(object, pdo_entry(value))) return ABORT_NOT_MAPPABLE;
    return pdo_check_value(drive, object, value);
}

/* One node may be watched only once. */
static Abort check_consumer(const Drive *drive, const Object *object, uint32_t value) {
    const Consumer consumer = consumer_from(value);
    if (value >> 24) return ABORT_VALUE;
    for (unsigned sub = 1; sub <= HEARTBEAT_CONSUMERS && consumer.limit_ms != 0; sub++) {
        const Consumer other = consumer_from(parameter(drive, object->index, sub, 0));
        if (sub != object->sub && other.limit_ms != 0 && other.node_id == consumer.node_id) return ABORT_INCOMPATIBLE;
    }
    return ABORT_NONE;
}

Abort parameter_check(const Drive *drive, const Object *object, ObjectValue *value) {
    if (object->signal == SIGNAL_PDO_MAPPING) return check_mapping(drive, object, value->u);
    if (object->signal == SIGNAL_COB_ID) return check_cob_id(drive, object, &value->u);
    if (pdo_is_parameter(object->index)) return check_pdo_parameter(drive, object, value->u);
    switch (object->index) {
    case INDEX_SYNC_ID:
        return !is_well_formed(value->u) || is_restricted(value->u) || (value->u & COB_SYNC_PRODUCER) ? ABORT_VALUE
                                                                                                      : ABORT_NONE;
    case INDEX_SYNC_OVERFLOW: return value->u == 1 ? ABORT_VALUE : ABORT_NONE;
    case INDEX_HEARTBEAT_CONSUMERS: return check_consumer(drive, object, value->u);
    default: return ABORT_NONE;
    }
}
