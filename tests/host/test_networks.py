"""--iface, running with no command, and systems that forbid private networks."""

import json
import re
import shlex
import signal
import socket
import subprocess

import pytest
from harness import drive402, wait_until

COUNT_DRIVES = "import pysoem, sys; pysoem.settings.timeouts.ret = pysoem.settings.timeouts.safe = 9_000_000\n"
COUNT_DRIVES += "m = pysoem.Master(); m.open(sys.argv[1]); print(m.config_init())"


def exists(name):
    return name in [found for _, found in socket.if_nameindex()]


def start_and_listen(account, *command):
    """Returns the process, and what it said until it was ready."""
    process, said = account.start(*command), ""
    while "DRIVE402_SOCKET" not in said:
        line = process.stderr.readline()
        assert line, said
        said += line
    return process, said


@pytest.fixture
def cable():
    subprocess.run(["ip", "link", "add", "plc", "up", "type", "veth", "peer", "name", "port"], check=True)
    yield
    subprocess.run(["ip", "link", "delete", "plc"], check=True)


@pytest.mark.parametrize("shed", [[], ["setpriv", "--bounding-set=-sys_admin"]], ids=["full", "without_sys_admin"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_named_interface_is_made_and_removed(root, shed, number):
    before = socket.if_nameindex()
    process, _ = start_and_listen(root, *shed, "drive402", "run", "--iface", "bench0", "servo", "cd300e")
    assert root.run(root.python, "-c", COUNT_DRIVES, "bench0").stdout == "2\n"
    process.send_signal(number)
    assert process.wait(60) == (0 if number == signal.SIGINT else -number)
    wait_until(lambda: socket.if_nameindex() == before and not root.leftovers(), 0 if number == signal.SIGINT else 20)


def test_another_instances_interface_is_refused(start_rig):
    result = drive402("run", "servo", "--iface", start_rig().iface)
    assert (result.returncode, "belongs to another drive402" in result.stderr) == (125, True)


def test_the_command_is_told_the_named_interface(root):
    result = root.run("drive402", "run", "servo", "--iface=bench1", "--", "printenv", "DRIVE402_IFACE")
    assert result.stdout == "bench1\n"


@pytest.mark.usefixtures("cable")
def test_an_existing_port_is_attached_to_and_left_alone(root):
    subprocess.run(["ip", "link", "set", "port", "up"], check=True)
    wait_until(lambda: b"state UP" in subprocess.check_output(["ip", "link", "show", "plc"]))
    result = root.run("drive402", "run", "servo", "--iface=port", "--", root.python, "-c", COUNT_DRIVES, "plc")
    assert result.stdout == "1\n"
    assert exists("port")


@pytest.mark.usefixtures("cable")
def test_a_port_that_cannot_serve_is_refused_with_the_remedy(user):
    down = drive402("run", "servo", "--iface=port")
    assert (down.returncode, "ip link set port up" in down.stderr) == (125, True)
    loopback = drive402("run", "servo", "--iface=lo")
    assert (loopback.returncode, "is a loopback" in loopback.stderr) == (2, True)
    for name in "plc", "new0":
        forbidden = user.run("drive402", "run", "servo", "--iface", name)
        assert (forbidden.returncode, "Use sudo" in forbidden.stderr) == (125, True)
    assert user.leftovers() == []


def test_with_no_command_root_gets_ecat0_on_this_network(root):
    process, _ = start_and_listen(root, "drive402", "run", "servo")
    assert root.run(root.python, "-c", COUNT_DRIVES, "ecat0").stdout == "1\n"
    _, said = start_and_listen(root, "drive402", "run", "servo")
    assert "private network" in said
    process.terminate()
    assert process.wait(60) == 0
    assert not exists("ecat0")


def test_with_no_command_a_user_is_told_how_to_attach_and_it_works(user):
    if "unshare" in user.prefix:
        pytest.skip("needs the real root: else each of the user's commands is in a user namespace of its own")
    process, said = start_and_listen(user, "drive402", "run", "servo", "--count=2")
    attach = shlex.split(re.search("(nsenter .*) COMMAND", said)[1])
    assert user.run(*attach, user.python, "-c", COUNT_DRIVES, "ecat0").stdout == "2\n"
    for place in [], attach:
        assert json.loads(user.run(*place, "drive402", "status", "--json").stdout)["pid"] == process.pid


def test_a_system_that_forbids_namespaces_is_explained(root):
    """The limit is set inside a user namespace of the test's own, and binds only that."""
    script = "echo 0 > /proc/sys/user/max_net_namespaces && exec drive402 run servo -- echo ran"
    result = root.run("unshare", "--map-root-user", "sh", "-c", script)
    if "Read-only file system" in result.stderr:
        pytest.skip("/proc/sys is read-only here")
    assert (result.returncode, result.stdout) == (125, "")
    assert "does not let us make a private network" in result.stderr
    assert re.search("sysctl -w user.max_net_namespaces|docker run --cap-add", result.stderr)
    assert root.leftovers() == []
