"""Why this route: what the best route comes to with another link, or without a machine or group."""

from collections.abc import Iterator
from dataclasses import replace

from ppplugin.engines.dp.repeated import Series
from ppplugin.engines.solving import problem_for, solve_network
from ppplugin.errors import NoRouteError
from ppplugin.model.explanation import Alternative
from ppplugin.model.graph import successors
from ppplugin.model.progress import Progress, ProgressCallback
from ppplugin.model.routing import Routing, tidy
from ppplugin.settings import SolveSettings


def alternatives(
    chosen: Routing, settings: SolveSettings, progress: ProgressCallback | None = None
) -> Iterator[Alternative]:
    """Solve once for each alternative, with one restriction more, or one group fewer."""
    questions = list(_questions(chosen, settings))
    questions += [(Alternative(group=tuple(g)), settings) for g in chosen.network.same_setup]
    for index, (question, restricted) in enumerate(questions, 1):
        news = f"alternative {index} of {len(questions)}"
        yield _answer(question, chosen, restricted, progress and _announcing(news, progress))


def _questions(
    chosen: Routing, settings: SolveSettings
) -> Iterator[tuple[Alternative, SolveSettings]]:
    following = successors(chosen.network.arcs)
    for taken in chosen.links:
        for link in following[taken.or_node]:
            if link != taken.link:
                take = {**settings.take, taken.or_node: link}
                yield Alternative(or_node=taken.or_node, link=link), replace(settings, take=take)
    for machine in dict.fromkeys(step.machine for step in chosen.steps):
        excluded = [*settings.exclude_machines, machine]
        yield Alternative(machine=machine), replace(settings, exclude_machines=excluded)


def _answer(
    question: Alternative,
    chosen: Routing,
    settings: SolveSettings,
    progress: ProgressCallback | None,
) -> Alternative:
    groups = [each for each in chosen.network.same_setup if each != question.group]
    network = replace(chosen.network, same_setup=groups)
    # Restrictions that contradict each other prove that there is no route; a failed solve does not.
    try:
        problem_for(network, settings)
    except NoRouteError as error:
        # The message has a line for each cause, and any one of them is enough.
        cause = str(error).partition("\n  ")[2].partition("\n")[0]
        return replace(question, proven=True, reason=cause)
    try:
        routing = solve_network(network, settings, progress, programme_for=Series())
    except NoRouteError:
        return replace(question, reason=f"the {settings.engine} engine found none in its time")
    if question.group is not None and routing.result.value > chosen.result.value:
        # The chosen route is legal without the group too.
        result = replace(routing.result, value=chosen.result.value)
        routing = replace(chosen, network=network, result=result)
    return replace(
        question,
        routing=routing,
        extra=tidy(routing.result.value - chosen.result.value),
        proven=routing.result.status == chosen.result.status == "optimal",
    )


def _announcing(news: str, progress: ProgressCallback) -> ProgressCallback:
    """Say which solve is running, once it has taken long enough for someone to wonder."""
    untold = [news]

    def tell(now: Progress) -> None:
        message = now.message or (untold.pop() if untold and now.elapsed > 0.5 else None)
        progress(replace(now, message=message))

    return tell
