<?xml version="1.0" encoding="UTF-8"?>
<EtherCATInfo><Vendor><Id>#x402</Id><Name LcId="1033">Maker</Name></Vendor>
<Descriptions><Devices>
<Device><Type ProductCode="#x1" RevisionNo="2" SerialNo="3">D1</Type><Name>Drive</Name><GroupType>g</GroupType>
<Profile><ProfileNo>402</ProfileNo><Dictionary><DataTypes>
<DataType><Name>A</Name><BaseType>UDINT</BaseType><BitSize>64</BitSize><ArrayInfo><LBound>1</LBound><Elements>2</Elements></ArrayInfo></DataType>
<DataType><Name>E</Name><BaseType>INT</BaseType><BitSize>16</BitSize></DataType>
<DataType><Name>R</Name><SubItem><SubIdx>0</SubIdx><Name>n</Name><Type>USINT</Type><BitSize>8</BitSize></SubItem>
<SubItem><Name>all</Name><Type>A</Type><Flags><Access>rw</Access><Backup>1</Backup></Flags></SubItem></DataType>
</DataTypes><Objects>
<Object><Index>#x1008</Index><Name>o1008</Name><Type>STRING(4)</Type><BitSize>32</BitSize><Info><DefaultString>name</DefaultString></Info><Flags><Access>ro</Access></Flags></Object>
<Object><Index>#x2000</Index><Name>o2000</Name><Type>E</Type><BitSize>16</BitSize><Info><MinValue>-5</MinValue><MaxData>6400</MaxData><DefaultValue>7</DefaultValue></Info><Flags><Access>rw</Access><PdoMapping>RT</PdoMapping></Flags></Object>
<Object><Index>#x2001</Index><Name>o2001</Name><Type>REAL</Type><BitSize>32</BitSize><Info><DefaultValue>1.5</DefaultValue></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x2002</Index><Name>o2002</Name><Type>ARRAY [0..3] OF BYTE</Type><BitSize>32</BitSize><Info><DefaultData>01020304</DefaultData></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x2003</Index><Name>o2003</Name><Type>ULINT</Type><BitSize>64</BitSize><Info><DefaultData>05</DefaultData></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x6091</Index><Name>o6091</Name><Type>R</Type><BitSize>80</BitSize><Info><SubItem><Name>n</Name><Info><DefaultData>02</DefaultData></Info></SubItem><SubItem><Name>SubIndex 001</Name><Info><DefaultData>03</DefaultData></Info></SubItem><SubItem><Name>SubIndex 002</Name><Info><DefaultData>02</DefaultData></Info></SubItem></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x6092</Index><Name>o6092</Name><Type>R</Type><BitSize>80</BitSize><Info><SubItem><Name>n</Name><Info><DefaultData>02</DefaultData></Info></SubItem><SubItem><Name>SubIndex 001</Name><Info><DefaultData>1027</DefaultData></Info></SubItem></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x1C12</Index><Name>o1C12</Name><Type>R</Type><BitSize>80</BitSize><Info><SubItem><Name>n</Name><Info><DefaultData>01</DefaultData></Info></SubItem><SubItem><Name>SubIndex 001</Name><Info><DefaultData>0016</DefaultData></Info></SubItem></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x6081</Index><Name>o6081</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><DefaultValue>1000</DefaultValue></Info><Flags><Access>rw</Access></Flags></Object>
<Object><Index>#x6502</Index><Name>o6502</Name><Type>UDINT</Type><BitSize>32</BitSize><Info><DefaultValue>#x3A5</DefaultValue></Info><Flags><Access>rw</Access></Flags></Object>
</Objects></Dictionary></Profile>
<Fmmu>Outputs</Fmmu>
<Sm DefaultSize="128" StartAddress="#x1000" ControlByte="#x26">MBoxOut</Sm>
<Sm DefaultSize="128" StartAddress="#x1080" ControlByte="#x22">MBoxIn</Sm>
<Sm StartAddress="#x1100" ControlByte="#x64">Outputs</Sm>
<Sm StartAddress="#x1400" ControlByte="#x20">Inputs</Sm>
<RxPdo Sm="2" Fixed="0"><Index>#x1600</Index><Name>out</Name><Exclude>#x1601</Exclude>
<Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>e</Name><DataType>UINT</DataType></Entry>
<Entry><Index>#x607A</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>e</Name><DataType>DINT</DataType></Entry>
<Entry><Index>#x2000</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>e</Name><DataType>INT</DataType></Entry>
</RxPdo>
<RxPdo Fixed="1"><Index>#x1601</Index>
<Entry><Index>#x60FF</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>e</Name><DataType>DINT</DataType></Entry>
</RxPdo>
<TxPdo Sm="3" Mandatory="1"><Index>#x1A00</Index>
<Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen><Name>e</Name><DataType>UINT</DataType></Entry>
<Entry><Index>#x6064</Index><SubIndex>0</SubIndex><BitLen>32</BitLen><Name>e</Name><DataType>DINT</DataType></Entry>
</TxPdo>
<Mailbox><CoE SdoInfo="1" PdoAssign="1" PdoConfig="1" CompleteAccess="1"><InitCmd><Index>#x6060</Index><SubIndex>0</SubIndex><Data>08</Data></InitCmd></CoE></Mailbox>
<Dc><OpMode><Name>DC</Name><AssignActivate>#x300</AssignActivate><CycleTimeSync0 Factor="1">0</CycleTimeSync0><ShiftTimeSync0>0</ShiftTimeSync0></OpMode></Dc>
</Device></Devices></Descriptions></EtherCATInfo>
