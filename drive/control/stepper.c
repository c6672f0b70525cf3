#include "drive/control/stepper.h"

#include "drive/control/bounds.h"

enum { FULL_STEPS_PER_TOOTH = 4, MAX_MICROSTEPS = 256 };

/* The first field is half a step in, so that both coils carry current. */
#define HOME_ANGLE ((Angle)1 << 29)
/* The rotor's snap, and a holding brake, get this long before the teeth are looked for. */
enum { SETTLING_TICKS = 60 * TICKS_PER_MS, ALIGNING_TICKS = 40 * TICKS_PER_MS };
/* A load biases that alignment, so from this speed the back-EMF corrects it. */
#define REALIGNING_RPS 1.0F
#define REALIGNING_PER_S 30.0F

/* Catching up counts on these shares of the torque, and of the speed at which the back-EMF matches the supply. */
#define CATCH_UP_TORQUE 0.3F
#define CATCH_UP_SPEED 0.6F

/* As shares of the rotor's natural frequency in the field. */
#define DAMPING_GAIN 0.4F
#define DAMPING_RETURN 0.08F
#define DAMPING_MEAN 0.04F
#define MAX_NATURAL_RAD_S 2000.0F
#define MAX_DAMPING_TURNS 0.25F

#define MAX_ERROR_TURNS 0.5F /* beyond this the indexer waits for the rotor */
#define TRIM_PER_S 30.0F
#define TRIM_DEAD_COUNTS 0.6F /* over half a count, so that there is always a count to rest in */
/* The current rises between these shares of the greatest lead. */
#define EFFORT_FROM 0.4F
#define EFFORT_FULL 0.9F
#define EFFORT_RISE_PER_S 1000.0F
#define EFFORT_FALL_PER_S 10.0F
#define CURRENT_FALL_PER_S 50.0F

static StepperSettings made_safe(const StepperSettings *given, float limit_a) {
    return (StepperSettings){
        .loop = given->loop <= STEPPER_CLOSED_LOOP ? given->loop : STEPPER_OPEN_LOOP,
        .run_current_a = smaller(non_negative(given->run_current_a), limit_a),
        .base_current_a = smaller(non_negative(given->base_current_a), limit_a),
        .full_current_rps = non_negative(given->full_current_rps),
        .standstill_current_a = smaller(non_negative(given->standstill_current_a), limit_a),
        .boost_current_a = smaller(non_negative(larger(given->boost_current_a, given->run_current_a)), limit_a),
        .max_lead_deg = smaller(non_negative(given->max_lead_deg), 180),
        .lead_gain = non_negative(given->lead_gain),
        .lead_tolerance_deg = non_negative(given->lead_tolerance_deg),
        .stall_sensitivity = smaller(non_negative(given->stall_sensitivity), 1),
        .stall_min_rps = non_negative(given->stall_min_rps),
    };
}

void stepper_configure(Stepper *stepper, const ControlSettings *settings, bool off) {
    const MotorData *motor = &settings->motor;
    const StepperSettings *given = &settings->stepper;
    const uint8_t loop = stepper->settings.loop;
    stepper->settings = made_safe(given, non_negative(settings->current_limit_a));
    if (!off) stepper->settings.loop = loop;

    stepper->teeth = motor->pole_pairs;
    const float steps = clamp(given->microsteps, 1, MAX_MICROSTEPS) * FULL_STEPS_PER_TOOTH * (float)stepper->teeth;
    stepper->steps_per_turn = given->fine_microsteps ? 0 : (uint32_t)round_to_i32(steps);
    stepper->step_size = stepper->steps_per_turn > 0 ? UINT64_MAX / stepper->steps_per_turn : 0;
    stepper->standstill_ticks = (uint32_t)round_to_i32(non_negative(given->standstill_delay_s) * TICK_HZ);

    const float nm_per_a = non_negative(motor_torque_nm_per_a(motor));
    stepper->rps2_per_a = quotient(nm_per_a, TWO_PI * motor->rotor_inertia_kgm2 * larger(settings->inertia_ratio, 1));
    stepper->top_rps_per_v = quotient(1, TWO_PI * nm_per_a);
    stepper->count_turns = quotient((float)stepper->teeth, (float)settings->encoder_counts);
    coils_configure(&stepper->coils, settings);
}

void stepper_start(Stepper *stepper, const ControlSettings *settings, Position position) {
    const bool absolute = stepper_uses_encoder(stepper) && !settings->incremental_encoder;
    stepper->indexer = (Indexer){position};
    stepper->alignment = (Alignment){.done = absolute};
    /* An encoder reads the lower edge of its count. */
    stepper->offset =
        absolute ? angle_of_turns(0.5F * stepper->count_turns) : HOME_ANGLE - (Angle)position * stepper->teeth;
}

static float lag_rev(const Stepper *stepper, const Encoder *encoder) {
    return position_to_rev(position_sub(stepper->indexer.position, encoder->position));
}

/* Moves the indexer and leaves the field where it is. */
static void shift_indexer(Stepper *stepper, Position distance) {
    stepper->indexer.position = position_add(stepper->indexer.position, distance);
    stepper->indexer.catching_up = true;
    stepper->offset -= (Angle)distance * stepper->teeth;
}

static void align(Stepper *stepper, const Encoder *encoder) {
    Alignment *alignment = &stepper->alignment;
    if (alignment->done) {
        if (magnitude(encoder->speed_rps.value) < REALIGNING_RPS) return;
        const Phasor believed = phasor_at((Angle)encoder->position * stepper->teeth + stepper->offset);
        stepper->offset -=
            angle_of_turns(REALIGNING_PER_S * TICK_S / TWO_PI * coils_lead_over_rotor(&stepper->coils, believed));
        return;
    }
    if (++alignment->ticks <= SETTLING_TICKS) return;
    alignment->lag_sum_rev += lag_rev(stepper, encoder) + stepper->damping_turns / larger((float)stepper->teeth, 1);
    if (alignment->ticks < SETTLING_TICKS + ALIGNING_TICKS) return;
    shift_indexer(stepper, position_from_rev(-alignment->lag_sum_rev / ALIGNING_TICKS));
    alignment->done = true;
}

/* The position mode starts from the encoder's position, so steps that were lost before it are written off. */
static void enter_position_mode(Stepper *stepper, Position target) {
    const float teeth = (float)stepper->teeth;
    const float lost_rev = position_to_rev(position_sub(target, stepper->indexer.position));
    if (stepper_uses_encoder(stepper) && stepper->mode != CONTROL_OFF && stepper->alignment.done && teeth > 0)
        shift_indexer(stepper, position_from_rev((float)round_to_i32(lost_rev * teeth) / teeth));
    stepper->indexer.catching_up = true;
}

static void move_indexer(Stepper *stepper, uint8_t mode, Motion motion, float speed_limit_rps, float link_v) {
    const StepperSettings *settings = &stepper->settings;
    const float current_a = settings->full_current_rps > 0 ? settings->base_current_a : settings->run_current_a;
    const IndexerLimits limits = {speed_limit_rps, CATCH_UP_SPEED * stepper->top_rps_per_v * non_negative(link_v),
                                  non_negative(CATCH_UP_TORQUE * stepper->rps2_per_a * current_a)};
    if (mode == CONTROL_POSITION && stepper->mode != mode) enter_position_mode(stepper, motion.position);
    const Position before = stepper->indexer.position;
    if (mode == CONTROL_POSITION)
        indexer_go_to(&stepper->indexer, motion.position, motion.velocity_rps, &limits);
    else
        indexer_run_at(&stepper->indexer, motion.velocity_rps, &limits);
    if (stepper->indexer.position != before || (stepper_uses_encoder(stepper) && !stepper->alignment.done))
        stepper->still_ticks = 0;
    else if (stepper->still_ticks < UINT32_MAX)
        stepper->still_ticks++;
}

static Angle microstep_angle(const Stepper *stepper) {
    Angle shaft = (Angle)stepper->indexer.position;
    if (stepper->steps_per_turn > 0) {
        const uint64_t step = ((uint64_t)shaft * stepper->steps_per_turn + ((uint64_t)1 << 31)) >> 32;
        shaft = (Angle)(step * stepper->step_size >> 32);
    }
    return shaft * stepper->teeth + stepper->offset;
}

static float without_denormals(float value) {
    return magnitude(value) < 1e-12F ? 0 : value;
}

/* The rotor hangs in the field as a mass on a spring, with next to no damping of its own. Slowing the field while the
 * load angle is above its mean takes the energy out of the swing, with or without voltage to spare. */
static void damp(Stepper *stepper) {
    const float natural_rad2_s2 = TWO_PI * (float)stepper->teeth * stepper->rps2_per_a * stepper->current_a;
    const float per_tick = smaller(square_root(natural_rad2_s2), MAX_NATURAL_RAD_S) * TICK_S;
    const float swing = coils_lead_over_rotor(&stepper->coils, stepper->coils.field) - stepper->mean_load;
    stepper->mean_load = without_denormals(stepper->mean_load + per_tick * DAMPING_MEAN * swing);
    const float change = DAMPING_GAIN / TWO_PI * swing + DAMPING_RETURN * stepper->damping_turns;
    stepper->damping_turns = without_denormals(bounded(stepper->damping_turns - per_tick * change, MAX_DAMPING_TURNS));
}

/* Returns what to add to the open loop's field. */
static float close_loop(Stepper *stepper, const Encoder *encoder) {
    const StepperSettings *settings = &stepper->settings;
    const float max_lead_turns = settings->max_lead_deg / 360;
    const float whole_error_turns = lag_rev(stepper, encoder) * (float)stepper->teeth;
    const float error_turns = bounded(whole_error_turns, MAX_ERROR_TURNS);
    if (error_turns != whole_error_turns) {
        const Position waiting =
            position_add(encoder->position, position_from_rev(error_turns / (float)stepper->teeth));
        stepper->indexer = (Indexer){waiting, encoder->speed_rps.value, true};
    }
    const float beyond_turns = error_turns - bounded(error_turns, settings->lead_tolerance_deg / 360);
    const float wanted_turns =
        error_turns + (settings->lead_gain - 1) * beyond_turns + stepper->trim_turns + stepper->damping_turns;
    const float lead_turns = bounded(wanted_turns, max_lead_turns);
    stepper->held_back = lead_turns != wanted_turns;

    const bool worth_trimming = magnitude(error_turns) > TRIM_DEAD_COUNTS * stepper->count_turns;
    if (worth_trimming && (!stepper->held_back || error_turns * wanted_turns < 0))
        stepper->trim_turns = bounded(stepper->trim_turns + TRIM_PER_S * TICK_S * error_turns, max_lead_turns);

    const float lead_share = quotient(magnitude(lead_turns), max_lead_turns);
    const float gap = clamp((lead_share - EFFORT_FROM) / (EFFORT_FULL - EFFORT_FROM), 0, 1) - stepper->effort;
    stepper->effort =
        without_denormals(stepper->effort + (gap > 0 ? EFFORT_RISE_PER_S : EFFORT_FALL_PER_S) * TICK_S * gap);
    return lead_turns - error_turns;
}

/* The current rises at once, and falls gently so that the rotor is not jolted. */
static void choose_current(Stepper *stepper) {
    const StepperSettings *settings = &stepper->settings;
    float wanted_a = settings->run_current_a;
    if (stepper->still_ticks > stepper->standstill_ticks) {
        wanted_a = settings->standstill_current_a;
    } else if (magnitude(stepper->indexer.velocity_rps) < settings->full_current_rps) {
        const float share = magnitude(stepper->indexer.velocity_rps) / settings->full_current_rps;
        wanted_a = smaller(settings->base_current_a + share * (wanted_a - settings->base_current_a), wanted_a);
    }
    wanted_a += stepper->effort * larger(settings->boost_current_a - wanted_a, 0);
    stepper->current_a =
        wanted_a + without_denormals(larger(stepper->current_a - wanted_a, 0) * (1 - CURRENT_FALL_PER_S * TICK_S));
}

void stepper_run(Stepper *stepper, uint8_t mode, Motion motion, float speed_limit_rps, const Encoder *encoder,
                 float link_v, float duty[3]) {
    if (stepper_uses_encoder(stepper)) align(stepper, encoder);
    move_indexer(stepper, mode, motion, speed_limit_rps, link_v);
    damp(stepper);
    const bool closed = stepper->settings.loop == STEPPER_CLOSED_LOOP && stepper->alignment.done;
    const float shift_turns = closed ? close_loop(stepper, encoder) : stepper->damping_turns;
    choose_current(stepper);
    coils_regulate(&stepper->coils, microstep_angle(stepper) + angle_of_turns(shift_turns),
                   stepper->indexer.velocity_rps * (float)stepper->teeth, stepper->current_a, link_v, duty);
    stepper->demand_rps = motion.velocity_rps;
    stepper->mode = mode;
}

void stepper_stop(Stepper *stepper, const Encoder *encoder, float duty[3]) {
    stepper->indexer.velocity_rps = 0;
    stepper->indexer.catching_up = false;
    if (stepper_uses_encoder(stepper)) {
        stepper->indexer = (Indexer){encoder->position, encoder->speed_rps.value, true};
        stepper->alignment = (Alignment){.done = stepper->alignment.done};
    }
    stepper->mode = CONTROL_OFF;
    stepper->damping_turns = stepper->mean_load = stepper->trim_turns = stepper->effort = 0;
    stepper->current_a = stepper->demand_rps = 0;
    stepper->still_ticks = 0;
    stepper->held_back = false;
    coils_idle(&stepper->coils, duty);
}
