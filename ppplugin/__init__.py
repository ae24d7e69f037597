"""Finds the fastest or cheapest route through a process network. These names are the public API."""

from ppplugin.api import check, convert, explain, load, lots, read, read_all, solve, tradeoff, write
from ppplugin.errors import (
    Fault,
    InvalidInputError,
    NoRouteError,
    PppluginError,
    UnavailableError,
    UsageError,
)
from ppplugin.model.explanation import Alternative, Explanation
from ppplugin.model.load_plan import LoadPlan, MachineLoad, Order, PlannedLots
from ppplugin.model.network import (
    Changeover,
    Machine,
    Network,
    Operation,
    Option,
    OrNode,
    Part,
    Rates,
    Tool,
)
from ppplugin.model.progress import Interrupted, Progress
from ppplugin.model.routing import Assignment, Changes, Result, Routing, Split, Step, TakenLink
from ppplugin.model.shop import Shop
from ppplugin.model.studies import LotRange, Lots, Quote, Tradeoff, TradeoffPoint

__version__ = "0.3.0"

__all__ = [
    "Alternative",
    "Assignment",
    "Changeover",
    "Changes",
    "Explanation",
    "Fault",
    "Interrupted",
    "InvalidInputError",
    "LoadPlan",
    "LotRange",
    "Lots",
    "Machine",
    "MachineLoad",
    "Network",
    "NoRouteError",
    "Operation",
    "Option",
    "OrNode",
    "Order",
    "Part",
    "PlannedLots",
    "PppluginError",
    "Progress",
    "Quote",
    "Rates",
    "Result",
    "Routing",
    "Shop",
    "Split",
    "Step",
    "TakenLink",
    "Tool",
    "Tradeoff",
    "TradeoffPoint",
    "UnavailableError",
    "UsageError",
    "check",
    "convert",
    "explain",
    "load",
    "lots",
    "read",
    "read_all",
    "solve",
    "tradeoff",
    "write",
]
