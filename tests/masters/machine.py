"""One drive in OP on its machine, for tests that cover seconds of simulated time."""

import pysoem
import pytest
from harness import Control, Mode, State, Status

MODELS = ["cd300e", "servo"]
UNITS_PER_REV = 10_000
SAVE, LOAD = (int.from_bytes(word, "little") for word in (b"save", b"load"))

OUTPUTS = ["controlword", "mode", "target_position", "target_velocity", "target_torque"]
INPUTS = ["statusword", "mode_display", "position", "error_code", "digital_inputs"]


def refusal(access, *arguments):
    """The abort code of an SDO access that must fail."""
    with pytest.raises(pysoem.SdoError) as caught:
        access(*arguments)
    return caught.value.abort_code


class Machine:
    """The watchdog is off, so that time can pass without frames."""

    def __init__(self, rig, start_master):
        self.rig, self.model, self._start_master = rig, rig.models[0], start_master
        self._connect()

    def _connect(self):
        self.master = self._start_master(self.rig)
        self.drive = self.master.drives[0]
        self.drive.remap(OUTPUTS, INPUTS)
        self.master.to_op(watchdog_ms=0)
        self.outputs, self.inputs = self.drive.outputs, self.drive.inputs
        self.read, self.write, self.enable = self.drive.read, self.drive.write, self.master.enable

    def reconnect(self):
        self.master.close()
        self._connect()

    def power_cycle(self, off_s=0.01):
        self.rig.power(1, "off")
        self.rig.step(off_s)
        self.rig.power(1, "on")
        self.reconnect()

    def pick(self, **by_model):
        return by_model[self.model]

    def plant(self, **keys):
        return self.rig.plant(1, **keys)

    def configure(self, objects):
        for address, value in objects.items():
            self.write(address, value)

    @property
    def state(self):
        return self.drive.state

    @property
    def shaft_rev(self):
        return self.plant()["load_position_rev"]

    @property
    def speed_rps(self):
        return self.plant()["speed_rpm"] / 60

    def shows(self, bits):
        return self.inputs.statusword & bits == bits

    def wait(self, seconds):
        """Sends the outputs, lets the time pass, and fetches the inputs; that takes 2 ms more."""
        self.master.cycle()
        self.rig.step(seconds)
        self.master.cycle()

    def wait_for(self, condition, timeout_s=10, step_s=0.02):
        """Returns the simulated time that it took."""
        start_s = self.rig.time_s
        for _ in range(round(timeout_s / step_s)):
            self.wait(step_s)
            if condition():
                return self.rig.time_s - start_s
        raise AssertionError(f"still false after {timeout_s} s: {self.rig.status()}")

    def send(self, controlword):
        self.outputs.controlword = controlword
        self.master.cycle(3)

    def reset_fault(self):
        self.send(0)
        self.send(Control.FAULT_RESET)
        self.send(0)

    def disable(self):
        self.send(0)
        self.wait_for(lambda: self.state == State.SWITCH_ON_DISABLED and abs(self.speed_rps) < 0.01)

    def spin(self, speed_rps):
        self.outputs.target_velocity = speed_rps * UNITS_PER_REV
        self.enable(Mode.PV)
        self.wait_for(lambda: abs(self.speed_rps - speed_rps) < 0.1)

    def start_move(self, position_rev, bits=0):
        """In the profile position mode."""
        self.outputs.target_position = position_rev * UNITS_PER_REV
        self.send(Control.ENABLE | Control.START | bits)
        self.send(Control.ENABLE)

    def move(self, position_rev):
        self.start_move(position_rev)
        self.wait_for(lambda: self.shows(Status.TARGET_REACHED))

    def start_homing(self, method):
        self.write("homing_method", method)
        self.enable(Mode.HOMING)
        self.send(Control.ENABLE | Control.START)

    def home(self, method):
        """Returns bits 13, 12 and 10 once the axis has come to rest."""
        self.start_homing(method)
        self.wait_for(lambda: self.shows(Status.TARGET_REACHED))
        return self.homing_bits

    @property
    def homing_bits(self):
        return tuple(int(self.shows(bit)) for bit in (Status.BIT_13, Status.BIT_12, Status.TARGET_REACHED))

    @property
    def zero_rev(self):
        """Where on the machine 6064h reads 0. The axis must be at rest."""
        return self.shaft_rev - self.inputs.position / UNITS_PER_REV
