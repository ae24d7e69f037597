"""Rules out every better route of one itinerary, or finds the best of them."""

import math
from collections.abc import Generator

import numpy as np

from ppplugin.engines import tuning
from ppplugin.engines.arrays import Arrays
from ppplugin.engines.bounds.relaxation import AS_IT_STANDS, Relaxation
from ppplugin.engines.bounds.resources import ASSIGNMENTS, MODE
from ppplugin.engines.compiled.tables import Floats, Ints
from ppplugin.engines.dp.completion import assignment_bounds, build_completion, new_scratch
from ppplugin.engines.dp.expand import FULL, expand
from ppplugin.engines.dp.labels import ASSIGNMENT, BEST, LAYER, PARENT, WIDTH, new_store, reset
from ppplugin.engines.dp.open_work import build_masks
from ppplugin.engines.incumbent import Incumbent
from ppplugin.engines.problem import Route
from ppplugin.engines.turns import PIECE
from ppplugin.io.cores import free_memory, usable_cores


def label_bytes(seconds_left: float, threads: int) -> int:
    """Return how much memory one DP may use: more under a long time limit, if it is free.

    Without a limit the amount is fixed, so that the result does not depend on the computer.
    """
    wanted = seconds_left * tuning.LABEL_BYTES_A_SECOND
    if not tuning.LABEL_BYTES < wanted < math.inf:
        return tuning.LABEL_BYTES
    # The other cores may be solving other parts, and a solve can hold two DPs at once.
    spare = free_memory() * threads / usable_cores() / 4
    return int(max(min(wanted, spare, tuning.MOST_LABEL_BYTES), tuning.LABEL_BYTES))


class Labelling:
    """The compiled dynamic programme, with one store that it uses again and again."""

    def __init__(
        self, arrays: Arrays, incumbent: Incumbent, most_bytes: int = tuning.LABEL_BYTES
    ) -> None:
        self._arrays, self._incumbent = arrays, incumbent
        self._masks = build_masks(arrays.problem)
        self._store = new_store(len(self._masks.certain), most_bytes)
        self.progress = 0.0
        """How far the last search got, from 0 to 1; 0 if it ran out of memory."""

    def close(
        self, relaxation: Relaxation, itinerary: Ints, start: Floats, budget: float
    ) -> Generator[int, None, bool]:
        """Search one itinerary for a better route.

        Returns whether the incumbent's route is then known to be as good as any with this
        itinerary.
        """
        incumbent = self._incumbent
        bound = yield from relaxation.bound(itinerary, start, tuning.FULL_ROUNDS)
        probes, probed_for = list(tuning.PROBE_ROUNDS), incumbent.value
        while bound < incumbent.cutoff:
            allowed, stale_below = (tuning.FIRST_TRY_WORK, 0.0) if probes else (budget, probed_for)
            bound = yield from self.begin(relaxation, itinerary)
            if (yield from self.search(allowed, stale_below)):
                break
            if not probes and incumbent.value >= stale_below:
                return False
            probed_for = incumbent.value
            rounds = probes.pop(0) if probes else tuning.PROBE_ROUNDS[-1]
            yield from self._probe(relaxation, itinerary, bound, rounds)
            bound = yield from relaxation.bound(itinerary, AS_IT_STANDS, tuning.FULL_ROUNDS)
        return True

    def begin(
        self, relaxation: Relaxation, itinerary: Ints, width: int = 0
    ) -> Generator[int, None, float]:
        """Set up a search of the itinerary that the relaxation holds, and return its bound.

        With a width it is a beam search, which proves nothing and also finds worse routes.
        """
        arrays, cutoff = self._arrays, self._incumbent.cutoff
        bound = yield from relaxation.trimmed_bound(itinerary)
        if not width:
            self._bar_dear_assignments(relaxation, bound)
        self._completion = build_completion(
            arrays.tables, relaxation.sub, itinerary, 2 * cutoff if width else cutoff, arrays.metric
        )
        self._scratch = new_scratch(arrays.tables, self._completion, len(self._masks.certain))
        reset(self._store, self._masks.inside[0], width)
        self.progress = 0.0
        self.found: Route | None = None
        return bound

    def search(
        self, budget: float, stale_below: float = 0.0, patience: float = tuning.DP_PATIENCE
    ) -> Generator[int, None, bool]:
        """Go on with the search, and return whether no better route is left in it.

        It stops once the incumbent falls below `stale_below`, which makes it worth probing again.
        """
        arrays, store, completion = self._arrays, self._store, self._completion
        spent = 0
        # The further it has come, the likelier it is to finish, and the more patience it gets.
        while store.tally[LAYER] >= 0 and spent < budget * (1 + patience * self.progress**2):
            if not store.tally[WIDTH]:
                completion.cutoff[0] = min(completion.cutoff[0], self._incumbent.cutoff)
            done = expand(
                arrays.tables, arrays.links, self._masks, completion, store, self._scratch, PIECE
            )
            spent += done * 5 // 4
            assignments, label = [], store.tally[BEST]
            while label > 0:
                assignments.append(store.label_links[label, ASSIGNMENT])
                label = store.label_links[label, PARENT]
            if assignments:
                self.found = arrays.decode(completion.assignment[assignments[::-1], MODE])
                self._incumbent.submit(self.found)
            yield done * 5 // 4 + PIECE // 20
            layer = int(store.tally[LAYER])
            self.progress = 0.0 if layer == FULL else max(1 - layer / arrays.tables.size, 0.0)
            if self._incumbent.value < stale_below and not assignments:
                break
        # Groups that reach into links are not kept here, so the best route may have been illegal.
        is_over = store.tally[LAYER] == -1 and not store.tally[WIDTH]
        return bool(is_over and completion.cutoff[0] >= self._incumbent.cutoff)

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
