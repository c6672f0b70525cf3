/* The built-in models. */
#pragma once

#include "drive/model.h"

extern const Model model_cd300e, model_zmtc_ef1200, model_id256, model_um244e, model_zlac8015d, model_zlac8015d_v4,
    model_servo;

/* Ends with NULL. */
extern const Model *const built_in_models[];
