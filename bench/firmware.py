"""Measures the servo's firmware in QEMU against its targets: instructions, flash, RAM and stack.

Usage: python3 bench/firmware.py PROGRAM ELF [--profile [SCENARIO]] [--sizes]
"""

import argparse
import json
import math
import os
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))

import drive402
import pysoem
from firmware_trace import Symbols, Tick, read_ticks, tracing_qemu
from pymodbus.client import ModbusSerialClient

KIB = 1024
TARGETS = {"current loop": 350, "mean tick": 1000, "worst tick": 5000, "flash": 128 * KIB, "RAM": 48 * KIB}
CURRENT_LOOP = {"foc_measure (foc.c)", "foc_regulate (foc.c)"}
KNOWN_LOOP = 2002
PATIENCE_US = 30_000_000
UNITS_PER_REV, START = 10000, 3700
ENABLE, NEW_POINT, AT_ONCE, HALT, QUICK_STOP = 0x0F, 0x10, 0x20, 0x100, 0x02
SAVE, HALT_INPUT = 0x65766173, 9


class Session:
    """A servo in OP, with pysoem as its master. The default RxPDO carries the commands."""

    def __init__(self, rig: drive402.Rig, objects: list[dict[str, Any]]) -> None:
        self.rig, self.objects = rig, objects
        self.outputs = {"word": 0, "mode": 0, "position": START, "velocity": 0, "torque": 0, "probes": 0}
        for timeout in ("ret", "safe", "eeprom", "tx_mailbox", "rx_mailbox", "state"):
            setattr(pysoem.settings.timeouts, timeout, PATIENCE_US)
        self.master = pysoem.Master()
        self.master.open(rig.iface)
        self.master.sdo_read_timeout = self.master.sdo_write_timeout = PATIENCE_US
        self.master.config_init()
        self.master.config_map()
        self.master.state_check(pysoem.SAFEOP_STATE, PATIENCE_US)
        self.run(1)
        self.master.state = pysoem.OP_STATE
        self.master.write_state()
        self.run(1)
        self.mean_from = 0  # the first tick that counts for the mean

    def run(self, cycles: int, **outputs: int) -> None:
        self.outputs |= outputs
        self.master.slaves[0].output = struct.pack("<HbiihH", *self.outputs.values())
        for _ in range(cycles):
            self.master.send_processdata()
            self.master.receive_processdata(PATIENCE_US)

    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = self.rig.status()["drives"][0]["firmware"]
        return counts

    def enable(self, mode: int) -> None:
        for word in (6, 7, ENABLE):
            self.run(2, word=word, mode=mode)
        self.expect("Operation enabled")
        self.mean_from = self.counts()["ticks"]

    def expect(self, state: str) -> None:
        found = self.rig.status()["drives"][0]["axes"][0]["state"]
        if found != state:
            sys.exit(f"the drive is in {found}, not {state}:\n{self.rig.log}")

    def notch_frequencies(self) -> list[tuple[int, int]]:
        groups = {row["index"] for row in self.objects if row["group"] and "notch" in row["name"].lower()}
        rows = [row for row in self.objects if row["index"] in groups and row["name"].startswith("Frequency")]
        return [(row["index"], row["sub"]) for row in rows]


def csp(session: Session) -> None:
    for number, address in enumerate(session.notch_frequencies()):
        session.rig.set(1, address, 1500 + 500 * number)
    session.enable(8)
    for cycle in range(48):
        session.run(1, position=START + round(500 * (1 - math.cos(math.pi * cycle / 48))))
    session.expect("Operation enabled")


def pp(session: Session) -> None:
    """Jerk-limited, with new targets in mid-move both ways, a queued one, a halt and a quick stop."""
    for address, value in [("6083", 400), ("6084", 300), ("60A4:01", 100_000)]:
        session.rig.set(1, address, value * UNITS_PER_REV)
    session.enable(1)
    for distance, flags, cycles in [(5000, AT_ONCE, 6), (-300, AT_ONCE, 3), (150, AT_ONCE, 2), (5000, 0, 40)]:
        session.run(1, word=ENABLE | NEW_POINT | flags, position=START + distance)
        session.run(cycles, word=ENABLE)
    session.run(3, word=ENABLE | HALT)
    session.run(5, word=ENABLE)
    session.expect("Operation enabled")
    session.run(5, word=QUICK_STOP)


def halt_input(session: Session) -> None:
    """A terminal halts a jerk-limited move and lets it go on, at any point of a ramp: the interrupt replans."""
    for address, value in [("6083", 400), ("6084", 300), ("60A4:01", 100_000)]:
        session.rig.set(1, address, value * UNITS_PER_REV)
    session.rig.set(1, "2010:06", HALT_INPUT)
    session.rig.set(1, "2012:06", 0)
    session.enable(1)
    for distance in (400, -100):
        session.run(1, word=ENABLE | NEW_POINT | AT_ONCE, position=START + distance)
        for cycles in (3, 1, 2, 4, 1):
            session.rig.plant(1, input6="off")
            session.run(cycles, word=ENABLE)
            session.rig.plant(1, input6="on")
            session.run(1)
        session.rig.plant(1, input6="off")
    session.expect("Operation enabled")


def pv(session: Session) -> None:
    """Jerk-limited, reversed during its ramp, and into a limit switch."""
    session.rig.set(1, (0x60A4, 1), 100_000 * UNITS_PER_REV)
    session.rig.plant(1, limit_negative_rev=0.365)
    session.enable(3)
    session.run(3, velocity=5 * UNITS_PER_REV)
    session.run(30, velocity=-5 * UNITS_PER_REV)


def other_modes(session: Session) -> None:
    """CSV, CST and PT, changed while running, and then a fault that stops the motor."""
    session.enable(9)
    session.run(4, velocity=UNITS_PER_REV)
    session.run(4, mode=10, torque=100)
    session.run(4, mode=4)
    session.rig.fault(1, 0x8611)
    session.run(8)


def homing(session: Session) -> None:
    session.rig.plant(1, home_from_rev=0.375, home_to_rev=1)
    session.rig.set(1, 0x6098, 19)
    session.enable(6)
    session.run(70, word=ENABLE | NEW_POINT)


def tasks(session: Session) -> None:
    """The task table goes out and back under a jerk limit, and is stopped on its way."""
    table = {"5F50:01": START + 60, "5F51:01": 600, "5F53:01": 0x101, "5F50:02": START - 900, "5F51:02": 600}
    for address, value in (table | {"6068": 0, "6067": 50, "60A4:01": 100_000 * UNITS_PER_REV}).items():
        session.rig.set(1, address, value)
    session.enable(1)
    for command, cycles in [(1, 25), (3, 5)]:
        session.rig.set(1, "5F43:01", command)
        session.run(cycles)
        if command == 1 and session.rig.get(1, "5F43:04") != 1:
            sys.exit("the second task did not start")


def options(session: Session) -> None:
    """CSP with every filter and compensation on, and the scope recording eight channels."""
    shaping = {"2009:01": 20, "2009:02": 64, "2009:03": 3, "2009:08": 2}
    assists = {"2000:0C": 2, "2001:09": 1, "2001:0B": 0.5, "2007:01": 3, "2007:02": 0.1, "2007:06": 0.1, "5F14:01": 1}
    scope = {f"5F01:{channel:02}": 0x5F0400 + channel for channel in range(1, 9)} | {"5F00:01": 2}
    for address, value in (shaping | assists | scope).items():
        session.rig.set(1, address, value)
    csp(session)


def measuring(session: Session) -> None:
    """The start of a sweep of the plant."""
    session.rig.set(1, "5F10:05", 1000)
    session.rig.set(1, "5F10:01", 2)
    session.run(60)


def write_settings(session: Session, when_disabled: bool) -> None:
    for row in session.objects:
        is_setting = row["saved"] and row["index"] >= 0x2000 and row["default"] is not None and not row["at_restart"]
        if is_setting and row["when_disabled"] == when_disabled:
            with suppress(drive402.Refused):
                session.rig.set(1, (row["index"], row["sub"]), row["default"])


def motor_data(session: Session) -> None:
    """Writes each setting that can change only while the bridge is off."""
    write_settings(session, when_disabled=True)


def settings(session: Session) -> None:
    """Writes each of the others, then saves, and passes the configuration both ways by FoE."""
    write_settings(session, when_disabled=False)
    slave = session.master.slaves[0]
    slave.sdo_write(0x1010, 1, struct.pack("<I", SAVE))
    slave.sdo_read(0x1A00, 0, ca=True)
    slave.foe_write("config.cfg", 0, slave.foe_read("config.cfg", 0, 64 * KIB, PATIENCE_US), PATIENCE_US)


def modbus(session: Session) -> None:
    """Saves through the object window, with a new fault in the history. This is for the stack's depth."""
    window, select_and_save = 1000, [0x1010, 1, SAVE >> 16, SAVE & 0xFFFF]
    session.rig.fault(1, 0x8611)
    with ModbusSerialClient(session.rig.modbus_port, timeout=PATIENCE_US / 1e6) as client:
        if client.write_registers(window, select_and_save, device_id=1).isError():
            sys.exit(f"the save over Modbus was refused:\n{session.rig.log}")


SCENARIOS: dict[str, Callable[[Session], None]] = {
    scenario.__name__: scenario
    for scenario in (
        csp,
        pp,
        halt_input,
        pv,
        other_modes,
        homing,
        tasks,
        options,
        measuring,
        settings,
        modbus,
        motor_data,
    )
}


@contextmanager
def open_session(program: Path, elf: Path) -> Iterator[Session]:
    objects = json.loads(subprocess.check_output([program, "export", "json", "servo"]))["objects"]
    with drive402.Rig("servo", options=[f"--firmware={elf}"]) as rig:
        session = Session(rig, objects)
        try:
            yield session
        finally:
            session.master.close()


def measure(program: Path, elf: Path, name: str) -> dict[str, int]:
    with open_session(program, elf) as session:
        SCENARIOS[name](session)
        counts = session.counts() | {"mean_from": session.mean_from, "notches": len(session.notch_frequencies())}
    if counts["known_loop_instructions"] != KNOWN_LOOP:
        sys.exit(f"a loop of {KNOWN_LOOP} instructions was counted as {counts['known_loop_instructions']}")
    return counts


def trace(program: Path, elf: Path, name: str, symbols: Symbols) -> tuple[dict[str, int], list[Tick]]:
    """The board's own counts, and the ticks from the enabling on as QEMU's log shows them."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log"
        with tracing_qemu(log):
            counts = measure(program, elf, name)
        ticks = list(read_ticks(log, symbols))
    logged = sum(tick.total for tick in ticks)
    if logged != counts["tick_instructions"]:
        sys.exit(f"QEMU's log has {logged} instructions, and the board's timer {counts['tick_instructions']}")
    return counts, ticks[counts["mean_from"] :]


def print_profile(title: str, ticks: list[Tick]) -> None:
    own, inclusive = Counter[str](), Counter[str]()
    for tick in ticks:
        own.update(tick.own)
        inclusive.update(tick.inclusive)
    print(f"\n{title}\n{'own':>8}{'with calls':>12}  function")
    for name, count in inclusive.most_common():
        if count >= len(ticks):
            print(f"{own[name] / len(ticks):8.1f}{count / len(ticks):12.1f}  {name}")


def sections(elf: Path) -> dict[str, int]:
    rows = (line.split() for line in subprocess.check_output(["arm-none-eabi-size", "-A", elf], text=True).splitlines())
    return {row[0]: int(row[1]) for row in rows if row and row[0].startswith(".")}


def print_sizes(elf: Path, symbols: Symbols) -> None:
    flash, ram = Counter[str](), Counter[str]()
    for symbol in symbols.all:
        if symbol.in_ram:
            ram[symbol.name] += symbol.size
        else:
            flash[symbol.folder] += symbol.size
    flash["strings, and padding"] = sections(elf)[".text"] - sum(flash.values())
    flash["object tables, packed"] = sections(elf)[".packed_rows"]
    largest = Counter({symbol.name: symbol.size for symbol in symbols.all if not symbol.in_ram})
    for title, sizes, most in [
        ("Flash", flash, 30),
        ("Largest", largest, 12),
        ("Variables", ram, 6),
    ]:
        print(f"\n{title}")
        for name, size in sizes.most_common(most):
            print(f"{size:8}  {name}")


def print_report(program: Path, elf: Path, symbols: Symbols) -> None:
    first, ticks = trace(program, elf, "csp", symbols)
    runs = {"csp": first} | {name: measure(program, elf, name) for name in SCENARIOS if name != "csp"}
    print(f"{'Scenario':14}{'worst tick':>11}{'longest lock':>14}  taken in")
    for name, run in runs.items():
        holder = symbols.at(run["worst_lock_address"]).name
        print(f"{name:14}{run['worst_tick_instructions']:11}{run['worst_lock_instructions']:14}  {holder}")

    def most(key: str) -> int:
        return max(run[key] for run in runs.values())

    size = sections(elf)
    figures = {
        "current loop": max(sum(tick.inclusive[name] for name in CURRENT_LOOP) for tick in ticks),
        "mean tick": round(sum(tick.total for tick in ticks) / len(ticks)),
        "worst tick": most("worst_tick_instructions"),
        "flash": size[".text"] + size[".data"] + size[".packed_rows"],
        "RAM": size[".stacks"] + size[".data"] + size[".bss"] + most("model_ram_bytes"),
    }
    if not all(ticks[-1].inclusive[name] for name in CURRENT_LOOP):
        sys.exit(f"the current loop is no longer the calls of {sorted(CURRENT_LOOP)}")
    print(f"\n{'':14}{'measured':>11}{'target':>9}")
    for name, figure in figures.items():
        print(f"{name:14}{figure:11}{TARGETS[name]:9}  {'met' if figure <= TARGETS[name] else 'NOT MET'}")
    stacks = most("background_stack_bytes"), most("interrupt_stack_bytes")
    print(f"\nTimes are instructions, and sizes bytes. The mean is in CSP with {first['notches']} notches on.")
    print(f"The boot loader takes {size['.loader']} more bytes of flash.")
    print(f"Worst stack: {stacks[0]} in the background and {stacks[1]} in the interrupt, of {size['.stacks']}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("elf", type=Path)
    parser.add_argument("--profile", nargs="?", const="csp", choices=SCENARIOS, help="instructions by function")
    parser.add_argument("--sizes", action="store_true", help="where the flash and the RAM go")
    arguments = parser.parse_args()
    program, elf, symbols = arguments.program.resolve(), arguments.elf, Symbols(arguments.elf)
    os.environ["DRIVE402_PROGRAM"] = str(program)
    if arguments.sizes:
        print_sizes(elf, symbols)
    if arguments.profile:
        ticks = trace(program, elf, arguments.profile, symbols)[1]
        print_profile(f"The mean of {len(ticks)} ticks", ticks)
        print_profile("The worst tick", [max(ticks, key=lambda tick: tick.total)])
    if not arguments.sizes and not arguments.profile:
        print_report(program, elf, symbols)


if __name__ == "__main__":
    main()
