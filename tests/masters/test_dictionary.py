"""The objects by SDO: against the table of the CD300E's manual, against the standard, and against the export."""

import csv
import struct

import pysoem
import pytest
from harness import REFERENCES, Mode, State
from harness.cia402 import resolve, spell
from harness.master import FORMATS
from harness.rig import describe
from machine import refusal

TABLE = REFERENCES / "manuals/cd300e.tsv"
WRITE_ONLY, READ_ONLY, LOCKED, DEVICE_STATE = 0x06010001, 0x06010002, 0x08000021, 0x08000022
OUT_OF_RANGE, TOO_HIGH, TOO_LOW = 0x06090030, 0x06090031, 0x06090032
PASSWORD, VENDOR_PARAMETER = "2421:05", "4010:1D"
SAVED_COMMANDS = "3200:15", "4010:54"  # one starts the inertia measurement, and the other sets the inertia ratio

# Where the manual contradicts itself or leaves a cell blank, the reading that the model follows.
CHOSEN = {
    "type": {
        **dict.fromkeys(["605A:00", "605B:00", "605C:00", "6072:00", "4010:25", "3200:27"], "I16"),
        **dict.fromkeys(["6066:00", "6068:00", "4010:1E", "4027:03", "4027:04"], "U16"),
        **dict.fromkeys(["2400:03", "2400:05", "2400:07"], "U8"),
        **dict.fromkeys(["3003:05", "3003:07"], "I64"),
        **{
            f"{index}:0{sub}": kind
            for index, kind in (("4020", "U16"), ("4024", "U32"), ("4025", "U16"))
            for sub in (2, 3, 4)
        },
        "6098:00": "I8",
        "3100:28": "I32",
    },
    "default": {
        "2402:03": "13",
        "2402:04": "14",
        "2402:05": "15",
        "3002:29": "256",
        "3100:26": "156",
        "3100:27": "30",
        "4010:1F": "100",
        "4010:55": "17",
        "4010:56": "0",
        "4010:65": "100",
        "4010:67": "100",
    },
}
PROBE_2_RISING_COUNT = {"index": "60D7", "sub": "00", "type": "U16", "access": "ro", "default": "0"}


@pytest.fixture
def start_drive(start_rig, start_master):
    return lambda model: start_master(start_rig(model)).drives[0]


@pytest.fixture
def rows():
    """By address, without the cells that the manual leaves open."""
    if not TABLE.exists():
        pytest.skip(f"the manual's table is not at {TABLE}")
    with TABLE.open(newline="") as file:
        lines = [*csv.DictReader(file, delimiter="\t"), PROBE_2_RISING_COUNT]
    table = {
        f"{line['index']}:{line['sub']}": {key: cell for key, cell in line.items() if cell != "?"} for line in lines
    }
    for column, choices in CHOSEN.items():
        for address, cell in choices.items():
            assert column not in table[address], f"the table settles {address}"
            table[address][column] = cell
    assert len(table) > 400
    return table


def is_pdo_setup(address):
    return 0x1600 <= resolve(address)[0] <= 0x1C13


def bounds(kind):
    bits = 8 * struct.calcsize(FORMATS[kind])
    return (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) if kind[0] == "I" else (0, 2**bits - 1)


def abort_code(access, *arguments):
    try:
        access(*arguments)
    except pysoem.SdoError as error:
        return error.abort_code
    return None


def test_every_readable_row_of_the_manual_has_its_type_size_and_default(start_drive, rows):
    drive = start_drive("cd300e")
    types = {spell((row["index"], row["sub"])): row["type"] for row in describe("cd300e")["objects"]}
    for address, row in rows.items():
        if row.get("access") == "wo":
            continue
        data = drive.slave.sdo_read(*resolve(address))
        if row.get("type") == "STR":
            assert data.decode().isprintable() and data, address
        elif "type" in row:
            assert (types[address], len(data)) == (row["type"], struct.calcsize(FORMATS[row["type"]])), address
        if "default" in row:
            assert drive.read(address) == int(row["default"], 0), address


@pytest.mark.hints("sdo-refused")
def test_every_row_of_the_manual_has_its_access(start_drive, rows):
    drive = start_drive("cd300e")
    for address, row in rows.items():
        if row.get("access") == "ro":
            assert abort_code(drive.write, address, 0) == READ_ONLY, address
        elif row.get("access") == "wo":
            assert (abort_code(drive.read, address), abort_code(drive.write, address, 0)) == (WRITE_ONLY, None), address
        elif row.get("access") == "rw" and not is_pdo_setup(address):
            value = 3 if address == "2000:1F" else drive.read(address)  # a command, which takes 3, 4 and 7
            assert abort_code(drive.write, address, value) is None, address


@pytest.mark.hints("sdo-refused", "value-ignored", "reset-no-edge")
def test_every_range_of_the_manual_is_taken_to_its_ends_and_no_farther(start_drive, rows):
    drive = start_drive("cd300e")
    ranged = {address: row for address, row in rows.items() if row.get("access") == "rw" and "max" in row}
    assert len(ranged) > 25
    for address, row in ranged.items():
        lowest, highest = bounds(row.get("type", "U8"))
        for column, step, abort in (("min", -1, TOO_LOW), ("max", +1, TOO_HIGH)):
            if column not in row:
                continue
            end = int(row[column])
            drive.write(address, end)
            if lowest <= end + step <= highest:
                assert abort_code(drive.write, address, end + step) in (abort, OUT_OF_RANGE), address
            assert drive.read(address) == end, address


def test_what_the_manual_maps_can_be_mapped(start_drive, rows):
    drive = start_drive("cd300e")
    outputs, inputs = ([address for address, row in rows.items() if row.get("pdo") == way] for way in ("rx", "tx"))
    drive.remap(outputs, inputs)
    mapped = [entry for pdo in drive.read_list(0x1C12) + drive.read_list(0x1C13) for entry in drive.read_list(pdo)]
    assert [spell((entry >> 16, entry >> 8 & 0xFF)) for entry in mapped] == outputs + inputs


STANDARD_TYPES = {
    "U8": [0x1001, 0x607E],
    "I8": [0x6060, 0x6061, 0x6098],
    "U16": [0x603F, 0x6040, 0x6041, 0x6066, 0x6068, 0x606D, 0x606E, 0x606F, 0x6070, 0x6072, 0x6073, 0x60B8, 0x60E0],
    "I16": [0x6007, 0x605A, 0x605B, 0x605C, 0x605D, 0x605E, 0x6071, 0x6074, 0x6077, 0x6078, 0x6086, 0x60B2],
    "U32": [0x1000, 0x6065, 0x6067, 0x6075, 0x6076, 0x607F, 0x6080, 0x6081, 0x6083, 0x6085, "6099:01", 0x60FD, 0x6502],
    "I32": [0x6062, 0x6063, 0x6064, 0x606B, 0x606C, 0x607A, 0x607C, "607D:01", 0x60B0, 0x60B1, 0x60BA, 0x60F4, 0x60FF],
}


def test_the_servo_has_the_standards_types_and_default_options(start_drive):
    drive = start_drive("servo")
    types = {(row["index"], row["sub"]): row["type"] for row in describe("servo")["objects"]}
    for kind, addresses in STANDARD_TYPES.items():
        assert {spell(address) for address in addresses if types[resolve(address)] != kind} == set()
    assert [drive.read(index) for index in range(0x605A, 0x605F)] == [2, 0, 1, 1, 2]


@pytest.mark.hints("sdo-refused", "value-ignored")
def test_every_setting_reads_back_exactly_at_the_ends_of_its_exported_range(start_rig, start_master, model):
    """The drive keeps running meanwhile, so no end of a range may crash it."""
    drive = start_master(start_rig(model)).drives[0]
    for row in describe(model)["objects"]:
        address = row["index"], row["sub"]
        if not row["saved"] or spell(address) in (PASSWORD, *SAVED_COMMANDS):
            continue
        if row["choices"]:
            ends = row["choices"]
        else:
            ends = (row["min"], row["max"]) if row["max"] is not None else bounds(row["type"])
        for value in (*ends, row["default"]):
            drive.write(address, value)
            expected = struct.unpack("f", struct.pack("f", value))[0] if row["type"] == "F32" else value
            assert drive.read(address) == expected, spell(address)
        if row["type"] == "F32":
            for value in (float("nan"), float("inf"), row["min"] - 1):
                assert abort_code(drive.write, address, value) in (OUT_OF_RANGE, TOO_HIGH, TOO_LOW), spell(address)


@pytest.mark.hints("sdo-refused")
def test_the_gearing_changes_only_while_the_axis_is_disabled(start_machine, model):
    machine = start_machine(model)
    machine.enable(Mode.PP)
    assert refusal(machine.write, "6092:01", 20_000) == DEVICE_STATE
    machine.disable()
    machine.write("6092:01", 20_000)
    assert machine.read("position") == pytest.approx(7400, abs=2)


@pytest.mark.hints("sdo-refused")
def test_the_password_locks_the_parameters_but_not_the_axis(start_machine):
    machine = start_machine("cd300e")
    machine.write(PASSWORD, 1234)
    assert machine.read(PASSWORD) == 9527
    assert (refusal(machine.read, VENDOR_PARAMETER), refusal(machine.write, VENDOR_PARAMETER, 500)) == (LOCKED, LOCKED)
    machine.spin(2)
    for guess in (0, 9527, 1233):
        assert refusal(machine.write, PASSWORD, guess) == OUT_OF_RANGE
    machine.write(PASSWORD, 1234)
    assert (machine.read(PASSWORD), machine.read(VENDOR_PARAMETER), machine.state) == (0, 300, State.OPERATION_ENABLED)


def test_a_saved_password_locks_again_at_power_up_until_it_is_removed(start_machine):
    machine = start_machine("cd300e")
    for password, reading in ((1234, 9527), (0, 0)):
        machine.write(PASSWORD, password)
        machine.write("1010:01", 1)
        machine.wait(0.05)
        machine.power_cycle()
        assert machine.read(PASSWORD) == reading
        machine.write(PASSWORD, password)


@pytest.mark.hints("sdo-refused")
def test_only_the_reset_that_erases_all_parameters_removes_a_forgotten_password(start_machine):
    machine = start_machine("cd300e")
    machine.configure({VENDOR_PARAMETER: 500, PASSWORD: 1234})
    for partial_reset in (3, 4, 8):
        assert refusal(machine.write, "1010:01", partial_reset) == LOCKED
    assert machine.read(PASSWORD) == 9527
    machine.write("1010:01", 2)
    assert (machine.read(PASSWORD), machine.read(VENDOR_PARAMETER)) == (0, 300)
