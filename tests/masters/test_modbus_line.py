"""The serial line: its ports, units and time, with mbpoll, pymodbus and bare bytes."""

import os
import re
import select
import subprocess
import termios
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import serial
from harness import PROGRAM, Mode, drive402, wait_until
from modbus_unit import ACTION, RESTART, TIMEOUT, Unit, connect_fixture  # noqa: F401
from pymodbus.framer import FramerRTU


def frame(hexadecimal):
    data = bytes.fromhex(hexadecimal)
    return data + FramerRTU.compute_CRC(data).to_bytes(2, "big")


READ_MARK, MARK = frame("01 03 0000 0001"), frame("01 03 02 D402")


@contextmanager
def opened(path):
    """With none of the setting up and flushing that a serial library does."""
    port = os.open(path, os.O_RDWR | os.O_NOCTTY)
    try:
        yield port
    finally:
        os.close(port)


def exchange(port, request, reply_bytes):
    os.write(port, request)
    reply = b""
    while len(reply) < reply_bytes:
        assert select.select([port], [], [], 30)[0], f"only {reply} came"
        reply += os.read(port, reply_bytes - len(reply))
    return reply


def mbpoll(rig, options, *values):
    command = [
        "mbpoll",
        "-m",
        "rtu",
        "-0",
        "-1",
        "-B",
        "-o",
        "10",
        *options.split(),
        rig.modbus_port,
        "--",
        *map(str, values),
    ]
    return subprocess.run(command, capture_output=True, text=True)


def polled(result):
    assert result.returncode == 0, result.stderr
    return re.findall(r"^\[\d+\]:\s+(\S+)", result.stdout, re.MULTILINE)


@pytest.mark.hints("modbus-refused")
def test_mbpoll_with_its_default_even_parity_moves_the_second_drive(start_rig):
    rig = start_rig("servo", count=2)
    for options, values in [("-r 112", (Mode.PV.value, 6)), ("-r 113", (15,)), ("-r 102 -t 4:int", (-100_000,))]:
        polled(mbpoll(rig, f"-a 2 {options}", *values))
    rig.step(0.3)
    assert [rig.plant(axis)["speed_rpm"] for axis in (1, 2)] == pytest.approx([0, -600], abs=2)
    assert list(map(int, polled(mbpoll(rig, "-a 1,2 -r 120 -t 4:int")))) == pytest.approx([0, -100_000], abs=1000)
    polled(mbpoll(rig, "-r 1000", "0x2001", 1))
    assert polled(mbpoll(rig, "-r 1002 -t 4:float")) == ["90"]
    assert "Illegal data address" in mbpoll(rig, "-r 999").stderr
    assert "Illegal function" in mbpoll(rig, "-r 0 -t 3").stderr


def test_a_command_finds_the_line_in_its_environment():
    result = drive402("run", "cd300e", "--", "sh", "-c", 'mbpoll -m rtu -0 -1 -o 10 -r 0 -t 4:hex "$DRIVE402_MODBUS"')
    assert polled(result) == ["0xD402"]


def test_a_drive_on_can_is_on_the_line_too_and_restarts_after_its_reply(start_rig, connect):
    rig = start_rig("servo", bus="canopen")
    unit = connect(rig)
    unit.set(0x607A, 0, 5)
    unit.write(ACTION, "H", RESTART)
    assert unit.get(0x607A) == 0
    unit.enable(Mode.PV)
    unit.write(102, "i", 10_000)
    rig.step(0.2)
    assert rig.plant()["speed_rpm"] == pytest.approx(60, abs=1)


def test_units_end_at_247_and_a_broadcast_reaches_them_all(start_rig, connect):
    rig = start_rig("servo", count=260)
    client = connect(rig).client
    client.write_register(110, 55, device_id=0, no_response_expected=True)
    Unit(client, 247).write(110, "h", -7)
    Unit(client, 2).write(110, "h", 2)
    assert [rig.get(drive, 0x6071) for drive in (1, 2, 246, 247, 248, 258)] == [55, 2, 55, -7, 0, 0]


@pytest.mark.hints("modbus-noise", "modbus-unit")
def test_silence_is_explained(start_rig):
    rig = start_rig("servo", count=2)
    rig.power(2, "off")
    with opened(rig.modbus_port) as port:
        unheard = frame("02 03 0000 0001") + frame("F8 03 0000 0001") + READ_MARK[:-1] + b"!"
        assert exchange(port, unheard + READ_MARK, 7) == MARK
    assert "has unit 2" in rig.log and "has unit 248" in rig.log and "8 bytes make no request" in rig.log


@pytest.mark.hints("modbus-noise", "modbus-unit")
def test_in_lockstep_a_request_is_a_cycle_unless_process_data_runs(start_rig, start_master, connect):
    rig = start_rig("servo", cycle_s=0.002)
    with opened(rig.modbus_port) as port:
        exchange(port, b"noise" + frame("09 03 0000 0001") + frame("00 06 0008 0000") + 4 * READ_MARK, 4 * 7)
    assert rig.time_s == pytest.approx(0.010)
    start_master(rig).to_op()
    before = rig.time_s
    connect(rig).read(0)
    assert rig.time_s == before


@pytest.mark.hints("modbus-noise")
def test_in_lockstep_split_and_broken_frames_need_no_time(start_rig):
    rig = start_rig("servo")
    with opened(rig.modbus_port) as port:
        os.write(port, READ_MARK[:5])
        time.sleep(0.05)
        assert exchange(port, READ_MARK[5:], 7) == MARK
        assert exchange(port, bytes.fromhex("01 10 0C80 007B F6 0000") + READ_MARK, 7) == MARK
        assert exchange(port, 300 * READ_MARK, 300 * 7) == 300 * MARK


@pytest.mark.realtime
def test_on_the_real_clock_the_link_timeout_counts_real_time(start_rig, connect):
    rig = start_rig("servo", clock="real")
    unit = connect(rig)
    unit.enable(Mode.PV)
    unit.write(102, "i", 100_000)
    wait_until(lambda: rig.plant()["speed_rpm"] > 590)
    unit.write(TIMEOUT, "H", 50)
    wait_until(lambda: abs(rig.plant()["speed_rpm"]) < 1)


def test_a_new_client_gets_no_reply_that_was_meant_for_the_last(start_rig):
    rig = start_rig("servo")
    with opened(rig.modbus_port) as port:
        os.write(port, frame("01 03 0001 0002"))
        assert select.select([port], [], [], 30)[0]
    for _ in range(2):
        rig.status()  # the program has then seen the client go
    with opened(rig.modbus_port) as port:
        assert exchange(port, READ_MARK, 7) == MARK


def test_a_client_that_never_reads_holds_nothing_up(start_rig):
    rig = start_rig("servo", cycle_s=0.0000625)
    with opened(rig.modbus_port) as port:
        os.write(port, 1000 * frame("01 03 2710 007C"))
        wait_until(lambda: rig.time_s >= 1000 * 0.0000625)


def test_a_deserted_line_costs_no_processor_time(start_rig):
    rig = start_rig("servo")
    with opened(rig.modbus_port) as port:
        exchange(port, READ_MARK, 7)

    def clock_ticks():
        return sum(map(int, Path(f"/proc/{rig.process.pid}/stat").read_text().split()[13:15]))

    before = clock_ticks()
    time.sleep(0.5)
    assert clock_ticks() - before <= 2


def test_parity_is_accepted_time_after_time(start_rig):
    rig = start_rig("servo")
    for _ in range(5):
        with serial.Serial(rig.modbus_port, 19200, parity="E", timeout=30) as port:
            port.write(READ_MARK)
            assert port.read(7) == MARK


def test_a_named_port_is_made_kept_from_other_drives_and_removed(start_rig, connect, tmp_path):
    path = tmp_path / "ttyDrive"
    path.symlink_to("/dev/pts/999999")  # as a crash might leave it
    rig = start_rig("servo", options=["--serial", path])
    second = drive402("run", "servo", "--serial", path, "--", "true")
    assert second.returncode == 125 and "in use" in second.stderr
    assert rig.modbus_port == str(path) and connect(rig).read(0) == 0xD402
    rig.process.kill()
    rig.process.wait()
    wait_until(lambda: not path.is_symlink())
    assert drive402("run", "servo", "--serial", path, "--", "test", "-c", path).returncode == 0
    assert not path.is_symlink()


def test_an_existing_port_is_attached_to_at_its_rate_and_may_be_unplugged(start_rig):
    far_end, near_end = os.openpty()
    path = os.ttyname(near_end)
    rig = start_rig("servo", options=["--serial", path, "--baud", "9600,8N2"])
    _, _, control, _, speed, *_ = termios.tcgetattr(near_end)
    assert speed == termios.B9600 and control & termios.CSTOPB
    assert exchange(far_end, READ_MARK, 7) == MARK
    os.close(near_end)
    os.close(far_end)
    wait_until(lambda: f"{path} has gone" in rig.log)
    assert rig.get(1, 0x6041)


def test_a_bad_port_or_rate_is_refused_and_no_file_is_harmed(tmp_path):
    (tmp_path / "notes").write_text("mine")
    for options, status, reason in [
        (["--serial", tmp_path / "notes"], 2, "is not a serial port"),
        (["--serial", tmp_path], 2, "is a folder"),
        (["--serial", tmp_path / "no/tty"], 125, "No such file"),
        (["--serial="], 2, "empty"),
        (["--baud", "96000"], 2, "standard rate"),
        (["--baud", "9600,7E1"], 2, "8E1"),
    ]:
        result = subprocess.run([PROGRAM, "run", "servo", *options, "--", "true"], capture_output=True, text=True)
        assert result.returncode == status and reason in result.stderr
    assert (tmp_path / "notes").read_text() == "mine"
