"""Measured frequency responses against analytic ones, and the online suppression of resonance."""

import numpy as np
import pytest
from harness.machines import (
    ANTIRESONANCE,
    FIRST_HZ,
    LAST_HZ,
    OUTCOME,
    POINTS,
    RESONANCE,
    SETTLING,
    START,
    Experiment,
    TwoMasses,
    measure,
    open_loop,
    plant_errors,
    record,
    rigid,
    settling_s,
    sweep,
)

MACHINES = [TwoMasses(2, 200), TwoMasses(10, 200), TwoMasses(2, 1200), TwoMasses(10, 1200), *TwoMasses.sample(2)]
SERVO_DEFAULTS = {
    "velocity_gain_a_per_rps": 0.9,
    "velocity_integral_per_s": 80,
    "velocity_filter_hz": 1000,
    "torque_filter_hz": 1000,
    "notches": [],
}
SUPPRESS = "5F14:01"


@pytest.mark.parametrize("machine", MACHINES, ids=str)
def test_the_plant_agrees_with_python_control(start_rig, machine):
    rig = start_rig("cd300e", plant=machine.keys | {"friction_nm": 0.05})
    hz, plant, _ = sweep(rig, Experiment.PLANT)
    db, degrees = plant_errors(machine, hz, plant)
    assert hz[-1] == 3000 and db < 1 and degrees < 5
    assert rig.get(1, RESONANCE) == pytest.approx(machine.resonance_hz, rel=0.02)
    assert rig.get(1, ANTIRESONANCE) == pytest.approx(machine.antiresonance_hz, rel=0.02)
    assert rig.plant()["position_rev"] == pytest.approx(0.37, abs=0.002)


def test_a_rigid_machine_has_no_resonance_even_with_cogging(start_rig):
    rig = start_rig("servo", plant=rigid(4, cogging_nm=0.02))
    hz, _, current_loop = sweep(rig, Experiment.PLANT)
    assert (rig.get(1, RESONANCE), rig.get(1, ANTIRESONANCE)) == (0, 0)
    assert hz[abs(current_loop) > 0.707][-1] == pytest.approx(2000, rel=0.1)


def test_the_open_loop_is_the_drives_own(start_rig):
    machine = TwoMasses(3, 300)
    rig = start_rig("servo", plant=machine.keys, objects={"2008:01": 800, "2008:02": 100, "2008:03": 20})
    hz, _, loop = sweep(rig, Experiment.LOOP)
    state = SERVO_DEFAULTS | {"notches": [{"hz": 800, "width_hz": 100, "depth_db": 20}]}
    away = (abs(hz / 300 - 1) > 0.1) & (abs(hz / machine.antiresonance_hz - 1) > 0.1) & (hz < 1500)
    assert max(abs(loop / open_loop(machine, state, hz) - 1)[away]) < 0.08


def test_a_sweep_keeps_to_its_travel(start_rig):
    rig = start_rig("servo", plant=rigid(20), objects={"5F10:0A": 0.1, FIRST_HZ: 100, POINTS: 40})
    rig.set(1, START, 2)
    positions = []
    while rig.get(1, START):
        rig.step(0.02)
        positions.append(rig.plant()["position_rev"] - 0.37)
    assert rig.get(1, OUTCOME) == 1 and 0.05 < max(np.abs(positions)) <= 0.1


def test_a_sine_that_the_current_cannot_follow_is_no_open_phase(start_rig):
    rig = start_rig("servo", objects={FIRST_HZ: 3000, POINTS: 4})
    for _ in range(16):  # the detector looks once a millisecond, so the tick in which the sine starts matters
        assert measure(rig, Experiment.PLANT) == 1
        rig.step(62.5e-6)


def test_an_unstable_loop_and_a_backward_range_are_reported(start_rig):
    rig = start_rig("servo", plant=TwoMasses(8, 600).keys, objects={"2001:02": 3})
    assert measure(rig, Experiment.LOOP) == -11
    rig.set(1, LAST_HZ, 10)
    assert measure(rig, Experiment.PLANT) == -13


def test_the_step_is_recorded_with_its_settling_time(start_rig):
    rig = start_rig("servo")
    assert measure(rig, Experiment.STEP) == 1
    positions = record(rig, 256) / 10_000
    assert (positions[0], positions[-1]) == pytest.approx((0, 1), abs=0.005)
    assert rig.get(1, SETTLING) == pytest.approx(settling_s(positions, 0.001), abs=0.001)


def ripple_nm(rig):
    torques = []
    for _ in range(40):
        rig.step(0.0003125)
        torques.append(rig.plant()["torque_nm"])
    return np.std(torques)


def run_at_a_turn_a_second(rig):
    for address, value in ("6060", 3), ("60FF", 10_000), ("6040", 6), ("6040", 15):
        rig.set(1, address, value)
    rig.step(0.5)


@pytest.mark.parametrize("model", ["cd300e", "servo"])
@pytest.mark.parametrize("machine", [TwoMasses(8, 450), TwoMasses(5, 700), TwoMasses(9, 800)], ids=str)
def test_a_squeal_is_heard_and_notched(start_rig, model, machine):
    stiff = {
        "cd300e": {"4010:53": 10 * machine.ratio, "4010:55": 17, "4010:56": 1, "4010:1D": 1000},
        "servo": {"2001:06": machine.ratio, "2003:02": 17, "2003:01": 1},
    }
    rig = start_rig(model, plant=machine.keys, objects=stiff[model])
    run_at_a_turn_a_second(rig)
    assert ripple_nm(rig) > 0.3
    rig.set(1, SUPPRESS, 1)
    rig.step(1)
    assert ripple_nm(rig) < 0.01 and rig.get(1, "603F") == 0
    assert rig.get(1, "4010:74" if model == "cd300e" else "2008:04") == pytest.approx(machine.resonance_hz, rel=0.2)


def test_a_healthy_loop_and_the_users_notches_are_left_alone(start_rig):
    healthy = start_rig("servo", plant=TwoMasses(3, 300).keys, objects={SUPPRESS: 1, "6083": 10**8})
    run_at_a_turn_a_second(healthy)
    assert healthy.get(1, "5F13:04") == 0

    taken = start_rig(
        "servo", plant=TwoMasses(8, 600).keys, objects={SUPPRESS: 1, "2001:02": 3, "2008:01": 3000, "2008:04": 3500}
    )
    run_at_a_turn_a_second(taken)
    assert taken.get(1, "5F13:04") == pytest.approx(600, rel=0.15)
    assert (taken.get(1, "2008:01"), taken.get(1, "2008:04")) == (3000, 3500)


def test_it_gives_up_on_a_gain_that_is_simply_too_high(start_rig):
    rig = start_rig("servo", plant=rigid(1), objects={SUPPRESS: 1, "2001:02": 12})
    run_at_a_turn_a_second(rig)
    rig.step(0.5)
    assert rig.get(1, "5F13:05") == 6
    assert {rig.get(1, "2008:01"), rig.get(1, "2008:04")} <= {0, 8000}
