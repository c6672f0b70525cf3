"""SOEM's frames to two real LAN9252 chips, sent to two of our drives. docs/ethercat-chip.md explains what differs."""

import socket
import struct
from collections import namedtuple

import pytest
from harness import REFERENCES

CAPTURE = REFERENCES / "files/captures/soem-dual-lan9252.pcapng"
pytestmark = [
    pytest.mark.skipif(not CAPTURE.exists(), reason=f"{CAPTURE} is absent"),
    pytest.mark.hints("pdo-size"),  # the captured master sets up another device's process data
]

ETHERCAT = 0x88A4
PACKET_BLOCK = 6
REPLY_MAILBOX = 0x1080
AL_CONTROL, AL_STATUS, DL_STATUS, PDI_CONTROL, EEPROM_DATA = 0x0120, 0x0130, 0x0110, 0x0140, 0x0508
MAILBOX_STATUS = {0x0805, 0x080D}
RECEIVE_TIMES = {0x0900, 0x0904, 0x0918}
ENHANCED_LINK_DETECTION = 0x04

Datagram = namedtuple("Datagram", "command index slave offset data count")


def captured_frames():
    blocks, at = CAPTURE.read_bytes(), 0
    while at < len(blocks):
        kind, length = struct.unpack_from("<II", blocks, at)
        if kind == PACKET_BLOCK:
            (size,) = struct.unpack_from("<I", blocks, at + 20)
            frame = blocks[at + 28 : at + 28 + size]
            if int.from_bytes(frame[12:14], "big") == ETHERCAT:
                yield frame
        at += length


def only_datagram(frame):
    command, index, slave, offset, size = struct.unpack_from("<BBHHH", frame, 16)
    data, count = struct.unpack_from(f"<{size}sH", frame, 26)
    return Datagram(command, index, slave, offset, data, count)


@pytest.fixture(params=["servo", "cd300e"])
def replies(request, start_rig):
    """Pairs of the real chips' reply and ours, for each frame."""
    rig = start_rig(request.param, count=2)
    frames = list(captured_frames())
    pairs = []
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as link:
        link.bind((rig.iface, ETHERCAT))
        link.settimeout(30)
        for sent, real in zip(frames[::2], frames[1::2], strict=True):
            link.send(sent)
            ours = link.recv(2048)
            assert ours[:16] == real[:16]
            pairs.append((only_datagram(real), only_datagram(ours)))
    assert len(pairs) == 888
    return pairs


def test_working_counters_are_the_real_chips_but_for_one_hasty_state_request(replies):
    differing = [(real.offset, real.count, ours.count) for real, ours in replies if real.count != ours.count]
    # The real firmware had not yet read the request before it. Ours always has by the next frame.
    assert differing == [(AL_CONTROL, 0, 2)]


def test_registers_read_the_same_unless_they_hold_the_devices_own_data(replies):
    own_data = {REPLY_MAILBOX, EEPROM_DATA, PDI_CONTROL, DL_STATUS, AL_STATUS} | MAILBOX_STATUS | RECEIVE_TIMES
    for real, ours in replies:
        assert (ours.command, ours.index, ours.slave) == (real.command, real.index, real.slave)
        if real.offset not in own_data:
            assert ours.data == real.data, hex(real.offset)


def test_the_line_has_the_real_ones_ports_and_delay(replies):
    def first_two(side, offset):
        return [int.from_bytes(pair[side].data, "little") for pair in replies if pair[side].offset == offset][:2]

    def ports(side):
        return [status & ~ENHANCED_LINK_DETECTION for status in first_two(side, DL_STATUS)]

    def round_trip_ns(side):
        latched = first_two(side, 0x0900)[1]  # the first access there is the write that latches
        return (first_two(side, 0x0904)[0] - latched) % 2**32

    assert ports(1) == ports(0)
    assert round_trip_ns(1) == pytest.approx(round_trip_ns(0), abs=1)
