#include "drive/control/indexer.h"

#include "drive/control/bounds.h"
#include "drive/hardware.h"

/* The last of a gap closes at this rate, and a gap and a difference of speed this small are simply stepped over. */
#define LANDING_PER_S 100.0F
#define CAUGHT_REV 1e-4F
#define CAUGHT_RPS 0.25F
/* Of the catching-up acceleration. The rest covers a demand that brakes as well. */
#define BRAKING_SHARE 0.5F
/* However fast the demand is, the indexer may be this much faster. */
#define OVERTAKING 1.1F

static void advance(Indexer *indexer) {
    indexer->position = position_add(indexer->position, position_from_rev(indexer->velocity_rps * TICK_S));
}

static void ramp_to(Indexer *indexer, float velocity_rps, const IndexerLimits *limits) {
    indexer->velocity_rps += bounded(velocity_rps - indexer->velocity_rps, limits->catch_up_rps2 * TICK_S);
}

static float closing_speed_rps(float gap_rev, const IndexerLimits *limits) {
    const float knee_rps = BRAKING_SHARE * limits->catch_up_rps2 / LANDING_PER_S;
    const float linear_rps = LANDING_PER_S * magnitude(gap_rev);
    return sign_of(gap_rev) *
           (linear_rps <= knee_rps ? linear_rps : square_root(knee_rps * (2 * linear_rps - knee_rps)));
}

void indexer_go_to(Indexer *indexer, Position target, float velocity_rps, const IndexerLimits *limits) {
    const float ahead_rev = position_to_rev(position_sub(target, indexer->position));
    const float demand_rps = bounded(velocity_rps, limits->speed_limit_rps);
    const float gap_rev = ahead_rev - demand_rps * TICK_S;
    const bool caught = magnitude(gap_rev) < CAUGHT_REV && magnitude(demand_rps - indexer->velocity_rps) < CAUGHT_RPS;
    const bool following = !indexer->catching_up && magnitude(ahead_rev) <= limits->speed_limit_rps * TICK_S;
    if ((caught || following) && velocity_rps == demand_rps) {
        *indexer = (Indexer){target, demand_rps, false};
        return;
    }
    indexer->catching_up = true;
    const float top_rps =
        smaller(larger(limits->catch_up_rps, OVERTAKING * magnitude(demand_rps)), limits->speed_limit_rps);
    ramp_to(indexer, bounded(demand_rps + closing_speed_rps(gap_rev, limits), top_rps), limits);
    advance(indexer);
}

void indexer_run_at(Indexer *indexer, float velocity_rps, const IndexerLimits *limits) {
    const float demand_rps = bounded(velocity_rps, limits->speed_limit_rps);
    if (magnitude(demand_rps - indexer->velocity_rps) < CAUGHT_RPS) indexer->catching_up = false;
    if (indexer->catching_up)
        ramp_to(indexer, demand_rps, limits);
    else
        indexer->velocity_rps = demand_rps;
    advance(indexer);
}
