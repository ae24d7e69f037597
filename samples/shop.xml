<?xml version="1.0" encoding="UTF-8"?>
<ppplugin-shop version="1" timeUnit="min">
  <machines>
    <machine id="SAW" name="Band saw" hourlyRate="30"/>
    <machine id="LASER" name="Laser cutter" hourlyRate="150"/>
    <machine id="LATHE" name="2-axis CNC lathe" hourlyRate="66"/>
    <machine id="TURNMILL" name="Turn-mill centre" hourlyRate="132"/>
    <machine id="MILL" name="Vertical mill" hourlyRate="54"/>
    <machine id="VMC" name="Machining centre" hourlyRate="90"/>
    <machine id="VMC3" name="3-axis machining centre" hourlyRate="75"/>
    <machine id="VMC5" name="5-axis machining centre" hourlyRate="120"/>
    <machine id="DRILL" name="Pillar drill" hourlyRate="36"/>
    <machine id="HARDEN" name="Induction hardener" hourlyRate="84" cost="2.5"/>
    <machine id="GRINDER" name="Cylindrical grinder" hourlyRate="78"/>
    <machine id="BENCH" name="Fitting bench" hourlyRate="42"/>
  </machines>
  <tools>
    <tool id="ROUGH" name="Roughing insert CNMG" cost="0.4"/>
    <tool id="CBN" name="CBN insert" cost="4.5"/>
    <tool id="WHEEL" name="Grinding wheel 400" cost="0.3"/>
    <tool id="FM63" name="Face mill 63" cost="0.9"/>
  </tools>
  <changeover>
    <time machine="5" tool="0.3" setup="2.5">
      <transfer from="SAW" to="LATHE" value="2"/>
      <transfer from="SAW" to="VMC3" value="3"/>
      <transfer from="LATHE" to="MILL" value="2"/>
      <transfer from="MILL" to="LATHE" value="2"/>
    </time>
    <cost machine="3" tool="0.3" setup="2"/>
  </changeover>
</ppplugin-shop>
