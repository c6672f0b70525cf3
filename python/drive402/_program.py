"""Finds the drive402 program."""

import functools
import os
import shutil
from importlib import metadata
from pathlib import Path

from ._errors import Error


@functools.cache
def _installed_with_us() -> str | None:
    """Its folder need not be in PATH, as when a virtual environment is used without being activated."""
    packages = Path(__file__).parents[1]
    listed = [
        Path(str(file.locate()))
        for distribution in metadata.distributions(name="drive402", path=[str(packages)])
        for file in distribution.files or []
        if file.name == "drive402"
    ]
    # `pip install --target` lists it where it is not.
    return next((str(path) for path in (packages / "bin/drive402", *listed) if path.is_file()), None)


def find_program() -> str:
    program = os.environ.get("DRIVE402_PROGRAM") or _installed_with_us() or shutil.which("drive402")
    if not program:
        raise Error("cannot find the drive402 program; put it in PATH, or name it in DRIVE402_PROGRAM")
    return program
