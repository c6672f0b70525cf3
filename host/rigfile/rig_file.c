#include "host/rigfile/rig_file.h"

#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/bus/modbus/rtu.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "host/rigfile/yaml_file.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Aliases let a small file name a great deal. */
enum { MAX_WORDS_BYTES = 16 << 20, WORD_OVERHEAD_BYTES = 32 };

typedef struct {
    YamlFile file;
    RigPlan *plan;
    SettingList *options;
    DriveWish wish; /* the two that are being read */
    TimedCommand event;
    ImportBinding *binding; /* likewise */
    size_t words_bytes;
    Failure *failure;
} Reader;

typedef struct {
    const char *name;
    bool (*read)(Reader *reader, const char *name, const yaml_node_t *value);
    bool required;
} Field;

#define REFUSE(reader, node, ...) FAIL_AT((reader)->failure, (reader)->file.path, yaml_line(node), __VA_ARGS__)

static Origin origin_of(const Reader *reader, const yaml_node_t *node) {
    return (Origin){reader->file.path, yaml_line(node)};
}

static bool expect(Reader *reader, const char *name, const yaml_node_t *node, yaml_node_type_t type) {
    if (node->type == type || (type != YAML_SCALAR_NODE && yaml_is_empty(node))) return true;
    return REFUSE(reader, node, "%.100s takes %s", name,
                  type == YAML_SCALAR_NODE     ? "one value"
                  : type == YAML_SEQUENCE_NODE ? "a list, with a dash before each item"
                                               : "keys with values, each as `key: value` with the space");
}

/* A copy that outlives the file. NULL for a failure. */
static char *keep_text(Reader *reader, const char *name, const yaml_node_t *node) {
    if (!expect(reader, name, node, YAML_SCALAR_NODE)) return NULL;
    reader->words_bytes += node->data.scalar.length + WORD_OVERHEAD_BYTES;
    if (reader->words_bytes <= MAX_WORDS_BYTES)
        return arena_copy(&reader->plan->arena, yaml_text(node), node->data.scalar.length);
    (void)REFUSE(reader, node, "with its aliases written out, the file passes the limit of %d MiB",
                 MAX_WORDS_BYTES >> 20);
    return NULL;
}

static bool read_number(Reader *reader, const char *name, const yaml_node_t *node, unsigned most, unsigned *number) {
    int64_t value = 0;
    if (!expect(reader, name, node, YAML_SCALAR_NODE)) return false;
    if (!parse_integer(yaml_text(node), &value) || value < 1 || value > most)
        return REFUSE(reader, node, "%s takes a number from 1 to %u, not '%.100s'", name, most, yaml_text(node));
    *number = (unsigned)value;
    return true;
}

/* In the order of the fields, whatever the file's. */
static bool read_fields(Reader *reader, const char *what, const yaml_node_t *mapping, const Field *fields) {
    if (!expect(reader, what, mapping, YAML_MAPPING_NODE)) return false;
    for (size_t i = 0; i < yaml_length(mapping); i++) {
        const yaml_node_t *key = yaml_key(&reader->file, mapping, i);
        Suggestion suggestion = {.typed = yaml_text(key)};
        const Field *field = fields;
        for (; field->name && strcasecmp(field->name, suggestion.typed) != 0; field++)
            suggestion_offer(&suggestion, field->name);
        if (field->name) continue;
        suggestion_fail(&suggestion, "key", reader->failure);
        return origin_blame(origin_of(reader, key), reader->failure);
    }
    for (const Field *field = fields; field->name; field++) {
        const yaml_node_t *value = NULL;
        for (size_t i = 0; i < yaml_length(mapping); i++)
            if (strcasecmp(field->name, yaml_text(yaml_key(&reader->file, mapping, i))) == 0)
                value = yaml_value(&reader->file, mapping, i);
        if (!value && field->required) return REFUSE(reader, mapping, "%s needs the key '%s'", what, field->name);
        if (value && !field->read(reader, field->name, value)) return false;
    }
    return true;
}

static bool read_settings(Reader *reader, const char *name, const yaml_node_t *mapping, SettingList *list,
                          unsigned axis) {
    if (!expect(reader, name, mapping, YAML_MAPPING_NODE)) return false;
    for (size_t i = 0; i < yaml_length(mapping); i++) {
        const yaml_node_t *key = yaml_key(&reader->file, mapping, i), *value = yaml_value(&reader->file, mapping, i);
        const char *left = keep_text(reader, name, key), *right = left ? keep_text(reader, left, value) : NULL;
        if (!right) return false;
        const char *text = arena_print(&reader->plan->arena, "%s=%s", left, yaml_is_empty(value) ? "none" : right);
        rig_plan_add_setting(reader->plan, list, (Setting){text, origin_of(reader, key), axis});
    }
    return true;
}

/* A drive. */

static bool read_model(Reader *reader, const char *name, const yaml_node_t *value) {
    const char *text = keep_text(reader, name, value);
    if (!text) return false;
    if (is_rig_file(text)) return REFUSE(reader, value, "a rig file cannot name another");
    /* A vendor's file is found from the rig file's folder. */
    const char *path = reader->file.path, *last_slash = strrchr(path, '/');
    const bool beside = last_slash && strpbrk(text, "./") && *text != '/';
    reader->wish.name =
        beside ? arena_print(&reader->plan->arena, "%.*s/%s", (int)(last_slash - path), path, text) : text;
    reader->wish.origin = origin_of(reader, value);
    return true;
}

static bool read_count(Reader *reader, const char *name, const yaml_node_t *value) {
    unsigned count = 1;
    const bool read = read_number(reader, name, value, MAX_DRIVES, &count);
    reader->wish.count = count;
    return read;
}

static bool read_bus(Reader *reader, const char *name, const yaml_node_t *value) {
    return expect(reader, name, value, YAML_SCALAR_NODE) &&
           (name_bus(yaml_text(value), &reader->wish.bus, reader->failure) ||
            REFUSE(reader, value, "bus takes ethercat or canopen, not '%.100s'", yaml_text(value)));
}

static bool read_device(Reader *reader, const char *name, const yaml_node_t *value) {
    return (reader->wish.choices.device = keep_text(reader, name, value)) != NULL;
}

static bool read_like(Reader *reader, const char *name, const yaml_node_t *value) {
    return (reader->wish.choices.like = keep_text(reader, name, value)) != NULL;
}

static bool read_units_per_rev(Reader *reader, const char *name, const yaml_node_t *value) {
    return read_number(reader, name, value, INT32_MAX, &reader->wish.choices.units_per_rev);
}

static bool read_signal(Reader *reader, const char *name, const yaml_node_t *value) {
    return (reader->binding->signal = keep_text(reader, name, value)) != NULL;
}

static bool read_scale(Reader *reader, const char *name, const yaml_node_t *value) {
    double scale = 0;
    if (!expect(reader, name, value, YAML_SCALAR_NODE)) return false;
    if (!parse_real(yaml_text(value), &scale) || fabs(scale) < FLT_MIN || fabs(scale) > FLT_MAX)
        return REFUSE(reader, value, "scale takes a number other than 0, not '%.100s'", yaml_text(value));
    reader->binding->scale = (float)scale;
    return true;
}

/* The file counts these from 1. */
static bool read_place(Reader *reader, const char *name, const yaml_node_t *value) {
    unsigned number = 1;
    const bool read = read_number(reader, name, value, UINT8_MAX, &number);
    *(strcmp(name, "axis") == 0 ? &reader->binding->axis : &reader->binding->element) = (uint8_t)(number - 1);
    return read;
}

static bool read_bindings(Reader *reader, const char *name, const yaml_node_t *mapping) {
    static const Field fields[] = {
        {"signal", read_signal, true}, {"scale", read_scale}, {"axis", read_place}, {"element", read_place}, {NULL}};
    FileChoices *choices = &reader->wish.choices;
    if (!expect(reader, name, mapping, YAML_MAPPING_NODE)) return false;
    choices->binding_count = yaml_length(mapping);
    choices->bindings = reader->binding = arena_take(&reader->plan->arena, yaml_length(mapping), sizeof(ImportBinding));
    for (size_t i = 0; i < yaml_length(mapping); i++, reader->binding++) {
        const yaml_node_t *key = yaml_key(&reader->file, mapping, i), *value = yaml_value(&reader->file, mapping, i);
        const char *address = keep_text(reader, name, key);
        if (!address) return false;
        if (!parse_object_address(address, &reader->binding->index, &reader->binding->sub))
            return REFUSE(reader, key, "'%.100s' is not an object's address, such as 2100 or 2100:01", address);
        if (!(yaml_text(value) ? read_signal(reader, address, value) : read_fields(reader, "a binding", value, fields)))
            return false;
    }
    return true;
}

static bool read_address(Reader *reader, const char *name, const yaml_node_t *value, unsigned most, unsigned *first) {
    if (!read_number(reader, name, value, most, first)) return false;
    return *first + reader->wish.count - 1 <= most ||
           REFUSE(reader, value, "%zu drives from %s %u would pass %u", reader->wish.count, name, *first, most);
}

static bool read_node_id(Reader *reader, const char *name, const yaml_node_t *value) {
    return read_address(reader, name, value, CANOPEN_MAX_NODE_ID, &reader->wish.first.node_id);
}

static bool read_modbus_unit(Reader *reader, const char *name, const yaml_node_t *value) {
    return read_address(reader, name, value, MAX_UNIT, &reader->wish.first.modbus_unit);
}

static bool read_alias(Reader *reader, const char *name, const yaml_node_t *value) {
    return read_address(reader, name, value, UINT16_MAX, &reader->wish.first.alias);
}

static bool read_objects(Reader *reader, const char *name, const yaml_node_t *value) {
    return read_settings(reader, name, value, &reader->wish.objects, 0);
}

static bool read_plant(Reader *reader, const char *name, const yaml_node_t *value) {
    return read_settings(reader, name, value, &reader->wish.plants, 0);
}

static bool read_axes(Reader *reader, const char *name, const yaml_node_t *value) {
    if (!expect(reader, name, value, YAML_MAPPING_NODE)) return false;
    for (size_t i = 0; i < yaml_length(value); i++) {
        unsigned axis = 0;
        if (!read_number(reader, "an axis", yaml_key(&reader->file, value, i), UINT8_MAX, &axis) ||
            !read_settings(reader, "an axis", yaml_value(&reader->file, value, i), &reader->wish.plants, axis))
            return false;
    }
    return true;
}

static bool read_drives(Reader *reader, const char *name, const yaml_node_t *list) {
    static const Field fields[] = {
        {"model", read_model, true}, {"count", read_count},
        {"bus", read_bus},           {"device", read_device},
        {"like", read_like},         {"node_id", read_node_id},
        {"alias", read_alias},       {"modbus_unit", read_modbus_unit},
        {"set", read_objects},       {"plant", read_plant},
        {"axes", read_axes},         {"units_per_rev", read_units_per_rev},
        {"bind", read_bindings},     {NULL},
    };
    if (!expect(reader, name, list, YAML_SEQUENCE_NODE)) return false;
    for (size_t i = 0; i < yaml_length(list); i++) {
        const yaml_node_t *item = yaml_item(&reader->file, list, i);
        reader->wish = (DriveWish){.count = 1};
        if (!(yaml_text(item) ? read_model(reader, "a drive", item) : read_fields(reader, "a drive", item, fields)))
            return false;
        rig_plan_add_drives(reader->plan, &reader->wish);
        if (reader->plan->drive_count > MAX_DRIVES)
            return REFUSE(reader, item, "that makes %zu drives, and the most is %d", reader->plan->drive_count,
                          MAX_DRIVES);
    }
    return yaml_length(list) || REFUSE(reader, list, "name at least one drive");
}

/* An event. */

static bool read_time(Reader *reader, const char *name, const yaml_node_t *value) {
    return expect(reader, name, value, YAML_SCALAR_NODE) &&
           (parse_duration(yaml_text(value), &reader->event.time_ns) ||
            REFUSE(reader, value, "at takes a time since power-up, such as 1.5s or 200ms, not '%.100s'",
                   yaml_text(value)));
}

static bool read_command(Reader *reader, const char *name, const yaml_node_t *value) {
    TimedCommand *event = &reader->event;
    char *text = keep_text(reader, name, value);
    if (!text) return false;
    for (const char *word = NULL; (word = strsep(&text, " \t\n"));) {
        if (!*word) continue;
        event->words = (const char **)arena_grow(&reader->plan->arena, (void *)event->words, event->word_count,
                                                 sizeof *event->words);
        event->words[event->word_count++] = word;
    }
    event->origin = origin_of(reader, value);
    return event->word_count || REFUSE(reader, value, "do takes a command, such as: plant 1 jammed=true");
}

static int by_time(const void *left, const void *right) {
    const TimedCommand *a = left, *b = right;
    if (a->time_ns != b->time_ns) return a->time_ns < b->time_ns ? -1 : 1;
    return a->place < b->place ? -1 : a->place > b->place;
}

static bool read_events(Reader *reader, const char *name, const yaml_node_t *list) {
    static const Field fields[] = {{"at", read_time, true}, {"do", read_command, true}, {NULL}};
    RigPlan *plan = reader->plan;
    if (!expect(reader, name, list, YAML_SEQUENCE_NODE)) return false;
    if (!yaml_length(list)) return true;
    if (plan->drive_count)
        return REFUSE(reader, list, "its events count drives from 1, so this file must be the first DRIVE");
    plan->events = arena_take(&plan->arena, yaml_length(list), sizeof *plan->events);
    for (size_t i = 0; i < yaml_length(list); i++) {
        reader->event = (TimedCommand){.place = i};
        if (!read_fields(reader, "an event", yaml_item(&reader->file, list, i), fields)) return false;
        plan->events[plan->event_count++] = reader->event;
    }
    qsort(plan->events, plan->event_count, sizeof *plan->events, by_time);
    return true;
}

/* The file. */

static bool read_option(Reader *reader, const char *name, const yaml_node_t *value) {
    const char *text = keep_text(reader, name, value);
    if (!text) return false;
    rig_plan_add_setting(reader->plan, reader->options,
                         (Setting){arena_print(&reader->plan->arena, "--%s=%s", name, text), origin_of(reader, value)});
    return true;
}

static bool read_flag(Reader *reader, const char *name, const yaml_node_t *value) {
    if (!expect(reader, name, value, YAML_SCALAR_NODE)) return false;
    if (strcasecmp(yaml_text(value), "false") == 0) return true;
    if (strcasecmp(yaml_text(value), "true") != 0)
        return REFUSE(reader, value, "%s takes true or false, not '%.100s'", name, yaml_text(value));
    rig_plan_add_setting(reader->plan, reader->options,
                         (Setting){arena_print(&reader->plan->arena, "--%s", name), origin_of(reader, value)});
    return true;
}

static bool read_version(Reader *reader, const char *name, const yaml_node_t *value) {
    unsigned version = 0;
    return read_number(reader, name, value, UINT16_MAX, &version) &&
           (version <= RIG_FILE_FORMAT_VERSION ||
            REFUSE(reader, value, "this file is of format %u, and this drive402 reads up to %d; a newer one is needed",
                   version, RIG_FILE_FORMAT_VERSION));
}

static bool read_root(Reader *reader) {
    /* The events go before the drives, so that they can see whether another file's drives came first. */
    static const Field fields[] = {
        {"format_version", read_version},
        {"clock", read_option},
        {"cycle", read_option},
        {"seed", read_option},
        {"strict", read_flag},
        {"events", read_events},
        {"drives", read_drives, true},
        {NULL},
    };
    const yaml_node_t *root = yaml_file_root(&reader->file);
    /* A newer format may have keys that we lack, and its version is the better complaint. */
    for (size_t i = 0; root->type == YAML_MAPPING_NODE && i < yaml_length(root); i++)
        if (strcasecmp(yaml_text(yaml_key(&reader->file, root, i)), fields[0].name) == 0 &&
            !read_version(reader, fields[0].name, yaml_value(&reader->file, root, i)))
            return false;
    return read_fields(reader, "a rig file", root, fields);
}

bool is_rig_file(const char *name) {
    const char *ending = strrchr(name, '.');
    return ending && (strcasecmp(ending, ".yaml") == 0 || strcasecmp(ending, ".yml") == 0);
}

bool rig_file_read(const char *path, RigPlan *plan, SettingList *options, Failure *failure) {
    Reader reader = {.plan = plan, .options = options, .failure = failure};
    const bool read = yaml_file_read(&reader.file, path, failure) && read_root(&reader);
    yaml_file_free(&reader.file);
    return read;
}
