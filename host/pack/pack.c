#include "host/pack/pack.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/storage/config.h"
#include "drive/storage/files.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "host/export/describe.h"
#include "host/pack/packed_file.h"
#include "host/report/words.h"
#include "host/run/names.h"
#include "models/models.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A subcommand's arguments. None has more than one option. */
typedef struct {
    const char **words;
    size_t count;
    const char *option; /* its value, or NULL */
} Arguments;

typedef struct {
    const char *name, *option, *usage;
    size_t fewest_words, most_words;
    bool (*perform)(const Arguments *arguments, Failure *failure);
} Subcommand;

static const Model *model_with_files(const char *name, Failure *failure) {
    const Model *model = name_model(name, failure);
    if (!model || model->files) return model;
    failure_set(failure, EXIT_USAGE, "%s takes no files; these models do:", model->name);
    for (const Model *const *other = built_in_models; *other; other++)
        if ((*other)->files) failure_append(failure, " %s", (*other)->name);
    return NULL;
}

static bool emit(FileHeader header, const uint8_t *body, Failure *failure) {
    if (isatty(STDOUT_FILENO))
        return FAIL_USAGE(failure, "the result is binary; send it to a file with > %s.%s", header.model,
                          header.kind == FILE_FIRMWARE ? "bin" : "cfg");
    packed_file_write(&header, body, stdout);
    return true;
}

static bool check_payload(const Model *model, const char *path, const Contents *payload, Failure *failure) {
    FileHeader inner;
    if (payload->size > model->files->max_firmware_bytes)
        return FAIL_USAGE(failure, "'%s' is too large: a slot of %s holds %u bytes", path, model->name,
                          model->files->max_firmware_bytes);
    return file_header_decode(payload->data, (uint32_t)payload->size, &inner).refusal != FILE_FINE ||
           FAIL_USAGE(failure, "'%s' is packed already; 'drive402 pack show' says what it holds", path);
}

static bool pack_firmware(const Arguments *arguments, Failure *failure) {
    const Model *model = model_with_files(arguments->words[0], failure);
    if (!model) return false;
    const char *version = arguments->option ? arguments->option : "", *path = arguments->words[1];
    FileHeader header = file_header_make(FILE_FIRMWARE, model->name, version, 0);
    if (!*version || strcmp(header.version, version) != 0)
        return FAIL_USAGE(failure, "firmware needs a --version of 1 to %d printable ASCII characters, such as 1.2.0",
                          FILE_TEXT_BYTES - 1);

    Contents payload;
    bool packed = contents_read(path, model->files->max_firmware_bytes, &payload, failure) &&
                  check_payload(model, path, &payload, failure);
    header.body_bytes = (uint32_t)payload.size;
    packed = packed && emit(header, payload.data, failure);
    free(payload.data);
    return packed;
}

/* Here and below, `values` has one element for each of the model's rows. */
static bool take_entries(const Model *model, const char *path, const PackedFile *file, ObjectValue *values,
                         Failure *failure) {
    if (file->header.kind != FILE_CONFIGURATION) return FAIL_USAGE(failure, "'%s' is not a configuration", path);
    if (!file_header_names(&file->header, model->name))
        return FAIL_USAGE(failure, "'%s' is for %s, not %s", path, file->header.model, model->name);
    for (uint32_t at = 0, lowest_address = 0; at < file->header.body_bytes; at += FLASH_WORD_BYTES) {
        const ConfigEntry entry = config_decode(file->body + at);
        const FileRefusal refusal = config_check(model, entry, lowest_address).refusal;
        if (refusal)
            return FAIL_USAGE(failure, "cannot use '%s': %s: %s", path, file_refusal_text(refusal),
                              words_for_address(model, entry.address).text);
        values[dictionary_find_address(model, entry.address) - model->objects] = entry.value;
        lowest_address = entry.address + 1;
    }
    return true;
}

static bool take_file(const Model *model, const char *path, ObjectValue *values, Failure *failure) {
    PackedFile file;
    const bool taken = packed_file_read(path, &file, failure) && take_entries(model, path, &file, values, failure);
    free(file.contents.data);
    return taken;
}

static bool take_setting(const Model *model, const char *setting, ObjectValue *values, Failure *failure) {
    char address[128];
    const char *text = parse_pair(setting, '=', address, sizeof address);
    if (!text) return FAIL_USAGE(failure, "'%.100s' is not OBJECT=VALUE, such as 6065=50000", setting);
    const Object *row = name_object(model, address, failure);
    if (!row) return false;
    if (!(row->flags & OBJECT_SAVED))
        return FAIL_USAGE(failure, "%s is not saved, so a configuration cannot hold it",
                          words_for_object(model, row->index, row->sub).text);
    ObjectValue *value = &values[row - model->objects];
    if (!name_value(model, row, text, value, failure)) return false;
    const Abort abort = object_check_value(row, *value);
    return abort == ABORT_NONE || name_refusal(model, row, abort, failure);
}

static bool emit_values(const Model *model, const ObjectValue *values, Failure *failure) {
    uint8_t *body = calloc(model->object_count, FLASH_WORD_BYTES);
    if (!body) return FAIL(failure, "out of memory");
    uint32_t size = 0;
    for (const Object *row = config_next_row(model, 0); row; row = config_next_row(model, object_address(row) + 1)) {
        config_encode((ConfigEntry){object_address(row), row->type, values[row - model->objects]}, body + size);
        size += FLASH_WORD_BYTES;
    }
    const bool emitted =
        emit(file_header_make(FILE_CONFIGURATION, model->name, config_factory_version(model), size), body, failure);
    free(body);
    return emitted;
}

static bool pack_configuration(const Arguments *arguments, Failure *failure) {
    const Model *model = model_with_files(arguments->words[0], failure);
    if (!model) return false;
    ObjectValue *values = calloc(model->object_count, sizeof *values);
    if (!values) return FAIL(failure, "out of memory");
    for (unsigned row = 0; row < model->object_count; row++)
        values[row] = model->objects[row].initial;

    bool packed = !arguments->option || take_file(model, arguments->option, values, failure);
    for (size_t i = 1; packed && i < arguments->count; i++)
        packed = take_setting(model, arguments->words[i], values, failure);
    packed = packed && emit_values(model, values, failure);
    free(values);
    return packed;
}

/* `model` is NULL if this program does not know it. */
static void show_entry(const Model *model, ConfigEntry entry) {
    const Object *row = model ? dictionary_find_address(model, entry.address) : NULL;
    printf("%04X:%02X=%s", entry.address >> 8, (uint8_t)entry.address,
           describe_number(&(Object){.type = entry.type}, entry.value).text);
    if (row) printf("\t%s", row->name);
    if (row && row->initial.u != entry.value.u) printf(" (default %s)", describe_number(row, row->initial).text);
    putchar('\n');
}

static bool show(const Arguments *arguments, Failure *failure) {
    PackedFile file;
    const bool sound = packed_file_read(arguments->words[0], &file, failure);
    const FileHeader *header = &file.header;
    if (sound && header->kind == FILE_FIRMWARE) {
        printf("firmware for %s, version %s, %u bytes of payload\n", header->model, header->version,
               header->body_bytes);
    } else if (sound) {
        Failure unknown;
        const Model *model = name_model(header->model, &unknown);
        printf("configuration for %s, from version %s, %u values\n", header->model, header->version,
               header->body_bytes / FLASH_WORD_BYTES);
        for (uint32_t at = 0; at < header->body_bytes; at += FLASH_WORD_BYTES)
            show_entry(model, config_decode(file.body + at));
    }
    free(file.contents.data);
    return sound;
}

static const Subcommand subcommands[] = {
    {"firmware", "--version", "MODEL --version VERSION PAYLOAD > FILE", 2, 2, pack_firmware},
    {"config", "--from", "MODEL [--from FILE] [OBJECT=VALUE...] > FILE", 1, SIZE_MAX, pack_configuration},
    {"show", NULL, "FILE", 1, 1, show},
};

static bool misuse(const Subcommand *command, const char *problem, const char *argument, Failure *failure) {
    return FAIL_USAGE(failure, "%s%.100s; usage: drive402 pack %s %s", problem, argument, command->name,
                      command->usage);
}

static bool sort_arguments(const Subcommand *command, char *const *given, Arguments *arguments, Failure *failure) {
    for (; *given; given++) {
        const char *word = *given;
        const size_t length = strcspn(word, "=");
        if (word[0] != '-' || word[1] == '\0') {
            arguments->words[arguments->count++] = word;
            continue;
        }
        if (!command->option || strlen(command->option) != length || strncmp(word, command->option, length) != 0)
            return misuse(command, "unknown option ", word, failure);
        if (arguments->option) return misuse(command, "more than one ", command->option, failure);
        arguments->option = word[length] ? word + length + 1 : *++given;
        if (!arguments->option) return misuse(command, "no value for ", word, failure);
    }
    if (arguments->count < command->fewest_words) return misuse(command, "too few arguments", "", failure);
    return arguments->count <= command->most_words || misuse(command, "too many arguments", "", failure);
}

static bool perform(const Subcommand *command, char *const *given, Failure *failure) {
    size_t count = 0;
    while (given[count])
        count++;
    Arguments arguments = {.words = (const char **)calloc(count + 1, sizeof(char *))};
    if (!arguments.words) return FAIL(failure, "out of memory");
    const bool done = sort_arguments(command, given, &arguments, failure) && command->perform(&arguments, failure);
    free((void *)arguments.words);
    return done;
}

bool pack_run(char *const *arguments, Failure *failure) {
    Suggestion suggestion = {.typed = arguments[0]};
    for (size_t i = 0; i < COUNT_OF(subcommands); i++) {
        if (strcmp(arguments[0], subcommands[i].name) == 0) return perform(&subcommands[i], arguments + 1, failure);
        suggestion_offer(&suggestion, subcommands[i].name);
    }
    return suggestion_fail(&suggestion, "subcommand", failure);
}
