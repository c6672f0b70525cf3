#include "host/web/process.h"

#include "host/web/relay.h"
#include "host/web/virtual.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    bool listens;
    uint16_t port;
    WebUrl url;
    Failure failure;
} Greeting;

typedef union {
    struct cmsghdr header;
    char room[CMSG_SPACE(sizeof(int))];
} Enclosure;

/* Returns the private network's listener, or -1 if there is none. */
static int await_attachment(int channel, struct sockaddr_un *control) {
    Enclosure enclosure;
    struct iovec part = {control, sizeof *control};
    struct msghdr message = {
        .msg_iov = &part, .msg_iovlen = 1, .msg_control = &enclosure, .msg_controllen = sizeof enclosure};
    if (recvmsg(channel, &message, 0) != sizeof *control) _exit(EXIT_SUCCESS);
    int listener = -1;
    const struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    if (header) memcpy(&listener, CMSG_DATA(header), sizeof listener);
    return listener;
}

/* The rig's files, locks and pipes must close when the rig ends. The channel becomes standard input. */
static void leave_rig(int channel) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL); /* one for the whole group is the rig's to act on */
    prctl(PR_SET_NAME, "d402-web");
    dup2(channel, STDIN_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    closefrom(STDERR_FILENO + 1);
}

static _Noreturn void serve(const Rig *rig, uint16_t port) {
    VirtualBackend backend;
    Http http;
    Greeting greeting = {0};
    virtual_backend_init(&backend, &rig->setup);
    greeting.listens = http_open(&http, &backend.backend, port, &greeting.failure);
    greeting.port = (uint16_t)http.port;
    greeting.url = http.url;
    (void)send(STDIN_FILENO, &greeting, sizeof greeting, MSG_NOSIGNAL);
    if (!greeting.listens) _exit(EXIT_OWN_FAILURE);
    web_take_turn(&http.web);
    const int listener = await_attachment(STDIN_FILENO, &backend.address);
    web_end_turn(&http.web);
    (void)send(STDIN_FILENO, "", 1, MSG_NOSIGNAL);
    if (listener >= 0) relay_run(listener, greeting.port);
    for (;;)
        pause();
}

bool web_process_start(WebProcess *process, const Rig *rig, uint16_t port, Failure *failure) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return FAIL_ERRNO(failure, "cannot make a socket");
    const pid_t parent = getpid(), pid = fork();
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != parent) _exit(EXIT_SUCCESS);
        leave_rig(ends[1]);
        serve(rig, port);
    }
    if (pid < 0) failure_set_errno(failure, "cannot start a process");
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return false;
    }
    *process = (WebProcess){pid, ends[0]};
    Greeting greeting = {0};
    if (recv(process->channel, &greeting, sizeof greeting, 0) != sizeof greeting)
        return FAIL(failure, "the web server ended as it started");
    process->port = greeting.port;
    process->url = greeting.url;
    if (!greeting.listens) *failure = greeting.failure;
    return greeting.listens;
}

static bool send_attachment(const WebProcess *process, const struct sockaddr_un *control, int listener) {
    Enclosure enclosure = {.header = {CMSG_LEN(sizeof listener), SOL_SOCKET, SCM_RIGHTS}};
    struct iovec part = {(void *)control, sizeof *control};
    struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
    if (listener >= 0) {
        message.msg_control = &enclosure;
        message.msg_controllen = sizeof enclosure;
        memcpy(CMSG_DATA(CMSG_FIRSTHDR(&message)), &listener, sizeof listener);
    }
    char ready = 0;
    return sendmsg(process->channel, &message, MSG_NOSIGNAL) > 0 && recv(process->channel, &ready, 1, 0) == 1;
}

bool web_process_attach(WebProcess *process, const struct sockaddr_un *control, bool is_private, Failure *failure) {
    if ((process->pid ? setenv(URL_VARIABLE, process->url.text, 1) : unsetenv(URL_VARIABLE)) != 0)
        return FAIL_ERRNO(failure, "cannot set the command's variables");
    if (!process->pid) return true;
    const int listener = is_private ? relay_listen(process->port) : -1;
    if (is_private && listener < 0)
        return FAIL_ERRNO(failure, "cannot open port %u in the private network", process->port);
    const bool attached =
        send_attachment(process, control, listener) || FAIL(failure, "the web server ended as it started");
    if (listener >= 0) close(listener);
    if (attached) http_warn_of_no_page();
    return attached;
}

void web_process_stop(WebProcess *process) {
    if (!process->pid) return;
    int status = 0;
    kill(process->pid, SIGKILL); /* it has nothing to keep */
    waitpid(process->pid, &status, 0);
    if (process->port && !(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)) say("the web server had crashed");
    close(process->channel);
    *process = (WebProcess){0};
}
