"""Real masters meet the faults of `drive402 bus`, and the loss of one drive's power."""

import json
import queue
import time

import canopen
import pysoem
import pytest
from harness import Mode, Refused, State, wait_until
from harness.can_bus import frame
from harness.rig import PATIENCE_S
from modbus_unit import ABORT, Refusal, connect_fixture  # noqa: F401
from pymodbus.exceptions import ModbusIOException

LRW_COUNT = 3  # for each drive: 1 for its inputs, and 2 for its outputs
LINK_STATUS, LOST_LINKS, STATION_ADDRESS = 0x0110, 0x0310, 0x0010
PORT1_LINK, PORT1_CLOSED = 0x0020, 0x0400
WATCHDOG_EXPIRED = (pysoem.SAFEOP_STATE | pysoem.STATE_ERROR, 0x001B)
IN_OP, SILENT = (pysoem.OP_STATE, 0), (pysoem.NONE_STATE, 0)
READ_DEVICE_TYPE = "40 00 10 00 00 00 00 00"


def hints(rig):
    return [event["code"] for event in rig.ask("events")["events"] if event["level"] == "hint"]


def register(drive, address, size=2):
    return int.from_bytes(drive.slave._fprd(address, size, PATIENCE_S * 10**6), "little")


def spinning(start_rig, start_master, count=3, **settings):
    rig = start_rig("servo", count=count, **settings)
    master = start_master(rig)
    for drive in master.drives:
        drive.remap(["controlword", "mode", "target_velocity"], ["statusword", "position"])
    master.to_op()
    spin(master, master.drives)
    return rig, master


def spin(master, drives):
    master.enable(Mode.PV, drives)
    for drive in drives:
        drive.outputs.target_velocity = 10_000
    master.run(0.3)


def speeds_rpm(rig):
    return [round(rig.plant(number + 1)["speed_rpm"], -1) for number in range(len(rig.models))]


def return_to_op(master, drives):
    for drive in drives:
        if drive.slave.state & pysoem.STATE_ERROR:
            drive.slave.state = pysoem.SAFEOP_STATE | pysoem.STATE_ACK
            drive.slave.write_state()
        drive.outputs.controlword = 0
        master.cycle(2)
        drive.slave.state = pysoem.OP_STATE
        drive.slave.write_state()
    master.run_until(lambda: master.bus_states() == [IN_OP] * len(master.drives))


def exchange(master):
    """One cycle whose frame may not come back. A reply is there before a later request is answered."""
    master.soem.send_processdata()
    master.rig.status()
    return master.soem.receive_processdata(500) > 0


def test_the_keys_are_set_together_or_not_at_all_and_none_clears_them(start_rig):
    rig = start_rig("servo", count=2)
    clear = rig.ask("bus")
    keys = {"drop": 0.01, "drop_next": 3, "drop_side": "replies", "delay_us": 500, "break_after": 0, "drive": 2}
    keys |= {"sdo_abort": "607A:00", "sdo_abort_code": "06090030", "sdo_delay_ms": 0.5, "boot_delay_ms": 800}
    assert json.loads(rig.cli("bus", *(f"{key}={value}" for key, value in keys.items())).stdout) == keys
    for bad, message in [
        ("dorp=1", "did you mean 'drop'"),
        ("drop", "KEY=VALUE"),
        ("drop=1%", "from 0 to 1"),
        ("drop=nan", "from 0 to 1"),
        ("delay_us=-1", "from 0 to 60000000"),
        ("break_after=3", "from 0 to 2"),
        ("drive=0", "from 1 to 2"),
        ("drop_side=up", "requests or replies"),
        ("sdo_abort=target", "607A:00"),
        ("sdo_abort_code=0", "06090030"),
    ]:
        with pytest.raises(Refused, match=message):
            rig.ask("bus", "drop_next=9", bad)
    assert rig.ask("bus") == keys
    assert rig.ask("bus", *(f"{key}=none" for key in keys)) == clear


def test_pysoem_recovers_a_drive_after_a_pulled_cable(start_rig, start_master):
    rig, master = spinning(start_rig, start_master)
    last_before, beyond = master.drives[1:]
    assert (master.working_counter, speeds_rpm(rig)) == (3 * LRW_COUNT, [60, 60, 60])

    rig.ask("bus", "break_after=2")
    master.run(1)
    assert (master.working_counter, speeds_rpm(rig)) == (2 * LRW_COUNT, [60, 60, 0])
    assert master.bus_states() == [IN_OP, IN_OP, SILENT]
    assert register(last_before, LINK_STATUS) & (PORT1_LINK | PORT1_CLOSED) == PORT1_CLOSED

    rig.ask("bus", "break_after=none")
    assert master.bus_states() == [IN_OP, IN_OP, WATCHDOG_EXPIRED]
    assert [register(drive, LOST_LINKS) for drive in master.drives] == [0, 0x0100, 0x0001]
    return_to_op(master, [beyond])
    spin(master, [beyond])
    assert (master.working_counter, speeds_rpm(rig)) == (3 * LRW_COUNT, [60, 60, 60])
    assert hints(rig) == []


def test_pysoem_recovers_a_drive_after_a_power_cycle(start_rig, start_master):
    rig, master = spinning(start_rig, start_master)
    _, cycled, beyond = master.drives
    rig.power(2, "off")
    master.run(1)
    assert (master.working_counter, master.bus_states()) == (LRW_COUNT, [IN_OP, SILENT, SILENT])
    assert speeds_rpm(rig) == [60, 0, 0]

    rig.power(2, "on")
    master.cycle()
    # It passes frames on, but has lost its address and FMMUs. The next takes no outputs until its error is cleared.
    assert master.working_counter == LRW_COUNT + 1
    assert master.bus_states() == [IN_OP, SILENT, WATCHDOG_EXPIRED]

    assert cycled.slave.recover(PATIENCE_S * 10**6) > 0
    assert master.bus_states()[1] == (pysoem.INIT_STATE, 0)
    cycled.slave.config_func = lambda _: cycled.remap(
        ["controlword", "mode", "target_velocity"], ["statusword", "position"]
    )
    assert cycled.slave.reconfig(PATIENCE_S * 10**6) == pysoem.SAFEOP_STATE
    master.bus_states()
    return_to_op(master, [cycled, beyond])
    assert cycled.state == State.SWITCH_ON_DISABLED
    spin(master, [cycled, beyond])
    assert (master.working_counter, speeds_rpm(rig)) == (3 * LRW_COUNT, [60, 60, 60])
    assert hints(rig) == []


@pytest.mark.parametrize(
    ("key", "state"),
    [
        ("drop_side=requests", WATCHDOG_EXPIRED),
        ("break_after=0", WATCHDOG_EXPIRED),
        ("drop_side=replies", IN_OP),
    ],
)
def test_time_goes_on_while_no_frame_comes_back(start_rig, start_master, key, state):
    rig, master = spinning(start_rig, start_master, count=1)
    start_s = rig.time_s
    rig.ask("bus", key, "drop=0" if "break" in key else "drop=1")
    assert not any(exchange(master) for _ in range(110))
    assert rig.time_s - start_s == pytest.approx(0.110)
    rig.ask("bus", "drop=none", "break_after=none")
    assert master.bus_states() == [state]


def test_the_seed_decides_which_frames_are_lost(start_rig, start_master):
    def pattern(seed):
        rig = start_rig("servo", options=[f"--seed={seed}"])
        master = start_master(rig)
        master.to_op()
        rig.ask("bus", "drop=0.25")
        return [exchange(master) for _ in range(200)]

    first = pattern(1)
    assert first.count(False) == pytest.approx(50, abs=18)  # 3 standard deviations
    assert pattern(1) == first != pattern(2)


def test_drop_next_loses_exactly_so_many(start_rig, start_master):
    rig = start_rig("servo")
    master = start_master(rig)
    master.to_op()
    rig.ask("bus", "drop_next=3")
    assert [exchange(master) for _ in range(5)] == [False, False, False, True, True]
    assert rig.ask("bus")["drop_next"] is None


def test_one_drive_aborts_one_object_and_the_master_is_not_blamed(start_rig, start_master):
    rig = start_rig("servo", count=2)
    first, second = start_master(rig).drives
    rig.ask("bus", "sdo_abort=607A", "sdo_abort_code=06090030", "drive=2")
    first.write(0x607A, 5)
    second.write(0x6081, 5)
    for access in (lambda: second.write(0x607A, 5), lambda: second.read(0x607A)):
        with pytest.raises(pysoem.SdoError) as caught:
            access()
        assert caught.value.abort_code == 0x06090030
    assert (rig.get(2, 0x607A), hints(rig)) == (0, [])
    rig.ask("bus", "sdo_abort=none")
    second.write(0x607A, 5)


@pytest.mark.hints("watchdog-gap")
def test_a_slow_sdo_starves_the_watchdog_of_a_master_that_waits_for_it(start_rig, start_master):
    rig = start_rig("servo")
    master = start_master(rig)
    master.to_op()
    for delay_ms, state in [(50, IN_OP), (150, WATCHDOG_EXPIRED)]:
        master.cycle()
        rig.ask("bus", f"sdo_delay_ms={delay_ms}")
        start_s = rig.time_s
        assert master.drives[0].read(0x1000) == rig.get(1, 0x1000)
        assert rig.time_s - start_s == pytest.approx(delay_ms / 1000)
        assert master.bus_states() == [state]


@pytest.mark.parametrize("clock", ["real", "lockstep"])
def test_replies_on_every_bus_come_no_sooner_than_their_delay(start_rig, start_master, connect, clock):
    ethercat, can = start_rig("servo", clock=clock), start_rig("servo", bus="canopen", clock=clock)
    drive, bus, unit = start_master(ethercat).drives[0], can.can(), connect(can)

    def ask_on_can():
        bus.send(frame(0x601, READ_DEVICE_TYPE))
        assert bus.recv(PATIENCE_S).arbitration_id == 0x581

    for rig, key, ask in [
        (ethercat, "delay_us=100000", lambda: drive.slave._fprd(STATION_ADDRESS, 2, PATIENCE_S * 10**6)),
        *(
            (can, key, ask)
            for key in ("delay_us=100000", "sdo_delay_ms=100")
            for ask in (ask_on_can, lambda: unit.read(0))
        ),
    ]:
        rig.ask("bus", "delay_us=none", key)
        start_s = time.monotonic()
        ask()
        assert time.monotonic() - start_s >= 0.1


def test_in_lockstep_a_slow_sdo_reply_is_overtaken_by_so_many_cycles(start_rig):
    rig = start_rig("servo", bus="canopen", cycle_s=1, objects={0x1017: 1000})
    bus = rig.can()
    rig.ask("bus", "sdo_delay_ms=30500")
    bus.send(frame(0x601, READ_DEVICE_TYPE))
    rig.step(32)
    assert [bus.recv(PATIENCE_S).arbitration_id for _ in range(32)].index(0x581) == 30


@pytest.mark.hints("bus-state-refused")
def test_a_slowly_booting_drive_stays_in_init_with_its_link_up(start_rig, start_master):
    rig = start_rig("servo", count=2)
    master = start_master(rig)
    slave = master.drives[0].slave
    rig.ask("bus", "boot_delay_ms=500")
    rig.power(1, "cycle")
    assert slave.recover(PATIENCE_S * 10**6) > 0
    slave.state = pysoem.PREOP_STATE
    slave.write_state()
    rig.step(0.499)
    assert master.bus_states() == [(pysoem.INIT_STATE, 0), (pysoem.PREOP_STATE, 0)]
    rig.step(0.002)
    # It now sees the request, and refuses it, since its mailbox has not been set up again.
    assert master.bus_states()[0] == (pysoem.INIT_STATE | pysoem.STATE_ERROR, 0x0016)


def heard(rig, bus):
    rig.status()
    return [message.arbitration_id for message in iter(lambda: bus.recv(0), None)]


def test_a_slowly_booting_node_misses_what_comes_before_its_boot_up(start_rig):
    rig = start_rig("servo", bus="canopen", count=2)
    bus = rig.can()
    rig.ask("bus", "boot_delay_ms=500", "drive=2")
    for message in (frame(0, "81 00"), frame(0x602, READ_DEVICE_TYPE)):
        bus.send(message)
    rig.step(0.498)
    assert heard(rig, bus) == [0x701]
    rig.step(0.002)
    assert heard(rig, bus) == [0x702]


def test_nodes_beyond_a_break_hear_only_each_other(start_rig):
    rig = start_rig("servo", bus="canopen", count=3, objects={0x1017: 100})
    bus = rig.can()
    for node, watched in [(2, 3), (3, 1)]:
        rig.set(node, (0x1016, 1), watched << 16 | 150)
    rig.step(0.25)
    heard(rig, bus)
    rig.ask("bus", "break_after=1")
    bus.send(frame(0, "01 00"))
    rig.step(0.3)
    assert {can_id & 0x7F for can_id in heard(rig, bus)} == {1}
    drives = rig.status()["drives"]
    assert [drive["bus_state"] for drive in drives] == ["Operational", "Pre-operational", "Pre-operational"]
    assert [drive["leds"][1]["flashes"] for drive in drives] == [0, 0, 2]  # a heartbeat is overdue


def test_python_canopen_meets_aborts_and_loss(start_rig):
    rig = start_rig("servo", bus="canopen")
    network = canopen.Network(rig.can())
    network.NOTIFIER_CYCLE = 0.02
    with network.connect():
        sdo = network.add_node(1, canopen.ObjectDictionary()).sdo
        sdo.RESPONSE_TIMEOUT = PATIENCE_S
        rig.ask("bus", "sdo_abort=607A")
        with pytest.raises(canopen.SdoAbortedError, match="0x08000000"):
            sdo.download(0x607A, 0, bytes(4))
        replies = queue.Queue()
        network.subscribe(0x581, lambda *reply: replies.put(reply))
        for value, side, written in [(7, "requests", False), (8, "replies", True)]:
            rig.ask("bus", "drop_next=1", f"drop_side={side}")
            network.send_message(0x601, bytes([0x23, 0x81, 0x60, 0, value, 0, 0, 0]))
            assert (rig.get(1, 0x6081) == value) == written
        assert sdo.upload(0x6081, 0) == bytes([8, 0, 0, 0])
        wait_until(replies.qsize)
        assert replies.qsize() == 1


def test_pymodbus_meets_aborts_loss_a_break_and_a_slow_boot(start_rig, connect):
    rig = start_rig("servo")
    unit = connect(rig)
    rig.ask("bus", "sdo_abort=607A", "sdo_abort_code=06090030")
    with pytest.raises(Refusal, match="3"):
        unit.set(0x607A, 0, 5)
    assert (unit.read(ABORT, "I"), hints(rig)) == (0x06090030, [])

    unit.client.comm_params.timeout_connect = 0.1
    for value, keys, written in [
        (7, ["drop_next=1", "drop_side=requests"], False),
        (8, ["drop_next=1", "drop_side=replies"], True),
        (9, ["break_after=0"], False),
        (10, ["break_after=none", "boot_delay_ms=500"], False),
    ]:
        if rig.ask("bus", *keys)["boot_delay_ms"]:
            rig.power(1, "cycle")
        with pytest.raises(ModbusIOException):
            unit.set(0x6081, 0, value)
        assert (rig.get(1, 0x6081) == value) == written
