"""The plant's `auto` keys follow the drive's settings."""

import pytest

INPUT_FUNCTIONS, HAS_BRAKE = 0x2010, "2030:01"
LIMITS = 0b11


def test_switches_are_wired_to_whichever_inputs_have_their_functions(start_rig):
    rig = start_rig("servo", plant={"limit_negative_rev": -1, "limit_positive_rev": 1})
    functions = [rig.get(1, (INPUT_FUNCTIONS, sub)) for sub in range(1, 9)]
    for order in functions, functions[::-1]:
        for sub, function in enumerate(order, 1):
            rig.set(1, (INPUT_FUNCTIONS, sub), function)
        for position_rev, switches in (0, 0b00), (-2, 0b01), (2, 0b10):
            rig.plant(1, position_rev=position_rev)
            rig.step(0.05)
            assert rig.get(1, "digital_inputs") & LIMITS == switches


@pytest.mark.parametrize("has_brake", [0, 1])
def test_a_weight_hangs_only_on_a_drive_that_is_set_up_for_a_brake(start_rig, has_brake):
    rig = start_rig("servo", objects={HAS_BRAKE: has_brake}, plant={"load_torque_nm": -0.3})
    rig.step(0.2)
    assert (rig.plant(1)["position_rev"] == pytest.approx(0.37, abs=0.01)) == has_brake
