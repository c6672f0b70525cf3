/* What passes over the control socket: one JSON object a line, and one reply for each request.
 *
 *     {"command": "get", "arguments": ["1", "6041"]}     the words of the command line
 *     {"result": 592, "note": "..."}                      the note is optional
 *     {"error": "...", "status": 2} */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

enum { MAX_REQUEST_BYTES = 16384, MAX_REQUEST_ARGUMENTS = 256 };

/* 15 digits print a double that came from a short decimal as that decimal. */
#define PROTOCOL_JSON_FORMAT (JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))

/* A JSON string, in which bytes that are not UTF-8 become question marks. */
json_t *protocol_text(const char *text);
/* Bytes, as a string of hexadecimal digits. */
json_t *protocol_bytes(const void *data, size_t size);
/* False if it is no such string, or has more than `room` bytes. */
bool protocol_take_bytes(const json_t *string, void *data, size_t room, size_t *size);
