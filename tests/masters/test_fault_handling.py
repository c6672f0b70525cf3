"""What follows a fault: the reaction, the reset, and what the master is told."""

import math

import pytest
from fault_codes import (
    await_fault,
    emergencies,
    history,
)
from harness import Control, Mode, State
from machine import refusal


@pytest.mark.parametrize(
    ("model", "option", "value", "turns"),
    [
        ("servo", 0x605E, 0, None),
        ("servo", 0x605E, 1, 10**2 / (2 * 100)),
        ("servo", 0x605E, 2, 10**2 / (2 * 1000)),
        ("cd300e", 0x605A, 0, None),
        ("cd300e", 0x605A, 1, 10**2 / (2 * 100)),
    ],
)
def test_the_reaction_follows_its_option_and_ignores_the_master(start_machine, model, option, value, turns):
    machine = start_machine(model, {option: value})
    machine.spin(10)
    machine.wait(0.1)
    start_rev = machine.shaft_rev
    machine.rig.fault(1, 0x4310)
    if turns:
        machine.reset_fault()
        assert machine.state == State.FAULT_REACTION_ACTIVE
    machine.wait(1.5)
    coasting_turns = 10**2 / (2 * 0.01 / (3 * 0.52e-4) / math.tau)
    assert machine.shaft_rev - start_rev == pytest.approx(turns or coasting_turns, abs=0.03)
    assert machine.state == State.FAULT


def test_a_grave_fault_cuts_a_reaction_short(start_machine):
    machine = start_machine("servo", {0x605E: 1})
    machine.spin(10)
    machine.rig.fault(1, 0x4310)
    machine.wait(0.02)
    machine.plant(encoder_unplugged=True)
    machine.wait(0.005)
    assert (machine.state, machine.inputs.error_code, machine.speed_rps > 7) == (State.FAULT, 0x4310, True)


@pytest.mark.hints("enable-sequence", "reset-cause-present", "reset-no-edge")
def test_only_a_rising_edge_of_bit_7_resets(start_machine, model):
    machine = start_machine(model, temperature_c=95)
    await_fault(machine, "too hot")
    machine.send(Control.FAULT_RESET)
    machine.plant(temperature_c=25)
    machine.wait(0.1)
    for controlword in (Control.FAULT_RESET | Control.SHUTDOWN, Control.SHUTDOWN, Control.ENABLE, 0):
        machine.send(controlword)
        assert machine.state == State.FAULT
    machine.send(Control.FAULT_RESET | Control.ENABLE)
    assert machine.state == State.SWITCH_ON_DISABLED
    machine.send(Control.ENABLE)
    assert machine.state == State.SWITCH_ON_DISABLED


@pytest.mark.hints("reset-cause-present")
def test_603f_keeps_the_first_fault_and_emergencies_tell_of_each(start_machine, model):
    generic, voltage, temperature = 0x01, 0x04, 0x08
    machine = start_machine(model)
    for cause in ({"temperature_c": 95}, {"supply_v": 100}):
        machine.plant(**cause)
        machine.wait(0.05)
        assert machine.inputs.error_code == 0x4310
    assert emergencies(machine) == [(0x4310, generic | temperature), (0x3220, generic | temperature | voltage)]

    machine.plant(temperature_c=25)
    machine.wait(0.05)
    machine.reset_fault()
    assert (machine.state, machine.inputs.error_code, machine.read(0x1001)) == (State.FAULT, 0x3220, generic | voltage)
    machine.plant(supply_v=310)
    machine.wait(0.05)
    emergencies(machine)
    machine.reset_fault()
    assert emergencies(machine) == [(0, 0)]
    assert history(machine) == [0x3220, 0x4310]


@pytest.mark.hints("sdo-refused")
def test_the_history_keeps_the_last_eight_across_power_off_until_it_is_cleared(start_machine, model):
    machine = start_machine(model)
    codes = [0x3130, 0x3210, 0x3220, 0x4310, 0x4320, 0x5210, 0x7121, 0x8611, 0x8611, 0x2350]
    for count, injected in enumerate(codes, 1):
        machine.rig.fault(1, injected)
        machine.reset_fault()
        assert history(machine) == codes[:count][::-1][:8]
    machine.power_cycle()
    assert (history(machine), machine.inputs.error_code) == (codes[::-1][:8], 0)
    if model == "servo":
        assert refusal(machine.write, 0x1003, 1) == 0x06090030
    machine.write(*machine.pick(cd300e=("1010:01", 12), servo=(0x1003, 0)))
    machine.wait(0.01)
    assert history(machine) == []
    machine.power_cycle()
    assert history(machine) == []


def test_the_cd300e_records_how_things_stood(start_machine):
    machine = start_machine("cd300e", friction_nm=0.49, supply_v=300, temperature_c=40)
    machine.spin(10)
    machine.wait(0.5)
    machine.rig.fault(1, 0x7121)
    machine.power_cycle()
    record = [machine.read((index, 1)) for index in (0x4036, 0x4037, 0x4038, 0x4039, 0x403A, 0x403B, 0x403E)]
    near = pytest.approx
    assert record == [Mode.PV, 1, near(3000, abs=10), 0x7121, near(14, abs=1), near(400, abs=2), near(600, abs=3)]


@pytest.mark.parametrize("auto_enable", [0, 1, 2])
def test_the_cd300e_can_enable_and_reset_by_itself(start_machine, auto_enable):
    machine = start_machine("cd300e", {"4010:13": auto_enable, "4010:14": 1, "4010:15": 200})
    assert machine.state == (State.OPERATION_ENABLED if auto_enable else State.SWITCH_ON_DISABLED)
    machine.rig.fault(1, 0x7121)
    assert machine.wait_for(lambda: machine.state != State.FAULT, step_s=0.002) == pytest.approx(0.2, abs=0.01)
    machine.wait(0.01)
    assert machine.state == (State.OPERATION_ENABLED if auto_enable == 2 else State.SWITCH_ON_DISABLED)

    machine.plant(temperature_c=95)
    machine.wait(1)
    assert (machine.state, history(machine)) == (State.FAULT, [0x4310, 0x7121]), "not while the cause stands"
    machine.plant(temperature_c=25)
    machine.wait(0.25)
    assert machine.inputs.error_code == 0
