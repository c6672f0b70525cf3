#include "drive/control/compensation.h"

#include "drive/control/bounds.h"
#include "drive/hardware.h"

/* Friction is compensated in full from this speed, and in proportion below it. */
#define SLIDING_RPS 0.005F
#define BOOST_FADE_PER_S 100.0F
#define NEGLIGIBLE 1e-6F

/* A slow master's demand stands still between its counts, and that is no new start. */
enum { REST_TICKS = 20 * TICKS_PER_MS };

void compensation_configure(Compensation *compensation, const ControlSettings *settings) {
    const CompensationSettings *own = &settings->compensation;
    for (unsigned side = 0; side < 2; side++) {
        const float friction_a =
            settings->online_functions & ONLINE_FRICTION_ESTIMATED
                ? smaller(non_negative(compensation->estimated_friction_a[side]), own->max_estimate_a[side])
                : own->friction_a[side];
        compensation->friction_a[side] =
            settings->online_functions & ONLINE_COMPENSATE_FRICTION ? non_negative(friction_a) : 0;
    }
    compensation->start_a = non_negative(own->start_a);
    compensation->start_ticks = (uint16_t)(own->start_ms * TICKS_PER_MS);
    if (!compensation_acts(compensation)) compensation_restart(compensation, 0, 0);
    if (compensation->start_a == 0) compensation->boost_a = 0;
}

OUT_OF_LINE void compensation_restart(Compensation *compensation, float demanded_rps, float open_loop_rps) {
    compensation->lagging_rps = demanded_rps - open_loop_rps;
    compensation->rest_ticks = demanded_rps == 0 ? REST_TICKS : 0;
    compensation->boost_a = 0;
}

static float boost_start(Compensation *compensation, float demanded_rps) {
    if (demanded_rps == 0) {
        if (compensation->rest_ticks < REST_TICKS) compensation->rest_ticks++;
    } else {
        if (compensation->rest_ticks == REST_TICKS) {
            compensation->boost_a = sign_of(demanded_rps) * compensation->start_a;
            compensation->boost_ticks = compensation->start_ticks;
        }
        compensation->rest_ticks = 0;
    }
    if (compensation->boost_ticks > 0)
        compensation->boost_ticks--;
    else
        compensation->boost_a =
            magnitude(compensation->boost_a) < NEGLIGIBLE ? 0 : compensation->boost_a * (1 - BOOST_FADE_PER_S * TICK_S);
    return compensation->boost_a;
}

OUT_OF_LINE float compensation_step(Compensation *compensation, float demanded_rps, float open_loop_rps,
                                    float position_per_s) {
    float expected_rps = open_loop_rps, boost_a = 0;
    if (position_per_s > 0) {
        /* With less than full feed-forward the shaft turns round later than the demand does. */
        const float gap_rps = demanded_rps - open_loop_rps - compensation->lagging_rps;
        if (magnitude(gap_rps) > NEGLIGIBLE) compensation->lagging_rps += smaller(position_per_s * TICK_S, 1) * gap_rps;
        expected_rps += compensation->lagging_rps;
        boost_a = boost_start(compensation, demanded_rps);
    }
    return boost_a + bounded(expected_rps * (1 / SLIDING_RPS), 1) * compensation->friction_a[expected_rps < 0];
}
