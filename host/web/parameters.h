/* A drive's saved settings as one versioned JSON document. */
#pragma once

#include "host/web/web.h"

bool serve_export(WebCall *call);
bool serve_import(WebCall *call);
