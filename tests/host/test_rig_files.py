"""Rig files: what they build, when their events act, and how a bad one is refused."""

import json
import struct
import textwrap

import can
import pysoem
import pytest
from harness import ROOT
from harness.rig import drive402, wait_until
from pymodbus.client import ModbusSerialClient

EXAMPLE = ROOT / "examples/rigs/gantry.yaml"


@pytest.fixture
def write(tmp_path):
    def write(text):
        path = tmp_path / "rig.yaml"
        path.write_text(textwrap.dedent(text).lstrip("\n"))
        return str(path)

    return write


def exported(path):
    result = drive402("export", "json", path)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_each_drive_and_axis_gets_its_own_values(write, start_rig):
    rig = start_rig(
        write("""
        drives:
          - servo
          - {model: servo, count: 2, set: {6081: 1234, 6099:01: 010}, plant: {limit_positive_rev: 4}}
          - model: id256
            axes: {2: {position_rev: 7, stop_positive_rev: }}
            plant: {position_rev: 3, stop_positive_rev: 9}
        """)
    )
    assert rig.models == ["servo", "servo", "servo", "id256"]
    assert [rig.get(drive, 0x6081) == 1234 for drive in (1, 2, 3)] == [False, True, True]
    assert rig.get(3, (0x6099, 1)) == 10
    assert [rig.plant(axis)["limit_positive_rev"] for axis in (1, 2, 3)] == [None, 4, 4]
    axes = [rig.plant(axis) for axis in ("4.1", "4.2")]
    assert [(axis["position_rev"], axis["stop_positive_rev"]) for axis in axes] == [(3, 9), (7, None)]


def test_the_command_line_overrules_the_file(write, start_rig):
    path = write("{clock: real, drives: [{model: servo, set: {6081: 1, 6083: 2}, plant: {position_rev: 5}}]}")
    rig = start_rig(path, "servo", clock="lockstep", count=2, objects={0x6081: 77}, plant={"position_rev": 6})
    assert rig.clock == "lockstep"
    assert [rig.get(drive, 0x6081) for drive in (1, 2, 3, 4)] == [77] * 4
    assert [rig.get(drive, 0x6083) == 2 for drive in (1, 2, 3, 4)] == [True, False, True, False]
    assert rig.plant(1)["position_rev"] == 6


def test_the_files_options_hold_otherwise(write):
    rig = exported(write("{clock: lockstep, cycle: 250us, seed: 9, strict: true, drives: [servo]}"))
    assert (rig["clock"], rig["cycle_s"], rig["seed"], rig["strict"]) == ("lockstep", 250e-6, 9, True)


def test_masters_find_the_drives_at_their_addresses(write, start_rig, start_master, tmp_path):
    path = write("""
        drives:
          - {model: servo, bus: canopen, count: 2, node_id: 20, modbus_unit: 30, set: {1018:04: 555}}
          - {model: cd300e, count: 2, alias: 101}
        """)
    rig = start_rig(path, options=["--can=rigfilecan", f"--serial={tmp_path}/line"])
    aliases = [d.slave._fprd(0x0012, 2, timeout_us=pysoem.settings.timeouts.ret) for d in start_master(rig).drives]
    assert aliases == [struct.pack("<H", 101), struct.pack("<H", 102)]

    bus = rig.can()
    bus.send(can.Message(arbitration_id=0x600 + 21, is_extended_id=False, data=bytes.fromhex("4018100400000000")))
    answer = wait_until(lambda: (frame := bus.recv(1)) and frame.arbitration_id < 0x700 and frame)
    assert (answer.arbitration_id, answer.data[4:]) == (0x580 + 21, struct.pack("<I", 555))

    with ModbusSerialClient(str(tmp_path / "line"), baudrate=115200, timeout=30) as client:
        assert not client.read_holding_registers(0, device_id=31).isError()


def test_events_act_at_their_times_and_in_the_files_order(write, start_rig):
    rig = start_rig(
        write("""
        drives: [{model: servo, plant: {friction_nm: 0, load_inertia_kgm2: 1e-3}}]
        events:
          - {at: 30.5ms, do: plant 1 load_torque_nm=0}
          - {at: 10.25ms, do: plant 1 load_torque_nm=9}
          - {at: 10.25ms, do: plant 1 load_torque_nm=0.1}
          - {at: 0, do: set 1 6081 42}
          - {at: 0.06, do: fault 1 8611}
          - {at: 0.07, do: power 1 off}
        """)
    )
    assert rig.get(1, 0x6081) == 42
    rig.step(0.05)
    coasting = rig.plant(1)
    rig.plant(1, load_torque_nm=-0.1)
    rig.step(0.005)
    lost_in_5_ms = coasting["speed_rpm"] - rig.plant(1)["speed_rpm"]
    assert coasting["speed_rpm"] / lost_in_5_ms * 5 == pytest.approx(20.25, abs=0.02)
    rig.step(0.01)
    assert rig.get(1, 0x603F) == 0x8611
    rig.step(0.01)
    assert not rig.status()["drives"][0]["powered"]
    assert "rig.yaml:8: power 1 off" in rig.log


@pytest.mark.parametrize("clock", ["lockstep", "real"])
def test_an_event_meets_a_running_master(write, start_rig, start_master, clock):
    rig = start_rig(write("{drives: [servo], events: [{at: 1s, do: plant 1 supply_v=250}]}"), clock=clock)
    master = start_master(rig)
    master.to_op(watchdog_ms=0)
    master.run_until(lambda: "supply_v=250" in rig.log)
    assert "1.000 s" in next(line for line in rig.log.splitlines() if "supply_v=250" in line)
    assert rig.plant(1)["supply_v"] == 250


def test_an_event_that_the_drive_refuses_is_logged(write, start_rig):
    rig = start_rig(write("{drives: [servo], events: [{at: 1ms, do: set 1 1010:01 5}]}"))
    rig.step(0.002)
    refused = [event for event in rig.ask("events")["events"] if event["code"] == "rig-event-refused"]
    assert len(refused) == 1
    assert "rig.yaml:1: 1010:01" in refused[0]["message"]


BAD_FILES = [
    ("# to do", 1, "nothing in it"),
    ("- servo", 1, "keys with values"),
    ("clock: real", 1, "needs the key 'drives'"),
    ("drives: []", 1, "at least one drive"),
    ("drives: servo", 1, "takes a list"),
    ("clock: real\ndrivs: [servo]", 2, "did you mean 'drives'"),
    ("drives: [servo]\nclock: lokstep", 2, "did you mean 'lockstep'"),
    ("drives: [servo]\nstrict: maybe", 2, "true or false"),
    ("future: 1\nformat_version: 2", 2, "a newer one is needed"),
    ("drives:\n- servo\n- sevro", 3, "did you mean 'servo'"),
    ("drives:\n- count: 2", 2, "needs the key 'model'"),
    ("drives:\n- model: other.yaml", 2, "cannot name another"),
    ("drives:\n- model: servo\n  count: 0", 3, "from 1 to 4096"),
    ("drives:\n- {model: servo, count: 4096}\n- servo", 3, "the most is 4096"),
    ("drives:\n- model: cd300e\n  bus: canopen", 2, "has only EtherCAT"),
    ("drives:\n- model: cd300e\n  node_id: 4", 2, "has no node_id"),
    ("drives:\n- model: servo\n  count: 3\n  node_id: 126", 4, "would pass 127"),
    ("drives:\n- {model: servo, modbus_unit: 2}\n- servo", 3, "drives 1 and 2 both have Modbus unit 2"),
    ("drives:\n- model: servo\n  set:\n    6081: 1\n    6999: 1", 5, "no object 6999:00"),
    ("drives:\n- model: servo\n  set:\n    6081: 1\n    6081: 2", 5, "given twice; it is on line 4"),
    ("drives:\n- model: servo\n  set:\n    6081: [1]", 4, "one value"),
    ("drives:\n- model: servo\n  plant:\n    jamed: true", 4, "did you mean 'jammed'"),
    ("drives:\n- model: servo\n  axes:\n    2: {jammed: true}", 4, "no axis 2"),
    ("drives:\n- model: servo\n\tcount: 2", 3, "has tabs"),
    ("drives: [servo\nclock: real\n", 2, "from line 1"),
    ("drives: [servo]\n---\ndrives: [servo]", 2, "second document"),
    ("drives: [servo]\nevents:\n- at: soon\n  do: power 1 off", 3, "such as 1.5s"),
    ("drives: [servo]\nevents:\n- at: 1\n  do: step 1", 4, "can do plant, set"),
    ("drives: [servo]\nevents:\n- at: 1\n  do: plant 2 jammed=true", 4, "no drive '2'"),
    ("drives: [servo]\nevents:\n- at: 1\n  do: set 1 6041 1", 4, "0x06010002"),
    ("drives: [servo]\nevents:\n- {at: 2, do: fault 1 8611}\n- {at: 1, do: power 1 off}", 3, "drive 1 is off"),
    ("drives: " + "[" * 500_000, 1, "16 levels"),
    ("drives: [servo]\nx: [" + ",".join(f"&a{n} 1" for n in range(1001)) + "]", 2, "too many anchors"),
    ("drives:\n- &a {model: servo, set: {1008: " + "x" * 100_000 + "}}\n" + "- *a\n" * 1000, 2, "16 MiB"),
    ('drives: ["ser\\0vo"]', 1, "zero byte"),
]


@pytest.mark.parametrize(("text", "line", "cause"), BAD_FILES, ids=[cause for _, _, cause in BAD_FILES])
def test_a_bad_file_gets_its_line_and_cause(tmp_path, text, line, cause):
    path = tmp_path / "rig.yaml"
    path.write_text(text)
    result = drive402("run", path, "--", "echo", "ran")
    assert (result.returncode, result.stdout) == (2, "")
    assert f"{path}:{line}: " in result.stderr
    assert cause in result.stderr


def test_events_need_their_file_first():
    result = drive402("run", "servo", EXAMPLE, "--", "true")
    assert result.returncode == 2
    assert "must be the first DRIVE" in result.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_file_loads_alike_however_it_was_saved(tmp_path, encoding, line_end):
    text = "# Maß für Förderband\n" + EXAMPLE.read_text().replace("drives:", "Drives:").replace("model:", "MODEL:")
    path = tmp_path / "RIG.YML"
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert exported(path) == exported(EXAMPLE)


def test_a_rig_of_one_kind_exports_that_drive(write):
    esi = drive402("export", "esi", write("drives: [{model: servo, count: 3, set: {1018:02: 0xABCD}}]")).stdout
    assert "#x0000ABCD" in esi
    assert "try `export json`" in drive402("export", "esi", EXAMPLE).stderr
