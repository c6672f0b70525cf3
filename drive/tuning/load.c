#include "drive/tuning/load.h"

enum { BLOCK_MS = 4 };
#define BLOCKS_PER_S (1000.0F / BLOCK_MS)

/* In blocks: the least of a ramp that counts, what gives half confidence, and more than a float should sum. */
#define FEWEST 2.0F
#define HALF_SURE 8.0F
#define MOST 4096.0F

static void fade(RampSums *sums, float weight) {
    *sums = (RampSums){weight * sums->count, weight * sums->acceleration_rps2, weight * sums->current_a};
}

static bool add_block(LoadFit *fit, const LoadRules *rules, float speed_rps, float current_a) {
    const float gained_rps = speed_rps - fit->last_speed_rps, acceleration_rps2 = gained_rps * BLOCKS_PER_S;
    const float slowest_rps = 0.5F * magnitude(speed_rps + fit->last_speed_rps) - magnitude(gained_rps);
    if (!(slowest_rps > rules->speed_rps && magnitude(acceleration_rps2) > rules->acceleration_rps2)) return false;

    const unsigned direction = speed_rps < 0, falling = gained_rps < 0;
    RampSums *sums = &fit->ramps[direction][falling];
    if (fit->last_ramp != 2 * direction + falling || sums->count > MOST) fade(sums, rules->memory);
    fit->last_ramp = (uint8_t)(2 * direction + falling);
    sums->count += 1;
    sums->acceleration_rps2 += acceleration_rps2;
    sums->current_a += current_a;
    return true;
}

/* The change of the mean speed from one block to the next is the acceleration under a triangle that spans both. The
 * current gets the same weights, so that neither lags the other. */
bool load_fit_add(LoadFit *fit, const LoadRules *rules, Position position, float current_a) {
    fit->sum_a += current_a;
    fit->rising_a += (float)++fit->block_ms * current_a;
    if (fit->block_ms < BLOCK_MS && fit->blocks > 0) return false;

    const float speed_rps = position_to_rev(position_sub(position, fit->block_start)) * BLOCKS_PER_S;
    const float mean_a = (fit->last_rising_a + BLOCK_MS * fit->sum_a - fit->rising_a) / (BLOCK_MS * BLOCK_MS);
    const bool added = fit->blocks == 2 && add_block(fit, rules, speed_rps, mean_a);
    if (fit->blocks < 2) fit->blocks++;
    fit->block_start = position;
    fit->last_speed_rps = speed_rps;
    fit->last_rising_a = fit->rising_a;
    fit->sum_a = fit->rising_a = 0;
    fit->block_ms = 0;
    return added;
}

bool load_fit_solve(const LoadFit *fit, LoadEstimate *estimate) {
    float current_a = 0, acceleration_rps2 = 0, weights[DIRECTIONS] = {0};
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        const RampSums *up = &fit->ramps[direction][0], *down = up + 1;
        const float weight = smaller(up->count, down->count);
        if (weight < FEWEST) continue;
        weights[direction] = weight;
        current_a += weight * (up->current_a / up->count - down->current_a / down->count);
        acceleration_rps2 += weight * (up->acceleration_rps2 / up->count - down->acceleration_rps2 / down->count);
    }
    if (!(current_a > 0 && acceleration_rps2 > 0)) return false;

    *estimate = (LoadEstimate){.a_per_rps2 = current_a / acceleration_rps2};
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        const RampSums *up = &fit->ramps[direction][0], *down = up + 1;
        if (weights[direction] == 0) continue;
        const float inertial_a = estimate->a_per_rps2 * (up->acceleration_rps2 + down->acceleration_rps2);
        estimate->running_a[direction] = (up->current_a + down->current_a - inertial_a) / (up->count + down->count);
        estimate->confidence[direction] = weights[direction] / (weights[direction] + HALF_SURE);
    }
    if (weights[FORWARD] > 0 && weights[BACKWARD] > 0) { /* one direction cannot tell friction from gravity */
        estimate->friction_a = larger(0.5F * (estimate->running_a[FORWARD] - estimate->running_a[BACKWARD]), 0);
        estimate->holding_a = 0.5F * (estimate->running_a[FORWARD] + estimate->running_a[BACKWARD]);
    }
    return true;
}
