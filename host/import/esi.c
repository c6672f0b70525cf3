/* An ESI file: the choice of its device, and that device's header and modules. */
#include "host/import/esi_reader.h"
#include "host/import/readers.h"
#include "host/import/values.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { ENGLISH = 1033, LISTED_DEVICES = 8, CONFIGURED_MODULES = 0xF030, DETECTED_MODULES = 0xF050 };

void esi_fail(EsiReader *reader, const xmlNode *node, const char *format, ...) {
    if (reader->failed) return;
    va_list arguments;
    va_start(arguments, format);
    const char *cause = arena_vprint(reader->description->arena, format, arguments);
    va_end(arguments);
    source_fail(reader->failure, reader->description->path, xml_line(node), "%s", cause);
    reader->failed = true;
}

uint32_t esi_number(EsiReader *reader, const xmlNode *node, uint32_t most, uint32_t otherwise) {
    const char *text = xml_text(node);
    uint64_t number = 0;
    if (!node || !*text) return otherwise;
    if (!read_integer(text, false, &number))
        esi_fail(reader, node, "%s is '%.40s', which is not a number", node->name, text);
    else if (number <= most || (most == UINT32_MAX && (int64_t)number < 0 && (int64_t)number >= INT32_MIN))
        return (uint32_t)number;
    else
        esi_fail(reader, node, "%s is %.40s, and must be from 0 to %u", node->name, text, most);
    return otherwise;
}

uint16_t esi_index(EsiReader *reader, const EsiPart *part, const xmlNode *parent) {
    const xmlNode *node = xml_child(parent, "Index");
    if (!*xml_text(node)) esi_fail(reader, parent, "this %s has no Index", parent->name);
    const uint32_t index = esi_number(reader, node, UINT16_MAX, 0);
    const bool is_pdo = pdo_is_any_mapping((uint16_t)index);
    uint32_t shift = 0;
    if (xml_is_true(xml_property(node, "DependOnSlot"))) shift += is_pdo ? part->pdo_shift : part->index_shift;
    if (xml_is_true(xml_property(node, "DependOnSlotGroup")))
        shift += is_pdo ? part->group_pdo_shift : part->group_index_shift;
    if (index + shift > UINT16_MAX) esi_fail(reader, node, "its slot moves the index %04Xh beyond FFFFh", index);
    return index ? (uint16_t)(index + shift) : 0;
}

/* For choosing a device, where another device's flaws are no failure. */
static uint64_t lenient_number(const xmlNode *node) {
    return read_value(xml_text(node), TYPE_U32, false).bits;
}

const char *esi_name(const EsiReader *reader, const xmlNode *parent) {
    const xmlNode *chosen = xml_child(parent, "Name");
    FOR_CHILDREN (name, parent, "Name")
        if (lenient_number(xml_property(name, "LcId")) == ENGLISH) chosen = name;
    return tidy_text(reader->description->arena, xml_text(chosen));
}

static const xmlNode *find_module(const xmlNode *device, const xmlNode *wanted) {
    const bool by_class = !xml_is(wanted, "ModuleIdent");
    FOR_CHILDREN (module, xml_child(device->parent->parent, "Modules"), "Module") {
        const xmlNode *type = xml_child(module, "Type");
        if (by_class ? strcmp(xml_text(xml_property(type, "ModuleClass")), xml_text(xml_child(wanted, "Class"))) == 0
                     : lenient_number(xml_property(type, "ModuleIdent")) == lenient_number(wanted))
            return module;
    }
    return NULL;
}

static const xmlNode *default_module(const xmlNode *device, const xmlNode *slot) {
    FOR_CHILDREN (ident, slot, "ModuleIdent")
        if (xml_is_true(xml_property(ident, "Default"))) return find_module(device, ident);
    const xmlNode *first = xml_child(slot, "ModuleIdent");
    if (!first) first = xml_child(slot, "ModuleClass");
    return first && lenient_number(xml_property(slot, "MinInstances")) > 0 ? find_module(device, first) : NULL;
}

static void add_part(EsiReader *reader, EsiPart part, const xmlNode *module, bool plugged) {
    if (!module) return;
    part.node = module;
    part.plugged = plugged;
    part.ident = (uint32_t)lenient_number(xml_property(xml_child(module, "Type"), "ModuleIdent"));
    if (reader->part_count < ESI_MAX_PARTS)
        reader->parts[reader->part_count++] = part;
    else if (plugged)
        esi_fail(reader, module, "the device has more than %d modules, which is the limit", ESI_MAX_PARTS - 1);
}

static unsigned increment(const xmlNode *slot, const char *name) {
    const xmlNode *own = xml_property(slot, name);
    return (uint16_t)lenient_number(own ? own : xml_property(slot->parent, name));
}

static void add_modules(EsiReader *reader, bool plugged) {
    unsigned number = 0, last_group = 0;
    FOR_CHILDREN (slot, xml_child(reader->device, "Slots"), "Slot") {
        const unsigned group = (uint8_t)lenient_number(xml_property(slot, "SlotGroup"));
        const unsigned least = (uint8_t)lenient_number(xml_property(slot, "MinInstances"));
        const xmlNode *module = default_module(reader->device, slot);
        if (group != last_group && increment(slot, "SlotGroupIndexIncrement")) number = 0;
        last_group = group;
        for (unsigned instance = 0; instance == 0 || instance < least; instance++, number++) {
            const EsiPart part = {.index_shift = number * increment(slot, "SlotIndexIncrement"),
                                  .pdo_shift = number * increment(slot, "SlotPdoIncrement"),
                                  .group_index_shift = group * increment(slot, "SlotGroupIndexIncrement"),
                                  .group_pdo_shift = group * increment(slot, "SlotGroupPdoIncrement")};
            if (plugged) add_part(reader, part, module, true);
            FOR_CHILDREN (ident, plugged || !module ? NULL : slot, "ModuleIdent")
                if (reader->part_count < ESI_MAX_PARTS)
                    add_part(reader, part, find_module(reader->device, ident), false);
        }
        if (number >= ESI_MAX_PARTS) break;
    }
}

void esi_find_parts(EsiReader *reader) {
    reader->parts[0] = (EsiPart){.node = reader->device, .plugged = true};
    reader->part_count = 1;
    add_modules(reader, true);
    add_modules(reader, false);
}

/* 402 if any of the node's profiles is that, and else the first. */
static unsigned profile_of(const xmlNode *node) {
    unsigned first = 0;
    FOR_CHILDREN (profile, node, "Profile")
        for (const xmlNode *child = profile->children; child; child = child->next) {
            const xmlNode *number = xml_is(child, "ChannelInfo") ? xml_child(child, "ProfileNo") : child;
            const unsigned value = xml_is(number, "ProfileNo") ? (uint16_t)lenient_number(number) : 0;
            if (value == PROFILE_DRIVE || !first) first = value;
            if (first == PROFILE_DRIVE) return first;
        }
    return first;
}

static bool shows_drive(const xmlNode *node) {
    FOR_CHILDREN (pdo, node, "RxPdo")
        FOR_CHILDREN (entry, pdo, "Entry")
            if (lenient_number(xml_child(entry, "Index")) == CONTROLWORD_INDEX &&
                lenient_number(xml_child(entry, "SubIndex")) == 0)
                return true;
    return profile_of(node) == PROFILE_DRIVE;
}

static bool is_drive(const xmlNode *device) {
    return shows_drive(device) || shows_drive(default_module(device, xml_child(xml_child(device, "Slots"), "Slot")));
}

typedef struct {
    const xmlNode **items;
    size_t count;
} Devices;

static void list_devices(Devices *devices, Arena *arena, const xmlNode *info) {
    FOR_CHILDREN (device, xml_child(xml_child(info, "Descriptions"), "Devices"), "Device") {
        devices->items = (const xmlNode **)arena_grow(arena, (void *)devices->items, devices->count, sizeof(xmlNode *));
        devices->items[devices->count++] = device;
    }
}

static const char *type_of(const xmlNode *device) {
    return xml_text(xml_child(device, "Type"));
}

/* Each type once, by its first device. */
static const char *name_devices(const EsiReader *reader, const Devices *devices) {
    Arena *arena = reader->description->arena;
    const char *list = "";
    size_t listed = 0;
    for (size_t i = 0; i < devices->count && listed < LISTED_DEVICES; i++) {
        const char *type = tidy_text(arena, type_of(devices->items[i]));
        const bool repeats = devices->count > LISTED_DEVICES && i > 0 &&
                             strcmp(type_of(devices->items[i]), type_of(devices->items[i - 1])) == 0;
        if (devices->items[i] == reader->device || repeats || strlen(type) > 60) continue;
        list = arena_print(arena, "%s%s%s (#%zu)", list, listed++ ? ", " : "", type, i + 1);
    }
    const size_t rest = devices->count - listed - (reader->device != NULL);
    return rest ? arena_print(arena, "%s and %zu more", list, rest) : list;
}

static bool is_called(const xmlNode *device, const char *wanted) {
    uint64_t code = 0;
    FOR_CHILDREN (name, device, "Name")
        if (strcasecmp(xml_text(name), wanted) == 0) return true;
    return strncasecmp(wanted, "0x", 2) == 0 && read_integer(wanted, false, &code) &&
           code == lenient_number(xml_property(xml_child(device, "Type"), "ProductCode"));
}

static const xmlNode *choose(const Devices *devices, const char *wanted) {
    uint64_t number = 0;
    for (size_t i = 0; i < devices->count; i++)
        if (wanted ? strcasecmp(type_of(devices->items[i]), wanted) == 0 : is_drive(devices->items[i]))
            return devices->items[i];
    if (!wanted) return devices->items[0];
    for (size_t i = 0; i < devices->count; i++)
        if (is_called(devices->items[i], wanted)) return devices->items[i];
    const bool numbered = *wanted == '#' && read_integer(wanted + 1, false, &number);
    return numbered && number >= 1 && number <= devices->count ? devices->items[number - 1] : NULL;
}

static bool choose_device(EsiReader *reader, const xmlNode *root, const char *wanted) {
    Description *description = reader->description;
    Devices devices = {0};
    list_devices(&devices, description->arena, root);
    FOR_CHILDREN (info, root, "EtherCATInfo")
        list_devices(&devices, description->arena, info);
    if (!xml_is(root, "EtherCATInfo") && !xml_is(root, "EtherCATInfoList"))
        esi_fail(reader, root, "its root element is %.60s, where an ESI file has EtherCATInfo", root->name);
    else if (devices.count == 0)
        esi_fail(reader, root, "it describes no Device");
    if (reader->failed || devices.count == 0) return false;

    reader->device = choose(&devices, wanted ? tidy_text(description->arena, wanted) : NULL);
    if (!reader->device)
        return FAIL_AT(reader->failure, description->path, 0, "it has no device '%.60s'; it has %s", wanted,
                       name_devices(reader, &devices));
    if (devices.count > 1)
        description_note(description, "The file also has %s; --device chooses.", name_devices(reader, &devices));
    return true;
}

static void read_header(EsiReader *reader) {
    Description *description = reader->description;
    const xmlNode *vendor = xml_child(reader->device->parent->parent->parent, "Vendor");
    const xmlNode *type = xml_child(reader->device, "Type");
    const xmlNode *identity[IDENTITY_FIELDS] = {xml_child(vendor, "Id"), xml_property(type, "ProductCode"),
                                                xml_property(type, "RevisionNo"), xml_property(type, "SerialNo")};
    if (!type) esi_fail(reader, reader->device, "this Device has no Type");
    if (!identity[0]) esi_fail(reader, vendor ? vendor : reader->device, "the file gives no Vendor Id");
    for (unsigned i = 0; i < IDENTITY_FIELDS; i++)
        description->identity[i] = (FileValue){*xml_text(identity[i]), esi_number(reader, identity[i], UINT32_MAX, 0)};

    EthercatExtras *extras = description->extras;
    extras->type = tidy_text(description->arena, xml_text(type));
    extras->name = esi_name(reader, reader->device);
    extras->group = tidy_text(description->arena, xml_text(xml_child(reader->device, "GroupType")));
    if (!*extras->type) extras->type = *extras->name ? extras->name : "device";
    if (!*extras->name) extras->name = extras->type;
    if (!*extras->group) extras->group = "Devices";
    description->name = extras->type;
    description->vendor = esi_name(reader, vendor);
    for (unsigned i = 0; i < reader->part_count && description->profile != PROFILE_DRIVE; i++)
        if (reader->parts[i].plugged && (i == 0 || profile_of(reader->parts[i].node) == PROFILE_DRIVE))
            description->profile = (uint16_t)profile_of(reader->parts[i].node);
}

static void list_modules(EsiReader *reader) {
    for (unsigned sub = 1; sub < reader->part_count && reader->parts[sub].plugged; sub++) {
        Row *configured = description_supply(reader->description, CONFIGURED_MODULES, sub, TYPE_U32, NULL);
        configured->object.flags |= OBJECT_WRITE;
        row_set(configured, reader->parts[sub].ident);
        row_set(description_supply(reader->description, DETECTED_MODULES, sub, TYPE_U32, NULL),
                reader->parts[sub].ident);
        Row *count = description_find(reader->description, CONFIGURED_MODULES, 0);
        if (count) count->object.flags |= OBJECT_WRITE;
    }
    if (reader->part_count > 1) description_note(reader->description, "Each slot has its default module.");
}

/* A master that goes by the file sends these at start-up, so their objects must be there. */
static void allow_start_up_commands(EsiReader *reader, const EsiPart *part) {
    FOR_CHILDREN (command, xml_child(xml_child(part->node, "Mailbox"), "CoE"), "InitCmd") {
        const unsigned index = esi_index(reader, part, command);
        const unsigned sub = esi_number(reader, xml_child(command, "SubIndex"), UINT8_MAX, 0);
        const size_t bytes = strlen(xml_text(xml_child(command, "Data"))) / 2;
        const bool whole = xml_is_true(xml_property(command, "CompleteAccess"));
        if (whole || bytes == 0 || bytes > UINT8_MAX || pdo_is_set_up((uint16_t)index)) continue;
        Row *row = description_supply(reader->description, index, sub, type_of_bits(8 * (unsigned)bytes), NULL);
        if (!row->bytes) row->bytes = (uint16_t)bytes;
        row->object.flags |= OBJECT_WRITE;
    }
}

static void read_device(EsiReader *reader) {
    Description *description = reader->description;
    description->format = "ESI";
    description->ethercat.extras = description->extras = arena_take(description->arena, 1, sizeof(EthercatExtras));
    esi_find_parts(reader);
    read_header(reader);
    esi_read_layout(reader);
    for (unsigned i = 0; i < reader->part_count && reader->parts[i].plugged; i++)
        esi_read_objects(reader, &reader->parts[i]);
    esi_read_pdos(reader);
    esi_place_buffers(reader);
    list_modules(reader);
    for (unsigned i = 0; i < reader->part_count && reader->parts[i].plugged; i++)
        allow_start_up_commands(reader, &reader->parts[i]);
    if (description->too_large)
        esi_fail(reader, reader->device, "the device has more than %d entries, which is the limit",
                 DESCRIPTION_MAX_ROWS);
}

bool esi_read(Description *description, Source *source, const char *device, Failure *failure) {
    xmlDoc *document = xml_tree_read(source, failure);
    if (!document) return false;
    EsiReader reader = {.description = description, .failure = failure};
    const bool chosen = choose_device(&reader, xmlDocGetRootElement(document), device);
    if (chosen) read_device(&reader);
    xmlFreeDoc(document);
    return chosen && !reader.failed;
}
