/* A YAML file as a tree whose leaves are all text, so that 010 and no mean what they say. */
#pragma once

#include "host/base/source.h"

#include <yaml.h>

enum { YAML_MAX_BYTES = 4 << 20, YAML_MAX_DEPTH = 16, YAML_MAX_ANCHORS = 1000, YAML_MAX_KEYS = 2000 };

typedef struct {
    const char *path;
    yaml_document_t document;
    bool loaded;
} YamlFile;

/* Refuses a file with no document or several, and a mapping whose keys repeat or are not text. Free the file whatever
 * this returns. */
bool yaml_file_read(YamlFile *file, const char *path, Failure *failure);
void yaml_file_free(YamlFile *file);

const yaml_node_t *yaml_file_root(YamlFile *file);
/* Of a list or a mapping; 0 for text. */
size_t yaml_length(const yaml_node_t *node);
const yaml_node_t *yaml_item(YamlFile *file, const yaml_node_t *list, size_t index);
const yaml_node_t *yaml_key(YamlFile *file, const yaml_node_t *mapping, size_t index);
const yaml_node_t *yaml_value(YamlFile *file, const yaml_node_t *mapping, size_t index);

/* NULL for a list or a mapping. */
const char *yaml_text(const yaml_node_t *node);
/* Nothing was written there, or ~, or null. */
bool yaml_is_empty(const yaml_node_t *node);
unsigned yaml_line(const yaml_node_t *node);
