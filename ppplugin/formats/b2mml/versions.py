"""The versions of B2MML, and how each names and orders its elements."""

import functools
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

LATEST = "http://www.mesa.org/xml/B2MML"
VERSIONS = {
    "http://www.wbf.org/xml/B2MML-V0401": "V0401",
    "http://www.wbf.org/xml/B2MML-V05": "V05",
    "http://www.mesa.org/xml/B2MML-V0600": "V0600",
    LATEST: "0700",
}

REQUESTS = ("ProductionRequest", "OperationsRequest")
# What holds one part. Only the first of these kinds that a document has is read.
KINDS = (
    ("OperationsDefinition", "ProductDefinition"),
    REQUESTS,
    ("WorkMaster",),
    ("ProcessSegmentInformation", "ProcessSegment"),
)
DEFINITIONS = tuple(name for kind in KINDS for name in kind)
SEGMENT_KINDS = (
    ("OperationsSegment", "OperationsSegmentChild", "ProductSegment"),
    ("SegmentRequirement", "SegmentRequirementChild"),
    ("WorkMaster", "WorkMasterChild"),
    ("ProcessSegment", "ProcessSegmentChild"),
)
SEGMENTS = tuple(name for kind in SEGMENT_KINDS for name in kind)
_EQUIPMENT = ("EquipmentSpecification", "EquipmentSegmentSpecification", "EquipmentRequirement")
EQUIPMENT = (*_EQUIPMENT, *(f"{name}Child" for name in _EQUIPMENT))
PROPERTIES = tuple(f"{name}Property" for name in _EQUIPMENT)
MATERIALS = (
    *("MaterialSpecification", "MaterialSegmentSpecification", "MaterialRequirement"),
    *("MaterialProducedRequirement", "MaterialConsumedRequirement"),
)
PARAMETERS = ("Parameter", "ParameterSpecification", "SegmentParameter", "ProcessSegmentParameter")
PARAMETER_WRAPPER = "ProductionParameter"
REFERENCES = ("SegmentID", "ProductSegmentID", "ProcessSegmentID")
FACTORS = ("TimingFactor", "DependencyFactor")


@functools.cache
def element_order(namespace: str) -> Mapping[str, Sequence[str]]:
    """Map each element of a routing document to the children that its schema allows, in order.

    Where production and operations schedules differ, the key is `ProductionRequest/NAME`.
    """
    table = json.loads(Path(__file__).with_name("element_order.json").read_bytes())
    return {name: names.split() for name, names in table["versions"][VERSIONS[namespace]].items()}
