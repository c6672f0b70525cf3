"""The winding measurement and the commutation search, on motors that the drive knows nothing about."""

import random

import pytest
from harness.machines import ADOPT, INDUCTANCE, OFFSET, POLE_PAIRS, RESISTANCE, Experiment, finish, measure, rigid

COMMUTATION_OFFSET = "5F14:03"


def angle_between(a_deg, b_deg):
    return abs((a_deg - b_deg + 180) % 360 - 180)


@pytest.mark.parametrize(("line_ohm", "line_h"), [(4.3, 6.7e-3), (0.31, 3.7e-3), (1.85, 19.9e-3), (30, 8e-3)])
def test_a_custom_winding_is_measured_and_adopted(start_rig, line_ohm, line_h):
    plant = {"encoder_blank": True, "motor_resistance_ohm": line_ohm, "motor_inductance_h": line_h}
    rig = start_rig("servo", plant=plant | {"current_offset_a": 0.1, "commutation_offset_deg": 70})
    assert measure(rig, Experiment.WINDING) == 1
    rig.set(1, ADOPT, 5)
    for addresses in (RESISTANCE, INDUCTANCE), ("2000:02", "2000:03"):
        assert [rig.get(1, address) for address in addresses] == pytest.approx([line_ohm / 2, line_h / 2], rel=0.03)


def test_the_cd300e_takes_them_between_two_lines(start_rig):
    plant = {"encoder_blank": True, "motor_resistance_ohm": 8, "motor_inductance_h": 15e-3}
    rig = start_rig("cd300e", plant=plant, objects={"4010:2A": 0})
    assert measure(rig, Experiment.WINDING) == 1
    rig.set(1, ADOPT, 5)
    assert (rig.get(1, "47FE:0D"), rig.get(1, "47FE:08")) == pytest.approx((80, 150), abs=1)


def test_an_open_phase_gives_no_winding_to_adopt(start_rig):
    rig = start_rig("servo", plant={"phase_open": True})
    assert measure(rig, Experiment.WINDING) == -2
    rig.set(1, ADOPT, 5)
    assert rig.get(1, "2000:02") == pytest.approx(2.15)


def test_the_search_finds_any_offset_under_friction_and_cogging(start_rig):
    rig, chance = start_rig("cd300e"), random.Random(7)
    for offset_deg in [180, 0] + [chance.uniform(-180, 180) for _ in range(6)]:
        load = rigid(chance.uniform(1, 23), friction_nm=chance.uniform(0.01, 0.127), cogging_nm=0.01)
        rig.plant(1, commutation_offset_deg=offset_deg, position_rev=chance.random(), **load)
        rig.step(1)
        rig.set(1, "3100:01", 1)
        assert finish(rig) == 1
        assert angle_between(rig.get(1, OFFSET), offset_deg) < 2
        assert rig.get(1, COMMUTATION_OFFSET) != rig.get(1, OFFSET)
        rig.set(1, "3100:02", 1)
        assert rig.get(1, COMMUTATION_OFFSET) == rig.get(1, OFFSET)


def run_forward(rig):
    for address, value in ("6060", 3), ("60FF", 10_000), ("6040", 6), ("6040", 15):
        rig.set(1, address, value)


@pytest.mark.parametrize(("model", "objects"), [("cd300e", {"47FE:13": 0}), ("servo", {"5F15:02": 1})])
def test_the_first_enable_waits_for_the_search(start_rig, model, objects):
    rig = start_rig(model, plant={"commutation_offset_deg": 140}, objects=objects)
    run_forward(rig)
    rig.step(1)
    assert rig.axis_status()["state"] == "Switched on"
    rig.step(2)
    assert rig.plant()["speed_rpm"] == pytest.approx(60, abs=1)
    run_forward(rig)
    assert rig.axis_status()["state"] == "Operation enabled"


def test_without_it_a_wrong_offset_runs_away(start_rig):
    rig = start_rig("servo", plant={"commutation_offset_deg": 140})
    assert measure(rig, Experiment.INERTIA) == -10


@pytest.mark.parametrize("plant", [{"phase_open": True}, {"jammed": True}, {"motor_pole_pairs": 4}], ids=str)
def test_the_manuals_causes_raise_7122(start_rig, plant):
    rig = start_rig("cd300e", plant=plant, objects={"47FE:13": 0, "4010:2A": 0})
    run_forward(rig)
    rig.step(3)
    assert (rig.get(1, "603F"), rig.axis_status()["state"]) == (0x7122, "Fault")
    if "motor_pole_pairs" in plant:
        assert rig.get(1, POLE_PAIRS) == pytest.approx(4, abs=0.1)
        assert "pole pairs" in rig.log
