"""One axis in OP with the objects of every mode mapped, and the plant's truth beside what the drive reports."""

import itertools
import math

import pytest
from harness import Control, State, Status

UNITS_PER_REV = 10_000
RATED_TORQUE_NM = 1.27
INERTIA_KGM2 = 3 * 0.52e-4  # the rotor and the default load

both_models = pytest.mark.parametrize("model", ["cd300e", "servo"])

OUTPUTS = ["controlword", "mode", "target_position", "target_velocity", "target_torque"]
OUTPUTS += ["position_offset", "velocity_offset", "torque_offset", "probe_function"]
INPUTS = ["statusword", "mode_display", "error_code", "position", "position_demand", "following_error"]
INPUTS += ["velocity", "velocity_demand", "torque", "probe_status"]


def wrapped(units):
    return (round(units) + 2**31) % 2**32 - 2**31


def differences(values):
    return [after - before for before, after in itertools.pairwise(values)]


def acceleration_rps2(torque_nm, inertia_kgm2=INERTIA_KGM2):
    return torque_nm / inertia_kgm2 / math.tau


class RunningAxis:
    def __init__(self, request, model, mode=None, dc=False, **rig_settings):
        """It is enabled if a mode is given. `request` is pytest's fixture."""
        self.rig = request.getfixturevalue("start_rig")(model, **rig_settings)
        self.master = request.getfixturevalue("start_master")(self.rig)
        self.drive = self.master.drives[0]
        self.drive.remap(OUTPUTS, INPUTS)
        self.master.to_op(dc=dc)
        self.inputs, self.outputs = self.drive.inputs, self.drive.outputs
        self.cycle, self.run, self.run_until = self.master.cycle, self.master.run, self.master.run_until
        self.cycle_s = self.master.cycle_s
        if mode is not None:
            self.master.enable(mode)

    @property
    def state(self):
        return self.drive.state

    @property
    def turns(self):
        return self.rig.plant()["position_rev"]

    @property
    def speed_rps(self):
        return self.rig.plant()["speed_rpm"] / 60

    def shows(self, bit):
        return bool(self.inputs.statusword & bit)

    def control(self, word):
        """Returns once the inputs show what the word did."""
        self.outputs.controlword = word
        self.cycle(2)

    def record(self, seconds, observe):
        samples = []
        for _ in range(round(seconds / self.cycle_s)):
            self.cycle()
            samples.append(observe())
        return samples

    def spin(self, rps):
        """In the profile velocity mode."""
        self.outputs.target_velocity = rps * UNITS_PER_REV
        self.cycle()
        self.run_until(lambda: self.shows(Status.TARGET_REACHED))

    def set_point(self, target, bits=0):
        """Takes two cycles, and leaves bit 4 low."""
        self.outputs.target_position = target
        self.outputs.controlword = Control.ENABLE | Control.START | bits
        self.cycle()
        self.outputs.controlword = Control.ENABLE | bits
        self.cycle()
        assert self.shows(Status.BIT_12), "the set-point was not acknowledged"

    def finish_move(self, observe=None):
        """Returns what was observed in each cycle, which is the position demand by default."""
        samples = []

        def ended():
            samples.append(observe() if observe else self.inputs.position_demand)
            assert self.state == State.OPERATION_ENABLED, f"fault {self.inputs.error_code:04X}"
            return self.shows(Status.TARGET_REACHED)

        self.run_until(ended)
        return samples
