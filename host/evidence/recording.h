/* A capture as what a rig's tap would have shown: it leaves out other traffic, and tells the master's frames from the
 * drives'. */
#pragma once

#include "host/evidence/packet_file.h"
#include "sim/rig/rig.h"

#include <jansson.h>

enum { MAX_RECORDED_BYTES = 2 * 1024 + 32 };

typedef struct {
    PacketFile file;
    json_t *header; /* NULL unless drive402 made the capture */
    Packet first;   /* of another capture, which had to be read to tell */
    bool first_waits;
    bool master_is_plain;          /* its source address lacks the bit that a chip sets */
    uint16_t asked[UINT8_MAX + 1]; /* by datagram index: 1 + the command that awaits its reply, or 0 */
    uint8_t frame[MAX_RECORDED_BYTES];
    CanFrame can_frame;
} Recording;

/* Close it whatever this returns. */
bool recording_open(Recording *recording, const char *path, Failure *failure);
/* The data is valid until the next call. In another's capture, a CAN frame is the drives' if one of the rig's would
 * send that id. */
ReadResult recording_read(Recording *recording, const Rig *rig, Tapped *tapped, Failure *failure);
void recording_close(Recording *recording);
