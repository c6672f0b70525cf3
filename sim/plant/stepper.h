/* What sets a hybrid stepper apart. Its windings obey pmsm.h, with coil A on alpha, coil B on beta and a pole pair for
 * each tooth; but each coil has an H-bridge of its own, and the teeth pull even without current. */
#pragma once

#include "sim/plant/pmsm.h"

enum { FULL_STEPS_PER_TOOTH = 4 };

static inline SpaceVector h_bridges_modulation(const float duty[2]) {
    return (SpaceVector){2 * plant_bounded(duty[0], 0, 1) - 1, 2 * plant_bounded(duty[1], 0, 1) - 1};
}

/* As inverter_freewheel, for each coil by itself. */
static inline bool h_bridges_freewheel(SpaceVector stopping, SpaceVector *modulation) {
    *modulation = (SpaceVector){plant_bounded(stopping.alpha, -1, 1), plant_bounded(stopping.beta, -1, 1)};
    return modulation->alpha != stopping.alpha || modulation->beta != stopping.beta;
}

/* -sin(4 x) of the electrical angle: it pulls to the nearest full step. */
static inline float stepper_detent_share(const Pmsm *motor) {
    const float cosine = motor->d_axis.alpha, sine = motor->d_axis.beta;
    return 4 * sine * cosine * (sine * sine - cosine * cosine);
}

/* Counts the times that the field has lapped the rotor, which is when it passes straight against the magnet. */
typedef struct {
    int64_t teeth; /* positive when the rotor has fallen behind a field that turns forward */
    float last_q;  /* 0 unless the field was against the magnet */
} Slip;

/* The field is the current. But near the speed at which the back-EMF matches the link, a current against the magnet is
 * healthy, and there it is the voltage. */
static inline void slip_watch(Slip *slip, const Pmsm *motor, float speed_rps, SpaceVector modulation, float link_v) {
    const float fast_share = 0.8F, faintest = 0.01F;
    const bool fast = 2 * PLANT_PI * __builtin_fabsf(speed_rps) * motor->torque_nm_per_a > fast_share * link_v;
    const SpaceVector field = fast ? modulation : motor->current_a, rotor = motor->d_axis;
    const bool against = field.alpha * rotor.alpha + field.beta * rotor.beta < -faintest;
    const float q = against ? field.beta * rotor.alpha - field.alpha * rotor.beta : 0;
    if (slip->last_q > 0 && q < 0) slip->teeth++;
    if (slip->last_q < 0 && q > 0) slip->teeth--;
    slip->last_q = q;
}
