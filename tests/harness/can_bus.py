"""The ways onto a rig's CAN bus, as python-can buses."""

import select
import socket
import struct
import time

import can

WIRE_VERSION = 1
WIRE_FRAME, WIRE_OPTIONS, WIRE_CYCLIC = range(3)
WIRE_HEAD = struct.Struct("=BBHIQ")
FRAME = struct.Struct("=IB3x8s")
EXTENDED, REMOTE = 1 << 31, 1 << 30


class WireBus(can.BusABC):
    """Speaks host/can/wire.h itself, so that a test needs no preloaded library. It is much faster than slcan."""

    def __init__(self, path: str) -> None:
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self.socket.connect(path)
        self.send_packet(WIRE_OPTIONS, bytes(8))  # one filter, which passes everything
        super().__init__(path)

    def send_packet(self, kind: int, body: bytes, flags: int = 0) -> None:
        self.socket.send(WIRE_HEAD.pack(WIRE_VERSION, kind, flags, 0, time.time_ns()) + body)

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        can_id = msg.arbitration_id | msg.is_extended_id * EXTENDED | msg.is_remote_frame * REMOTE
        self.send_packet(WIRE_FRAME, FRAME.pack(can_id, msg.dlc, bytes(msg.data)))

    def _recv_internal(self, timeout: float | None) -> tuple[can.Message | None, bool]:
        if not select.select([self.socket], [], [], timeout)[0]:
            return None, False
        packet = self.socket.recv(WIRE_HEAD.size + FRAME.size)
        if not packet:
            raise can.CanOperationError("the program hung up")
        _, _, echo, _, time_ns = WIRE_HEAD.unpack_from(packet)
        can_id, size, data = FRAME.unpack_from(packet, WIRE_HEAD.size)
        message = can.Message(
            timestamp=time_ns / 1e9,
            arbitration_id=can_id & ~(EXTENDED | REMOTE),
            is_extended_id=bool(can_id & EXTENDED),
            is_remote_frame=bool(can_id & REMOTE),
            is_rx=not echo,
            dlc=size,
            data=data[:size],
        )
        return message, False

    def shutdown(self) -> None:
        super().shutdown()
        self.socket.close()


def open_socket(variables: dict[str, str]) -> can.BusABC:
    path = variables.get("DRIVE402_CAN_SOCKET")
    return WireBus(path) if path else can.Bus(interface="socketcan", channel=variables["DRIVE402_CAN"])


def open_slcan(path: str) -> can.BusABC:
    """Returns once the channel is open, so that no frame sent later is missed."""
    bus = can.Bus(interface="slcan", channel=path, sleep_after_open=0)
    port = bus.serialPortOrig  # type: ignore[attr-defined]
    timeout, port.timeout = port.timeout, 60
    port.write(b"N\r")
    assert port.read_until(b"ND402\r").endswith(b"ND402\r")
    port.timeout = timeout
    return bus


def frame(can_id: int, data: bytes | str = b"") -> can.Message:
    """`data` may be hexadecimal text."""
    payload = bytes.fromhex(data) if isinstance(data, str) else data
    return can.Message(arbitration_id=can_id, is_extended_id=can_id > 0x7FF, data=payload)
