"""The ZLAC8015D, whose two wheels share one controlword and whose Modbus map is the vendor's."""

import struct

import canopen
import pytest
from harness.hints import draws

pytestmark = pytest.mark.parametrize("model", ["zlac8015d", "zlac8015d-v4"])
MODE_REGISTER, CONTROL_REGISTER, SPEED_REGISTERS = 0x200D, 0x200E, 0x2088
VELOCITY, ENABLE = 3, 8


def write(node, index, sub, layout, *values):
    for value in values:
        node.sdo.download(index, sub, struct.pack("<" + layout, value))


def test_the_manuals_start_up_draws_nothing_on_either_bus(start_rig, join_can, join_modbus, model):
    can_rig, serial_rig = start_rig(model), start_rig(model)
    node, client = join_can(can_rig), join_modbus(serial_rig)
    write(node, 0x6040, 0, "H", 0, 6, 7, 15)
    can_rig.step(0.4)
    write(node, 0x6060, 0, "b", VELOCITY)
    write(node, 0x60FF, 1, "i", 100)
    client.write_register(MODE_REGISTER, VELOCITY)
    client.write_register(CONTROL_REGISTER, ENABLE)
    client.write_registers(SPEED_REGISTERS, [100, 100])
    for rig in can_rig, serial_rig:
        rig.step(0.4)
        assert (abs(rig.plant(1)["speed_rpm"]) > 5, rig.hints()) == (True, [])


def test_a_mistake_in_the_shared_controlword_is_said_once(start_rig, join_can, model):
    rig = start_rig(model)
    with draws(rig, "enable-sequence", "0x000F does nothing in Switch on disabled"):
        write(join_can(rig), 0x6040, 0, "H", 15)


def test_a_shared_supply_and_a_shared_reset_draw_one_hint_each(start_rig, join_can, model):
    rig = start_rig(model, plant={"supply_v": 5})
    node = join_can(rig)
    rig.step(0.1)
    with draws(rig, "enable-blocked", "only 5.0 V"):
        write(node, 0x6040, 0, "H", 6, 7, 15)
    with draws(rig, "reset-cause-present", "undervoltage"):
        write(node, 0x6040, 0, "H", 0x80, 0)


@pytest.mark.parametrize("index", [0x1400, 0x1800])
def test_a_synchronous_pdo_that_it_stores_and_never_serves(start_rig, join_can, model, index):
    rig = start_rig(model)
    node = join_can(rig)
    write(node, index, 2, "B", 1)
    with draws(rig, "sync-missing", f"takes no SYNC.* {index:04X}:02 to 255"):
        node.nmt.send_command(1)
        rig.step(0.01)


def test_a_target_with_no_mode_and_a_mode_that_it_lacks(start_rig, join_can, model):
    rig = start_rig(model, objects={0x6060: 0})
    node = join_can(rig)
    write(node, 0x6040, 0, "H", 6, 7, 15)
    with draws(rig, "mode-unset", "6060:00"):
        write(node, 0x60FF, 2, "i", 100)
        rig.step(0.3)
    with draws(rig, "mode-unsupported", r"choose one of.* 3 \(PV\)"), pytest.raises(canopen.SdoAbortedError):
        write(node, 0x6060, 0, "b", 8)


def test_a_register_that_is_refused(start_rig, join_modbus, model):
    rig = start_rig(model)
    with draws(rig, "modbus-refused", r"\(0x5000\) refused with exception 2"):
        assert join_modbus(rig).write_register(0x5000, 1).isError()
