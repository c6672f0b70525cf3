"""The UM244E against the examples and oddities of its manual."""

import functools
import xml.etree.ElementTree as ET

import pytest
from harness import REFERENCES, Control, Mode, State, Status
from harness.master import PATIENCE_US
from stepper_machine import leds, near

EEPROM, PULSES_PER_TURN = 0x2102, 0x2400


@pytest.fixture
def start(start_stepper):
    return functools.partial(start_stepper, "um244e")


def current_a(machine):
    return abs(machine.plant()["current_a"])


def test_the_default_pdos_and_the_mailbox_are_those_of_the_esi_with_the_same_identity(start_rig, start_master):
    path = REFERENCES / "files/esi/bohign-dm556ec.xml"
    if not path.exists():
        pytest.skip(f"the vendor's file is not at {path}")
    device = ET.parse(path).find(".//Device")
    drive = start_master(start_rig("um244e")).drives[0]

    def number(text):
        return int(text.replace("#x", "0x"), 0)

    for pdo in [*device.findall("RxPdo"), *device.findall("TxPdo")]:
        fields = [
            [number(e.findtext(tag, "0")) for tag in ("Index", "SubIndex", "BitLen")] for e in pdo.findall("Entry")
        ]
        assert drive.read_list(number(pdo.findtext("Index"))) == [i << 16 | s << 8 | bits for i, s, bits in fields]
    mailboxes = [(number(sm.get("StartAddress")), number(sm.get("DefaultSize"))) for sm in device.findall("Sm")[:2]]
    words = [drive.slave.eeprom_read(address) for address in (0x18, 0x1A)]
    assert [(int.from_bytes(w[:2], "little"), int.from_bytes(w[2:4], "little")) for w in words] == mailboxes
    drive.write_list(0x1C12, [0x1600, 0x1601])
    assert (drive.read_list(0x1C12), drive.read_list(0x1C13)) == ([0x1600, 0x1601], [0x1A00])


@pytest.mark.parametrize(("unlocked", "energised"), [(1, [0, 0, 1, 1]), (0, [1, 1, 1, 1])])
def test_the_enabling_example(start, unlocked, energised):
    machine = start({0x2202: unlocked})
    for controlword, statusword, on in zip((0, 6, 7, 0xF), (0x250, 0x231, 0x233, 0x237), energised, strict=True):
        machine.send(controlword)
        machine.wait(0.05)
        assert (machine.inputs.statusword, current_a(machine)) == (statusword, near(2 * on, 0.1))
    for mode in (1, 3, 6, 8):
        machine.outputs.mode = mode
        machine.wait(0.002)
        assert machine.inputs.mode_display == mode


@pytest.mark.hints("zero-profile")
def test_nothing_moves_on_the_default_profile(start):
    machine = start()
    machine.master.enable(Mode.PP)
    machine.start_move(1)
    machine.wait(0.2)
    assert (machine.inputs.position, machine.inputs.statusword) == (0, 0x0237)


@pytest.mark.parametrize(("bits", "farthest"), [(0, 0.6), (Control.IMMEDIATE, 0.25)])
def test_the_pp_example(start, bits, farthest):
    machine = start()
    shaft = machine.enable(Mode.PP)
    machine.outputs.target_position = 30_000
    assert (machine.answer(0x1F), machine.answer(0xF)) == (0x1237, 0x0237)
    machine.wait(0.11)
    machine.outputs.target_position = -5000
    assert (machine.answer(0x1F | bits), machine.answer(0xF)) == (0x1237, 0x0237 if bits else 0x1237)
    seen = []
    machine.wait_for(lambda: seen.append(machine.shaft_rev - shaft) or machine.inputs.statusword == 0x0637)
    machine.wait(0.05)
    assert (max(seen), machine.shaft_rev - shaft) == (near(farthest, 0.02), near(-0.1))


def test_csp_has_halt_and_bit_10(start):
    machine = start()
    machine.enable(Mode.CSP)
    assert machine.inputs.statusword == 0x1637
    machine.stream(0.01, 0.01)
    assert machine.stream(0.1, 0.1) == {0x1237}
    machine.outputs.controlword = 0x10F
    machine.stream(0.1, 0.1)
    shaft = machine.shaft_rev
    assert (machine.stream(0.1, 0.1), machine.shaft_rev) == ({0x0637}, near(shaft))


def test_with_2200_at_0_csp_is_in_position_once_the_target_stands(start):
    machine = start({0x2200: 0})
    machine.enable(Mode.CSP)
    machine.stream(0.01, 0.01)
    assert machine.stream(0.1, 0.1) == {0x1237}
    machine.wait(0.05)
    assert machine.inputs.statusword == 0x1637


@pytest.mark.parametrize(("option", "turns"), [(0, 0.04), (1, 0)])
def test_the_halt_option(start, option, turns):
    machine = start({0x605D: option})
    machine.spin(2)
    assert machine.inputs.statusword == 0x0637
    position = machine.inputs.position
    machine.send(0x10F)
    machine.wait(0.15)
    assert (machine.inputs.statusword, (machine.inputs.position - position) / 50_000) == (0x1637, near(turns, 0.006))


@pytest.mark.parametrize(("option", "end_rev"), [(0, 0.845), (1, 0.805), (2, 1.2)])
@pytest.mark.hints("limit-active")
def test_the_overtravel_option(start, option, end_rev):
    machine = start({0x2204: option}, limit_positive_rev=0.8)
    shaft = machine.enable(Mode.PP)
    machine.start_move(1.2 - shaft)
    machine.wait(0.6)
    assert (machine.shaft_rev, machine.inputs.digital_inputs) == (near(end_rev, 0.005), 2)


@pytest.mark.parametrize(
    ("method", "position_rev", "legs", "edge_rev", "switch"),
    [
        (17, -0.5, [-2, 0.25, -0.25], -0.9, 1),
        (18, 1.5, [2, -0.25, 0.25], 1.9, 2),
        (24, -0.1, [2, -0.25, 0.25], 0.3, 4),
        (24, 1.5, [2, -2, -0.25, 0.25], 0.3, 4),
        (29, 0.9, [-2, -0.25, 0.25], 0.3, 4),
        (29, -0.5, [-2, 2, -0.25, 0.25], 0.3, 4),
    ],
)
def test_homing_ends_on_the_switch(start, method, position_rev, legs, edge_rev, switch):
    switches = {"limit_negative_rev": -0.9, "limit_positive_rev": 1.9, "home_from_rev": 0.3, "home_to_rev": 0.4}
    machine = start({0x607C: 5000, 0x2320: 3}, position_rev=position_rev, **switches)
    machine.start_homing(method, slow_rps=0.25)
    assert machine.legs() == legs[:-1]  # the last is too short to show
    machine.wait(0.05)
    assert (machine.homing_bits, machine.inputs.digital_inputs, machine.inputs.position) == ((0, 1, 1), switch, 5000)
    assert (machine.shaft_rev, machine.plant()["output1"]) == (near(edge_rev, 0.003), True)


def test_two_probes_latch_and_count(start):
    zones = {"probe1_from_rev": 0.5, "probe1_to_rev": 0.6, "probe2_from_rev": 0.7, "probe2_to_rev": 0.9}
    machine = start({0x2310: 7, 0x2311: 8}, input1="probe1", input2="probe2", **zones)
    machine.enable(Mode.PP)
    zero_rev = machine.zero_rev
    machine.write(0x60B8, 0x3331)  # the first single, the second continuous
    assert machine.read(0x60B9) == 0x0101
    machine.move(0.45)
    assert machine.inputs.digital_inputs == 1 << 17
    machine.move(0.2)
    machine.move(-0.65)
    assert machine.read(0x60B9) == 0x0707
    latched = [zero_rev + machine.read(index) / 50_000 for index in range(0x60BA, 0x60BE)]
    assert latched == near([0.5, 0.6, 0.9, 0.7], 0.002)
    assert [machine.read(index) for index in (0x60D7, 0x60D8)] == [2, 2]


def test_a_user_output_needs_its_function_and_both_bits(start):
    machine = start()
    for function, value, mask, on in ((0, 1, 1, False), (9, 1, 0, False), (9, 0, 1, False), (9, 1, 1, True)):
        machine.configure({0x2320: function, "60FE:01": value << 16, "60FE:02": mask << 16})
        machine.wait(0.002)
        assert (machine.plant()["output1"], machine.read(0x2005)) == (on, on)
    machine.write(0x2301, 1)
    machine.wait(0.002)
    assert (machine.plant()["output1"], machine.read(0x2005)) == (False, 1)


def test_inputs_are_filtered_inverted_and_shown_by_pin_and_by_function(start):
    machine = start({0x2313: 10, 0x2333: 50})
    machine.plant(input1="on", input4="on")
    machine.wait(0.04)
    assert (machine.read(0x2004), machine.inputs.digital_inputs) == (1, 4)
    machine.wait(0.02)
    assert (machine.read(0x2004), machine.inputs.digital_inputs) == (9, 4 | 1 << 19)
    machine.write(0x2300, 1)
    machine.wait(0.01)
    assert (machine.read(0x2004), machine.inputs.digital_inputs) == (8, 1 << 19)


@pytest.mark.parametrize(("function", "statusword", "amperes"), [(4, 0x1637, 2), (5, 0x250, 0), (6, 0x250, 0)])
def test_the_stop_emergency_stop_and_motor_free_inputs(start, function, statusword, amperes):
    machine = start({0x2313: function})
    machine.spin(1)
    machine.plant(input4="on")
    machine.wait(0.4)
    assert (machine.inputs.statusword, current_a(machine)) == (statusword, near(amperes, 0.1))
    assert machine.mean_speed_rps(0.05) == near(0, 0.03)


def test_the_currents_example(start):
    machine = start({0x2405: 20}, supply_v=50)
    machine.enable(Mode.PV)
    assert current_a(machine) == near(2, 0.1)
    machine.wait(0.2)
    assert current_a(machine) == near(1, 0.1)
    machine.spin(5)
    assert current_a(machine) == near(3.5, 0.2)
    machine.configure({0x2401: 2000})
    machine.spin(10)
    assert current_a(machine) == near(2, 0.1)


@pytest.mark.parametrize(
    ("objects", "per_rev", "turns"),
    [
        ({PULSES_PER_TURN: 400}, 400, 0.5),
        ({0x2201: 1}, 1000, 0.5),
        ({0x2201: 1, 0x2408: 3000, 0x2409: 2000}, 6000, 0.5),
        ({0x2205: 1}, 50_000, -0.5),
    ],
)
def test_the_scaling_and_the_direction(start, objects, per_rev, turns):
    machine = start()
    machine.configure(objects)
    machine.per_rev = machine.per_rps = machine.per_rps2 = per_rev
    machine.wait(0.01)
    shaft = machine.enable(Mode.PP)
    machine.move(0.5)
    assert machine.shaft_rev - shaft == near(turns)


def test_the_command_filter_delays_only_when_enabled(start):
    for enabled, delay_s in ((0, 0), (1, 0.032)):
        machine = start({0x2208: enabled, 0x2209: 2})
        shaft = machine.enable(Mode.CSP)
        machine.stream(0.3, 0.3)
        assert machine.shaft_rev - shaft == near(0.3 - delay_s, 0.004)


def test_fine_microstepping_smooths_coarse_pulses(start):
    ripples = []
    for fine in (0, 1):
        machine = start({PULSES_PER_TURN: 400, 0x220A: fine})
        machine.per_rps = machine.per_rps2 = 400
        machine.spin(0.1)
        speeds = [machine.mean_speed_rps(0.001) for _ in range(30)]
        ripples.append(max(speeds) - min(speeds))
    assert ripples[0] > 3 * ripples[1]


def test_2102_saves_and_restores_the_2000_group_on_a_change_from_0(start):
    machine = start()

    def after_restart(*commands):
        for command in commands:
            machine.write(EEPROM, command)
            machine.wait(0.1)
        machine.power_cycle()
        return machine.read(PULSES_PER_TURN), machine.read(0x6081)

    machine.configure({PULSES_PER_TURN: 1000, 0x6081: 5})
    assert after_restart() == (50_000, 0)
    machine.configure({PULSES_PER_TURN: 1000, 0x6081: 5})
    assert after_restart(0, 2, 1) == (1000, 0)
    assert after_restart(0, 1) == (50_000, 0)


@pytest.mark.parametrize(
    ("cause", "cure", "code", "clears"),
    [
        ({"phase_short": True}, {"phase_short": False}, 1, False),
        ({"supply_v": 60}, {"supply_v": 36}, 2, True),
        ({"supply_v": 15}, {"supply_v": 36}, 3, True),
        ({"phase_open": True}, {"phase_open": False}, 4, False),
    ],
)
@pytest.mark.hints("reset-cause-present")
def test_each_alarm_flashes_its_number_and_only_voltage_faults_clear(start, cause, cure, code, clears):
    machine = start({0x2321: 1})
    machine.spin(1)
    machine.plant(**cause)
    assert (machine.fault_code(), machine.leds["ALM"], machine.plant()["output2"]) == (code, code, True)
    assert f"ALM {code} flash" in machine.rig.cli("status").stdout
    machine.plant(**cure)
    machine.wait(0.6)
    assert (machine.inputs.statusword, machine.leds["ALM"]) == ((0x250, "off") if clears else (0x218, code))
    machine.reset_fault()
    assert machine.shows(Status.FAULT) != clears


@pytest.mark.parametrize(("keeps", "state"), [(0, State.OPERATION_ENABLED), (1, State.FAULT)])
@pytest.mark.hints("enable-sequence")
def test_enabling_clears_a_fault_by_default(start, keeps, state):
    machine = start({0x2203: keeps})
    machine.outputs.mode = Mode.PV
    machine.rig.fault(1, 0x11)
    for word in (6, 7, 0xF):
        machine.send(word)
    assert machine.state == state


@pytest.mark.parametrize(("dc", "code", "flashes"), [(False, 0x13, 2), (True, 0x12, 1)])
def test_a_lost_bus_has_the_code_and_the_flashes_of_its_cause(start_rig, start_master, dc, code, flashes):
    rig = start_rig("um244e", options=["--strict"])
    master = start_master(rig)
    master.to_op(dc=dc)
    master.enable(Mode.CSP)
    rig.step(0.3)
    assert (rig.get(1, "error_code"), leds(rig)["ERR"]) == (code, flashes)


def test_the_address_switches_set_the_alias(start_rig, start_master):
    slave = start_master(start_rig("um244e", plant={"address_switches": 37})).drives[0].slave
    assert slave._fprd(0x12, 2, PATIENCE_US) == b"\x25\x00"


def test_the_current_loops_gains_act(start):
    machine = start({0x2500: 0})
    machine.enable(Mode.PP)
    slack_a = current_a(machine)
    machine.write(0x2500, 1)
    machine.wait(0.02)
    assert current_a(machine) == near(2, 0.05) != slack_a


def test_the_highest_current_trips_nothing_even_on_a_stall(start):
    machine = start({0x2402: 100, 0x2405: 100}, supply_v=50)
    machine.enable(Mode.PV)
    assert current_a(machine) == near(5, 0.1)
    machine.spin(10)
    machine.plant(jammed=True)
    machine.wait(0.2)
    assert machine.inputs.statusword == 0x0637
