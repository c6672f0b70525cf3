"""Real masters against models made from files of our own, each with what no built-in model has."""

import pysoem
import pytest
from harness import Refused, drive402
from harness.can_bus import frame
from harness.rig import describe
from harness.vendor_device import OUTPUTS, Line, Node
from harness.vendor_samples import (
    COE,
    MAILBOX,
    MANAGERS,
    PROCESS_DATA,
    csp_pdos,
    device,
    eds,
    esi,
    pair,
    pdo,
    record,
    section,
    variable,
)


@pytest.fixture
def save(tmp_path):
    def write(text):
        path = tmp_path / f"vendor{len(list(tmp_path.iterdir()))}.file"
        path.write_text(text)
        return str(path)

    return write


def move(rig, axes=1, **settings):
    with Line(rig) as line:
        line.learn_mapping()
        line.to_op()
        for axis in range(axes):
            line.follow_csp_move(axis, **settings)


NAMED = pdo(0x1600, (0x1600, 1, 16, "Controlword"), (0x1600, 2, 32, "Target Position"))
NAMED += pdo(0x1601, (0x1601, 1, 16, "Controlword")) + pdo(0x1A00, (0x1A00, 1, 16, "Statusword"))
ODD_BITS = pdo(0x1600, (0x2000, 1, 3), (0x6040, 0, 16), (0x607A, 0, 32), (0x0006, 0, 16))
ODD_BITS += pdo(0x1A00, (0, 0, 5), (0x6041, 0, 16), (0x6064, 0, 32))
DRIVES = {
    "plain": device(),
    "a tiny mailbox without events": device(managers=MAILBOX.format(16).replace("#x22", "#x02") + PROCESS_DATA),
    "outputs without events": device(managers=MANAGERS.replace("#x64", "#x44")),
    "buffers that overlap": device(managers=MANAGERS.replace("#x2800", "#x1804")),
    "entries known only by name": device(pdos=NAMED),
    "entries off the bytes": device(pdos=ODD_BITS),
    "plain objects with sub-indexes": device(pdos=pdo(0x1600, (0x607A, 4, 32)) + pdo(0x1A00, (0x6064, 1, 32))),
    "sync manager types that are wrong": device(pair(0x1C00, 0, 0)),
    "a PDO wider than its object": device(variable(0x6060, "SINT", 8), pdos=csp_pdos() + pdo(0x1601, (0x6060, 0, 16))),
    "an empty PDO": device(pdos=csp_pdos() + pdo(0x1601)),
    "unsigned and wide positions": device(variable(0x6064, "UDINT", 32, access="ro") + variable(0x607A, "LINT", 64)),
}


@pytest.mark.parametrize("name", DRIVES)
def test_a_drive_follows_a_csp_move(start_rig, save, name):
    move(start_rig(save(esi(DRIVES[name]))))


def test_the_user_chooses_the_scaling(start_rig, save):
    move(start_rig(save(esi()), options=["--units-per-rev=4000"]), units_per_rev=4000)


@pytest.mark.parametrize("motor", ["CM10-B60TR6430B", "CM10-A130T05025", "nema23", "hub-6.5in"])
def test_the_drive_is_set_up_for_the_chosen_motor(start_rig, save, motor):
    rig = start_rig(save(esi()), plant={"motor": motor})
    assert rig.plant(1)["motor"] == motor
    move(rig, cycles=1500 if motor == "hub-6.5in" else 200)


def test_a_rig_file_binds_a_vendors_objects(start_rig, save, tmp_path):
    path = save(esi(device(variable(0x2100, "UINT", 16, access="ro") + variable(0x2101, "DINT", 32))))
    bind = "{2100: {signal: link_voltage, scale: 0.1}, 2101: home_offset}"
    (tmp_path / "rig.yaml").write_text(f"drives: [{{model: {path}, units_per_rev: 500, bind: {bind}}}]")
    rig = start_rig(str(tmp_path / "rig.yaml"), plant={"supply_v": 300})
    for address, value in [(0x2101, 77), (0x6060, 6), (0x6040, 6), (0x6040, 7), (0x6040, 15), (0x6040, 31)]:
        rig.set(1, address, value)
        rig.step(0.05)
    assert rig.get(1, 0x2100) == pytest.approx(3000, abs=20)
    assert (rig.get(1, 0x6064), rig.get(1, (0x6092, 1))) == (77, 500)


@pytest.mark.parametrize(
    ("bind", "cause"),
    [
        ("{2100: link_voltag}", "did you mean 'link_voltage'"),
        ("{2200: link_voltage}", "no object 2200:00"),
        ("{2100: {signal: link_voltage, axis: 2}}", "no axis 2"),
        ("{2100: {signal: soft_limit, element: 3}}", "no such element"),
        ("{2100: {signal: link_voltage, scale: 0}}", "other than 0"),
        ("{2100: port_use}", "beyond what PORT_USE takes"),
    ],
)
def test_a_bad_binding_is_refused(save, tmp_path, bind, cause):
    path = save(esi(device(variable(0x2100, "UINT", 16, "<DefaultValue>3</DefaultValue>"))))
    (tmp_path / "rig.yaml").write_text(f"drives: [{{model: {path}, bind: {bind}}}]")
    result = drive402("export", "json", tmp_path / "rig.yaml")
    assert result.returncode == 2
    assert "rig.yaml:1: " in result.stderr
    assert cause in result.stderr


def test_a_bound_setting_keeps_the_cores_limits_and_its_wait_for_a_restart(start_rig, save, tmp_path):
    use = variable(0x2100, "UINT", 16, "<DefaultValue>2</DefaultValue>")
    path = save(esi(device(use + variable(0x2101, "DINT", 32, "<DefaultValue>4000</DefaultValue>"))))
    bind = "{2100: port_use, 2101: {signal: load_encoder_counts, scale: 4}}"
    (tmp_path / "rig.yaml").write_text(f"drives: [{{model: {path}, bind: {bind}}}]")
    rig = start_rig(str(tmp_path / "rig.yaml"))
    assert "it takes -268435456 to 268435456" in rig.cli("set", 1, 2101, 2**28 + 1).stderr
    assert "only after a save and a restart" in rig.cli("set", 1, 2101, 0).stderr
    rig.step(0.01)  # the second encoder's position is divided by these counts
    assert rig.get(1, 0x2101) == 0


def test_a_drive_like_a_model_has_its_scaling_and_faults(start_rig, save):
    rig = start_rig(save(esi()), options=["--like=cd300e"])
    move(rig, units_per_rev=10000)
    code = describe("cd300e")["faults"][0]["code"]
    rig.fault(1, code)
    rig.step(0.01)
    assert rig.get(1, 0x603F) == code


@pytest.mark.parametrize("model", ["cd300e", "zmtc-ef1200", "id256", "um244e", "zlac8015d", "zlac8015d-v4", "servo"])
def test_any_model_stands_behind_a_file_of_either_bus(start_rig, save, model):
    rig = start_rig(save(esi()), save(eds()), options=[f"--like={model}"])
    rig.step(0.05)
    for drive in rig.status()["drives"]:
        assert [axis["fault"] for axis in drive["axes"]] == [None] * describe(model)["axis_count"]
        assert rig.get(drive["drive"], (0x1018, 1)) == 0x1234


def test_each_of_eight_slots_is_an_axis(start_rig, save):
    slot = '<Slot MinInstances="1"><ModuleIdent>#x1</ModuleIdent><ModuleIdent Default="1">#x2</ModuleIdent></Slot>'
    slots = f'<Slots SlotPdoIncrement="16" SlotIndexIncrement="#x800">{slot * 8}</Slots>'
    modules = f'<Module><Type ModuleIdent="#x1"/>{pdo(0x1601, (0x60FF, 0, 32))}</Module>'
    modules += f"""<Module><Type ModuleIdent="#x2"/>{csp_pdos(' DependOnSlot="true"')}</Module>"""
    rig = start_rig(save(esi(device(pdos="", profile=0, rest=COE + slots), modules=modules)))
    assert [rig.get(1, address) for address in [(0x1C12, 0), (0x1C12, 8), (0xF050, 8)]] == [8, 0x1670, 2]
    move(rig, axes=8)


@pytest.mark.hints("sdo-refused")
def test_fixed_and_exclusive_pdos_refuse_as_the_file_says(start_rig, save):
    other = pdo(0x1701, (0x6040, 0, 16), attributes='Fixed="1"', extra="<Exclude>#x1600</Exclude>")
    with Line(start_rig(save(esi(device(pdos=csp_pdos() + other))))) as line:
        for attempt, abort in [
            (lambda: line.write_list(OUTPUTS, [0x1600, 0x1701]), 0x06040043),
            (lambda: line.write(0x1701, 0, 0), 0x06010002),
        ]:
            with pytest.raises(pysoem.SdoError) as refusal:
                attempt()
            assert refusal.value.abort_code == abort
        line.write_list(OUTPUTS, [0x1701])
        line.to_op()
        assert len(line.slave.output) == 2


def test_wide_objects_read_back_through_a_large_mailbox(start_rig, save):
    objects = variable(0x2000, "ARRAY [0..399] OF BYTE", 3200) + variable(0x2001, "STRING(8)", 64)
    text = esi(device(objects + variable(0x2002, "ULINT", 64), managers=MAILBOX.format(512) + PROCESS_DATA))
    rig = start_rig(save(text), objects={0x2001: "before"})
    with Line(rig) as line:
        assert line.slave.sdo_read(0x2001, 0) == b"before"
        for index, data in [(0x2000, bytes(range(200)) * 2), (0x2001, b"after"), (0x2002, bytes(range(8)))]:
            line.slave.sdo_write(index, 0, data)
            assert line.slave.sdo_read(index, 0, 512) == data
    assert (rig.get(1, 0x2001), rig.get(1, 0x2002)) == ("after", 0x0706050403020100)
    with pytest.raises(Refused, match="at most 8 bytes"):
        rig.ask("set", 1, "2001", "far too long")


def test_process_data_may_be_long(start_rig, save):
    pdos = [
        pdo(index, *[(first, sub, 32) for sub in range(1, 101)])
        for index, first in [(0x1600, 0x7000), (0x1A00, 0x6000)]
    ]
    rig = start_rig(save(esi(device(pdos="".join(pdos), profile=5001))))
    rig.set(1, (0x6000, 100), 0x01020304)
    with Line(rig) as line:
        line.to_op()
        line.slave.output = bytes(396) + bytes([4, 3, 2, 1])
        line.cycle(3)
        assert line.slave.input == line.slave.output
    assert rig.get(1, (0x7000, 100)) == 0x01020304


def test_a_coupler_and_its_terminals_share_the_line_with_a_drive(start_rig, save):
    def terminal(managers, pdos):
        return save(esi(device(pdos=pdos, code=len(pdos), profile=0, managers=managers, rest="")))

    inputs = "".join(pdo(0x1A00 + n, (0x6000 + 16 * n, 1, 1), attributes='Sm="0"') for n in range(8))
    outputs = "".join(pdo(0x1600 + n, (0x7000 + 16 * n, 1, 1), attributes='Sm="0"') for n in range(4))
    rig = start_rig(
        terminal("", ""),
        terminal('<Sm StartAddress="#x1000" ControlByte="0" Enable="1">Inputs</Sm>', inputs),
        terminal('<Sm StartAddress="#x0f00" ControlByte="#x44" Enable="9">Outputs</Sm>', outputs),
        save(esi()),
    )
    assert [len(drive["axes"]) for drive in rig.status()["drives"]] == [0, 0, 0, 1]
    assert "off" not in rig.cli("status").stdout.split()
    with pytest.raises(Refused):
        rig.plant(2)
    with Line(rig, position=3) as line:
        line.learn_mapping()
        line.to_op()
        rig.set(2, (0x6040, 1), 1)
        line.soem.slaves[2].output = b"\x0a"
        line.follow_csp_move()
        assert line.soem.slaves[1].input == b"\x10"
        assert [rig.get(3, (0x7000 + 16 * n, 1)) for n in range(4)] == [0, 1, 0, 1]


def test_a_strict_drive_lacks_what_its_file_lacks(start_rig, save):
    path = save(esi(device("".join(variable(index, "UDINT", 32) for index in range(0x6500, 0x6510)))))
    assert start_rig(path).get(1, 0x60E0) == 3000
    rig = start_rig(path, options=["--strict"])
    with pytest.raises(Refused, match="has no object 60E0"):
        rig.get(1, 0x60E0)
    move(rig)


def word(name, data_type=6, access="rw"):
    return section(name, data_type, access=access, PDOMapping=1)


CAN_DRIVES = {
    "bare": (eds(), 1),
    "axes at 800h": (eds(*map(word, ["6040", "6840", "7040"])), 3),
    "motors as entries": (
        eds(word("6041", 7, "ro"), record(0x6064, (4, 0), (4, 0)), record(0x607A, (7, 0), (4, 0))),
        2,
    ),
    "limits of zero": (eds(*(section(index, default=0) for index in ["6065", "607F", "6080", "6081", "6083"])), 1),
    "narrow soft limits": (eds(record(0x607D, (4, -100), (4, 100))), 1),
    "negative limits": (eds(section("60E1", 3, -1000), section("6072", 3, "0xFFFF")), 1),
    "write-only commands": (eds(word("6040", access="wo"), word("6060", 2, "wo")), 1),
}


@pytest.mark.parametrize("name", CAN_DRIVES)
def test_a_canopen_drive_makes_a_profile_move(start_rig, save, name):
    text, axes = CAN_DRIVES[name]
    path = save(text)
    assert describe(path)["axis_count"] == axes
    with Node(start_rig(path)) as node:
        for axis in range(axes):
            node.make_profile_move(describe(path), axis)


def test_a_dcf_gives_the_node_id_and_pdos_beyond_the_fourth(start_rig, save):
    pdos = record(0x1440, (7, 0x245), (5, 255)) + record(0x1640, (7, 0x20000001), (7, 0x20010007))
    pdos += record(0x1840, (7, "$NODEID+0x1C0"), (5, 255)) + record(0x1A40, (7, 0x20010008))
    rig = start_rig(save(eds("[DeviceComissioning]\nNodeID=5\n", pdos)))
    bus = rig.can()
    bus.send(frame(0, "01 05"))
    bus.send(frame(0x245, "55"))
    while (reply := bus.recv(10)).arbitration_id != 0x1C5 or reply.data == b"\0":
        pass
    assert (reply.data, rig.get(1, 0x2000)) == (b"\x2a", 1)


def test_a_save_keeps_a_vendors_object(start_rig, save):
    rig = start_rig(save(eds(section("2000", 3, 5))))
    rig.set(1, 0x2000, -7)
    rig.set(1, (0x1010, 1), int.from_bytes(b"save", "little"))
    rig.power(1, "cycle")
    assert rig.get(1, 0x2000) == -7
