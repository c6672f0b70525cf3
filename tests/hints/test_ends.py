"""Masters that end soon after their mistake, before a hint's patience has run out. Every way of asking must tell."""

import pytest
from harness import Mode, State, drive402
from harness.hints import draws


def leave_a_target(axis):
    axis.enable(Mode.PP)
    axis.write("target_position", 50_000)


def hold_bit_7_in_a_fault(axis):
    axis.control(0x80)
    axis.rig.fault(1, 0x8611)


def hide_a_command_behind_bit_7(axis):
    axis.control(0x80, 0x86)


def enable_with_no_mode(axis):
    axis.control(0x06, 0x07, 0x0F)


@pytest.mark.parametrize("name", ["servo", "servo/canopen"])
@pytest.mark.parametrize(
    ("mistake", "code"),
    [
        (leave_a_target, "pp-no-edge"),
        (hold_bit_7_in_a_fault, "reset-no-edge"),
        (hide_a_command_behind_bit_7, "reset-no-edge"),
        (enable_with_no_mode, "mode-unset"),
    ],
)
def test_a_mistake_that_stands_at_the_end_is_said_once_by_the_run_and_its_replay(
    command, tmp_path, name, mistake, code
):
    capture = tmp_path / "run.pcapng"
    axis = command(name, options=["--capture", capture])
    mistake(axis)
    axis.wait(0.005)
    assert axis.rig.hints() == []
    with draws(axis.rig, code, ""):
        with pytest.raises(AssertionError, match=code):
            axis.rig.assert_no_hints()
        if name == "servo/canopen":
            axis.node.network.disconnect()
        axis.rig.stop()
    replay = drive402("replay", capture, "servo", "--fail-on-hint")
    assert (replay.returncode, replay.stderr.count(f"[{code}]")) == (1, 1)
    assert "different: 0" in replay.stdout


def test_a_hint_that_waits_can_be_expected_and_the_axis_goes_on(command):
    axis = command("servo")
    with axis.rig.expect_hint("pp-no-edge"):
        leave_a_target(axis)
        axis.wait(0.005)
    axis.control(0x1F, 0x0F)
    axis.wait(1)
    assert (axis.state, axis.turns > 1) == (State.OPERATION_ENABLED, True)
    axis.rig.assert_no_hints()


def test_a_closed_rig_has_them_too(command):
    axis = command("servo")
    axis.rig.declared_hints.add("mode-unset")
    enable_with_no_mode(axis)
    axis.rig.stop()
    assert [hint.code for hint in axis.rig.hints()] == ["mode-unset"]
