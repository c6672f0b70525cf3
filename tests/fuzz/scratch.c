#include "tests/fuzz/scratch.h"

#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char folder[128];

void require_cause(const Failure *failure) {
    REQUIRE(failure->status != EXIT_SUCCESS && *failure->message);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_folder(void) {
    enum { OPEN_FOLDERS = 4 };
    nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

static ssize_t discard(void *cookie, const char *data, size_t size) {
    (void)cookie, (void)data;
    return (ssize_t)size;
}

static void make_folder(void) {
    const char *parent = getenv("TMPDIR");
    (void)snprintf(folder, sizeof folder, "%s/drive402-fuzz-XXXXXX", parent && *parent ? parent : "/tmp");
    REQUIRE(mkdtemp(folder) && atexit(remove_folder) == 0 && setenv("TMPDIR", folder, 1) == 0);
    stdout = stderr = fopencookie(NULL, "w", (cookie_io_functions_t){.write = discard});
    REQUIRE(stdout);
}

ScratchPath scratch_path(const char *name) {
    ScratchPath path;
    if (!*folder) make_folder();
    (void)snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

/* Cut afterwards, since ext4 sends to the disk a file that is emptied and written again. */
ScratchPath scratch_write(const char *name, const void *data, size_t size) {
    const ScratchPath path = scratch_path(name);
    const int file = open(path.text, O_WRONLY | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    REQUIRE(file >= 0 && write(file, data, size) == (ssize_t)size && ftruncate(file, (off_t)size) == 0);
    close(file);
    return path;
}

char *text_copy(const void *data, size_t size) {
    char *text = calloc(size + 1, 1);
    REQUIRE(text);
    return size ? memcpy(text, data, size) : text;
}
