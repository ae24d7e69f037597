"""Turns the dynamic programme into a beam search: each layer keeps only its best labels."""

import numpy as np

from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.dp.labels import (
    FIRST_LABEL,
    LAYER,
    NEXT_IN_LAYER,
    NEXT_LABEL,
    PRIORITY,
    RANKED,
    WIDTH,
    Store,
)


@inline
def threshold(store: Store) -> float:
    """Return the priority that a label has to beat to get into the beam."""
    is_full = 0 < store.tally[WIDTH] == store.tally[RANKED]
    return float(store.heap[0]) if is_full else np.inf


@inner
def rank(store: Store, priority: float) -> None:
    """Keep the WIDTH lowest priorities in the heap, with the highest of them on top."""
    heap, size = store.heap, store.tally[RANKED]
    if size < store.tally[WIDTH]:
        store.tally[RANKED], place = size + 1, size
        while place and heap[(place - 1) >> 1] < priority:
            heap[place], place = heap[(place - 1) >> 1], (place - 1) >> 1
        heap[place] = priority
    elif size and priority < heap[0]:
        place = 0
        while 2 * place + 1 < size:
            below = 2 * place + 1
            below += below + 1 < size and heap[below + 1] > heap[below]
            if heap[below] <= priority:
                break
            heap[place], place = heap[below], below
        heap[place] = priority


@inner
def narrow(store: Store) -> int:
    """Unlink the labels of the present layer that are not in the beam. Returns the work done."""
    store.tally[RANKED], done, highest = 0, 0, np.inf
    for dropping in (False, True):
        current = store.layers[store.tally[LAYER]]
        while current >= 0:
            label = store.set_links[current, FIRST_LABEL]
            store.set_links[current, FIRST_LABEL] = -1
            while label >= 0:
                following = store.label_links[label, NEXT_LABEL]
                if not dropping:
                    rank(store, store.label_values[label, PRIORITY])
                if store.label_values[label, PRIORITY] <= highest:
                    store.label_links[label, NEXT_LABEL] = store.set_links[current, FIRST_LABEL]
                    store.set_links[current, FIRST_LABEL] = label
                label, done = following, done + 20
            current = store.set_links[current, NEXT_IN_LAYER]
        highest = threshold(store)
    store.tally[RANKED] = 0
    return done
