"""A whole EtherCAT master: finds a CiA 402 drive, enables it, and turns its motor in cyclic synchronous position mode.

    drive402 run cd300e -- python3 examples/move_servo.py

Nothing here is special to a virtual drive: DRIVE402_IFACE is only the name of the network interface.
"""

import math
import os
import struct
import sys
import time
from typing import NamedTuple

import pysoem

CYCLE_S = 0.002
MOVE_S = 2.0
TURNS = 5
UNITS_PER_TURN = 10_000
PATIENCE_US = 2_000_000  # a desktop is no real-time system, so allow long for each reply

# Each PDO entry is an index, a sub-index and a size in bits.
OUTPUTS = [0x6040_00_10, 0x607A_00_20]  # controlword, target position
INPUTS = [0x6041_00_10, 0x6064_00_20]  # statusword, position
CYCLIC_POSITION_MODE = 8
STATE_MASK, OPERATION_ENABLED = 0x6F, 0x27
FAULT_RESET, SHUTDOWN, SWITCH_ON, ENABLE_OPERATION = 0x80, 0x06, 0x07, 0x0F
# Each controlword, and the state that it gives. A master that crashed has left a fault.
ENABLING = [(FAULT_RESET, 0x40), (SHUTDOWN, 0x21), (SWITCH_ON, 0x23), (ENABLE_OPERATION, OPERATION_ENABLED)]


class Inputs(NamedTuple):
    statusword: int
    position: int


def write_list(drive: pysoem.CdefSlave, index: int, layout: str, entries: list[int]) -> None:
    """A PDO's entries may change only while their count is 0."""
    drive.sdo_write(index, 0, bytes([0]))
    for sub, entry in enumerate(entries, 1):
        drive.sdo_write(index, sub, struct.pack(layout, entry))
    drive.sdo_write(index, 0, bytes([len(entries)]))


def configure(master: pysoem.Master) -> None:
    if master.config_init() != 1:
        sys.exit(f"Expected one drive, and found {len(master.slaves)}")
    master.state_check(pysoem.PREOP_STATE, PATIENCE_US)
    drive = master.slaves[0]
    print(f"Found {drive.name}")
    for assignment, pdo, entries in (0x1C12, 0x1600, OUTPUTS), (0x1C13, 0x1A00, INPUTS):
        write_list(drive, assignment, "<H", [])
        write_list(drive, pdo, "<I", entries)
        write_list(drive, assignment, "<H", [pdo])
    drive.sdo_write(0x6060, 0, bytes([CYCLIC_POSITION_MODE]))
    drive._fpwr(0x0420, struct.pack("<H", PATIENCE_US // 100), PATIENCE_US)  # the watchdog; set_watchdog waits 4 ms
    master.config_map()
    if master.state_check(pysoem.SAFEOP_STATE, PATIENCE_US) != pysoem.SAFEOP_STATE:
        sys.exit("The drive did not reach SAFE-OP")


def exchange(master: pysoem.Master, controlword: int, target: int) -> Inputs:
    """One bus cycle."""
    time.sleep(CYCLE_S - time.monotonic() % CYCLE_S)
    master.slaves[0].output = struct.pack("<Hi", controlword, target)
    master.send_processdata()
    if master.receive_processdata(PATIENCE_US) <= 0:
        sys.exit("The drive stopped answering")
    return Inputs(*struct.unpack("<Hi", master.slaves[0].input))


def enable(master: pysoem.Master) -> int:
    """Returns the position that the motor then holds."""
    inputs = exchange(master, 0, 0)
    master.state = pysoem.OP_STATE
    master.write_state()
    for controlword, state in ENABLING:
        for _ in range(round(2 / CYCLE_S)):
            inputs = exchange(master, controlword, inputs.position)  # or the motor would jump when enabled
            if inputs.statusword & STATE_MASK == state:
                break
        else:
            sys.exit(f"Controlword 0x{controlword:04X} did nothing; the statusword is 0x{inputs.statusword:04X}")
    return inputs.position


def move(master: pysoem.Master, start: int) -> None:
    cycles = round(MOVE_S / CYCLE_S)
    for cycle in range(cycles + cycles // 4 + 1):  # the last part lets the motor settle
        progress = (1 - math.cos(math.pi * min(cycle / cycles, 1))) / 2
        target = start + round(progress * TURNS * UNITS_PER_TURN)
        inputs = exchange(master, ENABLE_OPERATION, target)
        if inputs.statusword & STATE_MASK != OPERATION_ENABLED:
            sys.exit(f"The drive stopped; its statusword is 0x{inputs.statusword:04X}")
        turns = (inputs.position - start) / UNITS_PER_TURN
        if cycle % (cycles // 10) == 0:
            print(f"{cycle * CYCLE_S:4.1f} s {turns:7.3f} turns  {'#' * round(40 * turns / TURNS)}", flush=True)
    print(f"Moved {turns:.3f} turns, and ended {abs(target - inputs.position)} counts from the target", flush=True)
    for _ in range(10):
        exchange(master, SHUTDOWN, target)


def main() -> None:
    if "DRIVE402_IFACE" not in os.environ:
        sys.exit(f"Start me with: drive402 run cd300e -- python3 {sys.argv[0]}")
    for timeout in "ret", "safe", "eeprom", "tx_mailbox":
        setattr(pysoem.settings.timeouts, timeout, PATIENCE_US)
    master = pysoem.Master()
    master.open(os.environ["DRIVE402_IFACE"])
    try:
        configure(master)
        move(master, enable(master))
    finally:
        master.state = pysoem.INIT_STATE
        master.write_state()
        master.close()


if __name__ == "__main__":
    main()
