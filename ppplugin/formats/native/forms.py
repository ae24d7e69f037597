"""What the formats `json` and `xml` do. They differ only in their parser and their spelling."""

from importlib import import_module

from ppplugin.formats.base import StatedRoute
from ppplugin.formats.native.documents import check_routing, network_in, route_in, shop_in
from ppplugin.formats.native.parsed import Parsed
from ppplugin.formats.native.trees import Tree, network_tree, routing_tree
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.model.phrases import count, shop_words
from ppplugin.model.routing import Routing
from ppplugin.model.shop import Shop
from ppplugin.model.structure import check_shop
from ppplugin.settings import ReadSettings


def read(form: str, document: Document, settings: ReadSettings) -> list[Network]:
    return [network_in(_parse(form, document), settings)]


def read_shop(form: str, document: Document, settings: ReadSettings) -> Shop:
    parsed = _parse(form, document)
    if parsed.kind is None and parsed.tree.keys() == {"machines"}:
        # Without `format` or `version`, this is another system's list.
        from ppplugin.formats.shop.files import read_records

        return read_records(f"{form}-records", document, settings)
    return shop_in(parsed)


def read_route(form: str, document: Document, settings: ReadSettings) -> StatedRoute:
    return route_in(_parse(form, document))


def write(form: str, routing: Routing) -> bytes:
    return _spell(form, routing_tree(routing))


def write_network(form: str, network: Network) -> bytes:
    return _spell(form, network_tree(network))


def describe(
    form: str, document: Document, settings: ReadSettings
) -> tuple[str, tuple[str, ...]] | None:
    parsed = _parse(form, document)
    if parsed.kind == "shop":
        check_shop(shop := shop_in(parsed))
        return f"a valid shop file: {shop_words(shop)}", parsed.source.notes
    if parsed.kind == "routing":
        check_routing(parsed)
        steps = count(len(parsed.tree["steps"]), "step")
        further = "`ppplugin check` verifies it against its network"
        return f"a well-formed routing of {steps}; {further}", parsed.source.notes
    return None


# Each form is imported when it is needed, so that JSON does not wait for lxml.
def _parse(form: str, document: Document) -> Parsed:
    parsed: Parsed = import_module(f"{__package__}.{form}_parse").parse(document)
    return parsed


def _spell(form: str, tree: Tree) -> bytes:
    return bytes(import_module(f"{__package__}.{form}_spelling").spell(tree))
