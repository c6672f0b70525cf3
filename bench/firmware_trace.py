"""Turns QEMU's log of the blocks that it runs into each tick's instructions by function. For firmware.py."""

import bisect
import functools
import os
import re
import shlex
import subprocess
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

ROOT = Path(__file__).resolve().parents[1]
TICK_ENTRY = "application_tick"
LINKED_ROWS = 0xF0000000
CALL = re.compile(r"blx?(eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?")
INSTRUCTION = re.compile(r"0x([0-9a-f]+):  [0-9a-f]{4}( [0-9a-f]{4})? +(\S+)")


@dataclass(frozen=True)
class Symbol:
    address: int
    size: int
    name: str
    folder: str
    in_ram: bool


class Symbols:
    def __init__(self, elf: Path) -> None:
        found = {}
        for line in subprocess.check_output(["arm-none-eabi-nm", "-S", "-l", "-n", elf], text=True).splitlines():
            description, _, place = line.partition("\t")
            if len(description.split()) != 4:
                continue
            address, size, kind, name = description.split()
            source = Path(os.path.normpath(place.rpartition(":")[0]))
            ours = source.is_relative_to(ROOT)
            name = name.partition(".")[0]
            if ours and kind.islower():
                name = f"{name} ({source.name})"
            folder = str(source.parent.relative_to(ROOT)) if ours else "libraries"
            found[address] = Symbol(int(address, 16), int(size, 16), name, folder, kind in "bBdD")
        self.all = [symbol for symbol in found.values() if symbol.name != "identity" and symbol.address < LINKED_ROWS]
        self._addresses = [symbol.address for symbol in self.all]
        self.at = functools.cache(self._find)

    def _find(self, address: int) -> Symbol:
        return self.all[bisect.bisect_right(self._addresses, address) - 1]


@contextmanager
def tracing_qemu(log: Path) -> Iterator[None]:
    """Meanwhile, drive402 starts a QEMU that logs each block when it is translated and each time that it runs."""
    script = log.with_suffix(".sh")
    qemu = os.environ.get("DRIVE402_QEMU", "qemu-system-arm")
    script.write_text(f'#!/bin/sh\nexec {shlex.join([qemu, "-d", "in_asm,exec,nochain", "-D", str(log)])} "$@"\n')
    script.chmod(0o700)
    with mock.patch.dict(os.environ, DRIVE402_QEMU=str(script)):
        yield


@dataclass
class Block:
    start: int
    end: int = 0
    instructions: int = 0
    ends_in_call: bool = False


def read_blocks(log: Path) -> Iterator[Block]:
    """In the order in which they ran."""
    blocks: dict[str, Block] = {}
    translated = entered = None
    with log.open() as lines:
        for line in lines:
            if line.startswith("Trace"):
                if entered:
                    yield entered
                key = line.split(maxsplit=3)[2]
                if translated:
                    blocks[key], translated = translated, None
                entered = blocks[key]
            elif line.startswith("Stopped"):  # the one just entered did not run after all
                entered = None
            elif line.startswith("IN:"):
                translated = None
            elif found := INSTRUCTION.match(line):
                address = int(found[1], 16)
                translated = translated or Block(address)
                translated.end = address + (4 if found[2] else 2)
                translated.instructions += 1
                translated.ends_in_call = bool(CALL.fullmatch(found[3]))


@dataclass
class Tick:
    total: int = 0
    own: Counter[str] = field(default_factory=Counter)
    inclusive: Counter[str] = field(default_factory=Counter)


def read_ticks(log: Path, symbols: Symbols) -> Iterator[Tick]:
    """A frame of the call stack is its return address and the functions that are active, with those that jumped."""
    entry = next(symbol.address for symbol in symbols.all if symbol.name == TICK_ENTRY)
    frames: list[tuple[int, set[str]]] = []
    tick, last = Tick(), Block(0)
    for block in read_blocks(log):
        if frames and last.ends_in_call:
            frames.append((last.end, set(frames[-1][1])))
        elif not frames and block.start == entry:
            tick, frames = Tick(), [(last.end, set())]
        last = block
        if frames and block.start == frames[-1][0]:
            frames.pop()
            if not frames:
                yield tick
        if frames:
            name = symbols.at(block.start).name
            frames[-1][1].add(name)
            tick.total += block.instructions
            tick.own[name] += block.instructions
            for active in frames[-1][1]:
                tick.inclusive[active] += block.instructions
