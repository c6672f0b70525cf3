"""Homing, judged by where home lies on the machine."""

import math
import random

import pytest
from harness import Control, Mode, State, Status
from machine import UNITS_PER_REV, refusal

# Bits 13, 12 and 10.
RUNNING, INTERRUPTED, ATTAINED, COMPLETE, FAILED = (0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1), (1, 0, 1)
CD300E_HOMED = 1 << 15
TOLERANCE_REV = 0.001
WITHOUT_INDEX = 16

# From the figures of CiA 402, with which the CD300E's manual agrees: the edge that a method refers to, and the way in
# which it last crosses that edge and goes on to the index.
METHODS = {
    1: ("limit_negative_rev", +1),
    2: ("limit_positive_rev", -1),
    3: ("home_from_rev", -1),
    4: ("home_from_rev", +1),
    5: ("home_to_rev", +1),
    6: ("home_to_rev", -1),
    7: ("home_from_rev", -1),
    8: ("home_from_rev", +1),
    9: ("home_to_rev", -1),
    10: ("home_to_rev", +1),
    11: ("home_to_rev", +1),
    12: ("home_to_rev", -1),
    13: ("home_from_rev", +1),
    14: ("home_from_rev", -1),
}
SWITCHES = {"limit_negative_rev": -2.3, "home_from_rev": 1.4, "home_to_rev": 2.2, "limit_positive_rev": 3.6}


def clear_of_an_index(position_rev):
    """An edge on the index would leave the turn to chance, on a real machine too."""
    return position_rev if abs(position_rev - round(position_rev)) > 0.004 else position_rev + 0.01


def random_machine(chance, method, narrow):
    """The switches, and the places from which the method can start."""
    low = clear_of_an_index(chance.uniform(-50, 50))
    high = clear_of_an_index(low + (chance.uniform(0.04, 0.08) if narrow else chance.uniform(0.8, 1.4)))
    bottom = clear_of_an_index(low - chance.uniform(1.2, 1.8))
    top = clear_of_an_index(high + chance.uniform(1.2, 1.8))
    starts = {
        "on the negative limit": bottom - chance.uniform(0.01, 0.2),
        "below the switch": chance.uniform(bottom, low),
        "on the switch": chance.uniform(low, high),
        "above the switch": chance.uniform(high, top),
        "on the positive limit": top + chance.uniform(0.01, 0.2),
    }
    # Methods 3 to 6 take the switch to cover one end of the travel; with a narrow one they must start before it.
    if method in (3, 4) and narrow:
        del starts["above the switch"], starts["on the positive limit"]
    elif method in (5, 6) and narrow:
        del starts["below the switch"], starts["on the negative limit"]
    elif method in (3, 4):
        high = top + 5
    elif method in (5, 6):
        low = bottom - 5
    return {"limit_negative_rev": bottom, "home_from_rev": low, "home_to_rev": high, "limit_positive_rev": top}, starts


def cd300e_stopping_rev(speed_rps, acceleration_rps2):
    """The input's filter, the lag of the default position loop, and the ramp."""
    return speed_rps * (0.002 + (1 - 100 / 1024) / 48) + speed_rps**2 / (2 * acceleration_rps2)


@pytest.mark.parametrize("method", METHODS)
def test_switch_methods_find_home_from_everywhere_on_random_machines(start_machine, model, method):
    machine = start_machine(model)
    chance = random.Random(f"{model} {method}")
    edge_key, way = METHODS[method]
    for narrow in (False, True):
        switches, starts = random_machine(chance, method, narrow)
        fast, slow, ramp = chance.uniform(6, 10), chance.uniform(2, 3), chance.uniform(150, 300)
        machine.configure({"6099:01": fast * 1e4, "6099:02": slow * 1e4, 0x609A: ramp * 1e4})
        edge = switches[edge_key]
        for place, start in starts.items():
            for number in (method, method + WITHOUT_INDEX):
                case = f"method {number} from {start:.3f}, {place}, of {switches}"
                machine.disable()
                machine.plant(position_rev=start, **switches)
                machine.wait(0.02)
                assert machine.home(number) == COMPLETE, case
                machine.wait(0.05)
                assert abs(machine.inputs.position) <= 10, case
                home = machine.zero_rev
                if number == method:
                    index = math.ceil(edge) if way > 0 else math.floor(edge)
                    assert home == pytest.approx(index, abs=TOLERANCE_REV), case
                elif model == "servo":
                    assert home == pytest.approx(edge, abs=TOLERANCE_REV), case
                else:
                    assert 0 < way * (home - edge) < 1.3 * cd300e_stopping_rev(fast if narrow else slow, ramp), case


@pytest.mark.parametrize("slow_rps", [0.5, 3])
def test_the_cd300e_takes_where_it_stops_so_its_home_depends_on_the_speed(start_machine, slow_rps):
    machine = start_machine("cd300e", {"6099:02": round(slow_rps * UNITS_PER_REV)}, position_rev=2, **SWITCHES)
    assert machine.home(19) == COMPLETE
    assert 1.4 - machine.zero_rev == pytest.approx(cd300e_stopping_rev(slow_rps, 100), rel=0.03)


def test_it_searches_fast_and_approaches_slowly_and_shows_its_progress(start_machine, model):
    machine = start_machine(model, **SWITCHES)
    machine.start_homing(3)
    machine.wait_for(lambda: machine.shaft_rev > 1.1)
    assert (machine.speed_rps, machine.homing_bits) == (pytest.approx(3.5, rel=0.02), RUNNING)
    machine.wait_for(lambda: machine.speed_rps < 0 and machine.shaft_rev < 1.25)
    assert (machine.speed_rps, machine.homing_bits) == (pytest.approx(-1.5, rel=0.02), RUNNING)
    assert not machine.rig.axis_status()["homed"]
    machine.wait_for(lambda: machine.homing_bits == COMPLETE)
    assert machine.rig.axis_status()["homed"]
    assert machine.shows(CD300E_HOMED) == (model == "cd300e")


def test_index_methods_take_the_next_index_each_time(start_machine, model):
    machine = start_machine(model, position_rev=-0.63)
    machine.enable(Mode.HOMING)
    for method, index in [(33, -1), (33, -2), (34, -1), (34, 0), (34, 1)]:
        machine.write("homing_method", method)
        machine.send(Control.ENABLE)
        machine.send(Control.ENABLE | Control.START)
        machine.wait_for(lambda: machine.homing_bits == COMPLETE)
        assert machine.zero_rev == pytest.approx(index, abs=TOLERANCE_REV)


def test_the_index_is_found_whatever_the_gearing_and_direction(start_machine, model):
    reverse = {"cd300e": 0x607E, "servo": "2000:08"}[model]
    machine = start_machine(model, {reverse: 1, "6091:01": 7, "6091:02": 3, "6092:01": 36_000}, position_rev=5.37)
    assert machine.home(34) == COMPLETE
    assert machine.shaft_rev == pytest.approx(5, abs=TOLERANCE_REV)
    assert abs(machine.inputs.position) <= 10


@pytest.mark.parametrize(("model", "method"), [("cd300e", 35), ("servo", 35), ("servo", 37)])
def test_the_present_position_becomes_home_without_motion(start_machine, model, method):
    machine = start_machine(model)
    assert machine.home(method) == COMPLETE
    assert (machine.shaft_rev, machine.zero_rev) == pytest.approx((0.37, 0.37), abs=2e-4)
    machine.enable(Mode.PP)
    machine.move(2)
    assert machine.shaft_rev == pytest.approx(2.37, abs=TOLERANCE_REV)


def test_only_the_servo_takes_the_present_position_while_disabled(start_machine, model):
    machine = start_machine(model, {"homing_method": 35})
    machine.outputs.mode = Mode.HOMING
    machine.send(Control.SHUTDOWN)
    machine.send(Control.SHUTDOWN | Control.START)
    assert machine.inputs.position == machine.pick(cd300e=3700, servo=0)


@pytest.mark.parametrize(
    ("model", "offset_mode", "rest_rev", "sign_at_home"),
    [
        ("cd300e", {}, 1 + 1.2345, -1),
        ("cd300e", {"6099:05": 1}, 1, -1),
        ("servo", {}, 1, +1),
        ("servo", {"2050:02": 1}, 1, -1),
        ("servo", {"2050:02": 2}, 1 + 1.2345, -1),
    ],
)
def test_the_offset_and_its_modes(start_machine, model, offset_mode, rest_rev, sign_at_home):
    machine = start_machine(model, {0x607C: 12_345} | offset_mode)
    assert machine.home(34) == COMPLETE
    assert machine.shaft_rev == pytest.approx(rest_rev, abs=1.1 * TOLERANCE_REV)
    assert machine.zero_rev == pytest.approx(1 - sign_at_home * 1.2345, abs=2e-4)


def test_the_cd300e_moves_by_the_offset_at_its_own_speed_with_home_attained(start_machine):
    machine = start_machine("cd300e", {0x607C: -30_000, "6099:07": 300})
    machine.start_homing(34)
    machine.wait_for(lambda: machine.shaft_rev < -0.5)
    assert (machine.speed_rps, machine.homing_bits) == (pytest.approx(-5, rel=0.02), ATTAINED)


@pytest.mark.parametrize(("method", "stop_rev", "back"), [(-17, -0.45, +1), (-18, 1.28, -1)])
def test_a_hard_stop_is_found_gently_and_left_by_the_offset(start_machine, model, method, stop_rev, back):
    moves_by_offset = {"cd300e": {}, "servo": {"2050:02": 2}}[model]
    machine = start_machine(model, {0x607C: 2000} | moves_by_offset, stop_negative_rev=-0.45, stop_positive_rev=1.28)
    machine.start_homing(method)
    currents_a = []
    machine.wait_for(
        lambda: currents_a.append(machine.plant()["current_a"]) or machine.homing_bits == COMPLETE, 5, 0.005
    )
    assert 2 < max(currents_a) * math.sqrt(2) < 3
    assert machine.zero_rev == pytest.approx(stop_rev + back * 0.2, abs=TOLERANCE_REV)
    assert abs(machine.inputs.position) <= 10

    machine.enable(Mode.PV)
    machine.plant(stop_negative_rev=None, stop_positive_rev=None, load_torque_nm=2 * back)
    machine.wait(0.3)
    assert abs(machine.speed_rps) < 0.01, "the full torque is back"


def test_friction_is_not_taken_for_a_hard_stop(start_machine, model):
    machine = start_machine(model, friction_nm=0.5, stop_positive_rev=1.28)
    assert machine.home(-18) == COMPLETE
    assert machine.zero_rev == pytest.approx(1.28, abs=TOLERANCE_REV)


@pytest.mark.parametrize("method", [34, 3, -18])
def test_clearing_bit_4_interrupts_and_a_new_edge_starts_again(start_machine, model, method):
    machine = start_machine(model, stop_positive_rev=2, **SWITCHES)
    machine.start_homing(method)
    machine.wait(0.1)
    machine.send(Control.ENABLE)
    machine.wait(0.3)
    assert (machine.homing_bits, machine.speed_rps) == (INTERRUPTED, pytest.approx(0, abs=0.01))
    assert 0.45 < machine.shaft_rev < 0.9
    assert machine.zero_rev == pytest.approx(0, abs=2e-4)
    machine.send(Control.ENABLE | Control.START)
    machine.wait_for(lambda: machine.homing_bits == COMPLETE)
    assert machine.zero_rev == pytest.approx(2 if method == -18 else 1, abs=TOLERANCE_REV)


def test_halt_interrupts_the_servo_and_is_not_for_homing_on_the_cd300e(start_machine, model):
    machine = start_machine(model)
    machine.start_homing(34)
    machine.wait(0.1)
    machine.send(Control.ENABLE | Control.START | Control.HALT)
    machine.wait(1)
    assert machine.homing_bits == machine.pick(cd300e=COMPLETE, servo=INTERRUPTED)


def test_a_run_that_is_cut_short_loses_the_old_home_and_does_not_resume(start_machine, model):
    machine = start_machine(model)

    def change_mode():
        machine.outputs.mode = Mode.PV

    def trip():
        machine.rig.fault(1, 0x4310)

    for cut in (change_mode, trip, lambda: machine.send(Control.SWITCH_ON), lambda: machine.send(Control.QUICK_STOP)):
        assert machine.home(35) == COMPLETE
        machine.start_homing(34)
        machine.wait(0.03)
        cut()
        machine.wait(0.5)
        machine.enable(Mode.HOMING)
        machine.wait(0.5)
        assert (machine.homing_bits, machine.rig.axis_status()["homed"]) == (INTERRUPTED, False)
        assert abs(machine.speed_rps) < 0.01


@pytest.mark.parametrize(
    ("method", "objects", "plant", "rest_rev"),
    [
        pytest.param(0, {}, {}, 0.37, id="no method"),
        pytest.param(34, {"6099:02": 0}, {}, 0.37, id="no speed"),
        pytest.param(34, {0x609A: 0}, {}, 0.37, id="no acceleration"),
        pytest.param(3, {}, {"limit_positive_rev": 2}, 2, id="a limit before the switch"),
        pytest.param(7, {}, {"limit_negative_rev": -1, "limit_positive_rev": 1}, -1, id="no switch between limits"),
        pytest.param(34, {}, {"limit_positive_rev": 0.6}, 0.6, id="a limit before the index"),
        pytest.param(1, {}, {"limit_negative_rev": 0.1, "limit_positive_rev": 0.6}, 0.6, id="no index between limits"),
    ],
)
@pytest.mark.hints("zero-profile")
def test_a_run_that_cannot_succeed_ends_at_rest_with_bit_13(start_machine, model, method, objects, plant, rest_rev):
    machine = start_machine(model, objects, **plant)
    assert (machine.home(method), machine.state) == (FAILED, State.OPERATION_ENABLED)
    assert machine.shaft_rev == pytest.approx(rest_rev, abs=0.15)
    assert machine.zero_rev == pytest.approx(0, abs=5e-4)
    machine.wait(0.2)
    assert machine.home(35) == COMPLETE


def test_a_switch_that_no_input_reads_is_an_error_and_not_a_search(start_machine, model):
    machine = start_machine(model, {{"cd300e": "2402:05", "servo": "2010:03"}[model]: 0}, **SWITCHES)
    assert machine.home(3) == FAILED
    assert machine.shaft_rev == pytest.approx(0.37, abs=TOLERANCE_REV)


@pytest.mark.hints("sdo-refused")
def test_only_the_listed_methods_are_taken(start_machine, model):
    machine = start_machine(model)
    listed = {*range(1, 15), *range(17, 31), 33, 34, 35, -17, -18} | machine.pick(cd300e=set(), servo={37})
    for method in set(range(-20, 40)) - listed - {0}:
        assert refusal(machine.write, "homing_method", method) == 0x06090030
    if model == "servo":
        assert set(machine.drive.read_list(0x60E3)) == listed


@pytest.mark.hints("limit-active")
def test_software_limits_do_not_hold_homing_back(start_machine, model):
    enabled = {"cd300e": {"4010:4A": 1}, "servo": {}}[model]
    machine = start_machine(model, {"607D:01": -5000, "607D:02": 5000} | enabled)
    assert machine.home(34) == COMPLETE
    machine.enable(Mode.PP)
    machine.move(3)
    assert machine.shaft_rev == pytest.approx(1.5, abs=1.1 * TOLERANCE_REV), "the limits count from the new home"


def automatic(model, rule):
    return {{"cd300e": "6099:03", "servo": "2050:03"}[model]: rule, "homing_method": 34}


def homes_when_enabled(machine):
    before_rev = machine.shaft_rev
    machine.enable(Mode.PV)
    machine.wait(1)
    assert machine.inputs.mode_display == Mode.PV
    moved = machine.shaft_rev - before_rev > 0.1
    assert not moved or machine.rig.axis_status()["homed"]
    machine.disable()
    machine.plant(position_rev=0.37)
    machine.wait(0.02)
    return moved


@pytest.mark.parametrize(
    ("rule", "expected"), [(0, [0, 0, 0, 0]), (1, [1, 0, 0, 0]), (2, [1, 0, 0, 1]), (3, [1, 0, 1, 1])]
)
def test_automatic_homing_at_power_up_after_a_fault_and_when_home_is_lost(start_machine, model, rule, expected):
    machine = start_machine(model, automatic(model, rule))
    runs = [homes_when_enabled(machine), homes_when_enabled(machine)]
    machine.rig.fault(1, 0x4310)
    runs.append(homes_when_enabled(machine))
    for unplugged in (True, False):
        machine.plant(encoder_unplugged=unplugged)
        machine.wait(0.05)
    runs.append(homes_when_enabled(machine))
    assert runs == expected


def test_homing_when_lost_also_follows_a_loss_that_was_no_fault(start_machine, model):
    machine = start_machine(model, automatic(model, 2))
    machine.enable(Mode.PV)
    machine.wait(0.05)
    machine.disable()
    assert homes_when_enabled(machine), "the first run was interrupted"
    machine.write(*machine.pick(cd300e=("2000:1F", 4), servo=("2070:02", 2)))
    machine.wait(0.02)
    assert homes_when_enabled(machine), "the encoder's turn count was cleared"


def test_an_input_homes_an_enabled_axis_and_hands_it_back(start_machine, model):
    machine = start_machine(model, {"homing_method": 34} | {"cd300e": {}, "servo": {"2010:06": 10}}[model])
    machine.plant(input6="on")
    machine.wait(0.1)
    machine.enable(Mode.PP)
    machine.wait(0.2)
    assert machine.shaft_rev == pytest.approx(0.37, abs=TOLERANCE_REV), "an edge while disabled is not kept"
    for level in ("off", "on"):
        machine.plant(input6=level)
        machine.wait(0.05)
    assert machine.inputs.mode_display == Mode.HOMING
    machine.wait_for(lambda: machine.inputs.mode_display == Mode.PP)
    machine.wait(0.2)
    assert machine.shows(Status.TARGET_REACHED)
    assert (machine.shaft_rev, machine.zero_rev) == pytest.approx((1, 1), abs=TOLERANCE_REV)


def test_halt_also_interrupts_a_run_that_the_servo_began_by_itself(start_machine):
    machine = start_machine("servo", automatic("servo", 1))
    machine.enable(Mode.PP)
    machine.wait(0.1)
    machine.send(Control.ENABLE | Control.HALT)
    machine.wait(1)
    assert (machine.shaft_rev < 0.7, machine.rig.axis_status()["homed"]) == (True, False)


def test_a_load_that_outweighs_the_hard_stop_current_ends_the_run_and_is_held(start_machine, model):
    machine = start_machine(model, stop_positive_rev=2)
    machine.enable(Mode.HOMING)
    machine.plant(load_torque_nm=-1)
    machine.wait(0.3)
    machine.write("homing_method", -18)
    machine.send(Control.ENABLE | Control.START)
    machine.wait(0.5)
    assert (machine.homing_bits, machine.speed_rps) == (FAILED, pytest.approx(0, abs=0.02))
    assert machine.shaft_rev > 0.2
