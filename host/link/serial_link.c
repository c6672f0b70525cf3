#include "host/link/serial_link.h"

#include "host/base/parse.h"
#include "host/run/bench.h"

#include <stdlib.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum { WATCH_PORT, WATCH_QUIET };

static void send_reply(void *context, const uint8_t *data, size_t size) {
    SerialLink *link = context;
    if (link->divert)
        link->divert(link->divert_context, data, size);
    else
        serial_port_write(&link->port, data, size);
}

static void tell_mishap(void *context, SerialMishap mishap, unsigned number) {
    const Rig *rig = ((SerialLink *)context)->line.rig;
    log_serial_mishap(bench_log(rig), rig, mishap, number);
}

bool serial_link_open(SerialLink *link, Rig *rig, const char *path, const char *baud, Failure *failure) {
    *link = (SerialLink){.line = {rig, send_reply, tell_mishap, link}};
    if (!serial_port_open(&link->port, path, baud, failure)) return false;
    link->quiet_timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
    return (link->quiet_timer >= 0 && setenv(MODBUS_VARIABLE, link->port.path, 1) == 0) ||
           FAIL_ERRNO(failure, "cannot set the Modbus line up");
}

void serial_link_close(SerialLink *link) {
    if (link->port.path && link->quiet_timer >= 0) close(link->quiet_timer);
    serial_port_close(&link->port);
}

void serial_link_watch(const SerialLink *link, struct pollfd watch[SERIAL_WATCHES]) {
    watch[WATCH_PORT] = (struct pollfd){link->port.watch, POLLIN};
    watch[WATCH_QUIET] = (struct pollfd){link->quiet_timer, POLLIN};
}

void serial_link_serve(SerialLink *link, const struct pollfd watch[SERIAL_WATCHES]) {
    if (!watch[WATCH_PORT].revents && !watch[WATCH_QUIET].revents) return;
    /* Even when only the timer woke us: if we were held up, the line was not quiet. */
    uint8_t data[RTU_MAX_BYTES];
    const size_t size = link->port.watch >= 0 ? serial_port_read(&link->port, data, sizeof data) : 0;
    uint64_t expiries = 0;
    if (size) {
        const long quiet_ns = serial_line_receive(&link->line, data, size) ? (long)RTU_QUIET_MS * NS_PER_MS : 0;
        timerfd_settime(link->quiet_timer, 0, &(struct itimerspec){.it_value.tv_nsec = quiet_ns}, NULL);
    } else if (read(link->quiet_timer, &expiries, sizeof expiries) > 0) {
        serial_line_quiet(&link->line);
    }
}
