/* An XML file as a tree, read with limits, and the forgiving look-ups that vendors' files call for. */
#pragma once

#include "host/base/source.h"

#include <libxml/tree.h>

enum { XML_TREE_MAX_DEPTH = 64, XML_TREE_MAX_EXPANSION_BYTES = 1 << 20 };

/* Opens no other file and no network. Changes the text. NULL after a failure; else free it with xmlFreeDoc. */
xmlDoc *xml_tree_read(Source *source, Failure *failure);

/* Names match in any letter case. Each call takes a NULL node, and gives NULL or "" for what is not there. */
bool xml_is(const xmlNode *node, const char *name);
const xmlNode *xml_child(const xmlNode *parent, const char *name);
/* The next element of the same name. */
const xmlNode *xml_sibling(const xmlNode *node);
/* The attribute as a node, for xml_text. */
const xmlNode *xml_property(const xmlNode *node, const char *name);
/* Without the spaces around it. It lives as long as the document. */
const char *xml_text(const xmlNode *node);
/* Whether the text is "true" or "1". */
bool xml_is_true(const xmlNode *node);
unsigned xml_line(const xmlNode *node);

#define FOR_CHILDREN(child, parent, name)                                                                              \
    for (const xmlNode *(child) = xml_child(parent, name); (child); (child) = xml_sibling(child))
