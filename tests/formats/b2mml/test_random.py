"""Random definitions, against an oracle that tries every selection of branches and every order."""

import itertools
import random
from dataclasses import dataclass, field, replace

import pytest
from lxml import etree

from ppplugin.formats import b2mml
from ppplugin.model.routing import Assignment
from ppplugin.model.verify import IllegalRouteError, verify
from tests.formats.b2mml import documents as d


@dataclass(eq=False)
class Item:
    name: str
    scope: frozenset
    own: dict
    machines: list = field(default_factory=list)
    members: list = field(default_factory=list)
    after: list = field(default_factory=list)

    def leaves(self):
        return [leaf for each in self.members for leaf in each.leaves()] or [self]

    def walk(self):
        return [self, *(inner for each in self.members for inner in each.walk())]

    def xml(self):
        parts = [d.on(each, ToolID=["T1", "T2"]) for each in self.machines]
        parts += [d.after(each.name) for each in self.after] + [m.xml() for m in self.members]
        return d.segment(self.name, 2 if self.machines else None, *parts, **self.own)


def grow(rng, names, scope, depth):
    marks = [{}] * rng.randint(1, 2)
    if rng.random() < 0.6:
        choice = f"c{next(names)}"
        marks += [
            {"Choice": choice, "Branch": b}
            for b in ["x", "y", *rng.sample("xyz", rng.randint(0, 1))]
        ]
    rng.shuffle(marks)
    items = []
    for own in marks:
        item = Item(f"s{next(names)}", scope | ({tuple(own.values())} if own else set()), own)
        if depth and rng.random() < 0.25:
            item.members = grow(rng, names, item.scope, depth - 1)
        elif rng.random() < 0.8:
            item.machines = rng.sample("ABC", rng.randint(1, 2))
        items.append(item)
    return items


def random_part(seed):
    """Items with acyclic dependencies, and every pair of leaves that those order."""
    rng = random.Random(seed)
    while True:
        top = grow(rng, itertools.count(), frozenset(), 2)
        items = [each for item in top for each in item.walk()]
        if 4 <= len(items) <= 12 and 3 <= sum(bool(each.machines) for each in items) <= 6:
            break
    before = set()
    for _ in range(rng.randint(1, 8)):
        first, second = rng.sample(items, 2)
        earlier = {*first.leaves(), *(a for a, b in before if b in first.leaves())}
        later = {*second.leaves(), *(b for a, b in before if a in second.leaves())}
        if not earlier & later:
            before |= set(itertools.product(earlier, later))
            second.after.append(first)
    top[0].own = top[0].own | {"MachineChangeTime": "PT3M", "ToolChangeTime": "PT20S"}
    return top, items, before


def legal_routes(items, before):
    branches = {}
    for choice, branch in sorted({pair for item in items for pair in item.scope}):
        branches.setdefault(choice, []).append((choice, branch))
    return {
        order
        for taken in itertools.product(*branches.values())
        for order in itertools.permutations(i for i in items if i.machines and i.scope <= {*taken})
        if not any((b, a) in before for a, b in itertools.combinations(order, 2))
    }


def is_legal(network, order):
    try:
        verify(network, [Assignment(each.name, each.machines[0], "T1") for each in order])
    except IllegalRouteError:
        return False
    return True


@pytest.mark.parametrize("seed", range(40))
def test_the_network_allows_exactly_the_routes_that_the_dependencies_allow(seed):
    top, items, before = random_part(seed)
    network = d.read(d.document(*(each.xml() for each in top)), order="free")
    legal = legal_routes(items, before)
    operations = [each for each in items if each.machines]
    sizes = range(len(operations) + 1)
    tried = (order for size in sizes for order in itertools.permutations(operations, size))
    assert {order for order in tried if is_legal(network, order)} == legal


@pytest.mark.parametrize("seed", range(90))
def test_output_is_valid_ordered_and_stable_whatever_the_element_order(seed):
    top, _, before = random_part(seed)
    version, kind = d.DIALECTS[seed % len(d.DIALECTS)]
    data = d.document(*(each.xml() for each in top), version=version, kind=kind)
    routing = d.solve(d.shuffled(data, random.Random(seed)))
    assert d.route(routing) == d.route(d.solve(data))
    if not routing.steps:
        assert b"Equipment" not in b2mml.write(routing)
        return
    root = d.written(routing)
    place = {name: index for index, name in enumerate(d.listed(root))}
    assert all(place[a.name] < place[b.name] for a, b in before if {a.name, b.name} <= {*place})
    once = b2mml.write(replace(routing, notes=()))
    assert b2mml.write(replace(d.solve(once), notes=())) == once
    d.assert_valid(etree.fromstring(once))
