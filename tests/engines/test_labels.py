"""The label store and its dominance rule."""

import numba
import numpy as np

from ppplugin.engines.bounds.relaxation import ALL_ROUTES
from ppplugin.engines.compiled.tables import bit_rows
from ppplugin.engines.dp import labels
from ppplugin.engines.dp.completion import build_completion
from ppplugin.engines.dp.dominance import add_label
from ppplugin.engines.dp.open_work import build_masks
from tests.engines.support import finish, from_a_poor_route, small_part


@numba.njit
def find(store, work):
    return labels.find_set(store, work)


@numba.njit
def add(tables, masks, completion, store, assignment, value):
    add_label(tables, masks, completion, store, 1, assignment, 0, value, 0.0)


def test_a_set_keeps_its_number_while_the_table_grows():
    store = labels.new_store(3, 2**20)
    labels.reset(store, bit_rows([2**130 - 1], 130)[0])
    rows = bit_rows([number << 120 | number for number in range(1, 1000)], 130)
    first = [find(store, row) for row in rows]
    assert first == [find(store, row) for row in rows] == list(range(1, 1000))
    assert store.tally[labels.SLOTS] > 1024
    assert np.array_equal(store.sets[store.layers[2]], rows[511])


def test_a_label_goes_only_if_another_on_its_machine_can_change_over_to_it():
    arrays, _, relaxation = from_a_poor_route(small_part("A1|A2|B1 A1"))
    finish(relaxation.bound(ALL_ROUTES, relaxation.no_multipliers, 0))
    completion = build_completion(arrays.tables, relaxation.sub, ALL_ROUTES, 99.0, True)
    store = labels.new_store(1, 2**16)
    labels.reset(store, bit_rows([3], 2)[0])
    find(store, bit_rows([2], 2)[0])
    a1, a2, b1 = range(3)

    def after_adding(assignment, value):
        add(arrays.tables, build_masks(arrays.problem), completion, store, assignment, value - 1.0)
        kept, label = {}, store.set_links[1, labels.FIRST_LABEL]
        while label >= 0:
            kept[store.label_links[label, labels.ASSIGNMENT]] = store.label_values[label, 0]
            label = store.label_links[label, labels.NEXT_LABEL]
        return kept

    assert after_adding(a1, 10) == {a1: 10}
    assert after_adding(a2, 12) == {a1: 10}
    assert after_adding(a2, 11) == {a1: 10, a2: 11}
    assert after_adding(b1, 50) == {a1: 10, a2: 11, b1: 50}
    assert after_adding(a2, 8) == {a2: 8, b1: 50}
