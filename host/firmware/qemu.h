/* One run of QEMU, from a reset to the next, and the frames on its UART. */
#pragma once

#include "firmware/mps2/protocol.h"
#include "host/base/failure.h"

#include <sys/types.h>

#define QEMU_VARIABLE "DRIVE402_QEMU"

enum { QEMU_PATIENCE_S = 30 };

/* Starts zeroed. */
typedef struct {
    pid_t pid; /* 0 while it is not running, and the files are then closed */
    int link, messages;
    bool timed_out;
    char last_words[256]; /* the last line of its standard error, once it has stopped */
    uint8_t received[4096];
    size_t received_start, received_end;
} Qemu;

/* A file that QEMU can be given. -1 if it cannot be made. */
int qemu_memory_file(const uint8_t *data, size_t size, Failure *failure);

/* `flash` holds MPS2_FLASH_BYTES. The kernel kills QEMU if the calling thread ends. */
bool qemu_start(Qemu *qemu, int elf, int flash, Failure *failure);
/* Does nothing if it is not running. */
void qemu_stop(Qemu *qemu);

/* A failure shows at the next qemu_receive. */
void qemu_send(const Qemu *qemu, LinkKind kind, const void *data, size_t size);
/* False if QEMU has ended, or has been silent for QEMU_PATIENCE_S. */
bool qemu_receive(Qemu *qemu, LinkFrame *frame);
