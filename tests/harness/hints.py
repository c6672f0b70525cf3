"""Holds every test's master to the hints that the test declares."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from .rig import Rig

# On the real clock a busy machine makes any master late.
LATENESS = {"cycle-mismatch", "dc-late", "watchdog-gap", "sync-missing", "pp-no-edge", "mode-unset", "reset-no-edge"}


def printed_hints(rig: Rig) -> list[tuple[str, str]]:
    """Each one's message and code. Unlike the events, these include those that come as the program ends."""
    return re.findall(r"^drive402: +[\d.]+ s  (?:drive [\d.]+: )?(.*) \[([a-z-]+)\]$", rig.log, re.M)


def undeclared_hints(rig: Rig, declared: Iterable[str]) -> list[str]:
    allowed = {*declared, *rig.declared_hints, *(hint.code for hint in rig._expected)}
    allowed |= LATENESS if rig.clock == "real" else set()
    return [f"{code}: {message}" for message, code in printed_hints(rig) if code not in allowed]


@contextmanager
def draws(rig: Rig, code: str, pattern: str) -> Iterator[None]:
    """The body must draw exactly one hint with this code, and its message must match."""
    earlier = len(printed_hints(rig))
    rig.declared_hints.add(code)
    yield
    if rig.process.returncode is None:
        rig.status()  # frames that were sent before a request act first
    messages = [message for message, drawn in printed_hints(rig)[earlier:] if drawn == code]
    assert len(messages) == 1, f"expected one {code}, and got {messages}"
    assert re.search(pattern, messages[0]), messages[0]
