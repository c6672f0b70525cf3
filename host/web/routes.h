/* Which route serves which path under /api/. */
#pragma once

#include "host/web/web.h"

typedef enum { ROUTE_TAKES_FILE = 1 << 0, ROUTE_UNCOUNTED = 1 << 1, ROUTE_VIRTUAL = 1 << 2 } RouteTrait;

typedef struct {
    const char *method;
    const char *path; /* drives/ and axes/ are followed by a number, which this leaves out */
    bool (*serve)(WebCall *call);
    unsigned traits;
} Route;

/* `path` is what follows /api/. Fills in the call's drive, axis and model. */
const Route *route_find(WebCall *call, const char *method, const char *path);
bool route_serve(const Route *route, WebCall *call);
