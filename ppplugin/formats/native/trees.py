"""From the model to a document's tree: the dicts, lists and scalars of the JSON form."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from ppplugin.model.network import Machine, Network, Operation, Option, Part, Rates, UsualCapacity
from ppplugin.model.phrases import printable
from ppplugin.model.routing import Routing, Split, tidy
from ppplugin.model.stand_ins import with_stand_ins

Tree: TypeAlias = dict[str, Any]

VERSION = 1


def network_tree(network: Network) -> Tree:
    """Make the tree of a network, without the fields that it leaves unstated."""
    options = (option for each in network.operations for option in each.options)
    if any(isinstance(each.capacity, UsualCapacity) and each.capacity > 1 for each in options):
        # A document has no field for a capacity that gives way to a machine's, so settle it now.
        network = with_stand_ins(network)
    changeover = network.changeover
    return stated(
        format="ppplugin-network",
        version=VERSION,
        part=_part(network.part),
        objective=network.objective,
        timeUnit=network.time_unit,
        lotSize=_unless_one(network.lot_size),
        machines=[_machine(each) for each in network.machines],
        tools=[
            stated(
                id=each.id,
                name=each.name,
                description=each.description,
                cost=json_number(each.cost),
            )
            for each in network.tools
        ],
        changeover=stated(time=_rates(changeover.time), cost=_rates(changeover.cost)),
        operations=[_operation(each) for each in network.operations],
        orNodes=[stated(id=each.id, join=each.join, name=each.name) for each in network.or_nodes],
        junctions=list(network.junctions),
        arcs=[list(pair) for pair in network.arcs],
        orderRules=[list(pair) for pair in network.order_rules],
        sameSetup=[list(group) for group in network.same_setup],
    )


def routing_tree(routing: Routing) -> Tree:
    """Make the tree of a routing. It has costs only if they are the objective, or not all 0."""
    result, changes = routing.result, routing.changes
    priced = result.objective == "cost" or routing.cost.total > 0
    source, is_lot = routing.network.source, routing.lot_size > 1
    # A lot of 1 is stated only where the network's file says otherwise.
    states_lot = is_lot or (source is not None and source.lot_size > 1)
    names = {node.id: node.name for node in routing.network.or_nodes}
    tree = stated(
        format="ppplugin-routing",
        version=VERSION,
        part=_part(routing.part),
        timeUnit=routing.network.time_unit,
        lotSize=routing.lot_size if states_lot else None,
        result={
            "objective": result.objective,
            "value": json_number(result.value),
            "bound": json_number(result.bound),
            "gap": json_number(result.gap),
            "status": result.status,
            "engine": result.engine,
        },
        restrictions=[{"text": each} for each in routing.restrictions],
        warnings=[printable(each) for each in routing.notes],
        totals=stated(
            time=_split(routing.time),
            cost=_split(routing.cost if priced else None),
            lotTime=_split(routing.lot_time if is_lot else None),
            lotCost=_split(routing.lot_cost if is_lot and priced else None),
            changes={"machine": changes.machine, "tool": changes.tool, "setup": changes.setup},
        ),
        baseline=_baseline(routing),
        links=[
            stated(orNode=each.or_node, name=names[each.or_node], link=each.link)
            for each in routing.links
        ],
    )
    return tree | {"steps": list(_steps(routing, priced))}


def _steps(routing: Routing, priced: bool) -> Iterable[Tree]:
    network = routing.network
    descriptions = {each.id: each.description for each in network.operations}
    machines = {each.id: each.name for each in network.machines}
    tools: dict[str | None, str | None] = {each.id: each.name for each in network.tools}
    for step in routing.steps:
        yield stated(
            sequence=step.sequence,
            operation=step.operation,
            name=step.name,
            description=descriptions[step.operation],
            machine=step.machine,
            machineName=machines.get(step.machine),
            standsInFor=step.stands_in_for,
            tool=step.tool,
            toolName=tools.get(step.tool),
            setup=step.setup,
            time=_split(step.time),
            cost=_split(step.cost if priced else None),
            setupTime=json_number(step.setup_time or None),
            setupCost=json_number(step.setup_cost or None),
            runningTotal=json_number(step.running_total),
        )


def _baseline(routing: Routing) -> Tree | None:
    if routing.baseline is None:
        return None
    before = routing.baseline.result.value
    saving = tidy(before - routing.result.value)
    share = tidy(saving / before) if before else None
    return stated(
        value=json_number(before), saving=json_number(saving), savingShare=json_number(share)
    )


def _part(part: Part) -> Tree:
    return stated(id=part.id, name=part.name, revision=part.revision)


def _machine(machine: Machine) -> Tree:
    return stated(
        id=machine.id,
        name=machine.name,
        description=machine.description,
        cost=json_number(machine.cost),
        hourlyRate=json_number(machine.hourly_rate),
        setupTime=json_number(machine.setup_time),
        loadTime=json_number(machine.load_time),
        toolChangeTime=json_number(machine.tool_change_time),
        efficiency=json_number(machine.efficiency),
        stepSetupTime=json_number(machine.step_setup_time),
        capacity=machine.capacity,
        hours=json_number(machine.hours),
        active=machine.active,
        alternatives=list(machine.alternatives or ()),
        groups=list(machine.groups or ()),
    )


def _capacity(option: Option) -> int | None:
    """Return the capacity to write. A stated 1 is kept, since it overrides the machine's."""
    is_unstated = isinstance(option.capacity, UsualCapacity) and option.capacity == 1
    return None if is_unstated else int(option.capacity)


def _operation(operation: Operation) -> Tree:
    options = [
        stated(
            machine=each.machine,
            tools=list(each.tools),
            setups=list(each.setups),
            time=json_number(each.time),
            cost=json_number(each.cost),
            setupTime=json_number(each.setup_time),
            setupCost=json_number(each.setup_cost),
            capacity=_capacity(each),
        )
        for each in operation.options
    ]
    return stated(
        id=operation.id,
        name=operation.name,
        description=operation.description,
        fixedMachines=operation.fixed_machines or None,
        options=options,
    )


def _rates(rates: Rates) -> Tree:
    transfer = {
        origin: {destination: json_number(value) for destination, value in row.items()}
        for origin, row in rates.transfer.items()
        if row
    }
    return stated(
        machine=json_number(rates.machine),
        tool=json_number(rates.tool),
        setup=json_number(rates.setup),
        transfer=transfer,
    )


def _split(split: Split | None) -> Tree | None:
    if split is None:
        return None
    figures = vars(split) | {"total": split.total}
    return {kind: json_number(tidy(each)) if each else 0 for kind, each in figures.items()}


def json_number(value: float | None) -> float | None:
    """Return a whole number as an `int`, so that it is written without `.0`."""
    if value is None:
        return None
    return int(value) if float(value).is_integer() else float(value)


def _unless_one(pieces: int) -> int | None:
    return None if pieces == 1 else pieces


def stated(**fields: object) -> Tree:
    """Keep the fields that are not None or empty."""
    return {key: value for key, value in fields.items() if value not in (None, [], {})}
