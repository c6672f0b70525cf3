#include "drive/control/bounds.h"
#include "drive/tuning/experiment.h"
#include "drive/tuning/tone.h"

#define TEST_CURRENT 0.7F /* of the rated one, or of the limit if that is less */
/* A voltage that grows in proportion suits any winding, and overshoots by its time constant times this rate. */
#define FIRST_V 0.02F
#define GROWTH_PER_S 10.0F

enum { LEVEL_MS = 250, AVERAGED_MS = 50, PATIENCE_MS = 10000, RIPPLE_TICKS = 16 /* a cycle */ };
#define STILL_REV 5e-4F
#define RIPPLE 0.5F     /* of the steady current */
#define MOST_CROSS 0.1F /* q current for each ampere of d */
enum { ELECTRICAL_TURN_MS = 500 };
#define TURN_TOLERANCE 0.08F
#define LEAST_STEADINESS 0.95F /* the mean cosine of the rotor's wandering about the field */

enum { RAISING, FULL_VOLTAGE, HALF_VOLTAGE, RAISING_RIPPLE, RIPPLING };
enum { TURNING_FORWARD = 1, TURNING_BACK };

static uint32_t ticks_in_part(const Tuning *tuning) {
    return tuning->ticks - tuning->field.part_start;
}

static void next_part(Tuning *tuning) {
    tuning->field.part++;
    tuning->field.part_start = tuning->ticks + 1;
}

static Verdict raise_voltage(Axis *axis) {
    FieldTest *field = &axis->tuning.field;
    const Control *control = &axis->control;
    if (axis->tuning.ticks == 0) {
        field->angle = control->foc.angle;
        field->voltage_v = FIRST_V;
        return VERDICT_NONE;
    }
    const float wanted_a = TEST_CURRENT * smaller(rated_current_a(axis), control->settings.current_limit_a);
    const Dq current_a = control->foc.current_a;
    if (!(wanted_a > 0) || field->voltage_v > control->foc.voltage_limit_v) return VERDICT_TOO_LITTLE_CURRENT;
    if (tone_power((Phasor){current_a.d, current_a.q}) >= wanted_a * wanted_a) next_part(&axis->tuning);
    field->voltage_v *= 1 + GROWTH_PER_S * TICK_S;
    return VERDICT_NONE;
}

/* Two levels, since the difference is free of the bridge's own drop and of the sensors' offset. */
static Verdict measure_resistance(Tuning *tuning, Dq current_a) {
    FieldTest *field = &tuning->field;
    const float samples = TICKS_IN_MS(AVERAGED_MS);
    const uint32_t ticks = ticks_in_part(tuning);
    if (ticks < TICKS_IN_MS(LEVEL_MS - AVERAGED_MS)) {
        /* A rotor that still swings into line adds its back-EMF. */
        if (magnitude(tuning->offset_rev - field->mark_rev) < STILL_REV) return VERDICT_NONE;
        field->mark_rev = tuning->offset_rev;
        field->part_start = tuning->ticks;
        if (tuning->ticks > TICKS_IN_MS(PATIENCE_MS)) return VERDICT_MOVING;
    } else {
        field->sum_a[field->part - FULL_VOLTAGE] += current_a.d / samples;
        field->cross_a += (field->part == FULL_VOLTAGE ? current_a.q : -current_a.q) / samples;
    }
    if (ticks + 1 < TICKS_IN_MS(LEVEL_MS)) return VERDICT_NONE;
    next_part(tuning);
    if (field->part == HALF_VOLTAGE) {
        field->ripple_v = field->voltage_v *= 0.5F;
        field->ripple_v *= 0.5F * RIPPLE;
        return VERDICT_NONE;
    }
    const float step_a = field->sum_a[0] - field->sum_a[1];
    tuning->found.resistance_ohm = quotient(field->voltage_v, step_a);
    /* Current that leaves the voltage's direction has found a phase open. */
    return magnitude(field->cross_a) < MOST_CROSS * step_a ? VERDICT_NONE : VERDICT_TOO_LITTLE_CURRENT;
}

static Verdict measure_inductance(Tuning *tuning, const Foc *foc, Phasor tone) {
    FieldTest *field = &tuning->field;
    const float ripple_a = foc->current_a.d - field->sum_a[1];
    if (field->part == RAISING_RIPPLE) {
        field->ripple_v *= 1 + 2 * GROWTH_PER_S * TICK_S;
        if (magnitude(ripple_a) > RIPPLE * field->sum_a[1] || field->voltage_v + field->ripple_v > foc->voltage_limit_v)
            next_part(tuning);
        return VERDICT_NONE;
    }
    tone_add(&field->sums[0], tone, foc->voltage_v.d);
    tone_add(&field->sums[1], tone, ripple_a);
    if (ticks_in_part(tuning) + 1 < TICKS_IN_MS(AVERAGED_MS)) return VERDICT_NONE;

    const float ohm = tuning->found.resistance_ohm;
    const float reactance_ohm =
        square_root(non_negative(quotient(tone_power(field->sums[0]), tone_power(field->sums[1])) - ohm * ohm));
    tuning->found.inductance_h = reactance_ohm * TICK_S / (2 * sine_of_turns(0.5F / RIPPLE_TICKS));
    return VERDICT_DONE;
}

/* Each reads the currents after forcing the voltage, since only then are they in the field's frame. */
Verdict winding_tick(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    Tuning *tuning = &axis->tuning;
    const FieldTest *field = &tuning->field;
    const Phasor tone = phasor_at(tuning->ticks * (UINT32_MAX / RIPPLE_TICKS + 1));
    const float ripple_v = field->part >= RAISING_RIPPLE ? field->ripple_v * tone.sine : 0;
    const Verdict outcome = field->part == RAISING ? raise_voltage(axis) : VERDICT_NONE;
    control_force_voltage(&axis->control, field->angle, (Dq){field->voltage_v + ripple_v, 0}, samples, outputs);
    if (field->part == RAISING || field->part_start > tuning->ticks) return outcome;
    return field->part < RAISING_RIPPLE ? measure_resistance(tuning, axis->control.foc.current_a)
                                        : measure_inductance(tuning, &axis->control.foc, tone);
}

/* Friction holds the rotor back by as much in one direction as in the other, so the mean is the true offset. */
static Verdict conclude_search(Axis *axis) {
    Tuning *tuning = &axis->tuning;
    const FieldTest *field = &tuning->field;
    const float pole_pairs = (float)axis->control.foc.pole_pairs;
    const float least = LEAST_STEADINESS * TICKS_IN_MS(ELECTRICAL_TURN_MS);
    const float turned_rev = 0.5F * (field->turned_rev[0] - field->turned_rev[1]);
    tuning->found.pole_pairs = magnitude(turned_rev) > 1e-3F ? 1 / turned_rev : 0;
    tuning->found.offset_deg = 360 * tone_turns((Phasor){field->sums[0].cosine + field->sums[1].cosine,
                                                         field->sums[0].sine + field->sums[1].sine});
    const bool followed = magnitude(turned_rev * pole_pairs - 1) < TURN_TOLERANCE &&
                          smaller(tone_power(field->sums[0]), tone_power(field->sums[1])) > least * least;
    return followed ? VERDICT_DONE : VERDICT_NOT_FOLLOWING;
}

/* The field goes an electrical turn and a half each way. The half catches the rotor, wherever it was. */
static Verdict turn_field(Axis *axis) {
    const uint32_t turn_ticks = TICKS_IN_MS(ELECTRICAL_TURN_MS);
    Tuning *tuning = &axis->tuning;
    FieldTest *field = &tuning->field;
    const Control *control = &axis->control;
    const unsigned back = field->part == TURNING_BACK;
    const uint32_t ticks = ticks_in_part(tuning);
    const float shaft_rev = control->reversed ? -tuning->offset_rev : tuning->offset_rev;
    field->angle += back ? 0 - UINT32_MAX / turn_ticks : UINT32_MAX / turn_ticks;
    if (ticks <= turn_ticks / 2) {
        field->mark_rev = shaft_rev;
        return VERDICT_NONE;
    }
    tone_add(&field->sums[back], phasor_at((Angle)control->encoder.position * control->foc.pole_pairs - field->angle),
             1);
    if (ticks < turn_ticks * 3 / 2) return VERDICT_NONE;
    field->turned_rev[back] = shaft_rev - field->mark_rev;
    next_part(tuning);
    return back ? conclude_search(axis) : VERDICT_NONE;
}

Verdict commutation_tick(Axis *axis, const AxisSamples *samples, AxisOutputs *outputs) {
    const FieldTest *field = &axis->tuning.field;
    const Verdict outcome = field->part == RAISING ? raise_voltage(axis) : turn_field(axis);
    control_force_voltage(&axis->control, field->angle, (Dq){field->voltage_v, 0}, samples, outputs);
    return outcome;
}
