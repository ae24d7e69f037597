<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up export of a made-up CAPP system. -->
<ProcessPlan xmlns="urn:example:capp" partNumber="FL-80" partName="Bearing flange" revision="B" lotSize="20">
  <Release status="released" date="2025-03-14"/>
  <Operations>
    <Operation opNo="10" name="Saw the blank">
      <Alternative machine="SAW" setupTime="5" runTime="1.5"/>
    </Operation>
    <Operation opNo="20" name="Turn face and bore">
      <Predecessor>10</Predecessor>
      <Alternative machine="LATHE" setupTime="30" runTime="6"/>
      <Alternative machine="TURNMILL" setupTime="45" runTime="5"/>
      <Instruction>Bore 47 H7: gauge the first piece.</Instruction>
    </Operation>
    <Operation opNo="30" name="Drill the bolt circle">
      <Predecessor>20</Predecessor>
      <Alternative machine="DRILL" setupTime="15" runTime="4"/>
      <Alternative machine="TURNMILL" setupTime="10" runTime="2"/>
    </Operation>
    <!-- Burrs on the bolt holes have caused returns. -->
    <Operation opNo="40" name="Deburr the bolt holes">
      <Predecessor>30</Predecessor>
      <Alternative machine="BENCH" setupTime="0" runTime="1"/>
    </Operation>
    <Operation opNo="50" name="Turn the seal groove">
      <Predecessor>20</Predecessor>
      <Alternative machine="LATHE" setupTime="10" runTime="1.5"/>
      <Alternative machine="TURNMILL" setupTime="10" runTime="1.5"/>
    </Operation>
    <Operation opNo="60" name="Inspect">
      <Predecessor>40</Predecessor>
      <Predecessor>50</Predecessor>
      <Alternative machine="BENCH" setupTime="0" runTime="2"/>
    </Operation>
  </Operations>
</ProcessPlan>
