"""The one-second measurement and the online estimates, against the plant's true load."""

import random

import pytest
from harness.machines import (
    ADOPT,
    FRICTION,
    LOAD,
    NM_PER_A,
    OUTCOME,
    RATED_NM,
    RATIO,
    ROTOR_KGM2,
    START,
    Experiment,
    TwoMasses,
    finish,
    measure,
    rigid,
    shake,
    shuttle,
)

MODELS = ["cd300e", "servo"]
ONLINE_RATIO, ONLINE_FRICTION, ONLINE_LOAD = "5F13:01", "5F13:02", "5F13:03"


def test_the_manuals_measurement_finds_the_ratio_in_a_second_and_its_travel(start_rig):
    rig, chance = start_rig("cd300e"), random.Random(1)
    loads = [(1, 0.1), (1, 0), (23, 0.1), (23, 0)] + [(chance.uniform(1, 23), chance.uniform(0, 0.1)) for _ in range(6)]
    for ratio, friction in loads:
        rig.plant(1, **rigid(ratio, friction_nm=friction * RATED_NM, position_rev=chance.random()))
        seconds, span_rev = shake(rig)
        assert seconds <= 1 and span_rev <= 0.3
        assert rig.get(1, "3200:0D") == 1
        for address in "3100:27", "4010:53":
            assert rig.get(1, address) / 10 == pytest.approx(ratio, abs=0.05 * ratio + 0.05)
        assert rig.get(1, FRICTION) == pytest.approx(friction * RATED_NM, abs=0.003)
        assert rig.get(1, ONLINE_RATIO) == pytest.approx(ratio, rel=0.1)
        assert rig.axis_status()["state"] == "Switch on disabled"


@pytest.mark.parametrize(("ratio", "level"), [(1.5, 17), (11, 10), (22, 3)])
def test_it_picks_the_stiffness_and_also_triggers_the_online_estimate(start_rig, ratio, level):
    rig = start_rig("cd300e", plant=rigid(ratio))
    shake(rig)
    assert rig.get(1, "4010:55") == level
    assert rig.get(1, "3200:27") / 10 == pytest.approx(ratio, rel=0.1)
    assert rig.get(1, "3200:26") == pytest.approx(ratio * ROTOR_KGM2 * 1e6, rel=0.1)


@pytest.mark.parametrize(
    ("plant", "objects", "code"),
    [
        (rigid(26), {}, -3),
        (rigid(38), {}, -3),
        (rigid(42), {}, -4),
        (rigid(150), {}, -4),
        ({"jammed": True}, {}, -1),
        ({}, {"6072": 5}, -2),
    ],
)
def test_a_failure_gives_the_manuals_code_and_changes_nothing(start_rig, plant, objects, code):
    rig = start_rig("cd300e", plant=plant, objects=objects)
    assert shake(rig)[1] <= 0.3
    assert [rig.get(1, address) for address in ("3200:0D", "4010:53", "4010:55", "603F")] == [code, 30, 17, 0]
    assert "the inertia measurement failed" in rig.log


def test_the_travel_can_be_cut(start_rig):
    rig = start_rig("cd300e", plant=rigid(12), objects={"3200:16": 10})
    assert 0.05 < shake(rig)[1] <= 0.1
    assert rig.get(1, RATIO) == pytest.approx(12, rel=0.02)


@pytest.mark.parametrize(
    "plant",
    [TwoMasses(6, 200).keys, TwoMasses(6, 1800, 0.02).keys, rigid(6, damping_nms=0.005), rigid(6, cogging_nm=0.03)],
)
def test_springs_drag_and_cogging_do_not_mislead_it(start_rig, plant):
    rig = start_rig("servo", plant=plant, objects={"2000:08": 1})
    assert measure(rig, Experiment.INERTIA) == 1
    assert rig.get(1, "2001:06") == 3
    rig.set(1, ADOPT, 1)
    assert rig.get(1, "2001:06") == pytest.approx(6, rel=0.03)


def test_a_hanging_load_is_held_and_braked_again(start_rig):
    rig = start_rig("servo", plant=rigid(8), objects={"2030:01": 1})
    rig.step(0.1)
    start_rev = rig.plant(1, load_torque_nm=-0.6)["position_rev"]
    assert measure(rig, Experiment.INERTIA) == 1
    rig.step(0.5)
    assert rig.plant()["brake_engaged"]
    assert rig.plant()["position_rev"] == pytest.approx(start_rev, abs=0.002)
    assert (rig.get(1, RATIO), rig.get(1, LOAD)) == pytest.approx((8, -0.6), rel=0.02)


def test_a_save_during_the_measurement_does_not_start_it_at_power_up(start_rig):
    rig = start_rig("cd300e")
    rig.set(1, "3200:15", 1)
    rig.set(1, "1010:01", 1)
    finish(rig)
    rig.power(1, "cycle")
    rig.step(0.3)
    assert (rig.get(1, "3200:15"), rig.plant()["speed_rpm"]) == (0, 0)


def test_the_coefficient_is_another_view_of_the_ratio(start_rig):
    rig = start_rig("cd300e")
    rig.set(1, "4010:54", 2 * rig.get(1, "3100:28"))
    assert rig.get(1, "4010:53") == 60


def test_a_master_can_measure_an_enabled_axis_which_then_carries_on(start_rig, start_master):
    rig = start_rig("cd300e", plant=rigid(5))
    master = start_master(rig)
    drive = master.drives[0]
    master.to_op(watchdog_ms=0)
    master.enable(8)
    master.cycle(100)
    start_rev = rig.plant()["position_rev"]
    drive.write((0x3200, 0x15), 1)
    master.cycle(1000)
    assert (drive.read((0x3200, 0x0D)), drive.read((0x4010, 0x53))) == (1, 50)
    assert rig.axis_status()["state"] == "Operation enabled"
    drive.outputs.target_position += 100
    master.cycle(400)
    assert rig.plant()["position_rev"] == pytest.approx(start_rev + 0.01, abs=3e-4)
    rig.assert_no_hints()


def enable(rig):
    rig.set(1, "6060", 3)
    for controlword in 6, 15:
        rig.set(1, "6040", controlword)


@pytest.mark.parametrize(
    ("obstacle", "outcome"),
    [
        (lambda rig: rig.fault(1, 0x8611), -5),
        (enable, -6),
        (lambda rig: rig.plant(1, load_torque_nm=0.02), -7),
        (lambda rig: rig.plant(1, limit_positive_rev=0), -8),
    ],
)
def test_it_refuses_with_the_reason(start_rig, obstacle, outcome):
    rig = start_rig("servo")
    obstacle(rig)
    rig.step(0.05)
    rig.set(1, START, 1)
    rig.step(0.002)
    assert (rig.get(1, START), rig.get(1, OUTCOME)) == (0, outcome)


@pytest.mark.parametrize(
    ("event", "outcome", "state"),
    [
        (lambda rig: rig.fault(1, 0x8611), -5, "Fault"),
        (lambda rig: rig.set(1, "6040", 6), -9, "Ready to switch on"),
        (lambda rig: rig.set(1, START, 0), -9, "Switch on disabled"),
        (lambda rig: rig.plant(1, limit_positive_rev=0.42), -8, "Switch on disabled"),
    ],
)
def test_it_gives_way_and_leaves_the_motor_free(start_rig, event, outcome, state):
    rig = start_rig("servo")
    rig.set(1, START, 1)
    rig.step(0.23)
    event(rig)
    assert finish(rig) == outcome
    rig.step(1)
    assert (rig.axis_status()["state"], rig.plant()["current_a"]) == (state, 0)


@pytest.mark.parametrize("model", MODELS)
def test_ordinary_moves_give_inertia_friction_and_load_within_a_tenth(start_rig, model):
    chance = random.Random(model)
    for _ in range(4):
        ratio, friction_nm, load_nm = chance.uniform(1, 12), chance.uniform(0.02, 0.127), chance.uniform(0.05, 0.3)
        rig = start_rig(model, plant=rigid(ratio, friction_nm=friction_nm))
        shuttle(rig, 2, load_torque_nm=load_nm)
        found = [rig.get(1, address) for address in (ONLINE_RATIO, ONLINE_FRICTION, ONLINE_LOAD)]
        assert found == pytest.approx([ratio, friction_nm, load_nm], rel=0.1)
        if model == "cd300e":
            running_nm = [rig.get(1, address) * 22 / 8192 * NM_PER_A for address in ("3200:1F", "3200:25")]
            assert running_nm == pytest.approx([friction_nm - load_nm, -friction_nm - load_nm], abs=0.01)
            assert min(rig.get(1, "3200:18"), rig.get(1, "3200:19")) > 50


@pytest.mark.parametrize(("functions", "speed_rps", "rps2"), [(0, 10, 100), (1, 2, 100), (1, 10, 15)])
def test_there_is_no_estimate_when_it_is_off_or_the_moves_are_gentle(start_rig, functions, speed_rps, rps2):
    rig = start_rig("cd300e", objects={"4010:61": functions})
    shuttle(rig, 1, speed_rps, rps2)
    assert rig.get(1, "3200:27") == 0


@pytest.mark.parametrize("adapts", [False, True])
def test_the_gains_follow_a_changed_load(start_rig, adapts):
    rig = start_rig("cd300e", objects={"4010:56": 1, "4010:55": 14, "4010:61": 9 if adapts else 1})
    gain = rig.get(1, "3002:27")
    for ratio in 9, 4.5:
        shuttle(rig, 6, **rigid(ratio))
        assert rig.get(1, "3002:27") == pytest.approx(gain * (ratio / 3 if adapts else 1), rel=0.1)


def test_the_estimate_feeds_the_friction_compensation(start_rig):
    integrators_ma = []
    for functions in 1, 7:
        rig = start_rig("cd300e", plant={"friction_nm": 0.1}, objects={"4010:61": functions})
        shuttle(rig, 2)
        rig.set(1, "60FF", 50_000)
        rig.step(0.5)
        integrators_ma.append(rig.get(1, "3002:13"))
    assert integrators_ma == pytest.approx([100 / NM_PER_A, 0], abs=20)
