#include "host/base/parse.h"

#include "drive/base/bytes.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { DECIMAL = 10, HEXADECIMAL = 16 };

static bool parse_digits(const char *text, size_t length, unsigned base, uint64_t limit, uint64_t *value) {
    if (length > 2 && strncasecmp(text, "0x", 2) == 0) {
        text += 2;
        length -= 2;
        base = HEXADECIMAL;
    } else if (length > 1 && tolower((unsigned char)text[length - 1]) == 'h') {
        length--;
        base = HEXADECIMAL;
    }
    *value = 0;
    for (size_t i = 0; i < length; i++) {
        const int letter = tolower((unsigned char)text[i]);
        if (!isxdigit(letter)) return false;
        const unsigned digit = (unsigned)(isdigit(letter) ? letter - '0' : letter - 'a' + DECIMAL);
        if (digit >= base || *value > (limit - digit) / base) return false;
        *value = *value * base + digit;
    }
    return length > 0;
}

bool parse_integer(const char *text, int64_t *value) {
    const bool negative = *text == '-';
    if (negative || *text == '+') text++;
    uint64_t size = 0;
    if (!parse_digits(text, strlen(text), DECIMAL, INT64_MAX, &size)) return false;
    *value = negative ? -(int64_t)size : (int64_t)size;
    return true;
}

bool parse_real(const char *text, double *value) {
    char *end = NULL;
    *value = strtod(text, &end);
    return end != text && !*end && isfinite(*value);
}

bool parse_hex(const char *text, uint32_t *value) {
    uint64_t wide = 0;
    if (!parse_digits(text, strlen(text), HEXADECIMAL, UINT32_MAX, &wide)) return false;
    *value = (uint32_t)wide;
    return true;
}

bool parse_object_address(const char *text, uint16_t *index, uint8_t *sub) {
    const size_t index_length = strcspn(text, ":");
    const char *sub_text = text[index_length] ? text + index_length + 1 : "0";
    uint64_t wide_index = 0, wide_sub = 0;
    if (!parse_digits(text, index_length, HEXADECIMAL, UINT16_MAX, &wide_index) ||
        !parse_digits(sub_text, strlen(sub_text), HEXADECIMAL, UINT8_MAX, &wide_sub))
        return false;
    *index = (uint16_t)wide_index;
    *sub = (uint8_t)wide_sub;
    return true;
}

bool parse_duration(const char *text, uint64_t *duration_ns) {
    static const struct {
        const char *symbol;
        double ns;
    } units[] = {{"", NS_PER_S}, {"s", NS_PER_S}, {"ms", NS_PER_MS}, {"us", NS_PER_US}, {"ns", 1}};
    char *end = NULL;
    const double number = strtod(text, &end);
    if (end == text || !isfinite(number) || number < 0) return false;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (strcmp(end, units[i].symbol) != 0) continue;
        *duration_ns = (uint64_t)fmin(round(number * units[i].ns), 0x1p63);
        return true;
    }
    return false;
}

const char *parse_pair(const char *text, char separator, char *first, size_t size) {
    const char *at = strchr(text, separator);
    if (!at || (size_t)(at - text) >= size) return NULL;
    memcpy(first, text, (size_t)(at - text));
    first[at - text] = '\0';
    return at + 1;
}
