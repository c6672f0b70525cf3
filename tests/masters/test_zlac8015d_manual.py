"""The ZLAC8015D against its manual's dictionary and printed exchanges."""

import csv
import math
import struct
import sys

import canopen
import pytest
from harness import REFERENCES, drive402
from harness.rig import describe
from hub_drive import (  # noqa: F401
    COUNTS_PER_REV,
    IN_POSITION,
    REACHED,
    Abort,
    near_rpm,
    start_hub_fixture,
    wheels,
)

LAYOUTS = {"U8": "B", "I8": "b", "U16": "H", "I16": "h", "U32": "I", "I32": "i"}
NM_PER_A = 0.516


def table(name):
    path = REFERENCES / "manuals" / name
    if not path.exists():
        pytest.skip(f"the manual's table is not at {path}")
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def abort_of(action, *arguments):
    with pytest.raises(Abort) as caught:
        action(*arguments)
    return caught.value.args[0]


@pytest.mark.hints("sdo-refused")
def test_every_row_has_its_size_default_access_and_range(start_hub):
    hub = start_hub()
    rows = table("zlac8015d.tsv")
    assert len(rows) > 250
    for row in rows:
        address = int(row["index"], 16), int(row["sub"], 16), LAYOUTS[row["type"]]
        value = hub.read(*address)
        assert row["default"] == "?" or value == int(row["default"], 0), row
        if row["access"] == "ro":
            assert abort_of(hub.write, *address, value) == 0x06010002, row
        if row["access"] != "rw":
            continue
        if row["max"] != "?":
            lowest, highest = int(row["min"]), int(row["max"])
            assert abort_of(hub.write, *address, highest + 1) == 0x06090031, row
            if lowest != 0:
                assert abort_of(hub.write, *address, lowest - 1) == 0x06090032, row
            hub.write(*address, lowest)
            hub.write(*address, highest)
            assert hub.read(*address) == highest, row
        hub.write(*address, value)


def test_the_exports_give_the_defaults_that_the_drive_has(start_hub, tmp_path):
    hub = start_hub()
    (tmp_path / "drive.eds").write_text(drive402("export", "eds", "zlac8015d").stdout)
    eds = canopen.import_od(str(tmp_path / "drive.eds"), 1)
    rows = [row for row in describe("zlac8015d")["objects"] if row["default"] is not None and not row["plus_node_id"]]
    assert len(rows) > 200
    for row in rows:
        entry = eds.get_variable(row["index"], row["sub"])
        assert row["default"] == entry.default == hub.read(row["index"], row["sub"], LAYOUTS[row["type"]]), row


@pytest.mark.hints("sdo-refused")
def test_each_row_maps_as_the_manual_says(start_hub):
    hub = start_hub()
    for row in table("zlac8015d.tsv"):
        entry = int(row["index"] + row["sub"], 16) << 8 | 8 * struct.calcsize(LAYOUTS[row["type"]])
        for mapping, direction in (0x1603, "rx"), (0x1A03, "tx"):
            if direction in row["pdo"]:
                hub.write(mapping, 1, "I", entry)
            elif row["pdo"] != "?":
                assert abort_of(hub.write, mapping, 1, "I", entry) == 0x06040041, row


def play(hub, example):
    """Yields each request once it has had its reply."""
    rows = [row for row in table("zlac8015d-transcripts.tsv") if row["example"] == example]
    assert rows
    for row in rows:
        hub.send(int(row["request_cob_id"], 16), row["request_bytes"])
        if row["reply_cob_id"] != "-":
            assert hub.reply().hex(" ").upper() == (row["reply_corrected"] or row["reply_printed"]), row["line"]
        yield bytes.fromhex(row["request_bytes"])


def play_all(hub, example):
    list(play(hub, example))


PLAYER = """
import can, os, sys
with can.Bus(interface=sys.argv[1], channel=os.environ[sys.argv[2]], sleep_after_open=0) as bus:
    for can_id, data in (request.split("#") for request in sys.argv[3:]):
        bus.send(can.Message(arbitration_id=int(can_id, 16), is_extended_id=False, data=bytes.fromhex(data)))
        if int(can_id, 16) != 0:
            reply = next(message for message in bus if message.arbitration_id > 0x580)
            print(f"0x{reply.arbitration_id:X}#{reply.data.hex(' ').upper()}")
"""


@pytest.mark.parametrize("link", [("socketcan", "DRIVE402_CAN"), ("slcan", "DRIVE402_SLCAN")], ids=lambda link: link[0])
def test_every_printed_request_gets_its_reply(link):
    rows = table("zlac8015d-transcripts.tsv")
    requests = [f"{row['request_cob_id']}#{row['request_bytes']}" for row in rows]
    replies = [f"{row['reply_cob_id']}#{row['reply_corrected'] or row['reply_printed']}" for row in rows]
    replies.remove("-#-")  # the one NMT command
    result = drive402("run", "--clock=lockstep", "zlac8015d", "--", sys.executable, "-c", PLAYER, *link, *requests)
    assert (result.returncode, len(replies), result.stdout.splitlines()) == (0, 103, replies), result.stderr


def test_the_power_on_example_gives_the_printed_states(start_hub):
    hub = start_hub()
    states = [hub.status(0x0F) for _ in play(hub, "power-on-init")]
    assert states[1:] == [[state, state] for state in (0, 1, 3, 7)]
    hub.rig.assert_no_hints()


@pytest.mark.parametrize(("example", "second"), [("position-relative", 0), ("position-absolute", -32000)])
def test_the_position_examples_move_the_wheels(start_hub, example, second):
    hub = start_hub()
    play_all(hub, "position-init")
    ends, last = [32000, second], 0
    for request in play(hub, example):
        if request[1:3] != b"\x40\x60" or not request[4] & 0x10:
            continue
        end = ends.pop(0)
        direction = math.copysign(1, end - last)
        assert hub.speeds_after(1) == near_rpm(60 * direction, -60 * direction)
        assert hub.status(REACHED | IN_POSITION) == [0, 0]
        hub.wait(abs(end - last) / COUNTS_PER_REV - 1 + 0.4)
        assert hub.status(REACHED | IN_POSITION) == [REACHED | IN_POSITION] * 2
        assert hub.turns() == pytest.approx([end / COUNTS_PER_REV, -end / COUNTS_PER_REV], abs=0.003)
        assert hub.read_each(0x6064, "i") == pytest.approx([end, -end], abs=10)
        last = end
    assert not ends
    hub.rig.assert_no_hints()


@pytest.mark.parametrize(
    ("setup", "example", "left", "right"),
    [("async", "left", 1, 0), ("async", "right", 0, 1), ("sync", "sync", 1, 1)],
)
class TestWheelExamples:
    def test_velocity(self, start_hub, setup, example, left, right):
        hub = start_hub()
        play_all(hub, f"velocity-{setup}-init")
        steps = play(hub, f"velocity-{example}")
        for rpm in 100, -100:
            next(steps)
            assert hub.speeds_after(0.5) == near_rpm(left * rpm, right * rpm)
            assert hub.read(0x606C, 3, "hh") == pytest.approx([10 * left * rpm, 10 * right * rpm], abs=10)
        next(steps)
        hub.wait(0.01)
        assert wheels(hub.rig, "current_a") == pytest.approx([0, 0], abs=0.01)
        hub.rig.assert_no_hints()

    def test_torque(self, start_hub, setup, example, left, right):
        hub = start_hub(plant={"damping_nms": 0.1})  # or the wheel would run up to the battery's voltage
        play_all(hub, f"torque-{setup}-init")
        steps = play(hub, f"torque-{example}")
        for sign in 1, -1:
            next(steps)
            for seconds, current_a in [(5, 0.5), (5.1, 1)] if sign > 0 else [(20.1, -1)]:  # at 100 mA/s
                hub.wait(seconds)
                amperes = [left * current_a, right * current_a]
                assert wheels(hub.rig, "torque_nm") == pytest.approx([a * NM_PER_A for a in amperes], abs=0.05)
                assert hub.read(0x6077, 3, "hh") == pytest.approx([10 * a for a in amperes], abs=1)
            assert [sign * speed > 5 for speed in wheels(hub.rig, "speed_rpm")] == [left, right]
        hub.rig.assert_no_hints()


def test_the_quick_stop_example_holds_and_resumes(start_hub):
    hub = start_hub()
    hub.roll(50, -50)
    steps = play(hub, "quick-stop")
    next(steps)
    assert hub.speeds_after(0.4) == near_rpm(0, 0)
    assert hub.status(0x6F) == [0x07, 0x07]
    next(steps)
    assert hub.speeds_after(0.4) == near_rpm(50, -50)


def test_the_pdo_examples_work_and_are_saved(start_hub):
    hub = start_hub()
    play_all(hub, "tpdo0-map-timer")
    play_all(hub, "rpdo1-map")
    hub.wait(0.05)
    hub.rig.power(1, "cycle")
    hub.nmt(1)
    hub.wait(2.1)
    assert hub.heard(0x181) == [bytes(4)] * 5  # at the start, and each 500 ms
    hub.enable(3)
    hub.send(0x301, struct.pack("<ii", 20, -30))
    assert hub.speeds_after(0.4) == near_rpm(20, -30)
    assert struct.unpack("<hh", hub.heard(0x181)[-1]) == pytest.approx((200, -300), abs=10)


@pytest.mark.hints("mode-unsupported", "sdo-refused", "sdo-size", "sync-missing")
def test_what_the_manual_does_not_offer_is_refused(start_hub):
    hub = start_hub()
    assert [abort_of(hub.read, index, 0, "I") for index in (0x1008, 0x1010, 0x6502)] == [0x06020000] * 3
    assert abort_of(hub.read, 0x6064, 3, "i") == 0x06090011
    assert abort_of(hub.write, 0x200F, 0, "B", 0) == abort_of(hub.write, 0x6040, 0, "I", 0) == 0x06070010
    assert abort_of(hub.write, 0x6060, 0, "b", 8) == 0x06090030
    hub.map(0x1A00, 0x60410020)
    hub.write(0x1800, 2, "B", 1)
    hub.nmt(1)
    hub.send(0x80, "")
    assert hub.heard(0x181) == []
