/* The storage bench with firmware slots, and a bus that passes files in pieces of any size. */
#pragma once

#include "tests/drive/storage/bench.h"
#include "tests/drive/storage/sample_files.h"

enum { ROWS = 20, MAX_BODY = 3 * FLASH_SECTOR_BYTES, PIECE = 116 };

static Sample file, fetched;

static inline Bench *file_bench_create(void) {
    static const FileTraits traits = {MAX_BODY};
    Bench *bench = bench_create(ROWS);
    bench->model.files = &traits;
    flash_init(&bench->flash, files_flash_bytes(&bench->model));
    assert_true(restart(bench));
    return bench;
}

static inline FileRefusal send_part(Bench *bench, FileHandle handle, uint32_t from, uint32_t to, uint32_t piece) {
    FileRefusal refusal = FILE_FINE;
    for (uint32_t at = from; at < to && !refusal; at += piece)
        refusal = files_write(&bench->drive, handle, file.bytes + at, to - at < piece ? to - at : piece);
    return refusal;
}

static inline FileHandle open_to_write(Bench *bench) {
    FileHandle handle;
    bench->event_count = 0;
    assert_int_equal(files_open_write(&bench->drive, true, &handle), FILE_FINE);
    return handle;
}

/* Also checks that the outcome is reported, once. */
static inline FileRefusal send_in_pieces(Bench *bench, uint32_t piece) {
    const FileHandle handle = open_to_write(bench);
    FileRefusal refusal = send_part(bench, handle, 0, file.size, piece);
    if (!refusal) refusal = files_finish(&bench->drive, handle);
    files_abort(&bench->drive, handle);
    assert_int_equal(bench->event_count, 1);
    assert_int_equal(bench->events[0].kind, refusal ? EVENT_FILE_REFUSED : EVENT_FILE_STORED);
    if (refusal) assert_int_equal(bench->events[0].values[0], refusal);
    return refusal;
}

static inline FileRefusal send_file(Bench *bench) {
    return send_in_pieces(bench, PIECE);
}

static inline FileRefusal fetch(Bench *bench, const char *name, uint32_t piece) {
    FileHandle handle;
    uint32_t promised, size = piece;
    const FileRefusal refusal =
        files_open_read(&bench->drive, (const uint8_t *)name, (uint32_t)strlen(name), &handle, &promised);
    if (refusal) return refusal;
    for (fetched.size = 0; size == piece; fetched.size += size)
        assert_int_equal(files_read(&bench->drive, handle, fetched.bytes + fetched.size, piece, &size), FILE_FINE);
    assert_int_equal(fetched.size, promised);
    return files_finish(&bench->drive, handle);
}
