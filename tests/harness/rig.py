"""The package's Rig and Remote, with what our own tests need besides."""

import functools
import json
import os
import subprocess
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import drive402 as package

from .cia402 import Address, spell

if TYPE_CHECKING:
    from can import BusABC

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("DRIVE402_PROGRAM") or os.environ.get("DRIVE402") or ROOT / "build/drive402").resolve()
PATIENCE_S = 60

Refused = package.Refused


def wait_until(condition: Callable[[], Any], timeout_s: float = PATIENCE_S) -> Any:
    """Waits on the machine's clock, and returns the condition's first true value."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout_s} s"
        time.sleep(0.005)
    return value


def drive402(*arguments: Any, **variables: str) -> subprocess.CompletedProcess[str]:
    """Runs the program to its end, with these variables added to the environment."""
    command = [PROGRAM, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, timeout=PATIENCE_S)


@functools.cache
def describe(model: str, *options: str) -> dict[str, Any]:
    return json.loads(subprocess.check_output([PROGRAM, "export", *options, "json", model]))


class Remote(package.Remote):
    """Objects may also be named as in cia402.py."""

    cycle_s = 0.001  # at which a Master cycles, on either clock
    ask = package.Remote.request

    def __init__(self, variables: Mapping[str, str] | None = None) -> None:
        super().__init__(variables)
        self.socket_path = self.variables["DRIVE402_SOCKET"]
        status = self.status()
        self.clock = status["clock"]
        self.models = [drive["model"] for drive in status["drives"]]
        self.ethercat_models = [drive["model"] for drive in status["drives"] if drive["bus"] == "ethercat"]

    def get(self, drive: int, address: Address) -> Any:
        return super().get(drive, spell(address))

    def set(self, drive: int, address: Address, value: float) -> None:
        super().set(drive, spell(address), value)

    def axis_status(self, drive: int = 1, axis: int = 1) -> dict[str, Any]:
        return self.status()["drives"][drive - 1]["axes"][axis - 1]


class Rig(package.Rig, Remote):
    _find_program = staticmethod(lambda: str(PROGRAM))

    def __init__(self, *models: str | Path, objects: Mapping[Address, Any] | None = None, **settings: Any) -> None:
        objects = {spell(address): value for address, value in (objects or {}).items()}
        super().__init__(*(models or ["cd300e"]), objects=objects, **settings)
        self.cycle_s = settings.get("cycle_s", self.cycle_s)
        self.process = self._process
        self.can_name = self.variables.get("DRIVE402_CAN")
        self.slcan_path = self.variables.get("DRIVE402_SLCAN")
        self.declared_hints: set[str] = set()  # codes that this rig may draw
        self._can_buses: list[BusABC] = []

    @property
    def log(self) -> str:
        """A drive works on a frame after its reply has left. In lockstep this waits for that work, and its lines."""
        if getattr(self, "clock", None) == "lockstep" and self._process.poll() is None:
            with suppress(package.Error):
                self._fetch_events()
        return super().log

    def can(self, link: str = "socket") -> "BusABC":
        """Joins the CAN bus: by "slcan", or by a "socket", which is the kernel's or else one like the library's."""
        from .can_bus import open_slcan  # so that EtherCAT masters can use the harness without python-can

        self._can_buses.append(open_slcan(self.slcan_port) if link == "slcan" else self.can_bus())
        return self._can_buses[-1]

    def stop(self) -> int:
        """Returns the exit status. The log and the events can still be read."""
        for bus in self._can_buses:
            bus.shutdown()
        with suppress(package.Error):
            self.close()
        return self.process.returncode

    def cli(self, *arguments: Any) -> subprocess.CompletedProcess[str]:
        return drive402(*arguments, DRIVE402_SOCKET=self.socket_path)
