#include "host/control/server.h"

#include "host/control/requests.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* A client is reading a reply, waiting for its step, or else free to ask. */
struct Client {
    int socket;
    uint64_t last_turn;
    char *reply;
    size_t reply_bytes, sent_bytes;
    bool hang_up_after_reply;
    uint64_t step_left_ns;
    PageSession page;
    size_t received_bytes;
    char received[MAX_REQUEST_BYTES];
};

bool server_open(Server *server, Rig *rig, Failure *failure) {
    *server = (Server){.rig = rig};
    server->listener = control_listen(&server->address, failure);
    return server->listener >= 0;
}

static void drop_client(Server *server, size_t index) {
    Client *client = server->clients[index];
    page_session_end(server->rig, &client->page);
    close(client->socket);
    free(client->reply);
    free(client);
    server->clients[index] = server->clients[--server->client_count];
}

void server_close(Server *server) {
    unlink(server->address.sun_path);
    close(server->listener);
    while (server->client_count)
        drop_client(server, 0);
}

size_t server_watch(const Server *server, struct pollfd *watch) {
    watch[0] = (struct pollfd){server->listener, POLLIN};
    for (size_t i = 0; i < server->client_count; i++) {
        const Client *client = server->clients[i];
        watch[1 + i] = (struct pollfd){client->socket, client->reply ? POLLOUT : client->step_left_ns ? 0 : POLLIN};
    }
    return 1 + server->client_count;
}

/* Silent clients cannot lock others out: the one that has been idle longest makes room. */
static void make_room(Server *server) {
    size_t idlest = 0;
    for (size_t i = 1; i < server->client_count; i++)
        if (server->clients[i]->last_turn < server->clients[idlest]->last_turn) idlest = i;
    drop_client(server, idlest);
}

static void accept_client(Server *server) {
    const int socket = accept4(server->listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (server->client_count && (socket < 0 ? errno == EMFILE : server->client_count == MAX_CLIENTS)) make_room(server);
    if (socket < 0) return;
    Client *client = calloc(1, sizeof *client);
    if (!client) {
        close(socket);
        return;
    }
    client->socket = socket;
    client->last_turn = server->turn;
    server->clients[server->client_count++] = client;
}

/* Like the others below, false if the client is to be dropped. */
static bool send_reply(Client *client) {
    const ssize_t sent = send(client->socket, client->reply + client->sent_bytes,
                              client->reply_bytes - client->sent_bytes, MSG_NOSIGNAL);
    if (sent < 0) return errno == EAGAIN;
    client->sent_bytes += (size_t)sent;
    if (client->sent_bytes < client->reply_bytes) return true;
    free(client->reply);
    client->reply = NULL;
    return !client->hang_up_after_reply;
}

static bool begin_reply(Client *client, json_t *reply) {
    client->reply = json_dumps(reply, PROTOCOL_JSON_FORMAT | JSON_COMPACT);
    json_decref(reply);
    if (!client->reply) return false;
    client->reply_bytes = strlen(client->reply) + 1;
    client->reply[client->reply_bytes - 1] = '\n';
    client->sent_bytes = 0;
    return send_reply(client);
}

static const char *end_of_request(const Client *client) {
    return memchr(client->received, '\n', client->received_bytes);
}

static bool take_request(Server *server, Client *client) {
    if (!end_of_request(client)) {
        const ssize_t size = recv(client->socket, client->received + client->received_bytes,
                                  sizeof client->received - client->received_bytes, 0);
        if (size <= 0) return size < 0 && errno == EAGAIN;
        client->received_bytes += (size_t)size;
    }
    const char *end = end_of_request(client);
    if (!end) {
        if (client->received_bytes < sizeof client->received) return true;
        Failure failure;
        failure_set(&failure, EXIT_USAGE, "a request may have at most %d bytes", MAX_REQUEST_BYTES);
        client->hang_up_after_reply = true;
        return begin_reply(client, request_refusal(&failure));
    }
    const size_t length = (size_t)(end - client->received) + 1;
    json_t *reply = request_serve_session(server->rig, &client->page, client->received, length, &client->step_left_ns);
    client->received_bytes -= length;
    memmove(client->received, client->received + length, client->received_bytes);
    return client->step_left_ns || begin_reply(client, reply);
}

static bool continue_step(Rig *rig, Client *client, uint64_t slice_ns) {
    const uint64_t step_ns = client->step_left_ns < slice_ns ? client->step_left_ns : slice_ns;
    rig_step(rig, step_ns);
    client->step_left_ns -= step_ns;
    return client->step_left_ns || begin_reply(client, request_step_done(rig));
}

static bool has_work(const Client *client) {
    return !client->reply && (client->step_left_ns || end_of_request(client));
}

static bool serve_client(Server *server, Client *client, short events, uint64_t slice_ns) {
    if (!events && !has_work(client)) return true;
    client->last_turn = server->turn;
    if (client->reply) return send_reply(client);
    /* A client that goes away, as by Ctrl-C, ends its step. */
    if (client->step_left_ns) return !events && continue_step(server->rig, client, slice_ns);
    return take_request(server, client);
}

bool server_serve(Server *server, const struct pollfd *watch, uint64_t slice_ns) {
    bool busy = false;
    server->turn++;
    /* Backwards, because dropping a client moves the last one into its place. */
    for (size_t i = server->client_count; i-- > 0;) {
        if (serve_client(server, server->clients[i], watch[1 + i].revents, slice_ns))
            busy |= has_work(server->clients[i]);
        else
            drop_client(server, i);
    }
    if (watch[0].revents) accept_client(server);
    return busy;
}
