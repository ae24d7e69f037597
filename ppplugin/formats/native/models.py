"""From a tree that fits its schema to the model."""

from ppplugin.formats.native.trees import Tree
from ppplugin.model.network import (
    ONE_PIECE,
    Changeover,
    Machine,
    Network,
    Operation,
    Option,
    OrNode,
    Part,
    Rates,
    TimeUnit,
    Tool,
)
from ppplugin.model.shop import Shop
from ppplugin.model.source import Source


def network_of(tree: Tree, source: Source, time_unit: TimeUnit) -> Network:
    """Make the network of a tree. `time_unit` counts where the tree states none."""
    return Network(
        Part(**tree["part"]),
        [_operation(each) for each in tree["operations"]],
        arcs=tree.get("arcs", ()),
        or_nodes=[OrNode(**each) for each in tree.get("orNodes", ())],
        junctions=tree.get("junctions", ()),
        order_rules=tree.get("orderRules", ()),
        machines=[_machine(each) for each in tree.get("machines", ())],
        tools=[Tool(**each) for each in tree.get("tools", ())],
        changeover=_changeover(tree),
        objective=tree.get("objective", "time"),
        time_unit=tree.get("timeUnit", time_unit),
        lot_size=int(tree.get("lotSize", 1)),
        same_setup=tree.get("sameSetup", ()),
        source=source,
    )


def shop_of(tree: Tree, source: Source) -> Shop:
    """Make the shop of a tree."""
    return Shop(
        [_machine(each) for each in tree.get("machines", ())],
        [Tool(**each) for each in tree.get("tools", ())],
        _changeover(tree),
        tree.get("timeUnit", "min"),
        source=source,
    )


def _operation(tree: Tree) -> Operation:
    options = [_option(each) for each in tree["options"]]
    texts = tree.get("name"), tree.get("description")
    return Operation(tree["id"], options, *texts, fixed_machines=tree.get("fixedMachines", False))


def _option(tree: Tree) -> Option:
    return Option(
        tree["machine"],
        tree.get("tools", ()),
        tree.get("setups", ()),
        tree.get("time"),
        tree.get("cost"),
        tree.get("setupTime"),
        tree.get("setupCost"),
        int(tree["capacity"]) if "capacity" in tree else ONE_PIECE,
    )


def _machine(tree: Tree) -> Machine:
    times = ("setupTime", "loadTime", "toolChangeTime")
    return Machine(
        tree["id"],
        *map(tree.get, ("name", "description", "cost", "hourlyRate", *times)),
        alternatives=tree.get("alternatives"),
        groups=tree.get("groups"),
        efficiency=tree.get("efficiency"),
        step_setup_time=tree.get("stepSetupTime"),
        capacity=int(tree["capacity"]) if "capacity" in tree else None,
        hours=tree.get("hours"),
        active=tree.get("active"),
    )


def _changeover(tree: Tree) -> Changeover:
    return Changeover(**{key: _rates(each) for key, each in tree.get("changeover", {}).items()})


def _rates(tree: Tree) -> Rates:
    transfer = {origin: row for origin, row in tree.get("transfer", {}).items() if row}
    return Rates(tree.get("machine"), tree.get("tool"), tree.get("setup"), transfer)
