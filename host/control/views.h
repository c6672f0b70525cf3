/* A running rig as JSON. docs/command-line.md lists the keys. The caller releases what these return. */
#pragma once

#include "host/control/protocol.h"
#include "sim/rig/rig.h"

json_t *view_time(const Rig *rig);
json_t *view_status(Rig *rig);
/* `index` counts from 0. */
json_t *view_axis(AxisStatus axis, unsigned index);
/* With no more digits than the float holds. */
json_t *view_float(float value);
json_t *view_plant(const Plant *plant);
/* `data` is what dictionary_read gave, followed by eight zero bytes. A number that JSON cannot hold becomes a string.
 */
json_t *view_value(const Object *object, const uint8_t *data);
