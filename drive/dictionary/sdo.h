/* One SDO transfer between a bus and the dictionary. A bus stack supplies only the framing. Background only. */
#pragma once

#include "drive/dictionary/dictionary.h"

/* Command bytes of CiA 301, which CoE took over. */
enum {
    SDO_SPECIFIER = 0xE0,
    SDO_DOWNLOAD_SEGMENT = 0x00,
    SDO_DOWNLOAD = 0x20,
    SDO_UPLOAD = 0x40,
    SDO_UPLOAD_SEGMENT = 0x60,
    SDO_ABORT = 0x80,

    SDO_UPLOAD_SEGMENT_REPLY = 0x00,
    SDO_DOWNLOAD_SEGMENT_REPLY = 0x20,
    SDO_UPLOAD_REPLY = 0x40,
    SDO_DOWNLOAD_REPLY = 0x60,

    SDO_SIZE_GIVEN = 0x01,
    SDO_EXPEDITED = 0x02,
    SDO_EXPEDITED_UNUSED_SHIFT = 2,
    SDO_EXPEDITED_UNUSED_MASK = 0x03,
    SDO_EXPEDITED_BYTES = 4,

    SDO_LAST_SEGMENT = 0x01,
    SDO_TOGGLE = 0x10,
    SDO_SEGMENT_UNUSED_SHIFT = 1,
    SDO_SEGMENT_UNUSED_MASK = 0x07,
    SDO_SEGMENT_BYTES = 7,
};

/* Holds a whole object of 255 32-bit entries. */
enum { SDO_MAX_BYTES = 1024 };

typedef struct {
    uint16_t index;
    uint8_t sub;
    bool complete; /* every entry from `sub` on */
} SdoAddress;

typedef enum { SDO_IDLE, SDO_UPLOADING, SDO_DOWNLOADING } SdoPhase;

/* An upload is read at its start and a download is written at its end, so segments never mix old and new. */
typedef struct {
    SdoAddress address;
    uint8_t phase; /* SdoPhase */
    bool toggle;   /* that the next segment must have */
    uint32_t size, done;
    uint8_t data[SDO_MAX_BYTES];
} SdoTransfer;

/* Either start abandons a transfer that is under way. */
Abort sdo_start_upload(SdoTransfer *transfer, Drive *drive, SdoAddress address);
Abort sdo_start_download(SdoTransfer *transfer, const Drive *drive, SdoAddress address, uint32_t size);
/* The size to assume for an expedited download that gives none. */
uint32_t sdo_implied_size(const Model *model, SdoAddress address);

/* Call for each segment, before its data is moved. */
Abort sdo_next_segment(SdoTransfer *transfer, SdoPhase phase, bool toggle);
/* Moves up to `room` bytes of an upload and returns how many. The phase is SDO_IDLE after the last. */
uint32_t sdo_take(SdoTransfer *transfer, uint8_t *data, uint32_t room);
/* Adds bytes to a download. The last ones write the object. */
Abort sdo_give(SdoTransfer *transfer, Drive *drive, const uint8_t *data, uint32_t size, bool last);

/* Ends the transfer and reports why. */
void sdo_refuse(SdoTransfer *transfer, const Drive *drive, Abort reason, bool writing);
