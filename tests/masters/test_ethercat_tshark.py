"""Wireshark's dissectors, as an independent judge of every frame in a run."""

import contextlib
import struct
import subprocess

import pysoem
import pytest
from harness import Mode, wait_until
from harness.master import PATIENCE_US

MISSING_INDEX = 0x5EED
LAST_REPLY = struct.pack("<BHBI", 0x80, MISSING_INDEX, 0, 0x06020000)


@contextlib.contextmanager
def capturing(interface, path):
    with path.open("wb") as file:
        command = ["dumpcap", "-q", "-P", "-B", "32", "-i", interface, "-f", "ether proto 0x88a4", "-w", "-"]
        process = subprocess.Popen(command, stdout=file)
    try:
        wait_until(lambda: path.stat().st_size > 0 or process.poll() is not None)
        assert process.poll() is None, "dumpcap could not capture"
        yield
        wait_until(lambda: LAST_REPLY in path.read_bytes())
    finally:
        process.terminate()
        process.wait()


def use_every_service(rig, master):
    drive = master.drives[0]
    assert sum(len(item.entries) for item in drive.slave.od if item.index < 0x2000) > 0
    drive.slave.sdo_write(0x4010, 0, drive.slave.sdo_read(0x4010, 0, 1024, ca=True), ca=True)
    with pytest.raises(pysoem.SdoError):
        drive.slave.sdo_write(0x4010, 0, bytes(500), ca=True)
    drive.read(0x1008)
    drive.remap(["controlword", "mode", "target_position"], ["statusword", "position"])
    master.to_op(dc=True)
    master.enable(Mode.CSP)
    master.run(0.2)
    rig.fault(1, 0x3210)
    master.cycle(5)
    drive.read("error_code")
    with pytest.raises(pysoem.SdoError):
        drive.read(MISSING_INDEX)


def dissect(path, fields):
    """For each frame, the fields that it has."""
    command = ["tshark", "-n", "-r", path, "-T", "fields", *(f"-e{field}" for field in fields)]
    lines = subprocess.check_output(command, text=True).splitlines()
    return [{field: text for field, text in zip(fields, line.split("\t"), strict=True) if text} for line in lines]


@pytest.mark.slow
@pytest.mark.hints("sdo-refused", "sdo-size")
def test_tshark_finds_no_malformed_frame_in_a_whole_run(start_rig, start_master, tmp_path):
    rig = start_rig("cd300e", "servo")
    with capturing(rig.iface, tmp_path / "run.pcap"):
        use_every_service(rig, start_master(rig))

    services = ["sdoscsiu", "sdoscsds", "abortcode", "sdoinfolist", "sdoinfoname", "sdoinfobitlen"]
    services = [f"ecat_mailbox.coe.{name}" for name in services]
    frames = dissect(tmp_path / "run.pcap", ["frame.number", "eth.src", "ecat.cmd", "_ws.malformed", *services])
    assert [frame for frame in frames if "_ws.malformed" in frame or "ecat.cmd" not in frame] == []

    replies = [frame for frame in frames if int(frame["eth.src"][:2], 16) & 2]
    assert len(frames) == 2 * len(replies) > 2000
    assert [service for service in services if not any(service in frame for frame in replies)] == []


@pytest.mark.slow
@pytest.mark.hints("file-refused", "sdo-refused")
def test_tshark_reads_files_and_the_reason_for_a_refusal(start_rig, start_master, tmp_path):
    rig = start_rig("servo")
    with capturing(rig.iface, tmp_path / "run.pcap"):
        drive = start_master(rig).drives[0]
        configuration = drive.slave.foe_read("config.cfg", 0, 20_000, PATIENCE_US)
        assert drive.slave.foe_write("config.cfg", 0, configuration, PATIENCE_US) > 0
        assert drive.slave.foe_write("config.cfg", 0, configuration[:-1], PATIENCE_US) < 0
        with pytest.raises(pysoem.SdoError):
            drive.read(MISSING_INDEX)

    frames = dissect(tmp_path / "run.pcap", ["_ws.malformed", "ecat_mailbox.foe_opmode", "ecat_mailbox.foe_errtext"])
    assert not any("_ws.malformed" in frame for frame in frames)
    assert {int(frame["ecat_mailbox.foe_opmode"], 0) for frame in frames if frame} == {1, 2, 3, 4, 5}
    assert "the file ends too early" in [frame.get("ecat_mailbox.foe_errtext") for frame in frames]


@pytest.mark.slow
def test_tshark_would_notice_a_malformed_frame(tmp_path):
    datagram_longer_than_its_frame = struct.pack("<HBBIHH", 0x1000 | 112, 1, 0, 0x10000000, 100, 0)
    frame = bytes(12) + b"\x88\xa4" + datagram_longer_than_its_frame
    header = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
    (tmp_path / "bad.pcap").write_bytes(header + struct.pack("<4I", 0, 0, len(frame), len(frame)) + frame)
    assert "_ws.malformed" in dissect(tmp_path / "bad.pcap", ["frame.number", "_ws.malformed"])[0]
