/* The web server of `drive402 run`, in a process of its own, so that nothing that a browser does can delay the bus. */
#pragma once

#include "host/web/http.h"

#include <sys/types.h>
#include <sys/un.h>

/* All zero for none. */
typedef struct {
    pid_t pid;
    int channel;
    uint16_t port;
    WebUrl url;
} WebProcess;

/* Call it in this machine's network, before entering a private one. */
bool web_process_start(WebProcess *process, const Rig *rig, uint16_t port, Failure *failure);
/* Once the control socket is there: opens the port in the private network too, and sets or clears URL_VARIABLE. */
bool web_process_attach(WebProcess *process, const struct sockaddr_un *control, bool is_private, Failure *failure);
void web_process_stop(WebProcess *process);
