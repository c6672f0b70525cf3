"""examples/drive_square.py, as a user runs it."""

import re
import sys

import pytest
from harness import ROOT, drive402


def run_example(*options):
    example = [sys.executable, ROOT / "examples/drive_square.py", "--pause", "0"]
    options = "--clock=lockstep", "--cycle=5ms", "--fail-on-hint", *options
    return drive402("run", *options, "--", *example, PYTHONPATH=str(ROOT / "python"))


def test_the_robot_truly_drives_a_square():
    result = run_example("zlac8015d-v4")
    assert result.returncode == 0, result.stdout + result.stderr
    corners = [float(metres) for pair in re.findall(r"truly +(\S+) +(\S+) m", result.stdout) for metres in pair]
    assert corners == pytest.approx([1, 0, 1, 1, 0, 1, 0, 0], abs=0.015)


def test_the_check_fails_when_the_odometry_is_wrong():
    result = run_example("zlac8015d", "--set=5F00:06=1")  # both motors turn the other way
    assert (result.returncode, "That is too far" in result.stderr) == (1, True)
