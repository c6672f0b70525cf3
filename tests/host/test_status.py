"""LEDs, and a drive with two axes."""

import re

import pysoem
import pytest
from harness import Refused
from harness.can_bus import frame


def bus_leds(rig):
    run, error = rig.status()["drives"][0]["leds"][:2]
    assert (run["name"], error["name"]) == ("RUN", "ERR")
    return run["flashes"] or run["pattern"], error["flashes"] or error["pattern"]


def test_the_ethercat_leds_follow_the_state_and_the_error(start_rig, start_master):
    rig = start_rig("servo")
    assert bus_leds(rig) == ("off", "off")
    master = start_master(rig)
    assert bus_leds(rig) == ("slow", "off")
    master.to_op()
    assert bus_leds(rig) == ("on", "off")
    rig.step(1)
    assert bus_leds(rig) == (1, 2)
    assert "RUN 1 flash, ERR 2 flashes" in rig.cli("status").stdout
    rig.power(1, "off")
    assert rig.status()["drives"][0]["leds"] == []


@pytest.mark.hints("bus-state-refused")
def test_a_refused_state_blinks_the_error_led(start_rig, start_master):
    rig = start_rig("servo")
    start_master(rig).request(pysoem.OP_STATE)
    assert bus_leds(rig) == ("slow", "slow")


def test_a_canopen_drive_shows_its_node_and_nmt_state(start_rig):
    rig = start_rig("servo", bus="canopen")
    bus = rig.can()
    for command, state, run in ("01", "Operational", "on"), ("02", "Stopped", 1), ("80", "Pre-operational", "slow"):
        bus.send(frame(0, f"{command} 01"))
        assert bus_leds(rig) == (run, "off")
        assert f"node 1 {state} " in rig.cli("status").stdout


def test_a_models_own_leds_change_with_its_faults(start_rig):
    rig = start_rig("um244e")
    rig.step(0.01)
    healthy = rig.status()["drives"][0]["leds"][2:]
    rig.plant(1, supply_v=100)
    rig.step(0.5)
    (changed, *_) = [led for led in rig.status()["drives"][0]["leds"][2:] if led not in healthy and led["flashes"]]
    assert f"{changed['name']} {changed['flashes']} flash" in rig.cli("status").stdout


def test_each_command_tells_two_axes_apart(start_rig):
    rig = start_rig("id256", plant={"friction_nm": 0.02})
    rig.plant("1.2", position_rev=2.5)
    rig.step(0.1)
    assert [rig.plant(axis)["friction_nm"] for axis in ("1.1", "1.2")] == [0.02, 0.02]
    assert [rig.plant(axis)["position_rev"] for axis in (1, "1.1", "1.2")] == pytest.approx([0.37, 0.37, 2.5], abs=0.03)
    assert [rig.axis_status(1, axis)["position"] for axis in (1, 2)] == [rig.get(1, 0x6064), rig.get(1, 0x6864)]
    assert rig.get(1, 0x6064) != rig.get(1, 0x6864)

    with pytest.raises(Refused) as refusal:
        rig.fault("1.2", 0xDEAD)
    rig.fault("1.2", int(str(refusal.value).partition("hexadecimal: ")[2].split()[0], 16))
    rig.step(0.1)
    assert [rig.axis_status(1, axis)["fault"] is None for axis in (1, 2)] == [True, False]
    assert "drive 1.2: fault" in rig.log
    assert re.findall(r"^(1\.\d) +id256.*?(fault|$)", rig.cli("status").stdout, re.M) == [("1.1", ""), ("1.2", "fault")]
    with pytest.raises(Refused, match="drive 1 has 2"):
        rig.plant("1.3")
