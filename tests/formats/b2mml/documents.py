"""Builds small B2MML documents, and takes them through the program."""

import functools
from xml.sax.saxutils import escape

import pytest
from lxml import etree

from ppplugin.engines.solving import solve_network
from ppplugin.errors import InvalidInputError
from ppplugin.formats import Document, ReadSettings, b2mml
from ppplugin.formats.b2mml.versions import SEGMENTS, VERSIONS
from ppplugin.model.graph import bits, predecessor_masks
from ppplugin.pipeline.reading import networks_from
from ppplugin.settings import SolveSettings
from tests.formats.b2mml.schema_order import schema_file

NAMESPACES = {version: namespace for namespace, version in VERSIONS.items()}
DIALECTS = [
    ("V0401", "Product"),
    ("V05", "Product"),
    ("V05", "Operations"),
    ("V0600", "Product"),
    ("V0600", "Operations"),
    ("0700", "Operations"),
]
SCHEMAS = {
    "Production": "ProductionSchedule",
    "Product": "ProductDefinition",
    "OperationsRequest": "OperationsSchedule",
    "Operations": "OperationsDefinition",
    "Work": "WorkDefinition",
    "ProcessSegment": "ProcessSegment",
}
_REQUIRED = ("SegmentRequirement", "EquipmentRequirement", "MaterialRequirement")
# The names for a part, a segment, equipment, material and a parameter.
KINDS = {
    "ProductionRequest": ("ProductionRequest", *_REQUIRED, "ProductionParameter"),
    "OperationsRequest": ("OperationsRequest", *_REQUIRED, "SegmentParameter"),
    "WorkMaster": (
        *("WorkMaster", "WorkMaster", "EquipmentSpecification", "MaterialSpecification"),
        "Parameter",
    ),
    "ProcessSegment": (
        *("ProcessSegmentInformation", "ProcessSegment", "EquipmentSegmentSpecification"),
        *("MaterialSegmentSpecification", "Parameter"),
    ),
}


def tag(name, *parts):
    return f"<{name}>{''.join(map(str, parts))}</{name}>\n"


def value(text, unit="", key=""):
    parts = tag("ValueString", escape(str(text))), tag("DataType", "string")
    return tag("Value", *parts, tag("UnitOfMeasure", unit), tag("Key", key) if key else "")


def entries(name, stated):
    def values(given):
        listed = given if isinstance(given, list) else [given]
        return [value(*each) if isinstance(each, tuple) else value(each) for each in listed]

    return "".join(tag(name, tag("ID", key), *values(each)) for key, each in stated.items())


def on(machine="", *parts, **properties):
    named = tag("EquipmentID", machine) if machine else ""
    stated = entries("EquipmentSpecificationProperty", properties)
    return tag("EquipmentSpecification", "<ID>spec</ID>", named, *parts, stated)


def quantity(amount, unit="", key=""):
    return value(amount, unit, key).replace("Value", "Quantity")


def material(name, use, *parts):
    return tag(
        "MaterialSpecification", tag("MaterialDefinitionID", name), tag("MaterialUse", use), *parts
    )


def after(*targets, kind="AfterEnd", by="SegmentID", more=""):
    named = (tag(by, each) for each in targets)
    return tag("SegmentDependency", tag("ID", "d"), tag("Dependency", kind), more, *named)


def segment(name, minutes=None, *parts, **parameters):
    duration = f"PT{minutes}M" if isinstance(minutes, int) else minutes
    head = tag("ID", name), "" if duration is None else tag("Duration", duration)
    return tag("OperationsSegment", *head, entries("Parameter", parameters), *parts)


def document(*segments, version="V0600", kind="Operations"):
    """The segments in a definition, under the element names of this version."""
    root = etree.fromstring(tag(f"{kind}Definition", tag("ID", "P"), *segments))
    for element in list(root.iter("*")):
        parent = element.getparent()
        if version != "0700" and element.tag == "ID" and parent.tag == "EquipmentSpecification":
            parent.remove(element)
        if version == "0700" and element.tag == "Parameter":
            element.tag = "ParameterSpecification"
        if version == "0700" and element.tag == "OperationsSegment" and parent is not root:
            element.tag = "OperationsSegmentChild"
        if kind == "Product" and element.tag in ("OperationsSegment", "SegmentID"):
            element.tag = "Product" + element.tag.removeprefix("Operations")
    return etree.tostring(root).replace(b">", f' xmlns="{NAMESPACES[version]}">'.encode(), 1)


def read_all(data, **settings):
    return networks_from(Document("in.xml", data), ReadSettings(**settings))


def read(data, **settings):
    (network,) = read_all(data, **settings)
    return network


def solve(data, **settings):
    return solve_network(read(data, **settings), SolveSettings())


def order(network):
    ids = [each.id for each in network.operations]
    masks = predecessor_masks(network)
    return {f"{ids[a]}<{b}" for b, mask in zip(ids, masks, strict=True) for a in bits(mask)}


def options(network):
    return {each.id: list(each.options) for each in network.operations}


def refusal(data, **settings):
    with pytest.raises(InvalidInputError) as caught:
        read_all(data, **settings)
    return str(caught.value)


def notes(network):
    return "\n".join(network.source.notes)


def route(routing):
    return [(step.operation, step.machine, step.tool, step.setup) for step in routing.steps]


def written(routing):
    """The routing's B2MML, which must read back to the same route and name only what is in it."""
    data = b2mml.write(routing)
    again = solve(data)
    assert route(again) == route(routing)
    assert again.result.value == routing.result.value
    root = etree.fromstring(data)
    named = root.iter("{*}SegmentID", "{*}ProductSegmentID", "{*}DependentOperationsSegmentID")
    assert {each.text for each in named} <= set(listed(root))
    return root


def listed(root):
    """The ids of the segments, from top to bottom."""
    segments = root.iterdescendants(*(f"{{*}}{name}" for name in SEGMENTS))
    return [each.findtext("{*}ID") for each in segments]


def texts(root, name):
    return [each.text for each in root.iter(f"{{*}}{name}")]


@functools.cache
def _schema(version, kind):
    return etree.XMLSchema(etree.parse(schema_file(version, kind)))


def assert_valid(root):
    name = etree.QName(root)
    kind = next(kind for word, kind in SCHEMAS.items() if word in name.localname)
    _schema(VERSIONS[name.namespace], kind).assertValid(root)


def recast(data, kind):
    """An operations definition without dependencies as a document of another kind."""
    root = etree.fromstring(data)
    namespace = etree.QName(root).namespace
    version = VERSIONS[namespace]
    part, step, equipment, material, parameter = KINDS[kind]
    if version == "0700":
        parameter = {"Parameter": "ParameterSpecification"}.get(parameter, parameter)
        parameter = "ProcessSegmentParameter" if kind == "ProcessSegment" else parameter
    names = {"OperationsDefinition": part, "OperationsSegment": step}
    names |= {"EquipmentSpecification": equipment, "MaterialSpecification": material}
    names |= {"Parameter": parameter, "ParameterSpecification": parameter}
    for element in list(root.iter("{*}*")):
        name = etree.QName(element).localname
        stem = name.removesuffix("Child").removesuffix("Property")
        new = names.get(stem, stem) + name.removeprefix(stem)
        if version == "0700" and new == "WorkMaster" and element is not root:
            new += "Child"
        element.tag = f"{{{namespace}}}{new}"
        if new == "ProductionParameter":
            inner = etree.Element(f"{{{namespace}}}Parameter")
            inner.extend(list(element))
            element.append(inner)
        if version == "0700" and new.startswith("SegmentRequirement"):
            for each in ("ProcessSegmentID", "OperationsDefinitionID", "OperationsSegmentID"):
                etree.SubElement(element, f"{{{namespace}}}{each}").text = "x"
    return etree.tostring(root)


def shuffled(data, random):
    """The same document with each element's children in another order, like ones in theirs."""
    root = etree.fromstring(data)
    for parent in list(root.iter("*")):
        ranks = {name: random.random() for name in dict.fromkeys(each.tag for each in parent)}
        parent[:] = sorted(parent, key=lambda each: ranks[each.tag])
    return etree.tostring(root)
