<?xml version="1.0" encoding="utf-8"?>
<nta>
	<declaration>// A pedestrian crossing whose lights stay green for a late bus: an UPPAAL model.
// Times are in seconds.
const int MIN_GREEN = 20;
const int BUS_HOLD = 15;
const int AMBER = 3;
const int CLEARANCE = 2;
const int WALK = 8;
const int FLASH = 6;

typedef int[0,1] side_t;
bool pressed[side_t];
bool may_walk;

broadcast chan bus, cross;
urgent broadcast chan serve;

bool requested() {
    return exists (side : side_t) pressed[side];
}</declaration>
	<template>
		<name>Lights</name>
		<declaration>clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-24" y="-56">green</name>
			<label kind="invariant" x="-48" y="-39">x &lt;= MIN_GREEN</label>
		</location>
		<location id="id1" x="170" y="-170">
			<name x="146" y="-226">held</name>
			<label kind="invariant" x="122" y="-209">x &lt;= BUS_HOLD</label>
		</location>
		<location id="id2" x="340" y="0">
			<name x="316" y="-39">resting</name>
		</location>
		<location id="id3" x="578" y="0">
			<name x="554" y="-56">amber</name>
			<label kind="invariant" x="530" y="-39">x &lt;= AMBER</label>
		</location>
		<location id="id4" x="578" y="170">
			<name x="554" y="192">all_red</name>
			<label kind="invariant" x="530" y="209">x &lt;= CLEARANCE</label>
		</location>
		<location id="id5" x="289" y="170">
			<name x="265" y="192">walk</name>
			<label kind="invariant" x="241" y="209">x &lt;= WALK</label>
		</location>
		<location id="id6" x="0" y="170">
			<name x="-24" y="192">flashing</name>
			<label kind="invariant" x="-48" y="209">x &lt;= FLASH</label>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id2"/>
			<label kind="guard" x="119" y="4">x == MIN_GREEN</label>
		</transition>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="guard" x="-119" y="-153">x &gt;= MIN_GREEN - BUS_HOLD</label>
			<label kind="synchronisation" x="-119" y="-136">bus?</label>
			<label kind="assignment" x="-119" y="-119">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="guard" x="263" y="-110">x == BUS_HOLD</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id3"/>
			<label kind="guard" x="416" y="4">requested()</label>
			<label kind="synchronisation" x="416" y="21">serve!</label>
			<label kind="assignment" x="416" y="38">x = 0</label>
		</transition>
		<transition>
			<source ref="id3"/>
			<target ref="id4"/>
			<label kind="guard" x="586" y="68">x == AMBER</label>
			<label kind="assignment" x="586" y="85">x = 0</label>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id5"/>
			<label kind="guard" x="357" y="114">x == CLEARANCE</label>
			<label kind="synchronisation" x="357" y="131">cross!</label>
			<label kind="assignment" x="357" y="148">x = 0, may_walk = true</label>
		</transition>
		<transition>
			<source ref="id5"/>
			<target ref="id6"/>
			<label kind="guard" x="68" y="131">x == WALK</label>
			<label kind="assignment" x="68" y="148">x = 0, may_walk = false</label>
		</transition>
		<transition>
			<source ref="id6"/>
			<target ref="id0"/>
			<label kind="guard" x="8" y="68">x == FLASH</label>
			<label kind="assignment" x="8" y="85">x = 0</label>
		</transition>
	</template>
	<template>
		<name>Walker</name>
		<parameter>const side_t side</parameter>
		<location id="id7" x="0" y="0">
			<name x="-24" y="-39">away</name>
		</location>
		<location id="id8" x="272" y="0">
			<name x="248" y="-39">waiting</name>
		</location>
		<init ref="id7"/>
		<transition>
			<source ref="id7"/>
			<target ref="id8"/>
			<label kind="guard" x="68" y="-39">!may_walk</label>
			<label kind="assignment" x="68" y="-22">pressed[side] = true</label>
		</transition>
		<transition>
			<source ref="id8"/>
			<target ref="id7"/>
			<label kind="synchronisation" x="68" y="72">cross?</label>
			<label kind="assignment" x="68" y="89">pressed[side] = false</label>
			<nail x="272" y="68"/>
			<nail x="0" y="68"/>
		</transition>
	</template>
	<template>
		<name>Bus</name>
		<declaration>clock x;</declaration>
		<location id="id9" x="0" y="0">
			<name x="-24" y="-39">driving</name>
		</location>
		<init ref="id9"/>
		<transition>
			<source ref="id9"/>
			<target ref="id9"/>
			<label kind="guard" x="93" y="-25">x &gt;= 10</label>
			<label kind="synchronisation" x="93" y="-8">bus!</label>
			<label kind="assignment" x="93" y="9">x = 0</label>
			<nail x="85" y="-34"/>
			<nail x="85" y="34"/>
		</transition>
	</template>
	<system>system Lights, Walker, Bus;</system>
	<queries>
		<query>
			<formula>A[] not deadlock</formula>
			<comment>The lights never get stuck.</comment>
		</query>
		<query>
			<formula>A[] may_walk imply Lights.walk</formula>
			<comment>People are let across only while the cars have red.</comment>
		</query>
		<query>
			<formula>Walker(0).waiting --&gt; Lights.walk</formula>
			<comment>Whoever presses the button gets across in the end.</comment>
		</query>
		<query>
			<formula>E&lt;&gt; Lights.held &amp;&amp; Walker(1).waiting</formula>
			<comment>A bus can keep someone waiting.</comment>
		</query>
	</queries>
</nta>
