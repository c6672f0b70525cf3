"""Masters that know a device only by what it tells them on the bus, for models made from vendors' files."""

import math
from typing import Any

import pysoem

from .master import PATIENCE_US
from .rig import Rig, wait_until

AXIS_STEP = 0x800
OUTPUTS, INPUTS = 0x1C12, 0x1C13
CONTROLWORD, STATUSWORD, MODE, POSITION, TARGET = 0x6040, 0x6041, 0x6060, 0x6064, 0x607A
ENABLING = [(0x06, 0x21), (0x07, 0x23), (0x0F, 0x27)]


class Line:
    """pysoem, in PRE-OP. The calls for objects address the device at `position`."""

    def __init__(self, rig: Rig, position: int = 0) -> None:
        self.rig, self.number = rig, position + 1
        self.soem = pysoem.Master()
        self.soem.open(rig.iface)
        self.soem.sdo_read_timeout = self.soem.sdo_write_timeout = PATIENCE_US
        assert self.soem.config_init() > 0
        self.slave = self.soem.slaves[position]
        self.slave.add_emergency_callback(lambda _: None)
        self.places: dict[int, tuple[int, int]] = {}  # the bit offset and length of each mapped index
        self._wait_for(pysoem.PREOP_STATE)

    def __enter__(self) -> "Line":
        return self

    def __exit__(self, *_: Any) -> None:
        self.soem.close()

    def _is_in(self, state: int) -> bool:
        self.soem.read_state()
        assert not any(slave.al_status for slave in self.soem.slaves), self.rig.log
        return all(slave.state == state for slave in self.soem.slaves)

    def _wait_for(self, state: int) -> None:
        wait_until(lambda: self._is_in(state), 10)

    def read(self, index: int, sub: int = 0) -> int:
        return int.from_bytes(self.slave.sdo_read(index, sub), "little")

    def write(self, index: int, sub: int, value: int) -> None:
        size = len(self.slave.sdo_read(index, sub))
        self.slave.sdo_write(index, sub, (value % 256**size).to_bytes(size, "little"))

    def read_list(self, index: int) -> list[int]:
        return [self.read(index, sub + 1) for sub in range(self.read(index))]

    def write_list(self, index: int, values: list[int]) -> None:
        self.write(index, 0, 0)
        for sub, value in enumerate(values, 1):
            self.write(index, sub, value)
        self.write(index, 0, len(values))

    def entries(self, assignment: int) -> list[int]:
        return [entry for pdo in self.read_list(assignment) for entry in self.read_list(pdo)]

    def learn_mapping(self) -> None:
        for assignment in (OUTPUTS, INPUTS):
            offset = 0
            for entry in self.entries(assignment):
                if assignment == OUTPUTS or entry >> 16 not in self.places:
                    self.places[entry >> 16] = (offset, entry & 0xFF)
                offset += entry & 0xFF

    def to_op(self) -> None:
        self.soem.config_map()
        self._wait_for(pysoem.SAFEOP_STATE)
        self.cycle(2)
        self.soem.state = pysoem.OP_STATE
        self.soem.write_state()
        self.cycle(2)
        self._wait_for(pysoem.OP_STATE)

    def cycle(self, count: int = 1) -> None:
        # pysoem's own figure leaves out devices with less than a byte.
        expected = sum(2 * bool(slave.output) + bool(slave.input) for slave in self.soem.slaves)
        for _ in range(count if expected else 0):
            self.soem.send_processdata()
            assert self.soem.receive_processdata(PATIENCE_US) == expected

    def command(self, index: int, value: int) -> None:
        """By PDO if the object is mapped, and else by SDO."""
        if index not in self.places:
            self.write(index, 0, value)
            return
        offset, bits = self.places[index]
        image = int.from_bytes(self.slave.output, "little") & ~((1 << bits) - 1 << offset)
        self.slave.output = (image | value % (1 << bits) << offset).to_bytes(len(self.slave.output), "little")

    def observe(self, index: int) -> int:
        if index not in self.places:
            return self.rig.get(self.number, index)
        offset, bits = self.places[index]
        value = int.from_bytes(self.slave.input, "little") >> offset & (1 << bits) - 1
        return value - (value >> bits - 1 << bits)

    def follow_csp_move(
        self, axis: int = 0, turns: float = -0.25, units_per_rev: float = 1 << 17, cycles: int = 200
    ) -> None:
        """In OP. The drive must report the move, and the plant must have made it."""
        shift, name = axis * AXIS_STEP, f"{self.number}.{axis + 1}"
        for limit in (0x6072, 0x607F, 0x6080, 0x60E0, 0x60E1):  # mapped, they would be zero
            if limit + shift in self.places:
                self.command(limit + shift, 3000 if limit != 0x607F else 0x7FFFFFFF)
        start, start_rev = self.observe(POSITION + shift), self.rig.plant(name)["position_rev"]
        self.command(MODE + shift, 8)
        self.command(TARGET + shift, start)
        for controlword, state in ENABLING:
            self.command(CONTROLWORD + shift, controlword)
            self.cycle(20)
            assert self.observe(STATUSWORD + shift) & 0x6F == state, self.rig.log
        for step in range(1, cycles + 1):
            self.command(
                TARGET + shift, start + round(turns * units_per_rev * (1 - math.cos(step * math.pi / cycles)) / 2)
            )
            self.cycle()
        self.cycle(cycles // 2)
        assert abs((self.observe(POSITION + shift) - start) / units_per_rev - turns) < 0.003, self.rig.log
        assert abs(self.rig.plant(name)["position_rev"] - start_rev - turns) < 0.003, self.rig.log


class Node:
    """Expedited SDOs with one CANopen node."""

    def __init__(self, rig: Rig, node_id: int = 1) -> None:
        import canopen

        self.rig = rig
        self.network = canopen.Network(rig.can())
        self.network.connect()
        self.network.notifier.timeout = 0.01
        self.remote = self.network.add_node(node_id, canopen.ObjectDictionary())
        self.remote.sdo.RESPONSE_TIMEOUT = 60

    def __enter__(self) -> "Node":
        return self

    def __exit__(self, *_: Any) -> None:
        self.network.notifier.stop()

    def read(self, index: int, sub: int = 0) -> int:
        return int.from_bytes(self.remote.sdo.upload(index, sub), "little", signed=False)

    def write(self, index: int, sub: int, value: int, size: int) -> None:
        self.remote.sdo.download(index, sub, (value % 256**size).to_bytes(size, "little"))

    def make_profile_move(self, description: dict[str, Any], axis: int = 0, units: int = 1000) -> None:
        """With the file's own profile. The position must arrive, and the shaft must have turned."""
        rows = {(row["index"], row["sub"]): row for row in description["objects"]}

        def address(index: int) -> tuple[int, int]:
            if rows[index, 0]["group"]:
                return index, axis + 1
            return (index + axis * AXIS_STEP, 0) if (CONTROLWORD + axis * AXIS_STEP, 0) in rows else (index, 0)

        def write(index: int, value: int) -> None:
            self.write(*address(index), value, rows[address(index)]["bytes"])

        name = f"1.{axis + 1}"
        write(MODE, 1)
        for controlword, state in ENABLING:
            write(CONTROLWORD, controlword)
            self.rig.step(0.02)
            assert self.read(*address(STATUSWORD)) & 0x6F == state, self.rig.log
        start, start_rev = self.rig.get(1, address(POSITION)), self.rig.plant(name)["position_rev"]
        write(TARGET, start + units)
        write(CONTROLWORD, 0x1F)
        for _ in range(100):
            self.rig.step(0.25)
            if abs(self.rig.get(1, address(POSITION)) - start - units) <= units / 100:
                assert self.rig.plant(name)["position_rev"] > start_rev
                return
        raise AssertionError(self.rig.status())
