#include "host/rigfile/yaml_file.h"

#include <string.h>
#include <strings.h>

static bool explain(const Source *source, const yaml_parser_t *parser, Failure *failure) {
    if (parser->error == YAML_MEMORY_ERROR) return FAIL(failure, "out of memory");
    if (parser->error == YAML_READER_ERROR)
        return FAIL_AT(failure, source->path, source_line_at(source, source->text + parser->problem_offset), "%s",
                       parser->problem);
    source_fail(failure, source->path, (unsigned)parser->problem_mark.line + 1, "%s", parser->problem);
    if (parser->context) failure_append(failure, ", %s from line %zu", parser->context, parser->context_mark.line + 1);
    if (strchr(source->text, '\t')) failure_append(failure, "; YAML is indented with spaces, and this file has tabs");
    return false;
}

typedef struct {
    unsigned depth, anchors, documents;
} Tally;

/* NULL if the event keeps within the limits. */
static const char *count_event(Tally *tally, const yaml_event_t *event) {
    const bool list = event->type == YAML_SEQUENCE_START_EVENT, mapping = event->type == YAML_MAPPING_START_EVENT;
    const bool text = event->type == YAML_SCALAR_EVENT;
    tally->depth += list || mapping;
    tally->depth -= event->type == YAML_SEQUENCE_END_EVENT || event->type == YAML_MAPPING_END_EVENT;
    tally->documents += event->type == YAML_DOCUMENT_START_EVENT;
    tally->anchors += (list && event->data.sequence_start.anchor) || (mapping && event->data.mapping_start.anchor) ||
                      (text && event->data.scalar.anchor);
    if (text && memchr(event->data.scalar.value, 0, event->data.scalar.length))
        return "this text has a zero byte in it";
    if (tally->documents > 1) return "a second document starts here, and a file may have only one";
    if (tally->depth > YAML_MAX_DEPTH) return "this nests too deeply: the limit is 16 levels";
    return tally->anchors > YAML_MAX_ANCHORS ? "there are too many anchors: the limit is 1,000" : NULL;
}

/* Loading takes quadratic time in the depth and in the anchors, so those are counted first. */
static bool check_limits(YamlFile *file, const Source *source, yaml_parser_t *parser, Failure *failure) {
    Tally tally = {0};
    for (bool ended = false; !ended;) {
        yaml_event_t event;
        if (!yaml_parser_parse(parser, &event)) return explain(source, parser, failure);
        const char *excess = count_event(&tally, &event);
        const unsigned line = (unsigned)event.start_mark.line + 1;
        ended = event.type == YAML_STREAM_END_EVENT;
        yaml_event_delete(&event);
        if (excess) return FAIL_AT(failure, file->path, line, "%s", excess);
    }
    return tally.documents || FAIL_AT(failure, file->path, 1, "there is nothing in it");
}

static bool load(YamlFile *file, const Source *source, yaml_parser_t *parser, Failure *failure) {
    file->loaded = yaml_parser_load(parser, &file->document);
    return file->loaded || explain(source, parser, failure);
}

static bool with_parser(YamlFile *file, const Source *source, Failure *failure,
                        bool (*work)(YamlFile *, const Source *, yaml_parser_t *, Failure *)) {
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser)) return FAIL(failure, "out of memory");
    yaml_parser_set_input_string(&parser, (const unsigned char *)source->text, source->size);
    const bool succeeded = work(file, source, &parser, failure);
    yaml_parser_delete(&parser);
    return succeeded;
}

static bool check_keys(YamlFile *file, const yaml_node_t *mapping, Failure *failure) {
    if (yaml_length(mapping) > YAML_MAX_KEYS)
        return FAIL_AT(failure, file->path, yaml_line(mapping), "this has too many keys: the limit is 2,000");
    for (size_t i = 0; i < yaml_length(mapping); i++) {
        const yaml_node_t *key = yaml_key(file, mapping, i);
        if (!yaml_text(key)) return FAIL_AT(failure, file->path, yaml_line(key), "a key must be plain text");
        for (size_t earlier = 0; earlier < i; earlier++) {
            const yaml_node_t *other = yaml_key(file, mapping, earlier);
            if (strcasecmp(yaml_text(key), yaml_text(other)) == 0)
                return FAIL_AT(failure, file->path, yaml_line(key), "'%.100s' is given twice; it is on line %u too",
                               yaml_text(key), yaml_line(other));
        }
    }
    return true;
}

bool yaml_file_read(YamlFile *file, const char *path, Failure *failure) {
    *file = (YamlFile){.path = path};
    Source source;
    const bool loaded = source_read(&source, path, failure) &&
                        (source.size <= YAML_MAX_BYTES ||
                         FAIL_AT(failure, path, 0, "it is too large: the limit is %d MiB", YAML_MAX_BYTES >> 20)) &&
                        with_parser(file, &source, failure, check_limits) && with_parser(file, &source, failure, load);
    source_free(&source);
    if (!loaded) return false;
    for (const yaml_node_t *node = file->document.nodes.start; node < file->document.nodes.top; node++)
        if (node->type == YAML_MAPPING_NODE && !check_keys(file, node, failure)) return false;
    return true;
}

void yaml_file_free(YamlFile *file) {
    if (file->loaded) yaml_document_delete(&file->document);
}

const yaml_node_t *yaml_file_root(YamlFile *file) {
    return yaml_document_get_root_node(&file->document);
}

size_t yaml_length(const yaml_node_t *node) {
    if (node->type == YAML_MAPPING_NODE) return (size_t)(node->data.mapping.pairs.top - node->data.mapping.pairs.start);
    if (node->type != YAML_SEQUENCE_NODE) return 0;
    return (size_t)(node->data.sequence.items.top - node->data.sequence.items.start);
}

const yaml_node_t *yaml_item(YamlFile *file, const yaml_node_t *list, size_t index) {
    return yaml_document_get_node(&file->document, list->data.sequence.items.start[index]);
}

const yaml_node_t *yaml_key(YamlFile *file, const yaml_node_t *mapping, size_t index) {
    return yaml_document_get_node(&file->document, mapping->data.mapping.pairs.start[index].key);
}

const yaml_node_t *yaml_value(YamlFile *file, const yaml_node_t *mapping, size_t index) {
    return yaml_document_get_node(&file->document, mapping->data.mapping.pairs.start[index].value);
}

const char *yaml_text(const yaml_node_t *node) {
    return node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : NULL;
}

bool yaml_is_empty(const yaml_node_t *node) {
    const char *text = yaml_text(node);
    return text && node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0);
}

unsigned yaml_line(const yaml_node_t *node) {
    return (unsigned)node->start_mark.line + 1;
}
