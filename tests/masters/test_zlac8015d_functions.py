"""Each function of the ZLAC8015D, against the plant's truth."""

import random
import re
import struct
from contextlib import suppress

import pytest
from harness.rig import ROOT, Refused, describe
from hub_drive import (  # noqa: F401
    BOTH,
    COUNTS_PER_REV,
    EXTERNAL_STOP,
    LEFT,
    MANUAL,
    POSITION,
    REACHED,
    RIGHT,
    RUNNING,
    TORQUE,
    V4,
    VELOCITY,
    ZERO_SPEED,
    hub_fixture,
    near_rpm,
    packed,
    start_hub_fixture,
    wheels,
)

ALARM = 0x88


def time_until(hub, condition, step_s=0.01, limit_s=5):
    """With no traffic."""
    start_s = hub.rig.time_s
    while not condition():
        assert hub.rig.time_s - start_s < limit_s
        hub.rig.step(step_s)
    return hub.rig.time_s - start_s


def left_rpm(hub):
    return hub.rig.plant(1)["speed_rpm"]


@pytest.mark.parametrize("rpm", [20, 150])
def test_a_ramp_is_an_s_curve_that_takes_its_time_whatever_the_speed(start_hub, rpm):
    hub = start_hub()
    hub.enable(VELOCITY, ramp_ms=800)
    hub.write_each(0x6084, "I", 400)
    hub.write(0x60FF, BOTH, "I", packed(rpm, -rpm))
    assert hub.status(REACHED | RUNNING) == [RUNNING] * 2
    shares = [(hub.speeds_after(0.1)[0] - 1) / (rpm - 1) for _ in range(8)]
    assert shares == pytest.approx([0.04, 0.17, 0.33, 0.5, 0.67, 0.83, 0.96, 1], abs=0.035)
    assert hub.status(REACHED | ZERO_SPEED) == [REACHED] * 2
    hub.write(0x60FF, BOTH, "I", 0)
    assert hub.speeds_after(0.2) == pytest.approx([rpm / 2, -rpm / 2], rel=0.06)
    assert hub.speeds_after(0.22) == near_rpm(0, 0)


def test_a_stream_of_targets_is_followed_without_overshoot(start_hub):
    hub = start_hub()
    hub.enable(VELOCITY, ramp_ms=300)
    for targets in range(4, 101, 4), [100] * 8 + [60] * 30, [-150] * 10 + [5] * 60:
        speeds = []
        for rpm in targets:
            hub.write(0x60FF, LEFT, "i", rpm)
            speeds.append(hub.speeds_after(0.015)[0])
        assert -2 < min(speeds) < max(speeds) < 102
    assert speeds[-1] == pytest.approx(5, abs=1)


@pytest.mark.parametrize(
    ("option", "code", "word", "stop_s", "state"),
    [
        (0x605A, 5, 0x02, 0.6, 0x07),
        (0x605A, 6, 0x02, 0.25, 0x07),
        (0x605A, 7, 0x02, 0.05, 0x07),
        (0x605D, 1, 0x10F, 0.6, 0x27),
        (0x605D, 2, 0x10F, 0.25, 0x27),
        (0x605D, 3, 0x10F, 0.05, 0x27),
        (0x605B, 1, 0x06, 0.6, 0x21),
        (0x605C, 1, 0x07, 0.6, 0x23),
        (0x605B, 0, 0x06, 3.3, 0x21),  # friction alone
        (0x605C, 0, 0x07, 3.3, 0x23),
    ],
)
def test_each_stop_code_has_its_ramp(start_hub, option, code, word, stop_s, state):
    hub = start_hub()
    hub.roll(60, -60)
    hub.write_each(0x6084, "I", 600)
    hub.write_each(0x6085, "I", 250)
    hub.write(option, 0, "h", code)
    hub.control(word)
    assert time_until(hub, lambda: left_rpm(hub) < 1, stop_s / 25) == pytest.approx(stop_s, rel=0.15, abs=0.02)
    assert hub.speeds_after(0.5) == near_rpm(0, 0)
    assert hub.status(0x6F) == [state, state]
    assert hub.faults() == 0


def test_a_burst_of_controlwords_starts_both_wheels(hub):
    hub.enable(POSITION)
    requests = [hub.download(0x607A, LEFT, "i", 2048), hub.download(0x607A, RIGHT, "i", -1024)]
    requests += [hub.download(0x6040, 0, "H", word) for word in (0x4F, 0x5F, 0x4F)]
    for request in requests:
        hub.send(0x601, request)
    assert [hub.reply()[0] for _ in requests] == [0x60] * len(requests)
    hub.wait(0.7)
    assert hub.turns() == pytest.approx([0.5, -0.25], abs=0.003)


@pytest.mark.parametrize("frees", [0, 1])
def test_the_emergency_stop_input_holds_or_frees_both_wheels(start_hub, frees):
    hub = start_hub()
    hub.write(0x2026, 3, "H", frees)
    hub.roll(60, 60)
    hub.rig.plant(1, input2="on")  # X1 has no function
    assert hub.speeds_after(0.05) == near_rpm(60, 60)
    hub.rig.plant(1, input1="on")
    assert hub.speeds_after(0.5) == (near_rpm(51, 51) if frees else near_rpm(0, 0))
    assert hub.status(EXTERNAL_STOP | 0x6F) == [EXTERNAL_STOP | (0x40 if frees else 0x27)] * 2
    assert (hub.read(0x2003, 0, "H"), hub.faults(), hub.heard(0x81)) == (3, 0, [])
    hub.write(0x2030, 1, "H", 1)  # now it is active when off
    if frees:
        hub.control(6, 7, 15)
    assert hub.speeds_after(0.4) == near_rpm(60, 60)
    assert hub.status(EXTERNAL_STOP) == [0, 0]
    hub.write(0x2030, 3, "H", 9)
    assert hub.status(EXTERNAL_STOP) == [EXTERNAL_STOP] * 2


def test_the_outputs_show_the_alarm_and_the_state(hub):
    def levels():
        word = hub.read(0x2004, 0, "H")
        hub.wait(0.003)
        assert [hub.rig.plant(1)[f"output{pin + 1}"] for pin in range(4)] == [bool(word >> pin & 1) for pin in range(4)]
        return word

    hub.write(0x2030, 5, "H", 1)
    hub.write(0x2030, 6, "H", 2)
    assert levels() == 0
    hub.enable(VELOCITY)
    assert levels() == 0b10
    hub.rig.fault("1.2", 0x200)
    assert levels() == 0b01
    hub.write(0x2030, 4, "H", 0b0111)
    assert levels() == 0b0110


def test_a_brake_holds_its_wheel_on_a_slope(hub):
    hub.write(0x2030, 8, "H", 1)
    hub.wait(0.05)
    for wheel in "1.1", "1.2":
        hub.rig.plant(wheel, load_torque_nm=2)
    left, right = hub.speeds_after(0.2)
    assert (left > 40, right) == (True, 0)
    hub.write(0x2030, 4, "H", 0b1100)
    assert hub.speeds_after(0.3)[0] == 0
    assert wheels(hub.rig, "brake_engaged") == [True, False]
    assert hub.read(0x2004, 0, "H") == 0b0100


def test_parking_caps_the_current_at_3_a(hub):
    hub.rig.plant(1, jammed=True)
    hub.enable(VELOCITY)
    hub.write(0x60FF, LEFT, "i", 50)
    for parked, limit, expected in (1, 300, 30), (0, 300, 300), (0, 120, 120):
        hub.write(0x2026, 4, "H", parked)
        hub.write(0x2015, LEFT, "H", limit)
        hub.wait(0.3)
        assert hub.read(0x6077, LEFT, "h") == pytest.approx(expected, abs=2)
        assert hub.rig.plant(1)["torque_nm"] == pytest.approx(0.0516 * expected, rel=0.15)


@pytest.mark.parametrize("locked", [0, 1])
def test_the_power_on_lock_holds_the_wheels_without_enabling(start_hub, locked):
    hub = start_hub()
    hub.write(0x2007, 0, "H", locked)
    hub.save_and_restart()
    for wheel in "1.1", "1.2":
        hub.rig.plant(wheel, load_torque_nm=1)
    hub.wait(0.6)
    assert [abs(turns) < 0.01 for turns in hub.turns()] == [locked] * 2
    assert hub.status(0x4F) == [0x40, 0x40]
    hub.control(6, 7, 15, 0)
    assert min(hub.speeds_after(0.3)) > 20


@pytest.mark.parametrize("shorted", [0, 1])
def test_an_alarm_shorts_the_phases_of_its_motor(start_hub, shorted):
    hub = start_hub()
    hub.write(0x2026, 1, "H", shorted)
    hub.roll(100, 100)
    hub.rig.fault("1.2", 0x20)
    assert hub.speeds_after(0.6) == near_rpm(100, 0 if shorted else 89.3)
    assert hub.faults() == 0x0020_0000


@pytest.mark.parametrize(
    ("by_i2t", "current_a", "trip_s"),
    [(0, 7.5, None), (0, 10, 2), (0, 15, 2), (1, 4.5, None), (1, 10, 0.6), (1, 15, 0.4)],
)
def test_an_overload_trips_by_time_or_by_i2t(start_hub, by_i2t, current_a, trip_s):
    """The manual's example, ten times faster: of 20 s, twice the rated current lasts 6 s and three times 4 s."""
    hub = start_hub(plant={"jammed": True}, objects={(0x2014, RIGHT): 50, (0x2016, RIGHT): 200, (0x2026, 2): by_i2t})
    hub.write(0x6087, RIGHT, "I", 10**7)
    hub.enable(TORQUE)
    hub.write(0x6071, RIGHT, "h", int(1000 * current_a))
    hub.wait((trip_s or 2.5) - 0.03)
    assert hub.faults() == 0
    hub.wait(0.06)
    assert hub.faults() == (0x0008_0000 if trip_s else 0)


@pytest.mark.parametrize(
    ("wheel", "key", "value", "cure", "flags"),
    [
        ("1.1", "supply_v", 75, 24, 0x0001),
        ("1.2", "supply_v", 12, 24, 0x0002),
        ("1.1", "phase_short", True, False, 0x0004),
        ("1.2", "halls_unplugged", True, False, 0x0200_0000),
        ("1.1", "motor_temperature_c", 85, 40, 0x0400),
        ("1.2", "encoder_unplugged", True, False, 0x0800_0000),
        ("1.1", "temperature_c", 85, 40, 0x1000),
    ],
)
def test_a_fault_sets_its_flag_until_its_cause_has_gone(start_hub, wheel, key, value, cure, flags):
    hub = start_hub()
    hub.roll(30, 30)
    hub.rig.plant(wheel, **{key: value})
    hub.wait(0.05)
    struck = [bool(flags & 0xFFFF), bool(flags & 0xFFFF1103)]
    assert hub.status(ALARM) == [ALARM * hit for hit in struck]
    assert hub.heard(0x81)[0][:2] == struct.pack("<H", flags % 0xFFFF)
    if key != "phase_short":  # which shows only while the bridge switches
        with hub.rig.expect_hint("reset-cause-present"):
            hub.control(0x80, 0)
    assert hub.faults() == flags
    hub.rig.plant(wheel, **{key: cure})
    hub.wait(0.3)
    hub.control(0x80)
    assert (hub.faults(), hub.read(0x1001, 0, "B")) == (0, 0)
    hub.roll(-30, -30)


def test_a_blocked_move_trips_at_the_following_error_limit(hub):
    hub.rig.plant(1, jammed=True)
    hub.write(0x2017, LEFT, "H", 200)
    hub.enable(POSITION)
    hub.write_each(0x607A, "i", 1900)
    hub.control(0x1F)
    hub.wait(0.6)
    assert hub.faults() == 0
    hub.write(0x2017, LEFT, "H", 180)
    hub.wait(0.01)
    assert hub.faults() == 0x20


def test_a_target_is_cut_to_the_maximum_speed_and_faults_above_the_rated_one(hub):
    hub.write(0x2008, 0, "H", 40)
    hub.enable(VELOCITY)
    hub.write(0x60FF, BOTH, "I", packed(1000, -1000))
    assert hub.speeds_after(0.4) == near_rpm(40, -40)
    hub.write(0x60FF, BOTH, "I", packed(1000, -1001))
    assert hub.faults() == 0x2000_0000


@pytest.mark.parametrize("index", [0x2005, 0x2006])
def test_a_position_is_cleared_for_each_wheel_and_moves_count_from_there(start_hub, index):
    hub = start_hub()
    hub.enable(POSITION)
    for which, expected in (LEFT, [0, 1000]), (RIGHT, [1000, 0]), (BOTH, [0, 0]):
        hub.write_each(0x607A, "i", 1000)
        hub.control(0x0F, 0x1F)
        hub.wait(0.5)
        hub.write(index, 0, "H", which)
        assert hub.read_each(0x6064, "i") == pytest.approx(expected, abs=10)
    assert hub.turns() == pytest.approx([2000 / COUNTS_PER_REV] * 2, abs=0.005)


def test_the_speed_resolution_acts_after_a_save_and_a_restart(hub):
    hub.write(0x2026, 5, "H", 10)
    hub.roll(55, 55)
    hub.save_and_restart()
    hub.enable(VELOCITY)
    hub.write(0x60FF, BOTH, "I", packed(55, -123))
    assert hub.speeds_after(1) == pytest.approx([5.5, -12.3], abs=0.1)


def test_a_new_node_id_moves_the_cob_ids_and_a_restore_brings_all_back(hub):
    hub.write(0x200A, 0, "H", 9)
    hub.write(0x2001, 0, "H", 5)
    hub.write(0x6083, RIGHT, "I", 123)
    hub.save_and_restart()
    hub.node = 9
    assert hub.heard(0x709) == [b"\0"]
    assert [hub.read(index, 1, "I") for index in (0x1200, 0x1400, 0x1803)] == [0x609, 0x209, 0x489]
    assert hub.read_each(0x6083, "I") == [500, 123]
    hub.write(0x2009, 0, "H", 1)
    hub.wait(0.05)
    assert [hub.read(0x200A, 0, "H"), hub.read(0x2001, 0, "H"), hub.read(0x6083, RIGHT, "I")] == [1, 1, 500]
    hub.rig.power(1, "cycle")
    hub.node = 1
    assert hub.read(0x6083, RIGHT, "I") == 500


def test_commands_also_come_by_pdo(start_hub):
    hub = start_hub()
    hub.map(0x1602, 0x20050010, 0x20080010, 0x20100010)
    hub.rig.plant(1, position_rev=1.37)
    hub.wait(0.01)
    hub.nmt(1)
    assert hub.read(0x6064, LEFT, "i") == pytest.approx(COUNTS_PER_REV, abs=1)
    hub.send(0x401, struct.pack("<HHH", LEFT, 77, 1))
    hub.wait(0.05)
    assert hub.read(0x6064, LEFT, "i") == 0
    hub.rig.power(1, "cycle")
    assert hub.read(0x2008, 0, "H") == 77


@pytest.mark.parametrize(("setting", "value"), [(0x200C, 10), (0x200E, 4096), (0x2011, 180), (0x201D, 0), (0x2019, 0)])
def test_wrong_motor_data_or_gains_spoil_only_their_wheel(start_hub, setting, value):
    hub = start_hub(objects={(setting, RIGHT): value, (0x201F, RIGHT): 0})
    hub.enable(VELOCITY)
    hub.write_each(0x60FF, "i", 60)
    left, right = hub.speeds_after(0.5)
    assert (left, abs(right - 60) > 20) == (pytest.approx(60, abs=1), True)


def test_heat_halls_and_voltage_read_as_they_are(hub):
    hub.rig.plant("1.1", motor_temperature_c=-5, supply_v=36)
    hub.rig.plant("1.2", motor_temperature_c=61.5, temperature_c=47)
    hub.wait(0.002)
    assert [hub.read(0x2032, sub, "h") for sub in (1, 2, 3)] == pytest.approx([-50, 615, 470], abs=5)
    assert hub.read(0x2035, 0, "H") == pytest.approx(3600, abs=20)
    hub.roll(0, 10)
    assert hub.read_each(0x2033, "H") == [0, 1]
    assert {(hub.wait(0.03), hub.read(0x2034, RIGHT, "H"))[1] for _ in range(14)} == {1, 2, 3, 4, 5, 6}


@pytest.mark.parametrize(("model", "timeout_s", "restarts"), [(MANUAL, 1, False), (V4, 0.5, True)])
@pytest.mark.parametrize("mode", [POSITION, VELOCITY, TORQUE])
def test_a_lost_link_stops_the_wheels_and_only_the_v4_starts_again(start_hub, model, timeout_s, restarts, mode):
    hub = start_hub(model, objects={0x2000: 1000, (0x6087, LEFT): 10000})
    hub.enable(mode)
    hub.write(
        *{POSITION: (0x607A, LEFT, "i", 10**6), VELOCITY: (0x60FF, LEFT, "i", 50), TORQUE: (0x6071, LEFT, "h", 900)}[
            mode
        ]
    )
    hub.control(0x1F)
    assert hub.speeds_after(timeout_s - 0.02)[0] > 10
    hub.rig.step(0.45)
    assert left_rpm(hub) == pytest.approx(0, abs=1)
    assert "bus-tripped" in [event.code for event in hub.rig.events()]
    assert (hub.status(0x6F), hub.faults()) == ([0x27, 0x27], 0)
    assert (hub.speeds_after(0.45)[0] > 5) == restarts
    assert [event.code for event in hub.rig.events()].count("link-resumed") == restarts


def test_the_wheels_run_on_when_the_node_is_stopped(hub):
    hub.roll(30, 30)
    hub.nmt(2)
    hub.nmt(0x80)
    assert hub.speeds_after(0.3) == near_rpm(30, 30)


def test_a_strict_drive_takes_packed_targets_only_under_joint_control(start_hub):
    hub = start_hub(options=["--strict"])
    hub.enable(VELOCITY)
    with hub.rig.expect_hint("value-ignored"):
        hub.write(0x60FF, BOTH, "I", packed(30, 30))
    assert hub.speeds_after(0.3) == near_rpm(0, 0)
    hub.write(0x200F, 0, "H", 1)
    hub.write(0x60FF, BOTH, "I", packed(30, 30))
    assert hub.speeds_after(0.4) == near_rpm(30, 30)


def test_a_masters_mistakes_draw_their_hints(hub):
    expect = hub.rig.expect_hint
    hub.write(0x6060, 0, "b", 0)
    with expect("enable-sequence"):
        hub.control(15)
    hub.control(6, 7, 15)
    hub.wait(0.5)
    hub.rig.assert_no_hints()
    with expect("mode-unset"):
        hub.write(0x60FF, RIGHT, "i", 10)
        hub.wait(0.3)
    hub.write(0x6060, 0, "b", POSITION)
    with expect("pp-no-edge"):
        hub.write(0x607A, RIGHT, "i", 40000)
        hub.wait(1.1)
    with expect("pp-buffer-full"):
        hub.control(*[0x4F, 0x5F] * 3)
    with expect("zero-profile"):
        hub.write(0x2015, RIGHT, "H", 0)
        hub.write(0x6060, 0, "b", VELOCITY)
        hub.wait(0.01)
    with expect("not-operational"):
        hub.send(0x201, "0F 00")
        hub.wait(0.01)
    hub.nmt(1)
    with expect("pdo-size"):
        hub.send(0x201, bytes(8))
        hub.wait(0.01)
    assert hub.status(0x6F) == [0x27, 0x27]  # it was dropped
    hub.control(0)
    hub.rig.plant(1, input1="on")
    with expect("enable-blocked"):
        hub.wait(0.01)
        hub.control(6)


def test_after_any_settings_a_restore_and_a_restart_give_a_working_drive(hub):
    chance = random.Random(8015)
    hub.rig.declared_hints |= set(re.findall(r"^### `([a-z-]+)`", (ROOT / "docs/hints.md").read_text(), re.M))  # any
    rows = [row for row in describe(hub.rig.models[0])["objects"] if row["access"] == "rw" and row["index"] >= 0x2000]
    hub.roll(40, -40)
    for _ in range(600):
        row = chance.choice(rows)
        with suppress(Refused):
            hub.rig.set(1, (row["index"], row["sub"]), chance.choice([0, 1, 3, 4, 250, 1000, 30000, -1000, 2**31 - 1]))
        hub.control(*chance.choice([[0x80, 6, 15], [0x4F, 0x5F], [0x0F, 0x3F], [0x10F], [2], [7], []]))
    hub.write(0x2009, 0, "H", 1)
    hub.wait(0.05)
    hub.rig.power(1, "cycle")
    for wheel in "1.1", "1.2":
        hub.rig.plant(wheel, position_rev=0)  # which also stops it
    hub.roll(40, -40)
