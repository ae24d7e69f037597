"""Which operations may come next, given those that are still open.

A set of open work is a bit mask: one bit for each operation, and above those one for each link
that has no operation of its own. Doing an operation clears its own bit, the links that it rules
out, and whatever would have had to come before it. So links are chosen as late as possible, and
no combination of them is ever listed.
"""

from collections.abc import Iterator
from functools import cached_property, reduce
from operator import and_

from ppplugin.engines.problem import ROOT, Problem
from ppplugin.model.graph import bits


class Frontier:
    """The moves between sets of open work."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        size = len(problem.operations)
        self.operations = (1 << size) - 1
        self.certain = problem.certain
        self.inside = list(problem.controlled)
        """For each link, all its bits at any depth."""
        for index, link in enumerate(problem.links):
            if index != ROOT and not link.operations:
                for outer in (*problem.chain(index), ROOT):
                    self.inside[outer] |= 1 << size
                size += 1
        self.size = size
        self.whole = [sum(self.inside[link] for link in each.links) for each in problem.choices]
        """For each choice, the bits of all its links."""
        self.excluded = [0] * len(problem.links)
        """For each link, the bits that taking it rules out."""
        for choice, whole in zip(problem.choices, self.whole, strict=True):
            for taken in choice.links:
                self.excluded[taken] = self.excluded[choice.parent] | whole ^ self.inside[taken]
        self.start = self.inside[ROOT]
        self.effort = 0
        """Counts the steps of `moves`, so that a caller can give up without looking at a clock."""

    @cached_property
    def _behind(self) -> list[int]:
        """For each choice, the operations that have to wait for it, whichever link is taken."""
        problem = self._problem
        return [
            reduce(and_, (problem.after[each] for each in bits(whole & self.operations)))
            if all(problem.fewest_steps[link] for link in choice.links)
            else 0
            for choice, whole in zip(problem.choices, self.whole, strict=True)
        ]

    def moves(self, work: int) -> Iterator[tuple[int, int]]:
        """Yield each operation that may come next, with the work that is left after it."""
        problem = self._problem
        binding, untried = work & self.certain, work & self.operations
        while untried:
            self.effort += 1
            operation = (untried & -untried).bit_length() - 1
            untried &= ~(1 << operation | self._held_up_by(work, operation))
            if blockers := problem.before[operation] & binding:
                untried &= ~problem.after[blockers.bit_length() - 1]
                continue
            left: int | None = work & ~self.excluded[problem.link_of[operation]]
            while left and (skipped := problem.before[operation] & left):
                self.effort += 2
                left = self._give_up(left, problem.link_of[skipped.bit_length() - 1])
            if left is not None:
                left &= ~(1 << operation)
                yield operation, self._tidy(left, ROOT) if left > self.operations else left

    def without(self, work: int, operations: int) -> int | None:
        """Rule these operations out. Returns the work left, or None if one has to be done."""
        left: int | None = work
        while left and (skipped := operations & left):
            left = self._give_up(left, self._problem.link_of[skipped.bit_length() - 1])
        return self._tidy(left, ROOT) if left and left > self.operations else left

    def _held_up_by(self, work: int, operation: int) -> int:
        """Return the operations that must wait for this one, or for an alternative to it."""
        problem = self._problem
        link = problem.link_of[operation]
        if not work & self.excluded[link]:
            return problem.after[operation]
        choice = problem.links[link].choice
        due = not work & self.excluded[problem.choices[choice].parent]
        return self._behind[choice] if due and not self.whole[choice] & ~work else 0

    def may_end(self, work: int, link: int = ROOT) -> bool:
        """Return whether the route may end here, because all open work lies in optional links."""
        if work & self.certain:
            return False
        own = self._problem.links[link]
        return not any(work >> each & 1 for each in own.operations) and all(
            any(self.may_end(work, each) for each in alive)
            for choice in own.choices
            if (alive := self._alive(work, choice))
        )

    def _alive(self, work: int, choice: int) -> list[int]:
        return [link for link in self._problem.choices[choice].links if work & self.inside[link]]

    def _give_up(self, work: int, link: int) -> int | None:
        """Rule out a link, or the nearest one around it that still has an alternative."""
        for each in self._problem.chain(link):
            if work & self.whole[self._problem.links[each].choice] & ~self.inside[each]:
                return work & ~self.inside[each]
        return None

    def _tidy(self, work: int, link: int) -> int:
        """Close the choices that have no operation left, so that equal futures get equal masks."""
        for choice in self._problem.links[link].choices:
            self.effort += 1
            if not work & self.whole[choice] & self.operations:
                work &= ~self.whole[choice]
            elif len(alive := self._alive(work, choice)) == 1:
                work = self._tidy(work, alive[0])
        return work
