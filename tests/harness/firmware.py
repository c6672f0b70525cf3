"""The files of `make firmware`, and copies of them with other code."""

import functools
import subprocess
from pathlib import Path

from .rig import ROOT

APPLICATION_ADDRESS = 0x4000
RETURN, HANG, UNDEFINED = (bytes.fromhex(code) for code in ("7047", "fee7", "00de"))  # Thumb: bx lr; b .; udf


def elf(model: str = "servo") -> Path:
    path = ROOT / f"build/firmware/{model}.elf"
    assert path.exists(), "run `make firmware` first"
    return path


def in_qemu(model: str = "servo") -> list[str]:
    """For a Rig's options."""
    return [f"--firmware={elf(model)}"]


@functools.cache
def address_of(symbol: str) -> int:
    lines = subprocess.check_output(["arm-none-eabi-nm", elf()], text=True).splitlines()
    (address,) = (line.split()[0] for line in lines if line.endswith(f" {symbol}"))
    return int(address, 16)


def payload(**functions: bytes) -> bytes:
    """The servo's, with each named function starting with this code."""
    data = bytearray(elf().with_suffix(".bin").read_bytes())
    for name, code in functions.items():
        offset = address_of(name) - APPLICATION_ADDRESS
        data[offset : offset + len(code)] = code
    return bytes(data)


def patched_elf(folder: Path, **functions: bytes) -> Path:
    path = folder / "patched.elf"
    whole, original, changed = elf().read_bytes(), payload(), payload(**functions)
    start = whole.index(original[:256])
    data = bytearray(whole)
    for offset, (old, new) in enumerate(zip(original, changed, strict=True)):
        if old != new:
            data[start + offset] = new
    path.write_bytes(data)
    return path
