"""The object tables that a firmware unpacks are those that were linked."""

import ctypes
import subprocess

import pytest
from harness.firmware import elf
from harness.rig import ROOT

ROW_BYTES = 26
MODELS = sorted(page.name.removesuffix("-objects.md") for page in (ROOT / "docs/models").glob("*-objects.md"))


@pytest.fixture(scope="module")
def unpack(tmp_path_factory):
    library = tmp_path_factory.mktemp("rows") / "packed_rows.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-I", ROOT, ROOT / "firmware/packed_rows.c", "-o", library], check=True)
    return ctypes.CDLL(str(library)).packed_rows_unpack


@pytest.mark.parametrize("model", MODELS)
def test_each_table_unpacks_to_what_was_linked(unpack, tmp_path, model):
    dumps = [f"--dump-section=.{name}={tmp_path / name}" for name in ("rows", "packed_rows")]
    subprocess.run(["arm-none-eabi-objcopy", *dumps, elf(model), tmp_path / "copy"], check=True)
    linked, packed = (tmp_path / "rows").read_bytes(), (tmp_path / "packed_rows").read_bytes()
    symbols = subprocess.check_output(["arm-none-eabi-objdump", "-t", "-j", ".rows", elf(model)], text=True)
    tables = sorted((line.split()[0], int(line.split()[-2], 16)) for line in symbols.splitlines() if " O " in line)
    assert len(tables) == (2 if model == "servo" else 1)
    unpacked = b""
    for number, (_, size) in enumerate(tables):
        rows = ctypes.create_string_buffer(size)
        unpack(ctypes.create_string_buffer(4096), packed, number, size // ROW_BYTES, rows)
        unpacked += rows.raw
    assert unpacked == linked
