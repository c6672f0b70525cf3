"""The digital inputs and outputs: their functions, polarity, trigger and filter, 60FDh and 60FEh."""

import pysoem
import pytest
from harness import Control, Mode, State, Status

# The CD300E's numbers are from its manual. None marks what the servo lacks.
INPUT_FUNCTIONS = {
    "enable": (1, 6),
    "fault reset": (2, 7),
    "mode 0": (8, None),
    "mode 1": (9, None),
    "gain 0": (10, None),
    "gain 1": (11, None),
    "clear integrator": (12, None),
    "positive limit": (13, 2),
    "negative limit": (14, 1),
    "home": (15, 3),
    "invert": (17, None),
    "quick stop": (18, 8),
    "halt": (23, 9),
    "clear position": (24, 11),
}
OUTPUT_FUNCTIONS = {
    "none": (0, 0),
    "ready": (1, 1),
    "fault": (2, 2),
    "target reached": (3, 4),
    "speed limited": (4, None),
    "current limited": (5, None),
    "standstill": (6, 5),
    "brake": (7, 8),
    "chopper": (8, None),
    "index": (9, None),
    "torque mode speed limited": (10, None),
    "enabled": (11, 3),
    "at limit": (12, 7),
    "homed": (13, 6),
    "homing": (14, None),
    "current reached": (18, None),
}
CD300E_TRIGGER = 0x2400
LOW, HIGH, RISING, FALLING = range(4)
FIRST_PIN_BIT = 16


def number(table, model, name):
    return table[name][model == "servo"]


def wire(model, name, pin=6, filter_ms=1):
    function, delay = (0x2402, 0x2401) if model == "cd300e" else (0x2010, 0x2012)
    return {(function, pin): number(INPUT_FUNCTIONS, model, name), (delay, pin): filter_ms}


def switch(machine, on, pin=6, wait_s=0.01):
    machine.plant(**{f"input{pin}": "on" if on else "off"})
    machine.wait(wait_s)


def assign_output(machine, name):
    machine.write((machine.pick(cd300e=0x2408, servo=0x2020), 1), number(OUTPUT_FUNCTIONS, machine.model, name))


def outputs_on(machine, *names):
    """Tries each function on output 1, and returns those that conduct."""
    on = set()
    for name in names:
        assign_output(machine, name)
        machine.master.cycle(2)
        if machine.plant()["output1"]:
            on.add(name)
    return on


def test_60fd_shows_the_switches_by_default(start_machine, model):
    machine = start_machine(model, limit_negative_rev=-2, home_from_rev=1, home_to_rev=1.5, limit_positive_rev=2)
    for position_rev, bits in ((0, 0b000), (-2.1, 0b001), (2.1, 0b010), (1.2, 0b100)):
        machine.plant(position_rev=position_rev)
        machine.wait(0.01)
        assert machine.inputs.digital_inputs & 0xFFFF == bits


def test_each_pin_has_its_bit_in_60fd_and_takes_any_function(start_machine, model):
    machine = start_machine(model)
    for pin in range(1, machine.pick(cd300e=6, servo=8) + 1):
        for bit, name in enumerate(["negative limit", "positive limit", "home"]):
            machine.configure(wire(model, name, pin))
            switch(machine, True, pin)
            assert machine.inputs.digital_inputs == 1 << bit | 1 << FIRST_PIN_BIT + pin - 1
            switch(machine, False, pin)
            assert machine.inputs.digital_inputs == 0


def test_polarity_inverts_an_input(start_machine, model):
    machine = start_machine(model, wire(model, "home"))
    machine.write(*machine.pick(cd300e=("2403:06", 0), servo=("2011:06", 1)))
    for on in (False, True, False):
        switch(machine, on)
        assert machine.inputs.digital_inputs & 0b100 == (0 if on else 0b100)


def test_the_filter_delays_both_edges_and_swallows_shorter_pulses(start_machine, model):
    machine = start_machine(model, wire(model, "home", filter_ms=30))
    for on in (True, False):
        for _ in range(3):
            for level, cycles in ((on, 25), (not on, 2)):
                machine.plant(input6="on" if level else "off")
                for _ in range(cycles):
                    machine.master.cycle()
                    assert bool(machine.inputs.digital_inputs & 0b100) != on
        machine.plant(input6="on" if on else "off")
        delay_s = machine.master.run_until(lambda on=on: bool(machine.inputs.digital_inputs & 0b100) == on)
        assert delay_s == pytest.approx(0.031, abs=0.0015)


@pytest.mark.parametrize("polarity", [1, 0])
@pytest.mark.parametrize(("trigger", "acts_on_rise"), [(LOW, False), (HIGH, True), (RISING, True), (FALLING, False)])
def test_trigger_and_polarity_choose_the_edge_that_acts(start_machine, trigger, acts_on_rise, polarity):
    settings = {(CD300E_TRIGGER, 6): trigger, "2403:06": polarity}
    machine = start_machine("cd300e", wire("cd300e", "fault reset") | settings)
    for on in (True, False):
        machine.rig.fault(1, 0x4310)
        machine.wait(0.02)
        assert machine.state == State.FAULT, "a standing level resets nothing"
        switch(machine, on)
        assert (machine.state != State.FAULT) == ((on == bool(polarity)) == acts_on_rise)


def test_the_enable_input_enables_and_disables(start_machine, model):
    machine = start_machine(model, wire(model, "enable"))
    machine.outputs.mode, machine.outputs.target_velocity = Mode.PV, 20_000
    switch(machine, True, wait_s=0.2)
    assert (machine.state, machine.speed_rps) == (State.OPERATION_ENABLED, pytest.approx(2, abs=0.05))
    switch(machine, False, wait_s=0.5)
    assert machine.state != State.OPERATION_ENABLED
    assert machine.plant()["current_a"] == pytest.approx(0, abs=0.01)


def test_the_enable_input_neither_overrides_a_fault_nor_restarts_after_it(start_machine, model):
    machine = start_machine(model, wire(model, "enable") | wire(model, "fault reset", pin=2), input6="on")
    assert machine.state == State.OPERATION_ENABLED
    machine.rig.fault(1, 0x4310)
    for on in (False, True):
        switch(machine, on)
        assert machine.state == State.FAULT
    switch(machine, True, pin=2)
    assert machine.state == State.SWITCH_ON_DISABLED
    for on in (False, True):
        switch(machine, on)
    assert machine.state == State.OPERATION_ENABLED


def test_the_cd300e_is_wired_to_enable_on_input_1_and_reset_on_input_2_after_100_ms(start_machine):
    machine = start_machine("cd300e")
    machine.rig.fault(1, 0x4310)
    for pin, before, after in (
        (2, State.FAULT, State.SWITCH_ON_DISABLED),
        (1, State.SWITCH_ON_DISABLED, State.OPERATION_ENABLED),
    ):
        switch(machine, True, pin, wait_s=0.09)
        assert machine.state == before
        machine.wait(0.015)
        assert machine.state == after


@pytest.mark.hints("enable-blocked")
def test_the_quick_stop_input_stops_and_keeps_the_axis_from_being_enabled(start_machine, model):
    machine = start_machine(model, wire(model, "quick stop") | {0x605A: 1})
    machine.spin(10)
    switch(machine, True, wait_s=0.05)
    assert (machine.state, machine.speed_rps) == (State.QUICK_STOP_ACTIVE, pytest.approx(5, abs=0.6))
    machine.wait(0.3)
    for controlword in (Control.SHUTDOWN, Control.SWITCH_ON, Control.ENABLE):
        machine.send(controlword)
        assert machine.state == State.SWITCH_ON_DISABLED
    switch(machine, False)
    assert machine.state == State.SWITCH_ON_DISABLED
    machine.spin(10)


def test_the_halt_input_pauses_a_move_which_then_goes_on(start_machine, model):
    machine = start_machine(model, wire(model, "halt"))
    machine.enable(Mode.PP)
    machine.start_move(5)
    machine.wait(0.1)
    switch(machine, True, wait_s=0.6)
    assert (machine.shaft_rev < 2, machine.speed_rps) == (True, pytest.approx(0, abs=0.02))
    switch(machine, False, wait_s=1)
    assert machine.shaft_rev == pytest.approx(5, abs=0.001)


def test_the_clear_input_zeroes_the_position_without_moving_the_axis(start_machine, model):
    machine = start_machine(model, wire(model, "clear position"))
    machine.enable(Mode.PP)
    switch(machine, True, wait_s=0.1)
    assert (machine.shaft_rev, machine.zero_rev) == pytest.approx((0.37, 0.37), abs=2e-4)
    machine.move(1)
    assert machine.shaft_rev == pytest.approx(1.37, abs=0.0012)


@pytest.mark.parametrize(
    ("function", "display", "values"), [("mode", "mode_display", [1, 3, 4, 6]), ("gain", "3100:05", [0, 1, 2, 3])]
)
def test_two_inputs_select_the_mode_or_the_gain_set(start_machine, function, display, values):
    machine = start_machine("cd300e", wire("cd300e", f"{function} 0", pin=1) | wire("cd300e", f"{function} 1", pin=2))
    for selection, value in enumerate(values):
        switch(machine, selection & 1, pin=1)
        switch(machine, selection & 2, pin=2)
        assert machine.read(display) == value


def test_the_selected_gain_set_is_the_one_that_acts(start_machine):
    machine = start_machine("cd300e", wire("cd300e", "gain 0") | {"4020:02": 764 // 2})
    machine.enable(Mode.PP)
    machine.start_move(100)
    lags = [switch(machine, on, wait_s=2) or machine.read("following_error") for on in (False, True)]
    assert lags[1] == pytest.approx(2 * lags[0], rel=0.02)


def test_clearing_the_integrator_leaves_a_load_to_the_proportional_gain(start_machine):
    machine = start_machine("cd300e", wire("cd300e", "clear integrator"))
    machine.spin(10)
    machine.plant(load_torque_nm=-0.49)
    droop_rps = 0.5 / (0.49 / 2**0.5) / 0.48
    for on, speed_rps in ((False, 10), (True, 10 - droop_rps), (False, 10)):
        switch(machine, on, wait_s=0.3)
        assert machine.speed_rps == pytest.approx(speed_rps, abs=0.1)


def test_the_invert_input_turns_command_and_feedback_round(start_machine):
    machine = start_machine("cd300e", wire("cd300e", "invert"), input6="on")
    machine.outputs.target_velocity = 20_000
    machine.enable(Mode.PV)
    machine.wait(0.3)
    assert (machine.speed_rps, machine.read("velocity") / 10_000) == pytest.approx((-2, 2), abs=0.05)
    machine.outputs.mode = Mode.PP
    machine.move(2)
    assert machine.shaft_rev == pytest.approx(-2, abs=0.0011)


@pytest.mark.hints("limit-active")
def test_outputs_follow_the_axis_through_its_life(start_machine, model):
    machine = start_machine(model, limit_positive_rev=8)
    names = [name for name in OUTPUT_FUNCTIONS if number(OUTPUT_FUNCTIONS, "servo", name) is not None]
    running = {"ready", "enabled", "brake"}
    assert outputs_on(machine, *names) == {"ready", "standstill"}
    machine.enable(Mode.PP)
    machine.start_move(3)
    machine.wait(0.1)
    assert outputs_on(machine, *names) == running
    machine.wait_for(lambda: machine.shows(Status.TARGET_REACHED))
    assert outputs_on(machine, *names) == running | {"target reached", "standstill"}
    machine.home(35)
    machine.spin(5)
    machine.wait(0.05)
    assert outputs_on(machine, *names) == running | {"target reached", "homed"}
    machine.wait(1.5)
    assert outputs_on(machine, *names) == running | {"standstill", "homed", "at limit"}
    machine.plant(temperature_c=95)
    machine.wait(0.1)
    assert outputs_on(machine, *names) == {"fault", "standstill", "homed", "at limit"}


@pytest.mark.hints("csp-jump")
def test_the_cd300e_signals_its_limits_and_its_homing(start_machine):
    names = ["speed limited", "current limited", "torque mode speed limited", "homing", "chopper"]
    machine = start_machine("cd300e", {0x6080: 300, "4010:6A": 200})
    machine.start_homing(34)
    machine.wait(0.1)
    assert outputs_on(machine, *names) == {"homing"}
    machine.wait(0.6)
    assert outputs_on(machine, *names) == set()

    machine.enable(Mode.CSP)
    machine.outputs.target_position = 30_000
    machine.wait(0.2)
    assert outputs_on(machine, *names) == {"speed limited"}
    machine.outputs.mode, machine.outputs.target_torque = Mode.PT, 300
    machine.wait(0.3)
    assert outputs_on(machine, *names) == {"torque mode speed limited"}
    machine.outputs.mode, machine.outputs.target_velocity = Mode.PV, 30_000
    machine.write("max_torque", 500)
    machine.plant(jammed=True)
    machine.wait(0.2)
    assert outputs_on(machine, *names) == {"current limited"}
    machine.disable()
    machine.plant(supply_v=395)
    assert outputs_on(machine, *names) == {"chopper"}


def test_the_index_output_pulses_once_a_turn(start_machine):
    machine = start_machine("cd300e")
    assign_output(machine, "index")
    machine.spin(10)
    first_turn = int(machine.shaft_rev)
    samples = [machine.master.cycle() or machine.plant() for _ in range(420)]
    pulses_rev = [plant["load_position_rev"] for plant in samples if plant["output1"]]
    assert pulses_rev[:4] == pytest.approx([first_turn + turn for turn in (1, 2, 3, 4)], abs=0.025)


def test_the_current_comparator_has_a_level_a_rule_and_a_time(start_machine):
    machine = start_machine("cd300e", {"4010:57": 20}, jammed=True)
    assign_output(machine, "current reached")
    machine.enable(Mode.PT)
    # Rated torque takes 3.7 A peak.
    for permille, by_magnitude, seconds, on in [
        (500, 0, 0.1, False),
        (600, 0, 0.04, False),
        (600, 0, 0.02, True),
        (-600, 0, 0.1, False),
        (-600, 1, 0.1, True),
    ]:
        machine.outputs.target_torque = permille
        machine.write("4010:58", by_magnitude)
        machine.wait(seconds)
        assert machine.plant()["output1"] == on, (permille, by_magnitude, seconds)


def pins(machine):
    machine.master.cycle(3)
    return [machine.plant()[f"output{pin}"] for pin in (1, 2, 3)]


def test_outputs_default_to_ready_fault_and_target_reached_and_polarity_inverts_them(start_machine, model):
    machine = start_machine(model)
    assert pins(machine) == [True, False, False]
    machine.enable(Mode.PP)
    machine.move(0.5)
    assert pins(machine) == [True, False, True]
    machine.rig.fault(1, 0x3210)
    assert pins(machine) == [False, True, False]
    for pin in (1, 2):
        machine.write(*machine.pick(cd300e=((0x2407, pin), 0), servo=((0x2021, pin), 1)))
    assert pins(machine) == [True, False, False]


def test_60fe_forces_only_the_outputs_in_its_mask(start_machine, model):
    machine = start_machine(model)
    machine.write("60FE:01", 0b110 << FIRST_PIN_BIT)
    for mask, expected in ((0b000, [1, 0, 0]), (0b100, [1, 0, 1]), (0b111, [0, 1, 1]), (0b000, [1, 0, 0])):
        machine.write("60FE:02", mask << FIRST_PIN_BIT)
        assert pins(machine) == expected


def test_the_cd300e_forces_outputs_only_in_op(start_machine):
    machine = start_machine("cd300e", {"60FE:01": 0b100 << FIRST_PIN_BIT, "60FE:02": 0b100 << FIRST_PIN_BIT})
    assert pins(machine) == [True, False, True]
    machine.master.request(pysoem.SAFEOP_STATE)
    assert pins(machine) == [True, False, False]
