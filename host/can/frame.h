/* Between the drives' CAN frames and SocketCAN's. */
#pragma once

#include "drive/hardware.h"

#include <linux/can.h>
#include <string.h>

static inline size_t can_data_bytes(bool remote, size_t size) {
    return remote ? 0 : size < CAN_MAX_DLEN ? size : CAN_MAX_DLEN;
}

static inline struct can_frame can_frame_to_socket(const CanFrame *frame) {
    struct can_frame wire = {.can_id =
                                 frame->id | (frame->extended ? CAN_EFF_FLAG : 0) | (frame->remote ? CAN_RTR_FLAG : 0),
                             .can_dlc = frame->size};
    memcpy(wire.data, frame->data, can_data_bytes(frame->remote, frame->size));
    return wire;
}

static inline CanFrame can_frame_from_socket(const struct can_frame *wire) {
    const canid_t id = wire->can_id;
    CanFrame frame = {.id = id & (id & CAN_EFF_FLAG ? CAN_EFF_MASK : CAN_SFF_MASK),
                      .extended = id & CAN_EFF_FLAG,
                      .remote = id & CAN_RTR_FLAG,
                      .size = wire->can_dlc};
    memcpy(frame.data, wire->data, can_data_bytes(frame.remote, frame.size));
    return frame;
}
