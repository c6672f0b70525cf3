#include "drive/dictionary/signal.h"
#include "drive/tuning/experiment.h"
#include "drive/tuning/tone.h"

#define LOWEST_HZ 100.0F
/* A machine that merely rings has died away by then. */
enum { LASTING_MS = 60, FEWEST_HALF_CYCLES = 24, CURED_MS = 4000, MOST_ATTEMPTS = 5 };

/* Feedback raises the frequency above the machine's own, and a notch that is too low is the safer: it leads. */
#define BELOW 0.9F
#define SAME_MODE 0.25F
#define DEPTH_DB 46.0F
#define WIDTH_PER_HZ 0.1F /* at that depth, poles damped by 0.7 */

void squeal_listen(Axis *axis) {
    Squeal *squeal = &axis->tuning.squeal;
    const float swing_a = axis->control.loops.unfiltered_command_a - squeal->slow_a;
    if (magnitude(swing_a) > 1e-6F) squeal->slow_a += TWO_PI * LOWEST_HZ * TICK_S * swing_a;
    if (squeal->quiet_ticks < TICKS_IN_MS(CURED_MS))
        squeal->quiet_ticks++;
    else if (squeal->attempts <= MOST_ATTEMPTS)
        squeal->attempts = 0;
    if (squeal->half_cycle_ticks < UINT16_MAX) squeal->half_cycle_ticks++;
    if (sign_of(squeal->sign) * swing_a > -axis->tuning.settings.squeal_a) return;

    /* Noise and a master's steps cross the threshold too, but not in an even rhythm. */
    const float ticks = squeal->half_cycle_ticks, last_ticks = squeal->last_half_cycle_ticks;
    const bool even = ticks < 0.5F * TICK_HZ / LOWEST_HZ && magnitude(ticks - last_ticks) <= 1 + 0.2F * ticks;
    squeal->half_cycles = even ? squeal->half_cycles + 1 : 0;
    squeal->ticks = even ? squeal->ticks + squeal->half_cycle_ticks : 0;
    squeal->last_half_cycle_ticks = squeal->half_cycle_ticks;
    squeal->half_cycle_ticks = 0;
    squeal->sign = swing_a;
    if (squeal->ticks < TICKS_IN_MS(LASTING_MS) || squeal->half_cycles < FEWEST_HALF_CYCLES) return;
    squeal->heard_hz = 0.5F * TICK_HZ * (float)squeal->half_cycles / (float)squeal->ticks;
    squeal->half_cycles = squeal->ticks = squeal->quiet_ticks = 0;
    axis->tuning.pending = true;
}

static bool is_ours(const Axis *axis, unsigned notch) {
    const float placed_hz = axis->tuning.squeal.placed_hz[notch];
    return placed_hz > 0 && axis->control.settings.notches[notch].hz == placed_hz;
}

/* One of ours that is near, else a free one, else any of ours; NOTCHES if the user has taken all. B comes first. */
static unsigned choose_notch(const Axis *axis, float hz) {
    unsigned chosen = NOTCHES, best = 0;
    for (unsigned notch = NOTCHES; notch-- > 0;) {
        const bool near = magnitude(axis->tuning.squeal.placed_hz[notch] - hz) < SAME_MODE * hz;
        const unsigned merit = is_ours(axis, notch)                              ? (near ? 3 : 1)
                               : notch_acts(&axis->control.loops.notches[notch]) ? 0
                                                                                 : 2;
        if (merit <= best) continue;
        best = merit;
        chosen = notch;
    }
    return chosen;
}

void squeal_suppress(Axis *axis) {
    Squeal *squeal = &axis->tuning.squeal;
    const float hz = BELOW * squeal->heard_hz;
    /* An oscillation that a notch has pushed far down is the loop's own. */
    if (squeal->attempts > 0 && squeal->attempts < MOST_ATTEMPTS &&
        squeal->heard_hz < (1 - SAME_MODE) * squeal->last_hz)
        squeal->attempts = MOST_ATTEMPTS;
    squeal->last_hz = squeal->heard_hz;
    squeal->heard_hz = 0;
    if (squeal->attempts > MOST_ATTEMPTS) return;
    if (++squeal->attempts > MOST_ATTEMPTS) { /* it is no resonance, and the notches only cost phase */
        for (unsigned notch = 0; notch < NOTCHES; notch++)
            if (is_ours(axis, notch)) tuning_assign(axis, SIGNAL_NOTCH_FREQUENCY, notch, 0.5F * TICK_HZ);
        return;
    }
    const unsigned notch = choose_notch(axis, hz);
    if (notch == NOTCHES) return;
    tuning_assign(axis, SIGNAL_NOTCH_WIDTH, notch, WIDTH_PER_HZ * hz);
    /* Where an object allows less width, more depth widens the skirts as much. */
    const float lacking = WIDTH_PER_HZ * hz / larger(axis->control.settings.notches[notch].width_hz, 1);
    tuning_assign(axis, SIGNAL_NOTCH_DEPTH, notch, DEPTH_DB + 2 * DB_PER_NEPER * logarithm(lacking));
    tuning_assign(axis, SIGNAL_NOTCH_FREQUENCY, notch, hz);
    squeal->placed_hz[notch] = axis->control.settings.notches[notch].hz;
}
