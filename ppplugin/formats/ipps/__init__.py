"""The .ipps format, in which the Kim benchmark circulates. docs/ipps.md describes it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ppplugin.errors import Fault, InvalidInputError
from ppplugin.formats.ipps.links import Choice, check_joins, find_choices
from ppplugin.formats.ipps.sections import Entry, Node, Sections, parse
from ppplugin.io import text
from ppplugin.io.document import Document
from ppplugin.model.network import Network, Operation, Option, OrNode, Pair, Part
from ppplugin.model.source import FieldPath, Source
from ppplugin.settings import ReadSettings


def read(document: Document, settings: ReadSettings) -> list[Network]:
    """Read one network for each `start` node, with the part ids 1, 2, ..."""
    decoded = text.decode(document.name, document.data, document.encoding)
    source = Source(document.name, "ipps", document.data, notes=decoded.notes)
    return [
        replace(
            _network(document, str(number), part, source), time_unit=settings.time_unit or "min"
        )
        for number, part in enumerate(_parts(document, parse(document, decoded.text)), 1)
    ]


def _parts(document: Document, whole: Sections) -> list[Sections]:
    """Split a file into its parts.

    A part's nodes are numbered from its `start` up to the next one.
    """
    parts: list[Sections] = []
    owner: dict[int, Sections] = {}
    for number, node in sorted(whole.nodes.items()):
        if node.kind == "start" or not parts:
            parts.append(Sections())
        parts[-1].nodes[number] = node
        owner[number] = parts[-1]
    for entry in whole.outgoing:
        if foreign := [each for each in entry.others if owner[each] is not owner[entry.node]]:
            problem = f"the arc {entry.node} -> {foreign[0]} leads into another part"
            cure = "number each part's nodes from its `start` to its `end`"
            raise document.error(f"{problem}; {cure}", f"line {entry.line}")
        owner[entry.node].outgoing.append(entry)
    for entry in whole.joins:
        owner[entry.node].joins.append(entry)
    if faults := list(_loose_ends(whole)):
        raise InvalidInputError(document.name, faults)
    return parts


def _loose_ends(whole: Sections) -> Iterator[Fault]:
    """Yield a fault for each node that is on no path from start to end, as after a lost line."""
    tails = {entry.node for entry in whole.outgoing}
    heads = {head for entry in whole.outgoing for head in entry.others}
    for number, node in whole.nodes.items():
        for way, linked, exempt in (("into", heads, "start"), ("out of", tails, "end")):
            if node.kind == exempt and number in linked:
                problem = f"an arc leads {way} the {exempt} node {number}; remove it under `out`"
                yield Fault(problem, f"line {node.line}")
            elif node.kind != exempt and number not in linked:
                problem = f"no arc leads {way} node {number}; add one under `out`"
                yield Fault(problem, f"line {node.line}")


def _network(document: Document, part_id: str, part: Sections, source: Source) -> Network:
    work = {f"O{n}": node for n, node in part.nodes.items() if node.kind == "operation"}
    names = {n: f"O{n}" for n, node in part.nodes.items() if node.kind == "operation"}
    junctions = {n: f"N{n}" for n, node in part.nodes.items() if node.kind == "supernode"}
    or_nodes, arcs = _arcs(document, part, names | junctions)
    places: dict[FieldPath, str] = {(): f"line {next(iter(part.nodes.values())).line}"}
    for key, lines in (
        ("operations", [node.line for node in work.values()]),
        ("orNodes", list(or_nodes.values())),
        ("arcs", list(arcs.values())),
    ):
        places |= {(key, index): f"line {line}" for index, line in enumerate(lines)}
    return Network(
        Part(part_id),
        [_operation(name, node) for name, node in work.items()],
        list(arcs),
        list(or_nodes),
        list(junctions.values()),
        source=replace(source, places=places),
    )


def _operation(name: str, node: Node) -> Operation:
    return Operation(name, [Option(f"M{machine}", time=time) for machine, time in node.times])


def _arcs(
    document: Document, part: Sections, names: Mapping[int, str]
) -> tuple[dict[OrNode, int], dict[Pair, int]]:
    """Return the OR nodes and the arcs, each with its line.

    Start and end have no name and no arcs.
    """
    choices = find_choices(document, part.outgoing)
    check_joins(document, part.joins, choices)
    brackets = dict.fromkeys(entry for entry in part.outgoing if len(entry.others) > 1)
    or_nodes = {entry: OrNode(f"OR{n}", f"JOIN{n}") for n, entry in enumerate(brackets, 1)}
    arcs = sorted(_arcs_with_joins(part, choices, or_nodes, names), key=lambda arc: arc[2])
    named = {(tail, head): line for tail, head, line in arcs if tail and head}
    return {node: entry.line for entry, node in or_nodes.items()}, named


def _arcs_with_joins(
    part: Sections,
    choices: Sequence[Choice],
    or_nodes: Mapping[Entry, OrNode],
    names: Mapping[int, str],
) -> Iterator[tuple[str | None, str | None, int]]:
    """Yield the tail, head and line of each arc, with a join where the links of a choice meet."""
    # Arcs that an enclosing OR node may yet lead to its join. A whole OR counts as one such arc.
    waiting: dict[tuple[int, int], list[tuple[str | None, int]]] = {
        (entry.node, entry.others[0]): [(names.get(entry.node), entry.line)]
        for entry in part.outgoing
        if entry not in or_nodes
    }
    for choice in choices:
        entry, node = choice.entry, or_nodes[choice.entry]
        yield names.get(entry.node), node.id, entry.line
        for head in entry.others:
            yield node.id, node.join if head == choice.meeting else names.get(head), entry.line
        for inner in choice.inside:
            for tail, line in waiting.pop((inner, choice.meeting), ()):
                yield tail, node.join, line
        waiting.setdefault((entry.node, choice.meeting), []).append((node.join, entry.line))
    for (_, head), tails in waiting.items():
        for tail, line in tails:
            yield tail, names.get(head), line
