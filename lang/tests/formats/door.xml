<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'flat-1_6.dtd'>
<nta>
  <declaration><![CDATA[// Café door
const int OPEN = 1 << 2; // seconds
chan push[2];]]>
int[0,3] visits;</declaration>
  <template>
    <name x="5" y="5"> Door </name>
    <parameter>int[0,3] &amp;count</parameter>
    <declaration>clock x;</declaration>
    <location id="id0" x="0" y="0">
      <name>shut</name>
      <label kind="exponentialrate">1:2</label>
      <label kind="comments">Nobody comes.</label>
    </location>
    <location id="id1"><label kind="invariant"/><committed/></location>
    <location id="id2">
      <name>return</name>
      <label kind="invariant">x &lt;= OPEN // at most</label>
    </location>
    <init ref="id0"/>
    <transition id="id3">
      <source ref="id0"/>
      <target ref="id1"/>
      <label kind="select">i : int[0,1]</label>
      <label kind="guard">count &lt; 3 <!-- full -->&amp;&amp;&#10;x &#x3E;= 1</label>
      <label kind="synchronisation">push[i]?</label>
      <label kind="assignment">x := 0,
count++</label>
      <label kind="testcode">push();</label>
      <nail x="1" y="2"/>
    </transition>
    <transition controllable="false">
      <source ref="id1"/>
      <target ref="id2"/>
      <label kind="guard">// always</label>
    </transition>
    <transition>
      <source ref="id2"/>
      <target ref="id0"/>
      <label kind="guard">x == OPEN</label>
      <label kind="comments">It swings back.</label>
    </transition>
  </template>
  <template>
    <name>Guest</name>
    <location id="id0"><name>out</name></location>
    <init ref="id0"/>
    <transition><source ref="id0"/><target ref="id0"/><label kind="synchronisation">push[1]!</label></transition>
  </template>
  <lsc><name>Visit</name><type>Universal</type></lsc>
  <instantiation>Front = Door(visits);</instantiation>
  <system>Story = Visit();
system Front, Guest;
progress { visits; }</system>
  <queries>
    <option key="--diagnostic" value="0"/>
    <query><formula/><comment>== Safety ==</comment></query>
    <query>
      <formula>A[] Front.return imply
  Front.x &lt;= OPEN</formula>
      <comment>It shuts in time.</comment>
      <result outcome="success" type="quality"/>
    </query>
    <query><formula>--------</formula></query>
    <query><formula>Front.return --&gt; Front.shut // liveness</formula><comment/></query>
    <query><formula>E&lt;&gt; (Front.shut</formula></query>
    <query><formula>Pr(&lt;&gt;[0,9] Front.shut)</formula></query>
    <query><formula>sup: visits</formula></query>
  </queries>
</nta>
