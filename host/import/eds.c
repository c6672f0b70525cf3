/* An electronic data sheet or a device configuration file, of CiA 306. */
#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "host/import/ini_file.h"
#include "host/import/readers.h"
#include "host/import/values.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { INDEX_DIGITS = 4, NAME_BYTES = 32 };

typedef struct {
    Description *description;
    IniFile file;
    Failure *failure;
    bool failed; /* the first failure stands, and reading goes on harmlessly */
} EdsReader;

static uint32_t number_of(EdsReader *reader, IniSection section, const char *name, uint32_t most, uint32_t otherwise) {
    const IniKey *key = ini_file_find(section, name);
    uint64_t number = 0;
    if (!key) return otherwise;
    if (read_integer(key->value, false, &number) && number <= most) return (uint32_t)number;
    if (!reader->failed)
        source_fail(reader->failure, reader->description->path, key->line,
                    "%s is '%.40s', and must be a number from 0 to %u", name, key->value, most);
    reader->failed = true;
    return otherwise;
}

static const char *text_of(const EdsReader *reader, IniSection section, const char *name) {
    const IniKey *key = ini_file_find(section, name);
    return tidy_text(reader->description->arena, key ? key->value : "");
}

/* $NODEID may stand before or after the number, or alone, in any letter case. */
static FileValue value_of(const EdsReader *reader, const IniKey *key, unsigned type, bool *plus_node_id) {
    static const char node_id[] = "$NODEID";
    char text[64];
    if (!key) return (FileValue){0};
    (void)snprintf(text, sizeof text, "%.*s", (int)strcspn(key->value, ";"), key->value);
    char *mark = strcasestr(text, node_id);
    *plus_node_id = mark != NULL;
    if (mark) memset(mark, ' ', strlen(node_id));
    if (mark && strchr(text, '+')) *strchr(text, '+') = ' ';
    if (mark && !text[strspn(text, " \t")]) return (FileValue){true, 0};
    const FileValue value = read_value(text, type, true);
    if (!value.given) description_note_unread(reader->description, key->line);
    return value;
}

static void read_default(const EdsReader *reader, Row *row, const IniKey *key) {
    Arena *arena = reader->description->arena;
    if (!key) return;
    if (type_bits(row->object.type)) {
        bool plus_node_id = false;
        const FileValue value = value_of(reader, key, row->object.type, &plus_node_id);
        if (!value.given) return;
        row->initial = value;
        row->plus_node_id = plus_node_id;
        return;
    }
    const char *text = tidy_text(arena, key->value);
    row->data = text;
    row->data_bytes = strlen(text);
    if (row->object.type == TYPE_STRING) return;
    if (strncasecmp(text, "0x", 2) == 0) text += 2;
    uint8_t *bytes = arena_take(arena, row->data_bytes + 1, 1);
    row->data = bytes;
    for (row->data_bytes = 0; isxdigit((unsigned char)text[0]) && isxdigit((unsigned char)text[1]);
         text += 2 + strspn(text + 2, " "))
        bytes[row->data_bytes++] = (uint8_t)strtoul((const char[]){text[0], text[1], '\0'}, NULL, 16);
}

/* rww and rwr say which way a writable object can be mapped. */
static unsigned flags_of(const EdsReader *reader, IniSection section) {
    const char *access = text_of(reader, section, "accesstype");
    const bool mappable = read_value(text_of(reader, section, "pdomapping"), TYPE_U8, false).bits != 0;
    unsigned flags = OBJECT_READ | OBJECT_TX;
    if (strcasecmp(access, "wo") == 0) flags = OBJECT_WRITE | OBJECT_RX;
    if (strncasecmp(access, "rw", 2) == 0)
        flags = READ_WRITE | (strcasecmp(access, "rww") == 0   ? OBJECT_RX
                              : strcasecmp(access, "rwr") == 0 ? OBJECT_TX
                                                               : MAPPABLE);
    return mappable ? flags : flags & ~(unsigned)MAPPABLE;
}

static Row *read_variable(EdsReader *reader, IniSection section, unsigned index, unsigned sub) {
    const bool is_domain = number_of(reader, section, "objecttype", UINT8_MAX, 0) == CODE_DOMAIN;
    unsigned type = number_of(reader, section, "datatype", UINT16_MAX, is_domain ? TYPE_DOMAIN : TYPE_U32);
    if (!type_bits(type) && type != TYPE_STRING && type != TYPE_UNICODE && type != TYPE_DOMAIN) type = TYPE_OCTETS;
    Row *row = description_put(reader->description, index, sub, type, text_of(reader, section, "parametername"));
    row->object.flags = (uint16_t)flags_of(reader, section);
    if (is_domain && !ini_file_find(section, "accesstype")) row->object.flags = READ_WRITE;
    row->listed = true;
    read_default(reader, row, ini_file_find(section, "defaultvalue"));
    read_default(reader, row, ini_file_find(section, "parametervalue"));
    if (ini_file_find(section, "parametervalue")) reader->description->format = "DCF";
    if (!type_bits(type)) return row;
    bool low_moves = false, high_moves = false;
    const FileValue low = value_of(reader, ini_file_find(section, "lowlimit"), type, &low_moves);
    const FileValue high = value_of(reader, ini_file_find(section, "highlimit"), type, &high_moves);
    if (!low_moves && !high_moves) row_set_limits(reader->description->arena, row, low, high);
    return row;
}

static IniSection section_for(const EdsReader *reader, unsigned index, const char *suffix) {
    char name[NAME_BYTES];
    (void)snprintf(name, sizeof name, "%04x%s", index, suffix);
    return ini_file_section(&reader->file, name);
}

/* The entries are all as the object's own section says, but for their names and values. */
static void read_compact(EdsReader *reader, IniSection section, unsigned index, unsigned count) {
    Description *description = reader->description;
    const IniSection names = section_for(reader, index, "name"), values = section_for(reader, index, "value");
    const Row first = *read_variable(reader, section, index, 1);
    for (unsigned sub = 1; sub <= count && !description->too_large; sub++) {
        Row *row = description_put(description, index, sub, first.object.type, first.object.name), *next = row->next;
        *row = first;
        row->next = next;
        row->object.sub = (uint8_t)sub;
        row->object.name = arena_print(description->arena, "%s%u", first.object.name, sub);
    }
    for (const IniKey *key = names.first; key != names.end; key++) {
        Row *row = description_find(description, index, (unsigned)read_value(key->key, TYPE_U8, false).bits);
        if (row && row->object.sub && *key->value) row->object.name = tidy_text(description->arena, key->value);
    }
    for (const IniKey *key = values.first; key != values.end; key++) {
        Row *row = description_find(description, index, (unsigned)read_value(key->key, TYPE_U8, false).bits);
        if (row && row->object.sub && *key->value) read_default(reader, row, key);
    }
}

/* An object's entries come first, since its own section may be missing or claim that it has none. */
static void read_object(EdsReader *reader, IniSection section, unsigned index) {
    Description *description = reader->description;
    const unsigned code = number_of(reader, section, "objecttype", UINT8_MAX, CODE_VARIABLE);
    const unsigned compact = number_of(reader, section, "compactsubobj", UINT8_MAX, 0);
    if (compact > 0 && !description->rows[index]) read_compact(reader, section, index, compact);
    const Row *first = description->rows[index];
    const bool lone = first && first->object.sub == 0 && !first->next && code != CODE_ARRAY && code != CODE_RECORD;
    if (!first && (code == CODE_ARRAY || code == CODE_RECORD) && !ini_file_find(section, "datatype")) return;
    if (!first) read_variable(reader, section, index, 0);
    if (!first || lone) return;
    Row *head = description_supply(description, index, 0, TYPE_U8, NULL);
    if (*text_of(reader, section, "parametername")) head->object.name = text_of(reader, section, "parametername");
    head->object.flags |= OBJECT_GROUP;
    head->listed = true;
}

/* [6040] or [607Dsub1]. `sub` is -1 for the first. */
static bool is_object(const char *name, unsigned *index, long *sub) {
    static const char digits[] = "0123456789abcdef", infix[] = "sub";
    if (strncmp(name, "0x", 2) == 0) name += 2;
    if (strspn(name, digits) != INDEX_DIGITS) return false;
    *index = (unsigned)strtoul(name, NULL, 16);
    *sub = -1;
    name += INDEX_DIGITS;
    if (!*name) return *index >= DEVICE_TYPE_INDEX;
    char *end = NULL;
    if (strncmp(name, infix, strlen(infix)) != 0 || !isxdigit((unsigned char)name[strlen(infix)])) return false;
    *sub = strtol(name + strlen(infix), &end, 16);
    return !*end && *sub <= UINT8_MAX && *index >= DEVICE_TYPE_INDEX;
}

static void read_sections(EdsReader *reader, bool entries) {
    const IniFile *file = &reader->file;
    for (size_t next = 0; next < file->count && !reader->failed;) {
        const IniKey *key = &file->keys[next];
        const IniSection section = ini_file_section_at(file, key);
        unsigned index = 0;
        long sub = 0;
        if (is_object(key->section, &index, &sub) && entries == (sub >= 0)) {
            if (entries)
                read_variable(reader, section, index, (unsigned)sub);
            else
                read_object(reader, section, index);
        }
        if (reader->description->too_large)
            reader->failed = !FAIL_AT(reader->failure, reader->description->path, key->section_line,
                                      "the device has more than %d entries, which is the limit", DESCRIPTION_MAX_ROWS);
        next = (size_t)(section.end - file->keys);
    }
}

/* With CompactPDO, PDOs have no sections. Its bits say which of the communication parameters there are. */
static void add_compact_pdos(EdsReader *reader, unsigned first_index, unsigned count, unsigned parameters) {
    enum { MAPPED_OBJECTS = 8 };
    static const struct {
        uint8_t type;
        const char *name;
    } rows[] = {{TYPE_U32, "COB-ID"},  {TYPE_U8, "Transmission type"}, {TYPE_U16, "Inhibit time"},
                {TYPE_U8, "Reserved"}, {TYPE_U16, "Event timer"},      {TYPE_U8, "SYNC start value"}};
    Description *description = reader->description;
    for (unsigned n = 0; n < PDO_MAPPINGS_EACH_WAY && count > 0; n++)
        count -= description->rows[first_index + n] != NULL;
    for (unsigned index = first_index; count > 0 && index < first_index + PDO_MAPPINGS_EACH_WAY; index++) {
        if (description->rows[index]) continue;
        count--;
        for (unsigned sub = 1; sub <= COUNT_OF(rows); sub++)
            if (parameters >> (sub - 1) & 1U)
                description_supply(description, index, sub, rows[sub - 1].type, rows[sub - 1].name)->object.flags =
                    READ_WRITE;
        const unsigned mapping = index + INDEX_PDO_TO_MAPPING;
        if (description->rows[mapping]) continue;
        for (unsigned sub = 1; sub <= MAPPED_OBJECTS; sub++)
            description_supply(description, mapping, sub, TYPE_U32, NULL);
        for (Row *row = description->rows[mapping]; row; row = row->next)
            row->object.flags |= OBJECT_WRITE;
    }
}

static void read_header(EdsReader *reader) {
    static const char *const identity[] = {"vendornumber", "productnumber", "revisionnumber"};
    Description *description = reader->description;
    const IniSection info = ini_file_section(&reader->file, "deviceinfo");
    IniSection commissioning = ini_file_section(&reader->file, "devicecomissioning"); /* so spelt by the standard */
    if (!commissioning.first) commissioning = ini_file_section(&reader->file, "devicecommissioning");
    description->name = text_of(reader, info, "productname");
    description->vendor = text_of(reader, info, "vendorname");
    for (size_t i = 0; i < COUNT_OF(identity); i++)
        description->identity[i] = read_value(text_of(reader, info, identity[i]), TYPE_U32, false);
    const uint64_t node_id = read_value(text_of(reader, commissioning, "nodeid"), TYPE_U8, false).bits;
    description->node_id = node_id <= CANOPEN_MAX_NODE_ID ? (uint8_t)node_id : 0;
    if (commissioning.first) description->format = "DCF";
    const unsigned compact = number_of(reader, info, "compactpdo", UINT8_MAX, 0);
    if (!compact) return;
    add_compact_pdos(reader, INDEX_RPDO, number_of(reader, info, "nrofrxpdo", PDO_MAPPINGS_EACH_WAY, 0), compact);
    add_compact_pdos(reader, INDEX_TPDO, number_of(reader, info, "nroftxpdo", PDO_MAPPINGS_EACH_WAY, 0), compact);
}

/* Real files list the odd object that they never describe. Many such mean that the file has lost its end. */
static bool check_lists(const EdsReader *reader) {
    enum { FEW = 2, SHARE = 4 };
    static const char *const lists[] = {"mandatoryobjects", "optionalobjects", "manufacturerobjects"};
    const Description *description = reader->description;
    const IniKey *first_missing = NULL;
    size_t listed = 0, missing = 0;
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        const IniSection list = ini_file_section(&reader->file, lists[i]);
        for (const IniKey *key = list.first; key != list.end; key++) {
            uint64_t index = 0;
            if (!isdigit((unsigned char)*key->key) || !read_integer(key->value, false, &index)) continue;
            listed++;
            if (index < DEVICE_TYPE_INDEX || index > UINT16_MAX || description->rows[index]) continue;
            if (missing++ == 0) first_missing = key;
        }
    }
    if (description->row_count == 0)
        return FAIL_AT(reader->failure, description->path, 1,
                       "it is not XML, and has no object such as [1000] of an EDS");
    return missing <= FEW || SHARE * missing <= listed ||
           FAIL_AT(reader->failure, description->path, first_missing->line,
                   "%.20s and %zu more of the listed objects have no section; is the file cut short?",
                   first_missing->value, missing - 1);
}

bool eds_read(Description *description, Source *source, Failure *failure) {
    EdsReader reader = {.description = description, .failure = failure};
    description->format = "EDS";
    description->on_can = true;
    reader.failed = !ini_file_read(&reader.file, source, failure);
    if (!reader.failed) {
        read_sections(&reader, true);
        read_sections(&reader, false);
        read_header(&reader);
    }
    const bool read = !reader.failed && check_lists(&reader);
    arena_free(&reader.file.arena);
    return read;
}
