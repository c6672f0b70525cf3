"""The iD256 against the examples and oddities of its manual."""

import functools

import pytest
from harness import Control, Mode, State
from stepper_machine import StepperMachine, near

CLOSED_LOOP = {0x20D9: 1}
COUNT_REV = 1 / 4000


@pytest.fixture
def start(start_stepper):
    return functools.partial(start_stepper, "id256")


def switch_on(machine, mode):
    """The steps with which each of the manual's examples begins."""
    machine.outputs.mode = mode
    machine.outputs.target_position = machine.inputs.position
    assert [machine.answer(word) for word in (0, 6, 7)] == [0x250, 0x231, 0x233]


def settled(machine, controlword, seconds=0.15):
    machine.send(controlword)
    machine.wait(seconds)
    return machine.inputs.statusword


def faulted(machine):
    machine.plant(supply_v=62)
    machine.fault_code()
    return machine.inputs.statusword


def test_the_csp_example(start):
    machine = start()
    switch_on(machine, Mode.CSP)
    assert (machine.answer(0xF), settled(machine, 0x1F)) == (0x1237, 0x1237)
    shaft = machine.shaft_rev
    assert machine.stream(0.25, 0.2) == {0x1237}
    machine.send(0x11F)  # there is no halt
    assert machine.stream(0.25, 0.2) == {0x1237}
    assert (settled(machine, 0x1F), machine.shaft_rev - shaft) == (0x1237, near(0.5))
    assert faulted(machine) == 0x238


@pytest.mark.parametrize("objects", [{}, CLOSED_LOOP])
def test_the_pp_example(start, objects):
    machine = start(objects)
    switch_on(machine, Mode.PP)
    assert (machine.answer(0xF), settled(machine, 0xF)) == (0x8237, 0x8237)
    machine.outputs.target_position = 6000
    assert machine.answer(0x1F) == 0x1237
    assert (settled(machine, 0x2F, 0.4), machine.shaft_rev) == (0x1637, near(0.6, 0.002))
    machine.outputs.target_position = 20_000
    assert settled(machine, 0x3F) == 0x1237
    assert (settled(machine, 0x10F), machine.mean_speed_rps(0.05)) == (0x1737, near(0, 0.02))
    assert faulted(machine) == 0x1238


def test_the_pv_example(start):
    machine = start()
    switch_on(machine, Mode.PV)
    assert settled(machine, 0xF) == 0x1637
    for target in (100, -200):
        machine.outputs.target_velocity = target
        assert (settled(machine, 0xF, 0.25), machine.mean_speed_rps()) == (0x0637, near(target / 100, 0.02))
    assert settled(machine, 0x10F) == 0x1737
    assert faulted(machine) == 0x1638


def test_the_homing_example(start):
    machine = start()
    switch_on(machine, Mode.HOMING)
    assert [settled(machine, word) for word in (0xF, 0x1F, 0x10F)] == [0x8337, 0x237, 0x737]
    assert faulted(machine) == 0x238


FAST, SLOW = 2, 0.5
# The shaft's start, the legs that the manual describes, and the index that they end on. The limits are at -0.9 and
# 1.9, and home is from 0.3 to 0.7. For methods 3 to 6 the home switch runs to the end of the travel.
HOMING = [
    (1, -0.5, [-FAST, SLOW], 0),
    (2, 1.5, [FAST, -SLOW], 1),
    (3, -0.1, [FAST, -SLOW], 0),
    (4, 0.1, [SLOW], 1),
    (4, 0.65, [-FAST, SLOW], 1),
    (5, 1.1, [-FAST, SLOW], 1),
    (6, 0.9, [-SLOW], 0),
    (6, 0.35, [FAST, -SLOW], 0),
    (7, -0.1, [FAST, -SLOW], 0),
    (7, 1.5, [FAST, -SLOW], 0),
    (8, 0.1, [SLOW], 1),
    (8, 1.8, [SLOW, -FAST, SLOW], 1),
    (9, 0.1, [FAST, -SLOW], 0),
    (10, 0.1, [SLOW], 1),
    (10, 1.8, [SLOW, -FAST, SLOW], 1),
    (11, 1.1, [-FAST, SLOW], 1),
    (12, 0.9, [-SLOW], 0),
    (13, 0.9, [-FAST, SLOW], 1),
    (13, -0.5, [-FAST, SLOW], 1),
    (14, -0.8, [-SLOW, FAST, -SLOW], 0),
    (33, 0.2, [-SLOW], 0),
    (34, 0.8, [SLOW], 1),
]


def start_with_switches(start, method, position_rev):
    home = {3: (0.3, 5), 4: (0.3, 5), 5: (-5, 0.7), 6: (-5, 0.7)}.get(method % 16, (0.3, 0.7))
    switches = {"limit_negative_rev": -0.9, "limit_positive_rev": 1.9, "home_from_rev": home[0], "home_to_rev": home[1]}
    return start(position_rev=position_rev, **switches)


@pytest.mark.parametrize(("method", "position_rev", "legs", "index"), HOMING)
def test_homing_takes_the_manuals_path_to_the_index(start, method, position_rev, legs, index):
    machine = start_with_switches(start, method, position_rev)
    machine.start_homing(method)
    assert machine.legs() == legs
    machine.wait(0.05)
    assert (machine.inputs.statusword, machine.zero_rev, machine.shaft_rev) == (0x1637, near(index), near(index))


EDGES = dict(zip(range(17, 31), [-0.9, 1.9, 0.3, 0.3, 0.7, 0.7, 0.3, 0.3, 0.7, 0.7, 0.7, 0.7, 0.3, 0.3], strict=True))


@pytest.mark.parametrize("method", EDGES)
def test_homing_without_the_index_ends_on_the_switchs_edge(start, method):
    machine = start_with_switches(start, method, {17: -0.8, 18: 1.8}.get(method, 0.5))
    assert machine.home(method) == (0, 1, 1)
    assert machine.zero_rev == near(EDGES[method], 0.002)


def test_a_home_on_the_limit_switch_is_no_abnormal_stop(start):
    machine = start(limit_negative_rev=0)
    assert machine.home(17) == (0, 1, 1)
    machine.plant(limit_negative_rev=0.001)
    machine.wait(0.02)
    assert machine.inputs.statusword == 0x1E37


@pytest.mark.hints("value-ignored")
def test_homing_fails_on_the_wrong_limit_and_with_a_method_that_it_lacks(start):
    machine = start(limit_positive_rev=0.6)
    assert machine.home(3) == (1, 0, 1)
    assert (machine.inputs.statusword, machine.shaft_rev) == (0x2F37, near(0.61, 0.01))
    machine.plant(limit_positive_rev=None)
    assert machine.home(31) == (1, 0, 1)


def test_the_position_survives_power_off_and_counts_turns_made_meanwhile(start):
    machine = start()
    assert machine.inputs.position == pytest.approx(3700, abs=3)
    machine.write(0x607C, 1000)
    assert machine.home(35) == (0, 1, 1)
    machine.wait(0.1)
    zero_rev = machine.zero_rev
    assert zero_rev == near(0.27, 0.008)
    machine.rig.power(1, "off")
    machine.plant(position_rev=-12.6)
    machine.rig.plant("1.2", position_rev=7.25)
    machine.power_cycle()
    assert (machine.shaft_rev, machine.zero_rev) == (near(-12.6, 0.003), near(zero_rev, 2 * COUNT_REV))
    assert machine.read(0x6864) == pytest.approx(72_500, abs=30)


def test_a_state_folder_keeps_the_position_between_runs(start_rig, start_master, tmp_path):
    options = ["--state", tmp_path]
    for first in (True, False):
        machine = StepperMachine(start_rig("id256", options=options), start_master)
        if first:
            machine.home(35)
            machine.enable(Mode.PP)
            machine.move(0.5)
        assert machine.inputs.position == pytest.approx(5000, abs=30)
        machine.master.close()
        assert machine.rig.stop() == 0


def test_the_axes_are_independent(start):
    machine = start({0x22F2: 2000, 0x22D9: 1})
    machine.spin(2)
    machine.configure({0x6881: 200, 0x687A: 2000})
    for word in (6, 7, 0xF, 0x1F):
        machine.write(0x6840, word)
    machine.wait(0.5)
    assert (machine.read(0x6841), machine.rig.plant("1.2")["position_rev"]) == (0x1637, near(1, 0.002))
    machine.rig.plant("1.2", jammed=True)
    machine.configure({0x6840: 0xF, 0x687A: 0})
    machine.write(0x6840, 0x1F)
    machine.wait(0.3)
    assert [machine.read(index) for index in (0x683F, 0x226C, 0x603F, 0x206C)] == [0x8611, 25, 0, 0]
    assert (machine.leds["RED2"], machine.leds["RED1"], machine.mean_speed_rps()) == (5, "off", near(2, 0.02))


@pytest.mark.parametrize(
    ("cause", "code", "number", "flashes"),
    [
        ({"phase_short": True}, 0x2211, 10, 1),
        ({"phase_open": True}, 0x7120, 11, 2),
        ({"supply_v": 61}, 0x3210, 14, 3),
        ({"supply_v": 17}, 0x3220, 13, 4),
        ({"jammed": True}, 0x8611, 25, 5),
        ({"jammed": True}, 0xFF19, 26, 5),
    ],
)
def test_each_alarm_has_its_code_number_and_flashes(start, cause, code, number, flashes):
    machine = start(CLOSED_LOOP | {0x2102: 30_000 if number == 26 else 1000})
    machine.enable(Mode.PP, speed_rps=1)
    machine.start_move(10)
    machine.wait(0.1)
    machine.plant(**cause)
    assert (machine.fault_code(), machine.read(0x206C), machine.leds["RED1"]) == (code, number, flashes)


def test_the_green_led_and_the_run_state(start):
    machine = start()
    assert (machine.read(0x206D), machine.leds["GREEN1"], machine.read(0x2065)) == (1, 1, pytest.approx(360, abs=2))
    machine.enable(Mode.PV)
    assert (machine.read(0x206D), machine.leds["GREEN1"]) == (2, 2)
    machine.spin(1)
    assert (machine.read(0x206D), machine.leds["GREEN1"], machine.leds["GREEN2"]) == (3, "on", 1)
    assert "GREEN1 on, GREEN2 1 flash" in machine.rig.cli("status").stdout


def test_the_probe_captures_once_or_continuously(start):
    machine = start(probe1_from_rev=0.5, probe1_to_rev=0.6)

    def captured():
        return [machine.read(0x60B9), *(machine.read(index) / 10_000 for index in (0x60BA, 0x60BB))]

    machine.enable(Mode.PP)
    machine.write(0x60B8, 0x31)
    machine.move(0.18)
    assert captured() == [0x43, near(0.5), 0]
    machine.move(0.2)
    assert (captured(), machine.inputs.digital_inputs) == ([7, near(0.5), near(0.6)], 1 << 26)
    machine.move(-0.4)
    assert captured() == [7, near(0.5), near(0.6)]
    machine.write(0x60B8, 0)
    machine.write(0x60B8, 0x33)
    machine.move(0.4)
    machine.move(-0.4)
    assert captured() == [7, near(0.6), near(0.5)]


@pytest.mark.parametrize(("bits", "ends"), [(0, (0.87, -0.13)), (1, (0.6, -0.4)), (2, (0.87, 0.1)), (3, (0.6, 0.1))])
@pytest.mark.hints("limit-active")
def test_each_software_limit_has_its_own_switch(start, bits, ends):
    machine = start()
    machine.configure({0x213D: 6000, 0x213F: 1000, 0x2144: bits})
    machine.enable(Mode.PP, speed_rps=4)
    for turns, end in zip((0.5, -1), ends, strict=True):
        machine.move(turns)
        assert (machine.shaft_rev, machine.inputs.statusword) == (near(end, 0.008), 0x1637)


@pytest.mark.parametrize("bits", [1, 2, 3])
@pytest.mark.parametrize("position_rev", [-20_000, 20_000])
def test_the_default_software_limits_are_out_of_the_way_far_from_zero(start, bits, position_rev):
    machine = start(position_rev=position_rev)
    machine.write(0x2144, bits)
    shaft = machine.enable(Mode.PP)
    machine.move(0.1)
    assert machine.shaft_rev - shaft == near(0.1, 0.002)


@pytest.mark.hints("limit-active")
def test_a_limit_switch_stops_the_axis_and_shows_in_bits_8_and_11(start):
    machine = start(limit_positive_rev=0.8)
    machine.spin(2)
    machine.wait(0.3)
    assert (machine.inputs.statusword, machine.inputs.digital_inputs) == (0x1B37, 1 << 17 | 2)
    assert machine.shaft_rev == near(0.81, 0.01)


@pytest.mark.parametrize(("direction", "wired_backwards", "turns"), [(1, False, -0.5), (2, True, 0.5), (3, True, -0.5)])
def test_the_direction_bits(start, direction, wired_backwards, turns):
    machine = start(CLOSED_LOOP | {0x20C9: direction}, encoder_reversed=wired_backwards)
    shaft = machine.enable(Mode.PP)
    machine.move(0.5)
    assert machine.shaft_rev - shaft == near(turns, 0.002)


def test_the_start_velocity_skips_the_slow_part_of_the_ramp(start):
    for start_velocity, speed_rps in ((0, 0.1), (100, 1.1)):
        machine = start({0x6082: start_velocity})
        machine.enable(Mode.PP, ramp_rps2=1)
        machine.start_move(5)
        assert machine.mean_speed_rps() == near(speed_rps, 0.04)


def test_a_smaller_filter_coefficient_delays_more(start):
    for coefficient, delay_s in ((0, 0), (1, 0.05)):
        machine = start({0x20E0: coefficient})
        shaft = machine.enable(Mode.CSP)
        machine.stream(0.3, 0.3)
        assert machine.shaft_rev - shaft == near(0.3 - delay_s, 0.004)


def test_the_idle_current_follows_its_delay(start):
    machine = start({0x20F1: 2000, 0x20D5: 25, 0x20F5: 400})
    machine.enable(Mode.PP)
    assert machine.peak_a == pytest.approx(2, rel=0.05)
    machine.wait(0.4)
    assert machine.peak_a == pytest.approx(0.5, rel=0.08)


@pytest.mark.parametrize("resolution", [4000, 8000])
def test_the_deviation_threshold_counts_encoder_counts(start, resolution):
    machine = start(CLOSED_LOOP | {0x20F6: resolution, 0x2102: resolution // 10})
    machine.enable(Mode.CSP)
    machine.plant(jammed=True)
    assert machine.stream(0.095, 0.05) == {0x1237}
    assert 0x0238 in machine.stream(0.02, 0.02)


def test_the_terminals(start):
    machine = start({0x2190: 4, 0x21A5: 102}, brake=True)
    assert machine.plant()["brake_engaged"]
    machine.enable(Mode.PP)
    machine.move(0.1)
    assert [machine.plant()[key] for key in ("brake_engaged", "output1", "output2")] == [False, False, True]
    machine.configure({"60FE:01": 1 << 16, "60FE:02": 3 << 16})
    machine.wait(0.01)
    assert [machine.plant()[key] for key in ("output1", "output2")] == [True, False]
    machine.configure({"60FE:02": 0, 0x21AE: 2, 0x21AD: 1})
    assert (machine.fault_code(), machine.inputs.digital_inputs) == (0xFF23, 0)
    machine.wait(0.1)
    assert [machine.plant()[key] for key in ("brake_engaged", "output1", "output2")] == [True, True, True]


def test_a_quick_stop_shows_bit_8(start):
    machine = start({0x6085: 20})
    machine.spin(2)
    assert machine.answer(Control.QUICK_STOP) == 0x0317
    assert machine.wait_for(lambda: machine.state == State.SWITCH_ON_DISABLED) == near(0.12, 0.04)


@pytest.mark.hints("value-ignored")
def test_a_parameter_of_zero_shows_bit_14(start_rig, start_master):
    master = start_master(start_rig("id256"))
    drive = master.drives[0]
    drive.remap(["controlword", "target_position", 0x6081, 0x6840, 0x6881], ["statusword", "position", 0x6841])
    master.to_op()
    for word in (6, 7, 0xF):
        drive.outputs.controlword = drive.outputs[0x6840] = word
        master.cycle(3)
    master.run(0.2)
    for velocities in (0, 100), (0, 0), (100, 0), (100, 100):
        drive.outputs[0x6081], drive.outputs[0x6881] = velocities
        master.cycle(3)
        assert [drive.inputs[0x6041], drive.inputs[0x6841]] == [0x8237 if each else 0xC237 for each in velocities]


@pytest.mark.hints("enable-blocked")
def test_a_lost_bus_faults_both_axes_and_init_clears_bit_9(start_rig, start_master):
    rig = start_rig("id256")
    rig.set(1, "controlword", Control.SHUTDOWN)
    assert rig.get(1, "statusword") == 0x0050
    master = start_master(rig)
    master.to_op()
    for word in (0, 6, 7, 0xF):
        master.drives[0].outputs.controlword = master.drives[0].outputs[0x6840] = word
        master.cycle(3)
    rig.step(0.3)
    assert [rig.get(1, index) for index in (0x603F, 0x683F)] == [0xFF32, 0xFF32]


@pytest.mark.parametrize(("counts", "statusword"), [(5, 0x1237), (50, 0x1637)])
def test_the_in_position_range(start, counts, statusword):
    machine = start(CLOSED_LOOP | {0x20F7: counts})
    machine.enable(Mode.PP)
    machine.plant(jammed=True)
    machine.start_move(20 * COUNT_REV)
    machine.wait(0.1)
    assert machine.inputs.statusword == statusword


def test_the_position_offset_adds_to_the_cyclic_target(start):
    machine = start()
    shaft = machine.enable(Mode.CSP)
    machine.write(0x60B0, 40)
    machine.wait(0.1)
    assert machine.shaft_rev - shaft == near(0.004)
