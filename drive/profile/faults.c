#include "drive/profile/faults.h"

#include "drive/base/bytes.h"
#include "drive/drive.h"

static const Model *model_of(const Axis *axis) {
    return axis->drive->setup.model;
}

static uint64_t fault_bit(unsigned number) {
    return (uint64_t)1 << number;
}

static const FaultType *first_of(const Axis *axis, uint64_t set) {
    for (unsigned n = 0; set != 0 && n < model_of(axis)->fault_count; n++)
        if (set & fault_bit(n)) return &model_of(axis)->faults[n];
    return NULL;
}

static void report(const Axis *axis, EventKind kind, const FaultType *type, FaultCause cause, Evidence evidence) {
    const ObjectValue value = {.f = evidence.value}, limit = {.f = evidence.limit};
    axis_report(axis, (Event){(uint8_t)kind, .values = {type->code, cause, value.u, limit.u}});
}

static void add_to_history(const Axis *axis, uint32_t code) {
    FaultHistory *history = &axis->drive->storage.history;
    if (history->count < HISTORY_DEPTH) history->count++;
    for (unsigned n = history->count - 1U; n > 0; n--)
        history->records[n] = history->records[n - 1];
    history->records[0] = (FaultRecord){
        .code = code,
        .number = ++history->total,
        .axis = axis->number,
        .mode = axis->mode,
        .link_v = axis->protect.link_v,
        .current_a = axis_feedback(axis)->current_q_a,
        .temperature_c = axis->protect.temperature_c,
        .motor_load = axis->protect.motor_load,
        .drive_load = axis->protect.drive_load,
        .velocity_rps = axis_feedback(axis)->velocity_rps,
    };
    history->unsaved = true;
}

static void send_emergency(const Axis *axis, uint32_t code) {
    drive_queue_emergency(axis->drive, (Emergency){(uint16_t)code, faults_error_register(axis->drive), axis->number});
}

/* `cause` is CAUSE_NONE for an injected fault. */
static void latch(Axis *axis, unsigned number, FaultCause cause, Evidence evidence) {
    Faults *faults = &axis->faults;
    const FaultType *type = &model_of(axis)->faults[number];
    if (faults->latched & fault_bit(number)) return;
    faults->latched |= fault_bit(number);
    if (!faults->first) faults->first = type;
    report(axis, EVENT_FAULT, type, cause, evidence);
    add_to_history(axis, type->code);
    send_emergency(axis, type->code);
    if (type->cause == CAUSE_ENCODER_LOST || type->cause == CAUSE_ENCODER_INTERNAL) axis->homing.homed = false;
    power_trip(axis, type->severity == FAULT_COAST);
}

static CauseSet standing_causes(const Axis *axis) {
    CauseSet causes = axis->protect.causes | axis->faults.model_causes;
    if (axis->drive->storage.damaged) causes |= cause_bit(CAUSE_STORAGE);
    if (input_is_active(&axis->inputs, INPUT_EMERGENCY_STOP)) causes |= cause_bit(CAUSE_EMERGENCY_STOP);
    /* For the models that make faults of them. Homing has to touch them. */
    if (axis->mode != MODE_HOMING && axis->limits.on_switch[SIDE_NEGATIVE]) causes |= cause_bit(CAUSE_LIMIT_NEGATIVE);
    if (axis->mode != MODE_HOMING && axis->limits.on_switch[SIDE_POSITIVE]) causes |= cause_bit(CAUSE_LIMIT_POSITIVE);
    return causes;
}

void faults_follow_causes(Axis *axis) {
    Faults *faults = &axis->faults;
    const Model *model = model_of(axis);
    const CauseSet causes = standing_causes(axis);
    const uint64_t warned = faults->warnings;
    faults->detected = axis->protect.causes;
    faults->warnings = 0;
    for (unsigned n = 0; causes != 0 && n < model->fault_count; n++) {
        const FaultType *type = &model->faults[n];
        const FaultCause cause = (FaultCause)type->cause;
        if (!(causes & cause_bit(cause))) continue;
        if (type->severity == FAULT_WARNING) faults->warnings |= fault_bit(n);
        if ((faults->latched | warned) & fault_bit(n)) continue;
        const Evidence evidence = protect_evidence(&axis->protect, &model->ratings, &axis->control, cause);
        if (type->severity == FAULT_WARNING)
            report(axis, EVENT_WARNING, type, cause, evidence);
        else
            latch(axis, n, cause, evidence);
    }
}

void faults_raise_cause(Axis *axis, FaultCause cause, Evidence evidence) {
    for (unsigned n = 0; n < model_of(axis)->fault_count; n++)
        if (model_of(axis)->faults[n].cause == cause) latch(axis, n, cause, evidence);
}

bool faults_inject(Axis *axis, uint32_t code) {
    for (unsigned n = 0; n < model_of(axis)->fault_count; n++) {
        const FaultType *type = &model_of(axis)->faults[n];
        if (type->code != code) continue;
        if (type->severity == FAULT_WARNING) {
            axis->faults.injected_warnings |= fault_bit(n);
            report(axis, EVENT_WARNING, type, CAUSE_NONE, (Evidence){0, 0});
        } else {
            latch(axis, n, CAUSE_NONE, (Evidence){0, 0});
        }
        return true;
    }
    return false;
}

/* The latched faults that a reset would not clear. */
static uint64_t lasting_faults(const Axis *axis) {
    const Model *model = model_of(axis);
    CauseSet causes = standing_causes(axis);
    if (axis->drive->bus.lost) causes |= cause_bit(CAUSE_BUS_LOST) | cause_bit(CAUSE_SYNC_LOST);
    uint64_t lasting = 0;
    for (unsigned n = 0; n < model->fault_count; n++)
        if (model->faults[n].needs_restart || (causes & cause_bit((FaultCause)model->faults[n].cause)))
            lasting |= fault_bit(n);
    return lasting & axis->faults.latched;
}

bool faults_could_be_reset(const Axis *axis) {
    return lasting_faults(axis) == 0;
}

bool faults_reset(Axis *axis) {
    Faults *faults = &axis->faults;
    const Model *model = model_of(axis);
    faults->latched = lasting_faults(axis);
    if (!(faults->latched & fault_bit((unsigned)(faults->first - model->faults))))
        faults->first = first_of(axis, faults->latched);
    if (faults->first) {
        axis_report(axis, (Event){EVENT_RESET_REFUSED, .values = {faults->first->code, faults->first->needs_restart}});
        return false;
    }
    send_emergency(axis, 0);
    return true;
}

bool faults_have_cleared_themselves(const Axis *axis) {
    for (unsigned n = 0; n < model_of(axis)->fault_count; n++) {
        const FaultType *type = &model_of(axis)->faults[n];
        const bool stands = standing_causes(axis) & cause_bit((FaultCause)type->cause);
        if ((axis->faults.latched & fault_bit(n)) && (stands || !type->clears_itself)) return false;
    }
    return true;
}

void faults_clear_injected_warnings(Axis *axis) {
    axis->faults.injected_warnings = 0;
}

bool faults_has_cause(const Axis *axis, FaultCause cause) {
    for (unsigned n = 0; axis->faults.latched != 0 && n < model_of(axis)->fault_count; n++)
        if ((axis->faults.latched & fault_bit(n)) && model_of(axis)->faults[n].cause == cause) return true;
    return false;
}

const FaultType *faults_warning(const Axis *axis) {
    return first_of(axis, axis->faults.warnings | axis->faults.injected_warnings);
}

uint8_t faults_error_register(const Drive *drive) {
    enum { GENERIC_ERROR = 1 };
    const Model *model = drive->setup.model;
    unsigned bits = drive->bus.error_register;
    for (unsigned axis = 0; axis < model->axis_count; axis++)
        for (unsigned n = 0; n < model->fault_count; n++)
            if (drive->setup.axes[axis].faults.latched & fault_bit(n))
                bits |= GENERIC_ERROR | model->faults[n].error_register;
    return (uint8_t)bits;
}
