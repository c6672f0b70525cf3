"""A drive as pymodbus meets it, with the registers of docs/modbus.md."""

import struct
from contextlib import contextmanager

import pytest
from pymodbus.client import ModbusSerialClient

MAY_COMMAND, ABORT, TIMEOUT, ACTION = 5, 6, 8, 9
SAVE, FORGET, RESTART = 1, 2, 3
TARGET_POSITION, TARGET_VELOCITY, MODE, CONTROLWORD, STATUSWORD, POSITION = 0, 2, 12, 13, 14, 18
WINDOW, DATA, ROW, DESCRIPTION, CHOICES, ROW_VALUES = 1000, 1100, 1300, 1400, 1600, 10000


class Refusal(Exception):
    """Its argument is the exception code."""


def words(layout, *values):
    data = struct.pack(">" + layout, *values)
    return list(struct.unpack(f">{len(data) // 2}H", data))


def text(data):
    return data.rstrip(b"\0").decode()


class Unit:
    def __init__(self, client, number=1):
        self.client, self.number = client, number

    def read(self, first, layout="H"):
        """`layout` is a format of the struct module. One value is returned bare."""
        count = struct.calcsize(">" + layout) // 2
        reply = self._check(self.client.read_holding_registers(first, count=count, device_id=self.number))
        values = struct.unpack(">" + layout, struct.pack(f">{count}H", *reply.registers))
        return values[0] if len(values) == 1 else values

    def write(self, first, layout, *values):
        registers = words(layout, *values)
        if len(registers) == 1:
            self._check(self.client.write_register(first, registers[0], device_id=self.number))
        else:
            self._check(self.client.write_registers(first, registers, device_id=self.number))

    @staticmethod
    def _check(reply):
        if reply.isError():
            raise Refusal(reply.exception_code)
        return reply

    def get(self, index, sub=0, layout="i"):
        self.write(WINDOW, "HH", index, sub)
        return self.read(WINDOW + 2, layout)

    def set(self, index, sub, value, layout="i"):
        self.write(WINDOW, "HH" + layout, index, sub, value)

    @contextmanager
    def refuses(self, exception, abort):
        with pytest.raises(Refusal) as caught:
            yield
        assert (caught.value.args[0], hex(self.read(ABORT, "I"))) == (exception, hex(abort))

    def wait_for(self, mask, pattern, block=100):
        """In lockstep each request is a millisecond."""
        assert any(self.read(block + STATUSWORD) & mask == pattern for _ in range(3000))

    def enable(self, mode, block=100):
        self.write(block + MODE, "hH", mode, 6)
        self.wait_for(0x6F, 0x21, block)
        self.write(block + CONTROLWORD, "H", 7)
        self.wait_for(0x6F, 0x23, block)
        self.write(block + CONTROLWORD, "H", 15)
        self.wait_for(0x6F, 0x27, block)


@pytest.fixture(name="connect")
def connect_fixture(start_rig):
    clients = []

    def connect(rig):
        clients.append(ModbusSerialClient(rig.modbus_port, baudrate=115200, timeout=30, retries=0))
        assert clients[-1].connect()
        return Unit(clients[-1])

    yield connect
    for client in clients:
        client.close()
