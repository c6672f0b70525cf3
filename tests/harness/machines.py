"""Random machines with their true responses, and the drive's measurement objects. For tests and bench/."""

import json
import math
import random
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .rig import Rig

ROTOR_KGM2, RATED_NM, NM_PER_A, TICK_S = 0.52e-4, 1.27, 0.49 / math.sqrt(2), 62.5e-6

START, OUTCOME, ADOPT, WHILE_ENABLED, FIRST_HZ, LAST_HZ, POINTS = (f"5F10:{sub:02X}" for sub in range(1, 8))
STEP_TICKS, READ_FROM = "5F10:0C", "5F10:0D"
RATIO, FRICTION, LOAD, RESONANCE, ANTIRESONANCE, SETTLING, RESISTANCE, INDUCTANCE, OFFSET, POLE_PAIRS = (
    f"5F11:{sub:02X}" for sub in range(1, 11)
)

Reals = NDArray[np.float64]
Response = NDArray[np.complex128]


class Experiment(IntEnum):
    INERTIA = 1
    PLANT = 2
    LOOP = 3
    STEP = 4
    WINDING = 5
    COMMUTATION = 6


def rigid(ratio: float, **keys: Any) -> dict[str, Any]:
    return {"load_inertia_kgm2": (ratio - 1) * ROTOR_KGM2, **keys}


@dataclass(frozen=True)
class TwoMasses:
    ratio: float
    resonance_hz: float
    damping: float = 0.03

    @staticmethod
    def sample(count: int, seed: int = 402) -> list["TwoMasses"]:
        chance = random.Random(seed)
        return [TwoMasses(chance.uniform(2, 10), chance.uniform(200, 1200)) for _ in range(count)]

    @property
    def antiresonance_hz(self) -> float:
        return self.resonance_hz / math.sqrt(self.ratio)

    @property
    def keys(self) -> dict[str, Any]:
        reduced, rad_s = ROTOR_KGM2 * (1 - 1 / self.ratio), math.tau * self.resonance_hz
        link = {"coupling_nm_per_rad": reduced * rad_s**2, "coupling_damping_nms": 2 * self.damping * reduced * rad_s}
        return rigid(self.ratio, **link)

    def plant(self, hz: Reals) -> Response:
        """From amperes to the motor's rev/s, by python-control from the equations of motion."""
        import control  # slow to load

        m, (j, k, c) = ROTOR_KGM2, self.keys.values()
        states = [[0, 1, -1], [-k / m, -c / m, c / m], [k / j, c / j, -c / j]]  # twist, and the two speeds
        system = control.ss(states, [[0], [NM_PER_A / m], [0]], [[0, 1 / math.tau, 0]], 0)
        return np.asarray(control.tf(system)(1j * math.tau * hz), dtype=complex)


def low_pass(corner_hz: float | None, delay: Response) -> Response:
    """Of the first order, 3 dB down at the corner."""
    if corner_hz is None:
        return np.ones_like(delay)
    b = 2 - math.cos(math.tau * corner_hz * TICK_S)
    pole = b - math.sqrt(b * b - 1)
    return (1 - pole) / (1 - pole * delay)


def notch(hz: float, width_hz: float, depth_db: float, delay: Response) -> Response:
    """The bilinear transform of the textbook one."""
    s = (1 - delay) / (1 + delay) / math.tan(math.pi * hz * TICK_S)
    poles = min(math.pi * TICK_S * width_hz * 10 ** (depth_db / 40) / math.sin(math.tau * hz * TICK_S), 2)
    return (s * s + 2 * poles * 10 ** (-depth_db / 20) * s + 1) / (s * s + 2 * poles * s + 1)


def open_loop(machine: TwoMasses, state: dict[str, Any], hz: Reals) -> Response:
    """The true velocity loop with the settings of a result of `tune`, and the default current loop."""
    delay = np.exp(-1j * math.tau * hz * TICK_S)
    current_gain = 0.346  # 3 dB down at 2 kHz
    loop = state["velocity_gain_a_per_rps"] * (1 + state["velocity_integral_per_s"] * TICK_S * delay / (1 - delay))
    loop *= low_pass(state["velocity_filter_hz"], delay) * low_pass(state["torque_filter_hz"], delay)
    for each in state["notches"]:
        loop *= notch(**each, delay=delay)
    current = current_gain * delay**2 / (1 - delay + current_gain * delay**2)
    # The drive cancels the back-EMF from a filtered speed, and late. What is left damps a resonance a little.
    plant, winding_ohm = machine.plant(hz), 2.15 + 1j * math.tau * hz * 3.35e-3
    emf_v_per_rps = math.tau / 1.5 * NM_PER_A * (1 - low_pass(1000, delay) * delay**2)
    plant = plant / (1 + plant * emf_v_per_rps * (1 - current) / winding_ohm)
    return np.asarray(loop * current * np.sqrt(delay) * plant)


def true_margins(machine: TwoMasses, state: dict[str, Any]) -> tuple[float, float]:
    """The least in dB and in degrees over all crossings; both are 0 for an unstable loop."""
    loop = open_loop(machine, state, np.geomspace(0.1, 7900, 20000))
    if abs(np.unwrap(np.angle(1 + loop))[-1]) > math.pi / 2:
        return 0, 0
    on_axis = loop[1:][(np.diff(loop.imag > 0) != 0) & (loop.real[1:] < 0)]
    on_circle = loop[1:][np.diff(abs(loop) > 1) != 0]
    return float(min(abs(20 * np.log10(abs(on_axis))))), float(min(abs(np.angle(-on_circle, deg=True))))


def finish(rig: Rig, step_s: float = 0.1) -> int:
    """Waits for the experiment that runs, and returns its outcome."""
    for _ in range(round(60 / step_s)):
        rig.step(step_s)
        if not rig.get(1, START):
            return int(rig.get(1, OUTCOME))
    raise AssertionError("the experiment does not end")


def measure(rig: Rig, experiment: int) -> int:
    rig.set(1, START, int(experiment))
    return finish(rig)


def record(rig: Rig, words: int) -> NDArray[np.int16]:
    values = []
    for first in range(0, words, 8):
        rig.set(1, READ_FROM, first)
        values += [rig.get(1, f"5F12:{sub:02X}") for sub in range(1, 9)]
    return np.array(values[:words], dtype="<u4").view("<i2")


def sweep(rig: Rig, experiment: int) -> tuple[Reals, Response, Response]:
    """The frequencies, the plant, and the second response."""
    assert measure(rig, experiment) == 1
    hz = np.geomspace(rig.get(1, FIRST_HZ), rig.get(1, LAST_HZ), rig.get(1, POINTS))
    rows = record(rig, 2 * len(hz)).reshape(-1, 2, 2) / 100
    responses = 10 ** (rows[..., 0] / 20) * np.exp(1j * np.radians(rows[..., 1]))
    return hz, responses[:, 0], responses[:, 1]


def load_step(rig: Rig, interval_s: float, samples: int) -> Reals:
    """The load's true position during a step of 0.01 turn, where 1 is the target."""
    origin_rev = rig.plant()["position_rev"]
    rig.set(1, STEP_TICKS, math.ceil(interval_s * samples / 512 / TICK_S) + 1)
    rig.set(1, START, int(Experiment.STEP))
    rig.step(0.32)
    positions = []
    for _ in range(samples):
        positions.append(rig.plant()["load_position_rev"])
        rig.step(interval_s)
    finish(rig)
    return (np.array(positions) - origin_rev) / 0.01


def settling_s(positions: Reals, interval_s: float) -> float:
    """To within 1 %. One that has not settled by the end counts as settled then."""
    return float(np.flatnonzero(abs(positions - 1) > 0.01)[-1] + 1) * interval_s


def tune(rig: Rig) -> dict[str, Any]:
    done = rig.cli("tune", 1, "--json")
    assert done.returncode == 0, done.stderr
    return dict(json.loads(done.stdout))


def shake(rig: Rig) -> tuple[float, float]:
    """The CD300E's own inertia measurement. Returns its seconds, and the turns from one extreme to the other."""
    rig.step(0.01)
    rig.set(1, "3200:15", 1)
    positions: list[float] = []
    while rig.get(1, "3200:15") and len(positions) < 1000:
        rig.step(0.005)
        positions.append(rig.plant()["position_rev"])
    return 0.005 * len(positions), max(positions) - min(positions)


def shuttle(rig: Rig, rounds: int, speed_rps: float = 10, rps2: float = 100, **keys: Any) -> None:
    """Runs there and back in the profile velocity mode, once the plant has got these keys."""
    for address, value in ("6060", 3), ("6083", rps2 * 1e4), ("6084", rps2 * 1e4), ("6040", 6), ("6040", 15):
        rig.set(1, address, round(value))
    rig.plant(1, **keys)
    rig.step(0.3)
    for direction in [1, 0, -1, 0] * rounds:
        rig.set(1, "60FF", round(direction * speed_rps * 1e4))
        rig.step(speed_rps / rps2 + 0.1)


def plant_errors(machine: TwoMasses, hz: Reals, plant: Response) -> tuple[float, float]:
    """The worst in dB and in degrees, more than 10 % away from the two peaks."""
    away = (abs(hz / machine.resonance_hz - 1) > 0.1) & (abs(hz / machine.antiresonance_hz - 1) > 0.1)
    error = (plant / machine.plant(hz))[away]
    return float(max(abs(20 * np.log10(abs(error))))), float(max(abs(np.angle(error, deg=True))))


def tune_and_judge(rig: Rig, machine: TwoMasses) -> dict[str, Any]:
    """The result of `tune`, and under "true" its margins and the load's settling before and after."""
    before_s = settling_s(load_step(rig, 0.002, 200), 0.002)
    rig.power(1, "cycle")  # the defaults may have shaken it into a fault
    rig.plant(1, position_rev=0.37)
    rig.step(0.1)
    result = tune(rig)
    gain_db, phase_deg = true_margins(machine, result["after"])
    after_s = settling_s(load_step(rig, 0.0005, 300), 0.0005)
    return result | {"true": {"gain_db": gain_db, "phase_deg": phase_deg, "before_s": before_s, "after_s": after_s}}
