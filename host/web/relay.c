#include "host/web/relay.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MAX_PAIRS = 64, PATIENCE_S = 5, BUFFER_BYTES = 16384, PAUSE_US = 10000 };

typedef struct {
    int ends[2]; /* the client, and the server */
    uint16_t port;
    sem_t *room;
} Pair;

static struct sockaddr_in loopback(uint16_t port) {
    return (struct sockaddr_in){AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
}

int relay_listen(uint16_t port) {
    const struct sockaddr_in address = loopback(port);
    const int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0) return -1;
    if (bind(listener, (const struct sockaddr *)&address, sizeof address) == 0 && listen(listener, SOMAXCONN) == 0)
        return listener;
    close(listener);
    return -1;
}

/* Until the server hangs up, as it does on silence, or a send fails or stalls. */
static void pass_bytes(const int ends[2]) {
    struct pollfd watch[2] = {{ends[0], POLLIN}, {ends[1], POLLIN}};
    char buffer[BUFFER_BYTES];
    while (poll(watch, 2, -1) > 0) {
        const int from = watch[1].revents ? 1 : 0;
        const ssize_t size = recv(ends[from], buffer, sizeof buffer, 0);
        if (size > 0 ? send(ends[!from], buffer, (size_t)size, MSG_NOSIGNAL) != size : from == 1) return;
        if (size > 0) continue;
        shutdown(ends[1], SHUT_WR);
        watch[0].fd = -1;
    }
}

static void end_pair(Pair *pair) {
    for (int i = 0; i < 2; i++)
        if (pair->ends[i] >= 0) close(pair->ends[i]);
    sem_post(pair->room);
}

static void *serve_pair(void *context) {
    Pair *pair = context;
    const struct sockaddr_in address = loopback(pair->port);
    pair->ends[1] = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    for (int i = 0; pair->ends[1] >= 0 && i < 2; i++) {
        setsockopt(pair->ends[i], IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        setsockopt(pair->ends[i], SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){PATIENCE_S}, sizeof(struct timeval));
    }
    if (pair->ends[1] >= 0 && connect(pair->ends[1], (const struct sockaddr *)&address, sizeof address) == 0)
        pass_bytes(pair->ends);
    end_pair(pair);
    free(pair);
    return NULL;
}

static bool start_pair(const Pair *plan) {
    pthread_t thread;
    Pair *pair = malloc(sizeof *pair);
    if (pair) *pair = *plan;
    if (pair && pthread_create(&thread, NULL, serve_pair, pair) == 0) return pthread_detach(thread) == 0;
    free(pair);
    return false;
}

_Noreturn void relay_run(int listener, uint16_t port) {
    sem_t room;
    sem_init(&room, 0, MAX_PAIRS);
    for (;;) {
        if (sem_wait(&room) != 0) continue;
        Pair pair = {{accept4(listener, NULL, NULL, SOCK_CLOEXEC), -1}, port, &room};
        if (pair.ends[0] >= 0 && start_pair(&pair)) continue;
        end_pair(&pair);
        usleep(PAUSE_US);
    }
}
