"""Mistakes in using CANopen, made with python-canopen, and Modbus, made with pymodbus."""

import struct

import canopen
import pytest
from harness import Mode, State, wait_until
from harness.can_bus import frame
from harness.hints import draws
from harness.vendor_samples import eds, record, section
from pymodbus.exceptions import ModbusException

RPDO_1, TPDO_1 = 0x201, 0x181


@pytest.fixture
def rig(start_rig):
    return start_rig("servo", bus="canopen")


@pytest.fixture
def node(rig, join_can):
    node = join_can(rig)
    node.pdo.read()
    return node


def remap(pdo, transmission_type, *indexes):
    pdo.clear()
    for index in indexes:
        pdo.add_variable(index)
    pdo.trans_type, pdo.enabled = transmission_type, True
    pdo.save()


def refused(node, index, sub, layout, value):
    with pytest.raises(canopen.SdoAbortedError):
        node.sdo.download(index, sub, struct.pack("<" + layout, value))


def send(node, controlword, mode=Mode.PP, count=1, sync=False):
    for _ in range(count):
        node.network.send_message(RPDO_1, struct.pack("<Hb", controlword, mode))
        if sync:
            node.network.sync.transmit()


def state(rig):
    return State.of(rig.get(1, "statusword"))


@pytest.mark.parametrize("transmission_type", [1, 255])
def test_a_correct_master_draws_nothing(rig, node, transmission_type):
    remap(node.rpdo[1], transmission_type, 0x6040, 0x6060)
    remap(node.tpdo[1], transmission_type, 0x6041)
    node.nmt.state = "OPERATIONAL"
    rig.step(0.3)
    for word in 6, 7, 15:
        send(node, word, count=5, sync=transmission_type == 1)
    send(node, 15)
    rig.step(2)
    assert state(rig) == State.OPERATION_ENABLED
    assert rig.hints() == []


def test_a_remap_out_of_order_is_one_mistake_however_many_entries_it_has(start_rig, join_can):
    rig = start_rig("servo", bus="canopen")
    node = join_can(rig)
    with draws(rig, "pdo-remap-order", "1600:01"):
        for sub in 1, 2, 3:
            with pytest.raises(canopen.SdoAbortedError):
                node.sdo.download(0x1600, sub, bytes.fromhex("10004060"))


def test_writes_that_are_refused(rig, node):
    with draws(rig, "sdo-size", "6040:00 .* its size is 2, and the data's 4; send it as U16"):
        refused(node, 0x6040, 0, "I", 6)
    with draws(rig, "sdo-refused", "6041:00 .* read-only"):
        refused(node, 0x6041, 0, "H", 6)
    with draws(rig, "sdo-refused", r"605A:00 .* choose one of 0 1 2.* \(99 was sent\)"):
        refused(node, 0x605A, 0, "h", 99)


def test_remapping_out_of_order(rig, node):
    with draws(rig, "pdo-remap-order", "1600:00 .* still valid; set bit 31 of the COB-ID"):
        refused(node, 0x1600, 0, "B", 0)
    with draws(rig, "pdo-remap-order", "1400:01 .* still valid"):
        refused(node, 0x1400, 1, "I", 0x222)
    node.sdo[0x1400][1].raw = 0x80000000 | RPDO_1
    with draws(rig, "pdo-remap-order", "1600:01 .* count in sub-index 0 is not 0"):
        refused(node, 0x1600, 1, "I", 0x607A0020)


def test_a_vendors_tenth_pdo_is_watched_like_its_first(start_rig, tmp_path):
    tenth = record(0x1409, (7, "0x345"), (5, "1")) + record(0x1609, (7, "0x60400010"))
    (tmp_path / "drive.eds").write_text(eds(section("6040", 6, PDOMapping=1), section("6041", 6, access="ro"), tenth))
    rig = start_rig(tmp_path / "drive.eds")
    bus = rig.can()
    with draws(rig, "sync-missing", "RPDO 0x345 is synchronous"):
        bus.send(frame(0, "01 01"))
        bus.send(frame(0x345, "06 00"))
        rig.step(1.2)


def test_frames_of_the_wrong_size(rig, node):
    remap(node.rpdo[1], 255, 0x6040, 0x6060)
    node.nmt.state = "OPERATIONAL"
    with draws(rig, "pdo-size", "RPDO 0x201 has 2 bytes, and should have 3"):
        for _ in range(10):
            node.network.send_message(RPDO_1, b"\6\0")
    with draws(rig, "frame-size", "SDO request 0x601 has 4 bytes, and should have 8"):
        node.network.send_message(0x601, b"\x40\x41\x60\0")
    assert state(rig) == State.SWITCH_ON_DISABLED


def test_rpdos_before_nmt_start_and_sdos_after_nmt_stop(rig, node):
    remap(node.rpdo[1], 255, 0x6040, 0x6060)
    with draws(rig, "not-operational", r"RPDO 0x201 does nothing in Pre-operational; send NMT start \(01 01"):
        send(node, 6, count=20)
    assert state(rig) == State.SWITCH_ON_DISABLED
    node.nmt.state = "STOPPED"
    node.sdo.RESPONSE_TIMEOUT = 0.05
    with draws(rig, "not-operational", "no reply in Stopped"), pytest.raises(canopen.SdoCommunicationError):
        node.sdo.upload(0x6041, 0)


@pytest.mark.parametrize("ending", ["waits", "gives up"])
@pytest.mark.parametrize("pdo", ["RPDO 0x201", "TPDO 0x181"])
def test_synchronous_pdos_without_sync(rig, node, pdo, ending):
    remap(node.rpdo[1], 1 if pdo[0] == "R" else 255, 0x6040, 0x6060)
    remap(node.tpdo[1], 1 if pdo[0] == "T" else 255, 0x6041)
    heard = []
    node.network.subscribe(TPDO_1, lambda *frame: heard.append(frame))
    node.nmt.state = "OPERATIONAL"
    send(node, 6)
    assert not heard if pdo[0] == "T" else state(rig) == State.SWITCH_ON_DISABLED
    with draws(rig, "sync-missing", f"{pdo} is synchronous.* send SYNC \\(CAN id 0x080\\)"):
        rig.step(2.5) if ending == "waits" else node.network.disconnect() or rig.stop()


def test_sync_that_stops_while_the_rpdos_go_on(rig, node):
    remap(node.rpdo[1], 1, 0x6040, 0x6060)
    node.nmt.state = "OPERATIONAL"
    send(node, 0, count=5, sync=True)
    with draws(rig, "sync-missing", r"no SYNC came in the last 10\d\d ms"):
        for _ in range(30):
            send(node, 6)
            rig.step(0.05)
    assert state(rig) == State.SWITCH_ON_DISABLED


def test_an_sdo_to_an_object_that_an_rpdo_holds(rig, node):
    remap(node.rpdo[1], 255, 0x6040, 0x6060)
    node.nmt.state = "OPERATIONAL"
    send(node, 0, count=3)
    node.sdo[0x6060].raw = Mode.PV
    with draws(rig, "pdo-overwrites", "wrote 3 to 6060:00 .* back to 1"):
        send(node, 0, count=3)
    assert node.sdo[0x6060].raw == Mode.PP


def test_set_points_at_another_period_than_1006h(rig, node):
    remap(node.rpdo[1], 1, 0x6040, 0x6060)
    node.sdo[0x1006].raw = 10_000
    node.sdo[0x607A].raw = node.sdo[0x6064].raw
    node.nmt.state = "OPERATIONAL"
    with draws(rig, "cycle-mismatch", "come every 1 ms, but 1006h says 10 ms"):
        for word in 6, 7, 15:
            send(node, word, Mode.CSP, count=30, sync=True)


def test_modbus_requests_that_are_refused(start_rig, join_modbus):
    rig = start_rig("servo")
    client = join_modbus(rig)
    with draws(rig, "modbus-refused", "register 50000 .* exception 2"):
        for _ in range(5):
            assert client.read_holding_registers(50000).isError()
    with draws(rig, "modbus-refused", "function 4 refused with exception 1"):
        assert client.read_input_registers(0).isError()


def test_modbus_requests_that_get_no_reply(start_rig, join_modbus):
    rig = start_rig("servo")
    client = join_modbus(rig, timeout=0.05)
    with draws(rig, "modbus-unit", "has unit 7, so no reply comes; drive 1 has unit 1"):
        with pytest.raises(ModbusException):
            client.read_holding_registers(0, device_id=7)
        wait_until(rig.hints)
    with draws(rig, "modbus-noise", "8 bytes make no request"):
        client.connect()
        client.send(bytes.fromhex("01 03 0000 0001 FFFF"))
        wait_until(lambda: len(rig.hints()) == 2)
