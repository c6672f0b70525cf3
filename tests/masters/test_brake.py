"""The holding brake, under a load that falls whenever nothing holds it."""

import pytest
from harness import Control, Mode, State

WEIGHT_NM = -0.6
FITTED = {"cd300e": {"47FE:14": 1}, "servo": {"2030:01": 1}}
RELEASE_DELAY_S = {"cd300e": 0.1, "servo": 0.06}
# The plant's brake bites after 20 ms, in which this load falls 0.12 turn; braking it takes 0.05 more.
DROP_REV = (0.1, 0.25)
BRAKE = 1


@pytest.fixture
def start_hoist(start_machine, model):
    return lambda objects=None: start_machine(model, FITTED[model] | (objects or {}), load_torque_nm=WEIGHT_NM)


def hold(machine):
    machine.enable(Mode.PP)
    machine.wait(0.4)
    assert not machine.plant()["brake_engaged"]
    return machine.shaft_rev


def assert_parked(machine, state):
    machine.wait(0.5)
    plant = machine.plant()
    assert (machine.state, plant["brake_engaged"], plant["speed_rpm"]) == (state, True, 0)
    assert plant["current_a"] == pytest.approx(0, abs=0.01)


def test_without_a_brake_the_load_falls_as_soon_as_the_axis_is_disabled(start_machine, model):
    machine = start_machine(model)
    machine.enable(Mode.PP)
    machine.plant(load_torque_nm=WEIGHT_NM)
    machine.wait(0.4)
    machine.send(Control.SWITCH_ON)
    machine.wait(0.1)
    assert machine.shaft_rev < -2


def test_a_brake_that_the_drive_is_not_told_of_never_opens(start_machine, model):
    machine = start_machine(model, brake=True)
    machine.enable(Mode.PP)
    machine.wait(0.4)
    assert machine.plant()["brake_engaged"]


def test_operation_is_enabled_only_once_the_brake_is_open_and_the_motor_takes_the_load(start_hoist, model):
    machine = start_hoist()
    machine.outputs.mode = Mode.PP
    machine.send(Control.SHUTDOWN)
    machine.send(Control.SWITCH_ON)
    assert_parked(machine, State.SWITCHED_ON)
    assert machine.shaft_rev == pytest.approx(0.37, abs=1e-6)
    machine.outputs.controlword = Control.ENABLE
    heights_rev = []
    waited_s = machine.master.run_until(
        lambda: heights_rev.append(machine.shaft_rev) or machine.state == State.OPERATION_ENABLED
    )
    assert waited_s == pytest.approx(RELEASE_DELAY_S[model], abs=0.004)
    assert not machine.plant()["brake_engaged"]
    assert min(heights_rev) > 0.37 - 0.04
    machine.wait(0.4)
    assert machine.shaft_rev == pytest.approx(0.37, abs=0.001)
    assert machine.plant()["torque_nm"] == pytest.approx(-WEIGHT_NM, abs=0.05)


@pytest.mark.parametrize(
    ("controlword", "state"),
    [
        (Control.SWITCH_ON, State.SWITCHED_ON),
        (Control.SHUTDOWN, State.READY_TO_SWITCH_ON),
        (Control.QUICK_STOP, State.SWITCH_ON_DISABLED),
    ],
)
def test_an_orderly_disabling_keeps_the_torque_until_the_brake_holds(start_hoist, controlword, state):
    machine = start_hoist()
    held_rev = hold(machine)
    machine.send(controlword)
    assert_parked(machine, state)
    assert machine.shaft_rev == pytest.approx(held_rev, abs=0.001)


def test_a_delay_shorter_than_the_brake_needs_drops_the_load(start_hoist):
    machine = start_hoist()
    held_rev = hold(machine)
    machine.write(machine.pick(cd300e="3001:02", servo="2030:03"), 2)
    machine.send(Control.SWITCH_ON)
    assert_parked(machine, State.SWITCHED_ON)
    assert 0.05 < held_rev - machine.shaft_rev < DROP_REV[1]


def test_a_moving_load_is_stopped_by_the_motor_before_the_brake_closes(start_hoist):
    machine = start_hoist({0x605C: 1})
    machine.spin(-10)
    machine.send(Control.SWITCH_ON)
    machine.master.run_until(lambda: machine.plant()["brake_engaged"])
    assert abs(machine.speed_rps) < 0.1
    assert_parked(machine, State.SWITCHED_ON)


def test_a_fault_that_allows_a_stop_drops_nothing(start_hoist):
    machine = start_hoist()
    held_rev = hold(machine)
    machine.plant(temperature_c=95)
    assert_parked(machine, State.FAULT)
    assert machine.shaft_rev == pytest.approx(held_rev, abs=0.001)


@pytest.mark.parametrize("cause", ["Disable voltage", "a lost encoder", "power off"])
def test_losing_the_torque_at_once_drops_the_load_until_the_brake_bites(start_hoist, cause):
    machine = start_hoist()
    held_rev = hold(machine)
    if cause == "Disable voltage":
        machine.send(0)
    elif cause == "a lost encoder":
        machine.plant(encoder_unplugged=True)
    else:
        machine.power_cycle(off_s=0.2)
    assert_parked(machine, State.FAULT if cause == "a lost encoder" else State.SWITCH_ON_DISABLED)
    assert DROP_REV[0] < held_rev - machine.shaft_rev < DROP_REV[1]


def test_changing_ones_mind_at_any_moment_drops_nothing(start_hoist):
    machine = start_hoist()
    for pause_s in (0.005, 0.025, 0.045, 0.07, 0.12):
        held_rev = hold(machine)
        for controlword in (Control.SWITCH_ON, Control.ENABLE, Control.SHUTDOWN, Control.ENABLE, Control.SWITCH_ON):
            machine.send(controlword)
            machine.wait(pause_s)
        assert_parked(machine, State.SWITCHED_ON)
        assert machine.shaft_rev == pytest.approx(held_rev, abs=0.06), f"pauses of {pause_s} s"


def test_a_quick_stop_that_stays_holds_with_the_motor(start_machine):
    machine = start_machine("servo", FITTED["servo"] | {0x605A: 6}, load_torque_nm=WEIGHT_NM)
    held_rev = hold(machine)
    machine.send(Control.QUICK_STOP)
    machine.wait(0.5)
    assert (machine.state, machine.plant()["brake_engaged"]) == (State.QUICK_STOP_ACTIVE, False)
    machine.send(0)
    assert_parked(machine, State.SWITCH_ON_DISABLED)
    assert machine.shaft_rev == pytest.approx(held_rev, abs=0.001)


def test_bit_0_of_60fe_sets_the_servos_brake_once_it_is_unmasked(start_machine):
    machine = start_machine("servo", FITTED["servo"], load_torque_nm=WEIGHT_NM)
    hold(machine)
    for address, value, engaged in (("60FE:01", BRAKE, False), ("60FE:02", BRAKE, True), ("60FE:01", 0, False)):
        machine.write(address, value)
        machine.wait(0.1)
        assert machine.plant()["brake_engaged"] == engaged


def test_bit_0_of_60fe_opens_the_cd300es_brake_and_lets_the_load_fall(start_machine):
    machine = start_machine("cd300e", FITTED["cd300e"], load_torque_nm=WEIGHT_NM)
    machine.configure({"60FE:01": BRAKE, "60FE:02": BRAKE})
    machine.wait(0.1)
    assert machine.shaft_rev < -0.5
    machine.write("60FE:01", 0)
    assert_parked(machine, State.SWITCH_ON_DISABLED)
