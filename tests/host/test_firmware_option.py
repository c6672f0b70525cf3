"""`drive402 run --firmware`: what it refuses, the commands that work with it, and QEMU's life."""

import os
import signal
import struct
import subprocess
import sys
from pathlib import Path

import pytest
from harness import PROGRAM, Refused, drive402, wait_until
from harness.firmware import UNDEFINED, elf, in_qemu, patched_elf


def run(*arguments, **variables):
    return drive402("run", "--clock=lockstep", *arguments, "--", "true", **variables)


def qemu_pid(rig, drive=1):
    return rig.status()["drives"][drive - 1]["firmware"]["qemu_pid"]


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except (FileNotFoundError, ProcessLookupError):
        return True


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: b"", "is not an ELF file"),
        (lambda data: elf().with_suffix(".bin").read_bytes(), "is not an ELF file"),
        (lambda data: Path(sys.executable).read_bytes()[:4096], "is not a program for a Cortex-M"),
        (lambda data: data[:60], "ends too early"),
        (lambda data: data[:50000], "ends too early"),
        (lambda data: data.replace(b"D402BOOT", b"OTHERONE"), "is not drive402's firmware"),
        (lambda data: data.replace(b"D402BOOT\1", b"D402BOOT\2"), "is from another version"),
        (lambda data: data[:28] + struct.pack("<I", 2**32 - 8) + data[32:], "ends too early"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, change, words):
    path = tmp_path / "bad.elf"
    path.write_bytes(change(elf().read_bytes()))
    result = run("servo", f"--firmware={path}")
    assert result.returncode == 2
    assert f"'{path}' {words}" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["cd300e"], "is the firmware of servo, not of cd300e"),
        (["servo", "--clock=real"], "needs --clock lockstep"),
        (["servo", "--set=6081=5"], "--set cannot change"),
        (["servo", "--count=17"], "at most 16"),
        (["servo", "--firmware=missing.elf"], "missing.elf"),
    ],
)
def test_what_cannot_work_is_refused(arguments, words):
    result = run(*in_qemu(), *arguments)
    assert result.returncode == 2
    assert words in result.stderr


def test_preempt_needs_firmware():
    assert "--preempt needs --firmware" in run("servo", "--preempt").stderr


def test_a_missing_qemu_or_a_firmware_that_cannot_start_ends_the_run(tmp_path):
    for result, words in [
        (run("servo", *in_qemu(), PATH=str(tmp_path)), "Install the package qemu-system-arm"),
        (run("servo", *in_qemu(), DRIVE402_QEMU="false"), "did not start: QEMU ended"),
        (run("servo", f"--firmware={patched_elf(tmp_path, drive_init=UNDEFINED)}"), "the processor faulted at 0x"),
    ]:
        assert result.returncode == 125
        assert words in result.stderr


def test_the_commands_reach_each_drive_in_its_own_qemu(start_rig):
    rig = start_rig("servo", count=2, options=in_qemu())
    rig.set(2, 0x6081, 777)
    assert (rig.get(1, 0x1008), rig.get(2, 0x6081)) == ("drive402 servo", 777)
    assert rig.get(1, 0x6081) != 777
    with pytest.raises(Refused, match="6060"):
        rig.set(1, 0x6060, 99)

    rig.plant(1, position_rev=0.371)
    rig.fault(2, 0x2310)
    rig.step(0.002)
    assert rig.axis_status(1)["position"] == 3710
    assert rig.axis_status(2)["fault"] == {"code": 0x2310, "name": "overcurrent"}
    assert "overcurrent" in rig.log

    second = qemu_pid(rig, 2)
    rig.power(2, "off")
    rig.step(0.001)
    assert has_ended(second) and rig.status()["drives"][1]["firmware"] is None
    rig.power(2, "on")
    assert rig.get(2, (0x1003, 1)) & 0xFFFF == 0x2310


def test_one_thread_runs_them_all(start_rig):
    rig = start_rig("servo", count=9, options=[*in_qemu(), "--threads=2"])
    rig.step(0.001)
    assert len(list(Path(f"/proc/{rig.process.pid}/task").iterdir())) == 1


def test_an_injected_abort_reaches_the_firmware(start_rig, start_master):
    rig = start_rig("servo", options=in_qemu())
    drive = start_master(rig).drives[0]
    rig.ask("bus", "sdo_abort=607A:00")
    with pytest.raises(Exception, match=str(0x08000000)):
        drive.read(0x607A)


def test_qemu_has_no_network_and_a_killed_one_is_a_reset(start_rig):
    rig = start_rig("servo", options=in_qemu())
    pid = qemu_pid(rig)
    sockets = {os.readlink(path) for path in Path(f"/proc/{pid}/fd").iterdir()}
    assert sum(name.startswith("socket:") for name in sockets) == 1
    assert b"-nic\0none\0" in Path(f"/proc/{pid}/cmdline").read_bytes()
    os.kill(pid, signal.SIGKILL)
    rig.step(0.001)
    assert "the firmware stopped: QEMU ended; it restarts" in rig.log
    assert rig.axis_status()["state"] == "Switch on disabled"


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_qemu_does_not_outlive_the_program(ending):
    report = f'"{PROGRAM}" status --json | grep -o \'"qemu_pid": *[0-9]*\'; exec sleep 60'
    command = [PROGRAM, "run", "servo", "--clock=lockstep", *in_qemu(), "--", "sh", "-c", report]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        pid = int(process.stdout.readline().split(b":")[1])
        assert not has_ended(pid)
        process.send_signal(ending)
    wait_until(lambda: has_ended(pid), 10)
