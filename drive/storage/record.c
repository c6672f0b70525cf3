#include "drive/storage/record.h"

#include "drive/base/bytes.h"
#include "drive/base/crc.h"

enum { FORMAT_VERSION = 1, MAGIC = 0x32303444 /* "D402" */ };

/* Byte offsets in a slot. The two marks are not under the checksum: each is set if any of its bits is programmed. */
enum {
    AT_MAGIC = 0,
    AT_VERSION = 4,
    AT_OWNER = 8,
    AT_SEQUENCE = 12,
    AT_WORD_COUNT = 16,
    AT_CRC = 20,
    AT_SEALED = 24,     /* this record was once complete */
    AT_SUPERSEDED = 32, /* a newer one was once complete in the other slot */
    HEADER_BYTES = RECORD_HEADER_BYTES,
};

#define FIRST_WORD ((uint64_t)FORMAT_VERSION << 32 | MAGIC)

typedef struct {
    uint32_t address;
    uint8_t header[HEADER_BYTES];
    bool intact; /* the checksum is right */
} Slot;

typedef struct {
    Slot newest, other; /* with no intact slot, `other` is the first */
    Record record;
} Survey;

static void read_flash(const RecordArea *area, uint32_t address, uint8_t *data, uint32_t size) {
    area->hardware->flash_read(area->hardware->context, address, data, size);
}

static uint64_t read_word(const RecordArea *area, uint32_t address) {
    uint8_t word[FLASH_WORD_BYTES];
    read_flash(area, address, word, sizeof word);
    return get_u64(word);
}

bool program_and_verify(const Hardware *hardware, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    uint8_t found[FLASH_WORD_BYTES];
    if (!hardware->flash_program(hardware->context, address, word)) return false;
    hardware->flash_read(hardware->context, address, found, sizeof found);
    return get_u64(found) == get_u64(word);
}

static bool program(const RecordArea *area, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    return program_and_verify(area->hardware, address, word);
}

static bool set_mark(const RecordArea *area, uint32_t address) {
    static const uint8_t mark[FLASH_WORD_BYTES] = {0};
    return read_word(area, address) != UINT64_MAX || program(area, address, mark);
}

static bool is_erased(const Slot *slot, uint32_t from, uint32_t to) {
    for (uint32_t at = from; at < to; at += FLASH_WORD_BYTES)
        if (get_u64(slot->header + at) != UINT64_MAX) return false;
    return true;
}

static uint32_t capacity_words(const RecordArea *area) {
    return (area->slot_bytes - HEADER_BYTES) / FLASH_WORD_BYTES;
}

static uint32_t word_address(uint32_t slot_address, uint32_t position) {
    return slot_address + HEADER_BYTES + position * FLASH_WORD_BYTES;
}

static uint32_t owner_id(const RecordArea *area) {
    uint32_t crc = 0;
    for (const char *letter = area->owner; *letter; letter++)
        crc = crc32_update(crc, (const uint8_t *)letter, 1);
    return crc;
}

static Slot inspect(const RecordArea *area, uint32_t address) {
    Slot slot = {.address = address};
    read_flash(area, address, slot.header, HEADER_BYTES);
    const uint32_t word_count = get_u32(slot.header + AT_WORD_COUNT);
    if (get_u32(slot.header + AT_MAGIC) != MAGIC || word_count > capacity_words(area)) return slot;

    uint32_t crc = crc32_update(0, slot.header, AT_WORD_COUNT);
    for (uint32_t position = 0; position < word_count; position++) {
        uint8_t word[FLASH_WORD_BYTES];
        read_flash(area, word_address(address, position), word, sizeof word);
        crc = crc32_update(crc, word, sizeof word);
    }
    slot.intact = crc32_update(crc, slot.header + AT_WORD_COUNT, sizeof word_count) == get_u32(slot.header + AT_CRC);
    return slot;
}

static bool is_newer(const Slot *slot, const Slot *than) {
    if (!slot->intact || !than->intact) return slot->intact;
    return (int32_t)(get_u32(slot->header + AT_SEQUENCE) - get_u32(than->header + AT_SEQUENCE)) > 0;
}

/* The first record goes into the first slot, and a cut can only leave bits of it unprogrammed. */
static bool never_held_a_record(const Slot *first, const Slot *second) {
    return (get_u64(first->header) & FIRST_WORD) == FIRST_WORD && is_erased(first, AT_SEALED, HEADER_BYTES) &&
           is_erased(second, 0, HEADER_BYTES);
}

static Survey survey_area(const RecordArea *area) {
    const Slot first = inspect(area, area->address), second = inspect(area, area->address + area->slot_bytes);
    Survey survey = is_newer(&first, &second) ? (Survey){first, second} : (Survey){second, first};
    const Slot *newest = &survey.newest;
    if (!newest->intact) {
        survey.record.damaged = !never_held_a_record(&first, &second);
    } else if (get_u64(newest->header) != FIRST_WORD || get_u32(newest->header + AT_OWNER) != owner_id(area) ||
               !is_erased(newest, AT_SUPERSEDED, HEADER_BYTES)) {
        survey.record.damaged = true;
    } else {
        survey.record = (Record){newest->address, get_u32(newest->header + AT_WORD_COUNT)};
    }
    return survey;
}

static uint32_t other_slot(const RecordArea *area, uint32_t slot_address) {
    return slot_address == area->address ? area->address + area->slot_bytes : area->address;
}

static bool set_marks(const RecordArea *area, uint32_t slot_address, bool supersedes) {
    return set_mark(area, slot_address + AT_SEALED) &&
           (!supersedes || set_mark(area, other_slot(area, slot_address) + AT_SUPERSEDED));
}

Record record_open(const RecordArea *area) {
    const Survey survey = survey_area(area);
    /* The record is good whether or not this succeeds. */
    if (survey.newest.intact && !survey.record.damaged) set_marks(area, survey.newest.address, survey.other.intact);
    return survey.record;
}

void record_read(const RecordArea *area, const Record *record, uint32_t position, uint8_t word[FLASH_WORD_BYTES]) {
    read_flash(area, word_address(record->slot_address, position), word, FLASH_WORD_BYTES);
}

bool record_begin(const RecordArea *area, RecordWriter *writer) {
    const Survey survey = survey_area(area);
    const bool supersedes = survey.newest.intact;
    uint8_t header[AT_WORD_COUNT];
    put_u64(header, FIRST_WORD);
    put_u32(header + AT_OWNER, owner_id(area));
    put_u32(header + AT_SEQUENCE, supersedes ? get_u32(survey.newest.header + AT_SEQUENCE) + 1 : 1);

    /* An abandoned record in the first slot would make a damaged store look blank. */
    const uint32_t address = survey.record.damaged && !supersedes ? survey.newest.address : survey.other.address;
    *writer = (RecordWriter){survey.record, address, 0, crc32_update(0, header, sizeof header), supersedes};
    return area->hardware->flash_erase(area->hardware->context, address) && program(area, address, header) &&
           program(area, address + AT_OWNER, header + AT_OWNER);
}

bool record_append(const RecordArea *area, RecordWriter *writer, const uint8_t word[FLASH_WORD_BYTES]) {
    if (writer->word_count == capacity_words(area)) return false;
    const uint32_t address = word_address(writer->slot_address, writer->word_count++);
    if (address % FLASH_SECTOR_BYTES == 0 && !area->hardware->flash_erase(area->hardware->context, address))
        return false;
    writer->crc = crc32_update(writer->crc, word, FLASH_WORD_BYTES);
    return program(area, address, word);
}

bool record_commit(const RecordArea *area, const RecordWriter *writer) {
    uint8_t word[FLASH_WORD_BYTES];
    put_u32(word, writer->word_count);
    put_u32(word + (AT_CRC - AT_WORD_COUNT), crc32_update(writer->crc, word, sizeof writer->word_count));
    return program(area, writer->slot_address + AT_WORD_COUNT, word) &&
           set_marks(area, writer->slot_address, writer->supersedes);
}
