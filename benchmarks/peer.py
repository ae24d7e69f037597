"""What the programs that ppplugin is compared with have in common."""

from dataclasses import replace

import ppplugin
from ppplugin.model.verify import verify


def write_routing(
    network: ppplugin.Network,
    route: list[ppplugin.Assignment],
    target: str,
    engine: str,
    bound: float,
    proven: bool,
) -> None:
    """Write a peer's route, with the value that ppplugin's verifier gives it."""
    routing = verify(network, route)
    value = routing.result.value
    result = replace(
        routing.result,
        engine=engine,
        status="optimal" if proven else "feasible",
        bound=value if proven else min(max(bound, 0.0), value),
    )
    ppplugin.write(replace(routing, result=result), target)
