"""Runs under `drive402 run`: moves every drive in CSP with the default PDOs, and prints what it saw as JSON."""

import json
import math
import subprocess

from harness import Master, Mode, Remote

MOVE_S, SETTLE_S = 1.0, 0.4


def shaft_rev(axis: int) -> float:
    return json.loads(subprocess.check_output(["drive402", "plant", str(axis)]))["position_rev"]


master = Master(Remote())
master.to_op(watchdog_ms=5000)
master.enable(Mode.CSP)
axes = list(enumerate(master.drives, 1))
starts = {axis: (drive.inputs.position, shaft_rev(axis)) for axis, drive in axes}
cycles = round(MOVE_S / master.cycle_s)
for cycle in range(1, cycles + 1):
    for axis, drive in axes:
        distance = 10_000 * axis * (-1) ** axis
        drive.outputs.target_position = starts[axis][0] + distance * (1 - math.cos(math.pi * cycle / cycles)) / 2
    master.cycle()
master.run(SETTLE_S)
seen = [
    {
        "bus_state": master.bus_states()[axis - 1][0],
        "bytes": [len(bytes(drive.outputs)), len(bytes(drive.inputs))],
        "error": drive.outputs.target_position - drive.inputs.position,
        "turns": shaft_rev(axis) - starts[axis][1],
    }
    for axis, drive in axes
]
print(json.dumps(seen))
