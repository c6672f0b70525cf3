"""`drive402 run DRIVE -- COMMAND`, from the user's side."""

import fcntl
import json
import os
import pty
import re
import signal
import subprocess
import sys
import termios

import pysoem
import pytest
from harness import PROGRAM, ROOT, drive402, wait_until
from harness.hints import LATENESS

RUN = ("drive402", "run", "cd300e")
# Leaves a child in the group, one in a session of its own, and one that ignores SIGTERM.
LITTER = "sleep 600 & setsid sleep 600 & (trap '' TERM; echo ready; exec sleep 600) &"


def interfaces():
    return [link["ifname"] for link in json.loads(subprocess.check_output(["ip", "-json", "link"]))]


@pytest.mark.parametrize("clock", ["lockstep", pytest.param("real", marks=pytest.mark.realtime)])
def test_three_drives_follow_a_csp_move_and_nothing_is_left(account, clock):
    before = interfaces()
    strictness = ["--fail-on-hint"] if clock == "lockstep" else []
    result = account.run(*RUN, "--count", 3, "--clock", clock, *strictness, "--", account.python, "csp_master.py")
    assert result.returncode == 0, result.stderr
    seen = json.loads(result.stdout)
    assert [drive["bus_state"] for drive in seen] == [pysoem.OP_STATE] * 3
    assert [drive["bytes"] for drive in seen] == [[9, 19]] * 3
    assert [drive["error"] for drive in seen] == pytest.approx([0, 0, 0], abs=10)
    assert [drive["turns"] for drive in seen] == pytest.approx([-1, 2, -3], abs=0.001)
    assert "drive 3: EtherCAT SAFE-OP -> OP" in result.stderr
    assert "drive 3: Switched on -> Operation enabled" in result.stderr
    assert account.leftovers() == []
    assert interfaces() == before


@pytest.mark.realtime
@pytest.mark.parametrize("model", ["cd300e", "servo"])
def test_the_example_moves_the_motor(model):
    script = f'"{sys.executable}" "{ROOT}/examples/move_servo.py" && "$0" plant 1'
    result = drive402("run", model, "--", "sh", "-c", script, PROGRAM)
    assert result.returncode == 0, result.stderr
    assert int(re.search(r"ended (\d+) counts", result.stdout)[1]) <= 10
    assert json.loads(result.stdout.splitlines()[-1])["position_rev"] == pytest.approx(5.37, abs=0.01)
    assert set(re.findall(r"\[([a-z-]+)\]$", result.stderr, re.M)) <= LATENESS
    assert "fault" not in result.stderr


def test_the_example_starts_from_the_fault_that_a_crashed_master_leaves():
    script = f'"$0" fault 1 8700 && "{sys.executable}" "{ROOT}/examples/move_servo.py"'
    result = drive402(
        "run", "--clock=lockstep", "--cycle=2ms", "--fail-on-hint", "cd300e", "--", "sh", "-c", script, PROGRAM
    )
    assert result.returncode == 0, result.stderr
    assert "Moved 5.000 turns" in result.stdout


def test_standard_input_and_output_are_the_commands_alone(user):
    assert user.run(*RUN, "--", "cat", stdin="through\n").stdout == "through\n"


def test_the_command_inherits_no_descriptors_and_no_blocked_signals(user):
    assert user.run(*RUN, "--state", "kept", "--", "ls", "/proc/self/fd").stdout.split() == ["0", "1", "2", "3"]
    signals = ("grep", "^Sig[BI]", "/proc/self/status")
    assert user.run(*RUN, "--", *signals).stdout == user.run(*signals).stdout


@pytest.mark.parametrize(
    ("command", "status"),
    [
        (["true"], 0),
        (["sh", "-c", "exit 7"], 7),
        (["sh", "-c", "kill -KILL $$"], 128 + signal.SIGKILL),
        (["/dev/null"], 126),
        (["no-such-master"], 127),
    ],
)
def test_it_exits_as_a_shell_would(user, command, status):
    result = user.run(*RUN, "--", *command)
    assert result.returncode == status
    assert (f"cannot run '{command[0]}'" in result.stderr) == (status in (126, 127))


def test_the_command_has_a_quiet_cable_and_a_loopback_and_nothing_else(account):
    links = json.loads(account.run(*RUN, "--", "sh", "-c", "sleep 0.3; ip -json -statistics address").stdout)
    assert [link["ifname"] for link in links] == ["lo", "ecat0"]
    assert "UP" in links[0]["flags"]
    assert links[1]["operstate"] == "UP"
    assert links[1]["addr_info"] == []
    assert links[1]["stats64"]["rx"]["packets"] == links[1]["stats64"]["tx"]["packets"] == 0


def test_the_command_is_its_user_and_so_are_its_files(user):
    result = user.run(*RUN, "--", "sh", "-c", "id -u; touch made")
    assert result.stdout == user.run("id", "-u").stdout != "0\n"
    assert (user.folder / "made").stat().st_uid == user.uid


@pytest.mark.parametrize("shed", [[], ["setpriv", "--bounding-set=-sys_admin"]], ids=["full", "without_sys_admin"])
def test_root_keeps_its_power_over_other_users_files(root, shed):
    theirs = root.folder / "theirs"
    theirs.mkdir(mode=0o700)
    try:
        os.chown(theirs, 1234, 1234)
    except OSError:
        pytest.skip("needs the real root")
    assert root.run(*shed, *RUN, "--", "touch", theirs / "made").returncode == 0
    assert (theirs / "made").stat().st_uid == 0


@pytest.mark.parametrize("name", ["INT", "TERM", "HUP", "QUIT", "USR1", "USR2"])
def test_a_signal_is_passed_on_and_the_drives_outlast_the_command(user, name):
    script = f"trap 'drive402 get 1 6502; exit 9' {name}; echo ready; sleep 600 & wait"
    process = user.start(*RUN, "--", "sh", "-c", script)
    process.stdout.readline()
    process.send_signal(signal.Signals[f"SIG{name}"])
    assert process.wait(60) == 9
    assert process.stdout.read() == f"{0x3AD}\n"
    assert user.leftovers() == []


COUNT_INTERRUPTS = """
import signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
print(input(), flush=True)
count = 0
while signal.sigtimedwait([signal.SIGINT], 1 if count else 60):
    count += 1
    print("interrupted", flush=True)
"""


def test_ctrl_c_at_a_terminal_reaches_the_command_once(account):
    keyboard, terminal = pty.openpty()
    process = account.start(
        *(*RUN, "--", account.python, "-c", COUNT_INTERRUPTS),
        stdin=terminal,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    )
    os.write(keyboard, b"typed\n")
    assert process.stdout.readline() == "typed\n"
    # Stopped, drive402 cannot pass on a second signal so soon that it merges with the first.
    process.send_signal(signal.SIGSTOP)
    os.write(keyboard, b"\x03")
    assert process.stdout.readline() == "interrupted\n"
    process.send_signal(signal.SIGCONT)
    assert process.stdout.read() == ""
    assert process.wait(60) == 0
    assert account.leftovers() == []
    os.close(keyboard)
    os.close(terminal)


def test_a_crashed_master_leaves_nothing_behind(account):
    process = account.start(*RUN, "--", "sh", "-c", f"{LITTER} read line; ulimit -c 0; kill -SEGV $$")
    process.stdout.readline()
    assert len(account.processes()) >= 6
    process.communicate("\n", timeout=60)
    assert process.returncode == 128 + signal.SIGSEGV
    assert account.leftovers() == []


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_interrupting_or_killing_it_leaves_nothing_behind(account, kill, number):
    process = account.start(*RUN, "--", "sh", "-c", f"{LITTER} exec sleep 600")
    process.stdout.readline()
    assert len(account.leftovers()) >= 7
    kill(process.pid, number)
    assert process.wait(60) == (-number if number == signal.SIGKILL else 128 + number)
    wait_until(lambda: not account.leftovers(), timeout_s=20)


def test_the_drives_run_on_when_no_one_reads_the_log(user):
    process = user.start(*RUN, "--", "sh", "-c", "read line; drive402 power 1 cycle && drive402 get 1 6502")
    process.stderr.close()
    process.stdin.write("\n")
    process.stdin.close()
    assert process.stdout.read() == f"{0x3AD}\n"
    assert process.wait(60) == 0
