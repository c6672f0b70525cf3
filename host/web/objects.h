/* The routes that read and write a drive's objects. */
#pragma once

#include "host/web/web.h"

bool serve_read(WebCall *call);
bool serve_write(WebCall *call);
bool serve_save(WebCall *call);
bool serve_factory_reset(WebCall *call);
bool serve_restart(WebCall *call);

/* These two return false after adding the reason to `refused`. */
bool find_object(const Model *model, const char *address, const Object **object, json_t *refused);
bool prepare_write(const Model *model, const Object *object, const json_t *value, Access *access, json_t *refused);
void add_refusal(json_t *refused, const Model *model, const Object *object, Abort abort);
/* Zeroed, for the caller to free. NULL if there are too many. */
Access *make_accesses(size_t count, Failure *failure);
