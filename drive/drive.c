#include "drive/drive.h"

#include "drive/base/bytes.h"
#include "drive/dictionary/dictionary.h"
#include "drive/profile/statusword.h"

#include <stddef.h>

void drive_init(Drive *drive, const DriveSetup *setup, const AxisSamples *samples) {
    const DriveSetup kept = *setup; /* a restart may pass the drive's own */
    const Model *model = kept.model;
    fill_bytes(drive, 0, offsetof(Drive, scope_words));
    drive->setup = kept;
    drive->address_switches = samples[0].address_switches;
    for (unsigned n = 0; n < model->axis_count; n++)
        axis_init(&kept.axes[n], drive, n);

    dictionary_init(drive);
    storage_load(drive);
    dictionary_apply_all(drive);
    nameplate_adopt(drive);
    if (model->hooks.start) model->hooks.start(drive);
    for (unsigned n = 0; n < model->axis_count; n++)
        axis_start(&kept.axes[n], &samples[n]);
}

void drive_tick(Drive *drive, const AxisSamples *samples, AxisOutputs *outputs) {
    drive->ticks++;
    Axis *axis = drive->setup.axes;
    for (unsigned left = drive->setup.model->axis_count; left > 0; left--)
        axis_tick(axis++, samples++, outputs++);
}

void drive_poll(Drive *drive) {
    const ModelHooks *hooks = &drive->setup.model->hooks;
    if (hooks->poll) hooks->poll(drive);
    for (unsigned n = 0; n < drive->setup.model->axis_count; n++)
        if (drive->setup.axes[n].tuning.pending) tuning_poll(&drive->setup.axes[n]);
    storage_poll(drive);
}

bool drive_finish_saving(Drive *drive) {
    while (storage_busy(drive))
        storage_poll(drive);
    return !drive->storage.damaged;
}

bool drive_inject_fault(Drive *drive, unsigned axis, uint32_t code) {
    drive_lock(drive);
    const bool known = faults_inject(&drive->setup.axes[axis], code);
    drive_unlock(drive);
    return known;
}

void drive_clear_history(Drive *drive) {
    drive_lock(drive);
    drive->storage.history = (FaultHistory){.unsaved = true};
    drive_unlock(drive);
}

bool drive_command_encoder(Drive *drive, unsigned axis, unsigned command) {
    Axis *self = &drive->setup.axes[axis];
    drive_lock(drive);
    const bool allowed = !power_drives_motor(&self->power);
    if (allowed) self->encoder_command |= (uint8_t)command;
    drive_unlock(drive);
    return allowed;
}

AxisStatus drive_axis_status(Drive *drive, unsigned axis) {
    const Axis *self = &drive->setup.axes[axis];
    const Feedback *feedback = axis_feedback(self);
    drive_lock(drive);
    const AxisStatus status = {
        .power_state = self->power.state,
        .mode = self->mode,
        .controlword = self->settings.controlword,
        .statusword = statusword_of(self),
        .position = (int32_t)gear_to_units(&self->gear, feedback->position),
        .velocity_rps = axis_velocity_sign(self) * feedback->velocity_rps,
        .torque_nm = axis_torque_sign(self) * feedback->torque_nm,
        .fault = self->faults.first,
        .warning = faults_warning(self),
        .homed = self->homing.homed,
        .has_brake = self->power.has_brake || self->outputs.brake_rule == BRAKE_KEPT_APPLIED,
    };
    drive_unlock(drive);
    return status;
}

unsigned drive_leds(const Drive *drive, Led leds[MAX_LEDS]) {
    const ModelHooks *hooks = &drive->setup.model->hooks;
    drive_lock(drive);
    const unsigned count = hooks->leds ? hooks->leds(drive, leds) : 0;
    drive_unlock(drive);
    return count;
}

unsigned drive_input_function(const Drive *drive, unsigned axis, unsigned input) {
    return drive->setup.axes[axis].inputs.settings[input].function;
}
