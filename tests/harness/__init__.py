"""Runs the real program against a real master. tests/conftest.py has the fixtures.

def test_it_moves(start_rig, start_master):
    rig = start_rig("servo", plant={"load_torque_nm": 0.1})    # in lockstep, unless clock="real"
    master = start_master(rig)                                 # in PRE-OP
    drive = master.drives[0]
    drive.write(0x6081, 50_000)                                # by SDO, with the object's own type
    drive.remap(["controlword", "mode", "target_velocity"], ["statusword", "position", 0x606C])
    master.to_op()
    master.enable(Mode.PV)
    drive.outputs.target_velocity = 10_000
    master.run_until(lambda: drive.inputs.statusword & Status.TARGET_REACHED)
    assert rig.plant(1)["speed_rpm"] == pytest.approx(60, abs=1)

def test_it_answers_on_can(start_rig):
    bus = start_rig("servo", bus="canopen").can()              # a python-can bus; or .can("slcan")
    bus.send(frame(0x601, "40 00 10 00 00 00 00 00"))          # frame is in harness.can_bus
    assert bus.recv(10).arbitration_id == 0x581
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python"))  # this checkout's package, and no other

from .cia402 import Control, Mode, State, Status
from .master import Drive, Master
from .references import REFERENCES
from .rig import PROGRAM, ROOT, Refused, Remote, Rig, drive402, wait_until

__all__ = [
    "PROGRAM",
    "REFERENCES",
    "ROOT",
    "Control",
    "Drive",
    "Master",
    "Mode",
    "Refused",
    "Remote",
    "Rig",
    "State",
    "Status",
    "drive402",
    "wait_until",
]
