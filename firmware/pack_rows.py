"""Packs the object tables of a linked firmware into its flash. packed_rows.c mirrors this, step for step.

Usage: python3 pack_rows.py OBJCOPY ELF

The tables of a model's two buses are merged, and each row starts with the tables that it is in. A row is much like the
one before it, so each of its bytes is one of a few guesses, or else is given as a difference. All of that is a series
of decisions, which a range coder stores by the odds that it has seen so far for decisions of the same kind.
"""

import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

ROW_BYTES, TABLES = 26, 2
ODDS_BITS, LEARNING_SHIFT = 12, 3

Decision = tuple[tuple[object, ...], bool]  # its kind, and its outcome


def address_of(row: bytes) -> tuple[int, int, int]:
    return row[1], row[0], row[2]


def split(section: bytes) -> list[set[bytes]]:
    """A table ends where the addresses start again."""
    tables: list[set[bytes]] = [set() for _ in range(TABLES)]
    rows = [section[at : at + ROW_BYTES] for at in range(0, len(section), ROW_BYTES)]
    number = 0
    for before, row in zip([bytes(ROW_BYTES), *rows], rows, strict=False):
        number += address_of(row) <= address_of(before)
        if number == TABLES or len(row) != ROW_BYTES:
            sys.exit(f"the section .rows must hold at most {TABLES} sorted object tables, and nothing else")
        tables[number].add(row)
    return tables


def decisions(tables: list[set[bytes]]) -> Iterator[Decision]:
    last, steps, non_zero = ([0] * ROW_BYTES for _ in range(3))
    for row in sorted(set().union(*tables), key=lambda row: (address_of(row), row)):
        for number, table in enumerate(tables):
            yield ("table", number), row in table
        guess = 0
        for n, byte in enumerate(row):
            guesses = [last[n], (last[n] + steps[n]) % 256, 0, non_zero[n], byte]
            guess_before, guess = guess, guesses.index(byte)
            for tried in range(min(guess + 1, len(guesses) - 1)):
                yield ("guess", n, guess_before, tried), tried == guess
            if guess == len(guesses) - 1:
                steps[n] = (byte - last[n]) % 256
                for bit in reversed(range(8)):
                    yield ("step", (256 + steps[n]) >> bit + 1), bool(steps[n] >> bit & 1)
            non_zero[n] = last[n] if guess and last[n] else non_zero[n]
            last[n] = byte


def encode(series: Iterator[Decision]) -> bytes:
    odds: defaultdict[object, int] = defaultdict(lambda: 1 << ODDS_BITS - 1)  # of True
    low, span, size = 0, 0xFFFFFFFF, 4
    for kind, outcome in series:
        bound = (span >> ODDS_BITS) * odds[kind]
        if outcome:
            span = bound
            odds[kind] += ((1 << ODDS_BITS) - odds[kind]) >> LEARNING_SHIFT
        else:
            low, span = low + bound, span - bound
            odds[kind] -= odds[kind] >> LEARNING_SHIFT
        while span < 1 << 24:
            low, span, size = low << 8, span << 8, size + 1
    return low.to_bytes(size, "big")


def main(objcopy: str, elf: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = Path(folder) / "rows"
        subprocess.run([objcopy, f"--dump-section=.rows={rows}", elf], check=True)
        rows.write_bytes(encode(decisions(split(rows.read_bytes()))))
        subprocess.run([objcopy, f"--update-section=.packed_rows={rows}", elf], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
