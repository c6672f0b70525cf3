"""Each fault and warning, from its natural cause or by injection."""

import math
import re

import pysoem
import pytest
from fault_codes import (
    CODES,
    DEVICE_STATE,
    INJECTION_ONLY,
    assert_recovers,
    assert_reset_is_refused,
    await_fault,
    code,
    emergencies,
    history,
    warning,
)
from harness import Control, Mode, Refused, State, Status, drive402
from harness.rig import describe
from machine import UNITS_PER_REV, refusal


@pytest.mark.parametrize(
    ("name", "harmless", "cause", "cure"),
    [
        ("mains phase", {}, {"mains_phase_lost": True}, {"mains_phase_lost": False}),
        ("overvoltage", {"supply_v": 370}, {"supply_v": 410}, {"supply_v": 310}),
        ("undervoltage", {"supply_v": 183}, {"supply_v": 178}, {"supply_v": 310}),
        ("too hot", {"temperature_c": 87.5}, {"temperature_c": 88.5}, {"temperature_c": 80}),
        ("too cold", {"temperature_c": -9.5}, {"temperature_c": -10.5}, {"temperature_c": 0}),
        ("encoder lost", {}, {"encoder_unplugged": True}, {"encoder_unplugged": False}),
        ("encoder noise", {"encoder_noise": 0.005}, {"encoder_noise": 0.3}, {"encoder_noise": 0}),
    ],
)
@pytest.mark.hints("reset-cause-present")
def test_a_standing_cause_trips_and_must_go_before_a_reset(start_machine, model, name, harmless, cause, cure):
    machine = start_machine(model)
    machine.spin(5)
    machine.plant(**harmless)
    machine.wait(0.3)
    assert machine.state == State.OPERATION_ENABLED
    machine.plant(**cause)
    await_fault(machine, name, 0.2)
    machine.wait(0.02)
    assert machine.plant()["current_a"] == pytest.approx(0, abs=0.01)
    assert_reset_is_refused(machine)
    machine.plant(**cure)
    machine.wait(1)
    assert_recovers(machine)


@pytest.mark.parametrize(("name", "key"), [("short", "phase_short"), ("open phase", "phase_open")])
def test_a_bad_motor_cable_trips_at_each_attempt_until_it_is_mended(start_machine, model, name, key):
    machine = start_machine(model, friction_nm=0.2)
    machine.spin(5)
    machine.plant(**{key: True})
    for _ in range(2):
        await_fault(machine, name)
        machine.wait(0.1)
        machine.reset_fault()
        machine.send(Control.SHUTDOWN)
        machine.send(Control.ENABLE)
    await_fault(machine, name)
    machine.plant(**{key: False})
    machine.wait(0.1)
    assert_recovers(machine)


def test_a_current_loop_that_is_tuned_for_another_motor_trips_on_overcurrent(start_machine, model):
    wrong = {"cd300e": {"47FE:08": 1, "47FE:0D": 430}, "servo": {"2000:03": 0.05e-3, "2000:02": 21.5}}[model]
    machine = start_machine(model, wrong, jammed=True)
    machine.enable(Mode.CST)
    machine.outputs.target_torque = 3000
    await_fault(machine, "overcurrent")


@pytest.mark.hints("reset-cause-present")
def test_a_current_sensors_offset_is_found_while_the_bridge_is_off(start_machine, model):
    machine = start_machine(model, current_offset_a=1)
    await_fault(machine, "current sensing")
    assert_reset_is_refused(machine)
    machine.plant(current_offset_a=0)
    machine.wait(0.05)
    assert_recovers(machine)


@pytest.mark.parametrize("resistor_fitted", [True, False])
def test_braking_a_flywheel_raises_the_link_unless_a_resistor_takes_the_energy(start_machine, model, resistor_fitted):
    machine = start_machine(model, load_inertia_kgm2=5e-4, **({} if resistor_fitted else {"brake_resistor_ohm": None}))
    machine.spin(60)  # 39 J, of which the capacitor takes 19
    machine.outputs.target_velocity = 0
    peak_v = max(machine.wait(0.005) or machine.plant()["link_v"] for _ in range(100))
    if resistor_fitted:
        assert (machine.state, peak_v) == (State.OPERATION_ENABLED, pytest.approx(382, abs=5))
    else:
        await_fault(machine, "overvoltage")


@pytest.mark.hints("reset-cause-present")
def test_lowering_a_load_for_long_overloads_the_resistor(start_machine, model):
    machine = start_machine(model)
    machine.spin(-40)
    machine.plant(load_torque_nm=-1)
    power_w = 0.99 * 40 * math.tau - 3 * 2.15 * (0.99 / 0.49) ** 2
    expected_s = -15 * math.log(1 - 100 / power_w)
    machine.wait(0.95 * expected_s)
    assert machine.state == State.OPERATION_ENABLED
    await_fault(machine, "resistor", 0.1 * expected_s)
    machine.plant(load_torque_nm=0, position_rev=0, supply_v=310)
    machine.wait(0.1)
    assert_reset_is_refused(machine)
    machine.wait(5)
    assert_recovers(machine)


@pytest.mark.parametrize(("part", "rated_a"), [("motor", 2.6), ("drive", 3.0)])
@pytest.mark.hints("reset-cause-present")
def test_too_much_current_warns_at_95_percent_and_trips_at_100(start_machine, model, part, rated_a):
    patient_motor = {{"cd300e": "47FE:09", "servo": "2000:07"}[model]: 3600}
    machine = start_machine(model, patient_motor if part == "drive" else {}, jammed=True)
    machine.outputs.target_torque = 2500
    machine.enable(Mode.CST)
    start_s = machine.rig.time_s

    def time_to(load):
        return pytest.approx(start_s - 60 * math.log(1 - (load * rated_a / (2.5 * 2.6)) ** 2), rel=0.02)

    machine.wait_for(lambda: warning(machine), 20, step_s=0.05)
    assert (warning(machine), machine.rig.time_s) == (code(model, f"{part} warning"), time_to(0.95))
    assert (machine.state, machine.inputs.error_code) == (State.OPERATION_ENABLED, 0)
    await_fault(machine, f"{part} overload", 3)
    assert machine.rig.time_s == time_to(1)
    machine.plant(jammed=False)
    assert_reset_is_refused(machine)
    machine.wait(14)
    assert warning(machine) is None
    assert_recovers(machine)


def test_rated_current_in_hot_air_overheats_the_power_stage(start_machine, model):
    machine = start_machine(model, ambient_c=86, jammed=True)
    machine.outputs.target_torque = 1000
    machine.enable(Mode.CST)
    rise_k = 3 * (2 + 3 * 0.25 * 2.6**2)
    assert await_fault(machine, "too hot", 20) == pytest.approx(-120 * math.log(1 - 2 / rise_k), rel=0.05)


def test_a_jammed_shaft_is_a_stall_in_a_velocity_mode(start_machine, model):
    machine = start_machine(model)
    machine.spin(5)
    machine.plant(jammed=True)
    assert 1 < await_fault(machine, "stall", 2) < 1.2
    machine.plant(jammed=False)
    assert_recovers(machine)


def test_a_jammed_shaft_is_a_following_error_in_a_position_mode(start_machine, model):
    machine = start_machine(model, {0x6065: 5000, 0x6066: 100}, jammed=True)
    machine.enable(Mode.PP)
    machine.start_move(5)  # the ramp covers half a turn in 0.1 s
    assert await_fault(machine, "following error") == pytest.approx(0.2, abs=0.015)
    assert machine.shows(Status.BIT_13)
    machine.plant(jammed=False)
    assert_recovers(machine)


def test_a_load_that_runs_away_with_the_servo_is_an_overspeed(start_machine):
    machine = start_machine("servo", {"2000:06": 1000})
    machine.plant(load_torque_nm=0.05)
    await_fault(machine, "overspeed")
    assert machine.speed_rps * 60 == pytest.approx(1200, rel=0.03)


@pytest.mark.hints("watchdog-gap")
def test_a_silent_master_trips_an_enabled_axis(start_rig, start_master, model):
    rig = start_rig(model)
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.PP)
    rig.step(0.09)
    assert rig.get(1, "error_code") == 0
    rig.step(0.05)
    assert (State.of(rig.get(1, "statusword")), rig.get(1, "error_code")) == (State.FAULT, code(model, "bus lost"))
    master.request(pysoem.SAFEOP_STATE | pysoem.STATE_ACK)
    master.to_op()
    master.run(0.01)
    assert master.drives[0].state == State.FAULT
    master.enable(Mode.PP)


@pytest.mark.hints("reset-cause-present", "sdo-refused")
def test_a_weak_battery_warns_and_a_flat_one_loses_the_turns_at_power_off(start_machine, model):
    machine = start_machine(model, position_rev=7.37)
    for volts, expected in ((2.9, code(model, "battery warning")), (3.6, None), (1, code(model, "battery warning"))):
        machine.plant(encoder_battery_v=volts)
        machine.wait(0.05)
        assert (warning(machine), machine.state) == (expected, State.SWITCH_ON_DISABLED)
    machine.power_cycle()
    machine.plant(encoder_battery_v=3.6)
    await_fault(machine, "encoder internal")
    assert machine.inputs.position == 3700
    assert_reset_is_refused(machine)
    clear_alarm = machine.pick(cd300e=("2000:1F", 3), servo=("2070:02", 1))
    machine.write(*clear_alarm)
    machine.wait(0.01)
    assert_recovers(machine)
    assert refusal(machine.write, *clear_alarm) == DEVICE_STATE


def test_an_encoder_that_comes_back_gives_the_true_position_but_home_is_lost(start_machine, model):
    machine = start_machine(model)
    machine.home(35)
    machine.plant(encoder_unplugged=True)
    await_fault(machine, "encoder lost")
    machine.plant(position_rev=5.62)
    machine.wait(0.05)
    machine.plant(encoder_unplugged=False)
    machine.wait(0.05)
    machine.enable(Mode.PP)
    machine.wait(0.1)
    assert (machine.shaft_rev, machine.zero_rev) == pytest.approx((5.62, 0.37), abs=0.001)
    assert (machine.rig.axis_status()["homed"], history(machine)) == (False, [code(model, "encoder lost")])


def test_clearing_the_encoders_turns_lasts_and_trips_nothing(start_machine, model):
    machine = start_machine(model, position_rev=7.37)
    machine.write(*machine.pick(cd300e=("2000:2B", 1), servo=("2070:02", 2)))
    for _ in range(2):
        machine.enable(Mode.PP)
        machine.wait(0.1)
        assert (machine.shaft_rev, machine.zero_rev) == pytest.approx((7.37, 7), abs=0.001)
        machine.power_cycle()
    assert history(machine) == []


def test_unreasonable_gearing_trips_when_the_axis_is_enabled(start_machine, model):
    machine = start_machine(model)
    machine.write("6092:01", machine.pick(cd300e=1000, servo=2**31 - 1))  # the CD300E allows 8,000 counts a unit
    machine.send(Control.SHUTDOWN)
    machine.send(Control.SWITCH_ON)
    assert machine.state == State.SWITCHED_ON
    machine.send(Control.ENABLE)
    await_fault(machine, "gearing")
    machine.write("6092:01", UNITS_PER_REV)
    assert_recovers(machine)


@pytest.mark.hints("reset-cause-present")
def test_impossible_motor_data_trips_the_servo_until_it_is_put_right(start_machine):
    machine = start_machine("servo")
    machine.write("2000:01", 100)
    await_fault(machine, "motor data")
    assert_reset_is_refused(machine)
    machine.write("2000:01", 5)
    machine.wait(0.01)
    assert_recovers(machine)


@pytest.mark.hints("reset-cause-present")
def test_an_encoder_type_that_the_cd300e_lacks_trips_it_until_a_restart(start_machine):
    machine = start_machine("cd300e", {"47FE:12": 2})
    await_fault(machine, "motor data")
    machine.configure({"47FE:12": 1, "1010:01": 1})
    machine.wait(0.05)
    assert_reset_is_refused(machine)
    machine.power_cycle()
    machine.spin(2)


def test_the_reference_page_names_the_faults_that_only_injection_raises(model):
    rows = re.findall(
        r"^\| ([0-9A-F]{4}) \|.*\| (its cause|injection only) \|$", drive402("export", "markdown", model).stdout, re.M
    )
    assert {int(text, 16) for text, how in rows if how == "injection only"} == INJECTION_ONLY[model]
    assert {int(text, 16) for text, how in rows if how == "its cause"} == {code(model, name) for name in CODES} - {None}


@pytest.mark.hints("reset-cause-present")
def test_every_code_can_be_injected_and_reacts_as_its_page_says(start_machine, model):
    machine = start_machine(model, {0x605A: 1} if model == "cd300e" else {0x605E: 1})
    for fault in describe(model)["faults"]:
        machine.spin(10)
        emergencies(machine)
        machine.rig.fault(1, fault["code"])
        machine.wait(0.05)
        if fault["reaction"] == "warning":
            assert (warning(machine), machine.state) == (fault["code"], State.OPERATION_ENABLED)
            machine.reset_fault()
            assert warning(machine) is None
            continue
        state, speed_rps = (State.FAULT_REACTION_ACTIVE, 5) if fault["reaction"] == "stop" else (State.FAULT, 9.5)
        assert (machine.state, machine.speed_rps) == (state, pytest.approx(speed_rps, abs=0.5)), fault
        machine.wait(0.2)
        assert (machine.state, machine.inputs.error_code, history(machine)[0]) == (State.FAULT, *[fault["code"]] * 2)
        assert emergencies(machine) == [(fault["code"], machine.read(0x1001))]
        machine.reset_fault()
        assert (machine.state == State.FAULT) == fault["needs_restart"], fault
        if fault["needs_restart"]:
            machine.power_cycle()
    with pytest.raises(Refused, match="1234"):
        machine.rig.fault(1, 0x1234)
