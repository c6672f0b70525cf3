/* Where the program's events go: standard error, and the file of --log. */
#pragma once

#include "host/base/failure.h"
#include "host/report/entry.h"

#include <stdio.h>

/* Starts zeroed. */
typedef struct {
    const char *path;
    FILE *file;
    bool quiet;               /* nothing goes to standard error */
    int error;                /* errno of the first write that failed */
    unsigned long lost_lines; /* since standard error last had room */
} LogOutput;

/* `path` is NULL for no file. */
bool log_output_open(LogOutput *output, const char *path, Failure *failure);
/* A LogSink, whose context is the output. */
void log_output_write(void *context, const LogEntry *entry);
/* False if the file lacks an event. */
bool log_output_check(const LogOutput *output, Failure *failure);
void log_output_close(LogOutput *output);

/* Prints the reply to an `events` request as the lines of standard error. */
void log_output_print_reply(json_t *reply);
