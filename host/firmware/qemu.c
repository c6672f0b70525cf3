#include "host/firmware/qemu.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    int elf, flash, link, messages;
    int verdict; /* a pipe that gets errno if the program cannot be run */
    pid_t parent;
} Child;

static const char *program(void) {
    const char *chosen = getenv(QEMU_VARIABLE);
    return chosen && *chosen ? chosen : "qemu-system-arm";
}

int qemu_memory_file(const uint8_t *data, size_t size, Failure *failure) {
    const int file = memfd_create("drive402", MFD_CLOEXEC);
    if (file >= 0 && (size == 0 || write(file, data, size) == (ssize_t)size)) return file;
    failure_set_errno(failure, "cannot make a file in memory for QEMU");
    if (file >= 0) close(file);
    return -1;
}

static _Noreturn void become_qemu(const Child *child) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != child->parent) _exit(EXIT_OWN_FAILURE);
    setsid(); /* Ctrl-C is for the master, which may need the drive to stop with */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}); /* QEMU aborts when the processor locks up */

    /* Copies stay open across exec. */
    char elf[32], flash[96], link[64];
    (void)snprintf(elf, sizeof elf, "/proc/self/fd/%d", fcntl(child->elf, F_DUPFD, STDERR_FILENO + 1));
    (void)snprintf(flash, sizeof flash, "loader,force-raw=on,addr=%d,file=/proc/self/fd/%d", MPS2_FLASH_ADDRESS,
                   fcntl(child->flash, F_DUPFD, STDERR_FILENO + 1));
    (void)snprintf(link, sizeof link, "socket,id=link,mux=on,fd=%d", fcntl(child->link, F_DUPFD, STDERR_FILENO + 1));
    dup2(child->messages, STDOUT_FILENO);
    dup2(child->messages, STDERR_FILENO);
    const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (nothing >= 0) dup2(nothing, STDIN_FILENO);

    /* A reset ends QEMU, which would otherwise load the flash as it was at its start. The multiplexer is there for
     * its buffer, which saves a third of the time, so its escape character is one that no byte can be. */
    execlp(program(), program(), "-machine", "mps2-an386", "-nodefaults", "-no-user-config", "-nic", "none", "-display",
           "none", "-no-reboot", "-icount", "shift=8,align=off,sleep=off", "-chardev", link, "-serial", "chardev:link",
           "-echr", "256", "-kernel", elf, "-device", flash, (char *)NULL);
    const int error = errno;
    _exit(write(child->verdict, &error, sizeof error) > 0 ? EXIT_NOT_FOUND : EXIT_OWN_FAILURE);
}

static bool spawn(Qemu *qemu, Child child, Failure *failure) {
    int verdict[2], error = 0;
    if (pipe2(verdict, O_CLOEXEC) != 0) return FAIL_ERRNO(failure, "cannot start QEMU");
    child.verdict = verdict[1];
    const pid_t pid = fork();
    if (pid == 0) become_qemu(&child);
    if (pid < 0) error = errno;
    close(verdict[1]);
    if (pid > 0 && read(verdict[0], &error, sizeof error) > 0) waitpid(pid, NULL, 0);
    close(verdict[0]);
    if (!error) qemu->pid = pid;
    return !error || FAIL(failure,
                          "--firmware needs QEMU, and cannot run '%.200s': %s. Install the package qemu-system-arm, or "
                          "name the program in " QEMU_VARIABLE,
                          program(), strerror(error));
}

bool qemu_start(Qemu *qemu, int elf, int flash, Failure *failure) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) return FAIL_ERRNO(failure, "cannot start QEMU");
    *qemu = (Qemu){.link = ends[0], .messages = qemu_memory_file(NULL, 0, failure)};
    const bool started =
        qemu->messages >= 0 && spawn(qemu, (Child){elf, flash, ends[1], qemu->messages, -1, getpid()}, failure);
    close(ends[1]);
    if (!started) close(ends[0]);
    if (!started && qemu->messages >= 0) close(qemu->messages);
    return started;
}

/* QEMU always warns of the board's Ethernet chip, which is joined to nothing, and after a lock-up lists registers. */
static void keep_last_words(Qemu *qemu) {
    char text[4096] = "", *rest = NULL;
    if (pread(qemu->messages, text, sizeof text - 1, 0) <= 0) return;
    for (const char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        if (strchr(line, ':') && !strstr(line, "warning:") && !strstr(line, "FPSCR"))
            (void)snprintf(qemu->last_words, sizeof qemu->last_words, "%s", line);
}

void qemu_stop(Qemu *qemu) {
    if (!qemu->pid) return;
    kill(-qemu->pid, SIGKILL); /* its whole group, in case a script has started it */
    while (waitpid(qemu->pid, NULL, 0) < 0 && errno == EINTR) {
    }
    keep_last_words(qemu);
    close(qemu->link);
    close(qemu->messages);
    qemu->pid = 0;
}

void qemu_send(const Qemu *qemu, LinkKind kind, const void *data, size_t size) {
    uint8_t frame[LINK_HEAD_BYTES + LINK_MAX_BYTES];
    link_put_head(frame, kind, size);
    if (size) memcpy(frame + LINK_HEAD_BYTES, data, size);
    /* A frame is answered before the next goes, so a full socket means that the firmware is not listening. */
    send(qemu->link, frame, LINK_HEAD_BYTES + size, MSG_NOSIGNAL | MSG_DONTWAIT);
}

static bool refill(Qemu *qemu) {
    struct pollfd watch = {qemu->link, POLLIN};
    int ready = 0;
    do
        ready = poll(&watch, 1, QEMU_PATIENCE_S * 1000);
    while (ready < 0 && errno == EINTR);
    qemu->timed_out = ready == 0;
    const ssize_t size = ready > 0 ? read(qemu->link, qemu->received, sizeof qemu->received) : 0;
    qemu->received_start = 0;
    qemu->received_end = size > 0 ? (size_t)size : 0;
    return size > 0;
}

static bool receive_bytes(Qemu *qemu, uint8_t *data, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (qemu->received_start == qemu->received_end && !refill(qemu)) return false;
        data[i] = qemu->received[qemu->received_start++];
    }
    return true;
}

bool qemu_receive(Qemu *qemu, LinkFrame *frame) {
    uint8_t head[LINK_HEAD_BYTES];
    if (!qemu->pid || !receive_bytes(qemu, head, sizeof head)) return false;
    link_take_head(head, frame);
    return receive_bytes(qemu, frame->data, frame->size);
}
