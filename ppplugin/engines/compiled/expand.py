"""The compiled dynamic programme. It looks only for routes that beat a known one."""

import numpy as np

from ppplugin.engines.compiled.arrivals import add_label, best_parent, sort_out
from ppplugin.engines.compiled.guide import Guide, Scratch
from ppplugin.engines.compiled.jit import entry, inline
from ppplugin.engines.compiled.labels import (
    BEST,
    FIRST_LABEL,
    LABELS,
    LAYER,
    NEXT_IN_LAYER,
    NEXT_LABEL,
    SETS,
    SURCHARGE,
    VALUE,
    Store,
    find_set,
)
from ppplugin.engines.compiled.market import FIRST_CLAIM, KINDS, MODE, STOP
from ppplugin.engines.compiled.open_work import Masks, advance, least_worth
from ppplugin.engines.compiled.tables import (
    Links,
    Tables,
    Words,
    has_bit,
    meet,
)

FULL = -2
"""LAYER falls to -1 when all is searched, and is set to this when the store has no more room."""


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
    count, done = store.tally, 0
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
    ready, labels = sort_out(tables, links, masks, guide, store, scratch, current)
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
            value, parent = best_parent(tables, scratch, store, labels, mode, stop)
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
            add_label(tables, guide, store, child, offer, parent, value)
            done += 60
    return done


@inline
def _finish(guide: Guide, store: Store, current: int) -> None:
    label = store.set_links[current, FIRST_LABEL]
    while label >= 0:
        if store.label_values[label, VALUE] < guide.ceiling[0]:
            guide.ceiling[0], store.tally[BEST] = store.label_values[label, VALUE], label
        label = store.label_links[label, NEXT_LABEL]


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
