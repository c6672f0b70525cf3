#include "host/control/client.h"

#include "host/control/address.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static FILE *open_stream(const char *path, Failure *failure) {
    const int connection = path ? control_connect_to(path, failure) : control_connect(failure);
    FILE *stream = connection < 0 ? NULL : fdopen(connection, "r");
    if (connection >= 0 && !stream) {
        failure_set_errno(failure, "cannot read from the drives");
        close(connection);
    }
    return stream;
}

static json_t *converse(FILE *stream, const char *line, size_t length, Failure *failure) {
    char *text = NULL;
    size_t room = 0;
    /* Even if this fails, a refusal may be waiting. */
    (void)send(fileno(stream), line, length, MSG_NOSIGNAL);
    const ssize_t size = getline(&text, &room, stream);
    json_t *reply = size > 0 ? json_loadb(text, (size_t)size, 0, NULL) : NULL;
    free(text);
    if (!reply) failure_set(failure, EXIT_OWN_FAILURE, "the drives stopped before they answered");
    return reply;
}

static json_t *unwrap(json_t *reply, Failure *failure) {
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

json_t *control_exchange(const char *path, FILE **kept, json_t *request, Failure *failure) {
    char line[MAX_REQUEST_BYTES];
    const size_t length = json_dumpb(request, line, sizeof line, JSON_COMPACT);
    json_decref(request);
    if (length == 0 || length >= sizeof line) {
        failure_set(failure, EXIT_USAGE, "a request may have at most %d bytes", MAX_REQUEST_BYTES);
        return NULL;
    }
    line[length] = '\n';
    FILE *stream = kept && *kept ? *kept : open_stream(path, failure);
    json_t *reply = stream ? converse(stream, line, length + 1, failure) : NULL;
    if (kept) *kept = reply ? stream : NULL;
    if (stream && !(kept && reply)) (void)fclose(stream);
    return reply ? unwrap(reply, failure) : NULL;
}

json_t *control_ask(const char *command, char *const *arguments, Failure *failure) {
    json_t *words = json_array();
    for (; *arguments; arguments++)
        json_array_append_new(words, protocol_text(*arguments));
    return control_exchange(NULL, NULL, json_pack("{s:s, s:o}", "command", command, "arguments", words), failure);
}
