#include "host/studio/studio_command.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/base/suggest.h"
#include "host/link/serial_port.h"
#include "host/studio/serial_backend.h"
#include "host/web/http.h"
#include "host/web/port.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *serial, *baud, *units, *web;
} StudioOptions;

static bool take_option(StudioOptions *options, char *const **at, Failure *failure) {
    const struct {
        const char *name;
        const char **value;
    } known[] = {{"--serial", &options->serial},
                 {"--baud", &options->baud},
                 {"--unit", &options->units},
                 {"--web", &options->web}};
    char name[128];
    const char *text = parse_pair(**at, '=', name, sizeof name);
    Suggestion suggestion = {.typed = text ? name : **at};
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        suggestion_offer(&suggestion, known[i].name);
        if (strcmp(known[i].name, suggestion.typed) != 0) continue;
        if (!text && known[i].value == &options->web) return true;
        *known[i].value = text ? text : *++*at;
        return *known[i].value || FAIL_USAGE(failure, "%s needs a value", known[i].name);
    }
    return suggestion_fail(&suggestion, "option", failure);
}

static bool parse_units(const char *text, uint8_t units[MAX_UNIT], size_t *count, Failure *failure) {
    for (const char *rest = text; rest;) {
        char first[16];
        const char *next = parse_pair(rest, ',', first, sizeof first);
        int64_t unit = 0;
        if (!parse_integer(next ? first : rest, &unit) || unit < 1 || unit > MAX_UNIT ||
            memchr(units, (int)unit, *count))
            return FAIL_USAGE(failure, "--unit takes different numbers from 1 to %d, as in 1,2,5; not '%.100s'",
                              MAX_UNIT, text);
        units[(*count)++] = (uint8_t)unit;
        rest = next;
    }
    return true;
}

/* A pty has no wire. */
static double byte_time_s(int port, const char *baud) {
    const double bits = 11;
    char name[64];
    if (ttyname_r(port, name, sizeof name) == 0 && strncmp(name, "/dev/pts/", strlen("/dev/pts/")) == 0) return 0;
    return bits / strtod(baud, NULL);
}

/* Returns only if it cannot start. */
static bool serve(Backend *backend, uint16_t port, Failure *failure) {
    static const int stoppers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    sigset_t stops;
    sigemptyset(&stops);
    for (size_t i = 0; i < COUNT_OF(stoppers); i++)
        sigaddset(&stops, stoppers[i]);
    pthread_sigmask(SIG_BLOCK, &stops, NULL);
    (void)signal(SIGPIPE, SIG_IGN);

    Http http;
    if (!http_open(&http, backend, port, failure)) return false;
    http_warn_of_no_page();
    for (size_t i = 0; i < backend->drive_count; i++)
        say("drive %zu is a %s", i + 1, backend->models[i]->name);
    say("open this address in a browser; Ctrl-C ends the server, and stops any axis that the page commands");
    puts(http.url.text);
    (void)fflush(stdout);
    int caught = 0;
    sigwait(&stops, &caught);
    web_close(&http.web);
    _exit(EXIT_SUCCESS); /* the library's threads would take seconds to end */
}

bool studio_command_run(char *const *arguments, Failure *failure) {
    StudioOptions options = {.baud = "115200", .units = "1"};
    for (char *const *at = arguments; *at; at++)
        if (!take_option(&options, &at, failure)) return false;
    if (!options.serial) return FAIL_USAGE(failure, "name the serial port; usage: drive402 studio " STUDIO_USAGE);
    uint8_t units[MAX_UNIT] = {0};
    size_t count = 0;
    uint16_t web_port = 0;
    SerialPort port;
    if (!parse_units(options.units, units, &count, failure) || !web_port_parse(options.web, &web_port, failure) ||
        !serial_port_open_as_master(&port, options.serial, options.baud, failure))
        return false;
    const ModbusClient client = {port.watch, options.serial, byte_time_s(port.watch, options.baud)};
    SerialBackend *backend = calloc(1, sizeof *backend);
    const bool served = (backend || FAIL(failure, "out of memory")) &&
                        serial_backend_open(backend, client, units, count, failure) &&
                        serve(&backend->backend, web_port, failure);
    free(backend);
    serial_port_close(&port);
    return served;
}
