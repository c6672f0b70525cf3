#include "drive/bus/ethercat/sdo_info.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/indexes.h"
#include "drive/dictionary/pdo_map.h"
#include "drive/dictionary/sdo_complete.h"
#include "drive/drive.h"

typedef enum {
    LIST_REQUEST = 1,
    LIST_REPLY,
    OBJECT_REQUEST,
    OBJECT_REPLY,
    ENTRY_REQUEST,
    ENTRY_REPLY,
    INFO_ERROR,
} Opcode;

enum { AT_OPCODE = 0, AT_FRAGMENTS_LEFT = 2, HEADER_BYTES = 4, OPCODE_MASK = 0x7F, INCOMPLETE = 0x80 };
enum {
    AT_LIST_TYPE = 4,
    AT_INDEX = 4,
    AT_SUB = 6,
    AT_VALUE_INFO = 7,
    SHORT_REQUEST_BYTES = 6,
    ENTRY_REQUEST_BYTES = 8
};
enum { INDEX_BYTES = 2 };

enum { LIST_LENGTHS, LIST_ALL, LIST_RX, LIST_TX, LIST_BACKUP, LIST_SETTINGS, LIST_TYPES };

/* Bits 0 to 2 ask for what every description holds. */
enum { INFO_BASICS = 0x07, INFO_DEFAULT = 0x10, INFO_MINIMUM = 0x20, INFO_MAXIMUM = 0x40 };

enum {
    ACCESS_READ = 0x0007, /* in PRE-OP, SAFE-OP and OP */
    ACCESS_WRITE_PRE_OP = 0x0008,
    ACCESS_WRITE = 0x0038,
    ACCESS_RX = 0x0040,
    ACCESS_TX = 0x0080,
    ACCESS_BACKUP = 0x0100,
    ACCESS_SETTING = 0x0200,
};

static const uint16_t list_flags[LIST_TYPES] = {
    [LIST_RX] = OBJECT_RX,
    [LIST_TX] = OBJECT_TX,
    [LIST_BACKUP] = OBJECT_SAVED,
    [LIST_SETTINGS] = OBJECT_SAVED | OBJECT_WRITE,
};

/* What finds no room is only counted. */
static void append(Reply *reply, uint32_t value, uint32_t size) {
    for (uint32_t byte = 0; byte < size; byte++, reply->size++)
        if (reply->size < reply->room) reply->data[reply->size] = (uint8_t)(value >> 8 * byte);
}

/* Cuts a name short if the mailbox is. */
static void append_name(Reply *reply, const char *name) {
    for (; name && *name && reply->size < reply->room; name++)
        reply->data[reply->size++] = (uint8_t)*name;
}

static void start_reply(Reply *reply, Opcode opcode, uint16_t fragments_left) {
    reply->data[AT_OPCODE] = (uint8_t)(opcode | (fragments_left > 0 ? INCOMPLETE : 0));
    put_u16(reply->data + AT_FRAGMENTS_LEFT, fragments_left);
    reply->size = HEADER_BYTES;
}

static bool next_index(ObjectListing *listing, const Model *model, uint16_t *index) {
    while (listing->next_row < model->object_count) {
        const Object *row = &model->objects[listing->next_row++];
        if ((row->flags & listing->required_flags) != listing->required_flags) continue;
        while (listing->next_row < model->object_count && model->objects[listing->next_row].index == row->index)
            listing->next_row++;
        *index = row->index;
        return true;
    }
    return false;
}

static uint16_t list_length(const Model *model, unsigned type) {
    ObjectListing listing = {.required_flags = list_flags[type]};
    uint16_t length = 0;
    for (uint16_t index = 0; next_index(&listing, model, &index);)
        length++;
    return length;
}

static void append_indexes(ObjectListing *listing, const Model *model, Reply *reply) {
    for (uint16_t index = 0; reply->size + INDEX_BYTES <= reply->room && next_index(listing, model, &index);)
        append(reply, index, INDEX_BYTES);
}

static Abort list_objects(ObjectListing *listing, const Model *model, uint16_t type, Reply *reply) {
    if (type >= LIST_TYPES) return ABORT_VALUE;
    if (type == LIST_LENGTHS) {
        start_reply(reply, LIST_REPLY, 0);
        append(reply, type, sizeof type);
        for (unsigned each = LIST_ALL; each < LIST_TYPES; each++)
            append(reply, list_length(model, each), sizeof(uint16_t));
        return ABORT_NONE;
    }

    /* The list's type takes the room of one index, in the first fragment only. */
    const unsigned per_fragment = (reply->room - (unsigned)HEADER_BYTES) / INDEX_BYTES;
    *listing = (ObjectListing){.required_flags = list_flags[type],
                               .fragments_left = (uint16_t)(list_length(model, type) / per_fragment)};
    start_reply(reply, LIST_REPLY, listing->fragments_left);
    append(reply, type, sizeof type);
    append_indexes(listing, model, reply);
    return ABORT_NONE;
}

void sdo_info_next_fragment(ObjectListing *listing, const Model *model, Reply *reply) {
    start_reply(reply, LIST_REPLY, --listing->fragments_left);
    append_indexes(listing, model, reply);
}

static Abort describe_object(const Model *model, uint16_t index, Reply *reply) {
    const Object *object = NULL;
    const Abort missing = dictionary_lookup(model, index, 0, &object);
    if (missing) return missing;

    const Object *last = sdo_last_entry(model, object);
    unsigned code = CODE_VARIABLE;
    if (object->flags & OBJECT_GROUP) code = sdo_is_array(model, object) ? CODE_ARRAY : CODE_RECORD;
    start_reply(reply, OBJECT_REPLY, 0);
    append(reply, index, INDEX_BYTES);
    append(reply, code == CODE_RECORD ? sdo_record_type(index) : last->type, sizeof(uint16_t));
    append(reply, last->sub, 1);
    append(reply, code, 1);
    append_name(reply, object->name);
    return ABORT_NONE;
}

static unsigned access_of(const Object *row) {
    const bool pre_op_only = pdo_is_set_up(row->index);
    unsigned access = 0;
    if (row->flags & OBJECT_READ) access |= ACCESS_READ;
    if (row->flags & OBJECT_WRITE) access |= pre_op_only ? ACCESS_WRITE_PRE_OP : ACCESS_WRITE;
    if (row->flags & OBJECT_RX) access |= ACCESS_RX;
    if (row->flags & OBJECT_TX) access |= ACCESS_TX;
    if (row->flags & OBJECT_SAVED) access |= ACCESS_BACKUP | (row->flags & OBJECT_WRITE ? ACCESS_SETTING : 0);
    return access;
}

static unsigned info_available(const Object *row) {
    if (row->type == TYPE_STRING || object_size(row) > sizeof(ObjectValue)) return INFO_BASICS;
    return INFO_BASICS | (object_is_measured(row) ? 0U : INFO_DEFAULT) |
           (object_has_range(row) ? INFO_MINIMUM | INFO_MAXIMUM : 0U);
}

static void append_entry(const Drive *drive, const Object *row, unsigned info, Reply *reply) {
    const uint32_t size = dictionary_size(drive, row);
    append(reply, info, 1);
    append(reply, row->type, sizeof(uint16_t));
    append(reply, row->type == TYPE_BOOL ? 1 : 8 * size, sizeof(uint16_t));
    append(reply, access_of(row), sizeof(uint16_t));
    if (info & INFO_DEFAULT) append(reply, row->initial.u, size);
    if (info & INFO_MINIMUM) append(reply, object_range(row).min.u, size);
    if (info & INFO_MAXIMUM) append(reply, object_range(row).max.u, size);
    append_name(reply, row->flags & OBJECT_GROUP ? "Highest sub-index" : row->name);
}

static Abort describe_entry(const Drive *drive, uint16_t index, uint8_t sub, unsigned wanted, Reply *reply) {
    const Model *model = drive->setup.model;
    const Object *row = NULL;
    const Abort missing = dictionary_lookup(model, index, sub, &row);
    const Object *group = dictionary_find(model, index, 0);
    if (missing && (!group || sub > sdo_last_entry(model, group)->sub)) return missing;

    start_reply(reply, ENTRY_REPLY, 0);
    append(reply, index, INDEX_BYTES);
    append(reply, sub, 1);
    if (!missing) {
        append_entry(drive, row, wanted & info_available(row), reply);
        return ABORT_NONE;
    }
    /* Masters ask for every sub-index up to the highest. A gap is an entry with no type, size or access. */
    append(reply, wanted & INFO_BASICS, 1);
    reply->size += 3 * sizeof(uint16_t);
    return ABORT_NONE;
}

MailboxError sdo_info_serve(ObjectListing *listing, const Drive *drive, Request request, Reply *reply) {
    if (request.size < SHORT_REQUEST_BYTES) return MAILBOX_TOO_SHORT;

    const Model *model = drive->setup.model;
    const uint8_t *data = request.data;
    Abort refusal = ABORT_COMMAND;
    switch (data[AT_OPCODE] & OPCODE_MASK) {
    case LIST_REQUEST: refusal = list_objects(listing, model, get_u16(data + AT_LIST_TYPE), reply); break;
    case OBJECT_REQUEST: refusal = describe_object(model, get_u16(data + AT_INDEX), reply); break;
    case ENTRY_REQUEST:
        if (request.size < ENTRY_REQUEST_BYTES) return MAILBOX_TOO_SHORT;
        refusal = describe_entry(drive, get_u16(data + AT_INDEX), data[AT_SUB], data[AT_VALUE_INFO], reply);
        break;
    default: break;
    }
    if (reply->size > reply->room) refusal = ABORT_OUT_OF_MEMORY;
    if (refusal) {
        start_reply(reply, INFO_ERROR, 0);
        append(reply, (uint32_t)refusal, sizeof(uint32_t));
    }
    return MAILBOX_FINE;
}
