"""The command line, before any drive runs."""

import json
import os
import pty
import re
import subprocess

import pytest
from harness import PROGRAM, ROOT, drive402


def test_version():
    assert re.fullmatch(r"drive402 \d+\.\d+\.\d+\n", drive402("--version").stdout)


def test_the_help_and_the_manual_name_the_same_commands_and_options():
    text, manual = drive402("--help").stdout, (ROOT / "docs/command-line.md").read_text()
    manual = manual.partition("## The command\n")[0]
    assert set(re.findall(r"^drive402 (\w+)", text, re.M)) == set(re.findall(r"^\| `drive402 (\w+)", manual, re.M))
    documented = re.findall(r"`(--[\w-]+)", " ".join(re.findall(r"^\| (`--.*?) \| ", manual, re.M)))
    assert sorted(re.findall(r"^  (--[\w-]+)", text, re.M)) == sorted(documented) != []


def test_a_command_has_its_own_help_but_the_masters_options_are_its_own():
    assert "--plant KEY=VALUE" in drive402("run", "servo", "--help").stdout
    assert drive402("run", "servo", "--", "sh", "-c", 'echo "$0"', "--help").stdout == "--help\n"


def test_no_arguments_is_bad_usage():
    result = drive402()
    assert (result.returncode, result.stdout, result.stderr) == (2, "", drive402("--help").stdout)


def test_every_listed_model_exports_and_runs():
    names = [line.split()[0] for line in drive402("models").stdout.splitlines()]
    assert {"cd300e", "servo"} <= set(names)
    assert [json.loads(drive402("export", "json", name).stdout)["model"] for name in names] == names
    status = json.loads(drive402("run", "--count=2", *names, "--seed", "5", "--", PROGRAM, "status", "--json").stdout)
    assert [drive["model"] for drive in status["drives"]] == names * 2


def test_export_takes_the_side_of_a_model_that_is_asked_for():
    def has_heartbeat(*options):
        objects = json.loads(drive402("export", "json", "servo", *options).stdout)["objects"]
        return any(row["index"] == 0x1017 for row in objects)

    assert [has_heartbeat(), has_heartbeat("--bus=ethercat"), has_heartbeat("--bus", "canopen")] == [False, False, True]
    assert drive402("export", "eds", "servo").stdout == drive402("export", "--bus=canopen", "eds", "servo").stdout != ""


def test_a_binary_export_is_kept_off_a_terminal():
    keyboard, terminal = pty.openpty()
    result = subprocess.run([PROGRAM, "export", "sii", "servo"], stdout=terminal, stderr=subprocess.PIPE, text=True)
    os.close(keyboard)
    os.close(terminal)
    assert (result.returncode, "> servo.bin" in result.stderr) == (2, True)


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        result = subprocess.run([PROGRAM, "models"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (result.returncode, "No space left" in result.stderr) == (125, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("stauts", "unknown command 'stauts'; did you mean 'status'?"),
        ("--verison", "did you mean '--version'?"),
        ("servo", "did you mean 'run servo'?"),
        ("models all", "too many arguments"),
        ("get 1", "too few arguments; usage: drive402 get DRIVE OBJECT"),
        ("status --jsn", "did you mean '--json'?"),
        ("export jsno servo", "unknown format 'jsno'; did you mean 'json'?"),
        ("export esi sevro", "unknown model 'sevro'; did you mean 'servo'?"),
        ("export json servo servo", "too many arguments"),
        ("export --bus canopen json", "too few arguments"),
        ("export json servo --bus", "--bus takes ethercat or canopen"),
        ("export --buss=canopen json servo", "unknown option '--buss=canopen'"),
        ("export --bus canopen json cd300e", "cd300e has only EtherCAT"),
        ("export --bus canopen esi servo", "esi is a format of EtherCAT"),
        ("export eds cd300e", "cd300e has no CANopen"),
        ("run servo --bus can", "--bus takes ethercat or canopen, not 'can'"),
        ("run cd300e --bus canopen", "none of these drives has CANopen"),
        ("run servo --can can0", "--can needs a drive on CAN"),
        ("run servo --bus canopen --can a/b", "--can takes a name"),
        ("run servo --bus canopen --can lo", "'lo' is not a CAN interface"),
        ("run servo --bus canopen --count 128", "128 CANopen nodes, and a bus holds at most 127"),
        ("run cd300e servo --bus canopen --count 64", "drive 128 is on CAN"),
        ("run", "name at least one drive"),
        ("run CD300", "unknown model 'CD300'; did you mean 'cd300e'?"),
        ("run servo python3 master.py", "A command goes after --"),
        ("run servo --", "a command must follow --"),
        ("run servo --cuont 2", "unknown option '--cuont'; did you mean '--count'?"),
        ("run servo --count", "--count needs a value"),
        ("run servo --state -- true", "--state needs a value"),
        ("run servo --state=", "this one is empty"),
        ("run servo --count 0", "from 1 to 4096, not '0'"),
        ("run servo servo --count 4096", "8192 drives"),
        ("run servo --clock lokstep", "did you mean 'lockstep'?"),
        ("run servo --cycle 1", "such as 1ms"),
        ("run servo --cycle 10us", "from 62.5us to 1s"),
        ("run servo --seed -1", "not '-1'"),
        ("run servo --strict=yes", "takes no value"),
        ("run servo --iface a-name-that-is-too-long", "1 to 15 characters"),
        ("run servo --plant jammed", "is not KEY=VALUE"),
        ("run servo --plant friction=1", "unknown plant key 'friction'; did you mean 'friction_nm'?"),
        ("run servo --plant supply_v=high", "high"),
        ("run servo --plant speed_rpm=5", "speed_rpm"),
        ("run servo --set 6081", "OBJECT=VALUE"),
        ("run servo cd300e --set 5FFF=1", "has no object 5FFF:00"),
        ("run servo --set 6099:07=1", "did you mean 6099:02"),
        ("run servo --set controlwrod=1", "did you mean 6040:00"),
        ("run servo --set 6064=1", "comes from the running drive"),
        ("run servo --set 6081=fast", "'fast' is not a number"),
        ("run servo --set 6081=1.5", "takes a whole number"),
        ("run servo --set 6081=-1", "too low"),
        ("run servo --set 605A=99", "refused with abort 0x060900"),
        ("run servo --set 1008=", "a text of 1 to 64 bytes"),
    ],
)
def test_bad_usage_is_named(line, message):
    result = drive402(*line.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
