/* An ESI device's PDOs, as mapping and assignment objects. They win over the dictionary's defaults for those. */
#include "drive/base/bytes.h"
#include "host/import/esi_reader.h"
#include "host/import/values.h"

#include <string.h>

/* An entry's length is one byte, so a longer object goes on in padding. */
enum { MAX_ENTRIES = 254, LONG_ENTRY_BITS = 240, ROOM_FOR_ENTRIES = 16, ROOM_FOR_PDOS = 4 };
enum { SPARE_INDEX = 0x5FFF, MAX_EXCLUSIONS = 1 << 16 };

typedef struct {
    EsiReader *reader;
    PdoDirection direction;
    uint16_t first_index;
    bool defined[PDO_MAPPINGS_EACH_WAY];
    uint32_t assigned[MAX_ENTRIES];
    unsigned assigned_count, defined_count;
} Pdos;

/* Some files give an entry the address of its own mapping, so that only its name says what it is. */
static uint16_t index_by_name(const char *name) {
    static const struct {
        uint16_t index;
        const char *names[4];
    } known[] = {
        {0x6040, {"Controlword"}},
        {0x6041, {"Statusword"}},
        {0x6060, {"Modes of operation", "Mode of operation", "Op mode", "Op modes"}},
        {0x6061, {"Modes of operation display", "Mode of operation display", "Op mode display"}},
        {0x6064, {"Position actual value", "Actual position", "Position value", "Position"}},
        {0x606C, {"Velocity actual value", "Actual velocity", "Velocity value", "Velocity"}},
        {0x6071, {"Target torque"}},
        {0x6077, {"Torque actual value", "Actual torque", "Torque value", "Torque"}},
        {0x607A, {"Target position"}},
        {0x60FF, {"Target velocity"}},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++)
        for (size_t n = 0; n < COUNT_OF(known[i].names) && known[i].names[n]; n++)
            if (same_words(name, known[i].names[n])) return known[i].index;
    return 0;
}

static PdoEntry readdress(Description *description, PdoEntry entry, const char *name) {
    const uint16_t standard = index_by_name(name);
    const Row *taken = description_find(description, standard, 0);
    description_note(description, "PDO entries without an object's address are bound by their names.");
    if (standard && (!taken || taken->listed)) return (PdoEntry){standard, 0, entry.bits};
    entry = (PdoEntry){SPARE_INDEX, 0, entry.bits};
    while (entry.index > FIRST_VENDOR_INDEX && description->rows[entry.index])
        entry.index--;
    return entry;
}

/* Fills in a mapping or an assignment, with at least `room` entries if the dictionary does not say how many. */
static void put_list(Description *description, unsigned index, const char *name, const uint32_t *values, unsigned count,
                     unsigned room, bool writable) {
    const bool assigns = pdo_is_assignment((uint16_t)index);
    Row *head = description_find(description, index, 0);
    const bool listed = row_is_group(head) && head->next;
    if (!row_is_group(head)) head = description_put(description, index, 0, TYPE_U8, name);
    writable |= listed && (head->next->object.flags & OBJECT_WRITE);
    head->object.flags |= OBJECT_GROUP | (writable ? OBJECT_WRITE : 0);
    if (object_range(&head->object).max.u < count) head->object.range = NULL;
    row_set(head, count);
    for (unsigned sub = 1; sub <= count || (writable && !listed && sub <= room); sub++)
        if (!description_find(description, index, sub))
            description_put(description, index, sub, assigns ? TYPE_U16 : TYPE_U32,
                            arena_print(description->arena, "%s %u", assigns ? "Assigned PDO" : "Mapped object", sub));
    for (Row *row = head->next; row; row = row->next) {
        row->object.type = assigns ? TYPE_U16 : TYPE_U32;
        if (writable) row->object.flags |= OBJECT_WRITE;
        if (row->object.sub <= count) row_set(row, values[row->object.sub - 1]);
    }
}

static unsigned read_entries(Pdos *pdos, const EsiPart *part, const xmlNode *pdo, uint32_t *values) {
    EsiReader *reader = pdos->reader;
    unsigned count = 0;
    FOR_CHILDREN (node, pdo, "Entry") {
        const char *name = esi_name(reader, node);
        if (!xml_child(node, "BitLen")) esi_fail(reader, node, "this Entry has no BitLen");
        unsigned bits = esi_number(reader, xml_child(node, "BitLen"), UINT16_MAX, 0);
        PdoEntry entry = {esi_index(reader, part, node),
                          (uint8_t)esi_number(reader, xml_child(node, "SubIndex"), UINT8_MAX, 0)};
        if (bits > 0 && pdo_is_set_up(entry.index)) entry = readdress(reader->description, entry, name);
        for (; bits > 0; bits -= entry.bits, entry.index = entry.sub = 0) {
            if (count == MAX_ENTRIES) {
                esi_fail(reader, node, "a PDO has at most %d entries", MAX_ENTRIES);
                return count;
            }
            entry.bits = (uint8_t)(bits > UINT8_MAX ? LONG_ENTRY_BITS : bits);
            description_allow_entry(reader->description, entry, pdos->direction,
                                    type_named(xml_text(xml_child(node, "DataType"))), name);
            values[count++] = (uint32_t)entry.index << 16 | (uint32_t)entry.sub << 8 | entry.bits;
        }
    }
    return count;
}

/* 0 if the PDO is to be left out: one that is not in use yields to an earlier one with its index. */
static unsigned place_of(Pdos *pdos, uint16_t index, bool assigned) {
    const bool in_range = pdo_is_mapping(index, pdos->direction);
    if (in_range && !pdos->defined[index - pdos->first_index]) return index;
    for (unsigned n = PDO_MAPPINGS_EACH_WAY; assigned && n-- > 0;) {
        if (pdos->defined[n]) continue;
        description_note(pdos->reader->description, "PDOs whose index is taken or out of range have been renumbered.");
        return pdos->first_index + n;
    }
    return 0;
}

static void read_exclusions(EsiReader *reader, const EsiPart *part, const xmlNode *pdo, uint16_t index) {
    EthercatExtras *extras = reader->description->extras;
    FOR_CHILDREN (node, pdo, "Exclude") {
        const bool moves = xml_is_true(xml_property(node, "DependOnSlot"));
        const unsigned other = esi_number(reader, node, UINT16_MAX, 0) + (moves ? part->pdo_shift : 0);
        if (extras->exclusion_count == MAX_EXCLUSIONS) return;
        PdoExclusion *pairs =
            arena_grow(reader->description->arena, (void *)extras->exclusions, extras->exclusion_count, sizeof *pairs);
        pairs[extras->exclusion_count++] = (PdoExclusion){index, (uint16_t)other};
        extras->exclusions = pairs;
    }
}

static void read_pdo(Pdos *pdos, const EsiPart *part, const xmlNode *pdo) {
    EsiReader *reader = pdos->reader;
    const bool names_sm = esi_number(reader, xml_property(pdo, "Sm"), UINT32_MAX, UINT8_MAX) < UINT8_MAX;
    const bool assigned = part->plugged && (names_sm || xml_is_true(xml_property(pdo, "Mandatory")));
    const unsigned index = place_of(pdos, esi_index(reader, part, pdo), assigned);
    if (index == 0) return;
    pdos->defined[index - pdos->first_index] = true;
    pdos->defined_count++;
    if (assigned && pdos->assigned_count == MAX_ENTRIES)
        esi_fail(reader, pdo, "at most %d PDOs can be assigned each way", MAX_ENTRIES);
    else if (assigned)
        pdos->assigned[pdos->assigned_count++] = index;

    uint32_t values[MAX_ENTRIES] = {0};
    const unsigned count = read_entries(pdos, part, pdo, values);
    const bool fixed = xml_is_true(xml_property(pdo, "Fixed")) && !reader->is_dump;
    put_list(reader->description, index, esi_name(reader, pdo), values, count, ROOM_FOR_ENTRIES,
             !fixed && (reader->description->extras->coe & COE_HAS_MAP));
    read_exclusions(reader, part, pdo, (uint16_t)index);
}

/* The dictionary's own assignment serves where no PDO says that it is assigned. */
static void assign_as_listed(Pdos *pdos) {
    const Description *description = pdos->reader->description;
    const unsigned assignment = PDO_ASSIGNMENTS + pdos->direction;
    for (unsigned sub = 1; sub <= description_value(description, assignment, 0) && sub <= MAX_ENTRIES; sub++) {
        const uint16_t index = (uint16_t)description_value(description, assignment, sub);
        if (pdo_is_mapping(index, pdos->direction) && row_is_group(description_find(description, index, 0)))
            pdos->assigned[pdos->assigned_count++] = index;
    }
}

/* A file may assign PDOs that it says exclude each other. */
static void drop_broken_exclusions(const Pdos *pdos) {
    EthercatExtras *extras = pdos->reader->description->extras;
    for (unsigned n = 0; n < extras->exclusion_count; n++) {
        PdoExclusion *pair = (PdoExclusion *)&extras->exclusions[n];
        unsigned in_use = 0;
        for (unsigned i = 0; i < pdos->assigned_count; i++)
            in_use += pdos->assigned[i] == pair->one || pdos->assigned[i] == pair->other;
        if (in_use > 1) *pair = (PdoExclusion){0};
    }
}

static void read_direction(EsiReader *reader, PdoDirection direction) {
    Description *description = reader->description;
    const bool receives = direction == PDO_RECEIVE;
    Pdos pdos = {reader, direction, receives ? PDO_RECEIVE_MAPPINGS : PDO_TRANSMIT_MAPPINGS};
    for (const EsiPart *part = reader->parts; part < reader->parts + reader->part_count; part++)
        FOR_CHILDREN (pdo, part->node, receives ? "RxPdo" : "TxPdo")
            read_pdo(&pdos, part, pdo);
    if (pdos.defined_count == 0) assign_as_listed(&pdos);
    /* A dump shows only what was assigned, and every drive has the first PDOs. */
    for (unsigned n = 0; reader->is_dump && description->extras->coe && n < ROOM_FOR_PDOS; n++)
        if (!pdos.defined[n])
            put_list(description, pdos.first_index + n, NULL, pdos.assigned, 0, ROOM_FOR_ENTRIES, true);
    const unsigned room = pdos.defined_count < ROOM_FOR_PDOS ? ROOM_FOR_PDOS
                          : pdos.defined_count < MAX_ENTRIES ? pdos.defined_count
                                                             : MAX_ENTRIES;
    put_list(description, PDO_ASSIGNMENTS + direction, receives ? "RxPDO assignment" : "TxPDO assignment",
             pdos.assigned, pdos.assigned_count, room, description->extras->coe & COE_HAS_ASSIGN);
    drop_broken_exclusions(&pdos);
}

void esi_read_pdos(EsiReader *reader) {
    read_direction(reader, PDO_RECEIVE);
    read_direction(reader, PDO_TRANSMIT);
}
