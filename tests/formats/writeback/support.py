"""Solves a file and hands it back, without touching a disk."""

from ppplugin import solve
from ppplugin.formats import registry
from ppplugin.model.network import Changeover, Rates
from ppplugin.model.shop import Shop
from tests.formats.table.support import read_all

MOVES = Shop(changeover=Changeover(time=Rates(machine=10, tool=1)))


def routings(data, **settings):
    return [solve(each) for each in read_all(data, shop=MOVES, **settings)]


def handed_back(data, **settings):
    solved = routings(data, **settings)
    result = registry.by_name(solved[0].network.source.format).write_back(solved)
    return result.decode() if isinstance(data, str) else result


def ways(routing):
    return [(each.name or each.operation, each.machine, each.tool) for each in routing.steps]


def listed(network):
    """Every way of every operation, as the file lists them."""
    return [
        (each.name or each.id, option.machine, tool)
        for each in network.operations
        for option in each.options
        for tool, _ in option.ways()
    ]
