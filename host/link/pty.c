#include "host/link/pty.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

enum { OPEN_FLAGS = O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC };

/* A pty cannot have parity, and the C library fails a tcsetattr that asks for it unless something else changes. So keep
 * a flag set that means nothing here, and that every client clears as it asks for raw mode. */
static void leave_something_to_change(const Pty *pty) {
    struct termios settings;
    if (tcgetattr(pty->master, &settings) != 0 || (settings.c_iflag & IGNBRK)) return;
    settings.c_iflag |= IGNBRK;
    tcsetattr(pty->master, TCSANOW, &settings);
}

static bool make_raw(const Pty *pty) {
    struct termios settings;
    if (tcgetattr(pty->master, &settings) != 0) return false;
    cfmakeraw(&settings);
    return tcsetattr(pty->master, TCSANOW, &settings) == 0;
}

static void drop_unread(Pty *pty) {
    pty->written = false;
    const int client = ioctl(pty->master, TIOCGPTPEER, OPEN_FLAGS);
    if (client < 0) return;
    tcflush(client, TCIFLUSH);
    close(client);
}

/* A deserted pty reports a hang-up for ever, so it is then watched only for changes. */
static bool watch_master(const Pty *pty, int operation) {
    struct epoll_event wanted = {.events = pty->deserted ? EPOLLIN | EPOLLET : EPOLLIN};
    return epoll_ctl(pty->watch, operation, pty->master, &wanted) == 0;
}

bool pty_open(Pty *pty, Failure *failure) {
    *pty = (Pty){.master = posix_openpt(OPEN_FLAGS), .watch = epoll_create1(EPOLL_CLOEXEC)};
    if (pty->master >= 0 && pty->watch >= 0 && unlockpt(pty->master) == 0 && make_raw(pty) &&
        watch_master(pty, EPOLL_CTL_ADD) && ptsname_r(pty->master, pty->path, sizeof pty->path) == 0) {
        leave_something_to_change(pty);
        drop_unread(pty); /* until it has been opened once, a pty does not say that it has no client */
        return true;
    }
    failure_set_errno(failure, "cannot make a pseudo-terminal");
    if (pty->master >= 0) close(pty->master);
    if (pty->watch >= 0) close(pty->watch);
    *pty = (Pty){0};
    return false;
}

void pty_close(Pty *pty) {
    if (!pty->path[0]) return;
    close(pty->master);
    close(pty->watch);
    *pty = (Pty){0};
}

size_t pty_read(Pty *pty, uint8_t *data, size_t capacity) {
    struct epoll_event change;
    if (pty->deserted) epoll_wait(pty->watch, &change, 1, 0); /* before reading, so that no later one is lost */
    const ssize_t size = read(pty->master, data, capacity);
    const bool deserted = size < 0 && errno == EIO;
    if (deserted != pty->deserted) {
        pty->deserted = deserted;
        watch_master(pty, EPOLL_CTL_MOD);
    }
    if (deserted && pty->written) drop_unread(pty);
    if (deserted || size > 0) leave_something_to_change(pty);
    return size > 0 ? (size_t)size : 0;
}

bool pty_write(Pty *pty, const uint8_t *data, size_t size) {
    struct pollfd hang_up = {.fd = pty->master};
    if (poll(&hang_up, 1, 0) > 0) return false;
    pty->written = true;
    return write(pty->master, data, size) == (ssize_t)size;
}
