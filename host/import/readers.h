/* One reader for each format. Both may change the source's text. */
#pragma once

#include "host/import/description.h"

/* `device` is ImportOptions.device. */
bool esi_read(Description *description, Source *source, const char *device, Failure *failure);
/* A DCF too. */
bool eds_read(Description *description, Source *source, Failure *failure);
