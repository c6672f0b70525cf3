/* The bench with the stepper or the hub motor, and those motors' figures worked out afresh. */
#pragma once

#include "drive/control/presets.h"
#include "tests/drive/protect/watch.h"

#define TEETH 50
#define PITCH_REV (1.0 / TEETH)
#define STEPPER_NM_PER_A 0.3
#define STEPPER_KGM2 9e-5
#define RAMP_RPS2 82.0

#define HUB_NM_PER_A (0.73 / sqrt(2))
#define HUB_KGM2 0.08
#define HUB_FRICTION_NM 0.15
#define HUB_COUNT_REV (1.0 / 4096)

typedef struct {
    uint8_t loop;
    uint32_t counts;
    bool absolute;
    float supply_v, run_a, standstill_a;
} StepperDrive;

/* As the three models have them. */
#define OPEN_2A ((StepperDrive){STEPPER_OPEN_LOOP, 0, false, 36, 2, 2})
#define WATCHED_1A ((StepperDrive){STEPPER_WATCHED, 4000, true, 36, 1, 0.5F})
#define CLOSED_1A ((StepperDrive){STEPPER_CLOSED_LOOP, 4000, true, 36, 1, 0.5F})
#define CLOSED_3A5 ((StepperDrive){STEPPER_CLOSED_LOOP, 1000, false, 48, 3.5F, 0.25F})

#define FOR_EACH_DRIVE(name, ...)                                                                                      \
    for (StepperDrive name##_all[] = {__VA_ARGS__}, *name##_at = name##_all, name;                                     \
         name##_at < name##_all + sizeof name##_all / sizeof(StepperDrive) && ((name) = *name##_at, true);             \
         name##_at++)

/* Call again after changing what must be so at power-up. */
static inline void bench_power_up(Bench *bench) {
    plant_power(&bench->plant, false);
    plant_power(&bench->plant, true);
    const ControlSettings settings = bench->control.settings;
    bench->control = (Control){.settings = settings};
    control_configure(&bench->control);
    plant_tick(&bench->plant, &bench->outputs, &bench->samples);
    control_start(&bench->control, &bench->samples);
}

static inline void stepper_bench(Bench *bench, StepperDrive drive) {
    const Kit kit = {.motor = NEMA23_MOTOR,
                     .encoder_counts = drive.counts,
                     .encoder_absolute = drive.absolute,
                     .supply_v = drive.supply_v,
                     .link_capacitance_f = 2200e-6F,
                     .current_range_a = 12};
    *bench = (Bench){
        .control.settings = {NEMA23_CONTROL, .encoder_counts = drive.counts, .fitted_encoder_counts = drive.counts,
                             .incremental_encoder = !drive.absolute, .stepper.loop = drive.loop,
                             .stepper.run_current_a = drive.run_a, .stepper.standstill_current_a = drive.standstill_a,
                             .stepper.standstill_delay_s = 0.2F},
        .protect.settings.motor_overload_s = 60,
        .ratings = {5, 10, 1.6F * drive.supply_v, 18, 85, -40, 50},
        .demand.speed_limit_rps = 50,
    };
    assert_true(plant_init(&bench->plant, &kit, 1));
    bench_power_up(bench);
}

/* Energised, and at rest at the standstill current. */
static inline void stepper_bench_holding(Bench *bench, StepperDrive drive) {
    stepper_bench(bench, drive);
    bench_step(bench, 0);
    bench_run(bench, 0.6);
}

static inline void hub_bench(Bench *bench) {
    const Kit kit = {.motor = HUB_MOTOR,
                     .encoder_counts = 4096,
                     .supply_v = 24,
                     .supply_is_battery = true,
                     .link_capacitance_f = 2200e-6F,
                     .current_range_a = 50};
    *bench = (Bench){
        .control.settings = {HUB_CONTROL},
        .protect.settings = {.motor_overload_s = 20, .motor_too_hot_c = 80},
        .ratings = {15, 45, 55, 18, 80, -40},
        .demand = {.torque_min_nm = -100, .torque_max_nm = 100, .speed_limit_rps = 16},
    };
    assert_true(plant_init(&bench->plant, &kit, 1));
    bench_power_up(bench);
}

static inline double bench_get(const Bench *bench, const char *key) {
    return plant_get(&bench->plant, plant_key_find(&bench->plant, key)).number;
}

static inline double bench_current_a(const Bench *bench) {
    return hypotf(plant_current_d_a(&bench->plant), plant_current_q_a(&bench->plant));
}

static inline double bench_reported_rev(const Bench *bench) {
    return (double)bench->control.feedback.position * 0x1p-32;
}

/* The demand less the position that the drive reports. */
static inline double bench_lag_rev(const Bench *bench) {
    return (double)bench->demand.motion.position * 0x1p-32 - bench_reported_rev(bench);
}

static inline Extremes bench_ramp_to(Bench *bench, double speed_rps, double rate_rps2) {
    Motion *motion = &bench->demand.motion;
    const double change_rps = speed_rps - motion->velocity_rps;
    motion->acceleration_rps2 = (float)copysign(rate_rps2, change_rps);
    const Extremes extremes = bench_run(bench, fabs(change_rps) / rate_rps2);
    *motion = (Motion){motion->position, (float)speed_rps, 0};
    return extremes;
}
