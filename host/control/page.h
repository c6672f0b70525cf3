/* The requests of the web server. They are not for users, but captures keep those that change a drive. Drives and axes
 * count from 0, and an object is index << 8 | sub-index.
 *
 *     {"page": "access", "drive": 0, "accesses": [[6308096], [6307840, "0F00"]]}
 *     {"result": ["5002", 101253169]}           the bytes, or an abort code; nothing follows a refused write */
#pragma once

#include "drive/dictionary/signal.h"
#include "host/base/failure.h"
#include "host/control/protocol.h"
#include "host/control/truth.h"

enum { PAGE_MAX_HOLDS = 64, PAGE_MAX_ACCESSES = 272, PAGE_OBJECT_BYTES = 256, PAGE_PIECE_BYTES = 4096 };

typedef enum { PAGE_OPEN_READ, PAGE_OPEN_WRITE, PAGE_READ, PAGE_WRITE, PAGE_FINISH, PAGE_ABANDON } PageFileStep;

/* What lasts as long as a connection. Starts zeroed. */
typedef struct {
    struct {
        unsigned drive, axis;
    } holds[PAGE_MAX_HOLDS];
    size_t hold_count;
    Truth *truth;
} PageSession;

typedef struct {
    Signal signal;
    uint32_t value;
} PageWrite;

/* What ends a page's control of an axis, as far as the model has these objects. The last has SIGNAL_NONE. */
extern const PageWrite page_release_writes[];

/* Returns the result, or NULL. With no `session`, as in a replay, nothing is held or followed. */
json_t *page_serve(Rig *rig, PageSession *session, const json_t *message, Failure *failure);
/* True for a page's request that leaves the drives as they are, which a capture can do without. */
bool page_only_looks(const json_t *request);
/* Stops the axes that it holds. */
void page_session_end(Rig *rig, PageSession *session);

/* The first visible row with this meaning; NULL if there is none. */
const Object *page_row(const Model *model, Signal signal, unsigned axis, unsigned element);
/* The axis whose controlword commands this one: two wheels may share the first's. */
unsigned page_commanding_axis(const Model *model, unsigned axis);
