"""The master under test: one axis on EtherCAT, in cyclic synchronous position mode. It knows nothing of drive402."""

import math
import struct

import pysoem

UNITS_PER_TURN = 10_000
CYCLE_S = 0.001
PATIENCE_US = 5_000_000  # a CI machine is no real-time system
STATE_MASK, FAULT = 0x6F, 0x08
SHUTDOWN, SWITCH_ON, ENABLE = 0x06, 0x07, 0x0F
CYCLIC_POSITION_MODE = 8


class AxisError(Exception):
    pass


class Axis:
    def __init__(self, interface: str) -> None:
        for timeout in "ret", "safe", "eeprom", "tx_mailbox", "rx_mailbox":
            setattr(pysoem.settings.timeouts, timeout, PATIENCE_US)
        self.position = self.statusword = 0
        self.master = pysoem.Master()
        self.master.open(interface)
        self.master.sdo_read_timeout = self.master.sdo_write_timeout = PATIENCE_US
        if self.master.config_init() != 1:
            raise AxisError("expected one drive")
        self.master.state_check(pysoem.PREOP_STATE, PATIENCE_US)
        self.drive = self.master.slaves[0]
        self._map(0x1C12, 0x1600, [0x6040_00_10, 0x607A_00_20])  # controlword, target position
        self._map(0x1C13, 0x1A00, [0x6041_00_10, 0x6064_00_20])  # statusword, position
        self.drive.sdo_write(0x6060, 0, bytes([CYCLIC_POSITION_MODE]))
        self.master.config_map()
        self.master.state_check(pysoem.SAFEOP_STATE, PATIENCE_US)
        self.exchange(0, 0)
        self.master.state = pysoem.OP_STATE
        self.master.write_state()

    def _map(self, assignment: int, pdo: int, entries: list[int]) -> None:
        for index, layout, values in (assignment, "<H", []), (pdo, "<I", entries), (assignment, "<H", [pdo]):
            self.drive.sdo_write(index, 0, bytes([0]))
            for sub, value in enumerate(values, 1):
                self.drive.sdo_write(index, sub, struct.pack(layout, value))
            self.drive.sdo_write(index, 0, bytes([len(values)]))

    def close(self) -> None:
        self.master.close()

    def exchange(self, controlword: int, target: int, timeout_us: int = PATIENCE_US) -> None:
        """One cycle. In lockstep there is no need to sleep: the exchange itself moves time."""
        self.drive.output = struct.pack("<Hi", controlword, target)
        self.master.send_processdata()
        if self.master.receive_processdata(timeout_us) <= 0:
            raise AxisError("the drive does not answer")
        self.statusword, self.position = struct.unpack("<Hi", self.drive.input)
        if self.statusword & FAULT:
            raise AxisError("the drive has a fault")

    def enable(self) -> None:
        for controlword, state in (0, 0x40), (SHUTDOWN, 0x21), (SWITCH_ON, 0x23), (ENABLE, 0x27):
            for _ in range(round(1 / CYCLE_S)):
                self.exchange(controlword, self.position)
                if self.statusword & STATE_MASK in (state, state | 0x20):
                    break
            else:
                raise AxisError(f"controlword 0x{controlword:04X} did nothing")

    def move_by(self, turns: float, seconds: float) -> None:
        start, cycles = self.position, round(seconds / CYCLE_S)
        for cycle in range(cycles + cycles // 2):  # the last part lets the motor settle
            progress = (1 - math.cos(math.pi * min(cycle / cycles, 1))) / 2
            self.exchange(ENABLE, start + round(progress * turns * UNITS_PER_TURN))
