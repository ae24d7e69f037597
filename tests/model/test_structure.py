import itertools
import random

import pytest

import ppplugin
from ppplugin import Changeover, Network, Operation, Option, OrNode, Part, Rates, limits
from ppplugin.model.structure import structure_faults
from tests.formats.native.documents import arcs, cap, fault, read


def network(*chains, or_nodes="O", operations="a b c d e", **more):
    """OR node `O` has the join `O'`."""
    return Network(
        Part("P"),
        [Operation(name, [Option("M", time=1)]) for name in operations.split()],
        arcs(*chains),
        [OrNode(name, f"{name}'") for name in or_nodes.split()],
        **more,
    )


def messages(built):
    return [each.message for each in structure_faults(built)]


@pytest.mark.parametrize(
    ("chains", "words"),
    [
        (["a O b O' e", "O c d O'"], None),
        (["O a O'", "O O'"], None),
        (["O a O'", "O b O'", "c O'"], None),
        (["O a O'", "O b"], "the link O -> b runs to 'b' without reaching its join"),
        (["O a O' e", "O b e"], "the arc b -> e leaves the link O -> b without passing its join"),
        (["d O a O'", "O b O'", "d c", "b c"], "the arc b -> c leaves the link O -> b"),
        (["O a c d O'", "O b c"], "the links O -> a and O -> b share 'c'"),
        (["O a O'", "O b O'", "c b"], "the arc c -> b enters the link O -> b from outside"),
        (["O a O'", "O a"], "the link O -> a is written twice"),
        (["a O"], "OR node 'O' has no links"),
        (["O O'", "a a"], "the order has a cycle: a -> a"),
        (["O O'", "a b c d", "a d", "d a"], "the order has a cycle: a -> d -> a;"),
        (["O O'", "a B"], "names 'B', which is no node of this network (did you mean 'b'?)"),
        (["O O'", "a xyz"], "add that node, or remove the arc"),
    ],
)
def test_one_slip_in_the_arcs_gives_one_fault(chains, words):
    found = messages(network(*chains))
    assert len(found) == (words is not None), found
    assert all(words in each for each in found)


def test_or_nodes_that_overlap_are_refused():
    assert messages(network("O Q a O' Q'", "O b O'", "Q c Q'", or_nodes="O Q"))


def test_order_rules_cross_links_but_join_only_operations_and_close_no_cycle():
    chains = ("O a O'", "O b O'", "c d")
    assert messages(network(*chains, order_rules=[("c", "a"), ("b", "d")])) == []
    (found,) = messages(network(*chains, order_rules=[("c", "O")]))
    assert "name an operation, or use an arc" in found
    (found,) = messages(network(*chains, order_rules=[("d", "c")]))
    assert "c -> d -> c (by order rule: d -> c)" in found


def test_separate_cycles_are_each_spelled_out():
    assert len(messages(network("a b a", "c d c", or_nodes=""))) == 2


def test_an_id_names_one_node():
    (found,) = messages(network("O a O'", junctions=["a"]))
    assert "the id 'a' already names" in found


@pytest.mark.parametrize("inner_first", [False, True])
@pytest.mark.parametrize("depth", [limits.OR_DEPTH, limits.OR_DEPTH + 1])
def test_or_nodes_nest_up_to_the_limit(depth, inner_first):
    names = [f"O{level}" for level in range(depth)]
    chain = " ".join([*names, "a", *(f"{name}'" for name in reversed(names))])
    found = messages(network(chain, or_nodes=" ".join(names[:: -1 if inner_first else 1])))
    assert [("past the limit" in each) for each in found] == [True] * (depth > limits.OR_DEPTH)


def is_well_formed(pairs, joins):
    """The definition, word for word: links share no node, have one way in, and one way out."""

    def reached(node, stop=None):
        if node == stop:
            return set()
        return {node}.union(*(reached(head, stop) for tail, head in pairs if tail == node))

    for node, join in joins.items():
        links = [reached(head, join) for tail, head in pairs if tail == node]
        if not links or any(a & b for a, b in itertools.combinations(links, 2)):
            return False
        for link in links:
            if any(head in link and tail not in link | {node} for tail, head in pairs):
                return False
            if any(join not in reached(each) for each in link):
                return False
            if any(each in joins and joins[each] not in link for each in link):
                return False
    return True


def test_the_checks_agree_with_the_definition_on_random_graphs():
    chance, verdicts = random.Random(1), []
    order = ["a", "O", "b", "Q", "c", "d", "Q'", "e", "O'"]
    sound = {*map(tuple, arcs("a O b O'", "O Q c Q' e O'", "Q d Q'"))}
    for _ in range(2000):
        flipped = chance.sample(list(itertools.combinations(order, 2)), chance.randint(1, 3))
        pairs = sorted(sound.symmetric_difference(flipped))
        verdicts.append(is_well_formed(pairs, {"O": "O'", "Q": "Q'"}))
        assert (not messages(network(*map(" ".join, pairs), or_nodes="O Q"))) == verdicts[-1], pairs
    assert 100 < sum(verdicts) < 1900


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"operations": []}, "no operations"),
        ({"operations": [Operation("a", [])]}, "no options"),
        ({"operations": [Operation(10, [Option("M", time=1)])]}, "10 will not do as an id"),
        ({"operations": [Operation("a", [Option(" ", time=1)])]}, "will not do as an id"),
        ({"operations": [Operation("a", [Option("M")])]}, "has no time"),
        ({"operations": [Operation("a", [Option("M", time="1")])]}, "not a number"),
        ({"operations": [Operation("a", [Option("M", time=float("nan"))])]}, "out of range"),
        ({"changeover": Changeover(Rates(transfer={"M": {"N": None}}))}, "not a number"),
        ({"changeover": Changeover(cost=Rates(tool=-1))}, "out of range"),
        ({"arcs": [("a",)]}, "a pair of ids"),
        ({"arcs": [("a", 1)]}, "a pair of ids"),
        ({"objective": "speed"}, "'time' or 'cost'"),
        ({"time_unit": "d"}, "time unit"),
    ],
)
def test_a_network_built_in_a_script_is_checked_too(changes, words):
    given = {"operations": [Operation("a", [Option("M", time=1)])]} | changes
    with pytest.raises(ppplugin.InvalidInputError, match=words):
        ppplugin.solve(Network(Part("P"), **given))


def test_too_many_combinations_are_past_a_limit():
    names = [str(number) for number in range(501)]
    operations = [Operation("a", [Option("M", names, names, 1)])]
    (found,) = messages(Network(Part("P"), operations))
    assert "251,001 combinations" in found


def test_a_listed_kind_must_be_listed_whole():
    tools = [{"id": name} for name in ("T1", "T2", "T3")]
    assert "operation 'helix' names the unknown tool 'T4'" in fault(cap(tools=tools)).message


def test_setups_that_differ_only_in_case_or_spaces_get_a_warning():
    tree = cap()
    assert read(tree).source.notes == ()
    tree["operations"][1]["options"][0]["setups"] = ["+z "]
    (note,) = ppplugin.solve(read(tree)).notes
    assert "'+Z' and '+z ' count as two setups" in note


def test_work_with_no_price_gets_a_warning_under_the_cost_objective():
    assert read(cap(), objective="cost").source.notes == ()
    (note,) = read(cap(machines=[]), objective="cost").source.notes
    assert "no cost is known for 'face' on 'VMC'" in note
