"""What is made of a vendor's file, as `export json` shows it. Each quirk here is one that real files have."""

import json
import re
import socket

import pysoem
import pytest
from harness import drive402
from harness.vendor_samples import COE, device, eds, esi, pair, pdo, record, section, variable


@pytest.fixture
def export(tmp_path):
    def run(content, *options):
        (tmp_path / "vendor.file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return drive402("export", "json", tmp_path / "vendor.file", *options)

    return run


@pytest.fixture
def load(export):
    """The JSON, with the report, and with each object under its (index, sub)."""

    def run(content, *options):
        result = export(content, *options)
        assert result.returncode == 0, result.stderr
        model = json.loads(result.stdout)
        return model | {"report": result.stderr} | {(row["index"], row["sub"]): row for row in model["objects"]}

    return run


def fields(row, *keys):
    return tuple(row[key] for key in keys)


def built_in(format_name):
    names = re.findall(r"^([a-z][\w-]+)  ", drive402("models").stdout, re.MULTILINE)
    return [(format_name, name) for name in names if drive402("export", format_name, name).returncode == 0]


def both_sides(format_name, name, load, edit=lambda text: text):
    bus = "--bus=canopen" if format_name == "eds" else "--bus=ethercat"
    return json.loads(drive402("export", "json", name, bus).stdout), load(
        edit(drive402("export", format_name, name).stdout)
    )


@pytest.mark.parametrize(("format_name", "name"), built_in("esi") + built_in("eds"))
def test_an_exported_model_loads_as_itself(load, format_name, name):
    own, loaded = both_sides(format_name, name, load)
    assert loaded["objects"] == own["objects"]
    assert fields(loaded, "pdos", "identity", "axis_count", "faults") == fields(
        own, "pdos", "identity", "axis_count", "faults"
    )


@pytest.mark.parametrize(("format_name", "name"), built_in("esi") + built_in("eds"))
def test_an_export_keeps_its_objects_under_another_name(load, format_name, name):
    """The importer then cannot know the model, and has only the file."""
    rename = lambda text: re.sub(r'(ProductName=|RevisionNo="[^"]*">)', r"\1Other ", text)  # noqa: E731
    own, loaded = both_sides(format_name, name, load, rename)
    assert "by the book" in loaded["report"]
    assert loaded["pdos"] == own["pdos"]
    for row in own["objects"]:
        keys = ["bytes", "access", "group"] + (["name", "type"] if 0x2000 <= row["index"] < 0x6000 else [])
        keys += ["default"] if 0x2000 <= row["index"] < 0x6000 and row["default"] is not None else []
        assert fields(loaded[row["index"], row["sub"]], *keys) == fields(row, *keys), row


SPELLINGS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "latin-1, undeclared": lambda text: text.encode("latin-1"),
    "misspelt latin-1": lambda text: text.replace('"1.0"', '"1.0" encoding="ISO8859-1"').encode("latin-1"),
    "utf-8, declared as utf-16": lambda text: text.replace('"1.0"', '"1.0" encoding="UTF-16"').encode(),
    "unknown encoding": lambda text: text.replace('"1.0"', '"1.0" encoding="ANSI"').encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "indented": lambda text: ("\n" + text).replace("\n", "\n  ").encode(),
    "upper-case keys": lambda text: re.sub(r"(?m)^\[.*|^\w+=|</?\w+", lambda key: key[0].upper(), text).encode(),
    "lower-case keys": lambda text: re.sub(r"(?m)^\[.*|^\w+=|</?\w+", lambda key: key[0].lower(), text).encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    "text", [esi(vendor="Müller"), eds(record(0x60FE, (7, 1)), vendor="Müller")], ids=["esi", "eds"]
)
def test_a_file_loads_alike_however_it_was_saved(export, text, spelling):
    plain = export(text).stdout
    assert json.loads(plain)["identity"]["vendor"] == "Müller"
    assert export(SPELLINGS[spelling](text)).stdout == plain


@pytest.mark.parametrize("head", ['<?xml version="1.0" encoding="GB2312"?>', '<?xml version="1.0" encoding="utf-8"?>'])
def test_chinese_is_read_whatever_is_declared(load, head):
    assert load(esi(vendor="样品电机", head=head).encode("gb2312"))["identity"]["vendor"] == "样品电机"


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace("&amp;", "&"),
        lambda text: "<!-- From the vendor -->\n" + text,
        lambda text: text.replace("<Vendor>", "<!------ R&D ------><Vendor>"),
        lambda text: text.replace('Sm="2"', 'Mandatory="true"'),
    ],
    ids=["bare ampersands", "a comment first", "hyphens in a comment", "mandatory, with no Sm"],
)
def test_slips_of_the_hand_change_nothing(export, edit):
    text = esi(vendor="B&amp;R &amp; Sons &#233;").replace("[Sample]", "[R&D <!-- 1]")
    assert edit(text) != text
    tidy, slipped = export(text), export(edit(text))
    assert (slipped.returncode, slipped.stdout, slipped.stderr) == (0, tidy.stdout, tidy.stderr)
    assert "B&R & Sons é" in slipped.stderr


def test_the_header_wins_over_1018h(load):
    identity = load(esi(device(pair(0x1018, 7, 8), name="Padded ")))["identity"]
    assert fields(identity, "name", "vendor_id", "product_code", "revision") == ("Padded", 4660, 0x11, 2)


@pytest.mark.parametrize(
    ("options", "code"), [([], 2), (["--device=coupler"], 1), (["--device", "#3"], 3), (["--device=0x3"], 3)]
)
def test_the_first_drive_is_chosen_unless_another_device_is(load, options, code):
    model = load(esi(device(name="Coupler", code=1, profile=5001, pdos=""), device(code=2), device(code=3)), *options)
    assert model["identity"]["product_code"] == code
    assert ("Coupler (#1)" in model["report"]) == (code != 1)


def test_an_unknown_device_lists_the_known(export):
    result = export(esi(), "--device=Nothing")
    assert result.returncode == 2
    assert "no device 'Nothing'; it has Sample (#1)" in result.stderr


@pytest.mark.parametrize(
    ("type_name", "bits", "info", "expected"),
    [
        (
            "INT",
            16,
            "<DefaultData>FEFF</DefaultData><MinData>F6FF</MinData><MaxData>0A00</MaxData>",
            ("I16", -2, -10, 10),
        ),
        ("DINT", 32, "<DefaultValue>-#x10</DefaultValue><MaxValue>5</MaxValue>", ("I32", -16, -(2**31), 5)),
        ("UDINT", 32, "<DefaultData>01</DefaultData>", ("U32", 1, None, None)),
        ("USINT", 8, "<DefaultData>02000000</DefaultData>", ("U8", 2, None, None)),
        ("UINT", 16, "<DefaultValue>2E</DefaultValue>", ("U16", 0x2E, None, None)),
        ("UINT", 16, "<DefaultValue>see manual</DefaultValue>", ("U16", 0, None, None)),
        ("REAL", 32, "<DefaultValue>1.5</DefaultValue>", ("F32", 1.5, None, None)),
        ("LREAL", 64, "<DefaultData>000000000000F83F</DefaultData>", ("F64", 1.5, None, None)),
        ("LINT", 64, "<DefaultValue>-5000000000</DefaultValue>", ("I64", -5_000_000_000, None, None)),
        ("BIT3", 3, "<DefaultData>05</DefaultData>", ("BIT3", 5, None, None)),
        ("STRING(4)", 32, "<DefaultString>abc</DefaultString>", ("STRING", "abc", None, None)),
        ("STRING(4)", 32, "<DefaultData>61620000</DefaultData>", ("STRING", "ab", None, None)),
        ("ARRAY [0..1] OF BYTE", 16, "<DefaultData>01ff</DefaultData>", ("OCTETS", "01FF", None, None)),
        ("CHOICE", 8, "<DefaultData>FF</DefaultData>", ("I8", -1, None, None)),
        ("LOOP", 16, "", ("U16", 0, None, None)),
    ],
)
def test_a_vendors_object_keeps_its_type_default_and_limits(load, type_name, bits, info, expected):
    types = "".join(
        f"<DataType><Name>{name}</Name><BaseType>{base}</BaseType></DataType>"
        for name, base in [("CHOICE", "SINT"), ("LOOP", "LOOP")]
    )
    row = load(esi(device(variable(0x2001, type_name, bits, info), types)))[0x2001, 0]
    assert fields(row, "type", "default", "min", "max", "stored_only") == (*expected, True)


def test_standard_objects_are_bound_at_the_files_width_and_mended(load):
    objects = variable(0x6040, "UINT", 16, access="ro") + variable(0x6060, "UINT", 16, access="ro")
    model = load(esi(device(objects + variable(0x6072, "UINT", 16, "<DefaultData>0000</DefaultData>"))))
    assert fields(model[0x6040, 0], "access", "stored_only") == ("rw", False)
    assert fields(model[0x6060, 0], "type", "access", "stored_only") == ("I16", "rw", False)
    assert model[0x6072, 0]["default"] == 3000
    assert "replaced: 6072." in model["report"]
    assert fields(model[0x6081, 0], "assumed", "stored_only") == (True, False)


@pytest.mark.parametrize(
    ("objects", "options", "expected"),
    [
        ("", [], "131072 position units (assumed"),
        (pair(0x6092, 3600, 1) + pair(0x6091, 10, 1), [], "360 position units (by 6092"),
        (pair(0x608F, 4000, 1) + pair(0x6092, 1, 1), [], "4000 position units (by 608F"),
        (pair(0x608F, 4000, 1) + pair(0x6093, 4, 1), [], "1000 position units (by 608F"),
        (pair(0x6091, 8388608, 10000), [], "10000 position units (by its gear"),
        (pair(0x6091, 0, 0), [], "131072 position units (assumed"),
        (variable(0x60A8, "UDINT", 32, "<DefaultValue>#xFF410000</DefaultValue>"), [], "3600 position units (by 60A8"),
        (pair(0x6092, 3600, 1), ["--units-per-rev=500"], "500 position units (as asked"),
    ],
)
def test_the_scaling_comes_from_the_file_where_it_can(load, objects, options, expected):
    assert expected in load(esi(device(objects)), *options)["report"]


@pytest.mark.parametrize(("limit", "rpm"), [(3000, 600), (200_000, 600 / 131072 * 60)])
def test_velocities_that_could_only_crawl_are_in_rpm(start_rig, tmp_path, limit, rpm):
    limited = section("60FF", 4, "0", LowLimit=-limit, HighLimit=limit) + section("6081", 7, "100", HighLimit=limit)
    (tmp_path / "drive.eds").write_text(eds(section("6040", 6), section("6041", 6, access="ro"), limited))
    rig = start_rig(tmp_path / "drive.eds")
    for address, value in (0x6060, 3), (0x6040, 6), (0x6040, 7), (0x6040, 15), (0x60FF, 600):
        rig.set(1, address, value)
        rig.step(0.01)
    rig.step(1)
    before = rig.plant(1)["position_rev"]
    rig.step(1)
    assert 60 * (rig.plant(1)["position_rev"] - before) == pytest.approx(rpm, rel=0.05)
    assert ("taken as rpm" in rig.log) == (rpm == 600)


def test_like_needs_the_same_layout_of_axes_and_bears_other_shapes(export, start_rig, tmp_path):
    words = section("6040", 6) + section("6041", 7, access="ro") + section("60FF", 4)
    wheels = eds(words, record(0x6064, (4, 0), (4, 0), access="ro"))
    for text, model in (eds(words, section("6064", 4)), "zlac8015d"), (wheels, "id256"):
        result = export(text, "--like", model)
        assert (result.returncode, "sub-indexes of 6064h" in result.stderr) == (2, True)
    (tmp_path / "wheels.eds").write_text(wheels)
    rig = start_rig(tmp_path / "wheels.eds", options=["--like=zlac8015d"])
    rig.set(1, 0x60FF, 10)
    rig.step(0.01)
    assert rig.get(1, 0x60FF) == 10


def test_like_keeps_the_models_limits_on_what_its_own_code_reads(load):
    words = section("6040", 6) + section("605A", 3, default=2) + section("605D", 4, default=2, HighLimit=100)
    model = load(eds(words), "--like=zlac8015d")
    assert fields(model[0x605A, 0], "default", "min", "max") == (5, 5, 7)
    assert fields(model[0x605D, 0], "type", "default", "min", "max") == ("I32", 2, 1, 3)
    assert "605A" in model["report"]


@pytest.mark.parametrize(
    ("row", "name"),
    [(section("1008", 9, default="Writable"), "Writable"), (section("1008", 5, LowLimit=255), "Sample")],
)
def test_the_devices_name_comes_only_from_a_text(load, row, name):
    assert name in load(eds(row))["identity"].values()


def test_a_capture_brings_the_options_of_its_file(start_rig, tmp_path):
    (tmp_path / "two.xml").write_text(esi(device(), device(name="Second", code=0x22)))
    options = ["--device=Second", "--like=cd300e", "--units-per-rev=500", f"--capture={tmp_path / 'run.pcapng'}"]
    rig = start_rig(tmp_path / "two.xml", options=options)
    master = pysoem.Master()
    master.open(rig.iface)
    assert master.config_init() == 1
    master.slaves[0].sdo_read(0x6064, 0)
    master.close()
    rig.status()
    replay = drive402("replay", tmp_path / "run.pcapng", tmp_path / "two.xml")
    assert (replay.returncode, "different: 0" in replay.stdout) == (0, True), replay.stdout


def test_a_dump_has_no_dictionary_and_no_names_for_its_sync_managers(load):
    managers = "".join(
        f'<Sm Enable="0" StartAddress="#x{0x1000 + 0x400 * n:x}" ControlByte="#x{control:x}" DefaultSize="{size}"/>'
        for n, (control, size) in enumerate([(0x26, 128), (0x22, 128), (0x24, 0), (0x20, 0)])
    )
    pdos = pdo(0x1601, (0x6040, 0, 16), (0, 0, 0), attributes='Sm="2" Fixed="1"') + pdo(0x1A01, (0x6041, 0, 16))
    one = esi(device(pdos=pdos, profile=0, managers=managers, rest="", code=0), head="")
    model = load(f"<EtherCATInfoList>{one}{one}</EtherCATInfoList>")
    assert fields(model, "axis_count") + fields(model["identity"], "product_code") == (1, 0)
    assert fields(model[0x1601, 0], "default", "access") == (1, "rw")
    assert model[0x1C12, 1]["default"] == 0x1601


def test_a_start_up_command_finds_its_object(load):
    command = (
        "<InitCmd><Transition>IP</Transition><Index>61569</Index><SubIndex>1</SubIndex><Data>01020304</Data></InitCmd>"
    )
    model = load(esi(device(rest=COE.replace("/>", f">{command}</CoE>"))))
    assert fields(model[0xF081, 1], "bytes", "access") == (4, "rw")


def test_like_brings_a_models_objects_and_faults_behind_the_files_identity(load):
    model = load(esi(device(variable(0x2000, "REAL", 32))), "--like=cd300e")
    own = json.loads(drive402("export", "json", "cd300e").stdout)
    assert (model["faults"], model["identity"]["vendor_id"]) == (own["faults"], 4660)
    assert [pdo["index"] for pdo in model["pdos"]] == [0x1600, 0x1A00]
    assert fields(model[0x2000, 0], "type", "stored_only") == ("F32", True)
    assert not model[0x47FE, 0x11]["stored_only"]


@pytest.mark.parametrize("spelling", ["$NODEID+0x200", "0x200+$NODEID", "$NodeID + 512", "0x200", "0x201", ""])
def test_a_cob_id_follows_the_node_id(load, spelling):
    row = load(eds(record(0x1400, (7, spelling), (5, ""))))[0x1400, 1]
    assert fields(row, "default", "plus_node_id") == (0x200, True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (section("2000", 3, "0xFFFE", LowLimit="0x8000", HighLimit="-0x1"), ("I16", -2, -32768, -1, "rw")),
        (section("2000", 5, "010", "const"), ("U8", 8, None, None, "ro")),
        (section("2000", 5, "09", "RWW"), ("U8", 9, None, None, "rw")),
        (section("2000", 5, "20", LowLimit=1, HighLimit=10), ("U8", 20, 1, 10, "rw")),
        (section("2000", 5, "1", LowLimit=10, HighLimit=1), ("U8", 1, None, None, "rw")),
        (section("2000", 5, "1", ParameterValue=2), ("U8", 2, None, None, "rw")),
        (section("2000", 5, "1 ; one", ObjectType="0x7 # VAR"), ("U8", 1, None, None, "rw")),
        (section("2000", 5, "1") + "; again\n[2000]\nDefaultValue=3\nDefaultValue=4\n", ("U8", 4, None, None, "rw")),
        (section("2000", 8, "0x3FC00000"), ("F32", 1.5, None, None, "rw")),
        (section("2000", 0x1B, "0x100000000"), ("U64", 2**32, None, None, "rw")),
        (section("2000", 0xA, "01 02"), ("OCTETS", "0102", None, None, "rw")),
        (section("2000", 0xB, "", "ro"), ("UNICODE", "00", None, None, "ro")),
        ("[OptionalObjects]\n1=0x2001\n[Comments]\nfree words\n" + section("2000"), ("U32", 0, None, None, "rw")),
    ],
)
def test_an_eds_object_is_read_as_people_write_it(load, text, expected):
    assert fields(load(eds(text))[0x2000, 0], "type", "default", "min", "max", "access") == expected


def test_entries_count_whatever_sub_number_says(load):
    model = load(eds(record(0x2000, (6, 1), (6, 2)).replace("SubNumber=3", "SubNumber=1")))
    assert [model[0x2000, sub]["default"] for sub in range(3)] == [2, 1, 2]


def test_an_empty_identity_comes_from_1018h(load):
    text = eds(record(0x1018, (7, 0x55), (7, 0x66))).replace("=0x1234", "=").replace("=0x11", "=0")
    assert fields(load(text)["identity"], "vendor_id", "product_code") == (0x55, 0x66)


def test_compact_entries_and_pdos_are_written_out(load):
    array = section("2000", 6, "7", ObjectType=8, CompactSubObj=3) + "[2000Name]\n2=Second\n[2000Value]\n3=9\n"
    model = load(eds(array, info="CompactPDO=0x03\nNrOfRXPDO=2\nNrOfTXPDO=1"))
    entries = [fields(model[0x2000, sub], "name", "default") for sub in range(4)]
    assert entries == [("Thing", 3), ("Thing1", 7), ("Second", 7), ("Thing3", 9)]
    assert [pdo["index"] for pdo in model["pdos"]] == [0x1600, 0x1601, 0x1A00]
    assert (model[0x1401, 1]["default"], model[0x1800, 2]["default"]) == (0x300, 255)


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
BROKEN = {
    "empty": ("", "the file is empty", ""),
    "prose": ("Dear customer\nthank you", "neither XML", "Dear"),
    "cut short": (esi().partition("<TxPdo")[0] + "<TxP", "not well-formed", "<TxP"),
    "unknown entity": (esi(vendor="A &b; C"), "not well-formed", "A &b;"),
    "damage after a slip": (esi(vendor="A & B").replace("<RxPdo", "<!-- a\n-- b --><<RxPdo"), "not well-formed", "<<"),
    "word for a length": (esi().replace(">32<", ">bad<", 1), "'bad', which is not a number", ">bad<"),
    "other xml": ("\n<html/>", "its root element is html", "<html"),
    "no device": (esi(" "), "no Device", "<EtherCATInfo>"),
    "bad index": (esi().replace("#x607a", "#xZZ"), "'#xZZ', which is not a number", "#xZZ"),
    "huge index": (esi().replace("#x607a", "#x1607a"), "must be from 0 to 65535", "#x1607a"),
    "no length": (esi().replace("<BitLen>16</BitLen>", "", 1), "no BitLen", "#x6040"),
    "deep": ("<a>" * 100, "nested more than 64 deep", "<a>"),
    "nested entities": (f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a>&e9;</a>', "limit on entity expansion", "<!"),
    "repeated entities": (f'<!DOCTYPE a [<!ENTITY e "{"x" * 9000}">]><a>{"&e;" * 900}</a>', "more than 1 MiB", "<!"),
    "bad line": (eds("[2000]\nnonsense\n"), "Key=Value", "nonsense"),
    "bad type": (eds("[2000]\nDataType=word\n"), "'word', and must be a number", "DataType=word"),
    "lost end": (eds("[OptionalObjects]\n1=0x6040\n2=0x6041\n3=0x6060\n"), "cut short", "1=0x6040"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_file_is_refused_with_its_line_and_cause(export, name):
    text, cause, culprit = BROKEN[name]
    result = export(text)
    line = text[: text.index(culprit)].count("\n") + 1
    assert (result.returncode, result.stdout) == (2, "")
    assert f"vendor.file:{line}: " in result.stderr
    assert cause in result.stderr


def test_a_file_over_the_limit_is_refused(tmp_path):
    with (tmp_path / "big.xml").open("wb") as file:
        file.truncate((64 << 20) + 1)
    result = drive402("run", tmp_path / "big.xml", "--", "true")
    assert result.returncode == 2
    assert "the limit is 64 MiB" in result.stderr


def test_nothing_outside_the_file_is_fetched(export, load):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/"
        assert load(esi(head=f'<!DOCTYPE EtherCATInfo SYSTEM "{address}">'))["axis_count"] == 1
        result = export(esi(vendor="&far;", head=f'<!DOCTYPE EtherCATInfo [<!ENTITY far SYSTEM "{address}">]>'))
        assert result.returncode == 2
        assert "never read" in result.stderr
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_plain_entity_is_expanded(load):
    model = load(esi(vendor="&us; &amp; Co", head='<!DOCTYPE EtherCATInfo [<!ENTITY us "Sample">]>'))
    assert model["identity"]["vendor"] == "Sample & Co"


def test_a_files_options_are_refused_for_a_built_in_model():
    result = drive402("run", "servo", "--like=cd300e", "--", "true")
    assert result.returncode == 2
    assert "for a vendor's file" in result.stderr
