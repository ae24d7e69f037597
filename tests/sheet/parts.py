"""Made-up parts that strain the sheet, and routings of them that need no solver."""

import json
import random
from dataclasses import replace
from graphlib import TopologicalSorter

import ppplugin
from ppplugin import Assignment, Changeover, Machine, Network, Operation, Option, OrNode, Part
from ppplugin.model.graph import link_tree, successors
from ppplugin.model.verify import verify
from tests.support import SAMPLES, SHARED, benchmark

MARKUP = '</style></svg><script>alert("x")</script><b>&amp;'
FORMULA = "=SUM(A1:A9)"
QUOTES = 'O\'Neil "7" [bold red]{{ 7*7 }}[/] :smile: \\'
CHINESE = "粗铣底面并钻四个安装孔，随后精镗轴承孔至公差要求并去除全部毛刺"
LONG = "Rough-mill the outer profile, leaving 0.3 mm for the finishing pass after stress relief"
UNBROKEN = "WWW_MMM" + "WM0" * 20
RATES = Changeover(
    time=ppplugin.Rates(machine=6, tool=0.25, setup=3),
    cost=ppplugin.Rates(machine=9, tool=1, setup=4),
)


def sample(name="bracket"):
    return ppplugin.read(SAMPLES / f"{name}.json")


def any_route(network):
    """The first link of each OR node and the first option of each operation, in a legal order."""
    chosen, links = set(), [link_tree(network)]
    for link in links:
        chosen.update(link.operations)
        links += [own[0] for own in link.choices.values()]
    operations = {each.id: each for each in network.operations}
    before = successors((b, a) for a, b in (*network.arcs, *network.order_rules))
    order = TopologicalSorter({name: [] for name in operations} | before).static_order()
    options = {name: operations[name].options[0] for name in order if name in chosen}
    return verify(network, [Assignment(k, o.machine, *next(o.ways())) for k, o in options.items()])


def published(name):
    """The best known route of a benchmark part where one is stored, or else any."""
    network = ppplugin.read(benchmark(name))
    stored = SHARED / f"benchmarks/best-routes/{name}.json"
    if not stored.exists():
        return any_route(network)
    return verify(network, [Assignment(**step) for step in json.loads(stored.read_text())["steps"]])


def awkward_network(objective="time"):
    """Markup, quotes, formulas, Chinese and long names, wherever a name can stand."""
    names = [MARKUP, FORMULA, QUOTES, CHINESE, LONG, UNBROKEN]
    machines = [f"{name} m" for name in names]

    def operation(at):
        options = [
            Option(machines[(at + k) % 6], [names[at - 1]], [names[at - 2], "-Z"], 1 + at / 3 + k)
            for k in (0, 1)
        ]
        return Operation(names[at], options, names[at - 3], names[at - 4])

    choice, join = f"{CHINESE}?", f"{MARKUP}!"
    arcs = [(MARKUP, choice), (choice, FORMULA), (choice, QUOTES), (FORMULA, join), (QUOTES, join)]
    return Network(
        Part(f"{MARKUP} 零件", f"{LONG} {CHINESE}", QUOTES),
        [operation(at) for at in range(6)],
        [*arcs, (join, CHINESE), (join, LONG), (join, UNBROKEN)],
        [OrNode(choice, join, LONG)],
        order_rules=[(CHINESE, LONG)],
        machines=[Machine(each, LONG, hourly_rate=77) for each in machines],
        tools=[ppplugin.Tool(each, CHINESE) for each in names],
        changeover=RATES,
        objective=objective,
    )


def awkward():
    network = awkward_network("cost")
    return replace(ppplugin.solve(network, require=[QUOTES]), baseline=any_route(network))


def generated(size, span=12, seed=1):
    """Named operations; each but the first follows two of the `span` before it."""
    chance = random.Random(seed)
    operations = [
        Operation(
            f"feature-{at}-finish",
            [Option(f"MC-{at // 7 % 14}", [f"T{at % 9}"], [f"S{at // 3 % 2}"], 1 + at % 17 / 4)],
            LONG if at % 2 else CHINESE,
        )
        for at in range(size)
    ]
    arcs = [
        (operations[chance.randrange(max(0, at - span), at)].id, operations[at].id)
        for at in range(1, size)
        for _ in range(2)
    ]
    return Network(Part("P-1"), operations, list(dict.fromkeys(arcs)), changeover=RATES)


def hundred():
    return any_route(generated(100))


def chain():
    return any_route(generated(45, span=1))


def star():
    """One operation before eighty, and one that takes a thousand times as long as the rest."""
    operations = [Operation(f"h{at}", [Option("M", time=0.01 if at else 900)]) for at in range(82)]
    middle = [each.id for each in operations[1:-1]]
    arcs = [*(("h0", each) for each in middle), *((each, "h81") for each in middle)]
    return any_route(Network(Part("STAR"), operations, arcs))


def nothing():
    """The best route has no step."""
    arcs = [("OR", "paint"), ("paint", "END"), ("OR", "END")]
    operations = [Operation("paint", [Option("BOOTH", time=4)])]
    return ppplugin.solve(Network(Part("BARE"), operations, arcs, [OrNode("OR", "END")]))


def crowded_plan():
    """A load plan with long names, in which every other one of sixty machines lacks hours."""
    names = [f"Vertical machining centre with pallet changer {n}" for n in range(60)]
    parts = [
        ppplugin.Network(
            ppplugin.Part(f"Housing-{n:04}-left"),
            [
                ppplugin.Operation("Rough", [ppplugin.Option(names[n], time=9 + n)]),
                ppplugin.Operation(
                    "Finish", [ppplugin.Option(e, time=5) for e in names[n : n + 2]]
                ),
            ],
        )
        for n in range(0, 60, 2)
    ]
    orders = [ppplugin.Order(e.part.id, 50, f"WH/MO/{n:05}") for n, e in enumerate(parts)]
    return ppplugin.load(parts, orders=orders, hours=12)
