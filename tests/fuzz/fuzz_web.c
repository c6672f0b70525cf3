/* The web API. After the line that chooses the drives, each line is `METHOD TARGET BODY`, or a header for the requests
 * that follow. The drives are virtual, until a line `Serial` has Studio find the first on a Modbus line, whose replies
 * a line `Garble` spoils.
 *
 * No socket is opened: this file stands in for civetweb's connections and for the control socket's client, and the
 * linker prefers it to both. */
#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/control/client.h"
#include "host/control/requests.h"
#include "host/studio/serial_backend.h"
#include "host/web/http.h"
#include "host/web/jobs.h"
#include "host/web/virtual.h"
#include "tests/fuzz/garbled_line.h"
#include "tests/fuzz/host_bench.h"
#include "tests/fuzz/scratch.h"
#include "tests/fuzz/text_mutator.h"

#include <civetweb.h>
#include <stdlib.h>
#include <string.h>

#define SECRET "0123456789abcdef0123456789abcdef" /* of the server and of every lease */
enum { PORT = 4020, MOST_NS = 10 * NS_PER_MS, HTTP_OK = 200, HTTP_UNAVAILABLE = 503, MOST_REQUESTS = 40 };
enum { HOST, ORIGIN, AUTHORIZATION, CONTENT_LENGTH, HEADERS };

static const char *const header_names[HEADERS] = {"Host", "Origin", "Authorization", "Content-Length"};

struct mg_connection {
    struct mg_request_info request;
    const char *headers[HEADERS];
    const char *unread;
    unsigned heads_sent;
    bool sends_json;
    json_t *reply;
};

static int (*serve_request)(struct mg_connection *);
static Rig *rig;
static PageSession session;
static uint64_t time_left_ns;

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    return mutate_text(data, size, room, seed);
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
struct mg_context *mg_start(const struct mg_callbacks *callbacks, void *context, const char **options) {
    (void)context, (void)options;
    serve_request = callbacks->begin_request;
    return NULL;
}

const struct mg_request_info *mg_get_request_info(const struct mg_connection *connection) {
    return &connection->request;
}

const char *mg_get_header(const struct mg_connection *connection, const char *name) {
    for (unsigned i = 0; i < HEADERS; i++)
        if (strcmp(header_names[i], name) == 0) return connection->headers[i];
    return NULL;
}

const char *mg_get_response_code_text(const struct mg_connection *connection, int status) {
    (void)connection, (void)status;
    return "";
}

void mg_disable_connection_keep_alive(struct mg_connection *connection) {
    (void)connection;
}

int mg_read(struct mg_connection *connection, void *data, size_t room) {
    const size_t size = strnlen(connection->unread, room);
    memcpy(data, connection->unread, size);
    connection->unread += size;
    return (int)size;
}

int mg_printf(struct mg_connection *connection, const char *format, ...) {
    char head[BUFSIZ];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(head, sizeof head, format, arguments);
    va_end(arguments);
    connection->heads_sent++;
    connection->sends_json = strstr(head, "Content-Type: application/json") != NULL;
    return length;
}

int mg_write(struct mg_connection *connection, const void *data, size_t size) {
    if (connection->sends_json) connection->reply = json_loadb(data, size, 0, NULL);
    return (int)size;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

/* Steps are refused once the input has used up its time, which also ends a job. */
static bool step(uint64_t step_ns) {
    if (step_ns > time_left_ns) return false;
    time_left_ns -= step_ns;
    rig_step(rig, step_ns);
    return true;
}

json_t *control_exchange(const char *path, FILE **kept, json_t *request, Failure *failure) {
    (void)path;
    char *line = json_dumps(request, JSON_COMPACT);
    json_decref(request);
    REQUIRE(line);
    uint64_t step_ns = 0;
    json_t *reply = request_serve_session(rig, kept ? &session : NULL, line, strlen(line), &step_ns);
    free(line);
    if (step_ns) reply = step(step_ns) ? request_step_done(rig) : request_refusal(&(Failure){EXIT_USAGE, "too long"});
    json_t *result = json_incref(json_object_get(reply, "result"));
    if (!result) {
        require_reply(reply);
        failure_set(failure, (int)json_integer_value(json_object_get(reply, "status")), "%s",
                    json_string_value(json_object_get(reply, "error")));
    }
    json_decref(reply);
    return result;
}

static bool let_time_pass(Backend *backend, double seconds, Failure *failure) {
    (void)backend;
    return step((uint64_t)(seconds * NS_PER_S)) || FAIL(failure, "the time is up");
}

static void check_reply(const struct mg_connection *connection, int status) {
    REQUIRE(connection->heads_sent == 1);
    if (strcmp(connection->request.request_method, "HEAD") == 0 || status == HTTP_UNAVAILABLE) return;
    REQUIRE(!connection->sends_json || json_is_object(connection->reply));
    REQUIRE(status == HTTP_OK || (json_string_length(json_object_get(connection->reply, "error")) &&
                                  json_string_length(json_object_get(connection->reply, "code"))));
}

static void send_request(Http *http, const char *const *headers, char *line) {
    struct mg_connection connection = {.request = {.request_method = strsep(&line, " "), .user_data = http}};
    char *target = strsep(&line, " ");
    connection.request.local_uri = strsep(&target, "?");
    connection.request.query_string = target;
    connection.unread = line ? line : "";
    connection.request.content_length =
        headers[CONTENT_LENGTH] ? strtoll(headers[CONTENT_LENGTH], NULL, 0) : (long long)strlen(connection.unread);
    memcpy((void *)connection.headers, (const void *)headers, sizeof connection.headers);
    const int status = serve_request(&connection);
    check_reply(&connection, status);
    json_decref(connection.reply);

    /* Nothing may depend on the clock, on a thread's speed or on chance. */
    jobs_await(&http->web);
    http->web.status_ns = http->paid_until_ns = 0;
    for (Lease *lease = http->web.leases; lease < http->web.leases + COUNT_OF(http->web.leases); lease++) {
        memcpy(lease->secret, SECRET, sizeof lease->secret);
        lease->lapses_ns = UINT64_MAX;
    }
}

static bool take_header(const char **headers, const char *line) {
    for (unsigned i = 0; i < HEADERS; i++) {
        const size_t length = strlen(header_names[i]);
        if (strncmp(line, header_names[i], length) != 0 || line[length] != ':') continue;
        headers[i] = line[length + 1] ? line + length + 2 : NULL;
        return true;
    }
    return false;
}

/* The server fails to open, having given its handler to mg_start. */
static void find_handler(Backend *backend) {
    Http http;
    Failure failure;
    REQUIRE(unsetenv(PAGE_VARIABLE) == 0 && !http_open(&http, backend, 0, &failure) && serve_request);
}

/* Returns what the caller frees. */
static SerialBackend *switch_to_serial(Web *web) {
    SerialBackend *serial = calloc(1, sizeof *serial);
    Failure failure = {0};
    const ModbusClient client = {garbled_line_open(rig), "the line"};
    if (serial_backend_open(serial, client, (const uint8_t[]){1}, 1, &failure)) {
        web->backend = &serial->backend;
        web->backend->wait = let_time_pass;
    } else {
        require_cause(&failure);
    }
    return serial;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    HostBench host;
    VirtualBackend backend;
    rig = host_bench_start(&host, &data, &size);
    time_left_ns = MOST_NS;
    virtual_backend_init(&backend, &rig->setup);
    backend.backend.wait = let_time_pass;
    if (!serve_request) find_handler(&backend.backend);

    Http http = {{&backend.backend, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
                  .scope_lock = PTHREAD_MUTEX_INITIALIZER},
                 .port = PORT,
                 .token = SECRET};
    const char *headers[HEADERS] = {[HOST] = "localhost:4020", [AUTHORIZATION] = "Bearer " SECRET};
    SerialBackend *serial = NULL;
    char *text = text_copy(data, size), *rest = text;
    for (unsigned count = 0; rest && *rest && count < MOST_REQUESTS; count++) {
        char *line = strsep(&rest, "\n");
        if (strncmp(line, "Garble ", strlen("Garble ")) == 0)
            garbled_line_plan(line + strlen("Garble "));
        else if (strcmp(line, "Serial") == 0 && !serial && !http.web.next_ticket)
            serial = switch_to_serial(&http.web);
        else if (!take_header(headers, line))
            send_request(&http, headers, line);
    }
    REQUIRE(http.web.next_ticket == http.web.served_ticket);

    garbled_line_close();
    free(serial);
    free(text);
    jobs_free(&http.web);
    json_decref(http.web.status);
    page_session_end(rig, &session);
    host_bench_free(&host);
    return 0;
}
