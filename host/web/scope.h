/* The routes of the scope, which work through its objects. */
#pragma once

#include "host/web/web.h"

bool serve_scope_command(WebCall *call);
bool serve_scope_record(WebCall *call);
