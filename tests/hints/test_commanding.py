"""Mistakes in commanding an axis, on each bus and model. Each test also checks that what the hint says is so."""

from contextlib import suppress

import canopen
import pytest
from harness import Control, Mode, State
from harness.hints import draws
from harness.rig import describe

SERVOS = ["cd300e", "servo", "servo/canopen", "servo/modbus"]
STEPPERS = ["zmtc-ef1200", "id256", "um244e"]
every_drive = pytest.mark.parametrize("name", SERVOS + STEPPERS)
every_servo = pytest.mark.parametrize("name", SERVOS)
PROFILE = {"um244e": {0x6081: 10_000, 0x6083: 100_000, 0x6084: 100_000}}  # it starts with none


def resettable_fault(model):
    faults = describe(model)["faults"]
    lasting = {fault["code"] for fault in faults if fault["needs_restart"] or fault["reaction"] == "warning"}
    return next(fault["code"] for fault in faults if fault["code"] not in lasting)


@every_drive
def test_a_correct_master_draws_nothing(command, name):
    axis = command(name, objects=PROFILE.get(name))
    axis.enable(Mode.PP)
    start = axis.turns
    axis.write("target_position", axis.read("position") + 500)
    axis.wait(0.5)  # scripts sleep between their writes
    axis.control(0x1F, 0x0F)
    axis.wait(1.5)
    assert axis.turns > start + 0.002
    axis.rig.fault(1, resettable_fault(axis.model))
    axis.wait(0.3)
    axis.control(0x07, 0x06, 0x00, 0x80, 0x06, 0x0F, 0x07, 0x06, 0x00)
    assert axis.rig.hints() == []


@every_drive
def test_enable_without_shutdown(command, name):
    axis = command(name)
    with draws(axis.rig, "enable-sequence", "^controlword 0x000F does nothing in Switch on disabled; send 0x0006"):
        axis.control(*[0x0F, 0] * 10, 0x0F)
        axis.wait(2)
        axis.control(0, 0x0F)
    assert axis.state == State.SWITCH_ON_DISABLED


@every_servo
def test_enable_in_fault_names_the_fault(command, name):
    axis = command(name)
    code = resettable_fault(axis.model)
    axis.rig.fault(1, code)
    axis.wait(0.01)
    with draws(axis.rig, "enable-sequence", f"0x0006 does nothing in Fault; .* bit 7 .*0x{code:04X}"):
        axis.control(0x06, 0x07, 0x0F)
    assert axis.state == State.FAULT


def test_shutdown_after_a_quick_stop_that_holds(command):
    axis = command("servo", objects={0x605A: 6})
    axis.enable(Mode.PP)
    axis.control(Control.QUICK_STOP)
    axis.wait(0.1)
    with draws(axis.rig, "enable-sequence", "in Quick stop active; send 0x0000"):
        axis.control(Control.SHUTDOWN)
    assert axis.state == State.QUICK_STOP_ACTIVE


def test_enable_that_is_held_while_the_state_falls(command):
    axis = command("servo", objects={(0x2010, 6): 8})
    axis.enable(Mode.PP)
    axis.rig.plant(1, input6="on")
    axis.master.run(0.05)
    axis.rig.plant(1, input6="off")
    with draws(axis.rig, "enable-sequence", "0x000F does nothing in Switch on disabled"):
        axis.master.run(0.5)


@pytest.mark.parametrize("name", [*SERVOS, "zmtc-ef1200", "id256"])
def test_enable_against_low_voltage(command, name):
    axis = command(name)
    axis.rig.plant(1, supply_v=9)
    axis.wait(1.2)
    with draws(axis.rig, "enable-blocked", r"cannot enable the axis: the supply is only [89]\.\d V"):
        axis.write("mode", Mode.PP)
        axis.control(0x06, 0x07, 0x0F)
    assert axis.state != State.OPERATION_ENABLED


@pytest.mark.parametrize("name", SERVOS[1:])
def test_enable_against_an_emergency_stop(command, name):
    axis = command(name, objects={(0x2010, 6): 8}, plant={"input6": "on"})
    with draws(axis.rig, "enable-blocked", "0x0006 cannot enable the axis: an emergency stop input is active"):
        axis.control(0x06, 0x07, 0x0F)
    assert axis.state == State.SWITCH_ON_DISABLED


def test_backing_out_under_an_emergency_stop_is_no_mistake(command):
    axis = command("servo", objects={(0x2010, 6): 8})
    axis.enable(Mode.PP)
    axis.rig.plant(1, input6="on")
    axis.wait(0.1)
    axis.control(0x07, 0x06, 0x00)
    assert (axis.state, axis.rig.hints()) == (State.SWITCH_ON_DISABLED, [])


@pytest.mark.parametrize("name", [*SERVOS[1:], "um244e"])
def test_enable_with_no_mode(command, name):
    axis = command(name)
    advice = "in the RxPDO" if "/" not in name else r"\)$"
    with draws(axis.rig, "mode-unset", f"mode 0.* 6060:00 .*{advice}"):
        axis.enable(0)
        axis.wait(0.3)
    assert (axis.state, axis.read("mode_display")) == (State.OPERATION_ENABLED, 0)


def test_a_mode_may_follow_the_enable_but_must_come(command):
    axis = command("servo")
    axis.enable(0)
    axis.write("mode", Mode.PP)
    axis.wait(1)
    axis.control(0)
    with draws(axis.rig, "mode-unset", "mode 0"):
        axis.enable(0)
        axis.rig.stop()


@every_drive
def test_a_mode_that_the_drive_lacks(command, name):
    axis = command(name)
    with draws(axis.rig, "mode-unsupported", r"6060:00 .*choose one of.* 1 \(PP\)"):
        for _ in range(3):
            with suppress(canopen.SdoAbortedError):
                axis.write("mode", 5)
            axis.wait(0.01)


@every_drive
@pytest.mark.parametrize("bit_4", [0, 0x10])
def test_a_new_target_without_an_edge(command, name, bit_4):
    axis = command(name, objects=PROFILE.get(name))
    axis.enable(Mode.PP)
    axis.control(0x0F | bit_4)
    axis.wait(0.2)
    start, target = axis.turns, axis.read("position") + 5000
    with draws(axis.rig, "pp-no-edge", f"now {target}, .*; {'clear' if bit_4 else 'set'} bit 4"):
        axis.write("target_position", target)
        axis.wait(1.1)
    assert axis.turns == pytest.approx(start, abs=0.002)


@pytest.mark.parametrize("ending", ["disable", "exit"])
def test_a_target_that_is_given_up_without_its_edge(command, ending):
    axis = command("servo")
    axis.enable(Mode.PP)
    axis.write("target_position", 50_000)
    axis.wait(0.1)
    with draws(axis.rig, "pp-no-edge", "now 50000, but controlword 0x000F"):
        axis.control(0) if ending == "disable" else axis.rig.stop()


def test_a_third_set_point(command):
    axis = command("servo")
    axis.enable(Mode.PP)
    with draws(axis.rig, "pp-buffer-full", "target 30000 was dropped"):
        for target in 10_000, 20_000, 30_000:
            axis.write("target_position", target)
            axis.control(0x1F, 0x0F)
    axis.wait(1)
    assert axis.read("position") == pytest.approx(20_000, abs=5)


@pytest.mark.parametrize(
    ("name", "index"),
    [
        *((name, 0x6081) for name in [*SERVOS, "zmtc-ef1200", "um244e"]),
        *((name, index) for name in SERVOS[:2] for index in (0x6083, 0x6084, 0x6072)),
    ],
)
def test_a_move_with_a_zero_in_its_profile(command, name, index):
    axis = command(name, objects=PROFILE.get(name))
    axis.write(index, 0)
    axis.enable(Mode.PP)
    axis.wait(0.3)  # a stepper's rotor settles
    start = axis.turns
    with draws(axis.rig, "zero-profile", f"in PP cannot run while {index:04X}:00 .* is 0"):
        axis.write("target_position", axis.read("position") + 2000)
        axis.control(0x1F, 0x0F)
        axis.wait(0.2)
    assert axis.turns == pytest.approx(start, abs=0.005)


def test_a_torque_limit_that_the_pdo_keeps_at_zero(start_rig, start_master):
    rig = start_rig("servo")
    master = start_master(rig)
    drive = master.drives[0]
    drive.remap(["controlword", "mode", "target_position", "target_velocity", "max_torque"], ["statusword", "position"])
    master.to_op()
    drive.outputs.max_torque = 0
    master.enable(Mode.CSV)
    with draws(rig, "zero-profile", "in CSV cannot run while 6072:00 .* in the RxPDO that maps it"):
        drive.outputs.target_velocity = 10_000
        master.run(0.05)
    assert abs(rig.plant(1)["speed_rpm"]) < 1


@every_drive
def test_csp_with_a_stale_target(command, name):
    axis = command(name)
    with draws(axis.rig, "csp-jump", "began to follow the target .* turns away"):
        axis.enable(Mode.CSP, target_offset=25_000)


def test_csp_within_a_twentieth_of_a_turn_is_no_jump(command):
    axis = command("servo")
    axis.enable(Mode.CSP, target_offset=450)
    assert (axis.state, axis.rig.hints()) == (State.OPERATION_ENABLED, [])


@pytest.mark.parametrize("name", SERVOS[:2])
def test_csp_after_homing_with_the_old_target(command, name):
    axis = command(name, objects={0x6098: 35, 0x607C: 8000})
    axis.enable(Mode.CSP)
    axis.write("mode", Mode.HOMING)
    axis.control(0x0F, 0x1F, 0x0F)
    with draws(axis.rig, "csp-jump", "with the axis at -?(799|800)\\d"):
        axis.write("mode", Mode.CSP)
        axis.wait(0.01)


def test_csp_with_a_step_in_its_targets(command):
    axis = command("servo")
    axis.enable(Mode.CSP)
    axis.master.cycle(10)
    with draws(axis.rig, "csp-jump", "jumped from .* in one cycle, which asks for 60000 rpm"):
        axis.write("target_position", axis.drive.outputs.target_position + 10_000)
        axis.master.cycle(5)


@every_drive
def test_bit_7_that_was_set_before_the_fault(command, name):
    axis = command(name)
    axis.control(0x80)
    with draws(axis.rig, "reset-no-edge", "0x0080 keeps bit 7 set in Fault"):
        axis.rig.fault(1, resettable_fault(axis.model))
        axis.wait(0.2)
    assert axis.state == State.FAULT


@every_servo
def test_bit_7_that_hides_a_command(command, name):
    axis = command(name)
    with draws(axis.rig, "reset-no-edge", "0x0086 keeps bit 7 set in Switch on disabled"):
        axis.control(0x86)
        axis.wait(0.3)
    assert axis.state == State.SWITCH_ON_DISABLED


@every_drive
def test_a_reset_while_the_cause_stands(command, name):
    axis = command(name)
    axis.rig.plant(1, supply_v=450)
    axis.wait(0.5)
    with draws(axis.rig, "reset-cause-present", "fault reset did nothing: .*voltage"):
        axis.control(*[0x80, 0] * 3)
    assert axis.state == State.FAULT


@every_servo
@pytest.mark.parametrize("mode", [Mode.PP, Mode.PV])
def test_a_command_into_a_limit_switch(command, name, mode):
    axis = command(name, plant={"limit_positive_rev": 0.3})
    axis.enable(mode)
    with draws(axis.rig, "limit-active", f"the {mode.name} command leads into the positive limit switch"):
        axis.write("target_position" if mode == Mode.PP else "target_velocity", 20_000)
        axis.control(0x1F, 0x0F)
        axis.wait(0.1)
    assert axis.turns == pytest.approx(0.37, abs=0.005)


@pytest.mark.parametrize("name", SERVOS[1:])
def test_a_target_beyond_a_software_limit(command, name):
    axis = command(name, objects={(0x607D, 1): -5000, (0x607D, 2): 5000})
    axis.enable(Mode.PP)
    with draws(axis.rig, "limit-active", "negative software limit"):
        axis.write("target_position", -20_000)
        axis.control(0x1F, 0x0F)
    axis.wait(0.5)
    assert axis.read("position") == pytest.approx(-5000, abs=5)


@pytest.mark.parametrize("mode", [Mode.PP, Mode.PV])
def test_a_model_that_trips_on_the_switch_says_so_too(command, mode):
    axis = command("zmtc-ef1200", plant={"limit_positive_rev": 0.45})
    axis.enable(mode)
    with draws(axis.rig, "limit-active", f"the {mode.name} command leads into the positive limit switch"):
        axis.write("target_position" if mode == Mode.PP else "target_velocity", 100_000)
        axis.control(0x1F, 0x0F)
        axis.wait(1)
    assert axis.state == State.FAULT


def test_leaving_a_limit_is_no_mistake(command):
    axis = command("servo", plant={"limit_positive_rev": 0.3})
    axis.enable(Mode.PV)
    axis.write("target_velocity", -10_000)
    axis.wait(0.3)
    assert (axis.turns < 0.3, axis.rig.hints()) == (True, [])


def test_a_hint_names_its_axis(start_rig, start_master):
    rig = start_rig("servo", "id256")
    master = start_master(rig)
    master.to_op()
    with draws(rig, "enable-sequence", "0x000F"):
        master.drives[1].command(0x6840, 0x0F)
        master.cycle(3)
    assert [(hint.drive, hint.axis) for hint in rig.hints()] == [(2, 2)]
    assert "drive 2.2: controlword" in rig.log
