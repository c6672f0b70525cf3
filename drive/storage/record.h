/* A list of flash words that is replaced whole or not at all, in two alternating slots. A record that was cut short is
 * told apart from one that was complete and has been damaged since. docs/storage.md gives the format and the reasons.
 */
#pragma once

#include "drive/hardware.h"

enum { RECORD_HEADER_BYTES = 40 };

/* A pair of slots, and whose they are. */
typedef struct {
    const Hardware *hardware;
    uint32_t address;    /* of the first slot; the second follows it */
    uint32_t slot_bytes; /* whole sectors */
    const char *owner;   /* the model's name */
} RecordArea;

typedef struct {
    uint32_t slot_address;
    uint32_t word_count; /* 0 if nothing was ever stored, or if it is damaged */
    bool damaged;        /* or in a newer format, or another owner's */
} Record;

typedef struct {
    Record old; /* readable until record_commit */
    uint32_t slot_address, word_count, crc;
    bool supersedes; /* the other slot holds a record with a good checksum */
} RecordWriter;

/* Reads the word back, since worn flash may report success. */
bool program_and_verify(const Hardware *hardware, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]);

/* Finds the newest record. If a power cut fell within its record_commit, this finishes the commit. */
Record record_open(const RecordArea *area);
void record_read(const RecordArea *area, const Record *record, uint32_t position, uint8_t word[FLASH_WORD_BYTES]);

/* False means that the flash failed or the slot is full. A writer may be abandoned at any point. */
bool record_begin(const RecordArea *area, RecordWriter *writer);
bool record_append(const RecordArea *area, RecordWriter *writer, const uint8_t word[FLASH_WORD_BYTES]);
bool record_commit(const RecordArea *area, const RecordWriter *writer);
