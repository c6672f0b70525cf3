"""Helpers for python-can."""

import can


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
