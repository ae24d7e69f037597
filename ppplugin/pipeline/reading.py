"""From a document to checked networks or a route, whatever the format."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ppplugin.errors import Fault, InvalidInputError, UsageError, did_you_mean, refuse_warnings
from ppplugin.formats import registry
from ppplugin.formats.base import FaultyPart, StatedRoute
from ppplugin.io.document import Document
from ppplugin.model.network import Network
from ppplugin.model.part_codes import part_code, part_spellings
from ppplugin.model.routing import Assignment, Routing
from ppplugin.model.source import Source
from ppplugin.model.stand_ins import with_stand_ins
from ppplugin.model.structure import check_network, check_shop, structure_faults
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.model.warnings import warnings_for
from ppplugin.settings import ReadSettings


class ReadPart(NamedTuple):
    """A part and its faults. With any, the network is good only for naming the part."""

    network: Network
    faults: Sequence[Fault] = ()


def networks_from(document: Document, settings: ReadSettings) -> list[Network]:
    """Read and check every part in the document, or the one that the settings name."""
    parts = parts_from(document, settings)
    if any(each.faults for each in parts):
        raise _invalid(document, parts)
    return [each.network for each in parts]


def parts_from(document: Document, settings: ReadSettings) -> list[ReadPart]:
    """Read each part of a document, with its faults. Raise unless at least one is valid."""
    found = registry.for_input(document, settings.format)
    if found.read is None:
        raise UsageError(f"{document.name}: a network cannot be read from the format {found.name}")
    _check_side_inputs(document, settings)
    fallback = Source(document.name, found.name, document.data)
    parts = [_read_part(each, fallback) for each in found.read(document, settings)]
    if not parts:
        raise document.error("the file holds no part; export it again")
    if settings.part is not None:
        picked = _pick(document, [each.network for each in parts], settings.part)
        parts = [each for each in parts if each.network is picked]
    parts = [each if each.faults else _checked(each.network, fallback, settings) for each in parts]
    if all(each.faults for each in parts):
        raise _invalid(document, parts)
    return parts


def _check_side_inputs(document: Document, settings: ReadSettings) -> None:
    """Check the document against the user's own schema, and the shop by itself, where given."""
    if settings.schema is not None:
        from ppplugin.io.user_schema import check_against, load_schema

        check_against(document, settings.side_files.get("schema") or load_schema(settings.schema))
    if settings.shop is not None:
        check_shop(settings.shop)


def _read_part(found: Network | FaultyPart, source: Source) -> ReadPart:
    if isinstance(found, FaultyPart):
        return ReadPart(Network(found.part, (), source=source), found.error.faults)
    return ReadPart(found)


def _checked(network: Network, fallback: Source, settings: ReadSettings) -> ReadPart:
    source = replace(
        network.source or fallback, dependency=settings.dependency, lot_size=network.lot_size
    )
    own = replace(network, source=source)
    network = settings.applied_to(own)
    if faults := structure_faults(network):
        return ReadPart(network, faults)
    try:
        notes = (*source.notes, *warnings_for(with_stand_ins(network), own, settings.shop))
        refuse_warnings(source.name, notes if settings.strict else ())
    except InvalidInputError as error:
        return ReadPart(network, error.faults)
    return ReadPart(replace(network, source=replace(network.source or source, notes=notes)))


def _invalid(document: Document, parts: Sequence[ReadPart]) -> InvalidInputError:
    return InvalidInputError(document.name, dict.fromkeys(f for each in parts for f in each.faults))


def notes_of(networks: Sequence[Network]) -> tuple[str, ...]:
    """Collect the readers' warnings about these parts, each once."""
    return tuple(dict.fromkeys(n for each in networks if each.source for n in each.source.notes))


def checked_network(network: Network, reading: ReadSettings) -> Network:
    """Return a script's own network with the settings applied. Raise if it is not valid."""
    if reading.shop is not None:
        check_shop(reading.shop)
    check_network(network := reading.applied_to(network))
    return network


def only_network(networks: Sequence[Network]) -> Network:
    """Return the single part of a file, or raise an error that lists its parts."""
    if len(networks) > 1:
        raise UsageError(
            f"{networks[0].label}: it holds {len(networks)} parts ({_part_ids(networks)});"
            " pick one with --part ID, or convert them all into a folder"
        )
    return networks[0]


def routing_from(
    document: Document, network: Network, settings: ReadSettings, own_lot: bool = False
) -> Routing:
    """Read someone's route through the network, and verify and value it.

    With `own_lot` it is valued for the lot size that it states, if it states one.
    """
    network, found = with_stand_ins(network), registry.for_input(document)
    if found.read_route_through:
        steps: Sequence[tuple[Assignment, str]] = found.read_route_through(
            document, settings, network
        )
    elif found.read_route:
        steps = found.read_route(document, settings)
    else:
        known = ", ".join(map(registry.names_of, ("read_route", "read_route_through")))
        raise document.error(f"a routing is one of {known}, and this one is {found.name}")
    steps = steps if isinstance(steps, StatedRoute) else StatedRoute(steps)
    other_part = _of_other_part(steps.part, network)
    notes = (*other_part, *steps.notes)
    if own_lot and steps.lot_size:
        network = replace(network, lot_size=steps.lot_size)
    if settings.strict:
        refuse_warnings(document.name, notes)
    try:
        return replace(verify(network, [step for step, _ in steps]), notes=notes)
    except IllegalRouteError as error:
        faults = [Fault(text, "" if at is None else steps[at][1]) for at, text in error.broken]
        raise InvalidInputError(document.name, [*map(Fault, other_part), *faults]) from None


def _of_other_part(stated: str | None, network: Network) -> list[str]:
    """Warn if a routing names another part.

    That is no fault, since a part with no stated id takes its file's name.
    """
    if stated is None or stated.casefold() == network.part.id.casefold():
        return []
    problem = f"the routing is of part {stated[:60]!r}, but the network of {network.part.id!r}"
    return [f"{problem}; check that these are the right files"]


def part_names(networks: Sequence[Network]) -> list[str]:
    """List the name by which `--part` picks each part: `ID`, or else `ID@REVISION`."""
    uses = Counter(each.part.id for each in networks)
    parts = (each.part for each in networks)
    return [f"{p.id}@{p.revision}" if uses[p.id] > 1 and p.revision else p.id for p in parts]


def _pick(document: Document, networks: Sequence[Network], part: str) -> Network:
    names = part_names(networks)
    matching = [each for each, name in zip(networks, names, strict=True) if name == part]
    matching = matching or [
        e for e in networks if part in part_spellings(e.part.id, e.part.revision)
    ]
    matching = matching or [each for each in networks if part in other_names(each)]
    if len(set(part_names(matching))) > 1:
        cure = f"pick one of {_part_ids(matching)}"
        raise UsageError(f"{document.name}: it holds several revisions of {part!r}; {cure}")
    if len(matching) > 1:
        raise document.error(f"{len(matching)} parts have the id {part!r}; give each its own")
    if not matching:
        hint = did_you_mean(part, names)
        raise UsageError(f"{document.name}: no part {part!r}{hint}; it holds {_part_ids(networks)}")
    return matching[0]


def other_names(network: Network) -> tuple[str, ...]:
    """Return what else picks a part: `SH-100` for `[SH-100] Drive shaft`, or its system's key."""
    keys = network.source.part_keys if network.source else ()
    return (*part_spellings(part_code(network.part.id), network.part.revision), *keys)


def _part_ids(networks: Sequence[Network]) -> str:
    return ", ".join(part_names(networks)[:20]) + (", ..." if networks[20:] else "")
