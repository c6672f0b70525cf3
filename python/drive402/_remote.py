"""Talking to drives that run, over their control socket."""

import json
import logging
import os
import socket
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Literal

from ._errors import Error, Refused
from ._words import Address, Value, address_word, pairs, word

if TYPE_CHECKING:
    from can import BusABC

EXIT_USAGE = 2


@dataclass(frozen=True)
class Event:
    """One thing that a drive did or met. `code` is stable; `message` is for people, and may be reworded."""

    time_s: float
    drive: int  # 0 is the whole rig
    axis: int  # 0 is the whole drive
    level: Literal["info", "hint", "fault"]
    code: str
    message: str

    def __str__(self) -> str:
        return f"{self.time_s:.3f} s  {f'drive {self.drive}: ' if self.drive else ''}{self.message} [{self.code}]"


class Remote:
    """Drives that already run, such as those of `drive402 run ... -- python script.py`.

    `variables` are those that drive402 set; the default is this process's environment. Drives are numbered from 1, and
    an axis is 1, or "1.2" for drive 1's second. Any thread may call the methods.
    """

    def __init__(self, variables: Mapping[str, str] | None = None) -> None:
        self.variables = dict(os.environ if variables is None else variables)
        if not self.variables.get("DRIVE402_SOCKET"):
            raise Error("DRIVE402_SOCKET is not set: run under `drive402 run DRIVE -- ...`, or start a drive402.Rig")
        self._events: list[Event] = []
        self._expected: list[Event] = []
        self._next_event = 0
        self._events_lock = threading.Lock()

    def _variable(self, name: str, absence: str) -> str:
        if name not in self.variables:
            raise Error(absence)
        return self.variables[name]

    @property
    def iface(self) -> str:
        """The EtherCAT interface."""
        return self._variable("DRIVE402_IFACE", "no drive of this rig is on EtherCAT")

    @property
    def slcan_port(self) -> str:
        """A serial port that speaks slcan to the CAN bus."""
        return self._variable("DRIVE402_SLCAN", 'no drive of this rig is on CAN; bus="canopen" puts a servo there')

    @property
    def modbus_port(self) -> str:
        """A serial port with the drives' Modbus RTU line."""
        return self._variable("DRIVE402_MODBUS", "this rig has no Modbus line")

    @property
    def url(self) -> str:
        """The web page's address, with its token."""
        return self._variable("DRIVE402_URL", 'this rig serves no web page; start it with options=["--web"]')

    def can_bus(self) -> "BusABC":
        """Opens a python-can bus on the drives' CAN bus, whether or not the kernel has CAN. Shut it down after use."""
        name = self._variable("DRIVE402_CAN", 'no drive of this rig is on CAN; bus="canopen" puts a servo there')
        try:
            import can
        except ImportError as error:
            raise Error("can_bus needs python-can: pip install python-can") from error
        from ._can import WireBus

        path = self.variables.get("DRIVE402_CAN_SOCKET")
        return WireBus(path) if path else can.Bus(interface="socketcan", channel=name)

    def request(self, command: str, *arguments: object) -> Any:
        """Any command that talks to running drives, with the words of the command line. Returns its JSON, decoded."""
        line = json.dumps({"command": command, "arguments": [word(argument) for argument in arguments]}) + "\n"
        # A connection of its own, so that a request that is interrupted leaves no reply behind for the next.
        try:
            with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as replies:
                connection.connect(self.variables["DRIVE402_SOCKET"])
                with suppress(ConnectionError):  # a refusal may be waiting
                    connection.sendall(line.encode())
                reply = json.loads(replies.readline())
        except (OSError, ValueError) as error:
            raise Error("the drives have stopped") from error
        if "error" in reply:
            raise (Refused if reply["status"] == EXIT_USAGE else Error)(reply["error"])
        if "note" in reply:
            logging.getLogger("drive402").warning("%s", reply["note"])
        return reply["result"]

    def get(self, drive: int, address: Address) -> Any:
        """An object's number or text. `address` is 0x6041, (0x6099, 1) or "6099:01"."""
        return self.request("get", drive, address_word(address))

    def set(self, drive: int, address: Address, value: float) -> None:
        """With the checks of an SDO write."""
        self.request("set", drive, address_word(address), int(value) if isinstance(value, bool) else value)

    def plant(self, axis: int | str = 1, /, **keys: Value) -> dict[str, Any]:
        """Sets all these plant keys or none, and returns every key: the physical truth."""
        return dict(self.request("plant", axis, *pairs(keys)))

    def bus(self, **keys: Value) -> dict[str, Any]:
        """Injects faults into the bus, such as drop=0.01, and returns every key. None clears a key."""
        return dict(self.request("bus", *pairs(keys)))

    def power(self, drive: int, action: Literal["off", "on", "cycle"]) -> None:
        self.request("power", drive, action)

    def fault(self, axis: int | str, code: int) -> None:
        """Raises one of the model's faults or warnings."""
        self.request("fault", axis, f"{code:X}")

    def step(self, seconds: float) -> None:
        """Moves time on, in lockstep. No frames flow meanwhile, so the watchdogs run."""
        self.request("step", seconds)

    def status(self) -> dict[str, Any]:
        """What `drive402 status --json` prints."""
        return dict(self.request("status"))

    @property
    def time_s(self) -> float:
        """The simulated time."""
        return float(self.status()["time_s"])

    def _fetch_events(self, *, final: bool = False) -> None:
        """`final` says that the master is done, so the hints that were waiting for it to mend a mistake come now."""
        with self._events_lock:
            news = self.request("events", self._next_event, *["final"] * final)
            self._events += [Event(*(row[field.name] for field in fields(Event))) for row in news["events"]]
            self._next_event = news["next"]

    def events(self) -> list[Event]:
        """All so far, oldest first. Between two calls the program keeps the last 1,024 of each level."""
        self._fetch_events()
        return list(self._events)

    def hints(self) -> list[Event]:
        """The events that name a mistake of the master's."""
        return [event for event in self.events() if event.level == "hint"]

    def assert_no_hints(self) -> None:
        """Fails if the master has drawn any hint, other than those that expect_hint took. Call it when the master is
        done: a mistake that still stands, such as a target with no edge, counts however short it has been."""
        __tracebackhide__ = True
        self._fetch_events(final=True)
        expected = {id(hint) for hint in self._expected}
        if hints := [hint for hint in self.hints() if id(hint) not in expected]:
            raise AssertionError("the master drew hints:" + _listing(hints))

    @contextmanager
    def expect_hint(self, code: str) -> Iterator[None]:
        """Fails unless the body of the `with` draws a hint with this code."""
        __tracebackhide__ = True
        earlier = len(self.hints())
        yield
        if all(hint.code != code for hint in self.hints()[earlier:]):
            self._fetch_events(final=True)
        drawn = self.hints()[earlier:]
        if not (matching := [hint for hint in drawn if hint.code == code]):
            raise AssertionError(f"expected the hint {code}, and got" + (":" + _listing(drawn) if drawn else " none"))
        self._expected += matching


def _listing(events: list[Event]) -> str:
    return "".join(f"\n  {event}" for event in events)
