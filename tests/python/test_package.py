"""The Python package as users call it. tests/host/test_install.py runs it installed, as an ordinary user."""

import enum
import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import can
import pytest
from drive402 import Error, Refused, Remote, Rig
from harness import PROGRAM, ROOT, wait_until
from harness.can_bus import frame

WRONG_SIZE = frame(0x601, "2F 7A 60 00 00 00 00 00")


@pytest.fixture(autouse=True)
def our_program(monkeypatch):
    monkeypatch.setenv("DRIVE402_PROGRAM", str(PROGRAM))
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))


def ask(bus, request):
    bus.send(request)
    return bus.recv(60)


def test_values_pass_in_pythons_own_types():
    speed = enum.IntEnum("Speed", {"SLOW": 1234}).SLOW
    objects = {0x6081: speed, (0x6099, 1): 77, "1008": "x = y"}
    with Rig("servo", count=2, objects=objects, plant={"jammed": True, "limit_positive_rev": 1e-5}) as rig:
        assert [rig.get(2, address) for address in ("6081h", "6099:01", 0x1008)] == [1234, 77, "x = y"]
        rig.set(2, 0x607A, -5)
        assert (rig.get(1, 0x607A), rig.get(2, 0x607A)) == (0, -5)
        assert rig.plant(2)["limit_positive_rev"] == 1e-5
        keys = rig.plant("2.1", limit_positive_rev=None)
        assert (keys["jammed"], keys["limit_positive_rev"]) == (True, None)
        assert rig.bus(drop=0.25)["drop"] == 0.25
        assert rig.bus(drop=None)["drop"] is None
        rig.step(5e-4)
        assert rig.time_s == 5e-4


def test_a_rig_file_may_be_a_path_with_spaces(tmp_path):
    path = tmp_path / "my machine.yaml"
    path.write_text("drives: [servo, id256]\nevents:\n  - {at: 10ms, do: plant 2.2 jammed=true}\n")
    with Rig(path) as rig:
        assert not rig.plant("2.2")["jammed"]
        rig.step(0.02)
        assert rig.plant("2.2")["jammed"]


@pytest.mark.parametrize(
    ("text", "encoding", "argument", "clock"),
    [
        ("drives: [servo]  # clock: real", "utf-8", None, "lockstep"),
        ("clock: real\ndrives: [servo]", "utf-8-sig", None, "real"),
        ('{drives: [servo], "Clock": real}', "utf-16", None, "real"),
        ("clock: real\ndrives: [servo]", "utf-8", "lockstep", "lockstep"),
    ],
)
def test_the_clock_is_the_arguments_or_the_rig_files_or_else_lockstep(tmp_path, text, encoding, argument, clock):
    (tmp_path / "rig.yaml").write_text(text, encoding)
    with Rig(tmp_path / "rig.yaml", clock=argument) as rig:
        assert rig.status()["clock"] == clock


def test_a_vendors_file_is_a_drive(tmp_path):
    path = tmp_path / "vendor.xml"
    path.write_bytes(subprocess.check_output([PROGRAM, "export", "esi", "cd300e"]))
    with Rig(path, "cd300e") as rig:
        assert rig.get(1, (0x1018, 2)) == rig.get(2, (0x1018, 2)) != 0


def test_a_refusal_names_its_cause_and_the_rig_goes_on(tmp_path):
    for drives, settings, cause in [
        (["srevo"], {}, "did you mean 'servo'"),
        ([], {}, "at least one drive"),
        (["servo"], {"plant": {"jamed": True}}, "jammed"),
        (["servo"], {"count": 0}, "--count"),
        ([tmp_path / "absent.yaml"], {}, "absent.yaml"),
    ]:
        with pytest.raises(Refused, match=cause):
            Rig(*drives, **settings)
    with pytest.raises(TypeError, match="list of words"):
        Rig("servo", options="--strict")
    with Rig("servo") as rig:
        with pytest.raises(Refused, match="read-only"):
            rig.set(1, 0x6041, 0)
        with pytest.raises(Refused, match="bytes"):
            rig.plant(1, motor="x" * 1_000_000)
        with pytest.raises(Error, match="no drive of this rig is on CAN"):
            rig.can_bus()
        assert rig.get(1, 0x1000) & 0xFFFF == 402


def test_a_missing_program_is_named(monkeypatch):
    monkeypatch.setenv("DRIVE402_PROGRAM", "/nowhere/drive402")
    with pytest.raises(Error, match="cannot run /nowhere/drive402: No such file"):
        Rig("servo")


def test_hints_fail_a_test_unless_they_were_expected():
    with Rig("servo", bus="canopen") as rig, rig.can_bus() as bus:
        rig.assert_no_hints()
        with rig.expect_hint("sdo-size"):
            ask(bus, WRONG_SIZE)
        rig.assert_no_hints()
        with pytest.raises(AssertionError, match="and got none"), rig.expect_hint("sdo-size"):
            pass
        with pytest.raises(AssertionError, match=r"got:\n.*5EED.*\[sdo-refused\]"), rig.expect_hint("sdo-size"):
            ask(bus, frame(0x601, "2F ED 5E 00 00 00 00 00"))
        with pytest.raises(AssertionError, match=r"hints:\n.*drive 1: .*\[sdo-refused\]$"):
            rig.assert_no_hints()
        with pytest.raises(can.CanOperationError, match="classic"):
            bus.send(can.Message(data=bytes(12), is_fd=True))


def test_events_and_the_log_outlast_the_rig():
    with Rig("servo") as rig:
        rig.step(0.25)
        rig.fault(1, 0x8611)
    rig.close()
    (fault,) = [event for event in rig.events() if event.level == "fault"]
    assert (fault.time_s, fault.drive, fault.axis) == (0.25, 1, 1)
    assert fault.message in rig.log
    with pytest.raises(Error, match="stopped"):
        rig.status()


def test_rigs_do_not_hear_each_other():
    """An interface called can0 stands for the vcan of another rig, on a kernel that has CAN."""
    subprocess.run(["ip", "link", "add", "can0", "type", "veth"], check=True)
    try:
        with (
            Rig("servo", "cd300e", bus="canopen") as one,
            Rig("servo", "cd300e", bus="canopen") as other,
            one.can_bus() as bus,
        ):
            assert len({"can0", one.variables["DRIVE402_CAN"], other.variables["DRIVE402_CAN"]}) == 3
            assert one.iface != other.iface
            assert ask(bus, frame(0x601, "23 7A 60 00 09 00 00 00")).data[0] == 0x60
            assert (one.get(1, 0x607A), other.get(1, 0x607A)) == (9, 0)
    finally:
        subprocess.run(["ip", "link", "delete", "can0"], check=True)


def test_threads_get_their_own_answers():
    with Rig("servo", count=4) as rig, ThreadPoolExecutor(4) as pool:

        def count_up(drive):
            return [(rig.set(drive, 0x607A, drive * n), rig.get(drive, 0x607A))[1] for n in range(50)]

        assert list(pool.map(count_up, [1, 2, 3, 4])) == [[drive * n for n in range(50)] for drive in (1, 2, 3, 4)]


def test_a_crash_is_raised_at_close():
    rig = Rig("servo")
    os.kill(rig.status()["pid"], signal.SIGKILL)
    with pytest.raises(Error, match="status -9"):
        rig.close()


def test_nothing_is_left_when_the_tests_process_is_killed():
    script = "import drive402, json, os; rig = drive402.Rig('servo'); print(json.dumps(rig.variables), flush=True); "
    told = subprocess.run([sys.executable, "-c", script + "os.kill(os.getpid(), 9)"], stdout=subprocess.PIPE)
    variables = json.loads(told.stdout)
    wait_until(lambda: not Path(variables["DRIVE402_SOCKET"]).exists())
    assert variables["DRIVE402_IFACE"] not in dict(socket.if_nameindex()).values()


def test_a_remote_finds_the_drives_of_its_command():
    script = "import drive402; drives = drive402.Remote(); print(drives.iface, drives.plant(1)['position_rev'])"
    told = subprocess.check_output([PROGRAM, "run", "servo", "--", sys.executable, "-c", script], text=True)
    assert told == "ecat0 0.37\n"
    with pytest.raises(Error, match="DRIVE402_SOCKET is not set"):
        Remote({})
