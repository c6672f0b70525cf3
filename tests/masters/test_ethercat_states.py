"""The EtherCAT state machine, its watchdog, and a change of master, as pysoem meets them."""

import struct
import time

import pysoem
import pytest
from harness import Mode, State
from pysoem import BOOT_STATE, INIT_STATE, OP_STATE, PREOP_STATE, SAFEOP_STATE, STATE_ACK, STATE_ERROR


@pytest.mark.parametrize(
    ("start", "request_", "code"),
    [
        (INIT_STATE, BOOT_STATE, 0x13),
        (INIT_STATE, SAFEOP_STATE, 0x11),
        (PREOP_STATE, OP_STATE, 0x11),
        (PREOP_STATE, 7, 0x12),
    ],
)
@pytest.mark.hints("bus-state-refused")
def test_a_refused_state_gives_its_code_until_acknowledged(start_rig, start_master, start, request_, code):
    master = start_master(start_rig())
    master.request(start)
    master.request(request_)
    assert master.bus_states() == [(start | STATE_ERROR, code)]
    master.request(start | STATE_ACK)
    assert master.bus_states() == [(start, 0)]


@pytest.mark.parametrize(("assignment", "code"), [(0x1C12, 0x1D), (0x1C13, 0x1E)])
@pytest.mark.hints("pdo-size")
def test_a_mapping_changed_after_the_sync_managers_were_sized_is_refused(start_rig, start_master, assignment, code):
    master = start_master(start_rig())
    master.soem.manual_state_change = True
    master.soem.config_map()
    master.drives[0].write(assignment, 0)
    master.request(SAFEOP_STATE)
    assert master.bus_states() == [(PREOP_STATE | STATE_ERROR, code)]


def test_outputs_act_only_in_op(start_rig, start_master):
    rig = start_rig()
    master = start_master(rig)
    drive = master.drives[0]
    master.to_safe_op()
    drive.outputs.mode = Mode.CSP
    drive.outputs.controlword = 6
    master.cycle(10)
    assert master.working_counter == 3
    assert drive.inputs.position == rig.get(1, "position") != 0
    assert drive.state == State.SWITCH_ON_DISABLED
    master.to_op()
    master.cycle(3)
    assert drive.state == State.READY_TO_SWITCH_ON


@pytest.mark.hints("watchdog-gap")
def test_silence_in_lockstep_trips_the_watchdog_and_the_master_can_recover(start_rig, start_master):
    rig = start_rig()
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.CSP)
    rig.step(0.098)
    assert master.bus_states() == [(OP_STATE, 0)]
    rig.step(0.004)
    assert master.bus_states() == [(SAFEOP_STATE | STATE_ERROR, 0x1B)]
    master.cycle(100)
    assert master.working_counter == 1
    assert master.drives[0].state != State.OPERATION_ENABLED

    master.request(SAFEOP_STATE | STATE_ACK)
    master.to_op()
    master.enable(Mode.CSP)
    assert master.working_counter == 3


@pytest.mark.realtime
def test_silence_on_the_real_clock_trips_the_watchdog(start_rig, start_master):
    rig = start_rig(clock="real", cycle_s=0.004)
    master = start_master(rig)
    master.to_op(watchdog_ms=1500)
    master.enable(Mode.CSP)
    master.run(1.6)
    assert master.bus_states() == [(OP_STATE, 0)]
    time.sleep(1.7)
    assert master.bus_states() == [(SAFEOP_STATE | STATE_ERROR, 0x1B)]
    assert State.of(rig.get(1, "statusword")) != State.OPERATION_ENABLED


@pytest.mark.parametrize("dc", [False, True])
@pytest.mark.parametrize("silence_s", [0, 0.2])
def test_a_second_master_takes_over_drives_left_in_op(start_rig, start_master, silence_s, dc):
    rig = start_rig("cd300e", "servo")
    first = start_master(rig)
    first.to_op(dc=dc)
    first.enable(Mode.CSP)
    first.close()
    if silence_s:
        rig.step(silence_s)

    second = start_master(rig)
    second.to_op()
    second.enable(Mode.CSP)
    before = [rig.plant(axis)["position_rev"] for axis in (1, 2)]
    for _ in range(200):
        for drive in second.drives:
            drive.outputs.target_position += 5
        second.cycle()
    second.run(0.4)
    assert [rig.plant(axis)["position_rev"] - 0.1 for axis in (1, 2)] == pytest.approx(before, abs=0.002)
    assert [drive.emergencies for drive in second.drives] == [[], []]


def crc8(data):
    remainder = int.from_bytes(bytes([data[0] ^ 0xFF]) + data[1:], "big") << 8
    while remainder.bit_length() > 8:
        remainder ^= 0x107 << remainder.bit_length() - 9
    return remainder


def read_sii(slave, word, count):
    return b"".join(slave.eeprom_read(at) for at in range(word, word + count, 2))[: 2 * count]


@pytest.mark.parametrize("model", ["cd300e", "servo"])
def test_the_sii_agrees_with_the_dictionary(start_rig, start_master, model):
    drive = start_master(start_rig(model, objects={"1018:04": 1234})).drives[0]
    header = read_sii(drive.slave, 0, 16)
    assert header[14] == crc8(header[:14])
    assert list(struct.unpack("<4I", header[16:])) == drive.read_list(0x1018)
    assert drive.read("1018:04") == 1234
    assert drive.slave.name == drive.read(0x1008)


def test_an_alias_written_to_the_sii_is_loaded_at_the_next_power_up(start_rig, start_master):
    rig = start_rig(count=2)
    master = start_master(rig)
    slave = master.drives[1].slave
    slave.eeprom_write(4, struct.pack("<H", 4711))
    slave.eeprom_write(7, struct.pack("<H", crc8(read_sii(slave, 0, 7))))
    assert read_sii(slave, 4, 1) == struct.pack("<H", 4711)
    assert slave._fprd(0x0012, 2, timeout_us=pysoem.settings.timeouts.ret) == bytes(2)
    master.close()

    rig.power(2, "cycle")
    master = start_master(rig)
    aliases = [drive.slave._fprd(0x0012, 2, timeout_us=pysoem.settings.timeouts.ret) for drive in master.drives]
    assert aliases == [bytes(2), struct.pack("<H", 4711)]
    master.to_op()
