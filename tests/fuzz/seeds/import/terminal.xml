<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE a [<!ENTITY m "Maker">]>
<!-- a -- slip -->
<EtherCATInfoList><EtherCATInfo><Vendor><Id>2</Id><Name>&m; A&B <![CDATA[é]]></Name></Vendor>
<Descriptions><Devices><Device><Type>T</Type>
<Sm StartAddress="#x0F00" ControlByte="#x44"/>
<Sm StartAddress="#x1000" ControlByte="0"/>
<RxPdo Sm="0"><Index>#x1600</Index>
<Entry><Index>#x7000</Index><SubIndex>1</SubIndex><BitLen>1</BitLen><Name>e</Name><DataType>BOOL</DataType></Entry>
<Entry><Index>#x0</Index><SubIndex>0</SubIndex><BitLen>7</BitLen><Name>e</Name><DataType>BIT7</DataType></Entry>
<Entry><Index>#x7000</Index><SubIndex>2</SubIndex><BitLen>64</BitLen><Name>e</Name><DataType>LREAL</DataType></Entry>
</RxPdo>
<TxPdo Sm="1"><Index>#x1A00</Index>
<Entry><Index>#x6000</Index><SubIndex>1</SubIndex><BitLen>24</BitLen><Name>e</Name><DataType>INT24</DataType></Entry>
</TxPdo>
</Device></Devices></Descriptions></EtherCATInfo></EtherCATInfoList>
