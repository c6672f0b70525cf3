#include "host/control/address.h"

#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define NAME_PATTERN "drive402-*.sock"

static const char *socket_folder(void) {
    const size_t room = sizeof((struct sockaddr_un){0}.sun_path) - sizeof "/drive402-4194304-FFFFFFFF.sock";
    const char *folder = getenv("TMPDIR");
    return folder && folder[0] == '/' && strlen(folder) <= room ? folder : "/tmp";
}

int control_listen(struct sockaddr_un *address, Failure *failure) {
    uint32_t salt = 0; /* so that no one can take the name first */
    if (getrandom(&salt, sizeof salt, GRND_NONBLOCK) < 0) salt = 0;
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    (void)snprintf(address->sun_path, sizeof address->sun_path, "%s/drive402-%d-%08x.sock", socket_folder(),
                   (int)getpid(), salt);
    const int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    const mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO);
    const bool bound = listener >= 0 && bind(listener, (const struct sockaddr *)address, sizeof *address) == 0;
    umask(mask);
    if (bound && listen(listener, SOMAXCONN) == 0) return listener;
    failure_set_errno(failure, "cannot make the control socket in %s (TMPDIR chooses the folder)", socket_folder());
    if (bound) unlink(address->sun_path);
    if (listener >= 0) close(listener);
    return -1;
}

int control_connect_to(const char *path, Failure *failure) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path) {
        failure_set(failure, EXIT_USAGE, "%s is too long for the path of a socket", SOCKET_VARIABLE);
        return -1;
    }
    memcpy(address.sun_path, path, strlen(path));
    const int connection = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connection >= 0 && connect(connection, (const struct sockaddr *)&address, sizeof address) == 0)
        return connection;
    failure_set_errno(failure, "cannot reach the drives at %s=%s", SOCKET_VARIABLE, path);
    if (connection >= 0) close(connection);
    return -1;
}

static bool is_ours(const char *path) {
    struct stat file;
    return lstat(path, &file) == 0 && S_ISSOCK(file.st_mode) && file.st_uid == geteuid() &&
           !(file.st_mode & (S_IRWXG | S_IRWXO));
}

static int connect_to_only_instance(Failure *failure) {
    int found = -1;
    unsigned count = 0;
    failure_set(failure, EXIT_USAGE, "several instances are running; choose one with");
    DIR *folder = opendir(socket_folder());
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        char path[PATH_MAX];
        Failure stale;
        if (fnmatch(NAME_PATTERN, entry->d_name, 0) != 0) continue;
        (void)snprintf(path, sizeof path, "%s/%s", socket_folder(), entry->d_name);
        const int connection = is_ours(path) ? control_connect_to(path, &stale) : -1;
        if (connection < 0) continue;
        failure_append(failure, "\n    export %s=%s", SOCKET_VARIABLE, path);
        if (found >= 0) close(found);
        found = connection;
        count++;
    }
    if (folder) closedir(folder);
    if (count == 1) return found;
    if (found >= 0) close(found);
    if (!count)
        failure_set(failure, EXIT_OWN_FAILURE, "no drives are running for this user; start some with `drive402 run`");
    return -1;
}

int control_connect(Failure *failure) {
    const char *path = getenv(SOCKET_VARIABLE);
    return path && *path ? control_connect_to(path, failure) : connect_to_only_instance(failure);
}
