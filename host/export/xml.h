/* libxml2's writer with the first error remembered, so that a document reads as a plain list of calls. */
#pragma once

#include <libxml/xmlwriter.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    xmlTextWriterPtr writer;
    bool failed;
} Xml;

Xml xml_begin(FILE *out);
/* Closes the elements that are open. False if any call has failed. */
bool xml_finish(Xml *xml);

void xml_open(Xml *xml, const char *name);
void xml_close(Xml *xml);
void xml_attribute(Xml *xml, const char *name, const char *format, ...) __attribute__((format(printf, 3, 4)));
/* Writes the open element's text, and closes it. */
void xml_close_with(Xml *xml, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Whole elements. */
void xml_element(Xml *xml, const char *name, const char *format, ...) __attribute__((format(printf, 3, 4)));
void xml_hex_element(Xml *xml, const char *name, const uint8_t *bytes, size_t size);
