"""Keeps and weighs the ways to reach one set of open work."""

import numpy as np

from ppplugin.engines.compiled.guide import Guide, Scratch
from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.labels import (
    FIRST_LABEL,
    LABELS,
    NEXT_LABEL,
    OFFER,
    PARENT,
    SURCHARGE,
    VALUE,
    Store,
    find_set,
)
from ppplugin.engines.compiled.market import FIRST_CLAIM, KINDS, MODE, STOP
from ppplugin.engines.compiled.open_work import Masks, advance, is_blocked, is_due
from ppplugin.engines.compiled.tables import (
    MACHINE,
    OPERATION,
    Links,
    Tables,
    change,
    has_bit,
)

_STATE = FIRST_CLAIM + KINDS - 1


@inner
def sort_out(
    tables: Tables,
    links: Links,
    masks: Masks,
    guide: Guide,
    store: Store,
    scratch: Scratch,
    current: int,
) -> tuple[int, int]:
    """List the operations that are ready, and the labels that have a choice to make.

    If an operation can be done now, with no changeover and as cheaply as ever, then some best route
    does it now. A label with such a free offer takes it, and nothing else.
    """
    work = store.sets[current]
    ready = labels = 0
    for operation in range(tables.size):
        if has_bit(work, operation) and not is_blocked(tables, masks, work, operation):
            scratch.ready[ready] = operation
            ready += 1
            if guide.eager and is_due(tables, links, masks, work, operation):
                for index in range(
                    guide.first_cheapest[operation], guide.first_cheapest[operation + 1]
                ):
                    state = guide.offer[guide.cheapest[index], _STATE]
                    scratch.stamp[state, 1], scratch.free_offer[state] = (
                        current,
                        guide.cheapest[index],
                    )
    for stop in range(len(scratch.lowest)):
        scratch.lowest[stop] = np.inf
    label = store.set_links[current, FIRST_LABEL]
    while label >= 0:
        last, value = store.label_links[label, OFFER], store.label_values[label, VALUE]
        if last >= 0 and scratch.stamp[guide.offer[last, _STATE], 1] == current:
            offer = scratch.free_offer[guide.offer[last, _STATE]]
            advance(
                tables,
                links,
                masks,
                work,
                tables.mode[guide.offer[offer, MODE], OPERATION],
                scratch.left,
            )
            add_label(tables, guide, store, find_set(store, scratch.left), offer, label, value)
        else:
            mode, stop = (
                (guide.offer[last, MODE], guide.offer[last, STOP]) if last >= 0 else (-1, -1)
            )
            scratch.labels[labels, 0], scratch.labels[labels, 1], scratch.labels[labels, 2] = (
                label,
                mode,
                stop,
            )
            labels += 1
            value += store.label_values[label, SURCHARGE]
            if stop >= 0:
                scratch.lowest[stop] = min(scratch.lowest[stop], value)
            scratch.lowest[stop + 1] = min(
                scratch.lowest[stop + 1], value + guide.arrival[stop + 1]
            )
        label = store.label_links[label, NEXT_LABEL]
    return ready, labels


@inline
def best_parent(
    tables: Tables, scratch: Scratch, store: Store, labels: int, mode: int, stop: int
) -> tuple[float, int]:
    """The least value of getting ready for this mode, and the label that it comes from."""
    best, parent = np.inf, 0
    for index in range(labels):
        row = scratch.labels[index]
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
    tables: Tables, guide: Guide, store: Store, child: int, offer: int, parent: int, value: float
) -> None:
    """Add a label, unless one on the same visit could change over to it; drop those that it can."""
    mode, stop = guide.offer[offer, MODE], guide.offer[offer, STOP]
    value += tables.value[mode]
    fresh, previous = -1, -1
    label = store.set_links[child, FIRST_LABEL]
    while label >= 0:
        following = store.label_links[label, NEXT_LABEL]
        rival = guide.offer[store.label_links[label, OFFER]]
        lead = np.inf
        if rival[FIRST_CLAIM] == guide.offer[offer, FIRST_CLAIM]:
            lead = change(tables, rival[MODE], mode)
        if store.label_values[label, VALUE] + lead <= value and fresh < 0:
            return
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
    store.label_links[fresh, OFFER], store.label_links[fresh, PARENT] = offer, parent
    store.label_links[fresh, NEXT_LABEL] = store.set_links[child, FIRST_LABEL]
    store.set_links[child, FIRST_LABEL] = fresh
    surcharge = guide.surcharge[stop, tables.mode[mode, OPERATION]]
    store.label_values[fresh, VALUE] = value
    store.label_values[fresh, SURCHARGE] = store.label_values[parent, SURCHARGE] + surcharge
