<?xml version="1.0" encoding="utf-8"?>
<nta>
<declaration>const int N = 2; int[0,N] inside; chan push; void enter() { inside++; }</declaration>
<template>
<name>Door</name>
<parameter>const int[1,N] id</parameter>
<declaration><![CDATA[clock x;]]></declaration>
<location id="a" x="0" y="0"><name>shut</name></location>
<location id="b" x="90" y="0"><name>open</name><label kind="invariant">x &lt;= 3</label></location>
<location id="c"><committed/></location>
<branchpoint id="d"/>
<init ref="a"/>
<transition><source ref="a"/><target ref="b"/><label kind="select">k : int[0,1]</label>
<label kind="guard">inside &lt; N &amp;&amp; k != id</label><label kind="synchronisation">push?</label>
<label kind="assignment">x = 0, enter()</label><nail x="40" y="20"/></transition>
<transition><source ref="b"/><target ref="d"/></transition>
<transition><source ref="d"/><target ref="c"/><label kind="probability">2</label></transition>
<transition><source ref="c"/><target ref="a"/><label kind="synchronisation">push!</label></transition>
</template>
<system>system Door;</system>
<queries>
<query><formula>A[] forall (i : int[1,N]) Door(i).open imply Door(i).x &lt;= 3</formula></query>
<query><formula></formula><comment>A heading</comment></query>
<query><formula>Pr[&lt;=10](&lt;&gt; Door(1).open)</formula></query>
</queries>
</nta>
