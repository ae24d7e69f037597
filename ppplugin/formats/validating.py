"""Checks a document of any kind, without solving it."""

from dataclasses import dataclass
from importlib import import_module

from ppplugin.formats import registry
from ppplugin.formats.document import Document
from ppplugin.formats.native.documents import check_routing
from ppplugin.formats.reading import networks_from, shop_from
from ppplugin.model.network import Network
from ppplugin.model.phrases import count
from ppplugin.model.shop import Shop, machines_used
from ppplugin.settings import ReadSettings


@dataclass(frozen=True)
class Verdict:
    """What a valid document is, in words, and the warnings about it."""

    summary: str
    notes: tuple[str, ...] = ()


def validate(document: Document, settings: ReadSettings) -> Verdict:
    """Judge a network in any format, or a native shop or routing. Raises `InvalidInputError`."""
    found = registry.for_input(document, settings.format)
    if found.name in ("json", "xml"):
        parsed = import_module(f"ppplugin.formats.native.{found.name}_parse").parse(document)
        if parsed.kind == "shop":
            return Verdict(_shop_words(shop_from(document, settings)), parsed.source.notes)
        if parsed.kind == "routing":
            check_routing(parsed)
            steps = count(len(parsed.tree["steps"]), "step")
            further = "`ppplugin check` verifies it against its network"
            return Verdict(f"a well-formed routing of {steps}; {further}", parsed.source.notes)
    networks = networks_from(document, settings)
    name = networks[0].source.format if networks[0].source else found.name
    return Verdict(f"valid {name}, {contents(networks)}", warnings(networks))


def contents(networks: list[Network]) -> str:
    """`part P-100: 4 operations, 1 OR node, 2 machines`, or the sums over several parts."""
    what = f"part {networks[0].part.id}" if len(networks) == 1 else f"{len(networks)} parts"
    operations = count(sum(len(each.operations) for each in networks), "operation")
    or_nodes = count(sum(len(each.or_nodes) for each in networks), "OR node")
    machines = count(len({each for part in networks for each in machines_used(part)}), "machine")
    return f"{what}: {operations}, {or_nodes}, {machines}"


def warnings(networks: list[Network]) -> tuple[str, ...]:
    """The readers' warnings about these parts, each once."""
    notes = (note for each in networks if each.source for note in each.source.notes)
    return tuple(dict.fromkeys(notes))


def _shop_words(shop: Shop) -> str:
    machines, tools = count(len(shop.machines), "machine"), count(len(shop.tools), "tool")
    return f"a valid shop file: {machines}, {tools}"
