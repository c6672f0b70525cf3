"""The table of 32 tasks, judged by where the plant's shaft goes."""

import pytest
from harness import Control, Mode, State, Status
from machine import SAVE, UNITS_PER_REV

COMMAND, CHOSEN, STATE, CURRENT, RUNS_LEFT = (f"5F43:0{sub}" for sub in range(1, 6))
START, FINISH, STOP, PAUSE, RESUME = range(1, 6)
IDLE, MOVING, DELAYING, PAUSED = range(4)
CONTINUE, CONDITION_0, CONDITION_1, BOTH = 1 << 8, 1 << 9, 1 << 10, 1 << 11
FROM_TARGET, FROM_ACTUAL, AFTER, AT_ONCE = 1 << 12, 2 << 12, 1 << 14, 2 << 14
TABLE_MODE = {"cd300e": "3100:0B", "servo": "5F48:03"}
TIMED = {"cd300e": "3100:0C", "servo": "5F48:04"}
AUTO_RUN = {"cd300e": "4010:2B", "servo": "5F48:06"}
# The CD300E's numbers are from its manual.
FUNCTIONS = {
    "bit 0": (3, 14),
    "bit 4": (7, 18),
    "condition 0": (21, 19),
    "condition 1": (22, 20),
    "start": (25, 21),
    "finish": (26, 22),
    "pause": (27, 23),
    "limit": (13, 2),
}


def task(model, number, rev=0, rpm=600, control=0, delay_ms=0, loops=0, ramps=0):
    words = [
        round(rev * (2**23 if model == "cd300e" else UNITS_PER_REV)),
        rpm & 0xFFFF | ramps << 16,
        delay_ms,
        control | loops << 16,
    ]
    return {f"{0x5F50 + n:X}:{number + 1:02X}": word for n, word in enumerate(words)}


@pytest.fixture
def start(start_machine, model):
    """Takes tasks, and the functions of the first inputs. The shaft starts at 0, enabled."""

    def start(*tasks, inputs=(), objects=None, mode=Mode.PP, **plant):
        objects = dict(objects or {})
        for arguments in tasks:
            objects |= task(model, **arguments)
        functions, filters = ("2402", "2401") if model == "cd300e" else ("2010", "2012")
        for pin, name in enumerate(inputs, 1):
            objects |= {f"{functions}:0{pin}": FUNCTIONS[name][model == "servo"], f"{filters}:0{pin}": 1}
        machine = start_machine(model, objects, position_rev=0, **plant)
        machine.pins = {name: f"input{pin}" for pin, name in enumerate(inputs, 1)}
        if mode is not None:
            machine.enable(mode)
        return machine

    return start


def switch(machine, name, on):
    machine.plant(**{machine.pins[name]: "on" if on else "off"})
    machine.wait(0.005)


def pulse(machine, name="start"):
    switch(machine, name, True)
    switch(machine, name, False)


def begin(machine, number):
    machine.configure({CHOSEN: number, COMMAND: START})


def rest_rev(machine):
    machine.wait_for(lambda: machine.read(STATE) == IDLE, step_s=0.05)
    return pytest.approx(machine.shaft_rev, abs=0.002)


def test_a_chain_visits_its_targets_with_their_delays_and_hands_the_axis_back(start):
    machine = start(
        {"number": 0, "rev": 1, "control": CONTINUE | 31, "delay_ms": 300},
        {"number": 31, "rev": 0.5, "control": CONTINUE | FROM_TARGET | 7, "delay_ms": 100},
        {"number": 7, "rev": -2, "control": FROM_ACTUAL},
    )
    begin(machine, 0)
    for number, rev, delay_s in ((0, 1, 0.3), (31, 1.5, 0.1)):
        machine.wait_for(lambda: machine.read(STATE) == DELAYING, step_s=0.005)
        assert (machine.read(CURRENT), machine.shaft_rev) == (number, pytest.approx(rev, abs=0.001))
        assert machine.wait_for(lambda: machine.read(STATE) == MOVING, step_s=0.005) == pytest.approx(
            delay_s, abs=0.015
        )
        assert not machine.shows(Status.TARGET_REACHED)
    assert rest_rev(machine) == -0.5
    assert machine.shows(Status.TARGET_REACHED)
    machine.move(2)
    assert machine.shaft_rev == pytest.approx(2, abs=0.002)


def test_a_task_keeps_its_speed_and_its_two_ramps(start):
    ramps = {"5F54:03": 20 | 999 << 16, "5F54:08": 999 | 10 << 16}
    machine = start({"number": 0, "rev": 10, "rpm": 300, "ramps": 2 | 7 << 4}, objects=ramps)
    begin(machine, 0)
    rising_s = machine.wait_for(lambda: machine.read("606B") >= 49_999, step_s=0.005)
    machine.wait(0.3)
    assert machine.speed_rps == pytest.approx(5, rel=0.01)
    machine.wait_for(lambda: machine.read("606B") < 49_900, step_s=0.005)
    falling_s = machine.wait_for(lambda: machine.read("606B") == 0, step_s=0.005)
    assert (rising_s, falling_s) == pytest.approx((5 / 20, 5 / 10), abs=0.015)


@pytest.mark.parametrize(("first_loops", "second_loops", "end_rev"), [(3, 0, 0.32), (0, 3, 0.33)])
def test_loops_end_the_table_once_a_task_has_had_its_runs(start, first_loops, second_loops, end_rev):
    machine = start(
        {"number": 0, "rev": 0.1, "control": CONTINUE | FROM_TARGET | 1, "loops": first_loops},
        {"number": 1, "rev": 0.01, "control": CONTINUE | FROM_TARGET, "loops": second_loops},
    )
    for run in (1, 2):
        begin(machine, 0)
        assert machine.read(RUNS_LEFT) == max(first_loops - 1, 0)
        assert rest_rev(machine) == run * end_rev


def test_conditions_decide_whether_the_chain_goes_on(start, model):
    machine = start({"number": 1, "rev": 0.1, "control": FROM_TARGET}, inputs=["condition 0", "condition 1"])
    rules = {
        CONDITION_0: lambda a, _: a,
        CONDITION_1 | BOTH: lambda _, b: b,
        CONDITION_0 | CONDITION_1: lambda a, b: a or b,
        CONDITION_0 | CONDITION_1 | BOTH: lambda a, b: a and b,
    }
    expected_rev = 0
    for bits, rule in rules.items():
        machine.configure(task(model, 0, rpm=0, control=CONTINUE | bits | 1))
        for levels in ((0, 0), (1, 0), (0, 1), (1, 1)):
            switch(machine, "condition 0", levels[0])
            switch(machine, "condition 1", levels[1])
            begin(machine, 0)
            expected_rev += 0.1 * rule(*levels)
            assert rest_rev(machine) == expected_rev, (bits, levels)


@pytest.mark.parametrize(("rule", "farthest_rev", "end_rev"), [(0, 4, 4), (AFTER, 4, -1), (AT_ONCE, 2, -1)])
def test_a_start_while_busy_is_ignored_waits_or_takes_over(start, rule, farthest_rev, end_rev):
    machine = start(
        {"number": 0, "rev": 4}, {"number": 17, "rev": -1, "control": rule}, inputs=["bit 0", "bit 4", "start"]
    )
    pulse(machine)
    switch(machine, "bit 0", True)
    switch(machine, "bit 4", True)
    machine.wait(0.17)
    pulse(machine)
    path = []
    machine.wait_for(lambda: path.append(machine.shaft_rev) or machine.read(STATE) == IDLE)
    assert (max(path), path[-1]) == (pytest.approx(farthest_rev, abs=0.15), pytest.approx(end_rev, abs=0.002))


def test_the_start_input_needs_an_input_for_the_number_and_the_right_mode(start, model):
    machine = start({"number": 0, "rev": 1}, inputs=["start"])
    pulse(machine)
    machine.enable(Mode.PV)
    begin(machine, 0)
    machine.wait(0.2)
    assert rest_rev(machine) == 0


@pytest.mark.parametrize("by_input", [True, False])
def test_pause_and_finish_wait_for_the_task_to_end(start, by_input):
    machine = start({"number": 0, "rev": 1, "control": CONTINUE | FROM_TARGET}, inputs=["pause", "finish"])
    begin(machine, 0)
    switch(machine, "pause", True) if by_input else machine.write(COMMAND, PAUSE)
    machine.wait(1)
    assert (machine.read(STATE), machine.shaft_rev) == (PAUSED, pytest.approx(1, abs=0.001))
    switch(machine, "pause", False) if by_input else machine.write(COMMAND, RESUME)
    machine.wait(0.02)
    pulse(machine, "finish") if by_input else machine.write(COMMAND, FINISH)
    assert rest_rev(machine) == 2


def test_halt_holds_a_task_back_and_stop_or_disabling_ends_it(start):
    machine = start({"number": 0, "rev": 20})
    begin(machine, 0)
    machine.wait(0.2)
    machine.send(Control.ENABLE | Control.HALT)
    machine.wait(0.3)
    assert (machine.read(STATE), machine.speed_rps) == (MOVING, pytest.approx(0, abs=0.01))
    machine.send(Control.ENABLE)
    machine.wait(0.3)
    assert machine.speed_rps == pytest.approx(10, rel=0.02)
    machine.write(COMMAND, STOP)
    assert rest_rev(machine).expected == pytest.approx(5.1, abs=0.2)
    begin(machine, 0)
    machine.wait(0.02)
    machine.disable()
    machine.enable(Mode.PP)
    machine.wait(0.2)
    assert (machine.read(STATE), machine.speed_rps) == (IDLE, pytest.approx(0, abs=0.01))


@pytest.mark.parametrize("soft", [True, False])
def test_a_limit_ends_the_table(start, model, soft):
    limits = {"607D:01": -UNITS_PER_REV, "607D:02": UNITS_PER_REV} | ({"4010:4A": 1} if model == "cd300e" else {})
    tasks = {"number": 0, "rev": 5, "rpm": 120, "control": CONTINUE | 1}, {"number": 1, "rev": 0}
    machine = start(*tasks, objects=limits) if soft else start(*tasks, limit_positive_rev=1)
    begin(machine, 0)
    assert rest_rev(machine).expected == pytest.approx(1, abs=0.002 if soft else 0.06)
    begin(machine, 1)
    assert rest_rev(machine) == 0


def test_the_io_position_mode_goes_to_the_task_that_the_inputs_have_held(start, model):
    machine = start(
        {"number": 0, "rev": 0},
        {"number": 1, "rev": 1, "control": CONTINUE | FROM_TARGET | 16},
        {"number": 16, "rev": 50, "delay_ms": 300},
        inputs=["bit 0", "bit 4"],
        objects={TABLE_MODE[model]: 1, TIMED[model]: 1},
    )
    switch(machine, "bit 4", True)
    machine.wait(0.08)
    switch(machine, "bit 4", False)
    switch(machine, "bit 0", True)
    machine.wait(0.08)
    assert machine.shaft_rev == pytest.approx(0, abs=0.001)
    machine.wait(0.05)
    assert rest_rev(machine) == 1
    switch(machine, "bit 0", False)
    switch(machine, "bit 4", True)
    machine.wait(0.15)
    assert rest_rev(machine).expected == pytest.approx(1 + 0.3 * 10, abs=0.03)


def test_the_io_speed_mode_runs_for_the_delay_or_until_the_next_task(start, model):
    machine = start(
        {"number": 0, "rpm": -300},
        {"number": 1, "rpm": 600, "delay_ms": 500},
        inputs=["bit 0", "start"],
        objects={TABLE_MODE[model]: 2},
        mode=Mode.PV,
    )
    pulse(machine)
    machine.wait(0.7)
    assert machine.speed_rps == pytest.approx(-5, rel=0.01)
    switch(machine, "bit 0", True)
    pulse(machine)
    machine.wait(0.45)
    assert machine.speed_rps == pytest.approx(10, rel=0.01)
    machine.wait(0.3)
    assert (machine.read(STATE), machine.speed_rps) == (IDLE, pytest.approx(0, abs=0.05))


@pytest.mark.parametrize(("rule", "ends_rev"), [(0, [0, 0, 0]), (1, [1, 1, 1]), (2, [1, 2, 2]), (3, [1, 1, 2])])
def test_the_table_runs_by_itself_at_power_up_after_a_fault_or_after_homing(start, model, rule, ends_rev):
    homing = {"6098": 35, "2402:06" if model == "cd300e" else "2010:06": 16 if model == "cd300e" else 10}
    machine = start({"number": 0, "rev": 1, "control": FROM_TARGET}, objects={AUTO_RUN[model]: rule} | homing)

    def fault():
        machine.rig.fault(1, 0x8611)
        machine.wait_for(lambda: machine.state == State.FAULT)
        machine.reset_fault()
        machine.enable(Mode.PP)

    for event, end_rev in zip((lambda: None, fault, lambda: machine.plant(input6="on")), ends_rev, strict=True):
        event()
        machine.wait(0.1)
        assert rest_rev(machine) == end_rev


def test_a_saved_table_comes_back_and_outputs_show_the_task(start, model):
    machine = start(mode=None)
    outputs = {
        f"2408:0{n + 1}" if model == "cd300e" else f"2020:0{n + 1}": machine.pick(cd300e=15, servo=9) + n
        for n in range(3)
    }
    for number in range(32):
        machine.configure(task(model, number, number / 10, delay_ms=1, loops=1))
    machine.configure(outputs | {"1010:01": machine.pick(cd300e=1, servo=SAVE)})
    machine.wait(0.1)
    machine.power_cycle()
    machine.enable(Mode.PP)
    begin(machine, 30)
    assert rest_rev(machine) == 3
    assert [machine.plant()[f"output{pin}"] for pin in (1, 2, 3)] == [False, True, True]
