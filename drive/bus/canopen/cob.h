/* From COB-IDs to frames. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/bus/canopen/protocol.h"
#include "drive/drive.h"

static inline uint32_t cob_can_id(uint32_t cob_id) {
    return cob_id & (cob_id & COB_EXTENDED ? COB_EXTENDED_ID : COB_BASE_ID);
}

static inline bool cob_matches(uint32_t cob_id, const CanFrame *frame) {
    return !(cob_id & COB_INVALID) && frame->id == cob_can_id(cob_id) &&
           frame->extended == ((cob_id & COB_EXTENDED) != 0);
}

/* False if the board's queue is full. */
static inline bool cob_send(const Drive *drive, uint32_t cob_id, const uint8_t *data, unsigned size) {
    CanFrame frame = {.id = cob_can_id(cob_id), .extended = (cob_id & COB_EXTENDED) != 0, .size = (uint8_t)size};
    copy_bytes(frame.data, data, size);
    return drive->setup.hardware.can_send(drive->setup.hardware.context, &frame);
}
