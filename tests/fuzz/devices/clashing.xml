<?xml version="1.0"?>
<!-- A drive whose objects have other types than the hooks of the model behind it expect. -->
<EtherCATInfo>
<Vendor><Id>4660</Id><Name>Sample Motion</Name></Vendor>
<Descriptions><Devices>
<Device><Type ProductCode="#x11" RevisionNo="#x2">Clashing</Type><Name><![CDATA[Clashing]]></Name>
<Profile><ChannelInfo><ProfileNo>402</ProfileNo></ChannelInfo><Dictionary><DataTypes><DataType><Name>TWO</Name><BaseType>UDINT</BaseType><BitSize>64</BitSize>
<ArrayInfo><LBound>1</LBound><Elements>2</Elements></ArrayInfo></DataType>
<DataType><Name>PAIR</Name><BitSize>80</BitSize>
<SubItem><SubIdx>0</SubIdx><Name>Count</Name><Type>USINT</Type><BitSize>8</BitSize></SubItem>
<SubItem><Name>Elements</Name><Type>TWO</Type><BitSize>64</BitSize><Flags><Access>rw</Access></Flags></SubItem>
</DataType></DataTypes>
<Objects><Object><Index>#x2000</Index><Name>Text</Name><Type>STRING(40)</Type><BitSize>320</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x607C</Index><Name>Text for a number</Name><Type>STRING(40)</Type><BitSize>320</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x6065</Index><Name>Long for a short</Name><Type>LINT</Type><BitSize>64</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x6066</Index><Name>Real for a whole</Name><Type>LREAL</Type><BitSize>64</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
</Objects></Dictionary></Profile>
<Sm DefaultSize="128" StartAddress="#x1000" ControlByte="#x26" Enable="1">MBoxOut</Sm>
<Sm DefaultSize="128" StartAddress="#x1400" ControlByte="#x22" Enable="1">MBoxIn</Sm><Sm StartAddress="#x1800" ControlByte="#x64" Enable="1">Outputs</Sm>
<Sm StartAddress="#x2800" ControlByte="#x20" Enable="1">Inputs</Sm>
<RxPdo Sm="2"><Index>#x1600</Index><Name>PDO</Name>
<Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name></Name></Entry>
<Entry><Index>#x607a</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name></Name></Entry>
</RxPdo>
<TxPdo Sm="3"><Index>#x1a00</Index><Name>PDO</Name>
<Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name></Name></Entry>
<Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name></Name></Entry>
</TxPdo>
<Mailbox><CoE SdoInfo="true" PdoAssign="true" PdoConfig="true" CompleteAccess="true"/></Mailbox></Device>
</Devices><Modules></Modules></Descriptions>
</EtherCATInfo>
