#include "drive/control/notch.h"

#include "drive/control/phasor.h"
#include "drive/hardware.h"

#define DEEPEST_DB 100.0F
/* Of the poles. Beyond this a notch is a low-pass that begins two octaves below it. */
#define MOST_DAMPING 2.0F

static float ratio_of_db(float db) {
    const float nepers_per_db = 0.115129255F;
    return exponential(nepers_per_db * db);
}

void notch_tune(Notch *notch, const NotchSettings *settings, float input) {
    Notch tuned = {0};
    if (settings->hz >= 1 && settings->hz < 0.5F * TICK_HZ && settings->width_hz > 0 && settings->depth_db > 0) {
        const float half_depth = ratio_of_db(0.5F * smaller(settings->depth_db, DEEPEST_DB));
        const float half_sine = sine_of_turns(0.5F * settings->hz * TICK_S);
        const float spread = smaller(0.5F * TWO_PI * TICK_S * settings->width_hz * half_depth,
                                     MOST_DAMPING * magnitude(sine_of_turns(settings->hz * TICK_S)));
        const float scale = 1 / (1 + spread);
        tuned = (Notch){.input_gain = spread * scale,
                        .feedback = {(2 - 4 * half_sine * half_sine) * scale, (spread - 1) * scale},
                        .cut = 1 - 1 / (half_depth * half_depth)};
    }
    if (tuned.input_gain == notch->input_gain && tuned.feedback[0] == notch->feedback[0] && tuned.cut == notch->cut)
        return;
    *notch = tuned;
    notch_reset(notch, input);
}
