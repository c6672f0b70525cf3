"""Virtual and dynamic braking, the encoder output, the full closed loop, the stepper-style lock and the burn-in."""

import math

import pytest
from harness import Mode, State, Status
from machine import UNITS_PER_REV

ROTOR_KGM2 = 0.52e-4
CLOSED_LOOP = {"5F45:01": 2, "5F45:02": 20_000}
LOAD_ENCODER = {"load_encoder_counts": 20_000}
FAULTS = {
    "setting": {"cd300e": 0xFF0C, "servo": 0xFF05},
    "deviation": {"cd300e": 0xFF0D, "servo": 0xFF06},
    "lost": {"cd300e": 0xFF0E, "servo": 0x7306},
    "index": {"cd300e": 0x7307, "servo": 0x7307},
}
LOCK = {"cd300e": "4010:34", "servo": "5F48:0B"}


def peak_current_a(machine):
    return machine.plant()["current_a"] * math.sqrt(2)


def await_fault(machine, name):
    machine.wait_for(lambda: machine.state == State.FAULT, 3)
    assert hex(machine.inputs.error_code) == hex(FAULTS[name][machine.model])


@pytest.mark.parametrize(("tenth_amps", "error_code"), [(0, 0x3210), (10, 0x3210), (80, 0)])
def test_virtual_braking_burns_what_would_trip_a_drive_without_a_resistor(start_machine, model, tenth_amps, error_code):
    objects = (
        {"2421:06": min(tenth_amps, 1), "2421:07": tenth_amps or 80} if model == "cd300e" else {"5F48:09": tenth_amps}
    )
    machine = start_machine(model, objects, brake_resistor_ohm=None, load_inertia_kgm2=14 * ROTOR_KGM2)
    machine.spin(50)
    machine.wait(0.2)
    assert peak_current_a(machine) < 0.5
    machine.outputs.target_velocity = 0
    machine.wait(1)
    assert machine.inputs.error_code == error_code
    assert peak_current_a(machine) < 0.5


@pytest.mark.parametrize(
    ("model", "objects", "at_power_up", "disabled", "in_fault"),
    [
        ("cd300e", {"2421:08": 1}, False, False, False),
        ("cd300e", {"2421:08": 0, "5F47:01": 1}, True, False, False),
        ("cd300e", {"2421:08": 1, "5F47:01": 1}, True, True, True),
        ("cd300e", {"2421:08": 2, "5F47:01": 1}, False, False, False),
        ("servo", {"5F48:0A": 1}, True, True, True),
        ("servo", {"5F48:0A": 2}, False, False, True),
    ],
)
def test_the_dynamic_brake_acts_when_its_mode_says(start_machine, model, objects, at_power_up, disabled, in_fault):
    """Joined windings are a damper of 1.5 (flux x pole pairs)^2 / resistance."""
    machine = start_machine(model, objects, friction_nm=0)

    def brakes():
        machine.plant(load_torque_nm=0.1)
        machine.wait(0.05)
        speed_rad_s = machine.speed_rps * 2 * math.pi
        machine.plant(load_torque_nm=0, position_rev=0)
        return speed_rad_s == pytest.approx(0.1 * 2.15 / (1.5 * (0.0462 * 5) ** 2), rel=0.03)

    seen = [brakes()]
    machine.enable(Mode.PP)
    machine.send(0)
    seen.append(brakes())
    machine.rig.fault(1, 0x8611)
    assert [*seen, brakes()] == [at_power_up, disabled, in_fault]


def test_the_dynamic_brake_stops_a_fault_from_top_speed_without_an_overcurrent(start_machine):
    machine = start_machine("servo", {"5F48:0A": 2, "6083": 5_000_000})
    machine.spin(95)
    machine.rig.fault(1, 0x7121)
    machine.wait(0.1)
    assert (abs(machine.speed_rps) < 0.1, machine.drive.read_list(0x1003)) == (True, [0x7121])


def test_the_built_in_resistor_is_guarded_by_its_own_rating(start_machine):
    """Lowering the load gives 70 W, between the built-in 40 W and the 100 W of 2421h:04."""
    for built_in, error_code in ((0, 0), (1, 0x7110)):
        objects = {"2421:01": built_in, "2421:02": 50, "2421:03": 1}
        machine = start_machine("cd300e", objects, brake_resistor_ohm=50)
        machine.spin(25)
        machine.plant(load_torque_nm=0.5)
        machine.wait(2)
        assert machine.inputs.error_code == error_code


def test_the_encoder_output_follows_the_shaft_in_quadrature_with_its_index(start_machine, model):
    """The manual's own example: 40 edges a turn, and an index of 5."""
    edges, width = ("4010:5B", "4010:79") if model == "cd300e" else ("5F48:0E", "5F48:0F")
    machine = start_machine(model, {"5F45:01": 1, edges: 40, width: 5})
    for edge in (*range(-3, 8), 39, 40, 123):
        machine.plant(position_rev=(edge + 0.5) / 40)
        machine.wait(0.001)
        lines = [0b001, 0b011, 0b010, 0b000][edge % 4] | (edge % 40 < 5) << 2
        assert (machine.read("5F45:06"), machine.read("5F45:07")) == (edge, lines)


@pytest.mark.parametrize("reversed_encoder", [False, True])
def test_the_full_closed_loop_puts_the_load_on_target_through_a_twisting_link(start_machine, model, reversed_encoder):
    link = {"coupling_nm_per_rad": 20, "coupling_damping_nms": 0.01, "load_encoder_reversed": reversed_encoder}
    twist_rev = 0.5 / 20 / (2 * math.pi)
    closed = CLOSED_LOOP | {"5F45:02": -20_000 if reversed_encoder else 20_000, "5F45:03": 20_000}
    for objects, error_rev in (({}, -twist_rev), (closed, 0)):
        machine = start_machine(model, objects, position_rev=0, **LOAD_ENCODER, **link)
        machine.enable(Mode.PP)
        machine.plant(load_torque_nm=-0.5)
        for target_rev in (5, -2.5):
            machine.move(target_rev)
            machine.wait(0.3)
            assert machine.shaft_rev - target_rev == pytest.approx(error_rev, abs=1.5e-4)
    assert machine.read("5F45:05") == pytest.approx(-twist_rev * UNITS_PER_REV, abs=2)


def test_the_full_closed_loop_follows_a_shaft_that_is_turned_by_hand(start_machine, model):
    machine = start_machine(model, CLOSED_LOOP, position_rev=0, friction_nm=0, **LOAD_ENCODER)
    machine.plant(load_torque_nm=-0.05)
    machine.wait(0.3)
    machine.plant(load_torque_nm=0, friction_nm=1)
    machine.wait(0.2)
    assert machine.shaft_rev < -2
    assert machine.zero_rev == pytest.approx(0, abs=1.5e-4)
    machine.plant(position_rev=3)
    machine.wait(0.2)
    assert machine.zero_rev == pytest.approx(0, abs=1.5e-4)


def test_a_second_encoder_that_counts_backwards_trips_on_the_deviation(start_machine, model):
    limit = {"4010:80" if model == "cd300e" else "5F48:10": 1000}
    machine = start_machine(model, CLOSED_LOOP | limit, position_rev=0, load_encoder_reversed=True, **LOAD_ENCODER)
    machine.enable(Mode.PP)
    machine.start_move(0.01)
    await_fault(machine, "deviation")
    assert abs(machine.shaft_rev) > 0.05
    machine.reset_fault()
    assert machine.state == State.SWITCH_ON_DISABLED


@pytest.mark.hints("reset-cause-present")
def test_a_second_encoder_that_is_unplugged_or_has_no_counts_trips(start_machine, model):
    machine = start_machine(model, CLOSED_LOOP, **LOAD_ENCODER)
    machine.spin(2)
    machine.plant(load_encoder_unplugged=True)
    await_fault(machine, "lost")
    machine.reset_fault()
    assert machine.state == State.FAULT
    machine.plant(load_encoder_unplugged=False)
    machine.reset_fault()
    machine.spin(2)
    await_fault(start_machine(model, {"5F45:01": 2}, **LOAD_ENCODER), "setting")


@pytest.mark.parametrize("true_counts", [19_900, 20_100])
def test_an_index_at_the_wrong_count_shows_a_wrong_resolution(start_machine, model, true_counts):
    machine = start_machine(model, CLOSED_LOOP | {"5F45:03": 20_000}, load_encoder_counts=true_counts)
    machine.spin(5)
    await_fault(machine, "index")


def test_the_lock_holds_with_a_still_current_and_gives_way_to_the_next_move(start_machine, model):
    machine = start_machine(model, {LOCK[model]: 1}, load_torque_nm=-0.3, friction_nm=0.02)
    machine.enable(Mode.PP)
    load_a = 0.3 / (0.49 / math.sqrt(2))
    for target_rev in (1.03, -0.21):
        machine.move(target_rev)
        machine.wait_for(lambda: peak_current_a(machine) > 2, 1, step_s=0.005)
        assert peak_current_a(machine) == pytest.approx(math.hypot(3, load_a), abs=0.2)
        machine.wait(2)
        held_rev = machine.shaft_rev
        assert peak_current_a(machine) == pytest.approx(math.hypot(1, load_a), abs=0.1)
        machine.wait(0.1)
        assert (machine.shaft_rev, machine.shows(Status.TARGET_REACHED)) == (pytest.approx(held_rev, abs=1e-5), True)
        assert held_rev == pytest.approx(target_rev, abs=0.001)


def test_a_load_that_would_make_the_lock_slip_is_taken_by_the_loops(start_machine, model):
    machine = start_machine(model, {LOCK[model]: 1}, position_rev=0)
    machine.enable(Mode.PP)
    machine.wait(1)
    machine.plant(load_torque_nm=1)
    machine.wait(1.5)
    assert (machine.state, machine.shaft_rev) == (State.OPERATION_ENABLED, pytest.approx(0, abs=0.002))


def test_a_measurement_takes_the_motor_from_the_lock(start_machine):
    machine = start_machine("servo", {LOCK["servo"]: 1, "5F10:04": 1})
    machine.enable(Mode.PP)
    machine.wait(0.1)
    assert machine.read("5F04:09") > 2
    machine.write("5F10:01", 1)
    machine.wait(0.05)
    assert machine.read("5F04:09") == pytest.approx(0, abs=0.2)
    machine.wait_for(lambda: machine.read("5F10:02") == 1)
    assert machine.read("5F11:01") == pytest.approx(3, rel=0.05)


def test_homing_as_a_stepper_drags_the_rotor_with_the_start_current(start_machine, model):
    machine = start_machine(model, {"5F46:02": 1}, friction_nm=0.03)
    machine.start_homing(34)
    machine.wait(0.2)
    assert peak_current_a(machine) == pytest.approx(3, abs=0.2)
    machine.wait_for(lambda: machine.shows(Status.TARGET_REACHED))
    machine.wait(0.1)
    assert (machine.shaft_rev, peak_current_a(machine) < 0.3) == (pytest.approx(1, abs=0.001), True)


@pytest.mark.parametrize(("percent", "home_rev"), [(0, -1), (5, -1), (25, 0)])
def test_the_mask_zone_passes_over_an_index_next_to_the_switch(start_machine, model, percent, home_rev):
    machine = start_machine(model, {"5F46:01": percent}, limit_negative_rev=-1.1)
    assert machine.home(1) == (0, 1, 1)
    assert machine.zero_rev == pytest.approx(home_rev, abs=0.001)


def test_an_encoder_with_no_turns_starts_within_one(start_machine):
    assert start_machine("cd300e", {"47FE:10": 0}, position_rev=7.25).read("position") == 2500


@pytest.mark.parametrize(("broken", "status"), [(False, 1), (True, 2)])
def test_the_burn_in_runs_once_after_a_restart(start_machine, broken, status):
    machine = start_machine("cd300e")
    machine.configure({"2100:1A": 1, "1010:01": 1})
    machine.wait(0.1)
    machine.power_cycle()
    machine.wait(0.1)
    assert (machine.read("2100:1B"), peak_current_a(machine)) == (0, pytest.approx(3, abs=0.1))
    machine.plant(phase_open=broken)
    machine.wait(1 if broken else 60)
    assert (machine.read("2100:1B"), peak_current_a(machine)) == (status, pytest.approx(0, abs=0.01))
    machine.power_cycle()
    machine.wait(0.1)
    assert (machine.read("2100:1A"), machine.state) == (0, State.SWITCH_ON_DISABLED)
