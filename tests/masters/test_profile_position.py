"""Profile position mode: the handshake, each kind of set-point, and the profile's timing."""

import itertools
import math

import pytest
from harness import Control, Mode, State, Status
from running_axis import UNITS_PER_REV, RunningAxis, both_models, differences

ACKNOWLEDGED, REACHED = Status.BIT_12, Status.TARGET_REACHED
SPEED, RAMP = 200_000, 4_000_000
PROFILE = {0x6081: SPEED, 0x6083: RAMP, 0x6084: RAMP}


@pytest.fixture(params=["cd300e", "servo"])
def axis(request):
    return at_zero(request, request.param)


def at_zero(request, model):
    return RunningAxis(request, model, Mode.PP, objects=PROFILE, plant={"position_rev": 0})


def assert_rests_at(axis, units):
    assert axis.inputs.position_demand == units
    assert axis.turns * UNITS_PER_REV == pytest.approx(units, abs=11)


def speed_on_passing(demands, position):
    return next(after - before for before, after in itertools.pairwise(demands) if after >= position) * 1000


@pytest.mark.hints("pp-no-edge")
def test_a_target_without_an_edge_on_bit_4_moves_nothing(axis):
    axis.outputs.target_position = 50_000
    for bits in (0, Control.IMMEDIATE, Control.RELATIVE, Control.BLEND, Control.HALT, 0):
        axis.control(Control.ENABLE | bits)
        axis.run(0.01)
    for word in (Control.SHUTDOWN, Control.SWITCH_ON, Control.ENABLE):  # bit 4 is high before enabling
        axis.control(word | Control.START)
    axis.run(0.05)
    assert not axis.shows(ACKNOWLEDGED)
    assert_rests_at(axis, 0)


@pytest.mark.hints("pp-no-edge")
def test_the_handshake_of_a_single_set_point(axis):
    assert axis.shows(REACHED) and not axis.shows(ACKNOWLEDGED)
    axis.outputs.target_position = 10_000
    axis.control(Control.ENABLE | Control.START)
    assert axis.shows(ACKNOWLEDGED) and not axis.shows(REACHED)

    axis.outputs.target_position = -70_000  # bit 4 is still high, so this is no set-point
    assert all(axis.finish_move(lambda: axis.shows(ACKNOWLEDGED)))
    axis.control(Control.ENABLE)
    assert axis.shows(REACHED) and not axis.shows(ACKNOWLEDGED)
    assert_rests_at(axis, 10_000)


def test_absolute_and_relative_targets(axis):
    for target, bits, end in [
        (12_345, 0, 12_345),
        (-2_000, Control.RELATIVE, 10_345),
        (-2_000, Control.RELATIVE, 8_345),
        (0, Control.RELATIVE, 8_345),
        (-2_000, 0, -2_000),
    ]:
        axis.set_point(target, bits)
        axis.finish_move()
        assert_rests_at(axis, end)


def test_a_relative_target_counts_from_the_last_target_even_during_its_move(axis):
    axis.set_point(20_000)
    axis.run(0.04)
    axis.set_point(5_000, Control.RELATIVE | Control.IMMEDIATE)
    axis.finish_move()
    assert_rests_at(axis, 25_000)


@pytest.mark.parametrize(("option", "base"), [(1, "position_demand"), (2, "position")])
def test_the_positioning_option_chooses_what_a_relative_target_counts_from(request, option, base):
    axis = at_zero(request, "servo")
    axis.drive.write(0x60F2, option)
    axis.drive.write((0x2001, 7), 0)  # without feed-forward the shaft is far behind the demand
    axis.set_point(100_000)
    axis.run(0.1)
    expected = axis.inputs[base] + SPEED * axis.cycle_s + 10_000
    assert axis.inputs.following_error > 1000
    axis.set_point(10_000, Control.RELATIVE | Control.IMMEDIATE)
    assert axis.finish_move()[-1] == pytest.approx(expected, abs=15)


def test_a_move_lasts_what_its_profile_says(axis):
    for distance, speed, up, down in [
        (40_000, 200_000, 4e6, 4e6),
        (-30_000, 150_000, 5e6, 1e6),
        (5_000, 5e5, 1e6, 3e6),
    ]:
        for index, value in {0x6081: speed, 0x6083: up, 0x6084: down}.items():
            axis.drive.write(index, value)
        ramps = 1 / up + 1 / down
        peak = min(speed, math.sqrt(2 * abs(distance) / ramps))
        axis.set_point(distance, Control.RELATIVE)
        samples = axis.finish_move(lambda: (abs(axis.inputs.velocity_demand), axis.speed_rps * UNITS_PER_REV))
        demands, truths = zip(*samples, strict=True)
        assert (demands.index(0) + 2) * axis.cycle_s == pytest.approx(abs(distance) / peak + peak * ramps / 2, abs=1e-3)
        assert max(demands) == pytest.approx(peak, rel=0.015)
        assert max(differences(demands)) / axis.cycle_s == pytest.approx(up, rel=0.01)
        assert min(differences(demands)) / axis.cycle_s == pytest.approx(-down, rel=0.01)
        assert sum(truths) * axis.cycle_s == pytest.approx(distance, rel=0.01)


def test_an_immediate_set_point_replaces_the_move_within_the_ramps(axis):
    axis.set_point(100_000)
    axis.run(0.08)
    turned_at = axis.inputs.position_demand + SPEED * axis.cycle_s
    axis.set_point(-5_000, Control.IMMEDIATE)
    demands = axis.finish_move()
    assert max(demands) == pytest.approx(turned_at + SPEED**2 / (2 * RAMP), abs=15)
    assert max(map(abs, differences(differences(demands)))) <= RAMP * axis.cycle_s**2 + 2
    assert_rests_at(axis, -5_000)


@pytest.mark.hints("pp-buffer-full")
def test_a_queued_set_point_holds_bit_12_until_the_first_move_has_ended(axis):
    axis.set_point(20_000)
    axis.cycle()
    assert not axis.shows(ACKNOWLEDGED), "there is room for one more"
    axis.set_point(30_000)
    axis.set_point(-90_000)  # there is no room for this one

    def has_room():
        assert not axis.shows(REACHED)
        return not axis.shows(ACKNOWLEDGED)

    axis.run_until(has_room)
    assert axis.turns == pytest.approx(2, abs=0.002)
    assert abs(axis.speed_rps) < 0.2
    axis.finish_move()
    assert_rests_at(axis, 30_000)


def test_an_immediate_set_point_discards_the_queued_one(axis):
    axis.set_point(20_000)
    axis.set_point(90_000)
    axis.set_point(5_000, Control.IMMEDIATE)
    assert max(axis.finish_move()) == 5_000
    axis.run(0.03)
    assert_rests_at(axis, 5_000)


def test_a_blended_set_point_passes_the_first_target_at_the_first_speed(axis):
    axis.set_point(20_000)
    axis.drive.write(0x6081, SPEED / 2)
    axis.set_point(40_000, Control.BLEND)
    demands, acknowledged = zip(
        *axis.finish_move(lambda: (axis.inputs.position_demand, axis.shows(ACKNOWLEDGED))), strict=True
    )
    assert speed_on_passing(demands, 20_000) == pytest.approx(SPEED, rel=0.02)
    assert speed_on_passing(demands, 30_000) == pytest.approx(SPEED / 2, rel=0.02)
    assert demands[acknowledged.index(False)] == pytest.approx(20_200, abs=220)
    assert_rests_at(axis, 40_000)


def test_a_blended_set_point_that_lies_behind_turns_round_at_the_first_target(axis):
    axis.set_point(20_000)
    axis.set_point(10_000, Control.BLEND)
    assert max(axis.finish_move()) == 20_000
    assert_rests_at(axis, 10_000)


@pytest.mark.parametrize("second_ramp", [RAMP, RAMP / 8])
def test_a_blended_set_point_that_is_close_is_not_overshot(request, second_ramp):
    axis = at_zero(request, "servo")
    axis.set_point(20_000)
    axis.drive.write(0x6084, second_ramp)
    axis.set_point(22_000, Control.BLEND)
    demands = axis.finish_move()
    assert max(demands) == 22_000
    assert speed_on_passing(demands, 20_000) > 0.9 * math.sqrt(2 * second_ramp * 2_000)


def test_a_blended_set_point_that_comes_too_late_for_its_ramp_waits_for_the_stop(request):
    axis = at_zero(request, "servo")
    axis.set_point(20_000)
    axis.drive.write(0x6084, RAMP / 8)
    axis.run(0.07)
    axis.set_point(22_000, Control.BLEND)
    assert max(axis.finish_move()) == 22_000


def test_halt_pauses_a_move_and_its_release_completes_it(axis):
    axis.set_point(40_000)
    axis.run(0.06)
    axis.control(Control.ENABLE | Control.HALT)
    paused_at = axis.finish_move()[-1]
    axis.run(0.1)
    assert 10_000 < paused_at < 15_000
    assert_rests_at(axis, paused_at)
    axis.control(Control.ENABLE)
    assert not axis.shows(REACHED)
    axis.finish_move()
    assert_rests_at(axis, 40_000)


def test_a_halt_at_the_torque_limit_can_be_released_before_the_axis_has_stopped(request):
    axis = at_zero(request, "servo")
    axis.drive.write(0x605D, 3)
    axis.drive.write(0x6072, 400)
    axis.set_point(40_000)
    axis.run(0.08)
    axis.control(Control.ENABLE | Control.HALT)
    axis.run(0.02)
    axis.control(Control.ENABLE)
    speeds = axis.record(0.04, lambda: axis.speed_rps)
    assert 6 < min(speeds) < 10 and speeds[-1] > 19
    axis.finish_move()
    assert_rests_at(axis, 40_000)


def test_a_set_point_given_during_halt_waits_for_its_release(axis):
    axis.set_point(5_000, Control.HALT)
    axis.run(0.05)
    assert_rests_at(axis, 0)
    axis.control(Control.ENABLE)
    axis.finish_move()
    assert_rests_at(axis, 5_000)


def test_a_halt_that_slides_past_a_blended_target_does_not_go_back_for_it(axis):
    axis.set_point(20_000)
    axis.set_point(40_000, Control.BLEND)
    axis.run_until(lambda: axis.inputs.position_demand > 18_000)
    axis.control(Control.ENABLE | Control.HALT)
    assert axis.finish_move()[-1] > 22_000
    axis.control(Control.ENABLE)
    assert min(differences(axis.finish_move())) >= 0
    assert_rests_at(axis, 40_000)


def test_disabling_forgets_the_set_points(axis):
    axis.set_point(20_000)
    axis.set_point(40_000)
    axis.control(0)
    axis.run_until(lambda: axis.speed_rps == 0)
    stopped_at = axis.turns
    axis.control(Control.SHUTDOWN)
    axis.control(Control.ENABLE)
    axis.run(0.05)
    assert axis.state == State.OPERATION_ENABLED and not axis.shows(ACKNOWLEDGED)
    assert axis.turns == pytest.approx(stopped_at, abs=1e-3)


def test_a_jerk_limit_rounds_the_ramps_unless_the_profile_type_is_linear(request):
    axis, jerk, distance = at_zero(request, "servo"), 200_000_000, 40_000
    axis.drive.write((0x60A4, 1), jerk)
    for profile_type, extra_s, top_jerk in [(3, RAMP / jerk, jerk), (0, 0, RAMP / axis.cycle_s)]:
        axis.drive.write(0x6086, profile_type)
        axis.set_point(distance, Control.RELATIVE)
        speeds = axis.finish_move(lambda: axis.inputs.velocity_demand)
        duration_s = (speeds.index(0) + 2) * axis.cycle_s
        assert duration_s == pytest.approx(distance / SPEED + SPEED / RAMP + extra_s, abs=0.0011)
        assert max(map(abs, differences(speeds))) / axis.cycle_s == pytest.approx(RAMP, rel=0.01)
        assert max(map(abs, differences(differences(speeds)))) / axis.cycle_s**2 == pytest.approx(top_jerk, rel=0.07)
    assert_rests_at(axis, 2 * distance)


def test_the_maximum_acceleration_and_deceleration_bound_the_profile(request):
    axis = at_zero(request, "servo")
    axis.drive.write(0x60C5, RAMP / 2)
    axis.drive.write(0x60C6, RAMP / 4)
    axis.set_point(20_000)
    steps = differences(axis.finish_move(lambda: axis.inputs.velocity_demand))
    assert (max(steps), min(steps)) == pytest.approx((RAMP / 2 * axis.cycle_s, -RAMP / 4 * axis.cycle_s), rel=0.01)


@both_models
def test_target_reached_waits_for_the_position_window_and_its_time(request, model):
    axis = at_zero(request, model)
    axis.drive.write(0x6067, 100)
    axis.drive.write(0x6068, 40)
    axis.set_point(1_000)
    axis.finish_move()
    for offset, stays in [(95, True), (-95, True), (105, False)]:
        axis.rig.plant(jammed=True, position_rev=(1_000 + offset) / UNITS_PER_REV)
        axis.cycle(3)
        assert axis.shows(REACHED) == stays
    axis.rig.plant(position_rev=0.1)
    assert axis.run_until(lambda: axis.shows(REACHED)) == pytest.approx(0.04, abs=0.002)


@both_models
def test_a_following_error_trips_once_it_has_lasted_its_time(request, model):
    axis = at_zero(request, model)
    for index, value in {0x6065: 500, 0x6066: 30, 0x6072: 300}.items():
        axis.drive.write(index, value)
    for lag, seconds in [(495, 0.06), (505, 0.025), (0, 0.002), (-505, 0.025), (0, 0.002)]:
        axis.rig.plant(jammed=True, position_rev=-lag / UNITS_PER_REV)
        axis.run(seconds)
        assert axis.inputs.following_error == pytest.approx(lag, abs=1)
        assert axis.state == State.OPERATION_ENABLED and not axis.shows(Status.BIT_13)
    axis.rig.plant(position_rev=0.0505)
    assert axis.run_until(lambda: axis.shows(Status.FAULT)) == pytest.approx(0.03, abs=0.002)
    assert axis.inputs.error_code == 0x8611 and axis.shows(Status.BIT_13)


def test_the_maximum_profile_velocity_acts_on_a_move_under_way(axis):
    axis.set_point(100_000)
    for limit, speed in [(SPEED / 4, SPEED / 4), (2 * SPEED, SPEED)]:
        axis.drive.write(0x607F, limit)
        axis.run(0.2)
        assert axis.speed_rps * UNITS_PER_REV == pytest.approx(speed, rel=0.01)
    axis.finish_move()
    assert_rests_at(axis, 100_000)
