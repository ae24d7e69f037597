"""The tables of `lots` and `tradeoff`, which are the same in every output but JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, TypeAlias

from ppplugin.model.network import Network, Objective
from ppplugin.model.phrases import count, status_words
from ppplugin.model.routing import Routing, Step
from ppplugin.model.studies import Lots, Study, Tradeoff
from ppplugin.sheet.tables import aligned

Cell: TypeAlias = str | float | None

_UNPROVEN = "* not proven"
_CHANGES_SHOWN = 8


class Table(NamedTuple):
    """`head` gives each column a title and a unit, if it has one. None is an unknown figure."""

    title: str
    head: Sequence[tuple[str, str]]
    rows: Sequence[Sequence[Cell]]

    @property
    def titles(self) -> list[str]:
        """The head in one row."""
        return [f"{title} ({unit})" if unit else title for title, unit in self.head]

    @property
    def figures(self) -> list[int]:
        """The columns that hold numbers."""
        columns = range(len(self.head))
        return [at for at in columns if not any(isinstance(row[at], str) for row in self.rows)]

    def texts(self) -> list[tuple[str, ...]]:
        """Return the rows as text, with the figures of each column lined up."""
        figures = self.figures
        columns = [
            _rounded([e for e in cells if not isinstance(e, str)])
            if at in figures
            else [str(each or "") for each in cells]
            for at, cells in enumerate(zip(*self.rows, strict=True))
        ]
        return list(zip(*columns, strict=True))


def _rounded(values: Sequence[float | None]) -> list[str]:
    """Write figures with two decimals, or four if some are small or would look alike."""
    known = {each for each in values if each}
    apart = len({round(each, 2) for each in known}) == len({round(each, 4) for each in known})
    places = 2 if apart and min(known, default=1) >= 1 else 4
    return aligned(each and round(each, places) for each in values)


@dataclass(frozen=True)
class Report:
    """A study, laid out. `routes` has a routing for each route's number."""

    title: str
    network: Network
    summary: str
    proven: bool
    tables: Sequence[Table]
    routes: Mapping[int, Routing]
    remarks: Sequence[str]
    warnings: Sequence[str]

    @property
    def status(self) -> str:
        """What is proven, in two words."""
        return "proven" if self.proven else "not all proven"

    def facts(self) -> list[tuple[str, str]]:
        """List what a spreadsheet says besides the tables, each as a label and a text."""
        part = self.network.part
        stated = [("Part", part.id), ("Part name", part.name), ("Revision", part.revision)]
        return [
            *((label, text) for label, text in stated if text),
            ("Answer", self.summary),
            ("Status", self.status),
            *(("Remark", each) for each in self.remarks),
            *(("Warning", each) for each in self.warnings),
        ]

    def routes_table(self) -> Table:
        """Make a table with a row for each route, and its steps by machine."""
        rows = [(each, _route_words(routing)) for each, routing in self.routes.items()]
        return Table("Routes", [("Route", ""), ("Steps by machine", "")], rows)

    def steps_table(self) -> Table:
        """Make a table with a row for each step of each route."""
        titles = ("Route", "Sequence", "Operation", "Name", "Machine", "Tool", "Setup")
        rows: list[Sequence[Cell]] = [
            (each, s.sequence, s.operation, s.name or "", s.machine, s.tool or "", s.setup or "")
            for each, routing in self.routes.items()
            for s in routing.steps
        ]
        return Table("Routes", [(title, "") for title in titles], rows)


def report(study: Study) -> Report:
    """Lay a study out."""
    return _lots_report(study) if isinstance(study, Lots) else _tradeoff_report(study)


def _lots_report(study: Lots) -> Report:
    tables = [_ranges(study)] if study.every_size else []
    tables += [_quotation(study)] if study.quotes else []
    routes = {each.route: each.routing for each in study.quotes}
    routes |= {each.route: each.routing for each in study.ranges}
    proven = all(each.proven for each in study.ranges)
    proven &= all(each.routing.result.status == "optimal" for each in study.quotes)
    return Report(
        title="Routes by lot size",
        network=study.routings[0].network,
        summary=_lots_summary(study),
        proven=proven,
        tables=tables,
        routes=dict(sorted(routes.items())),
        remarks=_remarks(study, proven),
        warnings=list(study.notes),
    )


def _tradeoff_report(study: Tradeoff) -> Report:
    routes = dict(enumerate(study.routings, 1))
    proven = all(each.proven for each in study.points)
    remarks = _remarks(study, proven)
    if len(study.points) > 1:
        remarks.insert(0, "The extra cost is against the next route down the list.")
    own = [f"route {n}: {e}" for n, r in routes.items() for e in r.notes[len(study.notes) :]]
    return Report(
        title="Time against cost",
        network=study.routings[0].network,
        summary=_tradeoff_summary(study),
        proven=proven,
        tables=[_front(study)],
        routes=routes,
        remarks=remarks,
        warnings=[*study.notes, *own],
    )


def _remarks(study: Study, proven: bool) -> list[str]:
    remarks = [*study.remarks]
    if restrictions := study.routings[0].restrictions:
        remarks.append(f"All of this is within the restrictions: {'; '.join(restrictions)}.")
    if not study.complete:
        remarks.append("The search was interrupted, so this is only what it had found by then.")
    if not proven:
        remarks.append("* Not proven: the route is legal, but a better one may exist.")
    return remarks


def _unit(measure: Objective, network: Network, each: str = "piece") -> str:
    return f"{network.time_unit if measure == 'time' else 'cost'}/{each}"


def change_words(changes: Sequence[str]) -> str:
    """Join the first few changes of a route into one phrase."""
    more = len(changes) - _CHANGES_SHOWN
    return "; ".join(changes if more < 2 else [*changes[:_CHANGES_SHOWN], f"and {more} more"])


def _lots_summary(lots: Lots) -> str:
    routes = count(len({each.route for each in lots.ranges}), "route")
    least = f"for the least {lots.routings[0].result.objective}"
    if lots.every_size:
        return f"{routes} {least} in lots of 1 to {lots.ranges[-1].last}"
    return f"{routes} {least} at {count(len(lots.ranges), 'lot size')}"


def _ranges(lots: Lots) -> Table:
    network = lots.routings[0].network
    unit = _unit(network.objective, network)
    head = [("Route", ""), ("From", "pieces"), ("To", "pieces")]
    head += [("Smallest lot", unit), ("Largest lot", unit)]
    head += [("Status", ""), ("What changes", "")]
    rows: list[Sequence[Cell]] = [
        [
            *(each.route, each.first, each.last, each.routing.result.value, each.value_at_last),
            "proven" if each.proven else _UNPROVEN,
            change_words(each.changes),
        ]
        for each in lots.ranges
    ]
    return Table("Ranges", head, rows)


def _quotation(lots: Lots) -> Table:
    """Lay out the time and the cost of each quoted lot size."""
    routings = [each.routing for each in lots.quotes]
    columns: dict[tuple[str, str], Sequence[Cell]] = {
        ("Lot size", "pieces"): [each.lot_size for each in routings],
        ("Route", ""): [each.route for each in lots.quotes],
    }
    columns |= _totals(routings, "time") | _totals(routings, "cost")
    columns["Status", ""] = [_status(each) for each in routings]
    if not lots.every_size:
        columns["What changes", ""] = [change_words(each.changes) for each in lots.ranges]
    return Table("Quotation", list(columns), list(zip(*columns.values(), strict=True)))


def _totals(
    routings: Sequence[Routing], measure: Objective
) -> dict[tuple[str, str], Sequence[Cell]]:
    """Return the columns for a piece and for the lot, if the measure is the objective or known."""
    network, columns = routings[0].network, dict[tuple[str, str], Sequence[Cell]]()
    for each, field in (("piece", measure), ("lot", f"lot_{measure}")):
        totals = [(split := getattr(r, field)) and split.total for r in routings]
        if measure == network.objective or any(totals):
            columns[measure.capitalize(), _unit(measure, network, each)] = totals
    return columns


def _status(routing: Routing) -> str:
    result = routing.result
    if result.status == "optimal":
        return "proven"
    return _UNPROVEN + ("" if result.gap is None else f": {status_words(result)}")


def _tradeoff_summary(tradeoff: Tradeoff) -> str:
    fastest, cheapest = tradeoff.points[0], tradeoff.points[-1]
    lot, unit = fastest.routing.lot_size, fastest.routing.network.time_unit
    each = f" a piece, in a lot of {lot}" if lot > 1 else ""
    if fastest is not cheapest:
        saved, extra = _short(cheapest.time - fastest.time), _short(fastest.cost - cheapest.cost)
        routes = count(len(tradeoff.points), "route")
        return f"{routes}: the fastest saves {saved} {unit} and costs {extra} more{each}"
    figures = f"{_short(fastest.time)} {unit}"
    if not fastest.cost:
        return f"1 route, the fastest{'' if fastest.proven else ' found'}: {figures}{each}"
    found = "is both the fastest and the cheapest" + ("" if fastest.proven else " found")
    return f"1 route {found}: {figures} and a cost of {_short(fastest.cost)}{each}"


def _short(value: float) -> str:
    return _rounded([value])[0]


def _front(tradeoff: Tradeoff) -> Table:
    network = tradeoff.routings[0].network
    head = [("Route", ""), ("Time", _unit("time", network))]
    head += [
        ("Cost", _unit("cost", network)),
        ("Extra cost", f"per {network.time_unit} saved"),
    ]
    head += [("Status", ""), ("What changes", "")]
    rows: list[Sequence[Cell]] = [
        [
            *(route, each.time, each.cost, each.price),
            "proven" if each.proven else _UNPROVEN,
            change_words(each.changes),
        ]
        for route, each in enumerate(tradeoff.points, 1)
    ]
    return Table("Fastest to cheapest", head, rows)


def _route_words(routing: Routing) -> str:
    """Return words such as `SAW: saw > CNC: rough (T1, chuck), finish (T2, chuck)`."""

    def step_words(step: Step) -> str:
        how = ", ".join(filter(None, (step.tool, step.setup)))
        return f"{step.operation} ({how})" if how else step.operation

    visits = groupby(routing.steps, lambda step: step.machine)
    words = (f"{machine}: {', '.join(map(step_words, steps))}" for machine, steps in visits)
    return " > ".join(words) or "no steps"
