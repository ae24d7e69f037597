import random
from dataclasses import replace

import pytest

from ppplugin.cam.lifting import Lifted, costliest_rule
from tests.cam.jobs import STOP, alternating, drill, held, job, mill, ring, solved


def test_the_rule_that_saves_most_is_named():
    first = [drill(f"a{tool}", tool, (20 * tool, 20)) for tool in (1, 2, 3)]
    second = [drill(f"b{tool}", tool, (20 * tool, 60)) for tool in (1, 2, 3)]
    assert costliest_rule(held(*first, STOP, *second), [], 4) == Lifted("stop: it is stop", 2, True)


def test_a_pair_of_your_own_is_a_rule():
    chain = [("a0", "a1"), ("a1", "a2")]
    lifted = costliest_rule(held(*alternating("a", 20)), chain, 2)
    assert (lifted.rule, lifted.saved) == ("a0 before a1: your rule", 1)


def test_where_no_one_line_helps_the_kind_of_rule_is_named():
    tools = (1, 1, 2, 2, 1, 1)
    operations = [drill(f"o{i}", tool, (20, 20)) for i, tool in enumerate(tools)]
    lifted = costliest_rule(held(*operations), [], 2)
    assert (lifted.rule, lifted.saved) == ("all pairs whose swept areas may touch", 1)


def test_what_two_rules_both_hold_is_put_down_to_neither():
    operations = (
        drill("a", 1, (50, 20)),
        drill("b", 2, (50, 20)),
        mill("c", 1, *ring(50, 20, 90, 60)),
    )
    both = held(*operations)
    assert costliest_rule(replace(both, touching=both.touching[-1:]), [("a", "b")], 2).saved == 1
    assert costliest_rule(both, [("a", "b")], 2) is None


@pytest.mark.parametrize("seed", range(10))
def test_the_saving_is_what_the_engine_finds_without_that_rule(seed):
    chance = random.Random(seed)
    holes = [
        drill(f"o{i}", 1 + i % 3, (20 + 30 * chance.randrange(5), 20 + 40 * (i // 6)))
        for i in range(12)
    ]
    stopped = job(*holes[:6], STOP, *holes[6:])
    changes = solved(stopped).changes.tool
    lifted = costliest_rule(held(*stopped.operations), [], changes)
    assert lifted.rule == "stop: it is stop"
    assert lifted.saved == changes - solved(job(*holes)).changes.tool
