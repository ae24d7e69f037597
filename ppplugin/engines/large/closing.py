"""Rules out every better route of one itinerary, or finds the best of them."""

from collections.abc import Generator

import numpy as np

from ppplugin.engines.compiled.expand import FULL, expand
from ppplugin.engines.compiled.guide import build_guide, new_scratch, offer_bounds
from ppplugin.engines.compiled.labels import BEST, LAYER, OFFER, PARENT, new_store, reset
from ppplugin.engines.compiled.market import MODE, OFFERS
from ppplugin.engines.compiled.open_work import build_masks
from ppplugin.engines.compiled.tables import Floats, Ints
from ppplugin.engines.large.arrays import Arrays
from ppplugin.engines.large.relaxation import ALL_ROUTES, AS_IT_STANDS, Relaxation
from ppplugin.engines.large.turns import PIECE
from ppplugin.engines.race import Race

MOST_BYTES = 512 * 2**20

_FIRST_TRY = 2 * PIECE
_PATIENCE = 12
_ROUNDS = 1000
_PROBE_ROUNDS = (100, 300)


class Closer:
    """The compiled dynamic programme, with one store that it uses again and again."""

    def __init__(self, arrays: Arrays, race: Race) -> None:
        self._arrays, self._race = arrays, race
        self._masks = build_masks(arrays.problem)
        self._store = new_store(len(self._masks.certain), MOST_BYTES)
        self.progress = 0.0
        """How far the last search got, from 0 to 1; 0 if it ran out of memory."""

    def close(
        self, relaxation: Relaxation, itinerary: Ints, start: Floats, budget: float
    ) -> Generator[int, None, bool]:
        """Whether the race's route is now known to be as good as any with this itinerary."""
        race, whole = self._race, itinerary is ALL_ROUTES
        bound = yield from relaxation.bound(itinerary, start, _ROUNDS // 5 if whole else _ROUNDS)
        probes = [] if whole else list(_PROBE_ROUNDS)
        probed_for = race.value
        while bound < race.ceiling:
            allowed, stale_below = (
                (_FIRST_TRY, 0.0) if probes else (budget, 0.0 if whole else probed_for)
            )
            if (yield from self._search(relaxation, itinerary, bound, allowed, stale_below)):
                break
            if not probes and race.value >= stale_below:
                return False
            probed_for = race.value
            yield from self._probe(
                relaxation, itinerary, bound, probes.pop(0) if probes else _PROBE_ROUNDS[-1]
            )
            bound = yield from relaxation.bound(itinerary, AS_IT_STANDS, _ROUNDS)
        return True

    def _bar_dear_offers(self, relaxation: Relaxation, bound: float) -> Floats:
        stall = relaxation.stall
        bounds = offer_bounds(self._arrays.tables, self._arrays.links, stall, bound)
        stall.own_value[: stall.tally[OFFERS]][bounds >= self._race.ceiling] = np.inf
        return bounds

    def _probe(
        self, relaxation: Relaxation, itinerary: Ints, bound: float, rounds: int
    ) -> Generator[int, None, None]:
        """Force each offer in turn, and bar it if the bound then reaches the best route."""
        stall, reward = relaxation.stall, self._race.value
        bounds = self._bar_dear_offers(relaxation, bound)
        prices = stall.price.copy()
        for offer in np.argsort(-bounds, kind="stable"):
            value = stall.own_value[offer]
            if value < np.inf:
                stall.own_value[offer] -= reward
                forced = yield from relaxation.bound(itinerary, AS_IT_STANDS, rounds, reward=reward)
                stall.own_value[offer] = np.inf if forced >= self._race.ceiling else value
                stall.price[:] = prices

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
        self._bar_dear_offers(relaxation, bound)
        guide = build_guide(
            arrays.tables, relaxation.stall, itinerary, self._race.ceiling, arrays.metric
        )
        scratch = new_scratch(arrays.tables, guide, len(masks.certain))
        reset(store, masks.inside[0])
        spent, self.progress = 0, 0.0
        # The further it has come, the likelier it is to finish, and the more patience it gets.
        while store.tally[LAYER] >= 0 and spent < budget * (1 + _PATIENCE * self.progress**2):
            guide.ceiling[0] = min(guide.ceiling[0], self._race.ceiling)
            work = expand(arrays.tables, arrays.links, masks, guide, store, scratch, PIECE) * 5 // 4
            spent += work
            offers, label = [], store.tally[BEST]
            while label > 0:
                offers.append(store.label_links[label, OFFER])
                label = store.label_links[label, PARENT]
            if offers:
                self._race.offer(arrays.decode(guide.offer[offers[::-1], MODE]))
            yield work + PIECE // 20
            layer = int(store.tally[LAYER])
            self.progress = 0.0 if layer == FULL else max(1 - layer / arrays.tables.size, 0.0)
            if self._race.value < stale_below and not offers:
                break
        return bool(store.tally[LAYER] == -1)
