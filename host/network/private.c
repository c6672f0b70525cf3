#include "host/network/private.h"

#include "drive/base/bytes.h"
#include "host/network/interface.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/capability.h>
#include <net/if.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAP_BYTES = 4096 };

static bool read_text(const char *folder, const char *name, char *text, size_t size) {
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) return false;
    const ssize_t length = read(file, text, size - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    return length >= 0;
}

static bool write_text(const char *folder, const char *name, const char *text) {
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    const int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0) return false;
    const bool written = write(file, text, strlen(text)) >= 0;
    close(file);
    return written;
}

/* Maps every id that exists here to itself, in the user namespace of the process with this folder. */
static bool map_every_id(const char *process, const char *name) {
    char ours[MAP_BYTES], map[MAP_BYTES] = "";
    if (!read_text("/proc/self", name, ours, sizeof ours)) return false;
    char *rest = NULL;
    for (char *line = strtok_r(ours, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        const unsigned long first = strtoul(line, &line, 0);
        (void)strtoul(line, &line, 0);
        const size_t used = strlen(map);
        (void)snprintf(map + used, sizeof map - used, "%lu %lu %lu\n", first, first, strtoul(line, NULL, 0));
    }
    return write_text(process, name, map);
}

/* Root keeps its power over other users' files only if their ids are mapped too, and only a process that stays outside
 * the namespace may map them. */
static bool unshare_with_every_id(void) {
    char process[PATH_MAX];
    int entered[2];
    if (!realpath("/proc/self", process) || pipe2(entered, O_CLOEXEC) != 0) return false;
    const pid_t mapper = fork();
    if (mapper == 0) {
        char nothing = 0;
        close(entered[1]);
        _exit(read(entered[0], &nothing, 1) == 0 && map_every_id(process, "uid_map") && map_every_id(process, "gid_map")
                  ? EXIT_SUCCESS
                  : EXIT_FAILURE);
    }
    const bool unshared = unshare(CLONE_NEWUSER | CLONE_NEWNET) == 0;
    const int cause = errno;
    close(entered[0]);
    close(entered[1]);
    if (mapper > 0) waitpid(mapper, NULL, 0);
    errno = cause;
    return unshared;
}

static bool map_own_id(const char *name, unsigned inside, unsigned outside) {
    char map[MAP_BYTES];
    if (read_text("/proc/self", name, map, sizeof map) && map[0]) return true;
    (void)snprintf(map, sizeof map, "%u %u 1\n", inside, outside);
    /* The kernel takes an ordinary user's group map only after this. */
    return write_text("/proc/self", "setgroups", "deny") && write_text("/proc/self", name, map);
}

/* Ambient capabilities outlive exec, so the command needs neither uid 0 nor setcap. They act only in our namespaces. */
static bool pass_on_network_powers(void) {
    static const unsigned powers[] = {CAP_NET_RAW, CAP_NET_ADMIN, CAP_NET_BIND_SERVICE};
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {{0}};
    if (syscall(SYS_capget, &header, sets) != 0) return false;
    for (size_t i = 0; i < COUNT_OF(powers); i++) {
        sets[0].inheritable |= 1U << powers[i];
        if (syscall(SYS_capset, &header, sets) != 0) return false;
        if (prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, (unsigned long)powers[i], 0UL, 0UL) != 0) return false;
    }
    return true;
}

static bool may_manage_networks(void) {
    const unsigned needed = 1U << CAP_NET_RAW | 1U << CAP_NET_ADMIN;
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {{0}};
    return syscall(SYS_capget, &header, sets) == 0 && (sets[0].effective & needed) == needed;
}

static bool enter_namespaces(bool for_visitors) {
    const uid_t user = geteuid();
    const gid_t group = getegid();
    if (may_manage_networks() && unshare(CLONE_NEWNET) == 0) return true;
    const bool unshared = user == 0 ? unshare_with_every_id() : unshare(CLONE_NEWUSER | CLONE_NEWNET) == 0;
    return unshared && map_own_id("uid_map", for_visitors ? 0 : user, user) && map_own_id("gid_map", group, group) &&
           pass_on_network_powers();
}

bool private_network_enter(bool for_visitors, Failure *failure) {
    if (enter_namespaces(for_visitors) && interface_set_up(if_nametoindex("lo"))) return true;
    failure_set_errno(failure, "this system does not let us make a private network");
    private_network_advise("", failure);
    return false;
}

static bool setting_is(const char *root, const char *name, const char *value) {
    char text[sizeof "18446744073709551615\n"];
    return read_text(root, name, text, sizeof text) && strcmp(text, value) == 0;
}

static bool exists(const char *root, const char *name) {
    char nothing[1];
    return read_text(root, name, nothing, sizeof nothing);
}

void private_network_advise(const char *root, Failure *failure) {
    static const struct {
        const char *file, *forbidding, *cause, *remedy;
    } settings[] = {
        {"proc/sys/user/max_net_namespaces", "0\n", "Network namespaces are switched off",
         "user.max_net_namespaces=10000"},
        {"proc/sys/user/max_user_namespaces", "0\n", "User namespaces are switched off",
         "user.max_user_namespaces=10000"},
        {"proc/sys/kernel/unprivileged_userns_clone", "0\n", "Only root may make user namespaces",
         "kernel.unprivileged_userns_clone=1"},
        {"proc/sys/kernel/apparmor_restrict_unprivileged_userns", "1\n", "AppArmor restricts user namespaces",
         "kernel.apparmor_restrict_unprivileged_userns=0"},
    };
    static const char container[] = "start it with\n    docker run --cap-add SYS_ADMIN --cap-add NET_ADMIN ...\n"
                                    "  or give it only --cap-add NET_ADMIN, and run drive402 with --iface ecat0";
    if (exists(root, ".dockerenv") || exists(root, "run/.containerenv")) {
        failure_append(failure, "\n  This is a container, and by default those forbid namespaces: %s", container);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        if (!setting_is(root, settings[i].file, settings[i].forbidding)) continue;
        failure_append(failure,
                       "\n  %s. Allow them with\n    sudo sysctl -w %s\n"
                       "  (a line in /etc/sysctl.d/ keeps that), or run: sudo drive402 run --iface ecat0 ...",
                       settings[i].cause, settings[i].remedy);
        return;
    }
    failure_append(failure, "\n  Run drive402 with sudo. If this is a container, %s", container);
}
