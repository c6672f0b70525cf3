"""What docs/models/cd300e.md claims of the manual's functions, and those of them that no other test covers."""

import re

import pytest
from harness import REFERENCES, ROOT, Mode
from harness.rig import describe
from modbus_unit import Unit, connect_fixture  # noqa: F401
from pymodbus.exceptions import ModbusIOException

PAGE = (ROOT / "docs/models/cd300e.md").read_text()
NOTES = REFERENCES / "notes/cd300e.md"


def table_under(heading):
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("| ")][1:]


def test_each_function_names_a_test_that_exists_or_why_it_has_none():
    for function, status in table_under("The manual's functions"):
        named = re.findall(r"`([\w/]+\.(?:py|c))` `(\w+)`", status)
        assert named or status.startswith(("Hardware", "PC tool")), function
        for path, name in named:
            assert re.search(rf"(def test_|TEST\(){name}", (ROOT / "tests" / path).read_text()), (path, name)


def test_the_page_has_a_row_for_each_function_of_the_notes():
    if not NOTES.exists():
        pytest.skip(f"the notes on the manual are not at {NOTES}")
    checklist = NOTES.read_text().split("## Function checklist")[1].split("\n## ")[0]
    assert len(table_under("The manual's functions")) == checklist.count("\n- ")


def test_the_page_gives_a_reason_for_exactly_the_stored_only_objects():
    explained = set()
    for objects, _ in table_under("Stored-only objects"):
        for indexes, subs in re.findall(r"((?:\w{4}h(?:, )?)+):(\w\wh?(?:, \w\wh?\b)*)", objects):
            explained |= {
                (int(index.rstrip("h"), 16), int(sub.rstrip("h"), 16))
                for index in indexes.split(", ")
                for sub in subs.split(", ")
            }
    assert explained == {(row["index"], row["sub"]) for row in describe("cd300e")["objects"] if row["stored_only"]}


def test_drives_that_started_apart_move_together_under_distributed_clocks(start_rig, start_master):
    rig = start_rig("cd300e", "cd300e", plant={"position_rev": 0})
    rig.power(2, "off")
    rig.step(0.0104375)
    rig.power(2, "on")
    master = start_master(rig)
    master.to_op(dc=True)
    master.enable(Mode.CSP)
    for cycle in range(200):
        for drive in master.drives:
            drive.outputs.target_position = cycle * cycle
        master.cycle()
    first, second = (rig.plant(number) for number in (1, 2))
    tick_rev = first["speed_rpm"] / 60 / 16_000
    assert first["speed_rpm"] > 2000
    assert abs(first["load_position_rev"] - second["load_position_rev"]) < tick_rev / 4


@pytest.mark.hints("modbus-unit")
def test_the_communication_id_is_the_modbus_unit_and_the_other_protocol_silences_it(start_rig, connect):
    rig = start_rig("cd300e")
    client = connect(rig).client
    rig.set(1, "2500:0C", 77)
    rig.step(0.002)
    assert Unit(client, 77).get(0x2500, 0x0C) == 77
    client.comm_params.timeout_connect = 0.2
    with pytest.raises(ModbusIOException):
        Unit(client, 1).read(0)
    Unit(client, 77).set(0x2500, 0x08, 0)
    rig.set(1, "1010:01", 1)
    rig.step(0.1)
    rig.power(1, "off")
    rig.power(1, "on")
    rig.step(0.002)
    with pytest.raises(ModbusIOException):
        Unit(client, 77).read(0)
