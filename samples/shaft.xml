<?xml version="1.0" encoding="UTF-8"?>
<ppplugin-network version="1" objective="time" timeUnit="min">
  <part id="SH-310" name="Gearbox input shaft" revision="A"/>
  <machines>
    <machine id="SAW" name="Band saw"/>
    <machine id="LATHE" name="2-axis CNC lathe"/>
    <machine id="TURNMILL" name="Turn-mill centre"/>
    <machine id="MILL" name="Vertical mill"/>
    <machine id="HARDEN" name="Induction hardener"/>
    <machine id="GRINDER" name="Cylindrical grinder"/>
    <machine id="BENCH" name="Inspection bench"/>
  </machines>
  <tools>
    <tool id="ROUGH" name="Roughing insert CNMG"/>
    <tool id="CENTRE" name="Centre drill A3.15"/>
    <tool id="GROOVE" name="Grooving insert 1.6"/>
    <tool id="THREAD" name="Threading insert 1.5"/>
    <tool id="ROLL" name="Thread rolling head"/>
    <tool id="SLOT8" name="Slot drill 8"/>
    <tool id="DR4" name="Drill 4"/>
    <tool id="CBN" name="CBN insert"/>
    <tool id="BELT" name="Polishing belt"/>
    <tool id="DIAMOND" name="Diamond burnisher"/>
    <tool id="LAP" name="Centre lap"/>
    <tool id="WHEEL" name="Grinding wheel 400"/>
  </tools>
  <changeover>
    <time machine="4" tool="0.2" setup="1.5">
      <transfer from="LATHE" to="MILL" value="2"/>
      <transfer from="LATHE" to="HARDEN" value="8"/>
      <transfer from="TURNMILL" to="HARDEN" value="8"/>
      <transfer from="MILL" to="HARDEN" value="8"/>
      <transfer from="HARDEN" to="LATHE" value="8"/>
      <transfer from="HARDEN" to="TURNMILL" value="8"/>
      <transfer from="HARDEN" to="GRINDER" value="6"/>
    </time>
  </changeover>
  <operations>
    <operation id="saw" name="Saw the bar to length" description="42CrMo4 bar, 45 mm, cut to 262 mm">
      <option machine="SAW" time="1.2"/>
    </operation>
    <operation id="face" name="Face both ends">
      <option machine="LATHE" time="1.4">
        <tool id="ROUGH"/>
        <setup id="chuck"/>
      </option>
      <option machine="TURNMILL" time="1.1">
        <tool id="ROUGH"/>
        <setup id="chuck"/>
      </option>
    </operation>
    <operation id="centre" name="Centre-drill both ends">
      <option machine="LATHE" time="0.6">
        <tool id="CENTRE"/>
        <setup id="chuck"/>
      </option>
      <option machine="TURNMILL" time="0.5">
        <tool id="CENTRE"/>
        <setup id="chuck"/>
      </option>
    </operation>
    <operation id="rough-turn" name="Rough-turn all diameters">
      <option machine="LATHE" time="5.2">
        <tool id="ROUGH"/>
        <setup id="centres"/>
      </option>
      <option machine="TURNMILL" time="4.8">
        <tool id="ROUGH"/>
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="groove" name="Cut the circlip grooves">
      <option machine="LATHE" time="0.8">
        <tool id="GROOVE"/>
        <setup id="centres"/>
      </option>
      <option machine="TURNMILL" time="0.8">
        <tool id="GROOVE"/>
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="cut-thread" name="Turn the M24 x 1.5 thread">
      <option machine="LATHE" time="1.6">
        <tool id="THREAD"/>
        <setup id="centres"/>
      </option>
      <option machine="TURNMILL" time="1.5">
        <tool id="THREAD"/>
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="roll-thread" name="Roll the M24 x 1.5 thread">
      <option machine="LATHE" time="0.4">
        <tool id="ROLL"/>
        <setup id="chuck"/>
      </option>
    </operation>
    <operation id="keyway" name="Mill the keyway 8 x 40">
      <option machine="TURNMILL" time="3.4">
        <tool id="SLOT8"/>
        <setup id="centres"/>
      </option>
      <option machine="MILL" time="2.2">
        <tool id="SLOT8"/>
        <setup id="vee-block"/>
      </option>
    </operation>
    <operation id="oil-hole" name="Drill the oil hole">
      <option machine="TURNMILL" time="0.9">
        <tool id="DR4"/>
        <setup id="centres"/>
      </option>
      <option machine="MILL" time="0.7">
        <tool id="DR4"/>
        <setup id="vee-block"/>
      </option>
    </operation>
    <operation id="harden" name="Induction-harden the journals">
      <option machine="HARDEN" time="2.5">
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="hard-turn" name="Hard-turn the journals to 35 k6">
      <option machine="LATHE" time="3.2">
        <tool id="CBN"/>
        <setup id="centres"/>
      </option>
      <option machine="TURNMILL" time="3.6">
        <tool id="CBN"/>
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="polish" name="Polish the seal land">
      <option machine="LATHE" time="2.4">
        <tool id="BELT"/>
        <setup id="centres"/>
      </option>
      <option machine="BENCH" time="3.5">
        <tool id="BELT"/>
      </option>
    </operation>
    <operation id="burnish" name="Burnish the seal land">
      <option machine="LATHE" time="1.1">
        <tool id="DIAMOND"/>
        <setup id="centres"/>
      </option>
      <option machine="TURNMILL" time="1.1">
        <tool id="DIAMOND"/>
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="lap-centres" name="Lap the centres">
      <option machine="GRINDER" time="1">
        <tool id="LAP"/>
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="grind-journals" name="Grind the journals to 35 k6">
      <option machine="GRINDER" time="4.5">
        <tool id="WHEEL"/>
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="grind-seal" name="Plunge-grind the seal land">
      <option machine="GRINDER" time="1.5">
        <tool id="WHEEL"/>
        <setup id="centres"/>
      </option>
    </operation>
    <operation id="inspect" name="Check run-out and diameters">
      <option machine="BENCH" time="3"/>
    </operation>
  </operations>
  <orNodes>
    <orNode id="thread" join="thread-done" name="Nut thread"/>
    <orNode id="finish" join="finish-done" name="Journal finish"/>
    <orNode id="seal" join="seal-done" name="Seal land after hard turning"/>
  </orNodes>
  <arcs>
    <arc from="saw" to="face"/>
    <arc from="face" to="centre"/>
    <arc from="centre" to="rough-turn"/>
    <arc from="rough-turn" to="groove"/>
    <arc from="groove" to="harden"/>
    <arc from="harden" to="finish"/>
    <arc from="finish" to="hard-turn"/>
    <arc from="hard-turn" to="seal"/>
    <arc from="seal" to="polish"/>
    <arc from="polish" to="seal-done"/>
    <arc from="seal-done" to="finish-done"/>
    <arc from="finish-done" to="inspect"/>
    <arc from="seal" to="burnish"/>
    <arc from="burnish" to="seal-done"/>
    <arc from="rough-turn" to="thread"/>
    <arc from="thread" to="cut-thread"/>
    <arc from="cut-thread" to="thread-done"/>
    <arc from="thread-done" to="harden"/>
    <arc from="thread" to="roll-thread"/>
    <arc from="roll-thread" to="thread-done"/>
    <arc from="rough-turn" to="keyway"/>
    <arc from="keyway" to="harden"/>
    <arc from="rough-turn" to="oil-hole"/>
    <arc from="oil-hole" to="harden"/>
    <arc from="finish" to="lap-centres"/>
    <arc from="lap-centres" to="grind-journals"/>
    <arc from="grind-journals" to="finish-done"/>
    <arc from="lap-centres" to="grind-seal"/>
    <arc from="grind-seal" to="finish-done"/>
  </arcs>
  <orderRules>
    <orderRule from="groove" to="cut-thread"/>
  </orderRules>
</ppplugin-network>
