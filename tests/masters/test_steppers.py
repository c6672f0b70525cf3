"""What the three stepper models share: their manuals' tables, their units, overloads, and one line of all models."""

import csv
import math
import random
import struct

import pysoem
import pytest
from harness import REFERENCES, Control, Mode, State, Status
from harness.cia402 import resolve, spell
from harness.master import FORMATS
from harness.rig import describe
from machine import refusal
from stepper_machine import FULL_STEP_REV, STEPPERS, UNITS, near

READ_ONLY, OUT_OF_RANGE = 0x06010002, (0x06090030, 0x06090031, 0x06090032)
each_stepper = pytest.mark.parametrize("model", STEPPERS)
CLOSED_LOOPS = [("zmtc-ef1200", {}), ("id256", {0x20D9: 1})]

# Where a manual contradicts itself or leaves a cell blank, the reading that the model follows.
CHOSEN = {
    "zmtc-ef1200": {"type": {"6081:00": "I32"}, "default": {"2003:00": "113.6"}, "access": {"2009:00": "ro"}},
    "id256": {
        "type": dict.fromkeys(["607C:00", "687C:00", "60FF:00", "68FF:00"], "I32"),
        "default": dict.fromkeys(["21AD:00", "21AE:00", "23AD:00", "23AE:00"], "0"),
    },
    "um244e": {
        "default": {"2300:00": "0", "2310:00": "1", "2311:00": "2", "2312:00": "3", "2406:00": "200", "60FE:00": "2"}
        | {f"233{pin}:00": "2" for pin in range(4)}
        | {"1008:00": "YKD2405PE"}
    },
}


def manual_rows(model):
    path = REFERENCES / f"manuals/{model}.tsv"
    if not path.exists():
        pytest.skip(f"the manual's table is not at {path}")
    with path.open(newline="") as file:
        lines = [line for line in csv.DictReader(file, delimiter="\t") if "doubtful" not in line["name"]]
    rows = {f"{line['index']}:{line['sub']}": {k: cell for k, cell in line.items() if cell != "?"} for line in lines}
    for column, choices in CHOSEN[model].items():
        for address, cell in choices.items():
            assert column not in rows[address], f"the table settles {address}"
            rows[address][column] = cell
    assert len(rows) > 75
    return rows


def is_pdo_setup(address):
    return resolve(address)[0] in (0x1600, 0x1601, 0x1A00, 0x1A01, 0x1C12, 0x1C13)


def value_of(cell, kind):
    if kind == "STRING":
        return cell
    return struct.unpack("f", struct.pack("f", float(cell)))[0] if kind == "F32" else int(cell, 0)


def types_of(model):
    return {spell((row["index"], row["sub"])): row["type"] for row in describe(model)["objects"]}


@each_stepper
def test_every_row_of_the_manual_has_its_type_size_and_default(start_rig, start_master, model):
    rows, types = manual_rows(model), types_of(model)
    drive = start_master(start_rig(model)).drives[0]
    for address, row in rows.items():
        data, kind = drive.slave.sdo_read(*resolve(address)), types[address]
        assert kind == row.get("type", kind).replace("STRING", "STR").replace("STR", "STRING"), address
        if kind != "STRING":
            assert len(data) == struct.calcsize(FORMATS[kind]), address
        if model == "id256" and "type" not in row:  # its manual counts words
            assert len(data) == (4 if address in ("20F2:00", "22F2:00") else 2), address
        if "default" in row and not is_pdo_setup(address):
            assert drive.read(address) == value_of(row["default"], kind), address


@each_stepper
@pytest.mark.hints("mode-unsupported", "sdo-refused", "value-ignored")
def test_every_row_of_the_manual_has_its_access_and_range(start_rig, start_master, model):
    rows, types = manual_rows(model), types_of(model)
    drive = start_master(start_rig(model)).drives[0]
    for address, row in rows.items():
        kind = types[address]
        if is_pdo_setup(address) or kind == "STRING" or "access" not in row:
            continue
        if row["access"] == "ro":
            assert refusal(drive.write, address, 0) == READ_ONLY, address
            continue
        before = drive.read(address)
        for column, step in (("min", -1), ("max", +1)):
            if column in row:
                end = value_of(row[column], kind)
                drive.write(address, end)
                beyond_wraps = kind != "F32" and end + step not in type_range(kind)
                assert beyond_wraps or refusal(drive.write, address, end + step) in OUT_OF_RANGE, address
                assert drive.read(address) == end, address
        drive.write(address, before)


def type_range(kind):
    count = 256 ** struct.calcsize(FORMATS[kind])
    return range(-count // 2, count // 2) if kind[0] == "I" else range(count)


@each_stepper
def test_what_the_manual_maps_can_be_mapped(start_rig, start_master, model):
    rows = manual_rows(model)
    drive = start_master(start_rig(model)).drives[0]
    for way, pdo in (("rx", 0x1600), ("tx", 0x1A00)):
        for address in (address for address, row in rows.items() if row.get("pdo") == way):
            drive.write_list(pdo, [drive._entry(address)])
            assert drive.read_list(pdo) == [drive._entry(address)]


@pytest.mark.parametrize(
    ("model", "unexplained"),
    [("zmtc-ef1200", {0x2004, 0x2010, 0x3001}), ("id256", {0x20CE, 0x22CE}), ("um244e", {0x2503})],
)
def test_only_objects_with_no_described_behaviour_are_stored_only(model, unexplained):
    assert {row["index"] for row in describe(model)["objects"] if row["stored_only"]} == unexplained


@each_stepper
def test_one_turn_turns_the_shaft_once(start_stepper, model):
    machine = start_stepper(model)
    start = machine.enable(Mode.PP)
    machine.move(1)
    assert machine.shaft_rev - start == near(1, 0.002)
    assert machine.plant()["lost_steps"] == 0


@each_stepper
@pytest.mark.parametrize("speed_rps", [2, -2])
def test_two_turns_a_second_is_that_within_one_percent(start_stepper, model, speed_rps):
    machine = start_stepper(model)
    machine.spin(speed_rps)
    machine.wait(0.1)
    assert machine.mean_speed_rps() == pytest.approx(speed_rps, rel=0.01)
    assert machine.inputs.velocity == pytest.approx(speed_rps * machine.per_rps, rel=0.02)


@pytest.mark.parametrize(("model", "objects"), [*CLOSED_LOOPS, ("id256", {}), ("um244e", {})])
def test_the_motor_runs_at_the_default_current_up_to_800_rpm(start_stepper, model, objects):
    machine = start_stepper(model, objects)
    start = machine.enable(Mode.PP, speed_rps=13.3)
    machine.move(6)
    machine.move(-5)
    assert (machine.shaft_rev - start, machine.plant()["lost_steps"]) == (near(1, 0.002), 0)


def test_a_jammed_open_loop_reports_arrival_while_the_plant_shows_the_lost_steps(start_stepper):
    machine = start_stepper("um244e")
    start = machine.enable(Mode.PP)
    machine.plant(jammed=True)
    machine.move(1)
    assert (machine.inputs.statusword, machine.inputs.position, machine.inputs.error_code) == (0x0637, 50_000, 0)
    assert machine.shaft_rev == near(start)
    assert machine.plant()["lost_steps"] == 1 / FULL_STEP_REV


def test_a_jammed_id256_in_open_loop_does_not_fault(start_stepper):
    machine = start_stepper("id256")
    machine.enable(Mode.PP)
    machine.plant(jammed=True)
    machine.move(1)
    assert (machine.inputs.statusword, machine.plant()["lost_steps"]) == (0x1637, 1 / FULL_STEP_REV)


@pytest.mark.parametrize(("model", "objects"), CLOSED_LOOPS)
def test_a_jammed_closed_loop_faults_and_can_be_reset(start_stepper, model, objects):
    machine = start_stepper(model, objects)
    machine.enable(Mode.PP)
    machine.plant(jammed=True)
    machine.start_move(1)
    assert machine.fault_code() == 0x8611
    assert machine.inputs.statusword == {"zmtc-ef1200": 0x0218, "id256": 0x1238}[model]
    machine.plant(jammed=False)
    assert machine.answer(Control.FAULT_RESET) == 0x0250
    start = machine.enable(Mode.PP)
    machine.move(0.5)
    assert machine.shaft_rev - start == near(0.5, 0.002)


@pytest.mark.parametrize(("model", "objects"), CLOSED_LOOPS)
@pytest.mark.parametrize("overload", ["jam", "torque"])
def test_a_closed_loop_recovers_from_a_brief_overload_with_no_position_lost(start_stepper, model, objects, overload):
    machine = start_stepper(model, objects)
    start = machine.enable(Mode.PP)
    machine.start_move(1)
    machine.wait(0.15)
    before = machine.shaft_rev
    machine.plant(**{"jammed": True} if overload == "jam" else {"friction_nm": 2})
    machine.wait(0.08)
    assert machine.shaft_rev - before < 0.02, "the overload did not hold the shaft"
    machine.plant(jammed=False, friction_nm=0.01)
    machine.arrive()
    assert (machine.shaft_rev - start, machine.state) == (near(1, 0.002), State.OPERATION_ENABLED)


def test_an_overloaded_open_loop_slips_whole_teeth(start_stepper):
    machine = start_stepper("um244e")
    start = machine.enable(Mode.PP)
    machine.start_move(1)
    machine.wait(0.15)
    machine.plant(friction_nm=2)
    machine.wait(0.08)
    machine.plant(friction_nm=0.01)
    machine.arrive()
    lost = machine.plant()["lost_steps"]
    assert lost >= 24 and lost % 4 == 0
    assert machine.shaft_rev - start == near(1 - lost * FULL_STEP_REV)


@pytest.mark.parametrize(("supply_v", "speed_rps", "stalls"), [(24, 3, False), (24, 15, True), (48, 15, False)])
def test_torque_falls_with_speed_and_rises_with_the_supply(start_stepper, supply_v, speed_rps, stalls):
    machine = start_stepper("um244e", {0x2402: 40, 0x2404: 40}, supply_v=supply_v)
    machine.spin(speed_rps)
    for friction_nm in (0.1, 0.2, 0.3, 0.4, 0.5):
        machine.plant(friction_nm=friction_nm)
        machine.wait(0.03)
    assert (machine.plant()["lost_steps"] > 0) == stalls


@each_stepper
def test_set_gives_a_real_units_identity(start_rig, start_master, model):
    identity = {"1018:01": 0x1234, "1018:02": 0x5678, "1018:03": 9}
    drive = start_master(start_rig(model, objects=identity)).drives[0]
    assert (drive.slave.man, drive.slave.id, drive.slave.rev) == tuple(identity.values())
    assert {address: drive.read(address) for address in identity} == identity


@pytest.mark.parametrize("dc", [False, True])
def test_one_line_of_all_five_models_moves_together_on_its_default_pdos(start_rig, start_master, dc):
    models = ["cd300e", "servo", *STEPPERS]
    rig = start_rig(*models)
    master = start_master(rig)
    assert len({(drive.slave.man, drive.slave.id) for drive in master.drives}) == 5
    for drive in master.drives:
        drive.write("mode", Mode.CSP)
    second = master.drives[3]
    second.write(0x6860, Mode.CSP)
    master.to_op(dc=dc)
    assert master.bus_states() == [(pysoem.OP_STATE, 0)] * 5

    axes = {
        f"{number}.1": (drive, 0, UNITS.get(model, [10_000])[0])
        for number, (drive, model) in enumerate(zip(master.drives, models, strict=True), 1)
    } | {"4.2": (second, 0x800, 10_000)}
    for controlword in (Control.SHUTDOWN, Control.SWITCH_ON, Control.ENABLE):
        for drive, offset, _ in axes.values():
            drive.outputs[0x6040 + offset] = controlword
            drive.outputs[0x607A + offset] = drive.inputs[0x6064 + offset]
        master.cycle(5)
    master.run(0.15)
    starts = {
        name: (drive.outputs[0x607A + at], rig.plant(name)["position_rev"]) for name, (drive, at, _) in axes.items()
    }
    for cycle in range(1, 651):
        turns = (1 - math.cos(math.pi * min(cycle / 500, 1))) / 2
        for name, (drive, offset, per_rev) in axes.items():
            drive.outputs[0x607A + offset] = starts[name][0] + turns * per_rev
        master.cycle()
        assert master.working_counter == master.soem.expected_wkc
        if cycle % 50 == 0:
            moved = {name: rig.plant(name)["position_rev"] - starts[name][1] for name in axes}
            assert moved == dict.fromkeys(axes, near(turns, 0.002 if cycle == 650 else 0.08))
    assert all(drive.inputs[0x6041 + offset] & Status.BIT_12 for drive, offset, _ in axes.values())


@pytest.mark.parametrize(("model", "cycle_s"), [("zmtc-ef1200", 0.02), ("id256", 0.004), ("um244e", 0.00025)])
def test_csp_is_smooth_at_the_far_end_of_the_manuals_cycles(start_rig, start_master, model, cycle_s):
    master = start_master(start_rig(model, cycle_s=cycle_s, options=["--strict"]))
    drive, speeds_rpm = master.drives[0], []
    drive.write("mode", Mode.CSP)
    master.to_op(dc=True)
    master.enable()
    master.run(0.14)
    start, cycles = drive.outputs.target_position, round(0.4 / cycle_s)
    for cycle in range(cycles):
        drive.outputs.target_position = start + cycle * cycle_s * UNITS[model][0]
        master.cycle()
        if cycle > cycles / 2 and cycle % (cycles // 20) == 0:
            speeds_rpm.append(master.rig.plant()["speed_rpm"])
    assert speeds_rpm == [pytest.approx(60, abs=10)] * 9


def test_a_sudden_speed_stalls_an_open_loop(start_stepper):
    machine = start_stepper("um244e")
    start = machine.enable(Mode.CSP)
    machine.stream(2, 0.1)
    machine.wait(0.1)
    assert (machine.inputs.position, machine.inputs.error_code) == (100_000, 0)
    assert machine.shaft_rev - start < 0.5


@pytest.mark.parametrize(
    ("model", "objects"),
    [("um244e", {}), ("um244e", {0x2402: 100}), ("id256", {0x20F1: 3000}), ("zmtc-ef1200", {0x200A: 5, 0x2011: 1})],
)
@pytest.mark.parametrize("supply_v", [24, 48])
def test_no_jump_of_speed_trips_an_open_loops_overcurrent(start_stepper, model, objects, supply_v):
    machine = start_stepper(model, objects, supply_v=supply_v, battery=True)
    machine.enable(Mode.CSP)
    choices = random.Random(4)
    for _ in range(40):
        speed_rps = choices.choice([0, choices.uniform(-45, 45), choices.uniform(-10, 10)])
        machine.stream(speed_rps * 0.01, 0.01)
        assert machine.inputs.error_code == 0, speed_rps
