"""The exported files agree with each other, with the schema, and with the drive that a real master sees."""

import functools
import json
import struct
import subprocess
import xml.etree.ElementTree as ET

import pytest
from harness import PROGRAM, REFERENCES, ROOT

SCHEMA = REFERENCES / "files/xsd/EtherCATInfo.xsd"

# CiA 301's number, the ESI's name, the JSON's name and the struct format of each type.
TYPES = [
    (0x01, "BOOL", "BOOL", "B"),
    (0x02, "SINT", "I8", "b"),
    (0x03, "INT", "I16", "h"),
    (0x04, "DINT", "I32", "i"),
    (0x05, "USINT", "U8", "B"),
    (0x06, "UINT", "U16", "H"),
    (0x07, "UDINT", "U32", "I"),
    (0x08, "REAL", "F32", "f"),
    (0x09, "STRING", "STRING", None),
    (0x15, "LINT", "I64", "q"),
    (0x1B, "ULINT", "U64", "Q"),
]
TYPE_NUMBERS = {esi_name: number for number, esi_name, _, _ in TYPES}
VARIABLE, ARRAY, RECORD = 7, 8, 9
SII_BYTES = 2048
SOEM_NAME_BYTES = 40

pytestmark = pytest.mark.parametrize("model", ["cd300e", "servo"])


@functools.cache
def export(kind, model):
    return subprocess.run([PROGRAM, "export", kind, model], stdout=subprocess.PIPE, check=True, timeout=60).stdout


def number(text):
    return int(text.replace("#x", "0x"), 0)


def whole_bytes(bits):
    """A BOOL is one bit, and travels in a byte."""
    return (bits + 7) // 8


def esi_device(model):
    return ET.fromstring(export("esi", model)).find("Descriptions/Devices/Device")


def esi_entry(declaration, type_name, bits, name, info):
    mapping = declaration.findtext("Flags/PdoMapping", "")
    return {
        "name": name,
        "type": TYPE_NUMBERS[type_name.split("(")[0]],
        "bytes": whole_bytes(bits),
        "access": declaration.findtext("Flags/Access"),
        "rx": "R" in mapping,
        "tx": "T" in mapping,
        "saved": declaration.findtext("Flags/Backup") == "1",
        "stored_only": declaration.findtext("Comment") == "stored-only",
        **{key: info.findtext(f"{key.title()}Data") for key in ("default", "min", "max")},
    }


def esi_members(group_type, types):
    """Yields the sub-index, declaration, type name and size of each entry, and checks that they fill the type."""
    offset = 0
    for item in group_type.findall("SubItem"):
        item_type = types[item.findtext("Type")]
        bits = int(item.findtext("BitSize"))
        assert (int(item.findtext("BitOffs")), int(item_type.findtext("BitSize"))) == (offset, bits)
        if item_type.find("ArrayInfo") is None:
            yield int(item.findtext("SubIdx")), item, item.findtext("Type"), bits
        else:
            count = int(item_type.findtext("ArrayInfo/Elements"))
            yield from ((sub + 1, item, item_type.findtext("BaseType"), bits // count) for sub in range(count))
        offset = max(offset + 8 * whole_bytes(bits), 16)
    assert offset == int(group_type.findtext("BitSize"))


def esi_dictionary(model):
    """Returns {index: (name, object code)} and {(index, sub): entry}."""
    dictionary = esi_device(model).find("Profile/Dictionary")
    types = {each.findtext("Name"): each for each in dictionary.findall("DataTypes/DataType")}
    objects, entries = {}, {}
    for each in dictionary.findall("Objects/Object"):
        index, name, type_name = number(each.findtext("Index")), each.findtext("Name"), each.findtext("Type")
        bits = int(each.findtext("BitSize"))
        assert bits == int(types[type_name].findtext("BitSize"))
        infos = each.findall("Info/SubItem")
        if not infos:
            objects[index] = (name, VARIABLE)
            entries[index, 0] = esi_entry(each, type_name, bits, name, each.find("Info"))
            continue
        objects[index] = (name, ARRAY if f"{type_name}ARR" in types else RECORD)
        for (sub, *declared), info in zip(esi_members(types[type_name], types), infos, strict=True):
            entries[index, sub] = esi_entry(*declared, info.findtext("Name") if sub else name, info.find("Info"))
    return objects, entries


def esi_pdos(model, tag):
    return [
        (
            number(pdo.findtext("Index")),
            int(pdo.get("Sm", 0xFF)),
            [
                tuple(number(entry.findtext(key)) for key in ("Index", "SubIndex", "BitLen"))
                for entry in pdo.iter("Entry")
            ],
        )
        for pdo in esi_device(model).findall(tag)
    ]


def sii_categories(image):
    categories, at = {}, 0x80
    while image[at : at + 2] != b"\xff\xff":
        kind, words = struct.unpack_from("<HH", image, at)
        categories[kind] = image[at + 4 : at + 4 + 2 * words]
        at += 4 + 2 * words
    return categories


def sii_pdos(data):
    pdos = []
    while data:
        index, count, manager = struct.unpack_from("<HBB", data)
        pdos.append((index, manager, list(struct.iter_unpack("<HBxxBxx", data[8 : 8 + 8 * count]))))
        data = data[8 + 8 * count :]
    return pdos


def live_dictionary(slave):
    """As esi_dictionary, by SDO information."""
    objects, entries = {}, {}
    for each in slave.od:
        objects[each.index] = (each.name.decode(), each.object_code)
        for sub, entry in enumerate(each.entries or [each]):
            if entry.bit_length == 0:
                continue
            access = entry.obj_access
            entries[each.index, sub] = {
                "name": (entry.name if sub else each.name).decode(),
                "type": entry.data_type,
                "bytes": whole_bytes(entry.bit_length),
                "access": "ro" if not access & 0x38 else "rw" if access & 0x07 else "wo",
                "rx": bool(access & 0x40),
                "tx": bool(access & 0x80),
                "saved": bool(access & 0x100),
            }
    return objects, entries


def test_the_esi_is_valid(model):
    if not SCHEMA.exists():
        pytest.skip(f"the ETG's schema is not at {SCHEMA}")
    command = ["xmllint", "--nonet", "--noout", "--schema", SCHEMA, "-"]
    result = subprocess.run(command, input=export("esi", model), capture_output=True, check=False)
    assert result.returncode == 0, result.stderr.decode()


def test_the_esi_agrees_with_the_sii(model):
    image, device = export("sii", model), esi_device(model)
    categories = sii_categories(image)
    assert struct.unpack_from("<III", image, 16) == (
        number(ET.fromstring(export("esi", model)).findtext("Vendor/Id")),
        number(device.find("Type").get("ProductCode")),
        number(device.find("Type").get("RevisionNo")),
    )
    strings = categories[10]
    assert strings[2 : 2 + strings[1]].decode() == device.findtext("Name")
    assert int(device.findtext("Eeprom/ByteSize")) == len(image) == SII_BYTES
    assert bytes.fromhex(device.findtext("Eeprom/ConfigData")) == image[:14]

    uses = ["MBoxOut", "MBoxIn", "Outputs", "Inputs"]
    keys = ["StartAddress", "DefaultSize", "ControlByte", "Enable"]
    managers = [(*(number(sm.get(key)) for key in keys), uses.index(sm.text) + 1) for sm in device.findall("Sm")]
    assert managers == list(struct.iter_unpack("<HHBxBB", categories[41]))
    assert managers[0][:2] + managers[1][:2] == struct.unpack_from("<4H", image, 0x30)
    fmmus = [["Outputs", "Inputs", "MBoxState"].index(fmmu.text) + 1 for fmmu in device.findall("Fmmu")]
    assert fmmus == [use for use in categories[40] if use]

    assert esi_pdos(model, "RxPdo") == sii_pdos(categories[51])
    assert esi_pdos(model, "TxPdo") == sii_pdos(categories[50])
    details = {"SdoInfo": 2, "PdoAssign": 4, "PdoConfig": 8, "PdoUpload": 16, "CompleteAccess": 32}
    coe = device.find("Mailbox/CoE")
    assert 1 + sum(bit for key, bit in details.items() if coe.get(key) == "true") == categories[30][5]
    activations = [(number(mode.findtext("AssignActivate")),) for mode in device.findall("Dc/OpMode")]
    assert activations == list(struct.iter_unpack("<14xH8x", categories[60]))


def test_the_esi_and_the_sii_agree_with_the_live_drive(start_rig, start_master, model):
    master = start_master(start_rig(model))
    slave = master.drives[0].slave
    assert b"".join(slave.eeprom_read(word) for word in range(0, SII_BYTES // 2, 2)) == export("sii", model)

    objects, entries = esi_dictionary(model)
    live_objects, live_entries = live_dictionary(slave)
    assert live_objects == {index: (name[:SOEM_NAME_BYTES], code) for index, (name, code) in objects.items()}
    assert list(live_entries) == list(entries)
    for (index, sub), live in live_entries.items():
        entry = entries[index, sub] | {"name": entries[index, sub]["name"][:SOEM_NAME_BYTES]}
        if entry["default"] is not None:
            live["default"] = slave.sdo_read(index, sub).hex().upper()
        assert live == {key: entry[key] for key in live}, f"{index:04X}:{sub:02X}"

    master.to_op()
    sizes = [int(sm.get("DefaultSize")) for sm in esi_device(model).findall("Sm")[2:]]
    assert [len(slave.output), len(slave.input)] == sizes


def test_the_json_agrees_with_the_esi(model):
    described = json.loads(export("json", model))
    assert (described["format_version"], described["model"]) == (1, model)
    identity = [described["identity"][key] for key in ("vendor_id", "product_code", "revision", "serial")]
    assert tuple(identity) == struct.unpack_from("<4I", export("sii", model), 16)

    def as_in_the_esi(row):
        type_number, _, _, layout = next(each for each in TYPES if each[2] == row["type"])

        def data(value):
            return (struct.pack("<" + layout, value) if layout else value.encode()).hex().upper()

        return {
            **{key: row[key] for key in ("name", "access", "saved", "stored_only")},
            **{key: None if row[key] is None else data(row[key]) for key in ("default", "min", "max")},
            "type": type_number,
            "bytes": row["bytes"],
            "rx": row["rx_mappable"],
            "tx": row["tx_mappable"],
        }

    assert {(row["index"], row["sub"]): as_in_the_esi(row) for row in described["objects"]} == esi_dictionary(model)[1]
    for direction, tag, manager in (("rx", "RxPdo", 2), ("tx", "TxPdo", 3)):
        assert esi_pdos(model, tag) == [
            (pdo["index"], manager if pdo["assigned"] else 0xFF, [tuple(each.values()) for each in pdo["entries"]])
            for pdo in described["pdos"]
            if pdo["direction"] == direction
        ]


def test_the_reference_page_marks_objects_and_faults_as_the_json_does(model):
    described = json.loads(export("json", model))
    page = export("markdown", model).decode()
    objects, faults = (
        {line.split(" | ")[0][2:]: line for line in section.splitlines() if line.startswith("| ")}
        for section in page.split("## Faults")
    )
    for row in described["objects"]:
        marks = objects[f"{row['index']:04X}:{row['sub']:02X}"].split(" | ")[-1]
        assert ("stored-only" in marks, "assumed" in marks) == (row["stored_only"], row["assumed"])
    for fault in described["faults"]:
        assert ("injection only" in faults[f"{fault['code']:04X}"]) == fault["injection_only"]


def test_the_reference_page_is_current(model):
    page = ROOT / "docs" / "models" / f"{model}-objects.md"
    is_current = page.read_bytes() == export("markdown", model)
    assert is_current, f"{page.name} is out of date: run `make docs`"
