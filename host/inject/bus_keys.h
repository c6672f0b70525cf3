/* The keys of `drive402 bus`. docs/injection.md lists them. */
#pragma once

#include "host/base/failure.h"
#include "sim/rig/rig.h"

#include <jansson.h>

/* Applies each KEY=VALUE to a started rig, or none of them if one is bad. */
bool bus_keys_set(Rig *rig, const char *const *settings, size_t count, Failure *failure);
/* Every key, with null for those that are clear. The caller releases it. */
json_t *bus_keys_view(const Rig *rig);
