#include "host/state/files.h"

#include "host/state/state_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Makes the parents of a path. Its own mkdir reports any error. */
static void make_parents(char *path) {
    for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
}

static bool open_and_lock(StateFolder *folder, Failure *failure) {
    const char *path = folder->path;
    make_parents(folder->path);
    if (mkdir(path, 0777) != 0 && errno != EEXIST)
        return FAIL_USAGE(failure, "cannot create the state folder '%s': %s", path, strerror(errno));
    folder->descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->descriptor < 0 || faccessat(folder->descriptor, ".", W_OK | X_OK, 0) != 0)
        return FAIL_USAGE(failure, "cannot keep state in '%s': %s", path, strerror(errno));
    if (flock(folder->descriptor, LOCK_EX | LOCK_NB) == 0) return true;
    if (errno == EWOULDBLOCK)
        return FAIL(failure, "another drive402 is using the state folder '%s'; stop it, or use another folder", path);
    return FAIL_ERRNO(failure, "cannot lock the state folder '%s'", path);
}

StateFolder *state_folder_open(const char *path, Failure *failure) {
    const size_t path_size = strlen(path) + 1;
    StateFolder *folder = malloc(sizeof *folder + path_size);
    if (!folder) {
        failure_set_errno(failure, "cannot open the state folder '%s'", path);
        return NULL;
    }
    folder->descriptor = -1;
    memcpy(folder->path, path, path_size);
    if (open_and_lock(folder, failure)) return folder;
    state_folder_close(folder);
    return NULL;
}

void state_folder_close(StateFolder *folder) {
    if (folder && folder->descriptor >= 0) close(folder->descriptor);
    free(folder);
}

/* Returns why it could not, or NULL. */
static const char *read_all(int file, size_t room, FileContents *contents) {
    struct stat status;
    if (fstat(file, &status) != 0) return strerror(errno);
    if (!S_ISREG(status.st_mode)) return "it is not a plain file";
    contents->bytes = malloc(room);
    if (!contents->bytes) return strerror(errno);
    while (contents->size < room) {
        const ssize_t got = read(file, contents->bytes + contents->size, room - contents->size);
        if (got == 0) break;
        if (got < 0 && errno != EINTR) return strerror(errno);
        if (got > 0) contents->size += (size_t)got;
    }
    return NULL;
}

bool state_file_read(const StateFolder *folder, const char *name, size_t limit, FileContents *contents,
                     Failure *failure) {
    *contents = (FileContents){0};
    const int file = openat(folder->descriptor, name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0 && errno == ENOENT) return true;
    const char *problem = file < 0 ? strerror(errno) : read_all(file, limit + 1, contents);
    if (file >= 0) close(file);
    contents->exists = !problem;
    if (contents->exists) return true;
    free(contents->bytes);
    *contents = (FileContents){0};
    return FAIL_USAGE(failure, "cannot read %s/%s: %s", folder->path, name, problem);
}

static bool already_holds(const StateFolder *folder, const char *name, const uint8_t *bytes, size_t size) {
    FileContents old;
    Failure ignored;
    const bool same = state_file_read(folder, name, size, &old, &ignored) && old.bytes && old.size == size &&
                      memcmp(old.bytes, bytes, size) == 0;
    free(old.bytes);
    return same;
}

static bool write_all(int file, const uint8_t *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        const ssize_t put = write(file, bytes + done, size - done);
        if (put < 0 && errno != EINTR) return false;
        if (put > 0) done += (size_t)put;
    }
    return fsync(file) == 0;
}

bool state_file_replace(const StateFolder *folder, const char *name, const uint8_t *bytes, size_t size,
                        Failure *failure) {
    if (already_holds(folder, name, bytes, size)) return true;
    const int at = folder->descriptor;
    char draft[NAME_MAX];
    snprintf(draft, sizeof draft, "%s.new", name);
    unlinkat(at, draft, 0); /* a crash may have left one */
    const int file = openat(at, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    const bool replaced =
        file >= 0 && write_all(file, bytes, size) && renameat(at, draft, at, name) == 0 && fsync(at) == 0;
    if (!replaced) {
        failure_set_errno(failure, "cannot write %s/%s", folder->path, name);
        unlinkat(at, draft, 0);
    }
    if (file >= 0) close(file);
    return replaced;
}
