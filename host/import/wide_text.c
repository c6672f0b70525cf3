#include "host/import/wide_text.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/import/values.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const WideValue *wide_default(Arena *arena, size_t room, const void *data, size_t size, size_t length) {
    WideValue *wide = arena_take(arena, 1, sizeof *wide + room + WIDE_TRAILER_BYTES);
    wide->bytes = (uint16_t)room;
    if (size > 0) memcpy(wide->initial, data, size);
    put_u16((uint8_t *)wide->initial + room + 1, (uint16_t)(length ? length : 1)); /* an SDO cannot carry nothing */
    return wide;
}

static bool parse_number(const Object *object, const char *text, uint8_t *data, Failure *failure) {
    const unsigned spare_bits = 64 - type_bits(object->type);
    uint8_t bytes[sizeof(uint64_t)];
    uint64_t bits = 0;
    double real = 0;
    if (object->type == TYPE_F64 ? !parse_real(text, &real)
                                 : isalpha((unsigned char)*text) || !read_integer(text, false, &bits))
        return FAIL_USAGE(failure, "'%.100s' is not a number of %u bits", text, type_bits(object->type));
    if (object->type == TYPE_F64) memcpy(&bits, &real, sizeof bits);
    const bool negative = *text == '-' && bits != 0 && object->type != TYPE_F64, is_signed = object_is_signed(object);
    if ((negative && !is_signed) || (negative ? ~bits : bits) > UINT64_MAX >> spare_bits >> is_signed)
        return FAIL_USAGE(failure, "%.100s does not fit in %04X:%02X", text, object->index, object->sub);
    put_u64(bytes, bits);
    memcpy(data, bytes, object_size(object));
    return true;
}

bool wide_parse(const Object *object, const char *text, uint8_t *data, uint32_t *size, Failure *failure) {
    const size_t length = strlen(text);
    const bool is_text = object->type == TYPE_STRING;
    *size = object_size(object);
    if (type_bits(object->type)) return parse_number(object, text, data, failure);
    if (!is_text && (length % 2 || strspn(text, "0123456789abcdefABCDEF") != length))
        return FAIL_USAGE(failure, "%04X:%02X takes bytes in hexadecimal, such as 01FF", object->index, object->sub);
    if ((is_text ? length : length / 2) > *size)
        return FAIL_USAGE(failure, "%04X:%02X holds at most %u bytes", object->index, object->sub, *size);
    *size = (uint32_t)(is_text ? length : length / 2);
    for (size_t at = 0; at < *size; at++)
        data[at] =
            is_text ? (uint8_t)text[at] : (uint8_t)strtoul((char[]){text[2 * at], text[2 * at + 1], 0}, NULL, 16);
    return true;
}

bool wide_set_default(Arena *arena, Object *object, const char *text, Failure *failure) {
    uint8_t *data = arena_take(arena, object_size(object), 1);
    uint32_t size = 0;
    if (!wide_parse(object, text, data, &size, failure)) return false;
    object->wide = wide_default(arena, object_size(object), data, size, size);
    return true;
}

static json_t *number_json(const Object *object, const uint8_t *data) {
    uint8_t bytes[sizeof(uint64_t)] = {0};
    memcpy(bytes, data, object_size(object));
    const uint64_t bits = get_u64(bytes), sign = (uint64_t)1 << (type_bits(object->type) - 1);
    double real = 0;
    memcpy(&real, &bits, sizeof real);
    if (object->type == TYPE_F64) return isfinite(real) ? json_real(real) : json_sprintf("%g", real);
    if (object_is_signed(object)) return json_integer((json_int_t)((bits ^ sign) - sign));
    return bits <= INT64_MAX ? json_integer((json_int_t)bits) : json_sprintf("%" PRIu64, bits);
}

json_t *wide_json(const Object *object, const uint8_t *data, uint32_t size) {
    if (type_bits(object->type)) return number_json(object, data);
    char *text = calloc(2 * (size_t)size + 1, 1);
    for (size_t at = 0; text && at < size; at++)
        (void)snprintf(text + 2 * at, 3, "%02X", data[at]);
    json_t *json = json_string(text);
    free(text);
    return json;
}
