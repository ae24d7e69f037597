"""What `after`, `choice` and `branch` mean, checked against a search that knows only the table."""

import random
from itertools import pairwise, permutations, product

import pytest

import ppplugin
from ppplugin import Assignment, InvalidInputError
from ppplugin.model.verify import IllegalRouteError, verify
from tests.formats.table.support import as_text, fault, notes, read

HEADER = "operation,machine,time,after,choice,branch\n"


def routes(network):
    """Every order of every subset of the operations that the verifier accepts."""
    steps = [Assignment(each.id, each.options[0].machine) for each in network.operations]
    legal = set()
    for length in range(len(steps) + 1):
        for route in permutations(steps, length):
            try:
                verify(network, route)
            except IllegalRouteError:
                continue
            legal.add("".join(step.operation for step in route))
    return legal


class RandomTable:
    """Operations a, b, ... and choices X, Y, Z, each maybe in a branch and after some others."""

    def __init__(self, seed):
        dice = random.Random(seed)
        self.operations, self.choices = "abcde", "XYZ"[: dice.randint(1, 3)]
        self.branch = {}
        for at, choice in enumerate(self.choices):
            self.branch[choice] = dice.choice([None, *product(self.choices[:at], "12")])
        for name in self.operations:
            self.branch[name] = dice.choice([None, *product(self.choices, "12")])
        everything = list(self.branch)
        dice.shuffle(everything)
        self.after = {
            name: [other for other in everything[:at] if dice.random() < 0.22]
            for at, name in enumerate(everything)
        }
        self.machine = {name: dice.choice("MN") for name in self.operations}
        self.time = {name: dice.randint(1, 9) for name in self.operations}

    def text(self):
        rows = [["", "", "", "", *branch] for branch in product(self.choices, "12")]
        for name, after in self.after.items():
            work = self.machine.get(name), self.time.get(name)
            rows.append([name, *work, ";".join(after), *(self.branch[name] or ())])
        return HEADER + as_text(rows)

    def around(self, name):
        branch = self.branch[name]
        return [branch, *self.around(branch[0])] if branch else []

    def inside(self, name):
        return [op for op in self.operations if op == name or name in dict(self.around(op))]

    def pairs(self):
        pairs = {
            (first, second)
            for name, after in self.after.items()
            for other in after
            for first, second in product(self.inside(other), self.inside(name))
        }
        for middle, first, last in product(self.operations, repeat=3):
            if (first, middle) in pairs and (middle, last) in pairs:
                pairs.add((first, last))
        return pairs

    def is_senseless(self):
        rivals = any(
            dict(self.around(name)).get(choice, branch) != branch
            for name, after in self.after.items()
            for other in after
            for choice, branch in self.around(other)
        )
        empty = not all(map(self.inside, self.choices))
        return rivals or empty or any(first == second for first, second in self.pairs())

    def routes(self):
        pairs, legal = self.pairs(), set()
        for picks in product("12", repeat=len(self.choices)):
            taken = set(zip(self.choices, picks, strict=True))
            done = [op for op in self.operations if taken.issuperset(self.around(op))]
            for route in map("".join, permutations(done)):
                if not any(0 <= route.find(second) < route.find(first) for first, second in pairs):
                    legal.add(route)
        return legal

    def value(self, route):
        moves = sum(self.machine[a] != self.machine[b] for a, b in pairwise(route))
        return sum(self.time[name] for name in route) + 5 * moves


def test_the_network_allows_exactly_the_routes_that_the_table_does():
    shop = ppplugin.Shop(changeover=ppplugin.Changeover(ppplugin.Rates(machine=5)))
    compared = with_rules = 0
    for table in map(RandomTable, range(1_000)):
        if table.is_senseless():
            with pytest.raises(InvalidInputError):
                read(table.text(), order="free")
            continue
        network = read(table.text(), shop=shop, order="free")
        assert routes(network) == table.routes(), table.text()
        best = ppplugin.solve(network, engine="exact").result.value
        assert best == min(map(table.value, table.routes())), table.text()
        compared, with_rules = compared + 1, with_rules + bool(network.order_rules)
    assert compared > 100
    assert with_rules > 30


def test_with_no_after_the_listed_order_binds_in_and_across_choices():
    for table in map(RandomTable, range(60)):
        table.after = {name: [] for name in sorted(table.after)}
        if not table.is_senseless():
            assert routes(read(table.text())) == {"".join(sorted(each)) for each in table.routes()}


def test_after_chains_through_an_operation_that_is_left_out():
    network = read(HEADER + "a,M,1\nx,M,1,a,C,1\ny,M,1,,C,2\nb,M,1,x\n")
    assert routes(network) == {"axb", "yab", "ayb", "aby"}


def test_a_branch_need_not_run_back_to_back():
    network = read(HEADER + "d,M,1,,C,1\nr,M,1,d,C,1\nh,M,1,,C,2\no,M,1\n")
    assert routes(network) == {"odr", "dor", "dro", "oh", "ho"}


def test_one_branch_may_come_before_an_operation_and_the_other_after_it():
    assert routes(read(HEADER + "s,M,1,,C,soft\nh,M,1,s\ng,M,1,h,C,hard\n")) == {"sh", "hg"}


def test_a_plain_table_is_drawn_with_arcs_alone():
    network = read(HEADER + "a,M,1\nx,M,1,a,C,1\ny,M,1,a,C,2\nb,M,1,x;y;a\n")
    assert not network.order_rules
    assert set(network.arcs) == {
        *[("a", "C"), ("C", "x"), ("C", "y")],
        *[("x", "C end"), ("y", "C end"), ("C end", "b")],
    }


def test_a_choice_may_share_its_id_with_an_operation_until_after_names_it():
    table = HEADER + "1,M,1,,1,a\n2,M,1,,1,b\n"
    assert routes(read(table)) == {"1", "2"}
    assert "row 4, column D: '1' is both an operation and a choice" in fault(table + "3,M,1,1\n")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,M,1,b\nb,M,1,a", "row 3, column D: the order has a cycle: a -> b -> a"),
        ("a,M,1,C,C,1\nb,M,1,,C,2", "row 2, column D: the order has a cycle"),
        ("a,M,1,,C,1\nb,M,1,a,C,2", "row 3, column D: 'b' is after 'a', but they are alternatives"),
        ("drill,M,1\nb,M,1,dril", "'dril' is no operation or choice of this part (did you mean"),
        ("a,M,1,,C,1\na,M,1,,C,2", "row 3, column F: 'a' already stands in branch '1' of 'C'"),
        ("a,M,1\na,N,1,,C,2", "'a' already stands outside every choice"),
        ("a,M,1,,C,", "row 2, column F: the row is in the choice 'C', but in no branch"),
        ("a,M,1,,,1", "row 2, column E: the branch '1' belongs to no choice"),
        ("a,M,1,,C,1\nD,,,,C,2\nb,M,1,,D,1\nC,,,,D,2", "lies inside itself"),
        ("a,M,1\n,,,,C,1", "the choice 'C' holds no operation"),
    ],
)
def test_an_order_that_makes_no_sense_is_placed(rows, message):
    assert message in fault(HEADER + rows)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HEADER + "a,M,1,,C,1", "only one branch"),
        (HEADER + "a,M,1,,C,1\nb,M,1,,C,1\nc,M,1,,C,2\nd,M,1,C", "branch '1' may run in any order"),
        (HEADER + "a,M,1\nb,M,1\nc,M,1,a\nc,N,1,b", "differ in what it comes after"),
        ("operation,machine,time\na,M,1\nb,M,1", "no order is stated"),
    ],
)
def test_an_order_that_is_probably_incomplete_is_warned_of(table, message):
    assert message in notes(read(table))
