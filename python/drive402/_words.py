"""Python's values as the words of the command line."""

import os
from collections.abc import Mapping

Address = int | tuple[int, int] | str
Value = bool | int | float | str | None


def word(value: object) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return str(int(value) if isinstance(value, int) else value)  # an IntEnum is its number


def address_word(address: Address) -> str:
    if isinstance(address, str):
        return address
    index, sub = address if isinstance(address, tuple) else (address, 0)
    return f"{index:04X}:{sub:02X}"


def pairs(keys: Mapping[str, object]) -> list[str]:
    return [f"{key}={word(value)}" for key, value in keys.items()]
