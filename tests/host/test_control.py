"""Talking to running drives."""

import json
import os
import signal
import socket
import stat
import subprocess

import pytest
from harness import PROGRAM, Mode, Refused, drive402, wait_until
from harness.rig import describe


def connect(rig):
    client = socket.socket(socket.AF_UNIX)
    client.settimeout(60)
    client.connect(rig.socket_path)
    return client


def test_status_shows_what_the_master_did(start_rig, start_master):
    rig = start_rig("cd300e", "servo")
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.CSP, master.drives[:1])
    rig.fault(2, 0x8611)
    master.run(0.1)
    status = json.loads(rig.cli("status", "--json").stdout)
    assert (status["pid"], status["clock"]) == (rig.process.pid, "lockstep")
    assert status["time_s"] == pytest.approx(rig.plant(1)["time_s"])
    first, second = (drive["axes"][0] for drive in status["drives"])
    assert (first["state"], first["mode"], first["fault"]) == ("Operation enabled", 8, None)
    assert (first["statusword"], first["position"]) == (master.drives[0].inputs.statusword, rig.get(1, "position"))
    assert (second["state"], second["fault"]["code"]) == ("Fault", 0x8611)
    lines = rig.cli("status").stdout.splitlines()
    assert lines[2].split()[:7] == ["1", "cd300e", "OP", "Operation", "enabled", "CSP", str(first["position"])]
    assert "fault 0x8611" in lines[3]


def test_get_takes_every_spelling_and_prints_plainly(start_rig):
    rig = start_rig(objects={0x1008: "Bänk 7", "6099:01": 1234})
    assert {rig.cli("get", 1, name).stdout for name in ("6502", "0x6502", "6502h", "6502:00")} == {"941\n"}
    assert rig.cli("get", 1, "6099:01").stdout == "1234\n"
    assert rig.cli("get", 1, "1008").stdout == "Bänk 7\n"


@pytest.mark.parametrize(
    ("address", "text", "value"),
    [
        ("607A", "-5", -5),
        ("607A", "0x10", 16),
        ("607A", "010", 10),
        ("607A", "1e3", 1000),
        ("6071", "0xFFFF", -1),
        ("2001:02", "0.7", 0.7),
    ],
)
def test_set_is_what_a_master_then_reads(start_rig, start_master, address, text, value):
    rig = start_rig("servo")
    result = rig.cli("set", 1, address, text)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")
    assert start_master(rig).drives[0].read(address) == pytest.approx(value)
    assert rig.cli("get", 1, address).stdout == f"{value}\n"


def test_a_stored_only_object_says_so(start_rig):
    row = next(row for row in describe("cd300e")["objects"] if row["stored_only"] and row["access"] == "rw")
    result = start_rig().cli("get", 1, f"{row['index']:X}:{row['sub']:X}")
    assert (result.stdout, "stored-only" in result.stderr) == (f"{row['default']}\n", True)


def test_refused_requests_say_why_and_change_nothing(start_rig):
    rig = start_rig("servo", count=2)
    before = rig.plant(1), rig.status()
    for line, message in {
        "get 3 6041": "no drive '3'; the drives are 1 to 2",
        "get 1 6043": "has no object 6043:00 (abort 0x06020000); did you mean 6041:00",
        "get 1 6041:01": "abort 0x06090011",
        "get 1 statusword": "did you mean 6041:00",
        "set 1 6041 0": "abort 0x06010002: the object is read-only",
        "set 1 6060 300": "the value is too high; it takes -3, 0, 1, 3, 4, 6, 8, 9, 10",
        "set 1 6040 65536": "abort 0x06090031: the value is too high; it takes 0 to 65535",
        "set 1 6060 5": "abort 0x06090030",
        "set 1 6040 nan": "is not a number",
        "plant 1.2": "no axis '1.2'; drive 1 has 1",
        "plant 1 position_rev=5 load_torque=1": "did you mean 'load_torque_nm'?",
        "power 1 of": "did you mean 'off'?",
        "fault 1 1234": "has no fault '1234'; its codes are",
        "step -1": "step takes 0 to 86400 seconds",
        "step 86401": "step takes 0 to 86400 seconds",
        f"plant 1 {'x' * 20000}": "at most 16384 bytes",
        f"plant 1 {'x ' * 300}": "at most 256 arguments",
    }.items():
        result = rig.cli(*line.split())
        assert (result.returncode, result.stdout) == (2, ""), line
        assert message in result.stderr
    assert (rig.plant(1), rig.status()) == before


def test_plant_changes_one_axis_and_the_encoder_follows(start_rig):
    rig = start_rig("servo", count=2, plant={"friction_nm": 0.02})
    keys = json.loads(rig.cli("plant", "2.1", "position_rev=2.5", "limit_positive_rev=9", "jammed=true").stdout)
    assert [keys[key] for key in ("position_rev", "friction_nm", "limit_negative_rev")] == [2.5, 0.02, None]
    assert keys["jammed"] is True
    assert rig.cli("step", "10ms").returncode == 0
    assert [rig.get(drive, "position") for drive in (1, 2)] == pytest.approx([3700, 25000], abs=1)


def test_step_is_refused_on_the_real_clock(start_rig):
    with pytest.raises(Refused, match="--clock lockstep"):
        start_rig(clock="real").step(1)


def test_a_long_step_leaves_it_awake_and_ends_with_its_client(start_rig):
    rig = start_rig()
    step = subprocess.Popen([PROGRAM, "step", "86400"], env=os.environ | {"DRIVE402_SOCKET": rig.socket_path})
    wait_until(lambda: rig.time_s > 0)
    step.send_signal(signal.SIGTERM)
    step.wait()
    wait_until(lambda: rig.time_s == rig.time_s)
    stopped_s = rig.time_s
    with connect(rig) as client:
        client.sendall(b'{"command": "step", "arguments": ["86400"]}\n')
        wait_until(lambda: rig.time_s > stopped_s)
        assert rig.stop() == 0


def test_bad_clients_do_not_disturb_the_bus_or_each_other(start_rig, start_master):
    rig = start_rig(count=3)
    master = start_master(rig)
    master.to_op()
    with connect(rig) as half, connect(rig) as deaf, connect(rig) as garbage, connect(rig) as endless:
        half.sendall(b'{"command": "get", "argu')
        deaf.sendall(b'{"command": "status", "arguments": []}\n' * 1000)
        lines = [b"\xff\x00{", b"", b"[]", b'{"command": 5}', b'{"command": "get", "arguments": [1, 2]}']
        lines += [b'{"command": "get", "arguments": []}', b'{"command": "gte", "arguments": []}', b"[" * 9000]
        garbage.sendall(b"\n".join(lines) + b"\n")
        endless.sendall(b"x" * 20000)
        master.cycle(1500)
        assert master.working_counter == 9
        replies = garbage.makefile()
        assert [json.loads(replies.readline())["status"] for _ in lines] == [2] * len(lines)
        assert "at most 16384 bytes" in endless.makefile().readline()
        half.sendall(b'ments": ["1", "6502"]}\n')
        assert json.loads(half.makefile().readline()) == {"result": 941}
        replies = deaf.makefile()
        assert all(len(json.loads(replies.readline())["result"]["drives"]) == 3 for _ in range(1000))


def test_silent_clients_cannot_lock_others_out(start_rig):
    rig = start_rig()
    silent = [connect(rig) for _ in range(100)]
    assert rig.cli("get", 1, "6502").stdout == "941\n"
    for client in silent:
        client.close()


def test_only_its_owner_may_open_the_socket(start_rig):
    assert stat.S_IMODE(os.stat(start_rig().socket_path).st_mode) == 0o600


def test_the_only_instance_is_found_from_inside_and_outside(account):
    def start():
        script = "env -u DRIVE402_SOCKET drive402 status --json; echo $DRIVE402_SOCKET; read line"
        return account.start("drive402", "run", "servo", "--", "sh", "-c", script)

    with socket.socket(socket.AF_UNIX) as stale:
        stale.bind(str(account.sockets / "drive402-1-stale.sock"))
    os.chmod(account.sockets / "drive402-1-stale.sock", 0o600)
    os.chown(account.sockets / "drive402-1-stale.sock", account.uid, -1)
    none = account.run("drive402", "status")
    assert (none.returncode, "no drives are running" in none.stderr) == (125, True)

    first = start()
    assert json.loads(first.stdout.readline())["pid"] == first.pid
    assert json.loads(account.run("drive402", "status", "--json").stdout)["pid"] == first.pid

    paths = [first.stdout.readline(), start().stdout.readline()]
    several = account.run("drive402", "status")
    assert several.returncode == 2
    assert all(f"DRIVE402_SOCKET={path}" in several.stderr for path in paths)


def test_a_socket_that_is_gone_is_named(tmp_path):
    result = drive402("status", DRIVE402_SOCKET=str(tmp_path / "gone"))
    assert (result.returncode, f"{tmp_path}/gone" in result.stderr) == (125, True)
