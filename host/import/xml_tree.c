#include "host/import/xml_tree.h"

#include <ctype.h>
#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *path;
    Failure *failure;
    bool failed;
    bool has_slip; /* the first error is one that mend_slips knows */
    size_t expanded_bytes;
} Reading;

static void refuse(xmlParserCtxt *parser, int line, const char *cause) {
    Reading *reading = parser->_private;
    if (!reading->failed)
        source_fail(reading->failure, reading->path, line > 0 ? (unsigned)line : 1, "%.*s", (int)strcspn(cause, "\n"),
                    cause);
    reading->failed = true;
}

static void stop(xmlParserCtxt *parser, const char *cause) {
    refuse(parser, xmlSAX2GetLineNumber(parser), cause);
    xmlStopParser(parser);
}

/* The error is const from libxml2 2.12 on, so the handler is cast. */
static void note_error(void *parser, const xmlError *error) {
    char cause[256];
    if (error->level != XML_ERR_FATAL) return;
    Reading *reading = ((xmlParserCtxt *)parser)->_private;
    if (!reading->failed)
        reading->has_slip = error->code == XML_ERR_NAME_REQUIRED || error->code == XML_ERR_ENTITYREF_SEMICOL_MISSING ||
                            error->code == XML_ERR_HYPHEN_IN_COMMENT;
    (void)snprintf(cause, sizeof cause, "it is not well-formed XML: %s", error->message ? error->message : "");
    refuse(parser, error->line, cause);
}

static void declare_entity(void *parser, const xmlChar *name, int type, const xmlChar *public_id,
                           const xmlChar *system_id, xmlChar *content) {
    if (type != XML_INTERNAL_GENERAL_ENTITY)
        stop(parser, "it declares an external or a parameter entity, and those are never read");
    else if (content && strpbrk((const char *)content, "&<"))
        stop(parser, "an entity holds markup or another entity, which is beyond the limit on entity expansion");
    else
        xmlSAX2EntityDecl(parser, name, type, public_id, system_id, content);
}

static xmlEntity *use_entity(void *context, const xmlChar *name) {
    xmlParserCtxt *parser = context;
    Reading *reading = parser->_private;
    xmlEntity *entity = xmlSAX2GetEntity(parser, name);
    if (entity && entity->etype != XML_INTERNAL_PREDEFINED_ENTITY)
        reading->expanded_bytes += (size_t)entity->length + 1;
    if (reading->expanded_bytes <= XML_TREE_MAX_EXPANSION_BYTES) return entity;
    stop(parser, "its entities expand to more than 1 MiB, which is the limit");
    return NULL;
}

static void open_element(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                         int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted_count,
                         const xmlChar **attributes) {
    xmlParserCtxt *parser = context;
    if (parser->nodeNr >= XML_TREE_MAX_DEPTH)
        stop(parser, "its elements are nested more than 64 deep, which is the limit");
    else
        xmlSAX2StartElementNs(parser, name, prefix, uri, namespace_count, namespaces, attribute_count, defaulted_count,
                              attributes);
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* The text is UTF-8 by now, whatever its declaration says; and that is often misspelt, or not at the very start. */
static void blank_declaration(char *text) {
    static const char opening[] = "<?xml";
    text += strspn(text, " \t\n");
    for (char *end = NULL; starts_with(text, "<!--") && (end = strstr(text, "-->"));)
        text = end + strlen("-->") + strspn(end + strlen("-->"), " \t\n");
    const char *end = strncasecmp(text, opening, strlen(opening)) == 0 ? strchr(text, '>') : NULL;
    for (; end && text <= end; text++)
        if (*text != '\n') *text = ' ';
}

/* XML forbids them, and vendors' tools leave them in names. */
static void blank_control_characters(char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ' && *text != '\n') *text = ' ';
}

static bool is_reference(const char *ampersand) {
    const char *end = ampersand + 1;
    while (isalnum((unsigned char)*end) || (*end && strchr("#_.-", *end)))
        end++;
    return end > ampersand + 1 && *end == ';';
}

/* Files that were edited by hand have "B&R" in a name, or a rule of hyphens in a comment. Lines keep their numbers. */
static void mend_slips(const char *text, FILE *mended) {
    while (*text) {
        const char *end = NULL;
        if (starts_with(text, "<!--")) {
            end = strstr(text + strlen("<!--"), "-->");
            if (!end) break;
            for (; text < end + strlen("-->"); text++)
                if (*text == '\n') (void)fputc('\n', mended);
        } else if (*text == '&' && !is_reference(text)) {
            (void)fputs("&amp;", mended);
            text++;
        } else {
            end = starts_with(text, "<![CDATA[") ? strstr(text, "]]>") : strpbrk(text + 1, "<&");
            if (!end) break;
            (void)fwrite(text, 1, (size_t)(end - text), mended);
            text = end;
        }
    }
    (void)fputs(text, mended);
}

static xmlDoc *parse(const char *text, size_t size, Reading *reading) {
    xmlParserCtxt *parser = xmlNewParserCtxt();
    if (!parser) {
        failure_set(reading->failure, EXIT_OWN_FAILURE, "out of memory");
        return NULL;
    }
    parser->_private = reading;
    parser->sax->serror = (xmlStructuredErrorFunc)note_error;
    parser->sax->entityDecl = declare_entity;
    parser->sax->getEntity = use_entity;
    parser->sax->startElementNs = open_element;
    parser->sax->externalSubset = NULL;
    parser->sax->comment = NULL;
    parser->sax->processingInstruction = NULL;
    /* Entities are safe to substitute, since only short and flat ones can be declared. */
    xmlDoc *document = xmlCtxtReadMemory(parser, text, (int)size, NULL, NULL,
                                         XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_NOCDATA | XML_PARSE_NOBLANKS |
                                             XML_PARSE_BIG_LINES | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
    if (!xmlDocGetRootElement(document)) refuse(parser, xmlSAX2GetLineNumber(parser), "it is not well-formed XML");
    xmlFreeParserCtxt(parser);
    if (!reading->failed) return document;
    xmlFreeDoc(document);
    return NULL;
}

xmlDoc *xml_tree_read(Source *source, Failure *failure) {
    blank_declaration(source->text);
    blank_control_characters(source->text);
    Reading reading = {.path = source->path, .failure = failure};
    xmlDoc *document = parse(source->text, source->size, &reading);
    if (document || !reading.has_slip) return document;

    char *text = NULL;
    size_t size = 0;
    FILE *mended = open_memstream(&text, &size);
    if (!mended) return NULL;
    mend_slips(source->text, mended);
    if (fclose(mended) == 0 && size <= SOURCE_MAX_BYTES)
        document = parse(text, size, &(Reading){.path = source->path, .failure = failure});
    free(text);
    return document;
}

bool xml_is(const xmlNode *node, const char *name) {
    return node && node->type == XML_ELEMENT_NODE && strcasecmp((const char *)node->name, name) == 0;
}

static const xmlNode *first_from(const xmlNode *node, const char *name) {
    while (node && !xml_is(node, name))
        node = node->next;
    return node;
}

const xmlNode *xml_child(const xmlNode *parent, const char *name) {
    return parent ? first_from(parent->children, name) : NULL;
}

const xmlNode *xml_sibling(const xmlNode *node) {
    return node ? first_from(node->next, (const char *)node->name) : NULL;
}

const xmlNode *xml_property(const xmlNode *node, const char *name) {
    for (const xmlAttr *attribute = node ? node->properties : NULL; attribute; attribute = attribute->next)
        if (strcasecmp((const char *)attribute->name, name) == 0) return (const xmlNode *)attribute;
    return NULL;
}

const char *xml_text(const xmlNode *node) {
    const xmlNode *child = node ? node->children : NULL;
    if (!child || child->type != XML_TEXT_NODE || !child->content) return "";
    const xmlChar *text = child->content + strspn((const char *)child->content, " \n");
    const int whole = xmlStrlen(text);
    int length = whole;
    while (length > 0 && text[length - 1] <= ' ')
        length--;
    if (length < whole) text = xmlDictLookup(node->doc->dict, text, length);
    return text ? (const char *)text : "";
}

bool xml_is_true(const xmlNode *node) {
    return strcasecmp(xml_text(node), "true") == 0 || strcmp(xml_text(node), "1") == 0;
}

unsigned xml_line(const xmlNode *node) {
    const long line = node ? xmlGetLineNo(node->type == XML_ATTRIBUTE_NODE ? node->parent : node) : 0;
    return line > 0 ? (unsigned)line : 1;
}
