"""PDO assignment and mapping through pysoem."""

import struct

import pysoem
import pytest
from harness import Mode, State

DEFAULT_OUTPUTS = [0x60400010, 0x60600008, 0x607A0020, 0x60B80010]


def abort_code(call, *arguments, **options):
    with pytest.raises(pysoem.SdoError) as caught:
        call(*arguments, **options)
    return caught.value.abort_code


def whole_mapping(entries):
    return struct.pack(f"<H{len(entries)}I", len(entries), *entries)


@pytest.fixture
def master(start_rig, start_master):
    return start_master(start_rig("cd300e"))


def test_pdos_are_joined_in_the_order_of_assignment_with_their_padding(master):
    drive = master.drives[0]
    drive.write_list(0x1601, [0x60FF0020, 0x00000018])
    drive.write_list(0x1602, [0x60600008, 0x00060010, 0x60400010])
    drive.write_list(0x1C12, [0x1602, 0x1601])
    drive.write_list(0x1A03, [0x00000008, 0x606C0020, 0x60410010])
    drive.write_list(0x1C13, [0x1A03])
    master.to_op()
    assert (len(drive.slave.output), len(drive.slave.input)) == (12, 7)

    master.enable(Mode.CSV)
    drive.slave.output = struct.pack("<b2sHi3s", Mode.CSV, b"\xff\xff", 0x0F, 10_000, b"\xff\xff\xff")
    master.run(0.5)
    padding, velocity, statusword = struct.unpack("<BiH", drive.slave.input)
    assert (padding, State.of(statusword)) == (0, State.OPERATION_ENABLED)
    assert velocity == pytest.approx(10_000, rel=0.05)
    assert master.rig.plant(1)["speed_rpm"] == pytest.approx(60, abs=2)


def test_complete_access_remaps_in_one_write(master):
    drive = master.drives[0]
    drive.slave.sdo_write(0x1601, 0, whole_mapping([0x60400010, 0x60710010]), ca=True)
    drive.slave.sdo_write(0x1C12, 0, struct.pack("<HH", 1, 0x1601), ca=True)
    master.to_op()
    drive.slave.output = struct.pack("<Hh", 0, -123)
    master.cycle()
    assert master.rig.get(1, "target_torque") == -123


@pytest.mark.parametrize(("bad", "code"), [(0x60410010, 0x06040041), (0x5EED0010, 0x06020000), (0, 0x06040041)])
@pytest.mark.hints("sdo-refused")
def test_a_refused_complete_access_leaves_the_old_mapping(master, bad, code):
    drive = master.drives[0]
    assert abort_code(drive.slave.sdo_write, 0x1600, 0, whole_mapping([0x60710010, bad]), ca=True) == code
    assert drive.read_list(0x1600) == DEFAULT_OUTPUTS


@pytest.mark.hints("pdo-remap-order")
def test_entries_change_only_while_the_count_is_zero(master):
    drive = master.drives[0]
    assert abort_code(drive.write, "1600:01", 0x60710010) == 0x06010003
    assert abort_code(drive.write, "1C12:01", 0x1601) == 0x06010003
    assert drive.read_list(0x1600) == DEFAULT_OUTPUTS


@pytest.mark.hints("pdo-remap-order")
def test_the_mapping_changes_only_in_pre_op(master):
    drive = master.drives[0]
    master.to_safe_op()
    assert abort_code(drive.write, 0x1600, 0) == 0x08000022
    master.to_op()
    assert abort_code(drive.write, 0x1C13, 0) == 0x08000022
    assert abort_code(drive.slave.sdo_write, 0x1601, 0, whole_mapping([0x60400010]), ca=True) == 0x08000022
    master.request(pysoem.PREOP_STATE)
    drive.write(0x1600, 0)


@pytest.mark.hints("pdo-remap-order", "sdo-refused")
def test_only_what_fits_the_direction_and_width_can_be_mapped(master):
    drive = master.drives[0]
    for index in (0x1601, 0x1A01, 0x1C12):
        drive.write(index, 0)
    refusals = [
        ("1601:01", 0x60410010, 0x06040041),  # an input
        ("1A01:01", 0x10080040, 0x06040041),  # a string
        ("1601:01", 0x607A0010, 0x06040041),  # half of it
        ("1601:01", 0x00000004, 0x06040041),  # half a byte of padding
        ("1601:01", 0x5EED0010, 0x06020000),
        ("1601:01", 0x60400110, 0x06090011),
        ("1601:00", 9, 0x06090031),
        ("1601:00", 8, 0x06040041),  # empty entries
        ("1C12:01", 0x1A00, 0x06090030),
        ("1C12:01", 0x1604, 0x06090030),
        ("1C12:00", 5, 0x06090031),
    ]
    assert [(address, value, abort_code(drive.write, address, value)) for address, value, _ in refusals] == refusals
    assert abort_code(drive.write_list, 0x1C12, [0x1600, 0x1600]) == 0x06040043


@pytest.mark.hints("sdo-refused")
def test_too_much_process_data_is_refused(master):
    drive = master.drives[0]
    for index in range(0x1A00, 0x1A04):
        drive.write_list(index, [0x000000F8] * 3)
    assert abort_code(drive.write_list, 0x1C13, range(0x1A00, 0x1A04)) == 0x06040042
