<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>clock x;</declaration>
  <template>
    <name>Door</name>
    <location id="a"><name>shut</name></location>
    <location id="b"><name>ajar</name></location>
    <init ref="a"/>
    <transition>
      <source ref="a"/><target ref="b"/>
      <label kind="guard">x &gt; 2</label>
    </transition>
  </template>
  <system>system Door;</system>
  <queries>
    <query><formula>E&lt;&gt; Door.ajar</formula></query>
  </queries>
</nta>
