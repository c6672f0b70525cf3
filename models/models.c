#include "models/models.h"

#include <stddef.h>

const Model *const built_in_models[] = {&model_cd300e,    &model_zmtc_ef1200,  &model_id256, &model_um244e,
                                        &model_zlac8015d, &model_zlac8015d_v4, &model_servo, NULL};
