"""The boot loader in QEMU: updates by FoE and by Modbus, their trial, and the roll-back."""

import struct
import subprocess

import pysoem
import pytest
from harness import PROGRAM
from harness.firmware import APPLICATION_ADDRESS, HANG, RETURN, UNDEFINED, in_qemu, payload
from harness.master import PATIENCE_US
from modbus_unit import ACTION, RESTART, connect_fixture  # noqa: F401
from test_foe import enter
from test_modbus_files import send

pytestmark = pytest.mark.slow

NAME, VERSION, VELOCITY, SAVE = 0x1008, 0x100A, 0x6081, 0x65766173
ONE_TICK_S, TRIAL_S = 62.5e-6, 0.1


def pack(version, data):
    return subprocess.check_output([PROGRAM, "pack", "firmware", "servo", "--version", version, "-"], input=data)


def renamed(name, **functions):
    """The name is in the image's own table, so it shows whose code runs."""
    assert payload().count(b"drive402 servo") == 1
    return payload(**functions).replace(b"drive402 servo", f"{name:8} servo".encode())


def tiny_program(code):
    """A vector table whose handlers all lead to this."""
    return struct.pack("<16I", 0x20001000, *[APPLICATION_ADDRESS + 65] * 15) + code


def running(rig):
    assert rig.get(1, VELOCITY) == 4321
    return rig.get(1, NAME).split()[0], rig.get(1, VERSION), rig.status()["drives"][0]["firmware"]["on_trial"]


@pytest.fixture
def start_drive(start_rig, tmp_path):
    saving = start_rig("servo", state=tmp_path)
    saving.set(1, VELOCITY, 4321)
    saving.set(1, (0x1010, 1), SAVE)
    saving.stop()
    return lambda qemu=True: start_rig("servo", options=in_qemu() if qemu else [], state=tmp_path, cycle_s=ONE_TICK_S)


def test_a_second_image_sent_by_modbus_runs_confirms_itself_and_stays(start_drive, connect):
    """FoE would take several times as long over the link, so the other test gives it small images."""
    rig = start_drive()
    send(connect(rig), pack("2.0", renamed("second")))
    assert running(rig)[0] == "drive402"
    rig.power(1, "cycle")
    assert running(rig) == ("second", "2.0", True)
    rig.step(TRIAL_S + 0.001)
    assert "firmware 2.0 is on trial" in rig.log and "has confirmed itself" in rig.log
    assert rig.stop() == 0
    assert running(start_drive()) == ("second", "2.0", False)


def test_an_image_that_does_not_confirm_itself_gives_way_to_the_one_before(start_drive, connect):
    def stage(version, data):
        """The Linux build fills the same flash, and far sooner."""
        rig = start_drive(qemu=False)
        send(connect(rig), pack(version, data))
        assert rig.stop() == 0
        return start_drive()

    rig = stage("2.0", renamed("second"))
    connect(rig).write(ACTION, "H", RESTART)
    assert running(rig) == ("second", "2.0", False)
    assert rig.stop() == 0

    rig = stage("3.0", renamed("unsure", files_confirm_firmware=RETURN))
    assert running(rig) == ("unsure", "3.0", True)
    connect(rig).write(ACTION, "H", RESTART)
    assert running(rig) == ("second", "2.0", False)
    assert "firmware 3.0 is rolled back: it did not confirm itself" in rig.log
    assert rig.stop() == 0

    rig = stage("4.0", renamed("hanging", drive_init=HANG))
    assert running(rig) == ("second", "2.0", False)
    assert "the watchdog ran out" in rig.log and "firmware 4.0 is rolled back" in rig.log


def test_images_sent_by_foe_that_are_no_firmware_are_rolled_back(start_drive, start_master):
    rig = start_drive()
    factory = running(rig)
    for version, data, reason in [
        ("text", b"These bytes pass the checksum, and are no program. " * 4, "its payload is not a program"),
        ("lock-up", tiny_program(UNDEFINED), "it did not confirm itself"),
    ]:
        master = start_master(rig)
        enter(master, pysoem.INIT_STATE)
        enter(master, pysoem.BOOT_STATE)
        assert master.drives[0].slave.foe_write("servo.bin", 0, pack(version, data), PATIENCE_US) > 0
        master.close()
        rig.power(1, "cycle")
        assert running(rig) == factory
        assert f"firmware {version} is rolled back: {reason}" in rig.log
