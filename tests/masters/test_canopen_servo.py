"""python-canopen commands the servo, knowing nothing but the exported EDS."""

import io
import itertools
import math
import queue
import struct
import subprocess
import sys

import canopen
import pytest
from canopen.objectdictionary import REAL32, ODVariable
from harness.cia402 import Control, Mode, State, Status
from harness.rig import PATIENCE_S, drive402, wait_until

UNITS_PER_REV = 10000
START_REV = 0.37
CYCLE_S = 0.004
INTERPOLATED = 7


@pytest.fixture(scope="module")
def eds():
    return drive402("export", "eds", "servo").stdout


@pytest.fixture
def connect(start_rig, eds):
    """Starts drives, and returns the rig and the last of them."""
    networks = []

    def start(count=1, **settings):
        rig = start_rig("servo", bus="canopen", count=count, **settings)
        network = canopen.Network(rig.can())
        network.NOTIFIER_CYCLE = 0.02
        networks.append(network.connect())
        file = io.StringIO(eds)
        file.name = "servo.eds"
        node = network.add_node(canopen.BaseNode402(count, file))
        # A busy machine must not fail a test.
        node.sdo.RESPONSE_TIMEOUT = PATIENCE_S
        for name in ("SWITCH_OP_MODE", "SWITCH_STATE_FINAL", "SWITCH_STATE_SINGLE", "CHECK_TPDO"):
            setattr(node, f"TIMEOUT_{name}", PATIENCE_S)
        return rig, node

    yield start
    for network in networks:
        network.sync.stop()
        network.disconnect()


def listen(node, can_id):
    frames = queue.Queue()
    node.network.subscribe(can_id, lambda _id, data, _time: frames.put(bytes(data)))
    return lambda: frames.get(timeout=PATIENCE_S)


def remap(pdo, transmission_type, *addresses):
    pdo.clear()
    for address in addresses:
        pdo.add_variable(*address if isinstance(address, tuple) else (address,))
    pdo.trans_type = transmission_type
    pdo.enabled = bool(addresses)
    pdo.save()


def variables(node):
    for entry in node.object_dictionary.values():
        if entry.index >= 0x1000:
            yield from [entry] if isinstance(entry, ODVariable) else entry.subindices.values()


def test_every_entry_of_the_eds_reads_with_its_size_and_default(connect):
    _, node = connect(count=3)
    entries = list(variables(node))
    assert len(entries) > 350
    for entry in entries:
        data = node.sdo.upload(entry.index, entry.subindex)
        if entry.data_type == REAL32 and hasattr(entry, "default_raw"):
            assert data == struct.pack("<I", int(entry.default_raw, 16)), entry.qualname
        elif entry.default is not None:
            assert data == entry.encode_raw(entry.default), entry.qualname
        else:
            assert len(data) * 8 == len(entry), entry.qualname
    assert node.sdo[0x1800][1].raw == 0x183


@pytest.mark.hints("sdo-refused")
def test_the_eds_tells_what_exists_and_what_can_be_written(connect):
    _, node = connect()
    listed = {(entry.index, entry.subindex) for entry in variables(node)}
    near = {(index, sub + 1) for index, sub in listed} | {(index + 1, 0) for index, _ in listed}
    reply = listen(node, 0x581)
    for index, sub in sorted(near - listed):
        node.network.send_message(0x601, struct.pack("<BHBI", 0x40, index, sub, 0))
        assert struct.unpack("<BHBI", reply())[3] in (0x06020000, 0x06090011), (index, sub)
    for entry in variables(node):  # 5 bytes fit no object, so nothing is changed
        node.network.send_message(0x601, struct.pack("<BHBI", 0x21, entry.index, entry.subindex, 5))
        assert (reply()[0] == 0x60) == entry.writable, entry.qualname


def test_a_model_without_canopen_has_no_eds():
    result = drive402("export", "eds", "cd300e")
    assert (result.returncode, result.stdout) == (2, "")
    assert "no CANopen" in result.stderr


@pytest.mark.parametrize("pdos", ["default", "synchronous"])
def test_base_node_402_enables_homes_and_moves(connect, pdos):
    rig, node = connect(clock="real", plant={"home_from_rev": 1.5, "home_to_rev": 100})
    boot_up = listen(node, 0x701)
    node.nmt.state = "RESET COMMUNICATION"
    assert boot_up() == b"\0"
    wait_until(lambda: node.nmt.state == "PRE-OPERATIONAL")
    if pdos == "synchronous":
        node.pdo.read()
        remap(node.tpdo[1], 1, 0x6041, 0x6061, 0x6064)
        remap(node.rpdo[1], 1, 0x6040, 0x6060)
    node.setup_402_state_machine()
    node.nmt.state = "OPERATIONAL"
    node.network.sync.start(0.01)
    if pdos == "synchronous":
        node.rpdo[1].start(0.01)
    wait_until(lambda: node.state == "SWITCH ON DISABLED")

    node.op_mode = "HOMING"
    node.state = "OPERATION ENABLED"
    node.sdo[0x6098].raw = 19
    # It gives up if its second TPDO still has bit 10, as when its own threads sent the RPDO late. The run goes on.
    wait_until(node.homing)
    assert node.is_homed()

    node.op_mode = "PROFILED POSITION"
    node.controlword = Control.ENABLE
    wait_until(lambda: node.sdo[0x6040].raw == Control.ENABLE)
    node.sdo[0x607A].raw = 2 * UNITS_PER_REV
    node.controlword = Control.ENABLE | Control.START
    wait_until(lambda: node.statusword & Status.BIT_12 and node.statusword & Status.TARGET_REACHED)
    assert rig.plant()["position_rev"] == pytest.approx(3.5, abs=0.005)
    wait_until(lambda: abs(node.tpdo_values[0x6064] - 2 * UNITS_PER_REV) <= 10)


BUS_FILE = """
master: {node_id: 127, sync_period: 10000, heartbeat_producer: 100}
servo:
  node_id: 1
  dcf: servo.eds
  heartbeat_producer: 100
  heartbeat_consumer: true
  sdo: [{index: 0x60C2, sub_index: 1, value: 10}]
  rpdo:
    2: {cob_id: auto, mapping: [{index: 0x607A}, {index: 0x60FF}]}
  tpdo:
    1: {cob_id: auto, transmission: 1, mapping: [{index: 0x6061}, {index: 0x6041}]}
    3: {enabled: false}
"""


def test_the_set_up_that_ros_2_generates_from_the_eds_is_accepted(connect, eds, tmp_path):
    """ros2_canopen runs lely's dcfgen, which refuses an EDS with any flaw, and downloads its result by SDO."""
    (tmp_path / "servo.eds").write_text(eds)
    (tmp_path / "bus.yml").write_text(BUS_FILE)
    subprocess.run([sys.executable, "-c", "import dcfgen.cli; dcfgen.cli.main()", "bus.yml"], cwd=tmp_path, check=True)
    rig, node = connect()
    with (tmp_path / "servo.bin").open("rb") as writes:
        for _ in range(int.from_bytes(writes.read(4), "little")):
            index, sub, size = struct.unpack("<HBI", writes.read(7))
            node.sdo.download(index, sub, writes.read(size))
    status = listen(node, 0x181)
    node.nmt.state = "OPERATIONAL"
    node.network.send_message(0x301, struct.pack("<ii", 11, -22))
    node.network.sync.transmit()
    assert State.of(struct.unpack("<bH", status())[1]) == State.SWITCH_ON_DISABLED
    assert (rig.get(1, 0x607A), rig.get(1, 0x60FF)) == (11, -22)


def test_block_transfer_works_both_ways(connect):
    rig, node = connect()
    with node.sdo[0x1008].open("rb", block_transfer=True) as stream:
        assert stream.read() == b"drive402 servo"
    with node.sdo[0x6081].open("wb", block_transfer=True, size=4) as stream:
        stream.write(struct.pack("<I", 123456))
    assert rig.get(1, 0x6081) == 123456
    node.sdo.download(0x6081, 0, struct.pack("<I", 654321), force_segment=True)
    assert rig.get(1, 0x6081) == 654321


def spin_by_sdo(rig, node):
    node.sdo[0x6060].raw = Mode.PV
    node.sdo[0x60FF].raw = 5 * UNITS_PER_REV
    node.sdo[0x6040].raw = Control.SHUTDOWN
    node.sdo[0x6040].raw = Control.ENABLE
    rig.step(0.1)
    assert rig.plant()["speed_rpm"] == pytest.approx(300, abs=5)


@pytest.mark.parametrize("protocol", ["guarding", "heartbeat"])
def test_the_motor_stops_when_the_master_falls_silent(connect, protocol):
    rig, node = connect()
    spin_by_sdo(rig, node)
    if protocol == "guarding":
        node.sdo[0x100C].raw = 50
        node.sdo[0x100D].raw = 2
        reply = listen(node, 0x701)
        node.nmt.start_node_guarding(0.01)
        assert {reply(), reply()} == {b"\x7f", b"\xff"}
        node.nmt.stop_node_guarding()
    else:
        node.sdo[0x1016][1].raw = 0x7F << 16 | 100
        node.network.send_message(0x77F, b"\5")
    assert node.sdo[0x603F].raw == 0
    rig.step(0.09)
    assert rig.plant()["speed_rpm"] == pytest.approx(300, abs=5)
    rig.step(0.1)
    assert rig.plant()["speed_rpm"] == pytest.approx(0, abs=5)
    wait_until(lambda: len(node.emcy.log) >= 2)
    assert [error.code for error in node.emcy.log[:2]] == [0x8130, 0x8100]


def test_saved_communication_outlasts_a_power_cycle(connect):
    rig, node = connect()
    node.pdo.read()
    remap(node.tpdo[1], 254, 0x6079)
    node.sdo[0x1017].raw = 20
    node.store()
    rig.power(1, "cycle")
    assert node.sdo[0x1017].raw == 20
    link_voltage = listen(node, 0x181)
    node.nmt.state = "OPERATIONAL"
    assert int.from_bytes(link_voltage(), "little") == pytest.approx(rig.plant()["supply_v"] * 1000, rel=0.02)


class Cycles:
    """An enabled drive in lockstep, with one synchronous PDO each way."""

    def __init__(self, connect, mode, set_point, value=0, **settings):
        self.rig, self.node = connect(cycle_s=CYCLE_S, **settings)
        self.node.pdo.read()
        remap(self.node.rpdo[1], 1, 0x6040, 0x6060, set_point)
        remap(self.node.tpdo[1], 1, 0x6041)
        self.node.sdo[0x1006].raw = round(CYCLE_S * 1e6)
        self._statusword = listen(self.node, 0x181)
        self.node.nmt.state = "OPERATIONAL"
        self.node.rpdo[1][1].raw = mode
        self.run(value, Control.SHUTDOWN)
        assert State.of(self.run(value, cycles=2)) == State.OPERATION_ENABLED

    def run(self, value, controlword=Control.ENABLE, cycles=1):
        """Returns the last statusword, which was sampled before that cycle's command."""
        pdo = self.node.rpdo[1]
        pdo[0].raw, pdo[2].raw = controlword, value
        for _ in range(cycles):
            pdo.transmit()
            self.node.network.sync.transmit()
            statusword = int.from_bytes(self._statusword(), "little")
        return statusword


START = round(START_REV * UNITS_PER_REV)
RECORD = (0x60C1, 1)
FOLLOW = Control.ENABLE | Control.START


def test_bit_10_falls_in_the_cycle_that_starts_homing(connect):
    """Or python-canopen would take the run for interrupted."""
    drive = Cycles(connect, Mode.HOMING, 0x6098, 34)
    bits = Status.BIT_12 | Status.TARGET_REACHED
    assert [drive.run(34, FOLLOW) & bits for _ in range(2)] == [Status.TARGET_REACHED, 0]


@pytest.mark.parametrize("mode", [Mode.PV, Mode.CSV])
def test_velocity_modes(connect, mode):
    drive = Cycles(connect, mode, 0x60FF)
    drive.run(-4 * UNITS_PER_REV, cycles=40)
    assert drive.rig.plant()["speed_rpm"] == pytest.approx(-240, abs=3)


@pytest.mark.parametrize("mode", [Mode.PT, Mode.CST])
def test_torque_modes(connect, mode):
    drive = Cycles(connect, mode, 0x6071, plant={"damping_nms": 0.05})
    drive.run(200, cycles=20)
    assert drive.rig.plant()["torque_nm"] == pytest.approx(0.2 * drive.node.sdo[0x6076].raw / 1000, rel=0.05)


@pytest.mark.parametrize(("mode", "set_point"), [(Mode.CSP, 0x607A), (INTERPOLATED, RECORD)])
def test_streamed_positions_are_followed_one_cycle_later(connect, mode, set_point):
    drive = Cycles(connect, mode, set_point, START)
    path_rev = [START_REV + 0.5 * (1 - math.cos(math.pi * cycle / 100)) for cycle in range(101)]
    drive.run(START, FOLLOW)
    for before_rev, target_rev in itertools.pairwise(path_rev):
        assert drive.run(round(target_rev * UNITS_PER_REV), FOLLOW) & Status.BIT_12
        assert drive.rig.plant()["position_rev"] == pytest.approx(before_rev, abs=0.002)


def test_interpolation_needs_bit_4_and_an_enabled_buffer(connect):
    drive = Cycles(connect, INTERPOLATED, RECORD, START)
    assert not drive.run(START + 200, cycles=10) & Status.BIT_12
    drive.node.sdo[0x60C4][6].raw = 0
    assert not drive.run(START + 200, FOLLOW, cycles=10) & Status.BIT_12
    assert drive.rig.plant()["position_rev"] == pytest.approx(START_REV, abs=0.001)
    drive.node.sdo[0x60C4][6].raw = 1
    assert drive.run(START + 200, FOLLOW, cycles=30) & Status.TARGET_REACHED
    assert drive.rig.plant()["position_rev"] == pytest.approx(START_REV + 0.02, abs=0.001)


@pytest.mark.parametrize("controlword", [Control.ENABLE, FOLLOW | Control.HALT])
def test_interpolation_ends_on_the_profile_ramp(connect, controlword):
    drive = Cycles(connect, INTERPOLATED, RECORD, START)
    speed_rps, deceleration_rps2 = 5, 100
    step = round(speed_rps * CYCLE_S * UNITS_PER_REV)
    for cycle in range(30):
        drive.run(START + cycle * step, FOLLOW)
    statusword = drive.run(START + 30 * step, controlword, cycles=40)
    assert statusword & (Status.BIT_12 | Status.TARGET_REACHED) == Status.TARGET_REACHED
    rest_rev = START_REV + 29 * step / UNITS_PER_REV + speed_rps**2 / (2 * deceleration_rps2)
    assert drive.rig.plant()["position_rev"] == pytest.approx(rest_rev, abs=0.003)


def test_interpolation_period_may_span_several_syncs(connect):
    drive = Cycles(connect, INTERPOLATED, RECORD, START)
    drive.node.sdo[0x60C2][1].raw = round(5 * CYCLE_S * 1000)
    for record in range(1, 12):
        for _ in range(5):
            drive.run(START + record * 400, FOLLOW)
            assert record < 6 or drive.rig.plant()["speed_rpm"] == pytest.approx(120, abs=5)
