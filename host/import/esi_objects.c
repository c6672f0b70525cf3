/* An ESI device's dictionary: its data types, and the objects made of them. */
#include "host/import/esi_reader.h"
#include "host/import/values.h"

#include <ctype.h>
#include <libxml/hash.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_TYPE_DEPTH = 8, SUB_INDEXES = UINT8_MAX + 1, MAX_DATA_BYTES = 1024 };

typedef struct {
    EsiReader *reader;
    xmlHashTable *types;       /* DataType elements by name */
    uint16_t index;            /* of the object being read... */
    Row *entries[SUB_INDEXES]; /* ...and its rows, in the file's order */
    unsigned entry_count;
} Dictionary;

static const xmlNode *find_type(const Dictionary *dictionary, const xmlNode *name) {
    return xmlHashLookup(dictionary->types, (const xmlChar *)xml_text(name));
}

/* An enumeration or an alias stands for its base type. What is left unknown goes by its width. */
static unsigned resolve_type(const Dictionary *dictionary, const xmlNode *name, unsigned *bits) {
    for (unsigned depth = 0; depth < MAX_TYPE_DEPTH; depth++) {
        const xmlNode *definition = find_type(dictionary, name);
        const unsigned type = type_named(xml_text(name));
        if (*bits == 0) *bits = esi_number(dictionary->reader, xml_child(definition, "BitSize"), UINT32_MAX, 0);
        if (type) return type;
        if (xml_child(definition, "ArrayInfo") || strncasecmp(xml_text(name), "ARRAY", strlen("ARRAY")) == 0)
            return TYPE_OCTETS;
        name = xml_child(definition, "BaseType");
        if (!name) break;
    }
    return *bits ? type_of_bits(*bits) : TYPE_U32;
}

static unsigned read_flags(Description *description, const xmlNode *flags, unsigned inherited) {
    const char *access = xml_text(xml_child(flags, "Access")), *mapping = xml_text(xml_child(flags, "PdoMapping"));
    unsigned bits = inherited;
    if (*access) bits &= ~(unsigned)READ_WRITE;
    if (*access)
        bits |= (strcasecmp(access, "wo") == 0 ? 0U : OBJECT_READ) | (strpbrk(access, "wW") ? OBJECT_WRITE : 0U);
    if (strpbrk(mapping, "rR")) bits |= OBJECT_RX;
    if (strpbrk(mapping, "tT")) bits |= OBJECT_TX;
    if (xml_is_true(xml_child(flags, "Backup"))) bits |= OBJECT_SAVED;
    description->marks_saved |= (bits & OBJECT_SAVED) != 0;
    return bits;
}

/* Pairs of hexadecimal digits. SIZE_MAX if the text is not that. */
static size_t read_bytes(const char *text, uint8_t *data, size_t room) {
    size_t size = 0;
    for (; *text && size < room; text += strspn(text, " \n")) {
        if (!isxdigit((unsigned char)text[0])) return SIZE_MAX;
        const char pair[] = {text[0], isxdigit((unsigned char)text[1]) ? text[1] : '\0', '\0'};
        data[size++] = (uint8_t)strtoul(pair, NULL, 16);
        text += strlen(pair);
    }
    return size;
}

/* As little-endian bytes, of which there may be too few or too many, or else as a number. */
static FileValue read_number(Description *description, const Row *row, const xmlNode *data, const xmlNode *number) {
    uint8_t bytes[sizeof(uint64_t)] = {0};
    const xmlNode *node = *xml_text(data) ? data : number;
    if (!*xml_text(node)) return (FileValue){0};
    if (node == data && read_bytes(xml_text(data), bytes, sizeof bytes) != SIZE_MAX) {
        FileValue value = {.given = true};
        for (unsigned at = 0; at < sizeof bytes; at++)
            value.bits |= (uint64_t)bytes[at] << 8 * at;
        return value;
    }
    const FileValue value = read_value(xml_text(node), row->object.type, false);
    if (!value.given) description_note_unread(description, xml_line(node));
    return value;
}

static void read_info(Description *description, Row *row, const xmlNode *info) {
    const xmlNode *data = xml_child(info, "DefaultData"), *number = xml_child(info, "DefaultValue");
    const xmlNode *text = xml_child(info, "DefaultString");
    if (type_bits(row->object.type)) {
        const FileValue initial = read_number(description, row, data, number ? number : text);
        if (initial.given) row->initial = initial;
        row_set_limits(description->arena, row,
                       read_number(description, row, xml_child(info, "MinData"), xml_child(info, "MinValue")),
                       read_number(description, row, xml_child(info, "MaxData"), xml_child(info, "MaxValue")));
        return;
    }
    uint8_t bytes[MAX_DATA_BYTES];
    const size_t size = *xml_text(data) ? read_bytes(xml_text(data), bytes, sizeof bytes) : SIZE_MAX;
    if (size != SIZE_MAX) {
        row->data = arena_copy(description->arena, bytes, size);
        row->data_bytes = size;
    } else if (row->object.type == TYPE_STRING) {
        row->data = tidy_text(description->arena, xml_text(text ? text : data ? data : number));
        row->data_bytes = strlen(row->data);
    }
}

static Row *add_row(Dictionary *dictionary, unsigned sub, const xmlNode *type_name, unsigned bits, const char *name,
                    unsigned flags) {
    const unsigned type = resolve_type(dictionary, type_name, &bits);
    Row *row = description_put(dictionary->reader->description, dictionary->index, sub, type, name);
    row->object.flags = (uint16_t)flags;
    row->bytes = (uint16_t)(bits / 8 < MAX_DATA_BYTES ? bits / 8 : MAX_DATA_BYTES);
    row->listed = true;
    if (dictionary->entry_count < SUB_INDEXES) dictionary->entries[dictionary->entry_count++] = row;
    return row;
}

static unsigned bit_size(Dictionary *dictionary, const xmlNode *parent) {
    return esi_number(dictionary->reader, xml_child(parent, "BitSize"), UINT32_MAX, 0);
}

/* Returns the sub-index that follows. */
static unsigned add_elements(Dictionary *dictionary, const xmlNode *array, unsigned first, unsigned flags) {
    const xmlNode *info = xml_child(array, "ArrayInfo");
    const unsigned count = esi_number(dictionary->reader, xml_child(info, "Elements"), UINT32_MAX, 0);
    const unsigned bound = esi_number(dictionary->reader, xml_child(info, "LBound"), UINT32_MAX, 1);
    unsigned sub = bound > first ? bound : first;
    for (unsigned n = 0; n < count && sub < SUB_INDEXES; n++)
        add_row(dictionary, sub++, xml_child(array, "BaseType"), bit_size(dictionary, array) / count, NULL, flags);
    return sub;
}

static void add_entries(Dictionary *dictionary, const xmlNode *type, unsigned object_flags) {
    EsiReader *reader = dictionary->reader;
    unsigned next = 0;
    FOR_CHILDREN (item, type, "SubItem") {
        const xmlNode *sub = xml_child(item, "SubIdx"), *item_type = find_type(dictionary, xml_child(item, "Type"));
        const unsigned flags = read_flags(reader->description, xml_child(item, "Flags"), object_flags);
        if (dictionary->entry_count == SUB_INDEXES) break;
        if (!*xml_text(sub) && xml_child(item_type, "ArrayInfo")) {
            next = add_elements(dictionary, item_type, next ? next : 1, flags);
            continue;
        }
        next = esi_number(reader, sub, UINT32_MAX, next);
        if (next < SUB_INDEXES)
            add_row(dictionary, next++, xml_child(item, "Type"), bit_size(dictionary, item), esi_name(reader, item),
                    flags);
    }
}

/* Defaults are matched to entries by name. An array's have none, so those go by their number or their order. */
static unsigned entry_for(const Dictionary *dictionary, const char *name, unsigned expected) {
    static const char numbered[] = "SubIndex ";
    for (unsigned n = 0; n < dictionary->entry_count; n++) {
        const unsigned at = (expected + n) % dictionary->entry_count;
        if (!dictionary->entries[at]->initial.given && strcasecmp(dictionary->entries[at]->object.name, name) == 0)
            return at;
    }
    uint64_t sub = 0;
    if (strncasecmp(name, numbered, strlen(numbered)) == 0 && read_integer(name + strlen(numbered), false, &sub))
        for (unsigned at = 0; at < dictionary->entry_count; at++)
            if (dictionary->entries[at]->object.sub == sub) return at;
    return expected;
}

static void read_group(Dictionary *dictionary, const xmlNode *object, const xmlNode *type, unsigned flags) {
    static const char unnamed[] = "Entry ";
    Description *description = dictionary->reader->description;
    add_entries(dictionary, type, flags);
    unsigned at = 0, seen = 0;
    FOR_CHILDREN (item, xml_child(object, "Info"), "SubItem") {
        const char *name = esi_name(dictionary->reader, item);
        at = entry_for(dictionary, name, at);
        if (seen++ == SUB_INDEXES) break;
        if (at >= dictionary->entry_count) continue;
        Row *row = dictionary->entries[at++];
        if (*name && strncmp(row->object.name, unnamed, strlen(unnamed)) == 0) row->object.name = name;
        read_info(description, row, xml_child(item, "Info"));
    }
    Row *head = description_supply(description, dictionary->index, 0, TYPE_U8, NULL);
    const char *name = esi_name(dictionary->reader, object);
    if (*name) head->object.name = name;
    head->object.flags |= OBJECT_GROUP;
    head->listed = true;
}

static void read_object(Dictionary *dictionary, const EsiPart *part, const xmlNode *object) {
    EsiReader *reader = dictionary->reader;
    const xmlNode *type_name = xml_child(object, "Type"), *type = find_type(dictionary, type_name);
    const unsigned flags = read_flags(reader->description, xml_child(object, "Flags"), OBJECT_READ);
    dictionary->index = esi_index(reader, part, object);
    dictionary->entry_count = 0;
    if (dictionary->index < DEVICE_TYPE_INDEX) return; /* the definition of a type */
    if (xml_child(type, "SubItem")) {
        read_group(dictionary, object, type, flags & READ_WRITE);
        return;
    }
    Row *row = add_row(dictionary, 0, type_name, bit_size(dictionary, object), esi_name(reader, object), flags);
    read_info(reader->description, row, xml_child(object, "Info"));
}

static void list_types(xmlHashTable *types, const xmlNode *owner) {
    FOR_CHILDREN (profile, owner, "Profile")
        FOR_CHILDREN (type, xml_child(xml_child(profile, "Dictionary"), "DataTypes"), "DataType")
            xmlHashAddEntry(types, (const xmlChar *)xml_text(xml_child(type, "Name")), (void *)type);
}

void esi_read_objects(EsiReader *reader, const EsiPart *part) {
    enum { TYPE_BUCKETS = 4096 };
    Dictionary dictionary = {.reader = reader, .types = xmlHashCreate(TYPE_BUCKETS)};
    list_types(dictionary.types, part->node);
    if (part->node != reader->device) list_types(dictionary.types, reader->device);
    FOR_CHILDREN (profile, part->node, "Profile") {
        if (xml_child(profile, "DictionaryFile"))
            description_note(reader->description, "Its dictionary is in another file, which is not read.");
        FOR_CHILDREN (object, xml_child(xml_child(profile, "Dictionary"), "Objects"), "Object")
            if (!reader->description->too_large) read_object(&dictionary, part, object);
    }
    xmlHashFree(dictionary.types, NULL);
}
