"""The two touch probes, against where and when the shaft really passed."""

import pytest
from harness import Mode
from running_axis import UNITS_PER_REV, RunningAxis, both_models, wrapped

ON, CONTINUOUS, INDEX, BIT_3, RISING, FALLING = (1 << bit for bit in range(6))
IS_ON, HAS_RISING, HAS_FALLING = 1, 2, 4
POSITIONS, TIMES, COUNTS = 0x60BA, 0x60D1, 0x60D5
RPS = 1000 / 60
SWITCHES = {"probe1_from_rev": 3.1234, "probe1_to_rev": 3.4567, "probe2_from_rev": 3.7001, "probe2_to_rev": 3.7006}
EDGES = [round(turns * UNITS_PER_REV) for turns in SWITCHES.values()]  # the second switch passes within one tick


def both(bits):
    return bits | bits << 8


def probed_axis(request, model, function, objects=None):
    wiring = {"2402:01": 28, "2402:02": 29} if model == "cd300e" else {}
    objects = {0x6083: 5_000_000, 0x6084: 5_000_000, **wiring, **(objects or {})}
    plant = SWITCHES | {f"input{n}": f"probe{n}" for n in (1, 2) if wiring}
    axis = RunningAxis(request, model, Mode.PV, cycle_s=0.002, objects=objects, plant=plant, dc=True)
    axis.outputs.probe_function = function
    axis.cycle(3)
    return axis


def run_to(axis, turns):
    direction = 1 if turns > axis.turns else -1
    axis.outputs.target_velocity = direction * RPS * UNITS_PER_REV
    axis.run_until(lambda: direction * (axis.turns - turns) > 0)


def times_of_passing(axis, places):
    """By the bus's shared clock, for places that the shaft has passed at its present speed."""
    return [axis.master.soem.dc_time - round(1e9 * abs(axis.turns - turns) / RPS) for turns in places]


def assert_same_times(stamps_ns, times_ns):
    errors_ns = [wrapped(stamp - time) for stamp, time in zip(stamps_ns, times_ns, strict=True)]
    assert errors_ns == pytest.approx([0] * len(errors_ns), abs=10_000)


def latched(axis, first_index):
    """Probe 1 rising and falling, then probe 2."""
    return [axis.drive.read(first_index + edge) for edge in range(4)]


@both_models
def test_single_probes_latch_the_first_edges_of_their_inputs_and_no_later_ones(request, model):
    axis = probed_axis(request, model, both(ON | RISING | FALLING))
    assert axis.inputs.probe_status == both(IS_ON)
    run_to(axis, 3.2)
    assert axis.inputs.probe_status == both(IS_ON) | HAS_RISING
    run_to(axis, 4)
    times_ns = times_of_passing(axis, SWITCHES.values())
    run_to(axis, 3)
    assert axis.inputs.probe_status == both(IS_ON | HAS_RISING | HAS_FALLING)
    assert latched(axis, POSITIONS) == pytest.approx(EDGES, abs=1)
    assert latched(axis, COUNTS) == [1] * 4
    assert_same_times(latched(axis, TIMES), times_ns)

    axis.outputs.probe_function = 0
    axis.cycle(3)
    assert axis.inputs.probe_status == 0
    axis.outputs.probe_function = both(ON | RISING | FALLING)
    axis.cycle(3)
    assert axis.inputs.probe_status == both(IS_ON)
    run_to(axis, 4)
    assert axis.inputs.probe_status == both(IS_ON | HAS_RISING | HAS_FALLING)


@both_models
def test_continuous_probes_keep_the_last_edges_and_count_them(request, model):
    axis = probed_axis(request, model, both(ON | CONTINUOUS | RISING | FALLING))
    run_to(axis, 4)
    run_to(axis, 3)
    assert latched(axis, POSITIONS) == pytest.approx([EDGES[1], EDGES[0], EDGES[3], EDGES[2]], abs=1)
    assert latched(axis, COUNTS) == [2] * 4


@both_models
def test_an_edge_that_is_not_asked_for_is_not_latched(request, model):
    axis = probed_axis(request, model, ON | FALLING | (RISING | FALLING) << 8)
    run_to(axis, 4)
    assert axis.inputs.probe_status == IS_ON | HAS_FALLING
    assert latched(axis, POSITIONS) == pytest.approx([0, EDGES[1], 0, 0], abs=1)
    assert latched(axis, COUNTS) == [0, 1, 0, 0]


@both_models
def test_the_index_at_1000_rpm_latches_within_2_counts_either_way(request, model):
    axis = probed_axis(request, model, ON | INDEX | RISING | (ON | CONTINUOUS | INDEX | RISING) << 8)
    for turns, last_index, count in [(3.5, 3, 3), (-1.5, -1, 8)]:
        run_to(axis, turns)
        assert latched(axis, POSITIONS)[::2] == pytest.approx([UNITS_PER_REV, last_index * UNITS_PER_REV], abs=2)
        assert latched(axis, COUNTS)[::2] == [1, count]
        assert_same_times([latched(axis, TIMES)[2]], times_of_passing(axis, [last_index]))


@pytest.mark.parametrize(("model", "polarity"), [("cd300e", 1), ("servo", 0xC0)])
def test_latched_positions_follow_the_gearing_and_the_polarity(request, model, polarity):
    objects = {0x607E: polarity, "6092:01": 36_000, "6091:01": 5}
    axis = probed_axis(request, model, ON | RISING | (ON | INDEX | RISING) << 8, objects)
    axis.outputs.target_velocity = -120_000
    axis.run_until(lambda: axis.inputs.probe_status & HAS_RISING)
    assert latched(axis, POSITIONS)[::2] == pytest.approx([-7_200 * SWITCHES["probe1_from_rev"], -7_200], abs=1)


def test_a_probe_works_on_an_axis_that_is_turned_from_outside(request):
    axis = probed_axis(request, "servo", ON | RISING)
    axis.control(0)
    axis.rig.plant(load_torque_nm=0.3)
    axis.run_until(lambda: axis.inputs.probe_status & HAS_RISING)
    assert latched(axis, POSITIONS)[0] == pytest.approx(EDGES[0], abs=1)


def test_60d0_chooses_the_source(request):
    axis = probed_axis(request, "servo", both(ON | BIT_3 | RISING), {"60D0:01": 2, "60D0:02": 5})
    run_to(axis, 4)
    assert latched(axis, POSITIONS)[::2] == pytest.approx([EDGES[2], UNITS_PER_REV], abs=1)


def test_the_cd300e_ignores_its_reserved_bit_3(request):
    axis = probed_axis(request, "cd300e", ON | BIT_3 | RISING | (ON | BIT_3 | INDEX | RISING) << 8)
    run_to(axis, 4)
    assert latched(axis, POSITIONS)[::2] == pytest.approx([EDGES[0], UNITS_PER_REV], abs=1)


@pytest.mark.parametrize(("model", "status"), [("cd300e", IS_ON | HAS_RISING), ("servo", IS_ON | HAS_FALLING)])
def test_only_the_cd300e_keeps_the_set_up_that_a_probe_was_enabled_with(request, model, status):
    axis = probed_axis(request, model, ON | RISING)
    axis.outputs.probe_function = ON | FALLING
    run_to(axis, 4)
    assert axis.inputs.probe_status == status
