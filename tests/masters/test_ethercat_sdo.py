"""CoE through pysoem: transfers, aborts, SDO information and emergencies."""

import struct

import pysoem
import pytest
from harness import Mode
from harness.rig import describe

TYPE_CODES = {"BOOL": 1, "I8": 2, "I16": 3, "I32": 4, "U8": 5, "U16": 6, "U32": 7, "F32": 8, "STRING": 9}
TYPE_CODES |= {"I64": 0x15, "U64": 0x1B}


def abort_code(call, *arguments, **options):
    with pytest.raises(pysoem.SdoError) as caught:
        call(*arguments, **options)
    return caught.value.abort_code


def test_expedited_transfers_keep_size_and_sign(start_rig, start_master):
    rig = start_rig()
    slave = start_master(rig).drives[0].slave
    for index, layout, value in ((0x6098, "<b", -17), (0x6071, "<h", -300), (0x607A, "<i", -(2**31))):
        slave.sdo_write(index, 0, struct.pack(layout, value))
        assert rig.get(1, index) == value
        assert slave.sdo_read(index, 0) == struct.pack(layout, value)


def test_a_string_comes_in_a_normal_upload(start_rig, start_master):
    rig = start_rig()
    name = start_master(rig).drives[0].slave.sdo_read(0x1008, 0)
    assert len(name) > 4
    assert name.decode() == rig.get(1, 0x1008)


def test_complete_access_moves_a_record_with_gaps_both_ways(start_rig, start_master):
    rig = start_rig()
    drive = start_master(rig).drives[0]
    subs = [row["sub"] for row in describe("cd300e")["objects"] if row["index"] == 0x4010]
    assert len(subs) < subs[-1], "the record has gaps"
    parts = {sub: drive.slave.sdo_read(0x4010, sub) for sub in subs}
    parts[0] += b"\0"
    whole = b"".join(parts.values())
    assert drive.slave.sdo_read(0x4010, 0, 1024, ca=True) == whole
    assert drive.slave.sdo_read(0x4010, 1, 1024, ca=True) == whole[2:]

    stiffness = drive.read("4010:55")
    parts[0x55] = (stiffness - 1).to_bytes(len(parts[0x55]), "little")
    drive.slave.sdo_write(0x4010, 0, b"".join(parts.values()), ca=True)
    assert rig.get(1, "4010:55") == stiffness - 1


@pytest.mark.hints("sdo-size")
def test_a_segmented_download_is_judged_as_a_whole(start_rig, start_master):
    """No built-in object is longer than a mailbox, so the C tests have the segmented transfers that succeed."""
    rig = start_rig()
    slave = start_master(rig).drives[0].slave
    before = slave.sdo_read(0x4010, 0, ca=True)
    assert abort_code(slave.sdo_write, 0x4010, 0, before + bytes(400), ca=True) == 0x06070012
    assert slave.sdo_read(0x4010, 0, ca=True) == before


@pytest.mark.hints("mode-unsupported", "sdo-refused", "sdo-size")
def test_each_refusal_has_its_abort_code(start_rig, start_master):
    rig = start_rig()
    slave = start_master(rig).drives[0].slave
    assert abort_code(slave.sdo_read, 0x5EED, 0) == 0x06020000
    assert abort_code(slave.sdo_read, 0x6040, 1) == 0x06090011
    assert abort_code(slave.sdo_write, 0x6041, 0, bytes(2)) == 0x06010002
    assert abort_code(slave.sdo_write, 0x6040, 0, bytes(4)) == 0x06070010
    assert abort_code(slave.sdo_write, 0x607A, 0, bytes(8)) == 0x06070010
    assert abort_code(slave.sdo_write, 0x6060, 0, b"\x05") == 0x06090030
    assert abort_code(slave.sdo_write, 0x6072, 0, struct.pack("<h", 30000)) == 0x06090031
    assert abort_code(slave.sdo_read, 0x6040, 0, ca=True) == 0x06010004
    assert abort_code(slave.sdo_write, 0x1018, 0, bytes(18), ca=True) == 0x06010002
    assert "5EED" in rig.log
    assert slave.sdo_read(0x1000, 0) == struct.pack("<I", 0x00020192)


@pytest.mark.parametrize("model", ["cd300e", "servo"])
def test_sdo_information_describes_the_whole_dictionary(start_rig, start_master, model):
    slave = start_master(start_rig(model)).drives[0].slave
    rows = describe(model)["objects"]
    found = {}
    for item in slave.od:
        assert item.name.decode() == next(row["name"] for row in rows if row["index"] == item.index)
        if item.object_code == 7:
            found[item.index, 0] = item.data_type
        found |= {(item.index, sub): entry.data_type for sub, entry in enumerate(item.entries) if entry.bit_length}
    assert found == {(row["index"], row["sub"]): TYPE_CODES[row["type"]] for row in rows}


def test_a_fault_and_its_reset_each_send_one_emergency(start_rig, start_master):
    rig = start_rig()
    master = start_master(rig)
    drive = master.drives[0]
    master.to_op()
    rig.fault(1, 0x3210)
    master.cycle(5)
    assert drive.read("error_code") == 0x3210
    assert [(message.error_code, message.error_reg & 1) for message in drive.emergencies] == [(0x3210, 1)]

    master.enable(Mode.CSP)
    for _ in range(3):
        assert drive.read("error_code") == 0
    assert [(message.error_code, message.error_reg) for message in drive.emergencies[1:]] == [(0, 0)]


def test_unread_emergencies_spoil_no_transfer_and_keep_their_order(start_rig, start_master):
    rig = start_rig()
    master = start_master(rig)
    drive = master.drives[0]
    master.to_op()
    whole = drive.slave.sdo_read(0x4010, 0, 1024, ca=True)
    for code in (0x3210, 0x4310, 0x8611):
        rig.fault(1, code)
        master.enable(Mode.CSP)
    for _ in range(8):
        assert len(drive.slave.sdo_read(0x4010, 0, 1024, ca=True)) == len(whole)
    assert [message.error_code for message in drive.emergencies] == [0x3210, 0, 0x4310, 0, 0x8611, 0]
