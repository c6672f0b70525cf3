"""The ways onto the CAN bus."""

import os
import random
import signal
import socket
import struct
import time
from contextlib import contextmanager

import can
import pytest
import serial
from drive402._can import WIRE_CYCLIC, WIRE_FRAME, WIRE_HEAD, WIRE_OPTIONS, WIRE_VERSION
from harness import wait_until
from harness.can_bus import frame

PATIENCE_S = 60
REQUEST = frame(0x601, "40 00 10 00 00 00 00 00")


@pytest.fixture
def rig(start_rig):
    return start_rig("servo", bus="canopen")


@pytest.fixture
def port(rig):
    with serial.Serial(rig.slcan_path, timeout=PATIENCE_S) as opened:
        yield opened


def library_socket(rig):
    if "DRIVE402_CAN_SOCKET" not in rig.variables:
        pytest.skip("this kernel has CAN, so the library is not used")
    return rig.can()


def answer_to(port, line, size=1):
    port.write(line + b"\r")
    return port.read(size)


@pytest.mark.parametrize(("sending", "hearing"), [("socket", "slcan"), ("slcan", "socket"), ("socket", "socket")])
def test_each_link_hears_the_others_and_the_drives(rig, sending, hearing):
    sender, hearer = rig.can(sending), rig.can(hearing)
    remote = can.Message(arbitration_id=0x7FF, is_extended_id=False, is_remote_frame=True, dlc=3)
    sent = [frame(0x123), frame(0x1FFFFFFF, "01 02 03 04 05 06 07 FF"), remote, REQUEST]
    for message in sent:
        sender.send(message)
    for message in sent:
        assert hearer.recv(PATIENCE_S).equals(message, timestamp_delta=None, check_channel=False, check_direction=False)
    assert [bus.recv(PATIENCE_S).arbitration_id for bus in (sender, hearer)] == [0x581, 0x581]


@pytest.mark.parametrize("link", ["socket", "slcan"])
def test_a_reader_that_is_behind_loses_nothing(start_rig, link):
    rig = start_rig("servo", bus="canopen", objects={0x1017: 1})
    bus = rig.can(link) if link == "slcan" else library_socket(rig)
    rig.step(12)
    bus.send(REQUEST)
    heartbeats = 0
    while bus.recv(PATIENCE_S).arbitration_id == 0x701:
        heartbeats += 1
    assert heartbeats == 12_000


def test_slcan_passes_frames_only_while_open(port):
    request = b"t60184000100000000000"
    assert answer_to(port, request) == b"\a"
    assert answer_to(port, b"C\rS6\r\rL", 4) == b"\r" * 4
    assert answer_to(port, request) == b"\a"
    assert answer_to(port, b"O") == b"\r"
    assert answer_to(port, request, 22)[:13] == b"t581843001000"
    assert answer_to(port, b"Z1") == b"\r"
    assert answer_to(port, request, 26).index(b"\r") == 25


def test_slcan_refuses_what_is_malformed_and_carries_on(port):
    assert answer_to(port, b"O") == b"\r"
    for line in (
        b"t",
        b"t8000",
        b"t1239",
        b"t12320",
        b"t123100FF",
        b"t12G0",
        b"T200000000",
        b"t1230\0",
        b"d1230",
        b"t" * 9999,
    ):
        assert answer_to(port, line) == b"\a", line
    port.write(random.Random(1).randbytes(2000) + b"\r")
    assert port.write(b"N\r") and port.read_until(b"ND402\r").endswith(b"ND402\r")


def test_slcan_serves_one_client_after_another(rig):
    for _ in range(3):
        with can.Bus(interface="slcan", channel=rig.slcan_path, bitrate=500_000, sleep_after_open=0) as bus:
            bus.send(REQUEST)
            assert bus.recv(PATIENCE_S).arbitration_id == 0x581


@pytest.mark.parametrize(
    "packet",
    [
        b"\1",
        WIRE_HEAD.pack(WIRE_VERSION + 1, WIRE_FRAME, 0, 0, 0) + bytes(16),
        WIRE_HEAD.pack(WIRE_VERSION, 9, 0, 0, 0),
        WIRE_HEAD.pack(WIRE_VERSION, WIRE_FRAME, 0, 0, 0) + bytes(15),
        WIRE_HEAD.pack(WIRE_VERSION, WIRE_OPTIONS, 0, 0, 0) + bytes(8 * 513),
        WIRE_HEAD.pack(WIRE_VERSION, WIRE_CYCLIC, 0, 0, 0) + struct.pack("@3I4l2I0q", 1, 0, 0, 0, 0, 0, 0, 0x80, 2),
        bytes(9999),
    ],
    ids=["short", "version", "kind", "frame", "filters", "cyclic", "long"],
)
def test_a_malformed_packet_ends_only_its_own_connection(rig, packet):
    bad, good = library_socket(rig), library_socket(rig)
    bad.socket.settimeout(PATIENCE_S)
    bad.socket.send(packet)
    assert bad.socket.recv(100) == b""
    good.send(REQUEST)
    assert good.recv(PATIENCE_S).arbitration_id == 0x581


def test_sockets_that_were_closed_during_a_stall_leave_room_for_the_next(rig):
    library_socket(rig)
    rig.process.send_signal(signal.SIGSTOP)
    try:
        for _ in range(511):  # with the first, as many as may be open
            rig.can_bus().shutdown()
        bus = rig.can()
        bus.send(REQUEST)
    finally:
        rig.process.send_signal(signal.SIGCONT)
    assert bus.recv(PATIENCE_S).arbitration_id == 0x581


def test_a_frame_outlives_a_sender_that_leaves_with_frames_unread(rig):
    leaver = library_socket(rig)
    leaver.send(REQUEST)
    assert leaver.socket.recv(1, socket.MSG_PEEK)
    with stalled(rig):
        leaver.send(frame(0, "01 00"))
        leaver.socket.close()
    assert rig.status()["drives"][0]["bus_state"] == "Operational"


@contextmanager
def stalled(rig):
    os.kill(rig.process.pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(rig.process.pid, signal.SIGCONT)


def test_a_socket_hears_what_slcan_sends_just_after_it_is_bound(rig, port):
    assert answer_to(port, b"O") == b"\r"
    for can_id in range(0x110, 0x120):  # the links take turns at going first
        with stalled(rig):
            hearer = rig.can()
            port.write(b"t%X0\r" % can_id)
            time.sleep(0.005)
        assert hearer.recv(PATIENCE_S).arbitration_id == can_id


def test_slcan_hears_what_a_socket_sends_just_after_it_is_opened(rig, port):
    sender = rig.can()
    for can_id in range(0x110, 0x120):
        with stalled(rig):
            port.write(b"O\r")
            sender.send(frame(can_id))
        assert port.read(7) == b"\rt%X0\r" % can_id
        assert answer_to(port, b"C") == b"\r"


def test_a_burst_over_slcan_has_one_time_stamp(rig, port):
    hearer = library_socket(rig)
    port.write(b"O\r" + b"t1230\r" * 20)
    assert len({hearer.recv(PATIENCE_S).timestamp for _ in range(20)}) == 1


@pytest.mark.realtime
def test_a_stall_neither_trips_a_heartbeat_nor_hides_its_loss(start_rig):
    rig = start_rig("servo", bus="canopen", clock="real", objects={(0x1016, 1): 0x7F << 16 | 500})
    bus = rig.can()

    def stall(heartbeats):
        bus.send(frame(0x77F, "05"))
        with stalled(rig):
            for _ in range(10):
                time.sleep(0.08)
                if heartbeats:
                    bus.send(frame(0x77F, "05"))
            bus.send(frame(0x77F, "05"))
            bus.send(REQUEST)
        return bus.recv(PATIENCE_S).arbitration_id

    assert stall(heartbeats=True) == 0x581
    assert stall(heartbeats=False) == 0x81


@pytest.mark.parametrize(
    ("drives", "variables"),
    [
        ("servo", "ecat0,,"),
        ("--bus=canopen servo", ",can0,/dev/pts/"),
        ("--bus=canopen servo cd300e", "ecat0,can0,/dev/pts/"),
    ],
)
def test_the_command_gets_the_variables_of_the_buses_that_have_drives(user, drives, variables):
    user.environment |= {"DRIVE402_IFACE": "outer", "DRIVE402_CAN": "outer", "DRIVE402_SLCAN": "outer"}
    script = "echo $DRIVE402_IFACE,$DRIVE402_CAN,$DRIVE402_SLCAN"
    assert (
        user.run("drive402", "run", *drives.split(), "--", "sh", "-c", script).stdout.rstrip("0123456789\n")
        == variables
    )
    assert user.leftovers() == []


def test_nothing_of_the_can_links_is_left_after_a_kill(account):
    process = account.start("drive402", "run", "--bus=canopen", "servo", "--", "sh", "-c", "echo $PPID; sleep 600")
    assert process.stdout.readline()
    os.kill(process.pid, signal.SIGKILL)
    process.wait()
    wait_until(lambda: not account.leftovers())
