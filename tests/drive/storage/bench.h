/* A drive that has only a dictionary and a flash. Row N is the saved 32-bit object FIRST_INDEX + N, initially N. */
#pragma once

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/drive.h"
#include "sim/flash.h"
#include "tests/support/check.h"

#include <stdlib.h>

enum { MAX_ROWS = 1600, FIRST_INDEX = 0x2000, MAX_EVENTS = 32 };

/* From docs/storage.md. */
enum { SLOT_BYTES = 3 * FLASH_SECTOR_BYTES, HISTORY_AT = 2 * SLOT_BYTES, CHECKED_HEADER_BYTES = 24, HEADER_BYTES = 40 };

typedef struct {
    Model model;
    Object objects[MAX_ROWS];
    ObjectValue values[MAX_ROWS];
    Axis axis;
    Drive drive;
    Flash flash;
    bool keep_pinned, locked;
    Event events[MAX_EVENTS];
    unsigned event_count;
} Bench;

static inline void bench_lock(void *context) {
    Bench *bench = context;
    assert_false(bench->locked);
    bench->locked = true;
}

static inline void bench_unlock(void *context) {
    ((Bench *)context)->locked = false;
}

static inline void bench_report(void *context, const Event *event) {
    Bench *bench = context;
    if (bench->event_count < MAX_EVENTS) bench->events[bench->event_count++] = *event;
}

static inline Flash *unlocked_flash(void *context) {
    Bench *bench = context;
    assert_false(bench->locked);
    return &bench->flash;
}

static inline void bench_read(void *context, uint32_t address, uint8_t *data, uint32_t size) {
    flash_read(unlocked_flash(context), address, data, size);
}

static inline bool bench_program(void *context, uint32_t address, const uint8_t word[FLASH_WORD_BYTES]) {
    return flash_program(unlocked_flash(context), address, word);
}

static inline bool bench_erase(void *context, uint32_t address) {
    return flash_erase(unlocked_flash(context), address);
}

/* Returns whether the store was sound. */
static inline bool restart(Bench *bench) {
    flash_restore_power(&bench->flash);
    bench->event_count = 0;
    const Hardware hardware = {.context = bench,
                               .lock = bench_lock,
                               .unlock = bench_unlock,
                               .report = bench_report,
                               .flash_read = bench_read,
                               .flash_program = bench_program,
                               .flash_erase = bench_erase};
    bench->drive = (Drive){.setup = {.model = &bench->model,
                                     .hardware = hardware,
                                     .values = bench->values,
                                     .axes = &bench->axis,
                                     .keep_pinned = bench->keep_pinned}};
    dictionary_init(&bench->drive);
    storage_load(&bench->drive);
    return !bench->drive.storage.damaged;
}

static inline Bench *bench_create(uint16_t rows) {
    Bench *bench = test_calloc(1, sizeof *bench);
    for (uint16_t row = 0; row < MAX_ROWS; row++)
        bench->objects[row] = (Object){
            (uint16_t)(FIRST_INDEX + row), 0, TYPE_U32, OBJECT_READ | OBJECT_WRITE | OBJECT_SAVED, "Row", {.u = row}};
    bench->model = (Model){.name = "bench", .objects = bench->objects, .object_count = rows, .axis_count = 1};
    flash_init(&bench->flash, STORAGE_BYTES);
    assert_true(restart(bench));
    return bench;
}

static inline void bench_destroy(Bench *bench) {
    flash_free(&bench->flash);
    test_free(bench);
}

static inline void set_row(Bench *bench, unsigned row, uint32_t value) {
    bench->values[row].u = value;
}

static inline uint32_t row_value(const Bench *bench, unsigned row) {
    return dictionary_stored(&bench->drive, &bench->objects[row]).u;
}

/* In generation G, row N holds G << 16 | N. The defaults are generation 0. */
static inline void set_generation(Bench *bench, uint32_t generation) {
    for (unsigned row = 0; row < bench->model.object_count; row++)
        set_row(bench, row, generation << 16 | row);
}

/* Fails the test if the rows are a mixture. */
static inline uint32_t generation(const Bench *bench) {
    const uint32_t first = row_value(bench, 0) >> 16;
    for (unsigned row = 0; row < bench->model.object_count; row++)
        assert_int_equal(row_value(bench, row), first << 16 | row);
    return first;
}

/* Returns how many polls it took. */
static inline unsigned finish(Bench *bench) {
    unsigned polls = 0;
    for (; storage_busy(&bench->drive); polls++) {
        assert_true(polls < MAX_ROWS);
        storage_poll(&bench->drive);
    }
    return polls;
}

static inline unsigned save_all(Bench *bench) {
    storage_save(&bench->drive, 0, UINT16_MAX);
    return finish(bench);
}

static inline void save_generation(Bench *bench, uint32_t number) {
    set_generation(bench, number);
    save_all(bench);
}

/* Adds a fault as the interrupt would, and gives the store one poll to write it. */
static inline void record_fault(Bench *bench, uint32_t code) {
    FaultHistory *history = &bench->drive.storage.history;
    for (unsigned i = HISTORY_DEPTH - 1; i > 0; i--)
        history->records[i] = history->records[i - 1];
    history->records[0] = (FaultRecord){code, ++history->total, 1, -3, 311.5F, 2.5F, 40.25F, 0.5F, 0.75F, -16.5F};
    if (history->count < HISTORY_DEPTH) history->count++;
    history->unsaved = true;
    storage_poll(&bench->drive);
}

static inline void flip_bit(Bench *bench, uint32_t address, unsigned bit) {
    uint8_t byte;
    flash_read(&bench->flash, address, &byte, 1);
    byte ^= (uint8_t)(1U << bit);
    assert_true(flash_overwrite(&bench->flash, address, &byte, 1));
}
