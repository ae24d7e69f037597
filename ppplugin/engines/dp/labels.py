"""The store of the compiled dynamic programme: sets of open work, and the ways to reach them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ppplugin.engines.compiled.jit import inline, inner
from ppplugin.engines.compiled.tables import Floats, Ints, Words, hash_row

# The cells of `Store.tally`. BEST is the label of the best whole route, or -1. WIDTH is that of
# the beam, or 0 for an exact search. RANKED counts the priorities in `Store.heap`.
SETS, LABELS, SLOTS, LAYER, BEST, WIDTH, RANKED = range(7)
# The columns of `Store.set_links` and `Store.label_links`.
FIRST_LABEL, NEXT_IN_LAYER = range(2)
ASSIGNMENT, PARENT, NEXT_LABEL = range(3)
# The columns of `Store.label_values`: the value so far, the penalties that were met, and the bound.
VALUE, PENALTY, PRIORITY = range(3)


class Store(NamedTuple):
    """Sets are found through the hash table `slots`, and listed in `layers` by their size.

    A label is one way to reach a set: its last assignment, the label before, and its value.
    Label 0 is the empty route. Pages of memory that are never reached are never used.
    """

    sets: Words
    set_links: NDArray[np.int32]
    slots: NDArray[np.int32]
    layers: Ints
    label_links: NDArray[np.int32]
    label_values: Floats
    heap: Floats
    tally: Ints


def new_store(words: int, most_bytes: int) -> Store:
    """Make an empty store that never takes more than `most_bytes`."""
    labels = most_bytes // 2 // 36
    sets = most_bytes // 2 // (8 * words + 24)
    return Store(
        sets=np.zeros((sets, words), np.uint64),
        set_links=np.zeros((sets, 2), np.int32),
        slots=np.zeros(max(1 << (2 * sets).bit_length(), 1024), np.int32),
        layers=np.zeros(64 * words + 1, np.int64),
        label_links=np.zeros((labels, 3), np.int32),
        label_values=np.zeros((labels, 3)),
        heap=np.zeros(labels),
        tally=np.zeros(16, np.int64),
    )


def reset(store: Store, start: Words, width: int = 0) -> None:
    """Leave only the empty route, with all the work open."""
    store.tally[: RANKED + 1] = 1, 1, 1024, len(store.layers) - 1, -1, width, 0
    store.slots[:1024] = store.layers[:] = -1
    store.layers[-1] = 0
    store.sets[0], store.set_links[0] = start, (0, -1)
    store.label_links[0], store.label_values[0] = -1, 0.0


@inner
def find_set(store: Store, work: Words) -> int:
    """Return the number of a set of open work, and add the set if it is new."""
    count = store.tally
    if 2 * count[SETS] > count[SLOTS]:
        count[SLOTS] *= 2
        for slot in range(count[SLOTS]):
            store.slots[slot] = -1
        for index in range(count[SETS]):
            store.slots[_slot(store, store.sets[index])] = index
    slot = _slot(store, work)
    if store.slots[slot] < 0:
        index = store.slots[slot] = count[SETS]
        count[SETS] += 1
        size = 0
        for word in range(len(work)):
            store.sets[index, word] = rest = work[word]
            while rest:
                rest &= rest - np.uint64(1)
                size += 1
        store.set_links[index, FIRST_LABEL] = -1
        store.set_links[index, NEXT_IN_LAYER] = store.layers[size]
        store.layers[size] = index
    return int(np.int64(store.slots[slot]))


@inline
def _slot(store: Store, work: Words) -> int:
    slot = hash_row(work, store.tally[SLOTS])
    while store.slots[slot] >= 0:
        differs = np.uint64(0)
        for word in range(len(work)):
            differs |= store.sets[store.slots[slot], word] ^ work[word]
        if not differs:
            break
        slot = (slot + 1) & (store.tally[SLOTS] - 1)
    return slot
