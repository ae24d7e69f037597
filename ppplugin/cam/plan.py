"""From CAM jobs to the one network that the engines solve."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from ppplugin.cam.job import Cutter, Job
from ppplugin.cam.precedence import Precedence, derive
from ppplugin.cam.rules import Rules
from ppplugin.cam.toolpath import DEFAULT_FEED
from ppplugin.errors import Fault, InvalidInputError
from ppplugin.model.graph import bits, reach, successors
from ppplugin.model.network import (
    Changeover,
    Machine,
    Network,
    Operation,
    Option,
    Pair,
    Part,
    Rates,
    Tool,
)
from ppplugin.model.routing import Assignment
from ppplugin.model.shop import Shop
from ppplugin.model.source import Source

MACHINE = "CNC"
DEFAULT_TOOL_CHANGE = 15.0


@dataclass(frozen=True)
class Plan:
    """The jobs to reorder, and everything that holds their order."""

    jobs: tuple[Precedence, ...]
    rules: Rules
    arcs: tuple[Pair, ...]

    @property
    def names(self) -> dict[str, str]:
        """The label of each operation, in the programmer's order."""
        return {each.id: each.name for held in self.jobs for each in held.job.operations}


@dataclass(frozen=True, kw_only=True)
class CamSource(Source):
    """A CAM document. Its writers need the plan, to check a routing and to explain it."""

    plan: Plan


def make_plan(jobs: Sequence[Job], rules: Rules) -> Plan:
    """Derive the precedence of each job, and add the user's rules."""
    held = tuple(derive(job, rules.margin, rules.fixed) for job in jobs)
    ids = [operation.id for job in jobs for operation in job.operations]
    stretches = [stretch for each in held for stretch in each.stretches()]
    across = [pair for earlier, later in pairwise(stretches) for pair in product(earlier, later)]
    arcs = _reduced(ids, [*across, *(pair for each in held for pair in each.overlaps)])
    names = {operation.id: operation.name for job in jobs for operation in job.operations}
    following = successors(arcs)
    for first, second in rules.order:
        if first not in names or second not in names:
            continue
        if first in reach(following, second, stop=""):
            message = (
                f"{names[first]!r} cannot come before {names[second]!r}: the job or an earlier rule"
                " holds them the other way round; remove the rule, or reorder them in the job"
            )
            raise InvalidInputError(rules.name, [Fault(message, "order")])
        arcs.append((first, second))
        following.setdefault(first, []).append(second)
    return Plan(held, rules, tuple(dict.fromkeys(arcs)))


def _reduced(ids: Sequence[str], pairs: Sequence[Pair]) -> list[Pair]:
    """Only the pairs that no others imply. Each pair runs forward in `ids`."""
    position = {name: index for index, name in enumerate(ids)}
    direct, implied = [0] * len(ids), [0] * len(ids)
    for first, second in pairs:
        direct[position[second]] |= 1 << position[first]
    for index, mask in enumerate(direct):
        for earlier in bits(mask):
            implied[index] |= direct[earlier] | implied[earlier]
    return [(ids[e], name) for i, name in enumerate(ids) for e in bits(direct[i] & ~implied[i])]


def cam_network(part: Part, plan: Plan, shop: Shop | None, file: Source) -> Network:
    """The plan as a network on one machine, with each job as a setup."""
    operations: list[Operation] = []
    route: list[Assignment] = []
    tools: dict[str, Tool] = {}
    for held in plan.jobs:
        # Tool numbers belong to a job: T1 of the next job may be another tool.
        prefix = f"{held.job.id}/" if plan.jobs[1:] else ""
        for cutter in _cutters(held.job):
            name = f"{prefix}T{cutter.number}"
            tools.setdefault(name, Tool(name, cutter.name or None))
        for operation, step in _steps(held, prefix):
            operations.append(operation)
            route.append(step)
    shop_knows = shop is not None and shop.changeover.time.tool is not None
    source = CamSource(
        file.name,
        file.format,
        file.data,
        places={(): "the job's operations"},
        notes=tuple(_notes(plan)),
        route=tuple(route),
        plan=plan,
    )
    return Network(
        part,
        operations,
        plan.arcs,
        machines=[Machine(MACHINE)],
        tools=list(tools.values()),
        changeover=Changeover(Rates(tool=None if shop_knows else DEFAULT_TOOL_CHANGE)),
        time_unit="s",
        source=source,
    )


def _cutters(job: Job) -> list[Cutter]:
    return [operation.cutter for operation in job.operations if operation.cutter]


def _steps(held: Precedence, prefix: str) -> Iterator[tuple[Operation, Assignment]]:
    """An operation with no tool, such as a Stop, runs with whichever tool is in the spindle."""
    job = held.job
    tools = list(dict.fromkeys(f"{prefix}T{cutter.number}" for cutter in _cutters(job)))
    loaded = tools[0] if tools else None
    used: dict[str, None] = {}
    for each in job.operations:
        if each.cutter:
            loaded = f"{prefix}T{each.cutter.number}"
            used[loaded] = None
        choice = [loaded] if loaded and each.cutter else list(used) or tools
        option = Option(MACHINE, choice, [job.name], round(held.seconds[each.id], 1))
        yield (
            Operation(each.id, [option], each.name),
            Assignment(each.id, MACHINE, loaded, job.name),
        )


def _notes(plan: Plan) -> Iterator[str]:
    names = plan.names
    for held in plan.jobs:
        job = held.job
        if job.stock is None:
            yield f"{job.name}: the size of the stock is not known, so the order stays"
        if held.without_feed:
            unset = _some([names[each] for each in held.without_feed])
            yield (
                f"{job.name}: no feed rate is set for {unset};"
                f" the times assume {DEFAULT_FEED * 60:g} mm/min"
            )
        if job.inactive:
            yield (
                f"{job.name}: inactive and not planned: {_some([e.name for e in job.inactive])};"
                " check its place in the list before you activate one"
            )


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")
