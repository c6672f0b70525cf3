/* What each request does to a running rig. The caller releases the replies. */
#pragma once

#include "host/base/failure.h"
#include "host/control/page.h"
#include "sim/rig/rig.h"

/* Returns the reply; or, for a step, NULL and its length, which the caller runs before request_step_done. */
json_t *request_serve(Rig *rig, const char *line, size_t length, uint64_t *step_ns);
/* The same for a client that stays, and so may hold axes. */
json_t *request_serve_session(Rig *rig, PageSession *session, const char *line, size_t length, uint64_t *step_ns);
json_t *request_step_done(const Rig *rig);
json_t *request_refusal(const Failure *failure);

/* The same from a command's words, with no reply. In a rehearsal `set` only checks its value. */
bool request_perform(Rig *rig, const char *const *words, size_t count, bool rehearsal, Failure *failure);
/* False for a command that only looks or moves time on, and for a word that is no command. */
bool request_can_change_rig(const char *name);
