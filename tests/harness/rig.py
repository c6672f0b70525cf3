"""A running `drive402 run --iface`, and its control socket."""

import functools
import itertools
import json
import os
import re
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .cia402 import Address, spell

if TYPE_CHECKING:
    from can import BusABC

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("DRIVE402_PROGRAM") or os.environ.get("DRIVE402") or ROOT / "build/drive402").resolve()
PATIENCE_S = 60

_interface_numbers = itertools.count()


class Refused(Exception):
    """The program's answer to a bad request."""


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


@functools.cache
def _is_only_on_can(model: str) -> bool:
    return drive402("export", "--bus=ethercat", "json", model).returncode != 0


def _word(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return str(int(value) if isinstance(value, int) else value)


class Remote:
    """Drives that already run. Drives and axes are numbered from 1, as on the command line."""

    def __init__(self, socket_path: str, iface: str, cycle_s: float = 0.001) -> None:
        self.socket_path, self.iface, self.cycle_s = socket_path, iface, cycle_s
        self._connection = socket.socket(socket.AF_UNIX)
        self._connection.settimeout(10 * PATIENCE_S)
        self._connection.connect(socket_path)
        self._replies = self._connection.makefile("rb")
        status = self.status()
        self.clock = status["clock"]
        self.models = [drive["model"] for drive in status["drives"]]
        self.ethercat_models = [drive["model"] for drive in status["drives"] if drive["bus"] == "ethercat"]

    def close(self) -> None:
        self._replies.close()
        self._connection.close()

    def ask(self, command: str, *arguments: Any) -> Any:
        request = {"command": command, "arguments": [_word(argument) for argument in arguments]}
        self._connection.sendall(json.dumps(request).encode() + b"\n")
        line = self._replies.readline()
        assert line, "the program hung up"
        reply = json.loads(line)
        if "error" in reply:
            raise Refused(reply["error"])
        return reply["result"]

    def get(self, drive: int, address: Address) -> Any:
        return self.ask("get", drive, spell(address))

    def set(self, drive: int, address: Address, value: float) -> None:
        self.ask("set", drive, spell(address), value)

    def plant(self, axis: int | str = 1, **keys: Any) -> dict[str, Any]:
        return self.ask("plant", axis, *(f"{key}={_word(value)}" for key, value in keys.items()))

    def step(self, seconds: float) -> None:
        """No frames flow meanwhile, so the watchdog runs; Master.run keeps it fed."""
        self.ask("step", seconds)

    def power(self, drive: int, action: str) -> None:
        self.ask("power", drive, action)

    def fault(self, axis: int | str, code: int) -> None:
        self.ask("fault", axis, hex(code))

    def status(self) -> dict[str, Any]:
        return self.ask("status")

    def axis_status(self, drive: int = 1, axis: int = 1) -> dict[str, Any]:
        return self.status()["drives"][drive - 1]["axes"][axis - 1]

    @property
    def time_s(self) -> float:
        return self.status()["time_s"]


class Rig(Remote):
    """Starts the program, on interfaces of its own."""

    def __init__(
        self,
        *models: str,
        count: int = 1,
        bus: str | None = None,
        clock: str = "lockstep",
        cycle_s: float = 0.001,
        plant: Mapping[str, Any] | None = None,
        objects: Mapping[Address, Any] | None = None,
        options: Sequence[str | Path] = (),
    ) -> None:
        """`plant` is --plant and `objects` is --set. A Master cycles at `cycle_s` on either clock."""
        iface = f"rig{next(_interface_numbers)}"
        command: list[str | Path] = [PROGRAM, "run", *(models or ["cd300e"]), f"--count={count}", f"--clock={clock}"]
        command += [f"--cycle={cycle_s}s", f"--iface={iface}", *options]
        command += [f"--bus={bus}"] if bus else []
        self.can_name = f"{iface}can"
        command += [f"--can={self.can_name}"] if bus == "canopen" or any(map(_is_only_on_can, models)) else []
        self._can_buses: list[BusABC] = []
        command += [f"--plant={key}={_word(value)}" for key, value in (plant or {}).items()]
        command += [f"--set={spell(address)}={_word(value)}" for address, value in (objects or {}).items()]
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=self._log)
        super().__init__(wait_until(self._announced_socket), iface, cycle_s)

    def _announced_socket(self) -> str | None:
        assert self.process.poll() is None, self.log
        found = re.search(r"DRIVE402_SOCKET=(.*);", self.log)
        return found[1] if found else None

    @property
    def log(self) -> str:
        """All that the program has written to standard error."""
        return os.pread(self._log.fileno(), os.fstat(self._log.fileno()).st_size, 0).decode(errors="replace")

    @property
    def slcan_path(self) -> str:
        return re.findall(r"slcan is on (.*)", self.log)[0]

    @property
    def can_variables(self) -> dict[str, str]:
        """Add these to the environment of a SocketCAN program, and it finds the interface `can_name`."""
        exported = re.findall(r"export (LD_PRELOAD=.*)", self.log)
        return dict(pair.split("=", 1) for line in exported for pair in line.split()) | {"DRIVE402_CAN": self.can_name}

    def can(self, link: str = "socket") -> "BusABC":
        """Joins the CAN bus: by "slcan", or by a "socket", which is the kernel's or else one like the library's."""
        from . import can_bus  # so that EtherCAT masters can use the harness without python-can

        bus = can_bus.open_slcan(self.slcan_path) if link == "slcan" else can_bus.open_socket(self.can_variables)
        self._can_buses.append(bus)
        return bus

    def stop(self) -> int:
        """Returns the exit status. The log can still be read."""
        for bus in self._can_buses:
            bus.shutdown()
        self.close()
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()

    def cli(self, *arguments: Any) -> subprocess.CompletedProcess[str]:
        return drive402(*arguments, DRIVE402_SOCKET=self.socket_path)
