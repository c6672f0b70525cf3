#include "drive/profile/power.h"

#include "drive/drive.h"
#include "drive/profile/ramps.h"

enum {
    CONTROLWORD_QUICK_STOP = CONTROL_ENABLE_VOLTAGE,
    CONTROLWORD_SHUTDOWN = CONTROL_ENABLE_VOLTAGE | CONTROL_NO_QUICK_STOP,
    /* A load that the motor cannot hold must not keep a stop from ending. */
    STOP_PATIENCE_MS = 5000,
    /* A fault that clears itself lasts long enough for a master to see it. */
    FAULT_SHOWN_MS = 500,
};

PowerCommand power_decode(uint16_t controlword) {
    if (controlword & CONTROL_FAULT_RESET) return COMMAND_NONE;
    if (!(controlword & CONTROL_ENABLE_VOLTAGE)) return COMMAND_DISABLE_VOLTAGE;
    if (!(controlword & CONTROL_NO_QUICK_STOP)) return COMMAND_QUICK_STOP;
    if (!(controlword & CONTROL_SWITCH_ON)) return COMMAND_SHUTDOWN;
    return (controlword & CONTROL_ENABLE_OPERATION) ? COMMAND_ENABLE : COMMAND_SWITCH_ON;
}

static void enter_state(Axis *axis, PowerState state) {
    Power *power = &axis->power;
    if (state == power->state) return;
    axis_report(axis, (Event){EVENT_POWER_STATE, .values = {power->state, state, power->controlword}});
    power->state = (uint8_t)state;
}

static void enter_phase(Axis *axis, PowerPhase phase) {
    axis->power.phase = (uint8_t)phase;
    axis->power.waited_ms = 0;
    if (phase == PHASE_RUNNING) return;

    Demand *demand = &axis->demand;
    const Feedback *feedback = axis_feedback(axis);
    demand->motion = (Motion){feedback->position, phase == PHASE_SLOWING ? feedback->velocity_rps : 0, 0};
    demand->velocity_offset_rps = 0;
    demand->torque_nm = 0;
    demand->source = MODE_NONE;
    /* Slowing starts from the true speed and ignores position, so it works after a following error too. */
    demand->mode = phase == PHASE_FREE ? CONTROL_OFF : phase == PHASE_SLOWING ? CONTROL_VELOCITY : CONTROL_POSITION;
    planner_reset(&axis->planner, &demand->motion);
}

static void free_motor(Axis *axis, PowerState state) {
    enter_phase(axis, PHASE_FREE);
    enter_state(axis, state);
}

/* A motor at rest keeps its torque until the brake has bitten, so that a hanging load does not drop. */
static void end_stop(Axis *axis) {
    /* A load that the motor has just taken over is still settling. */
    const float settling_rps = 1;
    Power *power = &axis->power;
    const bool at_rest =
        power->phase == PHASE_RELEASING_BRAKE || magnitude(axis_feedback(axis)->velocity_rps) < settling_rps;
    if (power->after_stop == STATE_QUICK_STOP_ACTIVE)
        enter_phase(axis, PHASE_HOLDING);
    else if (power->has_brake && at_rest)
        enter_phase(axis, PHASE_ENGAGING_BRAKE);
    else
        free_motor(axis, (PowerState)power->after_stop);
}

static void begin_stop(Axis *axis, unsigned action, PowerState after) {
    action &= ~(unsigned)STOP_AND_STAY;
    axis->power.after_stop = (uint8_t)after;
    if (axis->power.phase == PHASE_ENGAGING_BRAKE && after != STATE_QUICK_STOP_ACTIVE) return;
    if (action == STOP_COAST) {
        end_stop(axis);
        return;
    }
    enter_phase(axis, PHASE_SLOWING);
    ramps_plan_stop(axis, (StopAction)action);
}

static void run(Axis *axis) {
    enter_phase(axis, PHASE_RUNNING);
    enter_state(axis, STATE_OPERATION_ENABLED);
    homing_axis_was_enabled(axis);
}

static bool check_gearing(Axis *axis) {
    const ProfileTraits *traits = axis->traits;
    const float counts = axis->gear.valid ? (float)axis->control.settings.encoder_counts / axis->gear.units_per_rev : 0;
    const bool too_coarse = traits->max_counts_per_unit > 0 && counts > traits->max_counts_per_unit;
    if (axis->gear.valid && counts >= traits->min_counts_per_unit && !too_coarse) return true;
    faults_raise_cause(axis, CAUSE_GEARING,
                       (Evidence){counts, too_coarse ? traits->max_counts_per_unit : traits->min_counts_per_unit});
    return false;
}

static void command_while_free(Axis *axis, PowerCommand command) {
    Power *power = &axis->power;
    if (power->state == STATE_SWITCH_ON_DISABLED) {
        const bool local_start = power->local && command >= COMMAND_SWITCH_ON;
        if (command != COMMAND_SHUTDOWN && !local_start) return;
        enter_state(axis, STATE_READY_TO_SWITCH_ON);
    }
    switch (command) {
    case COMMAND_NONE: break;
    case COMMAND_DISABLE_VOLTAGE:
    case COMMAND_QUICK_STOP: enter_state(axis, STATE_SWITCH_ON_DISABLED); break;
    case COMMAND_SHUTDOWN: enter_state(axis, STATE_READY_TO_SWITCH_ON); break;
    case COMMAND_SWITCH_ON: enter_state(axis, STATE_SWITCHED_ON); break;
    case COMMAND_ENABLE:
        enter_state(axis, STATE_SWITCHED_ON);
        if (axis->encoder_command != 0 || axis->encoder_restart_in != 0 || !check_gearing(axis)) break;
        if (tuning_searches_first(axis)) break;
        if (power->has_brake)
            enter_phase(axis, PHASE_RELEASING_BRAKE);
        else
            run(axis);
        break;
    }
}

/* Operation enabled, and Switched on while the brake opens. The state changes only once a stop has ended. */
static void command_while_driven(Axis *axis, PowerCommand command) {
    Power *power = &axis->power;
    const ProfileSettings *settings = &axis->settings;
    const bool stopping = power->phase == PHASE_SLOWING || power->phase == PHASE_ENGAGING_BRAKE;
    switch (command) {
    case COMMAND_NONE: break;
    case COMMAND_DISABLE_VOLTAGE: free_motor(axis, STATE_SWITCH_ON_DISABLED); break;
    case COMMAND_QUICK_STOP: {
        const bool enabled = power->state == STATE_OPERATION_ENABLED;
        const bool stays = enabled && (settings->quick_stop_action & STOP_AND_STAY);
        if (!enabled && stopping && power->after_stop == STATE_SWITCH_ON_DISABLED) break;
        if (enabled) enter_state(axis, STATE_QUICK_STOP_ACTIVE);
        begin_stop(axis, settings->quick_stop_action, stays ? STATE_QUICK_STOP_ACTIVE : STATE_SWITCH_ON_DISABLED);
        break;
    }
    case COMMAND_SHUTDOWN:
        if (!stopping || power->after_stop != STATE_READY_TO_SWITCH_ON)
            begin_stop(axis, settings->shutdown_action, STATE_READY_TO_SWITCH_ON);
        break;
    case COMMAND_SWITCH_ON:
        if (!stopping) begin_stop(axis, settings->disable_action, STATE_SWITCHED_ON);
        break;
    case COMMAND_ENABLE:
        if (power->phase == PHASE_SLOWING && power->state == STATE_OPERATION_ENABLED) run(axis);
        break;
    }
}

static void command_in_quick_stop(Axis *axis, PowerCommand command) {
    Power *power = &axis->power;
    if (command == COMMAND_ENABLE && power->after_stop == STATE_QUICK_STOP_ACTIVE)
        run(axis);
    else if (command == COMMAND_DISABLE_VOLTAGE && power->phase == PHASE_HOLDING)
        begin_stop(axis, STOP_COAST, STATE_SWITCH_ON_DISABLED);
    else if (command == COMMAND_DISABLE_VOLTAGE && power->phase == PHASE_SLOWING)
        free_motor(axis, STATE_SWITCH_ON_DISABLED);
}

bool power_is_deaf(const Axis *axis) {
    return !axis->power.over_serial && (axis->traits->deaf_bus_states >> axis->drive->bus.state & 1U);
}

static uint16_t controlword_in_force(Axis *axis) {
    Power *power = &axis->power;
    if (axis->settings.controlword != power->bus_controlword) {
        power->bus_controlword = axis->settings.controlword;
        power->local = power->bus_overruled = false;
    }

    uint16_t word = power->bus_controlword;
    if (power_is_deaf(axis)) word = power->controlword & (uint16_t)~CONTROL_HALT;
    if (power->bus_overruled) word = power->overruling_controlword;
    /* Only the master starts a move: the local word's bit 4 would look like an edge. */
    if (power->local) word = axis->settings.local_controlword & (uint16_t)~CONTROL_START;
    if (input_is_active(&axis->inputs, INPUT_HALT)) word |= CONTROL_HALT;
    return word;
}

uint16_t power_command(Axis *axis) {
    Power *power = &axis->power;
    const uint16_t word = controlword_in_force(axis);
    const uint16_t rising_bits = word & (uint16_t)~power->controlword;
    const bool changed = word != power->controlword;
    power->controlword = word;
    if (rising_bits & CONTROL_FAULT_RESET) power_reset_fault(axis);

    PowerCommand command = power_decode(word);
    if (input_is_active(&axis->inputs, INPUT_QUICK_STOP) && command != COMMAND_DISABLE_VOLTAGE)
        command = COMMAND_QUICK_STOP;

    if (input_is_active(&axis->inputs, INPUT_MOTOR_FREE)) command = COMMAND_DISABLE_VOLTAGE;
    if (power->state == STATE_FAULT && axis->settings.enabling_resets && changed && command >= COMMAND_SHUTDOWN) {
        power_reset_fault(axis);
        if (power->state != STATE_FAULT) enter_state(axis, STATE_READY_TO_SWITCH_ON);
    }

    if (power_is_measuring(power)) {
        if (command == power->command) return rising_bits;
        power_end_measuring(axis);
    }
    power->command = (uint8_t)command;
    if (power->state == STATE_FAULT || power->state == STATE_FAULT_REACTION_ACTIVE) return rising_bits;
    if (power->state == STATE_QUICK_STOP_ACTIVE)
        command_in_quick_stop(axis, command);
    else if (power_drives_motor(power))
        command_while_driven(axis, command);
    else
        command_while_free(axis, command);
    return rising_bits;
}

void power_start(Axis *axis) {
    axis->power.bus_controlword = axis->settings.controlword;
    axis->power.local = axis->settings.auto_enable != AUTO_NEVER;
    enter_state(axis, STATE_SWITCH_ON_DISABLED);
}

void power_supervise(Axis *axis) {
    Power *power = &axis->power;
    if (power->waited_ms < UINT32_MAX) power->waited_ms++;
    switch ((PowerPhase)power->phase) {
    case PHASE_FREE:
        if (power->state == STATE_FAULT && power->waited_ms > FAULT_SHOWN_MS && faults_have_cleared_themselves(axis))
            power_reset_fault(axis);
        if (power->state == STATE_FAULT && axis->settings.auto_reset &&
            power->waited_ms > axis->settings.auto_reset_ms) {
            power->waited_ms = 0;
            power_reset_fault(axis);
        }
        break;
    case PHASE_RELEASING_BRAKE:
        if (power->waited_ms > power->brake_release_ms) run(axis);
        break;
    case PHASE_SLOWING:
        if (!planner_done(&axis->planner))
            power->waited_ms = 0;
        else if (axis_at_standstill(axis) || power->waited_ms > STOP_PATIENCE_MS)
            end_stop(axis);
        break;
    case PHASE_ENGAGING_BRAKE:
        if (power->waited_ms > power->brake_engage_ms) free_motor(axis, (PowerState)power->after_stop);
        break;
    case PHASE_RUNNING:
    case PHASE_MEASURING:
    case PHASE_MEASURING_BRAKED:
    case PHASE_HOLDING: break;
    }
}

OUT_OF_LINE void power_tick(Axis *axis) {
    const Power *power = &axis->power;
    if (power->phase == PHASE_FREE) {
        axis->demand.mode = (power->holding_states >> power->state & 1U) ? CONTROL_POSITION : CONTROL_OFF;
    } else if (power->phase == PHASE_SLOWING) {
        limits_brake_planner(axis);
        planner_tick(&axis->planner);
        axis->demand.motion = axis->planner.now;
    }
}

void power_trip(Axis *axis, bool at_once) {
    Power *power = &axis->power;
    if (power->state == STATE_FAULT) return;
    const bool reacting = power->state == STATE_FAULT_REACTION_ACTIVE;
    const ProfileSettings *settings = &axis->settings;
    power->local = false;
    enter_state(axis, STATE_FAULT_REACTION_ACTIVE);
    if (at_once || !power_drives_motor(power))
        free_motor(axis, STATE_FAULT);
    else if (!reacting)
        begin_stop(axis, axis->traits->faults_stop_as_quick_stop ? settings->quick_stop_action : settings->fault_action,
                   STATE_FAULT);
}

void power_reset_fault(Axis *axis) {
    faults_clear_injected_warnings(axis);
    if (axis->power.state != STATE_FAULT || !faults_reset(axis)) return;
    enter_state(axis, STATE_SWITCH_ON_DISABLED);
    axis->power.local = axis->settings.auto_enable == AUTO_AFTER_RESET;
    homing_fault_was_reset(axis);
}

void power_begin_measuring(Axis *axis, bool releases_brake) {
    axis->power.phase = releases_brake ? PHASE_MEASURING : PHASE_MEASURING_BRAKED;
}

void power_end_measuring(Axis *axis) {
    enter_phase(axis, axis->power.state == STATE_OPERATION_ENABLED ? PHASE_RUNNING : PHASE_FREE);
}

void power_set_local(Axis *axis, bool enabled) {
    Power *power = &axis->power;
    if (power->state == STATE_FAULT || power->state == STATE_FAULT_REACTION_ACTIVE) return;
    if (power->local && !enabled) {
        power->bus_overruled = true;
        power->overruling_controlword = CONTROLWORD_SHUTDOWN;
    }
    power->local = enabled;
}

void power_bus_stopped(Axis *axis, bool lost) {
    Power *power = &axis->power;
    const bool strict = axis->drive->setup.strict;
    const unsigned action = axis->settings.bus_loss_action;
    if (action == BUS_LOSS_IGNORED) return;

    /* The last controlword must not enable the axis again by itself. */
    power->bus_overruled = true;
    power->overruling_controlword = action == BUS_LOSS_DISABLES ? 0 : CONTROLWORD_QUICK_STOP;
    const bool faults = power_drives_motor(power) ? lost || strict : lost && strict;
    if (action == BUS_LOSS_FAULTS && faults) {
        if (lost && axis->drive->bus.out_of_sync) faults_raise_cause(axis, CAUSE_SYNC_LOST, (Evidence){0, 0});
        if (!faults_has_cause(axis, CAUSE_SYNC_LOST)) faults_raise_cause(axis, CAUSE_BUS_LOST, (Evidence){0, 0});
    }
    axis_command(axis);
}

bool power_drives_any_motor(const Drive *drive) {
    for (unsigned axis = 0; axis < drive->setup.model->axis_count; axis++)
        if (power_drives_motor(&drive->setup.axes[axis].power)) return true;
    return false;
}
