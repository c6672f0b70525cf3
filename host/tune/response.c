#include "host/tune/response.h"

#include <math.h>

#define LOWEST_HZ 0.02

double curve_hz(const Curve *curve, double point) {
    return curve->first_hz * pow(curve->last_hz / curve->first_hz, point / (SWEEP_MAX_POINTS - 1));
}

static double complex delay_at(double hz) {
    return cexp(IMAGINARY(-2 * M_PI * hz / TICK_HZ));
}

static double power_of(double complex x) {
    return creal(x) * creal(x) + cimag(x) * cimag(x);
}

/* A response runs straight through an anti-resonance, where its phase rises, and its inverse through a resonance. */
static double complex between(double complex from, double complex to, double share) {
    return cimag(to * conj(from)) >= 0 ? from + share * (to - from) : 1 / (1 / from + share * (1 / to - 1 / from));
}

static void fill_grid(Grid *grid, const Curve *plant) {
    for (int n = 0; n < GRID_POINTS; n++) {
        const int point = (n - GRID_BELOW) / GRID_PER_POINT, part = (n - GRID_BELOW) % GRID_PER_POINT;
        const double share = (double)part / GRID_PER_POINT;
        if (n < GRID_BELOW) { /* taken to be rigid */
            grid->hz[n] = LOWEST_HZ * pow(plant->first_hz / LOWEST_HZ, (double)n / GRID_BELOW);
            grid->plant[n] = IMAGINARY(-cabs(plant->values[0]) * plant->first_hz / grid->hz[n]);
        } else {
            grid->hz[n] = curve_hz(plant, point + share);
            grid->plant[n] =
                part ? between(plant->values[point], plant->values[point + 1], share) : plant->values[point];
        }
        grid->delay[n] = delay_at(grid->hz[n]);
        grid->sum[n] = 1 / ((1 - grid->delay[n]) * TICK_HZ);
    }
}

void grid_from_plant(Grid *grid, const Curve *plant, const Curve *current_loop) {
    Curve whole = *plant;
    for (int point = 0; point < SWEEP_MAX_POINTS; point++) /* with the half tick that the firmware took out */
        whole.values[point] *= current_loop->values[point] * delay_at(curve_hz(plant, point) / 2);
    fill_grid(grid, &whole);
}

static double complex low_pass_at(const LowPass *filter, double complex delay) {
    const double pull = filter->pull, inertia = filter->inertia;
    return pull / ((1 - delay) * (1 - inertia * delay) + pull * delay);
}

static double complex notch_at(const Notch *notch, double complex delay) {
    if (!notch_acts(notch)) return 1;
    return 1 - (double)(notch->cut * notch->input_gain) * (1 - delay * delay) /
                   (1 - delay * ((double)notch->feedback[0] + delay * (double)notch->feedback[1]));
}

GainSet response_gains(const ControlSettings *settings) {
    Loops loops = {0};
    loops_configure(&loops, settings);
    return loops.gains[settings->use_stiffness ? STIFFNESS_SET : 0];
}

void response_of_filters(const Grid *grid, const ControlSettings *settings, FilterResponses *filters) {
    Loops loops = {0};
    LowPass velocity_filter;
    loops_configure(&loops, settings);
    low_pass_tune(&velocity_filter, settings->velocity_filter_order, settings->velocity_filter_hz);
    for (int n = 0; n < GRID_POINTS; n++) {
        filters->forward[n] = low_pass_at(&loops.torque_filter, grid->delay[n]);
        for (int notch = 0; notch < NOTCHES; notch++)
            filters->forward[n] *= notch_at(&loops.notches[notch], grid->delay[n]);
        filters->feedback[n] = low_pass_at(&velocity_filter, grid->delay[n]);
    }
}

/* From the velocity error to the current command. */
static double complex forward_at(const Grid *grid, const FilterResponses *filters, const GainSet *gains, int n) {
    return (double)gains->velocity_a_per_rps * filters->forward[n] *
           (1 + (double)gains->velocity_integral_per_s * grid->delay[n] * grid->sum[n]);
}

void grid_to_loop(const Grid *grid, const ControlSettings *settings, Curve *loop) {
    FilterResponses filters;
    response_of_filters(grid, settings, &filters);
    const GainSet gains = response_gains(settings);
    loop->first_hz = grid->hz[GRID_BELOW];
    loop->last_hz = grid->hz[GRID_POINTS - 1];
    for (int point = 0, n = GRID_BELOW; point < SWEEP_MAX_POINTS; point++, n += GRID_PER_POINT)
        loop->values[point] = forward_at(grid, &filters, &gains, n) * grid->plant[n] * filters.feedback[n];
}

void grid_from_loop(Grid *grid, const Curve *loop, const ControlSettings *settings) {
    Curve plant;
    fill_grid(grid, loop);
    for (int n = 0; n < GRID_POINTS; n++)
        grid->plant[n] = 1;
    grid_to_loop(grid, settings, &plant);
    for (int point = 0; point < SWEEP_MAX_POINTS; point++)
        plant.values[point] = loop->values[point] / plant.values[point];
    fill_grid(grid, &plant);
}

/* Nyquist's criterion: the curve must not, on balance, cross the real axis to the left of -1. Nothing is known beyond
 * the last point, so its gain counts as if its phase were the worst. */
static Margins margins_of(const Grid *grid, const double complex *loop) {
    const double last_db = -10 * log10(power_of(loop[GRID_POINTS - 1]));
    Margins margins = {.gain_db = last_db, .phase_deg = 180};
    int windings = 0;
    for (int n = 1; n < GRID_POINTS; n++) {
        const double complex from = loop[n - 1], to = loop[n];
        if ((cimag(from) < 0) != (cimag(to) < 0)) {
            const double real = creal(from) + creal(to - from) * cimag(from) / cimag(from - to);
            if (real < 0) margins.gain_db = fmin(margins.gain_db, fabs(20 * log10(-real)));
            if (real < -1) windings += cimag(to) < 0 ? -1 : 1;
        }
        if ((power_of(from) < 1) == (power_of(to) < 1)) continue;
        const double share = log(power_of(from)) / log(power_of(from) / power_of(to));
        margins.phase_deg = fmin(margins.phase_deg, fabs(carg(-from * cpow(to / from, share))) * 180 / M_PI);
        if (margins.crossover_hz == 0)
            margins.crossover_hz = grid->hz[n - 1] * pow(grid->hz[n] / grid->hz[n - 1], share);
    }
    margins.stable = windings == 0 && last_db > 0;
    return margins;
}

Margins response_velocity_margins(const Grid *grid, const FilterResponses *filters, const GainSet *gains, int shift) {
    double complex loop[GRID_POINTS];
    for (int n = 0; n < GRID_POINTS; n++) {
        const int from = n < GRID_BELOW || n + shift < GRID_BELOW || n + shift >= GRID_POINTS ? n : n + shift;
        loop[n] = forward_at(grid, filters, gains, n) * filters->feedback[n] * grid->plant[from] *
                  (grid->hz[from] / grid->hz[n]);
    }
    return margins_of(grid, loop);
}

Margins response_position_margins(const Grid *grid, const FilterResponses *filters, const GainSet *gains) {
    double complex loop[GRID_POINTS];
    for (int n = 0; n < GRID_POINTS; n++) {
        const double complex forward = forward_at(grid, filters, gains, n) * grid->plant[n];
        /* PDFF holds back a share of the command, and lets it in at the integrator's pace. */
        const double complex command =
            1 - (double)gains->pdff / (1 + (double)gains->velocity_integral_per_s * grid->sum[n]);
        loop[n] =
            (double)gains->position_per_s * grid->sum[n] * command * forward / (1 + forward * filters->feedback[n]);
    }
    return margins_of(grid, loop);
}

Margins response_margins(const Grid *grid, const ControlSettings *settings) {
    FilterResponses filters;
    response_of_filters(grid, settings, &filters);
    const GainSet gains = response_gains(settings);
    Margins margins = response_velocity_margins(grid, &filters, &gains, 0);
    margins.stable = margins.stable && response_position_margins(grid, &filters, &gains).stable;
    return margins;
}
