"""Configuration and firmware files over Modbus, with pymodbus."""

import random
import struct
import zlib

import pytest
from harness import Mode
from harness.master import PATIENCE_US
from modbus_unit import ACTION, DATA, RESTART, SAVE, WINDOW, connect_fixture, text  # noqa: F401

FILE_ACTION, FILE_STATUS, PIECE = 3000, 3100, 3200
OPEN_READ, OPEN_WRITE, FINISH, ABANDON = 1, 2, 3, 4
PIECE_BYTES, NOT_STORED = 240, 0x08000020


def firmware(model, version, size):
    def sealed(data):
        return data + struct.pack("<I", zlib.crc32(data))

    body = random.Random(size).randbytes(size - 92)
    return sealed(sealed(struct.pack("<8sII32s32sI", b"D402FIRM", 1, len(body), model, version, 0)) + body)


def send_piece(unit, offset, piece):
    unit.write(PIECE, f"IH{len(piece) + len(piece) % 2}s", offset, len(piece), piece)


def send(unit, data, times=1):
    """With `times` of 2, as if every first reply were lost."""
    for _ in range(times):
        unit.write(FILE_ACTION, "H", OPEN_WRITE)
    for offset in range(0, len(data), PIECE_BYTES):
        for _ in range(times):
            send_piece(unit, offset, data[offset : offset + PIECE_BYTES])
    for _ in range(times):
        unit.write(FILE_ACTION, "H", FINISH)


def fetch(unit, name, times=1):
    unit.write(FILE_ACTION, "H32s", OPEN_READ, name)
    size, data = unit.read(FILE_STATUS + 2, "I"), b""
    while len(data) < size:
        for _ in range(times):
            unit.write(PIECE, "IH", len(data), PIECE_BYTES)
            offset, count, piece = unit.read(PIECE, "IH240s")
        assert offset == len(data) and count
        data += piece[:count]
    unit.write(FILE_ACTION, "H", FINISH)
    return data


def version_after_restart(unit):
    unit.write(ACTION, "H", RESTART)
    unit.write(WINDOW, "HH", 0x100A, 0)
    return text(unit.read(DATA, "32s"))


def reason(unit):
    return text(unit.read(FILE_STATUS + 6, "128s"))


@pytest.mark.parametrize(
    ("size", "times"), [(10 * PIECE_BYTES, 2), (1001, 2), pytest.param(256 * 1024, 1, marks=pytest.mark.slow)]
)
def test_firmware_crosses_whole_and_changes_the_version(start_rig, connect, size, times):
    unit = connect(start_rig("servo"))
    image = firmware(b"servo", b"2.0.0-modbus", size)
    send(unit, image, times)
    assert unit.read(FILE_STATUS, "H6xI") == (0, size)
    assert version_after_restart(unit) == "2.0.0-modbus"
    if times > 1:
        assert fetch(unit, b"firmware.bin", times) == image


def test_a_configuration_is_the_same_file_as_by_foe_and_clones_a_drive(start_rig, start_master, connect):
    rig = start_rig("servo", count=2)
    unit = connect(rig)
    unit.set(0x6081, 0, 4321)
    unit.write(ACTION, "H", SAVE)
    data = fetch(unit, b"config.cfg")
    assert data == start_master(rig).drives[0].slave.foe_read("config.cfg", 0, 65536, PATIENCE_US)
    unit.number = 2
    send(unit, data)
    unit.write(ACTION, "H", RESTART)
    assert rig.get(2, 0x6081) == 4321


@pytest.mark.hints("file-refused", "modbus-refused")
def test_a_bad_transfer_is_refused_with_its_reason_and_the_old_firmware_stays(start_rig, connect):
    unit = connect(start_rig("zmtc-ef1200"))
    version = version_after_restart(unit)
    good = firmware(b"zmtc-ef1200", b"9", 1000)
    for data, words in [
        (good[:500] + bytes([good[500] ^ 1]) + good[501:], "corrupt"),
        (good[:-1], "ends too early"),
        (firmware(b"servo", b"9", 1000), "another model"),
    ]:
        with unit.refuses(4, NOT_STORED):
            send(unit, data)
        with unit.refuses(4, NOT_STORED):
            unit.write(FILE_ACTION, "H", FINISH)
        assert words in reason(unit)

    unit.write(FILE_ACTION, "H", OPEN_WRITE)
    send_piece(unit, 0, good[:240])
    with unit.refuses(3, 0x06090030):
        send_piece(unit, 480, good[480:720])
    unit.write(FILE_ACTION, "H", ABANDON)
    with unit.refuses(4, NOT_STORED):
        send_piece(unit, 240, good[240:480])
    assert version_after_restart(unit) == version

    unit.enable(Mode.PV)
    with unit.refuses(4, NOT_STORED):
        send(unit, good)
    assert "motor is driven" in reason(unit)


@pytest.mark.hints("file-refused")
def test_a_model_without_files_says_so(start_rig, connect):
    unit = connect(start_rig("cd300e"))
    with unit.refuses(4, NOT_STORED):
        fetch(unit, b"config.cfg")
    assert "takes no files" in reason(unit)
