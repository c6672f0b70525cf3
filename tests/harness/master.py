"""pysoem, with typed objects and named process data."""

import struct
import time
from collections.abc import Callable, Sequence
from typing import Any

import pysoem

from .cia402 import Address, Control, Mode, State, resolve, spell
from .rig import Remote, describe, wait_until

# SOEM sends a frame again when its reply is late, and a busy machine is often late.
PATIENCE_US = 10_000_000
for _timeout in ("ret", "safe", "eeprom", "tx_mailbox", "rx_mailbox", "state"):
    setattr(pysoem.settings.timeouts, _timeout, PATIENCE_US)

FORMATS = {"BOOL": "B", "I8": "b", "I16": "h", "I32": "i", "I64": "q", "U8": "B", "U16": "H", "U32": "I", "U64": "Q"}
FORMATS["F32"] = "f"
OUTPUT_ASSIGNMENT, INPUT_ASSIGNMENT = 0x1C12, 0x1C13
PROCESS_DATA_WATCHDOG = 0x0420
FIRST_RX_PDO, FIRST_TX_PDO = 0x1600, 0x1A00
ENTRIES_PER_PDO = 8

Layout = dict[tuple[int, int], tuple[int, str]]  # the offset and the format of each mapped object


def _pack(code: str, value: Any) -> bytes:
    """Integers wrap, as they do in a master written in C."""
    if code == "f":
        return struct.pack("<f", value)
    size = struct.calcsize(f"<{code}")
    return (round(value) % 256**size).to_bytes(size, "little")


class Image:
    """One direction of a drive's process data: image.statusword, or image[0x6041]."""

    _slave: Any
    _buffer: str
    _layout: Layout

    def __init__(self, slave: Any, buffer: str, layout: Layout) -> None:
        vars(self).update(_slave=slave, _buffer=buffer, _layout=layout)

    def __contains__(self, address: Address) -> bool:
        return resolve(address) in self._layout

    def __bytes__(self) -> bytes:
        return getattr(self._slave, self._buffer)

    def _place(self, address: Address) -> tuple[int, str]:
        assert address in self, f"{spell(address)} is not among the mapped {self._buffer}s"
        return self._layout[resolve(address)]

    def __getitem__(self, address: Address) -> Any:
        offset, code = self._place(address)
        return struct.unpack_from(f"<{code}", bytes(self), offset)[0]

    def __setitem__(self, address: Address, value: Any) -> None:
        offset, code = self._place(address)
        data, whole = _pack(code, value), bytes(self)
        setattr(self._slave, self._buffer, whole[:offset] + data + whole[offset + len(data) :])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


class Drive:
    """`slave` is pysoem's own object. `outputs` and `inputs` exist from SAFE-OP on."""

    outputs: Image
    inputs: Image

    def __init__(self, slave: Any, model: str) -> None:
        self.slave = slave
        self.emergencies: list[Any] = []
        slave.add_emergency_callback(self.emergencies.append)
        self._types = {(row["index"], row["sub"]): row["type"] for row in describe(model)["objects"]}

    def _format(self, address: Address) -> str:
        """An object that the model lacks passes as 32 bits, so that the drive is the one to refuse it."""
        return FORMATS[self._types.get(resolve(address), "U32")]

    def read(self, address: Address) -> Any:
        """By SDO. A refusal raises pysoem.SdoError."""
        data = self.slave.sdo_read(*resolve(address))
        if self._types.get(resolve(address)) == "STRING":
            return data.decode()
        return struct.unpack(f"<{self._format(address)}", data)[0]

    def write(self, address: Address, value: Any) -> None:
        self.slave.sdo_write(*resolve(address), _pack(self._format(address), value))

    def write_list(self, index: int, values: Sequence[int]) -> None:
        self.write(index, 0)
        for sub, value in enumerate(values, 1):
            self.write((index, sub), value)
        self.write(index, len(values))

    def read_list(self, index: int) -> list[int]:
        return [self.read((index, sub + 1)) for sub in range(self.read(index))]

    def remap(self, outputs: Sequence[Address], inputs: Sequence[Address]) -> None:
        """In PRE-OP. Long lists are spread over several PDOs."""
        for assignment, pdo, addresses in (
            (OUTPUT_ASSIGNMENT, FIRST_RX_PDO, outputs),
            (INPUT_ASSIGNMENT, FIRST_TX_PDO, inputs),
        ):
            entries = [self._entry(address) for address in addresses]
            chunks = [entries[at : at + ENTRIES_PER_PDO] for at in range(0, len(entries), ENTRIES_PER_PDO)]
            self.write(assignment, 0)
            for number, chunk in enumerate(chunks):
                self.write_list(pdo + number, chunk)
            self.write_list(assignment, range(pdo, pdo + len(chunks)))

    def _entry(self, address: Address) -> int:
        index, sub = resolve(address)
        return index << 16 | sub << 8 | 8 * struct.calcsize(f"<{self._format(address)}")

    def _read_layout(self, assignment: int) -> Layout:
        layout, bits = {}, 0
        for pdo in self.read_list(assignment):
            for entry in self.read_list(pdo):
                address = (entry >> 16, entry >> 8 & 0xFF)
                layout[address] = (bits // 8, self._format(address))
                bits += entry & 0xFF
        return layout

    def set_watchdog(self, time_ms: float) -> None:
        """pysoem's own waits only 4 ms for each reply. The chip's divider is left at its 100 us."""
        self.slave._fpwr(PROCESS_DATA_WATCHDOG, struct.pack("<H", round(10 * time_ms)), PATIENCE_US)

    def learn_mapping(self) -> None:
        self.outputs = Image(self.slave, "output", self._read_layout(OUTPUT_ASSIGNMENT))
        self.inputs = Image(self.slave, "input", self._read_layout(INPUT_ASSIGNMENT))

    def command(self, address: Address, value: Any) -> None:
        """By PDO if the object is mapped, and else by SDO."""
        if address in self.outputs:
            self.outputs[address] = value
        else:
            self.write(address, value)

    def observe(self, address: Address) -> Any:
        return self.inputs[address] if address in self.inputs else self.read(address)

    @property
    def state(self) -> State:
        return State.of(self.observe("statusword"))


class Master:
    """Starts in PRE-OP. `soem` is pysoem's own object, and `drives` counts from 0."""

    def __init__(self, rig: Remote) -> None:
        self.rig = rig
        self.cycle_s = rig.cycle_s
        self.working_counter = 0  # of the last cycle
        self._next_cycle = 0.0
        self.soem = pysoem.Master()
        self.soem.open(rig.iface)
        self.soem.sdo_read_timeout = self.soem.sdo_write_timeout = PATIENCE_US
        assert self.soem.config_init() > 0, "no drive answered"
        self.drives = [Drive(slave, model) for slave, model in zip(self.soem.slaves, rig.ethercat_models, strict=False)]
        wait_until(lambda: self.soem.read_state() == pysoem.PREOP_STATE)

    def close(self) -> None:
        """Falls silent, and leaves the drives as they are."""
        if self.soem.context_initialized:
            self.soem.close()

    def request(self, state: int) -> None:
        self.soem.state = state
        self.soem.write_state()

    def bus_states(self) -> list[tuple[int, int]]:
        """Each drive's AL status and AL status code."""
        self.soem.read_state()
        return [(drive.slave.state, drive.slave.al_status) for drive in self.drives]

    def _all_in(self, state: int) -> bool:
        states = self.bus_states()
        assert not any(status & pysoem.STATE_ERROR for status, _ in states), f"AL status and code: {states}"
        return all(status == state for status, _ in states)

    def to_safe_op(self, dc: bool = False, watchdog_ms: float | None = None) -> None:
        """`dc` runs SYNC0 at the cycle. The watchdog keeps the chip's 100 ms, unless another time is given."""
        for drive in self.drives:
            drive.learn_mapping()
            if watchdog_ms is not None:
                drive.set_watchdog(watchdog_ms)
        self.soem.manual_state_change = True
        self.soem.config_map()
        if dc:
            self.soem.config_dc()
            for drive in self.drives:
                drive.slave.dc_sync(True, round(self.cycle_s * 1e9))
        self.request(pysoem.SAFEOP_STATE)
        wait_until(lambda: self._all_in(pysoem.SAFEOP_STATE))

    def to_op(self, dc: bool = False, watchdog_ms: float | None = None) -> None:
        """From PRE-OP or SAFE-OP. Mapped objects start at the values that they had, and not at zero."""
        if self.soem.read_state() == pysoem.PREOP_STATE:
            self.to_safe_op(dc, watchdog_ms)
            for drive in self.drives:
                for address in drive.outputs._layout:
                    if address in drive._types and address != resolve("controlword"):
                        drive.outputs[address] = drive.read(address)
        self.cycle(2)
        self.request(pysoem.OP_STATE)
        self.run_until(lambda: self._all_in(pysoem.OP_STATE))

    def cycle(self, count: int = 1) -> None:
        """Exchanges process data. In lockstep the inputs then show what the previous cycle's outputs did."""
        for _ in range(count):
            if self.rig.clock == "real":
                self._next_cycle = max(self._next_cycle + self.cycle_s, time.monotonic())
                time.sleep(max(0.0, self._next_cycle - time.monotonic()))
            self.soem.send_processdata()
            self.working_counter = self.soem.receive_processdata(PATIENCE_US)
            assert self.working_counter >= 0, "the frame did not come back"

    def run(self, seconds: float) -> None:
        self.cycle(round(seconds / self.cycle_s))

    def run_until(self, condition: Callable[[], Any], timeout_s: float = 10) -> float:
        """Cycles at least once, and returns the bus time that it took."""
        for count in range(1, round(timeout_s / self.cycle_s) + 1):
            self.cycle()
            if condition():
                return count * self.cycle_s
        raise AssertionError(f"still false after {timeout_s} s: {self.rig.status()}")

    def enable(self, mode: Mode | int | None = None, drives: Sequence[Drive] | None = None) -> None:
        """Resets any fault, and goes to Operation enabled with the target position at the actual one."""
        drives = drives or self.drives

        def go(controlword: int, state: State) -> None:
            for drive in drives:
                drive.command("controlword", controlword)
                drive.command("target_position", drive.observe("position"))
            self.run_until(lambda: all(drive.state == state for drive in drives))

        for drive in drives:
            if mode is not None:
                drive.command("mode", mode)
            drive.command("controlword", 0)
        self.cycle(2)
        if any(drive.state in (State.FAULT, State.FAULT_REACTION_ACTIVE) for drive in drives):
            self.run_until(lambda: all(drive.state != State.FAULT_REACTION_ACTIVE for drive in drives))
            go(Control.FAULT_RESET, State.SWITCH_ON_DISABLED)
        go(Control.SHUTDOWN, State.READY_TO_SWITCH_ON)
        go(Control.SWITCH_ON, State.SWITCHED_ON)
        go(Control.ENABLE, State.OPERATION_ENABLED)
