"""--set, --state and `power`: what a drive starts with."""

import json

import pysoem
import pytest
from harness import PROGRAM, Mode, Refused, drive402

SAVE, SIGNATURE = "1010:01", int.from_bytes(b"save", "little")
HOMING_SPEED = "6099:01"


def save(rig):
    rig.set(1, SAVE, SIGNATURE)
    rig.step(2)


def test_set_changes_the_identity_in_the_dictionary_and_the_sii(start_rig, start_master):
    rig = start_rig("servo", "cd300e", objects={"1018:01": 0x1234, "1018:02": 0xFEDCBA98})
    for drive in start_master(rig).drives:
        assert (drive.slave.man, drive.slave.id) == (drive.read("1018:01"), drive.read("1018:02"))
        assert (drive.slave.man, drive.slave.id) == (0x1234, 0xFEDCBA98)


def test_set_applies_to_the_drives_that_have_the_object(start_rig):
    rig = start_rig("servo", "cd300e", objects={"6099:07": 77})
    assert rig.get(2, "6099:07") == 77
    with pytest.raises(Refused, match="has no object"):
        rig.get(1, "6099:07")


def test_set_beats_a_stored_value_until_the_next_save(start_rig, tmp_path):
    first = start_rig("servo", options=["--state", tmp_path])
    first.set(1, HOMING_SPEED, 111)
    save(first)
    assert first.stop() == 0

    rig = start_rig("servo", objects={HOMING_SPEED: 222}, options=["--state", tmp_path])
    rig.power(1, "cycle")
    assert rig.get(1, HOMING_SPEED) == 222
    rig.set(1, HOMING_SPEED, 333)
    save(rig)
    rig.power(1, "cycle")
    assert rig.get(1, HOMING_SPEED) == 333


def test_state_keeps_the_position_and_a_save_made_at_the_last_moment(tmp_path):
    def run(script, *options):
        result = drive402(
            "run", "servo", "--clock=lockstep", "--state", tmp_path, *options, "--", "sh", "-ec", script, PROGRAM
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    run(f'"$0" plant 1 position_rev=12.5; "$0" set 1 6099:01 111; "$0" set 1 {SAVE} {SIGNATURE}; "$0" set 1 6081 5')
    assert run('"$0" get 1 6099:01; "$0" get 1 6064').split() == ["111", "125000"]
    assert json.loads(run('"$0" plant 1', "--plant=position_rev=3"))["position_rev"] == 3


def test_a_finished_save_survives_a_kill(start_rig, tmp_path):
    first = start_rig("servo", options=["--state", tmp_path])
    first.set(1, HOMING_SPEED, 111)
    save(first)
    first.process.kill()
    first.process.wait()
    assert start_rig("servo", options=["--state", tmp_path]).get(1, HOMING_SPEED) == 111


def test_state_keeps_what_a_master_wrote_to_the_eeprom(start_rig, start_master, tmp_path):
    alias_word = 4
    first = start_rig("servo", options=["--state", tmp_path])
    start_master(first).drives[0].slave.eeprom_write(alias_word, b"\x34\x12")
    first.power(1, "cycle")
    assert "checksum in word 7" in first.log
    assert first.stop() == 0
    assert "checksum in word 7" in start_rig("servo", options=["--state", tmp_path]).log


def test_a_state_folder_serves_one_instance(start_rig, tmp_path):
    start_rig("servo", options=["--state", tmp_path])
    result = drive402("run", "servo", "--state", tmp_path, "--", "echo", "ran")
    assert (result.returncode != 0, result.stdout, str(tmp_path) in result.stderr) == (True, "", True)


def test_a_drive_without_power_ends_the_line_and_its_motor_coasts(start_rig, start_master):
    rig = start_rig("servo", count=3)
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.PV)
    master.drives[1].command("target_velocity", 100_000)
    master.run_until(lambda: rig.plant(2)["speed_rpm"] > 590)
    assert rig.cli("power", 2, "off").returncode == 0
    master.run(0.02)
    assert master.working_counter == 3
    assert 100 < rig.plant(2)["speed_rpm"] < 590
    assert rig.plant(2)["current_a"] == pytest.approx(0, abs=0.01)
    assert rig.cli("status").stdout.splitlines()[3].split() == ["2", "servo", "-", "off"]
    with pytest.raises(Refused, match="drive 2 is off"):
        rig.get(2, "statusword")

    rig.power(2, "on")
    assert rig.status()["drives"][1]["bus_state"] == "INIT"
    assert rig.get(2, "target_velocity") == 0
    master.close()
    again = start_master(rig)
    again.to_op()
    assert again.bus_states() == [(pysoem.OP_STATE, 0)] * 3


def test_a_restart_follows_its_reply_and_a_new_master_finds_the_drive(start_rig, start_master):
    rig = start_rig("cd300e", cycle_s=0.008)
    master = start_master(rig)
    master.drives[0].write("target_position", 5)
    master.drives[0].write("1010:04", 1)
    assert master.soem.read_state() == pysoem.INIT_STATE
    master.close()
    assert start_master(rig).drives[0].read("target_position") == 0
