"""SocketCAN programs under `drive402 run`: through the preloaded library, unless this kernel has CAN."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from harness import drive402

ON_CAN = ["run", "--bus=canopen", "servo", "--clock=lockstep"]
LOCAL, OWN, TRUNCATED = 0x4, 0x800, 0x20

# What a real vcan gives; scripts/vcan.sh runs the same program on one.
KERNEL_SEES = {
    "answer": ["810500000800000043001000", LOCAL, True, True],
    "filtering": [
        [],
        ["123#", "40000123#", "80000123#"],
        ["123#"],
        ["124#", "134#"],
        ["123#", "124#", "40000123#", "80000123#"],
        ["124#"],
        [],
    ],
    "echoes": [[LOCAL | OWN, LOCAL], [[], ["112#"], ["111#", "112#"]]],
    "stamps": [[[29, 16, True], [35, 16, True], [37, 48, True]], LOCAL | OWN | TRUNCATED, True],
    "descriptors": [16, 16, [29, 1], "left alone"],
    "refusals": [*["EINVAL"] * 4, "ENOPROTOOPT", "ENOTSUP", "ENXIO", "ENODEV", "ENODEV", "EPROTOTYPE"],
    "cyclic_sends": [
        *["ENOTCONN", "EINVAL", "EINVAL", "EINVAL", "ok", 0x110],
        [0x111, 0x112, 0x111, 0x112, 0x111],
        *[[], "ok", "E2BIG", [0x113] * 4, True, [], []],
    ],
    "slcan": [0x123, "\rt1241CD\r"],
}

PYTHON_CAN_MASTER = """
import can, os
with can.Bus(interface="socketcan", channel=os.environ["DRIVE402_CAN"]) as bus:
    for node in list(range(1, 128)) * 4:
        bus.send(can.Message(arbitration_id=0x600 + node, is_extended_id=False, data=[0x40, 0, 0x10, 0, 0, 0, 0, 0]))
    assert [bus.recv(60).arbitration_id - 0x580 for _ in range(4 * 127)] == list(range(1, 128)) * 4
    bus.send_periodic(can.Message(arbitration_id=0x80, is_extended_id=False), 0.005)
    print([bus.recv(60).arbitration_id for _ in range(3)], bus.recv(60).channel)
"""


def test_a_moved_program_gives_any_users_grandchild_what_the_kernel_would(account):
    shutil.copy(Path(__file__).with_name("socketcan_probe.py"), account.folder)
    launcher = "import subprocess, sys; subprocess.run([sys.executable, 'socketcan_probe.py'], close_fds=True)"
    result = account.run("drive402", *ON_CAN, "--", account.python, "-c", launcher)
    assert json.loads(result.stdout or "null") == KERNEL_SEES, result.stderr
    assert account.leftovers() == []


def test_python_can_sends_a_burst_to_127_nodes_and_a_periodic_sync():
    result = drive402(*ON_CAN, "--count=127", "--", sys.executable, "-c", PYTHON_CAN_MASTER)
    assert result.stdout == "[128, 128, 128] can0\n", result.stderr


def test_candump_shows_cansends_request_and_its_answer(start_rig):
    rig = start_rig("servo", bus="canopen")
    environment = os.environ | rig.variables
    dump = ["candump", "-L", "-n", "1", f"{rig.can_name},581:7FF"]
    with subprocess.Popen(dump, env=environment, stdout=subprocess.PIPE, text=True) as candump:
        for _ in range(1000):  # it does not say when it is ready
            subprocess.run(["cansend", rig.can_name, "601#4014100000000000"], env=environment, check=True)
            if candump.poll() is not None:
                break
        candump.kill()
        assert candump.stdout.read().endswith(f") {rig.can_name} 581#4314100081000000\n")


def test_the_users_preload_is_kept_and_an_awkward_folder_is_avoided(user):
    awkward = user.folder / "a b:c"
    awkward.mkdir()
    awkward.chmod(0o777)
    user.environment |= {"LD_PRELOAD": "libm.so.6", "TMPDIR": str(awkward), "ASAN_OPTIONS": "verify_asan_link_order=0"}
    script = 'cansend can0 000#0100 && drive402 status >&2 && echo "$LD_PRELOAD"'
    result = user.run("drive402", *ON_CAN, "--", "sh", "-c", script)
    assert "node 1 Operational" in result.stderr
    theirs, *ours = result.stdout.strip().split(":")
    assert theirs == "libm.so.6"
    assert [path for path in ours if Path(path).exists()] + list(awkward.iterdir()) == []


def test_a_socket_whose_drives_have_gone_says_that_the_network_is_down(start_rig):
    rig = start_rig("servo", bus="canopen")
    if "LD_PRELOAD" not in rig.variables:
        pytest.skip("this kernel has CAN, so the library is not used")
    script = (
        "import socket; s = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW);"
        f"s.bind(({rig.can_name!r},)); print(flush=True); s.recv(16)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], env=os.environ | rig.variables, **pipes) as reader:
        reader.stdout.readline()
        assert rig.stop() == 0
        assert b"Network is down" in reader.communicate(timeout=60)[1]
