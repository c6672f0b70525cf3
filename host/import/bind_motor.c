/* The power stage and the loops for a stepper or a hub motor, in place of the servo's. */
#include "drive/base/bytes.h"
#include "drive/control/presets.h"
#include "host/import/binder.h"
#include "models/models.h"

#include <string.h>
#include <strings.h>

enum { STEPPER_ENCODER_COUNTS = 4000 };

static const ControlSettings stepper = {NEMA23_CONTROL,
                                        .encoder_counts = STEPPER_ENCODER_COUNTS,
                                        .incremental_encoder = true,
                                        .stepper.loop = STEPPER_CLOSED_LOOP,
                                        .stepper.fine_microsteps = true,
                                        .stepper.run_current_a = 3,
                                        .stepper.standstill_current_a = 3};
static const ControlSettings hub = {HUB_CONTROL};

/* A built-in model that comes with the chosen motor; NULL for a servo motor. */
static const Model *lender(const Binder *binder) {
    const char *motor = binder->options->motor;
    if (!motor || !binder->by_the_book || (strcasecmp(motor, NEMA23_MOTOR) != 0 && strcasecmp(motor, HUB_MOTOR) != 0))
        return NULL;
    for (const Model *const *model = built_in_models; *model; model++)
        if (strcasecmp((*model)->kit.motor, motor) == 0) return *model;
    return NULL;
}

bool suits_motor(const Binder *binder, const Object *pattern) {
    static const uint16_t servos_own[] = {SIGNAL_RATED_CURRENT, SIGNAL_CURRENT_LIMIT, SIGNAL_ENCODER_COUNTS};
    static const uint16_t terminals[] = {SIGNAL_INPUT_FUNCTION, SIGNAL_INPUT_FILTER, SIGNAL_OUTPUT_FUNCTION};
    if (!lender(binder)) return true;
    if (pattern->index >= FIRST_VENDOR_INDEX && pattern->index < FIRST_PROFILE_INDEX)
        return is_among(pattern->signal, terminals, COUNT_OF(terminals));
    return !is_among(pattern->signal, servos_own, COUNT_OF(servos_own));
}

void bind_motor(const Binder *binder, Model *model) {
    const Model *other = lender(binder);
    if (!other) return;
    const Kit own = model->kit;
    model->ratings = other->ratings;
    model->control = strcmp(other->kit.motor, HUB_MOTOR) == 0 ? &hub : &stepper;
    model->kit = other->kit;
    model->kit.encoder_counts = model->control->encoder_counts;
    model->kit.input_count = own.input_count;
    model->kit.output_count = own.output_count;
    memcpy(model->kit.input_wiring, own.input_wiring, sizeof own.input_wiring);
}
