import json
import random

import pytest
from jsonschema import Draft202012Validator
from lxml import etree

import ppplugin
from ppplugin import limits
from ppplugin.formats.native.parsed import NotANumber
from ppplugin.formats.native.schema_checks import schema_findings
from ppplugin.formats.native.schemas import KINDS, compile_test, schema, schema_path
from ppplugin.formats.native.trees import routing_tree
from tests.formats.native.damage import ODD_VALUES, damaged, every_change
from tests.formats.native.documents import cap, read, sample

XS = "{http://www.w3.org/2001/XMLSchema}"

every_kind = pytest.mark.parametrize("kind", KINDS)


def published(kind):
    return json.loads(schema_path(kind).read_bytes())


def example(kind):
    if kind == "routing":
        tree = routing_tree(ppplugin.solve(read(cap())))
        return tree | {"steps": tree["steps"][:1], "baseline": {"value": 1, "saving": -1}}
    if kind == "shop":
        return sample("shop") | {"machines": sample("shop")["machines"][-3:], "tools": []}
    return cap(operations=cap()["operations"][:1], arcs=[["a", "b"]], junctions=["j"], timeUnit="s")


def fields(rule):
    if isinstance(rule, dict):
        yield from rule.get("properties", {}).items()
        for each in rule.values():
            yield from fields(each)


@every_kind
def test_every_field_is_documented(kind):
    Draft202012Validator.check_schema(published(kind))
    assert [key for key, rule in fields(published(kind)) if not rule.get("description")] == []
    xsd = etree.parse(str(schema_path(f"{kind}.xsd")))
    for each in xsd.iter(f"{XS}element", f"{XS}attribute"):
        assert each.findtext(f"{XS}annotation/{XS}documentation", "").strip(), each.get("name")


@every_kind
def test_the_xsd_has_the_fields_of_the_json_schema(kind):
    xsd = etree.parse(str(schema_path(f"{kind}.xsd")))
    for name, rule in published(kind)["$defs"].items():
        if "properties" in rule:
            declared = xsd.find(f"{XS}complexType[@name='{name}']")
            found = list(declared.iter(f"{XS}element", f"{XS}attribute"))
            wanted = {
                key.removesuffix("s") if each.get("type") == "array" else key
                for key, each in rule["properties"].items()
            }
            assert {each.get("name") for each in found} == wanted
            required = {each.get("name") for each in found if each.get("use") == "required"}
            assert required == set(rule.get("required", ())) - {"options"}


def test_definitions_that_schemas_share_are_alike():
    network = published("network")["$defs"]
    for kind in ("shop", "routing"):
        own = published(kind)["$defs"]
        shared = own.keys() & network.keys()
        assert shared
        assert {name: own[name] for name in shared} == {name: network[name] for name in shared}


def test_the_schema_states_the_limits():
    network = published("network")
    most = {key: rule["maxItems"] for key, rule in fields(network) if "maxItems" in rule}
    assert most == {
        "operations": limits.OPERATIONS,
        "orNodes": limits.NODES // 2,
        "junctions": limits.NODES,
        "arcs": limits.ARCS,
        "orderRules": limits.ARCS,
        "sameSetup": limits.ARCS,
    }
    assert network["$defs"]["amount"]["maximum"] == limits.NUMBER


@every_kind
def test_the_quick_test_agrees_with_jsonschema(kind):
    """Each odd value in each place, and then several at once."""
    judge, fits = Draft202012Validator(published(kind)), compile_test(schema(kind))
    chance = random.Random(1)
    values = [*ODD_VALUES, NotANumber("NaN")]
    trees = [*every_change(example(kind), values)]
    trees += [damaged(example(kind), chance) for _ in range(100)]
    verdicts = [judge.is_valid(tree) for tree in trees]
    assert 50 < sum(verdicts) < len(trees) - 50
    for tree, valid in zip(trees, verdicts, strict=True):
        assert fits(tree) == valid, tree
    for tree, valid in list(zip(trees, verdicts, strict=True))[::5]:
        assert (schema_findings(tree, schema(kind)) == []) == valid


def test_the_quick_test_refuses_a_keyword_that_it_does_not_know():
    with pytest.raises(TypeError, match="pattern"):
        compile_test({"type": "string", "pattern": "a"})


@every_kind
def test_a_reference_has_no_rule_beside_it(kind):
    """Such a rule would be lost where the reference is replaced by its definition."""
    beside = {key for _, rule in fields(published(kind)) if "$ref" in rule for key in rule}
    assert beside <= {"$ref", "description"}
