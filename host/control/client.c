#include "host/control/client.h"

#include "host/control/address.h"

#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

/* Returns its length, or 0 if it does not fit. */
static size_t write_request(const char *command, char *const *arguments, char line[MAX_REQUEST_BYTES]) {
    json_t *words = json_array();
    for (; *arguments; arguments++)
        json_array_append_new(words, protocol_text(*arguments));
    json_t *request = json_pack("{s:s, s:o}", "command", command, "arguments", words);
    const size_t length = json_dumpb(request, line, MAX_REQUEST_BYTES, JSON_COMPACT);
    json_decref(request);
    if (length == 0 || length >= MAX_REQUEST_BYTES) return 0;
    line[length] = '\n';
    return length + 1;
}

static json_t *exchange(const char *line, size_t length, Failure *failure) {
    const int connection = control_connect(failure);
    if (connection < 0) return NULL;
    FILE *stream = fdopen(connection, "r");
    json_t *reply = NULL;
    if (stream) {
        /* Even if this fails, a refusal may be waiting. */
        (void)send(connection, line, length, MSG_NOSIGNAL);
        reply = json_loadf(stream, JSON_DISABLE_EOF_CHECK, NULL);
        (void)fclose(stream);
    } else {
        close(connection);
    }
    if (!reply) failure_set(failure, EXIT_OWN_FAILURE, "the drives stopped before they answered");
    return reply;
}

json_t *control_ask(const char *command, char *const *arguments, Failure *failure) {
    char line[MAX_REQUEST_BYTES];
    const size_t length = write_request(command, arguments, line);
    if (!length) failure_set(failure, EXIT_USAGE, "a request may have at most %d bytes", MAX_REQUEST_BYTES);
    json_t *reply = length ? exchange(line, length, failure) : NULL;
    if (!reply) return NULL;

    const char *note = NULL, *error = "the reply makes no sense";
    int status = EXIT_OWN_FAILURE;
    json_t *result = NULL;
    (void)json_unpack(reply, "{s?O, s?s, s?s, s?i}", "result", &result, "note", &note, "error", &error, "status",
                      &status);
    if (note) say("%s", note);
    if (!result) failure_set(failure, status, "%s", error);
    json_decref(reply);
    return result;
}
