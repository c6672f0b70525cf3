/* How the web server reaches drives: virtual ones through the control socket, or boards on a serial line. Drives and
 * axes count from 0. A failure with EXIT_USAGE is a refusal, and any other means that no answer came. */
#pragma once

#include "host/control/page.h"

/* One read or write of an object. */
typedef struct {
    const Object *object;
    bool writing;
    bool strictly_after; /* those before it; otherwise neighbouring reads may be made in any order */
    Abort abort;
    size_t size;
    uint8_t data[PAGE_OBJECT_BYTES + sizeof(uint64_t)]; /* little-endian, and zero beyond `size` */
} Access;

typedef struct {
    double units_per_rev;
    bool master, enabled;
} AxisFacts;

typedef struct {
    unsigned drive;
    FileHandle handle;
    uint32_t size, offset; /* of the file, and of the piece */
    size_t piece_bytes;    /* the piece, or the name to open */
    uint8_t piece[PAGE_PIECE_BYTES];
} Transfer;

typedef struct Backend Backend;

/* The server makes one call at a time, apart from `command` and `wait`. */
struct Backend {
    const char *name;
    const Model *const *models;
    size_t drive_count;
    size_t accesses_a_call, piece_bytes; /* so that no call keeps a stop waiting for long */

    json_t *(*status)(Backend *self, Failure *failure);
    json_t *(*events)(Backend *self, uint64_t since, Failure *failure);
    /* In order. Nothing follows a refused write. */
    bool (*access)(Backend *self, unsigned drive, Access *accesses, size_t count, Failure *failure);
    bool (*act)(Backend *self, unsigned drive, ModbusAction action, Abort *abort, Failure *failure);
    bool (*file)(Backend *self, PageFileStep step, Transfer *transfer, Failure *failure);
    bool (*facts)(Backend *self, unsigned drive, unsigned axis, AxisFacts *facts, Failure *failure);
    /* Sees to it that the axis stops if this process dies. Repeated while a lease lasts. */
    bool (*hold)(Backend *self, unsigned drive, unsigned axis, Failure *failure);
    bool (*release)(Backend *self, unsigned drive, unsigned axis, Failure *failure);
    /* Lets this much of the drives' time pass. */
    bool (*wait)(Backend *self, double seconds, Failure *failure);

    /* NULL unless the drives are virtual. `command` is one of the command line's, and takes the reference to `words`.
     */
    json_t *(*command)(Backend *self, const char *name, json_t *words, Failure *failure);
    bool (*follow)(Backend *self, unsigned drive, unsigned axis, json_t *keys, Failure *failure);
    json_t *(*truth)(Backend *self, unsigned drive, unsigned axis, uint32_t from, uint32_t count, Failure *failure);
};

void backend_sleep(double seconds);
