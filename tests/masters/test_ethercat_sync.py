"""Free run, SM and DC modes through pysoem, on a forgiving drive and a strict one."""

import pytest
from harness import Mode
from pysoem import OP_STATE, PREOP_STATE, SAFEOP_STATE, STATE_ERROR

STRICT = ["--strict"]


def shown_modes(drive):
    return [(drive.read((index, 1)), drive.read((index, 2))) for index in (0x1C32, 0x1C33)]


def assert_it_moves(master):
    master.enable(Mode.CSP)
    before = master.rig.plant(1)["position_rev"]
    for _ in range(100):
        master.drives[0].outputs.target_position += 2
        master.cycle()
    master.run(0.4)
    assert master.rig.plant(1)["position_rev"] - before == pytest.approx(0.02, abs=0.001)
    assert master.bus_states() == [(OP_STATE, 0)] * len(master.drives)


@pytest.mark.parametrize("options", [[], STRICT])
def test_without_dc_the_drive_runs_free_and_shows_the_masters_cycle(start_rig, start_master, options):
    master = start_master(start_rig(cycle_s=0.002, options=options))
    master.to_op()
    assert_it_moves(master)
    assert shown_modes(master.drives[0]) == [(0, 2_000_000)] * 2


def test_sm_mode_is_kept_until_init(start_rig, start_master):
    rig = start_rig("servo")
    master = start_master(rig)
    master.drives[0].write("1C32:01", 1)
    master.drives[0].write("1C32:02", 1_000_000)
    assert shown_modes(master.drives[0])[0] == (1, 1_000_000)
    master.to_op()
    assert_it_moves(master)
    assert shown_modes(master.drives[0])[0] == (1, 1_000_000)
    master.close()
    assert start_master(rig).drives[0].read("1C32:01") == 0


@pytest.mark.parametrize("cycle_s", [0.000125, 0.001, 0.008])
@pytest.mark.parametrize("options", [[], STRICT])
def test_a_correct_dc_master_moves_the_drive_and_misses_no_pulse(start_rig, start_master, options, cycle_s):
    master = start_master(start_rig("cd300e", "servo", cycle_s=cycle_s, options=options))
    master.to_op(dc=True)
    assert_it_moves(master)
    for drive in master.drives:
        assert shown_modes(drive) == [(2, round(cycle_s * 1e9))] * 2
    assert master.drives[1].read("1C32:0B") == 0


def test_strict_accepts_sync0_started_before_the_mapping(start_rig, start_master):
    master = start_master(start_rig(options=STRICT))
    drive = master.drives[0]
    master.soem.config_dc()
    drive.slave.dc_sync(True, 1_000_000)
    drive.learn_mapping()
    master.soem.config_map()
    master.to_op()
    assert_it_moves(master)
    assert shown_modes(drive) == [(2, 1_000_000)] * 2


def start_sync0_late(master):
    master.to_safe_op()
    master.soem.config_dc()
    master.drives[0].slave.dc_sync(True, 1_000_000)


@pytest.mark.hints("dc-not-running")
def test_sync0_may_start_after_safe_op(start_rig, start_master):
    master = start_master(start_rig())
    start_sync0_late(master)
    assert shown_modes(master.drives[0]) == [(2, 1_000_000)] * 2
    master.to_op()
    assert_it_moves(master)


@pytest.mark.hints("dc-not-running")
def test_strict_refuses_sync0_that_starts_after_safe_op(start_rig, start_master):
    master = start_master(start_rig(options=STRICT))
    start_sync0_late(master)
    master.request(OP_STATE)
    assert master.bus_states() == [(SAFEOP_STATE | STATE_ERROR, 0x30)]


@pytest.mark.parametrize(("options", "result"), [([], (SAFEOP_STATE, 0)), (STRICT, (PREOP_STATE | STATE_ERROR, 0x30))])
@pytest.mark.hints("dc-not-running")
def test_asking_for_dc_without_sync0(start_rig, start_master, options, result):
    master = start_master(start_rig("servo", options=options))
    master.drives[0].write("1C32:01", 2)
    master.soem.config_map()
    assert master.bus_states() == [result]


@pytest.mark.parametrize(("options", "result"), [([], (SAFEOP_STATE, 0)), (STRICT, (PREOP_STATE | STATE_ERROR, 0x36))])
@pytest.mark.hints("dc-period")
def test_a_period_that_the_manual_does_not_list(start_rig, start_master, options, result):
    master = start_master(start_rig(options=options))
    master.soem.config_dc()
    master.drives[0].slave.dc_sync(True, 3_000_000)
    master.soem.config_map()
    assert master.bus_states() == [result]


@pytest.mark.hints("dc-late")
def test_missing_frames_are_counted(start_rig, start_master):
    master = start_master(start_rig("servo"))
    master.to_op(dc=True)
    master.run(0.2)
    master.rig.step(0.011)
    assert master.drives[0].read("1C32:0B") == 10
    assert_it_moves(master)


def test_strict_trips_on_missing_frames(start_rig, start_master):
    master = start_master(start_rig(options=STRICT))
    master.to_op(dc=True)
    master.cycle(2)
    master.rig.step(0.004)
    assert master.bus_states() == [(SAFEOP_STATE | STATE_ERROR, 0x1A)]


@pytest.mark.hints("bus-state-refused")
def test_strict_refuses_op_to_a_master_that_sends_no_outputs(start_rig, start_master):
    master = start_master(start_rig(options=STRICT))
    master.to_safe_op()
    master.request(OP_STATE)
    assert master.bus_states() == [(SAFEOP_STATE, 0)]
    master.rig.step(1.1)
    assert master.bus_states() == [(SAFEOP_STATE | STATE_ERROR, 0x19)]
