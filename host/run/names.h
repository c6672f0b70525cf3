/* From what users type to models, objects, values and plant keys. Every refusal is bad usage, and says what would do.
 */
#pragma once

#include "host/base/failure.h"
#include "sim/plant/keys.h"

const Model *name_model(const char *text, Failure *failure);
typedef enum { ON_DEFAULT_BUS, ON_ETHERCAT, ON_CANOPEN } BusChoice;

bool name_bus(const char *text, BusChoice *bus, Failure *failure);
/* A model that has only one bus stays on that. */
const Model *model_on_bus(const Model *model, BusChoice bus);
bool model_is_on(const Model *model, BusChoice bus);

const Object *name_object(const Model *model, const char *text, Failure *failure);
/* For an object that is not a string. Checks only that the value fits the type. */
bool name_value(const Model *model, const Object *object, const char *text, ObjectValue *value, Failure *failure);
/* Says why an object refused to be read or written. Returns false. */
bool name_refusal(const Model *model, const Object *object, Abort abort, Failure *failure);

const PlantKey *name_plant_key(const Plant *plant, const char *text, Failure *failure);
/* Applies each KEY=VALUE, or none of them if one is bad. */
bool set_plant_keys(Plant *plant, const char *const *settings, size_t count, Failure *failure);
