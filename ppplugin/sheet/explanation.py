"""An explanation as tables for the terminal or a page, and as JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ppplugin.model.explanation import Alternative, Explanation
from ppplugin.model.phrases import status_words
from ppplugin.model.routing import Routing
from ppplugin.sheet.tables import aligned
from ppplugin.sheet.terminal import text_table

NOT_PROVEN = "* Not proven: a better route may exist, with this restriction or without it."


class AlternativesTable(NamedTuple):
    """Alternatives of one kind. Each row ends in a value, an extra and a status."""

    title: str
    titles: Sequence[str]
    rows: Sequence[Sequence[str]]
    alternatives: Sequence[Alternative]

    @property
    def figures(self) -> tuple[int, int]:
        """The columns that hold numbers."""
        return len(self.titles) - 3, len(self.titles) - 2


def explanation_tables(explanation: Explanation, width: int | None = None) -> Iterator[str]:
    """Yield the tables as text, and then notes on their figures."""
    for table in alternatives_tables(explanation):
        yield text_table(table.titles, table.rows, table.figures, width)
    found = explanation.alternatives
    if any(each.routing and not each.proven for each in found):
        yield NOT_PROVEN
    if any(each.extra and each.extra < 0 and each.group is None for each in found):
        yield "A negative extra beats the chosen route: get it with --take or --exclude-machine."


def alternatives_tables(explanation: Explanation) -> Iterator[AlternativesTable]:
    """Yield the tables of the other links, the machines and the groups, where there are any."""
    routing, found = explanation.routing, explanation.alternatives
    network = routing.network
    figure = f"Time, {network.time_unit}" if network.objective == "time" else "Cost"
    figure += "/piece" if routing.lot_size > 1 else ""
    tables = (
        _links_table(found, figure, routing),
        _machines_table(found, figure),
        _groups_table(found, figure),
    )
    yield from (each for each in tables if each.rows)


def _links_table(found: Sequence[Alternative], figure: str, chosen: Routing) -> AlternativesTable:
    taken = {each.or_node: each.link for each in chosen.links}
    joins = {node.join for node in chosen.network.or_nodes}

    def link(head: str | None) -> str:
        return f"{head} (empty)" if head in joins else head or ""

    links = [each for each in found if each.or_node is not None]
    names = [(e.or_node or "", link(taken[e.or_node or ""]), link(e.link)) for e in links]
    head = ["OR node", "Taken", "Other link", figure, "Extra", "Status"]
    return AlternativesTable("By another process", head, _rows(names, links), links)


def _machines_table(found: Sequence[Alternative], figure: str) -> AlternativesTable:
    machines = [each for each in found if each.machine is not None]
    rows = _rows([(each.machine or "",) for each in machines], machines)
    head = ["Without machine", figure, "Extra", "Status"]
    return AlternativesTable("Without one of its machines", head, rows, machines)


def _groups_table(found: Sequence[Alternative], figure: str) -> AlternativesTable:
    """Show what each group costs, which is what the route without it saves."""
    groups = [each for each in found if each.group is not None]
    costs = [replace(each, extra=each.extra and -each.extra) for each in groups]
    rows = _rows([(", ".join(each.group or ()),) for each in groups], costs)
    head = ["One clamping for", f"{figure} without", "It costs", "Status"]
    return AlternativesTable("Without a common clamping", head, rows, groups)


def _rows(names: Sequence[Sequence[str]], found: Sequence[Alternative]) -> list[list[str]]:
    values = aligned(each.routing.result.value if each.routing else None for each in found)
    extras = aligned(each.extra for each in found)
    return [
        [*name, value, f"+{extra}" if (each.extra or 0) > 0 else extra, _status(each)]
        for name, value, extra, each in zip(names, values, extras, found, strict=True)
    ]


def _status(alternative: Alternative) -> str:
    if alternative.routing is None:
        return f"{'no route' if alternative.proven else '* not proven'}: {alternative.reason}"
    if alternative.proven:
        return "proven"
    result = alternative.routing.result
    if result.status == "optimal":
        return "* value proven, extra not proven"
    return "* not proven" + ("" if result.gap is None else f": {status_words(result)}")


def explanation_tree(explanation: Explanation, complete: bool = True) -> dict[str, object]:
    """Make the JSON form, which docs/compare-and-steer.md describes."""
    routing = explanation.routing
    stand_ins = _stand_ins(routing)
    return {
        "format": "ppplugin-explanation",
        "version": 1,
        "part": routing.part.id,
        "objective": routing.result.objective,
        "timeUnit": routing.network.time_unit,
        **({"lotSize": routing.lot_size} if routing.lot_size > 1 else {}),
        **({"warnings": list(routing.notes)} if routing.notes else {}),
        **_result(routing),
        "complete": complete,
        **({"standIns": stand_ins} if stand_ins else {}),
        **_alternative_lists(explanation),
    }


def _stand_ins(routing: Routing) -> list[dict[str, str]]:
    return [
        {"operation": each.operation, "machine": each.machine, "standsInFor": each.stands_in_for}
        for each in routing.steps
        if each.stands_in_for
    ]


def _alternative_lists(explanation: Explanation) -> dict[str, list[dict[str, object]]]:
    """Sort the alternatives by kind. `groups` is there only if the part has any."""
    taken = {each.or_node: each.link for each in explanation.routing.links}
    lists: dict[str, list[dict[str, object]]] = {"links": [], "machines": []}
    for each in explanation.alternatives:
        if each.or_node is not None:
            link = {"orNode": each.or_node, "taken": taken[each.or_node], "link": each.link}
            lists["links"].append({**link, **_tree(each)})
        elif each.machine is not None:
            lists["machines"].append({"machine": each.machine, **_tree(each)})
        elif each.group is not None:
            lists.setdefault("groups", []).append({"group": list(each.group), **_tree(each)})
    return lists


def _tree(alternative: Alternative) -> dict[str, object]:
    return {
        **_result(alternative.routing),
        "extra": alternative.extra,
        "proven": alternative.proven,
        "reason": alternative.reason,
    }


def _result(routing: Routing | None) -> dict[str, object]:
    keys = ("value", "bound", "status")
    return {key: getattr(routing.result, key) if routing else None for key in keys}
