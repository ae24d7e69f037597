"""The one way from a network to a verified routing."""

from dataclasses import replace

from ppplugin.engines.choose import run_engine
from ppplugin.engines.problem import Problem, compile_problem
from ppplugin.engines.race import ProgressCallback, Race
from ppplugin.errors import NoRouteError, PppluginError
from ppplugin.model.network import Network
from ppplugin.model.restrict import restrict
from ppplugin.model.routing import Routing, tidy
from ppplugin.model.structure import check_network
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.settings import SolveSettings


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `routing` is the best verified route found until then."""

    def __init__(self, routing: Routing) -> None:
        super().__init__(routing)
        self.routing = routing


def problem_for(network: Network, settings: SolveSettings) -> Problem:
    """Check the network, and compile what the restrictions leave of it."""
    check_network(network)
    allowed = restrict(
        network,
        exclude_machines=settings.exclude_machines,
        require=settings.require,
        forbid=settings.forbid,
        pin=settings.pin,
        take=settings.take,
    )
    return compile_problem(network, allowed)


def solve_network(
    network: Network, settings: SolveSettings, progress: ProgressCallback | None = None
) -> Routing:
    """Find the best route that the settings allow."""
    race = Race(settings.time_limit, progress)
    problem = problem_for(network, settings)
    race.begin(problem)
    given = _given_route(network)
    if given and (route := problem.route(given.steps)):
        race.offer(route, "given")
    try:
        run_engine(problem, settings, race)
    except KeyboardInterrupt:
        if race.best is None:
            raise
        raise Interrupted(_routing(network, settings, problem, race, given)) from None
    return _routing(network, settings, problem, race, given)


def _given_route(network: Network) -> Routing | None:
    """The order that the file itself states, unless a script has since made it illegal."""
    try:
        return (
            verify(network, network.source.route)
            if network.source and network.source.route
            else None
        )
    except IllegalRouteError:
        return None


def _routing(
    network: Network, settings: SolveSettings, problem: Problem, race: Race, given: Routing | None
) -> Routing:
    best = race.best
    if best is None:
        raise NoRouteError(
            f"{network.label}: the {settings.engine} engine found no route in its time;"
            " raise --time-limit, or use --engine auto"
        )
    try:
        routing = verify(network, problem.assignments(best.route), settings.take)
    except IllegalRouteError as error:
        raise PppluginError(
            f"{network.label}: the {best.engine} engine gave an illegal route ({error}), so nothing"
            " was written; please report this, with the input"
        ) from error
    value = routing.result.value
    result = replace(
        routing.result,
        bound=value if race.proven else min(tidy(race.bound), value),
        status="optimal" if race.proven else "feasible",
        engine=best.engine,
    )
    return replace(routing, result=result, baseline=given, notes=(*_notes(network), *race.notes))


def _notes(network: Network) -> list[str]:
    notes = list(network.source.notes if network.source else ())
    rates = network.changeover.rates(network.objective)
    stated = rates.transfer or {rates.machine, rates.tool, rates.setup} != {None}
    if not stated and len(network.operations) > 1:
        notes.append(
            f"no changeover {network.objective} is known, so the order of the steps cannot matter;"
            " give the changeovers in the part's file or with --shop"
        )
    return notes
