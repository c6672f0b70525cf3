"""Configuration and firmware files over FoE, with pysoem. The formats are spelled out here from docs/files.md."""

import random
import struct
import subprocess
import zlib
from xml.etree import ElementTree

import pysoem
import pytest
from harness import Mode, wait_until
from harness.master import PATIENCE_US
from harness.rig import PROGRAM, describe

MODELS = ["servo", "zmtc-ef1200"]
PACKET_BYTES, OVERHEAD, SLOT_BYTES, STORE_FILE_BYTES = 116, 92, 512 * 1024, 32772
SOFTWARE_VERSION = 0x100A
FOE_ERROR = -5  # what foe_write returns; it raises nothing


def sealed(data):
    return data + struct.pack("<I", zlib.crc32(data))


def make_file(magic, model, version, body):
    return sealed(sealed(struct.pack("<8sII32s32sI", magic, 1, len(body), model.encode(), version.encode(), 0)) + body)


def firmware(model, version, size=5000):
    return make_file(b"D402FIRM", model, version, random.Random(version).randbytes(size - OVERHEAD))


def pack(*arguments, given=b""):
    return subprocess.check_output([PROGRAM, "pack", *arguments], input=given)


def write(master, data, name="file"):
    assert master.drives[0].slave.foe_write(name, 0, data, PATIENCE_US) > 0


def write_in_vain(master, data):
    assert master.drives[0].slave.foe_write("file", 0, data, PATIENCE_US) == FOE_ERROR


def read(master, name):
    return master.drives[0].slave.foe_read(name, 0, 2 * SLOT_BYTES, PATIENCE_US)


def enter(master, state):
    master.request(state)
    wait_until(lambda: master.bus_states()[0] == (state, 0))


def amend_mailbox(slave, direction, sii_word):
    """False if the reply was late: pysoem gives it a few milliseconds, which a busy machine can miss."""
    try:
        slave.amend_mbx(direction, *struct.unpack("<HH", slave.eeprom_read(sii_word)))
    except pysoem.WkcError:
        return False
    return True


def enter_bootstrap(master):
    """As SOEM's own updater does, with the mailboxes that the SII gives for it."""
    slave = master.drives[0].slave
    enter(master, pysoem.INIT_STATE)
    wait_until(lambda: amend_mailbox(slave, "out", 0x14))
    wait_until(lambda: amend_mailbox(slave, "in", 0x16))
    enter(master, pysoem.BOOT_STATE)
    return master


@pytest.fixture
def restart(start_master):
    def cycle_power(master):
        master.close()
        master.rig.power(1, "cycle")
        return start_master(master.rig)

    return cycle_power


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("size", [PACKET_BYTES, 40 * PACKET_BYTES, 256 * 1024])
def test_a_good_image_crosses_both_ways_and_gives_the_version_after_a_restart(
    start_rig, start_master, restart, model, size
):
    master = start_master(start_rig(model))
    factory = master.drives[0].read(SOFTWARE_VERSION)
    image = firmware(model, "2.0.0-rc.1+build.77", size)
    write(enter_bootstrap(master), image)
    assert read(master, "firmware.bin") == image
    assert master.rig.get(1, SOFTWARE_VERSION) == factory

    master = restart(master)
    assert master.drives[0].read(SOFTWARE_VERSION) == master.rig.get(1, SOFTWARE_VERSION) == "2.0.0-rc.1+build.77"
    described = next(item for item in master.drives[0].slave.od if item.index == SOFTWARE_VERSION)
    assert described.bit_length == 8 * len("2.0.0-rc.1+build.77")
    assert read(master, "firmware") == image


def test_what_pack_makes_is_the_documented_format():
    image = firmware("servo", "1.2.3")
    assert pack("firmware", "servo", "--version", "1.2.3", "-", given=image[88:-4]) == image


@pytest.mark.hints("file-empty")
def test_an_empty_file_crosses_both_ways_and_changes_nothing(start_rig, start_master, restart):
    master = enter_bootstrap(start_master(start_rig("servo")))
    assert read(master, "firmware.bin") == b""
    write(master, firmware("servo", "2"))
    write(master, b"", "firmware.bin")
    assert "a file of 0 bytes" in master.rig.log
    assert restart(master).drives[0].read(SOFTWARE_VERSION) == "2"


def interrupt(master, image):
    """pysoem cannot stop half way, so these packets go straight into the mailbox."""
    slave = master.drives[0].slave
    for number in range(4):
        data = image[(number - 1) * PACKET_BYTES :][:PACKET_BYTES] if number else b"firmware"
        message = struct.pack("<HHBBHI", 6 + len(data), 0, 0, 4, 3 if number else 2, number) + data
        slave._fpwr(0x1000, message.ljust(128, b"\0"), PATIENCE_US)
        assert struct.unpack_from("<HI", slave._fprd(0x1080, 128, PATIENCE_US), 6) == (4, number)
    enter(master, pysoem.INIT_STATE)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.hints("file-refused")
def test_a_bad_image_is_refused_with_its_reason_and_the_old_slot_stays_active(start_rig, start_master, restart, model):
    master = enter_bootstrap(start_master(start_rig(model)))
    old, new = firmware(model, "old"), firmware(model, "new")
    write(master, old)
    master = restart(master)
    cases = {
        "the file is corrupt": new[:3000] + bytes([new[3000] ^ 1]) + new[3001:],
        "too large (its body has 524289 bytes, and 524288 fit)": firmware(model, "new", SLOT_BYTES + OVERHEAD + 1),
        "ends too early (2320 bytes came, of 5000)": new[: 20 * PACKET_BYTES],
        "longer than its header says": new + b"\0",
        f"for another model (this drive is a {model})": firmware("cd300e", "new"),
        "not a drive402 configuration or firmware file": new[88:],
        "interrupted after 348 bytes": None,
    }
    for reason, image in cases.items():
        enter_bootstrap(master)
        if image is None:
            interrupt(master, new)
        else:
            write_in_vain(master, image)
        assert reason in master.rig.log
        master = restart(master)
        assert master.drives[0].read(SOFTWARE_VERSION) == "old"
        assert read(master, "firmware.bin") == old


@pytest.mark.hints("file-refused")
def test_firmware_is_refused_outside_bootstrap(start_rig, start_master, restart):
    master = start_master(start_rig("servo"))
    write_in_vain(master, firmware("servo", "2"))
    assert "only in the Bootstrap state" in master.rig.log
    assert read(restart(master), "firmware.bin") == b""


@pytest.mark.hints("file-refused")
def test_a_state_folder_keeps_the_image_and_no_unused_sector(start_rig, start_master, tmp_path):
    def run():
        rig = start_rig("servo", options=[f"--state={tmp_path}"])
        master = start_master(rig)
        version = master.drives[0].read(SOFTWARE_VERSION)
        return rig, enter_bootstrap(master), version

    rig, master, factory = run()
    write_in_vain(master, firmware("servo", "cut", 100_000)[:-1])
    assert rig.stop() == 0
    assert (tmp_path / "drive-1.flash").stat().st_size == STORE_FILE_BYTES

    rig, master, version = run()
    assert version == factory
    write(master, firmware("servo", "long", 100_000))
    write(master, image := firmware("servo", "2"))
    rig.process.kill()  # what was acknowledged is on the disk
    rig.stop()
    assert (tmp_path / "drive-1.flash").stat().st_size == STORE_FILE_BYTES + 3 * (4 + 4096)

    rig, master, version = run()
    assert version == "2"
    assert read(master, "firmware.bin") == image


@pytest.mark.parametrize("model", MODELS)
def test_an_upload_has_every_saved_object_and_can_be_sent_back(start_rig, start_master, restart, model):
    master = start_master(start_rig(model))
    uploaded = read(master, "config.cfg")
    assert uploaded == pack("config", model)
    saved = [(row["index"], row["sub"]) for row in describe(model)["objects"] if row["saved"]]
    entries = list(struct.iter_unpack("<BHB4s", uploaded[88:-4]))
    assert [(index, sub) for sub, index, _, _ in entries] == saved
    for sub, index, _, value in entries:
        assert value.startswith(master.drives[0].slave.sdo_read(index, sub))
    write(master, uploaded)
    assert read(restart(master), "config.cfg") == uploaded


@pytest.mark.hints("sdo-refused")
def test_a_configuration_changes_read_only_objects_after_a_restart_and_lasts(
    start_rig, start_master, restart, tmp_path
):
    rig = start_rig("zmtc-ef1200", options=[f"--state={tmp_path}"], objects={0x200B: 0.5})
    master = start_master(rig)
    with pytest.raises(pysoem.SdoError):
        master.drives[0].write(0x2009, 16)
    write(master, pack("config", "zmtc-ef1200", "2009=16", "200B=0.75"), "exported by the wizard")
    assert master.drives[0].read(0x2009) == 256

    master = restart(master)
    assert (master.drives[0].read(0x2009), master.drives[0].read(0x200B)) == (16, 0.75)
    master.to_op()
    master.enable(Mode.CSP)
    master.run(0.3)
    start, origin = rig.plant()["position_rev"], master.drives[0].observe("position")
    for step in range(1, 801):
        master.drives[0].command("target_position", origin + 4 * step)
        master.cycle()
    master.run(0.3)
    assert rig.plant()["position_rev"] - start == pytest.approx(1, abs=0.005)
    assert rig.stop() == 0
    assert start_rig("zmtc-ef1200", options=[f"--state={tmp_path}"]).get(1, 0x2009) == 16


@pytest.mark.hints("file-refused")
def test_a_configuration_with_one_bad_value_changes_nothing(start_rig, start_master, restart):
    master = start_master(start_rig("zmtc-ef1200"))
    body = struct.pack("<BHBf", 0, 0x2009, 8, 16) + struct.pack("<BHBf", 0, 0x200A, 8, 5.5)
    write_in_vain(master, make_file(b"D402CONF", "zmtc-ef1200", "", body))
    assert "5.5 for 200A:00 (Motor maximum current); it takes 0 to 5" in master.rig.log
    assert restart(master).drives[0].read(0x2009) == 256


def test_a_configuration_is_the_remedy_for_bad_parameters(start_rig, start_master, restart, tmp_path):
    (tmp_path / "drive-1.flash").write_bytes(b"damaged")
    master = start_master(start_rig("zmtc-ef1200", options=[f"--state={tmp_path}"]))
    master.rig.step(0.01)
    assert master.drives[0].read("error_code") == 0x5530
    write(master, pack("config", "zmtc-ef1200"))
    master = restart(master)
    master.rig.step(0.01)
    assert master.drives[0].read("error_code") == 0


@pytest.mark.parametrize(("model", "offered"), [("servo", True), ("zmtc-ef1200", True), ("cd300e", False)])
def test_the_sii_and_the_esi_say_who_has_foe(model, offered):
    sii = subprocess.check_output([PROGRAM, "export", "sii", model])
    esi = ElementTree.fromstring(subprocess.check_output([PROGRAM, "export", "esi", model]))
    assert sii[0x38] == (0x0C if offered else 0x04)
    assert sii[0x28:0x30] == (sii[0x30:0x38] if offered else bytes(8))
    assert (esi.find(".//Mailbox/FoE") is not None) == offered
    assert esi.findtext(".//Eeprom/BootStrap") == (sii[0x28:0x30].hex().upper() if offered else None)
