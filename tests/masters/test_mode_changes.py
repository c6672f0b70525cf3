"""Changes of mode while the motor runs under load."""

import itertools

import pytest
from harness import Control, Mode, State, Status
from running_axis import UNITS_PER_REV, RunningAxis, both_models

MODES = [Mode.PP, Mode.PV, Mode.PT, Mode.CSP, Mode.CSV, Mode.CST]
SPEED = 100_000
LOAD_NM, LOAD_PERMILLE = 0.3, 243  # with the friction


def carry_on(axis, mode, seconds):
    """Commands in `mode` what keeps the speed, as a careful master would, and returns the shaft's speeds."""
    step = SPEED * axis.cycle_s
    axis.outputs.mode = mode
    axis.outputs.target_velocity, axis.outputs.target_torque = SPEED, LOAD_PERMILLE
    # The inputs are a cycle old, and a cyclic target is reached a cycle after it was sent.
    axis.outputs.target_position = axis.inputs.position_demand + (10_000_000 if mode == Mode.PP else 2 * step)
    axis.outputs.controlword = Control.ENABLE | (Control.START | Control.IMMEDIATE if mode == Mode.PP else 0)
    speeds = []
    for _ in range(round(seconds / axis.cycle_s)):
        axis.cycle()
        speeds.append(axis.speed_rps * UNITS_PER_REV)
        axis.outputs.target_position += step
        axis.outputs.controlword = Control.ENABLE
    assert (axis.inputs.mode_display, axis.state) == (mode, State.OPERATION_ENABLED)
    return speeds


def loaded_axis(request, model, mode):
    axis = RunningAxis(request, model, mode, cycle_s=0.002, objects={0x6081: SPEED, 0x6083: 4e6, 0x6084: 1e6})
    axis.rig.plant(load_torque_nm=-LOAD_NM)
    return axis


# With its 10 % of feed-forward the CD300E has to build up or shed a lag as the position loop comes and goes.
@pytest.mark.parametrize(("model", "allowed"), [("cd300e", 0.06), ("servo", 0.005)])
def test_every_change_of_mode_keeps_the_speed(request, model, allowed):
    axis = loaded_axis(request, model, Mode.PV)
    worst = {}
    for first, second in itertools.permutations(MODES, 2):
        carry_on(axis, Mode.PV, 0.1)
        before = carry_on(axis, first, 0.04)[-1]
        worst[first.name, second.name] = max(abs(speed - before) for speed in carry_on(axis, second, 0.06)) / SPEED
    assert {pair: change for pair, change in worst.items() if change > allowed} == {}


@both_models
@pytest.mark.parametrize("mode", [Mode.PP, Mode.HOMING, 0])
@pytest.mark.hints("pp-no-edge")
def test_a_mode_that_has_no_order_yet_stops_the_axis_and_holds_it(request, model, mode):
    axis = loaded_axis(request, model, Mode.PV)
    carry_on(axis, Mode.PV, 0.15)
    axis.outputs.mode = mode
    speeds = axis.record(0.3, lambda: axis.speed_rps)
    assert speeds[24] == pytest.approx(5, abs=1.5), "both ramps take 0.1 s"
    assert sum(speed for speed in speeds if speed < 0) * axis.cycle_s > -0.02, "it must not run back"
    assert abs(speeds[-1]) < 0.02 and axis.state == State.OPERATION_ENABLED


@both_models
def test_changes_at_rest_do_not_drop_a_weight(request, model):
    axis = loaded_axis(request, model, Mode.PP)
    axis.run(0.3)
    start = axis.turns
    axis.outputs.target_torque = 1000 * LOAD_NM / 1.274
    for pair in itertools.permutations(MODES, 2):
        for mode in pair:
            axis.outputs.mode = mode
            axis.cycle(4)
    assert axis.turns == pytest.approx(start, abs=0.001)


@pytest.mark.parametrize(("model", "end"), [("cd300e", 1), ("servo", 0)])
def test_only_the_cd300e_takes_a_bit_4_that_is_already_set_as_a_set_point(request, model, end):
    axis = RunningAxis(request, model, Mode.PV, cycle_s=0.004, plant={"position_rev": 0})
    axis.outputs.target_position = UNITS_PER_REV
    axis.control(Control.ENABLE | Control.START)
    axis.outputs.mode = Mode.PP
    axis.run(0.4)
    assert axis.turns == pytest.approx(end, abs=0.002) and axis.shows(Status.TARGET_REACHED)


@both_models
@pytest.mark.hints("mode-unsupported")
def test_an_unsupported_mode_in_the_process_data_leaves_the_running_one(request, model):
    axis = RunningAxis(request, model, Mode.PV)
    axis.spin(2)
    for mode in (2, 5, 7, 11, -128):
        axis.outputs.mode = mode
        axis.cycle(5)
        assert axis.inputs.mode_display == Mode.PV
    assert axis.speed_rps == pytest.approx(2, abs=0.1)


@both_models
def test_a_weight_that_the_torque_offset_carries_is_handed_to_modes_without_one(request, model):
    axis = RunningAxis(request, model, Mode.CSP, cycle_s=0.002)
    axis.outputs.torque_offset = 800
    axis.rig.plant(load_torque_nm=-1.02)
    axis.run(0.4)
    start = axis.turns
    for mode in (Mode.PP, Mode.CSP, Mode.PV, Mode.CSV, Mode.PP):
        axis.outputs.mode = mode
        assert axis.record(0.04, lambda: axis.turns) == pytest.approx([start] * 20, abs=2e-4), mode.name
