#include "drive/storage/history.h"

#include "drive/base/bytes.h"

/* The record is one word with the total, then the faults, newest first. These are byte offsets in a fault. */
enum { AT_CODE = 0, AT_NUMBER = 4, AT_AXIS = 8, AT_MODE = 9, AT_READINGS = 16, FAULT_BYTES = 40 };
enum { FAULT_WORDS = FAULT_BYTES / FLASH_WORD_BYTES };

/* The float fields of a FaultRecord, in their stored order. */
static const uint8_t reading_offsets[] = {
    offsetof(FaultRecord, link_v),     offsetof(FaultRecord, current_a),  offsetof(FaultRecord, temperature_c),
    offsetof(FaultRecord, motor_load), offsetof(FaultRecord, drive_load), offsetof(FaultRecord, velocity_rps),
};

static void encode(const FaultRecord *fault, uint8_t bytes[FAULT_BYTES]) {
    fill_bytes(bytes, 0, FAULT_BYTES);
    put_u32(bytes + AT_CODE, fault->code);
    put_u32(bytes + AT_NUMBER, fault->number);
    bytes[AT_AXIS] = fault->axis;
    bytes[AT_MODE] = (uint8_t)fault->mode;
    for (size_t i = 0; i < COUNT_OF(reading_offsets); i++) {
        uint32_t bits;
        copy_bytes(&bits, (const uint8_t *)fault + reading_offsets[i], sizeof bits);
        put_u32(bytes + AT_READINGS + i * sizeof bits, bits);
    }
}

static FaultRecord decode(const uint8_t bytes[FAULT_BYTES]) {
    FaultRecord fault = {
        .code = get_u32(bytes + AT_CODE),
        .number = get_u32(bytes + AT_NUMBER),
        .axis = bytes[AT_AXIS],
        .mode = (int8_t)bytes[AT_MODE],
    };
    for (size_t i = 0; i < COUNT_OF(reading_offsets); i++) {
        const uint32_t bits = get_u32(bytes + AT_READINGS + i * sizeof(uint32_t));
        copy_bytes((uint8_t *)&fault + reading_offsets[i], &bits, sizeof bits);
    }
    return fault;
}

bool history_load(const RecordArea *area, FaultHistory *history) {
    *history = (FaultHistory){0};
    const Record record = record_open(area);
    if (record.word_count == 0) return !record.damaged;

    uint8_t bytes[FAULT_BYTES];
    uint32_t position = 0;
    record_read(area, &record, position++, bytes);
    history->total = get_u32(bytes);
    while (history->count < HISTORY_DEPTH && position + FAULT_WORDS <= record.word_count) {
        for (size_t at = 0; at < FAULT_BYTES; at += FLASH_WORD_BYTES)
            record_read(area, &record, position++, bytes + at);
        history->records[history->count++] = decode(bytes);
    }
    return true;
}

bool history_write(const RecordArea *area, const FaultHistory *history) {
    RecordWriter writer;
    uint8_t bytes[FAULT_BYTES];
    put_u64(bytes, history->total);
    if (!record_begin(area, &writer) || !record_append(area, &writer, bytes)) return false;
    for (unsigned i = 0; i < history->count; i++) {
        encode(&history->records[i], bytes);
        for (size_t at = 0; at < FAULT_BYTES; at += FLASH_WORD_BYTES)
            if (!record_append(area, &writer, bytes + at)) return false;
    }
    return record_commit(area, &writer);
}
