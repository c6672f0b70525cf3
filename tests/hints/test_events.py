"""The ways in which events reach a user: --log, --fail-on-hint, the events command, and docs/hints.md."""

import json
import re

import pytest
from harness import PROGRAM, ROOT, Refused, drive402
from harness.hints import undeclared_hints

MISTAKE = f"{PROGRAM} set 1 6040 15"
KEYS = {"time_s", "drive", "axis", "level", "code", "message"}


def run(script, *options):
    return drive402("run", "--clock=lockstep", *options, "servo", "--", "sh", "-c", script)


@pytest.mark.parametrize(
    ("script", "options", "status"),
    [
        (MISTAKE, ["--fail-on-hint"], 1),
        (MISTAKE, [], 0),
        (f"{MISTAKE}; exit 7", ["--fail-on-hint"], 7),
        (f"{PROGRAM} fault 1 8611", ["--fail-on-hint"], 0),
        (f"{PROGRAM} set 1 6040 6; {MISTAKE}", ["--fail-on-hint"], 1),  # with no mode, which is said at the end
    ],
)
def test_fail_on_hint_fails_only_a_success_that_drew_one(script, options, status):
    result = run(script, *options)
    assert result.returncode == status, result.stderr
    assert ("the master drew 1 hint" in result.stderr) == (status == 1)


def test_the_log_has_each_event_as_a_line_of_json(tmp_path):
    log = tmp_path / "events.jsonl"
    log.write_text("an older run\n")
    result = run(f"{PROGRAM} step 0.25; {MISTAKE}; {PROGRAM} fault 1 8611; cat {log}", "--log", log)
    assert result.stdout == log.read_text()  # it is written as things happen
    events = [json.loads(line) for line in result.stdout.splitlines()]
    assert all(set(event) == KEYS | {"version"} and event["message"] in result.stderr for event in events)
    assert [(event["time_s"], event["drive"], event["axis"], event["level"], event["code"]) for event in events] == [
        (0.25, 1, 1, "hint", "enable-sequence"),
        (0.25, 1, 1, "fault", "fault"),
        (0.25, 1, 1, "info", "power-state"),
        (0.25, 1, 1, "info", "power-state"),
    ]


def test_a_log_that_cannot_be_written_is_an_error(tmp_path):
    result = run("echo ran", "--log", tmp_path / "missing/log")
    assert (result.returncode, result.stdout) == (2, "")
    assert "missing/log': No such file" in result.stderr
    result = run(MISTAKE, "--log=/dev/full")
    assert result.returncode == 125
    assert "not complete: No space left" in result.stderr


def test_bad_usage_leaves_an_older_log_alone(tmp_path):
    (tmp_path / "log").write_text("an older run\n")
    assert run("true", "--log", tmp_path / "log", "--plant=nonsense=1").returncode == 2
    assert (tmp_path / "log").read_text() == "an older run\n"


@pytest.mark.hints("enable-sequence")
def test_events_go_on_from_the_last_reply(start_rig):
    rig = start_rig("servo")
    rig.set(1, "controlword", 15)
    first = rig.request("events")
    assert (set(first["events"][0]), first["next"], first["dropped"]) == (KEYS, 1, 0)
    assert json.loads(rig.cli("events", "--json").stdout) == first
    assert f"drive402: {rig.cli('events').stdout}" in rig.log
    rig.set(1, "controlword", 6)
    assert [event["code"] for event in rig.request("events", first["next"])["events"]] == ["power-state"]
    assert rig.request("events", 99) == {"events": [], "next": 2, "dropped": 0}
    for since in "-1", "soon":
        with pytest.raises(Refused, match="the 'next' of an earlier reply"):
            rig.request("events", since)
    assert undeclared_hints(rig, []) and not undeclared_hints(rig, ["enable-sequence"])


@pytest.mark.hints("enable-sequence")
def test_a_flood_of_changes_does_not_push_a_hint_out(start_rig):
    rig = start_rig("servo")
    rig.set(1, "controlword", 15)
    for _ in range(600):
        rig.power(1, "cycle")
    reply = rig.request("events")
    assert (len(reply["events"]), reply["events"][0]["code"]) == (1 + 1024, "enable-sequence")
    assert reply["dropped"] == reply["next"] - 1025 > 0


def test_every_code_is_documented_and_every_hint_is_drawn_by_a_test():
    page = (ROOT / "docs/hints.md").read_text()
    hints = set(re.findall(r"^### `([a-z-]+)`", page, re.M))
    others = set(re.findall(r"^\| `([a-z-]+)` \| (?:info|fault)", page, re.M))
    sources = "".join(path.read_text() for path in (ROOT / "host").rglob("*.c"))
    marks = r'code = |= \{(?=".*", LEVEL_)|SAY\(\s*notice, |LEVEL_\w+,\s+|(?:watch_say|tell)\([^";]*'
    assert set(re.findall(f'(?:{marks})"([a-z-]+)"', sources)) - {"mistake"} == hints | others
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    assert hints <= set(re.findall(r'draws\(\s*[\w.]+, "([a-z-]+)"', tests))
