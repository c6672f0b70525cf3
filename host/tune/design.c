#include "host/tune/design.h"

#include "drive/base/bytes.h"
#include "host/tune/rehearsal.h"

#include <math.h>

/* The design keeps more than is promised, also with the resonance 3 % higher or lower. */
#define GAIN_MARGIN_DB (LEAST_GAIN_MARGIN_DB + 0.7)
#define PHASE_MARGIN_DEG (LEAST_PHASE_MARGIN_DEG + 3)
enum { RESONANCE_SHIFT = 4 };

#define LOWEST_CROSSOVER_HZ 1.0
#define HIGHEST_CROSSOVER_HZ 800.0
#define LEAST_INTEGRAL 0.05      /* of the crossover */
#define MOST_CURRENT_A_COUNT 0.1 /* of the rated current: the noise that the encoder's steps may cause */
#define LONGEST_SETTLING_S 2.0
/* Of two that settle nearly as soon, the stiffer wins: twice a gain is worth 7 % of the time. */
#define STIFFNESS_WEIGHT 0.1
#define NOTCH_WORTH 1.08 /* a notch has to allow this much more gain, since it depends on the resonance staying put */
#define NO_NOTCH_HZ (0.5 * TICK_HZ)
#define SECOND_PEAK 3.0 /* over the level of the machine's acceleration at the top of the sweep */

typedef struct {
    const TuneSession *session;
    const Grid *grid;
    double inertia_a_per_rps2, most_a_per_rps;
    Rehearsal rehearsal;
    ControlSettings best;
    double best_cost;
} Design;

static bool keeps_margins(Margins margins) {
    return margins.stable && margins.gain_db >= GAIN_MARGIN_DB && margins.phase_deg >= PHASE_MARGIN_DEG;
}

static bool velocity_loop_is_safe(const Design *design, const FilterResponses *filters, const GainSet *gains) {
    for (int shift = -RESONANCE_SHIFT; shift <= RESONANCE_SHIFT; shift += RESONANCE_SHIFT)
        if (!keeps_margins(response_velocity_margins(design->grid, filters, gains, shift))) return false;
    return true;
}

static double quietest_limit_a_per_rps(const ControlSettings *settings) {
    LowPass filter;
    low_pass_tune(&filter, settings->velocity_filter_order, settings->velocity_filter_hz);
    return MOST_CURRENT_A_COUNT * (double)(SQRT_2 * settings->motor.rated_current_arms / filter.pull) *
           settings->encoder_counts / TICK_HZ;
}

/* With these filters; 0 if none is safe. */
static double highest_gain(const Design *design, const ControlSettings *settings) {
    FilterResponses filters;
    response_of_filters(design->grid, settings, &filters);
    const double a_per_rps_hz = 2 * M_PI * design->inertia_a_per_rps2;
    double low = LOWEST_CROSSOVER_HZ * a_per_rps_hz, high = HIGHEST_CROSSOVER_HZ * a_per_rps_hz, safe = 0;
    high = fmin(high, fmin(design->most_a_per_rps, quietest_limit_a_per_rps(settings)));
    for (int halving = 0; halving < 8 && low < high; halving++) {
        const double gain = sqrt(low * high);
        const GainSet gains = {.velocity_a_per_rps = (float)gain,
                               .velocity_integral_per_s = (float)(LEAST_INTEGRAL * gain / design->inertia_a_per_rps2)};
        if (velocity_loop_is_safe(design, &filters, &gains))
            safe = low = gain;
        else
            high = gain;
    }
    return safe;
}

static NotchSettings shape_notch(const TuneSession *session, unsigned notch, double hz, double damping,
                                 double depth_db) {
    const double skirts_hz = 2 * damping * hz;
    const float width_hz =
        session_nearest(session, SIGNAL_NOTCH_WIDTH, notch, round(skirts_hz / pow(10, depth_db / 40)));
    /* Where the object allows less width, more depth widens the skirts as much. */
    return (NotchSettings){
        session_nearest(session, SIGNAL_NOTCH_FREQUENCY, notch, round(hz)), width_hz,
        session_nearest(session, SIGNAL_NOTCH_DEPTH, notch, round(40 * log10(skirts_hz / fmax(width_hz, 1))))};
}

/* Gives `settings` the notch near `hz` that allows most gain, if any is worth it. Returns the gain. A notch below the
 * resonance leads there, which lets the loop damp it. */
static double place_notch(const Design *design, ControlSettings *settings, unsigned notch, double hz, double gain) {
    static const double places[] = {0.65, 0.8, 0.9, 1}, dampings[] = {0.15, 0.35, 0.8, 1.8}, depths_db[] = {14, 40};
    ControlSettings trial = *settings;
    double to_beat = gain * NOTCH_WORTH;
    for (size_t place = 0; place < COUNT_OF(places); place++)
        for (size_t damping = 0; damping < COUNT_OF(dampings); damping++)
            for (size_t depth = 0; depth < COUNT_OF(depths_db); depth++) {
                trial.notches[notch] =
                    shape_notch(design->session, notch, places[place] * hz, dampings[damping], depths_db[depth]);
                const double allowed = highest_gain(design, &trial);
                if (allowed <= to_beat) continue;
                gain = to_beat = allowed;
                *settings = trial;
            }
    return gain;
}

/* The highest peak apart from the main one, or the main one again. */
static double second_peak_hz(const Grid *grid, double first_hz) {
    double level[GRID_POINTS], best_hz = first_hz;
    for (int n = 0; n < GRID_POINTS; n++)
        level[n] = cabs(grid->plant[n]) * grid->hz[n];
    double best = SECOND_PEAK * level[GRID_POINTS - 1];
    for (int n = GRID_BELOW; n + 1 < GRID_POINTS; n++) {
        if (level[n] <= best || level[n] < level[n - 1] || level[n] < level[n + 1]) continue;
        if (fabs(log(grid->hz[n] / first_hz)) < 0.2) continue;
        best = level[n];
        best_hz = grid->hz[n];
    }
    return best_hz;
}

/* Three digits are plenty, and easier to read. */
static float tidy(const Design *design, Signal signal, double wanted) {
    const double step = pow(10, floor(log10(wanted)) - 2);
    return session_nearest(design->session, signal, 0, step * round(wanted / step));
}

static void try_position_gains(Design *design, ControlSettings *settings, const FilterResponses *filters) {
    GainSet *gains = &settings->gains[0];
    const double crossover_per_s = (double)gains->velocity_a_per_rps / design->inertia_a_per_rps2;
    for (int step = 0; step < 16; step++) {
        gains->position_per_s = tidy(design, SIGNAL_POSITION_GAIN, 0.6 * pow(0.85, step) * crossover_per_s);
        const double merit =
            pow(gains->position_per_s * gains->velocity_a_per_rps * gains->velocity_integral_per_s, STIFFNESS_WEIGHT);
        const double most_s = fmin(design->best_cost * merit, LONGEST_SETTLING_S);
        if (most_s * (double)gains->position_per_s < 1.5) return; /* no lower gain can be that quick */
        const double cost = rehearsal_settling_s(&design->rehearsal, settings, most_s) / merit;
        if (!(cost < design->best_cost) || !keeps_margins(response_position_margins(design->grid, filters, gains)))
            continue;
        design->best_cost = cost;
        design->best = *settings;
    }
}

/* The highest gain is not always the quickest: a motor that is held too firmly cannot damp its load. */
static void try_gains(Design *design, ControlSettings settings, double highest_a_per_rps) {
    static const double shares[] = {1, 0.88, 0.75, 0.6, 0.45, 0.33, 0.22, 0.12};
    static const double integrals[] = {LEAST_INTEGRAL, 0.1, 0.17, 0.27, 0.4};
    FilterResponses filters;
    response_of_filters(design->grid, &settings, &filters);
    GainSet *gains = &settings.gains[0];
    for (size_t share = 0; highest_a_per_rps > 0 && share < COUNT_OF(shares); share++)
        for (size_t integral = 0; integral < COUNT_OF(integrals); integral++) {
            const double gain = shares[share] * highest_a_per_rps;
            gains->velocity_a_per_rps = tidy(design, SIGNAL_VELOCITY_GAIN, gain);
            gains->velocity_integral_per_s =
                tidy(design, SIGNAL_VELOCITY_INTEGRAL, integrals[integral] * gain / design->inertia_a_per_rps2);
            if (velocity_loop_is_safe(design, &filters, gains)) try_position_gains(design, &settings, &filters);
        }
}

static void try_notches(Design *design, ControlSettings settings, double resonance_hz) {
    const double plain = highest_gain(design, &settings);
    try_gains(design, settings, plain);
    if (resonance_hz == 0) return;
    double gain = place_notch(design, &settings, 0, resonance_hz, plain);
    if (gain == plain) return;
    const double second_hz = second_peak_hz(design->grid, resonance_hz);
    if (second_hz != resonance_hz) gain = place_notch(design, &settings, 1, second_hz, gain);
    try_gains(design, settings, gain);
}

bool design_settings(const TuneSession *session, const Machine *machine, const Grid *grid, double most_a_per_rps,
                     ControlSettings *settings) {
    /* Corners of the velocity filter and the torque filter. The first pair lags least. */
    static const double corners_hz[][2] = {{4000, 4000}, {2000, 900}, {700, 4000}, {300, 400}};
    const ProfileSettings *profile = &session->axes[session->axis].settings;
    ControlSettings start = *session_settings(session);
    start.use_stiffness = false;
    start.inertia_ratio = session_nearest(session, SIGNAL_INERTIA_RATIO, 0, round(10 * machine->inertia_ratio) / 10);
    start.velocity_filter_order = (uint8_t)session_nearest(session, SIGNAL_VELOCITY_FILTER_ORDER, 0, 1);
    start.torque_filter_order = (uint8_t)session_nearest(session, SIGNAL_TORQUE_FILTER_ORDER, 0, 1);
    for (unsigned notch = 0; notch < NOTCHES; notch++)
        if (start.notches[notch].hz > 0) start.notches[notch].hz = NO_NOTCH_HZ;

    Design design = {.session = session, .grid = grid, .most_a_per_rps = most_a_per_rps, .best_cost = INFINITY};
    design.rehearsal = rehearsal_fit(machine, grid, &start, profile->max_torque_nm);
    design.inertia_a_per_rps2 = design.rehearsal.rotor_a_per_rps2 + design.rehearsal.load_a_per_rps2;
    for (size_t pair = 0; pair < COUNT_OF(corners_hz); pair++) {
        start.velocity_filter_hz = session_nearest(session, SIGNAL_VELOCITY_FILTER, 0, corners_hz[pair][0]);
        start.torque_filter_hz = session_nearest(session, SIGNAL_TORQUE_FILTER, 0, corners_hz[pair][1]);
        try_notches(&design, start, machine->resonance_hz);
    }
    *settings = design.best;
    return isfinite(design.best_cost);
}
