<?xml version="1.0" encoding="UTF-8"?>
<ppplugin-network version="1" objective="cost" timeUnit="min">
  <part id="PC-045" name="Pump cover" revision="B"/>
  <machines>
    <machine id="LASER" name="Laser cutter" hourlyRate="150"/>
    <machine id="SAW" name="Band saw" hourlyRate="30"/>
    <machine id="LATHE" name="CNC lathe" hourlyRate="66"/>
    <machine id="VMC" name="Machining centre" hourlyRate="90"/>
    <machine id="DRILL" name="Pillar drill" hourlyRate="36"/>
    <machine id="BENCH" name="Fitting bench" hourlyRate="42"/>
  </machines>
  <tools>
    <tool id="TURN" name="Turning insert" cost="0.4"/>
    <tool id="BORE" name="Boring bar 25" cost="0.3"/>
    <tool id="GROOVE" name="Face grooving insert 3" cost="0.6"/>
    <tool id="FM63" name="Face mill 63" cost="0.9"/>
    <tool id="EM12" name="End mill 12" cost="0.7"/>
    <tool id="EM3" name="End mill 3" cost="1.2"/>
    <tool id="DR30" name="Insert drill 30" cost="0.5"/>
    <tool id="DR11" name="Drill 11" cost="0.4"/>
    <tool id="DR11.8" name="Drill 11.8" cost="0.1"/>
    <tool id="TAPG14" name="Tap G1/4" cost="0.2"/>
    <tool id="ENGRAVE" name="Engraving cutter" cost="0.1"/>
  </tools>
  <changeover>
    <time machine="5" tool="0.3" setup="2"/>
    <cost machine="3" tool="0.3" setup="2">
      <transfer from="LASER" to="LATHE" value="6"/>
      <transfer from="LASER" to="VMC" value="6"/>
    </cost>
  </changeover>
  <operations>
    <operation id="laser-blank" name="Laser-cut the blank with its centre hole" description="1.4301 plate, 15 mm; the cost is the material">
      <option machine="LASER" time="2.5" cost="14"/>
    </operation>
    <operation id="saw-blank" name="Saw the blank from bar" description="1.4301 bar, 160 mm; the cost is the material">
      <option machine="SAW" time="6" cost="11"/>
    </operation>
    <operation id="drill-centre" name="Drill the centre hole to 30">
      <option machine="LATHE" time="1.5">
        <tool id="DR30"/>
        <setup id="front"/>
      </option>
      <option machine="VMC" time="1.8">
        <tool id="DR30"/>
        <setup id="front"/>
      </option>
    </operation>
    <operation id="face-front" name="Face the front">
      <option machine="LATHE" time="2.2">
        <tool id="TURN"/>
        <setup id="front"/>
      </option>
      <option machine="VMC" time="2.8">
        <tool id="FM63"/>
        <setup id="front"/>
      </option>
    </operation>
    <operation id="turn-rim" name="Turn the rim">
      <option machine="LATHE" time="2">
        <tool id="TURN"/>
        <setup id="front"/>
        <setup id="back"/>
      </option>
    </operation>
    <operation id="face-back" name="Face the sealing side">
      <option machine="LATHE" time="2.6">
        <tool id="TURN"/>
        <setup id="back"/>
      </option>
      <option machine="VMC" time="3">
        <tool id="FM63"/>
        <setup id="back"/>
      </option>
    </operation>
    <operation id="bore-centre" name="Bore the centre to 35 H8">
      <option machine="LATHE" time="1.6">
        <tool id="BORE"/>
        <setup id="front"/>
        <setup id="back"/>
      </option>
      <option machine="VMC" time="3.4">
        <tool id="EM12"/>
        <setup id="front"/>
        <setup id="back"/>
      </option>
    </operation>
    <operation id="turn-groove" name="Turn the O-ring groove">
      <option machine="LATHE" time="1.2">
        <tool id="GROOVE"/>
        <setup id="back"/>
      </option>
    </operation>
    <operation id="mill-groove" name="Mill the O-ring groove">
      <option machine="VMC" time="5.5">
        <tool id="EM3"/>
        <setup id="back"/>
      </option>
    </operation>
    <operation id="bolt-holes" name="Drill 8 bolt holes to 11">
      <option machine="VMC" time="2.4">
        <tool id="DR11"/>
        <setup id="front"/>
        <setup id="back"/>
      </option>
      <option machine="DRILL" time="6">
        <tool id="DR11"/>
        <setup id="front"/>
        <setup id="back"/>
      </option>
    </operation>
    <operation id="drill-port" name="Drill the vent port to 11.8">
      <option machine="VMC" time="0.4">
        <tool id="DR11.8"/>
        <setup id="front"/>
      </option>
      <option machine="DRILL" time="0.9">
        <tool id="DR11.8"/>
        <setup id="front"/>
      </option>
    </operation>
    <operation id="tap-port" name="Tap the vent port G1/4">
      <option machine="VMC" time="0.5">
        <tool id="TAPG14"/>
        <setup id="front"/>
      </option>
      <option machine="DRILL" time="1.2">
        <tool id="TAPG14"/>
        <setup id="front"/>
      </option>
      <option machine="BENCH" time="3">
        <tool id="TAPG14"/>
      </option>
    </operation>
    <operation id="engrave" name="Engrave the part number">
      <option machine="VMC" time="1.5">
        <tool id="ENGRAVE"/>
        <setup id="front"/>
      </option>
    </operation>
    <operation id="stamp" name="Stamp the part number">
      <option machine="BENCH" time="2"/>
    </operation>
    <operation id="deburr" name="Deburr and wash">
      <option machine="BENCH" time="4"/>
    </operation>
  </operations>
  <orNodes>
    <orNode id="blank" join="blank-done" name="Blank"/>
    <orNode id="groove" join="groove-done" name="O-ring groove"/>
    <orNode id="mark" join="mark-done" name="Marking"/>
  </orNodes>
  <arcs>
    <arc from="blank" to="laser-blank"/>
    <arc from="laser-blank" to="blank-done"/>
    <arc from="blank-done" to="bore-centre"/>
    <arc from="bore-centre" to="deburr"/>
    <arc from="blank" to="saw-blank"/>
    <arc from="saw-blank" to="drill-centre"/>
    <arc from="drill-centre" to="blank-done"/>
    <arc from="blank-done" to="face-front"/>
    <arc from="face-front" to="face-back"/>
    <arc from="face-back" to="groove"/>
    <arc from="groove" to="turn-groove"/>
    <arc from="turn-groove" to="groove-done"/>
    <arc from="groove-done" to="deburr"/>
    <arc from="groove" to="mill-groove"/>
    <arc from="mill-groove" to="groove-done"/>
    <arc from="blank-done" to="turn-rim"/>
    <arc from="turn-rim" to="bolt-holes"/>
    <arc from="bolt-holes" to="deburr"/>
    <arc from="face-front" to="drill-port"/>
    <arc from="drill-port" to="tap-port"/>
    <arc from="tap-port" to="deburr"/>
    <arc from="face-front" to="mark"/>
    <arc from="mark" to="engrave"/>
    <arc from="engrave" to="mark-done"/>
    <arc from="mark-done" to="deburr"/>
    <arc from="mark" to="stamp"/>
    <arc from="stamp" to="mark-done"/>
  </arcs>
  <orderRules>
    <orderRule from="stamp" to="face-back"/>
  </orderRules>
</ppplugin-network>
