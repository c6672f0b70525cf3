/* The control and the protection closed on the simulated plant, with the 400 W servo's data and default gains. */
#pragma once

#include "drive/protect/protect.h"
#include "sim/plant/keys.h"
#include "tests/support/check.h"

#include <stdio.h>

#define PI 3.14159265358979
#define ROTOR_KGM2 0.52e-4
#define INERTIA_KGM2 (3 * ROTOR_KGM2)
#define NM_PER_A (0.49 / sqrt(2))
#define LIMIT_A 11.1F
#define FRICTION_NM 0.01
#define COUNT_REV 1e-4

typedef struct {
    double lowest, highest;
} Range;

#define EMPTY_RANGE ((Range){INFINITY, -INFINITY})

static inline void widen(Range *range, double value) {
    *range = (Range){fmin(range->lowest, value), fmax(range->highest, value)};
}

static inline double width(Range range) {
    return range.highest - range.lowest;
}

static inline double peak(Range range) {
    return fmax(range.highest, -range.lowest);
}

#define assert_between(actual, low, high) assert_near(actual, ((low) + (high)) / 2.0, ((high) - (low)) / 2.0)

/* The plant's truth over one bench_run. */
typedef struct {
    Range position_rev, speed_rps, current_a, current_d_a, torque_nm, link_v;
} Extremes;

typedef struct {
    Plant plant;
    Control control;
    Protect protect;
    StageRatings ratings;
    Demand demand; /* its motion moves on by itself */
    AxisSamples samples;
    AxisOutputs outputs;
    unsigned ticks;
    CauseSet seen;        /* every cause that has stood */
    unsigned bad_replies; /* how many of the coming encoder replies to corrupt */
    bool shorted;         /* short the windings while the control is off */
} Bench;

static inline void bench_set_text(Bench *bench, const char *key, const char *text) {
    char error[PLANT_ERROR_BYTES];
    if (!plant_set_text(&bench->plant, key, text, error)) fail_msg("%s", error);
}

static inline void bench_set(Bench *bench, const char *key, double value) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.15g", value);
    bench_set_text(bench, key, text);
}

static inline double bench_position_rev(const Bench *bench) {
    return (double)plant_position(&bench->plant) * 0x1p-32;
}

static inline double bench_speed_rps(const Bench *bench) {
    return plant_speed_rps(&bench->plant);
}

/* The demand less the shaft's true position. */
static inline double bench_error_rev(const Bench *bench) {
    return (double)bench->demand.motion.position * 0x1p-32 - bench_position_rev(bench);
}

static inline void bench_tick(Bench *bench) {
    Motion *motion = &bench->demand.motion;
    const double gained_rps = (double)motion->acceleration_rps2 / TICK_HZ;
    motion->position += llround((motion->velocity_rps + gained_rps / 2) / TICK_HZ * 0x1p32);
    motion->velocity_rps += (float)gained_rps;

    const Position last_reading = bench->samples.encoder;
    plant_tick(&bench->plant, &bench->outputs, &bench->samples);
    if (bench->bad_replies > 0) {
        bench->bad_replies--;
        bench->samples.encoder = last_reading;
        bench->samples.alarms |= ALARM_ENCODER_NOISE;
    }
    control_sense(&bench->control, &bench->samples);
    protect_tick(&bench->protect, &bench->ratings, &bench->control, &bench->samples, &bench->outputs);
    if (++bench->ticks % TICKS_PER_MS == 0) {
        protect_supervise_readings(&bench->protect, &bench->ratings, &bench->control);
        protect_supervise_currents(&bench->protect, &bench->ratings, &bench->control,
                                   bench->outputs.bridge == BRIDGE_SWITCHING);
    }
    bench->seen |= bench->protect.causes;
    control_actuate(&bench->control, &bench->demand, &bench->samples, &bench->outputs);
    if (bench->shorted && bench->demand.mode == CONTROL_OFF) bench->outputs.bridge = BRIDGE_SHORTED;
}

static inline Extremes bench_run(Bench *bench, double seconds) {
    Extremes extremes = {EMPTY_RANGE, EMPTY_RANGE, EMPTY_RANGE, EMPTY_RANGE, EMPTY_RANGE, EMPTY_RANGE};
    for (long left = lround(seconds * TICK_HZ); left > 0; left--) {
        bench_tick(bench);
        const Plant *plant = &bench->plant;
        widen(&extremes.position_rev, bench_position_rev(bench));
        widen(&extremes.speed_rps, bench_speed_rps(bench));
        widen(&extremes.current_a, hypotf(plant_current_d_a(plant), plant_current_q_a(plant)));
        widen(&extremes.current_d_a, plant_current_d_a(plant));
        widen(&extremes.torque_nm, plant_torque_nm(plant));
        widen(&extremes.link_v, plant_link_v(plant));
    }
    return extremes;
}

static inline ControlSettings default_settings(void) {
    const GainSet gains = {48, 0.48F, 47.6F, LIMIT_A};
    return (ControlSettings){
        .motor = {5, 2.15F, 3.35e-3F, 0.49F, (float)ROTOR_KGM2, 2.6F, 100},
        .encoder_counts = 1U << 23,
        .current_limit_a = LIMIT_A,
        .current_bandwidth_hz = 2000,
        .gains = {gains, gains, gains, gains},
        .inertia_ratio = 3,
        .velocity_filter_order = 1,
        .velocity_filter_hz = 300,
        .torque_filter_order = 2,
        .torque_filter_hz = 418,
        .velocity_feedforward = 0.098F,
        .velocity_feedforward_hz = 100,
        .torque_feedforward_hz = 100,
    };
}

static inline void bench_start_with_encoder(Bench *bench, uint32_t counts) {
    const Kit kit = {.encoder_counts = counts,
                     .encoder_absolute = true,
                     .supply_v = 310,
                     .link_capacitance_f = 680e-6F,
                     .brake_resistor_ohm = 20,
                     .current_range_a = 25};
    *bench = (Bench){
        .control.settings = default_settings(),
        .protect.settings = {385, 375, 20, 100, 15, .motor_overload_s = 60, .stall_current_a = 10},
        .ratings = {3, 18, 405, 180, 88, -10},
        .demand = {.torque_min_nm = -10, .torque_max_nm = 10, .speed_limit_rps = 100},
    };
    bench->control.settings.encoder_counts = counts;
    assert_true(plant_init(&bench->plant, &kit, 1));
    control_configure(&bench->control);
    plant_tick(&bench->plant, &bench->outputs, &bench->samples);
    control_start(&bench->control, &bench->samples);
}

static inline void bench_start(Bench *bench) {
    bench_start_with_encoder(bench, 1U << 23);
}

/* Higher gains, wide filters and full feed-forward. */
static inline void bench_stiffen(Bench *bench) {
    ControlSettings *settings = &bench->control.settings;
    settings->gains[0] = (GainSet){90, 0.9F, 80, LIMIT_A};
    settings->velocity_filter_hz = settings->torque_filter_hz = 1000;
    settings->torque_filter_order = 1;
    settings->velocity_feedforward = settings->torque_feedforward = 1;
    settings->velocity_feedforward_hz = settings->torque_feedforward_hz = 500;
    control_configure(&bench->control);
}

static inline void bench_push(Bench *bench, double torque_nm) {
    bench->demand.mode = CONTROL_TORQUE;
    bench->demand.torque_nm = (float)torque_nm;
}

static inline void bench_spin(Bench *bench, double speed_rps) {
    bench->demand.mode = CONTROL_VELOCITY;
    bench->demand.torque_nm = 0;
    bench->demand.motion.velocity_rps = (float)speed_rps;
}

/* Enters the position mode, standing `distance_rev` from where the axis is. */
static inline void bench_step(Bench *bench, double distance_rev) {
    bench->demand.mode = CONTROL_POSITION;
    bench->demand.torque_nm = 0;
    bench->demand.motion = (Motion){bench->control.feedback.position + llround(distance_rev * 0x1p32), 0, 0};
}

static inline void bench_limit_torque(Bench *bench, double torque_nm) {
    bench->demand.torque_min_nm = (float)-torque_nm;
    bench->demand.torque_max_nm = (float)torque_nm;
}

/* The gain from a sine on `input` to what `output` reads, in dB. The mean of `input` is kept. */
static inline double bench_response_db(Bench bench, float *(*input)(Bench *), double (*output)(const Bench *),
                                       double amplitude, double hz) {
    enum { SETTLING_TICKS = TICK_HZ / 5, MEASURING_TICKS = TICK_HZ / 2 }; /* whole cycles of any even frequency */
    const double mean = *input(&bench);
    double in_phase = 0, quadrature = 0;
    for (int tick = -SETTLING_TICKS; tick < MEASURING_TICKS; tick++) {
        const double angle = 2 * PI * hz * tick / TICK_HZ;
        *input(&bench) = (float)(mean + amplitude * sin(angle));
        bench_tick(&bench);
        if (tick < 0) continue;
        in_phase += output(&bench) * sin(angle);
        quadrature += output(&bench) * cos(angle);
    }
    return 20 * log10(2 * hypot(in_phase, quadrature) / MEASURING_TICKS / amplitude);
}

/* Runs the statement that follows with `name` as each of the numbers in turn. */
#define FOR_EACH(name, ...)                                                                                            \
    for (double name##_all[] = {__VA_ARGS__}, *name##_at = name##_all, name;                                           \
         name##_at < name##_all + sizeof name##_all / sizeof(double) && ((name) = *name##_at, true); name##_at++)
