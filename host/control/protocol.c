#include "host/control/protocol.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

json_t *protocol_text(const char *text) {
    json_t *string = json_string(text);
    char *plain = string ? NULL : strdup(text);
    if (!plain) return string;
    for (char *at = plain; *at; at++)
        if (!isascii(*at)) *at = '?';
    string = json_string(plain);
    free(plain);
    return string;
}

static const char digits[] = "0123456789ABCDEF";

json_t *protocol_bytes(const void *data, size_t size) {
    const uint8_t *bytes = data;
    char *text = malloc(2 * size + 1);
    if (!text) return NULL;
    for (size_t i = 0; i < size; i++) {
        text[2 * i] = digits[bytes[i] >> 4];
        text[2 * i + 1] = digits[bytes[i] & 0xF];
    }
    json_t *string = json_stringn_nocheck(text, 2 * size);
    free(text);
    return string;
}

bool protocol_take_bytes(const json_t *string, void *data, size_t room, size_t *size) {
    const char *text = json_string_value(string);
    const size_t length = json_string_length(string);
    if (!text || length % 2 || length / 2 > room || strspn(text, digits) != length) return false;
    *size = length / 2;
    for (size_t i = 0; i < *size; i++)
        ((uint8_t *)data)[i] =
            (uint8_t)((strchr(digits, text[2 * i]) - digits) << 4 | (strchr(digits, text[2 * i + 1]) - digits));
    return true;
}
