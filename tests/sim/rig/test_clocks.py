"""Time moves the motor, and frames never do."""

import re
import signal
import time
from contextlib import suppress
from pathlib import Path

import pysoem
import pytest
from harness import Mode, State
from harness.rig import wait_until

TRIPPED = (pysoem.SAFEOP_STATE | pysoem.STATE_ERROR, 0x1B)
RUNNING = (pysoem.OP_STATE, 0)


def spin(master, units_per_s=100_000, **settings):
    drive = master.drives[0]
    drive.remap(["controlword", "mode", "target_velocity"], ["statusword", "position", "velocity", "torque"])
    master.to_op(**settings)
    master.enable(Mode.CSV)
    for step in range(1, 51):
        drive.outputs.target_velocity = units_per_s * step / 50
        master.cycle()
    return drive


def elapsed_s(rig, action):
    before_s = rig.time_s
    action()
    return pytest.approx(rig.time_s - before_s, abs=1e-9)


@pytest.mark.realtime
@pytest.mark.parametrize("cycle_s", [0.001, 0.004])
def test_the_speed_on_the_real_clock_does_not_depend_on_the_masters_cycle(start_rig, start_master, cycle_s):
    master = start_master(start_rig(clock="real", cycle_s=cycle_s))
    drive = spin(master, watchdog_ms=5000)
    master.run(0.3)

    def position_at_time_zero():
        """If the speed is right, this is constant; stalls only ever make a sample look old, so take the freshest."""
        samples = []
        for _ in range(50):
            master.cycle()
            samples.append(drive.inputs.position - 100_000 * time.monotonic())
        return max(samples)

    first = position_at_time_zero()
    master.run(2)
    assert position_at_time_zero() == pytest.approx(first, abs=0.01 * 2 * 100_000)
    assert drive.inputs.velocity == pytest.approx(100_000, rel=0.02)


def test_lockstep_runs_repeat_to_the_byte_and_the_seed_changes_them(start_rig, start_master):
    def record(pause_s, *options):
        master = start_master(start_rig(count=2, options=options))
        spin(master)
        inputs = []
        for cycle in range(300):
            time.sleep(pause_s if cycle == 100 else 0)
            master.cycle()
            inputs.append([bytes(drive.inputs) for drive in master.drives])
        return inputs

    first = record(0)
    assert first == record(0.01) == record(0.3)
    assert first != record(0, "--seed=2")


@pytest.mark.parametrize("cycle_s", [0.001, 0.000125, 0.0001, 0.000333])
def test_each_exchange_is_one_cycle_even_between_ticks(start_rig, start_master, cycle_s):
    rig = start_rig("servo", cycle_s=cycle_s)
    master = start_master(rig)
    master.to_op()
    assert elapsed_s(rig, lambda: master.cycle(1000)) == 1000 * cycle_s
    assert rig.plant(1)["time_s"] == pytest.approx(rig.time_s, abs=62.5e-6)


def test_an_exchange_of_several_frames_is_one_cycle(start_rig, start_master):
    rig = start_rig(count=60)
    master = start_master(rig)
    master.to_op()
    assert sum(len(bytes(drive.outputs) + bytes(drive.inputs)) for drive in master.drives) > 1500
    assert elapsed_s(rig, lambda: master.cycle(10)) == 0.010


def test_sync0_sets_the_cycle_while_it_runs(start_rig, start_master):
    rig = start_rig(cycle_s=0.001)
    master = start_master(rig)
    master.cycle_s = 0.002
    master.to_op(dc=True)
    assert elapsed_s(rig, lambda: master.cycle(10)) == 0.020


def test_a_mailbox_request_is_a_cycle_only_before_safe_op_and_polls_never_are(start_rig, start_master):
    rig = start_rig(count=2, cycle_s=0.004)
    master = start_master(rig)
    assert elapsed_s(rig, lambda: master.drives[1].read("statusword")) == 0.004
    assert elapsed_s(rig, master.bus_states) == 0
    assert elapsed_s(rig, lambda: rig.set(1, "target_position", rig.get(1, "position"))) == 0
    master.to_safe_op()
    assert elapsed_s(rig, lambda: master.drives[1].read("statusword")) == 0


def test_a_step_begins_a_new_cycle_with_fresh_inputs(start_rig, start_master):
    rig = start_rig()
    master = start_master(rig)
    drive = spin(master)
    assert elapsed_s(rig, lambda: rig.step(0.0205)) == 0.0205
    assert elapsed_s(rig, master.cycle) == 0
    assert drive.inputs.position == rig.get(1, "position")


@pytest.mark.hints("watchdog-gap")
def test_silence_of_over_100_ms_trips_the_watchdog_in_lockstep(start_rig, start_master):
    rig = start_rig()
    master = start_master(rig)
    drive = spin(master)
    rig.step(0.099)
    assert (master.bus_states(), drive.state) == ([RUNNING], State.OPERATION_ENABLED)
    rig.step(0.002)
    assert master.bus_states() == [TRIPPED]
    master.cycle(2)
    assert drive.state != State.OPERATION_ENABLED
    assert "0x001B: the watchdog expired because process data stopped for more than 100 ms" in rig.log


@pytest.mark.realtime
def test_silence_trips_the_watchdog_on_the_real_clock_with_no_frame_at_all(start_rig, start_master):
    rig = start_rig(clock="real")
    master = start_master(rig)
    drive = spin(master, watchdog_ms=5000)
    drive.set_watchdog(100)
    time.sleep(0.2)
    status = rig.status()["drives"][0]
    assert (status["bus_state"], status["al_status_code"]) == ("SAFE-OP", 0x1B)
    assert status["axes"][0]["state"] != "Operation enabled"


@pytest.mark.realtime
@pytest.mark.parametrize(("gap_s", "expected"), [(0, RUNNING), (0.7, TRIPPED)])
def test_a_stall_of_ours_neither_trips_nor_hides_the_watchdog(start_rig, start_master, gap_s, expected):
    rig = start_rig(clock="real")
    master = start_master(rig)
    spin(master, watchdog_ms=500)

    def send_unanswered(seconds):
        for _ in range(round(seconds / 0.02)):
            master.soem.send_processdata()
            master.soem.receive_processdata(1)
            time.sleep(0.02)

    before_s = rig.time_s
    rig.process.send_signal(signal.SIGSTOP)
    send_unanswered(0.5)
    time.sleep(gap_s)
    send_unanswered(0.5)
    rig.process.send_signal(signal.SIGCONT)
    send_unanswered(0.3)
    status = rig.status()
    assert status["drives"][0]["al_status_code"] == expected[1]
    assert (status["drives"][0]["axes"][0]["state"] == "Operation enabled") == (expected == RUNNING)
    assert status["time_s"] - before_s > 1.2 + gap_s


def beat_s(rig):
    """The period of the program's timers that repeat, as the kernel has it."""
    texts = []
    for path in Path(f"/proc/{rig.process.pid}/fdinfo").iterdir():
        with suppress(FileNotFoundError):  # the last request's connection may close just now
            texts.append(path.read_text())
    return max(int(ns) for text in texts for ns in re.findall(r"it_interval: \(0, (\d+)\)", text)) / 1e9


@pytest.mark.realtime
@pytest.mark.parametrize("model", ["cd300e", "zlac8015d"])
def test_a_lonely_drive_dozes_and_is_up_to_date_when_it_is_asked(start_rig, model):
    rig = start_rig(model, clock="real")
    offset_s = max(rig.time_s - time.monotonic() for _ in range(50))  # a delay can only make it smaller
    for _ in range(4):
        wait_until(lambda: beat_s(rig) == 0.008)
        asked_s = time.monotonic()
        assert rig.time_s >= asked_s + offset_s


@pytest.mark.realtime
@pytest.mark.parametrize("link", ["socket", "slcan"])
def test_it_stays_awake_while_a_program_listens_on_can(start_rig, link):
    rig = start_rig("servo", bus="canopen", clock="real")
    wait_until(lambda: beat_s(rig) == 0.008)
    rig.can(link)
    wait_until(lambda: beat_s(rig) == 0.001)
    time.sleep(0.6)
    assert beat_s(rig) == 0.001


@pytest.mark.realtime
def test_more_drives_than_any_core_can_run_are_said_once_and_still_answer(start_rig):
    rig = start_rig("id256", count=3000, clock="real", options=["--threads=1"])
    wait_until(lambda: "cannot keep up with 3000 drives" in rig.log)
    before_s = rig.plant()["time_s"]
    wait_until(lambda: rig.plant()["time_s"] > before_s + 0.03)
    assert rig.log.count("--clock lockstep") == 1
