"""Limit switches and software limits, in every mode and on both sides."""

import pytest
from harness import Control, Mode, State, Status
from machine import UNITS_PER_REV

SPEED_RPS = 5
SOFT_LIMITS = {"607D:01": -20_000, "607D:02": 20_000}
SWITCHES = {"limit_negative_rev": -2, "limit_positive_rev": 2}
POSITION_AND_VELOCITY_MODES = [Mode.PP, Mode.PV, Mode.CSP, Mode.CSV]


def soft_limits(model):
    return SOFT_LIMITS | ({"4010:4A": 1} if model == "cd300e" else {})


def travel(machine, mode, way, seconds, target_rev=100):
    """Commands about 5 rev/s, and returns the farthest that the shaft got in the meantime."""
    if mode == Mode.PP:
        machine.write("profile_velocity", SPEED_RPS * UNITS_PER_REV)
        machine.start_move(way * target_rev, Control.IMMEDIATE)
    machine.outputs.target_velocity = way * SPEED_RPS * UNITS_PER_REV
    machine.outputs.target_torque = way * 50
    farthest_rev = way * machine.shaft_rev
    for _ in range(round(seconds / 0.02)):
        for _ in range(20 if mode == Mode.CSP else 0):
            machine.outputs.target_position += way * SPEED_RPS * UNITS_PER_REV / 1000
            machine.master.cycle()
        if mode != Mode.CSP:
            machine.wait(0.018)
        farthest_rev = max(farthest_rev, way * machine.shaft_rev)
    return farthest_rev


def back_off(machine, mode, way):
    if mode == Mode.CSP:
        machine.outputs.target_position = machine.inputs.position
    travel(machine, mode, -way, 0.2, target_rev=0)
    assert way * machine.shaft_rev < 1.7
    assert (machine.state, machine.shows(Status.LIMIT_ACTIVE)) == (State.OPERATION_ENABLED, False)


@pytest.mark.parametrize("mode", [*POSITION_AND_VELOCITY_MODES, Mode.PT, Mode.CST], ids=lambda mode: mode.name)
@pytest.mark.hints("csp-jump", "limit-active")
def test_a_limit_switch_stops_the_axis_and_lets_it_back_off(start_machine, model, mode):
    machine = start_machine(model, damping_nms=0.0017, **SWITCHES)
    for way, bit in ((+1, 0b10), (-1, 0b01)):
        machine.disable()
        machine.plant(position_rev=way)
        machine.wait(0.02)
        machine.outputs.target_velocity = machine.outputs.target_torque = 0
        machine.enable(mode)
        farthest_rev = travel(machine, mode, way, 0.7)
        assert machine.inputs.digital_inputs & 0b11 == bit
        if model == "cd300e" and mode in (Mode.PT, Mode.CST):
            assert way * machine.speed_rps > 4, "its manual says that the torque modes ignore the switches"
            continue
        assert 2 < farthest_rev < 2.15
        assert abs(machine.speed_rps) < 0.02
        assert machine.state == State.OPERATION_ENABLED
        assert machine.shows(Status.LIMIT_ACTIVE) == (model == "servo"), "the CD300E's bit 11 is for software limits"
        assert mode != Mode.PP or not machine.shows(Status.TARGET_REACHED)
        back_off(machine, mode, way)


@pytest.mark.parametrize("mode", POSITION_AND_VELOCITY_MODES, ids=lambda mode: mode.name)
@pytest.mark.hints("csp-jump", "limit-active")
def test_an_axis_that_starts_on_a_switch_goes_only_away_from_it(start_machine, model, mode):
    machine = start_machine(model, position_rev=2.05, **SWITCHES)
    machine.enable(mode)
    assert travel(machine, mode, +1, 0.1) == pytest.approx(2.05, abs=0.001)
    back_off(machine, mode, +1)


@pytest.mark.hints("limit-active")
def test_a_switch_holds_a_hanging_load(start_machine, model):
    machine = start_machine(model, **SWITCHES)
    machine.spin(-SPEED_RPS)
    machine.plant(load_torque_nm=-0.8)
    machine.wait(1)
    stopped_rev = machine.shaft_rev
    machine.wait(3)
    assert -2.1 < stopped_rev < -2
    assert machine.shaft_rev == pytest.approx(stopped_rev, abs=0.002)


@pytest.mark.parametrize("how", ["a target behind", "a change to PP", "a change to homing", "Disable operation"])
def test_a_switch_also_stops_an_axis_that_is_already_slowing_down_gently(start_machine, model, how):
    gentle = {"profile_deceleration": 20_000, 0x609A: 20_000, 0x605C: 1}
    machine = start_machine(model, gentle, **SWITCHES)
    if how == "a target behind":
        machine.enable(Mode.PP)
        travel(machine, Mode.PP, +1, 0.2)
        machine.start_move(1, Control.IMMEDIATE)
    else:
        machine.spin(SPEED_RPS)
        if how == "Disable operation":
            machine.send(Control.SWITCH_ON)
        else:
            machine.outputs.mode = Mode.PP if how == "a change to PP" else Mode.HOMING
    positions_rev = [machine.wait(0.02) or machine.shaft_rev for _ in range(100)]
    assert 2 < max(positions_rev) < 2.15
    assert how != "a target behind" or positions_rev[-1] == pytest.approx(1, abs=0.001)


def test_a_switch_stops_the_servo_although_its_torque_already_points_away(start_machine):
    machine = start_machine("servo", position_rev=-1.9, **SWITCHES)
    machine.spin(20)
    machine.outputs.mode, machine.outputs.target_torque = Mode.CST, -5
    assert 2 < max(machine.wait(0.02) or machine.shaft_rev for _ in range(50)) < 2.3


@pytest.mark.hints("limit-active")
def test_a_broken_wire_stops_an_axis_whose_switch_is_normally_closed(start_machine, model):
    inverted, pin = {"cd300e": ({"2403:03": 0}, "input3"), "servo": ({"2011:02": 1}, "input2")}[model]
    machine = start_machine(model, inverted, **{pin: "on"})
    machine.spin(SPEED_RPS)
    machine.plant(**{pin: "off"})
    machine.wait(0.2)
    assert (machine.speed_rps, machine.inputs.digital_inputs & 0b11) == (pytest.approx(0, abs=0.02), 0b10)


@pytest.mark.parametrize("mode", POSITION_AND_VELOCITY_MODES, ids=lambda mode: mode.name)
@pytest.mark.hints("csp-jump", "limit-active")
def test_a_software_limit_stops_the_axis_on_it_and_lets_it_back_off(start_machine, model, mode):
    machine = start_machine(model, soft_limits(model))
    machine.enable(mode)
    for way in (+1, -1):
        assert travel(machine, mode, way, 1) < 2.02
        assert way * machine.shaft_rev == pytest.approx(2, abs=0.02)
        assert machine.shows(Status.LIMIT_ACTIVE)
        back_off(machine, mode, way)


@pytest.mark.parametrize("mode", POSITION_AND_VELOCITY_MODES, ids=lambda mode: mode.name)
@pytest.mark.hints("csp-jump", "limit-active")
def test_an_axis_beyond_a_software_limit_goes_no_farther(start_machine, model, mode):
    machine = start_machine(model, soft_limits(model), position_rev=2.3)
    machine.enable(mode)
    assert machine.shows(Status.LIMIT_ACTIVE)
    assert travel(machine, mode, +1, 0.1) < 2.301
    back_off(machine, mode, +1)


@pytest.mark.parametrize(
    ("model", "objects", "plant"),
    [
        pytest.param("servo", {"607D:01": 20_000, "607D:02": 20_000}, {}, id="equal limits"),
        pytest.param("servo", {"607D:01": -(2**31), "607D:02": 2**31 - 1}, {}, id="the whole range"),
        pytest.param("cd300e", SOFT_LIMITS, {}, id="not enabled"),
        pytest.param("cd300e", {"4010:4A": 1, "607D:01": 20_000, "607D:02": -20_000}, {}, id="the wrong order"),
        pytest.param("cd300e", soft_limits("cd300e"), {"limit_positive_rev": 9}, id="switches in use"),
    ],
)
def test_software_limits_that_do_not_act(start_machine, model, objects, plant):
    machine = start_machine(model, objects, **plant)
    machine.enable(Mode.PP)
    machine.move(3)
    assert (machine.shaft_rev, machine.shows(Status.LIMIT_ACTIVE)) == (pytest.approx(3, abs=0.0011), False)


@pytest.mark.parametrize(
    ("model", "reversal"), [("cd300e", {0x607E: 1}), ("servo", {0x607E: 0xC0}), ("servo", {"2000:08": 1})]
)
@pytest.mark.parametrize("mode", [Mode.PP, Mode.PV], ids=lambda mode: mode.name)
@pytest.mark.hints("limit-active")
def test_software_limits_are_in_the_users_direction(start_machine, model, reversal, mode):
    machine = start_machine(model, soft_limits(model) | {"607D:02": 10_000} | reversal)
    machine.enable(mode)
    for way, shaft_rev in ((+1, -1), (-1, 2)):
        travel(machine, mode, way, 1)
        assert machine.shaft_rev == pytest.approx(shaft_rev, abs=0.02)
