/* The rows that the bus stacks act on: the identity, the PDOs and the CAN ids. */
#include "drive/bus/canopen/pdo.h"
#include "drive/bus/canopen/traits.h"
#include "host/import/binder.h"

#include <string.h>

enum { SDO_SERVER_INDEX = 0x1200 };

static void mend_mapping(Description *description, Row *head) {
    const PdoDirection direction = pdo_direction_of(head->object.index);
    const unsigned most = head->initial.given ? (uint8_t)head->initial.bits : UINT8_MAX;
    unsigned count = 0;
    for (Row *row = head->next; row; row = row->next) {
        const PdoEntry entry = pdo_entry((uint32_t)row->initial.bits);
        row->object.type = TYPE_U32;
        if (row->object.sub != count + 1 || count == most || entry.bits == 0 || pdo_is_set_up(entry.index)) continue;
        description_allow_entry(description, entry, direction, 0, NULL);
        count++;
    }
    row_set(head, count);
}

void bind_pdo_contents(Description *description) {
    for (unsigned index = PDO_RECEIVE_MAPPINGS; index < PDO_TRANSMIT_MAPPINGS + PDO_MAPPINGS_EACH_WAY; index++) {
        Row *head = description_find(description, index, 0);
        if (head && pdo_is_any_mapping((uint16_t)index)) mend_mapping(description, head);
    }
}

static void bind_identity(Binder *binder) {
    Description *description = binder->description;
    for (unsigned sub = 1; sub <= IDENTITY_FIELDS; sub++) {
        const FileValue stated = description->identity[sub - 1];
        /* An EDS writer that was given no number leaves a 0. */
        if (!stated.given || (description->on_can && !stated.bits)) continue;
        Row *row = description_supply(description, IDENTITY_INDEX, sub, TYPE_U32, NULL);
        row->object.type = TYPE_U32;
        row->object.signal = SIGNAL_CONSTANT;
        row_set(row, stated.bits);
    }
    Row *type = description_find(description, DEVICE_TYPE_INDEX, 0);
    if (type && binder->axis_count == 0 && (uint16_t)type->initial.bits == PROFILE_DRIVE)
        row_set(type, description->profile);
    Row *name = description_find(description, DEVICE_NAME_INDEX, 0);
    if (name && name->object.type == TYPE_STRING && !(name->data_bytes && *(const char *)name->data)) {
        name->data = description->name;
        name->data_bytes = strlen(description->name);
    }
}

/* Of the predefined connection set, without the node id; 0 for an object that has none. */
static uint32_t predefined_id(const Object *object) {
    const unsigned number = object->index % PDO_MAPPINGS_EACH_WAY;
    if (object->index == INDEX_EMERGENCY_ID) return CAN_ID_EMERGENCY;
    if (object->index == SDO_SERVER_INDEX) return object->sub == 1 ? CAN_ID_SDO_REQUEST : CAN_ID_SDO_REPLY;
    if (!pdo_is_parameter(object->index) || number >= CANOPEN_PDOS) return 0;
    return predefined_pdo_id(object->index);
}

/* A predefined id follows the node id, whether the file adds $NODEID, its own node's id or nothing. */
static void hold_cob_id(Row *row) {
    const uint32_t predefined = predefined_id(&row->object);
    uint32_t value = (uint32_t)row->initial.bits;
    const uint32_t id = value & COB_EXTENDED_ID;
    if (cob_id_follows_node(value) || (value & COB_EXTENDED)) return;
    if (row->plus_node_id)
        value |= COB_PLUS_NODE_ID;
    else if (predefined && (value == 0 || (id >= predefined && id <= predefined + CANOPEN_MAX_NODE_ID)))
        value = (value - id) | predefined | COB_PLUS_NODE_ID;
    else if (value == 0)
        value = COB_INVALID;
    row_set(row, value);
}

static void bind_pdo_parameter(Row *row) {
    Object *object = &row->object;
    const bool transmits = object->index >= INDEX_TPDO;
    const bool paces = transmits && (object->sub == PDO_SUB_INHIBIT || object->sub == PDO_SUB_SYNC_START);
    if (!type_bits(object->type) || type_bits(object->type) > 32) return;
    if (object->sub == PDO_SUB_ID) {
        object->type = TYPE_U32;
        object->signal = SIGNAL_COB_ID;
    } else if (object->sub == PDO_SUB_TYPE || object->sub == PDO_SUB_TIMER || paces) {
        object->signal = SIGNAL_BUS_SETTING;
    }
    if (object->sub == PDO_SUB_TYPE && !row->initial.given) row_set(row, PDO_TYPE_PROFILE_EVENT);
}

/* An object of the vendor's whose default is the node id. */
static void bind_node_id(Row *row, CanopenTraits *traits) {
    Object *object = &row->object;
    if (object->type == TYPE_U32 && !(object->flags & OBJECT_WRITE)) {
        object->signal = SIGNAL_COB_ID;
    } else if (row->initial.bits == 0 && !traits->node_id_address && type_bits(object->type) <= 32) {
        object->signal = SIGNAL_BUS_SETTING;
        static const ObjectRange node_ids = {{1}, {CANOPEN_MAX_NODE_ID}};
        object->range = &node_ids;
        traits->node_id_address = object_address(object);
    }
}

static void bind_canopen(Binder *binder, Model *model) {
    Description *description = binder->description;
    CanopenTraits *traits = arena_take(description->arena, 1, sizeof *traits);
    if (model->canopen) *traits = *model->canopen;
    const Row *node_id = description_find(description, traits->node_id_address >> 8, (uint8_t)traits->node_id_address);
    if (!node_id || node_id->object.signal != SIGNAL_BUS_SETTING) traits->node_id_address = 0;
    for (Row *row = NULL; (row = description_next(description, row));) {
        Object *object = &row->object;
        if (pdo_is_parameter(object->index) && !row->bound) bind_pdo_parameter(row);
        if (row->plus_node_id && object_is_stored_only(object)) bind_node_id(row, traits);
        if (pdo_is_any_mapping(object->index) && object->index % PDO_MAPPINGS_EACH_WAY >= traits->pdo_count)
            traits->pdo_count = object->index % PDO_MAPPINGS_EACH_WAY + 1;
        if (object->signal != SIGNAL_COB_ID) continue;
        hold_cob_id(row);
        /* Files give limits that would keep a master from switching the PDO off; the stack has the standard's. */
        if (!binder->describes_base) object->range = NULL;
        /* A PDO that cannot be switched off must be remapped while it is on. */
        traits->remaps_freely |=
            pdo_is_parameter(object->index) && !(object->flags & OBJECT_WRITE) && binder->by_the_book;
    }
    model->canopen = traits;
    model->ethercat = (EthercatLayout){0};
    /* Never 0, which marks a built-in model. */
    model->extra_bytes = (traits->pdo_count + 1U) * (uint32_t)(sizeof(ReceivePdo) + sizeof(TransmitPdo));
}

/* Masters find the process data by this object, so it must agree with the SII. */
static void bind_sync_manager_types(Description *description) {
    enum { TYPES_INDEX = 0x1C00, MANAGERS = 4 };
    for (Row *row = description->rows[TYPES_INDEX]; row; row = row->next) {
        row->object.type = TYPE_U8;
        row_set(row, row->object.sub == 0 ? MANAGERS : 0);
    }
    for (unsigned sub = 1; sub <= MANAGERS; sub++)
        row_set(description_supply(description, TYPES_INDEX, sub, TYPE_U8, NULL), sub);
}

static void bind_ethercat(const Binder *binder, Model *model) {
    bind_sync_manager_types(binder->description);
    const EthercatLayout own = model->ethercat;
    model->ethercat = binder->description->ethercat;
    if (!binder->by_the_book && !model->canopen) {
        model->ethercat.sync0_cycles_ns = own.sync0_cycles_ns;
        model->ethercat.sync0_cycle_count = own.sync0_cycle_count;
        model->ethercat.min_cycle_ns = own.min_cycle_ns;
        model->ethercat.max_cycle_ns = own.max_cycle_ns;
    }
    model->canopen = NULL;
    model->extra_bytes = EXTRA_SCRATCH + EXTRA_BUFFER_BYTES;
}

void bind_bus(Binder *binder, Model *model) {
    Description *description = binder->description;
    bind_identity(binder);
    for (Row *row = NULL; (row = description_next(description, row));) {
        Object *object = &row->object;
        if (pdo_is_set_up(object->index) && object->sub == 0 && !binder->describes_base) object->type = TYPE_U8;
        const bool is_number = type_bits(object->type) > 0 && type_bits(object->type) <= 32;
        if (pdo_is_any_mapping(object->index) && is_number) object->signal = SIGNAL_PDO_MAPPING;
        if (pdo_is_assignment(object->index) && !description->on_can) object->signal = SIGNAL_PDO_ASSIGNMENT;
    }
    if (description->on_can)
        bind_canopen(binder, model);
    else
        bind_ethercat(binder, model);
}
