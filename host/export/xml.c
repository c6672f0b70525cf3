#include "host/export/xml.h"

#include <stdarg.h>

static void note(Xml *xml, int result) {
    if (result < 0) xml->failed = true;
}

/* The caller finds a write error on the stream; libxml2 would print a message of its own. */
static int write_to_stream(void *out, const char *bytes, int size) {
    fwrite(bytes, 1, (size_t)size, out);
    return size;
}

Xml xml_begin(FILE *out) {
    xmlOutputBufferPtr buffer = xmlOutputBufferCreateIO(write_to_stream, NULL, out, NULL);
    Xml xml = {.writer = buffer ? xmlNewTextWriter(buffer) : NULL};
    if (buffer && !xml.writer) xmlOutputBufferClose(buffer);
    /* With no writer, every call fails. */
    note(&xml, xmlTextWriterSetIndent(xml.writer, 1));
    note(&xml, xmlTextWriterStartDocument(xml.writer, NULL, "UTF-8", NULL));
    return xml;
}

bool xml_finish(Xml *xml) {
    note(xml, xmlTextWriterEndDocument(xml->writer));
    xmlFreeTextWriter(xml->writer);
    return !xml->failed;
}

void xml_open(Xml *xml, const char *name) {
    note(xml, xmlTextWriterStartElement(xml->writer, (const xmlChar *)name));
}

void xml_close(Xml *xml) {
    note(xml, xmlTextWriterEndElement(xml->writer));
}

void xml_attribute(Xml *xml, const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    note(xml, xmlTextWriterWriteVFormatAttribute(xml->writer, (const xmlChar *)name, format, arguments));
    va_end(arguments);
}

void xml_close_with(Xml *xml, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    note(xml, xmlTextWriterWriteVFormatString(xml->writer, format, arguments));
    va_end(arguments);
    xml_close(xml);
}

void xml_element(Xml *xml, const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    note(xml, xmlTextWriterWriteVFormatElement(xml->writer, (const xmlChar *)name, format, arguments));
    va_end(arguments);
}

void xml_hex_element(Xml *xml, const char *name, const uint8_t *bytes, size_t size) {
    xml_open(xml, name);
    for (size_t i = 0; i < size; i++)
        note(xml, xmlTextWriterWriteFormatString(xml->writer, "%02X", bytes[i]));
    xml_close(xml);
}
