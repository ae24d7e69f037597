"""The report on a reordered CAM job: what is saved, and which rule holds which pair."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ppplugin.cam.lifting import costliest_rule
from ppplugin.cam.plan import Plan
from ppplugin.cam.precedence import Precedence
from ppplugin.model.network import Pair
from ppplugin.model.phrases import count, number, printable, status_words
from ppplugin.model.routing import Routing, Step

_CAUTION = "Holder and fixture collisions are not modelled. Simulate the result before you run it."


def report_text(routing: Routing, plan: Plan) -> str:
    """Write the whole report."""
    seconds = number(routing.network.changeover.time.tool or 0.0)
    lines = [
        f"{routing.part.id}: the order of the operations",
        _CAUTION,
        "",
        *_saving(routing),
        f"Status: {status_words(routing.result)}, under the rules below",
        f"A tool change counts as {seconds} s. Each swept area is widened by"
        f" {number(plan.rules.margin)} mm.",
        *(f"Warning: {note}" for note in routing.notes),
    ]
    for held in plan.jobs:
        steps = [step for step in routing.steps if step.operation in held.seconds]
        ruled = [pair for pair in plan.rules.order if set(pair) <= held.seconds.keys()]
        lines += ["", f"Job {held.job.name}", *_order(held, steps)]
        lines += ["", *_advice(held, ruled, _tool_changes(steps)), *_holds(held, ruled)]
    if plan.jobs[1:]:
        lines += ["", "No operation moves from one job to another."]
    return "".join(f"{printable(line)}\n" for line in lines)


def _saving(routing: Routing) -> Iterator[str]:
    baseline, now = routing.baseline, _tool_changes(routing.steps)
    if baseline is None:
        yield f"Tool changes: {now}. The job's own order breaks your rules, so it is no baseline."
        return
    before = _tool_changes(baseline.steps)
    yield f"Tool changes: {before} before, {now} now, {before - now} saved"
    if baseline.time and routing.time:
        old, new = baseline.time.total, routing.time.total
        yield f"Time: {number(old)} s before, {number(new)} s now, {number(old - new)} s saved"


def _tool_changes(steps: Sequence[Step]) -> int:
    return sum(first.tool != second.tool for first, second in pairwise(steps))


def _order(held: Precedence, steps: Sequence[Step]) -> Iterator[str]:
    was = {each.id: (place, each) for place, each in enumerate(held.job.operations, 1)}
    if [step.operation for step in steps] == list(was):
        yield f"  The order stays, with {count(_tool_changes(steps), 'tool change')}."
    else:
        yield f"  The new order has {count(_tool_changes(steps), 'tool change')}."
    yield "  now  was  tool   seconds  operation"
    for place, step in enumerate(steps, 1):
        old, operation = was[step.operation]
        tool = f"T{operation.cutter.number}" if operation.cutter else "-"
        seconds = held.seconds[operation.id]
        yield f"  {place:3}  {old:3}  {tool:5}{seconds:9.1f}  {operation.name}"


def _advice(held: Precedence, ruled: Sequence[Pair], changes: int) -> Iterator[str]:
    if (
        changes < len({each.cutter.identity for each in held.job.operations if each.cutter})
        or not changes
    ):
        yield "  Each tool is loaded only once, so lifting a rule would save nothing."
    elif lifted := costliest_rule(held, ruled, changes):
        saved = ("" if lifted.exact else "about ") + count(lifted.saved, "more tool change")
        yield f"  The rule that costs most; lifting it would save {saved}:"
        yield f"    {lifted.rule}"
    else:
        yield "  No single rule was found whose lifting would save a tool change."


def _holds(held: Precedence, ruled: Sequence[Pair]) -> Iterator[str]:
    names, barriers = {each.id: each.name for each in held.job.operations}, held.barriers

    def listed(ids: Sequence[str]) -> str:
        return ", ".join(names[each] for each in ids)

    sections = {
        "Held against every other operation, since nothing moves across them:": [
            f"{name}: {barriers[each]}" for each, name in names.items() if each in barriers
        ],
        "Held behind all earlier operations:": [
            f"{names[each]}: {wait.why}"
            + (f"; also before {listed(wait.later)}" if wait.later else "")
            for each, wait in held.frees.items()
        ],
        "Held because the later cut leaves the part on bridges:": [
            f"{listed(wait.earlier)} before {names[each]}" for each, wait in held.weakens.items()
        ],
        "Held because rest machining takes what others leave:": [
            f"{listed(wait.earlier)} before {names[each]}" for each, wait in held.rests.items()
        ],
        "Held because their swept areas may touch:": [
            f"{names[first]} before {names[second]}" for first, second in held.overlaps
        ],
        "Held by your rules:": [
            f"{names[first]} before {names[second]}" for first, second in ruled
        ],
    }
    for heading, entries in sections.items():
        if entries:
            yield from ("", f"  {heading}", *(f"    {entry}" for entry in entries))
