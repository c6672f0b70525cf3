#include "host/tune/result.h"

#include "drive/base/bytes.h"
#include "drive/control/stiffness.h"

#include <math.h>
#include <stdlib.h>

enum { RESULT_VERSION = 1 };

/* With no more digits than a measurement deserves. */
static json_t *number(double value) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.5g", value);
    return isfinite(value) ? json_real(strtod(text, NULL)) : json_null();
}

static json_t *number_if(bool known, double value) {
    return known ? number(value) : json_null();
}

static json_t *curve_json(const Curve *curve) {
    json_t *hz = json_array(), *gain = json_array(), *phase = json_array();
    for (int point = 0; point < SWEEP_MAX_POINTS; point++) {
        /* From -270 to 90 degrees, where the responses of machines and loops lie. */
        const double degrees = carg(curve->values[point] * IMAGINARY(1)) * 180 / M_PI - 90;
        json_array_append_new(hz, number(curve_hz(curve, point)));
        json_array_append_new(gain, number(20 * log10(fmax(cabs(curve->values[point]), 1e-15))));
        json_array_append_new(phase, number(degrees));
    }
    return json_pack("{s:o, s:o, s:o}", "hz", hz, "gain_db", gain, "phase_deg", phase);
}

static json_t *step_json(const StepRecord *step) {
    if (step->interval_s == 0) return json_null();
    json_t *position = json_array();
    for (int n = 0; n < STEP_SAMPLES; n++)
        json_array_append_new(position, number(step->position[n]));
    return json_pack("{s:o, s:f, s:o}", "size_rev", number(step->size_rev), "interval_s", step->interval_s, "position",
                     position);
}

static json_t *notches_json(const ControlSettings *settings, const Loops *loops) {
    json_t *notches = json_array();
    for (int n = 0; n < NOTCHES; n++) {
        const NotchSettings *notch = &settings->notches[n];
        if (notch_acts(&loops->notches[n]))
            json_array_append_new(notches, json_pack("{s:o, s:o, s:o}", "hz", number(notch->hz), "width_hz",
                                                     number(notch->width_hz), "depth_db", number(notch->depth_db)));
    }
    return notches;
}

static json_t *state_json(const TuneState *state) {
    const ControlSettings *settings = &state->settings;
    const Margins *margins = &state->margins;
    const GainSet gains = response_gains(settings);
    Loops loops = {0};
    loops_configure(&loops, settings);
    const float torque_hz =
        settings->use_stiffness ? stiffness_at(settings->stiffness_level).torque_filter_hz : settings->torque_filter_hz;
    const struct {
        const char *key;
        json_t *value;
    } members[] = {
        {"stable", json_boolean(margins->stable)},
        {"gain_margin_db", number_if(margins->stable, margins->gain_db)},
        {"phase_margin_deg", number_if(margins->stable, margins->phase_deg)},
        {"crossover_hz", number_if(margins->stable, margins->crossover_hz)},
        {"position_gain_per_s", number(gains.position_per_s)},
        {"velocity_gain_a_per_rps", number(gains.velocity_a_per_rps)},
        {"velocity_integral_per_s", number(gains.velocity_integral_per_s)},
        {"velocity_filter_hz", number_if(settings->velocity_filter_order > 0, settings->velocity_filter_hz)},
        {"torque_filter_hz", number_if(loops.torque_filter.pull != 1, torque_hz)},
        {"notches", notches_json(settings, &loops)},
        {"settling_s", number_if(state->step.settling_s >= 0, state->step.settling_s)},
        {"step", step_json(&state->step)},
        {"loop", curve_json(&state->loop)},
    };
    json_t *json = json_object();
    for (size_t n = 0; n < COUNT_OF(members); n++)
        json_object_set_new(json, members[n].key, members[n].value);
    return json;
}

static json_t *value_json(const Object *object, ObjectValue value) {
    if (object->type == TYPE_F32) return number(value.f);
    return json_integer(object_is_signed(object) ? (json_int_t)value.i : (json_int_t)value.u);
}

static json_t *changes_json(const TuneSession *session) {
    json_t *changes = json_array();
    for (const TuneChange *change = session->changes; change < session->changes + session->change_count; change++) {
        const Object *object = change->object;
        if (change->before.u == change->after.u) continue;
        json_array_append_new(changes, json_pack("{s:o, s:s, s:o, s:o}", "object",
                                                 json_sprintf("%04X:%02X", object->index, object->sub), "name",
                                                 object->name, "before", value_json(object, change->before), "after",
                                                 value_json(object, change->after)));
    }
    return changes;
}

json_t *result_json(const TuneSession *session, const Machine *machine, const TuneState *before,
                    const TuneState *after) {
    return json_pack("{s:i, s:s, s:o, s:o, s:o, s:o, s:o, s:o*, s:o, s:o*, s:o}", "version", RESULT_VERSION, "model",
                     session->model->name, "inertia_ratio", number(machine->inertia_ratio), "friction_nm",
                     number(machine->friction_nm), "load_torque_nm", number(machine->load_torque_nm), "resonance_hz",
                     number_if(machine->resonance_hz > 0, machine->resonance_hz), "antiresonance_hz",
                     number_if(machine->antiresonance_hz > 0, machine->antiresonance_hz), "changes",
                     after ? changes_json(session) : NULL, "before", state_json(before), "after",
                     after ? state_json(after) : NULL, "plant", curve_json(&machine->plant));
}

static double member(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

static void print_comparison(FILE *out, const json_t *result) {
    static const struct {
        const char *label, *key, *unit;
        double scale;
        const char *missing;
    } rows[] = {
        {"Gain margin", "gain_margin_db", "dB", 1, "-"},
        {"Phase margin", "phase_margin_deg", "deg", 1, "-"},
        {"Crossover", "crossover_hz", "Hz", 1, "-"},
        {"Settling to 1 %", "settling_s", "ms", 1000, "did not settle"},
    };
    const json_t *states[] = {json_object_get(result, "before"), json_object_get(result, "after")};
    (void)fprintf(out, "\n%-16s %16s%s\n", "", states[1] ? "before" : "now", states[1] ? "            after" : "");
    for (size_t row = 0; row < COUNT_OF(rows); row++) {
        (void)fprintf(out, "%-16s", rows[row].label);
        for (size_t n = 0; n < COUNT_OF(states) && states[n]; n++) {
            char text[32];
            (void)snprintf(text, sizeof text, "%.1f %s", rows[row].scale * member(states[n], rows[row].key),
                           rows[row].unit);
            const char *missing = json_is_true(json_object_get(states[n], "stable")) ? rows[row].missing : "unstable";
            (void)fprintf(out, " %16s", json_is_number(json_object_get(states[n], rows[row].key)) ? text : missing);
        }
        (void)fputc('\n', out);
    }
}

void result_print(FILE *out, const json_t *result) {
    (void)fprintf(out, "Inertia ratio %.2f, friction %.3f Nm, ", member(result, "inertia_ratio"),
                  member(result, "friction_nm"));
    if (member(result, "resonance_hz") > 0)
        (void)fprintf(out, "resonance %.0f Hz, anti-resonance %.0f Hz\n", member(result, "resonance_hz"),
                      member(result, "antiresonance_hz"));
    else
        (void)fputs("no resonance\n", out);
    print_comparison(out, result);

    const json_t *changes = json_object_get(result, "changes");
    if (json_array_size(changes)) (void)fputs("\nChanged, and not yet saved:\n", out);
    for (size_t n = 0; n < json_array_size(changes); n++) {
        const json_t *change = json_array_get(changes, n);
        (void)fprintf(out, "  %s  %-36s %8.8g -> %.8g\n", json_string_value(json_object_get(change, "object")),
                      json_string_value(json_object_get(change, "name")), member(change, "before"),
                      member(change, "after"));
    }
}
