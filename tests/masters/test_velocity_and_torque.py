"""Profile velocity and profile torque modes, and the speed and torque limits of every mode."""

import pytest
from harness import Control, Mode, State, Status
from running_axis import RATED_TORQUE_NM, UNITS_PER_REV, RunningAxis, both_models

REACHED, ZERO_SPEED = Status.TARGET_REACHED, Status.BIT_12
RAMPS = {0x6083: 4_000_000, 0x6084: 2_000_000}


@both_models
def test_a_reversal_slows_on_the_deceleration_and_then_speeds_up_on_the_acceleration(request, model):
    axis = RunningAxis(request, model, Mode.PV, objects=RAMPS)
    axis.spin(20)
    axis.run(0.05)
    assert axis.speed_rps == pytest.approx(20, rel=0.002)
    assert axis.inputs.velocity == pytest.approx(200_000, rel=0.002)
    axis.outputs.target_velocity = -300_000
    assert axis.run_until(lambda: axis.speed_rps <= 0) == pytest.approx(20 / 200, abs=0.003)
    assert axis.run_until(lambda: axis.speed_rps <= -28) == pytest.approx(28 / 400, abs=0.003)
    axis.finish_move()
    assert axis.speed_rps == pytest.approx(-30, abs=0.2)


@both_models
def test_target_reached_waits_for_the_velocity_window_and_its_time(request, model):
    axis = RunningAxis(request, model, Mode.PV, objects={0x6083: 1_000_000, 0x606D: 30_000, 0x606E: 50})
    assert axis.shows(REACHED) and axis.shows(ZERO_SPEED)
    axis.outputs.target_velocity = 100_000
    axis.cycle(2)
    assert not axis.shows(REACHED)
    axis.run_until(lambda: axis.speed_rps >= 7)
    assert not axis.shows(ZERO_SPEED)
    assert axis.run_until(lambda: axis.shows(REACHED)) == pytest.approx(0.05, abs=0.002)
    axis.rig.plant(jammed=True)
    axis.cycle(8)
    assert axis.shows(ZERO_SPEED) and not axis.shows(REACHED)


def test_the_zero_speed_bit_falls_once_the_threshold_has_been_passed_for_its_time(request):
    axis = RunningAxis(request, "servo", Mode.PV, objects={0x606F: 20_000, 0x6070: 30})
    axis.spin(1.8)
    assert all(axis.record(0.05, lambda: axis.shows(ZERO_SPEED)))
    axis.outputs.target_velocity = 50_000
    axis.run_until(lambda: axis.speed_rps > 2)
    assert axis.run_until(lambda: not axis.shows(ZERO_SPEED)) == pytest.approx(0.03, abs=0.002)


@both_models
def test_the_speed_returns_after_a_halt(request, model):
    axis = RunningAxis(request, model, Mode.PV, objects=RAMPS)
    axis.spin(-10)
    axis.control(Control.ENABLE | Control.HALT)
    axis.finish_move()
    assert abs(axis.speed_rps) < 0.1
    axis.control(Control.ENABLE)
    axis.finish_move()
    assert axis.speed_rps == pytest.approx(-10, abs=0.2)


def test_a_jerk_limit_lengthens_a_change_of_speed(request):
    axis = RunningAxis(request, "servo", Mode.PV, objects={**RAMPS, "60A4:01": 100_000_000})
    axis.outputs.target_velocity = 200_000
    axis.cycle()
    assert axis.run_until(lambda: axis.inputs.velocity_demand == 200_000) == pytest.approx(0.05 + 0.04, abs=0.0011)


@both_models
def test_the_profile_torque_reaches_the_shaft_in_both_directions(request, model):
    axis = RunningAxis(request, model, Mode.PT, plant={"jammed": True})
    for permille in (500, -1000, 0):
        axis.outputs.target_torque = permille
        axis.run(0.03)
        assert axis.rig.plant()["torque_nm"] == pytest.approx(permille / 1000 * RATED_TORQUE_NM, abs=0.02)
        assert axis.inputs.torque == pytest.approx(permille, abs=15)
        assert axis.drive.read(0x6074) == permille


def test_the_torque_follows_its_slope_and_halt_takes_it_away_on_the_same(request):
    axis = RunningAxis(request, "servo", Mode.PT, objects={0x6087: 10_000}, plant={"jammed": True})
    axis.outputs.target_torque = 800
    axis.run(0.041)
    assert axis.rig.plant()["torque_nm"] == pytest.approx(0.4 * RATED_TORQUE_NM, abs=0.02)
    assert axis.run_until(lambda: axis.shows(REACHED)) == pytest.approx(0.04, abs=0.0011)
    axis.outputs.controlword = Control.ENABLE | Control.HALT
    assert axis.run_until(lambda: axis.rig.plant()["torque_nm"] < 0.01) == pytest.approx(0.08, abs=0.003)


def push(axis, mode, direction):
    """Asks for more speed and torque than the limits of these tests allow."""
    axis.outputs.target_velocity = direction * 400_000
    axis.outputs.target_torque = direction * 800
    axis.master.enable(mode)
    if mode == Mode.PP:
        axis.set_point(direction * 1_000_000, Control.RELATIVE)
    elif mode == Mode.CSP:
        axis.outputs.target_position = axis.inputs.position + direction * 1_000_000


UNBOUNDED = {0x6065: 0xFFFFFFFF, 0x6081: 400_000, 0x6083: 10_000_000}
MODES = [Mode.PP, Mode.PV, Mode.PT, Mode.CSP, Mode.CSV, Mode.CST]


@both_models
@pytest.mark.hints("csp-jump")
def test_the_maximum_motor_speed_holds_in_every_mode(request, model):
    axis = RunningAxis(request, model, cycle_s=0.004, objects={**UNBOUNDED, 0x6080: 900})
    for mode, direction in zip(MODES, [1, -1] * 3, strict=True):
        push(axis, mode, direction)
        axis.run(0.3)
        assert axis.speed_rps == pytest.approx(direction * 15, rel=0.01), mode.name
        assert axis.state == State.OPERATION_ENABLED


@both_models
def test_the_maximum_profile_velocity_holds_in_the_profile_modes(request, model):
    axis = RunningAxis(request, model, cycle_s=0.004, objects={**UNBOUNDED, 0x607F: 120_000})
    for mode, direction in [(Mode.PP, 1), (Mode.PV, -1)]:
        push(axis, mode, direction)
        axis.run(0.25)
        assert axis.speed_rps * UNITS_PER_REV == pytest.approx(direction * 120_000, rel=0.01), mode.name


def test_the_cd300e_has_a_speed_limit_for_the_torque_modes_alone(request):
    axis = RunningAxis(request, "cd300e", cycle_s=0.004, objects={**UNBOUNDED, "4010:6A": 600})
    for mode, direction, rps in [(Mode.PT, 1, 10), (Mode.CST, -1, -10), (Mode.PV, 1, 40)]:
        push(axis, mode, direction)
        axis.run(0.2)
        assert axis.speed_rps == pytest.approx(rps, rel=0.01), mode.name


@both_models
@pytest.mark.hints("csp-jump")
def test_the_lowest_torque_limit_holds_in_every_mode(request, model):
    axis = RunningAxis(request, model, cycle_s=0.004, objects=UNBOUNDED, plant={"jammed": True})
    for maximum, positive, negative in [(400, 3000, 3000), (3000, 200, 600)]:
        for index, value in {0x6072: maximum, 0x60E0: positive, 0x60E1: negative}.items():
            axis.drive.write(index, value)
        for mode in MODES:
            for direction, permille in [(1, min(maximum, positive)), (-1, -min(maximum, negative))]:
                push(axis, mode, direction)
                axis.run(0.028)
                torque_nm = axis.rig.plant()["torque_nm"]
                assert torque_nm == pytest.approx(permille / 1000 * RATED_TORQUE_NM, abs=0.015), mode.name


@pytest.mark.parametrize(
    ("model", "limit", "value", "rms_a"), [("servo", 0x6073, 500, 1.3), ("cd300e", "4010:25", 20, 1.41)]
)
def test_the_current_limit_holds(request, model, limit, value, rms_a):
    axis = RunningAxis(request, model, objects={**UNBOUNDED, limit: value}, plant={"jammed": True})
    push(axis, Mode.PV, 1)
    axis.run(0.03)
    assert axis.rig.plant()["current_a"] == pytest.approx(rms_a, rel=0.02)
