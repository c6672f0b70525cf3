import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import pysoem
import pytest
from harness import PROGRAM, ROOT

NOBODY = 65534


def really_root():
    return Path("/proc/self/uid_map").read_text().split() == ["0", "0", "4294967295"]


class Account:
    """Runs the program as one user, in a folder that holds all that it needs and every socket that it makes."""

    def __init__(self, folder, ordinary):
        self.folder, self.started = folder, []
        self.sockets = folder / "sockets"
        self.sockets.mkdir()
        self.program = shutil.copy(PROGRAM, folder)
        for package in Path(pysoem.__file__).parent, ROOT / "tests/harness":
            shutil.copytree(package, folder / package.name)
        shutil.copytree(ROOT / "python", folder / "python")
        shutil.copy(Path(__file__).with_name("csp_master.py"), folder)
        self.environment = {"PATH": f"{folder}:{os.environ['PATH']}", "TMPDIR": str(self.sockets)}
        self.environment |= {"DRIVE402_PROGRAM": self.program, "PYTHONPATH": f"{folder}:{folder}/python"}
        self.prefix, self.uid, self.python = [], os.geteuid(), sys.executable
        if ordinary and really_root():
            subprocess.run(["chown", "-R", f"{NOBODY}:{NOBODY}", folder], check=True)
            self.prefix = ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
            self.uid, self.python = NOBODY, os.path.realpath(sys.executable)
            if subprocess.run([*self.prefix, "test", "-x", self.python]).returncode:
                self.python = "/usr/bin/python3"
            self.environment["PATH"] = f"{folder}:/usr/sbin:/usr/bin:/sbin:/bin"
        elif ordinary:  # we are an ordinary user already, and only need to shed the namespace's powers
            self.prefix = ["unshare", "--map-user=1000", "--map-group=1000"]

    def start(self, *command, **settings):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        self.started.append(
            subprocess.Popen(
                [*self.prefix, *map(str, command)],
                env=self.environment,
                cwd=self.folder,
                text=True,
                start_new_session=True,
                **pipes | settings,
            )
        )
        return self.started[-1]

    def run(self, *command, stdin=""):
        process = self.start(*command)
        output, errors = process.communicate(stdin, timeout=120)
        return subprocess.CompletedProcess(command, process.returncode, output, errors)

    def processes(self):
        """Every live process that descends from ours, wherever it has moved: they all work in our folder."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if (process / "cwd").readlink() == self.folder:
                    found.append(int(process.name))
        return found

    def leftovers(self):
        return self.processes() + list(self.sockets.iterdir())


def open_account(ordinary):
    with tempfile.TemporaryDirectory(prefix="d402-") as folder:
        account = Account(Path(folder).resolve(), ordinary)
        yield account
        for process in account.started:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        for pid in account.processes():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM)


@pytest.fixture
def root():
    yield from open_account(ordinary=False)


@pytest.fixture
def user():
    yield from open_account(ordinary=True)


@pytest.fixture(params=["root", "user"])
def account(request):
    return request.getfixturevalue(request.param)
