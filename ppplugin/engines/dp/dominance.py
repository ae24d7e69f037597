"""Keeps and weighs the ways to reach one set of open work."""

import numpy as np

from ppplugin.engines.bounds.resources import FIRST_COUPLING, KINDS, MODE, STOP
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import (
    MACHINE,
    OPERATION,
    SETUP,
    Links,
    Tables,
    change,
    has_bit,
)
from ppplugin.engines.dp.completion import CompletionBound, Scratch
from ppplugin.engines.dp.labels import (
    ASSIGNMENT,
    FIRST_LABEL,
    LABELS,
    NEXT_LABEL,
    PARENT,
    PENALTY,
    PRIORITY,
    VALUE,
    Store,
    find_set,
)
from ppplugin.engines.dp.open_work import Masks, advance, is_blocked, is_due, is_held

_STATE = FIRST_COUPLING + KINDS - 1


@inner
def sort_out(
    tables: Tables,
    links: Links,
    masks: Masks,
    completion: CompletionBound,
    store: Store,
    scratch: Scratch,
    current: int,
) -> tuple[int, int]:
    """List the operations that are ready, and the labels that have a choice to make.

    If an operation can be done now, with no changeover and as cheaply as ever, then some best route
    does it now: here it adds no changeover, and taking it out later adds none while transfers obey
    the triangle inequality (`eager`). A label with such a free assignment takes it, and no other.
    """
    work = store.sets[current]
    ready = labels = 0
    for operation in range(tables.size):
        if has_bit(work, operation) and not is_blocked(tables, masks, work, operation):
            scratch.ready[ready] = operation
            ready += 1
            if completion.eager and is_due(tables, links, masks, work, operation):
                for index in range(
                    completion.first_cheapest[operation], completion.first_cheapest[operation + 1]
                ):
                    free = completion.cheapest[index]
                    state = completion.assignment[free, _STATE]
                    scratch.stamp[state, 1], scratch.free_assignment[state] = current, free
    for stop in range(len(scratch.lowest)):
        scratch.lowest[stop] = np.inf
    label = store.set_links[current, FIRST_LABEL]
    while label >= 0:
        last, value = store.label_links[label, ASSIGNMENT], store.label_values[label, VALUE]
        if last >= 0 and scratch.stamp[completion.assignment[last, _STATE], 1] == current:
            assignment = scratch.free_assignment[completion.assignment[last, _STATE]]
            taken = tables.mode[completion.assignment[assignment, MODE], OPERATION]
            advance(tables, links, masks, work, taken, scratch.left)
            child = find_set(store, scratch.left)
            priority = store.label_values[label, PRIORITY]
            add_label(tables, masks, completion, store, child, assignment, label, value, priority)
        else:
            mode, stop = (
                (completion.assignment[last, MODE], completion.assignment[last, STOP])
                if last >= 0
                else (-1, -1)
            )
            row = scratch.labels[labels]
            row[0], row[1], row[2] = label, mode, stop
            labels += 1
            value += store.label_values[label, PENALTY]
            if stop >= 0:
                scratch.lowest[stop] = min(scratch.lowest[stop], value)
            scratch.lowest[stop + 1] = min(
                scratch.lowest[stop + 1], value + completion.arrival[stop + 1]
            )
        label = store.label_links[label, NEXT_LABEL]
    return ready, labels


@inline
def best_parent(
    tables: Tables, scratch: Scratch, store: Store, labels: int, mode: int, stop: int, held: bool
) -> tuple[float, int]:
    """Find the label from which this mode is cheapest to reach. Return that value and the label."""
    best, parent = np.inf, 0
    for index in range(labels):
        row = scratch.labels[index]
        if held and tables.mode[row[1], SETUP] != tables.mode[mode, SETUP]:
            continue
        if 0 <= stop - row[2] <= 1:
            value = store.label_values[np.uint32(row[0]), VALUE]
            if row[1] >= 0:
                value += change(tables, row[1], mode)
            else:
                value += tables.first_step[tables.mode[mode, MACHINE]]
            if value < best:
                best, parent = value, row[0]
    return best, parent


@inner
def add_label(
    tables: Tables,
    masks: Masks,
    completion: CompletionBound,
    store: Store,
    child: int,
    assignment: int,
    parent: int,
    value: float,
    priority: float,
) -> int:
    """Add a label, unless one on the same visit could change over to it; drop those that it can.

    On one machine, changing by way of a third state never costs less than changing directly. So a
    label that can reach another's state for no more than that one's value has as good a future.
    While a unit is half done, it may change only its tool. Returns the work done.
    """
    mode, stop = completion.assignment[assignment, MODE], completion.assignment[assignment, STOP]
    value += tables.value[mode]
    fresh, previous, done = -1, -1, 60
    column = SETUP if is_held(masks, store.sets[child]) else MACHINE
    label = store.set_links[child, FIRST_LABEL]
    while label >= 0:
        following, done = store.label_links[label, NEXT_LABEL], done + 8
        rival = completion.assignment[store.label_links[label, ASSIGNMENT]]
        lead = np.inf
        if rival[STOP] == stop and tables.mode[rival[MODE], column] == tables.mode[mode, column]:
            lead = change(tables, rival[MODE], mode)
        if store.label_values[label, VALUE] + lead <= value and fresh < 0:
            return done
        if value + lead <= store.label_values[label, VALUE]:
            fresh = label
            if previous < 0:
                store.set_links[child, FIRST_LABEL] = following
            else:
                store.label_links[previous, NEXT_LABEL] = following
        else:
            previous = label
        label = following
    if fresh < 0:
        fresh = store.tally[LABELS]
        store.tally[LABELS] += 1
    store.label_links[fresh, ASSIGNMENT], store.label_links[fresh, PARENT] = assignment, parent
    store.label_links[fresh, NEXT_LABEL] = store.set_links[child, FIRST_LABEL]
    store.set_links[child, FIRST_LABEL] = fresh
    penalty = completion.penalty[stop, tables.mode[mode, OPERATION]]
    store.label_values[fresh, VALUE], store.label_values[fresh, PRIORITY] = value, priority
    store.label_values[fresh, PENALTY] = store.label_values[parent, PENALTY] + penalty
    return done
