<?xml version="1.0"?>
<!-- A drive with a large polled mailbox, wide objects and PDOs of odd bits. -->
<EtherCATInfo>
<Vendor><Id>4660</Id><Name>Sample Motion</Name></Vendor>
<Descriptions><Devices>
<Device><Type ProductCode="#x11" RevisionNo="#x2">Odd</Type><Name><![CDATA[Odd]]></Name>
<Profile><ChannelInfo><ProfileNo>402</ProfileNo></ChannelInfo><Dictionary><DataTypes><DataType><Name>TWO</Name><BaseType>UDINT</BaseType><BitSize>64</BitSize>
<ArrayInfo><LBound>1</LBound><Elements>2</Elements></ArrayInfo></DataType>
<DataType><Name>PAIR</Name><BitSize>80</BitSize>
<SubItem><SubIdx>0</SubIdx><Name>Count</Name><Type>USINT</Type><BitSize>8</BitSize></SubItem>
<SubItem><Name>Elements</Name><Type>TWO</Type><BitSize>64</BitSize><Flags><Access>rw</Access></Flags></SubItem>
</DataType></DataTypes>
<Objects><Object><Index>#x2000</Index><Name>Long text</Name><Type>STRING(600)</Type><BitSize>4800</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x2001</Index><Name>Wide number</Name><Type>LINT</Type><BitSize>64</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x2002</Index><Name>Wide real</Name><Type>LREAL</Type><BitSize>64</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x2003</Index><Name>Flag</Name><Type>BOOL</Type><BitSize>1</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x2004</Index><Name>Too long for a transfer</Name><Type>STRING(2000)</Type><BitSize>16000</BitSize><Info></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x2005</Index><Name>Thing</Name><Type>PAIR</Type><BitSize>80</BitSize><Info><SubItem><Name>SubIndex 000</Name><Info><DefaultValue>2</DefaultValue></Info></SubItem><SubItem><Name>SubIndex 001</Name><Info><DefaultValue>1</DefaultValue></Info></SubItem><SubItem><Name>SubIndex 002</Name><Info><DefaultValue>2</DefaultValue></Info></SubItem></Info><Flags><Access>ro</Access></Flags></Object>
</Objects></Dictionary></Profile>
<Sm DefaultSize="512" StartAddress="#x1000" ControlByte="#x06" Enable="1">MBoxOut</Sm>
<Sm DefaultSize="512" StartAddress="#x1400" ControlByte="#x02" Enable="1">MBoxIn</Sm>
<Sm StartAddress="#x1800" ControlByte="#x44" Enable="1">Outputs</Sm>
<Sm StartAddress="#x2800" ControlByte="#x00" Enable="1">Inputs</Sm>
<RxPdo Sm="2"><Index>#x1600</Index><Name>PDO</Name>
<Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name></Name></Entry>
<Entry><Index>#x607a</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name></Name></Entry>
<Entry><Index>#x6060</Index><SubIndex>0</SubIndex><BitLen>8</BitLen><Name></Name></Entry>
<Entry><Index>#x2003</Index><SubIndex>0</SubIndex><BitLen>1</BitLen><Name></Name></Entry>
<Entry><Index>#x0000</Index><SubIndex>0</SubIndex><BitLen>2</BitLen><Name></Name></Entry>
<Entry><Index>#x2010</Index><SubIndex>0</SubIndex><BitLen>13</BitLen><Name></Name></Entry>
<Entry><Index>#x2001</Index><SubIndex>0</SubIndex><BitLen>64</BitLen><Name></Name></Entry>
</RxPdo>
<RxPdo ><Index>#x1601</Index><Name>PDO</Name><Exclude>#x1600</Exclude>
<Entry><Index>#x60ff</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name></Name></Entry>
<Entry><Index>#x2011</Index><SubIndex>0</SubIndex><BitLen>248</BitLen><Name></Name></Entry>
</RxPdo>
<TxPdo Sm="3"><Index>#x1a00</Index><Name>PDO</Name>
<Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name></Name></Entry>
<Entry><Index>#x2012</Index><SubIndex>0</SubIndex><BitLen>3</BitLen><Name></Name></Entry>
<Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name></Name></Entry>
<Entry><Index>#x2002</Index><SubIndex>0</SubIndex><BitLen>64</BitLen><Name></Name></Entry>
<Entry><Index>#x0000</Index><SubIndex>0</SubIndex><BitLen>5</BitLen><Name></Name></Entry>
</TxPdo>
<TxPdo ><Index>#x1a01</Index><Name>PDO</Name>
<Entry><Index>#x606c</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name></Name></Entry>
<Entry><Index>#x2013</Index><SubIndex>0</SubIndex><BitLen>248</BitLen><Name></Name></Entry>
<Entry><Index>#x2014</Index><SubIndex>0</SubIndex><BitLen>24</BitLen><Name></Name></Entry>
</TxPdo>
<Mailbox><CoE SdoInfo="true" PdoAssign="true" PdoConfig="true" CompleteAccess="true"/></Mailbox></Device>
</Devices><Modules></Modules></Descriptions>
</EtherCATInfo>
