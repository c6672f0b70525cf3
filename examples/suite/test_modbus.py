"""pymodbus, in the test's own process."""

from collections.abc import Callable

import pytest
from drive402 import Rig
from pymodbus.client import ModbusSerialClient

TARGET_VELOCITY, MODE, CONTROLWORD = 102, 112, 113


def test_the_motor_turns_and_coasts_without_power(start_rig: Callable[..., Rig]) -> None:
    rig = start_rig("servo")
    with ModbusSerialClient(rig.modbus_port, timeout=10) as client:
        for register, values in (MODE, [3, 0x06]), (CONTROLWORD, [0x0F]), (TARGET_VELOCITY, [0, 10_000]):
            assert not client.write_registers(register, values).isError()
    rig.step(0.5)
    assert rig.plant(1)["speed_rpm"] == pytest.approx(60, abs=2)
    rig.power(1, "off")
    rig.step(1)
    assert rig.plant(1)["speed_rpm"] == pytest.approx(0, abs=0.1)
