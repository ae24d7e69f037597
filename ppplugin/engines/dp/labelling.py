"""Rules out every better route of one itinerary, or finds the best of them."""

from collections.abc import Generator

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.relaxation import ALL_ROUTES, AS_IT_STANDS, Relaxation
from ppplugin.engines.bounds.resources import ASSIGNMENTS, MODE
from ppplugin.engines.compiled.tables import Floats, Ints
from ppplugin.engines.dp.completion import assignment_bounds, build_completion, new_scratch
from ppplugin.engines.dp.expand import FULL, expand
from ppplugin.engines.dp.labels import ASSIGNMENT, BEST, LAYER, PARENT, new_store, reset
from ppplugin.engines.dp.open_work import build_masks
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.turns import PIECE


class Labelling:
    """The compiled dynamic programme, with one store that it uses again and again."""

    def __init__(self, arrays: Arrays, incumbent: Incumbent) -> None:
        self._arrays, self._incumbent = arrays, incumbent
        self._masks = build_masks(arrays.problem)
        self._store = new_store(len(self._masks.certain), tuning.MOST_LABEL_BYTES)
        self.progress = 0.0
        """How far the last search got, from 0 to 1; 0 if it ran out of memory."""

    def close(
        self, relaxation: Relaxation, itinerary: Ints, start: Floats, budget: float
    ) -> Generator[int, None, bool]:
        """Whether the incumbent's route is now known to be as good as any with this itinerary."""
        incumbent, whole = self._incumbent, itinerary is ALL_ROUTES
        bound = yield from relaxation.bound(
            itinerary, start, tuning.FULL_ROUNDS // 5 if whole else tuning.FULL_ROUNDS
        )
        probes = [] if whole else list(tuning.PROBE_ROUNDS)
        probed_for = incumbent.value
        while bound < incumbent.cutoff:
            allowed, stale_below = (
                (tuning.FIRST_TRY_WORK, 0.0) if probes else (budget, 0.0 if whole else probed_for)
            )
            if (yield from self._search(relaxation, itinerary, bound, allowed, stale_below)):
                break
            if not probes and incumbent.value >= stale_below:
                return False
            probed_for = incumbent.value
            yield from self._probe(
                relaxation, itinerary, bound, probes.pop(0) if probes else tuning.PROBE_ROUNDS[-1]
            )
            bound = yield from relaxation.bound(itinerary, AS_IT_STANDS, tuning.FULL_ROUNDS)
        return True

    def _bar_dear_assignments(self, relaxation: Relaxation, bound: float) -> Floats:
        sub = relaxation.sub
        bounds = assignment_bounds(self._arrays.tables, self._arrays.links, sub, bound)
        sub.own_value[: sub.tally[ASSIGNMENTS]][bounds >= self._incumbent.cutoff] = np.inf
        return bounds

    def _probe(
        self, relaxation: Relaxation, itinerary: Ints, bound: float, rounds: int
    ) -> Generator[int, None, None]:
        """Force each assignment in turn, and bar it if the bound then reaches the best route.

        It is forced by a reward that is added back to the bound, which leaves the value of every
        route that uses the assignment as it was.
        """
        sub, reward = relaxation.sub, self._incumbent.value
        bounds = self._bar_dear_assignments(relaxation, bound)
        multipliers = sub.multiplier.copy()
        for assignment in np.argsort(-bounds, kind="stable"):
            value = sub.own_value[assignment]
            if value < np.inf:
                sub.own_value[assignment] -= reward
                forced = yield from relaxation.bound(itinerary, AS_IT_STANDS, rounds, reward=reward)
                sub.own_value[assignment] = np.inf if forced >= self._incumbent.cutoff else value
                sub.multiplier[:] = multipliers

    def _search(
        self,
        relaxation: Relaxation,
        itinerary: Ints,
        bound: float,
        budget: float,
        stale_below: float,
    ) -> Generator[int, None, bool]:
        """Whether it finished. It gives up once a better route makes it worth probing again."""
        arrays, masks, store = self._arrays, self._masks, self._store
        self._bar_dear_assignments(relaxation, bound)
        completion = build_completion(
            arrays.tables, relaxation.sub, itinerary, self._incumbent.cutoff, arrays.metric
        )
        scratch = new_scratch(arrays.tables, completion, len(masks.certain))
        reset(store, masks.inside[0])
        spent, self.progress = 0, 0.0
        # The further it has come, the likelier it is to finish, and the more patience it gets.
        while store.tally[LAYER] >= 0 and spent < budget * (
            1 + tuning.DP_PATIENCE * self.progress**2
        ):
            completion.cutoff[0] = min(completion.cutoff[0], self._incumbent.cutoff)
            done = expand(arrays.tables, arrays.links, masks, completion, store, scratch, PIECE)
            work = done * 5 // 4
            spent += work
            assignments, label = [], store.tally[BEST]
            while label > 0:
                assignments.append(store.label_links[label, ASSIGNMENT])
                label = store.label_links[label, PARENT]
            if assignments:
                self._incumbent.submit(
                    arrays.decode(completion.assignment[assignments[::-1], MODE])
                )
            yield work + PIECE // 20
            layer = int(store.tally[LAYER])
            self.progress = 0.0 if layer == FULL else max(1 - layer / arrays.tables.size, 0.0)
            if self._incumbent.value < stale_below and not assignments:
                break
        # Groups that reach into links are not kept here, so the best route may have been illegal.
        if store.tally[LAYER] == -1 and itinerary is ALL_ROUTES:
            self._incumbent.bound_better_routes(completion.cutoff[0])
        return bool(store.tally[LAYER] == -1 and completion.cutoff[0] >= self._incumbent.cutoff)
