"""The compiled dynamic programme. It looks only for routes that beat a known one."""

from typing import NamedTuple

import numpy as np

from ppplugin.engines.compiled.jit import entry, inline, inner
from ppplugin.engines.compiled.labels import (
    BEST,
    FIRST_LABEL,
    LABELS,
    LAYER,
    NEXT_IN_LAYER,
    NEXT_LABEL,
    OFFER,
    PARENT,
    SETS,
    SURCHARGE,
    VALUE,
    Store,
    find_set,
)
from ppplugin.engines.compiled.market import FIRST_CLAIM, KINDS, MODE, STOP
from ppplugin.engines.compiled.open_work import Masks, advance, is_blocked, is_due, least_worth
from ppplugin.engines.compiled.tables import (
    OPERATION,
    Floats,
    Ints,
    Links,
    Tables,
    Words,
    change,
    has_bit,
    meet,
)

_STATE = FIRST_CLAIM + KINDS - 1

FULL = -2
"""LAYER falls to -1 when all is searched, and is set to this when the store has no more room."""


class Guide(NamedTuple):
    """A priced relaxation, in the form that bounds the rest of a route.

    `offer` holds mode, stop and the resource of each kind; `own_price` the operation's claims on
    those together. By stop: `worth` is each operation's best offer from there on, with its prices;
    `arrival` the changeover into it; `fixed` all that does not depend on the open work. `cheapest`
    lists the offers that no later one undercuts. Resource r has the claims from `first_claim[r]`
    on. `eager` says that skipping a step never makes a route dearer.
    """

    first_offer: Ints
    offer: Ints
    own_price: Floats
    surcharge: Floats
    worth: Floats
    arrival: Floats
    first_cheapest: Ints
    cheapest: Ints
    fixed: Floats
    first_claim: Ints
    claimant: Ints
    price: Floats
    eager: bool
    ceiling: Floats


class Scratch(NamedTuple):
    """What is worked out once for each set.

    A row of `labels` is (label, mode, stop). By stop, `lowest` bounds the value and surcharges of
    arriving there, and `rest` the worth of the open work. A resource's `credit` and `free_offer`
    are valid while its two `stamp`s hold the set's number.
    """

    left: Words
    ones: Floats
    ready: Ints
    labels: Ints
    lowest: Floats
    rest: Floats
    credit: Floats
    free_offer: Ints
    stamp: Ints


@entry
def expand(
    tables: Tables,
    links: Links,
    masks: Masks,
    guide: Guide,
    store: Store,
    scratch: Scratch,
    budget: int,
) -> int:
    """Take sets, largest first, until the budget is spent. Returns the work done."""
    count, done = store.count, 0
    while count[LAYER] >= 0 and done < budget:
        current = store.layers[count[LAYER]]
        if current < 0:
            count[LAYER] -= 1
        elif count[SETS] + tables.size + 1 > len(store.sets) or count[LABELS] + 2 * len(
            guide.offer
        ) > len(store.label_values):
            count[LAYER] = FULL
        else:
            store.layers[count[LAYER]] = store.set_links[current, NEXT_IN_LAYER]
            done += _expand_set(tables, links, masks, guide, store, scratch, current)
    return done


@inline
def _expand_set(
    tables: Tables,
    links: Links,
    masks: Masks,
    guide: Guide,
    store: Store,
    scratch: Scratch,
    current: int,
) -> int:
    work = store.sets[current]
    if not meet(work, masks.certain) and not least_worth(tables, links, masks, work, scratch.ones):
        _finish(guide, store, current)
        return 100
    ready, labels = _sort_out(tables, links, masks, guide, store, scratch, current)
    done = 300 + 6 * tables.size
    for stop in range(len(guide.fixed)):
        if scratch.lowest[stop] < np.inf:
            scratch.rest[stop] = least_worth(tables, links, masks, work, guide.worth[stop])
            done += 2 * tables.size
    for operation in scratch.ready[: ready if labels else 0]:
        child, advanced, stop_known, rest = -1, False, -1, 0.0
        done += 12 * (guide.first_offer[operation + 1] - guide.first_offer[operation])
        for offer in range(guide.first_offer[operation], guide.first_offer[operation + 1]):
            stop, mode = guide.offer[offer, STOP], guide.offer[offer, MODE]
            if scratch.lowest[stop] == np.inf:
                continue
            room = guide.ceiling[0] - guide.fixed[stop] - guide.own_price[offer]
            room += _credit(guide, scratch, work, current, offer)
            room -= tables.value[mode] + guide.surcharge[stop, operation]
            others = scratch.rest[stop] - guide.worth[stop, operation]
            if scratch.lowest[stop] + others >= room:
                continue
            value, parent = _best_parent(tables, scratch, store, labels, mode, stop)
            done += 5 * labels
            room -= value + store.label_values[parent, SURCHARGE]
            if others >= room:
                continue
            if not advanced and not advance(tables, links, masks, work, operation, scratch.left):
                break
            advanced = True
            if links.of_operation[operation] or meet(work, tables.before[operation]):
                if stop != stop_known:
                    rest = least_worth(tables, links, masks, scratch.left, guide.worth[stop])
                    stop_known = stop
                    done += 3 * tables.size + 5 * len(links.choice)
                if rest >= room:
                    continue
            if child < 0:
                child = find_set(store, scratch.left)
                done += 100
            _add_label(tables, guide, store, child, offer, parent, value)
            done += 60
    return done


@inline
def _finish(guide: Guide, store: Store, current: int) -> None:
    label = store.set_links[current, FIRST_LABEL]
    while label >= 0:
        if store.label_values[label, VALUE] < guide.ceiling[0]:
            guide.ceiling[0], store.count[BEST] = store.label_values[label, VALUE], label
        label = store.label_links[label, NEXT_LABEL]


@inner
def _sort_out(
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
    label = np.int64(store.set_links[current, FIRST_LABEL])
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
            _add_label(tables, guide, store, find_set(store, scratch.left), offer, label, value)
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
        label = np.int64(store.label_links[label, NEXT_LABEL])
    return ready, labels


@inline
def _best_parent(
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
            if value < best:
                best, parent = value, row[0]
    return best, parent


@inline
def _credit(guide: Guide, scratch: Scratch, work: Words, current: int, offer: int) -> float:
    """What the open operations need not pay, since this offer has opened its resources."""
    total = 0.0
    for kind in range(KINDS):
        resource = np.uint32(guide.offer[offer, FIRST_CLAIM + kind])
        if scratch.stamp[resource, 0] != current:
            credit = 0.0
            for claim in range(guide.first_claim[resource], guide.first_claim[resource + 1]):
                credit += guide.price[claim] * has_bit(work, guide.claimant[claim])
            scratch.stamp[resource, 0], scratch.credit[resource] = current, credit
        total += scratch.credit[resource]
    return total


@inner
def _add_label(
    tables: Tables, guide: Guide, store: Store, child: int, offer: int, parent: int, value: float
) -> None:
    """Add a label, unless one on the same visit could change over to it; drop those that it can."""
    mode, stop = guide.offer[offer, MODE], guide.offer[offer, STOP]
    value += tables.value[mode]
    fresh, previous = -1, -1
    label = np.int64(store.set_links[child, FIRST_LABEL])
    while label >= 0:
        following = np.int64(store.label_links[label, NEXT_LABEL])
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
        fresh = store.count[LABELS]
        store.count[LABELS] += 1
    store.label_links[fresh, OFFER], store.label_links[fresh, PARENT] = offer, parent
    store.label_links[fresh, NEXT_LABEL] = store.set_links[child, FIRST_LABEL]
    store.set_links[child, FIRST_LABEL] = fresh
    surcharge = guide.surcharge[stop, tables.mode[mode, OPERATION]]
    store.label_values[fresh, VALUE] = value
    store.label_values[fresh, SURCHARGE] = store.label_values[parent, SURCHARGE] + surcharge
