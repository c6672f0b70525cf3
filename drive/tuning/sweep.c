#include "drive/control/bounds.h"
#include "drive/tuning/experiment.h"
#include "drive/tuning/tone.h"

enum { SETTLE_MS = 12, TURN_ROUND_MS = 150 };
#define FEWEST_CYCLES 4.0F
#define SHORTEST_WINDOW_S 0.03F
#define CREEP_PER_S 60.0F /* how quickly it takes a new speed */
#define USED_TRAVEL 0.8F
#define FOLLOWED_SHARE 0.25F /* of the current loop's bandwidth */
/* Cogging repeats 6 to 12 times an electrical turn. The creep is slow enough to keep it well below the sine. */
#define CYCLES_PER_ELECTRICAL_TURN 20.0F
#define LEAST_RESONANCE_DB 6.0F /* above its anti-resonance */

static float hz_at(const Sweep *sweep, float point) {
    return sweep->setup.first_hz * exponential(point * sweep->nepers_a_point);
}

static void begin_point(Axis *axis) {
    Sweep *sweep = &axis->tuning.sweep;
    const float hz = hz_at(sweep, sweep->point), room_rev = USED_TRAVEL * sweep->setup.travel_rev;
    const float window_s = (float)round_to_i32(larger(FEWEST_CYCLES, SHORTEST_WINDOW_S * hz)) / hz;
    const float clear_rps = quotient(hz, CYCLES_PER_ELECTRICAL_TURN * (float)axis->control.foc.pole_pairs);
    const float speed_rps =
        smaller(smaller(sweep->setup.speed_rps, clear_rps), room_rev / (window_s + 1e-3F * TURN_ROUND_MS));
    const float direction = sign_of(sweep->wanted_rps);
    const bool turns = direction * axis->tuning.offset_rev + speed_rps * (window_s + 1e-3F * SETTLE_MS) > room_rev;
    sweep->wanted_rps = (turns ? -direction : direction) * speed_rps;
    sweep->tick = -(int32_t)TICKS_IN_MS(turns || sweep->point == 0 ? TURN_ROUND_MS : SETTLE_MS);
    sweep->window_ticks = round_to_i32(window_s * TICK_HZ);
    sweep->angle_step = angle_of_turns(hz * TICK_S);
}

bool sweep_begin(Axis *axis) {
    Sweep *sweep = &axis->tuning.sweep;
    const SweepSetup *setup = &axis->tuning.settings.sweep;
    if (!(setup->first_hz >= 1 && setup->last_hz >= setup->first_hz && setup->points - 1U < SWEEP_MAX_POINTS))
        return false;
    sweep->setup = *setup;
    sweep->nepers_a_point = quotient(logarithm(setup->last_hz / setup->first_hz), (float)(setup->points - 1));
    begin_point(axis);
    return true;
}

static void record_ratio(int16_t *halves, Phasor output, Phasor input, float turns) {
    const float tiny = 1e-30F;
    const float db = 0.5F * DB_PER_NEPER * logarithm(tone_power(output) / (tone_power(input) + tiny) + tiny);
    const Angle phase = angle_of_turns(tone_turns(output) - tone_turns(input) + turns);
    halves[0] = (int16_t)round_to_i32(bounded(db * SWEEP_COUNTS_PER_DB, INT16_MAX));
    halves[1] = (int16_t)round_to_i32((float)(int32_t)phase * (0x1p-32F * 360 * SWEEP_COUNTS_PER_DEG));
}

static void end_point(Tuning *tuning) {
    const Sweep *sweep = &tuning->sweep;
    int16_t *halves = tuning->record + (size_t)POINT_HALVES * sweep->point;
    /* The speed is the last tick's mean, and so half a tick older than the current. */
    record_ratio(halves + PLANT_GAIN, sweep->sums[HEARD_SPEED], sweep->sums[HEARD_CURRENT],
                 (float)sweep->angle_step * 0x1p-33F);
    record_ratio(halves + LOOP_GAIN, sweep->sums[HEARD_OUTPUT], sweep->sums[HEARD_INPUT], 0);
}

Verdict sweep_tick(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    Sweep *sweep = &tuning->sweep;
    const Feedback *feedback = axis_feedback(axis);
    if (++sweep->tick >= sweep->window_ticks) {
        end_point(tuning);
        if (++sweep->point == sweep->setup.points) return VERDICT_DONE;
        begin_point(axis);
    }
    const float current_nm = feedback->torque_command_nm;
    const bool saturated = feedback->torque_limited || feedback->voltage_limited || feedback->speed_limited ||
                           current_nm >= 0.999F * axis->demand.torque_max_nm ||
                           current_nm <= 0.999F * axis->demand.torque_min_nm ||
                           magnitude(feedback->current_command_a) >= axis->control.loops.current_limit_a;
    if (saturated && sweep->tick > 0) return VERDICT_SATURATED;

    sweep->speed_rps += CREEP_PER_S * TICK_S * (sweep->wanted_rps - sweep->speed_rps);
    sweep->tone = phasor_at(sweep->angle += sweep->angle_step);
    const float sine_rps = sweep->setup.excitation * sweep->speed_rps * sweep->tone.sine;
    if (tuning->experiment == EXPERIMENT_PLANT) {
        tuning->reference_rev += sweep->speed_rps * TICK_S;
        hold_follow(axis, sweep->speed_rps + sine_rps);
        return VERDICT_NONE;
    }
    tuning->reference_rev = tuning->offset_rev;
    axis->demand.mode = CONTROL_VELOCITY;
    axis->demand.motion.velocity_rps = sweep->speed_rps;
    axis->demand.torque_nm = 0;
    sweep->injected_a = sine_rps * control_gains(&axis->control, axis->demand.gain_set)->velocity_a_per_rps;
    control_inject(&axis->control, &(TestSignal){.loop_a = sweep->injected_a});
    return VERDICT_NONE;
}

void sweep_listen(Axis *axis) {
    Sweep *sweep = &axis->tuning.sweep;
    /* Near the current loop's bandwidth the current rightly falls short of its command, as it would with a phase open.
     */
    const float hz = (float)sweep->angle_step * (0x1p-32F * TICK_HZ);
    if (hz > FOLLOWED_SHARE * axis->control.settings.current_bandwidth_hz) axis->protect.open_phase.bad_windows = 0;
    if (sweep->tick < 0) return;
    const Feedback *feedback = axis_feedback(axis);
    const bool of_loop = axis->tuning.experiment == EXPERIMENT_LOOP;
    const float loop_a = axis->control.loops.unfiltered_command_a;
    const float heard[HEARD_SIGNALS] = {
        [HEARD_CURRENT] = feedback->current_q_a,
        [HEARD_SPEED] = tick_speed_rps(axis),
        [HEARD_INPUT] = of_loop ? loop_a : feedback->current_command_a,
        [HEARD_OUTPUT] = of_loop ? sweep->injected_a - loop_a : feedback->current_q_a,
    };
    /* A Hann window, which keeps out drift and the ringing that the last point left. */
    const float weight = 1 - phasor_at((Angle)sweep->tick * (UINT32_MAX / (Angle)sweep->window_ticks)).cosine;
    for (unsigned n = 0; n < HEARD_SIGNALS; n++) {
        if (sweep->tick == 0) {
            sweep->rest[n] = heard[n];
            sweep->sums[n] = (Phasor){0, 0};
        }
        tone_add(&sweep->sums[n], sweep->tone, weight * (heard[n] - sweep->rest[n]));
    }
}

/* Of the acceleration, which is level for a rigid machine. */
static float level_db(const Tuning *tuning, unsigned point) {
    return (float)tuning->record[POINT_HALVES * point + PLANT_GAIN] / SWEEP_COUNTS_PER_DB +
           DB_PER_NEPER * tuning->sweep.nepers_a_point * (float)point;
}

/* Near a dip the squared gain is a parabola, and near a peak its inverse is. `sign` is 1 for a dip. */
static float hz_of_extreme(const Tuning *tuning, unsigned point, float sign) {
    float rise[2];
    for (unsigned side = 0; side < 2; side++) {
        const float db = sign * (level_db(tuning, point + 2 * side - 1) - level_db(tuning, point));
        rise[side] = exponential(smaller(2 * db / DB_PER_NEPER, 8)) - 1;
    }
    return hz_at(&tuning->sweep, (float)point + bounded(0.5F * (rise[0] - rise[1]) / (rise[0] + rise[1] + 1e-9F), 1));
}

void sweep_find_resonance(Tuning *tuning) {
    unsigned lowest = 0, dip = 0, peak = 0;
    float most_db = LEAST_RESONANCE_DB;
    for (unsigned point = 1; point + 1 < tuning->sweep.setup.points; point++) {
        const float db = level_db(tuning, point), rise_db = db - level_db(tuning, lowest);
        if (rise_db < 0) lowest = point;
        if (rise_db <= most_db || level_db(tuning, point + 1) > db) continue;
        most_db = rise_db;
        dip = lowest;
        peak = point;
    }
    tuning->found.resonance_hz = peak ? hz_of_extreme(tuning, peak, -1) : 0;
    tuning->found.antiresonance_hz = dip ? hz_of_extreme(tuning, dip, 1) : 0;
}
