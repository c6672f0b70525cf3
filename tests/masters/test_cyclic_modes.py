"""The cyclic synchronous modes: following, offsets, and what happens between two set-points."""

import pytest
from harness import Control, Mode, State, Status
from running_axis import RATED_TORQUE_NM, UNITS_PER_REV, RunningAxis, both_models, differences

FOLLOWING = Status.BIT_12
TICK_S = 62.5e-6


def stream(axis, seconds, speed, offsets=False):
    """Sends the positions of a steady speed."""
    axis.outputs.velocity_offset = speed if offsets else 0
    for _ in range(round(seconds / axis.cycle_s)):
        axis.outputs.target_position += speed * axis.cycle_s
        axis.cycle()


def between_frames(axis, address):
    """An object's value at each tick, from the last frame to the time of the next."""
    values = [axis.rig.get(1, address)]
    for _ in range(round(axis.cycle_s / TICK_S)):
        axis.rig.step(TICK_S)
        values.append(axis.rig.get(1, address))
    return values


@both_models
def test_bit_12_says_that_the_drive_follows_and_halt_is_ignored(request, model):
    axis = RunningAxis(request, model)
    for mode in (Mode.CSP, Mode.CSV, Mode.CST):
        axis.master.enable(mode)
        axis.control(Control.ENABLE | Control.HALT)
        assert axis.inputs.mode_display == mode and axis.shows(FOLLOWING)
        axis.control(Control.SHUTDOWN)
        assert not axis.shows(FOLLOWING)
    axis.master.enable(Mode.CSV)
    axis.outputs.target_velocity = 10_000
    axis.control(Control.ENABLE | Control.HALT)
    axis.run(0.1)
    assert axis.speed_rps == pytest.approx(1, abs=0.02)


@both_models
def test_the_position_offset_adds_to_the_target(request, model):
    axis = RunningAxis(request, model, Mode.CSP, cycle_s=0.002)
    start = axis.turns
    stream(axis, 0.1, 50_000)
    axis.outputs.position_offset = -1_500
    axis.run(0.25)
    assert (axis.turns - start) * UNITS_PER_REV == pytest.approx(5_000 - 1_500, abs=2)


@both_models
def test_a_velocity_offset_of_the_true_speed_removes_the_lag(request, model):
    axis = RunningAxis(request, model, Mode.CSP, cycle_s=0.002)
    stream(axis, 0.25, 100_000, offsets=True)
    assert axis.speed_rps == pytest.approx(10, rel=0.005)
    assert abs(axis.inputs.following_error) <= 10
    assert axis.inputs.velocity_demand == pytest.approx(100_000, rel=0.01)


def test_the_cd300e_lags_as_its_default_gain_and_feed_forward_say(request):
    axis = RunningAxis(request, "cd300e", Mode.CSP, cycle_s=0.002)
    stream(axis, 0.25, 100_000)
    assert axis.inputs.following_error == pytest.approx(100_000 * (1 - 100 / 1024) / (7.64 * 6.283), rel=0.01)
    assert not axis.shows(Status.TARGET_REACHED)
    axis.finish_move()
    assert axis.inputs.position == pytest.approx(axis.outputs.target_position, abs=10)


@both_models
def test_the_velocity_offset_adds_to_the_target_velocity(request, model):
    axis = RunningAxis(request, model, Mode.CSV, cycle_s=0.002)
    for target, offset in [(100_000, 0), (100_000, -130_000)]:
        axis.outputs.target_velocity, axis.outputs.velocity_offset = target, offset
        axis.run(0.15)
        assert axis.speed_rps * UNITS_PER_REV == pytest.approx(target + offset, abs=200)


@both_models
def test_the_torque_offset_adds_to_the_torque_in_all_three_modes(request, model):
    axis = RunningAxis(request, model, plant={"jammed": True, "position_rev": 0})
    for mode, target in [(Mode.CSP, 0), (Mode.CSV, 0), (Mode.CST, 300)]:
        axis.master.enable(mode)
        axis.outputs.target_torque, axis.outputs.torque_offset = 300, -500
        axis.run(0.02)
        assert axis.rig.plant()["torque_nm"] == pytest.approx((target - 500) / 1000 * RATED_TORQUE_NM, abs=0.015)


@pytest.mark.parametrize("cycle_s", [125e-6, 250e-6, 500e-6, 1e-3, 2e-3, 4e-3, 8e-3])
@pytest.mark.parametrize(("model", "dc"), [("cd300e", False), ("servo", True)])
def test_each_set_point_is_spread_evenly_over_one_cycle(request, model, dc, cycle_s):
    axis = RunningAxis(request, model, cycle_s=cycle_s, dc=dc, plant={"jammed": True, "position_rev": 0})
    ticks = round(cycle_s / TICK_S)
    for mode, target, demand, step in [
        (Mode.CSP, "target_position", "position_demand", 256),
        (Mode.CSV, "target_velocity", "velocity_demand", 25_600),
    ]:
        axis.master.enable(mode)
        axis.cycle(4)
        axis.outputs[target] = step
        axis.cycle()
        # With distributed clocks the set-point waits for SYNC0, which is up to a cycle away.
        values = between_frames(axis, demand) + between_frames(axis, demand)
        assert [change for change in differences(values) if change] == [step // ticks] * ticks, mode.name


@both_models
@pytest.mark.parametrize("cycle_s", [125e-6, 1e-3, 8e-3])
def test_a_steady_stream_turns_the_shaft_steadily_between_frames_too(request, model, cycle_s):
    axis = RunningAxis(request, model, Mode.CSP, cycle_s=cycle_s)
    stream(axis, 0.16, 80_000)
    speeds = []
    for _ in range(min(16, round(cycle_s / TICK_S))):
        speeds.append(axis.speed_rps)
        axis.rig.step(max(TICK_S, cycle_s / 16))
    assert speeds == pytest.approx([8] * len(speeds), rel=0.01)
    assert axis.state == State.OPERATION_ENABLED


@both_models
def test_a_torque_set_point_is_spread_over_a_long_cycle(request, model):
    axis = RunningAxis(request, model, Mode.CST, cycle_s=0.008, plant={"jammed": True})
    axis.outputs.target_torque = 800
    axis.cycle()
    torques = []
    for _ in range(4):
        axis.rig.step(0.002)
        torques.append(axis.rig.plant()["torque_nm"])
    assert differences(torques) == pytest.approx([0.2 * RATED_TORQUE_NM] * 3, abs=0.02)


def test_a_written_interpolation_period_replaces_the_measured_one(request):
    axis = RunningAxis(request, "servo", Mode.CSP, plant={"position_rev": 0})
    axis.drive.write((0x60C2, 1), 4)
    axis.outputs.target_position = 400
    assert axis.record(0.006, lambda: axis.inputs.position_demand) == [0, 100, 200, 300, 400, 400]
