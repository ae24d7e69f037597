"""Annealing by exchanges of three or five arcs, for parts whose value lies in their transfers.

The operations keep their modes. A chain of new arcs grows along candidate lists for as long as it
gains, as in Lin and Kernighan's method, and no stretch is reversed. Costs are reduced by the duals
of the assignment relaxation. That changes every route by one constant, and makes chains short.
"""

import math
from typing import NamedTuple

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.compiled.jit import entry, inline
from ppplugin.engines.compiled.tables import (
    MACHINE,
    SETUP,
    TOOL,
    Floats,
    Ints,
    Tables,
    Words,
    bit_rows,
    meet,
)
from ppplugin.engines.problem import Problem
from ppplugin.engines.search.solution import Solution, below, copy_route, uniform

_LONGEST = 5


class Candidates(NamedTuple):
    """`near[a]` lists the successors of a with the least `cost`. The depot is the last operation.

    `scale` is the usual step in cost along such a list.
    """

    cost: Floats
    near: Ints
    after: Words
    scale: float


class Chain(NamedTuple):
    """The arc after each place in `cut` goes. Its tail gets the head of the next one."""

    cut: Ints
    tried: Ints
    gain: Floats
    stretch: Ints
    place: Ints


def new_chain(size: int) -> Chain:
    """Scratch space for one thread."""
    cut, tried = np.zeros((2, _LONGEST + 1), np.int64)
    stretch = np.zeros((_LONGEST, 2), np.int64)
    return Chain(cut, tried, np.zeros(_LONGEST), stretch, np.zeros(size + 1, np.int64))


def build_candidates(problem: Problem, tables: Tables) -> Candidates:
    """List each operation's likeliest successors. Each must have one mode, and lie in no link."""
    size, machine = tables.size, tables.mode[:, MACHINE]
    cost = tables.transfer[np.ix_(machine, machine)]
    for column, rate in ((TOOL, tables.tool_change), (SETUP, tables.setup_change)):
        cost = cost + rate[machine] * (tables.mode[:, [column]] != tables.mode[:, column])
    ends = sum(1 << each for each in range(size) if not problem.after[each])
    masks = [mask | (not problem.before[j]) << size for j, mask in enumerate(problem.may_precede)]
    rows = bit_rows([*masks, ends], size).view(np.uint8)
    possible = np.unpackbits(rows, axis=1, count=size + 1, bitorder="little").T.astype(bool)
    for axis in (1, 0):
        cost -= np.where(possible, cost, np.inf).min(axis, keepdims=True)
    # Sinkhorn's scaling gives smoothed duals, which rank arcs better than the exact ones do.
    heat = _usual_step(np.where(possible, cost, np.inf)) / 2
    weight = np.where(possible, np.exp(-np.clip(cost / heat, 0, 60)), 0.0)
    out, into = np.ones((2, size + 1))
    for _ in range(min(100, tuning.MOST_SCALING_WORK // size**2)):
        out = 1 / (weight * into).sum(1)
        into = 1 / (weight * out[:, None]).sum(0)
    cost -= heat * (np.log(out)[:, None] + np.log(into))
    ranked = np.where(possible, cost, np.inf)
    near = np.ascontiguousarray(np.argsort(ranked, kind="stable")[:, : tuning.CANDIDATES])
    near[np.take_along_axis(ranked, near, 1) == np.inf] = -1
    return Candidates(np.ascontiguousarray(cost), near, tables.after, _usual_step(ranked))


def _usual_step(cost: Floats) -> float:
    """Estimate the usual difference between an operation's best and third best successor."""
    ranked = np.sort(cost)[:, :9]
    spans = np.where(np.isfinite(ranked), ranked, -np.inf).max(1) - ranked[:, 0]
    return float(np.median(spans[spans > 0])) / 4 if (spans > 0).any() else 1.0


@entry
def anneal_exchanges(
    candidates: Candidates,
    chain: Chain,
    solution: Solution,
    route: Ints,
    best: Ints,
    hot: float,
    cold: float,
    longest: int,
    budget: int,
) -> int:
    """Walk on from `route`, keep the best route met in `best`, and return the work done."""
    size = len(route) - 2
    copy_route(route, best, size)
    for place in range(1, size + 2):
        chain.place[route[place]] = place
    done, value, record = 0, 0.0, 0.0
    while done < budget:
        temperature = hot * (cold / hot) ** (done / budget)
        for _ in range(100):
            allowance = -temperature * math.log(1.0 - uniform(solution))
            gain, work = _exchange(candidates, chain, solution, route, allowance, longest)
            value, done = value - gain, done + work
            if value < record - 1e-9 * candidates.scale:
                record = value
                copy_route(route, best, size)
    return done


@inline
def _exchange(
    candidates: Candidates,
    chain: Chain,
    solution: Solution,
    route: Ints,
    allowance: float,
    longest: int,
) -> tuple[float, int]:
    """Make the first legal exchange that loses less than the allowance. Returns gain and work."""
    cost, near, cut = candidates.cost, candidates.near, chain.cut
    cut[0] = below(solution, len(route) - 1)
    loose = route[cut[0] + 1]
    chain.gain[0] = cost[route[cut[0]], loose] + allowance
    chain.tried[0] = first = below(solution, near.shape[1])
    level, work = 0, 30
    while level >= 0 and work < tuning.MOST_CHAIN_WORK:
        tail, index = route[cut[level]], chain.tried[level]
        head = near[tail, index] if index < near.shape[1] and (level or index == first) else -1
        if head < 0 or cost[tail, head] >= chain.gain[level]:
            level -= 1
            continue
        chain.tried[level] += 1
        work += 10
        place, is_new = chain.place[head] - 1, True
        for other in range(level + 1):
            is_new &= cut[other] != place
        if not is_new:
            continue
        cut[level + 1] = place
        gain = chain.gain[level] - cost[tail, head] + cost[route[place], head]
        if level & 1 and gain > cost[route[place], loose]:
            closed = gain - cost[route[place], loose] - allowance
            is_made, spent = _rejoin(candidates, chain, solution, route, level + 2)
            work += spent
            if is_made:
                return closed, work
        if level + 2 < longest:
            level += 1
            chain.gain[level], chain.tried[level] = gain, 0
    return 0.0, work


@inline
def _rejoin(
    candidates: Candidates, chain: Chain, solution: Solution, route: Ints, cuts: int
) -> tuple[bool, int]:
    """Put the stretches in their new order, if that is one legal route. Also returns the work."""
    cut, stretch, mask = chain.cut, chain.stretch, solution.mask
    at, high = 0, 0
    for index in range(cuts):
        at = index if cut[index] < cut[at] else at
        high = max(high, cut[index])
    low, count = cut[at], 0
    while cut[at + 1 if at + 1 < cuts else 0] != high:
        start, end = cut[at + 1 if at + 1 < cuts else 0], high + 1
        for index in range(cuts):
            if start < cut[index] < end:
                end, at = cut[index], index
        stretch[count, 0], stretch[count, 1] = start, end
        count += 1
    if count < cuts - 1:
        return False, 40
    for word in range(len(mask)):
        mask[word] = 0
    new = low
    for index in range(count):
        for place in range(stretch[index, 0] + 1, stretch[index, 1] + 1):
            operation = route[np.uint32(place)]
            if meet(mask, candidates.after[np.uint32(operation)]):
                return False, 50 + (new - low) * (2 + len(mask))
            mask[np.uint32(operation >> 6)] |= np.uint64(1) << np.uint64(operation & 63)
            new += 1
            solution.spare[np.uint32(new)] = operation
    for place in range(low + 1, high + 1):
        operation = route[np.uint32(place)] = solution.spare[np.uint32(place)]
        chain.place[np.uint32(operation)] = place
    return True, 50 + (high - low) * (4 + len(mask))
