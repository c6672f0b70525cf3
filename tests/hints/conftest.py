import io
import struct

import canopen
import pytest
from harness import Control, State, drive402
from harness.cia402 import resolve
from harness.master import FORMATS
from harness.rig import PATIENCE_S, describe
from pymodbus.client import ModbusSerialClient

MODBUS_WINDOW, MODBUS_TIMEOUT = 1000, 8


class Commander:
    """One axis, whatever the bus. A subclass has write, read and wait."""

    def __init__(self, rig):
        self.rig, self.model = rig, rig.models[0]

    def format_of(self, address):
        rows = describe(self.model)["objects"]
        return next(FORMATS[row["type"]] for row in rows if (row["index"], row["sub"]) == resolve(address))

    def control(self, *words):
        for word in words:
            self.write("controlword", word)
            self.wait(0.005)

    @property
    def state(self):
        return State.of(self.read("statusword"))

    @property
    def turns(self):
        return self.rig.plant(1)["position_rev"]

    def enable(self, mode, target_offset=0):
        self.write("mode", mode)
        self.write("target_position", self.read("position") + target_offset)
        self.control(Control.SHUTDOWN, Control.SWITCH_ON, Control.ENABLE)
        for _ in range(100):
            if self.state != State.SWITCHED_ON:
                break
            self.wait(0.01)


class OverEthercat(Commander):
    """The commands go by PDO."""

    def __init__(self, rig, master):
        super().__init__(rig)
        self.master, self.drive = master, master.drives[0]
        self.drive.remap(["controlword", "mode", "target_position"], ["statusword", "position"])
        master.to_op(watchdog_ms=0)
        self.write, self.read = self.drive.command, self.drive.observe

    def wait(self, seconds):
        self.master.cycle()
        self.rig.step(seconds)
        self.master.cycle()


class OverCanopen(Commander):
    def __init__(self, rig, node):
        super().__init__(rig)
        self.node, self.wait = node, rig.step

    def write(self, address, value):
        self.node.sdo.download(*resolve(address), struct.pack("<" + self.format_of(address), value))

    def read(self, address):
        return struct.unpack("<" + self.format_of(address), self.node.sdo.upload(*resolve(address)))[0]


class OverModbus(Commander):
    """Through the window onto the dictionary."""

    def __init__(self, rig, client):
        super().__init__(rig)
        self.client, self.wait = client, rig.step
        assert not client.write_register(MODBUS_TIMEOUT, 0).isError()

    def write(self, address, value):
        self.client.write_registers(MODBUS_WINDOW, [*resolve(address), *divmod(value % 2**32, 2**16)])

    def read(self, address):
        self.client.write_registers(MODBUS_WINDOW, list(resolve(address)))
        registers = self.client.read_holding_registers(MODBUS_WINDOW + 2, count=2).registers
        return struct.unpack(">i", struct.pack(">HH", *registers))[0]


@pytest.fixture
def join_can(start_rig):
    """Returns python-canopen's node for a rig's first drive."""
    networks = []

    def join(rig):
        network = canopen.Network(rig.can())
        network.NOTIFIER_CYCLE = 0.01
        networks.append(network.connect())
        eds = io.StringIO(drive402("export", "eds", rig.models[0]).stdout)
        eds.name = "drive.eds"
        node = network.add_node(canopen.RemoteNode(1, eds))
        node.sdo.RESPONSE_TIMEOUT = PATIENCE_S
        return node

    yield join
    for network in networks:
        network.disconnect()


@pytest.fixture
def join_modbus(start_rig):
    clients = []

    def join(rig, timeout=PATIENCE_S):
        clients.append(ModbusSerialClient(rig.modbus_port, baudrate=115200, timeout=timeout, retries=0))
        assert clients[-1].connect()
        return clients[-1]

    yield join
    for client in clients:
        client.close()


@pytest.fixture
def command(start_rig, start_master, join_can, join_modbus):
    """Takes a model, or one with its bus as in "servo/modbus", and the settings of a Rig."""

    def start(name, **settings):
        model, _, bus = name.partition("/")
        rig = start_rig(model, bus="canopen" if bus == "canopen" else None, **settings)
        if bus == "canopen":
            return OverCanopen(rig, join_can(rig))
        return OverModbus(rig, join_modbus(rig)) if bus == "modbus" else OverEthercat(rig, start_master(rig))

    return start
