#include "drive/dictionary/pdo_bits.h"

#include "drive/base/bits.h"
#include "drive/dictionary/extras.h"

static unsigned at_most(unsigned bits, unsigned limit) {
    return bits < limit ? bits : limit;
}

void pdo_unpack_bits(Drive *drive, const Object *object, const uint8_t *data, unsigned at, unsigned bits) {
    if (object->flags & OBJECT_WIDE) {
        copy_bits(extras_value(drive, object), 0, data, at, at_most(bits, 8 * object_size(object)));
        return;
    }
    uint8_t bytes[sizeof(uint32_t)] = {0};
    const unsigned used = at_most(at_most(bits, type_bits(object->type)), 8 * sizeof bytes);
    if (used == 0) return;
    copy_bits(bytes, 0, data, at, used);
    const uint32_t sign = object_is_signed(object) ? 1U << (used - 1) : 0;
    dictionary_put(drive, object, (get_u32(bytes) ^ sign) - sign);
}

void pdo_pack_bits(Drive *drive, const Object *object, uint8_t *data, unsigned at, unsigned bits) {
    if (object->flags & OBJECT_WIDE) {
        copy_bits(data, at, extras_value(drive, object), 0, at_most(bits, 8 * object_size(object)));
        return;
    }
    uint8_t bytes[sizeof(uint64_t)];
    put_u64(bytes, dictionary_get(drive, object));
    copy_bits(data, at, bytes, 0, at_most(bits, 8 * sizeof bytes));
}
