/* Configuration and firmware files, for any bus. All calls belong to the background, and none waits for anything but
 * the flash. docs/files.md says what the files are.
 *
 * A drive has one transfer at a time. Opening a file ends the one before, whichever bus it came from, so a master that
 * has died blocks nobody. Bytes go in order and only once: a bus that may have to repeat a piece keeps it. A refusal is
 * reported as an event here, and ends the transfer. */
#pragma once

#include "drive/storage/image.h"

typedef struct Drive Drive;
typedef struct Model Model;

typedef struct FileTraits {
    uint32_t max_firmware_bytes; /* of an image's body; whole sectors */
} FileTraits;

/* For Model.files. */
enum { STANDARD_FIRMWARE_BYTES = 512 * 1024 };
extern const FileTraits standard_files;

/* Names one transfer. 0 is never open. */
typedef uint32_t FileHandle;

/* The name need not end with a zero. `size` gets the length of the file, which may be 0. */
FileRefusal files_open_read(Drive *drive, const uint8_t *name, uint32_t name_bytes, FileHandle *handle, uint32_t *size);
/* Gives the next bytes: `*size` of them, which is `room` until the file runs out. Call files_finish after the last. */
FileRefusal files_read(Drive *drive, FileHandle handle, uint8_t *data, uint32_t room, uint32_t *size);

/* What is written is known by its content, so it needs no name. A bus with a Bootstrap state takes firmware only
 * there; any other passes true. */
FileRefusal files_open_write(Drive *drive, bool takes_firmware, FileHandle *handle);
/* Pieces may have any size. */
FileRefusal files_write(Drive *drive, FileHandle handle, const uint8_t *data, uint32_t size);

/* Ends a transfer. A written file is checked whole, and on FILE_FINE it is in flash and acts from the next restart. */
FileRefusal files_finish(Drive *drive, FileHandle handle);
/* Drops the transfer if it is still open. Nothing of a written file stays. */
void files_abort(Drive *drive, FileHandle handle);

/* Power-up: finds the active firmware slot. */
void files_start(Drive *drive);
/* Ends the trial of the running image, if it is on one, so that the boot loader keeps it. False if the flash fails. */
bool files_confirm_firmware(Drive *drive);

/* The flash that a board must provide for a model. */
uint32_t files_flash_bytes(const Model *model);
/* For a model that takes files. */
ImageArea files_image_area(const Model *model, const Hardware *hardware);

/* Private. */
typedef struct {
    FileHandle handle; /* the newest that was given out */
    bool open, writing, takes_firmware;
    FileHeader header;
    uint32_t done, crc;               /* of the bytes so far; the CRC leaves out the trailer */
    uint8_t piece[FILE_HEADER_BYTES]; /* the header, word of the body or trailer that is passing */
    uint8_t slot;                     /* firmware: the one being read or written */
    uint32_t next_address;            /* configuration: the lowest that the next entry may have */
    FileVerdict objection;            /* to a configuration's first bad entry; or the board's, to EVENT_FILE_STORED */
} FileTransfer;

typedef struct {
    char version[FILE_TEXT_BYTES]; /* of the image in the active slot; empty if none was ever downloaded */
    uint8_t active_slot;
    bool on_trial;
    FileTransfer transfer;
} Files;
