<?xml version="1.0" encoding="UTF-8"?>
<ppplugin-network version="1" objective="time" timeUnit="min">
  <part id="BR-200" name="Motor bracket" revision="C"/>
  <machines>
    <machine id="SAW" name="Band saw" hourlyRate="30"/>
    <machine id="VMC3" name="3-axis machining centre" hourlyRate="75"/>
    <machine id="VMC5" name="5-axis machining centre" hourlyRate="120"/>
    <machine id="DRILL" name="Pillar drill" hourlyRate="36"/>
    <machine id="BENCH" name="Fitting bench" hourlyRate="42"/>
  </machines>
  <tools>
    <tool id="FM63" name="Face mill 63"/>
    <tool id="EM16" name="End mill 16"/>
    <tool id="EM10" name="End mill 10"/>
    <tool id="DR20" name="Insert drill 20"/>
    <tool id="DR9" name="Drill 9"/>
    <tool id="DR5" name="Drill 5"/>
    <tool id="BH32" name="Boring head 32"/>
    <tool id="TAP6" name="Tap M6"/>
    <tool id="TM6" name="Thread mill M6"/>
    <tool id="CH90" name="Chamfer mill 90"/>
  </tools>
  <changeover>
    <time machine="5" tool="0.3" setup="2.5">
      <transfer from="SAW" to="VMC3" value="3"/>
      <transfer from="SAW" to="VMC5" value="6"/>
      <transfer from="VMC3" to="DRILL" value="2"/>
      <transfer from="VMC3" to="BENCH" value="2"/>
      <transfer from="DRILL" to="VMC3" value="2"/>
      <transfer from="DRILL" to="BENCH" value="1"/>
    </time>
    <cost machine="4" tool="0.4" setup="3"/>
  </changeover>
  <operations>
    <operation id="saw" name="Saw the blank to length" description="EN AW-6082 bar, 80 x 60, cut to 124 mm">
      <option machine="SAW" time="1.5"/>
    </operation>
    <operation id="face-base" name="Face the base">
      <option machine="VMC3" time="1.8">
        <tool id="FM63"/>
        <setup id="bottom"/>
      </option>
      <option machine="VMC5" time="1.6">
        <tool id="FM63"/>
        <setup id="bottom"/>
      </option>
    </operation>
    <operation id="profile" name="Mill the outer profile">
      <option machine="VMC3" time="4.2">
        <tool id="EM16"/>
        <setup id="bottom"/>
      </option>
      <option machine="VMC5" time="3.6">
        <tool id="EM16"/>
        <setup id="bottom"/>
      </option>
    </operation>
    <operation id="face-top" name="Face the top">
      <option machine="VMC3" time="1.6">
        <tool id="FM63"/>
        <tool id="EM16"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="1.4">
        <tool id="FM63"/>
        <tool id="EM16"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="rough-pocket" name="Rough the pocket">
      <option machine="VMC3" time="5.5">
        <tool id="EM16"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="5">
        <tool id="EM16"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="finish-pocket" name="Finish the pocket">
      <option machine="VMC3" time="2.8">
        <tool id="EM10"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="2.6">
        <tool id="EM10"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="drill-bore" name="Drill the bearing seat to 20">
      <option machine="VMC3" time="0.8">
        <tool id="DR20"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="0.8">
        <tool id="DR20"/>
        <setup id="top"/>
      </option>
      <option machine="DRILL" time="1.4">
        <tool id="DR20"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="bore" name="Bore the bearing seat to 32 H7">
      <option machine="VMC3" time="2.2">
        <tool id="BH32"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="2">
        <tool id="BH32"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="helix-bore" name="Helix-mill the bearing seat">
      <option machine="VMC3" time="2.4">
        <tool id="EM16"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="2.1">
        <tool id="EM16"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="finish-bore" name="Finish-mill the bearing seat to 32 H7">
      <option machine="VMC3" time="1.5">
        <tool id="EM10"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="1.3">
        <tool id="EM10"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="drill-feet" name="Drill 4 foot holes to 9">
      <option machine="VMC3" time="1">
        <tool id="DR9"/>
        <setup id="bottom"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="1">
        <tool id="DR9"/>
        <setup id="bottom"/>
        <setup id="top"/>
      </option>
      <option machine="DRILL" time="1.6">
        <tool id="DR9"/>
        <setup id="bottom"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="drill-side" name="Drill 2 side holes to 5">
      <option machine="VMC3" time="0.6">
        <tool id="DR5"/>
        <setup id="side"/>
      </option>
      <option machine="VMC5" time="0.7">
        <tool id="DR5"/>
        <setup id="top"/>
      </option>
      <option machine="DRILL" time="0.9">
        <tool id="DR5"/>
        <setup id="side"/>
      </option>
    </operation>
    <operation id="tap-side" name="Tap 2 side holes M6">
      <option machine="VMC3" time="0.5">
        <tool id="TAP6"/>
        <setup id="side"/>
      </option>
      <option machine="VMC5" time="0.6">
        <tool id="TAP6"/>
        <setup id="top"/>
      </option>
      <option machine="DRILL" time="1">
        <tool id="TAP6"/>
        <setup id="side"/>
      </option>
    </operation>
    <operation id="threadmill-side" name="Thread-mill 2 side holes M6">
      <option machine="VMC5" time="1.1">
        <tool id="TM6"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="chamfer" name="Chamfer the edges">
      <option machine="VMC3" time="1.4">
        <tool id="CH90"/>
        <setup id="top"/>
      </option>
      <option machine="VMC5" time="1.2">
        <tool id="CH90"/>
        <setup id="top"/>
      </option>
    </operation>
    <operation id="deburr" name="Deburr at the bench">
      <option machine="BENCH" time="4"/>
    </operation>
    <operation id="inspect" name="Wash and inspect" description="Gauge the bearing seat and both threads">
      <option machine="BENCH" time="3"/>
    </operation>
  </operations>
  <orNodes>
    <orNode id="seat" join="seat-done" name="Bearing seat"/>
    <orNode id="thread" join="thread-done" name="Side threads"/>
    <orNode id="edges" join="edges-done" name="Edge breaking"/>
  </orNodes>
  <arcs>
    <arc from="saw" to="face-base"/>
    <arc from="face-base" to="profile"/>
    <arc from="profile" to="face-top"/>
    <arc from="face-top" to="rough-pocket"/>
    <arc from="rough-pocket" to="finish-pocket"/>
    <arc from="finish-pocket" to="edges"/>
    <arc from="face-top" to="seat"/>
    <arc from="seat" to="drill-bore"/>
    <arc from="drill-bore" to="bore"/>
    <arc from="bore" to="seat-done"/>
    <arc from="seat-done" to="edges"/>
    <arc from="seat" to="helix-bore"/>
    <arc from="helix-bore" to="finish-bore"/>
    <arc from="finish-bore" to="seat-done"/>
    <arc from="face-base" to="drill-feet"/>
    <arc from="drill-feet" to="edges"/>
    <arc from="face-top" to="drill-side"/>
    <arc from="drill-side" to="thread"/>
    <arc from="thread" to="tap-side"/>
    <arc from="tap-side" to="thread-done"/>
    <arc from="thread-done" to="edges"/>
    <arc from="thread" to="threadmill-side"/>
    <arc from="threadmill-side" to="thread-done"/>
    <arc from="edges" to="chamfer"/>
    <arc from="chamfer" to="edges-done"/>
    <arc from="edges-done" to="inspect"/>
    <arc from="edges" to="deburr"/>
    <arc from="deburr" to="edges-done"/>
  </arcs>
  <orderRules>
    <orderRule from="rough-pocket" to="bore"/>
    <orderRule from="rough-pocket" to="finish-bore"/>
  </orderRules>
</ppplugin-network>
