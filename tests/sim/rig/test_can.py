"""The simulated CAN bus, and how it moves time."""

import struct

import pytest
from harness import wait_until
from harness.can_bus import frame

START_ALL, PRE_OPERATIONAL_ALL, SYNC = frame(0, "01 00"), frame(0, "80 00"), frame(0x80)
PATIENCE_S = 60


def upload_request(node, index, sub=0):
    return frame(0x600 + node, struct.pack("<BHB4x", 0x40, index, sub))


def receive(bus, can_id):
    while (message := bus.recv(PATIENCE_S)).arbitration_id != can_id:
        pass
    return bytes(message.data)


def upload(bus, node, index, sub=0):
    bus.send(upload_request(node, index, sub))
    return int.from_bytes(receive(bus, 0x580 + node)[4:], "little")


def download(bus, node, index, sub, value, size):
    bus.send(frame(0x600 + node, struct.pack("<BHBI", 0x23 | (4 - size) << 2, index, sub, value)))
    assert receive(bus, 0x580 + node)[0] == 0x60


def map_pdo(bus, node, parameters, cob_id, kind, entry):
    download(bus, node, parameters, 1, cob_id | 1 << 31, 4)
    download(bus, node, parameters, 2, kind, 1)
    for sub, value, size in (0, 0, 1), (1, entry, 4), (0, 1, 1):
        download(bus, node, parameters + 0x200, sub, value, size)
    download(bus, node, parameters, 1, cob_id, 4)


def frames_until_answer(bus):
    """All that node 1's answer to a new request comes after."""
    bus.send(upload_request(1, 0x1000))
    frames = []
    while (message := bus.recv(PATIENCE_S)).arbitration_id != 0x581:
        frames.append((message.arbitration_id, bytes(message.data)))
    return frames


def cycles_moved_by(rig, bus, *frames):
    before_s = rig.time_s
    for message in frames:
        bus.send(message)
    return round((rig.time_s - before_s) / rig.cycle_s)


@pytest.mark.parametrize("link", ["socket", "slcan"])
@pytest.mark.parametrize("clock", ["lockstep", pytest.param("real", marks=pytest.mark.realtime)])
def test_127_nodes_answer_a_burst_of_requests(start_rig, link, clock):
    bus = start_rig("servo", bus="canopen", count=127, clock=clock).can(link)
    nodes, asked = range(1, 128), [0x1014, 0x1005]
    for index in asked:
        for node in nodes:
            bus.send(upload_request(node, index))
    answers = [bus.recv(PATIENCE_S) for _ in range(len(asked) * len(nodes))]
    assert [(answer.arbitration_id, *struct.unpack("<xHxI", answer.data)) for answer in answers] == [
        *((0x580 + node, 0x1014, 0x80 + node) for node in nodes),
        *((0x580 + node, 0x1005, 0x80) for node in nodes),
    ]


def test_127_nodes_boot_together_after_a_reset(start_rig):
    bus = start_rig("servo", bus="canopen", count=127).can()
    bus.send(frame(0, "81 00"))
    assert frames_until_answer(bus) == [(0x700 + node, b"\0") for node in range(1, 128)]


def test_the_lowest_id_wins_the_bus(start_rig):
    bus = start_rig("servo", bus="canopen", count=3).can()
    for node, cob_id in (1, 0x1C3), (2, 0x1C1), (3, 0x1C2):
        map_pdo(bus, node, 0x1800, cob_id, 1, 0x60410010)
    bus.send(START_ALL)
    frames_until_answer(bus)
    bus.send(SYNC)
    assert [can_id for can_id, _ in frames_until_answer(bus) if can_id < 0x200] == [0x1C1, 0x1C2, 0x1C3]


def test_one_drive_takes_anothers_pdo(start_rig):
    rig = start_rig("servo", bus="canopen", count=2)
    bus = rig.can()
    rig.plant(1, position_rev=3.5)
    map_pdo(bus, 1, 0x1800, 0x1C1, 1, 0x60640020)
    map_pdo(bus, 2, 0x1400, 0x1C1, 255, 0x607A0020)
    bus.send(START_ALL)
    bus.send(SYNC)
    (position,) = struct.unpack("<i", receive(bus, 0x1C1))
    assert rig.get(2, 0x607A) == position != 0


def test_one_drive_misses_anothers_heartbeat_only_when_that_is_off(start_rig):
    rig = start_rig("servo", bus="canopen", count=2)
    bus = rig.can()
    download(bus, 2, 0x1017, 0, 10, 2)
    download(bus, 1, 0x1016, 1, 2 << 16 | 12, 4)
    rig.step(1)
    assert {can_id for can_id, _ in frames_until_answer(bus)} == {0x702}
    rig.power(2, "off")
    rig.step(0.02)
    assert receive(bus, 0x81)[:2] == b"\x30\x81"
    assert {"name": "ERR", "pattern": "flashes", "flashes": 2} in rig.status()["drives"][0]["leds"]
    rig.power(2, "on")
    assert receive(bus, 0x702) == b"\0"


def test_drives_that_answer_each_other_without_end_do_not_hang_the_rig(start_rig):
    rig = start_rig("servo", bus="canopen", count=2)
    bus = rig.can()
    for node, other in (1, 2), (2, 1):
        map_pdo(bus, node, 0x1801, 0x2C0 + node, 1, 0x60610008)
        download(bus, node, 0x1005, 0, 0x2C0 + other, 4)
        download(bus, node, 0x1019, 0, 240, 1)
    bus.send(START_ALL)
    bus.send(frame(0x2C2, "01"))
    for _ in range(500):
        receive(bus, 0x2C2)
    assert rig.status()["drives"][0]["bus_state"] == "Operational"


def test_lockstep_follows_sync_or_else_repeated_rpdos_and_requests(start_rig):
    rig = start_rig("servo", bus="canopen", count=2, cycle_s=0.002)
    bus = rig.can()
    for node in 1, 2:
        map_pdo(bus, node, 0x1400, 0x200 + node, 255, 0x60400010)
    rpdos, request = [frame(0x201, "00 00"), frame(0x202, "00 00")], upload_request(1, 0x1000)
    assert cycles_moved_by(rig, bus, START_ALL, frame(0x123, "00"), frame(0x77F, "05")) == 0
    assert cycles_moved_by(rig, bus, request, request) == 2
    assert cycles_moved_by(rig, bus, *rpdos) == 0
    assert cycles_moved_by(rig, bus, *rpdos * 3) == 3
    assert cycles_moved_by(rig, bus, *[SYNC] * 200) == 200
    assert cycles_moved_by(rig, bus, request, *rpdos * 3) == 0
    assert cycles_moved_by(rig, bus, PRE_OPERATIONAL_ALL, request) == 1


def test_the_same_frames_in_give_the_same_frames_out(start_rig):
    def run():
        bus = start_rig("servo", bus="canopen", count=2).can()
        map_pdo(bus, 1, 0x1800, 0x181, 1, 0x606C0020)
        download(bus, 1, 0x6060, 0, 3, 1)
        download(bus, 1, 0x60FF, 0, 50_000, 4)
        for controlword in 6, 7, 15:
            download(bus, 1, 0x6040, 0, controlword, 2)
        for message in [START_ALL] + [SYNC] * 300:
            bus.send(message)
        return frames_until_answer(bus)

    first = run()
    assert len({data for can_id, data in first if can_id == 0x181}) > 10
    assert run() == first


def test_a_mixed_rig_has_both_buses_under_one_clock(start_rig, start_master):
    rig = start_rig("servo", "cd300e", "servo", bus="canopen")
    assert [(drive["bus"], drive["node_id"]) for drive in rig.status()["drives"]] == [
        ("canopen", 1),
        ("ethercat", None),
        ("canopen", 3),
    ]
    master, bus = start_master(rig), rig.can()
    assert len(master.soem.slaves) == 1
    download(bus, 3, 0x1017, 0, 10, 2)
    master.to_op()
    frames_until_answer(bus)
    assert cycles_moved_by(rig, bus, upload_request(3, 0x1000)) == 0
    master.run(0.1)
    assert frames_until_answer(bus).count((0x703, b"\x7f")) == 10


@pytest.mark.realtime
def test_heartbeats_come_unasked_on_the_real_clock(start_rig):
    rig = start_rig("servo", bus="canopen", clock="real", objects={0x1017: 10})
    bus = rig.can("slcan")
    assert receive(bus, 0x701) == b"\x7f"
    bus.send(START_ALL)
    wait_until(lambda: receive(bus, 0x701) == b"\x05")
    assert upload(bus, 1, 0x1017) == 10
