"""The cases of Ma, Luo, Chou and Sun (2025).

They are published as Python, with a branch `if case_idx == N` that assigns the data of each case.
The file is parsed and never run: only literals, and `Operation(...)` of literals, are read.
"""

import ast
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ppplugin import Changeover, Machine, Network, Operation, Option, OrNode, Part, Rates, Tool
from ppplugin.model.network import Pair


class Published(NamedTuple):
    """The arguments of the file's `Operation`. `prior` names those that come before it."""

    machine: list[str]
    tool: list[str]
    direction: list[str]
    prior: list[str]
    process_time: Sequence[float] = ()


def read(path: Path) -> Iterator[Network]:
    """Every case in the file."""
    cases = {
        int(match[1]): node.body
        for node in ast.walk(ast.parse(path.read_bytes(), path.name))
        if isinstance(node, ast.If)
        and (match := re.fullmatch(r"case_idx == (\d+)", ast.unparse(node.test)))
    }
    if not cases:
        raise ValueError("it has no branch `if case_idx == 1`")
    for number, statements in sorted(cases.items()):
        try:
            yield _network(f"fpp-{number:02}", _assigned(statements))
        except KeyError as error:
            raise ValueError(f"case {number} does not define {error}") from None


def _assigned(statements: Iterable[ast.stmt]) -> dict[str, Any]:
    """The value of each name. The closing `specifications[...] = ...` only repeat them."""
    names: dict[str, Any] = {}

    def value(node: ast.expr | None) -> Any:
        match node:
            case ast.Name(name):
                return names[name]
            case ast.Dict(keys, values):
                return dict(zip(map(value, keys), map(value, values), strict=True))
            case ast.Call(ast.Name("Operation"), arguments, []):
                return Published(*map(value, arguments))
        return ast.literal_eval(node or "")

    for statement in statements:
        try:
            match statement:
                case ast.Assign([ast.Name(name)], node):
                    names[name] = value(node)
                case ast.Assign([ast.Subscript(ast.Name("specifications"))], ast.Name()):
                    pass
                case ast.Expr(ast.Constant()):
                    pass
                case _:
                    raise ValueError
        except (ValueError, TypeError):
            raise ValueError(f"line {statement.lineno} is not plain data") from None
    return names


def _network(name: str, case: Mapping[str, Any]) -> Network:
    published: dict[str, Published] = case["operations"]
    objective = case["case_type"]["objective"]
    timed = objective == "time"
    machines = _by_number(each for operation in published.values() for each in operation.machine)
    tools = _by_number(each for operation in published.values() for each in operation.tool)
    if timed:
        transfer = {a: {b: case["mct"][a][b] for b in machines if b != a} for a in machines}
        changeover = Changeover(time=Rates(None, case["tct"], case["sct"], transfer))
    else:
        changeover = Changeover(cost=Rates(case["mcc"], case["tcc"], case["scc"]))
    # A case may list one set of alternatives twice.
    alternatives = dict.fromkeys(tuple(_by_number(each)) for each in case["alternatives"])
    choices = {OrNode(f"OR{n}", f"JOIN{n}"): each for n, each in enumerate(alternatives, 1)}
    arcs, order_rules = _order(published, choices)
    return Network(
        Part(name),
        [Operation(key, _options(key, each, timed)) for key, each in published.items()],
        arcs,
        list(choices),
        order_rules=order_rules,
        machines=[Machine(each, cost=None if timed else case["muc"][each]) for each in machines],
        tools=[Tool(each, cost=None if timed else case["tuc"][each]) for each in tools],
        changeover=changeover,
        objective=objective,
    )


def _options(name: str, operation: Published, timed: bool) -> list[Option]:
    """The times are one for each machine, or one for each machine and tool."""
    machines, tools, setups, _, times = operation
    if not timed:
        return [Option(machine, tools, setups) for machine in machines]
    if len(times) < len(machines):
        raise ValueError(f"operation {name} has fewer times than machines")
    by_tool = len(times) >= len(machines) * len(tools)
    ways = product(machines, [[tool] for tool in tools] if by_tool else [tools])
    return [Option(*way, setups, time) for way, time in zip(ways, times, strict=False)]


def _order(
    published: Mapping[str, Published], choices: Mapping[OrNode, Sequence[str]]
) -> tuple[list[Pair], list[Pair]]:
    """The arcs and the order rules.

    A feature is one operation, or a set of alternatives. An order that holds for every alternative
    of two features is an arc. Any other binds only if both operations are on the route.
    """
    arcs: list[Pair] = []
    entry, leaving = ({each: each for each in published} for _ in range(2))
    for node, alternatives in choices.items():
        for each in alternatives:
            entry[each], leaving[each] = node.id, node.join
            arcs += [(node.id, each), (each, node.join)]
    arc_of = {
        (first, then): (leaving[first], entry[then])
        for then, operation in published.items()
        for first in operation.prior
        if entry[first] != entry[then]
    }
    size = Counter(entry.values())
    stated = Counter(arc_of.values())
    rules = [
        (a, b) for (a, b), arc in arc_of.items() if stated[arc] < size[entry[a]] * size[arc[1]]
    ]
    arcs += dict.fromkeys(arc for pair, arc in arc_of.items() if pair not in rules)
    return arcs, rules


def _by_number(names: Iterable[str]) -> list[str]:
    """Each name once, `t2` before `t10`."""
    return sorted(set(names), key=lambda name: (len(name), name))
