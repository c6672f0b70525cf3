#include "host/web/http.h"

#include "drive/base/bytes.h"
#include "host/base/clock.h"
#include "host/web/bundle.h"
#include "host/web/routes.h"

#include <civetweb.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_BODY_BYTES = 256 * 1024, REQUESTS_A_SECOND = 500, BURST = 1000, MAX_PAGE_FILE_BYTES = 16 * 1024 * 1024 };
enum { MAX_BODY_DEPTH = 16, HTTP_OK = 200, HTTP_UNAVAILABLE = 503 };

#define API "/api/"
#define NO_PAGE "this drive402 serves the API but has no web page, because when it was built %s"
#define SAFETY_HEADERS                                                                                                 \
    "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "         \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n"                              \
    "X-Content-Type-Options: nosniff\r\n"                                                                              \
    "Referrer-Policy: same-origin\r\n"                                                                                 \
    "Cross-Origin-Resource-Policy: same-origin\r\n"                                                                    \
    "Cross-Origin-Opener-Policy: same-origin\r\n"                                                                      \
    "Cache-Control: no-store\r\n"

static int send_bytes(struct mg_connection *connection, int status, const char *type, const void *bytes, size_t size) {
    /* What is left of a refused body is not worth reading. */
    const bool closes = status != HTTP_OK && mg_get_request_info(connection)->content_length > MAX_BODY_BYTES;
    if (closes) mg_disable_connection_keep_alive(connection);
    mg_printf(connection, "HTTP/1.1 %d %s\r\nContent-Type: %s\r\nContent-Length: %zu\r\n%s" SAFETY_HEADERS "\r\n",
              status, mg_get_response_code_text(connection, status), type, size, closes ? "Connection: close\r\n" : "");
    if (strcmp(mg_get_request_info(connection)->request_method, "HEAD") != 0) mg_write(connection, bytes, size);
    return status;
}

static int send_json(struct mg_connection *connection, int status, const json_t *reply) {
    char *text = reply ? json_dumps(reply, PROTOCOL_JSON_FORMAT | JSON_COMPACT) : NULL;
    send_bytes(connection, status, "application/json", text ? text : "{}", strlen(text ? text : "{}"));
    free(text);
    return status;
}

static int send_failure(struct mg_connection *connection, const Failure *failure) {
    static const struct {
        int cause, status;
        const char *code;
    } kinds[] = {
        {EXIT_USAGE, 400, "bad-request"},
        {WEB_BAD_TOKEN, 401, "bad-token"},
        {WEB_BAD_ORIGIN, 403, "bad-origin"},
        {WEB_NOT_FOUND, 404, "not-found"},
        {WEB_BAD_METHOD, 405, "bad-method"},
        {WEB_REFUSED, 409, "refused"},
        {WEB_MASTER_PRESENT, 409, "master-present"},
        {WEB_AXIS_ENABLED, 409, "axis-enabled"},
        {WEB_AXIS_HELD, 409, "axis-held"},
        {WEB_NO_CONTROL, 409, "no-control"},
        {WEB_BUSY, 409, "busy"},
        {WEB_TOO_LARGE, 413, "too-large"},
        {WEB_TOO_FAST, 429, "too-fast"},
        {EXIT_OWN_FAILURE, 502, "no-answer"},
    };
    size_t kind = 0;
    while (kind < COUNT_OF(kinds) - 1 && kinds[kind].cause != failure->status)
        kind++;
    json_t *reply = json_pack("{s:o, s:s}", "error", protocol_text(failure->message), "code", kinds[kind].code);
    send_json(connection, kinds[kind].status, reply);
    json_decref(reply);
    return kinds[kind].status;
}

static bool names_us(const Http *http, const char *scheme, const char *text) {
    enum { DEFAULT_PORT = 80 };
    static const char *const names[] = {"127.0.0.1", "localhost"};
    for (size_t i = 0; text && i < COUNT_OF(names); i++) {
        char ours[64];
        (void)snprintf(ours, sizeof ours, "%s%s:%u", scheme, names[i], http->port);
        if (strcasecmp(text, ours) == 0) return true;
        *strrchr(ours, ':') = '\0';
        if (http->port == DEFAULT_PORT && strcasecmp(text, ours) == 0) return true;
    }
    return false;
}

/* Another site's page can reach the loopback too, by its own name or through the browser. */
static bool check_origin(const Http *http, const struct mg_connection *connection, Failure *failure) {
    const char *origin = mg_get_header(connection, "Origin");
    if (names_us(http, "", mg_get_header(connection, "Host")) && (!origin || names_us(http, "http://", origin)))
        return true;
    return FAIL_WITH(failure, WEB_BAD_ORIGIN, "the Host, and the Origin if any, must be 127.0.0.1:%u or localhost:%u",
                     http->port, http->port);
}

static bool check_token(const Http *http, const struct mg_connection *connection, Failure *failure) {
    static const char scheme[] = "Bearer ";
    const char *header = mg_get_header(connection, "Authorization"),
               *query = mg_get_request_info(connection)->query_string;
    char given[SECRET_BYTES] = "";
    if (header && strncasecmp(header, scheme, strlen(scheme)) == 0 &&
        secret_matches(http->token, header + strlen(scheme)))
        return true;
    if (query && mg_get_var(query, strlen(query), "token", given, sizeof given) > 0 &&
        secret_matches(http->token, given))
        return true;
    return FAIL_WITH(failure, WEB_BAD_TOKEN, "the token is missing or wrong; open the address that drive402 printed");
}

static bool check_rate(Http *http, Failure *failure) {
    const uint64_t cost_ns = NS_PER_S / REQUESTS_A_SECOND, now_ns = clock_ns(CLOCK_MONOTONIC);
    pthread_mutex_lock(&http->web.lock);
    if (http->paid_until_ns < now_ns) http->paid_until_ns = now_ns;
    const bool allowed = http->paid_until_ns - now_ns < BURST * cost_ns;
    if (allowed) http->paid_until_ns += cost_ns;
    pthread_mutex_unlock(&http->web.lock);
    return allowed || FAIL_WITH(failure, WEB_TOO_FAST, "at most %d requests a second are served", REQUESTS_A_SECOND);
}

/* Returns what the caller frees. */
static uint8_t *read_body(struct mg_connection *connection, size_t most, size_t *size, Failure *failure) {
    const long long promised = mg_get_request_info(connection)->content_length;
    const size_t room = promised < 0 ? most + 1 : (size_t)promised;
    uint8_t *bytes = promised <= (long long)most ? calloc(room + 1, 1) : NULL;
    for (int got = 0; bytes && *size < room && (got = mg_read(connection, bytes + *size, room - *size)) > 0;)
        *size += (size_t)got;
    if (!bytes || *size > most)
        failure_set(failure, WEB_TOO_LARGE, "this body may have at most %zu bytes", most);
    else if (promised >= 0 && *size < room)
        failure_set(failure, EXIT_USAGE, "the body is shorter than its Content-Length");
    else
        return bytes;
    free(bytes);
    return NULL;
}

/* The parser recurses, and the library's threads have small stacks. */
static bool is_shallow(const uint8_t *text, size_t size) {
    bool quoted = false;
    for (size_t i = 0, depth = 0; i < size; i++) {
        if (text[i] == '"') quoted = !quoted;
        if (quoted && text[i] == '\\') i++;
        if (quoted) continue;
        if ((text[i] == '[' || text[i] == '{') && ++depth > MAX_BODY_DEPTH) return false;
        if ((text[i] == ']' || text[i] == '}') && depth) depth--;
    }
    return true;
}

static bool parse_body(WebCall *call) {
    if (call->size && memchr(call->bytes, 0, call->size))
        return FAIL_USAGE(call->failure, "the body has zero bytes, so it is UTF-16 or no text; save it as UTF-8");
    if (!is_shallow(call->bytes, call->size))
        return FAIL_USAGE(call->failure, "the body's lists and objects may have a depth of at most %d", MAX_BODY_DEPTH);
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    const size_t mark = sizeof byte_order_mark - 1;
    const size_t skipped = call->size >= mark && memcmp(call->bytes, byte_order_mark, mark) == 0 ? mark : 0;
    json_error_t error = {0};
    call->body = call->size ? json_loadb((const char *)call->bytes + skipped, call->size - skipped,
                                         JSON_REJECT_DUPLICATES, &error)
                            : json_object();
    if (!call->body) return FAIL_USAGE(call->failure, "the body is not JSON: %s, in line %d", error.text, error.line);
    return json_is_object(call->body) || FAIL_USAGE(call->failure, "the body must be a JSON object");
}

static int serve_api(Http *http, struct mg_connection *connection, const char *path) {
    const struct mg_request_info *request = mg_get_request_info(connection);
    Failure failure;
    WebCall call = {&http->web, .query = request->query_string, .failure = &failure};
    const Route *route =
        check_token(http, connection, &failure) ? route_find(&call, request->request_method, path) : NULL;
    bool fine = route && ((route->traits & ROUTE_UNCOUNTED) || check_rate(http, &failure));
    const bool takes_file = fine && (route->traits & ROUTE_TAKES_FILE);
    uint8_t *bytes = NULL;
    if (fine && strcmp(route->method, "POST") == 0) {
        call.bytes = bytes =
            read_body(connection, takes_file ? MAX_WEB_FILE_BYTES : MAX_BODY_BYTES, &call.size, &failure);
        fine = bytes != NULL;
    }
    fine = fine && (takes_file || parse_body(&call)) && route_serve(route, &call);
    const int status = !fine ? send_failure(connection, &failure)
                       : call.file
                           ? send_bytes(connection, HTTP_OK, "application/octet-stream", call.file, call.file_bytes)
                           : send_json(connection, HTTP_OK, call.reply);
    json_decref(call.body);
    json_decref(call.reply);
    free(call.file);
    free(bytes);
    return status;
}

/* False if there is no such file. A name has no folder, and so cannot lead out of this one. */
static bool send_from_folder(struct mg_connection *connection, const char *folder, const char *name) {
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = *name == '.' || strchr(name, '/') ? NULL : fopen(path, "rbe");
    if (!file) return false;
    uint8_t *bytes = malloc(MAX_PAGE_FILE_BYTES);
    const size_t size = bytes ? fread(bytes, 1, MAX_PAGE_FILE_BYTES, file) : 0;
    (void)fclose(file);
    send_bytes(connection, HTTP_OK, mg_get_builtin_mime_type(name), bytes, size);
    free(bytes);
    return true;
}

static int serve_page(const Http *http, struct mg_connection *connection, const char *path) {
    const char *method = mg_get_request_info(connection)->request_method;
    const char *name = strcmp(path, "/") == 0 ? "index.html" : path + (*path == '/');
    Failure failure;
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) {
        failure_set(&failure, WEB_BAD_METHOD, "the page's files take only GET");
        return send_failure(connection, &failure);
    }
    if (http->page_folder && send_from_folder(connection, http->page_folder, name)) return HTTP_OK;
    for (const BundledFile *file = bundled_files; !http->page_folder && file->name; file++)
        if (strcmp(file->name, name) == 0)
            return send_bytes(connection, HTTP_OK, mg_get_builtin_mime_type(name), file->bytes, file->size);
    if (*bundle_lack && strcmp(path, "/") == 0) {
        failure_set(&failure, EXIT_OWN_FAILURE, NO_PAGE "\n", bundle_lack);
        return send_bytes(connection, HTTP_UNAVAILABLE, "text/plain", failure.message, strlen(failure.message));
    }
    failure_set(&failure, WEB_NOT_FOUND, "there is no %.100s", path);
    return send_failure(connection, &failure);
}

/* Every request ends here, so the library serves no file and runs no script of its own accord. */
static int serve(struct mg_connection *connection) {
    const struct mg_request_info *request = mg_get_request_info(connection);
    Http *http = request->user_data;
    const char *path = request->local_uri ? request->local_uri : "";
    Failure failure;
    if (!check_origin(http, connection, &failure)) return send_failure(connection, &failure);
    return strncmp(path, API, strlen(API)) == 0 ? serve_api(http, connection, path + strlen(API))
                                                : serve_page(http, connection, path);
}

static int keep_quiet(const struct mg_connection *connection, const char *message) {
    (void)connection;
    (void)message;
    return 1;
}

static const char *page_folder(void) {
    const char *folder = getenv(PAGE_VARIABLE);
    return folder && *folder ? folder : NULL;
}

bool http_open(Http *http, Backend *backend, uint16_t port, Failure *failure) {
    char address[sizeof "127.0.0.1:65535"];
    (void)snprintf(address, sizeof address, "127.0.0.1:%u", port);
    /* clang-format off */
    const char *options[] = {
        "listening_ports", address,
        "num_threads", "32",
        "request_timeout_ms", "5000",
        "enable_keep_alive", "yes",
        "keep_alive_timeout_ms", "5000",
        "tcp_nodelay", "1",
        NULL};
    /* clang-format on */
    const struct mg_callbacks callbacks = {.begin_request = serve, .log_message = keep_quiet};
    *http = (Http){.page_folder = page_folder()};
    json_object_seed(0); /* before there are threads */
    if (!secret_make(http->token, failure) || !web_open(&http->web, backend, failure)) return false;
    mg_init_library(0);
    http->context = mg_start(&callbacks, http, options);
    struct mg_server_port bound = {0};
    if (!http->context || mg_get_server_ports(http->context, 1, &bound) != 1) {
        web_close(&http->web);
        return FAIL(failure, "cannot serve the page on %s: the port is taken or not allowed; --web=0 finds a free one",
                    address);
    }
    http->port = (unsigned)bound.port;
    (void)snprintf(http->url.text, sizeof http->url.text, "http://127.0.0.1:%d/?token=%s", bound.port, http->token);
    return true;
}

void http_warn_of_no_page(void) {
    if (*bundle_lack && !page_folder()) say(NO_PAGE, bundle_lack);
}
