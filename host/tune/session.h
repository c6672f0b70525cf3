/* A drive's objects by the signals that they are bound to, in the core's units. Every write can be undone. */
#pragma once

#include "drive/dictionary/signal.h"
#include "drive/drive.h"
#include "host/tune/tune.h"

enum { MAX_TUNE_CHANGES = 48 };

typedef struct {
    const Object *object;
    ObjectValue before, after;
} TuneChange;

typedef struct {
    const TuneLink *link;
    const Model *model;
    unsigned axis;
    Failure *failure;
    /* The settings that were read or written also go into this copy, as the firmware would put them. */
    Drive mirror;
    Axis axes[MAX_AXES];
    TuneChange changes[MAX_TUNE_CHANGES];
    size_t change_count;
} TuneSession;

/* The session must not move afterwards. */
void session_open(TuneSession *session, const TuneLink *link, const Model *model, unsigned axis, Failure *failure);
/* NULL if the model has none. */
const Object *session_row(const TuneSession *session, Signal signal, unsigned element);
bool session_read_bits(TuneSession *session, Signal signal, unsigned element, ObjectValue *value);
bool session_read(TuneSession *session, Signal signal, unsigned element, double *value);
/* Reads every object of this signal into the mirror. The model need not have any. */
bool session_fetch(TuneSession *session, Signal signal);
/* What a write of `wanted` would come to, within the object's range and resolution. */
float session_nearest(const TuneSession *session, Signal signal, unsigned element, double wanted);
bool session_write(TuneSession *session, Signal signal, unsigned element, double wanted);
/* For a command, which is not undone. */
bool session_command(TuneSession *session, Signal signal, unsigned value);
/* Puts back everything, or only what a save would not keep. Goes on after a failure, and leaves the first in `failure`.
 */
bool session_undo(TuneSession *session, bool everything, Failure *failure);

static inline const ControlSettings *session_settings(const TuneSession *session) {
    return &session->axes[session->axis].control.settings;
}
