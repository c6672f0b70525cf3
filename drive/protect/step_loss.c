#include "drive/protect/step_loss.h"

#define MEAN_PER_MS 0.05F
/* The reserve that trips at the least and at the greatest sensitivity. */
#define STALLED_RESERVE 0.3F
#define THIRD_LOAD_RESERVE 0.943F
/* Below this the back-EMF is lost in the estimate's leak. */
#define MIN_FIELD_HZ 30.0F

static float least_reserve(const Stepper *stepper) {
    return STALLED_RESERVE + stepper->settings.stall_sensitivity * (THIRD_LOAD_RESERVE - STALLED_RESERVE);
}

static float present_reserve(const Stepper *stepper) {
    if (stepper->held_back) return 0;
    /* Short of voltage the current no longer shows the load, and only a stall is seen: the back-EMF goes. */
    const CoilPair rotor = stepper->coils.rotor, current_a = stepper->coils.current_a;
    if (stepper->coils.voltage_limited) return square_root(rotor.a * rotor.a + rotor.b * rotor.b);
    return quotient(coils_rotor_current_a(&stepper->coils).d,
                    square_root(current_a.a * current_a.a + current_a.b * current_a.b));
}

bool step_loss_watch(StepLoss *watch, const Stepper *stepper) {
    /* A closed loop slows its field to a held rotor, so there the demand's speed counts. */
    const float speed_rps = magnitude(stepper->held_back ? stepper->demand_rps : stepper->indexer.velocity_rps);
    const bool watching = stepper->mode != CONTROL_OFF && stepper->settings.stall_sensitivity > 0 &&
                          speed_rps > stepper->settings.stall_min_rps &&
                          speed_rps * (float)stepper->teeth > MIN_FIELD_HZ;
    watch->reserve =
        watching ? larger(watch->reserve + MEAN_PER_MS * (present_reserve(stepper) - watch->reserve), 1e-6F) : 1;
    return watch->reserve < least_reserve(stepper);
}

static float load_of(float reserve) {
    return square_root(larger(1 - reserve * reserve, 0));
}

Evidence step_loss_evidence(const StepLoss *watch, const Stepper *stepper) {
    return (Evidence){load_of(watch->reserve), load_of(least_reserve(stepper))};
}
