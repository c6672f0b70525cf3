"""Both are made from the program's help, so these fail if the help takes a shape that they misread."""

import gzip
import re
import subprocess

import pytest
from harness import PROGRAM, ROOT, drive402


@pytest.fixture(scope="module")
def help_text():
    return drive402("--help").stdout


def complete(*words):
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _drive402 "$1"; echo "${COMPREPLY[@]}"'
    command = ["bash", "-c", script, ROOT / "packaging/completion.bash", PROGRAM, *words]
    return set(subprocess.check_output(command, cwd=ROOT / "examples/rigs", text=True).split())


def test_the_man_page_has_every_word_of_the_help(help_text, tmp_path):
    subprocess.run([ROOT / "packaging/man_page.sh", PROGRAM, tmp_path / "page.gz"], check=True)
    source = gzip.decompress((tmp_path / "page.gz").read_bytes()).decode()
    groff = ["groff", "-man", "-Tascii", "-P-cbou", "-ww", "-rLL=300n"]
    shown = subprocess.run(groff, input=source, capture_output=True, text=True, check=True)
    assert shown.stderr == ""
    page = " ".join(shown.stdout.split())
    for line in (help_text + drive402("models").stdout).splitlines():
        assert " ".join(line.split()) in page or line.upper().rstrip(":") in page
    for option in re.findall(r"^  (--[a-z-]+)", help_text, re.M):
        assert ".TP\n\\fB" + option.replace("-", "\\-") in source
    assert set(re.findall(r"`(DRIVE402_\w+)` \|", (ROOT / "docs/command-line.md").read_text())) <= set(page.split())


def test_every_command_and_option_is_completed(help_text):
    commands = set(re.findall(r"^drive402 ([a-z]\S*)", help_text, re.M))
    assert {"run", "step"} < commands
    assert complete("") == commands | {"--help", "--version"}
    options = set(re.findall(r"^  (--[a-z-]+)", drive402("run", "--help").stdout, re.M))
    assert complete("run", "--") == options | {"--help"}


@pytest.mark.parametrize(
    ("words", "offers"),
    [
        (["run", "se"], {"servo"}),
        (["run", "servo", "gan"], {"gantry.yaml"}),
        (["run", "--clock", ""], {"real", "lockstep"}),
        (["run", "--clock", "=", "l"], {"lockstep"}),
        (["run", "--count", ""], set()),
        (["run", "--strict", "cd3"], {"cd300e"}),
        (["run", "servo", "--", "dpkg-de"], {"dpkg-deb"}),
        (["export", "e"], {"esi", "eds"}),
        (["export", "--bus", "c"], {"canopen"}),
        (["power", "1", ""], {"off", "on", "cycle"}),
        (["status", "--"], {"--json", "--help"}),
        (["get", ""], set()),
        (["nonsense", ""], set()),
    ],
)
def test_completion_offers_what_fits(words, offers):
    assert complete(*words) == offers
