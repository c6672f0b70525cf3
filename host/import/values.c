#include "host/import/values.h"

#include "drive/base/bytes.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_TEXT_BYTES = 255 };

static const char *skip_spaces(const char *text) {
    return text + strspn(text, " \t\n");
}

static bool has_hex_prefix(const char *text) {
    return (text[0] == '#' || text[0] == '0') && tolower((unsigned char)text[1]) == 'x';
}

bool read_integer(const char *text, bool octal, uint64_t *bits) {
    text = skip_spaces(text);
    bool negative = *text == '-';
    text += *text == '-' || *text == '+';
    bool hex = false;
    for (; has_hex_prefix(text); text += 2) /* #x0x6040 is out there */
        hex = true;
    if (hex && *text == '-') {
        negative = true;
        text++;
    }
    const size_t digits = strspn(text, "0123456789abcdefABCDEF");
    const bool suffix = tolower((unsigned char)text[digits]) == 'h';
    if (digits == 0 || *skip_spaces(text + digits + suffix)) return false;
    /* Bare hexadecimal is out there too, in whole bytes if it begins with a letter. A word such as "bad" is not. */
    if (!hex && !suffix && isalpha((unsigned char)*text) && digits % 2) return false;
    hex = hex || suffix || strspn(text, "0123456789") < digits;
    errno = 0;
    *bits = strtoull(text, NULL, hex ? 16 : octal && *text == '0' && strspn(text, "01234567") == digits ? 8 : 10);
    if (negative) *bits = 0 - *bits;
    return errno == 0;
}

static FileValue real_bits(double real, unsigned type) {
    FileValue value = {true, 0};
    if (type == TYPE_F64)
        memcpy(&value.bits, &real, sizeof real);
    else
        value.bits = (ObjectValue){.f = (float)fmin(FLT_MAX, fmax(-FLT_MAX, real))}.u;
    return value;
}

FileValue read_value(const char *text, unsigned type, bool octal) {
    const bool is_real = type == TYPE_F32 || type == TYPE_F64;
    FileValue value = {0};
    text = skip_spaces(text);
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0) text = strlen(text) == 4 ? "1" : "0";
    if ((!is_real || has_hex_prefix(text)) && read_integer(text, octal, &value.bits))
        return (FileValue){true, value.bits};
    char *end = NULL;
    const double real = strtod(text, &end);
    if (end == text || *skip_spaces(end) || !isfinite(real)) return (FileValue){0};
    if (is_real) return real_bits(real, type);
    return real == floor(real) && fabs(real) < 0x1p63 ? (FileValue){true, (uint64_t)(int64_t)real} : (FileValue){0};
}

unsigned integer_type(unsigned bits, bool is_signed) {
    static const uint8_t types[][2] = {{TYPE_U8, TYPE_I8},   {TYPE_U16, TYPE_I16}, {TYPE_U24, TYPE_I24},
                                       {TYPE_U32, TYPE_I32}, {TYPE_U40, TYPE_I40}, {TYPE_U48, TYPE_I48},
                                       {TYPE_U56, TYPE_I56}, {TYPE_U64, TYPE_I64}};
    return bits % 8 == 0 && bits >= 8 && bits <= 64 ? types[bits / 8 - 1][is_signed] : 0;
}

unsigned type_of_bits(unsigned bits) {
    if (bits >= 1 && bits < 8) return bits == 1 ? TYPE_BOOL : TYPE_BIT1 + bits - 1;
    return integer_type(bits, false) ? integer_type(bits, false) : TYPE_OCTETS;
}

unsigned type_named(const char *name) {
    static const struct {
        const char *name;
        uint8_t type;
    } types[] = {
        {"BOOL", TYPE_BOOL},  {"BOOLEAN", TYPE_BOOL}, {"BIT", TYPE_BOOL},     {"SINT", TYPE_I8},
        {"INT8", TYPE_I8},    {"INT", TYPE_I16},      {"INT16", TYPE_I16},    {"INT24", TYPE_I24},
        {"DINT", TYPE_I32},   {"INT32", TYPE_I32},    {"INT40", TYPE_I40},    {"INT48", TYPE_I48},
        {"INT56", TYPE_I56},  {"LINT", TYPE_I64},     {"INT64", TYPE_I64},    {"USINT", TYPE_U8},
        {"UINT8", TYPE_U8},   {"BYTE", TYPE_U8},      {"BITARR8", TYPE_U8},   {"UINT", TYPE_U16},
        {"UINT16", TYPE_U16}, {"WORD", TYPE_U16},     {"BITARR16", TYPE_U16}, {"UINT24", TYPE_U24},
        {"UDINT", TYPE_U32},  {"UINT32", TYPE_U32},   {"DWORD", TYPE_U32},    {"BITARR32", TYPE_U32},
        {"UINT40", TYPE_U40}, {"UINT48", TYPE_U48},   {"UINT56", TYPE_U56},   {"ULINT", TYPE_U64},
        {"UINT64", TYPE_U64}, {"LWORD", TYPE_U64},    {"REAL", TYPE_F32},     {"FLOAT", TYPE_F32},
        {"REAL32", TYPE_F32}, {"LREAL", TYPE_F64},    {"DOUBLE", TYPE_F64},   {"REAL64", TYPE_F64},
    };
    static const char text[] = "STRING", visible_text[] = "VISIBLE", bit[] = "BIT";
    if (strncasecmp(name, text, strlen(text)) == 0 || strncasecmp(name, visible_text, strlen(visible_text)) == 0)
        return TYPE_STRING;
    if (strlen(name) == sizeof bit && strncasecmp(name, bit, strlen(bit)) == 0 && name[3] >= '1' && name[3] <= '8')
        return TYPE_BIT1 + (unsigned)(name[3] - '1');
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (strcasecmp(name, types[i].name) == 0) return types[i].type;
    return 0;
}

const char *tidy_text(Arena *arena, const char *text) {
    enum { CONTINUATION_MASK = 0xC0, CONTINUATION = 0x80, DELETE = 0x7F };
    text = skip_spaces(text);
    size_t length = strnlen(text, MAX_TEXT_BYTES);
    while (length > 0 && ((uint8_t)text[length] & CONTINUATION_MASK) == CONTINUATION)
        length--;
    while (length > 0 && (uint8_t)text[length - 1] <= ' ')
        length--;
    char *copy = arena_copy(arena, text, length);
    for (char *letter = copy; *letter; letter++)
        if ((uint8_t)*letter < ' ' || *letter == DELETE) *letter = ' ';
    return copy;
}

static const char *next_letter(const char *text) {
    while (*text && isascii((unsigned char)*text) && !isalnum((unsigned char)*text))
        text++;
    return text;
}

bool same_words(const char *one, const char *other) {
    for (;; one++, other++) {
        one = next_letter(one);
        other = next_letter(other);
        if (tolower((unsigned char)*one) != tolower((unsigned char)*other)) return false;
        if (!*one) return true;
    }
}
