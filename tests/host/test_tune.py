"""`drive402 tune`, judged by the plant's true loop and the load's true position. bench/identification.py runs 100."""

import json
import os
import signal
import statistics
import subprocess
import time

import pytest
from harness import PROGRAM
from harness.machines import START, TwoMasses, rigid, tune, tune_and_judge
from harness.rig import describe


def settings(rig):
    """Every object of the maker's that can be read and written."""
    rows = describe(rig.models[0])["objects"]
    return {
        (row["index"], row["sub"]): rig.get(1, (row["index"], row["sub"]))
        for row in rows
        if row["access"] == "rw" and 0x2000 <= row["index"] < 0x6000
    }


@pytest.mark.parametrize("model", ["cd300e", "servo"])
def test_random_machines_get_their_margins_and_settle_three_times_sooner(start_rig, model):
    truths = []
    for machine in TwoMasses.sample(5):
        result = tune_and_judge(start_rig(model, plant=machine.keys), machine)
        truth, after = result["true"], result["after"]
        assert truth["gain_db"] >= 6 and truth["phase_deg"] >= 40
        assert after["gain_margin_db"] == pytest.approx(truth["gain_db"], abs=1)
        assert after["phase_margin_deg"] == pytest.approx(truth["phase_deg"], abs=5)
        assert result["resonance_hz"] == pytest.approx(machine.resonance_hz, rel=0.02)
        truths.append(truth)
    before_s, after_s = (statistics.median(truth[key] for truth in truths) for key in ("before_s", "after_s"))
    assert after_s <= before_s / 3


def test_it_lists_exactly_what_it_changed_and_runs_no_unstable_loop(start_rig):
    rig = start_rig("servo", plant=TwoMasses(8, 600).keys, objects={"2001:02": 3})
    before = settings(rig)
    result = tune(rig)
    changed = {f"{index:04X}:{sub:02X}": value for (index, sub), value in settings(rig).items() - before.items()}
    assert changed == pytest.approx({change["object"]: change["after"] for change in result["changes"]})
    assert not result["before"]["stable"] and result["before"]["step"] is None
    assert result["after"]["notches"] and result["after"]["step"]["position"][-1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("plant", "objects"),
    [
        (rigid(1), {}),
        (rigid(40, friction_nm=0.127), {"2003:01": 1}),
        (TwoMasses(4, 500).keys | {"cogging_nm": 0.02}, {"6072": 500}),
        (TwoMasses(4, 40).keys, {}),
        (TwoMasses(4, 600).keys | {"backlash_rev": 5e-5}, {}),
        ({"motor": "CM10-B80T02430B-3A"}, {}),
    ],
    ids=["bare", "heavy", "weak and cogging", "arm", "play", "other motor"],
)
def test_other_machines_are_tuned_too(start_rig, plant, objects):
    after = tune(start_rig("servo", plant=plant, objects=objects))["after"]
    assert after["gain_margin_db"] >= 6 and after["phase_margin_deg"] >= 40 and after["settling_s"] < 0.5


def test_the_report_shows_before_and_after(start_rig):
    lines = start_rig("cd300e", plant=TwoMasses(5, 700).keys).cli("tune", "1.1").stdout.splitlines()
    assert lines[0].startswith("Inertia ratio 5.0") and "resonance 70" in lines[0]
    assert [line.count(unit) for line, unit in zip(lines[3:7], ["dB", "deg", "Hz", "ms"], strict=True)] == [2] * 4
    assert any("Notch A frequency" in line for line in lines)


def test_measuring_alone_changes_nothing(start_rig):
    rig = start_rig("servo", plant=rigid(4))
    before = settings(rig)
    result = json.loads(rig.cli("tune", 1, "--measure", "--json").stdout)
    assert result["inertia_ratio"] == pytest.approx(4, rel=0.02) and result["before"]["stable"]
    assert not {"after", "changes"} & result.keys() and settings(rig) == before


def test_it_refuses_while_a_master_has_the_axis_enabled(start_rig, start_master):
    rig = start_rig("cd300e")
    master = start_master(rig)
    master.to_op()
    master.enable(8)
    done = rig.cli("tune", 1)
    assert done.returncode == 2 and "the axis is enabled" in done.stderr
    assert rig.axis_status()["state"] == "Operation enabled"


@pytest.mark.parametrize(
    ("model", "objects", "arguments", "words"),
    [
        ("id256", {}, ["1"], "id256 cannot be tuned"),
        ("servo", {"2003:03": 1}, ["1"], "gain switching is on"),
        ("servo", {}, ["2"], "no drive '2'"),
        ("servo", {}, ["1.2"], "no axis '1.2'"),
        ("servo", {}, ["1", "--jsno"], "--json"),
        ("servo", {}, ["--json"], "which axis"),
    ],
)
def test_bad_requests_name_the_cause(start_rig, model, objects, arguments, words):
    done = start_rig(model, objects=objects).cli("tune", *arguments)
    assert (done.returncode, done.stdout) == (2, "") and words in done.stderr


def start_tune(rig):
    variables = os.environ | {"DRIVE402_SOCKET": rig.socket_path}
    return subprocess.Popen([PROGRAM, "tune", "1"], env=variables, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize(
    ("mishap", "status", "words"),
    [
        (lambda rig, process: process.send_signal(signal.SIGINT), 130, "interrupted"),
        (lambda rig, process: rig.fault(1, 0x8611), 2, "fault 8611"),
    ],
    ids=["interrupt", "fault"],
)
def test_a_mishap_after_the_new_gains_are_in_puts_the_old_ones_back(start_rig, mishap, status, words):
    rig = start_rig("servo", plant=TwoMasses(8, 600).keys, objects={"2001:02": 3})
    before = settings(rig)
    with start_tune(rig) as process:
        while rig.get(1, "2001:06") == 3:
            assert process.poll() is None
        mishap(rig, process)
        message = process.communicate()[1]
    assert process.returncode == status and words in message and "as they were" in message
    rig.step(1)
    assert settings(rig) == before


def test_a_jammed_shaft_is_named(start_rig):
    done = start_rig("cd300e", plant={"jammed": True}).cli("tune", 1)
    assert done.returncode == 125 and "the shaft hardly moved" in done.stderr


@pytest.mark.slow
@pytest.mark.realtime
def test_it_works_on_the_real_clock_while_the_drives_answer(start_rig):
    rig = start_rig("servo", clock="real")
    with start_tune(rig) as process:
        seen = set()
        while process.poll() is None:
            seen.add(rig.get(1, START))
            time.sleep(0.1)
    assert process.returncode == 0 and {2, 3} <= seen
    assert rig.get(1, "2001:02") > 0.9
