#include "host/link/serial_port.h"

#include "drive/base/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define PTY_FOLDER "/dev/pts/"

/* A window's width means nothing on a serial line, so it can tell our ptys from those of a bridge such as socat. */
enum { OUR_MARK = 0xD402 };

typedef struct {
    speed_t speed;
    tcflag_t format;
} LineSettings;

static bool parse_baud(const char *text, LineSettings *settings, Failure *failure) {
    static const struct {
        const char *name;
        speed_t speed;
    } rates[] = {{"1200", B1200},     {"2400", B2400},     {"4800", B4800},    {"9600", B9600},
                 {"19200", B19200},   {"38400", B38400},   {"57600", B57600},  {"115200", B115200},
                 {"230400", B230400}, {"460800", B460800}, {"921600", B921600}};
    static const struct {
        const char *suffix;
        tcflag_t flags;
    } formats[] = {{"", 0}, {",8N1", 0}, {",8N2", CSTOPB}, {",8E1", PARENB}, {",8O1", PARENB | PARODD}};
    for (size_t rate = 0; rate < COUNT_OF(rates); rate++) {
        const size_t length = strlen(rates[rate].name);
        for (size_t format = 0; strncmp(text, rates[rate].name, length) == 0 && format < COUNT_OF(formats); format++) {
            *settings = (LineSettings){rates[rate].speed, formats[format].flags};
            if (strcmp(text + length, formats[format].suffix) == 0) return true;
        }
    }
    return FAIL_USAGE(failure,
                      "--baud takes a standard rate from 1200 to 921600, and perhaps 8N1, 8N2, 8E1 or 8O1 as in "
                      "19200,8E1; not '%.100s'",
                      text);
}

static bool configure(int descriptor, const char *path, LineSettings line, bool as_master, Failure *failure) {
    struct termios settings;
    struct winsize window = {0};
    if (tcgetattr(descriptor, &settings) != 0)
        return FAIL_USAGE(failure, "--serial: %s exists, and is not a serial port", path);
    ioctl(descriptor, TIOCGWINSZ, &window);
    if ((window.ws_xpixel == OUR_MARK && !as_master) ||
        (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK))
        return FAIL(failure, "the serial port %s is in use by other drives, or another program", path);
    cfmakeraw(&settings);
    settings.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    settings.c_cflag &= ~(tcflag_t)(CRTSCTS | CSTOPB | PARODD);
    settings.c_cflag |= CLOCAL | CREAD | line.format;
    if (cfsetspeed(&settings, line.speed) != 0 || tcsetattr(descriptor, TCSANOW, &settings) != 0)
        return FAIL_ERRNO(failure, "cannot set the rate and parity of %s", path);
    tcflush(descriptor, TCIOFLUSH);
    return true;
}

static bool attach(SerialPort *port, const char *path, LineSettings line, bool as_master, Failure *failure) {
    const int descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0 && errno == EISDIR) return FAIL_USAGE(failure, "--serial: %s is a folder", path);
    if (descriptor < 0) return FAIL_ERRNO(failure, "cannot open the serial port %s", path);
    if (!configure(descriptor, path, line, as_master, failure)) {
        close(descriptor);
        return false;
    }
    *port = (SerialPort){.path = path, .watch = descriptor, .is_real = true};
    return true;
}

static bool link_starts_with(const char *path, const char *start, bool whole) {
    char target[sizeof((Pty){0}).path] = "";
    return readlink(path, target, sizeof target - 1) > 0 && strncmp(target, start, strlen(start) + whole) == 0;
}

static bool create(SerialPort *port, const char *path, Failure *failure) {
    if (path && link_starts_with(path, PTY_FOLDER, false)) unlink(path); /* its pty has gone */
    if (!pty_open(&port->pty, failure)) return false;
    ioctl(port->pty.master, TIOCSWINSZ, &(struct winsize){.ws_xpixel = OUR_MARK});
    if (path && symlink(port->pty.path, path) != 0) {
        failure_set_errno(failure, "cannot make the serial port %s", path);
        pty_close(&port->pty);
        return false;
    }
    port->path = path ? path : port->pty.path;
    port->watch = port->pty.watch;
    port->is_linked = path != NULL;
    return true;
}

bool serial_port_open(SerialPort *port, const char *path, const char *baud, Failure *failure) {
    *port = (SerialPort){0};
    LineSettings line = {B115200, 0};
    if (baud && !parse_baud(baud, &line, failure)) return false;
    return path && access(path, F_OK) == 0 ? attach(port, path, line, false, failure) : create(port, path, failure);
}

bool serial_port_open_as_master(SerialPort *port, const char *path, const char *baud, Failure *failure) {
    LineSettings line;
    return parse_baud(baud, &line, failure) && attach(port, path, line, true, failure);
}

void serial_port_unlink(const SerialPort *port) {
    if (port->is_linked && link_starts_with(port->path, port->pty.path, true)) unlink(port->path);
}

void serial_port_close(SerialPort *port) {
    serial_port_unlink(port);
    if (port->is_real && port->watch >= 0) close(port->watch);
    pty_close(&port->pty);
    *port = (SerialPort){0};
}

size_t serial_port_read(SerialPort *port, uint8_t *data, size_t capacity) {
    if (!port->is_real) return pty_read(&port->pty, data, capacity);
    const ssize_t size = read(port->watch, data, capacity);
    if (size > 0) return (size_t)size;
    if (size < 0 && (errno == EAGAIN || errno == EINTR)) return 0;
    say("the serial port %s has gone; the drives run on without it", port->path);
    close(port->watch);
    port->watch = -1;
    return 0;
}

void serial_port_write(SerialPort *port, const uint8_t *data, size_t size) {
    if (!port->is_real)
        pty_write(&port->pty, data, size);
    else if (write(port->watch, data, size) < 0)
        return; /* the next read tells if the port has gone */
}
