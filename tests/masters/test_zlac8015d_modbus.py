"""The ZLAC8015D's own register map, and what published Modbus programs send to it, each written afresh."""

import struct
import subprocess

import pytest
import serial
from harness.rig import PATIENCE_S
from hub_drive import COUNTS_PER_REV, MANUAL, START_REV, V4, near_rpm, wheels
from modbus_unit import Refusal, Unit, connect_fixture, words  # noqa: F401
from pymodbus.framer import FramerRTU

MODE, COMMAND, STATUS, FAULTS = 0x200D, 0x200E, 0x20A2, 0x20A5
UP_TIMES, DOWN_TIMES, TARGET_SPEEDS, TARGET_POSITIONS = 0x2080, 0x2082, 0x2088, 0x208A
POSITIONS, SPEEDS = 0x20A7, 0x20AB
RELATIVE, ABSOLUTE, VELOCITY, TORQUE = 1, 2, 3, 4
EMERGENCY_STOP, CLEAR_FAULT, STOP, ENABLE, START_BOTH, START_LEFT, START_RIGHT = 5, 6, 7, 8, 0x10, 0x11, 0x12


@pytest.fixture(params=[MANUAL, V4])
def rig(start_rig, request):
    return start_rig(request.param)


@pytest.fixture
def unit(rig, connect):
    return connect(rig)


def speeds_after(rig, seconds):
    rig.step(seconds)
    return wheels(rig, "speed_rpm")


def counts(rig):
    return pytest.approx([(rev - START_REV) * COUNTS_PER_REV for rev in wheels(rig, "position_rev")], abs=12)


def start(unit, mode):
    unit.write(COMMAND, "H", STOP)
    unit.write(UP_TIMES, "HH", 100, 100)
    unit.write(DOWN_TIMES, "HH", 100, 100)
    unit.write(MODE, "H", mode)
    unit.write(COMMAND, "H", ENABLE)


def exchange(port, request, reply_bytes):
    """As the clients do that know each reply's length, and check only its CRC."""
    port.write(request + FramerRTU.compute_CRC(request).to_bytes(2, "big"))
    reply = port.read(reply_bytes)
    assert reply[-2:] == FramerRTU.compute_CRC(reply[:-2]).to_bytes(2, "big")
    return reply[:-2]


def write_one(port, register, value):
    request = struct.pack(">BBHh", 1, 6, register, value)
    assert exchange(port, request, 8) == request


def write_speeds(port, left, right):
    request = struct.pack(">BBHHBhh", 1, 16, TARGET_SPEEDS, 2, 4, left, right)
    assert exchange(port, request, 8) == request[:6]


def read_many(port, first, layout):
    size = struct.calcsize(">" + layout)
    return list(struct.unpack(">" + layout, exchange(port, struct.pack(">BBHH", 1, 3, first, size // 2), 5 + size)[3:]))


def test_pymodbus_client_in_velocity_and_position_mode(rig, unit):
    """rasheeddo/ZLAC8015D_python"""
    start(unit, VELOCITY)
    unit.write(TARGET_SPEEDS, "hh", 50, -50)
    assert speeds_after(rig, 0.4) == near_rpm(50, -50)
    assert unit.read(SPEEDS, "hh") == pytest.approx((500, -500), abs=10)
    assert (list(unit.read(POSITIONS, "ii")), unit.read(FAULTS, "HH")) == (counts(rig), (0, 0))

    unit.write(COMMAND, "H", STOP)
    assert speeds_after(rig, 0.4) == near_rpm(0, 0)
    unit.write(MODE, "H", RELATIVE)
    unit.write(0x200F, "H", 0)
    unit.write(COMMAND, "H", ENABLE)
    unit.write(0x208E, "HH", 150, 150)
    left, right = unit.read(POSITIONS, "ii")
    for _ in range(2):
        unit.write(TARGET_POSITIONS, "ii", 3000, -2000)
        unit.write(COMMAND, "H", START_LEFT)
        unit.write(COMMAND, "H", START_RIGHT)
        rig.step(0.6)
    assert [left + 6000, right - 4000] == counts(rig)
    rig.assert_no_hints()


@pytest.mark.parametrize("parity", ["E", "N"])
def test_clients_on_a_bare_serial_port(rig, parity):
    """rasheeddo/ZLAC8015D, whose example asks for parity, and DENPAFROG/ROS2_ZLAC8015D_TeleopOdom"""
    with serial.Serial(rig.modbus_port, 115200, parity=parity, timeout=PATIENCE_S) as port:
        for register, value in (COMMAND, STOP), (MODE, VELOCITY), (COMMAND, ENABLE):
            write_one(port, register, value)
        for register in range(UP_TIMES, UP_TIMES + 4):
            write_one(port, register, 200)
        write_speeds(port, 40, -40)
        assert speeds_after(rig, 0.5) == near_rpm(40, -40)
        assert read_many(port, SPEEDS, "hhhh") == pytest.approx([400, -400, 3, -3], abs=5)
        right_faults, *positions = read_many(port, FAULTS + 1, "Hii")
        assert (right_faults, positions) == (0, counts(rig))
    rig.assert_no_hints()


def test_client_that_sets_gains_and_uses_every_mode(rig, unit):
    """JossueE/ZLAC8015D_cpp_driver"""
    unit.write(COMMAND, "H", STOP)
    unit.write(UP_TIMES, "HHHH", 100, 100, 100, 100)
    for first in 0x203C, 0x206C:
        for register, gain in enumerate([600, 80, 1000], first):
            assert not unit.client.write_registers(register, [gain]).isError()
    assert [rig.get(1, (index, 2)) for index in (0x201D, 0x201E, 0x201F)] == [600, 80, 1000]
    assert unit.read(0x2022) == 1
    unit.write(MODE, "H", VELOCITY)
    unit.write(TARGET_SPEEDS, "hh", 0, 0)
    unit.write(COMMAND, "H", ENABLE)
    unit.write(TARGET_SPEEDS, "hh", -20, 20)
    rig.plant("1.1", motor_temperature_c=-7)
    rig.plant("1.2", motor_temperature_c=55)
    assert speeds_after(rig, 0.4) == near_rpm(-20, 20)
    assert unit.read(0x20A4, "bbHH") == (-7, 55, 0, 0)

    unit.write(MODE, "H", ABSOLUTE)
    unit.write(TARGET_POSITIONS, "ii", 1000, -1000)
    unit.write(COMMAND, "H", START_BOTH)
    rig.step(0.9)
    assert counts(rig) == [1000, -1000]

    unit.write(MODE, "H", TORQUE)
    unit.write(0x2086, "HH", 20000, 20000)
    unit.write(0x2090, "hh", 1500, -1500)
    rig.step(0.2)
    assert wheels(rig, "torque_nm") == pytest.approx([0.77, -0.77], abs=0.06)
    rig.assert_no_hints()


def test_client_whose_disable_is_meant_for_another_drive(rig):
    """oxcarxierra/ROS2_ZLAC8015D_serial: it sets a Hall offset, and the wheels run on."""
    with serial.Serial(rig.modbus_port, 115200, timeout=PATIENCE_S) as port:
        for register, value in (MODE, VELOCITY), (COMMAND, ENABLE), (0x2088, 30), (0x2089, -30), (0x2031, STOP):
            write_one(port, register, value)
    assert speeds_after(rig, 0.8) == near_rpm(30, -30)
    assert rig.get(1, (0x2011, 1)) == 7


def test_client_of_two_units_that_enables_before_it_chooses_torque_mode(start_rig, connect):
    """Song-H-J/ZLAC8015D_minimalmodbus"""
    rig = start_rig(MANUAL, V4)
    first = connect(rig)
    for unit, rpm in (first, 30), (Unit(first.client, 2), 45):
        assert unit.read(0x2001) == unit.number
        for register, value in (COMMAND, STOP), (COMMAND, ENABLE), (MODE, TORQUE), (0x2008, rpm), (0x2034, 20):
            unit.write(register, "H", value)
        unit.write(0x2086, "HH", 50000, 50000)
        unit.write(0x2090, "hh", 5000, -5000)
    rig.step(0.15)
    assert wheels(rig, "torque_nm", drive=2)[0] == pytest.approx(1.03, abs=0.1)
    rig.step(0.8)
    assert [wheels(rig, "speed_rpm", drive) for drive in (1, 2)] == [near_rpm(30, -30), near_rpm(45, -45)]
    rig.assert_no_hints()


def test_client_that_writes_and_reads_one_wheel_in_a_loop(rig, unit):
    """augustocamaral2003/zlac8015d-tests"""
    start(unit, VELOCITY)
    readings = []
    for _ in range(150):
        unit.write(0x2089, "h", 80)
        readings.append(unit.read(0x20AC, "h"))
    assert (readings[0] < 100, readings[-1]) == (True, pytest.approx(800, abs=10))
    assert wheels(rig, "speed_rpm") == near_rpm(0, 80)
    rig.assert_no_hints()


def test_mbpoll_turns_the_wheels(rig):
    def mbpoll(register, *values):
        command = ["mbpoll", "-m", "rtu", "-0", "-1", "-o", "10", "-r", str(register), rig.modbus_port]
        subprocess.run([*command, *map(str, values)], check=True, capture_output=True)

    mbpoll(MODE, VELOCITY, ENABLE)
    mbpoll(TARGET_SPEEDS, *words("hh", 20, -20))
    assert speeds_after(rig, 0.8) == near_rpm(20, -20)


def test_the_registers_have_the_defaults_of_the_canopen_dictionary(start_rig, connect):
    unit = connect(start_rig(MANUAL))
    common = [0, 1, 2, 0, 0, 0, 0, 0, 1000, 0, 1, 1, 0, 0, 0, 0, 0, 5, 1, 1, 1, 0, 0, 9, 0, 0, 0, 0, 0, 0, 800, 1, 0, 0]
    common += [1, 1, 50, 100, 650, 600, 1, 0]
    motor = [1024, 0, 200, 150, 300, 300, 409, 50, 600, 300, 100, 100, 500, 100, 1000, 50, 200, 0, 0, 1, 1, 15, 800]
    motor += [1000, 750, 350, 1000]
    commands = [500, 500, 500, 500, 10, 10, 300, 300, 0, 0, 0, 0, 0, 0, 120, 120, 0, 0]
    for first, defaults in (0x2000, common), (0x2030, motor), (0x2060, motor), (0x2080, commands):
        assert list(unit.read(first, "H" * len(defaults))) == defaults, hex(first)
    unit.write(0x2030, "H" * 17, *range(11, 28))
    assert list(unit.read(0x2060, "H" * 17)) == motor[:17]
    assert unit.read(0x20A1) == pytest.approx(2400, abs=20)
    assert unit.read(0x20AF, "Hh") == (1, pytest.approx(250, abs=10))


@pytest.mark.hints("modbus-refused")
def test_bad_requests_get_the_vendors_exceptions(unit):
    bad_addresses = [(register, 1, 2) for register in (0x2015, SPEEDS, STATUS, 0x3000)]
    bad_values = [(MODE, 5, 3), (COMMAND, 9, 3), (0x2088, 3001, 3), (0x2089, -3001, 3), (0x2008, 0, 3)]
    for register, value, exception in bad_addresses + bad_values:
        with pytest.raises(Refusal) as caught:
            unit.write(register, "h", value)
        assert caught.value.args == (exception,), hex(register)


@pytest.mark.parametrize(("model", "order"), [(MANUAL, -1), (V4, 1)])
def test_the_status_follows_stops_and_faults(start_rig, connect, model, order):
    rig = start_rig(model)
    unit = connect(rig)

    def after(command):
        unit.write(COMMAND, "H", command)
        rig.step(1)
        return list(unit.read(STATUS, "BB"))[::order]

    start(unit, VELOCITY)
    unit.write(TARGET_SPEEDS, "hh", 30, 0)
    assert [after(command) for command in (EMERGENCY_STOP, ENABLE, CLEAR_FAULT, STOP, ENABLE)] == [
        [0x80, 0x80], [0x41, 0x40], [0x41, 0x40], [0, 0], [0x41, 0x40],
    ]  # fmt: skip
    unit.write(0x2089, "h", 1001)
    assert unit.read(FAULTS, "HH") == (0, 0x2000)
    unit.write(0x2089, "h", 10)
    assert [after(command) for command in (STOP, CLEAR_FAULT, ENABLE)] == [[0, 0xC0], [0, 0], [0x41, 0x41]]
    rig.assert_no_hints()
    rig.fault(1, 0x200)
    with rig.expect_hint("enable-sequence"):
        unit.write(COMMAND, "H", ENABLE)


def test_each_wheel_starts_by_itself(rig, unit):
    start(unit, RELATIVE)
    unit.write(TARGET_POSITIONS, "ii", 1000, 1000)
    with rig.expect_hint("pp-no-edge"):
        unit.write(COMMAND, "H", START_RIGHT)
        rig.step(1.1)
    assert counts(rig) == [0, 1000]


def test_the_link_loss_time_is_in_ms(rig, unit):
    unit.write(0x2000, "H", 600)
    start(unit, VELOCITY)
    unit.write(TARGET_SPEEDS, "hh", 30, 30)
    assert speeds_after(rig, 0.58) == near_rpm(30, 30)
    assert speeds_after(rig, 0.4) == near_rpm(0, 0)


def test_a_saved_unit_and_direction_act_after_a_restart(rig, unit):
    for register, value in (0x2001, 17), (0x2029, 1), (0x2010, 1):
        unit.write(register, "H", value)
    rig.step(0.05)
    rig.power(1, "cycle")
    unit.number = 17
    start(unit, VELOCITY)
    unit.write(TARGET_SPEEDS, "hh", 30, -20)
    assert speeds_after(rig, 0.4) == near_rpm(-30, 20)
    assert unit.read(SPEEDS, "hh") == pytest.approx((300, -200), abs=10)
