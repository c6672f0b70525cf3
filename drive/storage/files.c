#include "drive/storage/files.h"

#include "drive/base/bytes.h"
#include "drive/base/crc.h"
#include "drive/drive.h"

#define FINE ((FileVerdict){FILE_FINE})

const FileTraits standard_files = {.max_firmware_bytes = STANDARD_FIRMWARE_BYTES};

/* Files pass in pieces: the header, each flash word of the body, and the trailer. */
typedef enum { PART_HEADER, PART_BODY, PART_TRAILER } Part;
_Static_assert(FILE_HEADER_BYTES % FLASH_WORD_BYTES == 0, "the body's words are aligned in the file");

typedef struct {
    Part part;
    uint32_t start, size;
} Piece;

ImageArea files_image_area(const Model *model, const Hardware *hardware) {
    return (ImageArea){hardware, STORAGE_BYTES, model->files->max_firmware_bytes, model->name};
}

uint32_t files_flash_bytes(const Model *model) {
    if (!model->files) return STORAGE_BYTES;
    const ImageArea area = files_image_area(model, NULL);
    return image_slot_address(&area, IMAGE_SLOTS);
}

static ImageArea area_of(const Drive *drive) {
    return files_image_area(drive->setup.model, &drive->setup.hardware);
}

void files_start(Drive *drive) {
    fill_bytes(&drive->files, 0, sizeof drive->files);
    if (!drive->setup.model->files) return;
    const ImageArea area = area_of(drive);
    const FirmwareImage image = image_newest(&area);
    drive->files.active_slot = image.slot;
    copy_bytes(drive->files.version, image.header.version, FILE_TEXT_BYTES);
    drive->files.on_trial = image_is_on_trial(&image);
}

bool files_confirm_firmware(Drive *drive) {
    if (!drive->files.on_trial) return true;
    const ImageArea area = area_of(drive);
    drive->files.on_trial = !image_mark(&area, drive->files.active_slot, MARK_CONFIRMED);
    return !drive->files.on_trial;
}

static uint32_t fewer(uint32_t one, uint32_t other) {
    return one < other ? one : other;
}

static Piece current_piece(const FileTransfer *transfer) {
    if (transfer->done < FILE_HEADER_BYTES) return (Piece){PART_HEADER, 0, FILE_HEADER_BYTES};
    const uint32_t body_end = FILE_HEADER_BYTES + transfer->header.body_bytes;
    if (transfer->done >= body_end) return (Piece){PART_TRAILER, body_end, FILE_TRAILER_BYTES};
    const uint32_t start = transfer->done - transfer->done % FLASH_WORD_BYTES;
    return (Piece){PART_BODY, start, fewer(FLASH_WORD_BYTES, body_end - start)};
}

static FileRefusal report_refusal(const Drive *drive, FileVerdict verdict, bool writing) {
    drive_report(drive,
                 (Event){EVENT_FILE_REFUSED, 0, {verdict.refusal, verdict.details[0], verdict.details[1], writing}});
    return verdict.refusal;
}

static bool is_open(const Drive *drive, FileHandle handle) {
    return drive->files.transfer.open && drive->files.transfer.handle == handle;
}

/* Closes a file that was being written, and says what became of it. */
static FileRefusal end_write(Drive *drive, FileVerdict verdict) {
    FileTransfer *transfer = &drive->files.transfer;
    transfer->open = false;
    if (verdict.refusal) return report_refusal(drive, verdict, true);
    drive_report(drive, (Event){EVENT_FILE_STORED, 0, {transfer->header.kind, transfer->done, transfer->slot}});
    /* A board that keeps its flash somewhere else finds out only now whether it can. */
    return transfer->objection.refusal ? report_refusal(drive, transfer->objection, true) : FILE_FINE;
}

void files_abort(Drive *drive, FileHandle handle) {
    FileTransfer *transfer = &drive->files.transfer;
    if (!is_open(drive, handle)) return;
    if (transfer->writing) end_write(drive, (FileVerdict){FILE_INTERRUPTED, {transfer->done}});
    transfer->open = false;
}

static FileTransfer *open_transfer(Drive *drive, FileHandle *handle) {
    FileTransfer *transfer = &drive->files.transfer;
    files_abort(drive, transfer->handle);
    *handle = transfer->handle % UINT32_MAX + 1;
    *transfer = (FileTransfer){.handle = *handle, .open = true};
    return transfer;
}

static bool contains(const uint8_t *name, uint32_t name_bytes, const char *word) {
    enum { LOWER_CASE = 0x20 };
    for (uint32_t start = 0; start < name_bytes; start++) {
        uint32_t matched = 0;
        while (word[matched] && start + matched < name_bytes && (name[start + matched] | LOWER_CASE) == word[matched])
            matched++;
        if (!word[matched]) return true;
    }
    return false;
}

/* Masters differ in whether they keep a name's folder and extension, so any telling part will do. */
static FileKind kind_named(const uint8_t *name, uint32_t name_bytes) {
    static const struct {
        const char *word;
        FileKind kind;
    } clues[] = {
        {"cfg", FILE_CONFIGURATION}, {"conf", FILE_CONFIGURATION}, {"param", FILE_CONFIGURATION},
        {"firm", FILE_FIRMWARE},     {"fw", FILE_FIRMWARE},        {"image", FILE_FIRMWARE},
        {"app", FILE_FIRMWARE},      {"bin", FILE_FIRMWARE},
    };
    uint32_t start = name_bytes;
    while (start > 0 && name[start - 1] != '/' && name[start - 1] != '\\')
        start--;
    for (size_t i = 0; i < COUNT_OF(clues); i++)
        if (contains(name + start, name_bytes - start, clues[i].word)) return clues[i].kind;
    return FILE_EMPTY;
}

static FileHeader configuration_header(const Drive *drive) {
    const Model *model = drive->setup.model;
    const char *version = drive->files.version[0] ? drive->files.version : config_factory_version(model);
    return file_header_make(FILE_CONFIGURATION, model->name, version, config_body_bytes(model));
}

static uint32_t readable_bytes(const FileTransfer *transfer) {
    return transfer->header.kind == FILE_EMPTY ? 0 : file_bytes(&transfer->header);
}

FileRefusal files_open_read(Drive *drive, const uint8_t *name, uint32_t name_bytes, FileHandle *handle,
                            uint32_t *size) {
    const FileKind kind = kind_named(name, name_bytes);
    *handle = *size = 0;
    if (!drive->setup.model->files) return report_refusal(drive, (FileVerdict){FILE_NOT_OFFERED}, false);
    if (kind == FILE_EMPTY) return report_refusal(drive, (FileVerdict){FILE_NOT_FOUND}, false);

    FileTransfer *transfer = open_transfer(drive, handle);
    if (kind == FILE_FIRMWARE) {
        const ImageArea area = area_of(drive);
        const FirmwareImage image = image_newest(&area);
        transfer->header = image.header;
        transfer->slot = image.slot;
    } else {
        transfer->header = configuration_header(drive);
    }
    *size = readable_bytes(transfer);
    return FILE_FINE;
}

static void make_piece(Drive *drive, Piece piece) {
    FileTransfer *transfer = &drive->files.transfer;
    if (piece.part == PART_HEADER) {
        file_header_encode(&transfer->header, transfer->piece);
    } else if (piece.part == PART_TRAILER) {
        put_u32(transfer->piece, transfer->crc);
    } else if (transfer->header.kind == FILE_FIRMWARE) {
        const ImageArea area = area_of(drive);
        image_read(&area, transfer->slot, piece.start - FILE_HEADER_BYTES, transfer->piece, piece.size);
    } else {
        const Object *row = config_next_row(drive->setup.model, transfer->next_address);
        config_encode((ConfigEntry){object_address(row), row->type, storage_latest(drive, row)}, transfer->piece);
        transfer->next_address = object_address(row) + 1;
    }
    transfer->crc = crc32_update(transfer->crc, transfer->piece, piece.size);
}

FileRefusal files_read(Drive *drive, FileHandle handle, uint8_t *data, uint32_t room, uint32_t *size) {
    FileTransfer *transfer = &drive->files.transfer;
    *size = 0;
    if (!is_open(drive, handle) || transfer->writing) return report_refusal(drive, (FileVerdict){FILE_NOT_OPEN}, false);
    while (*size < room && transfer->done < readable_bytes(transfer)) {
        const Piece piece = current_piece(transfer);
        const uint32_t offset = transfer->done - piece.start, count = fewer(piece.size - offset, room - *size);
        if (offset == 0) make_piece(drive, piece);
        copy_bytes(data + *size, transfer->piece + offset, count);
        transfer->done += count;
        *size += count;
    }
    return FILE_FINE;
}

FileRefusal files_open_write(Drive *drive, bool takes_firmware, FileHandle *handle) {
    *handle = 0;
    if (!drive->setup.model->files) return report_refusal(drive, (FileVerdict){FILE_NOT_OFFERED}, true);
    FileTransfer *transfer = open_transfer(drive, handle);
    transfer->writing = true;
    transfer->takes_firmware = takes_firmware;
    return FILE_FINE;
}

static FileVerdict flash_verdict(bool succeeded) {
    return (FileVerdict){succeeded ? FILE_FINE : FILE_FLASH_FAILED};
}

static FileVerdict begin_firmware(Drive *drive) {
    FileTransfer *transfer = &drive->files.transfer;
    const ImageArea area = area_of(drive);
    if (transfer->header.body_bytes > area.max_body_bytes)
        return (FileVerdict){FILE_TOO_LARGE, {transfer->header.body_bytes, area.max_body_bytes}};
    if (!transfer->takes_firmware) return (FileVerdict){FILE_NEEDS_BOOTSTRAP};
    if (power_drives_any_motor(drive)) return (FileVerdict){FILE_MOTOR_DRIVEN};
    transfer->slot = !drive->files.active_slot;
    /* The image to fall back on is about to go. This one has shown that it can take an update. */
    return flash_verdict(files_confirm_firmware(drive) && image_begin(&area, transfer->slot));
}

static FileVerdict begin_configuration(Drive *drive) {
    const uint32_t body_bytes = drive->files.transfer.header.body_bytes, most = STORAGE_MAX_VALUES * FLASH_WORD_BYTES;
    if (body_bytes > most) return (FileVerdict){FILE_TOO_LARGE, {body_bytes, most}};
    if (body_bytes % FLASH_WORD_BYTES != 0) return (FileVerdict){FILE_CORRUPT};
    return flash_verdict(storage_replace_begin(drive));
}

/* Nothing is erased for a file whose header is refused. */
static FileVerdict take_header(Drive *drive) {
    FileTransfer *transfer = &drive->files.transfer;
    const FileVerdict verdict = file_header_decode(transfer->piece, transfer->done, &transfer->header);
    if (verdict.refusal) return verdict;
    if (!file_header_names(&transfer->header, drive->setup.model->name)) return (FileVerdict){FILE_WRONG_MODEL};
    return transfer->header.kind == FILE_FIRMWARE ? begin_firmware(drive) : begin_configuration(drive);
}

/* An objection waits for the checksum, so that a damaged file is not blamed on one of its values. */
static FileVerdict take_entry(Drive *drive) {
    FileTransfer *transfer = &drive->files.transfer;
    const ConfigEntry entry = config_decode(transfer->piece);
    if (!transfer->objection.refusal)
        transfer->objection = config_check(drive->setup.model, entry, transfer->next_address);
    transfer->next_address = entry.address + 1;
    if (!storage_replacing(drive)) return (FileVerdict){FILE_OVERTAKEN};
    return transfer->objection.refusal ? FINE : flash_verdict(storage_replace_add(drive, entry));
}

static FileVerdict take_piece(Drive *drive, Piece piece) {
    FileTransfer *transfer = &drive->files.transfer;
    if (piece.part == PART_TRAILER) return FINE;
    transfer->crc = crc32_update(transfer->crc, transfer->piece, piece.size);
    if (piece.part == PART_HEADER) return take_header(drive);
    if (transfer->header.kind == FILE_CONFIGURATION) return take_entry(drive);
    /* An input or another bus may have enabled it since the header. */
    if (power_drives_any_motor(drive)) return (FileVerdict){FILE_MOTOR_DRIVEN};
    const ImageArea area = area_of(drive);
    fill_bytes(transfer->piece + piece.size, UINT8_MAX, FLASH_WORD_BYTES - piece.size);
    return flash_verdict(image_append(&area, transfer->slot, piece.start - FILE_HEADER_BYTES, transfer->piece));
}

FileRefusal files_write(Drive *drive, FileHandle handle, const uint8_t *data, uint32_t size) {
    FileTransfer *transfer = &drive->files.transfer;
    if (!is_open(drive, handle) || !transfer->writing) return report_refusal(drive, (FileVerdict){FILE_NOT_OPEN}, true);
    for (uint32_t taken = 0; taken < size;) {
        const Piece piece = current_piece(transfer);
        const uint32_t offset = transfer->done - piece.start, count = fewer(piece.size - offset, size - taken);
        if (count == 0)
            return end_write(drive, (FileVerdict){FILE_TOO_LONG, {transfer->done + size - taken, transfer->done}});
        copy_bytes(transfer->piece + offset, data + taken, count);
        transfer->done += count;
        taken += count;
        const FileVerdict verdict = offset + count == piece.size ? take_piece(drive, piece) : FINE;
        if (verdict.refusal) return end_write(drive, verdict);
    }
    return FILE_FINE;
}

static FileVerdict commit(Drive *drive) {
    FileTransfer *transfer = &drive->files.transfer;
    if (transfer->done == 0) return FINE;
    if (transfer->done < FILE_HEADER_BYTES) return take_header(drive);
    if (transfer->done < file_bytes(&transfer->header))
        return (FileVerdict){FILE_TRUNCATED, {transfer->done, file_bytes(&transfer->header)}};
    if (get_u32(transfer->piece) != transfer->crc) return (FileVerdict){FILE_CORRUPT};
    if (transfer->header.kind == FILE_FIRMWARE) {
        const ImageArea area = area_of(drive);
        return flash_verdict(image_commit(&area, transfer->slot, &transfer->header, transfer->crc));
    }
    if (transfer->objection.refusal) return transfer->objection;
    return storage_replacing(drive) ? flash_verdict(storage_replace_commit(drive)) : (FileVerdict){FILE_OVERTAKEN};
}

FileRefusal files_finish(Drive *drive, FileHandle handle) {
    if (!is_open(drive, handle)) return report_refusal(drive, (FileVerdict){FILE_NOT_OPEN}, true);
    if (drive->files.transfer.writing) return end_write(drive, commit(drive));
    drive->files.transfer.open = false;
    return FILE_FINE;
}
