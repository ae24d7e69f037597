"""The stages of the search: each lot alone, then the least overload, then the least value."""

import math
from collections.abc import Callable, Sequence

from ppplugin.engines import tuning
from ppplugin.engines.load.clock import Clock
from ppplugin.engines.load.closing import Closing, Effort
from ppplugin.engines.load.generation import Generation
from ppplugin.engines.load.kinds import LotKind, Prices
from ppplugin.engines.load.master import Goal, Master
from ppplugin.engines.load.standing import Standing


def solve_alone(kinds: Sequence[LotKind], clock: Clock) -> bool:
    """Give each kind its own best route. After Ctrl-C give the rest any, and return False."""
    until = clock.after_share(tuning.ALONE_SHARE)
    try:
        for index, kind in enumerate(kinds):
            seconds = clock.seconds_each(len(kinds) - index, until, clock.deadline)
            kind.solve_alone(seconds, clock.tick)
    except KeyboardInterrupt:
        for kind in kinds:
            if not kind.columns:
                kind.solve_alone(0.0, lambda _: None)
        return False
    return True


class Search:
    """Improves the standing's allocation and its bounds."""

    def __init__(
        self, kinds: Sequence[LotKind], standing: Standing, master: Master, clock: Clock
    ) -> None:
        self._standing, self._clock, self._size = standing, clock, len(kinds)
        self._generation = Generation(kinds, standing, master, clock)
        self._closing = Closing(kinds, standing, master, clock, kinds[0].settings.seed)

    def run(self) -> None:
        """Search until the plan is proven, or the work or the time is used up."""
        standing, clock = self._standing, self._clock
        if not standing.best.overload:
            self._improve_alone()
            return
        both = self._generation.with_rising_penalty(clock.after_share(tuning.PRICING_SHARE))
        if standing.best.overload:
            # Often this finds a plan that fits, or one with the least overload and a good value.
            effort = Effort(*tuning.EFFORTS[0])._replace(nodes=0)
            self._closing.run(both, effort, clock.after_share(0.5))
        self._pursue(lambda: standing.least_overload, clock.after_share(0.6))
        self._pursue(lambda: standing.least_value, clock.deadline)

    def _improve_alone(self) -> None:
        """Spend the rest of a time limit on the lots whose own best route is not proven."""
        standing, deadline = self._standing, self._clock.deadline
        if standing.gap(standing.least_value) and deadline < math.inf:
            self._generation.price(Prices(1, [0.0] * len(standing.best.hours)), deadline, deadline)
            standing.offer(standing.best)

    def _pursue(self, goal: Callable[[], Goal], until: float) -> None:
        """Try ever harder to reach a goal. It changes whenever the overload falls."""
        standing, clock = self._standing, self._clock
        is_timed, generated_for = until < math.inf, None
        efforts = [Effort(*each) for each in (*tuning.EFFORTS, *tuning.TIMED_EFFORTS * is_timed)]
        for effort in efforts:
            if standing.gap(goal()) and goal() != generated_for:
                self._generation.run(generated_for := goal(), clock.after_share(0.5, until))
            if not (standing.gap(goal()) and clock.is_before(until)):
                return
            self._closing.run(goal(), effort, until)
            is_close = standing.gap(goal()) <= tuning.SMALL_GAP * goal().of(standing.best)
            if is_close and not is_timed and self._size > tuning.MOST_KINDS_FOR_PROOF:
                return
