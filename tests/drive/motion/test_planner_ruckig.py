"""The planner from seeded random states, against Ruckig's local state-to-state calculation and closed forms."""

import ctypes
import math
import random
import subprocess
from pathlib import Path

import pytest
import ruckig

ROOT = Path(__file__).resolve().parents[3]
TICK_S = 62.5e-6
COUNTS_PER_REV = 2**32
ROUNDING = 1 + 1e-6
STRETCH = 4e-5  # positions may absorb this share of a path
MOST_TICKS = 1_000_000


class Printable(ctypes.Structure):
    def __repr__(self):
        return repr({name: getattr(self, name) for name, _ in self._fields_})


class Motion(Printable):
    _fields_ = (("position", ctypes.c_int64), ("velocity", ctypes.c_float), ("acceleration", ctypes.c_float))


class Limits(Printable):
    _fields_ = tuple((name, ctypes.c_float) for name in ("speed", "acceleration", "deceleration", "jerk"))


class Watch(Printable):
    _fields_ = tuple(
        (name, ctypes.c_double)
        for name in (
            *("ticks", "speed", "step_speed", "acceleration", "deceleration", "step_acceleration"),
            *("step_deceleration", "jerk", "slip", "lowest", "highest", "last_outside_s", "reversals", "sign"),
        )
    )


@pytest.fixture(scope="module")
def play(tmp_path_factory):
    """Plays a move, and checks that it lands exactly, within the jerk limit and with no jump in position."""
    library = tmp_path_factory.mktemp("planner") / "planner.so"
    sources = [ROOT / "drive/motion" / name for name in ("planner.c", "plan.c", "ramp.c")]
    sources.append(Path(__file__).with_name("planner_probe.c"))
    flags = ["-std=c11", "-O2", "-ffp-contract=off", "-fno-math-errno", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "-I", ROOT, *sources, "-lm", "-o", library], check=True)
    probe = ctypes.CDLL(str(library)).probe_move
    probe.restype = ctypes.c_bool
    probe.argtypes = [ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p, ctypes.c_long, ctypes.c_void_p]

    def play(start, distance, limits):
        watch = Watch()
        target = ctypes.c_int64(start.position + round(distance * COUNTS_PER_REV))
        case = (start, distance, limits)
        assert probe(ctypes.byref(start), target, ctypes.byref(limits), MOST_TICKS, ctypes.byref(watch)), case
        assert not limits.jerk or watch.jerk <= limits.jerk * ROUNDING, case
        assert watch.slip <= STRETCH * max(watch.speed, abs(start.velocity)), case
        return watch

    return play


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def eased_velocity(start, limits):
    """Where the velocity ends if the acceleration is taken to zero as fast as the jerk allows."""
    return start.velocity + (start.acceleration * abs(start.acceleration) / (2 * limits.jerk) if limits.jerk else 0)


def is_feasible(start, limits):
    speed, thrust = abs(start.velocity), abs(start.acceleration)
    if max(speed, abs(eased_velocity(start, limits))) > limits.speed:
        return False
    if start.velocity * start.acceleration >= 0:
        return thrust <= limits.acceleration
    can_reverse = not limits.jerk or thrust**2 - 2 * limits.jerk * speed <= limits.acceleration**2
    return thrust <= limits.deceleration and can_reverse


def cases(seed, count, *, jerk, equal, feasible=True):
    rng = random.Random(seed)
    reach = 1 if feasible else 2.5
    while count:
        acceleration = log_uniform(rng, 50, 5000)
        deceleration = acceleration if equal else log_uniform(rng, 50, 5000)
        limits = Limits(log_uniform(rng, 1, 50), acceleration, deceleration, log_uniform(rng, 1e3, 1e7) if jerk else 0)

        def within(limit):
            return limit * reach * rng.choice([0, -1, 1, *(rng.uniform(-1, 1) for _ in range(9))])

        start = Motion(rng.getrandbits(64), within(limits.speed), within(max(acceleration, deceleration)))
        distance = rng.choice([-1, 1]) * limits.speed * log_uniform(rng, rng.choice([1e-8, 1e-3]), 0.5)
        if is_feasible(start, limits) == feasible:
            count -= 1
            yield start, round(distance * COUNTS_PER_REV) / COUNTS_PER_REV, limits


def ruckig_duration(start, limits, *, distance=0, velocity=None):
    # Ruckig's tolerances are absolute: it misses or refuses tiny moves. So ask in units of the move's own rough size.
    unit_s = max(
        abs(start.velocity) / limits.acceleration,
        abs(start.acceleration) / limits.jerk,
        math.sqrt(abs(start.velocity) / limits.jerk),
        abs(distance) / limits.speed,
        math.sqrt(abs(distance) / limits.acceleration),
        (abs(distance) / limits.jerk) ** (1 / 3),
    )
    unit_rps = min(limits.speed, limits.acceleration * unit_s, limits.jerk * unit_s**2)
    request = ruckig.InputParameter(1)
    request.current_position = [0]
    request.current_velocity = [start.velocity / unit_rps]
    request.current_acceleration = [start.acceleration * unit_s / unit_rps]
    request.max_velocity = [limits.speed / unit_rps]
    request.max_acceleration = [limits.acceleration * unit_s / unit_rps]
    request.max_jerk = [limits.jerk * unit_s**2 / unit_rps]
    if velocity is None:
        request.target_position = [distance / (unit_rps * unit_s)]
    else:
        request.control_interface = ruckig.ControlInterface.Velocity
        request.target_velocity = [velocity / unit_rps]
    trajectory = ruckig.Trajectory(1)
    assert ruckig.Ruckig(1).calculate(request, trajectory) == ruckig.Result.Working
    return trajectory.duration * unit_s


def trapezoid_duration(velocity, distance, limits):
    if velocity < 0 or (velocity == 0 and distance < 0):
        velocity, distance = -velocity, -distance
    up, down = limits.acceleration, limits.deceleration
    stop = velocity**2 / (2 * down)
    if distance < stop:
        return velocity / down + trapezoid_duration(0, stop - distance, limits)
    peak = min(limits.speed, math.sqrt((2 * distance * up + velocity**2) * down / (up + down)))
    change_s = (peak - velocity) / (up if peak > velocity else -down)
    cruise = distance - change_s * (velocity + peak) / 2 - peak**2 / (2 * down)
    return change_s + cruise / peak + peak / down


def assert_within(watch, limits, case):
    assert watch.speed <= limits.speed * ROUNDING, case
    assert watch.step_speed <= limits.speed * ROUNDING, case
    assert max(watch.acceleration, watch.step_acceleration) <= limits.acceleration * ROUNDING, case
    assert max(watch.deceleration, watch.step_deceleration) <= limits.deceleration * ROUNDING, case


def test_jerk_limited_moves_keep_the_limits_and_are_as_quick_as_ruckig(play):
    worst_ticks = -math.inf
    for case in cases(1, 10_000, jerk=True, equal=True):
        start, distance, limits = case
        watch = play(*case)
        assert_within(watch, limits, case)
        best_s = ruckig_duration(start, limits, distance=distance)
        assert watch.ticks * TICK_S <= 1.02 * best_s + TICK_S, case
        worst_ticks = max(worst_ticks, watch.ticks - best_s / TICK_S)
    print(f"at most {worst_ticks:.3f} ticks longer than Ruckig")


def test_unequal_limits_are_kept_and_cost_no_more_than_the_lower_one_would(play):
    for case in cases(2, 10_000, jerk=True, equal=False):
        start, distance, limits = case
        watch = play(*case)
        assert_within(watch, limits, case)
        lower = min(limits.acceleration, limits.deceleration)
        gentle = Limits(limits.speed, lower, lower, limits.jerk)
        if is_feasible(start, gentle):
            assert watch.ticks * TICK_S <= 1.02 * ruckig_duration(start, gentle, distance=distance) + TICK_S, case


def test_trapezoids_keep_the_limits_and_last_what_the_closed_form_says(play):
    for case in cases(3, 10_000, jerk=False, equal=False):
        start, distance, limits = case
        watch = play(*case)
        assert_within(watch, limits, case)
        best_s = trapezoid_duration(start.velocity, distance, limits)
        assert watch.ticks == pytest.approx(best_s / TICK_S + 0.5, abs=0.6), case


def test_from_outside_the_limits_the_excess_is_only_what_the_jerk_forces(play):
    for case in cases(4, 3000, jerk=True, equal=True, feasible=False):
        start, _, limits = case
        eased = eased_velocity(start, limits)
        if abs(eased) > 5 * limits.speed:
            continue  # the way back would take minutes
        watch = play(*case)
        thrust = max(abs(start.acceleration), limits.acceleration)
        assert_within(watch, Limits(max(limits.speed, abs(start.velocity), abs(eased)), thrust, thrust, 0), case)

        back_s = max(0, abs(start.acceleration) - limits.acceleration) / limits.jerk
        too_fast = eased if abs(eased) > limits.speed else start.velocity
        if abs(too_fast) > limits.speed:
            back_s = max(back_s, ruckig_duration(start, limits, velocity=math.copysign(limits.speed, too_fast)))
        assert watch.last_outside_s <= back_s + TICK_S, case


def test_a_trapezoid_sheds_excess_speed_at_full_deceleration(play):
    for case in cases(5, 2000, jerk=False, equal=False, feasible=False):
        start, distance, limits = case
        watch = play(*case)
        speed = max(limits.speed, abs(start.velocity))
        assert_within(watch, Limits(speed, limits.acceleration, limits.deceleration, 0), case)
        assert watch.last_outside_s <= (speed - limits.speed) / limits.deceleration + TICK_S, case
        assert watch.ticks <= trapezoid_duration(start.velocity, distance, limits) / TICK_S + 1.1, case
