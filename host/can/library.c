#include "host/can/library.h"

#include "drive/base/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define SUFFIX ".so"

__asm__(".pushsection .rodata\n"
        "library_start: .incbin \"" PRELOAD_LIBRARY "\"\n"
        "library_end:\n"
        ".popsection");
extern const char library_start[] __attribute__((visibility("hidden")));
extern const char library_end[] __attribute__((visibility("hidden")));

/* LD_PRELOAD has no way to quote its separators, and expands $. */
static bool can_be_loaded_from(const char *folder) {
    struct statvfs mount;
    return folder && folder[0] == '/' && !strpbrk(folder, " :$") && statvfs(folder, &mount) == 0 &&
           !(mount.f_flag & ST_NOEXEC);
}

static bool unpack_into(Library *library, const char *folder) {
    (void)snprintf(library->path, sizeof library->path, "%s/drive402-can-XXXXXX" SUFFIX, folder);
    const int file = mkostemps(library->path, sizeof SUFFIX - 1, O_CLOEXEC);
    if (file < 0) return false;
    const size_t size = (uintptr_t)library_end - (uintptr_t)library_start;
    /* Others may read it, or the loader would complain in each child that changes its user. */
    const bool written =
        write(file, library_start, size) == (ssize_t)size && fchmod(file, S_IRUSR | S_IRGRP | S_IROTH) == 0;
    close(file);
    if (!written) unlink(library->path);
    return written;
}

bool library_unpack(Library *library, Failure *failure) {
    const char *const folders[] = {getenv("TMPDIR"), "/tmp", "/var/tmp", "/dev/shm"};
    for (size_t i = 0; i < COUNT_OF(folders); i++)
        if (can_be_loaded_from(folders[i]) && unpack_into(library, folders[i])) return true;
    *library = (Library){0};
    return FAIL(failure,
                "this kernel has no CAN, and there is nowhere to put the library that stands in for it. Set "
                "TMPDIR to a folder that you can write to and run programs from, with no space, : or $ in its name");
}

static bool append_to_variable(const char *name, const char *addition) {
    const char *old = getenv(name);
    char *value = NULL;
    if (asprintf(&value, "%s%s%s", old ? old : "", old && *old ? ":" : "", addition) < 0) return false;
    const bool set = setenv(name, value, 1) == 0;
    free(value);
    return set;
}

bool library_preload(const Library *library) {
    /* A program that is built with AddressSanitizer would otherwise refuse to start behind any preloaded library. */
    return append_to_variable("LD_PRELOAD", library->path) &&
           append_to_variable("ASAN_OPTIONS", "verify_asan_link_order=0");
}

void library_remove(const Library *library) {
    if (library->path[0]) unlink(library->path);
}
