"""Position units: the gear and feed ratios, polarity, and the 32-bit wrap."""

import pysoem
import pytest
from harness import Control, Mode, State
from running_axis import RunningAxis, both_models, differences, wrapped

GEARING = [(0x6091, 1), (0x6091, 2), (0x6092, 1), (0x6092, 2)]
COUNTS_PER_REV = 2**23


def set_gearing(axis, *numbers):
    for address, number in zip(GEARING, numbers, strict=True):
        axis.drive.write(address, number)


@both_models
def test_positions_and_speeds_follow_the_gearing(request, model):
    axis = RunningAxis(request, model, cycle_s=0.004)
    # The manual's ball screw, rotary table and belt, and a ratio that divides nothing.
    for motor, shaft, feed, feed_turns in [(1, 1, 6_000, 1), (5, 1, 36_000, 1), (8, 1, 62_800, 1), (37, 11, 99_991, 3)]:
        units_per_rev = feed / feed_turns * shaft / motor
        axis.control(0)
        axis.rig.plant(position_rev=0.37)
        set_gearing(axis, motor, shaft, feed, feed_turns)
        axis.cycle(2)
        assert axis.inputs.position == round(0.37 * units_per_rev)

        axis.master.enable(Mode.PP)
        axis.set_point(-9_000)
        axis.finish_move()
        axis.run(0.1)
        assert axis.turns * units_per_rev == pytest.approx(-9_000, abs=1)
        assert axis.drive.read(0x6063) == pytest.approx(axis.turns * COUNTS_PER_REV, abs=20)

        axis.outputs.mode, axis.outputs.target_velocity = Mode.PV, 30_000
        axis.run(0.16)
        assert axis.speed_rps * units_per_rev == pytest.approx(30_000, rel=0.005)
        assert axis.inputs.velocity == pytest.approx(30_000, rel=0.005)


@both_models
@pytest.mark.hints("sdo-refused")
def test_the_gearing_cannot_change_under_a_driven_motor(request, model):
    axis = RunningAxis(request, model, Mode.CSP)
    for address in GEARING:
        with pytest.raises(pysoem.SdoError) as refusal:
            axis.drive.write(address, 7)
        assert refusal.value.abort_code == 0x08000022


def test_the_cd300e_trips_ff09_on_enabling_outside_8000_to_a_thousandth(request):
    axis = RunningAxis(request, "cd300e")
    for numbers, valid in [
        ((1, 1, 1_048, 1), False),
        ((8_000, 1, COUNTS_PER_REV, 1), True),
        ((8_001, 1, COUNTS_PER_REV, 1), False),
        ((1, 1_000, COUNTS_PER_REV, 1), True),
        ((1, 1_001, COUNTS_PER_REV, 1), False),
        ((0, 1, 10_000, 1), False),
        ((1, 1, 0, 1), False),
        ((1, 1, 1_049, 1), True),
    ]:
        for word in (0, Control.FAULT_RESET):
            axis.control(word)
        set_gearing(axis, *numbers)
        for word in (Control.SHUTDOWN, Control.SWITCH_ON):
            axis.control(word)
        assert axis.state == State.SWITCHED_ON
        axis.control(Control.ENABLE)
        expected = (State.OPERATION_ENABLED, 0) if valid else (State.FAULT, 0xFF09)
        assert (axis.state, axis.inputs.error_code) == expected, numbers


@pytest.mark.parametrize(
    ("model", "polarity", "position_sign", "velocity_sign"),
    [("cd300e", 1, -1, -1), ("servo", 0x80, -1, 1), ("servo", 0x40, 1, -1), ("servo", 0xC0, -1, -1)],
)
def test_polarity_turns_commands_and_readings_round(request, model, polarity, position_sign, velocity_sign):
    axis = RunningAxis(request, model, Mode.PP, cycle_s=0.004, objects={0x607E: polarity})
    assert axis.inputs.position == position_sign * 3_700
    axis.set_point(10_000)
    axis.finish_move()
    assert axis.turns == pytest.approx(position_sign, abs=0.002)

    axis.outputs.mode = Mode.CSP
    for _ in range(50):
        axis.outputs.target_position += 200
        axis.outputs.velocity_offset = 50_000
        axis.cycle()
    assert axis.speed_rps == pytest.approx(5 * position_sign, rel=0.01)
    assert abs(axis.inputs.following_error) < 10, "the velocity offset must push the way that the target moves"

    axis.outputs.velocity_offset = 0
    for mode, velocity in [(Mode.PV, 20_000), (Mode.CSV, 30_000)]:
        axis.outputs.mode, axis.outputs.target_velocity = mode, velocity
        axis.run(0.2)
        assert axis.speed_rps == pytest.approx(velocity_sign * velocity / 10_000, rel=0.01)
        assert axis.inputs.velocity == pytest.approx(velocity, rel=0.01)


def test_the_cd300e_takes_its_polarity_only_at_a_restart(request):
    axis = RunningAxis(request, "cd300e")
    axis.drive.write(0x607E, 1)
    axis.master.enable(Mode.PV)
    axis.spin(1)
    assert axis.speed_rps > 0.5


@both_models
@pytest.mark.parametrize("direction", [1, -1])
def test_an_axis_runs_through_the_32_bit_wrap(request, model, direction):
    units_per_rev, speed = 1_000_003, 10_000_000
    start_rev = direction * (2**31 / units_per_rev - 1.5)
    objects = {"6092:01": units_per_rev, 0x6065: units_per_rev, 0x6067: 1_000, 0x6081: speed, 0x6083: 4e8, 0x6084: 4e8}
    axis = RunningAxis(request, model, cycle_s=0.004, objects=objects, plant={"position_rev": start_rev})
    for mode in (Mode.PV, Mode.CSP, Mode.PP):
        axis.control(0)
        axis.rig.plant(position_rev=start_rev)
        axis.run(0.02)
        axis.outputs.target_velocity = direction * speed
        axis.master.enable(mode)
        if mode == Mode.PP:
            axis.set_point(direction * 3 * units_per_rev, Control.RELATIVE)
        positions, speeds = [], []
        for _ in range(60):
            axis.outputs.target_position += direction * speed * axis.cycle_s
            axis.cycle()
            positions.append(axis.inputs.position)
            speeds.append(axis.speed_rps)
            assert wrapped(axis.inputs.position - axis.turns * units_per_rev) == pytest.approx(0, abs=2)
        assert sum(abs(step) > 2**31 for step in differences(positions)) == 1, mode.name
        assert speeds[30:] == pytest.approx([direction * 10] * 30, rel=0.02), mode.name
        assert axis.state == State.OPERATION_ENABLED

    axis.finish_move()
    assert axis.turns == pytest.approx(start_rev + direction * 3, abs=0.002)
    axis.set_point(axis.inputs.position_demand + direction * units_per_rev)  # absolute, as 6064h now reads
    axis.finish_move()
    assert axis.turns == pytest.approx(start_rev + direction * 4, abs=0.002)
