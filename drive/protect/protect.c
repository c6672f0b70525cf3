#include "drive/protect/protect.h"

/* How long a condition must last to raise its cause, and be gone to clear it. */
enum { AT_ONCE = 0, OVERSPEED_MS = 3, HALLS_MS = 3, DEBOUNCE_MS = 10, MAINS_PHASE_MS = 20, STALL_MS = 1000 };

/* A bad reply adds this to a score and a good one takes 1 off, so more than one bad in 17 trips in the end. */
enum { BAD_REPLY_SCORE = 16, MAX_REPLY_SCORE = BAD_REPLY_SCORE * ENCODER_RIDE_THROUGH_TICKS };

#define VOLTAGE_HYSTERESIS 0.02F
#define TEMPERATURE_HYSTERESIS_C 3.0F

#define DRIVE_OVERLOAD_S 60.0F
#define LOAD_WARNING 0.95F
#define LOAD_WARNING_CLEAR 0.93F
#define OVERLOAD 1.0F
#define OVERLOAD_ALLOWANCE 0.001F /* so that ripple on exactly the rated current never trips */
#define OVERLOAD_CLEAR 0.9F
#define RESISTOR_CLEAR 0.8F /* of its rated power */

#define OVERSPEED 1.2F /* of the motor's maximum */
#define STALL_TRAVEL_REV 0.02F
#define STALL_CURRENT_TOLERANCE 0.98F /* so that a current limit equal to the stall current counts, ripple and all */

/* Of the stage's rated current. */
#define SENSE_OFFSET 0.15F
#define OPEN_PHASE_FLOOR 0.05F
#define SENSE_AT_REST_RPS 0.5F

#define MAX_ELECTRICAL_HZ (0.25F * TICK_HZ)
enum { MIN_COUNTS_PER_POLE_PAIR = 4 };

/* A setting takes the place of a rating. */
static float level(float setting, float rating) {
    return setting > 0 ? setting : rating;
}

static bool is_stepper(const Control *control) {
    return control->settings.motor.kind == MOTOR_STEPPER;
}

static bool stands(const Protect *protect, FaultCause cause) {
    return (protect->causes & cause_bit(cause)) != 0;
}

OUT_OF_LINE static void set_cause(Protect *protect, FaultCause cause, bool standing) {
    protect->causes = standing ? protect->causes | cause_bit(cause) : protect->causes & ~cause_bit(cause);
    protect->streak_ms[cause] = 0;
}

OUT_OF_LINE static void count_streak(Protect *protect, FaultCause cause, bool present, bool gone, unsigned delay_ms) {
    const bool standing = stands(protect, cause);
    if (!(standing ? gone : present))
        protect->streak_ms[cause] = 0;
    else if (++protect->streak_ms[cause] >= delay_ms)
        set_cause(protect, cause, !standing);
}

/* Raises a cause that has been `present` for `delay_ms`, and clears one that has been `gone` for as long. */
static void debounce(Protect *protect, FaultCause cause, bool present, bool gone, unsigned delay_ms) {
    if (present || protect->causes != 0)
        count_streak(protect, cause, present, gone, delay_ms);
    else
        protect->streak_ms[cause] = 0;
}

static void follow_alarm(Protect *protect, FaultCause cause, Alarm alarm, unsigned delay_ms) {
    const bool present = (protect->alarms & alarm) != 0;
    debounce(protect, cause, present, !present, delay_ms);
}

static void watch_currents(Protect *protect, const StageRatings *ratings, const Control *control,
                           const AxisSamples *samples) {
    const float u_a = samples->phase_current_a[0];
    const float v_a = samples->phase_current_a[1];
    const float w_a = -(u_a + v_a);
    protect->sums.phase_a2[0] += u_a * u_a;
    protect->sums.phase_a2[1] += v_a * v_a;
    protect->sums.phase_a2[2] += w_a * w_a;
    const float limit_a = ratings->overcurrent_a;
    if (magnitude(u_a) <= limit_a && magnitude(v_a) <= limit_a && magnitude(w_a) <= limit_a) return;
    if (is_stepper(control) && magnitude(u_a) <= limit_a && magnitude(v_a) <= limit_a) return;
    const float third_a = is_stepper(control) ? 0 : magnitude(w_a);
    protect->overcurrent_a = finite_value(larger(larger(magnitude(u_a), magnitude(v_a)), third_a));
    set_cause(protect, CAUSE_OVERCURRENT, true);
}

/* Trips no later than the control gives up guessing the position. */
static void watch_replies(Protect *protect, const Control *control, uint8_t alarms) {
    if (!(alarms & ENCODER_BAD_REPLY) || !control_uses_encoder(control)) {
        if (protect->bad_reply_score > 0) protect->bad_reply_score--;
    } else if (protect->bad_reply_score + BAD_REPLY_SCORE <= MAX_REPLY_SCORE) {
        protect->bad_reply_score += BAD_REPLY_SCORE;
    } else {
        protect->bad_reply_score = MAX_REPLY_SCORE;
        set_cause(protect, alarms & ALARM_ENCODER_LOST ? CAUSE_ENCODER_LOST : CAUSE_ENCODER_NOISE, true);
    }
}

static void run_chopper(Protect *protect, AxisOutputs *outputs) {
    const float on_v = protect->settings.chopper_on_v;
    if (!outputs->chopper_on && protect->link_v <= on_v) return;
    const float threshold_v = outputs->chopper_on ? smaller(protect->settings.chopper_off_v, on_v) : on_v;
    outputs->chopper_on =
        protect->link_v > threshold_v && on_v > 0 && protect->settings.chopper_off_v > 0 && !protect->resistor_resting;
    if (outputs->chopper_on) protect->sums.chopper_v2 += protect->link_v * protect->link_v;
}

FLATTENED OUT_OF_LINE void protect_tick(Protect *protect, const StageRatings *ratings, const Control *control,
                                        const AxisSamples *samples, AxisOutputs *outputs) {
    protect->link_v = samples->link_v;
    protect->temperature_c = samples->temperature_c;
    protect->motor_temperature_c = samples->motor_temperature_c;
    protect->halls = samples->halls;
    protect->alarms = samples->alarms;
    protect->sums.ticks++;
    if (outputs->bridge != BRIDGE_OFF) protect->sums.bridge_used = true;

    if (samples->alarms & ALARM_SHORT_CIRCUIT) set_cause(protect, CAUSE_SHORT_CIRCUIT, true);
    if (samples->link_v > protect->safe_v &&
        samples->link_v > level(protect->settings.overvoltage_v, ratings->overvoltage_v)) {
        protect->overvoltage_v = samples->link_v;
        set_cause(protect, CAUSE_OVERVOLTAGE, true);
    }
    watch_currents(protect, ratings, control, samples);
    watch_replies(protect, control, samples->alarms);
    run_chopper(protect, outputs);
}

/* Each tick that raises one of these starts its count again, so even a single sample stands long enough to be seen. */
static void clear_quick_causes(Protect *protect, const StageRatings *ratings) {
    debounce(protect, CAUSE_SHORT_CIRCUIT, false, true, DEBOUNCE_MS);
    debounce(protect, CAUSE_OVERCURRENT, false, true, DEBOUNCE_MS);
    debounce(protect, CAUSE_OVERVOLTAGE, false, protect->link_v < ratings->overvoltage_v * (1 - VOLTAGE_HYSTERESIS),
             DEBOUNCE_MS);
    debounce(protect, CAUSE_ENCODER_LOST, false, protect->bad_reply_score == 0, AT_ONCE);
    debounce(protect, CAUSE_ENCODER_NOISE, false, protect->bad_reply_score == 0, AT_ONCE);
}

static void watch_stage(Protect *protect, const StageRatings *ratings) {
    const float celsius = protect->temperature_c;
    const float warm_c = ratings->too_hot_c - TEMPERATURE_HYSTERESIS_C;
    const float cooled_c = smaller(level(ratings->cooled_c, warm_c), warm_c);
    debounce(protect, CAUSE_UNDERVOLTAGE, !(protect->link_v >= ratings->undervoltage_v),
             protect->link_v > ratings->undervoltage_v * (1 + VOLTAGE_HYSTERESIS), AT_ONCE);
    debounce(protect, CAUSE_TOO_HOT, !(celsius <= ratings->too_hot_c), celsius < cooled_c, DEBOUNCE_MS);
    debounce(protect, CAUSE_TOO_COLD, celsius < ratings->too_cold_c,
             (celsius > ratings->too_cold_c + TEMPERATURE_HYSTERESIS_C), DEBOUNCE_MS);
    follow_alarm(protect, CAUSE_MAINS_PHASE, ALARM_MAINS_PHASE, MAINS_PHASE_MS);
}

/* At rest with the bridge off, no current can flow, so whatever the sensors read is their own error. */
static void watch_current_sense(Protect *protect, const StageRatings *ratings, const Control *control) {
    const float limit_a = SENSE_OFFSET * ratings->rated_current_arms;
    const bool no_current = !protect->sums.bridge_used && control_uses_encoder(control) &&
                            control->encoder.bad_replies == 0 &&
                            magnitude(control->encoder.speed_rps.value) < SENSE_AT_REST_RPS;
    debounce(protect, CAUSE_CURRENT_SENSE, no_current && protect->current_a > limit_a,
             protect->current_a < 0.5F * limit_a, DEBOUNCE_MS);
}

static float thermal_load(Heat *heat, float current_a, float rated_arms, float time_constant_s) {
    const float load = quotient(current_a, SQRT_2 * rated_arms);
    return square_root(heat_step(heat, load * load, time_constant_s));
}

static void watch_load(Protect *protect, float load, FaultCause warning, FaultCause fault) {
    debounce(protect, warning, load > LOAD_WARNING, load < LOAD_WARNING_CLEAR, AT_ONCE);
    debounce(protect, fault, load > OVERLOAD + OVERLOAD_ALLOWANCE, load < OVERLOAD_CLEAR, DEBOUNCE_MS);
}

static void watch_loads(Protect *protect, const StageRatings *ratings, const MotorData *motor) {
    protect->drive_load =
        thermal_load(&protect->drive_heat, protect->current_a, ratings->rated_current_arms, DRIVE_OVERLOAD_S);
    protect->motor_load = thermal_load(&protect->motor_heat, protect->current_a, motor->rated_current_arms,
                                       protect->settings.motor_overload_s);
    watch_load(protect, protect->drive_load, CAUSE_DRIVE_LOAD_WARNING, CAUSE_DRIVE_OVERLOAD);
    watch_load(protect, protect->motor_load, CAUSE_MOTOR_LOAD_WARNING, CAUSE_MOTOR_OVERLOAD);
}

static void watch_resistor(Protect *protect, const StageRatings *ratings, float chopper_v2) {
    const ProtectSettings *settings = &protect->settings;
    const float power_w =
        heat_step(&protect->resistor_heat, quotient(chopper_v2, ratings->resistor_ohm), settings->resistor_overload_s);
    const float load = quotient(power_w, ratings->resistor_power_w);
    debounce(protect, CAUSE_RESISTOR_OVERLOAD, load > OVERLOAD, load < RESISTOR_CLEAR, AT_ONCE);
    /* A supply that is too high cannot be pulled down, and trying must not cost a second fault. */
    protect->resistor_resting =
        stands(protect, CAUSE_RESISTOR_OVERLOAD) || (stands(protect, CAUSE_OVERVOLTAGE) && load >= RESISTOR_CLEAR);
}

/* Judged on travel, not speed, which is noisy from a coarse encoder or a shaft that rattles against its obstacle. */
static void watch_stall(Protect *protect, const Feedback *feedback, bool bridge_switching) {
    const float stall_a = protect->settings.stall_current_a;
    const bool pushing = bridge_switching && stall_a > 0 && protect->current_a >= STALL_CURRENT_TOLERANCE * stall_a;
    const float travel_rev = position_to_rev(position_sub(feedback->position, protect->stall_position));
    if (!pushing || magnitude(travel_rev) > STALL_TRAVEL_REV) {
        protect->stall_position = feedback->position;
        protect->stall_ms = 0;
    } else if (protect->stall_ms < STALL_MS) {
        protect->stall_ms++;
    }
    set_cause(protect, CAUSE_STALL, protect->stall_ms == STALL_MS);
}

static void watch_sustained_current(Protect *protect) {
    const float limit_a = protect->settings.sustained_current_a;
    if (!(limit_a > 0 && protect->current_a >= STALL_CURRENT_TOLERANCE * limit_a))
        protect->sustained_ms = 0;
    else if (protect->sustained_ms < UINT32_MAX)
        protect->sustained_ms++;
    set_cause(protect, CAUSE_SUSTAINED_CURRENT,
              (float)protect->sustained_ms > 1000 * non_negative(protect->settings.sustained_current_s));
}

static void watch_hub_motor(Protect *protect) {
    const float limit_c = protect->settings.motor_too_hot_c, celsius = protect->motor_temperature_c;
    const bool watched = limit_c > 0;
    debounce(protect, CAUSE_MOTOR_TOO_HOT, watched && !(celsius <= limit_c),
             !watched || celsius < limit_c - TEMPERATURE_HYSTERESIS_C, DEBOUNCE_MS);
    const bool valid = halls_are_valid(protect->halls);
    debounce(protect, CAUSE_HALL_SENSORS, !valid, valid, HALLS_MS);
}

static void watch_encoder_alarms(Protect *protect, const Control *control) {
    if (!control_uses_encoder(control))
        protect->alarms &= (uint8_t) ~(ALARM_ENCODER_INTERNAL | ALARM_ENCODER_BATTERY_LOW);
    follow_alarm(protect, CAUSE_ENCODER_INTERNAL, ALARM_ENCODER_INTERNAL, AT_ONCE);
    follow_alarm(protect, CAUSE_ENCODER_BATTERY, ALARM_ENCODER_BATTERY_LOW, DEBOUNCE_MS);
}

static float shaft_speed_rps(const Control *control) {
    return magnitude(control_uses_encoder(control) ? control->encoder.speed_rps.value : control->feedback.velocity_rps);
}

static void watch_speed(Protect *protect, const Control *control) {
    const float speed_rps = shaft_speed_rps(control);
    const float max_rps = control->settings.motor.max_speed_rps;
    const bool rated = max_rps > 0; /* if not, the motor data is the fault */
    debounce(protect, CAUSE_OVERSPEED, rated && speed_rps > OVERSPEED * max_rps, !rated || speed_rps < max_rps,
             OVERSPEED_MS);
}

static bool is_plausible(float value) {
    return value > 0 && value < HUGE_VALUE;
}

static bool motor_data_is_plausible(const Control *control) {
    const ControlSettings *settings = &control->settings;
    const MotorData *motor = &settings->motor;
    return motor->pole_pairs > 0 && is_plausible(motor->resistance_ohm) && is_plausible(motor->inductance_h) &&
           is_plausible(motor->torque_nm_per_arms) && is_plausible(motor->rotor_inertia_kgm2) &&
           is_plausible(motor->rated_current_arms) && is_plausible(motor->max_speed_rps) &&
           motor->max_speed_rps * (float)motor->pole_pairs <= MAX_ELECTRICAL_HZ &&
           (!control_uses_encoder(control) ||
            settings->encoder_counts >= (uint32_t)motor->pole_pairs * MIN_COUNTS_PER_POLE_PAIR);
}

static StageRatings ratings_in_force(const ProtectSettings *settings, const StageRatings *fixed) {
    StageRatings ratings = *fixed;
    ratings.overvoltage_v = level(settings->overvoltage_v, fixed->overvoltage_v);
    ratings.undervoltage_v = level(settings->undervoltage_v, fixed->undervoltage_v);
    ratings.too_hot_c = level(settings->too_hot_c, fixed->too_hot_c);
    if (!settings->built_in_resistor) {
        ratings.resistor_ohm = settings->resistor_ohm;
        ratings.resistor_power_w = settings->resistor_power_w;
    }
    return ratings;
}

OUT_OF_LINE void protect_supervise_readings(Protect *protect, const StageRatings *fixed, const Control *control) {
    if (protect->sums.ticks == 0) return;
    const StageRatings in_force = ratings_in_force(&protect->settings, fixed), *ratings = &in_force;
    protect->safe_v = ratings->overvoltage_v;
    if (protect->causes != 0) clear_quick_causes(protect, ratings);
    watch_stage(protect, ratings);
    watch_speed(protect, control);
    watch_encoder_alarms(protect, control);
    if (control->settings.motor.kind == MOTOR_HUB) watch_hub_motor(protect);
    if (is_stepper(control))
        set_cause(protect, CAUSE_STEP_LOSS, step_loss_watch(&protect->step_loss, &control->stepper));
    set_cause(protect, CAUSE_MOTOR_DATA, !motor_data_is_plausible(control));
}

OUT_OF_LINE void protect_supervise_currents(Protect *protect, const StageRatings *fixed, const Control *control,
                                            bool bridge_switching) {
    if (protect->sums.ticks == 0) return;
    const StageRatings in_force = ratings_in_force(&protect->settings, fixed), *ratings = &in_force;
    const float per_tick = 1 / (float)protect->sums.ticks;
    float phase_a2[3];
    for (unsigned phase = 0; phase < 3; phase++)
        phase_a2[phase] = non_negative(protect->sums.phase_a2[phase] * per_tick);
    if (is_stepper(control)) phase_a2[2] = 0;
    protect->current_a = square_root((phase_a2[0] + phase_a2[1] + phase_a2[2]) * (is_stepper(control) ? 1 : 2.0F / 3));

    watch_current_sense(protect, ratings, control);
    watch_loads(protect, ratings, &control->settings.motor);
    watch_resistor(protect, ratings, protect->sums.chopper_v2 * per_tick);
    watch_stall(protect, &control->feedback, bridge_switching);
    watch_sustained_current(protect);
    set_cause(protect, CAUSE_OPEN_PHASE,
              open_phase_watch(&protect->open_phase, control, phase_a2, OPEN_PHASE_FLOOR * ratings->rated_current_arms,
                               bridge_switching));
    protect->sums = (TickSums){0};
}

Evidence protect_evidence(const Protect *protect, const StageRatings *fixed, const Control *control, FaultCause cause) {
    const StageRatings in_force = ratings_in_force(&protect->settings, fixed), *ratings = &in_force;
    switch (cause) {
    case CAUSE_OVERCURRENT: return (Evidence){protect->overcurrent_a, ratings->overcurrent_a};
    case CAUSE_CURRENT_SENSE: return (Evidence){protect->current_a, SENSE_OFFSET * ratings->rated_current_arms};
    case CAUSE_OVERVOLTAGE: return (Evidence){protect->overvoltage_v, ratings->overvoltage_v};
    case CAUSE_UNDERVOLTAGE: return (Evidence){protect->link_v, ratings->undervoltage_v};
    case CAUSE_TOO_HOT: return (Evidence){protect->temperature_c, ratings->too_hot_c};
    case CAUSE_TOO_COLD: return (Evidence){protect->temperature_c, ratings->too_cold_c};
    case CAUSE_DRIVE_OVERLOAD: return (Evidence){protect->drive_load, OVERLOAD};
    case CAUSE_DRIVE_LOAD_WARNING: return (Evidence){protect->drive_load, LOAD_WARNING};
    case CAUSE_MOTOR_OVERLOAD: return (Evidence){protect->motor_load, OVERLOAD};
    case CAUSE_MOTOR_LOAD_WARNING: return (Evidence){protect->motor_load, LOAD_WARNING};
    case CAUSE_RESISTOR_OVERLOAD: return (Evidence){protect->resistor_heat.mean, ratings->resistor_power_w};
    case CAUSE_STALL: return (Evidence){protect->current_a, protect->settings.stall_current_a};
    case CAUSE_SUSTAINED_CURRENT: return (Evidence){protect->current_a, protect->settings.sustained_current_a};
    case CAUSE_STEP_LOSS: return step_loss_evidence(&protect->step_loss, &control->stepper);
    case CAUSE_MOTOR_TOO_HOT: return (Evidence){protect->motor_temperature_c, protect->settings.motor_too_hot_c};
    case CAUSE_OPEN_PHASE: return protect->open_phase.evidence;
    case CAUSE_OVERSPEED:
        return (Evidence){shaft_speed_rps(control), OVERSPEED * control->settings.motor.max_speed_rps};
    default: return (Evidence){0, 0};
    }
}
