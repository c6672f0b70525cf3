#include "host/tune/rehearsal.h"

#include <math.h>

/* Tighter than the 1 % that counts, since the model is not the machine. */
#define SETTLED 0.007F
enum { SUBSTEPS = 2 };
#define SUBSTEP_S (TICK_S / SUBSTEPS)

/* Of the acceleration, near the resonance. */
static double peak_rps2_per_a(const Machine *machine, const Grid *grid) {
    double peak = 0;
    for (int n = GRID_BELOW; n < GRID_POINTS; n++) {
        const double gain = cabs(grid->plant[n] / machine->current_loop.values[(n - GRID_BELOW) / GRID_PER_POINT]);
        if (fabs(grid->hz[n] / machine->resonance_hz - 1) < 0.1) peak = fmax(peak, 2 * M_PI * grid->hz[n] * gain);
    }
    return peak;
}

Rehearsal rehearsal_fit(const Machine *machine, const Grid *grid, const ControlSettings *settings, double limit_nm) {
    const MotorData *motor = &settings->motor;
    const double nm_per_a = motor_torque_nm_per_a(motor);
    const double total = 2 * M_PI * (double)motor->rotor_inertia_kgm2 * machine->inertia_ratio / nm_per_a;
    Rehearsal rehearsal = {
        .rotor_a_per_rps2 = (float)total,
        .friction_a = (float)(machine->friction_nm / nm_per_a),
        .current_loop_gain =
            current_gains_for(settings).v_per_a / (motor->inductance_h * TICK_HZ + motor->resistance_ohm / 2),
        .limit_nm = (float)limit_nm,
        .step_rev = (float)measure_step_rev(settings),
    };
    if (!(machine->antiresonance_hz > 0 && machine->resonance_hz > machine->antiresonance_hz)) return rehearsal;

    const double rotor = total * pow(machine->antiresonance_hz / machine->resonance_hz, 2), load = total - rotor;
    const double reduced = rotor * load / total, rad_s = 2 * M_PI * machine->resonance_hz;
    const double damping_ratio = fmin(load / (2 * total * rotor * peak_rps2_per_a(machine, grid)), 0.3);
    rehearsal.rotor_a_per_rps2 = (float)rotor;
    rehearsal.load_a_per_rps2 = (float)load;
    rehearsal.spring_a_per_rev = (float)(reduced * rad_s * rad_s);
    rehearsal.damper_a_per_rps = (float)(2 * damping_ratio * reduced * rad_s);
    return rehearsal;
}

typedef struct {
    float rev, rps;
} Mass;

static void push(Mass *mass, float a_per_rps2, float current_a, float friction_a) {
    const float rps = mass->rps + current_a * SUBSTEP_S / a_per_rps2, lost_rps = friction_a * SUBSTEP_S / a_per_rps2;
    mass->rps = rps - clamp(rps, -lost_rps, lost_rps);
    mass->rev += mass->rps * SUBSTEP_S;
}

static void advance(const Rehearsal *rehearsal, Mass *rotor, Mass *load, float current_a) {
    const bool rigid = rehearsal->load_a_per_rps2 == 0;
    for (int step = 0; step < SUBSTEPS; step++) {
        const float link_a = rehearsal->spring_a_per_rev * (rotor->rev - load->rev) +
                             rehearsal->damper_a_per_rps * (rotor->rps - load->rps);
        push(rotor, rehearsal->rotor_a_per_rps2, current_a - link_a, rigid ? rehearsal->friction_a : 0);
        if (rigid)
            *load = *rotor;
        else
            push(load, rehearsal->load_a_per_rps2, link_a, rehearsal->friction_a);
    }
}

double rehearsal_settling_s(const Rehearsal *rehearsal, const ControlSettings *settings, double most_s) {
    Loops loops = {0};
    LowPass velocity_filter = {0};
    Feedback feedback = {0};
    loops_configure(&loops, settings);
    low_pass_tune(&velocity_filter, settings->velocity_filter_order, settings->velocity_filter_hz);
    Demand demand = {.mode = CONTROL_POSITION,
                     .torque_min_nm = -rehearsal->limit_nm,
                     .torque_max_nm = rehearsal->limit_nm,
                     .speed_limit_rps = settings->motor.max_speed_rps};
    loops_run(&loops, &demand, 0, &feedback); /* or the step would count as a change of mode, and be smoothed */
    demand.motion.position = position_from_rev(rehearsal->step_rev);

    Mass rotor = {0}, load = {0};
    float current_a = 0, rise_a = 0;
    const long most_ticks = lround(most_s * TICK_HZ), quiet_ticks = 30L * TICKS_PER_MS;
    long unsettled_ticks = 0;
    for (long tick = 1; tick < 2 * unsettled_ticks + quiet_ticks; tick++) {
        loops_run(&loops, &demand, 0, &feedback);
        const float last_rev = rotor.rev, next_a = current_a + rise_a;
        rise_a = rehearsal->current_loop_gain * (feedback.current_command_a - current_a);
        advance(rehearsal, &rotor, &load, (current_a + next_a) / 2);
        current_a = next_a;
        feedback.position = position_from_rev(rotor.rev);
        feedback.velocity_rps = low_pass_step(&velocity_filter, (rotor.rev - last_rev) * TICK_HZ);
        const float error_rev = larger(fabsf(rotor.rev - rehearsal->step_rev), fabsf(load.rev - rehearsal->step_rev));
        if (error_rev < SETTLED * rehearsal->step_rev) continue;
        if (tick > most_ticks) return INFINITY;
        unsettled_ticks = tick;
    }
    return (double)unsettled_ticks / TICK_HZ;
}
