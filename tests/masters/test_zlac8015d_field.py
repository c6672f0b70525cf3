"""What published CANopen programs for the ZLAC8015D send, written afresh, and what a V4 unit was seen to answer."""

import io
import struct

import canopen
import pytest
from harness import REFERENCES, drive402
from harness.rig import PATIENCE_S
from hub_drive import (  # noqa: F401
    BOTH,
    COUNTS_PER_REV,
    LEFT,
    MANUAL,
    POSITION,
    REACHED,
    RIGHT,
    TORQUE,
    V4,
    VELOCITY,
    hub_fixture,
    near_rpm,
    packed,
    start_hub_fixture,
    wheels,
)

VENDORS_EDS = REFERENCES / "files/eds/zltech-zlac8015d.eds"


def stream(hub, can_id, data, seconds, period_s):
    """In lockstep a repeated RPDO and the wait's request take 1 ms each."""
    for _ in range(round(seconds / period_s)):
        hub.send(can_id, data)
        hub.wait(period_s - 0.002)


def last(hub, can_id, layout):
    return list(struct.unpack("<" + layout, hub.heard(can_id)[-1]))


def set_tpdo(hub, number, *entries):
    hub.map(0x1A00 + number, *entries)
    hub.write(0x1800 + number, 5, "H", 20)


def test_sdo_only_client_that_enables_before_it_chooses_a_mode(hub):
    """gengjunyu/ROS2_ZLAC8015D_canopen"""
    hub.nmt(1)
    for word in 6, 7, 15:
        hub.control(word)
        hub.wait(0.1)
    assert (hub.status(0x6F)[0], hub.faults()) == (0x27, 0)
    hub.write(0x200F, 0, "H", 0)

    def choose(mode):
        hub.write(0x6060, 0, "b", mode)
        assert hub.read(0x6061, 0, "b") == mode

    choose(VELOCITY)
    hub.ramps(200)
    hub.write_each(0x60FF, "i", 40, -25)
    assert hub.speeds_after(0.4) == near_rpm(40, -25)
    assert hub.read_each(0x606C, "i") == pytest.approx([400, -250], abs=10)
    hub.write(0x60FF, BOTH, "I", 0)
    assert hub.speeds_after(0.4) == near_rpm(0, 0)

    choose(POSITION)
    hub.write_each(0x6081, "I", 100)
    for words, expected in ((0x0F, 0x1F), 2000), ((0x4F, 0x5F), 4000):
        hub.write_each(0x607A, "i", 2000, -2000)
        hub.control(*words)
        hub.wait(0.9)
        assert hub.status(REACHED) == [REACHED] * 2
        assert hub.read_each(0x6064, "i") == pytest.approx([expected, -expected], abs=10)
        assert hub.turns() == pytest.approx([expected / COUNTS_PER_REV, -expected / COUNTS_PER_REV], abs=0.003)

    choose(TORQUE)
    hub.write_each(0x6087, "I", 20000)
    hub.write_each(0x6071, "h", 2000, -2000)
    hub.control(0x0F, 0x1F)
    hub.wait(0.2)
    assert wheels(hub.rig, "torque_nm") == pytest.approx([1.03, -1.03], abs=0.06)
    hub.rig.assert_no_hints()


def test_client_that_streams_packed_targets_on_rpdo_1(hub):
    """Triangle2022/zlac8015d_canopen_noetic"""
    hub.write(0x6060, 0, "b", VELOCITY)
    hub.ramps(100)
    hub.write(0x200F, 0, "H", 1)
    hub.write(0x1601, 0, "B", 0)
    hub.write(0x1401, 2, "B", 0xFE)
    hub.write(0x1601, 1, "I", 0x60FF0320)
    hub.write(0x1601, 0, "B", 1)
    hub.nmt(1)
    hub.control(6, 7, 15)
    stream(hub, 0x301, struct.pack("<hh", 60, -30), 0.5, 0.02)
    assert wheels(hub.rig, "speed_rpm") == near_rpm(60, -30)
    assert hub.read_each(0x6064, "i") == pytest.approx([turns * COUNTS_PER_REV for turns in hub.turns()], abs=12)
    hub.rig.assert_no_hints()


def test_client_that_relies_on_saved_tpdos(hub):
    """KBKN-Autonomous-Robotics-Lab/zlac8015d_hardware"""
    set_tpdo(hub, 0, 0x606C0320)
    set_tpdo(hub, 1, 0x60770320)
    hub.save_and_restart()
    hub.rig.plant("1.2", load_torque_nm=-2)
    hub.nmt(0x80, node=0)
    hub.map(0x1601, 0x60FF0320)
    hub.write(0x200F, 0, "H", 1)
    hub.nmt(1, node=0)
    hub.write(0x6060, 0, "b", VELOCITY)
    hub.control(6, 7, 15)
    stream(hub, 0x301, struct.pack("<hh", -45, 45), 0.9, 0.02)
    assert wheels(hub.rig, "speed_rpm") == near_rpm(-45, 45)
    assert last(hub, 0x181, "hh") == pytest.approx([-450, 450], abs=10)
    assert last(hub, 0x281, "hh") == pytest.approx([-3, 42], abs=3)
    hub.rig.assert_no_hints()


def test_client_that_streams_currents_at_200_hz(hub):
    """shozawakoki/zlac8015d_hardware"""
    set_tpdo(hub, 0, 0x606C0120, 0x606C0220)
    set_tpdo(hub, 1, 0x60770110, 0x60770210)
    set_tpdo(hub, 2, 0x60640120, 0x60640220)
    hub.map(0x1600, 0x60710110, 0x60710210)
    hub.write_each(0x6087, "I", 50000)
    hub.nmt(1)
    hub.enable(TORQUE)
    assert (hub.status(0x6F), hub.read(0x6061, 0, "b")) == ([0x27, 0x27], TORQUE)
    for _ in range(10):
        stream(hub, 0x201, struct.pack("<hh", 1500, -1000), 0.03, 0.005)
        speeds, currents, positions = last(hub, 0x181, "ii"), last(hub, 0x281, "hh"), last(hub, 0x381, "ii")
    assert currents == pytest.approx([15, -10], abs=1)
    assert speeds == pytest.approx([10 * rpm for rpm in wheels(hub.rig, "speed_rpm")], abs=20)
    assert positions == pytest.approx([turns * COUNTS_PER_REV for turns in hub.turns()], abs=20)
    assert speeds[0] > 150
    hub.rig.assert_no_hints()


@pytest.mark.parametrize("link", ["socket", "slcan"])
def test_client_that_sends_nine_requests_in_one_burst(start_hub, link):
    """mTerentev/ros2_zlac8015d_canopen"""
    hub = start_hub(link=link)
    writes = [(0x200F, 0, "H", 1), (0x6060, 0, "b", VELOCITY)]
    writes += [(index, wheel, "I", 100) for index in (0x6083, 0x6084) for wheel in (LEFT, RIGHT)]
    writes += [(0x6040, 0, "H", word) for word in (6, 7, 15)]
    for write in writes:
        hub.send(0x601, hub.download(*write))
    assert [hub.reply() for _ in writes] == [struct.pack("<BHB4x", 0x60, *write[:2]) for write in writes]
    hub.write(0x60FF, BOTH, "I", packed(-70, 70))
    assert hub.speeds_after(0.4) == near_rpm(-70, 70)
    hub.rig.assert_no_hints()


@pytest.mark.hints("pdo-size")
def test_client_that_resets_and_rewrites_live_cob_ids(hub):
    """NamPER221/base-canopen"""
    hub.map(0x1602, 0x60400010)
    hub.nmt(0x82)
    hub.nmt(1)
    assert hub.read(0x1602, 0, "B") == 0  # it was not saved
    hub.write(0x1017, 0, "H", 100)
    hub.status()
    hub.enable(VELOCITY)
    hub.control(0x7F)
    for parameters, cob_id, entries in (0x1400, 0x201, [0x60FF0320]), (0x1800, 0x181, [0x606C0120, 0x606C0220]):
        hub.write(parameters, 1, "I", cob_id)
        hub.map(parameters + 0x200, *entries)
        assert [hub.read(parameters + 0x200, sub + 1, "I") for sub in range(len(entries))] == entries
    stream(hub, 0x201, struct.pack("<hh", 30, -30), 0.5, 0.02)
    assert last(hub, 0x181, "ii") == pytest.approx([300, -300], abs=10)
    assert last(hub, 0x701, "B") == [5]
    hub.rig.assert_no_hints()
    hub.send(0x201, bytes(8))  # longer than its mapping
    assert hub.speeds_after(0.2) == near_rpm(30, -30)


def test_client_that_remaps_by_the_book_and_reads_everything_back(hub):
    """NewNoob2002/robot_control"""

    def put(index, sub, layout, value):
        hub.write(index, sub, layout, value)
        assert hub.read(index, sub, layout) == value

    put(0x6060, 0, "b", VELOCITY)
    put(0x1017, 0, "H", 500)
    hub.nmt(0x80)
    put(0x2000, 0, "H", 1000)
    for parameters, cob_id, entries in (
        (0x1400, 0x201, [0x60400010, 0x60FF0320]),
        (0x1801, 0x281, [0x60610008, 0x603F0020]),
    ):
        put(parameters, 1, "I", 1 << 31 | cob_id)
        put(parameters + 0x200, 0, "B", 0)
        for sub, entry in enumerate(entries, 1):
            put(parameters + 0x200, sub, "I", entry)
        put(parameters + 0x200, 0, "B", len(entries))
        put(parameters, 1, "I", cob_id)
    hub.nmt(1)
    for word, state in (6, 0x21), (7, 0x23), (15, 0x27):
        stream(hub, 0x201, struct.pack("<Hhh", word, 0, 0), 0.02, 0.01)
        assert hub.status(0x6F) == [state, state]
    stream(hub, 0x201, struct.pack("<Hhh", 15, 0, 5), 1.2, 0.01)
    assert wheels(hub.rig, "speed_rpm") == near_rpm(0, 5)
    assert (last(hub, 0x281, "bI"), last(hub, 0x701, "B")) == ([VELOCITY, 0], [5])
    hub.rig.assert_no_hints()


@pytest.mark.parametrize("model", [MANUAL, V4])
@pytest.mark.parametrize("source", ["exported", "vendor's"])
def test_python_canopen_client_that_enables_while_pre_operational(start_rig, model, source):
    if source != "exported" and not VENDORS_EDS.exists():
        pytest.skip(f"the vendor's file is not at {VENDORS_EDS}")
    eds = io.StringIO(drive402("export", "eds", model).stdout if source == "exported" else VENDORS_EDS.read_text())
    eds.name = "drive.eds"
    rig = start_rig(model)
    with canopen.Network(rig.can()) as network:
        network.NOTIFIER_CYCLE = 0.02
        node = network.connect().add_node(1, eds)
        node.sdo.RESPONSE_TIMEOUT = PATIENCE_S
        node.nmt.state = "PRE-OPERATIONAL"
        node.sdo[0x200F].raw = 0
        node.sdo[0x6060].raw = VELOCITY
        for index in 0x6083, 0x6084:
            node.sdo[index][LEFT].raw = node.sdo[index][RIGHT].raw = 100
        for word in 6, 7, 15:
            node.sdo[0x6040].raw = word
        node.rpdo.read()
        node.tpdo.read()
        for pdo, index in (node.rpdo[1], 0x60FF), (node.tpdo[1], 0x606C):
            pdo.clear()
            pdo.add_variable(index, LEFT)
            pdo.add_variable(index, RIGHT)
            pdo.trans_type, pdo.enabled = 0xFE, True
            pdo.save()
        node.nmt.state = "OPERATIONAL"
        node.rpdo[1][0].raw, node.rpdo[1][1].raw = 25, -35
        node.rpdo[1].transmit()
        for seconds in 0.2, 0.2, 0:
            assert node.sdo[0x6041].raw & 0x006F006F == 0x00270027
            rig.step(seconds)
        assert wheels(rig, "speed_rpm") == near_rpm(25, -35)
        # The vendor's file gives the right wheel's speed no sign.
        assert struct.unpack("<ii", node.tpdo[1].data) == pytest.approx((250, -350), abs=10)
    rig.assert_no_hints()


@pytest.mark.hints("enable-sequence")  # 06h in Quick stop active, as captured
def test_the_v4_gives_the_captured_statuswords(start_hub):
    hub = start_hub(V4)
    hub.wait(0.5)
    assert hub.status() == [0x1400, 0x1400]
    hub.rig.plant(1, input2="on")
    hub.wait(0.01)
    assert hub.status() == [0x9400, 0x1400]
    hub.rig.plant(1, input2="off")
    hub.wait(0.01)
    steps = [(0, 0x1440), (6, 0x1421), (2, 0x1460), (6, 0x1421), (7, 0x1423), (15, 0x1427), (0, 0x1460)]
    steps += [(6, 0x1421), (15, 0x1427), (2, 0x1407), (6, 0x1407), (0, 0x1440), (6, 0x1421), (7, 0x1423), (15, 0x1427)]
    for word, expected in steps:
        hub.control(word)
        assert hub.status() == [expected, expected], hex(word)
        hub.wait(0.02)
    hub.write(0x60FF, BOTH, "I", packed(0, 5))
    for _ in range(10):
        hub.wait(0.08)
        assert hub.status() == [0x1427, 0x4427]
    assert 43 <= hub.read(0x606C, BOTH, "hh")[1] <= 55
    hub.control(6)
    assert hub.status() == [0x1421, 0x5421]
    hub.wait(0.7)
    assert hub.status() == [0x1421, 0x1421]


def test_the_v4_has_the_captured_identity_settings_and_timing(start_hub):
    hub = start_hub(V4)
    found = {(0x1000, 0, "I"): 0x00020192, (0x1018, 0, "B"): 5, (0x1018, 1, "I"): 0x100, (0x1018, 2, "I"): 1}
    found |= {(0x1009, 0, "H"): 1, (0x100A, 0, "H"): 1, (0x2031, 0, "H"): 0x6381, (0x1400, 5, "H"): 1000}
    found |= {(0x200F, 0, "H"): 1, (0x6060, 0, "b"): 3, (0x2008, 0, "H"): 200, (0x2030, 3, "H"): 9}
    assert {address: hub.read(*address) for address in found} == found
    hub.write(0x1017, 0, "H", 500)
    hub.heard(0x701)
    hub.nmt(1)
    assert [hub.heard(can_id) for can_id in (0x281, 0x381, 0x481)] == [[b""]] * 3
    assert hub.heard(0x181) == [struct.pack("<HHI", 0x1400, 0x1400, 0)]
    for word in 6, 7, 15:
        hub.send(0x201, struct.pack("<Hb", word, VELOCITY))
    hub.send(0x301, struct.pack("<hh", 20, 30))
    hub.wait(1.01)
    assert (len(hub.heard(0x181)), len(hub.heard(0x701)), hub.heard(0x281)) == (20, 4, [])
    assert hub.read(0x606C, BOTH, "hh") == pytest.approx([200, 300], abs=5)
    hub.write(0x200F, 0, "H", 0)
    assert (hub.read(0x606C, BOTH, "I"), hub.read(0x606C, RIGHT, "i")) == (0, pytest.approx(300, abs=5))


def test_the_v4_is_at_rest_634_ms_after_the_last_request(start_hub):
    hub = start_hub(V4, objects={0x2000: 1000})
    hub.roll(0, 5)
    hub.ramps(500)
    assert hub.speeds_after(0.49) == near_rpm(0, 5)
    hub.rig.step(0.634 - 0.49)
    assert wheels(hub.rig, "speed_rpm") == pytest.approx([0, 0], abs=0.5)
