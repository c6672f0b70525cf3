"""The power state machine of CiA 402, and each way of stopping, timed on the shaft."""

import pysoem
import pytest
from harness import Control, Mode, State, Status
from running_axis import RATED_TORQUE_NM, RunningAxis, acceleration_rps2, both_models

DISABLED, READY, ON = State.SWITCH_ON_DISABLED, State.READY_TO_SWITCH_ON, State.SWITCHED_ON
ENABLED, QUICK_STOP, FAULT = State.OPERATION_ENABLED, State.QUICK_STOP_ACTIVE, State.FAULT
TOO_HOT = 0x4310  # both models stop as their option says before they drop the torque

# Bits 0 to 3, with every value of the bits that a command ignores.
COMMANDS = {
    "disable voltage": [0b0000, 0b0001, 0b0100, 0b0101, 0b1000, 0b1001, 0b1100, 0b1101],
    "quick stop": [0b0010, 0b0011, 0b1010, 0b1011],
    "shutdown": [0b0110, 0b1110],
    "switch on": [0b0111],
    "enable": [0b1111],
}
# Where each command leads, in the order above.
TRANSITIONS = {
    DISABLED: [DISABLED, DISABLED, READY, DISABLED, DISABLED],
    READY: [DISABLED, DISABLED, READY, ON, ENABLED],
    ON: [DISABLED, DISABLED, READY, ON, ENABLED],
    ENABLED: [DISABLED, DISABLED, READY, ON, ENABLED],
    QUICK_STOP: [DISABLED, QUICK_STOP, QUICK_STOP, QUICK_STOP, ENABLED],
    FAULT: [FAULT] * 5,
}
WAY_TO = {DISABLED: [], READY: [6], ON: [6, 7], ENABLED: [6, 7, 15], QUICK_STOP: [6, 7, 15, 2], FAULT: []}


def go_to(axis, state):
    for word in [0, Control.FAULT_RESET, 0, *WAY_TO[state]]:
        axis.control(word)
    if state == FAULT:
        axis.rig.fault(1, TOO_HOT)
    axis.cycle(2)
    assert axis.state == state


@both_models
@pytest.mark.hints("enable-sequence", "mode-unset")
def test_every_command_in_every_state_leads_where_the_standard_says(request, model):
    axis = RunningAxis(request, model)
    assert axis.state == DISABLED
    for state, results in TRANSITIONS.items():
        if state == QUICK_STOP:
            if model == "cd300e":
                continue  # none of its options stays in this state
            axis.drive.write(0x605A, 6)
        for words, result in zip(COMMANDS.values(), results, strict=True):
            for word in words:
                go_to(axis, state)
                axis.control(word)
                axis.cycle(3)
                assert axis.state == result, f"0x{word:X} in {state.name}"


@both_models
@pytest.mark.hints("mode-unset")
def test_commands_are_ignored_while_the_fault_reset_bit_is_set(request, model):
    axis = RunningAxis(request, model)
    for state in (DISABLED, READY, ON, ENABLED):
        go_to(axis, state)
        for word in range(16):
            axis.control(Control.FAULT_RESET | word)
            assert axis.state == state


@both_models
@pytest.mark.hints("enable-sequence", "mode-unset")
def test_a_fault_comes_in_any_state_and_goes_only_on_an_edge_of_bit_7(request, model):
    axis = RunningAxis(request, model)
    for state in (DISABLED, READY, ON, ENABLED):
        go_to(axis, state)
        axis.control(Control.FAULT_RESET)
        axis.rig.fault(1, TOO_HOT)
        axis.cycle(10)
        assert (axis.state, axis.inputs.error_code) == (FAULT, TOO_HOT)
        axis.control(Control.ENABLE)
        axis.control(Control.ENABLE | Control.FAULT_RESET)
        axis.control(Control.ENABLE)
        assert (axis.state, axis.inputs.error_code) == (DISABLED, 0)


@both_models
def test_the_motor_has_torque_in_operation_enabled_alone(request, model):
    axis = RunningAxis(request, model, objects={"mode": Mode.PV})
    axis.outputs.target_velocity = 10_000
    for state in (DISABLED, READY, ON, FAULT, ENABLED):
        go_to(axis, state)
        axis.run(0.02)
        assert (axis.speed_rps > 0.5) if state == ENABLED else (axis.rig.plant()["current_a"] == 0)


SPEED_RPS, FRICTION_NM = 40, 0.15
PROFILE_RAMP, QUICK_RAMP = 250, 500  # turns a second squared
COAST, TORQUE_LIMIT = acceleration_rps2(FRICTION_NM), acceleration_rps2(RATED_TORQUE_NM + FRICTION_NM)
RAMPS = {1: PROFILE_RAMP, 2: QUICK_RAMP, 3: TORQUE_LIMIT, 4: TORQUE_LIMIT}


def stoppable_axis(request, model):
    objects = {0x6072: 1000, 0x6081: SPEED_RPS * 10_000, 0x6083: 10_000_000, 0x6084: 2_500_000, 0x6085: 5_000_000}
    return RunningAxis(request, model, cycle_s=0.002, objects=objects, plant={"friction_nm": FRICTION_NM})


def run_up(axis, mode=Mode.PV):
    axis.master.enable(mode)
    if mode == Mode.PV:
        axis.spin(SPEED_RPS)
    else:
        axis.set_point(10_000_000, Control.RELATIVE)
        axis.run(0.15)


def check_stop(axis, deceleration_rps2, step=None):
    """Times the fall from 80 % to 40 % of the speed, and the whole stop."""
    step, speeds = step or axis.cycle, [axis.speed_rps]
    while speeds[-1] > 0.02 * SPEED_RPS:
        assert len(speeds) < 500, "it does not stop"
        step()
        speeds.append(axis.speed_rps)

    def time_at(share):
        level = share * SPEED_RPS
        after = next(n for n, speed in enumerate(speeds) if speed <= level)
        return (after - (level - speeds[after]) / (speeds[after - 1] - speeds[after])) * axis.cycle_s

    assert 0.4 * SPEED_RPS / (time_at(0.4) - time_at(0.8)) == pytest.approx(deceleration_rps2, rel=0.08)
    return time_at(0.02)


def check_option(axis, option, value, word, deceleration_rps2, meanwhile, end):
    axis.drive.write(option, value)
    run_up(axis)
    if word is None:
        axis.rig.fault(1, TOO_HOT)
    axis.control(Control.ENABLE if word is None else word)
    assert axis.state == (end if deceleration_rps2 == COAST else meanwhile), f"option {value}"
    stop_s = check_stop(axis, deceleration_rps2) + axis.cycle_s
    assert stop_s == pytest.approx(SPEED_RPS / deceleration_rps2, abs=0.01), f"option {value}"
    axis.run_until(lambda: axis.state == end and abs(axis.speed_rps) < 0.1, timeout_s=0.15)


@pytest.mark.parametrize(
    ("model", "options"),
    [("cd300e", {0: COAST, 1: PROFILE_RAMP, 3: TORQUE_LIMIT}), ("servo", {0: COAST, **RAMPS})],
)
def test_quick_stop_options_that_end_disabled(request, model, options):
    axis = stoppable_axis(request, model)
    for value, deceleration_rps2 in options.items():
        check_option(axis, 0x605A, value, Control.QUICK_STOP, deceleration_rps2, QUICK_STOP, DISABLED)


def test_quick_stop_options_that_stay_hold_the_axis_and_can_be_left_by_enabling(request):
    axis = stoppable_axis(request, "servo")
    for value, deceleration_rps2 in RAMPS.items():
        check_option(axis, 0x605A, value + 4, Control.QUICK_STOP, deceleration_rps2, QUICK_STOP, QUICK_STOP)
        axis.run_until(lambda: axis.shows(Status.TARGET_REACHED), timeout_s=0.1)
    at_rest = axis.turns
    axis.rig.plant(load_torque_nm=0.6)
    axis.run(0.2)
    assert (axis.state, axis.turns) == (QUICK_STOP, pytest.approx(at_rest, abs=0.001))
    axis.control(Control.ENABLE)
    axis.run(0.1)
    assert axis.speed_rps == pytest.approx(SPEED_RPS, rel=0.01)


@both_models
@pytest.mark.hints("enable-sequence")
def test_a_quick_stop_under_way_ignores_enabling_but_not_disable_voltage(request, model):
    axis = stoppable_axis(request, model)
    axis.drive.write(0x605A, 1)
    run_up(axis)
    axis.control(Control.QUICK_STOP)
    for word in (Control.ENABLE, Control.SWITCH_ON, Control.SHUTDOWN):
        axis.control(word)
        assert axis.state == QUICK_STOP
    axis.control(0)
    assert axis.state == DISABLED
    check_stop(axis, COAST)


@pytest.mark.parametrize(("model", "options"), [("cd300e", {0: COAST}), ("servo", {0: COAST, 1: PROFILE_RAMP})])
def test_shutdown_options(request, model, options):
    axis = stoppable_axis(request, model)
    for value, deceleration_rps2 in options.items():
        check_option(axis, 0x605B, value, Control.SHUTDOWN, deceleration_rps2, ENABLED, READY)


@both_models
def test_disable_operation_options(request, model):
    axis = stoppable_axis(request, model)
    for value, deceleration_rps2 in {0: COAST, 1: PROFILE_RAMP}.items():
        check_option(axis, 0x605C, value, Control.SWITCH_ON, deceleration_rps2, ENABLED, ON)


def test_fault_reaction_options(request):
    axis = stoppable_axis(request, "servo")
    for value, deceleration_rps2 in {0: COAST, **RAMPS}.items():
        check_option(axis, 0x605E, value, None, deceleration_rps2, State.FAULT_REACTION_ACTIVE, FAULT)


@pytest.mark.parametrize(("model", "options"), [("cd300e", {None: PROFILE_RAMP}), ("servo", RAMPS)])
@pytest.mark.parametrize("mode", [Mode.PV, Mode.PP])
def test_halt_options_stop_the_axis_without_turning_it_back(request, model, options, mode):
    axis = stoppable_axis(request, model)
    for value, deceleration_rps2 in options.items():
        if value:
            axis.drive.write(0x605D, value)
        run_up(axis, mode)
        axis.control(Control.ENABLE | Control.HALT)
        assert not axis.shows(Status.TARGET_REACHED)
        check_stop(axis, deceleration_rps2)
        stopped_at = axis.turns
        axis.finish_move()
        axis.run(0.1)
        assert abs(axis.speed_rps) < 0.05
        assert axis.turns == pytest.approx(stopped_at, abs=0.03), f"option {value}"


def test_the_harder_halt_options_brake_the_profile_torque_mode_too(request):
    axis = stoppable_axis(request, "servo")
    axis.drive.write(0x6080, 60 * SPEED_RPS)
    axis.outputs.target_torque = 800
    axis.master.enable(Mode.PT)
    for value in (2, 3, 4):
        axis.drive.write(0x605D, value)
        axis.control(Control.ENABLE)
        axis.run(0.15)
        assert axis.speed_rps == pytest.approx(SPEED_RPS, rel=0.01)
        axis.control(Control.ENABLE | Control.HALT)
        check_stop(axis, RAMPS[value])
        axis.run(0.1)
        assert abs(axis.speed_rps) < 0.05 and axis.shows(Status.TARGET_REACHED)


@pytest.mark.hints("watchdog-gap")
def test_abort_connection_options(request):
    axis = stoppable_axis(request, "servo")
    axis.drive.write(0x605A, 1)  # so that a quick stop differs from the fault reaction
    for value, deceleration_rps2, end in [(1, QUICK_RAMP, FAULT), (2, COAST, DISABLED), (3, PROFILE_RAMP, DISABLED)]:
        axis.drive.write(0x6007, value)
        run_up(axis)
        axis.rig.step(0.096)
        assert axis.speed_rps == pytest.approx(SPEED_RPS, rel=0.01)
        check_stop(axis, deceleration_rps2, step=lambda: axis.rig.step(axis.cycle_s))
        axis.rig.step(0.1)
        assert State.of(axis.rig.get(1, "statusword")) == end

        axis.master.request(pysoem.SAFEOP_STATE | pysoem.STATE_ACK)
        axis.master.to_op()
        axis.cycle(5)
        assert axis.state == end, "the old controlword must not start the axis again"

    axis.drive.write(0x6007, 0)
    run_up(axis)
    axis.rig.step(0.5)
    assert State.of(axis.rig.get(1, "statusword")) == ENABLED
    assert axis.speed_rps == pytest.approx(SPEED_RPS, rel=0.01)
