--like=id256 --units-per-rev=1000
<EtherCATInfo><Vendor><Id>1</Id></Vendor><Descriptions><Devices><Device>
<Type ProductCode="1">D</Type>
<Sm StartAddress="#x1000" ControlByte="#x26" DefaultSize="64"/>
<Sm StartAddress="#x1080" ControlByte="#x22" DefaultSize="32"/>
<Sm StartAddress="#x1100"/>
<Sm StartAddress="#x1400"/>
<RxPdo Sm="2"><Index>#x1600</Index>
<Entry><Index>#x6040</Index><SubIndex>0</SubIndex><BitLen>16</BitLen></Entry>
<Entry><Index>#x2000</Index><SubIndex>0</SubIndex><BitLen>16</BitLen></Entry>
</RxPdo>
<TxPdo Sm="3"><Index>#x1A00</Index>
<Entry><Index>#x6041</Index><SubIndex>0</SubIndex><BitLen>16</BitLen></Entry>
</TxPdo>
</Device></Devices></Descriptions></EtherCATInfo>
