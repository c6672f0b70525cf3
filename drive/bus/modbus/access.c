#include "drive/bus/modbus/access.h"

#include "drive/base/bytes.h"
#include "drive/bus/modbus/command.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"

Abort access_read(Drive *drive, const Object *object, uint32_t *bits) {
    uint8_t data[sizeof(uint64_t)] = {0};
    Abort abort = drive_forced_abort(drive, object_address(object), false);
    if (abort == ABORT_NONE && type_bits(object->type)) abort = dictionary_read(drive, object, data);
    *bits = object_from_bits(object, get_u32(data)).u;
    return abort;
}

Abort access_check(const Drive *drive, const Object *object, uint32_t bits) {
    const Abort forced = drive_forced_abort(drive, object_address(object), false);
    if (forced) return forced;
    if (!(object->flags & OBJECT_WRITE)) return ABORT_READ_ONLY;
    if (object->flags & OBJECT_WIDE) return ABORT_SIZE;
    if (!command_may_write(drive, object, bits)) return ABORT_LOCAL_CONTROL;
    return object_check_value(object, (ObjectValue){.u = bits});
}

Abort access_write(Drive *drive, const Object *object, uint32_t bits) {
    const Abort abort = access_check(drive, object, bits);
    return abort != ABORT_NONE ? abort : command_write(drive, object, bits);
}

void access_put_text(uint8_t *bytes, unsigned registers, const char *text) {
    for (unsigned i = 0; i < 2 * registers && text[i] != '\0'; i++)
        bytes[i] = (uint8_t)text[i];
}
