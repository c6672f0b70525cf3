#include "models/models.h"

#include <stddef.h>

const Model *const built_in_models[] = {&model_cd300e, &model_servo, NULL};
