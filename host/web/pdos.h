/* The route that shows a drive's PDOs as they are mapped now, with their values. */
#pragma once

#include "host/web/web.h"

bool serve_pdos(WebCall *call);
