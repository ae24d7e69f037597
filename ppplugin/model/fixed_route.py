"""A route whose options are settled, so that it can be valued for any lot size and objective."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ppplugin.model.network import Network, Option
from ppplugin.model.routing import Assignment, Routing
from ppplugin.model.value import Valuation
from ppplugin.model.verify import verify
from ppplugin.model.weighting import Weighting


@dataclass(frozen=True)
class FixedRoute:
    """Steps, and the option of each.

    Two options may share machine, tool and setup, say one quick to set up and one quick to run.
    The steps alone then give no straight line in the lot size, and no one pair of time and cost.
    """

    steps: Sequence[Assignment]
    options: Sequence[Option]
    links: Sequence[tuple[str, str]]

    @classmethod
    def of(cls, routing: Routing, weighting: Weighting) -> "FixedRoute":
        """Fix the options of a routing's steps, taking those that are best under the weighting."""
        known = {each.id: each.options for each in weighting.measures[0].operations}

        def option(step: Assignment) -> Option:
            fitting = (
                each
                for each in known[step.operation]
                if each.machine == step.machine and (step.tool, step.setup) in each.ways()
            )
            return min(fitting, key=lambda each: weighting.value(each, step.tool))

        own = [each for each in routing.steps if each.operation in known]
        steps = tuple(Assignment(s.operation, s.machine, s.tool, s.setup) for s in own)
        links = tuple((each.or_node, each.link) for each in routing.links)
        return cls(steps, tuple(map(option, steps)), links)

    def total(self, network: Network) -> float:
        """Return what the network's lot takes in its objective, without rounding."""
        valuation = Valuation(network)
        terms = [valuation.value(o, s.tool) for o, s in zip(self.options, self.steps, strict=True)]
        for change in map(valuation.changeover, [None, *self.steps], self.steps):
            terms += [change.transfer, change.tool, change.setup]
        return math.fsum(terms)

    def routing(self, network: Network) -> Routing:
        """Verify the route, and value it with its own options. The routing claims no bound."""
        chosen = {s.operation: [o] for s, o in zip(self.steps, self.options, strict=True)}
        narrowed = [replace(e, options=chosen.get(e.id, e.options)) for e in network.operations]
        routing = verify(replace(network, operations=narrowed), self.steps, dict(self.links))
        return replace(routing, network=network)
