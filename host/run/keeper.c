#include "host/run/keeper.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    int signal; /* 0 asks the keeper to finish */
    int from_terminal;
} Order;

enum { PAUSE_US = 10000, POLITE_ROUNDS = 100, ROUNDS = 500 };

/* Those that have had their one SIGTERM. */
typedef struct {
    pid_t pids[256];
    size_t count;
} Warned;

static int shell_status(int wait_status) {
    return WIFSIGNALED(wait_status) ? EXIT_SIGNAL_BASE + WTERMSIG(wait_status) : WEXITSTATUS(wait_status);
}

static bool is_our_child(pid_t pid) {
    siginfo_t unused;
    return waitid(P_PID, (id_t)pid, &unused, WEXITED | WNOHANG | WNOWAIT) == 0;
}

static void warn_once(Warned *warned, pid_t pid) {
    for (size_t i = 0; i < warned->count; i++)
        if (warned->pids[i] == pid) return;
    if (warned->count == COUNT_OF(warned->pids)) return;
    warned->pids[warned->count++] = pid;
    kill(pid, SIGTERM);
    kill(pid, SIGCONT);
}

static void signal_children(Warned *warned, bool politely) {
    DIR *processes = opendir("/proc");
    if (!processes) return;
    for (const struct dirent *entry = readdir(processes); entry; entry = readdir(processes)) {
        int64_t pid = 0;
        if (!parse_integer(entry->d_name, &pid) || !is_our_child((pid_t)pid)) continue;
        if (politely)
            warn_once(warned, (pid_t)pid);
        else
            kill((pid_t)pid, SIGKILL);
    }
    closedir(processes);
}

/* Each child that dies hands us its own children, so this reaches every descendant. */
static void end_descendants(void) {
    Warned warned = {0};
    for (unsigned round = 0; round < ROUNDS; round++) {
        pid_t reaped = 0;
        do
            reaped = waitpid(-1, NULL, WNOHANG);
        while (reaped > 0);
        if (reaped < 0) return;
        signal_children(&warned, round < POLITE_ROUNDS);
        usleep(PAUSE_US);
    }
}

static _Noreturn void become_command(const KeeperSetup *setup) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigprocmask(SIG_SETMASK, &setup->command_mask, NULL);
    execvp(setup->command[0], setup->command);
    const int cause = errno;
    say("cannot run '%s': %s", setup->command[0], cause == ENOENT ? "command not found" : strerror(cause));
    _exit(cause == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN);
}

/* The command stays in drive402's process group, and so at its terminal. We leave the group before the command runs,
 * so that a SIGKILL for the whole group leaves us to clean up. Returns 0 if there is no command. */
static pid_t start_command_and_leave_group(const KeeperSetup *setup) {
    int gate[2] = {-1, -1};
    const pid_t pid = !setup->command ? 0 : pipe2(gate, O_CLOEXEC) == 0 ? fork() : -1;
    if (pid < 0) {
        say("cannot start '%s': %s", setup->command[0], strerror(errno));
        _exit(EXIT_OWN_FAILURE);
    }
    if (setup->command && pid == 0) {
        char nothing = 0;
        close(gate[1]);
        if (read(gate[0], &nothing, 1) != 0) _exit(EXIT_OWN_FAILURE);
        become_command(setup);
    }
    setpgid(0, 0);
    if (pid) {
        close(gate[0]);
        close(gate[1]);
    }
    return pid;
}

static bool command_ended(int child_signals, pid_t command, int *status) {
    struct signalfd_siginfo unused;
    if (read(child_signals, &unused, sizeof unused) < 0) return false;
    int wait_status = 0;
    for (pid_t pid = 0; (pid = waitpid(-1, &wait_status, WNOHANG)) > 0;) {
        if (pid != command) continue;
        *status = shell_status(wait_status);
        return true;
    }
    return false;
}

/* False once drive402 has finished with us, or has gone. */
static bool obey(const KeeperSetup *setup, int channel, pid_t command, pid_t foreground_group) {
    Order order = {0};
    if (recv(channel, &order, sizeof order, 0) != sizeof order) setup->clean_up(setup->context);
    if (order.signal && command && !(order.from_terminal && getpgid(command) == foreground_group))
        kill(command, order.signal);
    return order.signal != 0;
}

static _Noreturn void keep(const KeeperSetup *setup, int channel) {
    sigset_t signals;
    sigfillset(&signals);
    sigprocmask(SIG_SETMASK, &signals, NULL);
    sigemptyset(&signals);
    sigaddset(&signals, SIGCHLD);
    setup->start(setup->context);
    prctl(PR_SET_NAME, "d402-keeper");
    prctl(PR_SET_CHILD_SUBREAPER, 1);

    struct pollfd watch[] = {{channel, POLLIN}, {signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK), POLLIN}};
    const pid_t group = getpgrp();
    pid_t command = start_command_and_leave_group(setup);

    int status = EXIT_SUCCESS;
    for (bool needed = true; needed;) {
        if (poll(watch, COUNT_OF(watch), -1) <= 0) continue;
        if (watch[1].revents && command_ended(watch[1].fd, command, &status)) {
            command = 0;
            end_descendants();
            shutdown(channel, SHUT_WR); /* tells drive402; we stay, in case it is killed before it has cleaned up */
        }
        if (watch[0].revents) needed = obey(setup, channel, command, group);
    }
    end_descendants();
    _exit(status);
}

bool keeper_start(Keeper *keeper, const KeeperSetup *setup, Failure *failure) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return FAIL_ERRNO(failure, "cannot make a socket");
    *keeper = (Keeper){.pid = fork(), .channel = ends[0]};
    if (keeper->pid == 0) {
        close(ends[0]);
        keep(setup, ends[1]);
    }
    if (keeper->pid < 0) {
        failure_set_errno(failure, "cannot start a process");
        close(ends[0]);
    }
    close(ends[1]);
    return keeper->pid > 0;
}

void keeper_pass_signal(const Keeper *keeper, int number, bool from_terminal) {
    const Order order = {number, from_terminal};
    (void)send(keeper->channel, &order, sizeof order, MSG_NOSIGNAL | MSG_DONTWAIT);
}

int keeper_finish(Keeper *keeper) {
    keeper_pass_signal(keeper, 0, false);
    int wait_status = 0;
    const bool reaped = waitpid(keeper->pid, &wait_status, 0) == keeper->pid;
    close(keeper->channel);
    return reaped ? shell_status(wait_status) : EXIT_OWN_FAILURE;
}
