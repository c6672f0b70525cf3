#include "host/state/state_folder.h"

#include "drive/base/bytes.h"
#include "drive/base/crc.h"
#include "drive/storage/storage.h"
#include "host/state/files.h"
#include "host/state/flash_file.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT_VERSION = 1, MAX_DESCRIPTION_BYTES = 65536, CRC_BYTES = 4 };

typedef struct {
    char description[32], flash[32], eeprom[32];
} FileNames;

static FileNames file_names(unsigned number) {
    FileNames names;
    snprintf(names.description, sizeof names.description, "drive-%u.json", number);
    snprintf(names.flash, sizeof names.flash, "drive-%u.flash", number);
    snprintf(names.eeprom, sizeof names.eeprom, "drive-%u.eeprom", number);
    return names;
}

static bool starts_with(const FileContents *file, const char *mark) {
    return file->size >= strlen(mark) && memcmp(file->bytes, mark, strlen(mark)) == 0;
}

/* Here and below, a failure gives only the cause; load_description puts the file's name before it. */
static bool parse_json(const FileContents *file, json_t **root, Failure *failure) {
    static const char utf8_mark[] = "\xEF\xBB\xBF";
    if (file->size > MAX_DESCRIPTION_BYTES) return FAIL(failure, "it is longer than %d bytes", MAX_DESCRIPTION_BYTES);
    if (memchr(file->bytes, 0, file->size)) return FAIL(failure, "it is not UTF-8 text; if you edited it, save it so");
    const size_t skipped = starts_with(file, utf8_mark) ? strlen(utf8_mark) : 0;
    json_error_t error;
    *root = json_loadb((const char *)file->bytes + skipped, file->size - skipped, JSON_REJECT_DUPLICATES, &error);
    return *root || FAIL(failure, "line %d: %s", error.line, error.text);
}

static bool read_integer(const json_t *object, const char *key, json_int_t *value, Failure *failure) {
    const json_t *member = json_object_get(object, key);
    *value = json_integer_value(member);
    return json_is_integer(member) || FAIL(failure, "\"%s\" must be a whole number", key);
}

static bool read_axis(const json_t *axis, PlantMemory *memory, Failure *failure) {
    json_int_t position, turn_offset;
    const json_t *alarm = json_object_get(axis, "encoder_alarm");
    if (!read_integer(axis, "position", &position, failure)) return false;
    if (!read_integer(axis, "encoder_turn_offset", &turn_offset, failure)) return false;
    if (turn_offset < INT32_MIN || turn_offset > INT32_MAX)
        return FAIL(failure, "\"encoder_turn_offset\" must fit 32 bits");
    if (!json_is_boolean(alarm)) return FAIL(failure, "\"encoder_alarm\" must be true or false");
    *memory = (PlantMemory){position, (int32_t)turn_offset, json_is_true(alarm)};
    return true;
}

static bool read_description(const json_t *root, KeptDrive *drive, Failure *failure) {
    json_int_t version;
    if (!read_integer(root, "format_version", &version, failure)) return false;
    if (version > FORMAT_VERSION)
        return FAIL(failure, "a newer drive402 wrote it, in format %lld; this one reads format %d", version,
                    FORMAT_VERSION);
    if (version < 1) return FAIL(failure, "there is no format %lld", version);

    const char *model = json_string_value(json_object_get(root, "model"));
    if (!model) return FAIL(failure, "\"model\" must be a model's name");
    if (strcmp(model, drive->model->name) != 0)
        return FAIL(failure, "it belongs to the model '%s', but this drive is '%s'", model, drive->model->name);

    const json_t *axes = json_object_get(root, "axes");
    if (json_array_size(axes) != drive->model->axis_count)
        return FAIL(failure, "\"axes\" must be a list of %u", drive->model->axis_count);
    for (unsigned i = 0; i < drive->model->axis_count; i++)
        if (!read_axis(json_array_get(axes, i), &drive->axes[i], failure)) return false;
    return true;
}

static bool refuse(const StateFolder *folder, const char *name, const char *cause, Failure *failure) {
    return FAIL_USAGE(failure, "cannot use %s/%s: %s. Nothing was changed; give --state another folder to start afresh",
                      folder->path, name, cause);
}

static bool load_description(const StateFolder *folder, const char *name, KeptDrive *drive, Failure *failure) {
    FileContents file;
    if (!state_file_read(folder, name, MAX_DESCRIPTION_BYTES, &file, failure)) return false;
    json_t *root = NULL;
    Failure cause;
    drive->has_axes = file.exists && parse_json(&file, &root, &cause) && read_description(root, drive, &cause);
    json_decref(root);
    free(file.bytes);
    return !file.exists || drive->has_axes || refuse(folder, name, cause.message, failure);
}

/* An image file ends with the CRC of the rest. Returns the size of the rest, or 0 if the CRC is wrong. */
static size_t checked_image_size(const FileContents *file) {
    if (file->size <= CRC_BYTES) return 0;
    const size_t size = file->size - CRC_BYTES;
    return crc32_update(0, file->bytes, size) == get_u32(file->bytes + size) ? size : 0;
}

/* Leaves the chip with no valid record, which the firmware reports, and leaves alone until the user saves. */
static bool spoil(Flash *flash) {
    static const uint8_t zeros[STORAGE_BYTES];
    flash_free(flash);
    return flash_overwrite(flash, 0, zeros, sizeof zeros);
}

static bool load_flash(const StateFolder *folder, const char *name, Flash *flash, Failure *failure) {
    FileContents file;
    if (!state_file_read(folder, name, flash_file_max_bytes(flash) + CRC_BYTES, &file, failure)) return false;
    if (!file.exists) return true;
    const size_t size = checked_image_size(&file);
    const bool loaded =
        flash_file_fits(flash, file.bytes, size) ? flash_file_unpack(flash, file.bytes, size) : spoil(flash);
    free(file.bytes);
    return loaded || FAIL_ERRNO(failure, "cannot load %s/%s", folder->path, name);
}

static bool load_eeprom(const StateFolder *folder, const char *name, KeptDrive *drive, Failure *failure) {
    FileContents file;
    if (!state_file_read(folder, name, drive->eeprom_bytes + CRC_BYTES, &file, failure)) return false;
    const size_t size = checked_image_size(&file);
    drive->eeprom_written = size > 0 && size == drive->eeprom_bytes;
    if (drive->eeprom_written) memcpy(drive->eeprom, file.bytes, size);
    free(file.bytes);
    return !file.exists || drive->eeprom_written ||
           refuse(folder, name, "its length or checksum is wrong (without it, the factory's EEPROM is used)", failure);
}

bool state_folder_load(StateFolder *folder, unsigned number, KeptDrive *drive, Failure *failure) {
    const FileNames names = file_names(number);
    return load_description(folder, names.description, drive, failure) &&
           load_flash(folder, names.flash, drive->flash, failure) && load_eeprom(folder, names.eeprom, drive, failure);
}

/* NULL if memory runs out. */
static char *describe(const KeptDrive *drive) {
    json_t *axes = json_array();
    for (unsigned i = 0; i < drive->model->axis_count; i++) {
        const PlantMemory *axis = &drive->axes[i];
        json_array_append_new(axes,
                              json_pack("{sI si sb}", "position", (json_int_t)axis->position, "encoder_turn_offset",
                                        axis->encoder_turn_offset, "encoder_alarm", axis->encoder_alarm));
    }
    const bool whole = json_array_size(axes) == drive->model->axis_count;
    json_t *root = json_pack("{si ss so}", "format_version", FORMAT_VERSION, "model", drive->model->name, "axes", axes);
    char *text = whole ? json_dumps(root, JSON_INDENT(2)) : NULL;
    json_decref(root);
    return text;
}

static bool store_description(const StateFolder *folder, const char *name, const KeptDrive *drive, Failure *failure) {
    char *text = describe(drive);
    if (!text) return FAIL_ERRNO(failure, "cannot write %s/%s", folder->path, name);
    const size_t length = strlen(text);
    text[length] = '\n';
    const bool stored = state_file_replace(folder, name, (const uint8_t *)text, length + 1, failure);
    free(text);
    return stored;
}

/* `image` has room for the CRC after its `size` bytes. */
static bool store_image(const StateFolder *folder, const char *name, uint8_t *image, size_t size, Failure *failure) {
    put_u32(image + size, crc32_update(0, image, size));
    return state_file_replace(folder, name, image, size + CRC_BYTES, failure);
}

bool state_folder_store(StateFolder *folder, unsigned number, const KeptDrive *drive, Failure *failure) {
    const FileNames names = file_names(number);
    const Flash *flash = drive->flash;
    uint8_t *image = malloc(flash_file_max_bytes(flash) + drive->eeprom_bytes + CRC_BYTES); /* for either */
    if (!image) return FAIL_ERRNO(failure, "cannot write to the state folder '%s'", folder->path);

    /* The description goes first, since it gives the other files their version and their owner. */
    bool stored = store_description(folder, names.description, drive, failure);
    if (stored && flash->changes > 0)
        stored = store_image(folder, names.flash, image, flash_file_pack(drive->flash, drive->model, image), failure);
    if (stored && drive->eeprom_written) {
        memcpy(image, drive->eeprom, drive->eeprom_bytes);
        stored = store_image(folder, names.eeprom, image, drive->eeprom_bytes, failure);
    }
    free(image);
    return stored;
}
