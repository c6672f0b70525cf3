"""Threads share a long line, and nothing shows it."""

import os
from pathlib import Path

import pytest
from harness import Control, Mode, drive402

MODELS, COUNT = ("cd300e", "id256", "servo"), 9  # 27 drives: three whole groups, and part of one


def thread_count(rig):
    rig.status()  # it answers once they have started
    return len(list(Path(f"/proc/{rig.process.pid}/task").iterdir()))


def misuse_a_line(rig, master):
    """Every drive has something to report in the same cycles. Returns all that could be seen."""
    frames = []

    def cycle(count):
        for _ in range(count):
            master.cycle()
            frames.append([bytes(drive.inputs) for drive in master.drives])

    master.to_op()
    for drive in master.drives:
        drive.outputs.controlword = Control.ENABLE
    cycle(5)
    master.enable(Mode.CSP)
    for _ in range(40):
        for number, drive in enumerate(master.drives):
            drive.outputs.target_position += number
        cycle(1)
    rig.step(0.15)
    cycle(2)
    rig.bus(break_after=20)
    cycle(5)
    return frames, rig.events(), rig.status()["drives"]


@pytest.mark.hints("enable-sequence", "watchdog-gap")
def test_frames_events_and_status_are_the_same_with_any_number_of_threads(start_rig, start_master):
    seen = {}
    for threads in 1, 2, 4:
        rig = start_rig(*MODELS, count=COUNT, options=[f"--threads={threads}"])
        assert thread_count(rig) == threads
        seen[threads] = misuse_a_line(rig, start_master(rig))
    assert seen[1] == seen[2] == seen[4]
    assert len({event.drive for event in seen[1][1] if event.code == "watchdog-gap"}) == len(MODELS) * COUNT


def test_threads_are_started_only_where_there_is_work_for_them(start_rig):
    assert thread_count(start_rig(count=255)) == 1
    assert thread_count(start_rig(count=256)) == min(2, len(os.sched_getaffinity(0)))
    assert thread_count(start_rig(count=9, options=["--threads=64"])) == 2
    assert thread_count(start_rig("zlac8015d", count=20, options=["--threads=2"])) == 1


@pytest.mark.parametrize("count", ["0", "65", "many"])
def test_a_bad_number_of_threads_is_refused(count):
    result = drive402("run", "servo", "--threads", count)
    assert result.returncode == 2
    assert f"--threads takes a number from 1 to 64, not '{count}'" in result.stderr
