#include "drive/dictionary/sdo.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/extras.h"
#include "drive/dictionary/sdo_complete.h"
#include "drive/drive.h"

static void start(SdoTransfer *transfer, SdoAddress address, SdoPhase phase, uint32_t size) {
    transfer->address = address;
    transfer->phase = (uint8_t)phase;
    transfer->toggle = false;
    transfer->size = size;
    transfer->done = 0;
}

static Abort forced_abort(const Drive *drive, SdoAddress address) {
    return drive_forced_abort(drive, (uint32_t)address.index << 8 | address.sub, address.complete);
}

static Abort lookup(const Model *model, SdoAddress address, const Object **object) {
    if (!address.complete) return dictionary_lookup(model, address.index, address.sub, object);

    const Abort missing = dictionary_lookup(model, address.index, 0, object);
    if (missing) return missing;
    const EthercatExtras *extras = model->ethercat.extras;
    if (extras && !(extras->coe & COE_HAS_COMPLETE_ACCESS)) return ABORT_NO_COMPLETE_ACCESS;
    if (address.sub > 1) return ABORT_UNSUPPORTED_ACCESS;
    return (*object)->flags & OBJECT_GROUP ? ABORT_NONE : ABORT_NO_COMPLETE_ACCESS;
}

Abort sdo_start_upload(SdoTransfer *transfer, Drive *drive, SdoAddress address) {
    start(transfer, address, SDO_UPLOADING, 0);
    if (forced_abort(drive, address)) return forced_abort(drive, address);
    const Object *object = NULL;
    const Abort refusal = lookup(drive->setup.model, address, &object);
    if (refusal) return refusal;
    if (address.complete) return sdo_complete_read(drive, object, address.sub, transfer->data, &transfer->size);

    transfer->size = dictionary_size(drive, object);
    return transfer->size > SDO_MAX_BYTES ? ABORT_OUT_OF_MEMORY : dictionary_read(drive, object, transfer->data);
}

Abort sdo_start_download(SdoTransfer *transfer, const Drive *drive, SdoAddress address, uint32_t size) {
    start(transfer, address, SDO_DOWNLOADING, size);
    if (forced_abort(drive, address)) return forced_abort(drive, address);
    const Object *object = NULL;
    const Abort refusal = lookup(drive->setup.model, address, &object);
    if (refusal) return refusal;
    if (!address.complete && !(object->flags & OBJECT_WRITE)) return ABORT_READ_ONLY;
    return size > SDO_MAX_BYTES ? ABORT_TOO_LONG : ABORT_NONE;
}

uint32_t sdo_implied_size(const Model *model, SdoAddress address) {
    const Object *object = address.complete ? NULL : dictionary_find(model, address.index, address.sub);
    return object && object_size(object) < SDO_EXPEDITED_BYTES ? object_size(object) : SDO_EXPEDITED_BYTES;
}

Abort sdo_next_segment(SdoTransfer *transfer, SdoPhase phase, bool toggle) {
    if (transfer->phase != phase) return ABORT_COMMAND;
    if (transfer->toggle != toggle) return ABORT_TOGGLE;
    transfer->toggle = !toggle;
    return ABORT_NONE;
}

uint32_t sdo_take(SdoTransfer *transfer, uint8_t *data, uint32_t room) {
    const uint32_t left = transfer->size - transfer->done;
    const uint32_t size = left < room ? left : room;
    copy_bytes(data, transfer->data + transfer->done, size);
    transfer->done += size;
    if (size == left) transfer->phase = SDO_IDLE;
    return size;
}

Abort sdo_give(SdoTransfer *transfer, Drive *drive, const uint8_t *data, uint32_t size, bool last) {
    if (size > transfer->size - transfer->done) return ABORT_TOO_LONG;
    copy_bytes(transfer->data + transfer->done, data, size);
    transfer->done += size;
    if (!last) return ABORT_NONE;
    if (transfer->done < transfer->size) return ABORT_TOO_SHORT;

    transfer->phase = SDO_IDLE;
    const Object *object = NULL;
    const Abort refusal = lookup(drive->setup.model, transfer->address, &object);
    if (refusal) return refusal;
    if (transfer->address.complete)
        return sdo_complete_write(drive, object, transfer->address.sub, transfer->data, transfer->size);
    return dictionary_write(drive, object, transfer->data, transfer->size);
}

void sdo_refuse(SdoTransfer *transfer, const Drive *drive, Abort reason, bool writing) {
    const uint32_t address = (uint32_t)transfer->address.index << 8 | transfer->address.sub;
    transfer->phase = SDO_IDLE;
    drive_report(drive, (Event){.kind = EVENT_SDO_REFUSED,
                                .values = {address, (uint32_t)reason, writing, writing ? transfer->size : 0}});
}
