"""Whatever the damage, reading ends in a result or in our own error."""

import contextlib
import random
from collections import Counter

import pytest

import ppplugin
from ppplugin import InvalidInputError
from ppplugin.formats.native.trees import routing_tree
from ppplugin.pipeline.reading import routing_from
from ppplugin.pipeline.shops import shop_from
from ppplugin.pipeline.validating import validate
from ppplugin.settings import ReadSettings
from tests.formats.native.damage import damaged, scrambled
from tests.formats.native.documents import both_forms, cap, document, read, sample, spelled

ROUNDS = 300
SETTINGS = ReadSettings()


def tree_of(kind):
    if kind == "routing":
        return routing_tree(ppplugin.solve(read(cap())))
    return sample("shop") if kind == "shop" else cap(junctions=["j"], orderRules=[["face", "ream"]])


def outcome(kind, data):
    with contextlib.suppress(InvalidInputError):
        validate(document(data), SETTINGS)
    try:
        if kind == "network":
            ppplugin.solve(read(data), engine="exact")
        elif kind == "shop":
            read(cap(), shop=shop_from(document(data), SETTINGS))
        else:
            routing_from(document(data), read(cap()), SETTINGS)
    except InvalidInputError as error:
        assert error.faults
        assert all(fault.message for fault in error.faults)
        return "refused"
    return "read"


@pytest.mark.parametrize("kind", ["network", "shop", "routing"])
def test_damaged_trees(kind):
    chance, tree = random.Random(kind), tree_of(kind)
    seen = Counter(outcome(kind, spelled(damaged(tree, chance))) for _ in range(ROUNDS))
    assert seen.keys() == {"read", "refused"}


@both_forms
@pytest.mark.parametrize("kind", ["network", "shop", "routing"])
def test_scrambled_bytes(kind, form):
    chance, data = random.Random(kind + form), spelled(tree_of(kind), form)
    seen = Counter(outcome(kind, scrambled(data, chance)) for _ in range(ROUNDS))
    assert seen.keys() == {"read", "refused"}
