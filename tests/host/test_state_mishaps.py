"""A state folder through a second instance, a full disk and kill -9, with the real program."""

import re
import shutil
import signal
import struct
import subprocess
from collections import Counter
from pathlib import Path

import pysoem
import pytest
from harness import PROGRAM, drive402
from harness.master import PATIENCE_US
from harness.rig import PATIENCE_S

ERROR_CODE, WINDOW, SAVE_OBJECT = 0x603F, 0x6065, (0x1010, 1)
SAVE = int.from_bytes(b"save", "little")
STORAGE_FAULT, ABORT_HARDWARE = 0x5530, 0x06060000
FILES = ["drive-1.json", "drive-1.flash", "drive-1.eeprom"]
SPARE_WORD = 0x20  # of the EEPROM, outside its checksum


def save(rig, window):
    rig.set(1, WINDOW, window)
    rig.set(1, SAVE_OBJECT, SAVE)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def kill(rig):
    rig.process.kill()
    assert rig.stop() == -signal.SIGKILL


@pytest.fixture
def start(start_rig):
    return lambda folder: start_rig("servo", state=folder)


@pytest.fixture
def saved_window(start):
    def look(folder):
        rig = start(folder)
        rig.step(0.01)
        error, window = rig.get(1, ERROR_CODE), rig.get(1, WINDOW)
        assert (error, rig.stop()) == (0, 0)
        return window

    return look


def test_a_second_instance_is_refused_by_any_path_and_changes_nothing(start, saved_window, tmp_path):
    folder, link = tmp_path / "state", tmp_path / "link"
    rig = start(folder)
    save(rig, 1000)
    link.symlink_to(folder)
    before = contents(folder)
    for path in folder, link:
        second = drive402("run", "servo", "--state", path, "--", "echo", "ran")
        assert (second.returncode, second.stdout) == (125, "")
        assert f"another drive402 is using the state folder '{path}'" in second.stderr
    assert contents(folder) == before
    save(rig, 2000)
    assert rig.stop() == 0
    assert saved_window(link) == 2000


def test_of_instances_that_start_together_on_a_new_folder_exactly_one_runs(tmp_path):
    command = [PROGRAM, "run", "servo", "--state", tmp_path / "a/b", "--", "sh", "-c", "echo ran; cat"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    instances = [subprocess.Popen(command, **pipes) for _ in range(4)]
    said = [instance.stdout.readline() for instance in instances]
    for instance in instances:
        instance.communicate(timeout=PATIENCE_S)
    outcomes = sorted(zip(said, (instance.returncode for instance in instances), strict=True))
    assert outcomes == [(b"", 125)] * 3 + [(b"ran\n", 0)]


def test_kill_9_keeps_what_was_saved_or_put_in_the_eeprom_and_frees_the_folder(start, start_master, tmp_path):
    rig = start(tmp_path)
    master = start_master(rig)
    save(rig, 1000)
    master.drives[0].slave.eeprom_write(SPARE_WORD, b"hi")
    rig.step(0.1)
    master.close()
    kill(rig)
    rig = start(tmp_path)
    assert rig.get(1, WINDOW) == 1000
    assert start_master(rig).drives[0].slave.eeprom_read(SPARE_WORD)[:2] == b"hi"


SAVING_RIG = f"""
clock: lockstep
drives: [servo]
events:
  - {{at: 1ms, do: plant 1 position_rev=5}}
  - {{at: 2ms, do: set 1 6065 2000}}
  - {{at: 3ms, do: "set 1 1010:01 {SAVE}"}}
"""


def test_kill_9_at_each_system_call_of_a_save_leaves_the_old_values_or_the_new(start, saved_window, tmp_path):
    if not shutil.which("strace") or subprocess.run(["strace", "-o", "/dev/null", "true"]).returncode:
        pytest.skip("strace is missing, or may not trace here")
    old, folder, calls, rig_file = (tmp_path / name for name in ("old", "state", "calls", "rig.yaml"))
    rig = start(old)
    save(rig, 1000)
    assert rig.stop() == 0
    rig_file.write_text(SAVING_RIG)
    watched = [f"--trace-path={path}" for path in (folder, *(folder / name for name in FILES))]
    watched += [f"--trace-path={folder / name}.new" for name in FILES]

    def run_traced(*tampering):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(old, folder)
        tracer = ["strace", "--env=ASAN_OPTIONS=detect_leaks=0", "-o", calls, *watched, *tampering]
        command = [*tracer, PROGRAM, "run", rig_file, "--state", folder, "--", PROGRAM, "step", "3ms"]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)

    assert run_traced().returncode == 0
    names = re.findall(r"^(\w+)\(", calls.read_text(), re.MULTILINE)
    first, last = names.index("unlinkat"), len(names) - names[::-1].index("fsync")
    assert Counter(names[first:last])["fsync"] == 4  # each of two files, and the folder after each
    windows, judged = [], {}
    for place in range(first, last + 2):  # until the last file is closed, and one more
        name = names[place]
        killed = run_traced(f"--inject={name}:signal=KILL:when={names[: place + 1].count(name)}")
        assert killed.returncode == -signal.SIGKILL
        left = tuple(sorted(contents(folder).items()))
        if left not in judged:
            judged[left] = saved_window(folder)
        windows.append(judged[left])
        assert "saved the parameters" not in killed.stderr or windows[-1] == 2000
    assert windows == sorted(windows)
    assert set(windows) == {1000, 2000}


@pytest.fixture
def small_disk(tmp_path):
    """A tmpfs of 128 KiB, in the mount namespace of a process that only holds it."""
    script = 'mount -t tmpfs -o size=128k none "$0" && echo mounted && cat'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", script, tmp_path], text=True, **pipes) as holder:
        if (said := holder.stdout.readline().strip()) != "mounted":
            pytest.skip(f"cannot mount a tmpfs here: {said}")
        yield Path(f"/proc/{holder.pid}/root{tmp_path}")


def fill(disk, spare_bytes):
    with (disk / "filler").open("wb", buffering=0) as filler:
        written = filler.write(bytes(1 << 20))
        assert written < 1 << 20
        filler.truncate(written - spare_bytes)


@pytest.mark.hints("sdo-refused")
@pytest.mark.parametrize("spare_bytes", [0, 16384])
def test_a_save_to_a_full_disk_fails_aloud_and_leaves_the_last(
    start, start_master, saved_window, small_disk, spare_bytes
):
    folder = small_disk / "state"
    rig = start(folder)
    master = start_master(rig)
    drive = master.drives[0]
    save(rig, 1000)
    before = contents(folder)
    fill(small_disk, spare_bytes)

    drive.write(WINDOW, 2000)
    with pytest.raises(pysoem.SdoError) as refusal:
        drive.slave.sdo_write(*SAVE_OBJECT, struct.pack("<I", SAVE))
    assert refusal.value.abort_code == ABORT_HARDWARE
    rig.step(0.01)
    assert rig.get(1, ERROR_CODE) == STORAGE_FAULT
    complaint = f"cannot write {folder}/drive-1.flash: No space left on device"
    assert (rig.log.count(complaint), rig.log.count("saved the parameters")) == (1, 1)

    master.close()
    assert rig.stop() == 125
    assert complaint in rig.log.splitlines()[-1]
    assert contents(folder) == before
    assert saved_window(folder) == 1000  # while the disk is still full


@pytest.mark.hints("file-refused")
def test_a_download_to_a_full_disk_is_refused_until_there_is_room(start, start_master, small_disk):
    folder = small_disk / "state"
    rig = start(folder)
    master = start_master(rig)
    slave = master.drives[0].slave
    master.request(pysoem.INIT_STATE)
    master.request(pysoem.BOOT_STATE)
    pack = [PROGRAM, "pack", "firmware", "servo", "--version=new", "-"]
    image = subprocess.check_output(pack, input=b"a payload")
    fill(small_disk, 0)
    for _ in range(2):  # the second finds the drive's storage fault standing
        assert slave.foe_write("firmware", 0, image, PATIENCE_US) < 0
    assert "refused to take a file: the flash failed" in rig.log
    assert "file-stored" not in [event.code for event in rig.events()]
    (small_disk / "filler").unlink()
    assert slave.foe_write("firmware", 0, image, PATIENCE_US) > 0
    master.close()
    kill(rig)
    assert start(folder).get(1, "100A") == "new"


def test_a_save_succeeds_again_once_there_is_room(start, saved_window, small_disk):
    folder = small_disk / "state"
    rig = start(folder)
    fill(small_disk, 0)
    assert rig.cli("set", 1, "1010:01", SAVE).returncode == 2
    assert contents(folder) == {}
    (small_disk / "filler").unlink()
    save(rig, 2000)
    kill(rig)
    assert saved_window(folder) == 2000
