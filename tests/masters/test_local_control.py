"""Moving without a master's set-points: jog, simulated terminals, mode -3, and pulse and analogue commands."""

import random

import pytest
from harness import Control, Mode, State
from machine import UNITS_PER_REV, refusal
from modbus_unit import MAY_COMMAND, connect_fixture  # noqa: F401

JOG, DEAD_MAN, JOG_STATE = "5F40:01", "5F40:05", "5F40:06"
LEAVE, HOLD, FORWARD, BACKWARD, SHUTTLE = range(5)
JOG_SPEED = {"cd300e": "3100:22", "servo": "5F48:01"}
IMMEDIATE = {"cd300e": "3002:1F", "servo": "5F48:08"}
SOURCE = {"cd300e": "4010:16", "servo": "5F48:07"}
PULSE_FAULT = {"cd300e": 0x7306, "servo": 0xFF04}


def rpm(machine):
    return machine.plant()["speed_rpm"]


def test_jog_enables_the_axis_turns_it_and_disables_it_again(start_machine, model):
    machine = start_machine(model)
    machine.write(JOG, FORWARD)
    machine.wait(0.4)
    assert (machine.state, machine.inputs.mode_display, rpm(machine)) == (
        State.OPERATION_ENABLED,
        -1,
        pytest.approx(100, abs=1),
    )
    machine.configure({JOG_SPEED[model]: 600, JOG: BACKWARD})
    machine.wait(0.5)
    assert rpm(machine) == pytest.approx(-600, abs=3)
    machine.write(JOG, LEAVE)
    machine.wait_for(lambda: machine.state != State.OPERATION_ENABLED, step_s=0.002)
    assert (machine.read(JOG_STATE), rpm(machine)) == (LEAVE, pytest.approx(0, abs=4))


def test_jog_stops_unless_its_command_is_repeated(start_machine, model):
    machine = start_machine(model, {DEAD_MAN: 200})
    for _ in range(4):
        machine.write(JOG, FORWARD)
        machine.wait(0.18)
        assert rpm(machine) == pytest.approx(100, abs=2)
    machine.wait(0.25)
    assert (machine.read(JOG_STATE), machine.state, rpm(machine)) == (
        HOLD,
        State.OPERATION_ENABLED,
        pytest.approx(0, abs=1),
    )


def test_shuttling_turns_round_at_both_points(start_machine, model):
    machine = start_machine(model, {DEAD_MAN: 0, JOG_SPEED[model]: 600, "5F40:02": 10_000, "5F40:03": -5000})
    machine.write(JOG, SHUTTLE)
    for point_rev in (1, -0.5, 1, -0.5):
        machine.wait_for(lambda at=point_rev: abs(machine.shaft_rev - at) < 0.001, step_s=0.01)
        machine.wait(0.18)
        assert machine.shaft_rev == pytest.approx(point_rev, abs=0.001)


@pytest.mark.parametrize("ending", ["fault", "controlword"])
def test_a_fault_or_a_new_controlword_ends_jogging_for_good(start_machine, model, ending):
    machine = start_machine(model, {DEAD_MAN: 0})
    machine.write(JOG, FORWARD)
    machine.wait(0.1)
    if ending == "fault":
        machine.rig.fault(1, 0x8611)
        machine.wait(0.1)
        machine.reset_fault()
    else:
        machine.send(Control.SHUTDOWN)
    machine.enable(Mode.PV)
    machine.wait(0.3)
    assert (machine.read(JOG_STATE), machine.inputs.mode_display, rpm(machine)) == (LEAVE, 3, pytest.approx(0, abs=1))


def test_jog_borrows_an_enabled_axis_and_obeys_its_limits(start_machine, model):
    machine = start_machine(model, {DEAD_MAN: 0}, limit_positive_rev=0.6)
    machine.enable(Mode.PP)
    machine.write(JOG, FORWARD)
    machine.wait(0.6)
    assert machine.shaft_rev == pytest.approx(0.62, abs=0.03)
    machine.write(JOG, BACKWARD)
    machine.wait(0.3)
    machine.write(JOG, LEAVE)
    machine.wait(0.2)
    assert machine.shaft_rev == pytest.approx(0.12, abs=0.04)
    machine.move(0)
    assert machine.shaft_rev == pytest.approx(0, abs=0.002)


@pytest.mark.hints("modbus-refused")
def test_modbus_jogs_only_while_no_fieldbus_master_is_present(start_rig, start_master, connect, model):
    rig = start_rig(model)
    unit = connect(rig)
    unit.set(0x5F40, 1, FORWARD)
    rig.step(0.3)
    assert rig.plant(1)["speed_rpm"] == pytest.approx(100, abs=1)
    unit.set(0x5F40, 1, LEAVE)
    rig.step(0.3)
    start_master(rig).to_op()
    own = {"cd300e": [(0x3200, 0x15), (0x3100, 1), (0x1010, 4)], "servo": [(0x2070, 1)]}[model]
    for index, sub in [(0x5F40, 1), (0x5F41, 1), (0x5F42, 1), (0x5F43, 1), (0x5F10, 1), *own]:
        with unit.refuses(4, 0x08000021):
            unit.set(index, sub, 1)
    unit.set(0x5F10, 1, 0)
    assert rig.axis_status()["state"] != "Operation enabled" and unit.read(MAY_COMMAND) == 0


@pytest.mark.parametrize("writes", [[(0x5F10, 2)], [(0x5F42, 16 | 2), (0x5F42, 16)]], ids=["sweep", "panel's jog"])
def test_a_master_that_arrives_ends_what_modbus_began(start_rig, start_master, connect, model, writes):
    rig = start_rig(model)
    unit = connect(rig)
    for index, value in writes:
        unit.set(index, 1, value)
    rig.step(0.5)
    assert rig.plant(1)["current_a"] > 0
    start_master(rig)
    rig.step(0.5)
    assert rig.plant(1)["current_a"] == 0 and "took the axis over" in rig.log


def test_simulated_inputs_and_outputs_replace_only_their_pins(start_machine, model):
    machine = start_machine(model, {"2010:01": 6} if model == "servo" else {}, input5="on", input6="on")
    machine.configure({"5F41:02": 0b000011, "5F41:01": 0b100001, "5F41:04": 0b110, "5F41:03": 0b011})
    machine.wait(0.25)
    assert machine.state == State.OPERATION_ENABLED
    assert (machine.read("5F41:05"), machine.read("5F41:07"), machine.inputs.digital_inputs >> 16) == (0x11, 0x30, 0x11)
    assert (machine.plant()["output1"], machine.plant()["output2"], machine.read("5F41:06") & 3) == (False, True, 2)
    machine.configure({"5F41:01": 0, "5F41:03": 0})
    machine.wait(0.25)
    assert (machine.state, machine.plant()["output1"]) == (State.READY_TO_SWITCH_ON, True)


def test_an_input_triggers_the_scope(start_machine, model):
    function = {"2402:06": 19} if model == "cd300e" else {"2010:06": 24}
    machine = start_machine(model, function)
    machine.configure({"5F00:04": 1, "5F00:05": 1e6, "5F00:01": 1})
    machine.wait(0.1)
    assert machine.read("5F02:01") == 2
    machine.plant(input6="on")
    machine.wait(0.1)
    assert machine.read("5F02:01") == 5


def test_mode_minus_3_steps_the_velocity_whatever_the_ramps(start_machine, model):
    machine = start_machine(model, {"6083": 1000})
    machine.enable(-3)
    machine.write(IMMEDIATE[model], 200)
    machine.wait(0.008)
    assert (machine.inputs.mode_display, machine.read("606B")) == (-3, round(200 / 60 * UNITS_PER_REV))
    assert rpm(machine) > 150
    machine.wait(0.2)
    assert rpm(machine) == pytest.approx(200, abs=1)


@pytest.mark.parametrize("mode", [Mode.PV, -3])
def test_the_voltage_sets_the_velocity_less_its_offset_and_dead_band(start_machine, model, mode):
    machine = start_machine(model, {SOURCE[model]: 1, "5F44:03": 1800, "5F44:05": 500, "5F44:06": 1000})
    machine.enable(mode)
    for volts, expected_rpm in ((1.4, 0), (6, 900), (-3.5, -600)):
        machine.plant(analogue_v=volts)
        machine.wait(0.5)
        assert (rpm(machine), machine.read("5F44:09")) == pytest.approx((expected_rpm, volts * 1000), abs=5)


def test_the_voltage_sets_the_torque(start_machine, model):
    machine = start_machine(model, {"5F44:02": 1}, jammed=True, analogue_v=-5)
    machine.enable(Mode.PT)
    machine.wait(0.1)
    assert machine.plant()["torque_nm"] == pytest.approx(-1.27 / 2, rel=0.03)


def test_the_pulse_rate_sets_the_velocity_and_too_high_a_one_trips(start_machine, model):
    machine = start_machine(model, {SOURCE[model]: 2, "5F44:08": 200_000}, pulse_hz=-100_000)
    machine.enable(Mode.PV)
    machine.wait(0.5)
    assert (rpm(machine), machine.read("5F44:0A")) == pytest.approx((-600, -100_000), rel=0.005)
    machine.plant(pulse_hz=205_000)
    machine.wait_for(lambda: machine.state == State.FAULT)
    assert machine.inputs.error_code == PULSE_FAULT[model]
    machine.plant(pulse_hz=0)
    machine.reset_fault()
    assert machine.state == State.SWITCH_ON_DISABLED


def test_no_pulse_is_lost_in_position_but_those_into_a_limit(start_machine, model):
    machine = start_machine(model, {"5F44:01": 1, "6092:01": 3000}, position_rev=0, limit_negative_rev=-1)
    machine.enable(Mode.PP)
    for pulse_hz, pulses in ((12_345, 7001), (-777, 101)):
        machine.plant(pulses_left=pulses, pulse_hz=pulse_hz)
        machine.wait(pulses / abs(pulse_hz) + 0.3)
    assert machine.shaft_rev == pytest.approx(6900 / 3000, abs=0.1 / 3000)
    machine.plant(pulses_left=15_000, pulse_hz=-9000)
    machine.wait(2)
    stopped_rev = machine.shaft_rev
    assert stopped_rev == pytest.approx(-1.04, abs=0.04)
    machine.plant(pulses_left=1500, pulse_hz=9000)
    machine.wait(0.5)
    assert machine.shaft_rev == pytest.approx(stopped_rev + 0.5, abs=0.001)


@pytest.mark.hints("watchdog")
def test_the_cd300e_takes_pulses_by_bus_and_trips_when_that_is_lost(start_rig, start_master):
    rig = start_rig("cd300e", objects={"5F44:01": 1, "4010:0B": 3}, plant={"position_rev": 0, "pulse_hz": 5000})
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.PP)
    master.drives[0].write("5F47:03", 500)
    master.run(0.3)
    assert rig.plant(1)["load_position_rev"] == pytest.approx(0.05, abs=1e-4)
    rig.step(0.3)
    assert 0x7306 in [rig.get(1, f"4039:0{slot}") for slot in (1, 2)]


@pytest.mark.hints("sdo-refused", "reset-cause-present")
def test_an_import_locks_the_cd300e_until_it_has_restarted(start_machine):
    machine = start_machine("cd300e")
    machine.enable(Mode.PP)
    assert refusal(machine.write, "5F47:02", 1) == 0x08000022
    machine.disable()
    machine.configure({"5F47:02": 1, "4010:1D": 450, "1010:01": 1})
    machine.wait(0.1)
    machine.reset_fault()
    assert (machine.state, machine.inputs.error_code) == (State.FAULT, 0xFF08)
    machine.power_cycle()
    machine.spin(1)
    assert machine.read("4010:1D") == 450


@pytest.mark.parametrize("seed", range(2))
def test_no_mix_of_local_commands_passes_a_limit_switch(start_rig, model, seed):
    """Each source is held to 10 rev/s, from which 6085h stops in 0.05 turn. The CD300E's loop lags by 0.2 more."""
    chance = random.Random(seed)
    own = {"cd300e": ("3100:0B", "4010:34"), "servo": ("5F48:03", "5F48:0B")}[model]
    objects = {"5F44:03": 600, "5F44:01": seed % 2, own[1]: 1} | ({"2010:06": 6} if model == "servo" else {})
    rig = start_rig(model, objects=objects, plant={"limit_negative_rev": -1, "limit_positive_rev": 1})
    rig.declared_hints |= {"into-limit", "no-mode"}
    scale = 2**23 if model == "cd300e" else UNITS_PER_REV
    choices = {
        JOG: range(5),
        JOG_SPEED[model]: (0, 100, 600),
        IMMEDIATE[model]: (-600, 0, 600),
        SOURCE[model]: range(3),
        own[0]: range(3),
        "6060": (1, 1, 3, -3),
        "5F40:02": (-30_000, 5000, 30_000),
        "5F41:01": (0, *[1 if model == "cd300e" else 32] * 3),
        "5F41:02": (255,),
        "5F42:01": range(64),
        "5F43:01": (1, 1, 1, 2, 3, 4, 5),
        "5F50:01": (-3 * scale, scale // 2, 3 * scale, -(2**31), 2**31 - 1),
        "5F51:01": (0, 600, -600 & 0xFFFF),
        "5F53:01": (0x100, 0x1100, 0xA100, 0xFFFF_FFFF),
    }
    path = []
    for _ in range(120):
        for address in chance.sample(sorted(choices), 4):
            rig.set(1, address, chance.choice(choices[address]))
        rig.plant(1, pulse_hz=chance.choice((0, 0, -100_000, 100_000)), analogue_v=chance.uniform(-10, 10))
        rig.step(chance.choice((0.002, 0.05, 0.2)))
        path.append(rig.plant(1)["load_position_rev"])
    assert 1 < max(map(abs, path)) < 1.4
