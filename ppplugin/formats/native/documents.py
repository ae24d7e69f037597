"""From a parsed document to its network, shop or route, with all its faults in one error."""

from collections.abc import Sequence
from typing import Any

from ppplugin.errors import Fault
from ppplugin.formats.base import StatedRoute
from ppplugin.formats.native.models import network_of, shop_of
from ppplugin.formats.native.parsed import Parsed, past_limit
from ppplugin.formats.native.schema_checks import schema_findings
from ppplugin.formats.native.schemas import Kind, compile_test, schema
from ppplugin.formats.native.trees import VERSION, Tree
from ppplugin.model.field_checks import Finding
from ppplugin.model.network import Network
from ppplugin.model.routing import Assignment
from ppplugin.model.shop import Shop
from ppplugin.model.structure import shop_faults, structure_faults
from ppplugin.settings import ReadSettings

_NAMES = {"network": "a network", "routing": "a routing", "shop": "a shop file"}
_USES = {
    "network": "`ppplugin convert` makes its routing",
    "routing": "`ppplugin check NETWORK ROUTING` verifies it",
    "shop": "pass it with --shop",
}
_ANSWERS = ("ppplugin-load", "ppplugin-lots", "ppplugin-tradeoff")
_STEP_KEYS = ("sequence", "operation", "machine", "tool", "setup")


def network_in(parsed: Parsed, settings: ReadSettings) -> Network:
    """Return the network, or raise its faults against the schema and in its structure together."""
    faults, usable = _judge(parsed, "network")
    if usable:
        network = network_of(parsed.tree, parsed.source, settings.time_unit or "min")
        if not faults:
            return network
        faults += structure_faults(settings.applied_to(network))
    raise parsed.invalid(faults)


def shop_in(parsed: Parsed) -> Shop:
    """Return the shop, or raise its faults against the schema and in its structure together."""
    faults, usable = _judge(parsed, "shop")
    if usable:
        shop = shop_of(parsed.tree, parsed.source)
        if not faults:
            return shop
        faults += shop_faults(shop)
    raise parsed.invalid(faults)


def route_in(parsed: Parsed) -> StatedRoute:
    """Read the steps with their places.

    Names and figures are not read, since edits outdate them.
    """
    _expect(parsed, "routing")
    tree = {key: _bare(each) for key, each in parsed.tree.items() if key in ("steps", "lotSize")}
    findings = [each for each in parsed.findings if _bears_on_route(each)]
    findings += schema_findings(tree, schema("routing") | {"required": ["steps"]})
    if findings := findings or _sequence_findings(tree["steps"]):
        raise parsed.invalid(parsed.faults(findings))
    route = StatedRoute(
        (Assignment(*map(step.get, _STEP_KEYS[1:])), parsed.source.place(("steps", index)))
        for index, step in enumerate(tree["steps"])
    )
    route.lot_size = int(tree["lotSize"]) if "lotSize" in tree else None
    match parsed.tree.get("part"):
        case {"id": str(part)}:
            route.part = part
    return route


def check_routing(parsed: Parsed) -> None:
    """Hold a routing to its whole schema."""
    faults, _ = _judge(parsed, "routing")
    if faults := faults or parsed.faults(_sequence_findings(parsed.tree["steps"])):
        raise parsed.invalid(faults)


def _judge(parsed: Parsed, kind: Kind) -> tuple[list[Fault], bool]:
    """Return the faults against the schema, and whether the tree fits it once it is mended."""
    _expect(parsed, kind)
    findings = schema_findings(parsed.tree, schema(kind))
    usable = not findings or compile_test(schema(kind))(parsed.tree)
    return parsed.faults([*parsed.findings, *findings]) or parsed.xsd_faults(), usable


def _expect(parsed: Parsed, kind: Kind) -> None:
    """Refuse a document for which a list of faults would only mislead, or take long."""
    if parsed.kind is not None and parsed.kind != kind:
        raise parsed.error(
            f"this is {_NAMES[parsed.kind]}, not {_NAMES[kind]}; {_USES[parsed.kind]}"
        )
    if (stated := parsed.tree.get("format")) in _ANSWERS:
        command = f"`{stated.replace('-', ' ')}`"
        cure = "ppplugin does not read it back, so pass the file that it was made from"
        raise parsed.error(f"this is an answer of {command}, not {_NAMES[kind]}; {cure}")
    version = parsed.tree.get("version")
    if isinstance(version, int | float) and version > VERSION:
        problem = f"the file is in version {version!r:.20} of the format"
        cure = f"this ppplugin reads version {VERSION}, so upgrade ppplugin"
        raise parsed.error(f"{problem}; {cure}", ("version",))
    rules = schema(kind)["properties"]
    if parsed.kind is None and not parsed.tree.keys() & (rules.keys() - {"$schema", "version"}):
        raise parsed.error(f'this is not {_NAMES[kind]}, which has "format": "ppplugin-{kind}"')
    for key, value in parsed.tree.items():
        if isinstance(value, list) and (past := past_limit(key, len(value), rules.get(key, {}))):
            raise parsed.error(past, (key,))


def _bare(steps: Any) -> Any:
    """Strip the steps of blank fields, and of those that do not decide the route."""
    if not isinstance(steps, list):
        return steps
    known = schema("routing")["properties"]["steps"]["items"]["properties"].keys()
    unread = known - set(_STEP_KEYS)
    return [
        {key: each for key, each in step.items() if key not in unread and each not in (None, "")}
        if isinstance(step, dict)
        else step
        for step in steps
    ]


def _bears_on_route(finding: Finding) -> bool:
    path = finding[0]
    return path[:1] == ("steps",) and (len(path) <= 2 or path[2] not in ("time", "cost"))


def _sequence_findings(steps: Sequence[Tree]) -> list[Finding]:
    """Report steps whose numbers fall, since either the numbers or the lines may give the order."""
    findings: list[Finding] = []
    before: Tree | None = None
    for index, step in enumerate(steps):
        if "sequence" not in step:
            continue
        if before is not None and step["sequence"] < before["sequence"]:
            first, second = (f"{s['sequence']!r:.20} ({s['operation']!r})" for s in (before, step))
            problem = f"step {second} stands after step {first}, so the order is unclear"
            cure = "move the steps into the order of their numbers, or renumber them"
            findings.append((("steps", index), f"{problem}; {cure}"))
        before = step
    return findings
