"""The ZMTC-EF1200 against the examples and oddities of its manual."""

import functools
import operator
import struct

import pytest
from harness import Control, Mode, State, Status
from machine import refusal
from stepper_machine import leds, near

DEVICE_STATE = 0x08000022
HOLDING_CURRENT, STORE, RESTORE = 0x200B, 0x2FFE, 0x2FFF


@pytest.fixture
def start(start_stepper):
    return functools.partial(start_stepper, "zmtc-ef1200")


def test_the_table_of_transitions(start):
    machine = start()
    assert machine.inputs.statusword == 0x0250
    steps = [(6, 0x231), (7, 0x233), (0xF, 0x1237), (7, 0x233), (6, 0x231), (0, 0x250)]  # 2 to 7
    steps += [(6, 0x231), (2, 0x250), (6, 0x231), (0xF, 0x1237), (6, 0x231)]  # 7, 3 with 4, 8
    steps += [
        (0xF, 0x1237),
        (0, 0x250),
        (6, 0x231),
        (7, 0x233),
        (0, 0x250),
        (6, 0x231),
        (7, 0x233),
        (2, 0x250),
    ]  # 9, 10
    steps += [(6, 0x231), (0xF, 0x1237), (2, 0x217), (0xF, 0x1237), (2, 0x217), (0, 0x250)]  # 11, 16, 12
    for number, (controlword, statusword) in enumerate(steps):
        machine.outputs.target_position = machine.inputs.position
        machine.send(controlword)
        machine.wait(0.12)
        assert machine.inputs.statusword == statusword, number


@pytest.mark.hints("enable-blocked")
def test_the_controlword_waits_for_op(start_rig, start_master):
    master = start_master(start_rig("zmtc-ef1200"))
    drive = master.drives[0]
    drive.write("controlword", Control.SHUTDOWN)
    assert drive.read("statusword") == 0x0250


def test_the_csp_example_and_its_following_error(start):
    machine = start()
    shaft = machine.enable(Mode.CSP)
    assert machine.stream(1, 0.5) == {0x1237}
    machine.wait(0.1)
    assert (machine.inputs.statusword, machine.shaft_rev - shaft) == (0x1237, near(1, 0.002))
    machine.configure({0x6065: 5120, 0x6066: 100})
    machine.plant(jammed=True)
    assert machine.stream(0.28, 0.14) == {0x1237}
    assert 0x0218 in machine.stream(0.04, 0.02)
    assert (machine.fault_code(), machine.inputs.statusword) == (0x8611, 0x0218)
    assert (machine.answer(0x80), machine.inputs.error_code) == (0x0250, 0)


@pytest.mark.hints("csp-jump")
def test_a_csp_target_set_before_enabling_is_reached(start):
    machine = start()
    shaft = machine.shaft_rev
    machine.outputs.target_position = 51_200
    assert [machine.answer(word) for word in (6, 7, 0xF)] == [0x231, 0x233, 0x1237]
    machine.wait(0.6)
    assert (machine.shaft_rev - shaft, machine.inputs.position) == (near(1, 0.002), pytest.approx(51_200, abs=60))


@pytest.mark.hints("limit-active")
def test_the_pp_example(start):
    machine = start()
    shaft = machine.enable(Mode.PP, speed_rps=4)
    machine.write(0x607F, 1200)
    machine.start_move(1)
    machine.wait(0.1)
    assert (machine.inputs.statusword, machine.mean_speed_rps(0.1)) == (0x0237, near(2, 0.03))
    machine.send(0x10F)
    machine.wait(0.15)
    assert (machine.inputs.statusword, machine.mean_speed_rps(0.05)) == (0x0637, near(0, 0.03))
    machine.send(0xF)
    machine.arrive()
    assert (machine.inputs.statusword, machine.shaft_rev - shaft) == (0x0637, near(1, 0.002))
    machine.write("607D:01", 25_600)
    machine.move(-1)
    assert (machine.inputs.statusword, machine.inputs.position) == (0x0637, pytest.approx(25_600, abs=60))


def test_the_pv_example(start):
    machine = start()
    machine.spin(2)
    assert machine.inputs.statusword == 0x0637
    machine.write(0x607F, 600)
    machine.wait(0.1)
    assert machine.mean_speed_rps() == near(1, 0.02)
    machine.outputs.target_velocity = 0
    machine.wait(0.1)
    assert machine.inputs.statusword == 0x1637


@pytest.mark.parametrize(("method", "side"), [(17, +1), (18, -1)])
def test_homing_17_seeks_the_positive_limit_and_18_the_negative(start, method, side):
    machine = start({0x607C: 5120}, limit_positive_rev=0.87, limit_negative_rev=-0.13)
    machine.start_homing(method, slow_rps=0.25)
    assert machine.legs() == [2 * side, -0.25 * side]
    assert (machine.inputs.statusword, machine.inputs.digital_inputs) == (0x1637, 0)
    assert machine.zero_rev == near(0.37 + 0.5 * side - 0.1, 0.004)
    assert f"homing method {method} started" in [event.message for event in machine.rig.events()]


@pytest.mark.hints("value-ignored")
def test_homing_pauses_when_bit_4_falls_and_other_methods_do_not_move(start):
    machine = start(limit_positive_rev=1.5)
    machine.start_homing(17)
    machine.wait(0.1)
    machine.send(0xF)
    machine.wait(0.1)
    assert machine.mean_speed_rps(0.05) == near(0, 0.03)
    machine.send(0x1F)
    machine.arrive()
    assert machine.shaft_rev == near(1.5, 0.01)
    machine.start_homing(34)
    assert machine.mean_speed_rps() == near(0, 0.03)


@pytest.mark.parametrize(("side", "code", "bit", "led"), [(+1, 0x5442, 2, "DI2"), (-1, 0x5443, 1, "DI1")])
@pytest.mark.hints("limit-active", "reset-cause-present")
def test_a_limit_switch_is_a_fault_until_it_is_left(start, side, code, bit, led):
    machine = start(limit_positive_rev=0.87, limit_negative_rev=-0.13)
    machine.spin(2 * side)
    assert (machine.fault_code(), machine.inputs.statusword, machine.inputs.digital_inputs) == (code, 0x0218, bit)
    assert machine.leds[led] == "on"
    machine.reset_fault()
    assert machine.state == State.FAULT
    machine.plant(position_rev=0.37)
    machine.wait(0.02)
    assert machine.answer(0x80) == 0x0250


def test_disabled_limit_switches_are_plain_inputs(start):
    machine = start({0x201B: 0}, limit_positive_rev=0.5)
    machine.spin(2)
    assert (machine.inputs.statusword, machine.inputs.digital_inputs) == (0x0637, 2)


@pytest.mark.parametrize(
    ("cause", "cure", "code", "resets"),
    [
        ({"supply_v": 77}, {"supply_v": 48}, 0x3210, True),
        ({"supply_v": 14}, {"supply_v": 48}, 0x3220, True),
        ({"temperature_c": 100}, {"temperature_c": 45}, 0x4310, True),
        ({"phase_short": True}, {"phase_short": False}, 0x2320, False),
        ({"phase_open": True}, {"phase_open": False}, 0x7121, False),
    ],
)
@pytest.mark.hints("reset-cause-present")
def test_level_2_stops_and_resets_and_level_3_wants_a_restart(start, cause, cure, code, resets):
    machine = start()
    machine.spin(2)
    machine.plant(**cause)
    seen = set()
    machine.master.run_until(lambda: seen.add(machine.inputs.statusword | 0x10) or machine.state == State.FAULT, 1)
    assert (machine.inputs.error_code, 0x021F in seen, machine.leds["EN"]) == (code, resets, "fast")
    machine.plant(**cure)
    machine.wait(0.05)
    assert machine.answer(0x80) == (0x0250 if resets else 0x0218)
    machine.power_cycle()
    assert machine.inputs.statusword == 0x0250


@pytest.mark.hints("reset-cause-present")
def test_overheating_resets_only_below_50_degrees(start):
    machine = start(temperature_c=100)
    assert machine.fault_code() == 0x4310
    machine.plant(temperature_c=60)
    machine.wait(0.05)
    assert machine.answer(0x80) == 0x0218


@pytest.mark.parametrize("encoder_off", [0, 1])
def test_stall_detection_trips_on_a_jam_but_only_above_its_speed(start, encoder_off):
    for speed_rps, code in ((1, 0), (4, 0x7121)):
        machine = start({0x200D: 0, 0x2011: encoder_off})
        machine.spin(speed_rps)
        machine.wait(0.2)
        assert machine.state == State.OPERATION_ENABLED
        machine.plant(jammed=True)
        machine.wait(0.2)
        assert machine.inputs.error_code == code


def test_without_the_encoder_there_is_no_following_error(start):
    machine = start({0x2011: 1, 0x6066: 10})
    machine.enable(Mode.PP)
    machine.plant(jammed=True)
    machine.move(1)
    assert (machine.inputs.statusword, machine.inputs.position) == (0x0637, 51_200)


def test_a_reversed_encoder_needs_2013(start):
    for setting, works in ((0, False), (1, True)):
        machine = start({0x2013: setting, 0x6066: 100}, encoder_reversed=True)
        shaft = machine.enable(Mode.PP)
        machine.start_move(1)
        machine.wait(0.8)
        assert (machine.shaft_rev - shaft == near(1, 0.002), machine.inputs.error_code) == (
            works,
            0 if works else 0x8611,
        )


@pytest.mark.parametrize(
    ("objects", "per_rev"), [({0x2009: 16}, 3200), ({0x201D: 2}, 25_600), ({"6093:02": 2}, 102_400)]
)
def test_microsteps_and_the_gear_set_the_unit(start, objects, per_rev):
    machine = start(objects)
    machine.per_rev = per_rev
    shaft = machine.enable(Mode.PP)
    machine.move(0.5)
    assert machine.shaft_rev - shaft == near(0.5, 0.002)


@pytest.mark.parametrize(("shape", "speed_rps"), [(1, 2), (2, 0.45)])
def test_the_jerk_counts_only_with_the_s_curve(start, shape, speed_rps):
    """600 rpm/s^2 is 10 rev/s^3, which gives 0.45 rev/s after 0.3 s."""
    machine = start({0x2017: shape})
    machine.enable(Mode.PV)
    machine.outputs.target_velocity = 1200
    machine.wait(0.25)
    assert machine.mean_speed_rps(0.1) == near(speed_rps, 0.05)


def test_the_current_falls_to_the_holding_current(start):
    machine = start({HOLDING_CURRENT: 1, 0x2011: 1})
    machine.spin(0.5)
    assert machine.peak_a == pytest.approx(3.5, rel=0.05)
    machine.outputs.target_velocity = 0
    machine.wait(0.25)
    assert machine.peak_a == pytest.approx(3.5, rel=0.05)
    machine.wait(0.25)
    assert machine.peak_a == pytest.approx(1, rel=0.05)


def test_saving_and_restoring_take_two_words_each(start):
    machine = start()

    def survives(index, *words):
        machine.write(HOLDING_CURRENT, 1)
        for word in words:
            machine.write(index, word)
        reading = machine.read(index)
        machine.power_cycle()
        return reading, machine.read(HOLDING_CURRENT)

    assert survives(STORE, 0x1234) == (0x1234, 0.25)
    assert survives(STORE, 0x4321) == (0x4321, 0.25)
    assert survives(STORE, 0x1234, 7) == (0, 0.25)
    assert survives(STORE, 0x1234, 0x4321) == (0, 1)
    machine.configure({RESTORE: 0x5678})
    machine.configure({RESTORE: 0x8765})
    assert (machine.read(RESTORE), machine.read(HOLDING_CURRENT)) == (0, 0.25)
    machine.power_cycle()
    assert machine.read(HOLDING_CURRENT) == 0.25


@pytest.mark.hints("sdo-refused")
def test_parameters_change_only_in_switch_on_disabled_and_the_checksum_follows(start):
    machine = start()
    machine.write(HOLDING_CURRENT, 1.25)
    words = [struct.unpack("<I", machine.drive.slave.sdo_read(index, 0))[0] for index in range(0x2000, 0x2025)]
    assert functools.reduce(operator.xor, words) == 0
    machine.send(Control.SHUTDOWN)
    assert [refusal(machine.write, index, 1) for index in (HOLDING_CURRENT, STORE, RESTORE)] == [DEVICE_STATE] * 3


def test_the_latch_pin_works_the_brake_unless_it_is_an_input(start):
    machine = start(brake=True, load_torque_nm=-0.03, input3="on")
    machine.wait(0.1)
    assert (machine.shaft_rev, machine.inputs.digital_inputs, machine.leds["LAT"]) == (near(0.37), 0, "off")
    machine.enable(Mode.PP)
    assert (machine.plant()["brake_engaged"], machine.plant()["output1"], machine.leds["LAT"]) == (False, True, "on")
    machine.write(0x3000, 1)
    machine.wait(0.05)
    assert (machine.plant()["output1"], machine.inputs.digital_inputs, machine.leds["LAT"]) == (False, 4, "on")
    machine.plant(input3="off")
    machine.wait(0.01)
    assert (machine.inputs.digital_inputs, machine.leds["LAT"]) == (0, "off")


def test_the_leds(start_rig, start_master, start):
    rig = start_rig("zmtc-ef1200")
    assert leds(rig)["EN"] == "off"
    start_master(rig)
    assert leds(rig)["EN"] == "slow"
    machine = start()
    for speed_rps, pattern in ((2, "fast"), (-2, "slow"), (0, "off")):
        machine.outputs.target_velocity = 0
        machine.spin(speed_rps)
        assert (machine.leds["EN"], machine.leds["ST"]) == ("on", pattern)
    assert "EN on" in machine.rig.cli("status").stdout
    assert machine.shows(Status.BIT_12)


def test_homing_is_the_way_off_a_limit_switch_and_ends_clear_of_it(start):
    machine = start(limit_positive_rev=0.3)
    assert machine.fault_code() == 0x5442
    assert machine.home(17) == (0, 1, 1)
    machine.outputs.mode = Mode.PP
    machine.wait(0.6)
    assert (machine.state, machine.shaft_rev) == (State.OPERATION_ENABLED, near(0.3, 0.01))


def test_the_voltage_levels_are_parameters(start):
    machine = start({0x2005: 50, 0x2006: 10}, supply_v=12)
    machine.wait(0.1)
    assert machine.inputs.statusword == 0x0250
    machine.plant(supply_v=52)
    assert machine.fault_code() == 0x3210


@pytest.mark.parametrize(("angle", "torque_nm"), [(255, 1.05), (85, 0.525)])
def test_the_commutation_angle_bounds_the_torque(start, angle, torque_nm):
    """3.5 A gives 1.05 Nm a full step ahead of the rotor, and half of that at a third of one."""
    machine = start({0x2014: angle})
    machine.enable(Mode.PP)
    machine.plant(jammed=True)
    machine.start_move(0.1)
    machine.wait(0.2)
    assert machine.plant()["torque_nm"] == pytest.approx(torque_nm, rel=0.3 if angle < 255 else 0.05)


def test_a_lost_bus_frees_the_motor_without_a_fault(start_rig, start_master):
    master = start_master(start_rig("zmtc-ef1200"))
    master.to_op()
    master.enable()
    master.rig.step(0.3)
    assert (master.rig.get(1, "statusword"), master.rig.plant()["current_a"]) == (0x0250, near(0, 0.01))


@pytest.mark.hints("reset-cause-present")
def test_microsteps_that_are_no_power_of_two_are_bad_parameters(start):
    machine = start({0x2009: 100})
    for word in (6, 7, 0xF):
        machine.send(word)
    assert (machine.fault_code(), machine.answer(0x80)) == (0x5530, 0x0218)


def test_the_commutation_gain_stiffens_the_loop_beyond_its_tolerance(start):
    def torque_nm(objects):
        machine = start(objects)
        machine.enable(Mode.CSP)
        machine.plant(jammed=True)
        machine.stream(0.0015, 0.002)
        machine.wait(0.003)
        return machine.plant()["torque_nm"]

    assert torque_nm({0x2015: 4 * 65536, 0x2016: 0}) > 1.5 * torque_nm({0x2015: 4 * 65536, 0x2016: 90}) > 0
