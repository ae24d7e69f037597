"""The compiled dynamic programme. It looks only for routes that beat a known one."""

import numpy as np

from ppplugin.engines.bounds.resources import FIRST_COUPLING, KINDS, MODE, STOP
from ppplugin.engines.compiled.jit import entry, inline
from ppplugin.engines.compiled.tables import Links, Tables, Words, has_bit, meet
from ppplugin.engines.dp.beam import narrow, rank, threshold
from ppplugin.engines.dp.completion import CompletionBound, Scratch
from ppplugin.engines.dp.dominance import add_label, best_parent, sort_out
from ppplugin.engines.dp.labels import (
    BEST,
    FIRST_LABEL,
    LABELS,
    LAYER,
    NEXT_IN_LAYER,
    NEXT_LABEL,
    PENALTY,
    SETS,
    VALUE,
    WIDTH,
    Store,
    find_set,
)
from ppplugin.engines.dp.open_work import Masks, advance, is_held, least_worth

FULL = -2
"""LAYER falls to -1 when all is searched, and is set to this when the store has no more room."""


@entry
def expand(
    tables: Tables,
    links: Links,
    masks: Masks,
    completion: CompletionBound,
    store: Store,
    scratch: Scratch,
    budget: int,
) -> int:
    """Take sets, largest first, until the budget is spent. Returns the work done."""
    count, done = store.tally, 0
    while count[LAYER] >= 0 and done < budget:
        current = store.layers[count[LAYER]]
        sets, labels = count[SETS] + tables.size + 1, count[LABELS] + 2 * len(completion.assignment)
        if current < 0:
            count[LAYER] -= 1
            if count[WIDTH] and count[LAYER] >= 0:
                done += narrow(store)
        elif sets > len(store.sets) or labels > len(store.label_values):
            count[LAYER] = FULL
        else:
            store.layers[count[LAYER]] = store.set_links[current, NEXT_IN_LAYER]
            done += _expand_set(tables, links, masks, completion, store, scratch, current)
    return done


@inline
def _expand_set(
    tables: Tables,
    links: Links,
    masks: Masks,
    completion: CompletionBound,
    store: Store,
    scratch: Scratch,
    current: int,
) -> int:
    work = store.sets[current]
    if store.set_links[current, FIRST_LABEL] < 0:
        return 10
    if not meet(work, masks.certain) and not least_worth(tables, links, masks, work, scratch.ones):
        _finish(completion, store, current)
        return 100
    ready, labels = sort_out(tables, links, masks, completion, store, scratch, current)
    held = is_held(masks, work)
    done = 300 + 6 * tables.size
    for stop in range(len(completion.fixed)):
        if scratch.lowest[stop] < np.inf:
            scratch.rest[stop] = least_worth(tables, links, masks, work, completion.worth[stop])
            done += 2 * tables.size
    for operation in scratch.ready[: ready if labels else 0]:
        child, advanced, stop_known, rest = -1, False, -1, 0.0
        first = completion.first_assignment[operation]
        end = completion.first_assignment[operation + 1]
        done += 12 * (end - first)
        for assignment in range(first, end):
            stop = completion.assignment[assignment, STOP]
            mode = completion.assignment[assignment, MODE]
            if scratch.lowest[stop] == np.inf:
                continue
            limit = min(completion.cutoff[0], threshold(store))
            room = limit - completion.fixed[stop]
            room -= completion.own_multiplier[assignment]
            room += _credit(completion, scratch, work, current, assignment)
            room -= tables.value[mode] + completion.penalty[stop, operation]
            others = scratch.rest[stop] - completion.worth[stop, operation]
            if scratch.lowest[stop] + others >= room:
                continue
            value, parent = best_parent(tables, scratch, store, labels, mode, stop, held)
            done += 5 * labels
            room -= value + store.label_values[parent, PENALTY]
            if others >= room:
                continue
            if not advanced and not advance(tables, links, masks, work, operation, scratch.left):
                break
            advanced = True
            if links.of_operation[operation] or meet(work, tables.before[operation]):
                if stop != stop_known:
                    rest = least_worth(tables, links, masks, scratch.left, completion.worth[stop])
                    stop_known = stop
                    done += 3 * tables.size + 5 * len(links.choice)
                if rest >= room:
                    continue
                others = rest
            if child < 0:
                child = find_set(store, scratch.left)
                done += 100
            before, priority = store.tally[LABELS], limit - room + others
            done += add_label(
                tables, masks, completion, store, child, assignment, parent, value, priority
            )
            if store.tally[WIDTH] and store.tally[LABELS] > before:
                rank(store, priority)
    return done


@inline
def _finish(completion: CompletionBound, store: Store, current: int) -> None:
    label = store.set_links[current, FIRST_LABEL]
    while label >= 0:
        if store.label_values[label, VALUE] < completion.cutoff[0]:
            completion.cutoff[0], store.tally[BEST] = store.label_values[label, VALUE], label
        label = store.label_links[label, NEXT_LABEL]


@inline
def _credit(
    completion: CompletionBound, scratch: Scratch, work: Words, current: int, assignment: int
) -> float:
    """Return what the open operations save because this assignment has opened its resources."""
    total = 0.0
    for kind in range(KINDS):
        resource = np.uint32(completion.assignment[assignment, FIRST_COUPLING + kind])
        if scratch.stamp[resource, 0] != current:
            credit = 0.0
            for coupling in range(
                completion.first_coupling[resource], completion.first_coupling[resource + 1]
            ):
                credit += completion.multiplier[coupling] * has_bit(work, completion.user[coupling])
            scratch.stamp[resource, 0], scratch.credit[resource] = current, credit
        total += scratch.credit[resource]
    return total
