--like=cd300e --strict --set=6040=0 --device=S
<?xml version="1.0" encoding="UTF-8"?>
<EtherCATInfo><Vendor><Id>#x402</Id><Name LcId="1033">Maker</Name></Vendor>
<Descriptions><Devices>
<Device><Type>S</Type><Profile><ProfileNo>402</ProfileNo></Profile>
<Fmmu>Outputs</Fmmu>
<Sm DefaultSize="128" StartAddress="#x1000" ControlByte="#x26">MBoxOut</Sm>
<Sm DefaultSize="128" StartAddress="#x1080" ControlByte="#x22">MBoxIn</Sm>
<Sm StartAddress="#x1100" ControlByte="#x64">Outputs</Sm>
<Sm StartAddress="#x1400" ControlByte="#x20">Inputs</Sm>
<RxPdo Sm="2"><Index>#x1600</Index>
<Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>Controlword</Name><DataType>UINT</DataType></Entry>
<Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>Position</Name><DataType>DINT</DataType></Entry>
</RxPdo>
<Mailbox><SoE/></Mailbox></Device></Devices></Descriptions></EtherCATInfo>
