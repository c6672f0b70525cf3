"""Real masters command the ARM code in QEMU. Its milliseconds are dear, so the moves are short."""

import io
import math
import struct

import canopen
import pytest
from harness import Control, Mode, State, Status, drive402
from harness.firmware import HANG, UNDEFINED, address_of, in_qemu, patched_elf
from harness.rig import PATIENCE_S
from modbus_unit import ACTION, RESTART, SAVE, connect_fixture  # noqa: F401

pytestmark = pytest.mark.slow

ENCODER_COUNTS, UNITS_PER_REV, START_REV = 2**23, 10000, 0.37
STROKE, MOVE_CYCLES, SETTLE_CYCLES = 1000, 40, 30


def counts(rig):
    return rig.status()["drives"][0]["firmware"]


def stream_a_move(master):
    """Returns each cycle's inputs."""
    drive, inputs = master.drives[0], []
    master.to_op()
    master.enable(Mode.CSP)
    start = drive.inputs.position
    for cycle in range(1, MOVE_CYCLES + SETTLE_CYCLES):
        drive.outputs.target_position = start + STROKE * (1 - math.cos(math.pi * min(1, cycle / MOVE_CYCLES))) / 2
        master.cycle()
        inputs.append(bytes(drive.inputs))
    assert master.rig.plant()["position_rev"] == pytest.approx(START_REV + STROKE / UNITS_PER_REV, abs=0.002)
    return inputs


def test_pysoem_moves_it_exactly_as_it_moves_the_linux_build(start_rig, start_master):
    linux, arm = start_rig("servo"), start_rig("servo", options=in_qemu())
    assert stream_a_move(start_master(arm)) == stream_a_move(start_master(linux))
    assert abs(arm.plant()["position_rev"] - linux.plant()["position_rev"]) * ENCODER_COUNTS <= 3
    assert arm.log.splitlines()[1:] == linux.log.splitlines()[1:]
    status = arm.status()["drives"][0]
    measured = status.pop("firmware")
    assert status == linux.status()["drives"][0]
    assert measured["ticks"] == round(arm.time_s * 16000)
    assert measured["known_loop_instructions"] == 2002
    assert measured["preemptions"] == 0


def test_it_moves_as_well_when_ticks_interrupt_the_background(start_rig, start_master):
    rig = start_rig("servo", options=[*in_qemu(), "--preempt"])
    stream_a_move(start_master(rig))
    assert counts(rig)["preemptions"] > 30
    assert rig.axis_status()["state"] == "Operation enabled"
    assert "hint" not in rig.log


def test_a_silent_master_trips_its_watchdog(start_rig, start_master):
    rig = start_rig("servo", options=in_qemu(), cycle_s=0.00025)
    master = start_master(rig)
    master.to_op(dc=False, watchdog_ms=3)
    master.enable(Mode.CSP)
    rig.step(0.006)
    assert master.bus_states() == [(0x14, 0x1B)]
    assert rig.axis_status()["fault"]["code"] == 0x8100


def test_python_canopen_resets_it_and_moves_it(start_rig):
    rig = start_rig("servo", bus="canopen", options=in_qemu())
    eds = io.StringIO(drive402("export", "eds", "servo").stdout)
    eds.name = "servo.eds"
    network = canopen.Network(rig.can())
    network.NOTIFIER_CYCLE = 0.02
    network.connect()
    try:
        node = network.add_node(1, eds)
        node.sdo.RESPONSE_TIMEOUT = PATIENCE_S
        first_qemu = counts(rig)["qemu_pid"]
        node.nmt.state = "RESET"
        node.sdo[0x6060].raw = Mode.PP
        assert counts(rig)["qemu_pid"] != first_qemu
        node.nmt.state = "OPERATIONAL"
        for index in (0x6083, 0x6084):
            node.sdo[index].raw = 300 * UNITS_PER_REV
        node.sdo[0x607A].raw = round(START_REV * UNITS_PER_REV) + STROKE
        for word in (Control.SHUTDOWN, Control.ENABLE, Control.ENABLE | Control.START):
            network.send_message(0x201, struct.pack("<Hb", word, Mode.PP))
            rig.step(0.002)
        assert not node.sdo[0x6041].raw & Status.TARGET_REACHED
        rig.step(0.08)
        assert State.of(node.sdo[0x6041].raw) == State.OPERATION_ENABLED
        assert rig.plant()["position_rev"] == pytest.approx(START_REV + STROKE / UNITS_PER_REV, abs=0.002)
        assert rig.status()["drives"][0]["bus_state"] == "Operational"
    finally:
        network.disconnect()


def test_a_save_over_modbus_outlasts_a_restart_the_power_and_the_program(start_rig, connect, tmp_path):
    rig = start_rig("servo", options=in_qemu(), state=tmp_path)
    unit = connect(rig)
    unit.set(0x6081, 0, 4321)
    unit.write(ACTION, "H", SAVE)
    unit.set(0x6081, 0, 99)
    unit.write(ACTION, "H", RESTART)
    assert unit.get(0x6081) == 4321
    rig.power(1, "cycle")
    assert unit.get(0x6081) == 4321
    assert rig.stop() == 0
    assert start_rig("servo", state=tmp_path).get(1, 0x6081) == 4321


def test_every_models_firmware_starts_and_shows_what_the_linux_build_does(start_rig):
    for model in (line.split()[0] for line in drive402("models").stdout.splitlines()):
        shown = []
        for options in ([], in_qemu(model)):
            rig = start_rig(model, options=options)
            rig.step(0.003)
            drive = rig.status()["drives"][0]
            drive.pop("firmware", None)
            shown.append((drive, rig.get(1, 0x1000)))
            assert rig.stop() == 0
        assert shown[0] == shown[1]


@pytest.mark.parametrize(("code", "cause"), [(HANG, "the watchdog ran out"), (UNDEFINED, "the processor faulted")])
@pytest.mark.parametrize("function", ["drive_inject_fault", "foc_measure"])
def test_a_hang_or_a_fault_in_either_context_turns_the_bridge_off(start_rig, tmp_path, function, code, cause):
    in_interrupt = function == "foc_measure"
    rig = start_rig("servo", bus="canopen", options=[f"--firmware={patched_elf(tmp_path, **{function: code})}"])
    for address, value in [(0x6060, Mode.PT), (0x6071, 500), (0x6087, 1_000_000), (0x6040, 6), (0x6040, 15)]:
        rig.set(1, address, value)
    if in_interrupt:
        rig.step(62.5e-6)
    else:
        rig.step(0.005)
        assert rig.plant()["current_a"] > 0.5
        rig.cli("fault", 1, "2310")
        rig.step(0.002)
    assert f"{cause} at 0x{address_of(function):X}, and its handler left the bridge off; it restarts" in rig.log
    assert rig.plant()["current_a"] < 0.01
    assert rig.axis_status()["state"] == "Switch on disabled"
