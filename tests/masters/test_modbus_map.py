"""Our register map, as pymodbus meets it."""

import pytest
from harness import Mode, State, Status
from harness.rig import describe
from modbus_unit import (
    ACTION,
    CHOICES,
    CONTROLWORD,
    DATA,
    DESCRIPTION,
    FORGET,
    MAY_COMMAND,
    MODE,
    POSITION,
    RESTART,
    ROW,
    ROW_VALUES,
    SAVE,
    STATUSWORD,
    TARGET_POSITION,
    TARGET_VELOCITY,
    TIMEOUT,
    WINDOW,
    connect_fixture,  # noqa: F401
    text,
)
from pysoem import INIT_STATE

FLAGS = {"rx_mappable": 2, "tx_mappable": 3, "saved": 4, "at_restart": 5, "when_disabled": 6, "group": 7}
FLAGS |= {"assumed": 8, "stored_only": 9}
LAYOUTS = {2: "i", 3: "i", 4: "i", 8: "f"}  # by the type's number; the others are unsigned
STRING = 9


@pytest.mark.parametrize("model", ["servo", "id256"])
@pytest.mark.hints("modbus-refused")
def test_a_tool_can_list_and_read_the_whole_dictionary(start_rig, connect, model):
    rig = start_rig(model, options=["--cycle=62.5us"])
    unit = connect(rig)
    rows = describe(model)["objects"]
    mark, version, axes, count, *_, name = unit.read(0, "10H32s")
    assert (mark, version, axes, count, text(name)) == (0xD402, 1, describe(model)["axis_count"], len(rows), model)

    for number, row in enumerate(rows):
        unit.write(ROW, "H", number)
        index, sub, kind, size, flags, _, _, choices, _, name = unit.read(DESCRIPTION, "6H12sH6x48s120s")
        assert (index, sub, size, text(name)) == (row["index"], row["sub"], row["bytes"], row["name"])
        assert {key: bool(flags >> bit & 1) for key, bit in FLAGS.items()} == {key: row[key] for key in FLAGS}
        layout = LAYOUTS.get(kind, "I")
        if flags & 1 << 11:
            assert unit.read(DESCRIPTION + 8, 2 * layout) == pytest.approx((row["min"], row["max"]))
        if choices > 1:
            assert sorted(unit.read(CHOICES, f"{choices}i")) == sorted(row["choices"])
        if kind == STRING:
            assert text(unit.read(DATA, "250s")) == rig.get(1, (index, sub))
        elif flags & 1 and not flags & 1 << 10:
            assert unit.read(ROW_VALUES + 2 * number, layout) == pytest.approx(rig.get(1, (index, sub)))
    with unit.refuses(3, 0x06090031):
        unit.write(ROW, "H", len(rows))


@pytest.mark.parametrize(
    ("index", "sub", "layout", "value"),
    [
        (0x6098, 0, "i", -17),
        (0x6071, 0, "i", -300),
        (0x6066, 0, "I", 65535),
        (0x607C, 0, "i", -(2**31)),
        (0x60C5, 0, "I", 2**32 - 2),
        (0x2001, 1, "f", 12.5),
    ],
)
def test_objects_of_every_size_are_written_and_read_back(start_rig, connect, index, sub, layout, value):
    rig = start_rig("servo")
    unit = connect(rig)
    unit.set(index, sub, value, layout)
    assert rig.get(1, (index, sub)) == unit.get(index, sub, layout) == value
    row = unit.read(ROW)
    assert unit.read(ROW_VALUES + 2 * (row - 30), f"30i{layout}31i")[30] == value


@pytest.mark.hints("modbus-refused", "mode-unsupported")
def test_a_refusal_has_an_exception_an_abort_code_and_a_line_in_the_log(start_rig, connect):
    rig = start_rig("servo")
    unit = connect(rig)
    for index, sub, value, exception, abort in [
        (0x5555, 0, 0, 2, 0x06020000),
        (0x6099, 9, 0, 2, 0x06090011),
        (0x6041, 0, 0, 2, 0x06010002),
        (0x1008, 0, 0, 2, 0x06010002),
        (0x6060, 0, 5, 3, 0x06090030),
        (0x6040, 0, 0x10006, 3, 0x06090031),
        (0x6073, 0, 3401, 3, 0x06090031),
        (0x1010, 1, 1, 4, 0x08000020),
    ]:
        with unit.refuses(exception, abort):
            unit.set(index, sub, value)
        unit.write(WINDOW, "HH", 0, 0)
        rig.step(1.1)
    with unit.refuses(2, 0x06020000):
        unit.read(200)
    assert "Maximum current" in rig.log and "it takes 0 to 3400" in rig.log
    assert "function 3 at register 200 (0x00C8) refused with exception 2" in rig.log


def test_one_request_sets_a_move_up_and_starts_it(start_rig, connect):
    rig = start_rig("servo")
    unit = connect(rig)
    unit.enable(Mode.PP)
    before = rig.plant()["position_rev"]
    target = unit.read(100 + POSITION, "i") - 75_000
    unit.write(100, "iiIIIhhhH", target, 0, 400_000, 5_000_000, 5_000_000, 0, 37, Mode.PP, 0x1F)
    rig.step(0.1)
    assert rig.plant()["speed_rpm"] == pytest.approx(-2400, rel=0.01)
    assert unit.read(120, "i") == pytest.approx(-400_000, rel=0.01)
    unit.wait_for(Status.TARGET_REACHED, Status.TARGET_REACHED)
    assert rig.plant()["position_rev"] - before == pytest.approx(-7.5, abs=0.002)


@pytest.mark.hints("modbus-refused")
def test_the_second_axis_has_a_block_of_its_own(start_rig, connect):
    rig = start_rig("id256")
    unit = connect(rig)
    unit.enable(Mode.PV, block=200)
    unit.write(200 + TARGET_VELOCITY, "i", 200)
    rig.step(0.5)
    before = rig.plant("1.2")["position_rev"]
    rig.step(0.5)
    assert rig.plant("1.2")["position_rev"] - before == pytest.approx(1, rel=0.01)
    assert rig.plant("1.1")["position_rev"] == pytest.approx(0.37, abs=0.02)
    assert unit.read(210) == 0  # it has no target torque
    with unit.refuses(2, 0x06020000):
        unit.write(210, "h", 1)


@pytest.mark.parametrize(("model", "index"), [("servo", 0x6081), ("id256", 0x20F2), ("cd300e", 0x6065)])
def test_parameters_are_saved_and_forgotten_alike_on_every_model(start_rig, connect, model, index):
    rig = start_rig(model)
    unit = connect(rig)
    factory = unit.get(index)
    unit.set(index, 0, factory - 1)
    unit.write(ACTION, "H", RESTART)
    assert unit.get(index) == factory
    unit.set(index, 0, factory - 1)
    unit.write(ACTION, "H", SAVE)
    rig.power(1, "cycle")
    assert unit.get(index) == factory - 1
    unit.write(ACTION, "H", FORGET)
    unit.write(ACTION, "H", RESTART)
    assert unit.get(index) == factory


@pytest.mark.hints("modbus-refused")
def test_the_link_timeout_stops_a_jog_whose_tool_has_gone(start_rig, connect):
    rig = start_rig("servo")
    unit = connect(rig)
    unit.write(TIMEOUT, "H", 200)
    unit.enable(Mode.PV)
    unit.write(100 + TARGET_VELOCITY, "i", 10_000)
    for _ in range(3):
        rig.step(0.19)
        with unit.refuses(4, 0x08000022):
            unit.write(ACTION, "H", RESTART)
    assert rig.plant()["speed_rpm"] == pytest.approx(60, abs=1)
    rig.step(0.3)
    assert State.of(unit.read(100 + STATUSWORD)) == State.SWITCH_ON_DISABLED
    rig.step(0.1)
    assert rig.plant()["speed_rpm"] == pytest.approx(0, abs=1)
    assert "no Modbus request came for 200 ms" in rig.log


def turns_in_half_a_second(rig, wait):
    wait(0.5)
    before = rig.plant()["position_rev"]
    wait(0.5)
    return rig.plant()["position_rev"] - before


@pytest.mark.hints("modbus-refused")
def test_modbus_commands_the_zmtc_only_while_no_ethercat_master_is_present(start_rig, start_master, connect):
    rig = start_rig("zmtc-ef1200")
    unit = connect(rig)
    unit.enable(Mode.PV)
    unit.write(100 + TARGET_VELOCITY, "i", 1200)
    assert turns_in_half_a_second(rig, rig.step) == pytest.approx(1, rel=0.01)

    master = start_master(rig)
    assert turns_in_half_a_second(rig, rig.step) == pytest.approx(0, abs=0.01)
    assert "took the axis over" in rig.log
    master.drives[0].remap(["controlword", "mode", "target_position", "target_velocity"], ["statusword", "position"])
    master.to_op()
    master.enable(Mode.PV)
    master.drives[0].outputs.target_velocity = -1200
    assert unit.read(MAY_COMMAND) == 0
    for register, layout in [(CONTROLWORD, "H"), (MODE, "h"), (TARGET_POSITION, "i"), (TARGET_VELOCITY, "i")]:
        with unit.refuses(4, 0x08000021):
            unit.write(100 + register, layout, 0)
    with unit.refuses(4, 0x08000021):
        unit.set(0x6040, 0, 0)
    unit.set(0x6065, 0, 9999)  # a tool may still watch and tune
    assert State.of(unit.read(100 + STATUSWORD)) == State.OPERATION_ENABLED
    assert turns_in_half_a_second(rig, master.run) == pytest.approx(-1, rel=0.01)

    master.drives[0].outputs.controlword = 0
    master.run(0.5)
    master.request(INIT_STATE)
    assert unit.read(MAY_COMMAND) == 1
    unit.enable(Mode.PV)
    unit.write(100 + TARGET_VELOCITY, "i", 600)
    assert turns_in_half_a_second(rig, rig.step) == pytest.approx(0.5, rel=0.01)
