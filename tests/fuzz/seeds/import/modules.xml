--units-per-rev=10000 --plant=motor=nema23 --device=#1
<?xml version="1.0" encoding="UTF-8"?>
<EtherCATInfo><Vendor><Id>#x402</Id><Name LcId="1033">Maker</Name></Vendor>
<Descriptions><Devices>
<Device><Type ProductCode="2">M2</Type>
<Fmmu>Outputs</Fmmu>
<Sm DefaultSize="128" StartAddress="#x1000" ControlByte="#x26">MBoxOut</Sm>
<Sm DefaultSize="128" StartAddress="#x1080" ControlByte="#x22">MBoxIn</Sm>
<Sm StartAddress="#x1100" ControlByte="#x64">Outputs</Sm>
<Sm StartAddress="#x1400" ControlByte="#x20">Inputs</Sm>
<Mailbox><CoE PdoAssign="1"/></Mailbox>
<Slots SlotIndexIncrement="#x800" SlotPdoIncrement="16" SlotGroupIndexIncrement="0">
<Slot MinInstances="1" SlotGroup="0"><ModuleIdent Default="1">#x100</ModuleIdent><ModuleIdent>#x200</ModuleIdent></Slot>
<Slot MinInstances="1"><ModuleClass><Class>axis</Class></ModuleClass></Slot>
</Slots></Device>
<Device><Type ProductCode="3">Other</Type></Device></Devices><Modules>
<Module><Type ModuleIdent="#x100" ModuleClass="axis">a</Type><Profile><ChannelInfo><ProfileNo>402</ProfileNo></ChannelInfo></Profile>
<RxPdo Sm="2"><Index DependOnSlot="1">#x1600</Index>
<Entry><Index DependOnSlot="1">#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>e</Name><DataType>UINT</DataType></Entry>
</RxPdo>
<TxPdo Sm="3"><Index DependOnSlot="1">#x1A00</Index>
<Entry><Index DependOnSlot="1">#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>e</Name><DataType>UINT</DataType></Entry>
</TxPdo></Module>
<Module><Type ModuleIdent="#x200">b</Type><RxPdo Sm="2"><Index DependOnSlot="1">#x1601</Index>
<Entry><Index DependOnSlot="1">#x60FF</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>e</Name><DataType>DINT</DataType></Entry>
</RxPdo></Module>
</Modules></Descriptions></EtherCATInfo>
