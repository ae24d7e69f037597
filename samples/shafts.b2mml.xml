<?xml version="1.0" encoding="UTF-8"?>
<!-- Two made-up parts in an envelope, in plain B2MML without conventions.
     The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International. -->
<SyncProductDefinition xmlns="http://www.wbf.org/xml/B2MML-V0401" releaseID="1">
  <ApplicationArea>
    <Sender>
      <LogicalID>ERP</LogicalID>
    </Sender>
    <CreationDateTime>2024-03-01T08:00:00Z</CreationDateTime>
  </ApplicationArea>
  <DataArea>
    <Sync/>
    <ProductDefinition>
      <ID>SH-10</ID>
      <Version>2</Version>
      <Description>Drive shaft, Ø 25</Description>
      <ProductSegment>
        <ID>0010</ID>
        <Description>Saw to length</Description>
        <Duration>PT1M30S</Duration>
        <EquipmentSpecification>
          <EquipmentID>SAW</EquipmentID>
        </EquipmentSpecification>
      </ProductSegment>
      <ProductSegment>
        <ID>0020</ID>
        <Description>Turn</Description>
        <Duration>PT9M</Duration>
        <EquipmentSpecification>
          <EquipmentID>LATHE</EquipmentID>
        </EquipmentSpecification>
        <EquipmentSpecification>
          <EquipmentID>MILLTURN</EquipmentID>
        </EquipmentSpecification>
        <SegmentDependency>
          <ID>0010-0020</ID>
          <Dependency>AfterEnd</Dependency>
          <ProductSegmentID>0010</ProductSegmentID>
        </SegmentDependency>
      </ProductSegment>
      <ProductSegment>
        <ID>0030</ID>
        <Description>Mill the keyway</Description>
        <Duration>PT4M</Duration>
        <EquipmentSpecification>
          <EquipmentID>VMC</EquipmentID>
        </EquipmentSpecification>
        <EquipmentSpecification>
          <EquipmentID>MILLTURN</EquipmentID>
        </EquipmentSpecification>
        <SegmentDependency>
          <ID>0020-0030</ID>
          <Dependency>AfterEnd</Dependency>
          <ProductSegmentID>0020</ProductSegmentID>
        </SegmentDependency>
      </ProductSegment>
      <ProductSegment>
        <ID>0040</ID>
        <Description>Grind the journals</Description>
        <Duration>PT6M</Duration>
        <EquipmentSpecification>
          <EquipmentID>GRIND</EquipmentID>
        </EquipmentSpecification>
        <SegmentDependency>
          <ID>0020-0040</ID>
          <Dependency>AfterEnd</Dependency>
          <ProductSegmentID>0020</ProductSegmentID>
        </SegmentDependency>
      </ProductSegment>
      <ProductSegment>
        <ID>0050</ID>
        <Description>Drill the cross hole</Description>
        <Duration>PT1M15S</Duration>
        <EquipmentSpecification>
          <EquipmentID>VMC</EquipmentID>
        </EquipmentSpecification>
        <EquipmentSpecification>
          <EquipmentID>MILLTURN</EquipmentID>
        </EquipmentSpecification>
        <SegmentDependency>
          <ID>0020-0050</ID>
          <Dependency>AfterEnd</Dependency>
          <ProductSegmentID>0020</ProductSegmentID>
        </SegmentDependency>
      </ProductSegment>
    </ProductDefinition>
    <ProductDefinition>
      <ID>SH-20/A</ID>
      <Description>Idler shaft</Description>
      <ProductSegment>
        <ID>0010</ID>
        <Description>Saw to length</Description>
        <Duration>PT1M</Duration>
        <EquipmentSpecification>
          <EquipmentID>SAW</EquipmentID>
        </EquipmentSpecification>
      </ProductSegment>
      <ProductSegment>
        <ID>0020</ID>
        <Description>Turn</Description>
        <Duration>PT5M</Duration>
        <EquipmentSpecification>
          <EquipmentID>LATHE</EquipmentID>
        </EquipmentSpecification>
        <SegmentDependency>
          <ID>0010-0020</ID>
          <Dependency>AfterEnd</Dependency>
          <ProductSegmentID>0010</ProductSegmentID>
        </SegmentDependency>
      </ProductSegment>
    </ProductDefinition>
  </DataArea>
</SyncProductDefinition>
