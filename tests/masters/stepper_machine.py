"""A stepper model in OP on its machine, commanded in turns and converted to the units of its manual."""

import math

import pytest
from harness import Control, Mode, Status
from machine import Machine

# One turn, one turn a second, and one turn a second squared.
UNITS = {"zmtc-ef1200": (51_200, 600, 60), "id256": (10_000, 100, 1), "um244e": (50_000, 50_000, 50_000)}
STEPPERS = list(UNITS)
FULL_STEP_REV = 1 / 200
# Friction and the detent hold an open-loop rotor this far from its field.
LAG_REV = 0.001

OUTPUTS = ["controlword", "mode", "target_position", "target_velocity"]
INPUTS = ["statusword", "mode_display", "position", "velocity", "error_code", "digital_inputs"]


def near(turns, within=LAG_REV):
    return pytest.approx(turns, abs=within)


def leds(rig):
    """Each LED's pattern, or its number of flashes."""
    return {led["name"]: led["flashes"] or led["pattern"] for led in rig.status()["drives"][0]["leds"]}


class StepperMachine(Machine):
    def _connect(self):
        self.per_rev, self.per_rps, self.per_rps2 = UNITS[self.model]
        self.master = self._start_master(self.rig)
        self.drive = self.master.drives[0]
        self.drive.remap(OUTPUTS, INPUTS)
        self.master.to_op(watchdog_ms=0)
        self.outputs, self.inputs = self.drive.outputs, self.drive.inputs
        self.read, self.write = self.drive.read, self.drive.write

    @property
    def leds(self):
        return leds(self.rig)

    @property
    def zero_rev(self):
        return self.shaft_rev - self.inputs.position / self.per_rev

    @property
    def peak_a(self):
        return math.sqrt(2) * self.plant()["current_a"]

    def answer(self, controlword):
        self.send(controlword)
        return self.inputs.statusword

    def profile(self, speed_rps=2, ramp_rps2=50):
        self.write(0x6081, speed_rps * self.per_rps)
        self.configure(dict.fromkeys([0x6083, 0x6084], ramp_rps2 * self.per_rps2))

    def enable(self, mode, **profile):
        """Returns where the shaft is once it has snapped to a tooth."""
        self.profile(**profile)
        self.master.enable(mode)
        self.wait(0.15)
        return self.shaft_rev

    def spin(self, speed_rps):
        self.enable(Mode.PV)
        self.outputs.target_velocity = speed_rps * self.per_rps
        self.wait(0.1 + abs(speed_rps) / 50)

    def mean_speed_rps(self, seconds=0.2):
        before = self.plant()
        self.wait(seconds)
        after = self.plant()
        return (after["position_rev"] - before["position_rev"]) / (after["time_s"] - before["time_s"])

    def start_move(self, turns, bits=0):
        """That far from where 6064h is now."""
        self.outputs.target_position = self.inputs.position + turns * self.per_rev
        self.send(Control.ENABLE | Control.START | bits)
        self.send(Control.ENABLE)

    def move(self, turns):
        self.start_move(turns)
        self.arrive()

    def arrive(self):
        self.wait_for(lambda: self.shows(Status.TARGET_REACHED))
        self.wait(0.05)

    def stream(self, turns, seconds):
        """In CSP, at a steady speed. Returns the statuswords that were seen."""
        start, cycles, seen = self.outputs.target_position, round(seconds / self.master.cycle_s), set()
        for cycle in range(1, cycles + 1):
            self.outputs.target_position = start + turns * self.per_rev * cycle / cycles
            self.master.cycle()
            seen.add(self.inputs.statusword)
        return seen

    def start_homing(self, method, fast_rps=2, slow_rps=0.5):
        self.configure({"6099:01": fast_rps * self.per_rps, "6099:02": slow_rps * self.per_rps})
        self.configure({0x609A: 50 * self.per_rps2, "homing_method": method})
        self.enable(Mode.HOMING)
        self.send(Control.ENABLE | Control.START)

    def legs(self):
        """The steady speeds, in turns a second, at which the shaft runs until homing ends."""
        speeds = []
        while not self.shows(Status.TARGET_REACHED):
            assert len(speeds) < 1000, "homing does not end"
            speeds.append(round(self.mean_speed_rps(0.02) * 4) / 4)
        steady = [a for a, b, c in zip(speeds, speeds[1:], speeds[2:], strict=False) if a == b == c != 0]
        return [speed for n, speed in enumerate(steady) if n == 0 or speed != steady[n - 1]]

    def fault_code(self, timeout_s=4):
        self.wait_for(lambda: self.inputs.statusword & 0x4F == Status.FAULT, timeout_s)
        return self.inputs.error_code
