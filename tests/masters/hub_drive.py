"""A ZLAC8015D as a robot's program meets it: by bare CAN frames, in lockstep."""

import struct

import pytest
from harness.can_bus import frame
from harness.rig import PATIENCE_S

MANUAL, V4 = "zlac8015d", "zlac8015d-v4"
LEFT, RIGHT, BOTH = 1, 2, 3
POSITION, VELOCITY, TORQUE = 1, 3, 4
COUNTS_PER_REV = 4096
START_REV = 0.37
REACHED, ZERO_SPEED, IN_POSITION, RUNNING, EXTERNAL_STOP = 1 << 10, 1 << 12, 1 << 13, 1 << 14, 1 << 15


class Abort(Exception):
    """Its argument is the SDO abort code."""


def packed(left, right):
    return struct.unpack("<I", struct.pack("<hh", left, right))[0]


def near_rpm(left, right):
    return pytest.approx([left, right], abs=1)


def wheels(rig, key, drive=1):
    """A plant key of the left and the right wheel."""
    return [rig.plant(f"{drive}.{wheel}")[key] for wheel in (LEFT, RIGHT)]


class HubDrive:
    def __init__(self, rig, link="socket"):
        self.rig, self.bus, self.node = rig, rig.can(link), 1
        self.others = []  # the frames that came besides the SDO replies

    def send(self, can_id, data):
        self.bus.send(frame(can_id, data))

    def nmt(self, command, node=None):
        self.send(0, bytes([command, self.node if node is None else node]))

    def reply(self):
        while (message := self.bus.recv(PATIENCE_S)).arbitration_id != 0x580 + self.node:
            self.others.append((message.arbitration_id, bytes(message.data)))
        return bytes(message.data)

    def exchange(self, request):
        self.send(0x600 + self.node, request)
        reply = self.reply()
        assert reply[1:4] == request[1:4]
        if reply[0] == 0x80:
            raise Abort(int.from_bytes(reply[4:], "little"))
        return reply

    @staticmethod
    def download(index, sub, layout, value):
        data = struct.pack("<" + layout, value)
        return struct.pack("<BHB", 0x33 - 4 * len(data), index, sub) + data.ljust(4, b"\0")

    def write(self, index, sub, layout, value):
        assert self.exchange(self.download(index, sub, layout, value))[0] == 0x60

    def write_each(self, index, layout, left, right=None):
        self.write(index, LEFT, layout, left)
        self.write(index, RIGHT, layout, left if right is None else right)

    def read(self, index, sub, layout):
        """The reply must have the size of `layout`, a format of the struct module. One value is returned bare."""
        reply = self.exchange(struct.pack("<BHB4x", 0x40, index, sub))
        assert reply[0] == 0x53 - 4 * struct.calcsize("<" + layout)
        values = struct.unpack_from("<" + layout, reply, 4)
        return values[0] if len(values) == 1 else list(values)

    def read_each(self, index, layout):
        return [self.read(index, wheel, layout) for wheel in (LEFT, RIGHT)]

    def control(self, *words):
        for word in words:
            self.write(0x6040, 0, "H", word)

    def status(self, mask=0xFFFF):
        return [half & mask for half in self.read(0x6041, 0, "HH")]

    def faults(self):
        return self.read(0x603F, 0, "I")

    def ramps(self, time_ms):
        self.write_each(0x6083, "I", time_ms)
        self.write_each(0x6084, "I", time_ms)

    def enable(self, mode, ramp_ms=100):
        self.write(0x6060, 0, "b", mode)
        self.ramps(ramp_ms)
        self.control(6, 7, 15)

    def roll(self, left_rpm, right_rpm):
        self.enable(VELOCITY)
        self.write_each(0x60FF, "i", left_rpm, right_rpm)
        assert self.speeds_after(0.4) == near_rpm(left_rpm, right_rpm)

    def map(self, index, *entries):
        """As the manual does it, with the PDO left valid."""
        self.write(index, 0, "B", 0)
        for sub, entry in enumerate(entries, 1):
            self.write(index, sub, "I", entry)
        self.write(index, 0, "B", len(entries))

    def save_and_restart(self):
        self.write(0x2010, 0, "H", 1)
        self.rig.step(0.05)
        self.rig.power(1, "cycle")

    def wait(self, seconds):
        """With no traffic. The first request sees to it that the drive has served all that was sent."""
        self.read(0x1000, 0, "I")
        self.rig.step(seconds)

    def speeds_after(self, seconds):
        self.wait(seconds)
        return wheels(self.rig, "speed_rpm")

    def turns(self):
        return [position - START_REV for position in wheels(self.rig, "position_rev")]

    def heard(self, can_id):
        """The data of the frames with this id since the last call."""
        self.read(0x1000, 0, "I")
        found = [data for other_id, data in self.others if other_id == can_id]
        self.others = [other for other in self.others if other[0] != can_id]
        return found


@pytest.fixture(name="start_hub")
def start_hub_fixture(start_rig):
    return lambda model=MANUAL, link="socket", **settings: HubDrive(start_rig(model, **settings), link)


@pytest.fixture(name="hub", params=[MANUAL, V4])
def hub_fixture(start_hub, request):
    return start_hub(request.param)
