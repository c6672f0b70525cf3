#include "drive/protect/open_phase.h"

#include "drive/control/bounds.h"

enum { WINDOW_MS = 16, BAD_WINDOWS = 2 };

/* Of the expected current. */
#define OPEN_BELOW 0.3F
/* From this electrical frequency one look a millisecond cannot follow the rotor, and the phases are taken to carry the
 * same. It must be above the speed that a squealing rotor reaches on the spot, where one phase may be idle. */
#define TURNING_HZ 400.0F
/* Back-EMF above this share of the available voltage can keep a healthy motor's current from its command. */
#define STARVING_BACK_EMF 0.5F

static float commanded_a2(const Foc *foc) {
    return foc->command_a * foc->command_a + foc->command_d_a * foc->command_d_a;
}

/* The squared amplitude that a healthy motor would reach at the least. */
static float expected_amplitude_a2(const Control *control, const float phase_a2[3]) {
    const Foc *foc = &control->foc;
    const float back_emf_v = foc_back_emf_v(foc);
    /* Short of voltage, the command says nothing, but the phases can still be compared with each other. */
    if (control->feedback.voltage_limited && magnitude(back_emf_v) > STARVING_BACK_EMF * foc->voltage_limit_v)
        return (phase_a2[0] + phase_a2[1] + phase_a2[2]) * (2.0F / 3);

    /* A feeble current loop, or a low link, gives no more than its voltage can drive through the winding. */
    const Dq driving_v = {foc->voltage_v.d, foc->voltage_v.q - back_emf_v};
    const float resistance_ohm = control->settings.motor.resistance_ohm;
    const float reactance_ohm = foc->reactance_ohm_per_rps * foc->speed_rps;
    return smaller(commanded_a2(foc), quotient(driving_v.d * driving_v.d + driving_v.q * driving_v.q,
                                               resistance_ohm * resistance_ohm + reactance_ohm * reactance_ohm));
}

/* A phase's mean squared current over the squared amplitude. At rest it may rightly be 0. */
static float share_of_phase(const Foc *foc, unsigned phase) {
    if (magnitude(foc->speed_rps) * (float)foc->pole_pairs > TURNING_HZ) return 0.5F;
    const Angle third = UINT32_MAX / 3;
    const Phasor rotor = phasor_at(foc->angle - phase * third);
    const float current_a = foc->command_d_a * rotor.cosine - foc->command_a * rotor.sine;
    return quotient(current_a * current_a, commanded_a2(foc));
}

/* A coil should carry its share of the command, or of what the voltage that is left over can drive through it. */
static void expect_of_coils(OpenPhase *watch, const Stepper *stepper, const float phase_a2[3]) {
    const Coils *coils = &stepper->coils;
    const float field_hz = magnitude(stepper->indexer.velocity_rps) * (float)stepper->teeth;
    const float voltage_v =
        square_root(coils->voltage_v.d * coils->voltage_v.d + coils->voltage_v.q * coils->voltage_v.q);
    const float spare_v = voltage_v - TWO_PI * field_hz * coils->magnet_wb;
    const float impedance_ohm = coils->resistance_ohm + TWO_PI * field_hz * coils->inductance_h;
    const float amplitude_a = smaller(coils->command_a, quotient(spare_v, impedance_ohm));
    if (field_hz > TURNING_HZ) {
        /* Nor should either carry much less than the other. */
        const float each_a2 = 0.5F * larger(amplitude_a * amplitude_a, phase_a2[0] + phase_a2[1]);
        watch->expected_a2[0] += each_a2;
        watch->expected_a2[1] += each_a2;
        return;
    }
    watch->expected_a2[0] += amplitude_a * amplitude_a * coils->field.cosine * coils->field.cosine;
    watch->expected_a2[1] += amplitude_a * amplitude_a * coils->field.sine * coils->field.sine;
}

static void expect_of_phases(OpenPhase *watch, const Control *control, const float phase_a2[3]) {
    const float amplitude_a2 = expected_amplitude_a2(control, phase_a2);
    for (unsigned phase = 0; phase < 3; phase++)
        watch->expected_a2[phase] += amplitude_a2 * share_of_phase(&control->foc, phase);
}

static void judge_window(OpenPhase *watch, float floor_arms) {
    bool bad = false;
    for (unsigned phase = 0; phase < 3; phase++) {
        const float measured_arms = square_root(watch->measured_a2[phase] / WINDOW_MS);
        const float expected_arms = square_root(watch->expected_a2[phase] / WINDOW_MS);
        if (expected_arms > floor_arms && measured_arms < OPEN_BELOW * expected_arms) {
            watch->evidence = (Evidence){measured_arms, OPEN_BELOW * expected_arms};
            bad = true;
        }
        watch->measured_a2[phase] = watch->expected_a2[phase] = 0;
    }
    watch->window_ms = 0;
    watch->bad_windows = bad ? watch->bad_windows + 1 : 0;
}

bool open_phase_watch(OpenPhase *watch, const Control *control, const float phase_a2[3], float floor_arms,
                      bool bridge_switching) {
    if (!bridge_switching) {
        *watch = (OpenPhase){.evidence = watch->evidence};
        return false;
    }
    if (watch->bad_windows >= BAD_WINDOWS) return true;

    for (unsigned phase = 0; phase < 3; phase++)
        watch->measured_a2[phase] += phase_a2[phase];
    if (control->settings.motor.kind == MOTOR_STEPPER)
        expect_of_coils(watch, &control->stepper, phase_a2);
    else
        expect_of_phases(watch, control, phase_a2);
    if (++watch->window_ms == WINDOW_MS) judge_window(watch, floor_arms);
    return watch->bad_windows >= BAD_WINDOWS;
}
