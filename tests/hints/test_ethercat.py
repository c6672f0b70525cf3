"""Mistakes in using EtherCAT, made with pysoem."""

import struct
import time

import pysoem
import pytest
from harness import Mode, State
from harness.hints import draws
from harness.master import PATIENCE_US

MODELS = ["cd300e", "servo", "zmtc-ef1200", "id256", "um244e"]
every_model = pytest.mark.parametrize("model", MODELS)
lenient_and_strict = pytest.mark.parametrize("strict", [False, True])
SM2_LENGTH, SYSTEM_TIME, ACTIVATION, SYNC0_START, SYNC0_CYCLE = 0x0812, 0x0910, 0x0981, 0x0990, 0x09A0
TRIPPED = pysoem.SAFEOP_STATE | pysoem.STATE_ERROR


@pytest.fixture
def start(start_rig, start_master):
    def start(model="servo", *others, **settings):
        rig = start_rig(model, *others, **settings)
        master = start_master(rig)
        return rig, master, master.drives[0]

    return start


def poke(drive, register, layout, *values):
    drive.slave._fpwr(register, struct.pack("<" + layout, *values), PATIENCE_US)


def map_only(master):
    master.soem.manual_state_change = True
    master.soem.config_map()


def refused(access, *arguments):
    with pytest.raises(pysoem.SdoError):
        access(*arguments)


@every_model
@lenient_and_strict
def test_a_correct_master_draws_nothing_even_as_it_ends_in_op(start, model, strict):
    rig, master, drive = start(model, strict=strict)
    drive.remap(["controlword", "mode", "target_position"], ["statusword", "position"])
    master.to_op(dc=True)
    master.enable(Mode.CSP)
    master.run(0.3)
    master.close()
    rig.step(1.5)
    rig.stop()
    assert (rig.hints(), "bus-tripped" in [event.code for event in rig.events()]) == ([], True)


@every_model
def test_writes_that_are_refused(start, model):
    rig, _, drive = start(model)
    with draws(rig, "sdo-size", "607A:00 .* its size is 4, and the data's 2; send it as [IU]32"):
        refused(drive.slave.sdo_write, 0x607A, 0, bytes(2))
    with draws(rig, "sdo-refused", "write of 5FFF:00 .* no such object"):
        refused(drive.write, 0x5FFF, 1)
    with draws(rig, "sdo-refused", "write of 6041:00 .* read-only"):
        refused(drive.write, 0x6041, 1)


def test_a_value_out_of_range_comes_with_the_range(start):
    rig, _, drive = start("cd300e")
    with draws(rig, "sdo-refused", r"6072:00 .* too high; it takes 0 to 3000 \(3001 was sent\)"):
        refused(drive.write, 0x6072, 3001)


def test_probes_and_injected_aborts_are_no_mistakes(start):
    rig, _, drive = start()
    refused(drive.read, 0x1027)
    rig.request("bus", "sdo_abort=607A:00")
    refused(drive.write, 0x607A, 1)
    assert (rig.events()[-1].code, rig.hints()) == ("sdo-probe", [])


def test_a_pdo_value_that_its_object_refuses(start):
    rig, master, drive = start("cd300e")
    drive.remap(["controlword", "max_torque"], ["statusword"])
    master.to_op()
    with draws(rig, "value-ignored", "value 4000 for 6072:00 .* 0 to 3000"):
        drive.outputs.max_torque = 4000
        master.cycle(20)
    assert drive.read("max_torque") == 3000


@every_model
def test_remapping_out_of_order(start, model):
    rig, master, drive = start(model)
    with draws(rig, "pdo-remap-order", "1600:01 .* count in sub-index 0 is not 0; .* write the count 0"):
        refused(drive.write, (0x1600, 1), 0x607A0020)
    with draws(rig, "pdo-remap-order", "1C13:01 .* is not 0"):
        refused(drive.write, (0x1C13, 1), 0x1A00)
    master.to_safe_op()
    with draws(rig, "pdo-remap-order", "1600:00 .* past PRE-OP"):
        refused(drive.write, 0x1600, 0)


@pytest.mark.hints("pdo-size")
def test_a_count_that_comes_before_its_entries_or_never(start):
    rig, master, drive = start()
    drive.write(0x1600, 0)
    drive.write((0x1600, 1), 0x607A0020)
    with draws(rig, "pdo-remap-order", "have not been written yet"):
        refused(drive.write, 0x1600, 8)
    drive.write(0x1A00, 0)
    drive.write((0x1A00, 1), 0x60640020)
    drive.write(0x1600, 1)
    with draws(rig, "pdo-remap-order", "1A00h is assigned and has new entries, but its count is still 0"):
        map_only(master)
        master.request(pysoem.SAFEOP_STATE)


@every_model
def test_a_sync_manager_of_another_size(start, model):
    rig, master, drive = start(model)
    map_only(master)
    size = len(drive.slave.output)
    drive.remap(["controlword"], ["statusword"])
    with draws(rig, "pdo-size", f"SAFE-OP .* 0x001D: .* length is {size}, and should be 2"):
        master.request(pysoem.SAFEOP_STATE)
    assert master.bus_states()[0][1] == 0x1D


@pytest.mark.hints("sdo-size")
def test_a_wrong_size_names_the_write_that_was_refused(start):
    rig, master, drive = start()
    refused(drive.slave.sdo_write, 0x1C13, 0, bytes(2))
    refused(drive.slave.sdo_write, 0x6060, 0, bytes(2))
    map_only(master)
    poke(drive, SM2_LENGTH + 4, "B", 0)
    poke(drive, SM2_LENGTH, "H", 6)
    poke(drive, SM2_LENGTH + 4, "B", 1)
    with draws(rig, "pdo-size", "length is 6, .* earlier, a write of 1C13:00 .* was refused"):
        master.request(pysoem.SAFEOP_STATE)


def test_a_state_out_of_turn(start):
    rig, master, _ = start()
    with draws(rig, "bus-state-refused", "refused OP .* 0x0011"):
        master.request(pysoem.OP_STATE)


def test_an_sdo_to_an_object_that_the_pdo_holds(start):
    rig, master, drive = start()
    master.to_op()
    drive.write("mode", Mode.PP)
    drive.outputs.mode = Mode.PP
    master.cycle(2)
    assert rig.hints() == []
    with draws(rig, "pdo-overwrites", "wrote 8 to 6060:00 .* back to 1"):
        drive.write("mode", Mode.CSP)
        master.cycle(2)
    assert drive.read("mode") == Mode.PP


@every_model
def test_a_pause_with_the_sdos_that_filled_it(start, model):
    rig, master, drive = start(model)
    master.to_op()
    with draws(rig, "watchdog-gap", r"for 30[0-3] ms in OP, .* allows 100 ms.*; 6 mailbox requests .* SDO for 6064:00"):
        for _ in range(6):
            drive.read("position")
            rig.step(0.05)
        master.cycle(3)
        rig.step(0.001)
    assert master.bus_states() == [(TRIPPED, 0x1B)]


@pytest.mark.parametrize("sign_of_life", ["frame", "acknowledgement"])
def test_a_pause_with_nothing_in_it(start, sign_of_life):
    rig, master, _ = start()
    master.to_op()
    rig.step(0.25)
    assert rig.hints() == []
    with draws(rig, "watchdog-gap", r"25[0-3] ms in OP.* no SDO came"):
        if sign_of_life == "frame":
            master.cycle()
        else:
            master.request(pysoem.SAFEOP_STATE | pysoem.STATE_ACK)


@pytest.mark.realtime
def test_a_master_that_sleeps_on_the_real_clock(start):
    rig, master, _ = start(clock="real")
    master.to_op(watchdog_ms=1000)
    with draws(rig, "watchdog-gap", r"paused for \d{4,} ms in OP, and the watchdog allows 1000 ms"):
        time.sleep(1.1)
        master.cycle(20)


@pytest.mark.parametrize("cause", ["cable", "power"])
def test_a_gap_that_was_not_the_masters_doing(start, cause):
    rig, master, _ = start("servo", "servo")
    master.to_op()
    rig.request("bus", "break_after=1") if cause == "cable" else rig.power(1, "off")
    master.run(0.2) if cause == "cable" else rig.step(0.2)
    rig.request("bus", "break_after=none") if cause == "cable" else rig.power(1, "on")
    master.run(0.01)
    rig.step(0.01)
    assert ("bus-tripped" in [event.code for event in rig.events()], rig.hints()) == (True, [])


@every_model
def test_enabling_in_safe_op(start, model):
    rig, master, drive = start(model)
    master.to_safe_op()
    with draws(rig, "enable-blocked", "0x000F cannot enable the axis: .* in SAFE-OP"):
        drive.outputs.controlword = 0x0F
        master.run(0.6)
    assert drive.state == State.SWITCH_ON_DISABLED


@pytest.mark.parametrize("reaches_op", [False, True])
def test_shutdown_in_safe_op_is_a_mistake_only_if_op_never_comes(start, reaches_op):
    rig, master, drive = start()
    master.to_safe_op()
    drive.outputs.controlword = 0x06
    master.run(0.6)
    if reaches_op:
        master.to_op()
        assert (rig.stop(), rig.hints()) == (0, [])
    else:
        with draws(rig, "enable-blocked", "0x0006 .* in SAFE-OP"):
            rig.stop()


def test_enabling_by_sdo_a_drive_that_needs_op(start):
    rig, _, drive = start("zmtc-ef1200")
    with draws(rig, "enable-blocked", "ignores it while the bus is in PRE-OP"):
        for word in 6, 7, 15:
            drive.write("controlword", word)
    assert State.of(drive.read("statusword")) == State.SWITCH_ON_DISABLED


@lenient_and_strict
def test_dc_is_asked_for_and_never_started(start, strict):
    rig, master, drive = start(strict=strict)
    drive.write((0x1C32, 1), 2)
    with draws(rig, "dc-not-running", "activation (byte, 0x0981, is )?0x00"):
        map_only(master)
        master.request(pysoem.SAFEOP_STATE)
        if not strict:
            master.to_op()


@every_model
@pytest.mark.parametrize(("ahead_s", "words"), [(-0.5, r"0\.50\d s in the past"), (60, r"(59\.9|60\.0).* future")])
def test_sync0_that_starts_at_a_time_that_does_not_come(start, model, ahead_s, words):
    rig, master, drive = start(model)
    map_only(master)
    master.soem.config_dc()
    now_ns = int.from_bytes(drive.slave._fprd(SYSTEM_TIME, 8, PATIENCE_US), "little")
    poke(drive, SYNC0_START, "Q", now_ns + int(ahead_s * 1e9))
    poke(drive, SYNC0_CYCLE, "I", 1_000_000)
    poke(drive, ACTIVATION, "B", 3)
    with draws(rig, "dc-not-running", words):
        master.request(pysoem.SAFEOP_STATE)
        master.run(0.2)


@lenient_and_strict
def test_sync0_that_starts_after_safe_op(start, strict):
    rig, master, drive = start(strict=strict)
    master.to_safe_op()
    with draws(rig, "dc-not-running", "before SAFE-OP.* 1000000 ns" if strict else "1 ms after .* entered SAFE-OP"):
        master.soem.config_dc()
        drive.slave.dc_sync(True, 1_000_000)
        master.run(0.05)
        master.request(pysoem.OP_STATE)


@lenient_and_strict
def test_sync0_that_stops_in_op(start, strict):
    rig, master, drive = start(strict=strict)
    master.to_op(dc=True)
    master.run(0.2)
    with draws(rig, "dc-not-running", "came every 1 ms, (was )?stopped"):
        drive.slave.dc_sync(False, 0)
        master.run(1.1)


@lenient_and_strict
def test_a_period_that_the_model_does_not_take(start, strict):
    rig, master, drive = start("cd300e", strict=strict)
    map_only(master)
    master.soem.config_dc()
    drive.slave.dc_sync(True, 300_000)
    with draws(rig, "dc-period", "300000 ns.* 250000 ns" if strict else r"0\.3 ms.* 0\.25 ms"):
        master.request(pysoem.SAFEOP_STATE)


@every_model
@lenient_and_strict
def test_frames_that_come_too_late_for_sync0(start, model, strict):
    rig, master, _ = start(model, strict=strict)
    master.to_op(dc=True)
    master.run(0.2)
    with draws(rig, "dc-late", r"came [45](\.\d+)? ms after the last ones, with SYNC0 every 1 ms"):
        for _ in range(5):
            rig.step(0.004)
            master.cycle(3)
    assert master.bus_states() == [(TRIPPED, 0x1A) if strict else (pysoem.OP_STATE, 0)]


def test_set_points_at_another_period_than_60c2h(start):
    rig, master, drive = start(cycle_s=0.004)
    drive.write((0x60C2, 1), 1)
    master.to_op()
    with draws(rig, "cycle-mismatch", "come every 4 ms, but .*60C2h. says 1 ms"):
        master.enable(Mode.CSP)
        master.run(0.5)


@pytest.mark.parametrize("cycles_a_set_point", [1, 4])
def test_frames_may_come_faster_than_60c2h_but_set_points_may_not(start, cycles_a_set_point):
    rig, master, drive = start()
    drive.write((0x60C2, 1), 4)
    master.to_op()
    master.enable(Mode.CSP)
    rig.declared_hints.add("cycle-mismatch")
    for _ in range(30):
        drive.outputs.target_position += 10
        master.cycle(cycles_a_set_point)
    assert [hint.code for hint in rig.hints()] == ["cycle-mismatch"] * (cycles_a_set_point == 1)


@every_model
@pytest.mark.hints("dc-late")
def test_set_points_at_another_period_than_sync0(start, model):
    rig, master, drive = start(model)
    drive.remap(["controlword", "mode", "target_position"], ["statusword", "position"])
    master.to_op(dc=True)
    master.enable(Mode.CSP)
    master.run(0.2)
    with draws(rig, "cycle-mismatch", "come every 4 ms, but the SYNC0 period says 1 ms"):
        for _ in range(50):
            rig.step(0.004)
            master.cycle()


def test_files_that_are_refused_or_empty(start):
    rig, _, drive = start()
    with draws(rig, "file-refused", "refused to take a file"):
        drive.slave.foe_write("firmware", 0, b"no firmware at all" * 10, PATIENCE_US)
    with draws(rig, "file-empty", "0 bytes"):
        drive.slave.foe_write("firmware", 0, b"", PATIENCE_US)
