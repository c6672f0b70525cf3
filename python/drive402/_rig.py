"""Starting and stopping drives."""

import itertools
import os
import re
import socket
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, TypeVar

from ._errors import Error, Refused
from ._network import enter_private_network
from ._program import find_program
from ._remote import EXIT_USAGE, Remote
from ._words import Address, Value, address_word, pairs, word

# The program runs this once the drives have booted. It tells us their variables, and ends when we say so or die.
HOLDER = ("/bin/sh", "-c", r"trap 'exit 0' TERM; /usr/bin/env -0; printf '\0'; read -r _; exit 0")
LOADER_VARIABLES = ("LD_PRELOAD", "ASAN_OPTIONS")
PATIENCE_S = 60

_numbers = itertools.count()
_Self = TypeVar("_Self", bound="Rig")


def _names_a_clock(drive: str | os.PathLike[str]) -> bool:
    """True for a rig file with the key `clock`, which it has at no other level."""
    path = Path(drive)
    if path.suffix.lower() not in (".yaml", ".yml") or not path.is_file():
        return False
    try:
        text = path.read_bytes().replace(b"\0", b"")  # which makes UTF-16 searchable too
    except OSError:
        return False  # the program will say why
    return bool(re.search(rb"""(?i)(?<![\w-])clock["']?[ \t]*:""", re.sub(rb"#[^\r\n]*", b"", text)))


class Rig(Remote):
    """Starts drives in a process of their own, and returns once they have booted. Close it, or use it in a `with`.

    Each of `drives` is a model, a vendor's file or a rig file; the rest are the options of `drive402 run`, and
    `options` takes any other as it would be typed. The clock is lockstep unless `clock` or a rig file says otherwise.
    The first rig calls enter_private_network().
    """

    def __init__(
        self,
        *drives: str | os.PathLike[str],
        count: int | None = None,
        bus: Literal["ethercat", "canopen"] | None = None,
        clock: Literal["lockstep", "real"] | None = None,
        cycle_s: float | None = None,
        plant: Mapping[str, Value] | None = None,
        objects: Mapping[Address, float | str] | Mapping[int, float | str] | Mapping[str, float | str] | None = None,
        seed: int | None = None,
        strict: bool = False,
        state: str | os.PathLike[str] | None = None,
        options: Sequence[str | os.PathLike[str]] = (),
    ) -> None:
        if isinstance(options, str):
            raise TypeError(f"options is a list of words, such as {options.split()}")
        if clock is None and not any(map(_names_a_clock, drives)):
            clock = "lockstep"
        cycle = None if cycle_s is None else f"{cycle_s}s"
        named = {"--count": count, "--bus": bus, "--clock": clock, "--cycle": cycle, "--seed": seed, "--state": state}
        arguments = pairs({name: value for name, value in named.items() if value is not None})
        arguments += ["--strict"] * strict
        arguments += [f"--plant={pair}" for pair in pairs(plant or {})]
        arguments += [f"--set={address_word(address)}={word(value)}" for address, value in (objects or {}).items()]
        arguments += map(word, (*options, *drives))
        self._closed, self._log = False, ""
        super().__init__(self._start_isolated(arguments))

    def _start_isolated(self, arguments: list[str]) -> dict[str, str]:
        obstacle = None
        try:
            enter_private_network()
        except Error as error:
            obstacle = error  # CAN and Modbus can do without, and so can a process that may make interfaces
        name = f"rig{os.getpid():x}-{next(_numbers) % 0x1000:x}"
        can0_is_taken = any(interface == "can0" for _, interface in socket.if_nameindex())
        try:
            variables = self._start([f"--iface={name}", *arguments])
        except Error as error:
            if obstacle and not isinstance(error, Refused):
                raise obstacle from error
            raise
        # Only now do we know that there is a CAN bus to name, and that can0 would lead to another rig's.
        if can0_is_taken and variables.get("DRIVE402_CAN") == "can0" and not obstacle:
            self._stop()
            variables = self._start([f"--iface={name}", f"--can={name}c", *arguments])
        return variables

    def _start(self, arguments: list[str]) -> dict[str, str]:
        command = [self._find_program(), "run", *arguments, "--", *HOLDER]
        inherited = {name: value for name, value in os.environ.items() if name != "DRIVE402_URL"}
        self._log_file = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        try:
            # In its own session Ctrl-C does not reach it, so the master can still shut the drives down.
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log_file,
                bufsize=0,
                env=inherited,
                start_new_session=True,
            )
        except OSError as error:
            self._log_file.close()
            raise Error(f"cannot run {command[0]}: {error.strerror}") from error
        assert self._process.stdout
        told = b""
        while not told.endswith(b"\0\0"):
            if not (more := self._process.stdout.read(1 << 16)):
                status = self._stop()
                reason = self.log.strip().removeprefix("drive402: ") or f"drive402 ended with status {status}"
                raise (Refused if status == EXIT_USAGE else Error)(reason)
            told += more
        variables = (os.fsdecode(entry).partition("=") for entry in told.split(b"\0"))
        return {name: value for name, _, value in variables if name.startswith("DRIVE402_") or name in LOADER_VARIABLES}

    _find_program = staticmethod(find_program)

    def _stop(self) -> int:
        assert self._process.stdin and self._process.stdout
        with self._process.stdin as holder, suppress(BrokenPipeError):
            holder.write(b"\n")  # closing it is not enough if a fork of ours has it too
        self._process.stdout.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(PATIENCE_S)
        self._process.kill()
        self._log = self.log
        self._log_file.close()
        return self._process.wait()

    @property
    def log(self) -> str:
        """All that the program has written to standard error."""
        if self._log_file.closed:
            return self._log
        file = self._log_file.fileno()
        return os.pread(file, os.fstat(file).st_size, 0).decode(errors="replace")

    def _fetch_events(self, *, final: bool = False) -> None:
        if not self._closed:
            super()._fetch_events(final=final)

    def close(self) -> None:
        """Stops the drives, and raises Error if they had failed. The log, events and hints can still be read."""
        if self._closed:
            return
        try:
            with suppress(Error):
                self._fetch_events(final=True)
        finally:
            self._closed = True
            status = self._stop()
        if status != 0:
            last_lines = "\n".join(self.log.splitlines()[-10:])
            raise Error(f"drive402 ended with status {status}:\n{last_lines}")

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: Any) -> None:
        self.close()
