"""A second, unrelated master: the Rust program in ethercrab/."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from harness import State

CRATE = Path(__file__).parent / "ethercrab"
DRIVES = range(1, 9)
STEP_UNITS, UNITS_PER_TURN, CYCLE_NS = 1000, 10_000, 4_000_000

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def program():
    """The tests have no way out to the registry, so the crates must be there already."""
    command = ["cargo", "build", "--frozen", "--quiet", "--target-dir", CRATE / "target"]
    built = subprocess.run(command, cwd=CRATE, check=False)
    assert built.returncode == 0, f"if crates are missing, run `cargo fetch --locked` in {CRATE}"
    return CRATE / "target/debug/ethercrab-master"


@pytest.mark.parametrize(
    ("clock", "options"), [("lockstep", ["--strict"]), pytest.param("real", [], marks=pytest.mark.realtime)]
)
def test_ethercrab_moves_eight_drives_with_dc(start_rig, program, clock, options):
    rig = start_rig(count=len(DRIVES), clock=clock, options=options)
    starts = [rig.plant(drive)["position_rev"] for drive in DRIVES]
    output = subprocess.check_output([program], env=os.environ | {"DRIVE402_IFACE": rig.iface}, timeout=300)

    reports = [json.loads(line) for line in output.splitlines()]
    for drive, start, report in zip(DRIVES, starts, reports, strict=True):
        assert (report["sync_type"], report["cycle_ns"]) == (2, CYCLE_NS)
        assert State.of(report["statusword"]) == State.OPERATION_ENABLED
        assert report["moved"] == pytest.approx(drive * STEP_UNITS, abs=10)
        assert (rig.plant(drive)["position_rev"] - start) * UNITS_PER_TURN == pytest.approx(drive * STEP_UNITS, abs=10)
