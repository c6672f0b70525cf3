/* What a drive finds in its flash: parameter records, the fault history, and the configuration files that replace them.
 * Whatever it was, a save must mend it. */
#include "drive/base/bytes.h"
#include "drive/base/crc.h"
#include "drive/dictionary/dictionary.h"
#include "tests/fuzz/drive_file.h"

#include <string.h>

/* From docs/storage.md. */
enum { AT_FORMAT = 4, AT_OWNER = 8, AT_SEQUENCE = 12, AT_COUNT = 16, AT_CRC = 20, AT_SEALED = 24, AT_SUPERSEDED = 32 };
enum { AT_WORDS = 40, PARAMETER_SLOT_BYTES = 0x3000, HISTORY_SLOT_BYTES = 0x1000, MOST_STEPS = 16 };
static const uint32_t slot_addresses[] = {0x0000, 0x3000, 0x6000, 0x7000};

static DriveFile file;

static uint32_t make_history(uint8_t *words, Script *script) {
    const uint32_t size = script_u8(script) % 64U * FLASH_WORD_BYTES;
    const uint32_t given = script_u8(script) % (size + 1);
    memset(words, 0, size);
    script_bytes(script, words, given);
    return size;
}

static void plant_record(Bench *bench, Script *script) {
    enum { SLOT = 3, HISTORY = 2, UNSEALED = 4, SUPERSEDED = 8, PATCHED = 16, BAD_CRC = 32, FULL = 64 };
    static uint8_t slot[PARAMETER_SLOT_BYTES];
    const unsigned flags = script_u8(script);
    const uint32_t room = (flags & HISTORY ? HISTORY_SLOT_BYTES : PARAMETER_SLOT_BYTES) - AT_WORDS;
    const char *owner = bench->model->name;
    memset(slot, UINT8_MAX, sizeof slot);
    copy_bytes(slot, "D402", AT_FORMAT);
    put_u32(slot + AT_FORMAT, 1);
    put_u32(slot + AT_OWNER, crc32_update(0, (const uint8_t *)owner, strlen(owner)));
    put_u32(slot + AT_SEQUENCE, (uint32_t)(int8_t)script_u8(script));
    uint8_t *words = slot + AT_WORDS;
    uint32_t size =
        flags & HISTORY ? make_history(words, script) : drive_file_make_entries(words, script, bench->model);
    if (flags & FULL) size = room;
    put_u32(slot + AT_COUNT, size / FLASH_WORD_BYTES);
    if (flags & PATCHED) {
        const unsigned at = script_u8(script) % AT_CRC;
        slot[at] = script_u8(script);
    }
    const uint32_t crc = crc32_update(crc32_update(0, slot, AT_COUNT), words, size);
    put_u32(slot + AT_CRC, crc32_update(crc, slot + AT_COUNT, AT_CRC - AT_COUNT) ^ (flags & BAD_CRC));
    if (!(flags & UNSEALED)) put_u64(slot + AT_SEALED, 0);
    if (flags & SUPERSEDED) put_u64(slot + AT_SUPERSEDED, 0);
    REQUIRE(flash_overwrite(&bench->station->flash, slot_addresses[flags & SLOT], slot, AT_WORDS + room));
}

static void spoil_byte(Bench *bench, Script *script) {
    const uint32_t slot_address = slot_addresses[script_u8(script) % COUNT_OF(slot_addresses)];
    const uint32_t address = slot_address + script_u8(script);
    const uint8_t byte = script_u8(script);
    REQUIRE(flash_overwrite(&bench->station->flash, address, &byte, 1));
}

static void start(Bench *bench) {
    bench_restart(bench);
    bench_check_values(bench);
    REQUIRE(bench->drive->storage.history.count <= HISTORY_DEPTH);
}

/* Each shows in its own way what was loaded, the history above all. */
static void read_objects(Bench *bench) {
    for (const Object *row = bench->model->objects; row < bench->model->objects + bench->model->object_count; row++) {
        uint8_t data[SDO_MAX_BYTES];
        if (dictionary_size(bench->drive, row) <= sizeof data) (void)dictionary_read(bench->drive, row, data);
    }
}

static void run_motor(Bench *bench) {
    for (unsigned axis = 0; axis < bench->model->axis_count; axis++)
        bench->drive->setup.axes[axis].power.over_serial = true; /* which needs no master */
    bench_enable(bench);
    bench_wait(bench, TICKS_PER_MS);
}

static void request(Bench *bench, Script *script, void (*action)(Drive *, uint16_t, uint16_t)) {
    const unsigned range = script_u8(script);
    action(bench->drive, (uint16_t)((range & 0x0F) << 12), (uint16_t)(range << 8 | 0x0FFF));
}

/* A drive takes back the file that it gives. */
static void copy_configuration(Bench *bench, Script *script, bool tampered) {
    if (!bench->model->files) return;
    drive_file_read(&file, bench->drive, "config.cfg", script_u8(script) + 1U);
    const FileRefusal refusal = drive_file_write(&file, bench->drive, script_u8(script) + 1U);
    REQUIRE(!refusal || tampered || bench->station->flash.power_lost);
}

static void check_that_saving_mends(Bench *bench) {
    static ObjectValue saved[STORAGE_MAX_VALUES];
    const Model *model = bench->model;
    start(bench);
    REQUIRE(model->object_count <= COUNT_OF(saved));
    memcpy(saved, bench->drive->setup.values, model->object_count * sizeof *saved);
    storage_save(bench->drive, 0, UINT16_MAX);
    REQUIRE(drive_finish_saving(bench->drive));
    start(bench);
    REQUIRE(!bench->drive->storage.damaged);
    for (unsigned row = 0; row < model->object_count; row++)
        if (model->objects[row].flags & OBJECT_SAVED) REQUIRE(bench->drive->setup.values[row].u == saved[row].u);
}

static void play(Bench *bench, Script *script) {
    enum { PLANT, SPOIL, START, READ, RUN, SAVE, FORGET, RELOAD, FINISH, CUT_POWER, LOAD, COPY, MEND, DISTURB, KINDS };
    bool tampered = false; /* with the flash, since the drive checked it */
    for (unsigned steps = 0; script->left && steps < MOST_STEPS; steps++) {
        const unsigned kind = script_u8(script) % KINDS;
        tampered = kind == PLANT || kind == SPOIL || (tampered && kind != START);
        switch (kind) {
        case PLANT: plant_record(bench, script); break;
        case SPOIL: spoil_byte(bench, script); break;
        case START: start(bench); break;
        case READ: read_objects(bench); break;
        case RUN: run_motor(bench); break;
        case SAVE: request(bench, script, storage_save); break;
        case FORGET: request(bench, script, storage_forget); break;
        case RELOAD: request(bench, script, storage_reload); break;
        case FINISH: drive_finish_saving(bench->drive); break;
        case CUT_POWER: {
            const unsigned operations = script_u8(script);
            flash_cut_power_after(&bench->station->flash, operations, script_u8(script));
            break;
        }
        case LOAD:
            drive_file_make(&file, script, bench->model);
            drive_file_write(&file, bench->drive, script_u8(script) + 1U);
            break;
        case COPY: copy_configuration(bench, script, tampered); break;
        case MEND: check_that_saving_mends(bench); return;
        default: bench_disturb(bench, script); break;
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Scenario scenario = {.start_count = 1, .play = play};
    return bench_fuzz(&scenario, data, size);
}
