"""An EtherCAT master of a few raw frames, for lines of like drives that are longer than SOEM takes."""

import json
import socket
import struct
import subprocess
from xml.etree import ElementTree

ETHERTYPE = 0x88A4
HEADER = b"\xff" * 6 + b"\x10" * 6 + ETHERTYPE.to_bytes(2, "big")
APWR, BRD, BWR, LRW = 2, 7, 8, 12
AL_CONTROL, AL_STATUS, WATCHDOG, FMMUS, SYNC_MANAGERS = 0x120, 0x130, 0x420, 0x600, 0x800
PRE_OP, SAFE_OP, OP = 2, 4, 8
MOST_DATA_BYTES = 1486
CONTROLWORD, STATUSWORD, MODE, TARGET, POSITION = 0x6040, 0x6041, 0x6060, 0x607A, 0x6064
CYCLIC_POSITION = 8


class Layout:
    """One drive's part of the process image: its default outputs, and then its inputs."""

    def __init__(self, program: str, model: str) -> None:
        esi = ElementTree.fromstring(subprocess.check_output([program, "export", "esi", model]))
        self.sync_managers = [
            tuple(int(sm.attrib[key].replace("#", "0"), 0) for key in ("StartAddress", "DefaultSize", "ControlByte"))
            for sm in esi.iter("Sm")
        ]
        pdos = json.loads(subprocess.check_output([program, "export", "json", model]))["pdos"]
        self.offsets: dict[int, int] = {}
        self.size = 0
        for pdo in sorted((pdo for pdo in pdos if pdo["assigned"]), key=lambda pdo: pdo["direction"]):
            for entry in pdo["entries"]:
                self.offsets[entry["index"]] = self.size
                self.size += entry["bits"] // 8


class RawMaster:
    def __init__(self, interface: str, layout: Layout, count: int) -> None:
        self.layout, self.count = layout, count
        self.link = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(ETHERTYPE))
        self.link.bind((interface, ETHERTYPE))
        self.link.settimeout(60)
        self.image = bytearray(layout.size * count)

    def exchange(self, command: int, address: int, data: bytes | bytearray) -> tuple[bytes, int]:
        """Returns the data and the working counter."""
        datagram = struct.pack("<BBIHH", command, 0, address, len(data), 0) + data + bytes(2)
        self.link.send((HEADER + struct.pack("<H", 0x1000 | len(datagram)) + datagram).ljust(60, b"\0"))
        reply = self.link.recv(2000)[len(HEADER) + 12 :]
        return reply[: len(data)], int.from_bytes(reply[len(data) : len(data) + 2], "little")

    def request(self, state: int) -> None:
        self.exchange(BWR, AL_CONTROL << 16, struct.pack("<H", state))
        for _ in range(1000):
            if state == OP:
                self.cycle()
            if self.exchange(BRD, AL_STATUS << 16, bytes(2)) == (struct.pack("<H", state), self.count):
                return
        raise RuntimeError(f"the drives did not reach state {state}")

    def start(self) -> None:
        """Takes the drives to OP, with their watchdogs off."""
        managers = b"".join(struct.pack("<HHBxBx", *sm, 1) for sm in self.layout.sync_managers)
        self.exchange(BWR, SYNC_MANAGERS << 16, managers)
        self.exchange(BWR, WATCHDOG << 16, bytes(2))
        (outputs_at, outputs, _), (inputs_at, inputs, _) = self.layout.sync_managers[2:]
        for drive in range(self.count):
            first = drive * self.layout.size
            fmmus = struct.pack("<IHBBHBBB3x", first, outputs, 0, 7, outputs_at, 0, 2, 1)
            fmmus += struct.pack("<IHBBHBBB3x", first + outputs, inputs, 0, 7, inputs_at, 0, 1, 1)
            self.exchange(APWR, FMMUS << 16 | -drive & 0xFFFF, fmmus)
        for state in PRE_OP, SAFE_OP, OP:
            self.request(state)

    def cycle(self) -> None:
        frame_bytes = MOST_DATA_BYTES // self.layout.size * self.layout.size
        for first in range(0, len(self.image), frame_bytes):
            part = slice(first, first + frame_bytes)
            self.image[part] = self.exchange(LRW, first, self.image[part])[0]

    def read(self, index: int, code: str) -> list[int]:
        places = range(self.layout.offsets[index], len(self.image), self.layout.size)
        return [struct.unpack_from("<" + code, self.image, place)[0] for place in places]

    def write(self, index: int, code: str, values: list[int]) -> None:
        places = range(self.layout.offsets[index], len(self.image), self.layout.size)
        for place, value in zip(places, values, strict=True):
            struct.pack_into("<" + code, self.image, place, value)

    def enable(self) -> None:
        """In CSP, where the motors stand."""
        self.write(MODE, "b", [CYCLIC_POSITION] * self.count)
        for controlword in 0x06, 0x07, 0x0F:
            self.cycle()
            self.write(TARGET, "i", self.read(POSITION, "i"))
            self.write(CONTROLWORD, "H", [controlword] * self.count)
            self.cycle()

    def move(self, cycles: int, units_per_cycle: int) -> None:
        """Raises an error unless every motor has followed."""
        targets = self.read(TARGET, "i")
        for _ in range(cycles):
            targets = [target + units_per_cycle for target in targets]
            self.write(TARGET, "i", targets)
            self.cycle()
        lags = [target - position for target, position in zip(targets, self.read(POSITION, "i"), strict=True)]
        enabled = all(word & 0x6F == 0x27 for word in self.read(STATUSWORD, "H"))
        if not enabled or max(map(abs, lags)) > 40 * units_per_cycle:
            raise RuntimeError("a motor did not follow")
