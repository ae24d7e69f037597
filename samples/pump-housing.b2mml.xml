<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up part that uses every convention of docs/b2mml.md.
     The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International. -->
<OperationsDefinition xmlns="http://www.mesa.org/xml/B2MML">
  <ID>PH-200</ID>
  <Description>Pump housing</Description>
  <Version>C</Version>
  <OperationsType>Production</OperationsType>
  <OperationsSegment>
    <ID>face</ID>
    <Description>Face the flange</Description>
    <Duration>PT4M</Duration>
    <!-- The parameters for the whole part may stand in any segment. -->
    <ParameterSpecification>
      <ID>RoutingObjective</ID>
      <Value><ValueString>time</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>RoutingTimeUnit</ID>
      <Value><ValueString>min</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>RoutingDependency</ID>
      <Value><ValueString>predecessor</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>MachineChangeTime</ID>
      <Value><ValueString>6</ValueString><UnitOfMeasure>min</UnitOfMeasure></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>ToolChangeTime</ID>
      <Value><ValueString>30</ValueString><UnitOfMeasure>s</UnitOfMeasure></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>SetupChangeTime</ID>
      <Value><ValueString>PT3M</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>MachineChangeCost</ID>
      <Value><ValueString>5</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>ToolChangeCost</ID>
      <Value><ValueString>0.5</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>SetupChangeCost</ID>
      <Value><ValueString>4</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>SetupID</ID>
      <Value><ValueString>flange up</ValueString></Value>
    </ParameterSpecification>
    <EquipmentSpecification>
      <ID>face-1</ID>
      <EquipmentClassID>Mill</EquipmentClassID>
      <EquipmentID>VMC</EquipmentID>
      <EquipmentSpecificationProperty>
        <ID>ToolID</ID>
        <Value><ValueString>face mill</ValueString></Value>
      </EquipmentSpecificationProperty>
      <EquipmentSpecificationProperty>
        <ID>MachineHourlyRate</ID>
        <Value><ValueString>72</ValueString></Value>
      </EquipmentSpecificationProperty>
      <EquipmentSpecificationProperty>
        <ID>TransferTime</ID>
        <Value><ValueString>4</ValueString><UnitOfMeasure>min</UnitOfMeasure><Key>HMC</Key></Value>
        <Value><ValueString>2</ValueString><UnitOfMeasure>min</UnitOfMeasure><Key>DRILL</Key></Value>
      </EquipmentSpecificationProperty>
      <EquipmentSpecificationProperty>
        <ID>TransferCost</ID>
        <Value><ValueString>2</ValueString><Key>DRILL</Key></Value>
      </EquipmentSpecificationProperty>
    </EquipmentSpecification>
    <EquipmentSpecification>
      <ID>face-2</ID>
      <EquipmentClassID>Mill</EquipmentClassID>
      <EquipmentID>HMC</EquipmentID>
      <EquipmentSpecificationProperty>
        <ID>ProcessingTime</ID>
        <Value><ValueString>3</ValueString><UnitOfMeasure>min</UnitOfMeasure></Value>
      </EquipmentSpecificationProperty>
      <EquipmentSpecificationProperty>
        <ID>ToolID</ID>
        <Value><ValueString>face mill</ValueString></Value>
      </EquipmentSpecificationProperty>
      <EquipmentSpecificationProperty>
        <ID>MachineHourlyRate</ID>
        <Value><ValueString>150</ValueString></Value>
      </EquipmentSpecificationProperty>
      <EquipmentSpecificationProperty>
        <ID>MachineCost</ID>
        <Value><ValueString>1</ValueString></Value>
      </EquipmentSpecificationProperty>
    </EquipmentSpecification>
    <EquipmentSpecification>
      <ID>face-3</ID>
      <EquipmentID>V-block 12</EquipmentID>
      <EquipmentUse>Fixture</EquipmentUse>
    </EquipmentSpecification>
    <MaterialSpecification>
      <ID>casting</ID>
      <MaterialDefinitionID>PH-200-CAST</MaterialDefinitionID>
      <MaterialUse>Consumed</MaterialUse>
    </MaterialSpecification>
  </OperationsSegment>
  <OperationsSegment>
    <ID>bore</ID>
    <Description>Make the bearing seat, Ø 40 H7</Description>
    <!-- A group: its setups and its dependency apply to all that is in it. -->
    <ParameterSpecification>
      <ID>SetupID</ID>
      <Value><ValueString>flange up</ValueString></Value>
      <Value><ValueString>flange down</ValueString></Value>
    </ParameterSpecification>
    <SegmentDependency>
      <ID>D1</ID>
      <Dependency>AfterEnd</Dependency>
      <SegmentID>face</SegmentID>
    </SegmentDependency>
    <OperationsSegmentChild>
      <ID>rough-bore</ID>
      <Description>Rough the seat</Description>
      <Duration>PT5M</Duration>
      <ParameterSpecification>
        <ID>Choice</ID>
        <Value><ValueString>seat</ValueString></Value>
      </ParameterSpecification>
      <ParameterSpecification>
        <ID>Branch</ID>
        <Value><ValueString>boring</ValueString></Value>
      </ParameterSpecification>
      <ParameterSpecification>
        <ID>ToolID</ID>
        <Value><ValueString>boring bar</ValueString></Value>
      </ParameterSpecification>
      <EquipmentSpecification>
        <ID>rough-1</ID>
        <EquipmentClassID>Mill</EquipmentClassID>
      </EquipmentSpecification>
    </OperationsSegmentChild>
    <OperationsSegmentChild>
      <ID>fine-bore</ID>
      <Description>Finish the seat</Description>
      <Duration>PT3M30S</Duration>
      <ParameterSpecification>
        <ID>Choice</ID>
        <Value><ValueString>seat</ValueString></Value>
      </ParameterSpecification>
      <ParameterSpecification>
        <ID>Branch</ID>
        <Value><ValueString>boring</ValueString></Value>
      </ParameterSpecification>
      <EquipmentSpecification>
        <ID>fine-1</ID>
        <EquipmentID>HMC</EquipmentID>
        <EquipmentSpecificationProperty>
          <ID>ToolID</ID>
          <Value><ValueString>fine boring head</ValueString></Value>
        </EquipmentSpecificationProperty>
        <EquipmentSpecificationProperty>
          <ID>ToolCost</ID>
          <Value><ValueString>1.2</ValueString><Key>fine boring head</Key></Value>
        </EquipmentSpecificationProperty>
      </EquipmentSpecification>
      <SegmentDependency>
        <ID>D2</ID>
        <Dependency>AfterEnd</Dependency>
        <SegmentID>rough-bore</SegmentID>
      </SegmentDependency>
    </OperationsSegmentChild>
    <OperationsSegmentChild>
      <ID>helix</ID>
      <Description>Mill the seat on a helix</Description>
      <Duration>PT11M</Duration>
      <ParameterSpecification>
        <ID>Choice</ID>
        <Value><ValueString>seat</ValueString></Value>
      </ParameterSpecification>
      <ParameterSpecification>
        <ID>Branch</ID>
        <Value><ValueString>milling</ValueString></Value>
      </ParameterSpecification>
      <EquipmentSpecification>
        <ID>helix-1</ID>
        <EquipmentID>VMC</EquipmentID>
        <EquipmentSpecificationProperty>
          <ID>ToolID</ID>
          <Value><ValueString>end mill 16</ValueString></Value>
          <Value><ValueString>end mill 20</ValueString></Value>
        </EquipmentSpecificationProperty>
      </EquipmentSpecification>
    </OperationsSegmentChild>
  </OperationsSegment>
  <OperationsSegment>
    <ID>drill</ID>
    <Description>Drill 6 bolt holes</Description>
    <Duration>PT3M</Duration>
    <ParameterSpecification>
      <ID>ToolID</ID>
      <Value><ValueString>drill 6.8</ValueString></Value>
    </ParameterSpecification>
    <EquipmentSpecification>
      <ID>drill-1</ID>
      <EquipmentClassID>Mill</EquipmentClassID>
      <EquipmentSpecificationProperty>
        <ID>SetupID</ID>
        <Value><ValueString>flange down</ValueString></Value>
      </EquipmentSpecificationProperty>
    </EquipmentSpecification>
    <EquipmentSpecification>
      <ID>drill-2</ID>
      <EquipmentID>DRILL</EquipmentID>
      <EquipmentSpecificationProperty>
        <ID>ProcessingTime</ID>
        <Value><ValueString>150</ValueString><UnitOfMeasure>s</UnitOfMeasure></Value>
      </EquipmentSpecificationProperty>
      <EquipmentSpecificationProperty>
        <ID>MachineHourlyRate</ID>
        <Value><ValueString>35</ValueString></Value>
      </EquipmentSpecificationProperty>
    </EquipmentSpecification>
    <SegmentDependency>
      <ID>D3</ID>
      <Dependency>AfterEnd</Dependency>
      <SegmentID>face</SegmentID>
    </SegmentDependency>
  </OperationsSegment>
  <OperationsSegment>
    <ID>tap</ID>
    <Description>Tap 6 holes M8</Description>
    <Duration>PT2M</Duration>
    <ParameterSpecification>
      <ID>ToolID</ID>
      <Value><ValueString>tap M8</ValueString></Value>
    </ParameterSpecification>
    <EquipmentSpecification>
      <ID>tap-1</ID>
      <EquipmentClassID>Mill</EquipmentClassID>
      <EquipmentSpecificationProperty>
        <ID>SetupID</ID>
        <Value><ValueString>flange down</ValueString></Value>
      </EquipmentSpecificationProperty>
    </EquipmentSpecification>
    <EquipmentSpecification>
      <ID>tap-2</ID>
      <EquipmentID>DRILL</EquipmentID>
    </EquipmentSpecification>
    <SegmentDependency>
      <ID>D4</ID>
      <Dependency>AfterEnd</Dependency>
      <SegmentID>drill</SegmentID>
    </SegmentDependency>
  </OperationsSegment>
  <OperationsSegment>
    <ID>brush</ID>
    <Description>Brush the edges</Description>
    <Duration>PT1M</Duration>
    <ParameterSpecification>
      <ID>Choice</ID>
      <Value><ValueString>edges</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>Branch</ID>
      <Value><ValueString>brushed</ValueString></Value>
    </ParameterSpecification>
    <EquipmentSpecification>
      <ID>brush-1</ID>
      <EquipmentID>HMC</EquipmentID>
      <EquipmentSpecificationProperty>
        <ID>ToolID</ID>
        <Value><ValueString>brush</ValueString></Value>
      </EquipmentSpecificationProperty>
      <EquipmentSpecificationProperty>
        <ID>SetupID</ID>
        <Value><ValueString>flange down</ValueString></Value>
      </EquipmentSpecificationProperty>
    </EquipmentSpecification>
    <SegmentDependency>
      <ID>D5</ID>
      <Dependency>AfterEnd</Dependency>
      <SegmentID>bore</SegmentID>
      <SegmentID>tap</SegmentID>
    </SegmentDependency>
  </OperationsSegment>
  <!-- A branch without work makes its choice optional. -->
  <OperationsSegment>
    <ID>as-cut</ID>
    <Description>Leave the edges as cut</Description>
    <ParameterSpecification>
      <ID>Choice</ID>
      <Value><ValueString>edges</ValueString></Value>
    </ParameterSpecification>
    <ParameterSpecification>
      <ID>Branch</ID>
      <Value><ValueString>as cut</ValueString></Value>
    </ParameterSpecification>
    <SegmentDependency>
      <ID>D6</ID>
      <Dependency>AfterEnd</Dependency>
      <SegmentID>bore</SegmentID>
      <SegmentID>tap</SegmentID>
    </SegmentDependency>
  </OperationsSegment>
  <!-- One operation: the segments in it name no equipment, and their durations add up. -->
  <OperationsSegment>
    <ID>wash</ID>
    <Description>Wash and dry</Description>
    <EquipmentSpecification>
      <ID>wash-1</ID>
      <EquipmentID>WASH</EquipmentID>
      <EquipmentSpecificationProperty>
        <ID>ProcessingCost</ID>
        <Value><ValueString>3</ValueString></Value>
      </EquipmentSpecificationProperty>
    </EquipmentSpecification>
    <SegmentDependency>
      <ID>D7</ID>
      <Dependency>AfterEnd</Dependency>
      <SegmentID>brush</SegmentID>
      <SegmentID>as-cut</SegmentID>
    </SegmentDependency>
    <OperationsSegmentChild>
      <ID>rinse</ID>
      <Description>Rinse</Description>
      <Duration>PT4M</Duration>
    </OperationsSegmentChild>
    <OperationsSegmentChild>
      <ID>dry</ID>
      <Description>Blow dry</Description>
      <Duration>PT1M</Duration>
      <SegmentDependency>
        <ID>D8</ID>
        <Dependency>AfterEnd</Dependency>
        <SegmentID>rinse</SegmentID>
      </SegmentDependency>
    </OperationsSegmentChild>
  </OperationsSegment>
</OperationsDefinition>
