"""--capture, --trace and replay, on runs with real masters. tshark and editcap are the independent references."""

import csv
import random
import resource
import shutil
import struct
import subprocess

import pytest
from harness import REFERENCES, ROOT, Mode, drive402
from harness.can_bus import frame
from harness.rig import PATIENCE_S, PROGRAM
from modbus_unit import connect_fixture  # noqa: F401
from pymodbus.exceptions import ModbusIOException

needs_wireshark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is absent")
REAL_CAPTURES = REFERENCES / "files/captures"
SHIPPED = ROOT / "build/drive402"
READ_STATUSWORD = "40 41 60 00 00 00 00 00"


def tshark(capture, *fields):
    command = ["tshark", "-r", capture, "-d", "can.subdissector,canopen", "-Tfields"]
    lines = subprocess.check_output([*command, *(f"-e{field}" for field in fields)], text=True).splitlines()
    return [line.split("\t") for line in lines]


def totals(result):
    pairs = (pair.split(": ") for pair in result.stdout.splitlines()[-1].split("; "))
    return {name: int(count) for name, count in pairs}


def rows_of(trace):
    with trace.open(newline="") as file:
        return list(csv.DictReader(file, strict=True))


def spin(master, dc=False):
    for drive in master.drives:
        drive.remap(["controlword", "mode", "target_velocity"], ["statusword", "position", 0x6077])
    master.to_op(dc)
    master.enable(Mode.PV)
    for drive in master.drives:
        drive.outputs.target_velocity = 10_000
    master.run(0.2)


@pytest.fixture
def capture(tmp_path):
    return tmp_path / "run.pcapng"


def assert_replays_identically(capture, *drives):
    """The replay's own capture holds every reply, at its time and in its place."""
    again = capture.with_name("again.pcapng")
    result = drive402("replay", capture, *drives, f"--capture={again}")
    assert (result.returncode, totals(result)["different"]) == (0, 0), result.stdout
    assert again.read_bytes() == capture.read_bytes()
    return totals(result)


def test_a_lockstep_run_replays_identically_with_its_losses_and_requests(start_rig, start_master, capture, tmp_path):
    traces = [tmp_path / "run.csv", tmp_path / "replay.csv"]
    options = ["--seed=7", f"--capture={capture}", f"--trace={traces[0]}"]
    rig = start_rig("servo", "servo", plant={"friction_nm": 0.03}, objects={0x6083: 70_000}, options=options)
    master = start_master(rig)
    spin(master, dc=True)
    rig.plant(1, load_torque_nm=0.1)
    rig.ask("bus", "drop=0.1")
    lost = 0
    for _ in range(200):
        master.soem.send_processdata()
        rig.status()
        lost += master.soem.receive_processdata(500) < 0
    assert lost > 5
    rig.ask("bus", "drop=none", "sdo_delay_ms=3", "delay_us=100")
    master.drives[0].read(0x6064)
    rig.ask("bus", "delay_us=none", "break_after=1")
    master.run(0.02)
    rig.ask("bus", "break_after=none")
    rig.set(1, 0x6083, 5000)
    rig.fault(1, 0x8611)
    rig.power(2, "cycle")
    rig.step(0.6)
    master.run(0.02)
    assert rig.stop() == 0

    counts = assert_replays_identically(capture, "servo", "servo")  # and with no trace, which must change nothing
    assert counts["frames"] - counts["replies the same"] == lost
    drive402("replay", capture, "--count=2", "servo", f"--trace={traces[1]}")
    assert traces[0].read_bytes() == traces[1].read_bytes()

    other_seed = drive402("replay", capture, "servo", "servo", "--seed=8")
    assert other_seed.returncode == 1
    assert "an EtherCAT frame: only in the capture" in other_seed.stdout
    assert "(process data): the data differs" in other_seed.stdout
    assert "was made with 2 drives" in drive402("replay", capture, "servo").stderr


@pytest.mark.slow
@pytest.mark.skipif(PROGRAM == SHIPPED or not SHIPPED.exists(), reason="there is no second build to compare with")
def test_the_build_that_is_optimised_as_a_whole_gives_the_same_bits(start_rig, start_master, capture, tmp_path):
    models, traces = ["servo", "cd300e", "id256"], [tmp_path / "checked.csv", tmp_path / "shipped.csv"]
    rig = start_rig(*models, options=[f"--capture={capture}", f"--trace={traces[0]}"])
    master = start_master(rig)
    master.to_op(dc=True)
    master.enable(Mode.CSP)
    for cycle in range(200):
        for drive in master.drives:
            drive.outputs.target_position += cycle // 5
        master.cycle()
    assert rig.stop() == 0
    command = [SHIPPED, "replay", capture, *models, f"--trace={traces[1]}"]
    assert totals(subprocess.run(command, capture_output=True, text=True, check=True))["different"] == 0
    assert len(rows_of(traces[0])) > 200
    assert rows_of(traces[1]) == rows_of(traces[0])


def test_a_run_on_can_and_modbus_replays_identically_with_its_rig_files_events(start_rig, connect, capture, tmp_path):
    rig_file = tmp_path / "rig.yaml"
    rig_file.write_text(
        "drives: [{model: servo, count: 2, set: {1017: 7}}]\n"
        "events: [{at: 20ms, do: bus drop=0.2}, {at: 60ms, do: power 2 cycle}, {at: 150ms, do: bus drop=none}]\n"
    )
    rig = start_rig(rig_file, bus="canopen", options=[f"--capture={capture}"])
    bus, unit = rig.can(), connect(rig)
    bus.send(frame(0, "01 00"))
    for _ in range(100):
        for message in (frame(0x80), frame(0x601, READ_STATUSWORD), frame(0x602, READ_STATUSWORD)):
            bus.send(message)
    rig.step(0.1)
    assert 80 < sum(message.arbitration_id & 0x780 == 0x580 for message in iter(lambda: bus.recv(0), None)) < 180
    unit.set(0x6081, 0, 77)
    assert unit.get(0x6081) == 77
    rig.ask("bus", "drop_next=1", "drop_side=requests")
    unit.client.comm_params.timeout_connect = 0.1
    with pytest.raises(ModbusIOException):
        unit.read(0)
    assert rig.stop() == 0
    assert assert_replays_identically(capture, rig_file)["frames"] == 305


@needs_wireshark
def test_wireshark_dissects_both_directions_of_every_bus(start_rig, start_master, connect, capture):
    rig = start_rig("servo", "zlac8015d", options=[f"--capture={capture}"])
    start_master(rig).drives[0].write(0x6081, 1234)
    rig.ask("bus", "drop_next=1")
    bus = rig.can()
    for _ in range(2):
        bus.send(frame(0x602, READ_STATUSWORD))
    assert bus.recv(PATIENCE_S).arbitration_id == 0x582
    connect(rig).read(0)
    rig.stop()

    fields = ["frame.packet_flags_direction", "frame.protocols", "frame.comment", "_ws.malformed"]
    fields += ["ecat_mailbox.coe.sdoidx", "canopen.sdo.main_idx", "modbus.func_code", "json.value.string"]
    rows = tshark(capture, *fields)
    assert not any(row[3] for row in rows)

    def directions(column, value):
        return [int(row[0], 0) for row in rows if row[column] == value]

    inbound, outbound = 1, 2
    assert set(directions(4, "0x6081")) == {outbound, inbound}
    assert directions(5, "0x6041") == [outbound, outbound, inbound]
    assert directions(6, "3") == [outbound, inbound]
    assert directions(7, "bus,drop_next=1") == directions(2, "lost on purpose before the drives") == [outbound]


@needs_wireshark
@pytest.mark.realtime
@pytest.mark.hints("enable-sequence")
def test_a_strangers_capture_draws_the_masters_hint(start_rig, start_master, capture, tmp_path):
    rig = start_rig("servo", clock="real", options=[f"--capture={capture}"])
    master = start_master(rig)
    master.drives[0].remap(["controlword"], ["statusword"])
    master.to_op(watchdog_ms=0)
    master.drives[0].outputs.controlword = 0x0F
    master.run(0.2)
    rig.stop()
    # Only the frames are left, as from tcpdump.
    frames, stranger = tmp_path / "frames", tmp_path / "stranger"
    subprocess.run(["tshark", "-r", capture, "-Yecat", "-w", frames], check=True)
    for file_format in ("pcap", "nsecpcap", "pcapng"):
        subprocess.run(["editcap", f"-F{file_format}", "-Tether", "-t1700000000", frames, stranger], check=True)
        result = drive402("replay", stranger, "servo", "--fail-on-hint")
        assert (result.returncode, "[enable-sequence]" in result.stderr) == (1, True)
        assert totals(result)["replies the same"] > 0.95 * totals(result)["frames"] > 200, result.stdout


@pytest.mark.skipif(not REAL_CAPTURES.exists(), reason=f"{REAL_CAPTURES} is absent")
@pytest.mark.parametrize(
    ("name", "count", "frames", "finding"),
    [
        ("soem-dual-lan9252", 2, 888, "its length is 2"),
        ("soem-single-lan9252", 2, 499, "the captured line has 1 device"),
        ("twincat-scan-boxes", 2, 705, "0x0016"),
    ],
)
def test_real_machines_captures_replay(name, count, frames, finding):
    result = drive402("replay", REAL_CAPTURES / f"{name}.pcapng", f"--count={count}", "servo")
    assert (result.returncode, totals(result)["frames"]) == (0, frames)
    assert finding in result.stderr


def write_pcap(path, link, packets, order="<", cut=0):
    head = struct.pack(order + "IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link)
    records = (
        struct.pack(order + "IIII", time_us // 10**6, time_us % 10**6, len(data), len(data) + cut) + data
        for time_us, data in packets
    )
    path.write_bytes(head + b"".join(records))
    return path


def ethercat_frame(command, slave, offset, data, counter=0, source=0x00):
    datagram = struct.pack("<BBHHHH", command, 1, slave, offset, len(data), 0) + data + struct.pack("<H", counter)
    return b"\xff" * 6 + bytes([source]) * 6 + b"\x88\xa4" + struct.pack("<H", 0x1000 | len(datagram)) + datagram


@pytest.mark.parametrize(("order", "source"), [("<", 0x00), (">", 0x02)])
def test_a_real_chips_clock_is_made_up_for(tmp_path, order, source):
    apwr, fprd, fpwr, bwr = 2, 4, 5, 8
    real_ns, system_ns = 3600 * 10**9, 7 * 10**17  # the real chip had been on for an hour

    def exchange(command, slave, offset, data, reply=None):
        yield 0, ethercat_frame(command, slave, offset, data, source=source)
        yield 0, ethercat_frame(command, slave + (command in (apwr, bwr)), offset, reply or data, 1, source | 2)

    packets = [
        *exchange(apwr, 0, 0x0010, struct.pack("<H", 0x1001)),
        *exchange(bwr, 0, 0x0900, bytes(4)),
        *exchange(fprd, 0x1001, 0x0918, bytes(8), struct.pack("<Q", real_ns)),
        *exchange(fpwr, 0x1001, 0x0920, struct.pack("<Q", system_ns - real_ns)),
        *exchange(fprd, 0x1001, 0x0910, bytes(8), struct.pack("<Q", system_ns)),
    ]
    result = drive402("replay", write_pcap(tmp_path / "dc.pcap", 1, packets, order), "servo")
    assert totals(result) == {"frames": 5, "replies the same": 4, "different": 1, "hints": 0}
    assert result.stdout.startswith("packet 6: FPRD 0x0918 (distributed clock) of station 0x1001: the data differs")


CANDUMP = [(0x601, "2B4060000F000000"), (0x581, "6040600000000000"), (0x601, "4018100100000000")]
CANDUMP += [(0x581, "4318100178563412"), (0x701, "7F")]


def candump_log(path, line, encoding="ascii"):
    lines = [
        line.format(time=0.1 * number, id=can_id, hex=data, size=len(data) // 2, spaced=bytes.fromhex(data).hex(" "))
        for number, (can_id, data) in enumerate(CANDUMP)
    ]
    path.write_bytes("".join(lines).encode(encoding))
    return path


def can_packets(head, id_order):
    return [
        (100_000 * number, head + struct.pack(id_order + "IB3x8s", can_id, len(data) // 2, bytes.fromhex(data)))
        for number, (can_id, data) in enumerate(CANDUMP)
    ]


@pytest.mark.parametrize(
    "write",
    [
        lambda path: candump_log(path, "(170000000{time:.6f}) can0 {id:03X}#{hex}\n"),
        lambda path: candump_log(path, "({time:.6f}) vcan1 {id:03x}#{hex} R\r\n", "utf-16"),
        lambda path: candump_log(
            path, " (2024-02-01 10:00:0{time:.6f})  can0  RX - -  {id:03X}   [{size}]  {spaced}\n"
        ),
        lambda path: candump_log(path, "  can0  {id:03X}   [{size}]  {spaced}\r", "utf-8-sig"),
        lambda path: write_pcap(path, 227, can_packets(b"", ">")),
        lambda path: write_pcap(path, 113, can_packets(bytes(15) + b"\x0c", "<")),
        lambda path: write_pcap(path, 276, can_packets(b"\0\x0c" + bytes(18), "<")),
    ],
)
def test_every_form_of_can_capture_gives_the_same_differences(tmp_path, write):
    result = drive402("replay", write(tmp_path / "can"), "servo", "--bus=canopen")
    assert totals(result) == {"frames": 2, "replies the same": 1, "different": 2, "hints": 1}
    assert " 4: CAN 0x581, SDO 1018:01: the data differs\n    captured: 43 18 10 01 78 56 34 12\n" in result.stdout
    assert " 5: CAN 0x701: only in the capture" in result.stdout
    assert "[enable-sequence]" in result.stderr


@pytest.fixture
def small_capture(start_rig, capture):
    rig = start_rig("servo", bus="canopen", options=[f"--capture={capture}"])
    rig.can().send(frame(0x601, READ_STATUSWORD))
    rig.step(0.01)
    rig.stop()
    return capture.read_bytes()


def test_a_bad_capture_gets_an_error_that_names_the_cause(small_capture, tmp_path):
    path = tmp_path / "bad"
    a_frame = [(0, ethercat_frame(7, 0, 0, bytes(2)))]
    for content, message in [
        (b"", "is empty"),
        (b"\x1f\x8b\x08\x00", "gunzip"),
        (b"drives: [servo]\n", "not pcap or pcapng"),
        (b"x" * 10**7, "not pcap or pcapng"),
        (b"(0.1) can0 000#0100\n(0.2) can0 601#404\n", "line 2: not a frame"),
        (small_capture[:-5], "cut short after packet 3"),
        (small_capture[:-4] + bytes(4), "damaged after packet 3: a block's two lengths differ"),
        (small_capture + struct.pack("<III", 6, 2**31, 0), "more than 1 MiB"),
        (small_capture.replace(b'_capture":1', b'_capture":2'), "needs a later drive402"),
        (small_capture.replace(b"--seed=1", b"--log=ab"), "an option that no capture may"),
        (write_pcap(path, 1, []).read_bytes(), "holds no frames"),
        (write_pcap(path, 1, [(0, bytes(60))]).read_bytes(), "no EtherCAT or CAN frame"),
        (write_pcap(path, 1, a_frame, cut=9).read_bytes(), "only the first 30 bytes of packet 1"),
        (write_pcap(path, 1, a_frame).read_bytes(), "try --bus ethercat"),
    ]:
        path.write_bytes(content)
        result = drive402("replay", path, "servo", "--bus=canopen")
        assert (result.returncode, message in result.stderr) == (2, True), result.stderr


def test_a_capture_damaged_anywhere_is_replayed_or_refused(small_capture, tmp_path):
    generator, path = random.Random(1), tmp_path / "damaged"
    frames = write_pcap(path, 1, [(0, ethercat_frame(4, 0, 0x1080, bytes(16), count)) for count in (0, 1)])
    samples = [(small_capture, "canopen"), (frames.read_bytes(), "ethercat")]
    samples.append((candump_log(path, "({time}) can0 {id:03X}#{hex}\n").read_bytes(), "canopen"))
    statuses = set()
    for sample, bus in samples * 15:
        damaged = bytearray(sample)
        damaged[generator.randrange(len(sample))] = generator.randrange(256)
        path.write_bytes(damaged)
        result = drive402("replay", path, "servo", f"--bus={bus}")
        assert "frames: " in result.stdout or result.returncode == 2, result.stderr
        assert "Sanitizer" not in result.stderr
        statuses.add(result.returncode)
    assert {0, 2} <= statuses <= {0, 1, 2}


def test_replay_spares_its_capture_and_takes_no_network(small_capture, capture):
    for option in (f"--capture={capture}", f"--trace={capture}", f"--log={capture}", "--iface=rig"):
        assert drive402("replay", capture, "servo", option).returncode == 2
    assert capture.read_bytes() == small_capture


def test_a_pause_of_years_is_shortened(tmp_path):
    log = tmp_path / "can.log"
    log.write_text("(1.0) can0 000#0100\n(1700000000.0) can0 000#0200\n")
    assert "before line 2 is shortened to 60 s" in drive402("replay", log, "servo", "--bus=canopen").stderr


@pytest.mark.parametrize("clock", ["lockstep", "real"])
def test_a_trace_has_a_row_each_period_with_the_truth_and_the_belief(start_rig, start_master, tmp_path, clock):
    trace = tmp_path / "trace.csv"
    options = [f"--trace={trace}", "--trace-period=250us", "--trace-signals=time_s@2,position_rev,6064@1,state@2"]
    rig = start_rig("servo", count=2, clock=clock, options=options)
    master = start_master(rig)
    master.drives[0].remap(["controlword", "mode", "target_velocity"], ["statusword", "position"])
    master.to_op(watchdog_ms=0)
    master.enable(Mode.PV, master.drives[:1])
    master.drives[0].outputs.target_velocity = 10_000
    master.run(0.3)
    rig.power(2, "off")
    master.run(0.01)
    rig.stop()

    rows = rows_of(trace)
    assert list(rows[0]) == ["time_s", "time_s@2", "position_rev@1", "position_rev@2", "6064:00@1", "state@2"]
    assert [float(row["time_s"]) for row in rows] == pytest.approx([n * 250e-6 for n in range(len(rows))])
    assert all(row["time_s"] == row["time_s@2"] for row in rows)
    believed = [int(row["6064:00@1"]) / 10_000 for row in rows]
    assert believed == pytest.approx([float(row["position_rev@1"]) for row in rows], abs=1e-3)
    assert believed[-1] > believed[0] + 0.1
    assert (rows[0]["state@2"], rows[-1]["state@2"]) == ("Switch on disabled", "")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--trace-signals=sped_rpm", "did you mean 'speed_rpm'"),
        ("--trace-signals=position@2", "no axis '2'"),
        ("--trace-signals=1008", "1008:00"),
        ("--trace-signals=,", "names no signal"),
        ("--trace-period=100us", "multiple of 62.5us"),
        ("--trace-period=1", "multiple of 62.5us"),
        ("--capture={0}/trace.csv", "would overwrite"),
        ("--capture={0}/absent/run.pcapng", "No such file"),
    ],
)
def test_bad_options_are_refused(tmp_path, option, message):
    result = drive402("run", "servo", f"--trace={tmp_path}/trace.csv", option.format(tmp_path), "--", "true")
    assert (result.returncode, message in result.stderr) == (2, True), result.stderr


def test_a_full_disk_ends_the_files_at_a_whole_record_and_the_run_goes_on(start_rig, start_master, capture, tmp_path):
    trace = tmp_path / "trace.csv"
    rig = start_rig("servo", options=[f"--capture={capture}", f"--trace={trace}"])
    resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE, (10_001, 10_001))
    spin(start_master(rig))
    assert rig.plant(1)["speed_rpm"] == pytest.approx(60, abs=2)
    assert rig.stop() == 125
    assert rig.log.count("ends here, and the drives run on") == 2
    assert all(row["current_a@1"] for row in rows_of(trace))
    assert trace.read_text().endswith("\n")
    assert assert_replays_identically(capture, "servo")["frames"] > 10

    result = drive402("run", "servo", "--capture=/dev/full", "--", "true")
    assert (result.returncode, "not complete: No space left" in result.stderr) == (125, True)
