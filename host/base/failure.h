/* Why something could not be done: a sentence for the user, and the exit status that goes with it. */
#pragma once

#include <stdbool.h>

enum { EXIT_USAGE = 2, EXIT_OWN_FAILURE = 125, EXIT_CANNOT_RUN = 126, EXIT_NOT_FOUND = 127, EXIT_SIGNAL_BASE = 128 };

typedef struct {
    int status;
    char message[1024];
} Failure;

void failure_set(Failure *failure, int status, const char *format, ...) __attribute__((format(printf, 3, 4)));
void failure_append(Failure *failure, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* A failure of our own, ended by the text for errno, which is kept. */
void failure_set_errno(Failure *failure, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* All are false, so that a function can end with `return FAIL(...)`. */
#define FAIL(failure, ...) (failure_set(failure, EXIT_OWN_FAILURE, __VA_ARGS__), false)
#define FAIL_USAGE(failure, ...) (failure_set(failure, EXIT_USAGE, __VA_ARGS__), false)
#define FAIL_ERRNO(failure, ...) (failure_set_errno(failure, __VA_ARGS__), false)

/* One line on standard error, after the program's name. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
