#include "sim/rig/rest.h"

/* A stepper's flux observer goes by the last two samples. */
enum { CLOSING_TICKS = 2 };

static bool has_settled(const LowPass *filter) {
    return filter->value == 0 && filter->slope == 0;
}

static bool command_filter_rests(const CommandFilter *filter) {
    return !command_filter_acts(filter) ||
           (filter->travel_rps == 0 && filter->velocity_rps == 0 && filter->handover_rev == 0);
}

static bool control_rests(const Control *control) {
    const Encoder *encoder = &control->encoder;
    return control->feedback.travel == 0 && encoder->tick_speed_rps == 0 && has_settled(&encoder->speed_rps) &&
           has_settled(&control->velocity_filter) && !control->settings_waiting &&
           command_filter_rests(&control->command_filter) && !control->shaper.acts;
}

/* Each part of axis_tick that counts ticks or acts on a change is idle. */
static bool axis_rests(const Axis *axis, const AxisSamples *samples) {
    return axis->demand.mode == CONTROL_OFF && !power_drives_motor(&axis->power) && control_rests(&axis->control) &&
           !samples->alarms && !axis->protect.causes && axis->inputs.raw == axis->inputs.filtered &&
           !axis->encoder_command && !axis->encoder_restart_in && !axis->machine.senses &&
           !axis->machine.standstill.locked && !axis->limits.braking && !axis->tuning.busy && !axis->scope.running;
}

static uint64_t fewer(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static uint64_t ticks_to_skip(const Station *station, const AxisSamples *samples, uint64_t seen_tick) {
    const Drive *drive = &station->drive;
    const unsigned part = axis_supervision_part(drive->ticks);
    if (part < SUPERVISING_TICKS || seen_tick <= station->ticks) return 0;
    /* A supervising tick begins as a whole one, so it is the second of the two. */
    uint64_t ticks = fewer(seen_tick - station->ticks, TICKS_PER_MS - part);
    ticks -= fewer(ticks, CLOSING_TICKS);
    for (unsigned axis = 0; ticks > 0 && axis < drive->setup.model->axis_count; axis++) {
        if (!axis_rests(&drive->setup.axes[axis], &samples[axis])) return 0;
        ticks = fewer(ticks, plant_resting_ticks(&station->plants[axis], &station->outputs[axis]));
    }
    return ticks;
}

void station_rest(Station *station, AxisSamples *samples, uint64_t seen_tick) {
    const unsigned ticks = (unsigned)ticks_to_skip(station, samples, seen_tick);
    if (ticks == 0) return;
    Drive *drive = &station->drive;
    const Model *model = drive->setup.model;
    for (unsigned n = 0; n < model->axis_count; n++) {
        Axis *axis = &drive->setup.axes[n];
        for (unsigned tick = 0; tick < ticks; tick++) {
            plant_rest(&station->plants[n], &samples[n]);
            protect_tick(&axis->protect, &model->ratings, &axis->control, &samples[n], &station->outputs[n]);
        }
        if (axis->control.settings.driver) counter_count_quiet(&axis->control.counter, ticks);
    }
    drive->ticks += ticks;
    station->ticks += ticks;
}
