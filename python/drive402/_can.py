"""A python-can bus for kernels without CAN. It speaks host/can/wire.h itself, so it needs no preloaded library."""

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
    def __init__(self, path: str) -> None:
        self.channel_info = f"drive402 at {path}"
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self.socket.connect(path)
        self.send_packet(WIRE_OPTIONS, bytes(8))  # one filter, which passes everything
        super().__init__(path)

    def send_packet(self, kind: int, body: bytes, flags: int = 0) -> None:
        self.socket.send(WIRE_HEAD.pack(WIRE_VERSION, kind, flags, 0, time.time_ns()) + body)

    def send(self, msg: can.Message, timeout: float | None = None) -> None:
        if msg.is_fd or max(msg.dlc, len(msg.data)) > 8:
            raise can.CanOperationError("this bus carries classic frames, of at most 8 bytes")
        can_id = msg.arbitration_id | msg.is_extended_id * EXTENDED | msg.is_remote_frame * REMOTE
        try:
            self.send_packet(WIRE_FRAME, FRAME.pack(can_id, msg.dlc, bytes(msg.data)))
        except OSError as error:
            raise can.CanOperationError("the drives have stopped") from error

    def _recv_internal(self, timeout: float | None) -> tuple[can.Message | None, bool]:
        if not select.select([self.socket], [], [], timeout)[0]:
            return None, False
        packet = self.socket.recv(WIRE_HEAD.size + FRAME.size)
        if not packet:
            raise can.CanOperationError("the drives have stopped")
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

    def fileno(self) -> int:
        return self.socket.fileno()

    def shutdown(self) -> None:
        super().shutdown()
        self.socket.close()
