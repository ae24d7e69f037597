"""From CAM jobs to the one network that the engines solve."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, product

from ppplugin.cam.cutouts import may_share_blank, milled_depth
from ppplugin.cam.job import Job
from ppplugin.cam.precedence import Precedence, derive
from ppplugin.cam.rules import Rules
from ppplugin.cam.sweep import sweeps_of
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
from ppplugin.model.phrases import some_names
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


def make_plan(jobs: Sequence[Job], rules: Rules, others: Sequence[Job] = ()) -> Plan:
    """Derive the precedence of each job, and add the user's rules.

    `others` are the document's jobs that are not to be reordered. The order in which jobs are
    machined is not known, so each may have cut the blank before any other.
    """
    held = tuple(
        derive(job, rules.margin, rules.fixed, depth)
        for job, depth in zip(jobs, _depths_cut_before(jobs, others), strict=True)
    )
    names = {operation.id: operation.name for job in jobs for operation in job.operations}
    ids = [operation.id for job in jobs for operation in job.operations]
    arcs = _with_rules(_reduced(ids, _held_pairs(held)), rules, names)
    return Plan(held, rules, tuple(dict.fromkeys(arcs)))


def _depths_cut_before(jobs: Sequence[Job], others: Sequence[Job]) -> list[float]:
    """Return for each job how deep another job may already have milled its blank."""
    known = (*jobs, *others)
    sharing = [[e for e in known if e is not job and may_share_blank(job, e)] for job in jobs]
    needed = {each.id: each for each in chain.from_iterable(sharing)}
    depths = {name: milled_depth(job, sweeps_of(job)) for name, job in needed.items()}
    return [max((depths[each.id] for each in alike), default=0.0) for alike in sharing]


def _held_pairs(held: Sequence[Precedence]) -> list[Pair]:
    """List the pairs that keep their order: from each stretch to the next, and within each."""
    stretches = [stretch for each in held for stretch in each.stretches()]
    across = [pair for earlier, later in pairwise(stretches) for pair in product(earlier, later)]
    return [*across, *(pair for each in held for pair in each.pairs())]


def _with_rules(derived: Sequence[Pair], rules: Rules, names: Mapping[str, str]) -> list[Pair]:
    """Add the user's order rules to the derived arcs, and refuse one that would make a cycle."""
    arcs = list(derived)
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
    return arcs


def _reduced(ids: Sequence[str], pairs: Sequence[Pair]) -> list[Pair]:
    """Leave out the pairs that others imply. Each pair must run forward in `ids`."""
    position = {name: index for index, name in enumerate(ids)}
    direct, implied = [0] * len(ids), [0] * len(ids)
    for first, second in pairs:
        direct[position[second]] |= 1 << position[first]
    for index, mask in enumerate(direct):
        for earlier in bits(mask):
            implied[index] |= direct[earlier] | implied[earlier]
    return [(ids[e], name) for i, name in enumerate(ids) for e in bits(direct[i] & ~implied[i])]


def cam_network(part: Part, plan: Plan, shop: Shop | None, file: Source) -> Network:
    """Turn the plan into a network on one machine, with each job as a setup."""
    operations: list[Operation] = []
    route: list[Assignment] = []
    tools: list[Tool] = []
    for held in plan.jobs:
        # Tool numbers belong to a job: T1 of the next job may be another tool.
        prefix = f"{held.job.id}/" if plan.jobs[1:] else ""
        own = _tools(held.job, prefix)
        tools += own.values()
        for operation, step in _steps(held, own):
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
        tools=tools,
        changeover=Changeover(Rates(tool=None if shop_knows else DEFAULT_TOOL_CHANGE)),
        time_unit="s",
        source=source,
    )


def _tools(job: Job, prefix: str) -> dict[object, Tool]:
    """Give each of a job's tools an id. A second bit with the number 1 becomes `T1.2`."""
    tools: dict[object, Tool] = {}
    numbers: Counter[int] = Counter()
    for cutter in filter(None, (operation.cutter for operation in job.operations)):
        if cutter.identity not in tools:
            numbers[cutter.number] += 1
            suffix = f".{numbers[cutter.number]}" if numbers[cutter.number] > 1 else ""
            tools[cutter.identity] = Tool(f"{prefix}T{cutter.number}{suffix}", cutter.name or None)
    return tools


def _steps(held: Precedence, own: Mapping[object, Tool]) -> Iterator[tuple[Operation, Assignment]]:
    """Yield each operation of a job for the network, with its step in the programmer's order.

    An operation with no tool, such as a Stop, runs with whichever tool is in the spindle.
    """
    job = held.job
    tools = [tool.id for tool in own.values()]
    loaded = tools[0] if tools else None
    used: dict[str, None] = {}
    for each in job.operations:
        if each.cutter:
            loaded = own[each.cutter.identity].id
            used[loaded] = None
        choice = [loaded] if loaded and each.cutter else list(used) or tools
        option = Option(MACHINE, choice, [job.name], round(held.seconds[each.id], 1))
        yield (
            Operation(each.id, [option], each.name, fixed_machines=True),
            Assignment(each.id, MACHINE, loaded, job.name),
        )


def _notes(plan: Plan) -> Iterator[str]:
    """Yield the warnings of all jobs, each with its job's name."""
    for held in plan.jobs:
        for note in _notes_of_job(held):
            yield f"{held.job.name}: {note}"


def _notes_of_job(held: Precedence) -> Iterator[str]:
    job = held.job
    names = {each.id: each.name for each in job.operations}

    def listed(ids: Iterable[str]) -> str:
        return some_names([names[each] for each in ids])

    if job.stock is None:
        yield "the size of the stock is not known, so the order stays"
    if stale := [each.id for each in job.operations if each.stale]:
        cure = "recompute the document and save it"
        yield f"out of date, and so held in place: {listed(stale)}; {cure}"
    yield from job.warnings
    for cut, later in held.cut_out_before.items():
        problem = f"{names[cut]} may cut a part loose, or leave it on bridges"
        yield f"{problem}, before {listed(later)} on it; if so, move the cut down"
    if held.without_feed:
        assumed = f"the times assume {DEFAULT_FEED * 60:g} mm/min"
        yield f"no feed rate is set for {listed(held.without_feed)}; {assumed}"
    if job.inactive:
        cure = "check its place in the list before you activate one"
        yield f"inactive and not planned: {some_names([e.name for e in job.inactive])}; {cure}"
