"""Made-up parts for `lots` and `tradeoff`."""

import pytest

from ppplugin import Changeover, Interrupted, Machine, Network, Operation, Option, Part, Rates


def one_operation(*options, **more):
    machines = [Machine(name) for name in dict.fromkeys(each.machine for each in options)]
    return Network(Part("P"), [Operation("turn", options)], machines=machines, **more)


def lathes(count):
    """Each lathe is the best for a range of lots, and for a weighting of time and cost."""
    options = [
        Option(f"L{n}", time=64 / 1.5**n, setup_time=90 * 1.3**n, cost=1.4**n) for n in range(count)
    ]
    return one_operation(*options, changeover=Changeover(Rates(machine=1)), lot_size=500)


def interrupted(function, network, solves):
    """What the function has found when Ctrl-C comes at the end of this many quick solves."""
    told = []

    def stop(progress):
        told.append(progress)
        if len(told) == solves:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        function(network, progress=stop)
    assert len(told) == solves and stopped.value.routing.network.operations == network.operations
    return stopped.value.found
