/* A plant with the 400 W motor, and that motor's figures worked out afresh from its data sheet. */
#pragma once

#include "sim/plant/keys.h"
#include "tests/support/check.h"

#include <stdio.h>

#define PI 3.14159265358979323846
#define PERIOD_S 62.5e-6
#define POLE_PAIRS 5
#define PHASE_OHM 2.15
#define PHASE_H 3.35e-3
#define FLUX_WB (0.49 / (1.5 * POLE_PAIRS * sqrt(2)))
#define INERTIA_KGM2 (3 * 0.52e-4)
#define LINK_F 560e-6

typedef struct {
    Plant plant;
    AxisOutputs outputs;
    AxisSamples samples;
} Fixture;

static inline Kit servo_kit(void) {
    return (Kit){
        .motor = "CM10-B60T01330B",
        .encoder_counts = 1U << 23,
        .encoder_absolute = true,
        .supply_v = 310,
        .link_capacitance_f = 560e-6F,
        .brake_resistor_ohm = 50,
        .current_range_a = 16,
        .input_count = 6,
        .output_count = 3,
        .input_wiring = {INPUT_ENABLE, INPUT_NONE, INPUT_LIMIT_POSITIVE, INPUT_LIMIT_NEGATIVE, INPUT_HOME},
    };
}

static inline Fixture fixture_from(Kit kit, uint64_t seed) {
    Fixture f = {0};
    assert_true(plant_init(&f.plant, &kit, seed));
    return f;
}

static inline Fixture servo(void) {
    return fixture_from(servo_kit(), 1);
}

static inline void set_text(Fixture *f, const char *name, const char *text) {
    char error[PLANT_ERROR_BYTES];
    if (!plant_set_text(&f->plant, name, text, error)) fail_msg("%s", error);
}

static inline void set(Fixture *f, const char *name, double number) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.17g", number);
    set_text(f, name, text);
}

static inline PlantValue value_of(const Fixture *f, const char *name) {
    const PlantKey *key = plant_key_find(&f->plant, name);
    assert_non_null(key);
    return plant_get(&f->plant, key);
}

static inline double get(const Fixture *f, const char *name) {
    const PlantValue value = value_of(f, name);
    assert_int_equal(value.kind, PLANT_NUMBER);
    return value.number;
}

static inline void run(Fixture *f, int ticks) {
    for (int i = 0; i < ticks; i++)
        plant_tick(&f->plant, &f->outputs, &f->samples);
}

static inline double turns(Position position) {
    return (double)position * 0x1p-32;
}

static inline double speed_rad_s(const Fixture *f) {
    return 2 * PI * plant_speed_rps(&f->plant);
}

/* Brings a frictionless shaft to a speed in one tick, by a push on the load. */
static inline void spin(Fixture *f, double rpm) {
    set(f, "friction_nm", 0);
    set(f, "load_inertia_kgm2", 0);
    set(f, "load_torque_nm", 0.52e-4 * (rpm * PI / 30 - speed_rad_s(f)) / PERIOD_S);
    run(f, 1);
    set(f, "load_torque_nm", 0);
    set(f, "load_inertia_kgm2", INERTIA_KGM2 - 0.52e-4);
}

/* Asks for a voltage of this peak, at this electrical angle from phase U. */
static inline void apply_voltage(Fixture *f, double peak_v, double angle_rad) {
    f->outputs.bridge = BRIDGE_SWITCHING;
    for (int phase = 0; phase < 3; phase++)
        f->outputs.duty[phase] = (float)(0.5 + peak_v * cos(angle_rad - phase * 2 * PI / 3) / plant_link_v(&f->plant));
}

/* The same in the rotor's frame, aimed at the middle of the period in which the duties will act. */
static inline void apply_dq(Fixture *f, double d_v, double q_v) {
    const double shaft_rad = 2 * PI * turns(plant_position(&f->plant)) + 1.5 * PERIOD_S * speed_rad_s(f);
    apply_voltage(f, hypot(d_v, q_v), POLE_PAIRS * shaft_rad + atan2(q_v, d_v));
}
