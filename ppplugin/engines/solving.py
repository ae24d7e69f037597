"""The one way from a network to a verified routing."""

import contextlib
import math
import time
from dataclasses import replace

from ppplugin.engines.choose import run_engine
from ppplugin.engines.clampings import legal_selection
from ppplugin.engines.dp.plain import ProgrammeFor
from ppplugin.engines.first_route import NoSelectionError, first_route
from ppplugin.engines.incumbent import FalseBoundError, Incumbent
from ppplugin.engines.numbering import compile_problem
from ppplugin.engines.problem import Problem
from ppplugin.engines.ties import in_input_order
from ppplugin.errors import NoRouteError, PppluginError
from ppplugin.model.network import Network
from ppplugin.model.phrases import restriction_words
from ppplugin.model.progress import Interrupted, ProgressCallback
from ppplugin.model.restrict import restrict
from ppplugin.model.routing import Routing, tidy
from ppplugin.model.settle import settle
from ppplugin.model.structure import check_network
from ppplugin.model.verify import IllegalRouteError, verify
from ppplugin.model.warnings import states_changeovers
from ppplugin.settings import SolveSettings


def problem_for(network: Network, settings: SolveSettings) -> Problem:
    """Check the network, and compile what the restrictions leave of it."""
    check_network(network)
    return restricted_problem(network, settings)


def restricted_problem(network: Network, settings: SolveSettings) -> Problem:
    """Compile what the restrictions leave of a well-formed network."""
    allowed = restrict(
        network,
        exclude_machines=settings.exclude_machines,
        require=settings.require,
        forbid=settings.forbid,
        pin=settings.pin,
        take=settings.take,
    )
    problem = compile_problem(network, allowed)
    if problem.groups and (reasons := legal_selection(problem).reasons):
        lines = "".join(f"\n  {reason}" for reason in reasons[:10])
        raise NoRouteError(
            f"{network.label}: no route keeps each group in one clamping; change a group, add an"
            f" option or lift a restriction:{lines}"
        )
    if settings.engine == "milp" or settings.solver != "cbc":
        from ppplugin.engines.milp.engine import check_size, check_solver

        check_solver(settings.solver)
        if settings.engine == "milp":
            check_size(network.label, problem)
    return problem


def solve_network(
    network: Network,
    settings: SolveSettings,
    progress: ProgressCallback | None = None,
    started: float | None = None,
    programme_for: ProgrammeFor | None = None,
) -> Routing:
    """Find the best route that the settings allow. The limit counts from `started`, or from now."""
    started = time.monotonic() if started is None else started
    problem = problem_for(network, settings)
    incumbent = Incumbent(problem, started, settings.time_limit, progress)
    return solve_problem(network, settings, incumbent, programme_for)


def solve_problem(
    network: Network,
    settings: SolveSettings,
    incumbent: Incumbent,
    programme_for: ProgrammeFor | None = None,
) -> Routing:
    """Solve the incumbent's problem, which was compiled from this network, within its limit."""
    problem = incumbent.problem
    given = _given_route(network)
    own = problem.route(given.steps) if given else None
    if own:
        incumbent.submit(own)

    def routing() -> Routing:
        found = _verified(network, settings, incumbent, given)
        if given and own:
            found = settle(found, given, settings.take)
        return replace(_judged(found, settings, incumbent), baseline=given)

    try:
        run_engine(problem, settings, incumbent, programme_for)
        incumbent.report(final=True)
    except FalseBoundError as error:
        raise _engine_fault(network, incumbent, str(error)) from error
    except NoSelectionError:
        raise NoRouteError(
            f"{network.label}: the search found no route that keeps each group in one clamping,"
            " though one may exist; choose some links with --take, or drop a group"
        ) from None
    except KeyboardInterrupt:
        with contextlib.suppress(NoSelectionError):
            incumbent.submit(first_route(problem))
        raise Interrupted(routing()) from None
    return routing()


def _given_route(network: Network) -> Routing | None:
    """Return the route that the file itself states, unless a script has since made it illegal."""
    route = network.source.route if network.source else ()
    try:
        return verify(network, route) if route else None
    except IllegalRouteError:
        return None


def _verified(
    network: Network, settings: SolveSettings, incumbent: Incumbent, given: Routing | None
) -> Routing:
    """Return the incumbent's route, verified. The file's own route comes verified as `given`."""
    problem = incumbent.problem
    if incumbent.route is None:
        raise NoRouteError(
            f"{network.label}: the {incumbent.engine} engine found no route in its time;"
            " raise --time-limit, or use --engine auto"
        )
    route = problem.assignments(in_input_order(problem, incumbent.route))
    is_as_given = network.source and network.source.route == tuple(route) and not settings.take
    try:
        routing = given if given and is_as_given else verify(network, route, settings.take)
        value = routing.result.value
        claimed = incumbent.value / problem.lot_size
        if not math.isclose(value, claimed, rel_tol=1e-9, abs_tol=1e-8):
            raise IllegalRouteError([(None, f"it is worth {value}, not {claimed}")])
    except IllegalRouteError as error:
        raise _engine_fault(network, incumbent, f"a wrong route ({error})") from error
    return routing


def _engine_fault(network: Network, incumbent: Incumbent, result: str) -> PppluginError:
    return PppluginError(
        f"{network.label}: the {incumbent.engine} engine gave {result}, so nothing was written;"
        " please report this, with the input"
    )


def _judged(routing: Routing, settings: SolveSettings, incumbent: Incumbent) -> Routing:
    """Add to a routing its bound and status, and the restrictions under which they hold."""
    value = routing.result.value
    result = replace(
        routing.result,
        bound=value if incumbent.proven else min(tidy(incumbent.bound / routing.lot_size), value),
        status="optimal" if incumbent.proven else "feasible",
        engine=incumbent.engine,
    )
    restrictions = restriction_words(
        settings.exclude_machines, settings.require, settings.forbid, settings.pin, settings.take
    )
    notes = (*_notes(routing.network, incumbent.problem), *incumbent.notes)
    return replace(routing, result=result, restrictions=restrictions, notes=notes)


def _notes(network: Network, problem: Problem) -> list[str]:
    notes = list(network.source.notes if network.source else ())
    if not states_changeovers(network) and _changeovers_could_decide(network, problem):
        notes.append(
            f"no changeover {network.objective} is known, so the order of the steps cannot matter;"
            " give the changeovers in the part's file or with --shop"
        )
    return notes


def _changeovers_could_decide(network: Network, problem: Problem) -> bool:
    """Return whether the order is open, or there is a choice with no set-up times to go by."""
    options = [option for each in network.operations for option in each.options]
    has_choice = len(options) > len(network.operations) > 1 or bool(network.or_nodes)
    if has_choice and all(each.setup_time is None for each in options):
        return True
    fixed = (
        a | b | c for a, b, c in zip(problem.before, problem.after, problem.rivals, strict=True)
    )
    return any(mask.bit_count() < len(problem.operations) - 1 for mask in fixed)
