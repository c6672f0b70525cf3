"""A differential-drive robot on a ZLAC8015D: it drives a square by odometry, and checks that against the plant.

    drive402 run zlac8015d -- python3 examples/drive_square.py
    drive402 run --clock lockstep --cycle 5ms zlac8015d -- python3 examples/drive_square.py --pause 0

It needs python-can, and the drive402 package for the check. The rest is what a real robot would run.
"""

import argparse
import math
import os
import struct
import sys
import time
from dataclasses import dataclass

import can
import drive402

NODE = 1
LEFT, RIGHT, BOTH = 1, 2, 3  # sub-indexes
COUNTS_PER_TURN = 4096
METRES_PER_TURN = 2 * math.pi * 0.083
TRACK_M = 0.4
SIDE_M = 1.0
TOP_SPEED_M_PER_S = 0.5
GAIN_PER_S = 3.0
CLOSE_ENOUGH_M = 0.0005
ALLOWED_ERROR_M = 0.01
PATIENCE_S = 10


@dataclass
class Odometry:
    """The robot's pose, from how far each motor has turned. The right one faces the other way."""

    turns: tuple[float, float]
    x_m: float = 0
    y_m: float = 0
    heading_rad: float = 0

    def update(self, turns: tuple[float, float]) -> None:
        left_m = (turns[0] - self.turns[0]) * METRES_PER_TURN
        right_m = -(turns[1] - self.turns[1]) * METRES_PER_TURN
        forward_m, turned_rad = (left_m + right_m) / 2, (right_m - left_m) / TRACK_M
        self.x_m += forward_m * math.cos(self.heading_rad + turned_rad / 2)
        self.y_m += forward_m * math.sin(self.heading_rad + turned_rad / 2)
        self.heading_rad += turned_rad
        self.turns = turns

    def __str__(self) -> str:
        return f"{self.x_m:6.3f} {self.y_m:6.3f} m"


class Robot:
    def __init__(self, bus: can.BusABC, pause_s: float) -> None:
        self.bus, self.pause_s = bus, pause_s
        self.write(0x2000, 0, "H", 4000)  # stop if this program falls silent
        self.write(0x200F, 0, "H", 1)  # one target for both wheels
        self.write(0x6060, 0, "b", 3)  # velocity mode
        for ramp_time in 0x6083, 0x6084:
            for wheel in LEFT, RIGHT:
                self.write(ramp_time, wheel, "I", 100)
        self.move(0, 0)  # the drive keeps its last target
        for controlword in 0x06, 0x07, 0x0F:
            self.write(0x6040, 0, "H", controlword)
        self.odometry = Odometry(self.encoder_turns())

    def request(self, command: int, index: int, sub: int, data: bytes = b"") -> bytes:
        request = struct.pack("<BHB4s", command, index, sub, data)
        self.bus.send(can.Message(arbitration_id=0x600 + NODE, is_extended_id=False, data=request))
        reply = self.bus.recv(PATIENCE_S)
        if reply is None or reply.data[0] == 0x80:
            sys.exit(f"{index:04X}h:{sub:02X} got {'an abort' if reply else 'no reply'}")
        return bytes(reply.data[4:])

    def write(self, index: int, sub: int, layout: str, *values: int) -> None:
        data = struct.pack("<" + layout, *values)
        self.request(0x33 - 4 * len(data), index, sub, data)

    def read(self, index: int, sub: int) -> int:
        return int.from_bytes(self.request(0x40, index, sub), "little", signed=True)

    def encoder_turns(self) -> tuple[float, float]:
        return self.read(0x6064, LEFT) / COUNTS_PER_TURN, self.read(0x6064, RIGHT) / COUNTS_PER_TURN

    def move(self, left_m_per_s: float, right_m_per_s: float) -> None:
        """Targets are whole rpm, so each is rounded away from 0, or the robot would stop short."""
        rpm = [60 * speed / METRES_PER_TURN for speed in (left_m_per_s, -right_m_per_s)]
        self.write(0x60FF, BOTH, "hh", *(int(math.copysign(math.ceil(abs(value)), value)) for value in rpm))

    def look(self) -> None:
        time.sleep(self.pause_s)
        self.odometry.update(self.encoder_turns())
        if faults := self.read(0x603F, 0):
            sys.exit(f"The drive has the fault flags {faults:08X}h")

    def approach(self, remaining_m: float, left_sign: int) -> bool:
        """One step of a straight run, or of a turn on the spot. False once the robot is there."""
        there = abs(remaining_m) < CLOSE_ENOUGH_M
        speed = 0 if there else max(-TOP_SPEED_M_PER_S, min(GAIN_PER_S * remaining_m, TOP_SPEED_M_PER_S))
        self.move(left_sign * speed, speed)
        self.look()
        return not there

    def come_to_rest(self) -> None:
        running = 1 << 14 | 1 << 30
        while self.read(0x6041, 0) & running:
            self.look()
        self.look()

    def drive_towards(self, x_m: float, y_m: float) -> None:
        pose = self.odometry
        while self.approach(
            (x_m - pose.x_m) * math.cos(pose.heading_rad) + (y_m - pose.y_m) * math.sin(pose.heading_rad), 1
        ):
            pass
        self.come_to_rest()

    def turn_to(self, heading_rad: float) -> None:
        while self.approach((heading_rad - self.odometry.heading_rad) * TRACK_M / 2, -1):
            pass
        self.come_to_rest()


def true_turns(rig: drive402.Remote) -> tuple[float, float]:
    return rig.plant("1.1")["position_rev"], rig.plant("1.2")["position_rev"]


def main() -> None:
    parser = argparse.ArgumentParser(description="Drives a square with a ZLAC8015D.")
    parser.add_argument("--pause", type=float, default=0.01, help="seconds between looks at the encoders")
    pause_s = parser.parse_args().pause
    rig = drive402.Remote()
    replies: can.typechecking.CanFilters = [{"can_id": 0x580 + NODE, "can_mask": 0x7FF}]
    with can.Bus(interface="socketcan", channel=os.environ["DRIVE402_CAN"], can_filters=replies) as bus:
        robot = Robot(bus, pause_s)
        believed, true = robot.odometry, Odometry(true_turns(rig))
        error_m = 0.0
        for corner, (x_m, y_m) in enumerate([(SIDE_M, 0), (SIDE_M, SIDE_M), (0, SIDE_M), (0, 0)], 1):
            robot.drive_towards(x_m, y_m)
            true.update(true_turns(rig))
            robot.turn_to(corner * math.pi / 2)
            true.update(true_turns(rig))
            print(f"Corner {corner}: odometry {believed}, truly {true}")
            error_m = max(error_m, math.hypot(believed.x_m - true.x_m, believed.y_m - true.y_m))
        robot.write(0x6040, 0, "H", 0x00)
    print(f"The odometry was within {1000 * error_m:.1f} mm of the plant")
    if error_m > ALLOWED_ERROR_M:
        sys.exit("That is too far")


if __name__ == "__main__":
    main()
