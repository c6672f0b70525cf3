"""Each model's commands to save, restore and restart, as a master meets them."""

import pytest
from harness import Mode, State
from machine import LOAD, SAVE, Machine, refusal

CANNOT_STORE, DEVICE_STATE, OUT_OF_RANGE = 0x08000020, 0x08000022, 0x06090030
CD300E_COMMAND, CD300E_SAVING = "1010:01", 2

# An object of each block, with its default and another value.
CD300E_BLOCKS = {
    "I/O": ("2401:06", 10, 11),
    "communication": ("2500:0C", 1, 9),
    "control": ("4010:1D", 300, 400),
    "profile": ("6099:01", 35_000, 111),
    "motor": ("47FE:09", 60, 70),
}
SERVO_BLOCKS = {"manufacturer": ("2030:02", 60, 70), "profile": ("6099:01", 35_000, 111)}


def change(machine, blocks):
    machine.configure({address: value for address, _, value in blocks.values()})


def changed(machine, blocks):
    values = {name: machine.read(address) for name, (address, _, _) in blocks.items()}
    assert all(values[name] in known for name, (_, *known) in blocks.items())
    return {name for name, (_, default, _) in blocks.items() if values[name] != default}


def save(machine):
    machine.write("1010:01", machine.pick(cd300e=1, servo=SAVE))
    machine.wait(0.05)


def restart(machine):
    machine.write(*machine.pick(cd300e=("1010:04", 1), servo=("2070:01", 1)))
    machine.reconnect()


@pytest.mark.parametrize("again", [Machine.power_cycle, restart])
def test_only_what_was_saved_comes_back(start_machine, model, again):
    machine = start_machine(model)
    machine.configure({"6099:01": 111, "position_offset": 5})
    save(machine)
    machine.write("6099:02", 222)
    again(machine)
    assert [machine.read(address) for address in ("6099:01", "6099:02", "position_offset")] == [111, 15_000, 0]
    assert machine.state == State.SWITCH_ON_DISABLED


def test_saving_does_not_disturb_a_moving_axis(start_machine, model):
    machine = start_machine(model)
    machine.spin(10)
    machine.wait(0.1)
    machine.write("1010:01", machine.pick(cd300e=1, servo=SAVE))
    assert [machine.master.cycle() or machine.speed_rps for _ in range(30)] == pytest.approx([10] * 30, abs=0.05)


def test_a_restart_frees_the_motor_keeps_the_absolute_position_and_forgets_home(start_machine, model):
    machine = start_machine(model, position_rev=-7.37)
    machine.home(35)
    restart(machine)
    machine.wait(0.01)
    assert machine.plant()["current_a"] == pytest.approx(0, abs=0.01)
    assert (machine.inputs.position, machine.rig.axis_status()["homed"]) == (pytest.approx(-73_700, abs=2), False)


def test_a_restart_only_parameter_waits_for_a_save_and_a_restart(start_machine, model):
    reverse, single_turn = {"cd300e": (0x607E, "4010:12"), "servo": ("2000:08", "2000:09")}[model]
    machine = start_machine(model, position_rev=3.25)
    for address, before, after in ((single_turn, 32_500, 2500), (reverse, 2500, -2500)):
        machine.write(address, 1)
        machine.write("6092:01", 10_000)  # makes the drive work out its scaling anew
        save(machine)
        assert (machine.read(address), machine.inputs.position) == (1, before)
        restart(machine)
        assert machine.inputs.position == after


def test_the_cd300e_starts_in_its_power_on_mode(start_machine):
    machine = start_machine("cd300e")
    machine.write("4010:31", Mode.CSV)
    save(machine)
    assert machine.read("mode_display") == Mode.PP
    restart(machine)
    assert machine.read("mode_display") == Mode.CSV


def test_the_cd300e_reads_2_while_it_saves_and_a_cut_before_that_ends_keeps_the_old_values(start_machine):
    machine = start_machine("cd300e")
    for finish in (False, True):
        change(machine, CD300E_BLOCKS)
        machine.write(CD300E_COMMAND, 1)
        machine.master.cycle(3)
        assert machine.read(CD300E_COMMAND) == CD300E_SAVING
        if finish:
            machine.master.run_until(lambda: machine.read(CD300E_COMMAND) == 0, 0.1)
        machine.power_cycle()
        assert changed(machine, CD300E_BLOCKS) == (set(CD300E_BLOCKS) if finish else set())
        assert machine.state == State.SWITCH_ON_DISABLED


def test_a_restart_lets_the_cd300e_finish_its_save(start_machine):
    machine = start_machine("cd300e")
    change(machine, CD300E_BLOCKS)
    machine.write(CD300E_COMMAND, 1)
    restart(machine)
    assert changed(machine, CD300E_BLOCKS) == set(CD300E_BLOCKS)


@pytest.mark.parametrize(
    ("command", "restored"),
    [
        (2, set(CD300E_BLOCKS)),
        (3, {"I/O", "communication"}),
        (4, {"control", "profile", "motor"}),
        (8, {"motor"}),
        (12, set()),
        (0x786D68, set()),
        (0x786D6872, set(CD300E_BLOCKS)),
    ],
)
def test_the_cd300es_commands_restore_their_blocks_for_good(start_machine, command, restored):
    machine = start_machine("cd300e")
    change(machine, CD300E_BLOCKS)
    save(machine)
    machine.write(CD300E_COMMAND, command)
    machine.wait(0.05)
    assert changed(machine, CD300E_BLOCKS) == set(CD300E_BLOCKS) - restored
    machine.power_cycle()
    assert changed(machine, CD300E_BLOCKS) == set(CD300E_BLOCKS) - restored


@pytest.mark.hints("sdo-refused")
def test_the_cd300e_refuses_the_standards_signature_and_a_reset_while_enabled(start_machine):
    machine = start_machine("cd300e")
    change(machine, CD300E_BLOCKS)
    assert refusal(machine.write, CD300E_COMMAND, SAVE) == OUT_OF_RANGE
    machine.enable(Mode.PP)
    assert refusal(machine.write, CD300E_COMMAND, 2) == DEVICE_STATE
    assert changed(machine, CD300E_BLOCKS) == set(CD300E_BLOCKS)


SERVO_SUBS = [(1, set(SERVO_BLOCKS)), (2, set()), (3, {"profile"}), (4, {"manufacturer"})]


@pytest.mark.parametrize(("sub", "blocks"), SERVO_SUBS)
def test_the_servo_has_saved_its_block_by_the_time_it_answers(start_machine, sub, blocks):
    machine = start_machine("servo")
    change(machine, SERVO_BLOCKS)
    assert machine.read((0x1010, sub)) == 1, "it saves on command"
    machine.write((0x1010, sub), SAVE)
    machine.power_cycle()
    assert changed(machine, SERVO_BLOCKS) == blocks


@pytest.mark.parametrize(("sub", "blocks"), SERVO_SUBS)
def test_the_servos_defaults_come_back_at_the_next_start(start_machine, sub, blocks):
    machine = start_machine("servo")
    change(machine, SERVO_BLOCKS)
    save(machine)
    machine.write((0x1011, sub), LOAD)
    assert changed(machine, SERVO_BLOCKS) == set(SERVO_BLOCKS)
    machine.power_cycle()
    assert changed(machine, SERVO_BLOCKS) == set(SERVO_BLOCKS) - blocks


@pytest.mark.hints("sdo-refused")
def test_the_servo_refuses_a_wrong_signature(start_machine):
    machine = start_machine("servo")
    change(machine, SERVO_BLOCKS)
    for address, signature in (("1010:01", 1), ("1010:01", LOAD), ("1011:01", SAVE)):
        assert refusal(machine.write, address, signature) == CANNOT_STORE
    machine.power_cycle()
    assert changed(machine, SERVO_BLOCKS) == set()


@pytest.mark.parametrize("mend", ["save", "factory reset"])
@pytest.mark.hints("reset-cause-present")
def test_a_damaged_store_is_a_fault_and_is_kept_until_the_user_mends_it(start_rig, start_master, tmp_path, model, mend):
    def start():
        return Machine(start_rig(model, options=["--state", tmp_path]), start_master)

    def stop(machine):
        machine.master.close()
        assert machine.rig.stop() == 0

    machine = start()
    machine.write("6099:01", 111)
    save(machine)
    stop(machine)
    flash = tmp_path / "drive-1.flash"
    damaged = bytearray(flash.read_bytes())
    damaged[damaged.index(b"D402") + 100] ^= 1
    flash.write_bytes(damaged)

    machine = start()
    machine.reset_fault()
    assert (machine.state, machine.inputs.error_code) == (State.FAULT, machine.pick(cd300e=0x6301, servo=0x5530))
    assert machine.read("6099:01") == 35_000
    machine.power_cycle()
    assert machine.state == State.FAULT
    stop(machine)
    assert flash.read_bytes() == damaged

    machine = start()
    if mend == "save":
        save(machine)
    else:
        machine.write(*machine.pick(cd300e=(CD300E_COMMAND, 2), servo=("1011:01", LOAD)))
        machine.wait(0.05)
    machine.spin(2)
    stop(machine)
    assert start().state == State.SWITCH_ON_DISABLED
