"""`drive402 pack`. tests/masters/test_foe.py sends its files to drives."""

import os
import pty
import subprocess

import pytest
from harness.rig import PROGRAM


def pack(*arguments, **streams):
    return subprocess.run(
        [PROGRAM, "pack", *arguments], **{"stdout": subprocess.PIPE} | streams, stderr=subprocess.PIPE
    )


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "payload").write_bytes(b"code" * 100)
    (tmp_path / "huge").write_bytes(bytes(512 * 1024 + 1))
    (tmp_path / "empty").write_bytes(b"")
    image = pack("firmware", "servo", "payload", "--version=1.2 beta").stdout
    (tmp_path / "a.bin").write_bytes(image)
    (tmp_path / "cut.bin").write_bytes(image[:-1])
    (tmp_path / "bad.bin").write_bytes(image.replace(b"code", b"mode", 1))
    (tmp_path / "a.cfg").write_bytes(pack("config", "zmtc-ef1200", "2009=16", "0x200B=0.3").stdout)


def test_show_says_what_a_firmware_file_holds():
    assert pack("show", "a.bin").stdout == b"firmware for servo, version 1.2 beta, 400 bytes of payload\n"


def test_a_configuration_is_changed_from_another_and_shows_what_differs_from_the_defaults():
    changed = pack("config", "zmtc-ef1200", "--from", "a.cfg", "200B=1").stdout
    title, *lines = pack("show", "-", input=changed).stdout.decode().splitlines()
    assert title == f"configuration for zmtc-ef1200, from version 1.0.8, {len(lines)} values"
    assert [line.split("\t")[0] for line in lines if "(default" in line] == ["2009:00=16", "200B:00=1"]


@pytest.mark.parametrize("model", ["servo", "zmtc-ef1200"])
def test_what_show_prints_can_be_packed_again(model):
    original = pack("config", model).stdout
    lines = pack("show", "-", input=original).stdout.decode().splitlines()[1:]
    assert pack("config", model, *(line.split("\t")[0] for line in lines)).stdout == original


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("firmwar", "did you mean 'firmware'"),
        ("firmware servo payload", "needs a --version"),
        ("firmware servo payload --version", "no value for --version"),
        (f"firmware servo payload --version {'9' * 32}", "1 to 31 printable"),
        ("firmware servo payload --version 1.0\N{GREEK SMALL LETTER BETA}", "ASCII"),
        ("firmware servo payload --version 1 --version 2", "more than one --version"),
        ("firmware servo --version 1", "too few"),
        ("firmware servo --version 1 missing", "cannot read 'missing': No such file"),
        ("firmware servo --version 1 .", "Is a directory"),
        ("firmware servo --version 1 huge", "holds 524288 bytes"),
        ("firmware servo --version 1 a.bin", "packed already"),
        ("firmware cd300e --version 1 payload", "cd300e takes no files; these models do"),
        ("config servo -o out", "unknown option -o"),
        ("config servo 6065", "not OBJECT=VALUE"),
        ("config servo 6040=6", "is not saved"),
        ("config zmtc-ef1200 200A=5.5", "it takes 0 to 5"),
        ("config servo --from a.cfg", "is for zmtc-ef1200, not servo"),
        ("config servo --from a.bin", "not a configuration"),
        ("show a.bin a.cfg", "too many"),
        ("show payload", "not a drive402"),
        ("show empty", "it is empty"),
        ("show cut.bin", "ends too early"),
        ("show bad.bin", "corrupt"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(arguments, cause):
    result = pack(*arguments.split())
    assert (result.returncode, result.stdout) == (2, b"")
    assert cause in result.stderr.decode()


def test_a_terminal_gets_no_binary_and_a_full_disk_is_an_error():
    ours, theirs = pty.openpty()
    assert b"> servo.cfg" in pack("config", "servo", stdout=theirs).stderr
    os.close(ours)
    os.close(theirs)
    with open("/dev/full", "wb") as full:
        assert pack("config", "servo", stdout=full).returncode == 125
