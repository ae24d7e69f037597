"""Checks a document of any kind, without solving it."""

from ppplugin.errors import ShopAsInputError
from ppplugin.formats import registry
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.model.phrases import count, shop_words
from ppplugin.model.shop import machines_used
from ppplugin.pipeline.reading import networks_from, notes_of
from ppplugin.pipeline.shops import shop_from
from ppplugin.settings import ReadSettings


def validate(document: Document, settings: ReadSettings) -> tuple[str, tuple[str, ...]]:
    """Say what a valid document is, and give its warnings. An invalid one raises its faults."""
    found = registry.for_input(document, settings.format)
    if found.describe and (described := found.describe(document, settings)):
        return described
    try:
        networks = networks_from(document, settings)
    except ShopAsInputError:
        shop = shop_from(document, settings)
        return f"a valid shop file: {shop_words(shop)}", shop.source.notes if shop.source else ()
    name = networks[0].source.format if networks[0].source else found.name
    return f"valid {name}, {contents(networks)}", notes_of(networks)


def contents(networks: list[Network]) -> str:
    """Return words such as `part P-100: 4 operations, 1 OR node, 2 machines`."""
    what = f"part {networks[0].part.id}" if len(networks) == 1 else f"{len(networks)} parts"
    operations = count(sum(len(each.operations) for each in networks), "operation")
    or_nodes = count(sum(len(each.or_nodes) for each in networks), "OR node")
    machines = count(len({each for part in networks for each in machines_used(part)}), "machine")
    return f"{what}: {operations}, {or_nodes}, {machines}"
