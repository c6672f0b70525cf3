"""The whole drive against Newton and the motor's data sheet."""

import math

import pytest
from harness import Mode, State
from running_axis import INERTIA_KGM2, RATED_TORQUE_NM, RunningAxis, acceleration_rps2, both_models


@both_models
def test_acceleration_is_torque_over_inertia(request, model):
    axis = RunningAxis(request, model, cycle_s=0.002, plant={"friction_nm": 0})
    rotor_kgm2 = INERTIA_KGM2 / 3
    for mode in (Mode.PT, Mode.CST):
        for permille, load_kgm2 in [(100, 0), (-500, 2 * rotor_kgm2), (2000, 1e-3)]:
            axis.outputs.target_torque = 0
            axis.master.enable(mode)
            axis.rig.plant(load_inertia_kgm2=load_kgm2, position_rev=0)
            axis.run(0.02)
            axis.outputs.target_torque = permille
            axis.run(0.03)
            before = axis.speed_rps
            axis.run(0.04)
            expected = acceleration_rps2(permille / 1000 * RATED_TORQUE_NM, rotor_kgm2 + load_kgm2)
            assert (axis.speed_rps - before) / 0.04 == pytest.approx(expected, rel=0.03), (mode.name, permille)


@both_models
def test_holding_a_weight_reads_its_torque(request, model):
    axis = RunningAxis(request, model, Mode.CSP, cycle_s=0.004, plant={"friction_nm": 0})
    start = axis.turns
    for weight_nm in (-0.635, 1.0):
        axis.rig.plant(load_torque_nm=weight_nm)
        axis.run(0.3)
        readings = axis.record(0.08, lambda: axis.inputs.torque)
        assert sum(readings) / len(readings) == pytest.approx(-1000 * weight_nm / RATED_TORQUE_NM, rel=0.01)
        assert axis.turns == pytest.approx(start, abs=2e-4)


@both_models
def test_the_top_speed_is_where_the_back_emf_meets_the_supply(request, model):
    flux_wb, pole_pairs = 0.0462, 5
    axis = RunningAxis(request, model, Mode.PV, cycle_s=0.008, objects={0x6083: 5_000_000})
    axis.outputs.target_velocity = 1_000_000
    for supply_v in (190, 210, 230, 250):
        axis.rig.plant(supply_v=supply_v)
        axis.run(0.4)
        ideal_rps = supply_v / math.sqrt(3) / (flux_wb * pole_pairs) / math.tau
        assert 0.93 * ideal_rps < axis.speed_rps < 1.005 * ideal_rps
        assert axis.state == State.OPERATION_ENABLED


@both_models
@pytest.mark.parametrize("step", [10**9, -(10**9)])
@pytest.mark.hints("csp-jump")
def test_a_huge_step_in_csp_trips_the_following_error(request, model, step):
    axis = RunningAxis(request, model, Mode.CSP)
    axis.outputs.target_position += step
    assert axis.run_until(lambda: axis.inputs.error_code) < 0.015
    axis.run_until(lambda: axis.state == State.FAULT)
    assert axis.inputs.error_code == 0x8611
