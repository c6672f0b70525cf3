"""Each way of installing, from a copy of the checkout that is then deleted, and used by an ordinary user.

The builds take turns and share a compiler cache, so the sources are compiled once. Nothing is installed into this
machine.
"""

import fcntl
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

import pytest
from harness import ROOT, drive402
from packaging.requirements import Requirement

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "--no-cache-dir")
OFFLINE = ("--no-build-isolation", "--no-index", "--no-deps")
ON_CAN = """
import os, socket, struct, subprocess
bus = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
bus.bind((os.environ["DRIVE402_CAN"],))
for can_id, data in (0, "0101"), (0x201, "060003"), (0x201, "0F0003"), (0x401, "0F0010270000"):
    bus.send(struct.pack("=IB3x8s", can_id, len(data) // 2, bytes.fromhex(data)))
subprocess.run("drive402 step 0.5 && drive402 plant 1", shell=True, check=True)
"""


def succeed(*command, **settings):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, **settings)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@contextmanager
def checkout(user, **variables):
    """Yields a function that runs a command in the copy."""
    workshop = user.folder / "workshop"
    shutil.copytree(ROOT, workshop / "source", ignore=shutil.ignore_patterns(".*", "build", "target", "tests"))
    cache = ROOT / "build/install-cache"
    cache.mkdir(parents=True, exist_ok=True)
    variables |= {"CMAKE_C_COMPILER_LAUNCHER": "ccache", "CMAKE_GENERATOR": "Ninja", "CMAKE_BUILD_PARALLEL_LEVEL": "2"}
    variables |= {"CCACHE_DIR": str(cache), "CCACHE_BASEDIR": str(workshop), "CCACHE_NOHASHDIR": "1"}
    variables |= {"CCACHE_MAXSIZE": "200M", "TMPDIR": str(workshop)}
    variables["CC"] = os.environ.get("CC", "cc")  # pip's build would call it by another name, and miss the cache
    with (cache / "turn").open("w") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        yield lambda *command: succeed(*command, cwd=workshop / "source", env=os.environ | variables)
    shutil.rmtree(workshop)


def lend_packages(folder, names):
    """Copies them and what they need, since the user may have no way into ours."""
    for name in names:
        distribution = metadata.distribution(name)
        for file in distribution.files:
            if file.parts[0] != ".." and file.locate().exists() and not (folder / file).exists():
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(file.locate(), folder / file)
        needs = map(Requirement, distribution.requires or [])
        lend_packages(folder, [need.name for need in needs if not need.marker or need.marker.evaluate({"extra": ""})])


@pytest.fixture
def newcomer(user):
    """Has an empty virtual environment, pysoem and the examples, and nothing else of ours."""
    os.remove(user.program)
    for name in "harness", "python":
        shutil.rmtree(user.folder / name)
    shutil.copytree(ROOT / "examples", user.folder / "examples", ignore=shutil.ignore_patterns("__pycache__"))
    user.venv = user.folder / "venv"
    succeed(user.python, "-m", "venv", "--without-pip", user.venv)
    user.python = user.venv / "bin/python"
    user.packages = Path(sysconfig.get_path("purelib", vars={"base": user.venv}))
    user.environment = {"PATH": f"{user.venv}/bin:/usr/bin:/bin", "TMPDIR": str(user.sockets)}
    user.environment["PYTHONPATH"] = str(user.folder)
    return user


def output_of(user, *command):
    result = user.run(*command)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def do_the_main_job(user):
    run = ("drive402", "run", "--clock=lockstep")
    moved = output_of(user, *run, "cd300e", "--", "sh", "-c", "python examples/move_servo.py && drive402 plant 1")
    assert json.loads(moved.splitlines()[-1])["position_rev"] == pytest.approx(5.37, abs=0.01)
    turning = output_of(user, *run, "servo", "--bus=canopen", "--", "python", "-c", ON_CAN)
    assert json.loads(turning)["speed_rpm"] == pytest.approx(60, abs=2)
    assert user.leftovers() == []


def test_a_wheel_gives_the_command_and_the_example_suite_passes(newcomer):
    with checkout(newcomer) as run:
        run(*PIP, "wheel", *OFFLINE, "--wheel-dir", newcomer.folder, ".")
    (wheel,) = newcomer.folder.glob("drive402-*-py3-none-linux_*.whl")
    succeed(*PIP, "install", *OFFLINE, "--ignore-installed", "--prefix", newcomer.venv, wheel)
    assert (newcomer.packages / "drive402/py.typed").exists()
    do_the_main_job(newcomer)

    lend_packages(newcomer.packages, ["pytest-xdist", "canopen", "pymodbus", "pyserial"])
    newcomer.environment["PATH"] = "/usr/bin:/bin"  # the package finds its own program
    suite = (newcomer.python, "-m", "pytest", "-q", "-p", "no:cacheprovider", f"--basetemp={newcomer.folder}/tmp")
    assert re.search(r"^\d+ passed in", output_of(newcomer, *suite, "-n", 2, "examples/suite"), re.M)

    # Without the call in conftest.py, a worker has threads by the time that a test wants a network.
    late = newcomer.run(*suite, "-n", 1, "--noconftest", "examples/suite", "-k", "jam or profile_move")
    assert "1 passed, 1 error" in late.stdout
    assert "at the top of the outermost conftest.py" in late.stdout
    assert newcomer.leftovers() == []


def test_a_git_url_gives_the_command_and_the_package(newcomer):
    with checkout(newcomer, GIT_CONFIG_GLOBAL=os.devnull) as run:
        run("git", "init", "--quiet")
        run("git", "add", ".")
        run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "--quiet", "--message=test")
        url = f"git+file://{run('pwd').strip()}"
        run(*PIP, "install", *OFFLINE, "--ignore-installed", "--prefix", newcomer.venv, url)
    do_the_main_job(newcomer)
    script = "import drive402, os\nwith drive402.Rig('servo') as rig: print(rig.get(1, 0x1000) % 65536, os.getuid())"
    own_id = output_of(newcomer, "id", "-u").strip()
    assert output_of(newcomer, "python", "-c", script).split() == ["402", own_id]


def build_and_run_the_c_example(user, prefix):
    (description,) = prefix.rglob("drive402.pc")
    flags = succeed("pkg-config", "--cflags", "--libs", description).split()
    succeed("cc", "-std=c99", "-Wall", "-Werror", "examples/spring.c", *flags, "-o", "spring", cwd=user.folder)
    printed = output_of(user, "env", f"LD_LIBRARY_PATH={description.parents[1]}", "./spring")
    turns, torque_nm = re.fullmatch(r".* s +(.*) turns +(.*) Nm", printed.splitlines()[-1]).groups()
    assert (float(turns), float(torque_nm)) == pytest.approx((2, 0.5), abs=0.03)


def test_the_deb_and_cmake_give_the_command_the_library_and_their_trimmings(newcomer):
    unpacked, prefix = newcomer.folder / "unpacked", newcomer.folder / "prefix"
    with checkout(newcomer) as run:
        run("packaging/deb.sh", "build/deb")
        run("cmake", "--install", "build/deb", "--prefix", prefix)
        run("sh", "-c", 'cp build/deb/drive402_*.deb "$0"', newcomer.folder)
    (deb,) = newcomer.folder.glob("*.deb")
    assert re.search("libc6.*libjansson", succeed("dpkg-deb", "--field", deb, "Depends"))
    succeed("dpkg-deb", "--extract", deb, unpacked)
    newcomer.environment["PATH"] += f":{unpacked}/usr/bin"
    do_the_main_job(newcomer)

    for root in unpacked / "usr", prefix:
        assert succeed(root / "bin/drive402", "--version") == drive402("--version").stdout
        assert (root / "share/man/man1/drive402.1.gz").exists()
        assert (root / "share/bash-completion/completions/drive402").exists()
        build_and_run_the_c_example(newcomer, root)

    (library,) = unpacked.rglob("libdrive402.so")
    assert "[libdrive402.so.0]" in succeed("readelf", "--dynamic", library)
    exported = re.findall(r" [^A] (\w+)", succeed("nm", "--dynamic", "--defined-only", library))
    header = (unpacked / "usr/include/drive402.h").read_text()
    assert set(exported) == set(re.findall(r"^(?!typedef)\w.*?(drive402_\w+)\(", header, re.M))


def test_missing_libraries_are_named_as_the_guide_and_the_workflow_name_them(tmp_path):
    variables = os.environ | {"PKG_CONFIG_LIBDIR": str(tmp_path), "PKG_CONFIG_PATH": ""}
    result = subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path], env=variables, capture_output=True, text=True)
    assert result.returncode != 0
    packages = re.search("sudo apt-get install (.*libjansson-dev .*)", result.stderr)[1]
    for name in "docs/installing.md", "examples/suite/workflow.yml":
        assert packages in (ROOT / name).read_text()
