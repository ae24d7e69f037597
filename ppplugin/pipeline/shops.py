"""From the documents of `--shop` to one checked shop, whatever their formats."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from ppplugin.errors import UsageError
from ppplugin.formats import registry
from ppplugin.io.document import Document
from ppplugin.model.network import Machine
from ppplugin.model.shop import Shop, joined_shops, machine_aliases, with_machine_ids
from ppplugin.model.source import Source
from ppplugin.model.structure import check_shop
from ppplugin.model.warnings import note_in_files
from ppplugin.settings import ReadSettings


def shop_from(document: Document, settings: ReadSettings) -> Shop:
    """Return the shop that one document describes."""
    return shops_from([document], settings)


def shops_from(given: Sequence[Document | Shop], settings: ReadSettings) -> Shop:
    """Return the shop that the documents describe together. A later one wins over an earlier."""
    shops = [each if isinstance(each, Shop) else shop_in_file(each, settings) for each in given]
    _check_flags_used(shops, settings)
    if len(shops) == 1:
        check_shop(shops[0])
        return shops[0]
    aliases = _aliases(shops)
    shops = [with_machine_ids(each, aliases) for each in shops]
    whole = reduce(joined_shops, shops)
    for shop in shops:
        own_ids = {machine.id for machine in shop.machines}
        others = [machine for machine in whole.machines if machine.id not in own_ids]
        check_shop(replace(shop, machines=[*shop.machines, *(Machine(m.id) for m in others)]))
    return replace(whole, source=_joined_source(shops))


def _aliases(shops: Sequence[Shop]) -> dict[str, str]:
    """Map the machines' names to their ids, so that one file may use the names from another."""
    aliases: dict[str, str] = {}
    for shop in shops:
        taken = set(aliases.values())
        own = machine_aliases(shop.machines)
        aliases |= {a: id for a, id in own.items() if a not in taken and id not in aliases}
    return aliases


def shop_in_file(document: Document, settings: ReadSettings) -> Shop:
    """Return what one document holds, unchecked, since other files may complete it."""
    document = document.in_encoding(settings.encoding)
    found = registry.for_input(document)
    if found.read_shop is None:
        known = registry.names_of("read_shop")
        raise document.error(f"this is not a shop file, which is one of {known}")
    shop = found.read_shop(document, settings)
    source = shop.source or Source(document.name, found.name)
    notes = tuple(note_in_files([document.name], note) for note in source.notes)
    return replace(shop, source=replace(source, notes=notes))


def _check_flags_used(shops: Sequence[Shop], settings: ReadSettings) -> None:
    sources = [each.source for each in shops if each.source]
    used = {flag for each in sources for flag in each.flags_used}
    for flag in settings.shop_columns:
        if flag not in used and not flag.casefold().startswith("ignore"):
            headers = ", ".join(repr(title) for each in sources for title, _ in each.columns)
            problem = f"--shop-column {flag!r} names no column of a list of work centres"
            raise UsageError(f"{problem}; the headers are {headers or 'none'}")


def _joined_source(shops: Sequence[Shop]) -> Source | None:
    """Return a source that is named after the first list of machines, with all the warnings."""
    sources = [each.source for each in sorted(shops, key=lambda e: not e.machines) if each.source]
    if not sources:
        return None
    notes = tuple(note for each in sources for note in each.notes)
    columns = tuple(column for each in sources for column in each.columns)
    return replace(sources[0], places={}, notes=notes, columns=columns)
