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

DEFINITIONS = ("OperationsDefinition", "ProductDefinition")
SEGMENTS = ("OperationsSegment", "OperationsSegmentChild", "ProductSegment")
PARAMETERS = ("Parameter", "ParameterSpecification")
REFERENCES = ("SegmentID", "ProductSegmentID", "ProcessSegmentID")
FACTORS = ("TimingFactor", "DependencyFactor")


@functools.cache
def element_order(namespace: str) -> Mapping[str, Sequence[str]]:
    """For each element of a routing document, the children that its schema allows, in order."""
    table = json.loads(Path(__file__).with_name("element_order.json").read_bytes())
    return {name: names.split() for name, names in table["versions"][VERSIONS[namespace]].items()}
