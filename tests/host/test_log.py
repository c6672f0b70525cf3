"""What the program says about the master's doings."""

import fcntl
import os
import re
import select

import pysoem
import pytest
from harness import PROGRAM, Control, Mode, State, drive402


def messages(rig):
    return re.findall(r"^drive402: +\d+\.\d{3} s  drive 1: (.*)", rig.log, re.M)


def test_each_change_of_state_is_one_line(start_rig, start_master):
    rig = start_rig("servo")
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.CSP)
    assert [line for line in messages(rig) if "mode" not in line] == [
        "EtherCAT INIT -> PRE-OP",
        "EtherCAT PRE-OP -> SAFE-OP",
        "EtherCAT SAFE-OP -> OP",
        "Switch on disabled -> Ready to switch on (controlword 0x0006)",
        "Ready to switch on -> Switched on (controlword 0x0007)",
        "Switched on -> Operation enabled (controlword 0x000F)",
    ]
    assert "-> 8 (CSP)" in rig.log


def test_a_controlword_that_the_master_never_sent_is_marked(start_rig, start_master):
    rig = start_rig("servo")
    master = start_master(rig)
    master.to_op()
    master.enable(Mode.PV)
    master.request(pysoem.SAFEOP_STATE)
    assert "-> Quick stop active (controlword 0x0002); that controlword is the drive's own" in rig.log


def enable_by_hand(rig):
    for controlword in Control.SHUTDOWN, Control.ENABLE:
        rig.set(1, "controlword", controlword)
    rig.step(0.2)


def test_a_stop_by_an_input_names_it(start_rig):
    rig = start_rig("servo", objects={"mode": Mode.PV, "2010:06": 8})
    enable_by_hand(rig)
    rig.plant(1, input6="on")
    rig.step(0.1)
    assert "-> Quick stop active (controlword 0x000F); the quick stop input is active" in rig.log


@pytest.mark.parametrize("set_up", [0, 1])
def test_a_brake_that_the_drive_does_not_know_of_is_named(start_rig, set_up):
    rig = start_rig("cd300e", objects={"47FE:14": set_up}, plant={"brake": True})
    enable_by_hand(rig)
    assert "-> Operation enabled" in rig.log
    assert ("the holding brake stays engaged" in rig.log) == rig.plant(1)["brake_engaged"] == (not set_up)


def test_a_damaged_store_comes_with_its_remedy(tmp_path):
    def run(script):
        return drive402("run", "--clock=lockstep", "--state", tmp_path, "cd300e", "--", "sh", "-c", script, PROGRAM)

    save = '"$0" set 1 1010:01 1 && "$0" step 0.1'
    assert run(save).stderr.endswith("saved the parameters\n")
    (tmp_path / "drive-1.flash").write_bytes(b"damaged")
    result = run(f'{save} && "$0" set 1 6040 0x80 && "$0" get 1 603F')
    assert re.search("fault 0x6301: .* save the parameters, and then reset", result.stderr)
    assert result.stdout == "0\n"


def test_a_fault_comes_with_its_measurement_and_limit(start_rig):
    rig = start_rig()
    rig.plant(1, supply_v=450)
    rig.step(0.1)
    found = re.search(r"fault 0x3210: .* \(link voltage (.*) V; the limit is (.*) V\)", rig.log)
    assert float(found[1]) == pytest.approx(450, abs=5)
    assert 310 < float(found[2]) < 450


@pytest.mark.hints("bus-state-refused")
def test_a_refused_state_comes_with_its_reason(start_rig, start_master):
    rig = start_rig()
    master = start_master(rig)
    master.request(pysoem.OP_STATE)
    assert master.bus_states() == [(pysoem.PREOP_STATE | pysoem.STATE_ERROR, 0x11)]
    assert re.search("refused OP with AL status code 0x0011: .* order .* is in PRE-OP", rig.log)


@pytest.mark.hints("sdo-size")
def test_a_repeated_mistake_is_said_once_until_the_drive_restarts(start_rig, start_master):
    rig = start_rig("servo")
    drive = start_master(rig).drives[0]
    for lines in 1, 2:
        for _ in range(100):
            with pytest.raises(pysoem.SdoError):
                drive.slave.sdo_write(0x607A, 0, bytes(2))
        assert len(re.findall("SDO write of 607A:00 .* its size is 4, and the data's 2", rig.log)) == lines
        rig.power(1, "cycle")
        drive = start_master(rig).drives[0]


@pytest.mark.hints("sdo-refused")
def test_a_scan_for_objects_does_not_flood(start_rig, start_master):
    rig = start_rig("servo")
    drive = start_master(rig).drives[0]
    for index in range(0x5000, 0x5200):
        with pytest.raises(pysoem.SdoError):
            drive.read(index)
    assert rig.log.count("there is no such object") == 50
    assert messages(rig)[-1].endswith("[repeating: not shown until it pauses] [sdo-refused]")


def test_a_state_that_flaps_does_not_flood(start_rig, start_master):
    rig = start_rig("servo")
    master = start_master(rig)
    master.to_op()
    for _ in range(100):
        for controlword, state in (Control.SHUTDOWN, State.READY_TO_SWITCH_ON), (0, State.SWITCH_ON_DISABLED):
            master.drives[0].outputs.controlword = controlword
            master.run_until(lambda state=state: master.drives[0].state == state)
    assert rig.log.count("Switch on disabled -> Ready to switch on") == 10


@pytest.mark.hints("dc-period")
def test_strict_refuses_what_the_default_takes_and_says_why(start_rig, start_master):
    start_master(start_rig("cd300e", cycle_s=0.0003)).to_safe_op(dc=True)
    rig = start_rig("cd300e", cycle_s=0.0003, options=["--strict"])
    with pytest.raises(AssertionError, match="AL status"):
        start_master(rig).to_safe_op(dc=True)
    assert re.search("refused SAFE-OP with AL status code 0x0036: .*300000 ns; the nearest .* 250000 ns", rig.log)


def test_a_full_standard_error_does_not_stop_the_drives(root):
    cycles = "for i in $(seq 40); do drive402 power 1 cycle && drive402 step 0.2 || exit; done; echo done"
    script = f"{cycles}; read line; drive402 power 1 off"
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
    process = root.start("drive402", "run", "--clock=lockstep", "servo", "--", "sh", "-c", script, stderr=writer)
    os.close(writer)
    assert select.select([process.stdout], [], [], 60)[0]
    assert process.stdout.readline() == "done\n"
    os.read(reader, 4096)
    process.communicate("\n", timeout=60)
    assert re.search(rb"\d+ lines were left out.*\n.*power off", os.read(reader, 4096))
    os.close(reader)
