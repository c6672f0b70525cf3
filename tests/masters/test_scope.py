"""The firmware's scope, read by pysoem and checked against the plant."""

import struct

import numpy as np
import pytest
from harness import Mode

COMMAND, TICKS, CHANNEL, EDGE, LEVEL, BEFORE, READ_FROM = ((0x5F00, sub) for sub in range(1, 8))
STATE, CHANNELS, DEPTH, TAKEN, OLDEST, TRIGGER = ((0x5F02, sub) for sub in range(1, 7))
ARM, ROLL, FORCE, STOP = 1, 2, 3, 4
ARMED, ROLLING, DONE, BAD_CHANNEL = 2, 4, 5, 6
RISING, FALLING = 1, 2
POSITION, ERROR_CODE, VELOCITY, TORQUE = 0x606400, 0x603F00, 0x5F0402, 0x5F0405
TICK_S = 62.5e-6


def start(machine, command, sources, settings):
    for sub, source in enumerate([*sources, 0][:8], 1):
        machine.write((0x5F01, sub), source)
    machine.configure(settings)
    machine.write(COMMAND, command)


def fetch(machine, layout):
    """The kept samples, one column for each channel."""
    rows, step = [], 32 // len(layout)
    first, end = machine.read(OLDEST), machine.read(TAKEN)
    for sample in range(first, end, step):
        machine.write(READ_FROM, sample)
        words = machine.drive.slave.sdo_read(0x5F03, 1, ca=True)
        rows += struct.iter_unpack("<" + layout, words[: 4 * step * len(layout)])
    return np.array(rows[: end - first]).T


@pytest.mark.parametrize(("edge", "sign"), [(RISING, 1), (FALLING, -1)])
def test_every_tick_around_a_trigger_shows_the_plants_physics(start_machine, model, edge, sign):
    machine = start_machine(model, friction_nm=0, load_inertia_kgm2=4.8e-5)
    machine.enable(Mode.CST)
    start(machine, ARM, [POSITION, VELOCITY, TORQUE], {CHANNEL: 2, EDGE: edge, LEVEL: sign * 500, BEFORE: 20})
    machine.wait(0.1)
    assert machine.read(STATE) == ARMED
    machine.outputs.target_torque = sign * 200
    machine.wait(0.07)
    assert machine.read(STATE) == DONE

    position, rpm, torque_nm = fetch(machine, "iff")
    trigger = machine.read(TRIGGER) - machine.read(OLDEST)
    assert (len(rpm), trigger) == (2048 // 3, 136)
    assert sign * rpm[trigger - 1] <= 500 < sign * rpm[trigger]
    assert torque_nm.mean() == pytest.approx(machine.plant()["torque_nm"], rel=0.02)
    rad_per_s2 = np.polyfit(np.arange(len(rpm)) * TICK_S, rpm * np.pi / 30, 1)[0]
    assert rad_per_s2 == pytest.approx(torque_nm.mean() / 1e-4, rel=0.02)
    assert (position[-1] - position[0]) / 10_000 == pytest.approx(rpm.mean() / 60 * len(rpm) * TICK_S, rel=0.02)


def test_rolling_keeps_the_newest_samples_at_the_chosen_rate(start_machine):
    machine = start_machine("servo")
    machine.spin(10)
    start(machine, ROLL, [POSITION] * 8, {TICKS: 16})
    machine.wait(1)
    assert machine.read(STATE) == ROLLING
    machine.write(COMMAND, STOP)
    assert machine.read(TAKEN) == pytest.approx(1002, abs=1)
    positions = fetch(machine, "i" * 8)
    assert positions.shape == (8, 256)
    assert np.abs(np.diff(positions) - 100).max() <= 2
    assert positions[7, -1] == pytest.approx(machine.read("position"), abs=101)
    machine.write(READ_FROM, 0)
    assert machine.read((0x5F03, 1)) == 0


@pytest.mark.parametrize("by_fault", [True, False])
def test_a_fault_or_a_command_can_trigger(start_machine, by_fault):
    machine = start_machine("servo")
    start(machine, ARM, [ERROR_CODE], {EDGE: RISING, BEFORE: 100})
    machine.wait(0.2)
    machine.rig.fault(1, 0x8611) if by_fault else machine.write(COMMAND, FORCE)
    machine.wait(0.01)
    assert machine.read(STATE) == DONE
    assert list(fetch(machine, "I")[0]) == [0] * 2047 + [0x8611 * by_fault]


@pytest.mark.parametrize("sources", [[], [0x699900], [0x100800], [0x01606400], [0x200001], [POSITION]])
def test_a_channel_that_cannot_be_recorded_is_shown(start_machine, sources):
    machine = start_machine("servo")
    start(machine, ARM, sources, {EDGE: RISING, CHANNEL: 2 if sources == [POSITION] else 1})
    machine.wait(0.01)
    assert (machine.read(STATE), machine.read(TAKEN)) == (BAD_CHANNEL, 0)
