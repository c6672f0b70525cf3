#include "host/base/failure.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void append(Failure *failure, const char *format, va_list arguments) {
    const size_t used = strlen(failure->message);
    (void)vsnprintf(failure->message + used, sizeof failure->message - used, format, arguments);
}

void failure_set(Failure *failure, int status, const char *format, ...) {
    *failure = (Failure){.status = status};
    va_list arguments;
    va_start(arguments, format);
    append(failure, format, arguments);
    va_end(arguments);
}

void failure_append(Failure *failure, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    append(failure, format, arguments);
    va_end(arguments);
}

void failure_set_errno(Failure *failure, const char *format, ...) {
    const int cause = errno;
    *failure = (Failure){.status = EXIT_OWN_FAILURE};
    va_list arguments;
    va_start(arguments, format);
    append(failure, format, arguments);
    va_end(arguments);
    failure_append(failure, ": %s", strerror(cause));
    errno = cause;
}

void say(const char *format, ...) {
    Failure line = {0};
    va_list arguments;
    va_start(arguments, format);
    append(&line, format, arguments);
    va_end(arguments);
    /* One write, so that the command's own output cannot split the line. */
    (void)fprintf(stderr, "drive402: %s\n", line.message);
}
