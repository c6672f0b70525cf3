/* What a client sends to the control socket, after a line that chooses the drives. The socket is in the scratch folder.
 */
#include "host/base/parse.h"
#include "host/control/protocol.h"
#include "host/control/server.h"
#include "tests/fuzz/host_bench.h"
#include "tests/fuzz/scratch.h"
#include "tests/fuzz/text_mutator.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MOST_INPUT_BYTES = 2 * MAX_REQUEST_BYTES, MOST_NS = 10 * NS_PER_MS, SLICE_NS = NS_PER_MS };

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    return mutate_text(data, size, room, seed);
}

/* Each whole line is one. A line that is too long is refused, and ends the connection. */
static size_t count_requests(const uint8_t *data, size_t size) {
    size_t count = 0, length = 0;
    for (size_t i = 0; i < size && length < MAX_REQUEST_BYTES; i++) {
        count += data[i] == '\n';
        length = data[i] == '\n' ? 0 : length + 1;
    }
    return count + (length == MAX_REQUEST_BYTES);
}

static size_t check_replies(const char *text, size_t size) {
    size_t count = 0;
    for (const char *end = NULL; (end = memchr(text, '\n', size)); count++) {
        json_t *reply = json_loadb(text, (size_t)(end - text), 0, NULL);
        require_reply(reply);
        json_decref(reply);
        size -= (size_t)(end + 1 - text);
        text = end + 1;
    }
    return count;
}

/* False if a long step had to be cut short. */
static bool serve(Server *server, int client, FILE *replies) {
    const uint64_t end_ns = server->rig->time_ns + MOST_NS;
    for (bool busy = false; server->rig->time_ns <= end_ns;) {
        struct pollfd watch[SERVER_WATCHES];
        if (poll(watch, server_watch(server, watch), 0) == 0 && !busy) return true;
        busy = server_serve(server, watch, SLICE_NS);
        char piece[BUFSIZ];
        for (ssize_t size = 0; (size = recv(client, piece, sizeof piece, MSG_DONTWAIT)) > 0;)
            (void)fwrite(piece, 1, (size_t)size, replies);
    }
    return false;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size > MOST_INPUT_BYTES) return 0;
    HostBench host;
    Server server;
    Failure failure;
    REQUIRE(server_open(&server, host_bench_start(&host, &data, &size), &failure));
    const int client = control_connect_to(server.address.sun_path, &failure);
    REQUIRE(client >= 0 && send(client, data, size, MSG_DONTWAIT) == (ssize_t)size);

    char *text = NULL;
    size_t text_bytes = 0;
    FILE *replies = open_memstream(&text, &text_bytes);
    const bool finished = serve(&server, client, replies);
    REQUIRE(fclose(replies) == 0);
    const size_t answered = check_replies(text, text_bytes);
    REQUIRE(!finished || answered == count_requests(data, size));

    free(text);
    close(client);
    server_close(&server);
    host_bench_free(&host);
    return 0;
}
