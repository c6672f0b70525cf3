"""The servos' fault codes by name, and the ways in which a master learns of a fault."""

from harness import State, Status
from machine import MODELS

# The CD300E's codes are from its manual, whose lists of causes put a shorted motor under 2320h and an unstable current
# loop under 2250h. None marks what a model lacks.
CODES = {
    "short": (0x2320, 0x2320),
    "overcurrent": (0x2250, 0x2310),
    "drive overload": (0x2350, 0x3230),
    "motor overload": (0xFF01, 0x2350),
    "mains phase": (0x3130, 0x3130),
    "overvoltage": (0x3210, 0x3210),
    "undervoltage": (0x3220, 0x3220),
    "too hot": (0x4310, 0x4310),
    "too cold": (0x4320, 0x4320),
    "current sensing": (0x5210, 0x5210),
    "storage": (0x6301, 0x5530),  # provoked in test_saving.py
    "resistor": (0x7110, 0x7112),
    "stall": (0x7121, 0x7121),
    "encoder lost": (0x7510, 0x7305),
    "encoder noise": (0x7511, 0x7320),
    "encoder internal": (0xFF02, 0x7300),
    "encoder blank": (0xFF04, None),  # provoked in test_tuning.py
    "following error": (0x8611, 0x8611),
    "bus lost": (0x8700, 0x8100),
    "gearing": (0xFF09, 0x6320),
    "open phase": (0xFF0A, 0x3331),
    "motor data": (0xFF0B, 0x7120),
    "overspeed": (None, 0x8400),
    "commutation search": (0x7122, 0x7122),  # tests/drive/tuning causes it
    "pulse input": (0x7306, 0xFF04),  # this and the next are provoked in test_local_control.py
    "import": (0xFF08, None),
    "second encoder's setting": (0xFF0C, 0xFF05),  # these four in test_servo_options.py
    "second encoder lost": (0xFF0E, 0x7306),
    "second encoder's index": (0x7307, 0x7307),
    "load's deviation": (0xFF0D, 0xFF06),
    "battery warning": (0x0001, 0xFF01),
    "drive warning": (0x0002, 0xFF02),
    "motor warning": (0x0003, 0xFF03),
}
INJECTION_ONLY = {
    "cd300e": {0x7305, 0xFF00, 0xFF03, 0xFF05, 0xFF06},
    "servo": set(),
}
DEVICE_STATE = 0x08000022


def code(model, name):
    return CODES[name][MODELS.index(model)]


def await_fault(machine, name, timeout_s=1):
    """Returns the time that it took."""
    seconds = machine.wait_for(lambda: machine.state == State.FAULT, timeout_s, step_s=timeout_s / 200)
    assert hex(machine.inputs.error_code) == hex(code(machine.model, name))
    return seconds


def assert_reset_is_refused(machine):
    error_code = machine.inputs.error_code
    machine.reset_fault()
    assert (machine.state, machine.inputs.error_code) == (State.FAULT, error_code)


def assert_recovers(machine):
    assert machine.state == State.FAULT, "the fault is latched"
    machine.reset_fault()
    assert (machine.state, machine.inputs.error_code, machine.read(0x1001)) == (State.SWITCH_ON_DISABLED, 0, 0)
    machine.spin(2)


def emergencies(machine):
    """Those since the last call. pysoem meets them on the way to an SDO's answer."""
    for _ in range(4):
        machine.read(0x1000)
    messages = [(message.error_code, message.error_reg) for message in machine.drive.emergencies]
    machine.drive.emergencies.clear()
    return messages


def history(machine):
    """Newest first. The CD300E's records form a ring, and each has its number."""
    if machine.model == "servo":
        return machine.drive.read_list(0x1003)
    numbered = zip(machine.drive.read_list(0x4037), machine.drive.read_list(0x4039), strict=True)
    return [entry for number, entry in sorted(numbered, reverse=True) if number]


def warning(machine):
    shown = machine.rig.axis_status()["warning"]
    assert machine.shows(Status.WARNING) == bool(shown)
    return shown and shown["code"]
