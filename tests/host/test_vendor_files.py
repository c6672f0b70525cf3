"""Real vendors' files, which are not ours to distribute. test_import.py has their quirks in files of our own."""

import csv
import re

import canopen
import pytest
from harness import REFERENCES
from harness.rig import describe
from harness.vendor_device import INPUTS, OUTPUTS, TARGET, Line, Node

FILES = REFERENCES / "files"
INDEX = FILES / "index.tsv"
ROWS = list(csv.DictReader(INDEX.read_text().splitlines(), delimiter="\t")) if INDEX.exists() else []
pytestmark = pytest.mark.skipif(not ROWS, reason="the vendors' files are not here")


def rows(kind):
    return pytest.mark.parametrize(
        "row", [pytest.param(row, id=row["file"]) for row in ROWS if row["file"][:4] == kind]
    )


def move_every_axis(rig, path, *options):
    """Reassigns the outputs if they lack the target position and another PDO has it."""
    description = describe(str(path), *options)
    with Line(rig) as line:
        if TARGET not in [entry >> 16 for entry in line.entries(OUTPUTS)]:
            targets = [pdo for pdo in description["pdos"] if any(entry["index"] == TARGET for entry in pdo["entries"])]
            line.write_list(OUTPUTS, [targets[0]["index"]])
        line.learn_mapping()
        line.to_op()
        units_per_rev = float(re.search(r"A turn of the motor is (\S+)", rig.log)[1])
        for axis in range(description["axis_count"]):
            line.follow_csp_move(axis, units_per_rev=units_per_rev)


@rows("esi/")
def test_an_esi_reaches_op_with_its_identity_and_pdos(start_rig, row):
    rig = start_rig(str(FILES / row["file"]))
    identity = [int(row[key], 16) for key in ("vendor id", "product code", "revision")]
    sizes = [int(row[key]) for key in ("default RxPDO bits", "default TxPDO bits")]
    with Line(rig) as line:
        assert [line.slave.man, line.slave.id, line.slave.rev] == identity
        assert [line.read(0x1018, sub) for sub in (1, 2, 3)] == identity
        assert [sum(entry & 0xFF for entry in line.entries(way)) for way in (OUTPUTS, INPUTS)] == sizes
        line.to_op()
        assert [8 * len(line.slave.output), 8 * len(line.slave.input)] == sizes
    is_drive = "NO CiA 402" not in row["quirks"]
    assert len(rig.status()["drives"][0]["axes"]) == (int(row["axes"]) if is_drive else 0)
    if is_drive:
        move_every_axis(rig, FILES / row["file"])


@pytest.mark.parametrize("axes", [2, 6])
def test_a_later_device_moves_each_of_its_slots(start_rig, axes):
    path, option = FILES / "esi/maxsine-ep3e.xml", f"--device=EP3E-EC {axes} Axis"
    assert describe(str(path), option)["axis_count"] == axes
    move_every_axis(start_rig(str(path), options=[option]), path, option)


@rows("eds/")
def test_an_eds_boots_enables_and_moves(start_rig, row):
    path = FILES / row["file"]
    description = describe(str(path))
    assert description["axis_count"] == int(row["axes"])
    with Node(start_rig(str(path))) as node:
        if row["vendor id"]:
            assert node.read(0x1018, 1) == int(row["vendor id"], 16)
        for axis in range(description["axis_count"]):
            node.make_profile_move(description, axis)


@rows("eds/")
def test_python_canopen_finds_what_it_reads_in_an_eds(start_rig, row):
    path = FILES / row["file"]
    try:
        dictionary = canopen.import_od(str(path), 1)
    except Exception as error:
        pytest.skip(f"python-canopen cannot read it: {error!r:.80}")
    ours = {(entry["index"], entry["sub"]) for entry in describe(str(path))["objects"]}
    for entry in dictionary.values():
        for variable in getattr(entry, "subindices", {0: entry}).values():
            assert variable.index < 0x1000 or (variable.index, variable.subindex) in ours
    with Node(start_rig(str(path))) as node:
        remote = node.network.add_node(1, dictionary)
        remote.sdo.RESPONSE_TIMEOUT = 60
        remote.tpdo.read()
        remote.rpdo.read()
        assert remote.rpdo[1].cob_id == 0x201
