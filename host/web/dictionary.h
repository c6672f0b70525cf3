/* A model as `export json` gives it, with what the page needs to find objects by their meaning. */
#pragma once

#include "host/web/web.h"

bool serve_dictionary(WebCall *call);
