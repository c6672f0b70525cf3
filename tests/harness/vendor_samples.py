"""Small ESI and EDS files, put together from parts, so that each test shows only its own quirk."""

MAILBOX = """<Sm DefaultSize="{0}" StartAddress="#x1000" ControlByte="#x26" Enable="1">MBoxOut</Sm>
<Sm DefaultSize="{0}" StartAddress="#x1400" ControlByte="#x22" Enable="1">MBoxIn</Sm>"""
PROCESS_DATA = """<Sm StartAddress="#x1800" ControlByte="#x64" Enable="1">Outputs</Sm>
<Sm StartAddress="#x2800" ControlByte="#x20" Enable="1">Inputs</Sm>"""
MANAGERS = MAILBOX.format(128) + PROCESS_DATA
COE = '<Mailbox><CoE SdoInfo="true" PdoAssign="true" PdoConfig="true" CompleteAccess="true"/></Mailbox>'


def pdo(index, *entries, attributes=None, extra="", slot=""):
    """An entry is (index, sub, bits), and perhaps a name. It is assigned unless `attributes` are given."""
    kind, manager = ("RxPdo", 2) if index < 0x1A00 else ("TxPdo", 3)
    rows = "".join(
        f"<Entry><Index{slot}>#x{entry[0]:04x}</Index><SubIndex>{entry[1]}</SubIndex><BitLen>{entry[2]}</BitLen>"
        f"<Name>{''.join(entry[3:])}</Name></Entry>\n"
        for entry in entries
    )
    attributes = f'Sm="{manager}"' if attributes is None else attributes
    return f"<{kind} {attributes}><Index{slot}>#x{index:x}</Index><Name>PDO</Name>{extra}\n{rows}</{kind}>\n"


def csp_pdos(slot=""):
    outputs = pdo(0x1600, (0x6040, 0, 16), (0x607A, 0, 32), slot=slot)
    return outputs + pdo(0x1A00, (0x6041, 0, 16), (0x6064, 0, 32), slot=slot)


def variable(index, type_name, bits, info="", access="rw", name="Thing"):
    return (
        f"<Object><Index>#x{index:X}</Index><Name>{name}</Name><Type>{type_name}</Type><BitSize>{bits}</BitSize>"
        f"<Info>{info}</Info><Flags><Access>{access}</Access></Flags></Object>\n"
    )


PAIR_TYPES = """<DataType><Name>TWO</Name><BaseType>UDINT</BaseType><BitSize>64</BitSize>
<ArrayInfo><LBound>1</LBound><Elements>2</Elements></ArrayInfo></DataType>
<DataType><Name>PAIR</Name><BitSize>80</BitSize>
<SubItem><SubIdx>0</SubIdx><Name>Count</Name><Type>USINT</Type><BitSize>8</BitSize></SubItem>
<SubItem><Name>Elements</Name><Type>TWO</Type><BitSize>64</BitSize><Flags><Access>rw</Access></Flags></SubItem>
</DataType>"""


def pair(index, first, second):
    items = "".join(
        f"<SubItem><Name>SubIndex 00{sub}</Name><Info><DefaultValue>{value}</DefaultValue></Info></SubItem>"
        for sub, value in enumerate([2, first, second])
    )
    return variable(index, "PAIR", 80, items, "ro")


def device(objects="", types="", pdos=None, name="Sample", code=0x11, profile=402, managers=MANAGERS, rest=COE):
    dictionary = f"<Dictionary><DataTypes>{PAIR_TYPES}{types}</DataTypes>\n<Objects>{objects}</Objects></Dictionary>"
    number = f"<ChannelInfo><ProfileNo>{profile}</ProfileNo></ChannelInfo>" if profile else ""
    return (
        f'<Device><Type ProductCode="#x{code:x}" RevisionNo="#x2">{name}</Type><Name><![CDATA[{name}]]></Name>\n'
        f"<Profile>{number}{dictionary if objects else ''}</Profile>\n"
        f"{managers}\n{csp_pdos() if pdos is None else pdos}{rest}</Device>\n"
    )


def esi(*devices, modules="", vendor="Sample Motion", head='<?xml version="1.0"?>\n'):
    return (
        f"{head}<EtherCATInfo>\n<Vendor><Id>4660</Id><Name>{vendor}</Name></Vendor>\n<Descriptions><Devices>\n"
        f"{''.join(devices) or device()}</Devices><Modules>{modules}</Modules></Descriptions>\n</EtherCATInfo>\n"
    )


def section(name, data_type=7, default="", access="rw", **keys):
    keys = {"ParameterName": "Thing", "DataType": hex(data_type), "AccessType": access, "DefaultValue": default} | keys
    return f"[{name}]\n" + "".join(f"{key}={value}\n" for key, value in keys.items()) + "\n"


def record(index, *entries, access="rw"):
    """An entry is (type, default). Sub-index 0 is their number."""
    head = f"[{index:04X}]\nParameterName=Record\nObjectType=0x9\nSubNumber={len(entries) + 1}\n\n"
    rows = enumerate([(5, len(entries)), *entries])
    return head + "".join(section(f"{index:04X}sub{sub:X}", *row, access=access) for sub, row in rows)


def eds(*sections, info="", vendor="Sample Motion"):
    return (
        f"[DeviceInfo]\nVendorName={vendor}\nVendorNumber=0x1234\nProductName=Sample\nProductNumber=0x11\n{info}\n"
        + section("1000", default="0x20192", access="ro")
        + "".join(sections)
    )
